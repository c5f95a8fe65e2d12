//! The one error type: what is wrong, in which file and place, and what to do next.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
    remedy: String,
    wrong_usage: bool,
}

impl Error {
    /// `cause` is a clause in lower case; `remedy` is a sentence without its full stop.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            cause: cause.into(),
            remedy: remedy.into(),
            ..Details::default()
        }))
    }

    /// A mistake on the command line, which exits with status 2.
    pub fn usage(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(cause, remedy).as_usage()
    }

    pub fn as_usage(&self) -> Self {
        let mut error = self.clone();
        error.0.wrong_usage = true;
        error
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => {
                Self::new("there is no such file", "Check its name and folder")
            }
            _ => Self::new(
                format!("cannot be read ({error})"),
                "Check that you may read it and that no other program has locked it",
            ),
        }
        .in_file(path)
    }

    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "Free some disk space and run again"
            }
            _ => {
                "If it is open in another program, such as Excel, close it; check that you may write there; then run again"
            }
        };
        Self::new(format!("cannot be written ({error})"), remedy).in_file(path)
    }

    /// Names the file, unless a more exact one was named further down.
    pub fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.to_path_buf());
        self
    }

    /// Names the place. Callers further up come first: "line 3, column 'mass'".
    pub fn at(mut self, place: impl Into<String>) -> Self {
        let place = place.into();
        self.0.place = Some(match self.0.place.take() {
            Some(inner) => format!("{place}, {inner}"),
            None => place,
        });
        self
    }

    pub fn at_line(self, line: usize) -> Self {
        self.at(format!("line {line}"))
    }

    /// Stored errors must not depend on where the workspace lies.
    pub fn relative_to(mut self, root: &Path) -> Self {
        if let Some(inside) = self
            .0
            .file
            .as_deref()
            .and_then(|file| file.strip_prefix(root).ok())
        {
            self.0.file = Some(inside.to_string_lossy().replace('\\', "/").into());
        }
        self
    }

    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }

    /// The remedy, if it is a "did you mean"; otherwise nothing.
    pub fn suggestion(&self) -> &str {
        if self.0.remedy.ends_with('?') {
            &self.0.remedy
        } else {
            ""
        }
    }

    pub fn is_usage(&self) -> bool {
        self.0.wrong_usage
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details {
            file,
            place,
            cause,
            remedy,
            ..
        } = &*self.0;
        match (file, place) {
            (Some(file), Some(place)) => write!(out, "{}, {place}: ", file.display())?,
            (Some(file), None) => write!(out, "{}: ", file.display())?,
            (None, Some(place)) => write!(out, "{place}: ")?,
            (None, None) => {}
        }
        let stop = if remedy.ends_with('?') { "" } else { "." };
        write!(out, "{cause}. {remedy}{stop}")
    }
}

impl std::error::Error for Error {}
