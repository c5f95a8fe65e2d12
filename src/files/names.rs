//! File names from users' ids: safe and distinct on every system, and unchanged where they can be.

use std::collections::HashMap;

const LONGEST_BYTES: usize = 80;
/// Windows' devices, and the names of bogie's own pages.
const RESERVED: [&str; 9] = [
    "con", "prn", "aux", "nul", "conin$", "conout$", "index", "report", "figures",
];

fn tidy(name: &str) -> String {
    let keep = |c: char| c.is_alphanumeric() || " -_+.,()&='@!$;[]".contains(c);
    let replaced: String = name
        .chars()
        .map(|c| if keep(c) { c } else { '_' })
        .collect();
    replaced[..replaced.floor_char_boundary(LONGEST_BYTES)]
        .trim_matches([' ', '.'])
        .to_string()
}

fn is_reserved(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or("")
        .trim_end()
        .to_lowercase();
    let is_port = ["com", "lpt"]
        .iter()
        .filter_map(|port| stem.strip_prefix(port))
        .any(|rest| rest.chars().count() == 1 && rest.chars().all(char::is_numeric));
    stem.is_empty() || is_port || RESERVED.contains(&stem.as_str())
}

/// A name that had to change, or that differs from another only in case, gets a tag made from the id.
pub fn safe_names<S: AsRef<str>>(ids: &[S]) -> Vec<String> {
    let mut uses: HashMap<String, usize> = HashMap::new();
    for id in ids.iter() {
        *uses.entry(id.as_ref().to_lowercase()).or_default() += 1;
    }
    let name = |id: &str| match tidy(id) {
        same if same == id && !is_reserved(id) && uses[&id.to_lowercase()] == 1 => same,
        // The tilde is never kept from an id, so a tagged name cannot meet a plain one.
        changed => format!(
            "{}~{}",
            if changed.is_empty() {
                "_".into()
            } else {
                changed.replace('.', "_")
            },
            &blake3::hash(id.as_bytes()).to_hex()[..8]
        ),
    };
    ids.iter().map(|id| name(id.as_ref())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_distinct_on_windows() {
        let ids = [
            "P3G-8+17",
            "Prüfung 7",
            "a/b",
            "a\\b",
            "a_b",
            "t1",
            "T1",
            "CON",
            "com1.x",
            "index",
            "..",
            "x.",
            "<i>",
        ];
        let names = safe_names(&ids);
        assert_eq!(names[..2], ["P3G-8+17", "Prüfung 7"]);
        let distinct: std::collections::HashSet<String> =
            names.iter().map(|name| name.to_lowercase()).collect();
        assert_eq!(distinct.len(), ids.len());
        assert!(
            names
                .iter()
                .all(|name| !name.contains(['/', '\\', '<', '>', ':'])
                    && !name.starts_with('.')
                    && !name.ends_with('.')
                    && !is_reserved(name))
        );
    }
}
