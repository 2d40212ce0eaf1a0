//! A study's part of the page.

use rayon::prelude::*;

use crate::compare::ranking::{Runs, Standings};
use crate::report::document::{Table, Text, plain};
use crate::report::plot::{parameters, study as charts};
use crate::report::views::race as views;
use crate::score::Score;
use crate::suite::Suite;
use crate::words::counted;

pub(super) struct Study {
    pub(super) subject: String,
    pub(super) summary: String,
    pub(super) leaderboard: Table,
    pub(super) speed: Table,
    pub(super) tests: Table,
    /// The table of groups, if one holds more than one instance or has a threshold.
    pub(super) groups: Option<Table>,
    pub(super) notes: Vec<Text>,
    pub(super) key: String,
    pub(super) charts: Vec<String>,
    pub(super) instances: Vec<Instance>,
}

pub(super) struct Instance {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) summary: String,
    pub(super) table: Table,
    pub(super) chart: String,
}

impl Study {
    /// `number` tells it from the page's other studies.
    pub(super) fn new((number, race): (usize, &Standings)) -> Self {
        let all = race.runs();
        let whole = race.whole_runs();
        let id = |instance: usize| format!("study-{number}-{instance}");
        let instance = |index: usize| {
            let runs: Vec<_> = all.iter().map(|runs| runs.0[index].1).collect();
            let Score { instance: name, cities, lower, lower_kind, .. } = &runs[0][0];
            let size = if *cities > 0 { format!("{cities} cities, ") } else { String::new() };
            let alone: Vec<_> =
                whole.iter().map(|runs| Runs(vec![(1.0, runs.0[index].1)])).collect();
            Instance {
                id: id(index),
                name: name.clone(),
                summary: format!("{size}{} {lower}", lower_kind.in_words()),
                table: views::instance(race, &runs),
                chart: charts::over_time(race, name, &alone).to_svg(),
            }
        };
        let instances = all[0].0.len();
        let seeds = all[0].0[0].1.len();
        let has_groups = race.groups.len() > 1
            && (race.groups.len() < instances || race.groups[0].threshold.is_some());
        let counts = [(all.len(), "entrant"), (instances, "instance"), (seeds, "seed")]
            .map(|(count, noun)| counted(count, noun));
        let date: String = race.study.time.chars().take(10).collect();
        let over_time = charts::over_time(race, "deviation against time", &whole);
        let charts = [
            over_time,
            charts::profile(race, &all),
            charts::deviation_by_size(race, &all),
            charts::time_by_size(race, &all),
            charts::front(race),
        ];
        Self {
            subject: if race.study.suite == Suite::OF_INSTANCES {
                counts[1].clone()
            } else {
                race.study.suite.clone()
            },
            summary: format!("{}. {date}, on {}.", counts.join(", "), race.machines.join(" + ")),
            leaderboard: views::quality(race, std::slice::from_ref(&race.overall)),
            speed: views::speed(race),
            tests: views::tests(race),
            groups: has_groups.then(|| views::quality(race, &race.groups)),
            notes: (race.references.iter().map(plain))
                .chain(views::confirmations(race))
                .chain(views::failures(race))
                .chain(race.notes.iter().map(plain))
                .collect(),
            key: views::key(race),
            charts: charts
                .iter()
                .filter(|chart| chart.series.iter().any(|series| !series.marks.is_empty()))
                .map(|chart| chart.to_svg())
                .chain(parameters::charts(race))
                .collect(),
            instances: (0..instances).into_par_iter().map(instance).collect(),
        }
    }
}
