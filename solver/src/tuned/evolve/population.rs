//! One generation: each individual, as parent A, is crossed with the next, and replaced by its best offspring.

use fastrand::Rng;
use rayon::prelude::*;

use super::crossover::{Crossover, Parents, Replacement, Strategy};
use super::diversity::Diversity;
use super::individual::Individual;
use super::offspring::Near;
use crate::space::Space;
use crate::tour::cycle_edges;
use crate::tuned::round::Context;

/// The cost of a city that the crossover looks at, in the local search's units of work.
const WORK_SHARE: f64 = 0.2;

pub(super) struct Population<'a, S: Space> {
    context: Context<'a, S>,
    near: Vec<Near>,
    pub(super) individuals: Vec<Individual>,
    diversity: Diversity,
}

impl<'a, S: Space> Population<'a, S> {
    pub(super) fn new(context: &Context<'a, S>, orders: Vec<Vec<u32>>) -> Self {
        let tree = context.tree;
        let mut diversity = Diversity::new(tree.len(), orders.len() + 1);
        orders
            .iter()
            .flat_map(|order| cycle_edges(order))
            .for_each(|(a, b)| diversity.add([a.min(b), a.max(b)]));
        let near =
            (0..tree.len() as u32).into_par_iter().map(|city| Near::new(context, city)).collect();
        let individuals = orders
            .into_par_iter()
            .map(|order| Individual { length: tree.tour_length(&order), order })
            .collect();
        Self { context: *context, near, individuals, diversity }
    }

    /// Adds a tour. The edge frequencies have room for one such.
    pub(super) fn add(&mut self, order: Vec<u32>) {
        cycle_edges(&order).for_each(|(a, b)| self.diversity.add([a.min(b), a.max(b)]));
        self.individuals.push(Individual { length: self.context.tree.tour_length(&order), order });
    }

    /// Keeps the `size` shortest tours.
    pub(super) fn truncate(&mut self, size: usize) {
        if size >= self.individuals.len() {
            return;
        }
        self.individuals.sort_by_key(|individual| individual.length);
        for Individual { order, .. } in self.individuals.drain(size..) {
            cycle_edges(&order).for_each(|(a, b)| self.diversity.remove([a.min(b), a.max(b)]));
        }
    }

    pub(super) fn best(&self) -> &Individual {
        self.individuals
            .iter()
            .min_by_key(|individual| individual.length)
            .expect("a population is never empty")
    }

    /// All pairs see the same population, so the result does not depend on the threads.
    /// Returns how many individuals were replaced, and the work done.
    pub(super) fn next_generation(&mut self, strategy: Strategy, rng: &mut Rng) -> (usize, f64) {
        rng.shuffle(&mut self.individuals);
        let seeds: Vec<u64> = self.individuals.iter().map(|_| rng.u64(..)).collect();
        let cross = |crossover: &mut Crossover<'_, S>, (index, seed): (usize, u64)| {
            if self.context.control.should_stop() {
                return Default::default();
            }
            let next = (index + 1) % self.individuals.len();
            let parents = Parents { a: &self.individuals[index], b: &self.individuals[next] };
            crossover.cross(parents, strategy, &self.diversity, &mut Rng::with_seed(seed))
        };
        let pairs = seeds.into_par_iter().enumerate().with_min_len(2);
        let replacements: Vec<(Replacement, usize)> =
            pairs.map_init(|| Crossover::new(self.context.tree, &self.near), cross).collect();
        let replace =
            |spare: &mut Vec<u32>,
             (individual, (replacement, _)): (&mut Individual, &(Replacement, _))| {
                individual.rearrange(&replacement.segments, spare);
                individual.length -= replacement.gain;
            };
        let gainers = self
            .individuals
            .par_iter_mut()
            .zip(&replacements)
            .filter(|(_, replacement)| replacement.0.gain > 0);
        let changed = gainers.map_init(Vec::new, replace).count();
        replacements
            .iter()
            .flat_map(|replacement| &replacement.0.exchanges)
            .for_each(|exchange| self.diversity.apply(exchange));
        (
            changed,
            WORK_SHARE * replacements.iter().map(|replacement| replacement.1).sum::<usize>() as f64,
        )
    }
}
