//! Tightening (Applegate, Bixby, Chvátal and Cook 2006): a comb that the solution just meets often
//! becomes a violated one when a few nodes change sets.
//!
//! The search is that of Fiduccia and Mattheyses (1982). It makes the best move even if that gains
//! nothing, moves no node twice, and returns to the best comb that it saw.

use super::{Cut, Support, VIOLATED};

/// It ends after this many moves without a better comb, or when it is this much worse.
const PATIENCE: usize = 40;
const MOST_LOSS: f64 = 0.5;
const NO_TOOTH: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
struct Place {
    in_handle: bool,
    tooth: u32,
}

struct Comb<'a> {
    support: &'a Support,
    places: Vec<Place>,
    /// For each tooth, its nodes outside the handle and inside it.
    sizes: Vec<[u32; 2]>,
    /// The nodes that may move, each with its best move and by how much that lowers the crossings.
    /// The newest come last, and win ties, so that the search follows a path of whole edges.
    moves: Vec<(u32, Place, f64)>,
    has_moved: Vec<bool>,
}

/// A comb like `cut` that is violated, if one is found. `slack` is what `cut` has to spare.
pub(super) fn tighten(support: &Support, cut: &Cut, slack: f64) -> Option<Cut> {
    let mut comb = Comb::new(support, cut);
    let (mut history, mut gain, mut best) = (Vec::new(), 0.0, (0.0, 0));
    while history.len() < best.1 + PATIENCE
        && gain > best.0 - MOST_LOSS
        && let Some((node, place, more)) = comb.take_best_move()
    {
        history.push((node, comb.places[node as usize]));
        comb.make(node, place);
        gain += more;
        if gain > best.0 + 1e-9 {
            best = (gain, history.len());
        }
    }
    (best.0 > slack.max(0.0) + VIOLATED).then(|| {
        for (node, place) in history.drain(best.1..) {
            comb.places[node as usize] = place;
        }
        let mut sets = vec![Vec::new(); cut.len()];
        for (node, place) in (0..).zip(comb.places) {
            sets[0].extend(place.in_handle.then_some(node));
            if let Some(tooth) = sets[1..].get_mut(place.tooth as usize) {
                tooth.push(node);
            }
        }
        sets
    })
}

impl<'a> Comb<'a> {
    fn new(support: &'a Support, cut: &Cut) -> Self {
        let nodes = support.around.len();
        let mut places = vec![Place { in_handle: false, tooth: NO_TOOTH }; nodes];
        let mut sizes = vec![[0; 2]; cut.len() - 1];
        for &node in &cut[0] {
            places[node as usize].in_handle = true;
        }
        for (tooth, members) in cut[1..].iter().enumerate() {
            for &node in members {
                places[node as usize].tooth = tooth as u32;
                sizes[tooth][usize::from(places[node as usize].in_handle)] += 1;
            }
        }
        let mut is_at_border = vec![false; nodes];
        for &([a, b], _) in &support.edges {
            if places[a as usize] != places[b as usize] {
                (is_at_border[a as usize], is_at_border[b as usize]) = (true, true);
            }
        }
        let has_moved = vec![false; nodes];
        let mut comb = Self { support, places, sizes, moves: Vec::new(), has_moved };
        let border = (0..nodes as u32).filter(|&node| is_at_border[node as usize]);
        comb.moves = border.filter_map(|node| comb.best_move(node)).collect();
        comb
    }

    /// To a neighbour's side of the handle, to its tooth, or both.
    fn best_move(&self, node: u32) -> Option<(u32, Place, f64)> {
        let (own, around) = (self.places[node as usize], &self.support.around[node as usize]);
        let crossings = |place: Place| -> f64 {
            let borders = |other: Place| {
                let teeth = u8::from(place.tooth != NO_TOOTH) + u8::from(other.tooth != NO_TOOTH);
                u8::from(place.in_handle != other.in_handle)
                    + teeth * u8::from(place.tooth != other.tooth)
            };
            let edges = around.iter().map(|&(other, value)| (self.places[other as usize], value));
            edges.map(|(other, value)| value * f64::from(borders(other))).sum()
        };
        let others = around.iter().map(|&(other, _)| self.places[other as usize]);
        let places = others.flat_map(|other| {
            [Place { tooth: own.tooth, ..other }, Place { tooth: other.tooth, ..own }, other]
        });
        let priced = places.filter(|&place| place != own).map(|place| (place, crossings(place)));
        let (place, after) = priced.min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((node, place, crossings(own) - after))
    }

    /// Each tooth must keep a node on both sides of the handle.
    fn take_best_move(&mut self) -> Option<(u32, Place, f64)> {
        let mut best = (f64::NEG_INFINITY, None);
        for (index, &(node, _, gain)) in self.moves.iter().enumerate() {
            let Place { in_handle, tooth } = self.places[node as usize];
            let is_last = |sizes: &[u32; 2]| sizes[usize::from(in_handle)] == 1;
            if gain > best.0 - 1e-9 && !self.sizes.get(tooth as usize).is_some_and(is_last) {
                best = (gain, Some(index));
            }
        }
        Some(self.moves.remove(best.1?))
    }

    fn make(&mut self, node: u32, place: Place) {
        let old = std::mem::replace(&mut self.places[node as usize], place);
        for (Place { in_handle, tooth }, change) in [(old, -1), (place, 1)] {
            if let Some(sizes) = self.sizes.get_mut(tooth as usize) {
                let size = &mut sizes[usize::from(in_handle)];
                *size = size.wrapping_add_signed(change);
            }
        }
        self.has_moved[node as usize] = true;
        for &(other, _) in &self.support.around[node as usize] {
            if !self.has_moved[other as usize] {
                self.moves.retain(|known| known.0 != other);
                self.moves.extend(self.best_move(other));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handle_that_lacks_a_node_gets_it() {
        // Two triangles of half edges, joined by three paths of whole ones.
        let halves = [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5]].map(|ends| (ends, 0.5));
        let wholes = [[0, 3], [1, 4], [2, 6], [6, 7], [5, 7]].map(|ends| (ends, 1.0));
        let support = Support::new(8, halves.into_iter().chain(wholes).collect());
        let shortfall = |cut: &Cut| support.shortfall(cut, &mut [false; 8]);
        let loose = vec![vec![0, 1, 6], vec![0, 3], vec![1, 4], vec![6, 7]];
        assert_eq!(shortfall(&loose), -1.0);
        assert_eq!(tighten(&support, &loose, 1.0).as_ref().map(shortfall), Some(1.0));
    }
}
