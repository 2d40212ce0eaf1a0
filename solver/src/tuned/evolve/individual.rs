//! An individual is only an order of cities. While it is a parent, it is unfolded into links.

use std::ops::Range;

pub(super) struct Individual {
    pub(super) order: Vec<u32>,
    pub(super) length: i64,
}

/// A range of places in a parent's order, and the direction in which its offspring passes them.
pub(super) struct Segment {
    pub(super) places: Range<usize>,
    pub(super) is_reversed: bool,
}

impl Individual {
    // So that the searches of all metrics share one copy of the sort.
    #[inline(never)]
    pub(super) fn sort_by_length(all: &mut [Self]) {
        all.sort_by_key(|individual| individual.length);
    }

    pub(super) fn rearrange(&mut self, segments: &[Segment], spare: &mut Vec<u32>) {
        spare.clone_from(&self.order);
        self.order.clear();
        for segment in segments {
            let cities = &spare[segment.places.clone()];
            if segment.is_reversed {
                self.order.extend(cities.iter().rev());
            } else {
                self.order.extend(cities);
            }
        }
    }
}

/// Reused from one individual to the next.
#[derive(Default)]
pub(super) struct ParentA {
    pub(super) order: Vec<u32>,
    /// The inverse of `order`.
    pub(super) place: Vec<u32>,
    pub(super) links: Vec<[u32; 2]>,
}

impl ParentA {
    pub(super) fn unfold(&mut self, order: &[u32]) {
        order.clone_into(&mut self.order);
        self.place.resize(order.len(), 0);
        for (place, &city) in (0..).zip(order) {
            self.place[city as usize] = place;
        }
        unfold_links(order, &mut self.links);
    }

    /// The first of the two places that one of its edges joins.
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
