//! Building a commit, or the working tree, in a clean tree of its own.

mod relocate;
mod sources;
mod tree;
mod workspace;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs, thread};

use crate::error::{IoContext, Result, ensure};
use crate::git::{CommitId, LOCATION_VARIABLES, Repository};
use crate::platform::{self, Environment};
use crate::run::{Choice, Solver};
use crate::setup::{Build, Setup};
use crate::suite::Suite;
pub(crate) use tree::Tree;
use workspace::Workspace;

/// The variables that name a build folder. With them, both trees would build into one folder, and
/// then run one program.
const SHARED_BUILD_FOLDERS: [&str; 2] = ["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR"];
/// A build is repeated when one of these changes, and on each new day, for a new compiler's sake.
const BUILD_VARIABLES: [&str; 8] =
    ["PATH", "CC", "CXX", "CFLAGS", "CXXFLAGS", "LDFLAGS", "RUSTFLAGS", "VIRTUAL_ENV"];
/// A file's time comes from a clock that may lag by this much.
const FILE_CLOCK_TICK: Duration = Duration::from_millis(15);

/// The user's checkout, from which any number of versions of the solver can be built. It is only read.
pub(crate) struct Checkout<'a> {
    setup: &'a Setup,
    pub(crate) repository: Repository,
    /// The working tree's solver, which is not yet located.
    solver: Solver,
    /// What every tree links to in the checkout, as paths from the top.
    pub(crate) shared: Vec<PathBuf>,
    /// The files that the run will write, which are no sources.
    outputs: Vec<PathBuf>,
    workspace: Workspace,
}

pub(crate) enum Version<'a> {
    /// A commit, and what the user calls it.
    Commit(&'a CommitId, &'a str),
    WorkingTree,
}

/// A version of the solver that is ready to run.
pub(crate) struct Built {
    pub(crate) solver: Solver,
    pub(crate) tree: Tree,
    /// The span of time in which its build ran, if one did.
    pub(crate) build_time: Option<RangeInclusive<SystemTime>>,
}

impl<'a> Checkout<'a> {
    pub(crate) fn open(
        setup: &'a Setup,
        repository: Repository,
        solver: Solver,
        outputs: Vec<PathBuf>,
    ) -> Result<Self> {
        let shared = shared_paths(&setup.suite, &repository)?;
        let is_built = setup.build_step(&setup.suite).is_some();
        let cache = if is_built { setup.context.data.cache_folder() } else { None };
        let workspace = Workspace::open(&repository, cache)?;
        Ok(Self { setup, repository, solver, shared, outputs, workspace })
    }

    /// Builds a version in the tree called `slot`, in place of whatever was built there before.
    ///
    /// A commit has its own build and command if it has the suite, and otherwise the working tree's.
    pub(crate) fn build(&self, version: Version<'_>, slot: &str) -> Result<Built> {
        let export = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let (name, commit, suite, solver, sources) = match version {
            Version::Commit(commit, name) => {
                let exported = self.repository.export(commit, export.path());
                self.setup.context.monitor.check().and(exported)?;
                let suite = self.suite_in(export.path());
                let solver = self.solver_of(&suite).unwrap_or_else(|| self.solver.clone());
                let solver = solver.called(&format!("{} at {name}", self.solver.name));
                (name, Some(commit.clone()), suite, solver, sources::in_folder(export.path()))
            }
            Version::WorkingTree => {
                let suite = self.setup.suite.clone();
                let head = self.repository.head()?;
                ("the working tree", head, suite, self.solver.clone(), self.working_sources()?)
            }
        };
        let root = self.workspace.folder().join(slot);
        let tree = Tree::new(root, sources, &self.recipe(&suite), &self.version(commit.as_ref()));
        let mut build_time = None;
        if tree.refresh().or_cannot(format_args!("copy the files of {name}"))? {
            if let Some(commit) = &commit {
                self.repository.lend_history(commit, &tree.root)?;
            }
            self.share_with(&tree)?;
            if let Some(build) = self.setup.build_step(&suite)
                && self.setup.needs_build(std::slice::from_ref(&solver))
            {
                build_time = Some(self.run_build(build, &tree, name)?);
            }
        }
        let solver = self.move_into(&tree, &solver, name)?;
        Ok(Built { solver, tree, build_time })
    }

    fn share_with(&self, tree: &Tree) -> Result<()> {
        for path in &self.shared {
            let link = tree.root.join(path);
            if link.symlink_metadata().is_err() {
                let linked = fs::create_dir_all(crate::output::folder_of(&link))
                    .and_then(|()| platform::link(&self.repository.top.join(path), &link));
                linked.or_cannot(format_args!("share {}", path.display()))?;
            }
        }
        Ok(())
    }

    /// Runs a build in a tree, and returns a span that holds the times of all files that it wrote.
    fn run_build(
        &self,
        build: Build<'_>,
        tree: &Tree,
        name: &str,
    ) -> Result<RangeInclusive<SystemTime>> {
        // The span must not hold the files of an earlier build.
        thread::sleep(2 * FILE_CLOCK_TICK);
        let start = SystemTime::now() - FILE_CLOCK_TICK;
        let folder = self.folder_in(tree, name, &build.folder)?;
        Build { folder, ..build }.run(name, &environment(), &self.setup.context)?;
        tree.note_build();
        Ok(start..=SystemTime::now())
    }

    /// A path from the top of the checkout. Its last part may be a link out of the checkout, as an
    /// interpreter in a virtual environment is.
    pub(crate) fn inside(&self, path: &Path) -> Option<PathBuf> {
        match path.file_name() {
            Some(name) if !path.is_dir() => {
                Some(self.repository.inside(crate::output::folder_of(path))?.join(name))
            }
            _ => self.repository.inside(path),
        }
    }

    /// The suite as the files in `export` have it, but with the checkout's paths.
    fn suite_in(&self, export: &Path) -> Suite {
        let mut suite = self.setup.suite.clone();
        if let Some(path) = suite.path.as_deref().and_then(|path| self.inside(path))
            && let Ok(found) = Suite::open(export.join(path))
        {
            suite.definition = found.definition;
        }
        suite
    }

    /// What a commit's own suite means by the solver that is gated, if it has that.
    fn solver_of(&self, suite: &Suite) -> Option<Solver> {
        let choice = self.setup.options.one_solver().ok()?;
        if matches!(choice, Choice::OfSuite) && suite.definition.solver.is_none() {
            return None;
        }
        choice.solver(self.setup.solver_settings(), suite).ok()
    }

    fn recipe(&self, suite: &Suite) -> String {
        let build = self
            .setup
            .build_step(suite)
            .map(|build| (build.line, std::path::absolute(build.folder).ok()));
        format!("{build:?} {:?}", BUILD_VARIABLES.map(env::var_os))
    }

    fn version(&self, commit: Option<&CommitId>) -> String {
        let time = |path| {
            fs::metadata(self.repository.top.join(path)).and_then(|file| file.modified()).ok()
        };
        let times: Vec<_> = self.shared.iter().map(|path| (path, time(path))).collect();
        let day = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() / 86_400;
        format!("{commit:?} {times:?} {day}")
    }
}

fn shared_paths(suite: &Suite, repository: &Repository) -> Result<Vec<PathBuf>> {
    let from_top = |path: &PathBuf| {
        let path = suite.folder().unwrap_or(Path::new("")).join(path);
        ensure!(path.exists(), Input, "the suite shares {}, which is not there", path.display());
        let folder = repository.inside(crate::output::folder_of(&path));
        Ok(folder.zip(path.file_name()).map(|(folder, name)| folder.join(name)))
    };
    suite.definition.shared.iter().filter_map(|path| from_top(path).transpose()).collect()
}

fn environment() -> Environment {
    SHARED_BUILD_FOLDERS
        .into_iter()
        .chain(LOCATION_VARIABLES)
        .map(|name| (name.to_owned(), None))
        .collect()
}
