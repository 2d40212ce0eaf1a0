use crate::geometry::{Bounds, Edge, KdTree, NO_CITY, Quadrants};
use crate::parallel::{self, GRAIN};
use crate::space::Space;
use crate::tuned::search::WIDTH;

/// The few edges that the search may add, and the penalties under which it weighs them.
pub(crate) struct Candidates {
    /// For each city, the others by rank, padded with [`NO_CITY`].
    pub(crate) lists: Vec<[u32; WIDTH]>,
    /// In units of cost.
    pub(crate) penalties: Vec<i64>,
}

/// (rank, city), the best first.
type Ranked<const N: usize> = [(f32, u32); N];

const SHORTLIST: usize = 2 * WIDTH;
const QUADRANT_SLOTS: usize = 2;

impl Candidates {
    /// `ranks` has one for each edge.
    pub(crate) fn new<S: Space>(
        tree: &KdTree<S>,
        edges: &[Edge],
        ranks: &[f64],
        penalties: Vec<i64>,
    ) -> Self {
        let best = shortlists(tree.len(), edges, ranks);
        let choose = |city: usize| choose(tree, city as u32, best[city].map(|entry| entry.1));
        Self { lists: parallel::map(tree.len(), GRAIN, choose), penalties }
    }
}

fn shortlists(cities: usize, edges: &[Edge], ranks: &[f64]) -> Vec<Ranked<SHORTLIST>> {
    let mut best = vec![[(f32::INFINITY, NO_CITY); SHORTLIST]; cities];
    parallel::for_chunks(&mut best, cities.div_ceil(2).max(8 * GRAIN), |first, best| {
        for (&Edge { a, b, .. }, &rank) in edges.iter().zip(ranks) {
            for (city, other) in [(a, b), (b, a)] {
                if let Some(list) = best.get_mut((city as usize).wrapping_sub(first)) {
                    insert(list, (rank as f32, other));
                }
            }
        }
    });
    best
}

fn insert<const N: usize>(list: &mut Ranked<N>, mut entry: (f32, u32)) {
    for slot in list {
        let goes_here = entry.0 < slot.0;
        (*slot, entry) = std::hint::select_unpredictable(goes_here, (entry, *slot), (*slot, entry));
    }
}

/// The best ones; but the last slots go to quadrants that the others leave empty. On the shore
/// of a cluster lies the way across, without which a crossing could not move along the shore.
fn choose<S: Space>(tree: &KdTree<S>, city: u32, ranked: [u32; SHORTLIST]) -> [u32; WIDTH] {
    let mut list: [u32; WIDTH] = std::array::from_fn(|slot| ranked[slot]);
    let quadrants = Quadrants::around(tree, city);
    let quadrant = |other: u32| {
        if other == NO_CITY {
            0
        } else {
            quadrants.reached_by(&Bounds::point(tree.position(other)))
        }
    };
    let mut covered = 0;
    for slot in 0..WIDTH {
        if slot + QUADRANT_SLOTS >= WIDTH && S::HAS_POSITIONS {
            let mut rest = ranked.into_iter().filter(|other| !list[..slot].contains(other));
            list[slot] = rest
                .clone()
                .find(|&other| quadrant(other) & !covered != 0)
                .or(rest.next())
                .unwrap_or(NO_CITY);
        }
        covered |= quadrant(list[slot]);
    }
    list
}
