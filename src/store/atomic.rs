//! A file is written under a hidden name and then renamed, so that it is always whole.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::series::workspace::{self, RAW};

/// How temporaries are recognised, to be cleared after a run that was killed.
pub const TEMPORARY: &str = ".bogie-tmp-";

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let attempt = || {
        let create = |name: &Path| fs::File::create_new(name);
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY);
        let mut temporary = builder.make_in(folder, create).or_else(|_| {
            fs::create_dir_all(folder).and_then(|()| builder.make_in(folder, create))
        })?;
        temporary.as_file_mut().write_all(bytes)?;
        temporary
            .persist(path)
            .map(|_| ())
            .map_err(|failure| failure.error)
    };
    attempt().map_err(|error| Error::writing(path, &error))
}

/// Nothing but `init` and `review` writes into a workspace's `raw/`.
pub fn refuse_raw(path: &Path) -> Result<()> {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_path_buf());
    let existing: PathBuf = absolute
        .ancestors()
        .find_map(|ancestor| ancestor.canonicalize().ok())
        .unwrap_or_default();
    let holds_series = |raw: &Path| {
        let folders = raw
            .parent()
            .and_then(|root| workspace::series_folders(root).ok())
            .unwrap_or_default();
        folders
            .iter()
            .any(|folder| workspace::matrix_in(folder).is_ok())
    };
    if existing.ancestors().any(|ancestor| {
        ancestor.file_name().is_some_and(|name| name == RAW) && holds_series(ancestor)
    }) {
        return Err(Error::usage(
            "this lies in a workspace's raw folder, which is never written to",
            "Choose another place for the output",
        )
        .in_file(path));
    }
    Ok(())
}
