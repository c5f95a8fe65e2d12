//! The outputs of one command, in a place that the user named.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::aside::{AsideReason, SetAside, read_if_there, short_hash};
use super::atomic;
use crate::error::{Error, Result};
use crate::files::{FORMAT, Outputs};

/// So that repeating a command replaces its own files, and no others.
const RECORD: &str = ".bogie-written";

#[derive(Default, Serialize, Deserialize)]
struct WrittenFiles {
    format: u32,
    /// Two while a file is being replaced, since a killed command may leave either.
    hashes: BTreeMap<String, Vec<String>>,
}

impl WrittenFiles {
    fn save(&mut self, folder: &Path) -> Result<()> {
        self.format = FORMAT;
        atomic::write(
            &folder.join(RECORD),
            &serde_json::to_vec(self).unwrap_or_default(),
        )
    }
}

/// Nothing is written if an output would replace one of `inputs`. Any other file in the way is set
/// aside, and added to `set_aside`.
pub fn write(
    folder: &Path,
    outputs: &Outputs,
    inputs: &[PathBuf],
    set_aside: &mut Vec<SetAside>,
) -> Result<()> {
    atomic::refuse_raw(&folder.join("."))?;
    let inputs: Vec<PathBuf> = inputs
        .iter()
        .filter_map(|input| input.canonicalize().ok())
        .collect();
    for (name, _) in outputs {
        let path = folder.join(name);
        if path
            .canonicalize()
            .is_ok_and(|real_path| inputs.contains(&real_path))
        {
            return Err(Error::usage(
                "the output would replace the recording or other input that it is made from",
                "Choose another place for the output",
            )
            .in_file(&path));
        }
    }
    let stored = fs::read(folder.join(RECORD)).unwrap_or_default();
    let mut record: WrittenFiles = serde_json::from_slice(&stored).unwrap_or_default();
    for (name, bytes) in outputs {
        let path = folder.join(name);
        let known = record.hashes.entry(name.clone()).or_default();
        if let Some(old) = read_if_there(&path)?
            && old != *bytes
            && !old.is_empty()
            && !known.contains(&short_hash(&old))
        {
            let reason = if known.is_empty() {
                AsideReason::NotOurs
            } else {
                AsideReason::Edited
            };
            set_aside.push(SetAside::rename(&path, reason)?);
        }
        known.push(short_hash(bytes));
    }
    record.save(folder)?;
    for (name, bytes) in outputs {
        atomic::write(&folder.join(name), bytes)?;
        record.hashes.insert(name.clone(), vec![short_hash(bytes)]);
    }
    record.save(folder)
}
