//! The double bridge, which no sequential move undoes in one go. Four edges near each other
//! are cut, and the paths between them change places without being turned round:
//!
//! ```text
//!   a ╳ a' … b ╳ b' … c ╳ c' … d ╳ d'   →   a─c' … d─b' … c─a' … b─d'
//! ```

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::state::{FIXED, State, WIDTH};
use crate::geometry::NO_CITY;
use crate::space::Space;

/// Powers of two, each as likely. Most kicks are narrow and fall anywhere, but some are wide or
/// seek out the worst edges: circuit boards need those.
const WALK_STEPS: RangeInclusive<u32> = 5..=8;
const DRAWS: RangeInclusive<u32> = 0..=7;

/// Kicks the tour somewhere and returns the cost saved, unless it finds no four edges.
pub(super) fn double_bridge<S: Space>(state: &mut State<S>, rng: &mut Rng) -> Option<i64> {
    let mut cuts = [NO_CITY; 4];
    let steps = {
        let most = 1 << rng.u32(WALK_STEPS);
        rng.usize(3..=most)
    };
    let mut at = likely_flaw(state, 1 << rng.u32(DRAWS), rng);
    for index in 0..4 {
        let mut tries = 0;
        cuts[index] = loop {
            let links = &state.node(at).links;
            let side = usize::from(rng.bool());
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
    super::sort_few(&mut cuts, |&city| state.ring.place(city));
    let [a, b, c, d] = cuts;
    let [a2, b2, c2, d2] = cuts.map(|city| state.ring.next(city));
    for flip in [[a, a2, d, d2], [a, d, c2, c], [d, c, b2, b], [c, b, a2, d2]] {
        state.flip(flip);
    }
    Some(state.relink(&[a, a2, c, c2]) + state.relink(&[b, b2, d, d2]))
}

/// Of `draws` random cities, the one whose dearer edge most exceeds its second-best candidate.
fn likely_flaw<S: Space>(state: &State<S>, draws: usize, rng: &mut Rng) -> u32 {
    let excess = |&city: &u32| {
        let node = state.node(city);
        node.links.cost[0].max(node.links.cost[1]).max(node.candidate_costs[0])
            - node.candidate_costs[1]
    };
    let drawn = (0..draws).map(|_| rng.u32(..state.nodes.len() as u32));
    drawn.max_by_key(excess).expect("there is a draw")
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
