//! The length that stands beside the last tour of a solver that was then stopped.

use tourgate_solver::Tour;

use super::claim::{self, Seen};
use super::transcript::{claim_in, is_numeric};
use super::{Fault, interim_tour};
use crate::instance::Problem;

/// `line`, counted from 0, holds the `tour`. A length may stand on that line, above it or below it,
/// and the neighbours may belong to other tours. So only the side that the solver uses can be false.
pub(super) fn check_claims(
    output: &str,
    line: usize,
    tour: &Tour,
    problem: &Problem,
) -> Result<(), Fault> {
    let lines: Vec<_> = output.lines().map(str::trim).collect();
    let labelled = |line: usize| Some((line + 1, claim_in(lines.get(line)?)?.1));
    let bare =
        |line: usize| lines.get(line).filter(|text| is_numeric(text)).map(|text| (line + 1, *text));
    let label = lines[line].rsplit_once([':', '=', '#']).map_or("", |parts| parts.0);
    let own = label.split([',', ';', '|']).find_map(|part| {
        let part =
            part.trim().trim_end_matches(|letter: char| letter.is_alphabetic() || letter == ' ');
        Some((line + 1, claim_in(part)?.1))
    });
    let above = line.checked_sub(1).and_then(labelled);
    let below = labelled(line + 1).or(bare(line + 1));
    let check = |claim, tour: &Tour| claim::check(claim, tour, problem, Seen::Anything);
    if let Some(claim) = own {
        return check(claim, tour);
    }
    let earlier = line.checked_sub(2).and_then(|earlier| interim_tour(lines[earlier], problem));
    let above = above
        .filter(|&claim| earlier.as_ref().is_none_or(|earlier| check(claim, earlier).is_err()));
    let checks: Vec<_> =
        [below, above].into_iter().flatten().map(|claim| check(claim, tour)).collect();
    if checks.iter().any(Result::is_ok) {
        Ok(())
    } else {
        checks.into_iter().next().unwrap_or(Ok(()))
    }
}
