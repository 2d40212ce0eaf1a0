//! Time and memory: always shown, and gated where a margin is given.

use super::evidence::{Evidence, Finding};
use super::figure::Figure;
use super::group_change::{Costs, GroupChange};
use super::pairing::Runs;
use super::statistics::Estimate;
use super::trials::{LEAST_SECONDS, Trials};
use crate::margins::Margins;
use crate::quantity::{Pair, Percent, Seconds};
use crate::record::Outcome;

/// The time is that of one pass over the group.
pub(super) fn measure(evidence: &Evidence<'_>, margins: &Margins) -> Costs {
    let (seconds, memory) = match evidence.trials {
        Some(trials) => {
            let instances = (trials.drawn_instances + trials.fixed_instances) as f64;
            (Some(trials.seconds.map(|each| Seconds(instances * each.mean))), trials.peak_memory)
        }
        None => {
            let passes = evidence.pairing.by_seed(Figure::Seconds(margins.timed_target()));
            let means = passes.map(|sides| {
                sides.map(|side| Seconds(side.values().sum::<f64>() / side.len() as f64))
            });
            (means, evidence.pairing.peak_memory())
        }
    };
    Costs {
        base_seconds: seconds.map(|pair| pair.base),
        new_seconds: seconds.map(|pair| pair.change),
        base_peak_memory_bytes: memory.base,
        new_peak_memory_bytes: memory.change,
    }
}

pub(super) fn judge(
    change: &mut GroupChange,
    evidence: &Evidence<'_>,
    margins: &Margins,
    error: f64,
) {
    let Some(costs) = change.measured.map(|measured| measured.costs) else { return };
    match (margins.time_margin, costs.seconds()) {
        (None, _) => {}
        (_, None) => change.doubt("its time cannot be compared"),
        (Some(margin), Some(Pair { base, change: new })) => {
            let allowed = allowance(base.0, margin, margins.time_floor().0);
            let reason = format!("time rose from {base} to {new}");
            match evidence.trials {
                Some(trials) => judge_slowdown(
                    change,
                    trials,
                    allowed / base.0.max(LEAST_SECONDS),
                    reason,
                    error,
                ),
                None if new.0 - base.0 > allowed => change.regress(reason),
                None => {}
            }
        }
    }
    if let Some(target) = margins.timed_target() {
        let reaches = |pair: &&Pair<&Runs<'_>>| {
            pair.both().flat_map(Runs::valid).any(|score| score.seconds_to(target).is_some())
        };
        if let Some(pair) = evidence.pairing.pairs.iter().find(|pair| !reaches(pair)) {
            change.doubt(format!(
                "neither side reaches the target on {}",
                pair.change.first().instance
            ));
        }
    }
    match (margins.memory_margin, costs.memory()) {
        (None, _) => {}
        (_, None) => change.doubt("its peak memory cannot be compared"),
        (Some(margin), Some(Pair { base, change: new })) => {
            if new.0 as f64 - base.0 as f64
                > allowance(base.0 as f64, margin, margins.memory_floor().0 as f64)
            {
                change.regress(format!("peak memory rose from {base} to {new}"));
            }
        }
    }
}

/// The rise that is still no regression.
fn allowance(base: f64, margin: Percent, floor: f64) -> f64 {
    floor.max(base * margin.0 / 100.0)
}

fn judge_slowdown(
    change: &mut GroupChange,
    trials: &Trials,
    allowed_share: f64,
    reason: String,
    error: f64,
) {
    let finding = Finding { estimate: Estimate::sequential(trials.slowdown), error };
    let allowed = Percent(allowed_share.ln_1p());
    let in_percent =
        finding.interval().map(|ends| ends.map(|logarithm| 100.0 * logarithm.exp_m1()));
    let doubt = match (finding.outcome(allowed), in_percent) {
        (Outcome::Regressed, Some([low, high])) => {
            return change.regress(format!("{reason}, by {low:.0}% to {high:.0}%"));
        }
        (Outcome::Ok | Outcome::Improved, _) => return,
        (_, Some([_, high])) => format!("a slowdown of up to {high:.0}% is not ruled out"),
        (_, None) => "there are too few trials to tell a slowdown from noise".to_owned(),
    };
    change.lack_seeds(doubt, finding.seeds_needed(allowed));
}
