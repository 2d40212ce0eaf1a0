//! A member of the population is only an order of cities. It is unfolded while it is crossed.

use std::ops::Range;

pub(super) struct Member {
    pub(super) order: Vec<u32>,
    pub(super) length: i64,
}

/// Some places of a member's order, as its child passes them.
pub(super) struct Leg {
    pub(super) places: Range<usize>,
    pub(super) is_reversed: bool,
}

impl Member {
    pub(super) fn rearrange(&mut self, legs: &[Leg], spare: &mut Vec<u32>) {
        spare.clone_from(&self.order);
        self.order.clear();
        for leg in legs {
            let cities = &spare[leg.places.clone()];
            if leg.is_reversed {
                self.order.extend(cities.iter().rev());
            } else {
                self.order.extend(cities);
            }
        }
    }
}

/// Reused from one member to the next.
#[derive(Default)]
pub(super) struct Mother {
    pub(super) order: Vec<u32>,
    /// The inverse of `order`.
    pub(super) place: Vec<u32>,
    pub(super) links: Vec<[u32; 2]>,
}

impl Mother {
    pub(super) fn unfold(&mut self, order: &[u32]) {
        order.clone_into(&mut self.order);
        self.place.resize(order.len(), 0);
        (0..).zip(order).for_each(|(place, &city)| self.place[city as usize] = place);
        unfold_links(order, &mut self.links);
    }

    /// The first of the two places that her edge joins.
    pub(super) fn place_of(&self, [a, b]: [u32; 2]) -> u32 {
        self.place[if self.links[a as usize][1] == b { a } else { b } as usize]
    }
}

/// Each city's predecessor and successor.
pub(super) fn unfold_links(order: &[u32], links: &mut Vec<[u32; 2]>) {
    links.resize(order.len(), [0; 2]);
    let last = order.len() - 1;
    links[order[0] as usize] = [order[last], order[1]];
    links[order[last] as usize] = [order[last - 1], order[0]];
    for &[previous, city, next] in order.array_windows() {
        links[city as usize] = [previous, next];
    }
}
