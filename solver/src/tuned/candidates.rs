use rayon::prelude::*;

use super::search::{COST_SCALE, WIDTH};
use crate::ascent::Ascent;
use crate::geometry::{Edge, NO_CITY};
use crate::knob::knob;

/// The few edges that the search may add, and the penalties under which it weighs them.
pub(super) struct Candidates {
    /// For each city, the others by α-nearness, padded with [`NO_CITY`].
    pub(super) lists: Vec<[u32; WIDTH]>,
    /// In units of cost.
    pub(super) penalties: Vec<i64>,
}

impl Candidates {
    pub(super) fn new(ascent: &Ascent, nearness: &[f64]) -> Self {
        let mut penalties = ascent.integer_penalties(COST_SCALE, 1 << 48);
        if knob!("PI", 1) != 1.0 { penalties.iter_mut().for_each(|p| *p = (*p as f64 * knob!("PI", 1)) as i64); }
        let mut best = vec![[(f32::INFINITY, NO_CITY); WIDTH]; penalties.len()];
        let share = best.len().div_ceil(2).max(4096);
        best.par_chunks_mut(share).enumerate().for_each(|(chunk, best)| {
            for (&Edge { a, b, .. }, &alpha) in ascent.edges().iter().zip(nearness) {
                for (city, other) in [(a, b), (b, a)] {
                    if let Some(list) = best.get_mut((city as usize).wrapping_sub(chunk * share)) {
                        insert(list, (alpha as f32, other));
                    }
                }
            }
        });
        let keep = knob!("CANDS", 5) as usize;
        let lists = best.into_iter().map(|list| { let mut l = list.map(|(_, city)| city); l[keep..].fill(NO_CITY); l }).collect();
        Self { lists, penalties }
    }
}

fn insert(list: &mut [(f32, u32); WIDTH], mut entry: (f32, u32)) {
    for slot in list {
        let goes_here = entry.0 < slot.0;
        (*slot, entry) = std::hint::select_unpredictable(goes_here, (entry, *slot), (*slot, entry));
    }
}
