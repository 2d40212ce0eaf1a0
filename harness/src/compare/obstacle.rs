//! What keeps a figure that was measured from saying anything.

use super::figure::Figure;
use super::pairing::{Pairing, Runs};
use crate::margins::Margins;
use crate::quantity::{Pair, Percent};
use crate::score::Score;

/// Until a score is this close to `lower`, the integral is at its cap, and shows no change.
const CAP: Percent = Percent(10.0);

/// Why this figure cannot be compared on these pairs, if it cannot.
pub(super) fn find(figure: Figure, pairing: &Pairing<'_>, margins: &Margins) -> Option<String> {
    match figure {
        Figure::Deviation | Figure::Memory => None,
        Figure::Time => unreached_target(pairing, margins.timed_target()?),
        Figure::PrimalIntegral => of_integral(pairing),
    }
}

fn unreached_target(pairing: &Pairing<'_>, target: Percent) -> Option<String> {
    let reaches = |pair: &&Pair<&Runs<'_>>| {
        pair.both().flat_map(Runs::valid).any(|score| score.seconds_to(target).is_some())
    };
    let pair = pairing.pairs.iter().find(|pair| !reaches(pair))?;
    Some(format!("neither side reaches the target on {}", pair.change.first().instance))
}

fn of_integral(pairing: &Pairing<'_>) -> Option<String> {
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
