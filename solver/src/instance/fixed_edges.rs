//! Edges that every tour must have. They form paths, such as the strokes that a pen has to draw.

use super::Instance;
use crate::geometry::NO_CITY;
use crate::instance_error::InstanceError;
use crate::union_find::UnionFind;

/// Checks that these sorted, distinct edges can all be in one tour.
pub(super) fn check(instance: &Instance, edges: &[[u32; 2]]) -> Result<(), InstanceError> {
    if edges.is_empty() {
        return Ok(());
    }
    let (cities, is_symmetric) = (instance.cities(), instance.is_symmetric());
    let ends = instance.route().ends();
    // An open route's fixed ends are edges to its depot, and go first so that they are never blamed.
    let (depot, [start, end]) = (cities as u32, ends.unwrap_or_default());
    let at_depot = start.map(|start| [depot, start]).into_iter().chain(end.map(|end| [end, depot]));
    let stops = cities + usize::from(ends.is_some());
    let (mut paths, mut uses) = (UnionFind::new(stops), vec![[0_u8; 2]; stops]);
    let own = at_depot.clone().count();
    for (index, edge @ [from, to]) in at_depot.chain(edges.iter().copied()).enumerate() {
        let refuse = |cause| Err(InstanceError::BadFixedEdge { edge, cause });
        if index >= own && (from == to || from.max(to) >= depot) {
            return refuse("does not join two cities");
        } else if index >= own && !instance.has_road(from as usize, to as usize) {
            return refuse("is no road");
        }
        for (side, city) in edge.into_iter().enumerate() {
            let uses = &mut uses[city as usize];
            uses[side] += 1;
            if uses[0] + uses[1] > 2 || (!is_symmetric && uses[side] > 1) {
                return refuse("is more than a tour can have at one of its cities");
            }
        }
        if !paths.join(from, to) && (index + 1 < stops || own + edges.len() > stops) {
            return refuse("completes a tour that leaves cities out");
        } else if ends.is_some() && index + 1 == own + cities {
            return refuse("closes a route that is open");
        }
    }
    Ok(())
}

/// The paths of an instance's fixed edges. With one-way distances, each runs in its direction.
pub(crate) struct FixedPaths {
    /// For each city, the cities that it is joined to: the one before it, and the one after it.
    /// It is empty without fixed edges.
    links: Vec<[u32; 2]>,
}

impl FixedPaths {
    pub(crate) fn of(instance: &Instance) -> Self {
        let edges = instance.fixed_edges();
        let mut links = vec![[NO_CITY; 2]; if edges.is_empty() { 0 } else { instance.cities() }];
        for &[from, to] in edges {
            for (city, other, side) in [(from, to, 1), (to, from, 0)] {
                let links = &mut links[city as usize];
                links[if links[side] == NO_CITY { side } else { 1 - side }] = other;
            }
        }
        Self { links }
    }

    /// The cities before and after this one, each [`NO_CITY`] if it is free. Without one-way
    /// distances, their order means nothing.
    #[inline]
    pub(crate) fn beside(&self, city: u32) -> [u32; 2] {
        self.links.get(city as usize).copied().unwrap_or([NO_CITY; 2])
    }

    /// The number of fixed edges at a city.
    pub(crate) fn degree(&self, city: u32) -> usize {
        self.beside(city).into_iter().filter(|&other| other != NO_CITY).count()
    }

    /// The path that begins at this city, or the city alone. A cycle ends before it returns.
    pub(crate) fn from(&self, first: u32) -> impl Iterator<Item = u32> {
        let step = move |&(before, city): &(u32, u32)| {
            let is_onward = |&other: &u32| ![NO_CITY, before, first].contains(&other);
            Some((city, self.beside(city).into_iter().rfind(is_onward)?))
        };
        std::iter::successors(Some((NO_CITY, first)), step).map(|step| step.1)
    }

    /// The other end of the path that begins at this city.
    pub(crate) fn far_end(&self, first: u32) -> u32 {
        self.from(first).last().unwrap_or(first)
    }

    /// The tour, if the fixed edges leave no choice.
    pub(crate) fn only_tour(&self, instance: &Instance) -> Option<Vec<u32>> {
        let cities = instance.cities() as u32;
        if instance.fixed_edges().len() + 1 < instance.cities() {
            return None;
        }
        let [start, end] = instance.route().ends().unwrap_or_default();
        let may_begin = |&city: &u32| {
            if instance.is_symmetric() {
                self.degree(city) < 2 && Some(city) != end
            } else {
                self.beside(city)[0] == NO_CITY
            }
        };
        Some(self.from(start.or_else(|| (0..cities).find(may_begin)).unwrap_or(0)).collect())
    }
}
