//! The one place that refuses to overwrite. Every command names here what it reads and what it
//! will write, before any work.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use same_file::Handle;

use crate::error::{Result, bail};
use crate::input::is_stdin;

/// The most links in a row that Linux follows.
const MOST_LINKS: usize = 40;

/// A path, and what it is to the command, such as "the baseline" or "--output".
type Claim = (PathBuf, &'static str);

#[derive(Default)]
pub(crate) struct Guard {
    inputs: Vec<Claim>,
    outputs: Vec<Claim>,
    /// Pairs of an input's role and an output's that may be one file.
    in_place: Vec<[&'static str; 2]>,
}

impl Guard {
    pub(crate) fn reads(
        mut self,
        role: &'static str,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        self.inputs.extend(paths.into_iter().map(|path| (path.as_ref().to_owned(), role)));
        self
    }

    pub(crate) fn writes(
        mut self,
        role: &'static str,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        self.outputs.extend(paths.into_iter().map(|path| (path.as_ref().to_owned(), role)));
        self.outputs.retain(|(path, _)| !is_stdin(path));
        self
    }

    /// Protects those of the outputs so far that hold what `is_precious` knows, as if they were
    /// inputs.
    pub(crate) fn sparing(mut self, role: &'static str, is_precious: fn(&Path) -> bool) -> Self {
        let precious = self.outputs.iter().filter(|(path, _)| is_precious(path));
        self.inputs.extend(precious.map(|(path, _)| (path.clone(), role)));
        self
    }

    #[cfg(feature = "cli")]
    pub(crate) fn allowing(mut self, input: &'static str, output: &'static str) -> Self {
        self.in_place.push([input, output]);
        self
    }

    /// Fails if an output is an input or another output, under whatever name, or cannot be written.
    pub(crate) fn check(&self) -> Result<()> {
        let mut taken: HashMap<PathBuf, &str> = HashMap::new();
        // Devices such as /dev/null hold nothing to lose.
        for (path, role) in self.outputs.iter().filter(|(path, _)| path.is_file() || !path.exists())
        {
            let target = destination(path);
            let other = taken.insert(target.clone(), role);
            if let Some(other) = other.or_else(|| self.linked_output(&target, role)) {
                bail!(Usage, "{other} and {role} both name {}; give each its own", path.display());
            } else if let Some(input) = self.input_at(&target, role) {
                bail!(Usage, "{} is {input} itself; give {role} another file", path.display());
            }
        }
        for (path, role) in &taken {
            if let Some((folder, other)) =
                path.ancestors().skip(1).find_map(|folder| taken.get_key_value(folder))
            {
                bail!(Usage, "{other} names {}, which {role} needs as a folder", folder.display());
            }
        }
        self.outputs.iter().try_for_each(|(path, _)| super::check_writable(path))
    }

    fn input_at(&self, output: &Path, role: &'static str) -> Option<&'static str> {
        let output = identity(output)?;
        let is_at_risk = |(path, input): &&Claim| {
            !self.in_place.contains(&[input, role]) && identity(path).as_ref() == Some(&output)
        };
        self.inputs.iter().find(is_at_risk).map(|claim| claim.1)
    }

    /// Another role's output that is a hard link to the same file.
    fn linked_output(&self, output: &Path, role: &str) -> Option<&'static str> {
        let output = identity(output)?;
        let is_same =
            |(path, other): &&Claim| *other != role && identity(path).as_ref() == Some(&output);
        self.outputs.iter().find(is_same).map(|claim| claim.1)
    }
}

/// The identity of a file that exists. Standard input may be one.
fn identity(path: &Path) -> Option<Handle> {
    if is_stdin(path) {
        Handle::stdin().ok()
    } else {
        path.is_file().then(|| Handle::from_path(path).ok())?
    }
}

/// The place where writing to `path` would end up, even if nothing is there yet.
pub(super) fn destination(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..MOST_LINKS {
        path = path.components().fold(PathBuf::new(), |mut resolved, part| {
            if part == Component::ParentDir {
                resolved.pop();
            } else {
                resolved.push(part);
            }
            resolved.canonicalize().unwrap_or(resolved)
        });
        let Ok(target) = fs::read_link(&path) else { break };
        path = super::folder_of(&path).join(target);
    }
    path
}
