//! The length that stands beside the last tour of a solver that was then stopped.

use tourgate_solver::Tour;

use super::claim::{self, Seen};
use super::form::{AnswerForm, ClaimForm, TourForm};
use super::labels::Label;
use super::logs::without_colour;
use super::output::{OutputFormat, interim_tour, read_output, tour_in};
use super::runs::{claim_in, is_numeric};
use super::{Answer, Fault};
use crate::data_set::DataSet;

/// Verifies the tour on one `line` of the output, counted from 0, and the length beside it.
pub fn read_stopped_output(
    output: &str,
    line: usize,
    format: OutputFormat,
    form: &AnswerForm,
    data_set: &DataSet,
) -> Answer {
    let list = output.lines().nth(line).and_then(|line| tour_in(line, data_set.instance.cities()));
    let unlabelled = form.tour.as_ref().map(|form| TourForm { label: Label::default(), ..*form });
    let of_list = AnswerForm { tour: unlabelled, claim: None };
    let tour = read_output(list.unwrap_or_default(), format, &of_list, &[data_set]).remove(0)?;
    if form.claim != Some(ClaimForm(None)) {
        check_claims(&without_colour(output), line, &tour, data_set)?;
    }
    Ok(tour)
}

/// Checks the lengths that are claimed around the `tour` on this `line`. A length may stand on that
/// line, above it or below it, and the neighbours may belong to other tours. So only the side that
/// the solver uses can be false.
fn check_claims(output: &str, line: usize, tour: &Tour, data_set: &DataSet) -> Result<(), Fault> {
    let lines: Vec<_> = output.lines().map(str::trim).collect();
    let labelled = |line: usize| Some((line + 1, claim_in(lines.get(line)?)?));
    let bare =
        |line: usize| lines.get(line).filter(|text| is_numeric(text)).map(|text| (line + 1, *text));
    let label = lines[line].rsplit_once([':', '=', '#']).map_or("", |parts| parts.0);
    let own = label.split([',', ';', '|']).find_map(|part| {
        let part =
            part.trim().trim_end_matches(|letter: char| letter.is_alphabetic() || letter == ' ');
        Some((line + 1, claim_in(part)?))
    });
    let above = line.checked_sub(1).and_then(labelled);
    let below = labelled(line + 1).or(bare(line + 1));
    let check = |claim, tour: &Tour| claim::check(claim, tour, data_set, Seen::Anything);
    if let Some(claim) = own {
        return check(claim, tour);
    }
    let earlier = line.checked_sub(2).and_then(|earlier| interim_tour(lines[earlier], data_set));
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
