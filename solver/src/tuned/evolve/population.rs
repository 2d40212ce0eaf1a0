//! Generations: each member is crossed with another, and gives way to its best child.

use fastrand::Rng;
use rayon::prelude::*;

use super::blocks::Blocks;
use super::child::{Child, NEAR, Near};
use super::cycles::Cycles;
use super::diversity::{Diversity, Exchange};
use crate::geometry::{KdTree, NO_CITY, spread_neighbors};
use crate::space::Space;
use crate::tour::{cycle_edges, inverse, links_of};
use crate::tuned::round::Context;

/// Of each pair, as Nagata and Kobayashi have it.
const CHILDREN: usize = 30;
/// What these cost, in cities looked at by a child.
const CHILD_WORK: usize = 20;
const CITIES_COPIED_PER_WORK: usize = 24;
const CITIES_REORDERED_PER_WORK: usize = 3;
/// That is so much of the search's unit of work.
const WORK_SHARE: f64 = 0.2;

pub(super) struct Member {
    pub(super) order: Vec<u32>,
    /// The inverse of `order`.
    pub(super) place: Vec<u32>,
    /// Each city's predecessor and successor.
    pub(super) links: Vec<[u32; 2]>,
    pub(super) length: i64,
}

impl Member {
    fn new<S: Space>(tree: &KdTree<S>, order: Vec<u32>) -> Self {
        Self {
            place: inverse(&order),
            links: links_of(&order),
            length: tree.tour_length(&order),
            order,
        }
    }

    fn give_way(&mut self, Heir { exchange, gain }: &Heir) {
        let mut relink = |[a, b]: [u32; 2], is_added: bool| {
            for (city, other) in [(a, b), (b, a)] {
                let (old, new) = if is_added { (NO_CITY, other) } else { (other, NO_CITY) };
                let links = &mut self.links[city as usize];
                links[usize::from(links[0] != old)] = new;
            }
        };
        exchange.removed.iter().for_each(|&edge| relink(edge, false));
        exchange.added.iter().for_each(|&edge| relink(edge, true));
        let (mut previous, mut city) = (self.links[0][0], 0);
        for (place, slot) in (0..).zip(&mut self.order) {
            let links = &mut self.links[city as usize];
            let next = links[0] ^ links[1] ^ previous;
            (*links, *slot, self.place[city as usize]) = ([previous, next], city, place);
            (previous, city) = (city, next);
        }
        self.length -= gain;
    }
}

#[derive(Default)]
struct Heir {
    exchange: Exchange,
    gain: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Breeding {
    /// Children take blocks of AB-cycles, not single ones.
    pub(super) in_blocks: bool,
    /// The shortest child wins, whatever becomes of the diversity.
    pub(super) is_hurried: bool,
}

pub(super) struct Population<'a, S: Space> {
    tree: &'a KdTree<S>,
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
        let near = (0..tree.len() as u32).into_par_iter().map(|city| near(context, city)).collect();
        let members = orders.into_par_iter().map(|order| Member::new(tree, order)).collect();
        Self { tree, near, members, diversity }
    }

    /// There is room for one.
    pub(super) fn admit(&mut self, order: Vec<u32>) {
        cycle_edges(&order).for_each(|(a, b)| self.diversity.add([a.min(b), a.max(b)]));
        self.members.push(Member::new(self.tree, order));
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
        let nursery = || (Child::new(self.tree, &self.near), Cycles::default(), Blocks::default());
        let cross = |(child, cycles, blocks): &mut _, (index, seed): (usize, u64)| {
            let parents = [index, index + 1].map(|it| &self.members[it % self.members.len()]);
            self.cross(parents, breeding, (child, cycles, blocks), &mut Rng::with_seed(seed))
        };
        let heirs: Vec<(Heir, usize)> =
            seeds.into_par_iter().enumerate().with_min_len(2).map_init(nursery, cross).collect();
        let pairs = self.members.par_iter_mut().zip(&heirs).filter(|(_, heir)| heir.0.gain > 0);
        let changed = pairs.map(|(member, heir)| member.give_way(&heir.0)).count();
        heirs.iter().for_each(|heir| self.diversity.apply(&heir.0.exchange));
        let work: usize = heirs.iter().map(|heir| heir.1).sum();
        (
            changed,
            WORK_SHARE * (work + changed * self.tree.len() / CITIES_REORDERED_PER_WORK) as f64,
        )
    }

    fn cross(
        &self,
        [mother, father]: [&Member; 2],
        breeding: Breeding,
        (child, cycles, blocks): (&mut Child<'_, S>, &mut Cycles, &mut Blocks),
        rng: &mut Rng,
    ) -> (Heir, usize) {
        let wanted = if breeding.in_blocks { usize::MAX } else { CHILDREN };
        let mut work = cycles.find([&mother.links, &father.links], wanted, rng) / 8;
        work += (0..cycles.len()).map(|index| 2 * cycles.get(index).len()).sum::<usize>();
        let mut centers = Vec::from_iter(0..cycles.len());
        rng.shuffle(&mut centers);
        if breeding.in_blocks {
            centers.sort_by_key(|&index| std::cmp::Reverse(cycles.get(index).len()));
            work += blocks.survey(mother, cycles);
        }
        centers.truncate(CHILDREN);
        child.copy(mother);

        let (mut best, mut best_merit, mut exchange) = (Heir::default(), 0.0, Exchange::default());
        for &center in &centers {
            let chosen =
                if breeding.in_blocks { blocks.around(center, cycles, rng) } else { &[center] };
            let gain = child.assemble(mother, chosen.iter().map(|&index| cycles.get(index)));
            // A copy of the father would add nothing.
            let Some(gain) = gain.filter(|&gain| gain > 0 && mother.length - gain != father.length)
            else {
                continue;
            };
            child.touched.sort_unstable();
            child.touched.dedup();
            exchange.set(&mother.links, &child.links, &child.touched);
            let cost = if breeding.is_hurried { 1.0 } else { self.diversity.cost_of(&exchange) };
            let merit = gain as f64 / cost.max(1e-9);
            if merit > best_merit {
                std::mem::swap(&mut best.exchange, &mut exchange);
                (best.gain, best_merit) = (gain, merit);
            }
        }
        work += std::mem::take(&mut blocks.work);
        (
            best,
            work + child.work
                + CHILD_WORK * centers.len()
                + self.tree.len() / CITIES_COPIED_PER_WORK,
        )
    }
}

/// Its candidates, and then its neighbours. The city itself fills what is left.
fn near<S: Space>(context: &Context<'_, S>, city: u32) -> Near {
    let mut cities = [city; NEAR];
    let mut count = 0;
    let neighbors = spread_neighbors::<NEAR, S>(context.tree, city);
    for other in context.candidates.lists[city as usize].into_iter().chain(neighbors) {
        if count < NEAR && other != NO_CITY && !cities.contains(&other) {
            cities[count] = other;
            count += 1;
        }
    }
    Near { cities, distances: cities.map(|other| context.tree.unpinned_distance(city, other)) }
}
