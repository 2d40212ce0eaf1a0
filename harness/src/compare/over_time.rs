//! Gating how soon a solver gets there. Each figure takes the place of the time or of the length,
//! and is then compared as they are.

use std::collections::{HashMap, HashSet};

use super::Comparison;
use crate::instance::Fingerprint;
use crate::quantity::{Distance, Percent, Seconds};
use crate::record::Outcome;
use crate::score::{GroupResult, Score};

/// A run that misses the target counts as so many times the longest run on its instance.
const MISS_FACTOR: f64 = 10.0;

type Sides<'a> = [&'a [GroupResult]; 2];

fn scores(groups: &[GroupResult]) -> impl Iterator<Item = &Score> {
    groups.iter().flat_map(|group| &group.results).filter(|score| score.is_valid())
}

fn judge_changed(
    sides: Sides<'_>,
    change: impl Fn(&mut Score),
    judge: impl Fn(Sides<'_>) -> Comparison,
) -> Comparison {
    let mut changed = sides.map(<[GroupResult]>::to_vec);
    let all = changed.iter_mut().flatten().flat_map(|group| &mut group.results);
    all.filter(|score| score.is_valid()).for_each(change);
    judge([&changed[0], &changed[1]])
}

fn note_unverified(comparison: &mut Comparison, sides: Sides<'_>) {
    let note =
        "The lengths before the answer are from the solver's log, and unverified.".to_owned();
    if sides.into_iter().flat_map(scores).any(Score::has_unverified_trace)
        && !comparison.notes.contains(&note)
    {
        comparison.notes.push(note);
    }
}

pub(super) fn judge_by_target(
    sides: Sides<'_>,
    target: Percent,
    judge: impl Fn(Sides<'_>) -> Comparison,
) -> Comparison {
    let mut longest: HashMap<&Fingerprint, f64> = HashMap::new();
    for score in sides.into_iter().flat_map(scores) {
        let time = longest.entry(&score.fingerprint).or_default();
        *time = time.max(score.seconds.0).max(score.time_limit.unwrap_or_default().0);
    }
    let to_target = |score: &mut Score| {
        score.seconds =
            score.seconds_to(target).unwrap_or(Seconds(MISS_FACTOR * longest[&score.fingerprint]));
    };
    let mut comparison = judge_changed(sides, to_target, judge);
    let reaches = |score: &&Score| score.seconds_to(target).is_some();
    let reached: HashSet<&Fingerprint> =
        sides.into_iter().flat_map(scores).filter(reaches).map(|it| &it.fingerprint).collect();
    for (group, change) in sides[1].iter().zip(&mut comparison.groups) {
        if let Some(score) = group.results.iter().find(|it| !reached.contains(&it.fingerprint)) {
            change.doubt(format!("neither side reaches the target on {}", score.instance));
        }
    }
    comparison.notes.push(format!("The times are those to a deviation of {}%.", target.0));
    note_unverified(&mut comparison, sides);
    comparison
}

pub(super) fn add_integral(
    comparison: &mut Comparison,
    sides: Sides<'_>,
    judge: impl Fn(Sides<'_>) -> Comparison,
) {
    let terms = |score: &Score| (score.time_limit, score.lower);
    let base: HashMap<&Fingerprint, _> =
        scores(sides[0]).map(|it| (&it.fingerprint, terms(it))).collect();
    let as_length = |score: &mut Score| {
        let lower = base.get(&score.fingerprint).map_or(score.lower, |it| it.1).value();
        let integral = score.time_limit.and_then(|limit| score.primal_integral(lower, limit));
        score.length = Some(Distance::Real(lower * (1.0 + integral.unwrap_or_default().0 / 100.0)));
    };
    let integrals = judge_changed(sides, as_length, judge).groups;
    let is_loose = |group: &GroupResult| {
        let mut both = sides
            .into_iter()
            .flatten()
            .filter(|it| it.name == group.name)
            .flat_map(|it| &it.results);
        both.any(|score| score.lower_kind.is_loose())
    };
    let lacks_limit = |it: &Score| {
        it.time_limit.is_none_or(|it| it.0 == 0.0)
            || base.get(&it.fingerprint).is_some_and(|base| base.0 != it.time_limit)
    };
    // Until a tour is within a tenth of `lower`, the integral is at its cap, and shows no change.
    let is_below_cap = |score: &&Score| {
        score
            .seconds_to(Percent(10.0))
            .zip(score.time_limit)
            .is_some_and(|(time, limit)| time < limit)
    };
    let measured: HashSet<&Fingerprint> =
        sides.into_iter().flat_map(scores).filter(is_below_cap).map(|it| &it.fingerprint).collect();
    for ((group, change), integral) in sides[1].iter().zip(&mut comparison.groups).zip(integrals) {
        let Some(rise) = integral.measured.map(|it| it.change) else { continue };
        if group.results.iter().any(lacks_limit) {
            change.doubt("the primal integral needs the same --time-limit on both sides");
        } else if is_loose(group) {
            change.doubt("the primal integral needs a close lower, such as --lower held-karp");
        } else if let Some(score) =
            group.results.iter().find(|it| !measured.contains(&it.fingerprint))
        {
            change.doubt(format!(
                "the primal integral is at its cap on both sides for {}",
                score.instance
            ));
        } else {
            let (name, tolerance) = (&group.name, integral.tolerance.0);
            change.integral_change = Some(rise);
            match integral.outcome {
                Outcome::Regressed if rise.0 > tolerance => change.regress(format!(
                    "the primal integral rose by {:.3} points, over the tolerance of {tolerance}",
                    rise.0
                )),
                Outcome::Inconclusive if integral.is_open => change.lack_seeds(
                    "a rise of the primal integral is not ruled out".to_owned(),
                    integral.seeds_needed,
                ),
                _ => comparison
                    .notes
                    .push(format!("{name}: the primal integral changed by {:+.3} points.", rise.0)),
            }
        }
    }
    note_unverified(comparison, sides);
}
