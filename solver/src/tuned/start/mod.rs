//! What the search starts from: candidate edges from a short ascent, and a greedy tour on them.

mod candidates;

use crate::ascent::{Ascent, Schedule};
use crate::geometry::{Edge, KdTree};
use crate::greedy::greedy_tour_by;
use crate::islands::Islands;
use crate::parallel::{self, GRAIN};
use crate::space::Space;
use crate::tuned::budget::Budget;
use crate::tuned::search::COST_SCALE;
pub(super) use candidates::Candidates;

/// For each city, in the search's units of work: the least budget that is worth an ascent,
/// and what one step of it costs.
const LEAST_FOR_ASCENT: f64 = 80.0;
const STEP_WORK: f64 = 2.0;
/// What its graph, its ranks and a second greedy tour cost beside the steps.
const ASCENT_OVERHEAD: f64 = 30.0;
/// Of a small budget, the ascent gets this share; of a large one, ever less.
const ASCENT_SHARE: f64 = 0.18;
const MOST_STEPS: f64 = 1000.0;
/// The steps are at most this many times the root of a city's budget. Up to this many points, a
/// population varies the candidates anyway, so the lesser figure will do.
const STEPS_PER_ROOT: [f64; 2] = [5.0, 2.0];
const MOST_VARIED: usize = 8000;
/// Among edges of about equal α-nearness, the shorter ranks first.
const LENGTH_WEIGHT: f64 = 0.03;
/// Far below what would overflow a sum of costs.
const MOST_PENALTY: i64 = 1 << 48;

pub(super) struct Start {
    pub(super) order: Vec<u32>,
    pub(super) candidates: Candidates,
    pub(super) islands: Islands,
}

impl Start {
    /// From the neighbour graph and a first tour.
    /// `None` if the budget ends on the way.
    pub(super) fn new<S: Space>(
        tree: &KdTree<S>,
        edges: Vec<Edge>,
        first: &[u32],
        budget: &mut Budget<'_>,
    ) -> Option<Self> {
        if budget.is_spent() {
            return None;
        } else if S::RANKS_ITS_EDGES {
            let (ranks, islands) =
                ((0..edges.len()).map(|rank| rank as f32).collect::<Vec<_>>(), Islands::default());
            let order = greedy_tour_by(tree, &islands, &edges, |index| ranks[index].into());
            let candidates = Candidates::new(tree, &edges, &ranks, vec![0; tree.len()]);
            return Some(Self { order, candidates, islands });
        } else if budget.left_per_city() < LEAST_FOR_ASCENT {
            let lengths: Vec<f32> = edges.iter().map(|edge| edge.length as f32).collect();
            let candidates = Candidates::new(tree, &edges, &lengths, vec![0; tree.len()]);
            return Some(Self { order: first.to_vec(), candidates, islands: Islands::default() });
        }
        let mut ascent = Ascent::new(tree, edges, first, None);
        budget.note_overhead(ASCENT_OVERHEAD);
        let first_tree = ascent.take_first_tree();
        let find_islands = move || {
            // Where fixed edges cross between islands, a tour cannot finish one before the next.
            let is_apart = |islands: &Islands| {
                tree.pins().filter(|&[a, b]| islands.separate(a, b)).count() <= 1
            };
            S::HAS_POSITIONS.then(|| Islands::new(&first_tree)).filter(is_apart).unwrap_or_default()
        };
        let ((), islands) =
            parallel::join(|| climb::<S>(&mut ascent, tree.len(), budget), find_islands);
        if budget.is_spent() {
            return None;
        }
        let ranks = rank_edges(&ascent);
        if budget.is_spent() {
            return None;
        }
        let mut penalties = ascent.integer_penalties(COST_SCALE, MOST_PENALTY);
        // A short ascent overshoots a little.
        for penalty in &mut penalties {
            *penalty = *penalty / 8 * 7;
        }
        let edges = ascent.into_edges();
        let greedy = || greedy_tour_by(tree, &islands, &edges, |index| ranks[index].into());
        let (order, candidates) =
            parallel::join(greedy, || Candidates::new(tree, &edges, &ranks, penalties));
        Some(Self { order, candidates, islands })
    }
}

fn climb<S: Space>(ascent: &mut Ascent, cities: usize, budget: &mut Budget<'_>) {
    let left = budget.left_per_city();
    let per_root = STEPS_PER_ROOT[usize::from(S::HAS_POSITIONS && cities <= MOST_VARIED)];
    let steps = (ASCENT_SHARE * left / STEP_WORK).min(per_root * left.sqrt()).min(MOST_STEPS);
    // The direction averages over about a tenth of the steps.
    let schedule = Schedule {
        first_step: 0.3,
        last_step: 0.013,
        momentum: (1.0 - 10.0 / steps).clamp(0.3, 0.9) as f32,
        tally_from: 0.5,
    };
    let control = budget.control.with_time_share(0.5);
    let steps = ascent.climb(schedule, 0.0..1.0, steps as usize, &control);
    budget.spend(STEP_WORK * (steps * cities) as f64);
}

/// The lower an edge's rank, the likelier it is in a good tour: first those that were in the
/// last 1-trees, by how often, and then the others by α-nearness.
fn rank_edges(ascent: &Ascent) -> Vec<f32> {
    let nearness = ascent.nearness();
    parallel::map(ascent.edges().len(), 4 * GRAIN, |index| {
        let edge = &ascent.edges()[index];
        let length = edge.length as f64;
        let rank = nearness.alpha(edge) + LENGTH_WEIGHT * length;
        match ascent.tally(index) {
            // A pinned edge is in the tour already.
            _ if edge.length < 0 => f32::INFINITY,
            0 => rank as f32,
            // The fraction is below 1, so it only breaks ties between equal tallies.
            tally => (rank / (rank + length + 1.0) - f64::from(tally)) as f32,
        }
    })
}
