//! What changed between two runs, and whether that is a regression. The verdict is decided here,
//! once, and under one rule: `ok` needs evidence.

mod cost;
mod group;
pub(crate) mod history;
mod over_time;
mod pairing;
pub(crate) mod ranking;
mod statistics;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashSet};

use crate::error::{Result, ensure};
use crate::instance::Fingerprint;
use crate::quantity::{Bytes, Percent, Seconds};
use crate::record::{Chosen, GroupRuling, Origin, Outcome, Ruling, Run, Wanted};
use crate::score::GroupResult;
use crate::suite::{Inconclusive, Only};
use crate::words::some_of;
use group::Evidence;
pub(crate) use group::{DEFAULT_TOLERANCE, GroupChange};
pub(crate) use pairing::Mover;
use pairing::{Index, Pairing};
use statistics::FAMILY_ERROR;
pub(crate) use statistics::{Test, interval_of_mean};

/// How much worse is too much.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    pub(crate) tolerance: Option<Percent>,
    pub(crate) time_margin: Option<Percent>,
    pub(crate) time_floor: Seconds,
    pub(crate) memory_margin: Option<Percent>,
    pub(crate) memory_floor: Bytes,
    /// The time margin is for the time to this deviation.
    pub(crate) target: Option<Percent>,
    /// The tolerance is for the primal integral too.
    pub(crate) integral: bool,
}

impl Default for Margins {
    fn default() -> Self {
        let (time_floor, memory_floor) = (Seconds(0.1), Bytes::megabytes(8));
        let (tolerance, time_margin, memory_margin, target, integral) = Default::default();
        Self { tolerance, time_margin, time_floor, memory_margin, memory_floor, target, integral }
    }
}

impl Margins {
    pub(crate) fn gates_resources(&self) -> bool {
        self.time_margin.is_some() || self.memory_margin.is_some()
    }

    pub(crate) fn is_set(&self) -> bool {
        self.tolerance.is_some() || self.gates_resources() || self.integral
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure!(
            self.target.is_none() || self.time_margin.is_some(),
            Usage,
            "--target needs --time-margin"
        );
        Ok(())
    }
}

/// How the results were gathered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Design {
    /// Two runs, each with its seeds chosen beforehand.
    Fixed,
    /// Both solvers in turns, for as long as the results were open.
    Sequential,
}

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) base: Origin,
    pub(crate) groups: Vec<GroupChange>,
    /// What a reader should know of the comparison as a whole.
    pub(crate) notes: Vec<String>,
}

impl Comparison {
    pub(crate) fn of(base: &Chosen, new: &Run, margins: &Margins, design: Design) -> Self {
        let sides = [&base.run.groups[..], &new.groups[..]];
        let judge = |sides: [&[GroupResult]; 2]| Self::of_groups(base, sides, margins, design);
        let mut comparison = match margins.target.filter(|_| margins.time_margin.is_some()) {
            Some(target) => over_time::judge_by_target(sides, target, judge),
            None => judge(sides),
        };
        if margins.integral {
            let margins = Margins { tolerance: margins.tolerance, ..Margins::default() };
            over_time::add_integral(&mut comparison, sides, |it| {
                Self::of_groups(base, it, &margins, design)
            });
        }
        comparison
    }

    fn of_groups(
        base: &Chosen,
        [old, new]: [&[GroupResult]; 2],
        margins: &Margins,
        design: Design,
    ) -> Self {
        let sides = [&Index::of(old), &Index::of(new)];
        let evidence: Vec<Evidence<'_>> =
            (0..new.len()).map(|group| Evidence::of(Pairing::of(sides, group), design)).collect();
        // Bonferroni's correction.
        let tested = evidence.iter().filter(|evidence| evidence.is_statistical()).count();
        let errors = [tested, new.len()].map(|count| FAMILY_ERROR / count.max(1) as f64);
        let judge = |(group, evidence): (_, &Evidence<'_>)| {
            let mut change = GroupChange::judge(group, evidence, margins, errors);
            if evidence.pairing.base_groups().any(|name| base.dirty_groups.contains(name)) {
                change.doubt("the baseline was recorded with uncommitted changes");
            }
            change
        };
        let groups = new.iter().zip(&evidence).map(judge).collect();
        let mut comparison = Self { base: base.run.origin.clone(), groups, notes: Vec::new() };
        for (group, instances) in old.iter().zip(&sides[0].groups) {
            let vanished = instances.iter().filter(|(instance, _)| !sides[1].has(instance));
            let names: Vec<&str> = vanished.map(|(_, it)| it.first().instance.as_str()).collect();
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

    /// For when the new side's groups of these names are no evidence of what they stand for.
    pub(crate) fn doubt(&mut self, names: &BTreeSet<String>, reason: &str) {
        let doubted = self.groups.iter_mut().filter(|group| names.contains(&group.name));
        doubted.for_each(|group| group.doubt(reason));
    }

    /// That of the group that fared worst.
    pub(crate) fn outcome(&self) -> Outcome {
        self.groups.iter().map(|group| group.outcome).max().unwrap_or(Outcome::Inconclusive)
    }

    pub(crate) fn ruling(&self) -> Ruling {
        let ruling = |group: &GroupChange| GroupRuling {
            name: group.name.clone(),
            outcome: group.outcome,
            reason: group.reasons().join("; "),
        };
        Ruling { baseline: self.base.label(), groups: self.groups.iter().map(ruling).collect() }
    }
}

impl Outcome {
    pub(crate) fn passes(self, inconclusive: Inconclusive) -> bool {
        self < Self::Inconclusive
            || (self == Self::Inconclusive && inconclusive == Inconclusive::Pass)
    }
}

pub(crate) fn check_overlap(base: &Chosen, wanted: &Wanted<'_>) -> Result<()> {
    ensure!(
        base.run.groups.iter().any(|group| wanted.overlaps(group)),
        Record,
        "the baseline shares no instance with this run; record one from the same suite"
    );
    Ok(())
}

/// Keeps what a run of `only` some groups answers for: its own instances wherever the baseline has
/// them, and those beside them that have not moved `elsewhere` in the suite, and so have vanished.
pub(crate) fn narrow(
    base: &mut Chosen,
    only: &Only,
    wanted: &Wanted<'_>,
    elsewhere: impl FnOnce() -> HashSet<Fingerprint>,
) {
    let mut groups = std::mem::take(&mut base.run.groups);
    groups.retain(|group| only.has(&group.name) || wanted.overlaps(group));
    let elsewhere = std::cell::LazyCell::new(elsewhere);
    for group in &mut groups {
        group.results.retain(|score| {
            wanted.instances.contains(&score.fingerprint) || !elsewhere.contains(&score.fingerprint)
        });
    }
    groups.retain(|group| !group.results.is_empty());
    base.run = Run::whole(base.run.origin.clone(), groups);
}
