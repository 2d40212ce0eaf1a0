//! A region's tour while it is being searched, with a journal to take changes back.

use super::ring::{Ring, Stretch};
use crate::geometry::NO_CITY;
use crate::space::Space;

/// Candidates a city has at most.
pub(crate) const WIDTH: usize = 6;

/// Costs are lengths times this, plus both ends' penalties. Penalties cancel in a whole move,
/// but steer which partial moves look promising.
pub(crate) const COST_SCALE: i64 = 64;

/// The cost of an edge that must stay: removing it ruins any gain.
pub(crate) const FIXED: i64 = i64::MIN / 4;
/// The cost of an empty candidate slot: no gain pays for it.
pub(crate) const UNAFFORDABLE: i64 = i64::MAX / 4;

/// A city's two tour edges, in no particular direction.
#[derive(Clone, Copy)]
pub(crate) struct Links {
    pub(crate) to: [u32; 2],
    pub(crate) cost: [i64; 2],
}

/// All that the search reads of a city, side by side in memory.
pub(crate) struct Node<Site> {
    pub(crate) site: Site,
    pub(crate) penalty: i64,
    pub(crate) links: Links,
    /// The cities that it may get a new edge to, the cheapest first.
    pub(crate) candidates: [u32; WIDTH],
    pub(crate) candidate_costs: [i64; WIDTH],
}

impl<Site> Node<Site> {
    #[inline]
    pub(crate) fn cost_to<S: Space<Site = Site>>(&self, other: &Self, space: &S) -> i64 {
        COST_SCALE * space.distance(&self.site, &other.site) + self.penalty + other.penalty
    }
}

/// A moment in the journal.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    flips: usize,
    relinks: usize,
}

pub(super) struct State<S: Space> {
    pub(super) space: S,
    pub(super) nodes: Vec<Node<S::Site>>,
    pub(super) ring: Ring,
    flips: Vec<Stretch>,
    /// Each city whose links changed, with those it had before.
    relinks: Vec<(u32, Links)>,
    /// Cities moved by flips so far.
    pub(super) moved: u64,
}

impl<S: Space> State<S> {
    /// `nodes` are in tour order.
    pub(super) fn new(space: S, nodes: Vec<Node<S::Site>>) -> Self {
        Self {
            space,
            ring: Ring::new(nodes.len()),
            nodes,
            flips: Vec::new(),
            relinks: Vec::new(),
            moved: 0,
        }
    }

    #[inline]
    pub(super) fn node(&self, city: u32) -> &Node<S::Site> {
        &self.nodes[city as usize]
    }

    pub(super) fn flip(&mut self, cities: [u32; 4]) {
        let stretch = self.ring.flip(cities);
        self.moved += u64::from(stretch.len);
        self.flips.push(stretch);
    }

    /// Removes `t0─t1`, `t2─t3`, … and adds `t1─t2`, `t3─t4`, … and the edge back to `t0`.
    /// Returns the cost saved. The flips that go with it are up to the caller.
    pub(super) fn relink(&mut self, chain: &[u32]) -> i64 {
        let mut gain = 0;
        for (index, &city) in chain.iter().enumerate() {
            let links = &mut self.nodes[city as usize].links;
            self.relinks.push((city, *links));
            let side = usize::from(links.to[0] != chain[index ^ 1]);
            links.to[side] = NO_CITY;
            gain += links.cost[side];
        }
        gain /= 2;
        for index in (1..chain.len()).step_by(2) {
            let (a, b) = (chain[index], *chain.get(index + 1).unwrap_or(&chain[0]));
            let cost = self.node(a).cost_to(self.node(b), &self.space);
            gain -= cost;
            for (city, other) in [(a, b), (b, a)] {
                let links = &mut self.nodes[city as usize].links;
                let side = usize::from(links.to[0] != NO_CITY);
                (links.to[side], links.cost[side]) = (other, cost);
            }
        }
        gain
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { flips: self.flips.len(), relinks: self.relinks.len() }
    }

    pub(super) fn touched_since(&self, mark: Mark) -> impl Iterator<Item = u32> {
        self.relinks[mark.relinks..].iter().map(|&(city, _)| city)
    }

    pub(super) fn roll_back(&mut self, mark: Mark) {
        for stretch in self.flips.drain(mark.flips..).rev() {
            self.ring.reverse(stretch);
        }
        for (city, links) in self.relinks.drain(mark.relinks..).rev() {
            self.nodes[city as usize].links = links;
        }
    }

    pub(super) fn commit(&mut self) {
        self.flips.clear();
        self.relinks.clear();
    }
}
