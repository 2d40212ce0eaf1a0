/// An order in which to visit the cities: always a permutation of `0..n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tour(Vec<u32>);

/// Why a list of cities is not a [`Tour`]. Cities are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TourError {
    /// A number that is no city.
    #[error("there is no city {0}")]
    Unknown(u32),
    /// A city is visited twice.
    #[error("city {city} is repeated")]
    Repeated {
        /// The first city that comes a second time.
        city: u32,
        /// The first city that never comes, if there is one.
        missing: Option<u32>,
    },
    /// A city is left out, and none repeated.
    #[error("city {0} is missing")]
    Missing(u32),
}

impl Tour {
    /// Checks that `order` visits each of the `cities` once.
    pub fn new(order: Vec<u32>, cities: usize) -> Result<Self, TourError> {
        let mut visited = vec![false; cities];
        let mut repeated = None;
        for &city in &order {
            let seen = visited.get_mut(city as usize).ok_or(TourError::Unknown(city))?;
            if std::mem::replace(seen, true) {
                repeated.get_or_insert(city);
            }
        }
        let missing = visited.iter().position(|&seen| !seen).map(|city| city as u32);
        match (repeated, missing) {
            (Some(city), _) => Err(TourError::Repeated { city, missing }),
            (None, Some(city)) => Err(TourError::Missing(city)),
            (None, None) => Ok(Self(order)),
        }
    }

    /// The cities in visiting order.
    pub fn order(&self) -> &[u32] {
        &self.0
    }
}

/// The edges of the cycle through `order`, the closing one last.
pub(crate) fn cycle_edges(order: &[u32]) -> impl Iterator<Item = (u32, u32)> + '_ {
    let next = order.iter().skip(1).chain(order.first());
    order.iter().copied().zip(next.copied())
}

/// Each city's predecessor and successor.
pub(crate) fn links_of(order: &[u32]) -> Vec<[u32; 2]> {
    links_within(order, order.len())
}

/// The same, for a cycle through some of the `cities`.
pub(crate) fn links_within(cycle: &[u32], cities: usize) -> Vec<[u32; 2]> {
    let mut links = vec![[0; 2]; cities];
    for (city, next) in cycle_edges(cycle) {
        (links[city as usize][1], links[next as usize][0]) = (next, city);
    }
    links
}

/// The cycle through `start`, given each city's two neighbours.
pub(crate) fn walk_cycle(links: &[[u32; 2]], start: u32) -> impl Iterator<Item = u32> + '_ {
    let first = (links[start as usize][1], start);
    let steps = std::iter::successors(Some(first), move |&(previous, city)| {
        let [a, b] = links[city as usize];
        let next = a ^ b ^ previous;
        (next != start).then_some((city, next))
    });
    steps.map(|(_, city)| city)
}

/// The permutation that undoes `permutation`.
pub(crate) fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (index, &value) in permutation.iter().enumerate() {
        inverse[value as usize] = index as u32;
    }
    inverse
}
