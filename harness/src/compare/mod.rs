//! What changed between two runs, and whether that is a regression. The outcome is decided here,
//! once, and under one rule: `ok` needs evidence.

mod evidence;
mod failures;
mod families;
mod figure;
mod group_change;
#[cfg(feature = "cli")]
pub(crate) mod history;
mod judge;
mod obstacle;
mod pairing;
pub(crate) mod ranking;
mod shift;
mod speed;
mod statistics;
#[cfg(test)]
mod tests;
mod trials;

use std::collections::{BTreeMap, HashSet};

use crate::error::{Result, ensure, error};
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::{Pair, Percent, Seconds};
use crate::record::{
    Against, Criteria, Findings, GroupOutcome, Origin, Outcome, Record, RecordedOutcomes, Results,
    Selection,
};
use crate::score::{GroupResult, Score};
use crate::suite::{Inconclusive, Only};
use crate::words::{counted, some_of};
use evidence::Evidence;
pub(crate) use figure::Figure;
pub(crate) use group_change::GroupChange;
pub(crate) use pairing::Mover;
use pairing::{Index, Pairing};
pub(crate) use shift::{Aspect, Shift};
pub(crate) use speed::{Speed, TimeRatio};
pub(crate) use statistics::FAMILY_ERROR;
pub(crate) use statistics::Test;
pub(crate) use statistics::interval_of_mean;
#[cfg(feature = "cli")]
pub(crate) use statistics::resolution;
pub(crate) use trials::{Trials, settle_lower};

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) base: Origin,
    pub(crate) groups: Vec<GroupChange>,
    /// The number that the trials' instances were drawn from, if any were.
    pub(crate) draws: Option<u32>,
    /// What a reader should know of the comparison as a whole.
    pub(crate) notes: Vec<String>,
}

/// Judges one of `groups` groups, by its `trials` so far and its results on the suite's `own`
/// instances. There are `findings` after its last trial.
pub(crate) fn judge_trials(
    own: Pair<&GroupResult>,
    trials: &Trials,
    findings: Option<&Findings>,
    margins: &Margins,
    groups: usize,
) -> GroupChange {
    let sides = own.map(|group| Index::new(std::slice::from_ref(group)));
    let evidence = Evidence {
        name: &own.change.name,
        tolerance: own.change.tolerance,
        own: &own.change.results,
        pairing: Pairing::new(sides.as_ref(), 0, margins),
        trials: Some(trials),
        noise: None,
        vanished: Vec::new(),
        caveats: findings.and_then(|found| found.caveat.as_deref()).into_iter().collect(),
        growth: findings.and_then(|found| found.growth),
    };
    let change = judge::judge(&evidence, margins, FAMILY_ERROR / groups as f64);
    GroupChange { explanation: findings.and_then(|found| found.explanation.clone()), ..change }
}

impl Comparison {
    fn new(sides: Pair<&Record>, groups: Vec<GroupChange>, margins: &Margins) -> Self {
        let mut notes = Vec::new();
        let target = margins.timed_target();
        if let Some(target) = target {
            notes.push(format!("The times are those to a deviation of {}%.", target.0));
        }
        if sides.change.scores().any(|(_, score)| !score.has_reference()) {
            notes.push("With no best known scores, a point is one percent of the two sides' mean score. Above 0 is worse.".to_owned());
        }
        let mut scores = sides.both().flat_map(Record::scores).map(|(_, score)| score);
        if (target.is_some() || margins.integral) && scores.any(Score::has_unverified_trace) {
            notes.push(
                "The lengths before the answer are from the solver's log, and unverified."
                    .to_owned(),
            );
        }
        Self { base: sides.base.origin.clone(), groups, draws: None, notes }
    }

    /// Compares two sides by each group's `trials`. `took` is their time, if they have just run.
    pub(crate) fn of_trials(
        own: Pair<&Record>,
        trials: &[Trials],
        against: &Against,
        took: Option<Seconds>,
    ) -> Self {
        let margins = &against.margins;
        let judge = |(group, of_group): (usize, &Trials)| {
            let own = own.map(|record| &record.groups[group]);
            judge_trials(
                own,
                of_group,
                against.findings.get(&own.change.name),
                margins,
                trials.len(),
            )
        };
        let mut comparison =
            Self::new(own, trials.iter().enumerate().map(judge).collect(), margins);
        if trials.iter().any(|group| group.has_fresh) {
            comparison.draws = own.change.origin.draws;
        }
        comparison.describe_trials(trials, took, own.change.has_tours());
        if let Some((_, failed)) = own.base.scores().find(|(_, score)| !score.is_valid()) {
            let Score { instance, verdict, message, .. } = failed;
            let base = &own.base.origin.solver;
            comparison.notes.push(format!("With {base}, {instance}: {verdict}: {message}"));
        }
        comparison
    }

    /// Compares two sides again, by the trials that their table holds.
    pub(crate) fn of_recorded_trials(results: &Results) -> Result<Self> {
        let against = results.against.as_ref().ok_or_else(|| {
            error!(Record, "this record has one side only; name a baseline before it")
        })?;
        let own = Pair { base: results.record_of(&against.base), change: results.record() };
        let trials = Trials::of_table(results, own.as_ref(), &against.margins);
        Ok(Self::of_trials(own.as_ref(), &trials, against, None))
    }

    fn describe_trials(&mut self, trials: &[Trials], took: Option<Seconds>, are_tours: bool) {
        let remedy = if are_tours {
            "`fresh = true` in the suite, or --fresh, tries their neighbours."
        } else {
            "A generator that uses its seed gives fresh ones."
        };
        let all = counted(trials.iter().map(|group| group.count).sum(), "trial");
        let took = took.map_or(String::new(), |time| format!(", in {time}"));
        let repeat = self
            .draws
            .map_or(String::new(), |draws| format!(" --draws {draws} repeats their instances."));
        let groups = || self.groups.iter().zip(trials);
        let note = if groups().all(|(change, trials)| trials.settle(change)) {
            format!("Both sides ran {all}{took}.{repeat}")
        } else if groups().any(|(change, trials)| trials.show_blatant_loss(change)) {
            format!("A blatant loss ended the gate after {all}{took}.{repeat}")
        } else {
            format!("The budget ended after {all}{took}; --budget and --seeds raise it.{repeat}")
        };
        let fixed = groups().filter(|(_, trials)| trials.has_fixed);
        let fixed: Vec<_> = fixed.map(|(change, _)| change.name.clone()).collect();
        self.notes.push(note);
        if !fixed.is_empty() {
            self.notes.push(format!(
                "For {}, the verdict is about those instances alone. {remedy}",
                some_of(&fixed)
            ));
        }
    }

    /// Compares two finished runs, each with its seeds chosen beforehand.
    pub(crate) fn of_records(records: Pair<&Record>, margins: &Margins) -> Self {
        Self::of_noisy_records(records, margins, &BTreeMap::new())
    }

    /// The same for a solver whose results on some groups are known to vary by this `noise` from run to
    /// run. With one seed, a rise within that is no regression, and no pass either.
    fn of_noisy_records(
        records: Pair<&Record>,
        margins: &Margins,
        noise: &BTreeMap<&str, Percent>,
    ) -> Self {
        let sides = records.map(|record| Index::new(&record.groups));
        let mut all: Vec<Evidence<'_>> = Vec::new();
        for (place, group) in records.change.groups.iter().enumerate() {
            let pairing = Pairing::new(sides.as_ref(), place, margins);
            let mut caveats = Vec::new();
            if pairing.pairs.iter().any(|pair| pair.base.group.is_dirty) {
                caveats.push("the baseline was recorded with uncommitted changes");
            }
            if pairing.pairs.iter().any(|pair| {
                pair.base.first().metric != pair.change.first().metric
                    && pair.change.first().direction().is_some()
            }) {
                caveats.push("the baseline was scored by another checker");
            }
            if group.is_dirty {
                caveats.push("it was recorded with uncommitted changes");
            }
            let GroupResult { name, tolerance, results, .. } = group;
            let has_one_seed = pairing.seeds.as_ref().both().all(|seeds| seeds.len() == 1);
            let noise = if has_one_seed { noise.get(name.as_str()).copied() } else { None };
            if noise.is_some() {
                caveats.push("the solver's results vary from run to run, and one seed cannot tell a change from that");
            }
            all.push(Evidence {
                name,
                noise,
                tolerance: *tolerance,
                own: results,
                pairing,
                caveats,
                ..Evidence::default()
            });
        }
        for (group, instances) in records.base.groups.iter().zip(&sides.base.groups) {
            let vanished = instances.iter().filter(|(instance, _)| !sides.change.has(instance));
            let vanished: Vec<_> =
                vanished.map(|(_, runs)| runs.first().instance.as_str()).collect();
            match all.iter_mut().find(|evidence| evidence.name == group.name) {
                Some(evidence) => evidence.vanished.extend(vanished),
                None if vanished.is_empty() => {}
                None => all.push(Evidence { name: &group.name, vanished, ..Evidence::default() }),
            }
        }
        // This is Bonferroni's correction.
        let tested = all.iter().filter(|evidence| evidence.is_statistical()).count();
        let error = FAMILY_ERROR / tested.max(1) as f64;
        let groups = all.iter().map(|evidence| judge::judge(evidence, margins, error));
        Self::new(records, groups.collect(), margins)
    }

    /// The outcome of the group that fared worst.
    pub(crate) fn outcome(&self) -> Outcome {
        self.groups.iter().map(|group| group.outcome).max().unwrap_or(Outcome::Inconclusive)
    }

    pub(crate) fn outcomes(&self) -> RecordedOutcomes {
        let outcome = |group: &GroupChange| GroupOutcome {
            name: group.name.clone(),
            outcome: group.outcome,
            reason: group.reasons().join("; "),
        };
        RecordedOutcomes {
            baseline: self.base.label(),
            groups: self.groups.iter().map(outcome).collect(),
        }
    }
}

impl Outcome {
    pub(crate) fn passes(self, inconclusive: Inconclusive) -> bool {
        self < Self::Inconclusive
            || (self == Self::Inconclusive && inconclusive == Inconclusive::Pass)
    }
}

pub(crate) fn check_overlap(base: &Selection, wanted: &Criteria<'_>) -> Result<()> {
    ensure!(
        base.record.groups.iter().any(|group| wanted.overlaps(group)),
        Record,
        "the baseline shares no instance with this run; record one from the same suite"
    );
    Ok(())
}

/// Keeps what a run of `only` some groups answers for: its own instances wherever the baseline has
/// them, and those beside them that have not moved `elsewhere` in the suite, and so have vanished.
pub(crate) fn narrow(
    base: &mut Selection,
    only: &Only,
    wanted: &Criteria<'_>,
    elsewhere: impl FnOnce() -> HashSet<Fingerprint>,
) {
    let mut groups = std::mem::take(&mut base.record.groups);
    groups.retain(|group| only.has(&group.name) || wanted.overlaps(group));
    let elsewhere = std::cell::LazyCell::new(elsewhere);
    for group in &mut groups {
        group.results.retain(|score| {
            wanted.instances.contains(&score.fingerprint) || !elsewhere.contains(&score.fingerprint)
        });
    }
    groups.retain(|group| !group.results.is_empty());
    base.record.groups = groups;
}
