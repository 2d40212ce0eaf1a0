//! Tightening (Applegate, Bixby, Chvátal and Cook 2006): a cut that the solution just meets often
//! becomes a violated one when a few nodes change sets.
//!
//! The search is that of Fiduccia and Mattheyses (1982). It makes the best move even if that gains
//! nothing, moves no node twice, and returns to the best cut that it saw.

use super::{Cut, DominoCut, NodeSet, Support, VIOLATED};
use crate::optimum::indexed_cut::{IndexedCut, Membership};

/// It ends after this many moves without a better cut, or when it is this much worse.
const PATIENCE: usize = 40;
const MOST_LOSS: f64 = 0.5;
/// The work of finding one node's best move.
const MOVE_WORK: u64 = 100;

#[derive(Clone, Copy)]
struct Move {
    node: u32,
    to: Membership,
    /// By how much it lowers the count.
    gain: f64,
}

struct Tightening<'a> {
    support: &'a Support,
    /// The cut's memberships, and after them one for each node that has moved.
    memberships: Vec<Membership>,
    unmoved: usize,
    /// For each node, the index of its membership.
    indices: Vec<u16>,
    /// For each domino, the number of nodes in either half.
    sizes: Vec<[usize; 2]>,
    /// The best move of each node that has one. The newest come last, and win ties, so that the
    /// search follows a path of whole edges.
    moves: Vec<Move>,
}

/// A cut like `indexed` that is violated, if one is found. `slack` is what that has to spare.
pub(super) fn tighten(
    support: &Support,
    indexed: &IndexedCut,
    slack: f64,
    work: &mut u64,
) -> Option<DominoCut> {
    let Cut::Domino(cut) = &indexed.cut else { return None };
    cut.dominoes.first()?;
    let mut search = Tightening::new(support, indexed, cut);
    let (mut history, mut gain, mut best) = (Vec::new(), 0.0, (0.0, 0));
    while history.len() < best.1 + PATIENCE
        && gain > best.0 - MOST_LOSS
        && let Some(chosen) = search.take_best_move()
    {
        history.push((chosen.node, search.membership(chosen.node), chosen.to));
        search.make(chosen);
        gain += chosen.gain;
        if gain > best.0 + 1e-9 {
            best = (gain, history.len());
        }
    }
    *work += MOVE_WORK * (search.moves.len() + 4 * history.len()) as u64
        + 2 * support.edges.len() as u64;
    let changed = |set: &NodeSet, holds: &dyn Fn(Membership) -> bool| {
        let moved = history[..best.1].iter().filter(|&&(_, from, to)| holds(from) != holds(to));
        set.symmetric_difference(&NodeSet::from_nodes(moved.map(|moved| moved.0)))
    };
    let domino = |(bit, halves): (usize, &[NodeSet; 2])| {
        [0, 1].map(|half| changed(&halves[half], &|node| node.halves[half] >> bit & 1 == 1))
    };
    (best.1 > 0 && best.0 > slack.max(0.0) + VIOLATED).then(|| DominoCut {
        handle: changed(&cut.handle, &|node| node.in_handle),
        dominoes: cut.dominoes.iter().enumerate().map(domino).collect(),
    })
}

impl<'a> Tightening<'a> {
    fn new(support: &'a Support, indexed: &IndexedCut, cut: &DominoCut) -> Self {
        let mut search = Self {
            support,
            memberships: indexed.memberships.clone(),
            unmoved: indexed.memberships.len(),
            indices: indexed.runs(),
            sizes: cut.dominoes.iter().map(|halves| halves.each_ref().map(NodeSet::len)).collect(),
            moves: Vec::new(),
        };
        let crosses = |&[a, b]: &[u32; 2]| {
            search.indices[a as usize] != search.indices[b as usize]
                && search.membership(a) != search.membership(b)
        };
        let mut border: Vec<_> =
            support.edges.iter().map(|edge| edge.0).filter(crosses).flatten().collect();
        border.sort_unstable();
        border.dedup();
        search.moves = border.into_iter().filter_map(|node| search.best_move(node)).collect();
        search
    }

    fn membership(&self, node: u32) -> Membership {
        self.memberships[usize::from(self.indices[node as usize])]
    }

    /// To a neighbour's side of the handle, to its place in all dominoes or in one, or both.
    fn best_move(&self, node: u32) -> Option<Move> {
        let (own, around) = (self.membership(node), &self.support.around[node as usize]);
        let count = |membership: Membership| -> f64 {
            let of_edge = |other| f64::from(membership.count(self.membership(other)));
            around.iter().map(|&(other, value)| value * of_edge(other)).sum()
        };
        let mut best: Option<(f64, Membership)> = None;
        let mut consider = |to: Membership| {
            let after = count(to);
            if best.is_none_or(|best| after < best.0) {
                best = Some((after, to));
            }
        };
        let mut may_change_side = false;
        for other in around.iter().map(|&(other, _)| self.membership(other)) {
            may_change_side |= other.in_handle != own.in_handle;
            let mut differing =
                (own.halves[0] ^ other.halves[0]) | (own.halves[1] ^ other.halves[1]);
            if differing.count_ones() > 1 {
                consider(other);
            }
            while differing != 0 {
                let bit = 1 << differing.trailing_zeros();
                differing ^= bit;
                let halves = [0, 1].map(|half| own.halves[half] & !bit | other.halves[half] & bit);
                consider(Membership { halves, in_handle: false });
                consider(Membership { halves, in_handle: true });
            }
        }
        if may_change_side {
            consider(Membership { in_handle: !own.in_handle, ..own });
        }
        best.map(|(after, to)| Move { node, to, gain: count(own) - after })
    }

    /// Each half of a domino must keep a node.
    fn take_best_move(&mut self) -> Option<Move> {
        let empties_a_half = |chosen: &Move| {
            let own = self.membership(chosen.node);
            let is_last = |half: usize| {
                bits(own.halves[half] & !chosen.to.halves[half])
                    .any(|bit| self.sizes[bit][half] == 1)
            };
            is_last(0) || is_last(1)
        };
        let mut best = (f64::NEG_INFINITY, None);
        for (index, candidate) in self.moves.iter().enumerate().rev() {
            if candidate.gain > best.0 + 1e-9 && !empties_a_half(candidate) {
                best = (candidate.gain, Some(index));
            }
        }
        Some(self.moves.remove(best.1?))
    }

    fn make(&mut self, Move { node, to, .. }: Move) {
        let from = self.membership(node);
        for half in 0..2 {
            for bit in bits(from.halves[half] ^ to.halves[half]) {
                let change = if to.halves[half] >> bit & 1 == 1 { 1 } else { -1 };
                self.sizes[bit][half] = self.sizes[bit][half].wrapping_add_signed(change);
            }
        }
        self.indices[node as usize] = self.memberships.len() as u16;
        self.memberships.push(to);
        for &(other, _) in &self.support.around[node as usize] {
            if usize::from(self.indices[other as usize]) < self.unmoved {
                if let Some(known) = self.moves.iter().rposition(|known| known.node == other) {
                    self.moves.remove(known);
                }
                self.moves.extend(self.best_move(other));
            }
        }
    }
}

/// The places of the bits that are set.
fn bits(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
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
        let dominoes =
            [[0, 3], [1, 4], [6, 7]].map(|ends| ends.map(|node| NodeSet::from_nodes([node])));
        let loose = DominoCut { handle: NodeSet::from_nodes([0, 1, 6]), dominoes: dominoes.into() };
        let loose = IndexedCut::new(Cut::Domino(loose), 8).unwrap();
        assert_eq!(support.shortfall(&loose), -1.0);
        let tight = tighten(&support, &loose, 1.0, &mut 0).unwrap();
        assert_eq!(support.shortfall(&IndexedCut::new(Cut::Domino(tight), 8).unwrap()), 1.0);
    }
}
