//! A folder of records as stories: in the order of ancestry, and each run with its verdict.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::Comparison;
use crate::git::{CommitId, Graph};
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::{Pair, Percent};
use crate::record::folder::Stored;
use crate::record::{Criteria, Origin, Outcome, Record, RecordedOutcomes, Selection};

/// How many earlier commits are searched for a group that the nearest one has no answers for.
const LOOK_BACK: usize = 50;

/// With fewer moves from run to run than this, each may be a real one.
const LEAST_MOVES: usize = 5;
/// Normal noise moves by this many times its median move about once in a thousand runs.
const NOISE_PER_MEDIAN: f64 = 4.6;

/// One solver on one suite, the oldest run first.
pub(crate) struct Lineage<'a> {
    pub(crate) steps: Vec<Step<'a>>,
}

pub(crate) struct Step<'a> {
    pub(crate) record: &'a Record,
    /// The first line of its commit's message, if git knows it.
    pub(crate) subject: Option<&'a str>,
    /// The one that was recorded with it; or else what `compare` says against the runs before it.
    pub(crate) outcomes: Vec<RecordedOutcomes>,
}

impl Step<'_> {
    pub(crate) fn outcome(&self) -> Option<Outcome> {
        self.outcomes.iter().flat_map(|outcomes| &outcomes.groups).map(|group| group.outcome).max()
    }
}

/// Sorts the `records` of whole runs into lineages. The longest comes first.
pub(crate) fn lineages<'a>(
    records: &'a [Stored],
    graph: &'a Graph,
    margins: &Margins,
) -> Vec<Lineage<'a>> {
    let mut stories: BTreeMap<(&str, Option<String>), Vec<&Stored>> = BTreeMap::new();
    let mixed = suites_with_several_solvers(records);
    for record in in_order_of_ancestry(records, graph) {
        let Origin { suite, .. } = &record.1.origin;
        let solver = mixed.contains(suite.as_str()).then(|| record.1.origin.solver_with_settings());
        stories.entry((suite, solver)).or_default().push(record);
    }
    let mut lineages: Vec<Lineage<'_>> =
        stories.values().map(|records| Lineage::new(records, graph, margins)).collect();
    lineages.sort_by_key(|lineage| std::cmp::Reverse(lineage.steps.len()));
    lineages
}

/// A suite's runs are one story even if a commit changes the solver's settings. They are several
/// once some commit was measured with more than one solver.
fn suites_with_several_solvers(records: &[Stored]) -> BTreeSet<&str> {
    let mut solvers_at: BTreeMap<(&str, &Option<CommitId>), BTreeSet<String>> = BTreeMap::new();
    for (_, Record { origin, .. }) in records {
        let solvers = solvers_at.entry((&origin.suite, &origin.commit)).or_default();
        solvers.insert(origin.solver_with_settings());
    }
    solvers_at.into_iter().filter(|(_, solvers)| solvers.len() > 1).map(|(at, _)| at.0).collect()
}

/// A commit's recorded depth exceeds its ancestors', whatever the clocks say, except in shallow
/// clones. Commits that git knows here then take their true order among themselves.
fn in_order_of_ancestry<'a>(records: &'a [Stored], graph: &Graph) -> Vec<&'a Stored> {
    let roots =
        records.iter().map(|(_, run)| &run.origin).filter(|origin| origin.commit_depth <= 1);
    let trusts_depths = roots.map(|origin| &origin.commit).collect::<BTreeSet<_>>().len() <= 1;
    let mut ordered: Vec<&Stored> = records.iter().collect();
    ordered.sort_by_key(|(_, Record { origin, .. })| {
        let depth = if trusts_depths { origin.commit_depth } else { 0 };
        (depth, origin.date(), origin.commit_depth, &origin.commit, origin.dirty, &origin.time)
    });
    let place =
        |record: &Stored| graph.get(record.1.origin.commit.as_ref()?).map(|commit| commit.place);
    let mut known: Vec<&Stored> =
        ordered.iter().copied().filter(|stored| place(stored).is_some()).collect();
    known.sort_by_key(|record| std::cmp::Reverse(place(record)));
    let slots = ordered.iter_mut().filter(|record| place(record).is_some());
    for (slot, record) in slots.zip(known) {
        *slot = record;
    }
    ordered
}

impl<'a> Lineage<'a> {
    fn new(records: &[&'a Stored], graph: &'a Graph, margins: &Margins) -> Self {
        let mut at_commit: HashMap<Option<&CommitId>, Vec<&Stored>> = HashMap::new();
        for record in records {
            at_commit.entry(record.1.origin.commit.as_ref()).or_default().push(record);
        }
        let noise = known_noise(records);
        let step = |(place, (_, run)): (usize, &&'a Stored)| {
            let earlier = earlier_states(&run.origin, &records[..place], &at_commit, graph);
            let asked_anew = run.outcomes.is_none() || margins.is_set();
            let base = asked_anew.then(|| baseline(run, earlier)).flatten();
            let own = base.map(|base| {
                Comparison::of_noisy_records(
                    Pair { base: &base.record, change: run },
                    margins,
                    &noise,
                )
                .outcomes()
            });
            let commit = run.origin.commit.as_ref().and_then(|commit| graph.get(commit));
            let subject = commit.map(|commit| commit.subject.as_str());
            Step {
                record: run,
                subject,
                outcomes: run.outcomes.iter().cloned().chain(own).collect(),
            }
        };
        Self { steps: records.iter().enumerate().map(step).collect() }
    }
}

/// How far each group's deviation may move by chance, for the groups in which it moves from most runs
/// to the next. A repeatable solver's stays put at most commits.
fn known_noise<'a>(records: &[&'a Stored]) -> BTreeMap<&'a str, Percent> {
    let mut series: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for group in records.iter().flat_map(|(_, record)| &record.groups) {
        series
            .entry(&group.name)
            .or_default()
            .extend(group.deviation().map(|deviation| deviation.0));
    }
    let noise = |(name, deviations): (&'a str, Vec<f64>)| {
        let mut moves: Vec<_> =
            deviations.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        moves.sort_by(f64::total_cmp);
        let is_noisy = moves.len() >= LEAST_MOVES && moves[moves.len() / 4] > 0.0;
        is_noisy.then(|| {
            (name, Percent((100.0 * NOISE_PER_MEDIAN * moves[moves.len() / 2]).ceil() / 100.0))
        })
    };
    series.into_iter().filter_map(noise).collect()
}

/// The records of each earlier state of the code, the nearest first.
fn earlier_states<'a>(
    origin: &'a Origin,
    before: &'a [&'a Stored],
    at_commit: &'a HashMap<Option<&'a CommitId>, Vec<&'a Stored>>,
    graph: &'a Graph,
) -> Box<dyn Iterator<Item = Vec<&'a Stored>> + 'a> {
    let is_edit_of = |other: &Origin| origin.dirty && !other.dirty;
    let is_same_commit = |a: &&Stored, b: &&Stored| {
        a.1.origin.commit.is_some() && a.1.origin.commit == b.1.origin.commit
    };
    let own =
        at_commit[&origin.commit.as_ref()].iter().filter(|stored| is_edit_of(&stored.1.origin));
    let own = std::iter::once(own.copied().collect::<Vec<&Stored>>());
    let ancestors = origin.commit.iter().flat_map(|commit| graph.ancestors(commit));
    let mut ancestors = ancestors.filter_map(|ancestor| at_commit.get(&Some(ancestor))).peekable();
    if ancestors.peek().is_some() {
        return Box::new(own.chain(ancestors.cloned()));
    }
    // Outside git, or where a shallow clone or a rebase hides the ancestry, the order must do.
    let is_other = move |state: &&[&Stored]| {
        origin.commit.is_none() || state[0].1.origin.commit != origin.commit
    };
    Box::new(own.chain(before.chunk_by(is_same_commit).rev().filter(is_other).map(<[_]>::to_vec)))
}

/// The nearest state's best evidence. A run with bad answers is no baseline for the next, so what
/// it lacks comes from the states before it.
fn baseline<'a>(run: &Record, states: impl Iterator<Item = Vec<&'a Stored>>) -> Option<Selection> {
    let wanted = Criteria::like(run);
    let mut choices = states.take(LOOK_BACK).filter_map(|state| Selection::among(&state, &wanted));
    let mut base = choices.next()?;
    if !run.origin.whole_suite {
        let has_run = |name: &str| run.groups.iter().any(|group| group.name == name);
        base.record.groups.retain(|group| has_run(&group.name) || wanted.overlaps(group));
    }
    let answered = |base: &Selection| -> HashSet<Fingerprint> {
        let valid = base.record.scores().filter(|(_, score)| score.is_valid());
        valid.map(|(_, score)| score.fingerprint.clone()).collect()
    };
    loop {
        let answered = answered(&base);
        let is_lacking = |content: &Fingerprint| {
            wanted.instances.contains(content) && !answered.contains(content)
        };
        let is_complete = !wanted.instances.iter().any(|instance| is_lacking(instance));
        let Some(older) = (!is_complete).then(|| choices.next()).flatten() else {
            return Some(base);
        };
        for mut group in older.record.groups {
            group.results.retain(|score| is_lacking(&score.fingerprint));
            if group.results.iter().any(|score| score.is_valid()) {
                base.record.groups.push(group);
            }
        }
    }
}
