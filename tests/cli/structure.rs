//! The shape of the code, as `docs/architecture.md` gives it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Source {
    /// From `src`, with `/` between its parts.
    path: String,
    /// Without comments.
    code: String,
}

impl Source {
    fn module(&self) -> &str {
        self.path.split(['/', '.']).next().unwrap()
    }

    /// The word that follows each use of a prefix.
    fn words_after<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        self.code.split(prefix).skip(1).map(|rest| {
            rest.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap()
        })
    }
}

fn sources() -> Vec<Source> {
    let src = Path::new(ROOT).join("src");
    let mut found = Vec::new();
    let mut folders = vec![src.clone()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(&path).unwrap();
                let lines = text
                    .lines()
                    .filter(|line| !line.trim_start().starts_with("//"));
                found.push(Source {
                    path: path
                        .strip_prefix(&src)
                        .unwrap()
                        .to_string_lossy()
                        .replace('\\', "/"),
                    code: lines.collect::<Vec<_>>().join("\n"),
                });
            }
        }
    }
    found.retain(|source| !["lib", "main", "seed"].contains(&source.module()));
    assert!(found.len() > 100);
    found
}

/// The modules of the manual's table, from the top.
fn layers() -> Vec<String> {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = manual
        .lines()
        .skip_while(|line| !line.starts_with("| module |"))
        .skip(2);
    let mut modules = Vec::new();
    for row in rows.take_while(|line| line.starts_with('|')) {
        let names = row.split('|').nth(1).unwrap().split(',');
        modules.extend(names.map(|name| name.trim_matches([' ', '`']).to_string()));
    }
    modules
}

#[test]
fn a_module_imports_only_those_above_it() {
    let layers = layers();
    let place = |module: &str| {
        layers
            .iter()
            .position(|layer| layer == module)
            .unwrap_or_else(|| panic!("docs/architecture.md does not list '{module}'"))
    };
    for source in sources() {
        for imported in source.words_after("crate::").filter(|name| *name != "seed") {
            assert!(
                place(imported) <= place(source.module()),
                "{} imports {imported}",
                source.path
            );
        }
        // These would reach another module without naming the crate.
        let depth =
            source.path.matches('/').count() + usize::from(!source.path.ends_with("mod.rs"));
        let code = source.code.split("mod tests {").next().unwrap();
        assert!(!code.contains(&"super::".repeat(depth)), "{}", source.path);
    }
}

#[test]
fn pages_import_no_renderer_and_no_store() {
    for source in sources()
        .iter()
        .filter(|source| source.path.starts_with("report/pages/"))
    {
        for name in [
            "html::",
            "pdf::",
            "xlsx::",
            "terminal::",
            "bundle::",
            "store::",
        ] {
            assert!(!source.code.contains(name), "{} uses {name}", source.path);
        }
    }
}

#[test]
fn the_command_line_stays_in_cli() {
    for source in sources().iter().filter(|source| source.module() != "cli") {
        for name in ["clap", "indicatif", "ExitCode", "set_hook"] {
            assert!(!source.code.contains(name), "{} uses {name}", source.path);
        }
        for before in [" --", "\"--"] {
            let flag = source.words_after(before).find(|word| !word.is_empty());
            assert_eq!(flag, None, "{} names a flag", source.path);
        }
    }
}

#[test]
fn a_type_name_has_one_meaning() {
    let sources = sources();
    let mut homes: BTreeMap<&str, &str> = BTreeMap::new();
    for source in &sources {
        for keyword in [
            "\nstruct ",
            "\nenum ",
            "\ntype ",
            "\npub struct ",
            "\npub enum ",
            "\npub type ",
        ] {
            // Each command has its `Arguments`.
            for name in source
                .words_after(keyword)
                .filter(|name| *name != "Arguments")
            {
                let other = homes.insert(name, &source.path);
                assert_eq!(other, None, "{name} is also in {}", source.path);
            }
        }
    }
}

#[test]
fn in_reduce_the_data_go_one_way() {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let line = manual.lines().find(|line| line.starts_with("Stages:"));
    let stages: Vec<&str> = line.unwrap().split('`').skip(1).step_by(2).collect();
    let mut checked = 0;
    for source in sources() {
        let Some(path) = source.path.strip_prefix("reduce/") else {
            continue;
        };
        let place = |name: &str| stages.iter().position(|stage| *stage == name);
        let stage = path.split(['/', '.']).next().unwrap();
        if stage == "mod" || path.contains("proving") || stage == "sweep" {
            continue;
        }
        let stage = place(stage).unwrap_or_else(|| panic!("{path} is in no stage"));
        let is_at_top = !path.contains('/');
        let prefix = if is_at_top {
            "super::"
        } else {
            "crate::reduce::"
        };
        for imported in source.words_after(prefix) {
            // A type that is named without its stage could be of any.
            let is_class = imported.ends_with("_CLASS") || imported.is_empty();
            assert!(
                is_class || place(imported).is_some_and(|other| other <= stage),
                "{path} imports {imported}"
            );
            checked += 1;
        }
    }
    assert!(checked > 50);
}
