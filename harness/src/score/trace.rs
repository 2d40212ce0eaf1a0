//! Quality over time: the better and better tours of one run, and the figures that follow from them.

use serde::{Deserialize, Serialize};

use super::Score;
use crate::quantity::{Distance, Percent, Seconds};
use crate::run::Settings;
use crate::verify::Verdict;

/// Of tours within this share of time of each other, the last is kept.
const RESOLUTION: f64 = 0.02;
/// Until there is a better tour, the 12th DIMACS challenge counts this multiple of the best known.
const INITIAL_RATIO: f64 = 1.1;

/// Times rise and lengths fall. It is written as `seconds=length`, with spaces between.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Trace(Vec<(Seconds, Distance)>);

impl Trace {
    pub(crate) fn new(tours: impl IntoIterator<Item = (Seconds, Distance)>) -> Self {
        let span = |time: Seconds| (time.0.ln() / RESOLUTION).floor();
        let mut kept: Vec<(Seconds, Distance)> = Vec::new();
        for (time, length) in tours {
            if kept.last().is_none_or(|last| length.value() < last.1.value()) {
                kept.pop_if(|last| span(last.0) == span(time));
                kept.push((time, length));
            }
        }
        Self(kept)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<Trace> for String {
    fn from(trace: Trace) -> Self {
        trace
            .0
            .iter()
            .map(|(time, length)| format!("{}={length}", time.0))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl TryFrom<String> for Trace {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let point = |word: &str| {
            let (time, length) = word.split_once('=')?;
            let real = || {
                length.parse().ok().filter(|length: &f64| length.is_finite()).map(Distance::Real)
            };
            Some((time.parse().ok()?, length.parse().ok().map(Distance::Whole).or_else(real)?))
        };
        let points: Option<Vec<(Seconds, Distance)>> = text.split_whitespace().map(point).collect();
        let improves = |points: &Vec<(Seconds, Distance)>| {
            points.is_sorted_by(|a, b| a.0 <= b.0 && a.1.value() > b.1.value())
        };
        points.filter(improves).map(Self).ok_or("expected seconds=length, each later and shorter")
    }
}

impl Score {
    /// The points of the trace, and then the answer if that is shorter still. A bad answer voids
    /// them all.
    pub(crate) fn improvements(&self) -> impl Iterator<Item = (Seconds, Distance)> {
        let is_shorter = |length: &Distance| {
            self.trace.0.last().is_none_or(|last| length.value() < last.1.value())
        };
        let answer = self.length.filter(is_shorter).map(|length| (self.seconds, length));
        let trace = if self.is_valid() { &self.trace.0[..] } else { &[] };
        trace.iter().copied().chain(answer)
    }

    /// Whether its trace is only the solver's word.
    pub(crate) fn has_unverified_trace(&self) -> bool {
        !self.trace.is_empty() && !self.trace_verified
    }

    /// What the run had at its time limit, with the allowance for starting and reading.
    pub(crate) fn at_time_limit(&self) -> Self {
        let settings = Settings { time_limit: self.time_limit, ..Settings::default() };
        let Some((limit, end)) = self.time_limit.zip(settings.overrun_at(1)) else {
            return self.clone();
        };
        // A batch has one allowance, and its overrun is in each of its scores.
        let is_batch = self.instances_in_process > 1;
        let has_overrun = if is_batch { !self.message.is_empty() } else { self.seconds > end };
        let Some(answer) = self.length.filter(|_| has_overrun) else { return self.clone() };
        let in_time: Vec<_> =
            self.improvements().filter(|point| point.0 <= end && !is_batch).collect();
        let length = in_time.last().map(|point| point.1);
        let late = self.deviation.map_or(answer.to_string(), |deviation| deviation.to_string());
        let overrun =
            format!("it overran the --time-limit of {} s, and took {}", limit.0, self.seconds);
        Self {
            verdict: if length.is_some() { Verdict::Valid } else { Verdict::Late },
            message: match length {
                Some(length) if length == answer => overrun,
                Some(_) => format!(
                    "{overrun}; what it had at the limit counts, and not its last tour, of {late}"
                ),
                None => format!("{overrun}; it had no answer by then, and its late one has {late}"),
            },
            length,
            deviation: length.and_then(|length| self.deviation_of(length)),
            trace: Trace(in_time),
            ..self.clone()
        }
    }

    pub(crate) fn deviation_at(&self, time: Seconds) -> Option<Percent> {
        let (_, length) = self.improvements().take_while(|point| point.0 <= time).last()?;
        self.deviation_of(length)
    }

    pub(crate) fn seconds_to(&self, target: Percent) -> Option<Seconds> {
        let reaches =
            |length| self.deviation_of(length).is_some_and(|deviation| deviation <= target);
        self.improvements().find(|point| reaches(point.1)).map(|point| point.0)
    }

    /// `100·(∫ best(t) dt / (T · best known) − 1)` up to the `horizon` T: from 0 at best to 10.
    pub(crate) fn primal_integral(&self, best_known: f64, horizon: Seconds) -> Option<Percent> {
        let mut best = INITIAL_RATIO * best_known;
        let mut area = best * horizon.0;
        for (time, length) in self.improvements().take_while(|point| point.0 <= horizon) {
            area -= (best - length.value()).max(0.0) * (horizon.0 - time.0);
            best = best.min(length.value());
        }
        let whole = horizon.0 * best_known;
        (whole > 0.0 && self.direction().is_none()).then(|| Percent(100.0 * (area / whole - 1.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(trace: &str, answer: (f64, i64)) -> Score {
        Score {
            trace: trace.to_owned().try_into().unwrap(),
            seconds: Seconds(answer.0),
            ..Score::of_length(Distance::Whole(answer.1), Distance::Whole(1000))
        }
    }

    #[test]
    fn the_integral_equals_a_case_worked_by_hand() {
        // 1200 is above the start. So 2 s of 1100, 3 s of 1050, 3 s of 1020 and 2 s of 1000 make 10,410.
        let score = score("1=1200 2=1050 5=1020", (8.0, 1000));
        let integral = |horizon| score.primal_integral(1000.0, Seconds(horizon)).unwrap().0;
        assert!((integral(10.0) - 4.1).abs() < 1e-9);
        // 2 s of 1100 and 2 s of 1050; later tours are too late.
        assert!((integral(4.0) - 7.5).abs() < 1e-9);
        assert!((integral(1.5) - 10.0).abs() < 1e-9);
    }

    #[test]
    fn a_target_is_reached_by_the_first_tour_that_meets_it() {
        let score = score("1=1200 2=1050 5=1020", (8.0, 1010));
        let times = [50.0, 5.0, 1.0, 0.5]
            .map(|target| score.seconds_to(Percent(target)).map(|time| time.0));
        assert_eq!(times, [Some(1.0), Some(2.0), Some(8.0), None]);
    }

    #[test]
    fn a_trace_that_does_not_improve_is_refused() {
        for text in ["2=10 1=9", "1=9 2=10", "1=nan", "-1=5", "1"] {
            assert!(Trace::try_from(text.to_owned()).is_err(), "{text}");
        }
    }
}
