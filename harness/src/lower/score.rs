//! Scoring a tour against `lower`.

use super::Lower;
use crate::error::{Result, ensure};
use crate::instance::Problem;
use crate::quantity::{Distance, Percent, Seconds};
use crate::score::{Score, Trace};
use crate::suite::LowerKind;
use crate::verify::{Answer, Verdict};
use crate::words::printable;

impl Score {
    /// Scores an answer, without its times. It fails if the tour contradicts a proof: then no figure can be trusted.
    pub(crate) fn of_tour(problem: &Problem, answer: &Answer, lower: Lower) -> Result<Self> {
        let tourgate_formats::DataSet { name, instance, .. } = &**problem;
        let length = answer.as_ref().ok().map(|tour| instance.length(tour));
        let distance = |length| Distance::new(length, instance);
        if let Some(length) = length
            && lower.kind.is_proven()
        {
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
            Ok(_) if deviation.is_none() && lower.kind != LowerKind::Estimated => (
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
            first_failure: None,
        })
    }
}
