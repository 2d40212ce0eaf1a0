//! Chained Lin–Kernighan on one region, with k-opt moves as its steps.

mod kick;
mod ring;
mod shapes;
mod state;
mod step;

use fastrand::Rng;

use crate::control::Control;
use crate::geometry::NO_CITY;
use crate::space::Space;
use shapes::SHAPES;
pub(super) use state::{COST_SCALE, FIXED, Links, Node, UNAFFORDABLE, WIDTH};
use state::{Mark, State};
use step::{Found, Move, Step};

/// What these cost, measured against looking at one city.
const KICK_WORK: u64 = 40;
const MOVE_WORK: u64 = 4;
const CITIES_FLIPPED_PER_WORK: u64 = 32;

/// How far the search looks from one edge.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    /// The edges that one step exchanges: 3 to 5.
    pub(super) edges: usize,
    /// The steps in one sequence.
    pub(super) steps: usize,
}

pub(super) struct Search<'a, S: Space> {
    state: State<S>,
    control: &'a Control<'a>,
    /// The cities to start sequences from, each at most once. The newest goes first.
    queue: Vec<u32>,
    queued: Vec<bool>,
    /// Each city's neighbours before the kick. Those edges were searched from already.
    settled: Vec<[u32; 2]>,
    /// The edges that the current sequence has added.
    tabu: Vec<[u32; 2]>,
    steps_work: u64,
    budget: u64,
    next_clock_check: u64,
}

impl<'a, S: Space> Search<'a, S> {
    pub(super) fn new(
        space: S,
        nodes: Vec<Node<S::Site>>,
        budget: u64,
        control: &'a Control<'a>,
    ) -> Self {
        Self {
            queue: Vec::new(),
            queued: vec![false; nodes.len()],
            settled: vec![[NO_CITY; 2]; nodes.len()],
            state: State::new(space, nodes),
            control,
            tabu: Vec::new(),
            steps_work: 0,
            budget,
            next_clock_check: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.steps_work + self.state.moved / CITIES_FLIPPED_PER_WORK
    }

    pub(super) fn nodes(&self) -> &[Node<S::Site>] {
        &self.state.nodes
    }

    pub(super) fn is_queued(&self, city: usize) -> bool {
        self.queued[city]
    }

    fn is_spent(&mut self) -> bool {
        if self.work() >= self.next_clock_check {
            self.next_clock_check = self.work() + 10_000;
            if self.control.should_stop() {
                self.budget = 0;
            }
        }
        self.work() >= self.budget
    }

    /// Improves the tour from these cities until no sequence gains. Returns the cost saved.
    pub(super) fn descend(&mut self, cities: impl Iterator<Item = u32>, depth: Depth) -> i64 {
        self.queue.extend(
            cities.filter(|&city| !std::mem::replace(&mut self.queued[city as usize], true)),
        );
        let mut gain = 0;
        while !self.is_spent()
            && let Some(saved) = self.improve_next(depth)
        {
            gain += saved;
            self.state.commit();
        }
        gain
    }

    /// Spends the rest of the budget: kicks, repairs, and keeps the result unless it is worse.
    pub(super) fn kick_and_repair(&mut self, depth: Depth, rng: &mut Rng) -> i64 {
        self.settled = self.state.nodes.iter().map(|node| node.links.to).collect();
        let mut total = 0;
        while !self.is_spent() {
            self.steps_work += KICK_WORK;
            let Some(mut gain) = kick::double_bridge(&mut self.state, rng) else { continue };
            self.enqueue_touched(Mark::default());
            while !self.is_spent()
                && let Some(saved) = self.improve_next(depth)
            {
                gain += saved;
            }
            if gain < 0 {
                self.state.roll_back(Mark::default());
                continue;
            }
            total += gain;
            for city in self.state.touched_since(Mark::default()) {
                self.settled[city as usize] = self.state.node(city).links.to;
            }
            self.state.commit();
        }
        for city in self.queue.drain(..) {
            self.queued[city as usize] = false;
        }
        total
    }

    fn enqueue_touched(&mut self, since: Mark) {
        for city in self.state.touched_since(since) {
            if !std::mem::replace(&mut self.queued[city as usize], true) {
                self.queue.push(city);
            }
        }
    }

    /// Tries both edges of the next city in the queue, if there is one.
    fn improve_next(&mut self, depth: Depth) -> Option<i64> {
        let city = self.queue.pop()?;
        self.queued[city as usize] = false;
        let Links { to, cost } = self.state.node(city).links;
        for side in 0..2 {
            if cost[side] == FIXED || self.settled[city as usize].contains(&to[side]) {
                continue;
            }
            let gain = match depth.edges {
                3 => self.sequence::<3>([to[side], city], cost[side], depth.steps),
                4 => self.sequence::<4>([to[side], city], cost[side], depth.steps),
                _ => self.sequence::<5>([to[side], city], cost[side], depth.steps),
            };
            if gain > 0 {
                return Some(gain);
            }
        }
        Some(0)
    }

    /// Lin and Kernighan's idea: make the most promising move even if it loses, remove its
    /// closing edge again, and go on until the whole is a gain. Otherwise take it all back.
    fn sequence<const EDGES: usize>(
        &mut self,
        mut edge: [u32; 2],
        mut to_spend: i64,
        steps: usize,
    ) -> i64 {
        let mark = self.state.mark();
        let mut gain = 0;
        self.tabu.clear();
        let (mut best, mut best_step) = (i64::MIN, 0);
        for step in 1..=steps {
            let (found, work) = Step::<S, EDGES>::find(&self.state, edge, to_spend, &self.tabu);
            self.steps_work += work + 1;
            match found {
                Found::Improvement(found) => {
                    gain += self.make(&found);
                    self.enqueue_touched(mark);
                    return gain;
                }
                Found::Promising(found, left) if step < steps => {
                    gain += self.make(&found);
                    if gain > best {
                        (best, best_step) = (gain, step);
                    } else if 2 * (step - best_step) > steps {
                        // It has wandered off, as it can for ever on a grid.
                        break;
                    }
                    let added = found.chain()[1..].chunks_exact(2);
                    self.tabu
                        .extend(added.map(|ends| [ends[0].min(ends[1]), ends[0].max(ends[1])]));
                    (edge[1], to_spend) = (found.chain()[2 * EDGES - 1], left);
                }
                _ => break,
            }
        }
        self.state.roll_back(mark);
        0
    }

    fn make(&mut self, found: &Move) -> i64 {
        self.steps_work += MOVE_WORK;
        for flip in SHAPES.flips(found.shape) {
            self.state.flip(flip.map(|index| found.chain()[usize::from(index)]));
        }
        self.state.relink(found.chain())
    }
}

/// Insertion sort. The library's sort brings kilobytes of code for each metric.
#[inline]
pub(super) fn sort_few<T, K: Ord, const N: usize>(items: &mut [T; N], key: impl Fn(&T) -> K) {
    for next in 1..N {
        let mut place = next;
        while place > 0 && key(&items[place]) < key(&items[place - 1]) {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
}
