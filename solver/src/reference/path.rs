//! A path through one rectangle, by farthest insertion over the candidate graph.
//!
//! Every waiting point belongs to the nearest point on the path. A newly inserted point floods
//! the graph to win over those that are nearer to it. The owners that the flood meets are the
//! path's points around it, so it goes into the cheapest edge at one of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidate_graph::CandidateGraph;
use super::{Position, squared_distance};
use crate::geometry::NO_CITY;

struct Path<'a> {
    points: &'a [Position],
    graph: CandidateGraph,
    /// For each point: its squared distance from the path, and its owner there.
    nearest: Vec<(f64, u32)>,
    /// The path is kept as a cycle, whose edge from `exit` to the entry is never split.
    next: Vec<u32>,
    previous: Vec<u32>,
    exit: u32,
    /// The owners that the last flood met, and for each point the last flood that met it as one.
    met: Vec<u32>,
    met_by: Vec<u32>,
    stack: Vec<u32>,
}

/// All points from `entry` to `exit`. If those are one point, the path returns to beside it.
pub(super) fn farthest_insertion(points: &[Position], entry: u32, exit: u32) -> Vec<u32> {
    let count = points.len();
    let mut path = Path {
        points,
        graph: CandidateGraph::new(points),
        nearest: points
            .iter()
            .map(|&point| (squared_distance(point, points[entry as usize]), entry))
            .collect(),
        next: vec![NO_CITY; count],
        previous: vec![NO_CITY; count],
        exit: if exit == entry { NO_CITY } else { exit },
        met: Vec::new(),
        met_by: vec![NO_CITY; count],
        stack: Vec::new(),
    };
    path.link(entry, exit);
    path.link(exit, entry);
    path.flood(exit);

    // Distances only fall, so an outdated entry is put back with its new one.
    let entry_for =
        |path: &Path<'_>, point: u32| (path.nearest[point as usize].0.to_bits(), Reverse(point));
    let waiting = (0..count as u32).filter(|&point| point != entry && point != exit);
    let mut heap: BinaryHeap<(u64, Reverse<u32>)> =
        waiting.map(|point| entry_for(&path, point)).collect();
    while let Some(mut top) = heap.peek_mut() {
        let Reverse(point) = top.1;
        if *top == entry_for(&path, point) {
            std::collections::binary_heap::PeekMut::pop(top);
            path.insert(point);
        } else {
            *top = entry_for(&path, point);
        }
    }
    std::iter::successors(Some(entry), |&point| Some(path.next[point as usize]))
        .take(count)
        .collect()
}

impl Path<'_> {
    fn link(&mut self, from: u32, to: u32) {
        self.next[from as usize] = to;
        self.previous[to as usize] = from;
    }

    fn flood(&mut self, source: u32) {
        self.met.clear();
        self.met.push(self.nearest[source as usize].1);
        self.nearest[source as usize] = (0.0, source);
        self.met_by[source as usize] = source;
        self.stack.push(source);
        while let Some(point) = self.stack.pop() {
            for &neighbor in self.graph.neighbors(point) {
                let (away, owner) = self.nearest[neighbor as usize];
                if owner == source {
                    continue;
                }
                if std::mem::replace(&mut self.met_by[owner as usize], source) != source {
                    self.met.push(owner);
                }
                let from_source =
                    squared_distance(self.points[neighbor as usize], self.points[source as usize]);
                if from_source < away {
                    self.nearest[neighbor as usize] = (from_source, source);
                    self.stack.push(neighbor);
                }
            }
        }
    }

    fn insert(&mut self, point: u32) {
        self.flood(point);
        let distance = |a: u32, b: u32| {
            squared_distance(self.points[a as usize], self.points[b as usize]).sqrt()
        };
        let edges = self.met.iter().flat_map(|&owner| [self.previous[owner as usize], owner]);
        let detours = edges.filter(|&from| from != self.exit).map(|from| {
            let to = self.next[from as usize];
            (distance(from, point) + distance(point, to) - distance(from, to), from, to)
        });
        let cheapest = detours.reduce(|best, other| if other.0 < best.0 { other } else { best });
        let (_, from, to) = cheapest.expect("the point's own owner has an edge to split");
        self.link(from, point);
        self.link(point, to);
    }
}
