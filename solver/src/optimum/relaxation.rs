//! The linear program: fractions of edges that touch each node twice, and meet the cuts found so far.
//! It holds only the edges and cuts that have mattered of late.

use std::sync::Arc;

use fastrand::Rng;

use super::check::graph::Edge;
use super::check::pricing::SCALE;
use super::indexed_cut::IndexedCut;
use super::linear::{Entry, Lines, Program, Simplex, Status};
use super::separate::{Support, Violated};
use crate::parallel;

/// Random additions to the costs break ties. Over a whole tour they stay below this many units.
pub(super) const BLUR: f64 = 0.2;
/// A cut that has been slack in this many solutions leaves the program.
const MOST_IDLE_CUT: u32 = 2;
/// So does an edge that has been too dear in this many.
const MOST_IDLE_EDGE: u32 = 10;
/// For each cut that a round adds, it weighs this many of the most violated.
const CANDIDATES_PER_CUT: usize = 8;
/// Two rows whose angle has a greater cosine are nearly parallel.
const MOST_COSINE: f64 = 0.85;

#[derive(Clone)]
struct Column {
    edge: Edge,
    /// Whether the case still has this edge.
    is_left: bool,
    status: Status,
    value: f64,
    idle: u32,
}

#[derive(Clone)]
struct CutRow {
    cut: Arc<IndexedCut>,
    entries: Vec<Entry>,
    status: Status,
    idle: u32,
}

/// The prices of a solution, rounded.
#[derive(Default)]
pub(super) struct Prices {
    pub(super) nodes: Vec<i64>,
    pub(super) cuts: Vec<(Arc<IndexedCut>, u64)>,
}

#[derive(Clone)]
pub(super) struct Relaxation {
    columns: Vec<Column>,
    /// For each node, the status of its row's slack.
    degrees: Vec<Status>,
    cuts: Vec<CutRow>,
}

impl Relaxation {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            columns: Vec::new(),
            degrees: vec![Status::Basic(Some(1.0)); nodes],
            cuts: Vec::new(),
        }
    }

    pub(super) fn cuts(&self) -> Vec<Arc<IndexedCut>> {
        self.cuts.iter().map(|row| row.cut.clone()).collect()
    }

    /// The edges that are used in part, each with its variable and its fraction.
    pub(super) fn fractions(&self) -> impl Iterator<Item = (u32, Edge, f64)> {
        let all = (0..)
            .zip(&self.columns)
            .map(|(variable, column)| (variable, column.edge, column.value));
        all.filter(|column| (1e-6..1.0 - 1e-6).contains(&column.2))
    }

    /// The ends of the edges that it has, sorted.
    pub(super) fn ends(&self) -> Vec<[u32; 2]> {
        let mut ends: Vec<_> = self.columns.iter().map(|column| column.edge.ends).collect();
        ends.sort_unstable();
        ends
    }

    pub(super) fn support(&self) -> Support {
        let values = self.columns.iter().map(|column| (column.edge.ends, column.value));
        Support::new(self.degrees.len(), values.filter(|valued| valued.1 > 1e-6).collect())
    }

    /// It has none of them yet.
    pub(super) fn add_edges(&mut self, edges: &[Edge]) {
        let first = self.columns.len() as u32;
        let column =
            |&edge| Column { edge, is_left: true, status: Status::Low, value: 0.0, idle: 0 };
        self.columns.extend(edges.iter().map(column));
        parallel::for_each(&mut self.cuts, 128, |_, row| {
            let counts = row.cut.counts(edges.iter().map(|edge| edge.ends));
            row.entries.extend(counts.map(|(index, count)| (first + index, count)));
        });
    }

    /// Leaves only these edges, which are sorted.
    pub(super) fn restrict(&mut self, edges: &[Edge]) {
        let mut is_present = vec![false; edges.len()];
        for column in &mut self.columns {
            match edges.binary_search_by_key(&column.edge.ends, |edge| edge.ends) {
                Ok(index) => (column.edge, is_present[index]) = (edges[index], true),
                Err(_) => column.is_left = false,
            }
        }
        let missing =
            edges.iter().zip(is_present).filter(|(edge, is_present)| edge.is_taken && !is_present);
        self.add_edges(&missing.map(|missing| *missing.0).collect::<Vec<_>>());
        self.retain_columns(|column| column.is_left);
    }

    /// A basic column stays in any case.
    fn retain_columns(&mut self, keep: impl Fn(&Column) -> bool) {
        let (mut new_index, mut count) = (Vec::new(), 0);
        self.columns.retain(|column| {
            let stays = keep(column) || matches!(column.status, Status::Basic(_));
            new_index.push(stays.then_some(count));
            count += u32::from(stays);
            stays
        });
        for row in &mut self.cuts {
            row.entries.retain_mut(|entry| {
                new_index[entry.0 as usize].map(|index| entry.0 = index).is_some()
            });
        }
    }

    pub(super) fn drop_idle_edges(&mut self) {
        self.retain_columns(|column| column.idle < MOST_IDLE_EDGE);
    }

    /// Returns them.
    pub(super) fn drop_idle_cuts(&mut self) -> Vec<Arc<IndexedCut>> {
        self.cuts.extract_if(.., |row| row.idle >= MOST_IDLE_CUT).map(|row| row.cut).collect()
    }

    /// Adds up to `most` of these cuts: those that are most violated for their size, unless they are
    /// nearly parallel to one that is added before. Returns its work.
    pub(super) fn add_cuts(&mut self, mut violated: Vec<Violated>, most: usize) -> u64 {
        violated.sort_by(|a, b| b.shortfall.total_cmp(&a.shortfall));
        violated.truncate(CANDIDATES_PER_CUT * most);
        let mut rows = parallel::tasks(violated.len(), |index| {
            let Violated { cut, shortfall } = &violated[index];
            let entries: Vec<_> =
                cut.counts(self.columns.iter().map(|column| column.edge.ends)).collect();
            let length = entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt().max(1.0);
            let row = CutRow { cut: cut.clone(), entries, status: Status::Basic(None), idle: 0 };
            (shortfall / (length * length.sqrt()), length, row)
        });
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut work = 2 * (rows.len() * self.columns.len()) as u64;
        // For each column, the rows that were added with an entry there, scaled to length 1.
        let (mut added, first) = (vec![Vec::<Entry>::new(); self.columns.len()], self.cuts.len());
        for (_, length, row) in rows {
            let mut products = vec![0.0; self.cuts.len() - first];
            for &(column, count) in &row.entries {
                work += added[column as usize].len() as u64;
                for &(other, share) in &added[column as usize] {
                    products[other as usize] += count * share;
                }
            }
            if products.len() == most {
                break;
            } else if products.iter().all(|&product| product < MOST_COSINE * length) {
                for &(column, count) in &row.entries {
                    added[column as usize].push((products.len() as u32, count / length));
                }
                self.cuts.push(row);
            }
        }
        work
    }

    /// Readies the simplex method, from the last basis.
    pub(super) fn simplex(&self) -> Simplex {
        let nodes = self.degrees.len();
        let mut touched = Lines::default();
        for column in &self.columns {
            touched.push(column.edge.ends.map(|node| (node, 1.0)));
        }
        let mut rows = touched.transposed(nodes);
        for row in &self.cuts {
            rows.push(row.entries.iter().copied());
        }
        let blurred = |&Column { edge: Edge { ends: [a, b], cost, .. }, .. }| {
            let share = Rng::with_seed(u64::from(a) << 32 | u64::from(b)).f64();
            cost as f64 + share * BLUR / nodes as f64
        };
        let of_columns = self.columns.iter().map(|column| {
            let range = [column.is_left && column.edge.is_taken, column.is_left];
            (range.map(f64::from), column.status)
        });
        let of_nodes = self.degrees.iter().map(|&status| ([2.0; 2], status));
        let of_cuts = self.cuts.iter().map(|row| {
            let least = f64::from(row.cut.cut.least_count());
            ([least, least * nodes as f64], row.status)
        });
        let (ranges, statuses): (_, Vec<_>) = of_columns.chain(of_nodes).chain(of_cuts).unzip();
        let costs = self.columns.iter().map(blurred).collect();
        Simplex::new(Program::new(costs, ranges, rows, 1e-3 / nodes as f64), &statuses)
    }

    /// Takes over the basis and the solution. An edge is idle if its reduced cost is above `dear`.
    pub(super) fn adopt(&mut self, simplex: &Simplex, dear: f64) {
        let mut solution = simplex.solution().into_iter().zip(simplex.reduced_costs());
        for (column, ((status, value), &cost)) in self.columns.iter_mut().zip(&mut solution) {
            (column.status, column.value) = (status, value);
            column.idle = if value == 0.0 && cost > dear { column.idle + 1 } else { 0 };
        }
        for (degree, ((status, _), _)) in self.degrees.iter_mut().zip(&mut solution) {
            *degree = status;
        }
        for (row, ((status, _), _)) in self.cuts.iter_mut().zip(solution) {
            row.status = status;
            row.idle = if matches!(status, Status::Basic(_)) { row.idle + 1 } else { 0 };
        }
    }

    pub(super) fn prices(&self, simplex: &Simplex) -> Prices {
        self.rounded(simplex.prices())
    }

    /// The same for the true costs. Where thousands of edges tie, the blur on them adds up to
    /// more than a proof can spare.
    pub(super) fn unblurred_prices(&self, simplex: &Simplex) -> Prices {
        let costs: Vec<_> = self.columns.iter().map(|column| column.edge.cost as f64).collect();
        self.rounded(simplex.prices_for(&costs))
    }

    fn rounded(&self, prices: Vec<f64>) -> Prices {
        let mut nodes: Vec<_> =
            prices.into_iter().map(|price| (price * SCALE as f64).round() as i64).collect();
        let of_cuts = self.cuts.iter().zip(nodes.split_off(self.degrees.len()));
        let priced = of_cuts.filter(|priced| priced.1 > 0);
        Prices { nodes, cuts: priced.map(|(row, price)| (row.cut.clone(), price as u64)).collect() }
    }
}
