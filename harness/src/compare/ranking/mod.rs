//! A study's results as the field reports them: for each group and over all, each entrant's
//! figures, its rank, and its place on the Pareto front.

pub(crate) mod curve;
mod entry;
mod lead;
pub(crate) mod references;
mod settings;
mod signed_ranks;

use std::collections::BTreeSet;

use serde::Serialize;

use crate::quantity::{Percent, Seconds};
use crate::record::{Heading, Results, Row};
use crate::score::Score;
use crate::words::{counted, some_of};
use entry::IntegralScale;
pub(crate) use entry::{Entry, Runs};
use lead::Lead;
pub(crate) use settings::{Confirmation, Setting};
pub(crate) use signed_ranks::PairTest;

const DEFAULT_TARGET: Percent = Percent(1.0);

/// All solvers on one group, or on all of them.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranking {
    pub(crate) name: String,
    pub(crate) threshold: Option<Percent>,
    /// The entrants, in the order of entry.
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Standings {
    pub(crate) relative_to: String,
    #[serde(rename = "files")]
    pub(crate) groups: Vec<Ranking>,
    /// The ranking over all groups: the plain mean of deviations, and geometric means of times and
    /// ratios.
    pub(crate) overall: Ranking,
    pub(crate) target: Percent,
    /// Each pair of entrants, across the instances.
    pub(crate) tests: Vec<PairTest>,
    /// What the deviations are measured from, in sentences.
    pub(crate) references: Vec<String>,
    pub(crate) at: Vec<AtTime>,
    pub(crate) confirmations: Vec<Confirmation>,
    #[serde(skip)]
    pub(crate) lists_instances: bool,
    /// What a reader should know of how it was measured.
    pub(crate) notes: Vec<String>,
    pub(crate) study: Heading,
    pub(crate) machines: Vec<String>,
}

/// Each entrant's mean deviation at one time, in the order of entry.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct AtTime {
    pub(crate) seconds: Seconds,
    pub(crate) deviations: Vec<Option<Percent>>,
}

impl Standings {
    /// Ratios are to the `chosen` entrant. Each run counts with what it had at its time limit.
    pub(crate) fn new(whole: &Results, chosen: usize, target: Option<Percent>) -> Self {
        let mut study = whole.clone();
        for row in &mut study.rows {
            row.score = row.score.at_time_limit();
        }
        let by_solver = study.groups();
        let target = target.unwrap_or(DEFAULT_TARGET);
        let ranking = |by_solver: &Vec<&[Row]>| {
            let conditions = &by_solver[0][0].conditions;
            let scales = IntegralScale::for_each_run(by_solver);
            let entries = by_solver.iter().map(|rows| Entry::new(rows, &scales, target)).collect();
            Ranking { name: conditions.group.clone(), threshold: conditions.threshold, entries }
        };
        let mut groups: Vec<_> = by_solver.iter().map(ranking).collect();
        let entries = groups.iter_mut().flat_map(|group| &mut group.entries);
        for (entry, rows) in entries.zip(whole.groups().into_iter().flatten()) {
            entry.whole_runs = rows.iter().map(|row| row.score.clone()).collect();
        }
        let entrants = 0..groups[0].entries.len();
        let across = |entrant: usize| {
            Entry::overall(
                &groups.iter().map(|group| &group.entries[entrant]).collect::<Vec<_>>(),
                target,
            )
        };
        let mut overall = Ranking {
            name: "overall".to_owned(),
            threshold: if groups.len() == 1 { groups[0].threshold } else { None },
            entries: entrants.clone().map(across).collect(),
        };

        let all: Vec<_> = entrants.map(|entrant| Runs::new(&groups, entrant)).collect();
        let are_tours = study.rows[0].score.direction().is_none();
        overall.place(&Lead::of_all(&all), chosen, are_tours);
        let tests = PairTest::of_all(&overall, &all);
        let references = references::describe(&all);
        for group in &mut groups {
            let runs = (0..group.entries.len())
                .map(|entrant| Runs::new(std::slice::from_ref(&*group), entrant));
            let leads = Lead::of_all(&runs.collect::<Vec<_>>());
            group.place(&leads, chosen, are_tours);
        }
        let machines: BTreeSet<&str> =
            study.rows.iter().map(|row| &*row.conditions.machine).collect();
        Self {
            relative_to: overall.entries[chosen].solver.clone(),
            references,
            at: Vec::new(),
            confirmations: Vec::new(),
            lists_instances: false,
            notes: notes(&study, &by_solver, machines.len()),
            machines: machines.into_iter().map(str::to_owned).collect(),
            study: study.heading(),
            groups,
            overall,
            target,
            tests,
        }
    }

    /// Adds the deviations at these `times`, and perhaps the table of instances.
    pub(crate) fn showing(self, times: &[Seconds], lists_instances: bool) -> Self {
        let all = self.whole_runs();
        let at = |&seconds: &Seconds| AtTime {
            seconds,
            deviations: all.iter().map(|runs| curve::at(runs, seconds)).collect(),
        };
        Self { at: times.iter().map(at).collect(), lists_instances, ..self }
    }

    /// Each entrant's runs, as they count.
    pub(crate) fn runs(&self) -> Vec<Runs<'_>> {
        (0..self.overall.entries.len()).map(|entrant| Runs::new(&self.groups, entrant)).collect()
    }

    /// Each entrant's runs to their ends, even past the time limit.
    pub(crate) fn whole_runs(&self) -> Vec<Runs<'_>> {
        (0..self.overall.entries.len()).map(|entrant| Runs::whole(&self.groups, entrant)).collect()
    }

    /// For each solver that has several settings, their indices, the best first.
    pub(crate) fn varied(&self) -> Vec<Vec<usize>> {
        let solver = |entrant: usize| &self.overall.entries[entrant].setting.varied;
        let mut all: Vec<Vec<usize>> = Vec::new();
        for entrant in self.overall.order().into_iter().filter(|&entrant| solver(entrant).is_some())
        {
            match all.iter_mut().find(|settings| solver(settings[0]) == solver(entrant)) {
                Some(settings) => settings.push(entrant),
                None => all.push(vec![entrant]),
            }
        }
        all.retain(|settings| settings.len() > 1);
        all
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

    /// Only a bad answer fails a race. A late one or a missed threshold does not.
    pub(crate) fn passed(&self) -> bool {
        self.scores().all(|(_, _, score)| score.has_answered())
    }
}

impl Ranking {
    /// `leads[a][b]` is that of entrant a over b.
    fn place(&mut self, leads: &[Vec<Lead>], chosen: usize, are_tours: bool) {
        let mut placed = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let rivals =
                || self.entries.iter().zip(leads).map(|(rival, leads)| (rival, leads[index]));
            let is_ahead = |(rival, lead): &(&Entry, Lead)| {
                rival.failures < entry.failures
                    || (rival.failures == entry.failures && lead.is_shorter)
            };
            let beats = |(rival, lead): &(&Entry, Lead)| {
                rival.failures + entry.failures == 0
                    && rival.is_timed
                    && entry.is_timed
                    && lead.dominates()
            };
            let winner = rivals()
                .filter(beats)
                .map(|rival| rival.0)
                .min_by(|a, b| a.seconds.0.total_cmp(&b.seconds.0));
            let base = &self.entries[chosen];
            placed.push(entry::Placing {
                rank: 1 + rivals().filter(is_ahead).count(),
                length_ratio: entry
                    .deviation
                    .zip(base.deviation)
                    .filter(|_| are_tours)
                    .map(|(own, base)| (100.0 + own.0) / (100.0 + base.0)),
                time_ratio: entry.seconds.0 / base.seconds.0.max(1e-6),
                memory_ratio: (entry.peak_memory_bytes.zip(base.peak_memory_bytes))
                    .map(|(own, base)| own.0 as f64 / base.0 as f64),
                pareto: entry.deviation.is_some() && entry.is_timed && winner.is_none(),
                beaten_by: winner.map(|winner| winner.solver.clone()),
                beaten_in: winner.map(|winner| winner.seconds.0 / entry.seconds.0.max(1e-6)),
            });
        }
        for (entry, place) in self.entries.iter_mut().zip(placed) {
            entry.place = place;
        }
    }

    /// The entrants' indices, the best first.
    pub(crate) fn order(&self) -> Vec<usize> {
        let key = |&index: &usize| {
            let entry = &self.entries[index];
            (
                entry.failures,
                entry.place.rank,
                entry.deviation.map_or(f64::INFINITY, |deviation| deviation.0),
                entry.seconds,
            )
        };
        let mut order: Vec<_> = (0..self.entries.len()).collect();
        order.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        order
    }
}

fn notes(study: &Results, groups: &[Vec<&[Row]>], machines: usize) -> Vec<String> {
    let names: Vec<_> = groups[0].iter().map(|rows| &*rows[0].conditions.solver).collect();
    let mut apart = vec![0; names.len()];
    for by_solver in groups {
        for run in 0..by_solver[0].len() {
            let starts: Vec<_> =
                by_solver.iter().map(|rows| &rows[run].conditions.start_id).collect();
            let company = |own: &&&String| starts.iter().filter(|start| start == own).count();
            let usual = starts.iter().rev().max_by_key(company);
            for (count, start) in apart.iter_mut().zip(&starts) {
                *count += usize::from(Some(start) != usual);
            }
        }
    }
    let apart = names.iter().zip(apart).filter(|counted| counted.1 > 0);
    let apart = apart
        .map(|(name, count)| format!("{} of {name}", counted(count, "time")))
        .collect::<Vec<_>>()
        .join(", ");
    let is_unverified = |name: &&str| {
        study
            .rows
            .iter()
            .any(|row| row.conditions.solver == *name && row.score.has_unverified_trace())
    };
    let unverified: Vec<_> = names.iter().copied().filter(is_unverified).collect();
    let is_stated = |name: &&str| {
        let mut rows = study.rows.iter().filter(|row| row.conditions.solver == *name);
        rows.any(|row| row.score.instances_in_process == 0 && row.score.is_timed())
    };
    let stated: Vec<_> = names.iter().copied().filter(is_stated).collect();
    let has_one_seed = study.rows.iter().all(|row| row.score.seed == study.rows[0].score.seed);
    let notes = [
        study.origin.shard.map(|shard| {
            format!(
                "This is shard {} alone; `tourgate merge` gives the whole study.",
                shard.in_words()
            )
        }),
        (!apart.is_empty())
            .then(|| format!("Not taken in turns with the other entrants: {apart}.")),
        (machines > 1).then(|| format!("The times are from {machines} kinds of machine.")),
        (!unverified.is_empty()).then(|| {
            format!(
                "Unverified: the lengths before the answer are from the logs of {}.",
                some_of(&unverified)
            )
        }),
        (!stated.is_empty())
            .then(|| format!("The times of {} are as stated, and not measured.", some_of(&stated))),
        (has_one_seed && names.len() > 1)
            .then(|| "One seed cannot tell a small lead from noise; give --seeds.".to_owned()),
    ];
    notes.into_iter().flatten().collect()
}
