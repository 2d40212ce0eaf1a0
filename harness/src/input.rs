//! Reading the user's text files, with errors that name the file.

use std::path::Path;

pub use tourgate_formats::InputError;
pub(crate) use tourgate_formats::internal::{decode, is_stdin, line_at, load};

use crate::error::{Error, ErrorKind, Result};

pub(crate) trait InFile {
    /// The error as `file:line: cause`.
    fn in_file(self, path: &Path) -> Error;
}

impl InFile for InputError {
    fn in_file(self, path: &Path) -> Error {
        let line = self.line.map_or(String::new(), |line| format!(":{line}"));
        let message = format!("{}{line}: {}", shown_path(path), self.cause);
        Error::new(ErrorKind::Input, message).placed(path, self.line)
    }
}

pub(crate) fn shown_path(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or standard input for `-`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    load(path).map_err(|error| error.in_file(path))
}
