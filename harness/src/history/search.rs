//! Which two versions to compare next.
//!
//! The search bisects every span whose ends differ, as Chromium's Pinpoint does, and confirms each
//! step that it finds. A loss that was later recovered leaves the ends level, so it then looks into
//! the largest stretches that it has not yet seen.

use std::ops::Range;

use super::edge::Role;
use super::series::{Series, Span, State};
use crate::git::CommitId;

/// A gap is wide if it has more than one in this many of the line's versions.
const WIDE_GAP_PARTS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub(super) span: Span,
    pub(super) role: Role,
}

fn locate(a: usize, b: usize) -> Request {
    Request { span: (a.min(b), a.max(b)), role: Role::Locate }
}

fn middle(gap: &Range<usize>) -> usize {
    gap.start.midpoint(gap.end - 1)
}

impl Series<'_> {
    /// The next comparison towards the ends of the line and the steps that are known to lie in it.
    pub(super) fn next_for_steps(&self) -> Option<Request> {
        let gaps = self.gaps();
        let last = self.states.len() - 1;
        let (Some(&oldest), Some(&newest)) = (self.working.first(), self.working.last()) else {
            return self.next_for_a_working_version(&gaps);
        };
        if self.states[last] == State::Unknown {
            return Some(locate(newest, last));
        } else if self.states[0] == State::Unknown {
            return Some(locate(0, oldest));
        }
        // Where the line begins or ends with broken versions, it works from somewhere in a gap.
        if let Some(gap) = gaps.iter().find(|gap| gap.end == oldest) {
            return Some(locate(middle(gap), oldest));
        } else if let Some(gap) = gaps.iter().find(|gap| gap.start == newest + 1) {
            return Some(locate(newest, middle(gap)));
        }
        // Two broken versions that lie far apart do not show that all between them are.
        let is_wide = |gap: &&Range<usize>| gap.len() > self.states.len() / WIDE_GAP_PARTS;
        if let Some(gap) = gaps.iter().filter(is_wide).find(|gap| gap.end < oldest) {
            return Some(locate(middle(gap), oldest));
        } else if let Some(gap) = gaps.iter().filter(is_wide).find(|gap| gap.start > newest) {
            return Some(locate(newest, middle(gap)));
        }
        // The newest steps are the likeliest to matter.
        let spans: Vec<_> = self.neighbors().collect();
        spans.into_iter().rev().find_map(|span| self.next_within(span, &gaps))
    }

    fn next_for_a_working_version(&self, gaps: &[Range<usize>]) -> Option<Request> {
        let last = self.states.len() - 1;
        let gap = gaps.iter().max_by_key(|gap| gap.len())?;
        match self.states[last] {
            _ if last == 0 => None,
            State::Unknown if self.states[0] == State::Unknown => Some(locate(0, last)),
            State::Unknown => Some(locate(last - 1, last)),
            _ => Some(locate(middle(gap), last)),
        }
    }

    fn next_within(&self, (from, to): Span, gaps: &[Range<usize>]) -> Option<Request> {
        match self.has_moved((from, to)) {
            None => return Some(locate(from, to)),
            Some(false) => return None,
            Some(true) => {}
        }
        // A gap between two broken versions is likely broken too, and is left for later.
        if let Some(gap) = gaps.iter().find(|gap| gap.start == from + 1 && gap.end <= to) {
            Some(locate(from, middle(gap)))
        } else if let Some(gap) = gaps.iter().find(|gap| gap.end == to && gap.start > from) {
            Some(locate(middle(gap), to))
        } else {
            let is_open = self.edges[&(from, to)].role == Role::Locate;
            is_open.then_some(Request { span: (from, to), role: Role::Confirm })
        }
    }

    /// A comparison of the middle of the largest gap with a version on the plateau beside it. One that
    /// `is_built` saves a build.
    pub(super) fn next_unseen(&self, is_built: impl Fn(&CommitId) -> bool) -> Option<Request> {
        let unseen = middle(self.gaps().iter().max_by_key(|gap| gap.len())?);
        let nearest = *self.working.iter().min_by_key(|&&place| place.abs_diff(unseen))?;
        let level = |place: usize| self.levels[place].as_ref();
        let is_fit = |&&place: &&usize| {
            level(place).map(|level| level.plateau) == level(nearest).map(|level| level.plateau)
                && is_built(&self.line.versions[place].commit.id)
                && (place == nearest
                    || self.has_moved((place.min(nearest), place.max(nearest))) == Some(false))
        };
        let built = self.working.iter().filter(is_fit);
        let partner = built.min_by_key(|&&place| level(place).map(|level| level.path_length));
        Some(locate(unseen, *partner.unwrap_or(&nearest)))
    }

    /// A comparison that tests a drift, or that settles whether the last version is worse than the first.
    pub(super) fn next_for_totals(&self) -> Option<Request> {
        let is_untested =
            |span: &Span| self.edges.get(span).is_none_or(|edge| edge.role == Role::Locate);
        if let Some(span) = self.drifts().into_iter().map(|(_, span)| span).find(is_untested) {
            return Some(Request { span, role: Role::Confirm });
        }
        let whole = (*self.working.first()?, *self.working.last()?);
        let is_unclear =
            self.overall().values().any(|shift| shift.change > shift.margin && !shift.has_moved());
        (is_unclear && !self.edges.contains_key(&whole)).then(|| locate(whole.0, whole.1))
    }
}
