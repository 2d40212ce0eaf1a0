//! Building a commit, or the working tree, in a clean tree of its own.

mod ages;
mod clean;
mod redirect;
mod relocate;
mod shared;
mod sources;
mod tree;
mod workspace;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use crate::error::{IoContext, Result};
use crate::git::{CommitId, Repository};
use crate::run::{Choice, Solver};
use crate::setup::{Build, Setup};
use crate::suite::Suite;
use ages::Ages;
use redirect::Redirection;
pub(crate) use tree::Tree;
use workspace::Workspace;

/// A file's time comes from a clock that may lag by this much.
const FILE_CLOCK_TICK: Duration = Duration::from_millis(15);

/// The user's checkout, from which any number of versions of the solver can be built. It is only read.
pub(crate) struct Checkout<'a> {
    setup: &'a Setup,
    pub(crate) repository: Repository,
    /// The working tree's solver, which is not yet located.
    solver: Solver,
    /// What every tree gets from the checkout, as paths from the top.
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
#[derive(Clone)]
pub(crate) struct Built {
    pub(crate) solver: Solver,
    pub(crate) tree: Rc<Tree>,
    /// Whether it is a commit that has the suite, and so its own build and command.
    pub(crate) has_suite: bool,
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
        let shared = shared::paths(&setup.suite, &repository)?;
        let is_built = setup.build_step(&setup.suite).is_some();
        let cache = if is_built { setup.context.data.cache_folder() } else { None };
        let workspace = Workspace::open(&repository, cache)?;
        Ok(Self { setup, repository, solver, shared, outputs, workspace })
    }

    /// Builds a version in the tree called `slot`, in place of whatever was built there before.
    /// `earlier` is the tree of the version that it is compared with, if that is built already.
    ///
    /// A commit has its own build and command if it has the suite, and otherwise the working tree's.
    pub(crate) fn build(
        &self,
        version: Version<'_>,
        slot: &str,
        earlier: Option<&Tree>,
    ) -> Result<Built> {
        let root = self.workspace.folder().join(slot);
        let export = self.workspace.folder().join("export");
        let mut suite = self.setup.suite.clone();
        let mut solver = self.solver.clone();
        let mut has_suite = false;
        let (name, commit, tree, uncommitted) = match version {
            Version::Commit(commit, name) => {
                fs::remove_dir_all(&export).ok();
                let exported = self.repository.export(commit, &export);
                self.setup.context.monitor.check().and(exported)?;
                let mut tree =
                    Tree { root, sources: sources::in_folder(&export), lent: Vec::new() };
                if let Some(own) = self.suite_in(&export) {
                    has_suite = true;
                    suite.definition = own.definition;
                }
                for (key, member) in self.solver.members() {
                    match self.solver_of(&suite, key).filter(|_| has_suite) {
                        Some(own) => *solver.member_mut(key) = own,
                        None if has_suite && key.is_none() => {}
                        None => self.lend_named_files(member, &mut tree),
                    }
                }
                solver = solver.called(&format!("{} at {name}", self.solver.name));
                (name, Some(commit.clone()), tree, Vec::new())
            }
            Version::WorkingTree => {
                let head = self.repository.head()?;
                let edited = head.as_ref().map(|head| self.repository.edited_since(head));
                let mut tree = Tree { root, sources: self.working_sources()?, lent: Vec::new() };
                if let Some(head) = &head {
                    tree.sources.extend(self.sparse_sources(head, &export)?);
                }
                ("the working tree", head, tree, edited.transpose()?.unwrap_or_default())
            }
        };
        let ages = Ages::new(&self.repository, commit.as_ref(), uncommitted)?;
        self.fill(&tree, &ages, earlier).or_cannot(format_args!("copy the files of {name}"))?;
        fs::remove_dir_all(&export).ok();
        if let Some(commit) = &commit {
            self.repository.lend_history(commit, &tree.root)?;
        }
        let mut build_time = None;
        if let Some(build) = self.setup.build_step(&suite)
            && self.setup.needs_build(std::slice::from_ref(&solver))
        {
            build_time = Some(self.run_build(build, &tree, name)?);
        }
        let solver = self.move_into(&tree, &solver, name)?;
        Ok(Built { solver, tree: Rc::new(tree), has_suite, build_time })
    }

    pub(crate) fn has_several_solvers(&self) -> bool {
        self.solver.has_members()
    }

    fn redirection<'t>(&'t self, tree: &'t Tree) -> Redirection<'t> {
        Redirection { top: &self.repository.top, tree }
    }

    /// Empties a tree, and copies its sources and the shared files into it.
    fn fill(&self, tree: &Tree, ages: &Ages, earlier: Option<&Tree>) -> std::io::Result<()> {
        clean::clean(tree)?;
        for (path, source) in &tree.sources {
            let time = ages.time(path, source, earlier.map(|tree| &tree.sources));
            tree::copy(&source.path, path, time, self.redirection(tree))?;
        }
        for path in &self.shared {
            shared::share(path, ages.before_all(), self.redirection(tree))?;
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
        let redirection = self.redirection(tree);
        let line = &redirection.text(build.line);
        Build { line, folder }.run(name, &redirection.environment(), &self.setup.context)?;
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

    /// The suite among the files in `export`, if they have it.
    fn suite_in(&self, export: &Path) -> Option<Suite> {
        Suite::open(export.join(self.inside(self.setup.suite.path.as_deref()?)?)).ok()
    }

    /// What a commit's own suite means by the solver that is gated, or by this `member` of it, if it
    /// has that.
    fn solver_of(&self, suite: &Suite, member: Option<&str>) -> Option<Solver> {
        let choice = match member {
            Some(name) => Choice::Named(name.to_owned()),
            None => self.setup.options.one_solver().ok()?,
        };
        if matches!(choice, Choice::OfSuite) && suite.definition.solver.is_none() {
            return None;
        }
        choice.solver(self.setup.solver_settings(), suite).ok()
    }
}
