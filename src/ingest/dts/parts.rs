//! Which `.chn` files belong to a `.dts` file, and which channel each is.

use std::path::{Path, PathBuf};

use crate::ingest::source::{self, base, extension};

pub struct ChannelFile {
    pub path: PathBuf,
    /// Its place in the set-up, from 0.
    pub number: usize,
}

pub fn setups_beside(file: &Path) -> Vec<PathBuf> {
    with_extension(file, "dts")
}

fn with_extension(beside: &Path, wanted: &str) -> Vec<PathBuf> {
    let mut files = source::siblings(beside);
    files.retain(|file| extension(file) == wanted);
    files
}

/// A name without its extension, cut before its last digits: `t1ch` and 1 for `T1Ch001.chn`.
struct NumberedName {
    stem: String,
    number: usize,
    path: PathBuf,
}

impl NumberedName {
    fn of(path: PathBuf) -> Self {
        let name = base(&path);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Self {
            number: name[stem.len()..].parse().unwrap_or(0),
            stem: stem.into(),
            path,
        }
    }
}

/// SLICEWare writes `<test>.0.chn`, and DataPRO `<test>Ch001.chn`. Files with other names are
/// taken too, as DTS's own importer takes them, if the folder holds only this test.
pub fn of_setup(setup: &Path, sensor_count: usize) -> Vec<ChannelFile> {
    let test = base(setup);
    let files = with_extension(setup, "chn").into_iter();
    let mut names: Vec<NumberedName> = files.map(NumberedName::of).collect();
    names.sort_by(|a, b| (&a.stem, a.number).cmp(&(&b.stem, b.number)));
    let counts_from_zero = |name: &NumberedName| name.stem == format!("{test}.");
    let counts_from_one = |name: &NumberedName| {
        let rest = name.stem.strip_prefix(&test);
        rest.is_some_and(|rest| rest.trim_matches(['.', '_', ' ', '-']) == "ch")
    };
    if names.iter().any(counts_from_zero) {
        names.retain(counts_from_zero);
        return by_number(names, 0);
    }
    if names.iter().any(counts_from_one) {
        names.retain(counts_from_one);
    } else if setups_beside(setup).len() > 1 {
        return Vec::new();
    }
    if names.len() == sensor_count {
        let in_order = names.into_iter().enumerate();
        return in_order
            .map(|(number, name)| ChannelFile {
                path: name.path,
                number,
            })
            .collect();
    }
    let has_zero = names
        .iter()
        .any(|name| name.number == 0 || name.stem.ends_with('.'));
    by_number(names, usize::from(!has_zero))
}

fn by_number(names: Vec<NumberedName>, first: usize) -> Vec<ChannelFile> {
    let file = |name: NumberedName| ChannelFile {
        path: name.path,
        number: name.number - first,
    };
    names.into_iter().map(file).collect()
}

/// Every other file that reading a `.dts` or a `.chn` file may draw on.
pub fn of_same_test(file: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for setup in setups_beside(file) {
        let mut set: Vec<PathBuf> = of_setup(&setup, 0)
            .into_iter()
            .map(|part| part.path)
            .collect();
        set.push(setup);
        if set
            .iter()
            .any(|member| member.file_name() == file.file_name())
        {
            found.extend(set);
        }
    }
    found.sort();
    found
}
