//! The library's one error type.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call is wrong: an unknown name, or settings that do not go together.
    Usage,
    /// A suite, an instance, a tour, a record or a certificate cannot be read.
    Input,
    /// A file cannot be written, or the system refuses something else.
    Io,
    /// A public instance is neither at hand nor to be downloaded.
    Unavailable,
    /// A baseline, a shard or a run to resume is missing, or does not fit.
    Record,
    /// git reports an error.
    Git,
    /// The solver cannot be found or built.
    Solver,
    /// A tour is shorter than a proven bound, so no figure can be trusted.
    Contradiction,
    /// The caller cancelled the work.
    Cancelled,
}

/// Why there is no verdict. A solver that fails is a verdict, and no error.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<(PathBuf, Option<usize>)>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), place: None }
    }

    pub(crate) fn placed(self, path: &Path, line: Option<usize>) -> Self {
        Self { place: Some((path.to_owned(), line)), ..self }
    }

    /// The same, after some words that say where it happened.
    pub(crate) fn after(self, words: impl fmt::Display) -> Self {
        Self { message: format!("{words}: {}", self.message), ..self }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that cannot be read, if that is the error.
    pub fn path(&self) -> Option<&Path> {
        self.place.as_ref().map(|(path, _)| path.as_path())
    }

    /// The line at fault in that file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().and_then(|&(_, line)| line)
    }
}

/// A test that returns an error shows it this way, so it reads as a sentence.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {}", self.kind, self.message)
    }
}

pub(crate) trait IoContext<T> {
    /// `action` follows "cannot".
    fn or_cannot(self, action: impl fmt::Display) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn or_cannot(self, action: impl fmt::Display) -> Result<T> {
        self.map_err(|error| Error::new(ErrorKind::Io, format!("cannot {action}: {error}")))
    }
}

/// Goes through all results, and joins the errors among them.
pub(crate) fn all(results: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let join = |first: Error, next: Error| Error {
        message: format!("{}; {}", first.message, next.message),
        ..first
    };
    results.into_iter().filter_map(Result::err).reduce(join).map_or(Ok(()), Err)
}

macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+))
    };
}

macro_rules! bail {
    ($($error:tt)+) => { return Err($crate::error::error!($($error)+)) };
}

macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            $crate::error::bail!($($error)+);
        }
    }};
}

pub(crate) use {bail, ensure, error};
