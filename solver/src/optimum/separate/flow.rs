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
        let mut came_by = vec![UNSEEN; nodes];
        for source in 1..nodes {
            let sink = parents[source];
            weights[source] = self.flow(source, sink, &mut came_by, work);
            for node in (0..nodes).filter(|&node| node != source && came_by[node] != UNSEEN) {
                if parents[node] == sink {
                    parents[node] = source;
                }
            }
            if sink != 0 && came_by[parents[sink]] != UNSEEN {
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

    /// Afterwards `came_by` has an arc for just the nodes on the source's side.
    fn flow(&self, source: usize, sink: usize, came_by: &mut [usize], work: &mut u64) -> f64 {
        let (mut room, mut total, mut queue) = (self.capacities.clone(), 0.0, Vec::new());
        loop {
            came_by.fill(UNSEEN);
            queue.clear();
            queue.push(source);
            came_by[source] = 0;
            let mut next = 0;
            while next < queue.len() && came_by[sink] == UNSEEN {
                for &arc in &self.arcs[queue[next]] {
                    if room[arc] > DRY && came_by[self.heads[arc]] == UNSEEN {
                        came_by[self.heads[arc]] = arc;
                        queue.push(self.heads[arc]);
                    }
                }
                next += 1;
            }
            *work += 20 * next as u64 + 50;
            if came_by[sink] == UNSEEN {
                return total;
            }
            let back = |&arc: &usize| {
                Some(self.heads[arc ^ 1]).filter(|&tail| tail != source).map(|tail| came_by[tail])
            };
            let path = std::iter::successors(Some(came_by[sink]), back);
            let added = path.clone().map(|arc| room[arc]).fold(f64::INFINITY, f64::min);
            for arc in path {
                room[arc] -= added;
                room[arc ^ 1] += added;
            }
            total += added;
        }
    }
}
