//! The kinds and sizes of generated instances that suit a solver.

use std::collections::BTreeMap;

use super::Allowance;
use super::drafts::{self, Draft};
use super::noise::above_reference;
use crate::error::{Result, error};
use crate::instance::{Distribution, MIXED, Problem};
use crate::margins::DEFAULT_MIN_TRIALS;
use crate::monitor::Task;
use crate::quantity::{Seconds, mean};
use crate::run::{Functions, Solver};
use crate::setup::Setup;
use crate::suite::StressLimits;
use crate::verify::{Fault, Verdict};

/// The numbers of cities that are tried. Above the last, the bounds would take longer than most
/// solvers.
const SIZES: [usize; 10] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];
/// A solver that takes a fixed time would climb them all, to sizes that it was never meant for.
const MOST_CITIES_IF_SLOW: usize = 1000;
/// A call that takes this share of the budget is so slow that the climb leaves sizes out.
const SLOW_SHARE: f64 = 0.025;
const SLOW_STRIDE: usize = 3;
const FIRST_TIMEOUT: Seconds = Seconds(120.0);
/// A size below this, or at which the solver is within this percent of the best, shows few losses.
const LEAST_TELLING_CITIES: usize = 50;
const NEARLY_OPTIMAL: f64 = 0.05;
/// The size after such a one is worth this many times the usual time.
const NEARLY_OPTIMAL_FACTOR: f64 = 3.0;
/// A size that does show losses is worth this long, if no quicker one does.
const MOST_SECONDS_TO_TELL: f64 = 5.0;
/// Few solvers are exact from this size on, so a loss shows there even if all tours are optimal now.
const LEAST_HARD_CITIES: usize = 100;
/// A solver with a fixed time is this much slower on some calls than on others.
const FIXED_TIME_SLACK: f64 = 1.5;
/// The groups that a quick solver gets.
const GROUPS: usize = 3;
/// A solver is quick up to this many times the usual time of a call.
const QUICK_FACTOR: f64 = 2.0;
/// On fewer cities, `clustered` has only one cluster.
const LEAST_MIXED_CITIES: usize = 200;
/// Structure shows on this many cities, and the bounds of more would take long.
const MOST_STRUCTURED_CITIES: usize = 500;
/// A family may take this many times as long as uniform points.
const FAMILY_FACTOR: f64 = 5.0;
/// This many families are tried even after that share of the budget.
const LEAST_FAMILIES: usize = 3;
const MOST_SHARE_FOR_SIZING: f64 = 0.4;
const LARGEST_SMALL_COORDINATE: f64 = 999.0;

pub(super) struct Sizes {
    pub(super) drafts: Vec<Draft>,
    /// The kinds of instance that those lack, in words.
    pub(super) uncovered: Vec<String>,
    /// The longest call at their sizes.
    pub(super) longest: Seconds,
    /// What the solver was found not to handle.
    pub(super) limits: StressLimits,
}

/// How the solver does on one generated instance.
#[derive(Clone, Copy)]
struct SizeResult {
    cities: usize,
    seconds: f64,
    deviation: f64,
}

impl SizeResult {
    fn shows_losses(&self) -> bool {
        self.cities >= LEAST_TELLING_CITIES && self.deviation >= NEARLY_OPTIMAL
    }
}

/// The sizes of one kind that the solver has answered in time, and the failure that ended them.
struct Climb {
    kind: Distribution,
    reached: Vec<SizeResult>,
    fault: Option<String>,
}

struct Sizer<'a> {
    setup: &'a Setup,
    solver: &'a Solver,
    allowance: Allowance,
    task: Task<'a>,
}

/// Climbs the sizes for as long as the least number of trials fits into half the budget.
pub(super) fn choose(setup: &Setup, solver: &Solver, allowance: Allowance) -> Result<Sizes> {
    let monitor = &setup.context.monitor;
    let sizer = Sizer { setup, solver, allowance, task: monitor.task("sizing") };
    let mut limits = StressLimits::default();
    let mut climb = sizer.climb(Distribution::Uniform)?;
    // An overflow shows as a failure, or as tours that are far worse than with small coordinates.
    let is_poor = climb.reached.last().is_some_and(|last| last.deviation > 50.0);
    if climb.fault.is_some() || is_poor {
        let small = sizer.climb(Distribution::SmallSquare)?;
        let mut pairs = climb.reached.iter().zip(&small.reached);
        let is_better = pairs
            .next_back()
            .is_some_and(|(large, small)| large.deviation > 2.0 * small.deviation + 20.0);
        if is_better || (small.reached.len() > climb.reached.len() && climb.fault.is_some()) {
            let why = match &climb.fault {
                Some(fault) => format!("it fails on {fault}"),
                None => "its tours are far longer".to_owned(),
            };
            monitor.warn(format!(
                "the suite keeps to coordinates below 1,000; with those up to a million {why}"
            ));
            limits.min_coordinate = Some(0.0);
            limits.max_coordinate = Some(LARGEST_SMALL_COORDINATE);
            climb = small;
        }
    }
    let Climb { kind, reached, fault } = climb;
    let largest = *reached
        .last()
        .ok_or_else(|| error!(Solver, "on {}", fault.as_deref().unwrap_or_default()))?;
    if let Some(fault) = &fault {
        monitor.warn(format!("the suite stays below {fault}"));
        limits.max_cities = Some(largest.cities);
    }
    if largest.deviation < NEARLY_OPTIMAL && largest.cities < LEAST_HARD_CITIES {
        monitor.warn(format!(
            "the solver is optimal on {} cities, and cannot be tried on more in time; a loss that shows only on more cities will pass",
            largest.cities
        ));
    }

    let smaller = reached
        .iter()
        .rev()
        .nth(2)
        .map(|smaller| smaller.cities)
        .filter(|&cities| cities > SIZES[0]);
    let is_quick = largest.seconds <= QUICK_FACTOR * sizer.usual_seconds();
    let mut sizes = Sizes {
        drafts: Vec::new(),
        limits,
        uncovered: Vec::new(),
        longest: Seconds(largest.seconds),
    };
    let alone =
        |kind: Distribution, cities: usize| drafts::generated(&[kind], cities, drafts::INSTANCES);
    if kind == Distribution::SmallSquare {
        sizes
            .drafts
            .extend(smaller.filter(|_| is_quick).map(|cities| alone(kind, cities)).transpose()?);
        sizes.drafts.push(alone(kind, largest.cities)?);
        sizes.uncovered.push("structured instances, which have large coordinates".to_owned());
    } else {
        let moderate = *reached
            .iter()
            .rfind(|result| result.cities <= MOST_STRUCTURED_CITIES)
            .unwrap_or(&largest);
        let Families { working, are_all_taken } = sizer.try_families(moderate, &mut sizes)?;
        let kinds: Vec<_> = working.keys().copied().collect();
        // The mixed group comes first. Boards show most losses that uniform points hide, and one trial
        // in eight would dilute those, so they come next.
        let mut room = QUICK_FACTOR * GROUPS as f64 * sizer.usual_seconds()
            - mean(&working.values().copied().collect::<Vec<_>>());
        for family in [Distribution::Board, Distribution::Uniform] {
            if let Some(&seconds) =
                working.get(&family).filter(|&&seconds| seconds <= room && kinds.len() > 1)
            {
                room -= seconds;
                let size = if family == kind { largest } else { moderate };
                sizes.drafts.insert(0, alone(family, size.cities)?);
            }
        }
        let cities = smaller
            .filter(|&cities| is_quick && cities >= LEAST_MIXED_CITIES)
            .map_or(moderate.cities, |cities| cities.min(moderate.cities));
        sizes.drafts.push(match kinds[..] {
            _ if are_all_taken => {
                drafts::generated(&[Distribution::Mixed], cities, kinds.len() as u32)?
            }
            [only] => alone(only, cities)?,
            _ => drafts::generated(&kinds, cities, 1)?,
        });
    }
    sizes.uncovered.push("one-way distances".to_owned());
    Ok(sizes)
}

/// The families of `mixed` that the solver was seen to handle.
struct Families {
    /// The seconds of a call on each.
    working: BTreeMap<Distribution, f64>,
    /// Whether it has failed on none. A slow solver is not tried on all.
    are_all_taken: bool,
}

impl Sizer<'_> {
    /// The time of a call with which the least number of trials fits into half the budget.
    fn usual_seconds(&self) -> f64 {
        self.allowance.budget.0 / 2.0 / (2 * DEFAULT_MIN_TRIALS * GROUPS) as f64
    }

    fn try_size(
        &self,
        kind: Distribution,
        cities: usize,
        timeout: Seconds,
    ) -> Result<Result<SizeResult, Fault>> {
        self.task.advance(0.0, format!("{cities} cities"));
        let problem = Problem::generated(kind, cities, 1, 1)?.remove(0);
        let (_, measured) =
            self.setup.probe(self.solver, &problem, timeout, &mut Functions::default())?;
        Ok(measured.answer.map(|tour| {
            let deviation =
                above_reference(self.setup, &problem, problem.instance.length(&tour).units());
            SizeResult {
                cities,
                seconds: measured.cost.seconds.0,
                deviation: deviation.unwrap_or(0.0),
            }
        }))
    }

    /// Tries each family of `mixed` at the size of the `uniform` result, and notes those that fail.
    fn try_families(&self, uniform: SizeResult, sizes: &mut Sizes) -> Result<Families> {
        let mut families = Families { working: BTreeMap::new(), are_all_taken: true };
        let timeout = Seconds(MOST_SECONDS_TO_TELL + FAMILY_FACTOR * uniform.seconds);
        for (tried, family) in MIXED.into_iter().enumerate() {
            if tried >= LEAST_FAMILIES && self.allowance.share_spent() > MOST_SHARE_FOR_SIZING {
                break;
            }
            let result = if family == Distribution::Uniform {
                Ok(uniform)
            } else {
                self.try_size(family, uniform.cities, timeout)?
            };
            match result {
                Ok(result) => {
                    sizes.longest.0 = sizes.longest.0.max(result.seconds);
                    families.working.insert(family, result.seconds);
                }
                Err(Fault { verdict, error }) => {
                    let name = family.name();
                    let monitor = &self.setup.context.monitor;
                    monitor.warn(format!(
                        "the suite leaves out {name} instances; on {name}-{}-1: {verdict}: {error}",
                        uniform.cities
                    ));
                    sizes.uncovered.push(format!("{name} instances"));
                    families.are_all_taken = false;
                }
            }
        }
        Ok(families)
    }

    fn climb(&self, kind: Distribution) -> Result<Climb> {
        let mut climb = Climb { kind, reached: Vec::new(), fault: None };
        // How many of the sizes that were reached are quick enough without further reason.
        let mut affordable_sizes = 0;
        let mut affordable = self.usual_seconds();
        let mut timeout = self.setup.options.timeout.unwrap_or(FIRST_TIMEOUT);
        let mut place = 0;
        while let Some(&cities) = SIZES.get(place) {
            let result = match self.try_size(kind, cities, timeout)? {
                Ok(result) => result,
                Err(fault) => {
                    if fault.verdict != Verdict::TimeLimit || climb.reached.is_empty() {
                        climb.fault =
                            Some(format!("{cities} cities: {}: {}", fault.verdict, fault.error));
                    }
                    break;
                }
            };
            let last = climb.reached.last().copied();
            let is_needed = last.is_none_or(|last| !last.shows_losses());
            let factor = if is_needed { NEARLY_OPTIMAL_FACTOR } else { 1.0 };
            let is_as_quick =
                last.is_some_and(|last| result.seconds <= FIXED_TIME_SLACK * last.seconds);
            if last.is_none() {
                // The time for ten cities is all start-up, or a solver's fixed time.
                affordable = affordable.max(2.0 * result.seconds);
            }
            if result.seconds <= factor * affordable && affordable_sizes == climb.reached.len() {
                affordable_sizes += 1;
            } else if !is_needed
                || !(is_as_quick || last.is_some_and(|last| last.cities < LEAST_HARD_CITIES))
            {
                break;
            }
            climb.reached.push(result);
            timeout = Seconds(MOST_SECONDS_TO_TELL.max(2.0 * NEARLY_OPTIMAL_FACTOR * affordable));
            if result.shows_losses() {
                timeout = Seconds(2.0 + 2.0 * affordable);
            }
            let is_slow = result.seconds > self.usual_seconds();
            let is_enough = result.cities >= LEAST_HARD_CITIES
                && (self.allowance.share_spent() > MOST_SHARE_FOR_SIZING
                    || (affordable_sizes < climb.reached.len() && result.shows_losses()));
            if is_enough || (is_slow && cities >= MOST_CITIES_IF_SLOW) {
                break;
            }
            let leaves_sizes_out = result.seconds > SLOW_SHARE * self.allowance.budget.0
                && (is_as_quick || last.is_none());
            let last_place = SIZES.partition_point(|&size| size < MOST_CITIES_IF_SLOW);
            place =
                if leaves_sizes_out { (place + SLOW_STRIDE).min(last_place) } else { place + 1 };
        }
        // A slow size was tried only in the hope that losses show there.
        let was_worth_it =
            |last: &SizeResult| last.shows_losses() || last.cities >= LEAST_HARD_CITIES;
        if let Some(last) = climb.reached.get(affordable_sizes..).and_then(<[_]>::last) {
            if was_worth_it(last) {
                self.setup.context.monitor.note(format!(
                    "the suite goes up to {} cities, although a run takes {} there; on fewer, a loss would hardly show",
                    last.cities,
                    Seconds(last.seconds)
                ));
            } else {
                climb.reached.truncate(affordable_sizes);
            }
        }
        Ok(climb)
    }
}
