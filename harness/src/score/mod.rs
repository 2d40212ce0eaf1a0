//! Scoring an answer against `lower`, and the one result type that every report shows.

pub(crate) mod certificate;
pub(crate) mod given;
mod group_result;
mod lower;
mod trace;

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::instance::{Fingerprint, Problem};
use crate::quantity::{Bytes, Distance, Percent, Seconds};
use crate::suite::LowerKind;
use crate::verify::{Answer, Verdict};
use crate::words::printable;
pub(crate) use group_result::{GroupResult, Standing};
pub(crate) use lower::{Lower, LowerFinder};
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
    /// Where one process answered several instances, its times are shared out by cities.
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
}

impl Score {
    /// Without times. It fails if the tour contradicts a proof: then no figure can be trusted.
    pub(crate) fn new(problem: &Problem, answer: &Answer, lower: Lower) -> Result<Self> {
        let tourgate_formats::DataSet { name, instance, .. } = &**problem;
        let length = answer.as_ref().ok().map(|tour| instance.length(tour));
        let distance = |length| Distance::new(length, instance);
        if let Some(length) = length.filter(|_| lower.kind.is_proven()) {
            ensure!(
                length >= lower.length,
                Contradiction,
                "{name}: a tour of length {} is below the {} of {}, so that value is wrong; please report this",
                distance(length),
                lower.kind.in_words(),
                distance(lower.length)
            );
        }
        let deviation =
            length.and_then(|length| Percent::deviation(distance(length), distance(lower.length)));
        let (verdict, message) = match answer {
            Err(fault) => (fault.verdict, printable(&fault.error.to_string())),
            Ok(_) if deviation.is_none() => (
                Verdict::Valid,
                "there is no deviation from a lower of 0; try --metric euclidean".to_owned(),
            ),
            // Reference tours are often found on rounded coordinates, and so a hair too long.
            Ok(_)
                if lower.kind == LowerKind::Given
                    && deviation.is_some_and(|deviation| deviation.0 < -0.01) =>
            {
                (
                    Verdict::Valid,
                    "the tour is shorter than the given length, so that is no optimum".to_owned(),
                )
            }
            Ok(_) => (Verdict::Valid, String::new()),
        };
        Ok(Self {
            instance: name.clone(),
            fingerprint: problem.fingerprint().clone(),
            cities: instance.cities(),
            metric: instance.metric().to_string(),
            seed: None,
            verdict,
            length: length.map(distance),
            lower: distance(lower.length),
            lower_kind: lower.kind,
            deviation,
            seconds: Seconds::default(),
            cpu_seconds: None,
            peak_memory_bytes: None,
            instances_in_process: 1,
            message,
            time_limit: None,
            trace: Trace::default(),
            trace_verified: false,
        })
    }

    /// The same answer, measured against another value.
    pub(crate) fn against(self, lower: Distance, lower_kind: LowerKind) -> Self {
        let deviation = self.length.and_then(|length| Percent::deviation(length, lower));
        Self { lower, lower_kind, deviation, ..self }
    }

    /// Whether it counts, but comes with something that a reader should know.
    pub(crate) fn has_remark(&self) -> bool {
        self.deviation.is_some() && !self.message.is_empty()
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.verdict == Verdict::Valid
    }
}

/// The plain mean, unless a score has no deviation: a bad answer is never averaged away.
pub(crate) fn mean_deviation(scores: &[Score]) -> Option<Percent> {
    let sum: Option<f64> =
        scores.iter().map(|score| score.deviation.map(|deviation| deviation.0)).sum();
    sum.filter(|_| !scores.is_empty()).map(|sum| Percent(sum / scores.len() as f64))
}

pub(crate) fn peak_memory(scores: &[Score]) -> Option<Bytes> {
    scores.iter().filter_map(|score| score.peak_memory_bytes).max()
}

/// The deviation of the summed lengths: the "ratio of means" of papers, beside the "mean of ratios".
pub(crate) fn deviation_of_means(scores: &[Score]) -> Option<Percent> {
    let lengths: Option<f64> = scores.iter().map(|score| Some(score.length?.value())).sum();
    Percent::deviation(
        Distance::Real(lengths?),
        Distance::Real(scores.iter().map(|score| score.lower.value()).sum()),
    )
}
