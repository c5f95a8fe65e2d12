//! A folder of outputs, with a ledger of what bogie wrote there and from which inputs.
//!
//! Files are made in batches. A batch is kept if its fingerprint is unchanged and its files are in place.
//! Each file is entered in a journal before it is touched, so a killed run leaves nothing unaccounted for.
//! Only files in the ledger or the journal are ever deleted.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::atomic;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{FORMAT, Outputs};

const LEDGER: &str = ".bogie-ledger";
const JOURNAL: &str = ".bogie-journal";
const LOCK: &str = ".bogie-lock";

#[derive(Default, Serialize, Deserialize)]
struct Ledger {
    format: u32,
    batches: BTreeMap<String, Batch>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Batch {
    /// Empty for a batch that must be made again.
    fingerprint: String,
    /// Each file's length and hash.
    files: BTreeMap<String, (u64, String)>,
    /// What the maker wants to remember, as JSON text, which is parsed only on demand.
    memo: String,
}

pub struct Store {
    root: PathBuf,
    before: Ledger,
    /// Files that a killed run may have replaced.
    journaled: HashSet<String>,
    after: Mutex<BTreeMap<String, Batch>>,
    journal: Mutex<Option<File>>,
    _lock: File,
}

/// A hash of all that some outputs are made from, and of the program itself.
pub fn fingerprint(inputs: &impl Serialize) -> String {
    fingerprint_in(Path::new("."), inputs)
}

/// Paths inside `folder` count from there, so a workspace can be moved and stay current.
pub fn fingerprint_in(folder: &Path, inputs: &impl Serialize) -> String {
    let portable = || -> serde_json::Result<String> {
        let folder = serde_json::to_string(&folder.join(""))?;
        Ok(serde_json::to_string(inputs)?.replace(folder.trim_end_matches('"'), "\""))
    };
    // Only a path that is not Unicode has no JSON. What depends on one is made again every time.
    let text = portable().unwrap_or_else(|_| format!("{:?}", std::time::SystemTime::now()));
    short_hash(format!("{} {text}", env!("BOGIE_BUILD")).as_bytes())
}

fn short_hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].to_string()
}

impl Store {
    /// Waits for any other run to finish with the folder, and calls `waiting` if it has to.
    pub fn open(root: &Path, waiting: &dyn Fn()) -> Result<Self> {
        let lock_path = root.join(LOCK);
        let lock = fs::create_dir_all(root)
            .and_then(|()| File::options().create(true).append(true).open(&lock_path));
        let lock = lock.map_err(|error| Error::writing(root, &error))?;
        // A file system without locks, such as some network drives, is no reason to refuse.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            waiting();
            lock.lock()
                .map_err(|error| Error::writing(&lock_path, &error))?;
        }
        let bytes = fs::read(root.join(LEDGER)).unwrap_or_default();
        // A damaged ledger only costs a full run. One that a newer release wrote may not parse, but shows its format.
        let format_alone = || Ledger {
            format: serde_json::from_slice::<serde_json::Value>(&bytes)
                .ok()
                .and_then(|ledger| ledger["format"].as_u64())
                .unwrap_or(0) as u32,
            ..Ledger::default()
        };
        let before: Ledger = serde_json::from_slice(&bytes).unwrap_or_else(|_| format_alone());
        if before.format > FORMAT {
            let cause = format!(
                "it was written in format {}, by a newer release of bogie",
                before.format
            );
            return Err(Error::new(
                cause,
                "Use that release, or delete the folder to have it rebuilt",
            )
            .in_file(root));
        }
        let journal = fs::read(root.join(JOURNAL)).unwrap_or_default();
        let journaled: HashSet<String> = String::from_utf8_lossy(&journal)
            .lines()
            .map(String::from)
            .collect();
        let store = Self {
            root: root.to_path_buf(),
            before,
            journaled,
            after: Mutex::default(),
            journal: Mutex::default(),
            _lock: lock,
        };
        store.clear_temporaries();
        Ok(store)
    }

    fn clear_temporaries(&self) {
        let folders: BTreeSet<&Path> = self
            .journaled
            .iter()
            .filter(|name| is_inside(name))
            .filter_map(|name| Path::new(name).parent())
            .chain([Path::new("")])
            .collect();
        let entries = folders
            .into_iter()
            .filter_map(|folder| fs::read_dir(self.root.join(folder)).ok())
            .flatten()
            .flatten();
        for entry in entries.filter(|entry| {
            entry
                .file_name()
                .to_string_lossy()
                .starts_with(atomic::TEMPORARY)
        }) {
            let _ = fs::remove_file(entry.path());
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// What the last run remembered of a batch, current or not.
    pub fn memo<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(&self.before.batches.get(key)?.memo).ok()
    }

    pub fn is_current(&self, key: &str, fingerprint: &str) -> bool {
        let in_place = |(name, (length, _)): (&String, &(u64, String))| {
            !self.journaled.contains(name)
                && fs::metadata(self.path(name))
                    .is_ok_and(|file| file.is_file() && file.len() == *length)
        };
        self.before.batches.get(key).is_some_and(|batch| {
            batch.fingerprint == fingerprint && batch.files.iter().all(in_place)
        })
    }

    /// Keeps a batch if it is current, and says whether it was.
    pub fn keep(&self, key: &str, fingerprint: &str) -> bool {
        if !self.is_current(key, fingerprint) {
            return false;
        }
        self.claim(key, self.before.batches[key].clone());
        true
    }

    /// Writes every file that can be written, and gives the first failure.
    pub fn put(
        &self,
        key: &str,
        fingerprint: &str,
        outputs: &Outputs,
        memo: &impl Serialize,
    ) -> Result<()> {
        let mut batch = Batch {
            fingerprint: fingerprint.into(),
            memo: serde_json::to_string(memo).unwrap_or_default(),
            ..Batch::default()
        };
        let mut failure = None;
        for (name, bytes) in outputs {
            let mut entry = Some((bytes.len() as u64, short_hash(bytes)));
            if let Err(error) = self.replace(name, bytes) {
                failure.get_or_insert(error);
                batch.fingerprint.clear();
                entry = self
                    .before
                    .batches
                    .get(key)
                    .and_then(|old| old.files.get(name))
                    .cloned();
            }
            batch.files.extend(entry.map(|entry| (name.clone(), entry)));
        }
        self.claim(key, batch);
        failure.map_or(Ok(()), Err)
    }

    /// A file that already has the right content is left alone, so it may stay open in Excel.
    fn replace(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path(name);
        if fs::metadata(&path).is_ok_and(|file| file.len() == bytes.len() as u64)
            && fs::read(&path).is_ok_and(|old| old == bytes)
        {
            return Ok(());
        }
        let journal_path = self.path(JOURNAL);
        let mut journal = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
        let file = journal.take().map_or_else(
            || {
                File::options()
                    .create(true)
                    .append(true)
                    .open(&journal_path)
            },
            Ok,
        );
        let entered = file.and_then(|file| {
            journal
                .insert(file)
                .write_all(format!("\n{name}\n").as_bytes())
        });
        drop(journal);
        entered.map_err(|error| Error::writing(&path, &error))?;
        atomic::write(&path, bytes)
    }

    fn claim(&self, key: &str, batch: Batch) {
        self.after
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(key.into(), batch);
    }

    /// Deletes what no batch claimed, and saves the ledger.
    pub fn close(self) -> Result<()> {
        let mut batches =
            std::mem::take(&mut *self.after.lock().unwrap_or_else(PoisonError::into_inner));
        let claimed: HashSet<&String> = batches
            .values()
            .flat_map(|batch| batch.files.keys())
            .collect();
        let recorded = self
            .before
            .batches
            .values()
            .flat_map(|batch| &batch.files)
            .map(|(name, (_, hash))| (name, Some(hash)));
        let stale = recorded
            .chain(self.journaled.iter().map(|name| (name, None)))
            .filter(|(name, _)| !claimed.contains(name) && is_inside(name));
        let mut failure = None;
        let mut undeleted = Batch::default();
        for (name, hash) in stale {
            let path = self.path(name);
            let Ok(bytes) = fs::read(&path) else { continue };
            // A file that the user has since changed is theirs. Where case does not matter, a new name may be the old file.
            let is_renamed = claimed.iter().any(|kept| {
                kept.eq_ignore_ascii_case(name)
                    && fs::canonicalize(self.path(kept)).ok() == fs::canonicalize(&path).ok()
            });
            if is_renamed || hash.is_some_and(|hash| *hash != short_hash(&bytes)) {
                continue;
            }
            if let Err(error) = fs::remove_file(&path) {
                failure.get_or_insert(
                    Error::new(
                        format!("it is out of date, but cannot be deleted ({error})"),
                        "Close it, and run again",
                    )
                    .of_kind(ErrorKind::Writing)
                    .in_file(&path),
                );
                undeleted
                    .files
                    .insert(name.clone(), (bytes.len() as u64, short_hash(&bytes)));
            }
            let _ = path
                .ancestors()
                .skip(1)
                .take_while(|folder| *folder != self.root)
                .try_for_each(fs::remove_dir);
        }
        if !undeleted.files.is_empty() {
            batches.insert("undeleted".into(), undeleted);
        }
        if batches != self.before.batches {
            atomic::write(
                &self.path(LEDGER),
                &serde_json::to_vec(&Ledger {
                    format: FORMAT,
                    batches,
                })
                .unwrap_or_default(),
            )?;
        }
        drop(
            self.journal
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .take(),
        );
        let _ = fs::remove_file(self.path(JOURNAL));
        failure.map_or(Ok(()), Err)
    }
}

/// A ledger that came from elsewhere must not lead outside its folder.
fn is_inside(name: &str) -> bool {
    !name.is_empty()
        && Path::new(name)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}
