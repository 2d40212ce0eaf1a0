//! From one group's evidence to its outcome.

use super::evidence::{Evidence, Finding};
use super::figure::Figure;
use super::group_change::{Change, GroupChange};
use super::pairing::{Mover, Pairing};
use super::statistics::Test;
use super::trials::{LEAST_ROUNDS, Trials};
use super::{cost, integral};
use crate::margins::{DEFAULT_TOLERANCE, Margins};
use crate::quantity::Percent;
use crate::record::Outcome;
use crate::score::GroupResult;
use crate::words::{counted, some_of};

const MOVERS_KEPT: usize = 5;
/// A loss on one instance stands out from the first of these, in points. Among noisy trials it
/// must also pass this many standard deviations, but the second always stands out.
const OUTLIER_POINTS: std::ops::Range<f64> = 5.0..12.0;
const OUTLIER_DEVIATIONS: f64 = 5.0;

/// The chances of missing the truth that one group's intervals may have.
#[derive(Clone, Copy)]
pub(super) struct Errors {
    pub(super) deviation: f64,
    pub(super) time: f64,
}

pub(super) fn judge(
    group: &GroupResult,
    evidence: &Evidence<'_>,
    margins: &Margins,
    errors: Errors,
) -> GroupChange {
    let tolerance = margins.tolerance.or(group.tolerance).unwrap_or(DEFAULT_TOLERANCE);
    let mut change = GroupChange {
        paired: evidence.pairing.pairs.len(),
        ..GroupChange::unmeasured(&group.name, tolerance)
    };
    let mut movers = Vec::new();
    if let Some(finding) = evidence.find(Figure::Deviation, tolerance, errors.deviation) {
        let test = finding.estimate.test;
        let is_level = finding.estimate.change == 0.0;
        movers = evidence.pairing.movers(test == Test::Paired || (test == Test::Exact && is_level));
        judge_deviation(&mut change, evidence, finding, margins);
        cost::judge(&mut change, evidence, margins, errors.time);
        if margins.integral {
            integral::judge(&mut change, evidence, errors.deviation);
        }
    }
    note_left_out(&mut change, &evidence.pairing);
    change.worst = worst(&change, &movers, evidence.trials);
    movers.sort_by(|a, b| b.change.0.abs().total_cmp(&a.change.0.abs()));
    change.movers = movers.into_iter().take(MOVERS_KEPT).collect();
    for trials in evidence.trials.into_iter() {
        judge_failures(&mut change, trials);
    }
    let invalid = group.results.iter().filter(|score| !score.is_valid());
    let invalid: Vec<_> =
        invalid.map(|score| format!("{} ({})", score.instance, score.verdict)).collect();
    if !invalid.is_empty() {
        change.regress(format!("no valid answer for {}", some_of(&invalid)));
    }
    change
}

fn judge_deviation(
    change: &mut GroupChange,
    evidence: &Evidence<'_>,
    finding: Finding,
    margins: &Margins,
) {
    let rise = finding.estimate.change;
    let test = finding.estimate.test;
    let tolerance = change.tolerance.0;
    let rounds = evidence.trials.map(|trials| trials.deviation.count);
    let seeds = evidence.pairing.seeds.as_ref().map(|seeds| rounds.unwrap_or(seeds.len()));
    change.measured = Some(Change {
        change: Percent(rise),
        interval: finding.interval().map(|ends| ends.map(Percent)),
        test,
        costs: cost::measure(evidence, margins),
        base_seeds: seeds.base,
        new_seeds: seeds.change,
    });
    change.outcome = finding.outcome(change.tolerance);
    let doubt = match (change.outcome, finding.interval()) {
        (Outcome::Regressed, _) => {
            return change.regress(format!(
                "deviation rose by {rise:.3} points, over the tolerance of {tolerance}"
            ));
        }
        (Outcome::Ok | Outcome::Improved, _) => return,
        (_, Some([_, high])) => format!(
            "a rise of up to {high:.3} points is not ruled out, and the tolerance is {tolerance}"
        ),
        (_, None) if test == Test::None => {
            "one seed on each side, and not the same one, cannot tell a change from noise".into()
        }
        (_, None) => "there are too few seeds to tell a change from noise".to_owned(),
    };
    change.lack_seeds(doubt, finding.seeds_needed(change.tolerance));
}

fn worst(change: &GroupChange, movers: &[Mover], trials: Option<&Trials>) -> Option<Mover> {
    let of_suite = movers.iter().max_by(|a, b| a.change.0.total_cmp(&b.change.0));
    let of_trials = trials.and_then(|trials| trials.worst.as_ref());
    if change.outcome == Outcome::Regressed {
        return of_trials.or(of_suite).filter(|worst| worst.change.0 > 0.0).cloned();
    }
    let noise = trials.map_or(0.0, |trials| trials.deviation.variance.sqrt());
    let least = (OUTLIER_DEVIATIONS * noise).clamp(OUTLIER_POINTS.start, OUTLIER_POINTS.end);
    of_suite.into_iter().chain(of_trials).find(|worst| worst.change.0 >= least).cloned()
}

fn judge_failures(change: &mut GroupChange, trials: &Trials) {
    change.trials = Some(trials.count);
    change.fresh = trials.drawn_instances > 0;
    let all = counted(trials.count, "trial");
    for (failures, who) in [
        (&trials.failures_of_both, "both sides fail"),
        (&trials.failures_of_base, "only the base fails"),
    ] {
        let remark = |first| format!("{who} in {} of {all}, first on {first}", failures.count);
        change.remarks.extend(failures.first.as_ref().map(remark));
    }
    if let Some(failure) = &trials.failures_of_change.first {
        change.failure = Some(failure.clone());
        return change.regress(format!("only the change fails on {failure}"));
    }
    if trials.rounds == 0 {
        change.doubt("the budget left no time for a trial");
    } else if 2 * trials.deviation.count < trials.rounds {
        change.doubt("most trials have no two tours to compare");
        change.is_open = false;
    } else if change.outcome < Outcome::Inconclusive && trials.deviation.count < LEAST_ROUNDS {
        let share = trials.hidden_share().0.ceil();
        change.remarks.push(format!("{all} rule out only a failure or a large loss that comes more often than {share} times in 100"));
    }
}

fn note_left_out(change: &mut GroupChange, pairing: &Pairing<'_>) {
    if !pairing.unanswered.is_empty() {
        change.doubt(format!(
            "the baseline has no valid answer for {}",
            some_of(&pairing.unanswered)
        ));
    }
    if !pairing.added.is_empty() {
        let missing = format!("the baseline does not have {}", some_of(&pairing.added));
        if change.paired == 0 { change.doubt(missing) } else { change.left_out.push(missing) }
    }
    if pairing.seeds_left_out > 0 {
        let seeds = counted(pairing.seeds_left_out, "seed");
        change.left_out.push(format!("{seeds} of the baseline, for lack of a valid answer"));
    }
    if pairing.untimed() > 0 {
        change.left_out.push(format!(
            "the time and memory of {}, which shared a process with other instances than before",
            counted(pairing.untimed(), "instance")
        ));
    }
}
