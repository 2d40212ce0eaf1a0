//! What `--against` names: a revision, or another solver.

use super::Base;
use super::revision::Revision;
use super::run::GateRun;
use crate::error::{Result, bail, ensure};
use crate::git::Repository;
use crate::quantity::Pair;
use crate::run::{Choice, Solver};

/// Builds both solvers, so that they are ready to run.
pub(super) fn build<'a>(
    gate: &'a GateRun,
    base: &Base,
    solver: Solver,
) -> Result<(Pair<Solver>, Option<Revision<'a>>)> {
    let setup = &gate.setup;
    let choice = match base {
        Base::Solver(choice) => choice.clone(),
        Base::Named(name) => {
            let guess = Choice::guess(name, &setup.suite);
            let repository = match Repository::here() {
                // A program needs no git, which may refuse a checkout that another user owns.
                Err(_) if matches!(guess, Some(Choice::Command { .. } | Choice::Python(_))) => None,
                found => found?,
            };
            let commit =
                repository.as_ref().map(|found| found.resolve(name)).transpose()?.flatten();
            match (repository, commit, guess) {
                (Some(repository), Some(commit), _) => {
                    ensure!(
                        !solver.is_function(),
                        Usage,
                        "a function in this process cannot be run at another revision"
                    );
                    let is_in_process =
                        solver.algorithm().is_some() && setup.context.host.helper().is_none();
                    ensure!(
                        !is_in_process,
                        Usage,
                        "a built-in solver is the same at every revision"
                    );
                    let (revision, solvers) =
                        Revision::build(gate, repository, name, commit, solver)?;
                    return Ok((solvers, Some(revision)));
                }
                (.., Some(Choice::Command { line, .. })) => {
                    Choice::Command { line, answer: solver.answering() }
                }
                (.., Some(choice)) => choice,
                (None, ..) => {
                    bail!(Usage, "--against {name} needs a git checkout, since it names no solver")
                }
                (Some(repository), ..) => {
                    let hint = if repository.is_shallow() {
                        "; this clone is shallow, so fetch it"
                    } else {
                        ""
                    };
                    bail!(Usage, "{name} is no git revision here, and no solver{hint}")
                }
            }
        }
    };
    let mut base = choice.solver(setup.solver_settings(), &setup.suite)?;
    if base.name == solver.name {
        base.name += " (the base)";
    }
    let mut built = setup.build_here(vec![base, solver])?;
    Ok((Pair { change: built.remove(1).required()?, base: built.remove(0).required()? }, None))
}
