//! A cut in the form that the search needs: one that tells an edge's count at once.

use super::check::cut::Cut;
use super::check::domino_cut::DominoCut;
use super::check::node_set::NodeSet;

/// The sets of one cut that hold a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Membership {
    /// For either half, a bit for each domino.
    pub(super) halves: [u64; 2],
    pub(super) in_handle: bool,
}

impl Membership {
    /// The count of an edge from a node of this membership to a node of the other.
    #[inline]
    pub(super) fn count(self, other: Self) -> u32 {
        let ([a, b], [c, d]) = (self.halves, other.halves);
        let (left, joined) = (((a | b) ^ (c | d)).count_ones(), (a & d | b & c).count_ones());
        left + joined + (joined + u32::from(self.in_handle != other.in_handle)) % 2
    }
}

#[derive(Debug)]
pub(super) struct IndexedCut {
    pub(super) cut: Cut,
    /// The first node of each run of nodes that are in the same sets, and then the number of nodes.
    pub(super) starts: Vec<u32>,
    /// For each run: its membership in a domino cut, or its part of a local one.
    pub(super) memberships: Vec<Membership>,
    parts: Vec<usize>,
}

impl IndexedCut {
    /// `None` if the cut is not valid, or has more dominoes than a [`Membership`] has bits.
    pub(super) fn new(cut: Cut, nodes: usize) -> Option<Self> {
        let local = match cut {
            Cut::Domino(cut) => return Self::of_dominoes(cut, nodes),
            Cut::Local(local) => local,
        };
        let mut starts: Vec<_> =
            local.parts().iter().flat_map(NodeSet::borders).chain([0, nodes as u32]).collect();
        starts.sort_unstable();
        starts.dedup();
        let parts = starts.iter().map(|&start| local.part_of(start)).collect();
        Some(Self { cut: Cut::Local(local), starts, memberships: Vec::new(), parts })
    }

    fn of_dominoes(cut: DominoCut, nodes: usize) -> Option<Self> {
        if cut.dominoes.len() > u64::BITS as usize || !cut.is_valid(nodes) {
            return None;
        }
        let cut = canonical(cut, nodes);
        let halves = cut.dominoes.as_flattened().iter().enumerate();
        let halves =
            halves.flat_map(|(index, half)| half.borders().map(move |node| (node, Some(index))));
        let mut changes: Vec<_> =
            cut.handle.borders().map(|node| (node, None)).chain(halves).collect();
        changes.sort_unstable();
        let (mut starts, mut memberships) = (vec![0], Vec::new());
        let mut membership = Membership::default();
        for (node, half) in changes {
            if starts.last() != Some(&node) {
                starts.push(node);
                memberships.push(membership);
            }
            match half {
                Some(index) => membership.halves[index % 2] ^= 1 << (index / 2),
                None => membership.in_handle = !membership.in_handle,
            }
        }
        if starts.last() != Some(&(nodes as u32)) {
            starts.push(nodes as u32);
            memberships.push(membership);
        }
        Some(Self { cut: Cut::Domino(cut), starts, memberships, parts: Vec::new() })
    }

    /// The count of an edge between two runs.
    #[inline]
    pub(super) fn count(&self, a: usize, b: usize) -> u32 {
        match &self.cut {
            Cut::Domino(_) => self.memberships[a].count(self.memberships[b]),
            Cut::Local(cut) => cut.count(self.parts[a], self.parts[b]),
        }
    }

    /// The run of each node.
    pub(super) fn runs(&self) -> Vec<u16> {
        let mut runs = Vec::with_capacity(self.starts[self.starts.len() - 1] as usize);
        for (run, &end) in self.starts[1..].iter().enumerate() {
            runs.resize(end as usize, run as u16);
        }
        runs
    }

    /// The index and the count of each of the `edges` that counts.
    pub(super) fn counts(
        &self,
        edges: impl Iterator<Item = [u32; 2]>,
    ) -> impl Iterator<Item = (u32, f64)> {
        let runs = self.runs();
        (0..).zip(edges).filter_map(move |(index, ends)| {
            let [a, b] = ends.map(|node| usize::from(runs[node as usize]));
            let count = (a != b).then(|| self.count(a, b))?;
            (count > 0).then_some((index, f64::from(count)))
        })
    }
}

/// The one way to write a cut that has the smallest sets.
///
/// A domino parts the nodes in three, and any part may be the one that is left out. To leave out a
/// half instead changes no count, if the other half changes its side of the handle.
fn canonical(DominoCut { mut handle, mut dominoes }: DominoCut, nodes: usize) -> DominoCut {
    for domino in &mut dominoes {
        domino.sort_by_key(NodeSet::len);
        let rest = domino[0].symmetric_difference(&domino[1]).complement(nodes);
        if rest.len() < domino[1].len() {
            domino[1] = rest;
            handle = handle.symmetric_difference(&domino[0]);
        }
        domino.sort_unstable();
    }
    dominoes.sort_unstable();
    if 2 * handle.len() + usize::from(handle.contains(0)) > nodes {
        handle = handle.complement(nodes);
    }
    DominoCut { handle, dominoes }
}
