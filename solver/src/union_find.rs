/// Disjoint sets of `0..n`.
pub(crate) struct UnionFind {
    /// A member nearer to the root; the root, which is the least member, points at itself.
    parent: Vec<u32>,
}

impl UnionFind {
    pub(crate) fn new(members: usize) -> Self {
        Self { parent: (0..members as u32).collect() }
    }

    pub(crate) fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parent[member as usize];
            let grandparent = self.parent[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parent[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// Joins two sets; false if they were one already.
    pub(crate) fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[a.max(b) as usize] = a.min(b);
        a != b
    }

    /// Every member's root.
    pub(crate) fn roots(&mut self) -> &[u32] {
        for member in 0..self.parent.len() {
            self.parent[member] = self.parent[self.parent[member] as usize];
        }
        &self.parent
    }
}
