//! Leading the checkout's absolute paths into a tree. Otherwise a link, an include path or a
//! variable would give every version the working tree's code.

use std::env;
use std::path::{Component, Path, PathBuf};

use super::Tree;
use crate::git::LOCATION_VARIABLES;
use crate::platform::Environment;

/// The variables that name a build folder. With them, all trees would build into one folder, and
/// then run one program.
const SHARED_BUILD_FOLDERS: [&str; 2] = ["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR"];
/// These variables may name the checkout, and lead to no code.
const UNCHANGED_VARIABLES: [&str; 4] = ["HOME", "PWD", "OLDPWD", "GIT_CEILING_DIRECTORIES"];

#[derive(Clone, Copy)]
pub(super) struct Redirection<'a> {
    /// The top of the checkout.
    pub(super) top: &'a Path,
    pub(super) tree: &'a Tree,
}

impl Redirection<'_> {
    /// The text, with each absolute path of something that the tree has leading there.
    pub(super) fn text(self, text: &str) -> String {
        let top = self.top.to_string_lossy();
        let root = self.tree.root.to_string_lossy();
        let ends_path =
            |letter: char| letter.is_whitespace() || "\"'`=:;,()<>|&$*{".contains(letter);
        let mut pieces = text.split(&*top);
        let mut redirected = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.split(ends_path).next().unwrap_or_default();
            let inside = rest.trim_start_matches(std::path::is_separator);
            let is_below_top = rest.is_empty() || inside != rest;
            // In `/mnt/code`, the `/code` is no checkout of that name. In `-I/code` it is.
            let before = redirected.rsplit(ends_path).next().unwrap_or_default();
            let is_whole = before.is_empty() || !before.trim_end_matches('/').contains('/');
            let is_in_tree = is_whole && is_below_top && self.tree.has(inside.as_ref());
            redirected += if is_in_tree { &root } else { &top };
            redirected += piece;
        }
        redirected
    }

    /// The target for the tree's copy of a link, which lies at `path` from the top.
    pub(super) fn link(self, path: &Path, target: &Path) -> PathBuf {
        let from_top = without_dots(&path.with_file_name("").join(target));
        if from_top.is_relative() && !from_top.starts_with("..") {
            return target.to_owned();
        }
        let absolute = without_dots(&self.top.join(from_top));
        match absolute.strip_prefix(self.top) {
            Ok(inside) if self.tree.has(inside) => self.tree.root.join(inside),
            _ => absolute,
        }
    }

    /// The changes to the environment for a build or a solver in the tree.
    pub(super) fn environment(self) -> Environment {
        let redirected = env::vars_os().filter_map(|(name, value)| {
            let (name, value) = (name.to_str()?, value.to_str()?);
            let new = self.text(value);
            let is_changed = new != value && !UNCHANGED_VARIABLES.contains(&name);
            is_changed.then(|| (name.to_owned(), Some(new.into())))
        });
        let removed = SHARED_BUILD_FOLDERS.into_iter().chain(LOCATION_VARIABLES);
        redirected.chain(removed.map(|name| (name.to_owned(), None))).collect()
    }
}

/// The same path, with each `..` resolved that can be without a look at the files.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            Component::CurDir => {}
            _ => plain.push(part),
        }
    }
    plain
}
