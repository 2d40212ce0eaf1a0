//! Time and memory: always shown, and gated where a margin is given.

use serde::Serialize;

use super::group::{Evidence, GroupChange};
use super::pairing::Pairing;
use super::statistics::{BySeed, Estimate};
use super::{Design, Margins};
use crate::quantity::{Bytes, Percent, Seconds};

/// No clock tells shorter times apart, and a ratio needs more than 0.
const LEAST_SECONDS: f64 = 1e-6;

/// Of the instances that were measured alike on both sides.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Costs {
    pub(crate) base_seconds: Option<Seconds>,
    pub(crate) new_seconds: Option<Seconds>,
    pub(crate) base_peak_memory_bytes: Option<Bytes>,
    pub(crate) new_peak_memory_bytes: Option<Bytes>,
}

impl Costs {
    pub(super) fn of(pairing: &Pairing<'_>) -> Self {
        let mean =
            |passes: BySeed| Some(Seconds(passes.values().sum::<f64>() / passes.len() as f64));
        let [base_seconds, new_seconds] = pairing.seconds().map_or([None; 2], |it| it.map(mean));
        let [base_peak_memory_bytes, new_peak_memory_bytes] = pairing.peak_memory();
        Self { base_seconds, new_seconds, base_peak_memory_bytes, new_peak_memory_bytes }
    }

    pub(crate) fn seconds(self) -> Option<(Seconds, Seconds)> {
        self.base_seconds.zip(self.new_seconds)
    }

    pub(crate) fn memory(self) -> Option<(Bytes, Bytes)> {
        self.base_peak_memory_bytes.zip(self.new_peak_memory_bytes)
    }
}

pub(super) fn judge(
    change: &mut GroupChange,
    evidence: &Evidence<'_>,
    margins: &Margins,
    error: f64,
) {
    let Some(costs) = change.measured.map(|measured| measured.costs) else { return };
    if let Some(margin) = margins.time_margin {
        match costs.seconds().zip(evidence.pairing.seconds()) {
            None => change.doubt("its time cannot be compared"),
            Some(((base, new), passes)) => {
                let allowed = allowance(base.0, margin, margins.time_floor.0);
                let reason = format!("time rose from {base} to {new}");
                if evidence.design == Design::Sequential {
                    judge_turns(
                        change,
                        &passes,
                        allowed / base.0.max(LEAST_SECONDS),
                        reason,
                        error,
                    );
                } else if new.0 - base.0 > allowed {
                    change.regress(reason);
                }
            }
        }
    }
    if let Some(margin) = margins.memory_margin {
        match costs.memory() {
            None => change.doubt("its peak memory cannot be compared"),
            Some((base, new)) => {
                let allowed = allowance(base.0 as f64, margin, margins.memory_floor.0 as f64);
                if new.0 as f64 - base.0 as f64 > allowed {
                    change.regress(format!("peak memory rose from {base} to {new}"));
                }
            }
        }
    }
}

/// The rise that is still no regression.
fn allowance(base: f64, margin: Percent, floor: f64) -> f64 {
    floor.max(base * margin.0 / 100.0)
}

/// By the logarithms of each round's ratio, which a slow spell of the machine leaves alone.
fn judge_turns(
    change: &mut GroupChange,
    [base, new]: &[BySeed; 2],
    allowed_share: f64,
    reason: String,
    error: f64,
) {
    let log_ratio = |(seed, new): (&Option<u64>, &f64)| {
        Some((new.max(LEAST_SECONDS) / base.get(seed)?.max(LEAST_SECONDS)).ln())
    };
    let estimate = Estimate::of_rounds(new.iter().filter_map(log_ratio));
    let (rise, allowed) = (estimate.change, allowed_share.ln_1p());
    let percent = |logarithm: f64| 100.0 * logarithm.exp_m1();
    let doubt = match estimate.interval(error) {
        Some([low, high]) if low > 0.0 && rise > allowed => {
            let [low, high] = [low, high].map(percent);
            return change.regress(format!("{reason}, by {low:.0}% to {high:.0}%"));
        }
        Some([_, high]) if high <= allowed => return,
        Some([_, high]) => format!("a slowdown of up to {:.0}% is not ruled out", percent(high)),
        None => "there are too few rounds to tell a slowdown from noise".to_owned(),
    };
    let room = if rise > allowed { rise } else { allowed - rise };
    change.lack_seeds(doubt, estimate.seeds_needed(room, error));
}
