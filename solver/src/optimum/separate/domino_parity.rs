//! Domino-parity cuts of a planar solution, by the method of Letchford (2000).
//!
//! Each domino joins two faces, as an edge of the dual graph does. A cycle of dominoes and dual
//! edges with an odd number of dominoes is a cut. It is violated if the slacks of its dominoes and
//! the fractions of its edges sum to less than 1. A solution that is not planar loses light edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::dominoes::{Domino, Dual, ONE, Weight};
use super::planar::keep_planar;
use super::shrunk::Shrunk;
use super::{DominoCut, NodeSet};
use crate::parallel;
use crate::union_find::UnionFind;

/// A domino with more slack is seldom in a cut that is worth having.
const MOST_SLACK: Weight = 2 * ONE / 5;
/// A domino weighs up to this much more for each of its edges, at random, so that cuts are small and vary.
const EDGE_PENALTY: Weight = ONE / 2000;
/// The noise on the fractions that decide which of two crossing edges goes.
const NOISE: f64 = 0.5;

/// A dual edge or a domino, by its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Edge(u32),
    Domino(u32),
}

pub(super) fn find(shrunk: &Shrunk, rng: &mut Rng, work: &mut u64) -> Vec<DominoCut> {
    let Some((graph, dual)) = PlanarGraph::new(shrunk, rng, work) else { return Vec::new() };
    let dominoes = dual.dominoes(MOST_SLACK, work);
    let cycles = odd_cycles(&dual, &dominoes, rng, work);
    *work += 10 * (cycles.iter().map(Vec::len).sum::<usize>() * graph.ends.len()) as u64;
    let mut is_wanted = vec![false; dominoes.len()];
    for &step in cycles.iter().flatten() {
        if let Step::Domino(index) = step {
            is_wanted[index as usize] = true;
        }
    }
    let halves = parallel::map(dominoes.len(), 256, |index| {
        is_wanted[index].then(|| graph.halves(&dominoes[index]))?
    });
    let cuts = parallel::map(cycles.len(), 16, |index| graph.cut(&cycles[index], &halves));
    cuts.into_iter().flatten().collect()
}

/// The part of a shrunk solution that is drawn, with its nodes numbered anew.
struct PlanarGraph<'a> {
    shrunk: &'a Shrunk,
    names: Vec<u32>,
    ends: Vec<[u32; 2]>,
    /// For each node, its edges and their other ends.
    around: Vec<Vec<(u32, u32)>>,
}

#[derive(Clone)]
struct Halves {
    sets: [NodeSet; 2],
    /// The edges between the two.
    joining: Vec<u32>,
}

impl<'a> PlanarGraph<'a> {
    /// `None` unless the solution is connected.
    fn new(shrunk: &'a Shrunk, rng: &mut Rng, work: &mut u64) -> Option<(Self, Dual)> {
        let is_left = |&name: &u32| !shrunk.around[name as usize].is_empty();
        let names: Vec<_> = (0..shrunk.around.len() as u32).filter(is_left).collect();
        let number = |name| names.partition_point(|&other| other < name) as u32;
        let mut edges: Vec<_> =
            shrunk.edges().map(|(ends, value)| (ends.map(number), value)).collect();
        edges.sort_by_cached_key(|edge| {
            Reverse((edge.1 * (1.0 + NOISE * rng.f64()) * f64::from(ONE)) as Weight)
        });
        let mut parts = UnionFind::new(names.len());
        let (tree, others): (Vec<_>, Vec<_>) =
            edges.into_iter().partition(|&([a, b], _)| parts.join(a, b));
        if tree.len() + 1 != names.len() {
            return None;
        }
        let (edges, faces) =
            keep_planar(names.len(), &[tree, others].concat(), names.len() - 1, work);
        let mut around = vec![Vec::new(); names.len()];
        for (edge, &([a, b], _)) in (0..).zip(&edges) {
            around[a as usize].push((edge, b));
            around[b as usize].push((edge, a));
        }
        let weights =
            edges.iter().map(|edge| (edge.1 * f64::from(ONE)).round() as Weight).collect();
        let ends = edges.iter().map(|edge| edge.0).collect();
        Some((Self { shrunk, names, ends, around }, Dual::new(&faces, weights)))
    }

    fn expand(&self, is_inside: impl Fn(usize) -> bool) -> NodeSet {
        let inside = (0..self.names.len()).filter(|&node| is_inside(node));
        self.shrunk.expand(&inside.map(|node| self.names[node]).collect::<Vec<_>>())
    }

    /// Whether each edge occurs an odd number of times among these.
    fn marks(&self, edges: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut marks = vec![false; self.ends.len()];
        for edge in edges {
            marks[edge as usize] ^= true;
        }
        marks
    }

    /// The smaller two of the three parts that the graph falls into without a domino's edges.
    fn halves(&self, domino: &Domino) -> Option<Halves> {
        let (is_removed, mut sets) =
            (self.marks(domino.edges.iter().copied()), UnionFind::new(self.names.len()));
        for (&[a, b], _) in self.ends.iter().zip(is_removed).filter(|edge| !edge.1) {
            sets.join(a, b);
        }
        let roots = sets.roots();
        let mut parts: Vec<_> =
            (0..roots.len() as u32).filter(|&node| roots[node as usize] == node).collect();
        parts.sort_by_cached_key(|part| roots.iter().filter(|&root| root == part).count());
        let [first, second, rest] = parts[..] else { return None };
        let joins = |&edge: &u32| {
            let [a, b] = self.ends[edge as usize].map(|node| roots[node as usize]);
            a != b && a != rest && b != rest
        };
        let sets = [first, second].map(|part| self.expand(|node| roots[node] == part));
        Some(Halves { sets, joining: domino.edges.iter().copied().filter(joins).collect() })
    }

    /// The handle's border is the cycle, with each domino as the edges between its halves.
    fn cut(&self, cycle: &[Step], halves: &[Option<Halves>]) -> Option<DominoCut> {
        let (mut border, mut dominoes) = (Vec::new(), Vec::new());
        for &step in cycle {
            match step {
                Step::Edge(edge) => border.push(edge),
                Step::Domino(index) => {
                    let Halves { sets, joining } = halves[index as usize].as_ref()?;
                    border.extend(joining);
                    dominoes.push(sets.clone());
                }
            }
        }
        let (is_border, mut sides) = (self.marks(border), vec![None; self.names.len()]);
        let mut stack = vec![(0, false)];
        sides[0] = Some(false);
        while let Some((node, side)) = stack.pop() {
            for &(edge, other) in &self.around[node as usize] {
                if sides[other as usize].is_none() {
                    sides[other as usize] = Some(side != is_border[edge as usize]);
                    stack.push((other, side != is_border[edge as usize]));
                }
            }
        }
        let is_most = 2 * sides.iter().filter(|&&side| side == Some(true)).count() > sides.len();
        Some(DominoCut { handle: self.expand(|node| sides[node] != Some(is_most)), dominoes })
    }
}

/// For each face, the steps of the lightest odd cycle through it, if that weighs less than 1.
fn odd_cycles(dual: &Dual, dominoes: &[Domino], rng: &mut Rng, work: &mut u64) -> Vec<Vec<Step>> {
    let mut steps = vec![Vec::new(); dual.entering.len()];
    for (own, entering) in steps.iter_mut().zip(&dual.entering) {
        let step =
            |&(arc, face): &(u32, u32)| (dual.weights[arc as usize / 2], face, Step::Edge(arc / 2));
        own.extend(entering.iter().map(step));
    }
    for (index, &Domino { faces: [a, b], slack, ref edges }) in (0..).zip(dominoes) {
        let weight = slack + rng.i32(0..=EDGE_PENALTY * edges.len() as i32);
        steps[a as usize].push((weight, b, Step::Domino(index)));
        steps[b as usize].push((weight, a, Step::Domino(index)));
    }
    for own in &mut steps {
        own.sort_unstable();
    }
    let found = parallel::map(steps.len(), 16, |face| {
        let mut work = 0;
        (odd_cycle(&steps, face, &mut work), work)
    });
    *work += found.iter().map(|tried| tried.1).sum::<u64>();
    let mut cycles: Vec<_> = found.into_iter().filter_map(|tried| tried.0).collect();
    cycles.sort_unstable();
    cycles.dedup();
    cycles
}

/// Dijkstra's search among states `2·face + parity`, where the parity is that of the dominoes so
/// far. Two paths to one face that differ in parity make an odd cycle, so half its weight is far
/// enough. Each face's steps are sorted by weight.
fn odd_cycle(steps: &[Vec<(Weight, u32, Step)>], face: usize, work: &mut u64) -> Option<Vec<Step>> {
    let mut labels = vec![(ONE, None); 2 * steps.len()];
    let mut heap = BinaryHeap::from([Reverse((0, 2 * face))]);
    labels[2 * face].0 = 0;
    let (mut lightest, mut meeting) = (ONE, None);
    while let Some(Reverse((distance, state))) = heap.pop()
        && 2 * distance < lightest
    {
        if distance > labels[state].0 {
            continue;
        }
        for &(weight, other, step) in &steps[state / 2] {
            let through = distance + weight;
            if through >= lightest {
                break;
            }
            *work += 3;
            let next =
                2 * other as usize + (state + usize::from(matches!(step, Step::Domino(_)))) % 2;
            if through < labels[next].0 {
                labels[next] = (through, Some((state, step)));
                heap.push(Reverse((through, next)));
                if through + labels[next ^ 1].0 < lightest {
                    (lightest, meeting) = (through + labels[next ^ 1].0, Some(next));
                }
            }
        }
    }
    let back =
        |state: usize| std::iter::successors(labels[state].1, |&(earlier, _)| labels[earlier].1);
    let mut walk: Vec<_> = back(meeting?).chain(back(meeting? ^ 1)).map(|link| link.1).collect();
    // A step that both paths take is no part of the cycle.
    walk.sort_unstable();
    Some(
        walk.chunk_by(|a, b| a == b)
            .filter(|equal| equal.len() % 2 == 1)
            .map(|equal| equal[0])
            .collect(),
    )
}
