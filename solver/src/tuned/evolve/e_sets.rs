//! An *E-set* is the AB-cycles that make one offspring. Once single ones gain nothing, the paper's
//! *block2* strategy chooses larger E-sets.
//!
//! An E-set makes few subtours if it has a short border (the paper's c-vertices): few places where,
//! along parent A, an edge that it exchanges is followed by a differing edge that it leaves. A tabu
//! search shortens the border of the E-set around a large AB-cycle.

use fastrand::Rng;

use super::ab_cycles::AbCycles;
use super::individual::ParentA;

/// The tabu search ends after this many steps without a shorter border, and a step is tabu for up to
/// this many. Both are as in Nagata's GA-EAX.
const PATIENCE: usize = 20;
const MOST_TENURE: usize = 10;

/// Reused from one pair of parents to the next.
#[derive(Default)]
pub(super) struct ESets {
    /// For each cycle, another one for each place where the two meet.
    meetings: Vec<Vec<u32>>,
    /// For each cycle, how many of its meetings are with the E-set.
    inward: Vec<i32>,
    is_in: Vec<bool>,
    tabu_until: Vec<usize>,
    /// The cycles that are in the E-set or meet it, or once did.
    nearby: Vec<usize>,
    best: Vec<usize>,
    pub(super) work: usize,
}

impl ESets {
    /// Finds where the AB-cycles meet. Returns the work done.
    pub(super) fn survey(&mut self, parent_a: &ParentA, cycles: &AbCycles) -> usize {
        let mut cuts: Vec<(u32, u32)> = Vec::new();
        for index in 0..cycles.len() {
            let edges = cycles.get(index).as_chunks().0.iter();
            cuts.extend(edges.map(|&edge| (parent_a.place_of(edge), index as u32)));
        }
        cuts.sort_unstable();
        self.meetings.iter_mut().for_each(Vec::clear);
        self.meetings.resize(cycles.len().max(self.meetings.len()), Vec::new());
        for (&(_, a), &(_, b)) in
            cuts.iter().zip(cuts.iter().cycle().skip(1)).filter(|(a, b)| a.1 != b.1)
        {
            self.meetings[a as usize].push(b);
            self.meetings[b as usize].push(a);
        }
        3 * cuts.len()
    }

    /// An E-set with this central AB-cycle.
    pub(super) fn around(&mut self, center: usize, cycles: &AbCycles, rng: &mut Rng) -> &[usize] {
        self.inward.clear();
        self.inward.resize(cycles.len(), 0);
        self.is_in.clear();
        self.is_in.resize(cycles.len(), false);
        self.tabu_until.clear();
        self.tabu_until.resize(cycles.len(), usize::MAX);
        self.nearby.clear();
        let mut border = self.toggle(center);
        for index in 0..self.nearby.len() {
            let other = self.nearby[index];
            if cycles.get(other).len() < cycles.get(center).len() && rng.bool() {
                border += self.toggle(other);
            }
        }
        let (mut shortest, mut step, mut last_gain) = (i32::MAX, 0, 0);
        while step < last_gain + PATIENCE {
            if border < shortest {
                (shortest, last_gain) = (border, step);
                self.best.clear();
                self.best.push(center);
                self.best.extend(
                    self.nearby.iter().filter(|&&cycle| cycle != center && self.is_in[cycle]),
                );
            }
            step += 1;
            self.work += self.nearby.len() / 4;
            let may_move = |&cycle: &usize| {
                let is_free =
                    self.tabu_until[cycle] < step || border + self.change(cycle) < shortest;
                cycle != center && is_free && (self.is_in[cycle] || self.inward[cycle] > 0)
            };
            let chosen = self
                .nearby
                .iter()
                .copied()
                .filter(may_move)
                .min_by_key(|&cycle| self.change(cycle));
            let Some(chosen) = chosen else { break };
            border += self.toggle(chosen);
            self.tabu_until[chosen] = step + rng.usize(1..=MOST_TENURE);
        }
        &self.best
    }

    /// Of the border's length, if this cycle changed sides.
    fn change(&self, cycle: usize) -> i32 {
        let on_joining = self.meetings[cycle].len() as i32 - 2 * self.inward[cycle];
        if self.is_in[cycle] { -on_joining } else { on_joining }
    }

    fn toggle(&mut self, cycle: usize) -> i32 {
        let change = self.change(cycle);
        self.is_in[cycle] ^= true;
        for other in self.meetings[cycle].iter().map(|&other| other as usize) {
            self.inward[other] += if self.is_in[cycle] { 1 } else { -1 };
            if self.tabu_until[other] == usize::MAX {
                self.tabu_until[other] = 0;
                self.nearby.push(other);
            }
        }
        change
    }
}
