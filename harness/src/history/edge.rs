//! What one comparison of two commits has shown.

use std::collections::BTreeMap;

use crate::compare::{Aspect, FAMILY_ERROR, Shift, Trials};
use crate::git::CommitId;
use crate::margins::{DEFAULT_TOLERANCE, Margins};
use crate::quantity::Pair;
use crate::record::{Record, Results};
use crate::score::GroupResult;

/// A false step must fool a comparison that locates, which has a chance of 5%, and then an independent
/// one that has this chance. So a range of a thousand comparisons gets one with a chance of 5%.
const CONFIRMING_ERROR: f64 = 0.001;

/// One aspect of the group at this place.
pub(super) type Key = (usize, Aspect);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The comparison looks for steps. All such have the same draws.
    Locate,
    /// The comparison tests a candidate, on draws of its own.
    Confirm,
}

impl Role {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Locate => "locate",
            Self::Confirm => "confirm",
        }
    }

    /// The chance that any of a comparison's intervals may have of missing the truth.
    pub(super) fn error(self) -> f64 {
        match self {
            Self::Locate => FAMILY_ERROR,
            Self::Confirm => CONFIRMING_ERROR,
        }
    }
}

pub(super) struct Edge {
    /// The older commit is the base.
    pub(super) commits: Pair<CommitId>,
    pub(super) role: Role,
    /// Why a side does not build or run, if it does not.
    pub(super) faults: Pair<Option<String>>,
    pub(super) shifts: BTreeMap<Key, Shift>,
}

impl Edge {
    /// Reads the table of a comparison. Returns `None` for any other table.
    pub(super) fn read(results: &Results, role: Role) -> Option<Self> {
        let against = results.against.as_ref()?;
        let own = Pair { base: results.record_of(&against.base), change: results.record() };
        let faults = own.as_ref().map(fault);
        let trials = Trials::of_table(results, own.as_ref(), &against.margins);
        let mut all = BTreeMap::new();
        if faults.as_ref().both().all(Option::is_none) {
            for (place, (group, of_group)) in own.change.groups.iter().zip(&trials).enumerate() {
                let found =
                    shifts(of_group, group, &against.margins, role.error() / trials.len() as f64);
                all.extend(found.into_iter().map(|(aspect, shift)| ((place, aspect), shift)));
            }
        }
        let commits = own.map(|record| record.origin.commit).transpose()?;
        Some(Self { commits, role, faults, shifts: all })
    }

    pub(super) fn has_moved(&self) -> bool {
        self.shifts.values().any(|shift| shift.has_moved())
    }
}

pub(super) fn shifts(
    trials: &Trials,
    group: &GroupResult,
    margins: &Margins,
    error: f64,
) -> BTreeMap<Aspect, Shift> {
    trials.shifts(
        margins,
        margins.tolerance.or(group.tolerance).unwrap_or(DEFAULT_TOLERANCE),
        error,
    )
}

/// The first failure of a side that has no valid answer at all.
pub(super) fn fault(own: &Record) -> Option<String> {
    let (_, first) = own.scores().next()?;
    own.scores().all(|(_, score)| !score.is_valid()).then(|| first.message.clone())
}
