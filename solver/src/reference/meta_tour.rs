//! The order of the rectangles, by full farthest insertion.

use std::sync::OnceLock;

use super::hull::{ClosestPair, Hull};
use crate::parallel;

pub(super) struct Visit {
    pub(super) rectangle: usize,
    /// The points closest to the rectangle before and to the one after.
    pub(super) link_points: [u32; 2],
}

/// The lower triangle of a matrix whose entries are computed once, when first needed.
struct HullDistances<'a> {
    hulls: &'a [Hull],
    pairs: Vec<OnceLock<ClosestPair>>,
}

impl HullDistances<'_> {
    fn pair(&self, a: usize, b: usize) -> ClosestPair {
        let (row, column) = (a.max(b), a.min(b));
        let entry = &self.pairs[row * (row + 1) / 2 + column];
        *entry.get_or_init(|| self.hulls[row].closest_pair(&self.hulls[column]))
    }

    fn between(&self, a: usize, b: usize) -> f64 {
        self.pair(a, b).distance
    }

    fn link_point(&self, of: usize, towards: usize) -> u32 {
        self.pair(of, towards).points[usize::from(of < towards)]
    }
}

pub(super) fn farthest_insertion(hulls: &[Hull]) -> Vec<Visit> {
    let count = hulls.len();
    let distances = HullDistances { hulls, pairs: vec![OnceLock::new(); count * (count + 1) / 2] };
    let mut tour = vec![0];
    // The rectangles not yet in the tour, each with its distance from it.
    let mut waiting: Vec<(usize, f64)> =
        (1..count).map(|rectangle| (rectangle, f64::INFINITY)).collect();
    let mut newest = 0;
    loop {
        parallel::for_each(&mut waiting, 64, |_, (rectangle, away)| {
            *away = away.min(distances.between(*rectangle, newest));
        });
        let Some(farthest) =
            (0..waiting.len()).max_by(|&a, &b| waiting[a].1.total_cmp(&waiting[b].1))
        else {
            break;
        };
        newest = waiting.swap_remove(farthest).0;
        let detours = (0..tour.len()).map(|place| {
            let (a, b) = (tour[place], tour[(place + 1) % tour.len()]);
            (
                distances.between(a, newest) + distances.between(newest, b)
                    - distances.between(a, b),
                place,
            )
        });
        let (_, place) = detours.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the tour is not empty");
        tour.insert(place + 1, newest);
    }
    let visit = |(place, &rectangle): (usize, &usize)| {
        let neighbors = [tour[(place + count - 1) % count], tour[(place + 1) % count]];
        Visit {
            rectangle,
            link_points: neighbors.map(|other| distances.link_point(rectangle, other)),
        }
    };
    tour.iter().enumerate().map(visit).collect()
}
