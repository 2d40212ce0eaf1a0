//! What people read of each command's results.

pub(crate) mod changes;
#[cfg(feature = "cli")]
mod explanation;
pub(crate) mod flaws;
mod gate;
pub(crate) mod race;
mod race_instances;
#[cfg(feature = "cli")]
mod tours;

pub(crate) use gate::{failures, remarks, report};
#[cfg(feature = "cli")]
pub(crate) use gate::{instances, thresholds};
pub(crate) use race::race;
#[cfg(feature = "cli")]
pub(crate) use tours::Tours;

use super::document::{Text, plain};
use crate::score::{Score, deviation_of_means, mean_deviation};

const FAULTS_SHOWN: usize = 5;

/// A line for each score that has no deviation, up to a few.
fn faults<'a>(scores: impl Iterator<Item = (String, &'a Score)>) -> Vec<Text> {
    let faulty = scores.filter(|(_, score)| score.deviation.is_none());
    a_few(faulty.map(|(whose, score)| format!("{whose}: {}: {}", score.verdict, score.message)))
}

/// The same for those that count, but come with a remark.
fn remarked<'a>(scores: impl Iterator<Item = (String, &'a Score)>) -> Vec<Text> {
    let remarked = scores.filter(|(_, score)| score.has_remark());
    a_few(remarked.map(|(whose, score)| format!("{whose}: {}", score.message)))
}

fn means(scores: &[Score]) -> Option<String> {
    let length = scores.iter().map(|score| Some(score.length?.value())).sum::<Option<f64>>()?
        / scores.len() as f64;
    let of_ratios = mean_deviation(scores)?;
    let of_means = deviation_of_means(scores)?;
    Some(format!(
        "the mean length is {length:.4}; the mean of ratios is {of_ratios}, and the ratio of means {of_means}"
    ))
}

fn a_few(mut lines: impl Iterator<Item = String>) -> Vec<Text> {
    let mut few: Vec<Text> = lines.by_ref().take(FAULTS_SHOWN).map(plain).collect();
    let rest = lines.count();
    few.extend((rest > 0).then(|| plain(format!("and {rest} more; --format csv lists all"))));
    few
}
