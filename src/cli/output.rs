//! Standard output and standard error. Colour follows the terminal and `NO_COLOR`.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Outcome, remedies};
use crate::error::{Error, Result};
use crate::files::{self, Outputs};
use crate::ingest;
use crate::report::{Block, Document, Look, Phrase, Tone, bundle, pages, terminal};
use crate::results::SeriesResult;
use crate::store::named;
use crate::units::System;

pub struct Output {
    pub json: bool,
    pub units: Option<System>,
    /// The command's inputs, which no output may replace.
    pub inputs: Vec<PathBuf>,
}

/// A reader that has closed the pipe wants no more, which is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

pub fn tell(tone: Tone, text: &str) {
    let _ = anstream::stderr().write_all(terminal::notice(tone, text).as_bytes());
}

impl Output {
    /// For a command that has read these files, or the recordings that they stand for.
    pub fn having_read<P: AsRef<Path>>(&self, paths: impl IntoIterator<Item = P>) -> Self {
        let mut inputs = self.inputs.clone();
        for path in paths {
            inputs.extend(ingest::companions(path.as_ref()));
            inputs.push(path.as_ref().into());
        }
        Self { inputs, ..*self }
    }

    fn write_files(&self, folder: &Path, outputs: &Outputs) -> Result<()> {
        let mut set_aside = Vec::new();
        let outcome = named::write(folder, outputs, &self.inputs, &mut set_aside);
        for file in set_aside {
            tell(Tone::Warning, &file.warning().to_string());
        }
        outcome
    }

    pub fn write_file(&self, path: &Path, bytes: Vec<u8>) -> Result<()> {
        let name = path.file_name().and_then(|name| name.to_str());
        let (Some(folder), Some(name), false) = (path.parent(), name, path.is_dir()) else {
            return Err(Error::usage(
                "this cannot be a file's name",
                "Give --out a name such as out.csv",
            )
            .in_file(path));
        };
        self.write_files(folder, &vec![(name.into(), bytes)])
    }

    /// On standard error, in the units of these results.
    pub fn tell_of(&self, result: &SeriesResult, tone: Tone, words: &Phrase) {
        tell(tone, &words.for_terminal(self.look(result.series.system)));
    }

    /// A test of a series is mended in its matrix, so the remedy names no flag.
    pub fn tell_failures(&self, result: &SeriesResult) {
        for failure in pages::series::failures(result) {
            self.tell_of(result, Tone::Failure, &failure);
        }
    }

    /// Failed and doubtful tests bear on every result.
    pub fn tell_doubts(&self, result: &SeriesResult) {
        for warning in &result.warnings {
            self.tell_of(result, Tone::Warning, &warning.told());
        }
        self.tell_failures(result);
        for block in pages::series::warnings(result) {
            if let Block::Notice(tone, text) = block {
                self.tell_of(result, tone, &text);
            }
        }
    }

    pub fn look(&self, of_input: System) -> Look {
        Look::only(self.units.unwrap_or(of_input))
    }

    pub fn show(
        &self,
        json: impl FnOnce() -> Value,
        text: impl FnOnce() -> String,
    ) -> Result<Outcome> {
        print(&if self.json {
            format!("{:#}\n", files::stamped(json()))
        } else {
            text()
        })
        .map(|()| Outcome::Done)
    }

    /// Prints a result and, given a folder, writes it there as a report with its JSON and any `extras`.
    pub fn publish(
        &self,
        json: Value,
        document: &Document,
        of_input: System,
        folder: Option<&Path>,
        extras: Outputs,
    ) -> Result<Outcome> {
        let look = self.look(of_input);
        let written = folder
            .map(|folder| self.write(&json, document, None, look, folder, extras))
            .transpose()?
            .unwrap_or_default();
        self.show(|| json, || terminal::render(document, look) + &written)
    }

    /// Gives the line that tells where the report is.
    pub fn write(
        &self,
        json: &Value,
        document: &Document,
        chapter: Option<&Document>,
        look: Look,
        folder: &Path,
        extras: Outputs,
    ) -> Result<String> {
        let result = vec![("result.json".into(), files::json_file(json.clone()))];
        let made = bundle::standalone(document, chapter, look);
        self.write_files(folder, &[made.outputs, result, extras].concat())?;
        made.failures.into_iter().next().map_or(Ok(()), Err)?;
        Ok(format!(
            "\nReport: {}\n",
            folder.join("index.html").display()
        ))
    }

    pub fn fail(&self, error: &Error) {
        let message = remedies::message(error);
        tell(Tone::Failure, &message);
        if self.json {
            let _ = self.show(|| json!({"error": message}), String::new);
        }
    }
}
