//! The inequalities that a proof may use. Each gives every edge a *count*, and says what the counts
//! of a tour's edges sum to at least.

use super::domino_cut::DominoCut;
use super::graph::Graph;
use super::local_cut::LocalCut;
use super::node_set::NodeSet;

#[derive(Clone, Debug, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::optimum) enum Cut {
    Domino(DominoCut),
    Local(LocalCut),
}

impl Cut {
    pub(in crate::optimum) fn least_count(&self) -> u32 {
        match self {
            Self::Domino(cut) => cut.least_count(),
            Self::Local(cut) => cut.least_count(),
        }
    }

    /// Reads one of [`Proof::cuts`](super::proof::Proof::cuts). `None` if it is no valid cut.
    pub(in crate::optimum) fn from_lists(lists: &[Vec<u32>], graph: &Graph<'_>) -> Option<Self> {
        let read = |names: &Vec<u32>| {
            let nodes = names.iter().map(|&name| graph.node(name));
            let set = NodeSet::from_nodes(nodes.collect::<Option<Vec<_>>>()?);
            (set.len() == names.len()).then_some(set)
        };
        let read_all = |lists: &[Vec<u32>]| lists.iter().map(read).collect::<Option<Vec<_>>>();
        match lists {
            [mark, counts, parts @ ..] if mark.is_empty() => {
                LocalCut::new(read_all(parts)?, counts, graph.nodes()).map(Self::Local)
            }
            _ => DominoCut::from_sets(&read_all(lists)?)
                .filter(|cut| cut.is_valid(graph.nodes()))
                .map(Self::Domino),
        }
    }

    pub(in crate::optimum) fn to_lists(&self, graph: &Graph<'_>) -> Vec<Vec<u32>> {
        let write =
            |set: &NodeSet| set.intervals().flatten().map(|node| graph.name(node)).collect();
        match self {
            Self::Domino(DominoCut { handle, dominoes }) => {
                // An empty list would mark a local cut, and a handle's complement has the same border.
                let handle =
                    if handle.len() == 0 { &handle.complement(graph.nodes()) } else { handle };
                [handle].into_iter().chain(dominoes.as_flattened()).map(write).collect()
            }
            Self::Local(cut) => [Vec::new(), cut.listed_counts()]
                .into_iter()
                .chain(cut.parts().iter().map(write))
                .collect(),
        }
    }
}
