//! The linear program: fractions of edges that touch each node twice, and meet the cuts found so far.
//! It holds only the edges and cuts that have mattered.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::graph::Edge;
use super::proof::{Case, SCALE, is_cut, least_crossings};
use super::separate::{Cut, Support, VIOLATED};
use super::simplex::Simplex;
use crate::parallel;

/// Random additions to the costs break ties. Over a whole tour they stay below this many units.
pub(super) const BLUR: f64 = 0.2;
/// A cut that has been slack in this many solutions leaves the program.
const MOST_IDLE: u32 = 2;
/// Up to this age, a cut outside the program is looked at every time.
const YOUNG: u32 = 8;

pub(super) struct Relaxation {
    pub(super) simplex: Simplex,
    nodes: usize,
    /// Each edge's variable.
    columns: BTreeMap<[u32; 2], u32>,
    /// For each node, its edges' other ends and variables.
    around: Vec<Vec<(u32, u32)>>,
    /// All that were found, with their sets sorted.
    pub(super) cuts: Vec<Cut>,
    known: BTreeMap<Cut, u32>,
    /// For each cut, how often in a row it has been looked at in vain.
    ages: Vec<u32>,
    /// For each row after the nodes': its cut, and for how long it has been slack.
    rows: Vec<(u32, u32)>,
    rng: Rng,
}

impl Relaxation {
    pub(super) fn new(nodes: usize) -> Self {
        let mut simplex = Simplex::default();
        simplex.tolerance = 1e-3 / nodes as f64;
        for _ in 0..nodes {
            simplex.add_row(Vec::new(), 2.0, 0.0);
        }
        let (columns, cuts, known, ages, rows) = Default::default();
        let (around, rng) = (vec![Vec::new(); nodes], Rng::with_seed(1));
        Self { simplex, nodes, columns, around, cuts, known, ages, rows, rng }
    }

    pub(super) fn variable(&self, ends: [u32; 2]) -> Option<u32> {
        self.columns.get(&ends).copied()
    }

    pub(super) fn add_edge(&mut self, &Edge { ends, cost, is_taken }: &Edge) {
        if self.columns.contains_key(&ends) {
            return;
        }
        let mut entries = Vec::from(ends.map(|node| (node, 1.0)));
        for (row, &(cut, _)) in (self.nodes as u32..).zip(&self.rows) {
            let sides = |set: &Vec<u32>| ends.map(|node| set.binary_search(&node).is_ok());
            let crossed = self.cuts[cut as usize].iter().map(sides).filter(|[a, b]| a != b).count();
            entries.extend((crossed > 0).then_some((row, crossed as f64)));
        }
        let blurred = cost as f64 + self.rng.f64() * BLUR / self.nodes as f64;
        let variable = self.simplex.add_column(blurred, entries);
        self.simplex.set_range(variable, [f64::from(is_taken), 1.0]);
        self.columns.insert(ends, variable);
        self.around[ends[0] as usize].push((ends[1], variable));
        self.around[ends[1] as usize].push((ends[0], variable));
    }

    /// Leaves only these edges, which are sorted.
    pub(super) fn restrict(&mut self, edges: &[Edge]) {
        let mut columns = self.columns.iter().peekable();
        let mut missing = Vec::new();
        for &variable in self.columns.values() {
            self.simplex.set_range(variable, [0.0; 2]);
        }
        for edge in edges {
            while columns.next_if(|column| *column.0 < edge.ends).is_some() {}
            match columns.next_if(|column| *column.0 == edge.ends) {
                Some((_, &variable)) => {
                    self.simplex.set_range(variable, [edge.is_taken.into(), 1.0])
                }
                None if edge.is_taken => missing.push(edge),
                None => {}
            }
        }
        for edge in missing {
            self.add_edge(edge);
        }
    }

    pub(super) fn support(&self) -> Support {
        let values =
            self.columns.iter().map(|(&ends, &variable)| (ends, self.simplex.value(variable)));
        Support::new(self.nodes, values.filter(|valued| valued.1 > 1e-6).collect())
    }

    /// The cuts that were found earlier and are violated again, each with its shortfall.
    pub(super) fn recall(&mut self, support: &Support) -> Vec<(f64, u32)> {
        let mut is_used = vec![false; self.cuts.len()];
        for row in &self.rows {
            is_used[row.0 as usize] = true;
        }
        let mut due = Vec::new();
        for ((index, cut), age) in (0..).zip(&self.cuts).zip(&mut self.ages) {
            *age = if is_used[index as usize] { 0 } else { *age + 1 };
            // An old cut is looked at ever more seldom, and not all in the same round.
            if *age > 0 && (*age + index) % (1 + *age / YOUNG).next_power_of_two() == 0 {
                self.simplex.work += 4 * cut.iter().map(|set| set.len() as u64).sum::<u64>();
                due.push(index);
            }
        }
        let mut violated = parallel::map_ranges(due.len(), 128, |range| {
            let mut marks = vec![false; self.nodes];
            let measure =
                |&cut: &u32| (support.shortfall(&self.cuts[cut as usize], &mut marks), cut);
            due[range].iter().map(measure).collect::<Vec<_>>()
        })
        .concat();
        violated.retain(|cut| cut.0 > VIOLATED);
        for cut in &violated {
            self.ages[cut.1 as usize] = 0;
        }
        violated
    }

    /// The cuts in the program, and those that were just recalled.
    pub(super) fn cuts_in_use(&self) -> Vec<&Cut> {
        self.cuts.iter().zip(&self.ages).filter(|cut| *cut.1 == 0).map(|cut| cut.0).collect()
    }

    /// The same for those of these that were not recalled.
    pub(super) fn learn(&mut self, cuts: Vec<Cut>, support: &Support) -> Vec<(f64, u32)> {
        let (mut marks, mut learned) = (vec![false; self.nodes], Vec::new());
        for mut cut in cuts {
            for set in &mut cut {
                set.sort_unstable();
            }
            if 2 * cut[0].len() > self.nodes {
                cut[0] = (0..self.nodes as u32)
                    .filter(|node| cut[0].binary_search(node).is_err())
                    .collect();
            }
            cut[1..].sort_unstable();
            let shortfall = support.shortfall(&cut, &mut marks);
            if shortfall <= VIOLATED || !is_cut(&cut, self.nodes) {
                continue;
            }
            let index = *self.known.entry(cut).or_insert_with_key(|cut| {
                self.cuts.push(cut.clone());
                self.ages.push(1);
                self.cuts.len() as u32 - 1
            });
            if std::mem::take(&mut self.ages[index as usize]) > 0 {
                learned.push((shortfall, index));
            }
        }
        learned
    }

    pub(super) fn add_cut(&mut self, index: u32) {
        let (cut, mut crossed) = (&self.cuts[index as usize], Vec::new());
        for set in cut {
            let edges = set.iter().flat_map(|&node| &self.around[node as usize]);
            crossed.extend(
                edges.filter(|edge| set.binary_search(&edge.0).is_err()).map(|edge| edge.1),
            );
        }
        crossed.sort_unstable();
        let entries =
            crossed.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64)).collect();
        self.simplex.add_row(entries, least_crossings(cut) as f64, 4.0 * self.nodes as f64);
        self.rows.push((index, 0));
    }

    pub(super) fn drop_idle_cuts(&mut self) {
        for index in (0..self.rows.len()).rev() {
            let (row, idle) = (self.nodes + index, &mut self.rows[index].1);
            *idle = if self.simplex.slack(row) > 1e-5 { *idle + 1 } else { 0 };
            if *idle >= MOST_IDLE && self.simplex.try_remove_row(row) {
                self.rows.swap_remove(index);
            }
        }
    }

    /// The present prices, rounded.
    pub(super) fn case(&self) -> Case {
        self.case_of(self.simplex.prices(std::convert::identity))
    }

    /// The same for the true costs. Where thousands of edges tie, the blur on them adds up to
    /// more than a proof can spare.
    pub(super) fn unblurred_case(&self) -> Case {
        self.case_of(self.simplex.prices(f64::floor))
    }

    fn case_of(&self, prices: Vec<f64>) -> Case {
        let prices = prices.into_iter().map(|price| (price * SCALE as f64).round() as i64);
        let mut node_prices: Vec<_> = prices.collect();
        let of_cuts = self.rows.iter().zip(node_prices.split_off(self.nodes));
        let cut_prices = of_cuts
            .filter(|priced| priced.1 > 0)
            .map(|(row, price)| (row.0, price as u64))
            .collect();
        Case { node_prices, cut_prices, split: None }
    }
}
