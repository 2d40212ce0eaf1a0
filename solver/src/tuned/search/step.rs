//! One step: the search for a sequential move of up to five edges from a given tour edge.
//!
//! The chain grows by adding a candidate edge at its loose end and removing one of the two tour
//! edges at the city that it reaches, as long as the removed edges outweigh the added ones:
//!
//! ```text
//!   t0 ╳ t1 ─── t2 ╳ t3 ─── t4 ╳ t5 ┄┄┄ t0
//!          candidate   candidate    closing edge
//! ```
//!
//! The tour is only read here. [`Shapes`] says which chains would give a tour.

use super::shapes::{MAX_EDGES, SHAPES, Shape, Shapes};
use super::state::{FIXED, Node, State, WIDTH};
use crate::space::Space;

#[derive(Clone, Copy)]
pub(super) struct Move {
    cities: [u32; 2 * MAX_EDGES],
    edges: usize,
    pub(super) shape: Shape,
}

impl Move {
    pub(super) fn chain(&self) -> &[u32] {
        &self.cities[..2 * self.edges]
    }
}

pub(super) enum Found {
    /// With this move the whole sequence of steps is a gain.
    Improvement(Move),
    /// No gain yet; this move leaves the most to spend once its closing edge is removed again.
    Promising(Move, i64),
    Nothing,
}

pub(super) struct Step<'a, S: Space, const EDGES: usize> {
    state: &'a State<S>,
    shapes: &'a Shapes,
    first: &'a Node<S::Site>,
    /// The last edge of a promising move is not one of these, so that a sequence ends.
    tabu: &'a [[u32; 2]],
    /// `t1`'s place, and all ones if the ring runs from `t1` to `t0`.
    origin: u32,
    mirror: u32,
    cities: [u32; 2 * MAX_EDGES],
    /// For each removed edge but the first, the lesser offset of its ends.
    cuts: [u32; MAX_EDGES],
    best: Option<Move>,
    best_gain: i64,
    best_score: i64,
    work: u64,
}

impl<'a, S: Space, const EDGES: usize> Step<'a, S, EDGES> {
    /// `gain` counts the edge `t0─t1` as removed. Also returns the work done.
    pub(super) fn find(
        state: &'a State<S>,
        [t0, t1]: [u32; 2],
        gain: i64,
        tabu: &'a [[u32; 2]],
    ) -> (Found, u64) {
        let mirror = if state.ring.next(t0) == t1 { 0 } else { u32::MAX };
        let mut cities = [t0; 2 * MAX_EDGES];
        cities[1] = t1;
        let mut step = Self {
            state,
            shapes: &SHAPES,
            first: state.node(t0),
            tabu,
            origin: state.ring.place(t1) ^ mirror,
            mirror,
            cities,
            cuts: [0; MAX_EDGES],
            best: None,
            best_gain: 0,
            best_score: i64::MIN,
            work: 0,
        };
        let found = match (step.extend::<1>(state.node(t1), gain, Shape::ROOT), step.best) {
            (true, Some(best)) => Found::Improvement(best),
            (false, Some(best)) => Found::Promising(best, step.best_gain),
            (_, None) => Found::Nothing,
        };
        (found, step.work)
    }

    /// Steps along the tour from `t1`, away from `t0`.
    #[inline(always)]
    fn offset(&self, city: u32) -> u32 {
        let offset = (self.state.ring.place(city) ^ self.mirror).wrapping_sub(self.origin);
        offset.min(offset.wrapping_add(self.state.nodes.len() as u32))
    }

    /// Tries every way to add and remove one more edge after the first `REMOVED`.
    #[inline(always)]
    fn extend<const REMOVED: usize>(
        &mut self,
        loose: &Node<S::Site>,
        gain: i64,
        shape: Shape,
    ) -> bool {
        self.work += 1;
        let [left, right] = loose.links.to;
        let mut open = 0_u32;
        for slot in 0..WIDTH {
            let city = loose.candidates[slot];
            open |=
                u32::from((loose.candidate_costs[slot] < gain) & (city != left) & (city != right))
                    << slot;
        }
        while open != 0 {
            let slot = open.trailing_zeros() as usize;
            open &= open - 1;
            let city = loose.candidates[slot];
            let (links, offset) = (&self.state.node(city).links, self.offset(city));
            let gain = gain - loose.candidate_costs[slot];
            self.cities[2 * REMOVED] = city;
            for side in 0..2 {
                if self.remove::<REMOVED>(offset, links.to[side], gain + links.cost[side], shape) {
                    return true;
                }
            }
        }
        false
    }

    #[inline(always)]
    fn remove<const REMOVED: usize>(
        &mut self,
        from: u32,
        city: u32,
        gain: i64,
        shape: Shape,
    ) -> bool {
        let to = self.offset(city);
        let cut = from.min(to);
        let earlier = &self.cuts[1..REMOVED];
        let is_new =
            earlier.iter().fold(from.abs_diff(to) == 1, |is_new, &other| is_new & (other != cut));
        let shape = shape.with(earlier.iter().filter(|&&other| other < cut).count(), to > from);
        let closes_after = self.shapes.closes_after(shape) & ((1 << (EDGES - REMOVED)) - 1);
        if !(is_new & (closes_after != 0) & (gain > FIXED / 2)) {
            return false;
        }
        self.cities[2 * REMOVED + 1] = city;
        self.cuts[REMOVED] = cut;
        let loose = self.state.node(city);
        let closing = loose.cost_to(self.first, &self.state.space);
        if (closes_after & 1 == 1) & (gain > closing) {
            self.best = Some(Move { cities: self.cities, edges: REMOVED + 1, shape });
            return true;
        }
        match REMOVED {
            _ if REMOVED + 1 == EDGES => {
                // A pull towards `t0` keeps the sequence where it can close.
                let score = gain - (closing - loose.penalty) / 4;
                if (score > self.best_score) & (gain > loose.candidate_costs[0]) {
                    self.consider(gain, score, shape);
                }
                false
            }
            1 => self.extend::<2>(loose, gain, shape),
            2 => self.extend::<3>(loose, gain, shape),
            _ => self.extend::<4>(loose, gain, shape),
        }
    }

    fn consider(&mut self, gain: i64, score: i64, shape: Shape) {
        let (a, b) = (self.cities[2 * EDGES - 2], self.cities[2 * EDGES - 1]);
        if !self.tabu.contains(&[a.min(b), a.max(b)]) {
            self.best = Some(Move { cities: self.cities, edges: EDGES, shape });
            (self.best_gain, self.best_score) = (gain, score);
        }
    }
}
