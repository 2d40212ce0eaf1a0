//! Another revision of the user's code, in a temporary folder.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Build, Gate};
use crate::error::{IoContext, Result, bail, ensure, error};
use crate::git::Repository;
use crate::platform;
use crate::run::Solver;

/// With these, both trees would build into one folder, and then run one program.
const SHARED_BUILD_FOLDERS: [&str; 2] = ["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR"];

pub(super) struct Revision {
    pub(super) name: String,
    pub(super) commit: String,
    pub(super) repository: Repository,
    tree: TempDir,
}

impl Revision {
    pub(super) fn build(gate: &Gate, name: &str) -> Result<Self> {
        let repository =
            Repository::here()?.ok_or(error!(Usage, "--against needs a git checkout"))?;
        let Some(commit) = repository.resolve(name)? else {
            let hint =
                if repository.is_shallow() { "; this clone is shallow, so fetch it" } else { "" };
            bail!(Usage, "{name} is no git revision here{hint}");
        };
        let tree = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let exported = repository.export(&commit, tree.path());
        gate.monitor().check().and(exported)?;
        let revision = Self { name: name.to_owned(), commit, repository, tree };
        if let Some(build) = gate.build_step() {
            let folder = revision.folder_like(&build.folder)?;
            Build { folder, ..build }.run(name, &unset(), &gate.context)?;
        }
        Ok(revision)
    }

    /// What a path in the working tree is in this one, whether or not anything is there.
    pub(super) fn counterpart(&self, path: &Path) -> Option<PathBuf> {
        // The last part may be a link out of the tree, as an interpreter in a virtual environment is.
        let inside = match path.file_name() {
            Some(name) if !path.is_dir() => {
                self.repository.inside(crate::output::folder_of(path))?.join(name)
            }
            _ => self.repository.inside(path)?,
        };
        Some(self.tree.path().join(inside))
    }

    /// For a suite outside the checkout, that is the folder itself.
    fn folder_like(&self, folder: &Path) -> Result<PathBuf> {
        let found = self.counterpart(folder).unwrap_or_else(|| folder.to_owned());
        ensure!(found.is_dir(), Solver, "{} has no folder {}", self.name, folder.display());
        Ok(found)
    }

    /// The same command, with each path into the working tree leading into this one.
    pub(super) fn solver_like(&self, own: &Solver) -> Result<Solver> {
        let folder = self.folder_like(own.working_folder.as_deref().unwrap_or(Path::new(".")))?;
        let arguments: Vec<String> =
            own.arguments.iter().map(|it| self.argument_like(it)).collect();
        let is_interpreted = arguments.iter().any(|argument| folder.join(argument).is_file())
            || arguments.first().is_some_and(|first| first == "-m");
        let program = match own.program.as_deref().and_then(|it| Some((it, self.counterpart(it)?)))
        {
            Some((_, there)) if there.is_file() => Some(there),
            Some((here, _)) if !is_interpreted => bail!(
                Solver,
                "{} has no {}; give --build, or `build` in the suite, to make it",
                self.name,
                self.repository.inside(here).as_deref().unwrap_or(here).display()
            ),
            _ => own.program.clone(),
        };
        let mut solver = own.clone();
        solver.name = format!("{} at {}", own.name, self.name);
        (solver.program, solver.arguments) = (program, arguments);
        (solver.working_folder, solver.unset) = (Some(folder), unset());
        Ok(solver)
    }

    fn argument_like(&self, argument: &str) -> String {
        let value = argument.split_once('=').map_or(argument, |(_, value)| value);
        let path = Some(Path::new(value)).filter(|path| path.is_absolute());
        match path.and_then(|path| self.counterpart(path)).filter(|there| there.exists()) {
            Some(there) => {
                format!("{}{}", &argument[..argument.len() - value.len()], there.display())
            }
            None => argument.to_owned(),
        }
    }
}

fn unset() -> Vec<String> {
    SHARED_BUILD_FOLDERS.map(str::to_owned).to_vec()
}
