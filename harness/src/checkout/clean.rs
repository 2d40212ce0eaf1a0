//! Emptying a tree for the next build.
//!
//! A kept build must give the program that a clean one would, and no tool sees all inputs of the
//! user's own code. So only Cargo's builds of downloaded crates are kept: those cannot be edited,
//! and Cargo itself tracks the compiler, the flags and the features that they were built with.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::Deserialize;
use walkdir::WalkDir;

use super::Tree;

#[derive(Deserialize)]
struct LockFile {
    package: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    /// The registry or the repository that it comes from. The user's own packages have none.
    source: Option<String>,
}

/// Removes all that an earlier version has left where the `tree` is to be.
pub(super) fn clean(tree: &Tree) -> io::Result<()> {
    fs::create_dir_all(&tree.root)?;
    let entries = WalkDir::new(&tree.root).min_depth(1).contents_first(true).into_iter();
    let entries: Vec<_> = entries.collect::<Result<_, _>>()?;
    let paths: Vec<_> = entries.iter().map(|entry| entry.path()).collect();
    let kept = if has_vendored_crates(tree) { HashSet::new() } else { downloaded_units(&paths) };
    let is_kept = |path: &Path| {
        let mut names = path.strip_prefix(&tree.root).into_iter().flatten();
        let is_of_a_kept_unit = names.any(|name| {
            let name = name.to_string_lossy();
            let hash = name.split('.').next().and_then(|stem| stem.rsplit_once('-'));
            hash.is_some_and(|(_, hash)| kept.contains(hash))
        });
        // Cargo takes a folder without this mark for another tool's.
        is_of_a_kept_unit || (!kept.is_empty() && is_cargos_mark(path, tree))
    };
    for entry in entries.iter().filter(|entry| !is_kept(entry.path())) {
        if entry.file_type().is_dir() {
            // Only the empty ones can go.
            fs::remove_dir(entry.path()).ok();
        } else {
            fs::remove_file(entry.path()).or_else(|_| fs::remove_dir(entry.path()))?;
        }
    }
    Ok(())
}

fn is_cargos_mark(path: &Path, tree: &Tree) -> bool {
    let is_a_source = path.strip_prefix(&tree.root).is_ok_and(|path| tree.has(path));
    path.ends_with("target/CACHEDIR.TAG") && !is_a_source
}

/// Whether Cargo is told to take a registry's crates from a folder, where they can be edited.
fn has_vendored_crates(tree: &Tree) -> bool {
    let is_configuration = |path: &PathBuf| path.with_extension("").ends_with(".cargo/config");
    tree.sources.iter().filter(|(path, _)| is_configuration(path)).any(|(_, source)| {
        fs::read_to_string(&source.path).is_ok_and(|text| text.contains("directory"))
    })
}

/// The hashes with which Cargo names the files of each downloaded crate among these `paths`.
fn downloaded_units(paths: &[&Path]) -> HashSet<String> {
    let lock_files = paths.iter().filter(|path| path.ends_with("Cargo.lock"));
    let lock_files =
        lock_files.filter_map(|path| toml::from_str(&fs::read_to_string(path).ok()?).ok());
    let mut downloaded = BTreeSet::new();
    let mut own = BTreeSet::new();
    for Package { name, source } in lock_files.flat_map(|file: LockFile| file.package) {
        if source.is_some() {
            downloaded.insert(name)
        } else {
            own.insert(name)
        };
    }
    let is_a_unit =
        |path: &&&Path| path.parent().is_some_and(|folder| folder.ends_with(".fingerprint"));
    let hash = |path: &&Path| {
        let (package, hash) = path.file_name()?.to_str()?.rsplit_once('-')?;
        (downloaded.contains(package) && !own.contains(package)).then(|| hash.to_owned())
    };
    paths.iter().filter(is_a_unit).filter_map(hash).collect()
}
