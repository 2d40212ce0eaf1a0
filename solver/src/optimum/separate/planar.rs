//! Drawing a graph without crossings, by the left–right criterion (de Fraysseix and Rosenstiehl
//! 1985; Brandes 2009).
//!
//! A depth-first search directs the edges: down its tree, and back up to an ancestor. The graph is
//! planar just if each back edge can return on the left or on the right of the tree, so that none
//! cross. Edge `e` is the two *arcs* `2e` and `2e + 1`, which start at its first and second end.

const NONE: usize = usize::MAX;
/// A graph that needs more tests than this is far from planar, and loses its remaining edges.
const MOST_TESTS: usize = 500;

/// The faces of a drawing.
pub(super) struct Faces {
    pub(super) count: usize,
    /// For each edge, the faces on its two sides.
    pub(super) beside: Vec<[u32; 2]>,
}

/// Keeps each edge that can be drawn with those before it. The first `safe` ones are known to be.
pub(super) fn keep_planar<T: Copy>(
    nodes: usize,
    edges: &[([u32; 2], T)],
    safe: usize,
    work: &mut u64,
) -> (Vec<([u32; 2], T)>, Faces) {
    let (mut kept, mut search) = (edges[..safe].to_vec(), LeftRight::default());
    let mut batches = vec![&edges[safe..]];
    // A batch that fails is halved. If its first half then fits, the second is known to fail.
    let mut known_to_fail = None;
    let mut tests = 0;
    while let Some(batch) = batches.pop()
        && tests < MOST_TESTS
    {
        let fits = known_to_fail != Some(batches.len()) && {
            tests += 1;
            search.test(nodes, kept.iter().chain(batch).map(|edge| edge.0))
        };
        if fits {
            kept.extend(batch);
            known_to_fail = known_to_fail.filter(|&depth| depth < batches.len());
        } else if batch.len() > 1 {
            known_to_fail = Some(batches.len());
            let (first, second) = batch.split_at(batch.len() / 2);
            batches.extend([second, first]);
        } else {
            known_to_fail = None;
        }
    }
    *work += 40 * (tests * edges.len()) as u64;
    search.test(nodes, kept.iter().map(|edge| edge.0));
    (kept, search.faces())
}

/// Back edges that return on one side: the lowest and the highest. Each refers to the next lower.
#[derive(Clone, Copy, PartialEq)]
struct Interval {
    low: usize,
    high: usize,
}

const EMPTY: Interval = Interval { low: NONE, high: NONE };

#[derive(Clone, Copy)]
struct Node {
    height: usize,
    /// The arc of the tree that leads here.
    parent: usize,
    /// Its arcs are those from here up to the next node's.
    first: usize,
    /// The search's place among them.
    next: usize,
}

#[derive(Clone, Copy)]
struct Arc {
    start: usize,
    /// Whether the search goes this way.
    is_directed: bool,
    /// The heights of the lowest two nodes that back edges from here on return to.
    lowpoints: [usize; 2],
    /// A back edge that returns to the lowest.
    lowest: usize,
    /// It returns on the same side as this arc, or if `is_opposite` on the other.
    reference: usize,
    is_opposite: bool,
    /// The height of the stack of conflicts when the search came here.
    stack_bottom: usize,
}

#[derive(Default)]
struct LeftRight {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    /// The arcs, by the node at which they start.
    adjacent: Vec<usize>,
    /// Pairs of intervals, left and right, that must return on opposite sides.
    conflicts: Vec<[Interval; 2]>,
}

impl LeftRight {
    /// Whether a connected graph is planar.
    fn test(&mut self, nodes: usize, edges: impl Iterator<Item = [u32; 2]>) -> bool {
        self.load(nodes, edges);
        self.direct();
        self.sort_arcs(|search, arc| search.nesting_depth(arc) as isize);
        self.conflicts.clear();
        let mut node = 0;
        loop {
            let arc = match self.next_directed(node) {
                Some(arc) => {
                    self.arcs[arc].stack_bottom = self.conflicts.len();
                    if self.is_in_tree(arc) {
                        node = self.end(arc);
                        continue;
                    }
                    self.arcs[arc].lowest = arc;
                    self.conflicts.push([EMPTY, Interval { low: arc, high: arc }]);
                    arc
                }
                None if node == 0 => return true,
                None => {
                    let arc = self.nodes[node].parent;
                    node = self.arcs[arc].start;
                    self.trim_back_edges(arc);
                    arc
                }
            };
            let Node { height, parent, first, .. } = self.nodes[node];
            if self.lowpoint(arc) < height {
                if arc == self.adjacent[first] {
                    self.arcs[parent].lowest = self.arcs[arc].lowest;
                } else if !self.add_constraints(arc, parent) {
                    return false;
                }
            }
        }
    }

    fn load(&mut self, nodes: usize, edges: impl Iterator<Item = [u32; 2]>) {
        let arc = |start: u32| Arc {
            start: start as usize,
            is_directed: false,
            lowpoints: [0; 2],
            lowest: NONE,
            reference: NONE,
            is_opposite: false,
            stack_bottom: 0,
        };
        self.arcs.clear();
        self.arcs.extend(edges.flatten().map(arc));
        self.nodes.clear();
        self.nodes.resize(nodes + 1, Node { height: NONE, parent: NONE, first: 0, next: 0 });
        for arc in &self.arcs {
            self.nodes[arc.start].first += 1;
        }
        for node in 1..=nodes {
            self.nodes[node].first += self.nodes[node - 1].first;
        }
        self.adjacent.resize(self.arcs.len(), 0);
        for (index, arc) in self.arcs.iter().enumerate() {
            let node = &mut self.nodes[arc.start];
            node.first -= 1;
            (node.next, self.adjacent[node.first]) = (node.first, index);
        }
    }

    fn end(&self, arc: usize) -> usize {
        self.arcs[arc ^ 1].start
    }

    fn is_in_tree(&self, arc: usize) -> bool {
        self.nodes[self.end(arc)].parent == arc
    }

    fn lowpoint(&self, arc: usize) -> usize {
        self.arcs[arc].lowpoints[0]
    }

    /// Of two arcs from one node, the one with less is drawn round the other.
    fn nesting_depth(&self, arc: usize) -> usize {
        let Arc { start, lowpoints: [lowest, second], .. } = self.arcs[arc];
        2 * lowest + usize::from(second < self.nodes[start].height)
    }

    fn next_arc(&mut self, node: usize) -> Option<usize> {
        let place = self.nodes[node].next;
        self.nodes[node].next += 1;
        (place < self.nodes[node + 1].first).then(|| self.adjacent[place])
    }

    fn next_directed(&mut self, node: usize) -> Option<usize> {
        self.next_arc(node).filter(|&arc| self.arcs[arc].is_directed)
    }

    /// Puts each node's directed arcs first, in this order, and readies it for another search.
    fn sort_arcs(&mut self, key: impl Fn(&Self, usize) -> isize) {
        let mut adjacent = std::mem::take(&mut self.adjacent);
        for node in 0..self.nodes.len() - 1 {
            self.nodes[node].next = self.nodes[node].first;
            let own = &mut adjacent[self.nodes[node].first..self.nodes[node + 1].first];
            own.sort_by_key(
                |&arc| if self.arcs[arc].is_directed { key(self, arc) } else { isize::MAX },
            );
        }
        self.adjacent = adjacent;
    }

    /// The first search, which finds the tree and the lowpoints.
    fn direct(&mut self) {
        let mut node = 0;
        self.nodes[0].height = 0;
        loop {
            let arc = match self.next_arc(node) {
                Some(arc) if self.arcs[arc ^ 1].is_directed => continue,
                Some(arc) => {
                    let (height, end) = (self.nodes[node].height, self.end(arc));
                    self.arcs[arc].is_directed = true;
                    self.arcs[arc].lowpoints = [height.min(self.nodes[end].height), height];
                    if self.nodes[end].height == NONE {
                        (self.nodes[end].height, self.nodes[end].parent) = (height + 1, arc);
                        node = end;
                        continue;
                    }
                    arc
                }
                None if node == 0 => return,
                None => self.nodes[node].parent,
            };
            node = self.arcs[arc].start;
            let [lowest, second] = self.arcs[arc].lowpoints;
            if let Some(Arc { lowpoints, .. }) = self.arcs.get_mut(self.nodes[node].parent) {
                let other = if lowest == lowpoints[0] { second } else { lowest.max(lowpoints[0]) };
                *lowpoints = [lowest.min(lowpoints[0]), other.min(second).min(lowpoints[1])];
            }
        }
    }

    /// Whether an interval has a back edge that returns above the lowest of `arc`.
    fn is_in_conflict(&self, interval: Interval, arc: usize) -> bool {
        interval != EMPTY && self.lowpoint(interval.high) > self.lowpoint(arc)
    }

    fn append(&mut self, interval: &mut Interval, lower: Interval) {
        if *interval == EMPTY {
            *interval = lower;
        } else if lower != EMPTY {
            self.arcs[interval.low].reference = lower.high;
            interval.low = lower.low;
        }
    }

    /// The back edges of `arc` go on one side, and those of earlier arcs that return higher on the
    /// other. It returns false if they cannot.
    fn add_constraints(&mut self, arc: usize, parent: usize) -> bool {
        let (mut left, mut right) = (EMPTY, EMPTY);
        while self.conflicts.len() > self.arcs[arc].stack_bottom {
            let (Some([EMPTY, interval]) | Some([interval, EMPTY])) = self.conflicts.pop() else {
                return false;
            };
            if self.lowpoint(interval.low) > self.lowpoint(parent) {
                self.append(&mut right, interval);
            } else {
                self.arcs[interval.low].reference = self.arcs[parent].lowest;
            }
        }
        while let Some(&[a, b]) = self.conflicts.last() {
            let (opposite, same) = match [a, b].map(|interval| self.is_in_conflict(interval, arc)) {
                [false, false] => break,
                [true, true] => return false,
                [true, false] => (a, b),
                [false, true] => (b, a),
            };
            self.conflicts.pop();
            self.append(&mut right, same);
            self.append(&mut left, opposite);
        }
        if [left, right] != [EMPTY; 2] {
            self.conflicts.push([left, right]);
        }
        true
    }

    /// Forgets the back edges that return to the start of this arc of the tree.
    fn trim_back_edges(&mut self, arc: usize) {
        let node = self.arcs[arc].start;
        let height = self.nodes[node].height;
        while let Some(mut pair) = self.conflicts.pop() {
            let lows =
                pair.iter().filter(|&&interval| interval != EMPTY).map(|interval| interval.low);
            if lows.map(|low| self.lowpoint(low)).min() == Some(height) {
                if pair[0] != EMPTY {
                    self.arcs[pair[0].low].is_opposite = true;
                }
                continue;
            }
            for side in 0..2 {
                let (other_low, interval) = (pair[1 - side].low, &mut pair[side]);
                while interval.high != NONE && self.end(interval.high) == node {
                    interval.high = self.arcs[interval.high].reference;
                }
                if interval.high == NONE && interval.low != NONE {
                    let low = &mut self.arcs[std::mem::replace(&mut interval.low, NONE)];
                    (low.reference, low.is_opposite) = (other_low, true);
                }
            }
            self.conflicts.push(pair);
            break;
        }
        if let Some(pair) = self.conflicts.last().filter(|_| self.lowpoint(arc) < height) {
            let highs = pair.iter().map(|interval| interval.high).filter(|&high| high != NONE);
            self.arcs[arc].reference =
                highs.max_by_key(|&high| self.lowpoint(high)).unwrap_or(NONE);
        }
    }

    /// Follows the references, so that `is_opposite` tells whether an arc returns on the left.
    fn settle_sides(&mut self) {
        let mut chain = Vec::new();
        for mut arc in 0..self.arcs.len() {
            while self.arcs[arc].reference != NONE {
                chain.push(arc);
                arc = std::mem::replace(&mut self.arcs[arc].reference, NONE);
            }
            while let Some(earlier) = chain.pop() {
                self.arcs[earlier].is_opposite ^= self.arcs[arc].is_opposite;
                arc = earlier;
            }
        }
    }

    /// After a test that passed: for each arc, the next one round its start.
    fn rotation(&mut self) -> Vec<usize> {
        self.settle_sides();
        self.sort_arcs(|search, arc| {
            let depth = search.nesting_depth(arc) as isize + 1;
            if search.arcs[arc].is_opposite { -depth } else { depth }
        });
        let (mut next, mut previous): (Vec<_>, Vec<_>) =
            (0..self.arcs.len()).map(|arc| (arc, arc)).unzip();
        let insert = |arc: usize, after: usize, next: &mut [usize], previous: &mut [usize]| {
            (next[arc], previous[arc]) = (next[after], after);
            (previous[next[arc]], next[after]) = (arc, arc);
        };
        for [node, following] in self.nodes.array_windows() {
            let own = self.adjacent[node.first..following.first].iter().copied();
            let up = (node.parent != NONE).then_some(node.parent ^ 1);
            let ring: Vec<_> =
                up.into_iter().chain(own.filter(|&arc| self.arcs[arc].is_directed)).collect();
            for &[before, arc] in ring.array_windows() {
                insert(arc, before, &mut next, &mut previous);
            }
        }
        // For each node, the arcs beside which back edges return, on the left and on the right.
        let (mut beside, mut node) = (vec![[NONE; 2]; self.nodes.len()], 0);
        loop {
            match self.next_directed(node) {
                Some(arc) if self.is_in_tree(arc) => {
                    (beside[node], node) = ([arc; 2], self.end(arc))
                }
                Some(arc) if self.arcs[arc].is_opposite => {
                    let left = std::mem::replace(&mut beside[self.end(arc)][0], arc ^ 1);
                    insert(arc ^ 1, previous[left], &mut next, &mut previous);
                }
                Some(arc) => insert(arc ^ 1, beside[self.end(arc)][1], &mut next, &mut previous),
                None if node == 0 => return next,
                None => node = self.arcs[self.nodes[node].parent].start,
            }
        }
    }

    fn faces(&mut self) -> Faces {
        let next = self.rotation();
        let (mut face_of, mut count) = (vec![u32::MAX; next.len()], 0);
        for mut arc in 0..next.len() {
            count += u32::from(face_of[arc] == u32::MAX);
            while face_of[arc] == u32::MAX {
                face_of[arc] = count - 1;
                arc = next[arc ^ 1];
            }
        }
        Faces { count: count as usize, beside: face_of.as_chunks().0.to_vec() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random tree, and then the other pairs of nodes in a random order.
    fn complete_graph(nodes: u32, rng: &mut fastrand::Rng) -> Vec<([u32; 2], ())> {
        let tree: Vec<_> = (1..nodes).map(|b| [rng.u32(..b), b]).collect();
        let pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| [a, b]));
        let mut others: Vec<_> = pairs.filter(|pair| !tree.contains(pair)).collect();
        rng.shuffle(&mut others);
        tree.into_iter().chain(others).map(|ends| (ends, ())).collect()
    }

    #[test]
    fn what_is_kept_meets_eulers_formula_and_of_a_complete_graph_is_a_triangulation() {
        let mut rng = fastrand::Rng::with_seed(1);
        for nodes in (3..20).cycle().take(500) {
            let all = complete_graph(nodes as u32, &mut rng);
            for length in [rng.usize(nodes - 1..=all.len()), all.len()] {
                let (kept, faces) = keep_planar(nodes, &all[..length], nodes - 1, &mut 0);
                assert_eq!(nodes + faces.count, kept.len() + 2);
                assert!(length < all.len() || kept.len() == 3 * nodes - 6);
            }
        }
    }
}
