use std::ops::Range;

use fastrand::Rng;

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
/// For each city. Points on a map have about a dozen.
const LEAST_TRIANGLES: usize = 3;
const LARGE_PART: usize = 50_000;

impl Candidates {
    /// `ranks` has one for each edge.
    pub(crate) fn new<S: Space>(
        tree: &KdTree<S>,
        edges: &[Edge],
        ranks: &[f32],
        penalties: Vec<i64>,
    ) -> Self {
        let cities = tree.len();
        // Each part reads all edges, but only the parts at work need room for their shortlists.
        let part = cities.div_ceil(2).min(cities.div_ceil(16).max(LARGE_PART)).max(8 * GRAIN);
        let mut lists = vec![[NO_CITY; WIDTH]; cities];
        parallel::for_chunks(&mut lists, part, |first, lists| {
            let best = shortlists(first..first + lists.len(), edges, ranks);
            parallel::for_each(lists, GRAIN, |index, list| {
                *list = choose(tree, (first + index) as u32, best[index].map(|entry| entry.1));
            });
        });
        Self { lists, penalties }
    }

    /// With the worse half of each list drawn at random from the cities `near` it.
    pub(crate) fn varied<const N: usize>(&self, near: &[[u32; N]], rng: &mut Rng) -> Self {
        let mut lists = self.lists.clone();
        for (list, near) in lists.iter_mut().zip(near) {
            for slot in WIDTH / 2..WIDTH {
                let other = near[rng.usize(..N)];
                if !list.contains(&other) {
                    list[slot] = other;
                }
            }
        }
        Self { lists, penalties: self.penalties.clone() }
    }

    /// Whether two of a city's candidates are often each other's, as they are on a map.
    pub(crate) fn have_triangles(&self) -> bool {
        let shared = |list: &[u32; WIDTH]| {
            let others = list.iter().filter_map(|&other| self.lists.get(other as usize));
            others.flatten().filter(|&&third| third != NO_CITY && list.contains(&third)).count()
        };
        self.lists.iter().map(shared).sum::<usize>() > LEAST_TRIANGLES * self.lists.len()
    }
}

fn shortlists(cities: Range<usize>, edges: &[Edge], ranks: &[f32]) -> Vec<Ranked<SHORTLIST>> {
    let mut best = vec![[(f32::INFINITY, NO_CITY); SHORTLIST]; cities.len()];
    for (&Edge { a, b, .. }, &rank) in edges.iter().zip(ranks) {
        for (city, other) in [(a, b), (b, a)] {
            if let Some(list) = best.get_mut((city as usize).wrapping_sub(cities.start)) {
                insert(list, (rank, other));
            }
        }
    }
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
