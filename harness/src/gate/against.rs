//! A gate that compares the solver with a base: a revision's solver, or another one.

use super::revision::Revision;
use super::run::GateRun;
use super::trials::{self, BASE, CHANGE, GroupTrials};
use super::{Base, isolation, loosening, repeats};
use crate::compare::{Comparison, GroupChange};
use crate::engine::{Budget, Engine};
use crate::error::{Result, bail, ensure};
use crate::git::Repository;
use crate::output::{Finished, Guard};
use crate::quantity::Pair;
use crate::record::{Origin, Outcome, Record};
use crate::report::Report;
use crate::run::{Choice, Functions, Solver};
use crate::score::GroupResult;
use crate::suite::Group;
use crate::words::{counted, some_of};

/// With less of a core than this, a solver has waited for one.
const STARVED_SHARE: f64 = 0.75;

pub(super) fn run(
    gate: &GateRun,
    base: &Base,
    groups: &[Group],
    solver: Solver,
    functions: &mut Functions<'_>,
) -> Result<Finished<Report>> {
    let setup = &gate.setup;
    let guard = Guard::default().reads("a file of the solver", solver.located().files(None));
    let (mut solvers, revision) = sides(gate, base, solver)?;
    let mut budget = Budget::starting_now(gate.options.budget.or(setup.suite.definition.budget));
    let overlap = revision
        .as_ref()
        .map(|revision| isolation::ensure(setup, revision, &mut solvers, groups, &budget));
    let overlap = overlap.transpose()?.flatten();

    let solvers = [solvers.base, solvers.change];
    let commit = revision.as_ref().map_or("", |revision| &revision.commit);
    let first_seed = setup.seeds()?.start;
    let engine =
        Engine::new(setup, groups, &solvers, first_seed..first_seed + 1, gate.storage(commit))?;
    gate.prepare(&engine, guard)?;
    budget.excluding(|| engine.find_lowers())?;
    let results = engine.execute(functions, Some(&budget))?;
    let origin = engine.store().origin_of(&results);
    let base_origin = Origin {
        solver: solvers[BASE].name.clone(),
        settings: solvers[BASE].describe_settings(),
        ..origin.clone()
    };
    let base_origin = match &revision {
        Some(revision) => base_origin.at(&revision.repository, commit)?,
        None => base_origin,
    };
    let origins = Pair { base: (base_origin, BASE), change: (origin, CHANGE) };
    let records = origins
        .map(|(origin, side)| Record::of_solver(origin, &results, &solvers[side].name, groups, 1));

    let draws = gate.options.draws.unwrap_or_else(|| fastrand::u32(1..1_000_000_000));
    let tried = trials::run(
        &engine,
        records.as_ref(),
        &gate.options.conclusion.margins,
        draws,
        &budget,
        functions,
    );
    let tried = tried.inspect_err(|_| engine.advise_resuming())?;
    let changes = tried.iter().map(|group| group.change.clone()).collect();
    let mut comparison =
        Comparison::new(records.as_ref(), changes, &gate.options.conclusion.margins);
    comparison.draws = comparison.groups.iter().any(|group| group.fresh).then_some(draws);
    describe_trials(&mut comparison, &tried, &budget);
    for group in &tried {
        for folder in setup.options.keep.iter() {
            group.keep_worst(folder, gate.monitor());
        }
    }
    let are_all_ties = tried.iter().all(|group| group.trials.are_all_ties());
    comparison.notes.extend(first_failure(&records.base));
    if let Some(revision) = &revision {
        let repeats_itself = |functions: &mut Functions<'_>| {
            let jobs = engine.jobs.iter().filter(|job| job.solver == CHANGE).collect();
            repeats::varies(&engine, jobs, &records.change.groups, functions).map(|varies| !varies)
        };
        let overlap = match overlap {
            // Other lengths from a solver that repeats itself show that the sides do differ.
            Some(overlap) if !overlap.is_certain && !are_all_ties && repeats_itself(functions)? => {
                None
            }
            overlap => overlap,
        };
        revision.trust_builds(overlap.is_none());
        comparison.notes.extend(loosening::of_suite(gate, revision));
        comparison.notes.extend(revision.remarks());
        let answers_none = |record: &Record| record.scores().all(|(_, score)| !score.is_valid());
        if records.as_ref().both().all(answers_none) {
            comparison.notes.push(
                "Both sides run in clean trees, without the files that git ignores. If the solver needs some, list them under `shared` in the suite, or make them with `build`.".to_owned(),
            );
        }
        if let Some(isolation::Overlap { doubt, advice, .. }) = overlap {
            for group in comparison.groups.iter_mut() {
                group.doubt(doubt);
            }
            comparison.notes.push(advice);
        }
    }
    let Pair { base, mut change } = records;
    excuse_busy_machine(&engine, &base, &mut change, &mut comparison, functions)?;
    Ok(gate.deliver(engine, change, Some(comparison)))
}

/// Both solvers, built and ready to run.
fn sides(gate: &GateRun, base: &Base, solver: Solver) -> Result<(Pair<Solver>, Option<Revision>)> {
    let setup = &gate.setup;
    let choice = match base {
        Base::Solver(choice) => choice.clone(),
        Base::Named(name) => {
            let repository = Repository::here()?;
            let commit =
                repository.as_ref().map(|found| found.resolve(name)).transpose()?.flatten();
            match (repository, commit, Choice::guess(name, &setup.suite)) {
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
                    Choice::Command { line, answer: solver.answer_file().map(str::to_owned) }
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
    Ok((
        Pair { change: built.remove(CHANGE).required()?, base: built.remove(BASE).required()? },
        None,
    ))
}

fn describe_trials(comparison: &mut Comparison, tried: &[GroupTrials<'_>], budget: &Budget) {
    let all = counted(tried.iter().map(|group| group.trials.count).sum(), "trial");
    let took = format!("{all}, in {}", budget.spent());
    let repeat = comparison
        .draws
        .map_or(String::new(), |draws| format!(" --draws {draws} repeats their instances."));
    comparison.notes.push(if tried.iter().all(|group| group.is_settled) {
        format!("Both sides ran {took}.{repeat}")
    } else {
        format!("The budget ended after {took}; --budget and --seeds raise it.{repeat}")
    });
    let fixed = tried.iter().filter(|group| group.trials.fixed_instances > 0);
    let fixed: Vec<_> = fixed.map(|group| &group.change.name).collect();
    if !fixed.is_empty() {
        comparison.notes.push(format!(
            "For {}, the verdict is about those instances alone. `fresh = true` in the suite, or --fresh, tries their neighbours.",
            some_of(&fixed)
        ));
    }
}

fn first_failure(base: &Record) -> Option<String> {
    let (_, score) = base.scores().find(|(_, score)| !score.is_valid())?;
    Some(format!(
        "With {}, {}: {}: {}",
        base.origin.solver, score.instance, score.verdict, score.message
    ))
}

/// A solver that watches the clock does less work on a busy machine. If the base suffers alike,
/// and the trials show no loss, a missed threshold is the machine's doing.
fn excuse_busy_machine(
    engine: &Engine<'_>,
    base: &Record,
    change: &mut Record,
    comparison: &mut Comparison,
    functions: &mut Functions<'_>,
) -> Result<()> {
    for (index, GroupChange { outcome, tolerance, remarks, .. }) in
        comparison.groups.iter_mut().enumerate()
    {
        let sides = Pair { base: &base.groups[index], change: &change.groups[index] };
        let Some(deviations) = sides.map(GroupResult::deviation).transpose() else { continue };
        let threshold = sides.change.threshold;
        let both_miss =
            deviations.change > threshold && deviations.base.0 + tolerance.0 > threshold.0;
        let scores = || sides.both().flat_map(|side| &side.results);
        let cpu: Option<f64> = scores().map(|score| Some(score.cpu_seconds?.0)).sum();
        let share = cpu.map_or(1.0, |cpu| cpu / scores().map(|score| score.seconds.0).sum::<f64>());
        if !both_miss || share >= STARVED_SHARE || *outcome >= Outcome::Inconclusive {
            continue;
        }
        let jobs =
            engine.jobs.iter().filter(|job| job.solver == CHANGE && job.group == index).collect();
        if engine.solvers[CHANGE].settings.time_limit.is_some()
            || repeats::varies(engine, jobs, &change.groups, functions)?
        {
            change.groups[index].is_excused = true;
            remarks.push(format!(
                "its threshold is not held: the solver watches the clock, both sides got {:.0}% of a core, and the base reached {}",
                100.0 * share,
                deviations.base
            ));
        }
    }
    Ok(())
}
