//! A region as a small problem of its own. Wherever the tour leaves it, the whole way outside
//! shrinks to one fixed edge, so any set of cities will do as a region.
//!
//! ```text
//!     ┌───────────┐                   ┌───────────┐
//!     │ a ─ b ─ c─┼─ x ─ y            │ a ─ b ─ c │
//!     │ │         │      │     →      │ │       ║ │
//!     │ f ─ e ─ d─┼───── z            │ f ─ e ─ d │
//!     └───────────┘                   └───────────┘
//! ```

use crate::geometry::{KdTree, NO_CITY};
use crate::space::Space;
use crate::tuned::search::{FIXED, Links, Node, UNAFFORDABLE, WIDTH, sort_few};
use crate::tuned::start::Candidates;

pub(crate) struct Regions {
    /// Each region's cities, in tour order.
    pub(crate) members: Vec<Vec<u32>>,
    region_of: Vec<u32>,
    /// Each city's index among its region's members.
    index_of: Vec<u32>,
}

impl Regions {
    pub(crate) fn new(region_of: Vec<u32>, count: usize, order: &[u32]) -> Self {
        let mut members = vec![Vec::new(); count];
        let mut index_of = vec![0; order.len()];
        for &city in order {
            let members = &mut members[region_of[city as usize] as usize];
            index_of[city as usize] = members.len() as u32;
            members.push(city);
        }
        Self { members, region_of, index_of }
    }

    /// The same, with only the chosen cities in them.
    pub(crate) fn only(
        chosen: &[bool],
        mut region_of: Vec<u32>,
        count: usize,
        order: &[u32],
    ) -> Self {
        let left_out = region_of.iter_mut().zip(chosen).filter(|(_, chosen)| !**chosen);
        for (region, _) in left_out {
            *region = count as u32;
        }
        let mut regions = Self::new(region_of, count + 1, order);
        regions.members.pop();
        regions
    }

    pub(crate) fn together(&self, a: u32, b: u32) -> bool {
        self.region_of[a as usize] == self.region_of[b as usize]
    }

    /// The search's view of one region. `links` has each city's predecessor and successor.
    pub(crate) fn nodes<S: Space>(
        &self,
        members: &[u32],
        tree: &KdTree<S>,
        candidates: &Candidates,
        links: &[[u32; 2]],
    ) -> Vec<Node<S::Site>> {
        let bare = |&city: &u32| Node {
            site: tree.sites[city as usize],
            penalty: candidates.penalties[city as usize],
            links: Links { to: [NO_CITY; 2], cost: [FIXED; 2] },
            candidates: [NO_CITY; WIDTH],
            candidate_costs: [UNAFFORDABLE; WIDTH],
        };
        let mut nodes: Vec<Node<S::Site>> = members.iter().map(bare).collect();
        for (index, &city) in members.iter().enumerate() {
            let next = (index + 1) % members.len();
            (nodes[index].links.to[1], nodes[next].links.to[0]) = (next as u32, index as u32);
            if links[city as usize][1] == members[next] && !tree.is_pinned(city, members[next]) {
                let cost = nodes[index].cost_to(&nodes[next], &tree.space);
                (nodes[index].links.cost[1], nodes[next].links.cost[0]) = (cost, cost);
            }
            let mut list = candidates.lists[city as usize].map(|other| {
                if other == NO_CITY || !self.together(city, other) {
                    return (UNAFFORDABLE, NO_CITY);
                }
                let other = self.index_of[other as usize];
                (nodes[index].cost_to(&nodes[other as usize], &tree.space), other)
            });
            sort_few(&mut list, |entry| entry.0);
            nodes[index].candidates = list.map(|entry| entry.1);
            nodes[index].candidate_costs = list.map(|entry| entry.0);
        }
        nodes
    }

    /// The cities whose neighbours in the whole tour changed, with the new ones.
    pub(crate) fn changes<S: Space>(
        &self,
        members: &[u32],
        tree: &KdTree<S>,
        nodes: &[Node<S::Site>],
        links: &[[u32; 2]],
    ) -> Vec<(u32, [u32; 2])> {
        let change = |(&city, node): (&u32, &Node<S::Site>)| {
            let old = links[city as usize];
            let is_fixed =
                |&other: &u32| !self.together(city, other) || tree.is_pinned(city, other);
            let mut outside = old.into_iter().filter(is_fixed);
            let new = [0, 1].map(|side| match node.links.cost[side] {
                FIXED => outside.next().expect("a fixed edge stands for one that leaves"),
                _ => members[node.links.to[side] as usize],
            });
            (new != old && new != [old[1], old[0]]).then_some((city, new))
        };
        members.iter().zip(nodes).filter_map(change).collect()
    }
}
