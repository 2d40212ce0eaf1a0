//! A solver's program: its words, where it was found, and where it runs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::locate;
use crate::error::{Error, Result};
use crate::platform::Environment;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) name: ProgramName,
    /// The words after its name, with their placeholders.
    pub(crate) arguments: Vec<String>,
    /// The path at which the program was found, or why it was not. It is `None` until it is looked
    /// for, since a build may still have to make it.
    pub(crate) path: Option<Result<PathBuf>>,
    /// The folder that it runs in; `None` for the current one.
    pub(crate) working_folder: Option<PathBuf>,
    pub(crate) environment: Environment,
    /// The copy that it runs in and the checkout, so that messages can name the checkout.
    pub(crate) copy_of_checkout: Option<(PathBuf, PathBuf)>,
}

/// What a program is looked for by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ProgramName {
    /// The first word of a command.
    Word(String),
    /// The word for a peer. If that is its bare name, the name that its own build gives its
    /// program is tried first.
    Peer { word: String, as_built: Option<&'static str> },
    /// The project's Python.
    Python,
}

impl Program {
    pub(super) fn new(name: ProgramName, arguments: Vec<String>, folder: Option<&Path>) -> Self {
        Self {
            name,
            arguments,
            path: None,
            working_folder: folder.map(Path::to_owned),
            environment: Vec::new(),
            copy_of_checkout: None,
        }
    }

    /// Looks for it as the files stand now.
    pub(crate) fn locate(&mut self) {
        let folder = self.working_folder.as_deref();
        self.path = Some(match &self.name {
            ProgramName::Word(word) => locate::program(word, folder),
            ProgramName::Peer { word, as_built } => {
                match as_built.map(|name| locate::program(name, None)) {
                    Some(Ok(path)) => Ok(path),
                    _ => locate::program(word, folder).or_else(|_| locate::program(word, None)),
                }
            }
            ProgramName::Python => locate::python(folder),
        });
    }

    /// Makes all its paths that lead into the folder `from` lead into `to`.
    pub(crate) fn move_paths(&mut self, from: &Path, to: &Path) {
        let path = self.path.iter_mut().flatten();
        for path in path.chain(&mut self.working_folder) {
            if let Ok(inside) = path.strip_prefix(from) {
                *path = to.join(inside);
            }
        }
        let moved = |text: &str| text.replace(&*from.to_string_lossy(), &to.to_string_lossy());
        for word in &mut self.arguments {
            *word = moved(word);
        }
        for value in self.environment.iter_mut().filter_map(|(_, value)| value.as_mut()) {
            *value = moved(&value.to_string_lossy()).into();
        }
    }

    /// The value that a variable has for it.
    pub(crate) fn variable(&self, name: &str) -> Option<OsString> {
        match self.environment.iter().rfind(|(own, _)| own == name) {
            Some((_, value)) => value.clone(),
            None => std::env::var_os(name),
        }
    }

    pub(crate) fn found(&self) -> Option<&Path> {
        self.path.as_ref()?.as_deref().ok()
    }

    pub(super) fn absence(&self) -> Option<&Error> {
        self.path.as_ref()?.as_ref().err()
    }

    /// The program's path, followed by these `arguments`.
    pub(super) fn words(&self, arguments: Vec<String>) -> Vec<OsString> {
        let path = self.found().map(OsString::from);
        path.into_iter().chain(arguments.into_iter().map(OsString::from)).collect()
    }

    pub(crate) fn has(&self, placeholder: &str) -> bool {
        self.arguments.iter().any(|argument| argument.contains(placeholder))
    }

    /// A path for each argument, as if it named a file.
    pub(crate) fn argument_paths(&self) -> impl Iterator<Item = PathBuf> {
        let folder = self.working_folder.clone().unwrap_or_default();
        let values = self.arguments.iter().map(|word| value_of(word));
        values.map(move |value| folder.join(value))
    }
}

/// The part of a word such as `--model=big.bin` that may be a path.
pub(crate) fn value_of(word: &str) -> &str {
    word.split_once('=').map_or(word, |(_, value)| value)
}
