//! One region as an instance of its own. Each way that the tour takes outside it is a pinned edge.

use crate::geometry::{KdTree, NO_CITY};
use crate::islands::Islands;
use crate::space::Space;
use crate::tour::{cycle_edges, links_of, walk_cycle};
use crate::tuned::round::Context;
use crate::tuned::start::Candidates;

const LEAST_CITIES: usize = 50;

pub(super) struct Part<S: Space> {
    /// Its labels are the cities of the whole.
    pub(super) tree: KdTree<S>,
    /// The whole tour's way through it.
    pub(super) order: Vec<u32>,
    candidates: Candidates,
    islands: Islands,
}

impl<S: Space> Part<S> {
    pub(super) fn of(
        whole: &Context<'_, S>,
        region_of: &[u32],
        region: u32,
        tour: &[u32],
    ) -> Option<Self> {
        let cities =
            Vec::from_iter(tour.iter().copied().filter(|&it| region_of[it as usize] == region));
        if cities.len() < LEAST_CITIES {
            return None;
        }
        let labelled = cities.iter().map(|&city| (whole.tree.sites[city as usize], city));
        let mut tree = KdTree::new(whole.tree.space, labelled.collect());
        let mut own = vec![NO_CITY; tour.len()];
        (0..).zip(&tree.labels).for_each(|(index, &city)| own[city as usize] = index);
        let own = |city: u32| own.get(city as usize).copied().unwrap_or(NO_CITY);

        let links = links_of(tour);
        let is_pinned =
            |&(a, b): &(u32, u32)| links[a as usize][1] != b || whole.tree.is_pinned(a, b);
        cycle_edges(&cities).filter(is_pinned).for_each(|(a, b)| tree.pin([own(a), own(b)]));
        let labels = || tree.labels.iter().map(|&city| city as usize);
        let candidates = Candidates {
            lists: labels().map(|city| whole.candidates.lists[city].map(own)).collect(),
            penalties: labels().map(|city| whole.candidates.penalties[city]).collect(),
        };
        let order = cities.iter().map(|&city| own(city)).collect();
        Some(Self { tree, order, candidates, islands: Islands::default() })
    }

    pub(super) fn context<'a>(&'a self, whole: &Context<'a, S>) -> Context<'a, S> {
        Context {
            tree: &self.tree,
            candidates: &self.candidates,
            islands: &self.islands,
            control: whole.control,
        }
    }

    /// The whole `tour`, with this `order` inside the region.
    pub(super) fn put_back(&self, order: &[u32], tour: &[u32]) -> Vec<u32> {
        let mut links = links_of(tour);
        let free_edges = |order| {
            let free = cycle_edges(order).filter(|&(a, b)| !self.tree.is_pinned(a, b));
            free.flat_map(|(a, b)| [(a, b), (b, a)])
                .map(|(a, b)| [a, b].map(|it| self.tree.labels[it as usize]))
        };
        let removed = free_edges(&self.order).map(|[city, other]| (city, other, NO_CITY));
        for (city, old, new) in
            removed.chain(free_edges(order).map(|[city, other]| (city, NO_CITY, other)))
        {
            let links = &mut links[city as usize];
            links[usize::from(links[0] != old)] = new;
        }
        walk_cycle(&links, 0).collect()
    }
}
