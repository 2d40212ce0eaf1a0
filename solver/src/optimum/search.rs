//! The tree of cases. A few are examined side by side, always the same ones on any number of threads.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::check::cut::Cut;
use super::check::graph::{Edge, Edges, Graph};
use super::check::proof::{Case, Proof};
use super::cutting::{Context, Cutting, End, Proven};
use super::indexed_cut::IndexedCut;
use super::relaxation::Relaxation;
use crate::instance::Instance;
use crate::options::{Effort, Options};
use crate::parallel;
use crate::solve::SolveError;
use crate::tour::Tour;

/// At effort 1. A unit is a number touched by the simplex method: about two nanoseconds.
const WORK: f64 = 1e11;
/// Each node starts with this many of its shortest edges.
const NEAREST: usize = 4;
const SIDE_BY_SIDE: usize = 4;
/// The cases with the least bounds go first while at most this many wait. Beyond that the newest
/// do, which bounds the memory.
const MOST_WAITING: usize = 128;
/// The heuristic's first turn comes after this much work for each pair of nodes, counting no more
/// partners than these. It has this effort for each node. Each later one waits for three times the
/// work, and has three times the effort.
const FIRST_TURN: f64 = 4000.0;
const MOST_PARTNERS: f64 = 1000.0;
const EFFORT_PER_NODE: f64 = 0.012;
/// A case looks at this many of the pool's latest cuts, for each node.
const POOL_PER_NODE: usize = 4;

/// Finds short tours, which let more cases close.
type Heuristic = fn(&Instance, &Options<'_>) -> Result<Tour, SolveError>;

/// What a case hands down to its halves.
struct Split {
    relaxation: Relaxation,
    edges: Vec<Edge>,
    ends: [u32; 2],
}

/// A half that is not examined yet.
struct Waiting {
    /// In [`Search::cases`].
    index: usize,
    bound: i64,
    split: Arc<Split>,
    takes_edge: bool,
}

/// A case that has been examined.
struct Examined {
    proven: Proven,
    cycle: Option<Vec<u32>>,
    split: Option<Split>,
    work: u64,
}

pub(super) struct Search<'a> {
    instance: &'a Instance,
    options: Options<'a>,
    heuristic: Heuristic,
    graph: &'a Graph<'a>,
    best: Tour,
    /// The length of `best`.
    target: i64,
    /// Each with the index of its first half, which the second follows.
    cases: Vec<(Case, Option<usize>)>,
    waiting: Vec<Waiting>,
    /// The cuts that have had a price, and the index of each.
    pool: Vec<Arc<IndexedCut>>,
    indices: HashMap<Cut, u32>,
    work: f64,
    start: Instant,
    /// How many turns the heuristic has had.
    turns: i32,
    rng: Rng,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        graph: &'a Graph<'a>,
        options: Options<'a>,
        best: Tour,
        heuristic: Heuristic,
    ) -> Self {
        Self {
            instance,
            options,
            heuristic,
            graph,
            target: instance.length(&best).units(),
            best,
            cases: vec![(Case::default(), None)],
            waiting: Vec::new(),
            pool: Vec::new(),
            indices: HashMap::new(),
            work: 0.0,
            start: Instant::now(),
            turns: 0,
            rng: Rng::with_seed(options.seed),
        }
    }

    pub(super) fn run(mut self) -> Proof {
        self.examine_root();
        while !self.waiting.is_empty()
            && self.work < self.budget()
            && !self.options.control.should_stop()
        {
            self.improve_tour();
            self.examine_some();
        }
        self.into_proof()
    }

    fn budget(&self) -> f64 {
        let unset = if self.options.control.deadline.is_some() { f64::INFINITY } else { 1.0 };
        WORK * self.options.effort.map_or(unset, Effort::multiple)
    }

    fn report(&self, bound: i64, work: f64) {
        let control = self.options.control;
        control.report(((work + 1.0) / self.budget()).max(control.time_used(self.start)), bound);
    }

    fn context<'b>(&'b self, most_work: f64, report: &'b (dyn Fn(i64, u64) + Sync)) -> Context<'b> {
        let latest = self.pool.len().saturating_sub(POOL_PER_NODE * self.graph.nodes());
        let (graph, target, control) = (self.graph, self.target, self.options.control);
        Context { graph, target, pool: &self.pool[latest..], control, most_work, report }
    }

    /// The edges of the first tour, those that are taken, and each node's shortest.
    fn first_edges(&self) -> Vec<Edge> {
        let nodes = self.graph.nodes() as u32;
        let mut edges = parallel::gather(nodes as usize, 64, |a| {
            let (a, mut nearest) = (a as u32, Vec::<Edge>::new());
            let key = |edge: &Edge| (!edge.is_taken, edge.cost);
            for edge in (1..nodes).filter_map(|step| self.graph.edge(a, (a + step) % nodes)) {
                if nearest.get(NEAREST - 1).is_none_or(|last| key(&edge) < key(last)) {
                    nearest.truncate(NEAREST - 1);
                    nearest.insert(nearest.partition_point(|near| key(near) <= key(&edge)), edge);
                }
            }
            nearest.into_iter().chain(self.graph.edge(a, (a + 1) % nodes))
        });
        edges.sort_unstable_by_key(|edge| edge.ends);
        edges.dedup_by_key(|edge| edge.ends);
        edges
    }

    /// The root goes on cutting for as long as a shorter tour makes that worth while.
    fn examine_root(&mut self) {
        let mut relaxation = Relaxation::new(self.graph.nodes());
        relaxation.add_edges(&self.first_edges());
        let seed = self.rng.u64(..);
        let mut cutting =
            Cutting::new(relaxation, Edges::All, seed, &self.context(self.budget(), &|_, _| {}));
        let end = loop {
            let (target, report) = (self.target, |bound, work| self.report(bound, work as f64));
            let end = cutting.run(&self.context(self.budget(), &report));
            self.work = cutting.work as f64;
            match &end {
                End::Cycle(cycle) => self.offer_cycle(cycle),
                End::Stalled => self.improve_tour(),
                End::Done => {}
            }
            if self.target == target {
                break end;
            }
        };
        let examined = conclude(cutting, end, &self.context(self.budget(), &|_, _| {}));
        self.work = 0.0;
        self.record(0, 0, examined);
    }

    fn examine_some(&mut self) {
        if self.waiting.len() <= MOST_WAITING {
            self.waiting.sort_by_key(|half| std::cmp::Reverse(half.bound));
        }
        let halves = self.waiting.split_off(self.waiting.len().saturating_sub(SIDE_BY_SIDE));
        let seed = self.rng.u64(..);
        let context = self.context((self.budget() - self.work) / halves.len() as f64, &|_, _| {});
        let examined = parallel::tasks(halves.len(), |index| {
            let Waiting { split, takes_edge, bound, .. } = &halves[index];
            let edges = Edges::decide(&split.edges, split.ends, *takes_edge)
                .filter(|_| *bound < context.target)?;
            let mut cutting =
                Cutting::new(split.relaxation.clone(), edges, seed ^ index as u64, &context);
            let end = cutting.run(&context);
            Some(conclude(cutting, end, &context))
        });
        for (half, examined) in halves.iter().zip(examined) {
            if let Some(examined) = examined {
                self.record(half.index, half.bound, examined);
            }
        }
        let least = self.waiting.iter().map(|half| half.bound).min();
        self.report(least.unwrap_or(self.target).min(self.target), self.work);
    }

    fn record(
        &mut self,
        index: usize,
        inherited: i64,
        Examined { proven, cycle, split, work }: Examined,
    ) {
        self.work += work as f64;
        if let Some(cycle) = cycle {
            self.offer_cycle(&cycle);
        }
        let mut case = Case { node_prices: proven.prices.nodes.clone(), ..Case::default() };
        for (node, price) in (0..).zip(proven.prices.nodes) {
            case.node_prices[self.graph.name(node) as usize] = price;
        }
        for (cut, price) in proven.prices.cuts {
            let known = self.indices.get(&cut.cut).copied();
            case.cut_prices.push((known.unwrap_or(self.pool.len() as u32), price));
            if known.is_none() {
                self.indices.insert(cut.cut.clone(), self.pool.len() as u32);
                self.pool.push(cut);
            }
        }
        let bound = proven.bound.max(inherited);
        let Some(split) = split.filter(|_| bound < self.target).map(Arc::new) else {
            return self.cases[index] = (case, None);
        };
        case.split = Some(split.ends.map(|node| self.graph.name(node)));
        self.cases[index] = (case, Some(self.cases.len()));
        for takes_edge in [true, false] {
            self.waiting.push(Waiting {
                index: self.cases.len(),
                bound,
                split: split.clone(),
                takes_edge,
            });
            self.cases.push((Case::default(), None));
        }
    }

    /// A long search may be long because its tour is poor.
    fn improve_tour(&mut self) {
        let (nodes, growth) = (self.graph.nodes() as f64, 3_f64.powi(self.turns));
        if self.work >= growth * FIRST_TURN * nodes * nodes.min(MOST_PARTNERS) {
            let effort = Effort::new(growth * EFFORT_PER_NODE * nodes);
            let (seed, control) =
                (self.rng.u64(..), self.options.control.silent().with_time_share(0.5));
            let options = Options { effort, seed, control, ..Options::default() };
            self.offer((self.heuristic)(self.instance, &options).ok());
            self.turns += 1;
        }
    }

    fn offer_cycle(&mut self, cycle: &[u32]) {
        self.offer(Tour::new(self.graph.route_of(cycle), self.instance.cities()).ok());
    }

    fn offer(&mut self, tour: Option<Tour>) {
        let tour = tour.filter(|tour| self.instance.check(tour).is_ok());
        if let Some(tour) = tour.filter(|tour| self.instance.length(tour).units() < self.target) {
            (self.target, self.best) = (self.instance.length(&tour).units(), tour);
        }
    }

    fn into_proof(mut self) -> Proof {
        let (mut cases, mut stack) = (Vec::new(), vec![0]);
        while let Some(index) = stack.pop() {
            let (case, first_half) = std::mem::take(&mut self.cases[index]);
            stack.extend(first_half.into_iter().flat_map(|first| [first + 1, first]));
            cases.push(case);
        }
        let cuts = self.pool.iter().map(|indexed| indexed.cut.to_lists(self.graph)).collect();
        Proof { tour: self.best.order().to_vec(), cuts, cases }
    }
}

/// Chooses a split if the case is still open. One whose solution is a tour may be, by rounding.
fn conclude(mut cutting: Cutting, end: End, context: &Context<'_>) -> Examined {
    let split = if matches!(end, End::Done) { None } else { cutting.split(context) };
    let Cutting { relaxation, proven, work, .. } = cutting;
    let cycle = if let End::Cycle(cycle) = end { Some(cycle) } else { None };
    Examined {
        proven,
        cycle,
        split: split.map(|(edges, ends)| Split { relaxation, edges, ends }),
        work,
    }
}
