//! The bytes of one file.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::text::decode::{Decoded, decode};

pub struct Source {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(|error| Error::reading(path, &error))?;
        Ok(Self { path: path.to_path_buf(), bytes })
    }

    pub fn text(&self) -> Decoded<'_> {
        decode(&self.bytes)
    }
}

/// What a folder holds, in order of name, without hidden files and Office's lock files.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut paths = Vec::new();
    for entry in fs::read_dir(listed).map_err(|error| Error::reading(folder, &error))? {
        let name = entry.map_err(|error| Error::reading(folder, &error))?.file_name();
        if !name.to_string_lossy().starts_with(['.', '~']) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
