//! The groups of a first suite, before they have thresholds: the user's instances, or generated
//! ones of sizes that suit the solver's speed.

use std::path::PathBuf;

use super::noise::above_reference;
use crate::compare::LEAST_ROUNDS;
use crate::error::{Result, error};
use crate::instance::{Distribution, Problem, ReadOptions};
use crate::quantity::{Percent, Seconds};
use crate::run::{Functions, Solver};
use crate::setup::{Context, Setup};
use crate::suite::{Group, LowerChoice, catalogue, load_target};
use crate::verify::Verdict;
use crate::words::printable;

/// The numbers of cities that are tried. Above the last, the bounds would take longer than most
/// solvers.
const SIZES: [usize; 10] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];
/// A solver that takes a fixed time would climb them all, to sizes that it was never meant for.
const MOST_CITIES_IF_SLOW: usize = 1000;
const FIRST_TIMEOUT: Seconds = Seconds(120.0);
/// A size at which the solver is within this of the best shows few losses. The next one is then
/// worth this many times the usual time.
const NEARLY_OPTIMAL: f64 = 0.05;
const NEARLY_OPTIMAL_FACTOR: f64 = 3.0;
/// The groups that a quick solver gets, and the instances of each.
const GROUPS: usize = 3;
const INSTANCES: u32 = 5;
/// The most of the user's instances that get a group each. More of them make one group together.
const MOST_GROUPS: usize = 6;
/// Up to this many cities, a proof takes about a tenth of a second.
const MOST_PROVEN: usize = 120;

pub(super) struct Draft {
    pub(super) group: Group,
    pub(super) contents: Contents,
}

pub(super) enum Contents {
    Named { paths: Vec<String>, public: Vec<String> },
    Generated { kind: Distribution, cities: usize, seeds: Vec<u32> },
}

impl Draft {
    fn new(name: String, sources: Vec<Vec<Problem>>, contents: Contents) -> Self {
        let group = Group::new(name, Percent(f64::INFINITY), sources);
        let is_published =
            group.fingerprints().all(|content| catalogue::by_fingerprint(content).is_some());
        let is_provable =
            group.problems.iter().all(|problem| problem.instance.cities() <= MOST_PROVEN);
        let lower = (!is_published).then_some(if is_provable {
            LowerChoice::Optimum
        } else {
            LowerChoice::HeldKarp
        });
        Self { group: Group { lower, ..group }, contents }
    }
}

pub(super) fn of_instances(instances: &[PathBuf], context: &Context) -> Result<Vec<Draft>> {
    let mut drafts: Vec<Draft> = Vec::new();
    let size = if instances.len() > MOST_GROUPS { instances.len() } else { 1 };
    for targets in instances.chunks(size) {
        let mut paths = Vec::new();
        let mut public = Vec::new();
        let mut sources = Vec::new();
        for target in targets {
            let word = target.to_string_lossy().into_owned();
            sources.push(load_target(
                target,
                &ReadOptions::default(),
                &context.data,
                &context.monitor,
            )?);
            match (target.exists(), catalogue::by_name(&word)) {
                (true, _) => paths.push(word),
                (false, Some(_)) => public.push(word),
                (false, None) => {
                    return Err(error!(Usage, "{word} is no file and no public instance"));
                }
            }
        }
        let stem = match targets[0].file_stem() {
            Some(stem) if targets[0].exists() => stem,
            _ => targets[0].as_os_str(),
        };
        let mut name =
            if size > 1 { "instances".to_owned() } else { printable(&stem.to_string_lossy()) };
        if drafts.iter().any(|draft| draft.group.name == name) {
            name += &format!("-{}", drafts.len() + 1);
        }
        drafts.push(Draft::new(name, sources, Contents::Named { paths, public }));
    }
    Ok(drafts)
}

/// How the solver does on one generated instance.
#[derive(Clone, Copy)]
struct SizeResult {
    cities: usize,
    seconds: f64,
    deviation: f64,
}

/// Climbs the sizes for as long as the least number of trials fits into half the `budget`.
pub(super) fn of_sizes(setup: &Setup, solver: &Solver, budget: Seconds) -> Result<Vec<Draft>> {
    let monitor = &setup.context.monitor;
    let task = monitor.task("sizing");
    let try_size = |kind: Distribution, cities: usize, timeout: Seconds| {
        task.advance(0.0, format!("{cities} cities"));
        let problem = Problem::generated(kind, cities, 1, 1)?.remove(0);
        let (_, measured) = setup.probe(solver, &problem, timeout, &mut Functions::default())?;
        Ok::<_, crate::error::Error>(measured.answer.map(|tour| {
            let deviation =
                above_reference(setup, &problem, problem.instance.length(&tour).units());
            SizeResult {
                cities,
                seconds: measured.cost.seconds.0,
                deviation: deviation.unwrap_or(0.0),
            }
        }))
    };
    let first_timeout = setup.options.timeout.unwrap_or(FIRST_TIMEOUT);
    let gentle = try_size(Distribution::SmallSquare, SIZES[0], first_timeout)?;
    let gentle = gentle.map_err(|fault| {
        error!(Solver, "on {} cities: {}: {}", SIZES[0], fault.verdict, fault.error)
    })?;
    // The time for ten cities is all start-up, or a solver's fixed time.
    let usual = budget.0 / 2.0 / (2 * LEAST_ROUNDS * GROUPS) as f64;
    let affordable = usual.max(2.0 * gentle.seconds);
    let timeout = Seconds(2.0 + 2.0 * NEARLY_OPTIMAL_FACTOR * affordable);
    let most_cities = if gentle.seconds > usual { MOST_CITIES_IF_SLOW } else { usize::MAX };
    let climb = |kind: Distribution| {
        let (mut reached, mut fault): (Vec<SizeResult>, _) = (Vec::new(), None);
        for cities in SIZES.into_iter().filter(|&cities| cities <= most_cities) {
            let is_too_easy = reached
                .last()
                .is_none_or(|last| last.deviation < NEARLY_OPTIMAL || last.cities < 50);
            match try_size(kind, cities, timeout)? {
                Ok(result)
                    if result.seconds
                        <= affordable * if is_too_easy { NEARLY_OPTIMAL_FACTOR } else { 1.0 } =>
                {
                    reached.push(result)
                }
                Err(found) if found.verdict != Verdict::TimeLimit || reached.is_empty() => {
                    fault = Some(format!("{cities} cities: {}: {}", found.verdict, found.error));
                    break;
                }
                _ => break,
            }
        }
        Ok::<_, crate::error::Error>((kind, reached, fault))
    };
    let (mut kind, mut reached, mut fault) = climb(Distribution::Uniform)?;
    // An overflow shows as a failure, or as tours that are far worse than with small coordinates.
    let is_poor = reached.last().is_some_and(|last| last.deviation > 50.0);
    if fault.is_some() || is_poor || reached.is_empty() {
        let (small_kind, small, small_fault) = climb(Distribution::SmallSquare)?;
        let is_better = reached
            .iter()
            .zip(&small)
            .next_back()
            .is_some_and(|(large, small)| large.deviation > 2.0 * small.deviation + 20.0);
        if small.len() > reached.len() && fault.is_some() || is_better || reached.is_empty() {
            let why = fault.map_or("its tours are far longer".to_owned(), |fault| {
                format!("it fails on {fault}")
            });
            monitor.warn(format!(
                "the suite keeps to coordinates below 1,000; with those up to a million {why}"
            ));
            kind = small_kind;
            reached = small;
            fault = small_fault;
        }
    }
    if let Some(fault) = &fault {
        monitor.warn(format!("the suite stays below {fault}"));
    }

    let largest = *reached.last().unwrap_or(&gentle);
    let mut chosen = vec![(kind, largest.cities)];
    if largest.seconds <= 2.0 * usual {
        chosen.splice(..0, reached.iter().rev().nth(2).map(|smaller| (kind, smaller.cities)));
        // The generator makes a cluster for every hundred cities.
        let takes_clusters = kind == Distribution::Uniform && largest.cities >= 200;
        if takes_clusters && try_size(Distribution::Clustered, largest.cities, timeout)?.is_ok() {
            chosen.push((Distribution::Clustered, largest.cities));
        }
    }
    let draft = |(kind, cities): (Distribution, usize)| {
        let seeds: Vec<_> = (1..=INSTANCES).collect();
        let sources = seeds
            .iter()
            .map(|&seed| Problem::generated(kind, cities, seed, 1))
            .collect::<Result<_>>()?;
        Ok(Draft::new(
            format!("{}-{cities}", kind.name()),
            sources,
            Contents::Generated { kind, cities, seeds },
        ))
    };
    chosen.into_iter().map(draft).collect()
}
