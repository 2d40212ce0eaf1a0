//! One entrant's figures.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Ranking, Setting, curve};
use crate::quantity::{Bytes, Percent, Seconds, mean, standard_deviation};
use crate::record::Row;
use crate::score::{Score, mean_deviation, peak_memory};
use crate::verify::Verdict;

/// One solver on one group, or on all of them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Entry {
    pub(crate) solver: String,
    /// The mean deviation. It is `None` after a bad answer, as are the next three, which describe
    /// the spread of each seed's mean.
    pub(crate) deviation: Option<Percent>,
    pub(crate) best: Option<Percent>,
    pub(crate) worst: Option<Percent>,
    pub(crate) standard_deviation: Option<Percent>,
    pub(crate) runs: usize,
    /// The runs without a result, and those among them whose answer was only late.
    pub(crate) failures: usize,
    pub(crate) late: usize,
    /// The runs that reach `lower`, if that is a tour's length in any.
    pub(crate) hits: Option<usize>,
    /// The runs in which it is.
    pub(crate) possible_hits: usize,
    /// Whether it meets every threshold, if there is one.
    pub(crate) passed: Option<bool>,
    /// The time of one pass, as the mean over the seeds.
    pub(crate) seconds: Seconds,
    /// Stored tours have no time, unless the user has stated one.
    #[serde(rename = "timed")]
    pub(crate) is_timed: bool,
    /// The exponent of the power of the size that fits its times best, to two decimals.
    pub(crate) time_exponent: Option<f64>,
    pub(crate) cpu_seconds: Seconds,
    pub(crate) startup_seconds: Option<Seconds>,
    pub(crate) peak_memory_bytes: Option<Bytes>,
    /// The runs that reach the target, and the median time to it if half of them do.
    pub(crate) reached: usize,
    pub(crate) seconds_to_target: Option<Seconds>,
    pub(crate) primal_integral: Option<Percent>,
    #[serde(flatten)]
    pub(crate) place: Placing,
    pub(crate) settings: String,
    #[serde(skip)]
    pub(crate) family: String,
    #[serde(flatten)]
    pub(crate) setting: Setting,
    /// The scores at the time limit, by instance, and then by seed.
    pub(crate) results: Vec<Score>,
    /// The same to each run's end.
    #[serde(skip)]
    pub(super) whole_runs: Vec<Score>,
}

/// How it stands to the others.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Placing {
    /// One more than those that are shown to be ahead.
    pub(crate) rank: usize,
    /// The ratio of its lengths to those of the chosen solver.
    pub(crate) length_ratio: Option<f64>,
    pub(crate) time_ratio: f64,
    pub(crate) memory_ratio: Option<f64>,
    /// Whether no other is as good in both deviation and time, and shown to be better in one.
    pub(crate) pareto: bool,
    /// The fastest of those that are, and its time as a share of this one's.
    pub(crate) beaten_by: Option<String>,
    pub(crate) beaten_in: Option<f64>,
}

/// One entrant's results on each instance, with the instance's weight: each group weighs the same.
pub(crate) struct Runs<'a>(pub(crate) Vec<(f64, &'a [Score])>);

/// What the primal integral of all entrants on one instance is measured by.
#[derive(Clone, Copy)]
pub(super) struct IntegralScale {
    best_known: f64,
    horizon: Seconds,
}

impl IntegralScale {
    /// Finds the yardstick of each run. Where `lower` is only a bound, the best known tour is the
    /// study's own best. Without a time limit, the horizon is the longest run.
    pub(super) fn for_each_run(by_solver: &[&[Row]]) -> Vec<Self> {
        let mut all = Vec::new();
        for runs in by_solver[0].chunk_by(|a, b| is_same_instance(&a.score, &b.score)) {
            let first = &runs[0].score;
            let span = all.len()..all.len() + runs.len();
            let valid = by_solver
                .iter()
                .flat_map(|rows| &rows[span.clone()])
                .map(|row| &row.score)
                .filter(|score| score.is_valid());
            let shortest = valid
                .clone()
                .filter_map(|score| score.length)
                .map(|length| length.value())
                .reduce(f64::min);
            let best_known = match shortest {
                Some(length) if !first.lower_kind.is_attainable() => length,
                _ => first.lower.value(),
            };
            let horizon = Seconds(
                valid.map(|score| score.time_limit.unwrap_or(score.seconds).0).fold(0.0, f64::max),
            );
            all.resize(span.end, Self { best_known, horizon });
        }
        all
    }
}

/// Seeds rise within an instance, so one that a group lists twice is two.
fn is_same_instance(score: &Score, next: &Score) -> bool {
    score.fingerprint == next.fingerprint && score.seed < next.seed
}

impl<'a> Runs<'a> {
    pub(crate) fn new(groups: &'a [Ranking], entrant: usize) -> Self {
        Self::of_entries(&groups.iter().map(|group| &group.entries[entrant]).collect::<Vec<_>>())
    }

    /// The same runs, not cut at the time limit.
    pub(crate) fn whole(groups: &'a [Ranking], entrant: usize) -> Self {
        Self::of_groups(groups.iter().map(|group| &*group.entries[entrant].whole_runs))
    }

    fn of_entries(entries: &[&'a Entry]) -> Self {
        Self::of_groups(entries.iter().map(|entry| &*entry.results))
    }

    fn of_groups(groups: impl ExactSizeIterator<Item = &'a [Score]>) -> Self {
        let count = groups.len();
        let weighed = |scores: &'a [Score]| {
            let weight = 1.0 / (count * scores.chunk_by(is_same_instance).count()) as f64;
            scores.chunk_by(is_same_instance).map(move |runs| (weight, runs))
        };
        Self(groups.flat_map(weighed).collect())
    }

    pub(crate) fn scores(&self) -> impl Iterator<Item = &'a Score> + Clone {
        self.0.iter().flat_map(|(_, runs)| *runs)
    }

    /// Each seed's mean of a figure, if every run has it.
    pub(super) fn by_seed(&self, figure: impl Fn(&Score) -> Option<Percent>) -> Option<Vec<f64>> {
        let mut sums: BTreeMap<Option<u64>, [f64; 2]> = BTreeMap::new();
        for (weight, score) in
            self.0.iter().flat_map(|(weight, runs)| runs.iter().map(move |score| (weight, score)))
        {
            let [sum, weights] = sums.entry(score.seed).or_default();
            *sum += weight * figure(score)?.0;
            *weights += weight;
        }
        Some(sums.values().map(|[sum, weights]| sum / weights).collect())
    }
}

impl Entry {
    pub(super) fn new(rows: &[Row], scales: &[IntegralScale], target: Percent) -> Self {
        let results: Vec<_> = rows.iter().map(|row| row.score.clone()).collect();
        let per_pass = |time: fn(&Score) -> Seconds| {
            let per_seed = |runs: &[Score]| {
                Seconds(runs.iter().map(time).sum::<Seconds>().0 / runs.len() as f64)
            };
            results.chunk_by(is_same_instance).map(per_seed).sum()
        };
        let integral = |(score, by): (&Score, &IntegralScale)| {
            Some(score.primal_integral(by.best_known, by.horizon)?.0)
        };
        let integrals: Option<Vec<f64>> = results.iter().zip(scales).map(integral).collect();
        let conditions = &rows[0].conditions;
        let deviation = mean_deviation(&results);
        let setting = Setting::of_name(&conditions.solver);
        let is_timed = results.iter().all(Score::is_timed);
        let entry = Self {
            solver: conditions.solver.clone(),
            settings: conditions.settings.clone(),
            family: setting.varied.as_ref().unwrap_or(&conditions.family).clone(),
            setting,
            is_timed,
            deviation,
            passed: conditions
                .threshold
                .map(|threshold| deviation.is_some_and(|mean| mean <= threshold)),
            seconds: per_pass(|score| score.seconds),
            cpu_seconds: per_pass(|score| score.cpu_seconds.unwrap_or_default()),
            startup_seconds: rows
                .iter()
                .filter_map(|row| row.conditions.startup_seconds)
                .min_by(|a, b| a.0.total_cmp(&b.0)),
            peak_memory_bytes: peak_memory(&results),
            primal_integral: integrals.filter(|_| is_timed).map(|values| Percent(mean(&values))),
            results,
            ..Self::default()
        };
        let counted = entry.summing_up(&Runs::of_entries(&[&entry]), target);
        Self { results: entry.results, ..counted }
    }

    pub(super) fn overall(entries: &[&Self], target: Percent) -> Self {
        let geometric = |time: fn(&Self) -> Seconds| {
            Seconds(
                mean(&entries.iter().map(|entry| time(entry).0.max(1e-6).ln()).collect::<Vec<_>>())
                    .exp(),
            )
        };
        let plain = |figure: fn(&Self) -> Option<Percent>| {
            let all: Option<Vec<f64>> =
                entries.iter().map(|entry| Some(figure(entry)?.0)).collect();
            all.map(|all| Percent(mean(&all)))
        };
        Self {
            deviation: plain(|entry| entry.deviation),
            primal_integral: plain(|entry| entry.primal_integral),
            passed: entries.iter().filter_map(|entry| entry.passed).min(),
            seconds: geometric(|entry| entry.seconds),
            cpu_seconds: geometric(|entry| entry.cpu_seconds),
            peak_memory_bytes: entries.iter().filter_map(|entry| entry.peak_memory_bytes).max(),
            ..entries[0].summing_up(&Runs::of_entries(entries), target)
        }
    }

    /// The same without its results, and with the counts and the spread of these runs.
    fn summing_up(&self, runs: &Runs<'_>, target: Percent) -> Self {
        let by_seed = runs.by_seed(|score| score.deviation).unwrap_or_default();
        let hittable = runs.scores().filter(|score| score.lower_kind.is_attainable());
        let hits = hittable
            .clone()
            .map(|score| usize::from(score.deviation.is_some_and(|deviation| deviation.0 <= 0.0)));
        let mut times: Vec<_> = runs
            .scores()
            .filter(|_| self.is_timed)
            .filter_map(|score| score.seconds_to(target))
            .collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = runs.scores().count();
        Self {
            best: by_seed.iter().copied().reduce(f64::min).map(Percent),
            worst: by_seed.iter().copied().reduce(f64::max).map(Percent),
            standard_deviation: standard_deviation(&by_seed).map(Percent),
            runs: count,
            failures: runs.scores().filter(|score| score.deviation.is_none()).count(),
            late: runs.scores().filter(|score| score.verdict == Verdict::Late).count(),
            possible_hits: hittable.count(),
            time_exponent: curve::PowerLaw::of_times(runs)
                .map(|fit| (100.0 * fit.exponent).round() / 100.0 + 0.0),
            setting: self.setting.clone(),
            whole_runs: Vec::new(),
            hits: hits.reduce(|sum, hit| sum + hit),
            reached: times.len(),
            seconds_to_target: times.get((count - 1) / 2).copied(),
            solver: self.solver.clone(),
            settings: self.settings.clone(),
            family: self.family.clone(),
            place: Placing::default(),
            results: Vec::new(),
            ..*self
        }
    }
}
