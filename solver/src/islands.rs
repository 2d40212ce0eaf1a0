//! Large groups of cities with a moat between them, such as the blocks of a circuit board.
//!
//! A needless crossing is hard to get rid of: only two together can go, however far apart they
//! lie. A long edge over land looks worse, but the search mends it for almost nothing.
//! So a first tour should cross as seldom as it can.
//!
//! ```text
//!   ░░░░░░░░░░░░░░░░░░░░        ░░a────────────c░░░░
//!     │            │
//!   ░░░░░░░░░░░░░░░░░░░░        ░░b────────────d░░░░
//!    shorter, but stuck           longer, for now
//! ```

use crate::geometry::Edge;
use crate::union_find::UnionFind;

/// An edge of the spanning tree is a moat if, on both sides, it is this many times the mean edge
/// of this many cities.
const MOAT_WIDTH: f64 = 3.0;
const LEAST_SHORE: u32 = 256;
/// Around smaller groups, a kick reaches two crossings at once.
const LEAST_ISLAND: u32 = 1000;

const NO_ISLAND: u32 = u32::MAX;

/// The default has none.
#[derive(Default)]
pub(crate) struct Islands {
    /// For each city, or empty.
    island_of: Vec<u32>,
    /// The width of each island's narrowest moat.
    moats: Vec<i64>,
}

impl Islands {
    /// `one_tree` is a minimum one without penalties, from the shortest edge to the longest.
    pub(crate) fn new(one_tree: &[Edge]) -> Self {
        let cities = one_tree.len();
        let (mut groups, mut land) = (UnionFind::new(cities), UnionFind::new(cities));
        let mut sizes_and_lengths = vec![(1, 0.0); cities];
        let mut moat_edges = Vec::new();
        for edge in one_tree {
            let ends = [edge.a, edge.b].map(|city| groups.find(city));
            if !groups.join(ends[0], ends[1]) {
                continue;
            }
            let [a, b] = ends.map(|group| sizes_and_lengths[group as usize]);
            let width = edge.length as f64;
            sizes_and_lengths[groups.find(edge.a) as usize] = (a.0 + b.0, a.1 + b.1 + width);
            let is_shore = |(size, length): (u32, f64)| {
                size >= LEAST_SHORE && width * f64::from(size) > MOAT_WIDTH * length
            };
            if is_shore(a) && is_shore(b) {
                moat_edges.push(edge);
            } else {
                land.join(edge.a, edge.b);
            }
        }
        if moat_edges.is_empty() {
            Self::default()
        } else {
            Self::of_land(land.roots(), &moat_edges)
        }
    }

    fn of_land(roots: &[u32], moat_edges: &[&Edge]) -> Self {
        let mut sizes = vec![0; roots.len()];
        for &root in roots {
            sizes[root as usize] += 1;
        }
        let (mut names, mut moats) = (vec![NO_ISLAND; roots.len()], Vec::new());
        for edge in moat_edges {
            for root in [edge.a, edge.b].map(|city| roots[city as usize] as usize) {
                if sizes[root] >= LEAST_ISLAND && names[root] == NO_ISLAND {
                    names[root] = moats.len() as u32;
                    moats.push(edge.length);
                }
            }
        }
        Self { island_of: roots.iter().map(|&root| names[root as usize]).collect(), moats }
    }

    pub(crate) fn island_of(&self, city: u32) -> Option<u32> {
        self.island_of.get(city as usize).copied().filter(|&island| island != NO_ISLAND)
    }

    /// Puts the cities of each island together.
    pub(crate) fn group(&self, cities: &mut [u32]) {
        cities.sort_by_key(|&city| self.island_of(city));
    }

    /// Whether the cities are on two different islands.
    #[inline]
    pub(crate) fn separate(&self, a: u32, b: u32) -> bool {
        self.island_of(a).zip(self.island_of(b)).is_some_and(|(a, b)| a != b)
    }

    pub(crate) fn moat_around(&self, island: u32) -> i64 {
        self.moats[island as usize]
    }
}
