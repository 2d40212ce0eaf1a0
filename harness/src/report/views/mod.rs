//! What people read of each command's results.

mod changes;
mod gate;
mod race;
mod tours;

pub(crate) use gate::{failures, findings, instances, thresholds};
pub(crate) use race::race;
pub(crate) use tours::tours;

use super::document::{Text, plain};
use crate::score::Outcome;

const FAULTS_SHOWN: usize = 5;

/// A line for each outcome that has something to say, up to a few.
fn faults<'a>(outcomes: impl Iterator<Item = (String, &'a Outcome)>) -> Vec<Text> {
    let mut faulty = outcomes.filter(|(_, outcome)| outcome.deviation.is_none());
    let line = |(whose, outcome): (String, &Outcome)| {
        plain(format!("{whose}: {}: {}", outcome.verdict, outcome.message))
    };
    let mut lines: Vec<Text> = faulty.by_ref().take(FAULTS_SHOWN).map(line).collect();
    lines.extend(
        Some(faulty.count())
            .filter(|&rest| rest > 0)
            .map(|rest| plain(format!("and {rest} more; --format csv lists all"))),
    );
    lines
}
