//! Several solvers on the same instances, side by side.

use serde::Serialize;

use crate::quantity::{Bytes, Percent, Seconds, mean};
use crate::score::{Score, mean_deviation, peak_memory};

/// One solver on one group, or on all of them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Entry {
    pub(crate) solver: String,
    /// `None` after a bad answer.
    pub(crate) deviation: Option<Percent>,
    /// For one pass: the mean over the seeds.
    pub(crate) seconds: Seconds,
    pub(crate) cpu_seconds: Seconds,
    pub(crate) peak_memory_bytes: Bytes,
    /// To the chosen solver.
    pub(crate) length_ratio: Option<f64>,
    pub(crate) time_ratio: f64,
    pub(crate) memory_ratio: f64,
    /// Whether no other is as good in both deviation and time, and better in one.
    pub(crate) pareto: bool,
    /// The fastest of those that are, and its time as a share of this one's.
    pub(crate) beaten_by: Option<String>,
    pub(crate) beaten_in: Option<f64>,
    pub(crate) results: Vec<Score>,
}

/// All solvers on one group, or on all of them.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranking {
    pub(crate) name: String,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Race {
    pub(crate) relative_to: String,
    #[serde(rename = "files")]
    pub(crate) groups: Vec<Ranking>,
    /// Over the groups: the plain mean of deviations, and geometric means of times and ratios.
    pub(crate) overall: Ranking,
}

impl Entry {
    pub(crate) fn new(solver: &str, results: Vec<Score>, seeds: usize) -> Self {
        let per_pass = |time: fn(&Score) -> Seconds| {
            Seconds(results.iter().map(time).sum::<Seconds>().0 / seeds as f64)
        };
        Self {
            solver: solver.to_owned(),
            deviation: mean_deviation(&results),
            seconds: per_pass(|score| score.seconds),
            cpu_seconds: per_pass(|score| score.cpu_seconds.unwrap_or_default()),
            peak_memory_bytes: peak_memory(&results).unwrap_or_default(),
            results,
            ..Self::default()
        }
    }

    fn overall(entries: &[&Self]) -> Self {
        let geometric = |time: fn(&Self) -> Seconds| {
            Seconds(
                mean(
                    &entries.iter().map(|entry| time(entry).0.max(1e-6).ln()).collect::<Vec<f64>>(),
                )
                .exp(),
            )
        };
        let deviations: Option<Vec<f64>> =
            entries.iter().map(|entry| entry.deviation.map(|deviation| deviation.0)).collect();
        Self {
            solver: entries[0].solver.clone(),
            deviation: deviations.map(|deviations| Percent(mean(&deviations))),
            seconds: geometric(|entry| entry.seconds),
            cpu_seconds: geometric(|entry| entry.cpu_seconds),
            peak_memory_bytes: entries
                .iter()
                .map(|entry| entry.peak_memory_bytes)
                .max()
                .unwrap_or_default(),
            ..Self::default()
        }
    }

    fn beats(&self, other: &Self) -> bool {
        let (Some(own), Some(theirs)) = (self.deviation, other.deviation) else { return false };
        own <= theirs
            && self.seconds <= other.seconds
            && (own < theirs || self.seconds < other.seconds)
    }
}

impl Ranking {
    fn rank(&mut self, chosen: usize) {
        for index in 0..self.entries.len() {
            let (entry, base) = (&self.entries[index], &self.entries[chosen]);
            let winner = self
                .entries
                .iter()
                .filter(|other| other.beats(entry))
                .min_by(|a, b| a.seconds.0.total_cmp(&b.seconds.0));
            self.entries[index] = Entry {
                length_ratio: entry
                    .deviation
                    .zip(base.deviation)
                    .map(|(own, base)| (100.0 + own.0) / (100.0 + base.0)),
                time_ratio: entry.seconds.0 / base.seconds.0.max(1e-6),
                memory_ratio: entry.peak_memory_bytes.0 as f64
                    / base.peak_memory_bytes.0.max(1) as f64,
                pareto: entry.deviation.is_some() && winner.is_none(),
                beaten_by: winner.map(|winner| winner.solver.clone()),
                beaten_in: winner.map(|winner| winner.seconds.0 / entry.seconds.0.max(1e-6)),
                ..entry.clone()
            };
        }
    }
}

impl Race {
    /// Every ranking has the same solvers, in the same order.
    pub(crate) fn new(mut groups: Vec<Ranking>, chosen: usize) -> Self {
        let across = |solver: usize| {
            Entry::overall(
                &groups.iter().map(|ranking| &ranking.entries[solver]).collect::<Vec<&Entry>>(),
            )
        };
        let mut overall = Ranking {
            name: "overall".to_owned(),
            entries: (0..groups[0].entries.len()).map(across).collect(),
        };
        groups.iter_mut().chain([&mut overall]).for_each(|ranking| ranking.rank(chosen));
        Self { relative_to: overall.entries[chosen].solver.clone(), groups, overall }
    }

    /// The groups, and the overall ranking if it adds anything.
    pub(crate) fn rankings(&self) -> impl Iterator<Item = &Ranking> {
        self.groups.iter().chain((self.groups.len() > 1).then_some(&self.overall))
    }

    pub(crate) fn scores(&self) -> impl Iterator<Item = (&Ranking, &Entry, &Score)> {
        let entries = self
            .groups
            .iter()
            .flat_map(|ranking| ranking.entries.iter().map(move |entry| (ranking, entry)));
        entries.flat_map(|(ranking, entry)| {
            entry.results.iter().map(move |score| (ranking, entry, score))
        })
    }
}
