//! The commits that are built now. There are a few trees, so disk use does not grow with the history.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use crate::checkout::{Built, Checkout, Version};
use crate::error::{ErrorKind, Result};
use crate::git::CommitId;

/// A bisection comes back to the ends of the spans that it has split, and this many keep most of them.
const TREES: usize = 8;

pub(super) struct Builds<'a> {
    pub(super) checkout: Rc<Checkout<'a>>,
    /// Each commit with the number of its tree and its build. The one that was used last comes last.
    recent: VecDeque<(CommitId, usize, Result<Built>)>,
    pub(super) count: usize,
    /// The commits that were built without a suite of their own.
    pub(super) without_suite: BTreeSet<CommitId>,
    pub(super) with_suite: BTreeSet<CommitId>,
}

impl<'a> Builds<'a> {
    pub(super) fn new(checkout: Checkout<'a>) -> Self {
        Self {
            checkout: Rc::new(checkout),
            recent: VecDeque::new(),
            count: 0,
            without_suite: BTreeSet::new(),
            with_suite: BTreeSet::new(),
        }
    }

    pub(super) fn has(&self, commit: &CommitId) -> bool {
        self.recent.iter().any(|(known, ..)| known == commit)
    }

    /// The inner error is the commit's own fault.
    pub(super) fn get(&mut self, commit: &CommitId) -> Result<Result<Built>> {
        let place = self.recent.iter().position(|(known, ..)| known == commit);
        let entry = match place.and_then(|place| self.recent.remove(place)) {
            Some(entry) => entry,
            None => {
                let oldest = if self.recent.len() < TREES { None } else { self.recent.pop_front() };
                let tree = oldest.map_or(self.recent.len(), |(_, tree, _)| tree);
                self.count += 1;
                let built = self.checkout.build(
                    Version::Commit(commit, &commit.short()),
                    &format!("old{tree}"),
                    None,
                );
                match &built {
                    Ok(built) if built.has_suite => self.with_suite.insert(commit.clone()),
                    Ok(_) => self.without_suite.insert(commit.clone()),
                    Err(error) if error.kind() == ErrorKind::Solver => false,
                    Err(error) => return Err(error.clone()),
                };
                (commit.clone(), tree, built)
            }
        };
        let built = entry.2.clone();
        self.recent.push_back(entry);
        Ok(built)
    }
}
