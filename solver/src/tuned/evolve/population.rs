//! Generations: each member is crossed with another, and gives way to its heir.

use fastrand::Rng;
use rayon::prelude::*;

use super::child::Near;
use super::diversity::Diversity;
use super::mating::{Breeding, Heir, Mating};
use super::member::Member;
use crate::space::Space;
use crate::tour::cycle_edges;
use crate::tuned::round::Context;

/// A city looked at by a child is so much of the search's unit of work.
const WORK_SHARE: f64 = 0.2;

pub(super) struct Population<'a, S: Space> {
    context: Context<'a, S>,
    near: Vec<Near>,
    pub(super) members: Vec<Member>,
    diversity: Diversity,
}

impl<'a, S: Space> Population<'a, S> {
    pub(super) fn new(context: &Context<'a, S>, orders: Vec<Vec<u32>>) -> Self {
        let tree = context.tree;
        let mut diversity = Diversity::new(tree.len(), orders.len() + 1);
        orders
            .iter()
            .flat_map(|it| cycle_edges(it))
            .for_each(|(a, b)| diversity.add([a.min(b), a.max(b)]));
        let near =
            (0..tree.len() as u32).into_par_iter().map(|city| Near::of(context, city)).collect();
        let members = orders
            .into_par_iter()
            .map(|order| Member { length: tree.tour_length(&order), order })
            .collect();
        Self { context: *context, near, members, diversity }
    }

    /// There is room for one.
    pub(super) fn admit(&mut self, order: Vec<u32>) {
        cycle_edges(&order).for_each(|(a, b)| self.diversity.add([a.min(b), a.max(b)]));
        self.members.push(Member { length: self.context.tree.tour_length(&order), order });
    }

    /// At most so many stay, the shortest.
    pub(super) fn cull(&mut self, members: usize) {
        if members >= self.members.len() {
            return;
        }
        self.members.sort_by_key(|member| member.length);
        for Member { order, .. } in self.members.drain(members..) {
            cycle_edges(&order).for_each(|(a, b)| self.diversity.remove([a.min(b), a.max(b)]));
        }
    }

    pub(super) fn best(&self) -> &Member {
        self.members.iter().min_by_key(|member| member.length).expect("there are members")
    }

    /// All pairs see the same population, so the result does not depend on the threads.
    /// Returns how many members gave way, and the work done.
    pub(super) fn breed(&mut self, breeding: Breeding, rng: &mut Rng) -> (usize, f64) {
        rng.shuffle(&mut self.members);
        let seeds: Vec<u64> = self.members.iter().map(|_| rng.u64(..)).collect();
        let cross = |mating: &mut Mating<'_, S>, (index, seed): (usize, u64)| {
            if self.context.control.should_stop() {
                return Default::default();
            }
            let parents = [index, index + 1].map(|it| &self.members[it % self.members.len()]);
            mating.cross(parents, breeding, &self.diversity, &mut Rng::with_seed(seed))
        };
        let pairs = seeds.into_par_iter().enumerate().with_min_len(2);
        let heirs: Vec<(Heir, usize)> =
            pairs.map_init(|| Mating::new(self.context.tree, &self.near), cross).collect();
        let give_way = |spare: &mut Vec<u32>, (member, (heir, _)): (&mut Member, &(Heir, _))| {
            member.rearrange(&heir.legs, spare);
            member.length -= heir.gain;
        };
        let gainers = self.members.par_iter_mut().zip(&heirs).filter(|(_, heir)| heir.0.gain > 0);
        let changed = gainers.map_init(Vec::new, give_way).count();
        heirs.iter().flat_map(|heir| &heir.0.exchanges).for_each(|it| self.diversity.apply(it));
        (changed, WORK_SHARE * heirs.iter().map(|heir| heir.1).sum::<usize>() as f64)
    }
}
