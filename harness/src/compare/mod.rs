//! What changed between two runs, and whether that is a regression. The verdict is decided here,
//! once, and under one rule: `ok` needs evidence.

mod cost;
mod evidence;
mod figure;
mod group_change;
#[cfg(feature = "cli")]
pub(crate) mod history;
mod integral;
mod judge;
mod pairing;
pub(crate) mod ranking;
mod statistics;
#[cfg(test)]
mod tests;
mod trials;

use std::collections::HashSet;

use crate::error::{Result, ensure};
use crate::instance::Fingerprint;
pub(crate) use crate::margins::{DEFAULT_TOLERANCE, Margins};
use crate::quantity::{Pair, Percent};
use crate::record::{Criteria, GroupOutcome, Origin, Outcome, Record, RecordedOutcomes, Selection};
use crate::score::{GroupResult, Score};
use crate::suite::{Inconclusive, Only};
use crate::words::some_of;
use evidence::Evidence;
pub(crate) use group_change::GroupChange;
use judge::Errors;
pub(crate) use pairing::Mover;
use pairing::{Index, Pairing};
use statistics::FAMILY_ERROR;
pub(crate) use statistics::Test;
#[cfg(feature = "cli")]
pub(crate) use statistics::{interval_of_mean, resolution};
#[cfg(feature = "cli")]
pub(crate) use trials::LEAST_ROUNDS;
pub(crate) use trials::{Trial, Trials};

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) base: Origin,
    pub(crate) groups: Vec<GroupChange>,
    /// The number that the trials' instances were drawn from, if any were.
    pub(crate) draws: Option<u32>,
    /// What a reader should know of the comparison as a whole.
    pub(crate) notes: Vec<String>,
}

/// The outcome of one of `groups` groups, from its `trials` so far and the suite's own instances.
pub(crate) fn judge_trials(
    own: Pair<&GroupResult>,
    trials: &Trials,
    margins: &Margins,
    groups: usize,
) -> GroupChange {
    let sides = own.map(|group| Index::new(std::slice::from_ref(group)));
    let evidence = Evidence { pairing: Pairing::new(sides.as_ref(), 0), trials: Some(trials) };
    let error = FAMILY_ERROR / groups as f64;
    judge::judge(own.change, &evidence, margins, Errors { deviation: error, time: error })
}

impl Comparison {
    /// Of groups that are judged already.
    pub(crate) fn new(sides: Pair<&Record>, groups: Vec<GroupChange>, margins: &Margins) -> Self {
        let target = margins.timed_target();
        let mut notes: Vec<_> = target
            .map(|target| format!("The times are those to a deviation of {}%.", target.0))
            .into_iter()
            .collect();
        let mut scores = sides.both().flat_map(Record::scores).map(|(_, score)| score);
        if (target.is_some() || margins.integral) && scores.any(Score::has_unverified_trace) {
            notes.push(
                "The lengths before the answer are from the solver's log, and unverified."
                    .to_owned(),
            );
        }
        Self { base: sides.base.origin.clone(), groups, draws: None, notes }
    }

    /// Of two finished runs, each with its seeds chosen beforehand.
    pub(crate) fn of_records(base: &Selection, change: &Record, margins: &Margins) -> Self {
        let records = Pair { base: &base.record, change };
        let sides = records.map(|record| Index::new(&record.groups));
        let pair =
            |group: usize| Evidence { pairing: Pairing::new(sides.as_ref(), group), trials: None };
        let evidence: Vec<_> = (0..change.groups.len()).map(pair).collect();
        // Bonferroni's correction.
        let share = |count: usize| FAMILY_ERROR / count.max(1) as f64;
        let tested = evidence.iter().filter(|evidence| evidence.is_statistical()).count();
        let errors = Errors { deviation: share(tested), time: share(evidence.len()) };
        let judge = |(group, evidence): (_, &Evidence<'_>)| {
            let mut change = judge::judge(group, evidence, margins, errors);
            if evidence.pairing.pairs.iter().any(|pair| base.dirty_groups.contains(pair.base.group))
            {
                change.doubt("the baseline was recorded with uncommitted changes");
            }
            change
        };
        let mut comparison =
            Self::new(records, change.groups.iter().zip(&evidence).map(judge).collect(), margins);
        for (group, instances) in base.record.groups.iter().zip(&sides.base.groups) {
            let vanished = instances.iter().filter(|(instance, _)| !sides.change.has(instance));
            let names: Vec<_> = vanished.map(|(_, runs)| runs.first().instance.as_str()).collect();
            if !names.is_empty() {
                comparison.group(&group.name).regress(format!("{} vanished", some_of(&names)));
            }
        }
        comparison
    }

    fn group(&mut self, name: &str) -> &mut GroupChange {
        let place = self.groups.iter().position(|group| group.name == name);
        let place = place.unwrap_or_else(|| {
            self.groups.push(GroupChange::unmeasured(name, Percent(0.0)));
            self.groups.len() - 1
        });
        &mut self.groups[place]
    }

    /// That of the group that fared worst.
    pub(crate) fn outcome(&self) -> Outcome {
        self.groups.iter().map(|group| group.outcome).max().unwrap_or(Outcome::Inconclusive)
    }

    pub(crate) fn verdict(&self) -> RecordedOutcomes {
        let verdict = |group: &GroupChange| GroupOutcome {
            name: group.name.clone(),
            outcome: group.outcome,
            reason: group.reasons().join("; "),
        };
        RecordedOutcomes {
            baseline: self.base.label(),
            groups: self.groups.iter().map(verdict).collect(),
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
    base.record = Record::whole(base.record.origin.clone(), groups);
}
