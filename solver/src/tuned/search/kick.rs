//! The double bridge, which no sequential move undoes in one go. Four edges near each other
//! are cut, and the paths between them change places without being turned round:
//!
//! ```text
//!   a ╳ a' … b ╳ b' … c ╳ c' … d ╳ d'   →   a─c' … d─b' … c─a' … b─d'
//! ```

use fastrand::Rng;

use super::state::{FIXED, State, WIDTH};
use crate::geometry::NO_CITY;
use crate::knob::knob;
use crate::space::Space;

/// Kicks the tour near `start` and returns the cost saved, unless it finds no four edges.
pub(super) fn double_bridge<S: Space>(state: &mut State<S>, start: u32, rng: &mut Rng) -> Option<i64> {
    let mut cuts = [NO_CITY; 4];
    let steps = rng.usize(knob!("WLO", 5) as usize..=knob!("WHI", 30) as usize);
    let mut at = start;
    for index in 0..4 {
        let mut tries = 0;
        cuts[index] = loop {
            let links = &state.node(at).links;
            let side = if knob!("LONG", 0) > 0.0 && tries == 0 { usize::from(links.cost[1] - state.node(links.to[1]).penalty > links.cost[0] - state.node(links.to[0]).penalty) } else { usize::from(rng.bool()) };
            let cut = if state.ring.next(at) == links.to[side] { at } else { links.to[side] };
            let usable = links.cost[side] != FIXED && !cuts.contains(&cut);
            at = wander(state, at, steps, rng);
            tries += 1;
            if usable {
                break cut;
            } else if tries > 4 {
                return None;
            }
        };
    }
    cuts.sort_unstable_by_key(|&city| state.ring.place(city));
    let [a, b, c, d] = cuts;
    let [a2, b2, c2, d2] = cuts.map(|city| state.ring.next(city));
    let kind = rng.f64();
    if kind < knob!("K2", 0) {
        state.flip([a, a2, c, c2]);
        return Some(state.relink(&[a, a2, c2, c]));
    } else if kind < knob!("K2", 0) + knob!("K3", 0) {
        for flip in [[a, a2, c, c2], [a, c, b2, b], [c, b, a2, c2]] { state.flip(flip); }
        return Some(state.relink(&[a, a2, c, c2, b, b2]));
    }
    for flip in [[a, a2, d, d2], [a, d, c2, c], [d, c, b2, b], [c, b, a2, d2]] {
        state.flip(flip);
    }
    Some(state.relink(&[a, a2, c, c2]) + state.relink(&[b, b2, d, d2]))
}

/// A random walk along candidate and tour edges.
fn wander<S: Space>(state: &State<S>, mut city: u32, steps: usize, rng: &mut Rng) -> u32 {
    for _ in 0..steps {
        let node = state.node(city);
        let slot = rng.u32(..WIDTH as u32) as usize;
        let next = node.candidates[slot];
        let side = slot % 2;
        let along_tour = if node.links.cost[side] == FIXED { city } else { node.links.to[side] };
        city = std::hint::select_unpredictable(next == NO_CITY, along_tour, next);
    }
    city
}
