//! A facet of the polytope of linear forests that a point lies beyond.
//!
//! Its weights are the prices of a program that covers the point with as little of forests as it
//! can. The revised simplex method solves that, and generates the forests that enter.

use fastrand::Rng;

use super::linear_forests::{self, Ends, Forest, Search, TOLERANCE};

/// The method gives up after this many pivots for each edge.
const PIVOTS_PER_EDGE: usize = 30;
/// Noise of this share on the fractions keeps it from stalling among their many ties.
const NOISE: f64 = 1e-4;

/// Weights under which no linear forest weighs more than 1, and these `fractions` do.
pub(super) fn beyond(edges: &[Ends], fractions: &[f64], work: &mut u64) -> Option<Vec<f64>> {
    let (size, mut rng) = (edges.len(), Rng::with_seed(1));
    let tight = linear_forests::tight(edges, fractions, work);
    // It starts with each edge as a forest of its own.
    let unit = |row: usize| (0..size).map(|column| f64::from(row == column)).collect::<Vec<_>>();
    let (mut inverse, mut prices) = ((0..size).map(unit).collect::<Vec<_>>(), vec![1.0; size]);
    let mut values: Vec<_> =
        fractions.iter().map(|fraction| fraction * (1.0 - NOISE * rng.f64())).collect();
    for _ in 0..PIVOTS_PER_EDGE * size {
        if prices.iter().zip(fractions).map(|(price, fraction)| price * fraction).sum::<f64>()
            < 1.0 + NOISE
        {
            return None;
        }
        *work += (size * (size + tight.len() / 2)) as u64;
        let lowest = (0..size).min_by(|&a, &b| prices[a].total_cmp(&prices[b]));
        let (reduced_cost, column): (f64, Vec<f64>) =
            match lowest.filter(|&edge| prices[edge] < -TOLERANCE) {
                Some(edge) => (prices[edge], inverse.iter().map(|row| -row[edge]).collect()),
                None => {
                    let weighed = tight.iter().map(|&forest| (sum_over(forest, &prices), forest));
                    let forest = match weighed.max_by(|a, b| a.0.total_cmp(&b.0)) {
                        Some((weight, forest)) if weight > 1.0 + TOLERANCE => Some(forest),
                        _ => Search::above_one(edges, &prices, work).ok()?,
                    };
                    let Some(forest) = forest else { return Some(prices) };
                    (
                        1.0 - sum_over(forest, &prices),
                        inverse.iter().map(|row| sum_over(forest, row)).collect(),
                    )
                }
            };
        let ratio = |row: usize| (values[row].max(0.0) + 1e-12) / column[row];
        let leaving = (0..size)
            .filter(|&row| column[row] > 1e-6)
            .min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))?;
        let pivot_row: Vec<_> =
            inverse[leaving].iter().map(|entry| entry / column[leaving]).collect();
        let step = values[leaving].max(0.0) / column[leaving];
        for row in (0..size).filter(|&row| column[row].abs() > 1e-12) {
            values[row] -= step * column[row];
            add_multiple(&mut inverse[row], -column[row], &pivot_row);
        }
        add_multiple(&mut prices, reduced_cost, &pivot_row);
        (inverse[leaving], values[leaving]) = (pivot_row, step);
    }
    None
}

fn sum_over(mut forest: Forest, of_edges: &[f64]) -> f64 {
    let mut sum = 0.0;
    while forest != 0 {
        sum += of_edges[forest.trailing_zeros() as usize];
        forest &= forest - 1;
    }
    sum
}

fn add_multiple(sums: &mut [f64], multiple: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += multiple * term;
    }
}
