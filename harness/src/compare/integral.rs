//! Holding the primal integral to the tolerance.

use super::evidence::Evidence;
use super::figure::Figure;
use super::group_change::GroupChange;
use super::pairing::{Pairing, Runs};
use crate::quantity::{Pair, Percent};
use crate::record::Outcome;
use crate::score::Score;

/// Until a tour is this close to `lower`, the integral is at its cap, and shows no change.
const CAP: Percent = Percent(10.0);

pub(super) fn judge(change: &mut GroupChange, evidence: &Evidence<'_>, error: f64) {
    if let Some(doubt) = obstacle(&evidence.pairing) {
        return change.doubt(doubt);
    }
    let tolerance = change.tolerance;
    let Some(finding) = evidence.find(Figure::PrimalIntegral, tolerance, error) else { return };
    let rise = finding.estimate.change;
    change.integral_change = Some(Percent(rise));
    match finding.outcome(tolerance) {
        Outcome::Regressed => change.regress(format!(
            "the primal integral rose by {rise:.3} points, over the tolerance of {}",
            tolerance.0
        )),
        Outcome::Inconclusive => change.lack_seeds(
            "a rise of the primal integral is not ruled out".to_owned(),
            finding.seeds_needed(tolerance),
        ),
        _ => change.remarks.push(format!("the primal integral changed by {rise:+.3} points")),
    }
}

/// Why the integrals of these pairs cannot be compared.
fn obstacle(pairing: &Pairing<'_>) -> Option<String> {
    let firsts = || pairing.pairs.iter().map(|pair| pair.map(Runs::first));
    let lacks_limit = |Pair { base, change }: Pair<&Score>| {
        change.time_limit.is_none_or(|limit| limit.0 == 0.0) || base.time_limit != change.time_limit
    };
    if firsts().any(lacks_limit) {
        return Some("the primal integral needs the same --time-limit on both sides".to_owned());
    } else if firsts().flat_map(Pair::both).any(|score| score.lower_kind.is_loose()) {
        return Some(
            "the primal integral needs a close lower, such as --lower held-karp".to_owned(),
        );
    }
    let is_below_cap = |score: &Score| {
        score.seconds_to(CAP).zip(score.time_limit).is_some_and(|(time, limit)| time < limit)
    };
    let capped =
        pairing.pairs.iter().find(|pair| !pair.both().flat_map(Runs::valid).any(is_below_cap))?;
    Some(format!(
        "the primal integral is at its cap on both sides for {}",
        capped.change.first().instance
    ))
}
