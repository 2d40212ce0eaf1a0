//! Every way in which a sequential move of up to five edges can lie on a tour.
//!
//! A move is a chain of cities `t0, t1, t2, …`. It removes `t0─t1`, adds `t1─t2`, removes
//! `t2─t3`, and so on, and closes with an edge back to `t0`:
//!
//! ```text
//!   t0 ╳ t1      t2 ╳ t3      t4 ╳ t5          ╳  removed
//!   │     └──────┘     └──────┘     │          ─  added
//!   └───────────────────────────────┘
//! ```
//!
//! Whether that gives one tour depends only on its *shape*: the order in which the removed edges
//! come along the tour from `t1`, and which end of each comes first. Or-opt and Lin–Kernighan
//! steps are among these shapes. The tables are computed once, so the search has no case analysis.

use std::collections::{HashMap, VecDeque};
use std::sync::LazyLock;

pub(super) const MAX_EDGES: usize = 5;

/// A node in the tree of shapes. The root has only `t0─t1` removed.
#[derive(Clone, Copy)]
pub(super) struct Shape(u16);

/// Numbers are as in a heap with this many children a node, though not all are used.
const BRANCHES: usize = 2 * (MAX_EDGES - 1);
const SLOTS: usize = 2 * BRANCHES.pow(MAX_EDGES as u32 - 1);

impl Shape {
    pub(super) const ROOT: Self = Self(1);

    /// With one more edge removed, after `rank` of the others (`t0─t1` aside) along the tour.
    #[inline]
    pub(super) fn with(self, rank: usize, runs_forward: bool) -> Self {
        Self((self.0 as usize * BRANCHES + 2 * rank + usize::from(runs_forward)) as u16)
    }

    #[inline]
    fn slot(self) -> usize {
        self.0 as usize % SLOTS
    }
}

pub(super) struct Shapes {
    /// Bit `i` is set if removing `i` more edges can give a tour.
    closes_after: [u8; SLOTS],
    /// The fewest flips that carry out each shape that gives a tour, as indices into the chain.
    flips: Vec<Vec<[u8; 4]>>,
}

pub(super) static SHAPES: LazyLock<Shapes> = LazyLock::new(|| {
    let mut shapes = Shapes { closes_after: [0; SLOTS], flips: vec![Vec::new(); SLOTS] };
    let sortings: Vec<Sortings> = (0..MAX_EDGES).map(shortest_sortings).collect();
    shapes.fill(Shape::ROOT, &[1, 0], &sortings);
    shapes
});

impl Shapes {
    #[inline]
    pub(super) fn closes_after(&self, shape: Shape) -> u8 {
        self.closes_after[shape.slot()]
    }

    pub(super) fn flips(&self, shape: Shape) -> &[[u8; 4]] {
        &self.flips[shape.slot()]
    }

    /// `ends` lists the chain's indices in tour order from `t1`; each two bound a kept path.
    fn fill(&mut self, shape: Shape, ends: &[u8], sortings: &[Sortings]) -> u8 {
        let edges = ends.len() / 2;
        let mut closes_after = 0;
        if let Some(arrangement) = reconnect(ends) {
            closes_after = 1;
            let mut ends = ends.to_vec();
            for &(from, to) in &sortings[edges - 1][&arrangement] {
                let before = ends[(from + ends.len() - 1) % ends.len()];
                self.flips[shape.slot()].push([before, ends[from], ends[to - 1], ends[to]]);
                ends[from..to].reverse();
            }
        }
        if edges < MAX_EDGES {
            for branch in 0..2 * edges {
                let (rank, runs_forward, next) = (branch / 2, branch % 2 == 1, ends.len() as u8);
                let cut = if runs_forward { [next, next + 1] } else { [next + 1, next] };
                let longer = [&ends[..2 * rank + 1], &cut, &ends[2 * rank + 1..]].concat();
                closes_after |= self.fill(shape.with(rank, runs_forward), &longer, sortings) << 1;
            }
        }
        self.closes_after[shape.slot()] = closes_after;
        closes_after
    }
}

/// Follows the added edges from `t0`. If they lead through all paths, gives the places in `ends`
/// in their new order, without the last path, which stays where it is.
fn reconnect(ends: &[u8]) -> Option<Vec<u8>> {
    let count = ends.len() as u8;
    let partner =
        |index: u8| if index % 2 == 1 { (index + 1) % count } else { (index + count - 1) % count };
    let mut arrangement = Vec::new();
    let mut at = 0;
    loop {
        let place = ends.iter().position(|&end| end == partner(at))? as u8;
        if place == count - 2 {
            return (arrangement.len() + 2 == ends.len()).then_some(arrangement);
        }
        arrangement.extend([place, place ^ 1]);
        at = ends[usize::from(place ^ 1)];
    }
}

/// For each arrangement of some paths' ends, the ranges to reverse to get there.
type Sortings = HashMap<Vec<u8>, Vec<(usize, usize)>>;

fn shortest_sortings(paths: usize) -> Sortings {
    let start: Vec<u8> = (0..2 * paths as u8).collect();
    let mut found = Sortings::from([(start.clone(), Vec::new())]);
    let mut queue = VecDeque::from([start]);
    while let Some(arrangement) = queue.pop_front() {
        for (from, to) in
            (0..paths).flat_map(|from| (from + 1..=paths).map(move |to| (2 * from, 2 * to)))
        {
            let mut next = arrangement.clone();
            next[from..to].reverse();
            if !found.contains_key(&next) {
                found.insert(next.clone(), [&found[&arrangement][..], &[(from, to)]].concat());
                queue.push_back(next);
            }
        }
    }
    found
}
