//! Combs whose teeth are edges, by the method of Letchford, Reinelt and Theis (2008).
//!
//! ```text
//!    o   o   o      A handle with an odd number of teeth is violated if the fractions x
//!   ┌│───│───│┐     of the other edges that leave it, and 1 − x of the teeth, sum to less
//!   │o   o   o│     than 1. So handles are least cuts under min(x, 1 − x), in which
//!   └─────────┘     whole edges weigh nothing.
//! ```

use super::flow::Network;
use super::shrunk::Shrunk;
use super::{DominoCut, VIOLATED, WHOLE, parts};

pub(super) fn find(graph: &Shrunk, work: &mut u64) -> Vec<DominoCut> {
    let fractions = graph.edges().filter(|edge| edge.1 < WHOLE).map(|edge| edge.0);
    let (mut cuts, mut is_inside) = (Vec::new(), vec![false; graph.around.len()]);
    *work += 100 * is_inside.len() as u64;
    for part in parts(is_inside.len(), fractions).into_iter().filter(|part| part.len() >= 3) {
        let edges = part.iter().flat_map(|&a| {
            let onward =
                graph.around[a as usize].iter().filter(move |edge| a < edge.0 && edge.1 < WHOLE);
            onward.map(move |&(b, value)| ([a, b], value.min(1.0 - value)))
        });
        let mut handles = Network::new(edges).least_cuts(1.0 - VIOLATED, work);
        let rest =
            |side: &Vec<u32>| part.iter().copied().filter(|node| !side.contains(node)).collect();
        handles.extend(handles.iter().map(rest).collect::<Vec<_>>());
        for handle in handles.into_iter().chain([part]).filter(|handle| handle.len() >= 3) {
            for &node in &handle {
                is_inside[node as usize] = true;
            }
            let teeth = best_teeth(graph, &handle, &is_inside);
            for &node in &handle {
                is_inside[node as usize] = false;
            }
            cuts.extend(teeth.and_then(|teeth| comb(graph, handle, teeth)));
        }
    }
    cuts
}

/// The heavy edges that leave the handle, with one more or less if that makes their number odd.
fn best_teeth(graph: &Shrunk, handle: &[u32], is_inside: &[bool]) -> Option<Vec<[u32; 2]>> {
    let (mut teeth, mut sum, mut nearest_half) = (Vec::new(), 0.0, (f64::INFINITY, [0; 2]));
    for &a in handle {
        for &(b, value) in
            graph.around[a as usize].iter().filter(|edge| !is_inside[edge.0 as usize])
        {
            teeth.extend((value > 0.5).then_some([a, b]));
            sum += value.min(1.0 - value);
            if (1.0 - 2.0 * value).abs() < nearest_half.0 {
                nearest_half = ((1.0 - 2.0 * value).abs(), [a, b]);
            }
        }
    }
    if teeth.len() % 2 == 0 {
        sum += nearest_half.0;
        match teeth.iter().position(|&tooth| tooth == nearest_half.1) {
            Some(index) => _ = teeth.swap_remove(index),
            None => teeth.push(nearest_half.1),
        }
    }
    (sum < 1.0 - VIOLATED).then_some(teeth)
}

/// Where two teeth meet, their node changes sides and both go, which loses nothing.
fn comb(graph: &Shrunk, mut handle: Vec<u32>, mut teeth: Vec<[u32; 2]>) -> Option<DominoCut> {
    let shared = |teeth: &[[u32; 2]]| {
        let nodes = teeth.as_flattened();
        (0..nodes.len())
            .find(|&place| nodes[..place].contains(&nodes[place]))
            .map(|place| nodes[place])
    };
    while let Some(node) = shared(&teeth) {
        teeth.retain(|tooth| !tooth.contains(&node));
        match handle.iter().position(|&member| member == node) {
            Some(index) => _ = handle.swap_remove(index),
            None => handle.push(node),
        }
    }
    let dominoes = teeth.iter().map(|tooth| tooth.map(|node| graph.expand(&[node])));
    (teeth.len() >= 3)
        .then(|| DominoCut { handle: graph.expand(&handle), dominoes: dominoes.collect() })
}
