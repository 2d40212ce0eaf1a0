//! Sets that a solution crosses less than twice. One is found if there is any.

use super::flow::Network;
use super::shrunk::Shrunk;
use super::{DominoCut, NodeSet, Support, VIOLATED, parts};

pub(super) fn find(support: &Support, work: &mut u64) -> Vec<DominoCut> {
    let subtour = |handle| DominoCut { handle, dominoes: Vec::new() };
    *work += 200 * support.nodes() as u64;
    let parts = parts(support.nodes(), support.edges.iter().map(|edge| edge.0));
    if parts.len() > 1 {
        return parts.into_iter().map(NodeSet::from_nodes).map(subtour).collect();
    }
    // Some least cut keeps the ends of a whole edge together (Padberg and Rinaldi 1990).
    let (mut shrunk, mut sets) = (Shrunk::new(support), Vec::new());
    shrunk.shorten_paths();
    for node in 0..support.nodes() as u32 {
        while let Some(other) = shrunk.heavy_neighbor(node)
            && shrunk.len() > 2
        {
            shrunk.merge(node, other);
            if shrunk.degree(node) < 2.0 - VIOLATED {
                sets.push(shrunk.expand(&[node]));
            }
        }
    }
    if sets.is_empty() {
        let sides = Network::new(shrunk.edges()).least_cuts(2.0 - VIOLATED, work);
        sets.extend(sides.iter().map(|side| shrunk.expand(side)));
    }
    sets.into_iter().map(subtour).collect()
}
