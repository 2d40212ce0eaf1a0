//! Strong branching: the edge to split on is the one whose halves gain most in a few pivots.

use super::check::graph::Edge;
use super::cutting::Context;
use super::linear::{Outcome, Simplex};
use crate::parallel;

/// In each stage, this many edges are tried, each half for this many pivots.
const STAGES: [(usize, usize); 2] = [(24, 15), (5, 80)];
/// A graph of fewer nodes tries fewer, since its cases are soon examined.
const FULL_STAGES_NODES: usize = 600;

/// Chooses among `fractions`: the edges that `simplex` uses in part, with their variables.
pub(super) fn choose(
    simplex: &mut Simplex,
    fractions: Vec<(u32, Edge, f64)>,
    context: &Context<'_>,
    work: &mut u64,
) -> Option<[u32; 2]> {
    simplex.refresh();
    *work += std::mem::take(&mut simplex.work);
    let (cutoff, base) = (context.cutoff(), simplex.objective());
    let promise = |&(_, edge, value): &(u32, Edge, f64)| {
        value.min(1.0 - value) * (edge.cost as f64 + 1.0).sqrt()
    };
    let mut scored: Vec<_> =
        fractions.into_iter().map(|fraction| (promise(&fraction), fraction)).collect();
    let nodes = context.graph.nodes().clamp(FULL_STAGES_NODES / 3, FULL_STAGES_NODES);
    for (candidates, pivots) in STAGES {
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.truncate(candidates * nodes / FULL_STAGES_NODES);
        if context.control.should_stop() || scored.len() < 2 {
            break;
        }
        let halves = parallel::tasks(2 * scored.len(), |index| {
            let mut half = simplex.clone();
            half.fix(scored[index / 2].1.0, (index % 2) as f64);
            let reached = match half.solve(cutoff, pivots) {
                Outcome::CutOff => cutoff,
                _ => half.objective(),
            };
            (((reached - base) / (cutoff - base)).max(1e-4), half.work)
        });
        for (candidate, [without, with]) in scored.iter_mut().zip(halves.as_chunks().0) {
            candidate.0 = without.0 * with.0;
            *work += without.1 + with.1;
        }
    }
    scored.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1.1.ends)
}
