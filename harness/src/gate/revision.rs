//! The two sides of a comparison with a revision: that revision, and the working tree or a later commit.

use std::ops::RangeInclusive;
use std::path::Path;
use std::rc::Rc;
use std::time::SystemTime;

use super::run::GateRun;
use crate::checkout::{Checkout, Tree, Version};
use crate::error::Result;
use crate::git::{CommitId, Repository};
use crate::quantity::Pair;
use crate::run::Solver;
use crate::words::{counted, some_of};

pub(crate) struct Revision<'a> {
    pub(crate) name: String,
    pub(crate) commit: CommitId,
    pub(crate) checkout: Rc<Checkout<'a>>,
    pub(crate) trees: Pair<Rc<Tree>>,
    /// The span of time in which the working tree's build ran, which is after the base's.
    pub(crate) second_build: Option<RangeInclusive<SystemTime>>,
    pub(crate) code_differs: bool,
}

impl<'a> Revision<'a> {
    /// Builds both sides. `solver` is the working tree's, and is not yet located.
    pub(super) fn build(
        gate: &'a GateRun,
        repository: Repository,
        name: &str,
        commit: CommitId,
        solver: Solver,
    ) -> Result<(Self, Pair<Solver>)> {
        let conclusion = &gate.options.conclusion;
        let outputs = conclusion.outputs.files().map(|(_, path)| path.to_owned()).collect();
        let checkout = Rc::new(Checkout::open(&gate.setup, repository, solver, outputs)?);
        // The base is built first, so that what a build installs is left as the working tree's.
        // The slots' names have one length: a program's speed can depend on the size of its environment.
        let base = checkout.build(Version::Commit(&commit, name), "base", None)?;
        let mut change = checkout.build(Version::WorkingTree, "head", Some(&*base.tree))?;
        base.solver.share_form_with(&mut change.solver);
        let trees = Pair { base: base.tree, change: change.tree };

        let records = checkout.repository.inside(&conclusion.records);
        let is_record = |path: &Path| {
            records.as_ref().is_some_and(|folder| path.starts_with(folder))
                && path.extension().is_some_and(|end| end == "csv")
        };
        let code = trees.as_ref().map(|tree| {
            let sources = tree.sources.iter().filter(|(path, _)| !is_record(path));
            sources.map(|(path, source)| (path, &source.content))
        });
        let code_differs = code.base.ne(code.change);
        let revision = Self {
            name: name.to_owned(),
            commit,
            checkout,
            trees,
            second_build: change.build_time,
            code_differs,
        };
        Ok((revision, Pair { base: base.solver, change: change.solver }))
    }

    /// What a reader should know of how the two sides stand in history.
    pub(super) fn remarks(&self) -> Vec<String> {
        let name = &self.name;
        let behind = self.checkout.repository.behind(&self.commit).map(|(count, merge_base)| {
            format!(
                "The working tree is {} behind {name}, and what those gained counts against it here. To judge this branch alone, use the merge base: --against {}",
                counted(count, "commit"),
                &merge_base[..12]
            )
        });
        let same =
            (!self.code_differs).then(|| format!("The working tree has the same code as {name}."));
        let lent: Vec<_> =
            self.trees.base.lent.iter().map(|path| path.display().to_string()).collect();
        let for_it = if self.checkout.has_several_solvers() { " for every solver" } else { "" };
        let lent = (!lent.is_empty()).then(|| {
            format!(
                "{name} has no suite{for_it}, so it was lent the working tree's {}.",
                some_of(&lent)
            )
        });
        [same, lent, behind].into_iter().flatten().collect()
    }
}
