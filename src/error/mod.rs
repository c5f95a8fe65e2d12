//! The one error type: what is wrong, in which file and place, and what to do next.

mod remedy;

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

pub use remedy::{Remedy, Wording};

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong, where, and what to do about it. It prints as one or two sentences for a user.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

/// Where the fault lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// What was asked for lacks a value, has an impossible one, or contradicts itself.
    Usage,
    /// What a recording, a matrix or a setting holds is wrong, or cannot give what was asked for.
    Content,
    /// A file is missing, or cannot be opened.
    Reading,
    /// A file cannot be written or removed.
    Writing,
    /// A fault in bogie itself.
    Internal,
}

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
    remedy: Remedy,
}

impl Error {
    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file that is at fault, if one is.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// What is wrong, as a clause in lower case.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do, as a sentence without its full stop.
    pub fn remedy(&self) -> String {
        self.0.remedy.to_string()
    }

    /// A fault in what was read. `cause` is a clause in lower case.
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<Remedy>) -> Self {
        Self(Box::new(Details {
            kind: ErrorKind::Content,
            file: None,
            place: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }))
    }

    pub(crate) fn usage(cause: impl Into<String>, remedy: impl Into<Remedy>) -> Self {
        Self::new(cause, remedy).of_kind(ErrorKind::Usage)
    }

    /// A library failed on what bogie itself gave it.
    pub(crate) fn internal(what: &str, error: impl fmt::Display) -> Self {
        Self::new(
            format!("{what} cannot be made ({error})"),
            "Report this as a fault in bogie",
        )
        .of_kind(ErrorKind::Internal)
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn reading(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => {
                Self::new("there is no such file", "Check its name and folder")
            }
            _ => Self::new(
                format!("cannot be read ({error})"),
                "Check that you may read it and that no other program has locked it",
            ),
        }
        .of_kind(ErrorKind::Reading)
        .in_file(path)
    }

    pub(crate) fn writing(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "Free some disk space and run again"
            }
            _ => {
                "If it is open in another program, such as Excel, close it; check that you may write there; then run again"
            }
        };
        Self::new(format!("cannot be written ({error})"), remedy)
            .of_kind(ErrorKind::Writing)
            .in_file(path)
    }

    /// Names the file, unless a more exact one was named further down.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.to_path_buf());
        self
    }

    /// Names the place. Callers further up come first: "line 3, column 'mass'".
    pub(crate) fn at(mut self, place: impl Into<String>) -> Self {
        let place = place.into();
        self.0.place = Some(match self.0.place.take() {
            Some(inner) => format!("{place}, {inner}"),
            None => place,
        });
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(format!("line {line}"))
    }

    /// Stored errors must not depend on where the workspace lies.
    pub(crate) fn relative_to(mut self, root: &Path) -> Self {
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

    pub(crate) fn by_file_name(&self) -> Self {
        match self.file().and_then(Path::parent) {
            Some(folder) => self.clone().relative_to(folder),
            None => self.clone(),
        }
    }

    /// The name that a mistyped one is most likely a slip for.
    pub(crate) fn likely_name(&self) -> Option<&str> {
        match &self.0.remedy {
            Remedy::DidYouMean(name) => Some(name),
            _ => None,
        }
    }

    /// The whole message, with the remedy in a front end's own words.
    pub(crate) fn message(&self, wording: Wording) -> String {
        let remedy = wording.sentence(&self.0.remedy);
        format!("{}. {remedy}", self.place_and_cause())
    }

    pub(crate) fn place_and_cause(&self) -> String {
        let details = &self.0;
        let place = match (&details.file, &details.place) {
            (Some(file), Some(place)) => format!("{}, {place}: ", file.display()),
            (Some(file), None) => format!("{}: ", file.display()),
            (None, Some(place)) => format!("{place}: "),
            (None, None) => String::new(),
        };
        format!("{place}{}", details.cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message(Wording::default()))
    }
}

impl std::error::Error for Error {}

/// As its message.
impl serde::Serialize for Error {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}
