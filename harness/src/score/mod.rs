//! The one result type that every report shows, and what follows from several of them.

mod group_result;
mod trace;

use serde::{Deserialize, Serialize};

use crate::instance::Fingerprint;
use crate::quantity::{Better, Bytes, Distance, Percent, Seconds};
use crate::suite::LowerKind;
use crate::verify::Verdict;
pub(crate) use group_result::{GroupResult, Standing};
pub(crate) use trace::Trace;

/// One answer to one instance. The field names are JSON keys and CSV columns, and so a promise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Score {
    pub(crate) instance: String,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) cities: usize,
    pub(crate) metric: String,
    pub(crate) seed: Option<u64>,
    pub(crate) verdict: Verdict,
    /// There is one exactly if the verdict is valid.
    pub(crate) length: Option<Distance>,
    pub(crate) lower: Distance,
    pub(crate) lower_kind: LowerKind,
    pub(crate) deviation: Option<Percent>,
    pub(crate) seconds: Seconds,
    pub(crate) cpu_seconds: Option<Seconds>,
    pub(crate) peak_memory_bytes: Option<Bytes>,
    /// How many instances the process answered. Where there were several, its times are shared out
    /// by cities. It is 0 for a stored tour, whose time is the user's word, or else 0.
    pub(crate) instances_in_process: usize,
    pub(crate) message: String,
    // A record may lack what follows.
    #[serde(default)]
    pub(crate) time_limit: Option<Seconds>,
    #[serde(default)]
    pub(crate) trace: Trace,
    /// Whether the trace is of tours, and not of a log's figures.
    #[serde(default)]
    pub(crate) trace_verified: bool,
    /// How the first call failed, if this answer is that of a repeated one. Only comparisons on
    /// trials repeat calls, and their records have columns for it.
    #[serde(skip)]
    pub(crate) first_failure: Option<FirstFailure>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FirstFailure {
    pub(crate) verdict: Verdict,
    pub(crate) message: String,
}

impl Score {
    /// A valid score of this length, for tests.
    #[cfg(test)]
    pub(crate) fn of_length(length: Distance, lower: Distance) -> Self {
        Self {
            instance: String::new(),
            fingerprint: Fingerprint::of_text(""),
            cities: 0,
            metric: String::new(),
            seed: None,
            verdict: Verdict::Valid,
            length: Some(length),
            lower,
            lower_kind: LowerKind::BestKnown,
            deviation: Percent::deviation(length, lower),
            seconds: Seconds::default(),
            cpu_seconds: None,
            peak_memory_bytes: None,
            instances_in_process: 1,
            message: String::new(),
            time_limit: None,
            trace: Trace::default(),
            trace_verified: false,
            first_failure: None,
        }
    }

    /// Measures the same answer against another value.
    pub(crate) fn measure_against(&mut self, lower: Distance, kind: LowerKind) {
        self.lower = lower;
        self.lower_kind = kind;
        self.deviation = self.length.and_then(|length| self.deviation_of(length));
    }

    /// The `metric` of a problem that a checker scores, such as `higher 1a2b3c4d`.
    pub(crate) fn metric_of_checker(better: Better, checker: &Fingerprint) -> String {
        format!("{} {:08x}", better.name(), checker.to_seed() >> 32)
    }

    /// Which way is better, if a checker has scored it and it is no tour's length.
    pub(crate) fn direction(&self) -> Option<Better> {
        let (word, _) = self.metric.split_once(' ')?;
        [Better::Lower, Better::Higher].into_iter().find(|better| better.name() == word)
    }

    /// The deviation that an answer of this length or score would have. Above 0 is worse.
    pub(crate) fn deviation_of(&self, length: Distance) -> Option<Percent> {
        let Some(better) = self.direction() else { return Percent::deviation(length, self.lower) };
        let [score, best] = [length, self.lower].map(Distance::value);
        let size = if self.has_reference() { best.abs() } else { score.abs().midpoint(best.abs()) };
        Some(Percent(if score == best { 0.0 } else { 100.0 * (better.cost(score - best) / size) }))
    }

    /// Whether `lower` is more than what the run itself has reached.
    pub(crate) fn has_reference(&self) -> bool {
        self.lower_kind != LowerKind::BestOfRun
    }

    /// Whether it counts, but comes with something that a reader should know.
    pub(crate) fn has_remark(&self) -> bool {
        self.deviation.is_some() && !self.message.is_empty()
    }

    /// Whether its first call failed, whatever a repeated one gave.
    pub(crate) fn has_failed(&self) -> bool {
        !self.is_valid() || self.first_failure.is_some()
    }

    /// Whether it has a time, which a stored tour may lack.
    pub(crate) fn is_timed(&self) -> bool {
        self.instances_in_process > 0 || self.seconds.0 > 0.0
    }

    /// Whether its answer is valid, in time or late.
    pub(crate) fn has_answered(&self) -> bool {
        matches!(self.verdict, Verdict::Valid | Verdict::Late)
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.verdict == Verdict::Valid
    }
}

/// The plain mean, unless a score has no deviation: a bad answer is never averaged away.
pub(crate) fn mean_deviation(scores: &[Score]) -> Option<Percent> {
    let sum: Option<f64> =
        scores.iter().map(|score| score.deviation.map(|deviation| deviation.0)).sum();
    if scores.is_empty() { None } else { Some(Percent(sum? / scores.len() as f64)) }
}

pub(crate) fn peak_memory(scores: &[Score]) -> Option<Bytes> {
    scores.iter().filter_map(|score| score.peak_memory_bytes).max()
}

/// The deviation of the summed lengths: the "ratio of means" of papers, beside the "mean of ratios".
pub(crate) fn deviation_of_means(scores: &[Score]) -> Option<Percent> {
    let lengths: Option<f64> = scores.iter().map(|score| Some(score.length?.value())).sum();
    let lower = Distance::Real(scores.iter().map(|score| score.lower.value()).sum());
    Score { lower, ..scores.first()?.clone() }.deviation_of(Distance::Real(lengths?))
}

/// What tells an instance from others, whatever its problem.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) name: String,
    pub(crate) fingerprint: Fingerprint,
    /// A measure of the work that it takes, such as its number of cities.
    pub(crate) size: usize,
    /// The user's own optimum.
    pub(crate) given: Option<Distance>,
    /// Whether a trial draws a fresh instance in its place.
    pub(crate) is_redrawn: bool,
}
