//! Convex hulls, and the closest pair of corners between two of them.

use std::ops::Range;

use super::{Position, squared_distance};
use crate::geometry::Bounds;

/// Arcs of up to this many corners are compared pair by pair.
const SHORT_ARC: usize = 6;

pub(super) struct Hull {
    /// Counter-clockwise, each with its index among the rectangle's points.
    corners: Vec<(Position, u32)>,
    /// A box around all corners, then around each half of them, and so on, numbered as in a
    /// heap. On a circle every point is a corner, and all pairs would be too many.
    boxes: Vec<Bounds>,
}

#[derive(Clone, Copy)]
pub(super) struct ClosestPair {
    pub(super) distance: f64,
    pub(super) points: [u32; 2],
}

#[derive(Clone)]
struct Arc {
    node: usize,
    corners: Range<usize>,
}

impl Arc {
    fn halves(&self) -> [Self; 2] {
        let Range { start, end } = self.corners;
        let middle = start.midpoint(end);
        [
            Self { node: 2 * self.node, corners: start..middle },
            Self { node: 2 * self.node + 1, corners: middle..end },
        ]
    }
}

impl Hull {
    /// Andrew's monotone chain, on distinct points.
    pub(super) fn new(points: &[Position]) -> Self {
        let mut sorted: Vec<(Position, u32)> = points.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
        let mut corners = [chain(sorted.iter()), chain(sorted.iter().rev())].concat();
        if corners.is_empty() {
            corners = sorted;
        }
        let nodes = 2 * corners.len().div_ceil(SHORT_ARC).next_power_of_two();
        let mut hull = Self { corners, boxes: vec![Bounds::EMPTY; nodes] };
        hull.enclose(&hull.whole());
        hull
    }

    fn whole(&self) -> Arc {
        Arc { node: 1, corners: 0..self.corners.len() }
    }

    fn enclose(&mut self, arc: &Arc) {
        let corners = self.corners[arc.corners.clone()].iter();
        self.boxes[arc.node] = Bounds::around(corners.map(|&([x, y], _)| [x, y, 0.0]));
        if arc.corners.len() > SHORT_ARC {
            for half in &arc.halves() {
                self.enclose(half);
            }
        }
    }

    pub(super) fn closest_pair(&self, other: &Self) -> ClosestPair {
        let mut best = (f64::INFINITY, [0; 2]);
        self.narrow(other, [self.whole(), other.whole()], &mut best);
        ClosestPair { distance: best.0.sqrt(), points: best.1 }
    }

    fn narrow(&self, other: &Self, [mine, theirs]: [Arc; 2], best: &mut (f64, [u32; 2])) {
        if mine.corners.len().max(theirs.corners.len()) <= SHORT_ARC {
            for &(a, index_a) in &self.corners[mine.corners] {
                for &(b, index_b) in &other.corners[theirs.corners.clone()] {
                    let pair = (squared_distance(a, b), [index_a, index_b]);
                    *best = if pair.0 < best.0 { pair } else { *best };
                }
            }
            return;
        }
        let pairs = if mine.corners.len() >= theirs.corners.len() {
            mine.halves().map(|half| [half, theirs.clone()])
        } else {
            theirs.halves().map(|half| [mine.clone(), half])
        };
        let mut pairs = pairs.map(|arcs| {
            let [x, y, _] = self.boxes[arcs[0].node].gap(&other.boxes[arcs[1].node]);
            (x * x + y * y, arcs)
        });
        if pairs[1].0 < pairs[0].0 {
            pairs.swap(0, 1);
        }
        for (at_least, arcs) in pairs {
            if at_least < best.0 {
                self.narrow(other, arcs, best);
            }
        }
    }
}

/// One side of the hull, without its last point.
fn chain<'a>(sorted: impl Iterator<Item = &'a (Position, u32)>) -> Vec<(Position, u32)> {
    let mut corners: Vec<(Position, u32)> = Vec::new();
    for &(c, index) in sorted {
        while let [.., (a, _), (b, _)] = corners[..]
            && (b[0] - a[0]) * (c[1] - a[1]) <= (b[1] - a[1]) * (c[0] - a[0])
        {
            corners.pop();
        }
        corners.push((c, index));
    }
    corners.pop();
    corners
}
