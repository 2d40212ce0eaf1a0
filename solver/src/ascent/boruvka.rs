//! Borůvka's algorithm on an edge list, written to have almost no branches.

/// An edge between two components. Its key orders it by weight and carries its index.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub(crate) key: i64,
    pub(crate) ends: [u32; 2],
}

/// Packs a weight and an index into one integer that sorts like the weight.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    index_mask: i64,
}

impl Keys {
    pub(crate) fn for_edges(count: usize) -> Self {
        Self { index_mask: (count + 1).next_power_of_two() as i64 - 1 }
    }

    #[inline]
    pub(crate) fn key(self, weight: f64, index: usize) -> i64 {
        let bits = weight.to_bits() as i64;
        (bits ^ ((bits >> 63) & i64::MAX)) & !self.index_mask | index as i64
    }

    #[inline]
    pub(crate) fn index(self, key: i64) -> usize {
        (key & self.index_mask) as usize
    }
}

/// A graph that shrinks as its components merge. The buffers are reused from step to step.
#[derive(Default)]
pub(crate) struct Contraction {
    /// The edges that still join two components.
    pub(crate) links: Vec<Link>,
    /// For each component, the key of its lightest edge that is not in this graph. A component
    /// cannot choose while that edge beats all its links.
    pub(crate) exits: Vec<i64>,
    /// The keys of the edges taken.
    pub(crate) taken: Vec<i64>,
    /// For each round in turn, the new number of each component.
    renamed: Vec<u32>,
    round_starts: Vec<usize>,
    lightest: Vec<i64>,
    target: Vec<u32>,
}

impl Contraction {
    /// Merges while that is worthwhile, which without exits is until one component is left.
    /// Returns the component of each node.
    pub(crate) fn run(&mut self) -> &[u32] {
        self.taken.clear();
        self.renamed.clear();
        self.round_starts.clear();
        loop {
            let before = self.exits.len();
            self.choose();
            self.merge();
            if self.links.is_empty() || 4 * self.exits.len() > 3 * before {
                break;
            }
        }
        let mut end = self.renamed.len();
        for starts in self.round_starts.windows(2).rev() {
            let (earlier, later) = self.renamed[..end].split_at_mut(starts[1]);
            for name in &mut earlier[starts[0]..] {
                *name = later[*name as usize];
            }
            end = starts[1];
        }
        &self.renamed[..end]
    }

    /// Points each component at the other end of its lightest edge, or at itself.
    fn choose(&mut self) {
        let count = self.exits.len();
        self.lightest.clone_from(&self.exits);
        let lightest = &mut self.lightest[..];
        for link in &self.links {
            for end in link.ends {
                lightest[end as usize] = lightest[end as usize].min(link.key);
            }
        }
        self.target.clear();
        // One more slot takes the writes of the edges that lost.
        self.target.extend(0..=count as u32);
        let target = &mut self.target[..];
        for &Link { key, ends: [a, b] } in &self.links {
            let (a_chose, b_chose) = (lightest[a as usize] == key, lightest[b as usize] == key);
            // Where both ends chose the edge, only one follows it.
            let if_b = std::hint::select_unpredictable(b_chose, b, count as u32);
            let chooser = std::hint::select_unpredictable(a_chose, a, if_b);
            target[chooser as usize] = a ^ b ^ chooser;
        }
        self.target.pop();
    }

    fn merge(&mut self) {
        let (count, start, taken) = (self.exits.len(), self.renamed.len(), self.taken.len());
        self.round_starts.push(start);
        self.renamed.resize(start + count, 0);
        self.taken.resize(taken + count, 0);
        let (renamed, target) = (&mut self.renamed[start..], &mut self.target[..]);
        let mut roots = 0;
        for node in 0..count {
            renamed[node] = roots as u32;
            self.taken[taken + node - roots] = self.lightest[node];
            roots += usize::from(target[node] as usize == node);
        }
        self.taken.truncate(taken + count - roots);

        let mut moved = true;
        while std::mem::take(&mut moved) {
            for node in 0..count {
                let above = target[target[node] as usize];
                target[node] = target[above as usize];
                moved |= target[node] != above;
            }
        }
        self.lightest.clear();
        self.lightest.resize(roots, i64::MAX);
        for node in 0..count {
            renamed[node] = renamed[target[node] as usize];
            let exit = &mut self.lightest[renamed[node] as usize];
            *exit = self.exits[node].min(*exit);
        }
        std::mem::swap(&mut self.exits, &mut self.lightest);

        let (links, mut kept) = (&mut self.links[..], 0);
        for index in 0..links.len() {
            let Link { key, ends } = links[index];
            let ends = ends.map(|end| renamed[end as usize]);
            links[kept] = Link { key, ends };
            kept += usize::from(ends[0] != ends[1]);
        }
        self.links.truncate(kept);
    }

    /// Drops most links that have a lighter one between the same two components.
    pub(crate) fn thin_out(&mut self) {
        const SLOT_BITS: u32 = 11;
        let mut slots = [u32::MAX; 1 << SLOT_BITS];
        let mut kept = 0;
        for index in 0..self.links.len() {
            let Link { key, ends: [a, b] } = self.links[index];
            let ends = [a.min(b), a.max(b)];
            let hash = (ends[0] << 16 | ends[1]).wrapping_mul(0x9E37_79B9) >> (32 - SLOT_BITS);
            match self.links.get_mut(slots[hash as usize] as usize) {
                Some(twin) if twin.ends == ends => twin.key = twin.key.min(key),
                _ => {
                    slots[hash as usize] = kept as u32;
                    self.links[kept] = Link { key, ends };
                    kept += 1;
                }
            }
        }
        self.links.truncate(kept);
    }
}
