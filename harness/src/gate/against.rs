//! The working tree's solver and a revision's, in turns, for as many seeds as a verdict needs.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::Instant;

use super::revision::Revision;
use super::{Gate, loosening};
use crate::compare::{Comparison, Design};
use crate::engine::{Engine, try_on};
use crate::error::{IoContext, Result};
use crate::instance::{Distribution, Problem};
use crate::monitor::Event;
use crate::quantity::Seconds;
use crate::record::{Chosen, Origin, Outcome, ProgramFiles, Run};
use crate::report::views;
use crate::run::{Job, plan};
use crate::score::{GroupResult, Score};
use crate::suite::Group;
use crate::words::counted;

pub(super) const MOST_SEEDS: u16 = 100;
const BUDGET: Seconds = Seconds(600.0);

/// One side's scores so far: for each group and problem, those of each seed.
type Side = Vec<Vec<Vec<Score>>>;

/// The engine's first solver is the working tree's, and its second the revision's.
pub(super) fn run(
    gate: &Gate,
    engine: &Engine<'_>,
    revision: &Revision,
    origin: Origin,
    seeds: Range<u64>,
) -> Result<(Run, Comparison)> {
    let (groups, monitor) = (engine.groups, gate.monitor());
    let code_differs =
        !revision.repository.edits(&revision.commit, &gate.judge.records)?.is_empty();
    let is_one_program = code_differs && runs_without_the_tree(gate, engine)?;
    let base_origin = origin.at(&revision.repository, &revision.commit)?;
    let turns = plan(engine.solvers, groups, 0..1)?;
    engine.find_lowers(&turns)?;

    let (start, budget) = (Instant::now(), gate.budget.unwrap_or(BUDGET));
    let task = monitor.task("comparing");
    let blank: Side = groups.iter().map(|group| vec![Vec::new(); group.problems.len()]).collect();
    let mut sides = [blank.clone(), blank];
    let mut open: BTreeSet<usize> = (0..groups.len()).collect();
    let mut round = 0;
    let (run, base, mut comparison) = loop {
        let jobs = in_balanced_order(&turns, &open, seeds.start + round);
        round += 1;
        let detail = format!("seed {round}, {} open", counted(open.len(), "file"));
        let spent = |rounds: u64| {
            (rounds as f64 / (seeds.end - seeds.start) as f64)
                .max(start.elapsed().as_secs_f64() / budget.0)
        };
        let scores =
            engine.run(&jobs, None, &mut |_, _| task.advance(spent(round - 1), &detail))?;
        for (job, scores) in jobs.iter().zip(scores) {
            let problems = &mut sides[job.solver][job.group][job.problems.clone()];
            problems.iter_mut().zip(scores).for_each(|(problem, score)| problem.push(score));
        }
        let run = Run::whole(origin.clone(), results(groups, &sides[0]));
        let base = Chosen::just(Run::whole(base_origin.clone(), results(groups, &sides[1])), None);
        let comparison = Comparison::of(&base, &run, &gate.judge.margins, Design::Sequential);
        for settled in open.extract_if(.., |&group| !comparison.groups[group].is_open) {
            let group = &comparison.groups[settled];
            let (outcome, seeds) =
                (views::changes::outcome(group.outcome), counted(round as usize, "seed"));
            monitor
                .tell(Event::Interim(&format!("{}: {} after {seeds}", group.name, outcome.words)));
        }
        if open.is_empty() || spent(round) >= 1.0 {
            break (run, base.run, comparison);
        }
    };

    let took =
        format!("{}, in {}", counted(round as usize, "seed"), Seconds::from(start.elapsed()));
    comparison.notes.push(match open.is_empty() {
        true => format!("Both sides ran in turns with up to {took}."),
        false => format!("The budget ended after {took}; --seeds and --budget raise it."),
    });
    comparison.notes.extend(first_failure(&base, &revision.name));
    comparison.notes.extend(loosening::of_suite(gate, revision));
    if is_one_program {
        let names = groups.iter().map(|group| group.name.clone()).collect();
        comparison.doubt(&names, "both sides ran the same installed program");
        comparison.notes.push(format!(
            "The code differs from {}, but `{}` also runs without it. Name the solver by a path in the checkout.",
            revision.name, engine.solvers[0].definition
        ));
    } else if !code_differs {
        comparison.notes.push(format!("The working tree has the same code as {}.", revision.name));
    } else if comparison.outcome() < Outcome::Regressed
        && looks_like_one_program(gate, engine, &run, &base)
    {
        comparison.notes.push(
            "The code differs, but the command's own files and all lengths are the same on both sides. If the solver has changed, both may have run the same installed program.".to_owned(),
        );
    }
    Ok((run, comparison))
}

/// Each side goes first on every other instance, and on each instance with every other seed.
fn in_balanced_order(turns: &[Job], open: &BTreeSet<usize>, seed: u64) -> Vec<Job> {
    let pairs = (0..).zip(turns.chunks_exact(2)).filter(|(_, pair)| open.contains(&pair[0].group));
    let ordered = pairs.flat_map(|(place, pair): (u64, &[Job])| {
        let first = ((place ^ seed) & 1) as usize;
        [&pair[first], &pair[1 - first]]
    });
    ordered.map(|job| Job { seed, ..job.clone() }).collect()
}

fn results(groups: &[Group], side: &Side) -> Vec<GroupResult> {
    let result = |(group, problems): (&Group, &Vec<Vec<Score>>)| {
        let (results, &Group { threshold, tolerance, .. }) = (problems.concat(), group);
        GroupResult {
            name: group.name.clone(),
            threshold,
            tolerance,
            expected: results.len(),
            results,
        }
    };
    groups.iter().zip(side).map(result).collect()
}

fn first_failure(base: &Run, name: &str) -> Option<String> {
    let (_, score) = base.scores().find(|(_, score)| !score.is_valid())?;
    Some(format!("At {name}, {}: {}: {}", score.instance, score.verdict, score.message))
}

/// A command that is the same on both sides, and answers from an empty folder, uses neither tree.
fn runs_without_the_tree(gate: &Gate, engine: &Engine<'_>) -> Result<bool> {
    let [own, base] = [0, 1].map(|side| &engine.solvers[side]);
    if (&own.program, &own.arguments) != (&base.program, &base.arguments) {
        return Ok(false);
    }
    let empty = crate::platform::scratch_folder().or_cannot("make a temporary folder")?;
    let mut solver = own.clone();
    solver.working_folder = Some(empty.path().to_owned());
    let problem = Problem::generated(Distribution::Uniform, 20, 1, 1)?.remove(0);
    Ok(try_on(&solver, problem, engine.limits(own, 1).timeout, &gate.context)?.is_valid())
}

fn looks_like_one_program(gate: &Gate, engine: &Engine<'_>, run: &Run, base: &Run) -> bool {
    let helper = gate.context.host.helper();
    let [own_files, base_files] =
        [0, 1].map(|it| ProgramFiles::of(&engine.solvers[it].files(helper.as_deref())));
    let lengths = |run: &Run| Vec::from_iter(run.scores().map(|(_, score)| score.length));
    own_files == base_files && lengths(run) == lengths(base)
}
