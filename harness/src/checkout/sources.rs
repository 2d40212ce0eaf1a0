//! Which files go into a tree.

use std::env;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::tree::{Source, Sources};
use super::{Checkout, Tree};
use crate::error::Result;
use crate::git::CommitId;
use crate::run::{ProgramName, Solver};

/// An untracked folder with one of these in it is a tool's own, even if git does not ignore it.
const TOOL_MARKS: [&str; 4] =
    ["pyvenv.cfg", "CACHEDIR.TAG", "CMakeCache.txt", ".package-lock.json"];

pub(super) fn in_folder(folder: &Path) -> Sources {
    let source = |path: PathBuf| {
        Some((path.strip_prefix(folder).ok()?.to_owned(), Source::read(path, true)?))
    };
    WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| source(entry.into_path()))
        .collect()
}

impl Checkout<'_> {
    /// Gives a commit the files that the solver's command names and that it lacks. A commit from
    /// before the suite has no wrapper either.
    pub(super) fn lend_named_files(&self, solver: &Solver, tree: &mut Tree) {
        let Some(program) = solver.program() else { return };
        let mut named: Vec<_> = program.argument_paths().collect();
        if let ProgramName::Word(word) = &program.name {
            named.push(program.working_folder.clone().unwrap_or_default().join(word));
        }
        let Ok(working) = self.working_sources() else { return };
        for path in named.iter().filter_map(|path| self.inside(path)) {
            if let Some(source) = working.get(&path)
                && !tree.has(&path)
            {
                tree.sources.insert(path.clone(), source.clone());
                tree.lent.push(path);
            }
        }
    }

    /// The files that a sparse checkout leaves out, as `head` has them. They are written to `folder`.
    pub(super) fn sparse_sources(&self, head: &CommitId, folder: &Path) -> Result<Sources> {
        let paths = self.repository.sparse_files()?;
        if !paths.is_empty() {
            self.repository.export(head, folder)?;
        }
        let source = |path: PathBuf| Some((path.clone(), Source::read(folder.join(path), true)?));
        Ok(paths.into_iter().filter_map(source).collect())
    }

    /// The tracked files as they are now, and the new ones that git does not ignore.
    pub(super) fn working_sources(&self) -> Result<Sources> {
        let Self { setup, repository, shared, .. } = self;
        let outputs = self.outputs.iter().cloned();
        let own = [
            setup.context.data.cache_folder(),
            Some(env::temp_dir()),
            setup.options.keep.clone(),
            setup.options.record.clone(),
        ];
        let own =
            own.into_iter().flatten().chain(outputs).filter_map(|path| repository.inside(&path));
        let left_out: Vec<_> =
            own.filter(|path| path.parent().is_some()).chain(shared.iter().cloned()).collect();
        let belongs_to_a_tool = |folder: &Path| {
            folder.ends_with("__pycache__")
                || (folder.parent().is_some()
                    && TOOL_MARKS
                        .iter()
                        .any(|mark| repository.top.join(folder).join(mark).exists()))
        };
        let is_new_source = |path: &PathBuf| {
            !left_out.iter().any(|other| path.starts_with(other))
                && !path.ancestors().skip(1).any(belongs_to_a_tool)
        };
        let tracked = repository.files(&["--cached"])?.into_iter().map(|path| (path, true));
        let new = repository
            .files(&["--others", "--exclude-standard"])?
            .into_iter()
            .filter(is_new_source);
        let source = |(path, is_tracked): (PathBuf, bool)| {
            Some((path.clone(), Source::read(repository.top.join(path), is_tracked)?))
        };
        Ok(tracked.chain(new.map(|path| (path, false))).filter_map(source).collect())
    }
}
