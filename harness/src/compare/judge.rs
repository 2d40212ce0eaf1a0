//! From one group's evidence to its outcome. Nothing else sets or changes an outcome.

use super::evidence::{Evidence, Finding};
use super::figure::{Figure, Margin};
use super::group_change::{Change, GroupChange};
use super::pairing::{Mover, Pairing};
use super::speed::{Speed, TimeRatio};
use super::statistics::Test;
use super::trials::Trials;
use super::{families, obstacle};
use crate::margins::{DEFAULT_MIN_TRIALS, DEFAULT_TOLERANCE, Margins};
use crate::quantity::Percent;
use crate::record::{Growth, Outcome};
use crate::words::{counted, some_of};

const MOVERS_KEPT: usize = 5;
/// A loss on one instance never stands out below this many points.
const LEAST_OUTLIER_POINTS: f64 = 5.0;
/// A loss on one instance always stands out from this many points.
const CERTAIN_OUTLIER_POINTS: f64 = 12.0;
/// Between those two, a loss stands out if it passes this many standard deviations of the trials.
const OUTLIER_DEVIATIONS: f64 = 5.0;

/// Decides a group's outcome. `error` is the chance that each of the group's intervals may have of
/// missing the truth.
pub(super) fn judge(evidence: &Evidence<'_>, margins: &Margins, error: f64) -> GroupChange {
    let tolerance = margins.tolerance.or(evidence.tolerance).unwrap_or(DEFAULT_TOLERANCE);
    let tolerance = Percent(tolerance.0.max(evidence.noise.unwrap_or_default().0));
    let mut change = GroupChange {
        paired: evidence.pairing.pairs.len(),
        ..GroupChange::unmeasured(evidence.name, tolerance)
    };
    let mut movers = Vec::new();
    if let Some(finding) = evidence.find(Figure::Deviation, Margin::Points(tolerance.0), error) {
        let test = finding.estimate.test;
        let is_level = test == Test::Exact && finding.estimate.change == 0.0;
        movers = evidence.pairing.movers(test == Test::Paired || is_level);
        change.measured = Some(measured(evidence, finding));
        // Only the deviation can make a group `improved`. Any figure can make it worse.
        change.outcome = finding.outcome().min(Outcome::Ok);
        change.levels = Figure::ALL
            .into_iter()
            .filter_map(|figure| Some((figure, evidence.levels(figure)?)))
            .collect();
        change.time_ratio = TimeRatio::of(evidence, error);
        change.speed = change.time_ratio.and_then(TimeRatio::speed);
        let trade = Trade::of(finding, margins);
        for figure in Figure::ALL {
            let Some(margin) = figure.margin(margins, tolerance) else { continue };
            match obstacle::find(figure, &evidence.pairing, margins) {
                Some(obstacle) => change.doubt(obstacle),
                None => {
                    let trade = if figure.is_a_cost() { trade } else { Trade::None };
                    hold_to_margin(
                        &mut change,
                        figure,
                        evidence.find(figure, margin, error),
                        trade,
                    );
                    change.remarks.extend(hidden_by_floor(evidence, figure, margin, error));
                }
            }
        }
        judge_growth(&mut change, evidence.growth, Figure::Time.margin(margins, tolerance), trade);
        if finding.outcome() == Outcome::Improved {
            change.remarks.extend(describe_trade(&change, evidence, margins, error));
        }
    }
    note_left_out(&mut change, &evidence.pairing);
    change.worst = worst(&change, &movers, evidence.trials);
    movers.sort_by(|a, b| b.change.0.abs().total_cmp(&a.change.0.abs()));
    change.movers = movers.into_iter().take(MOVERS_KEPT).collect();
    if let Some(trials) = evidence.trials {
        judge_trials(&mut change, trials, error);
    }
    let invalid = evidence.own.iter().filter(|score| !score.is_valid());
    let invalid: Vec<_> =
        invalid.map(|score| format!("{} ({})", score.instance, score.verdict)).collect();
    if !invalid.is_empty() {
        change.regress(format!("no valid answer for {}", some_of(&invalid)));
    }
    if !evidence.vanished.is_empty() {
        change.regress(format!("{} vanished", some_of(&evidence.vanished)));
    }
    for caveat in &evidence.caveats {
        change.doubt(caveat);
    }
    change
}

/// Whether a gain in deviation lets a group pass its margins for time and memory.
#[derive(Clone, Copy, PartialEq)]
enum Trade {
    None,
    /// More trials may show such a gain.
    Open,
    Allowed,
}

impl Trade {
    fn of(deviation: Finding, margins: &Margins) -> Self {
        let may_improve = deviation.estimate.change < 0.0
            && deviation.interval().is_none_or(|[low, _]| -low > deviation.allowed);
        match deviation.outcome() {
            _ if !margins.trades_pass => Self::None,
            Outcome::Improved => Self::Allowed,
            _ if may_improve => Self::Open,
            _ => Self::None,
        }
    }
}

fn judge_growth(
    change: &mut GroupChange,
    growth: Option<Growth>,
    margin: Option<Margin>,
    trade: Trade,
) {
    change.growth = growth;
    let Some((growth, words)) = growth.and_then(|growth| Some((growth, growth.describe()?))) else {
        return;
    };
    if trade != Trade::Allowed && margin.is_some_and(|margin| growth.is_over(margin)) {
        change.regress(words);
    } else {
        change.remarks.push(words);
    }
}

/// Gives both sides of a gain that has cost time or memory.
fn describe_trade(
    change: &GroupChange,
    evidence: &Evidence<'_>,
    margins: &Margins,
    error: f64,
) -> Option<String> {
    let has_risen = |&figure: &Figure| {
        let finding = figure
            .margin(margins, change.tolerance)
            .and_then(|margin| evidence.find(figure, margin, error));
        (figure == Figure::Time && change.speed == Some(Speed::Slower))
            || finding.is_some_and(|finding| finding.outcome() == Outcome::Regressed)
    };
    let cost = |figure: Figure| {
        let levels = change.levels[&figure].map(|level| figure.show(level));
        format!("{} rose from {} to {}", figure.name(), levels.base, levels.change)
    };
    let costs: Vec<_> =
        [Figure::Time, Figure::Memory].into_iter().filter(has_risen).map(cost).collect();
    let gain = -change.measured?.change.0;
    (!costs.is_empty()).then(|| {
        format!("it is a trade: deviation fell by {gain:.3} points, and {}", costs.join(", and "))
    })
}

fn measured(evidence: &Evidence<'_>, finding: Finding) -> Change {
    let rounds = evidence.trials.map(Trials::compared_rounds);
    let seeds = evidence.pairing.seeds.as_ref().map(|seeds| rounds.unwrap_or(seeds.len()));
    Change {
        change: Percent(finding.estimate.change),
        interval: finding.interval().map(|ends| ends.map(Percent)),
        test: finding.estimate.test,
        base_seeds: seeds.base,
        new_seeds: seeds.change,
    }
}

fn hold_to_margin(
    change: &mut GroupChange,
    figure: Figure,
    finding: Option<Finding>,
    trade: Trade,
) {
    let Some(finding) = finding else {
        return change
            .doubt(format!("its {} cannot be compared", figure.name().trim_start_matches("the ")));
    };
    let rise = finding.estimate.change;
    if figure == Figure::PrimalIntegral {
        change.integral_change = Some(Percent(rise));
    }
    match finding.outcome() {
        _ if trade == Trade::Allowed => {}
        Outcome::Regressed if trade == Trade::Open => {
            let words = describe_regression(change, figure, finding);
            change.lack_seeds(
                format!("{words}, and no gain is shown that would make that a trade"),
                None,
            );
        }
        Outcome::Regressed => {
            change.is_blatant |= finding.is_blatant();
            change.regress(describe_regression(change, figure, finding));
        }
        Outcome::Inconclusive => {
            change.lack_seeds(describe_doubt(figure, finding), finding.seeds_needed())
        }
        // No column of the table shows it.
        _ if figure == Figure::PrimalIntegral => {
            change.remarks.push(format!("{} changed by {rise:+.3} points", figure.name()));
        }
        Outcome::Ok | Outcome::Improved => {}
    }
}

fn describe_regression(change: &GroupChange, figure: Figure, finding: Finding) -> String {
    let name = figure.name();
    if !figure.is_a_cost() {
        let Finding { estimate, allowed, .. } = finding;
        return format!(
            "{name} rose by {:.3} points, over the tolerance of {allowed}",
            estimate.change
        );
    }
    let levels = change.levels[&figure].map(|level| figure.show(level));
    let by = match finding.interval_in_percent() {
        Some([low, high]) => format!(", by {low:.0}% to {high:.0}%"),
        None => String::new(),
    };
    format!("{name} rose from {} to {}{by}", levels.base, levels.change)
}

fn describe_doubt(figure: Figure, finding: Finding) -> String {
    let worsening = figure.worsening();
    if let Some([_, high]) = finding.interval_in_percent() {
        return format!("{worsening} of up to {high:.0}% is not ruled out");
    }
    match finding.interval() {
        Some([_, high]) => format!(
            "{worsening} of up to {high:.3} points is not ruled out, and the tolerance is {}",
            finding.allowed
        ),
        None if finding.estimate.test == Test::None => {
            "one seed on each side, and not the same one, cannot tell a change from noise".into()
        }
        None if finding.estimate.test == Test::Sequential => {
            format!("there are too few trials to tell {worsening} from noise")
        }
        None => format!("there are too few seeds to tell {worsening} from noise"),
    }
}

/// Says so if a figure would have regressed but for the floor of its margin.
fn hidden_by_floor(
    evidence: &Evidence<'_>,
    figure: Figure,
    margin: Margin,
    error: f64,
) -> Option<String> {
    let Margin::Share { share, floor } = margin else { return None };
    let regresses =
        |margin| Some(evidence.find(figure, margin, error)?.outcome() == Outcome::Regressed);
    if regresses(margin)? || !regresses(Margin::Share { share, floor: 0.0 })? {
        return None;
    }
    let levels = evidence.levels(figure)?.map(|level| figure.show(level));
    Some(format!(
        "{} rose from {} to {}, which is over the margin but within the floor of {}; {} lowers that",
        figure.name(),
        levels.base,
        levels.change,
        figure.show(floor),
        figure.floor_flag()?
    ))
}

fn worst(change: &GroupChange, movers: &[Mover], trials: Option<&Trials>) -> Option<Mover> {
    let of_suite = movers.iter().max_by(|a, b| a.change.0.total_cmp(&b.change.0));
    let of_trials = trials.and_then(|trials| trials.worst.as_ref());
    if change.outcome == Outcome::Regressed {
        return of_trials.or(of_suite).filter(|worst| worst.change.0 > 0.0).cloned();
    }
    let noise =
        trials.map_or(0.0, |trials| trials.tally(Figure::Deviation).differences.variance.sqrt());
    let least = (OUTLIER_DEVIATIONS * noise).clamp(LEAST_OUTLIER_POINTS, CERTAIN_OUTLIER_POINTS);
    of_suite.into_iter().chain(of_trials).find(|worst| worst.change.0 >= least).cloned()
}

fn judge_trials(change: &mut GroupChange, trials: &Trials, error: f64) {
    change.trials = Some(trials.count);
    change.fresh = trials.has_fresh;
    change.families = families::by_family(trials, change.tolerance, error);
    let all = counted(trials.count, "trial");
    change.remarks.extend(trials.overruns.base.remark("the base overruns its time limit", &all));
    change
        .remarks
        .extend(trials.overruns.change.remark("the change overruns its time limit", &all));
    trials.failures.judge(change, error);
    if change.failure.is_some() {
        return;
    }
    let are_equal = change.measured.is_some_and(|measured| measured.test == Test::Exact);
    if trials.rounds == 0 {
        change.doubt("the budget left no time for a trial");
    } else if 2 * trials.compared_rounds() < trials.rounds {
        change.doubt("most trials have no two answers to compare");
        change.is_open = false;
    } else if change.outcome < Outcome::Inconclusive
        && (are_equal || trials.compared_rounds() < DEFAULT_MIN_TRIALS)
    {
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
