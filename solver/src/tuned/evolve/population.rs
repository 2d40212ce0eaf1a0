//! One generation: each individual, as parent A, is crossed with the next, and replaced by its best offspring.

use fastrand::Rng;

use super::crossover::{Crossover, Parents, Replacement, Strategy};
use super::diversity::Diversity;
use super::individual::Individual;
use super::offspring::Near;
use crate::parallel::{self, GRAIN, Spares};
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
        for (a, b) in orders.iter().flat_map(|order| cycle_edges(order)) {
            diversity.add([a.min(b), a.max(b)]);
        }
        let near = parallel::map(tree.len(), GRAIN, |city| Near::new(context, city as u32));
        let individuals = orders
            .into_iter()
            .map(|order| Individual { length: tree.tour_length(&order), order })
            .collect();
        Self { context: *context, near, individuals, diversity }
    }

    /// Adds a tour. The edge frequencies have room for one such.
    pub(super) fn add(&mut self, order: Vec<u32>) {
        for (a, b) in cycle_edges(&order) {
            self.diversity.add([a.min(b), a.max(b)]);
        }
        self.individuals.push(Individual { length: self.context.tree.tour_length(&order), order });
    }

    /// Keeps the `size` shortest tours.
    pub(super) fn truncate(&mut self, size: usize) {
        if size >= self.individuals.len() {
            return;
        }
        Individual::sort_by_length(&mut self.individuals);
        for Individual { order, .. } in self.individuals.drain(size..) {
            for (a, b) in cycle_edges(&order) {
                self.diversity.remove([a.min(b), a.max(b)]);
            }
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
        let spares = Spares::default();
        let cross = |index: usize| {
            if self.context.control.should_stop() {
                return Default::default();
            }
            let next = (index + 1) % self.individuals.len();
            let parents = Parents { a: &self.individuals[index], b: &self.individuals[next] };
            let mut rng = Rng::with_seed(seeds[index]);
            spares.lend(
                || Crossover::new(self.context.tree, &self.near),
                |crossover| crossover.cross(parents, strategy, &self.diversity, &mut rng),
            )
        };
        let replacements: Vec<(Replacement, usize)> = parallel::tasks(seeds.len(), cross);
        let spares = Spares::default();
        parallel::for_each(&mut self.individuals, 4, |index, individual| {
            let Replacement { segments, gain, .. } = &replacements[index].0;
            if *gain > 0 {
                spares.lend(Vec::new, |spare| individual.rearrange(segments, spare));
                individual.length -= gain;
            }
        });
        let changed = replacements.iter().filter(|replacement| replacement.0.gain > 0).count();
        for exchange in replacements.iter().flat_map(|replacement| &replacement.0.exchanges) {
            self.diversity.apply(exchange);
        }
        (
            changed,
            WORK_SHARE * replacements.iter().map(|replacement| replacement.1).sum::<usize>() as f64,
        )
    }
}
