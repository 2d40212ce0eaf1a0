//! Least cuts between all pairs of nodes, by Gusfield's (1990) tree of maximum flows.

const DRY: f64 = 1e-9;
const UNSEEN: usize = usize::MAX;

pub(super) struct Network {
    /// The caller's number for each node.
    names: Vec<u32>,
    /// Each edge is two arcs, `i` and `i ^ 1`.
    heads: Vec<usize>,
    capacities: Vec<f64>,
    arcs: Vec<Vec<usize>>,
}

impl Network {
    pub(super) fn new(edges: impl Iterator<Item = ([u32; 2], f64)>) -> Self {
        let (ends, capacities): (Vec<u32>, Vec<f64>) =
            edges.flat_map(|(ends, capacity)| ends.map(|end| (end, capacity))).unzip();
        let mut names = ends.clone();
        names.sort_unstable();
        names.dedup();
        let heads: Vec<_> =
            ends.iter().map(|end| names.partition_point(|name| name < end)).collect();
        let mut arcs = vec![Vec::new(); names.len()];
        for (arc, &head) in heads.iter().enumerate() {
            arcs[head].push(arc ^ 1);
        }
        Self { names, heads, capacities, arcs }
    }

    /// One side of each cut of the tree that is lighter than `limit`.
    pub(super) fn least_cuts(&self, limit: f64, work: &mut u64) -> Vec<Vec<u32>> {
        let nodes = self.names.len();
        let (mut parents, mut weights) = (vec![0; nodes], vec![0.0; nodes]);
        let mut flow = Flow {
            room: self.capacities.clone(),
            came_by: vec![UNSEEN; nodes],
            reached: Vec::new(),
            used: Vec::new(),
        };
        for source in 1..nodes {
            let sink = parents[source];
            weights[source] = self.send(&mut flow, [source, sink], limit, work);
            // No cut of interest parts these two, so the source can stay a leaf.
            if weights[source] >= limit {
                continue;
            }
            for &node in &flow.reached[1..] {
                if parents[node] == sink {
                    parents[node] = source;
                }
            }
            if sink != 0 && flow.came_by[parents[sink]] != UNSEEN {
                (parents[source], parents[sink]) = (parents[sink], source);
                weights.swap(source, sink);
            }
        }
        let mut sides = vec![Vec::new(); nodes];
        for node in 1..nodes {
            let above = std::iter::successors(Some(node), |&below| Some(parents[below]));
            let light = above
                .take_while(|&ancestor| ancestor != 0)
                .filter(|&ancestor| weights[ancestor] < limit);
            for ancestor in light {
                sides[ancestor].push(self.names[node]);
            }
        }
        sides.retain(|side| !side.is_empty());
        sides
    }

    /// The greatest flow, or one that reaches `limit`. In the first case, the nodes that `flow` has
    /// reached are the source's side of a least cut.
    fn send(&self, flow: &mut Flow, [source, sink]: [usize; 2], limit: f64, work: &mut u64) -> f64 {
        let Flow { room, came_by, reached, used } = flow;
        for arc in used.drain(..) {
            (room[arc], room[arc ^ 1]) = (self.capacities[arc], self.capacities[arc]);
        }
        let mut total = 0.0;
        while total < limit {
            for node in reached.drain(..) {
                came_by[node] = UNSEEN;
            }
            reached.push(source);
            came_by[source] = 0;
            let mut next = 0;
            while next < reached.len() && came_by[sink] == UNSEEN {
                for &arc in &self.arcs[reached[next]] {
                    if room[arc] > DRY && came_by[self.heads[arc]] == UNSEEN {
                        came_by[self.heads[arc]] = arc;
                        reached.push(self.heads[arc]);
                    }
                }
                next += 1;
            }
            *work += 15 * next as u64 + 30;
            if came_by[sink] == UNSEEN {
                break;
            }
            let back = |&arc: &usize| {
                Some(self.heads[arc ^ 1]).filter(|&tail| tail != source).map(|tail| came_by[tail])
            };
            let path = std::iter::successors(Some(came_by[sink]), back);
            let added = path.clone().map(|arc| room[arc]).fold(f64::INFINITY, f64::min);
            for arc in path {
                room[arc] -= added;
                room[arc ^ 1] += added;
                used.push(arc);
            }
            total += added;
        }
        total
    }
}

/// The state of one flow. The next resets only what this one has touched.
struct Flow {
    room: Vec<f64>,
    /// For each node that the last search has reached, the arc that led there.
    came_by: Vec<usize>,
    reached: Vec<usize>,
    used: Vec<usize>,
}
