//! Design checks for bridge rails, deck overhangs and debris fences. Nothing else in the crate depends on them,
//! but the pages that show them.

mod calc;
mod checks;
pub mod formula;
mod json;
pub mod measure;
pub mod sheet;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub use measure::Measure;

use crate::error::{Error, Remedy, Result};
use crate::text::{quoted, suggest};
use crate::toml_file::{self, Entry};
use crate::units::System;
use calc::Calc;
use checks::{CheckKind, KINDS, bogie::PostForce};
use sheet::{Amount, Sheet};

/// The sources' own designs, as paths in a workspace with their contents.
pub const EXAMPLES: [(&str, &str); 6] = [
    (
        "designs/texas-rails.toml",
        include_str!("examples/texas-rails.toml"),
    ),
    (
        "designs/kansas-corral-rails.toml",
        include_str!("examples/kansas-corral-rails.toml"),
    ),
    (
        "designs/open-concrete-rail.toml",
        include_str!("examples/open-concrete-rail.toml"),
    ),
    (
        "designs/kdot-overhang.toml",
        include_str!("examples/kdot-overhang.toml"),
    ),
    (
        "designs/iowa-fence.toml",
        include_str!("examples/iowa-fence.toml"),
    ),
    (
        "designs/posts-in-soil.toml",
        include_str!("examples/posts-in-soil.toml"),
    ),
];
const LONGEST_CHAIN: usize = 100;

pub struct Design {
    pub title: Option<String>,
    pub sheets: Vec<Sheet>,
    /// The system that most of the file's quantities are in.
    pub system: System,
    /// Those of the series that it draws on.
    pub files: Vec<PathBuf>,
}

struct ListedCheck<'a> {
    table: &'a Entry,
    kind: &'static CheckKind,
    name: String,
}

/// Which value of a measured force is in use: the expected one, or an end of its 95 % interval.
#[derive(Clone, Copy)]
enum ForceCase {
    Expected,
    Low,
    High,
}

/// Works the checks out in the order in which they need each other.
pub struct Solver<'a> {
    folder: &'a Path,
    checks: &'a [ListedCheck<'a>],
    sheets: Vec<Option<Sheet>>,
    /// The checks that are being worked out, outermost first.
    open: Vec<usize>,
    case: ForceCase,
    /// By the place of the check that found each.
    forces: HashMap<usize, PostForce>,
    us_votes: i32,
}

pub fn run(path: &Path) -> Result<Design> {
    let file = toml_file::parse(&toml_file::read(path)?);
    file.and_then(|file| solve(&file, path.parent().unwrap_or(Path::new(""))))
        .map_err(|error| error.in_file(path))
}

fn solve(file: &Entry, folder: &Path) -> Result<Design> {
    let mut title = None;
    let mut checks = Vec::new();
    for (key, entry) in file.known(&["format", "title", "check"])? {
        match key {
            "format" => entry.check_format()?,
            "title" => title = Some(entry.text()?),
            _ => checks = list(entry)?,
        }
    }
    if checks.is_empty() {
        return Err(Error::new("it holds no check", Remedy::AddDesignCheck));
    }
    let mut solver = Solver {
        folder,
        checks: &checks,
        sheets: Vec::new(),
        open: Vec::new(),
        case: ForceCase::Expected,
        forces: HashMap::new(),
        us_votes: 0,
    };
    let mut sheets = solver.all(ForceCase::Expected)?;
    if !solver.forces.is_empty() {
        let low = solver.all(ForceCase::Low)?;
        let high = solver.all(ForceCase::High)?;
        for (index, sheet) in sheets.iter_mut().enumerate() {
            sheet.add_interval([&low[index], &high[index]]);
        }
    }
    Ok(Design {
        title,
        sheets,
        files: solver
            .forces
            .into_values()
            .flat_map(|force| force.files)
            .collect(),
        system: if solver.us_votes > 0 {
            System::Us
        } else {
            System::Si
        },
    })
}

fn list(tables: &Entry) -> Result<Vec<ListedCheck<'_>>> {
    let mut checks: Vec<ListedCheck<'_>> = Vec::new();
    for table in tables.items() {
        let field = |key: &str| {
            table.entries().map(|entries| {
                entries
                    .iter()
                    .find(|entry| entry.key.eq_ignore_ascii_case(key))
            })
        };
        let kinds = KINDS.map(|kind| (kind.name, kind));
        let no_kind = || {
            Error::new(
                "the check has no 'kind'",
                suggest::choose_from("", kinds.iter().map(|(name, _)| *name)),
            )
            .at_line(table.line)
        };
        let kind = field("kind")?.ok_or_else(no_kind)?.choice(&kinds)?;
        let name = field("name")?.map_or(
            Ok(format!("{} {}", kind.name, checks.len() + 1)),
            Entry::text,
        )?;
        checks.push(ListedCheck { table, kind, name });
    }
    Ok(checks)
}

impl Solver<'_> {
    fn all(&mut self, case: ForceCase) -> Result<Vec<Sheet>> {
        self.case = case;
        self.sheets = vec![None; self.checks.len()];
        (0..self.checks.len())
            .map(|index| self.sheet(index).cloned())
            .collect()
    }

    fn sheet(&mut self, index: usize) -> Result<&Sheet> {
        let sheet = match self.sheets[index].take() {
            Some(done) => done,
            None => {
                let kind = self.checks[index].kind;
                self.open.push(index);
                let mut calc = Calc::new(self, index)?;
                let sheet = (kind.run)(&mut calc).and_then(|()| calc.finish())?;
                self.open.pop();
                sheet
            }
        };
        Ok(self.sheets[index].insert(sheet))
    }

    /// The result that `check.result` names, and its sheet. `entry` holds the reference.
    fn result(&mut self, reference: &str, entry: &Entry) -> Result<(Amount, &Sheet)> {
        let refuse = |cause: String, remedy: Remedy| entry.blame(Error::new(cause, remedy));
        let (name, key) = reference.rsplit_once('.').ok_or_else(|| {
            refuse(
                "the reference names no result".into(),
                format!("Write it like \"@{reference}.capacity\"").into(),
            )
        })?;
        let index = match (0..self.checks.len())
            .filter(|index| self.checks[*index].name == name)
            .collect::<Vec<_>>()[..]
        {
            [only] => only,
            [] => {
                return Err(refuse(
                    format!("there is no check {}", quoted(name)),
                    suggest::choose_from(name, self.checks.iter().map(|check| check.name.as_str())),
                ));
            }
            _ => {
                return Err(refuse(
                    format!("several checks are named {}", quoted(name)),
                    "Give each its own name".into(),
                ));
            }
        };
        if let Some(start) = self.open.iter().position(|open| *open == index) {
            let circle: Vec<String> = self.open[start..]
                .iter()
                .chain([&index])
                .map(|index| quoted(&self.checks[*index].name))
                .collect();
            return Err(refuse(
                format!("the reference is circular: {}", circle.join(" needs ")),
                "Give one of them a value instead".into(),
            ));
        }
        if self.open.len() > LONGEST_CHAIN {
            return Err(refuse(
                format!("over {LONGEST_CHAIN} checks wait on each other"),
                "Put those that are needed first".into(),
            ));
        }
        let sheet = self.sheet(index)?;
        let found = sheet
            .steps
            .iter()
            .find(|step| {
                step.key == key || format!("{}{}", step.key, step.amount.measure.suffix) == key
            })
            .map(|step| step.amount);
        let found = found.or(sheet
            .inputs
            .iter()
            .find(|input| input.key == key)
            .map(|input| input.amount));
        let unknown = || {
            refuse(
                format!("check {} has no result {}", quoted(name), quoted(key)),
                suggest::choose_from(key, sheet.steps.iter().map(|step| step.key.as_str())),
            )
        };
        Ok((found.ok_or_else(unknown)?, sheet))
    }
}
