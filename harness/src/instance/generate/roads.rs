//! The shortest ways between crossings of a town, some of whose streets are one-way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use tourgate_solver::{Instance, InstanceError, MAX_MATRIX_CITIES};

use super::stream::Subtractive;

const CROSSINGS_PER_CITY: usize = 3;
const ONE_WAY_SHARE: f64 = 0.6;
/// One street in this many is a main road, which is two-way and twice as quick.
const STREETS_PER_MAIN_ROAD: usize = 8;
/// The cost of a block on a side street lies between this and three times as much.
const LEAST_BLOCK_COST: usize = 100;

/// For each crossing, the next ones that can be driven to, each with its cost.
type Streets = Vec<Vec<(usize, u32)>>;

pub(super) fn roads(cities: usize, stream: &mut Subtractive) -> Result<Instance, InstanceError> {
    if cities > MAX_MATRIX_CITIES {
        return Err(InstanceError::TooManyCities { cities, limit: MAX_MATRIX_CITIES });
    }
    let streets = streets((CROSSINGS_PER_CITY * cities).isqrt() + 1, stream);
    let mut stops: Vec<_> = (0..streets.len()).collect();
    stream.shuffle(&mut stops);
    stops.truncate(cities);
    let row = |&from: &usize| {
        let costs = shortest_ways(&streets, from);
        stops.iter().map(|&to| costs[to]).collect()
    };
    let rows: Vec<Vec<u32>> = stops.par_iter().map(row).collect();
    Instance::from_distances(cities, |from, to| rows[from][to].into())
}

/// A grid of `count` streets each way. The outer ones are main roads, so every crossing can be reached.
fn streets(count: usize, stream: &mut Subtractive) -> Streets {
    let mut streets = vec![Vec::new(); count * count];
    for [across, along] in [[count, 1], [1, count]] {
        for street in 0..count {
            let is_main = street % STREETS_PER_MAIN_ROAD == 0 || street == count - 1;
            let is_one_way = !is_main && stream.unit() < ONE_WAY_SHARE;
            let is_reversed = stream.below(2) == 1;
            for block in 1..count {
                let [a, b] = [block - 1, block].map(|step| street * across + step * along);
                let [from, to] = if is_reversed { [b, a] } else { [a, b] };
                let slow = (LEAST_BLOCK_COST + stream.below(2 * LEAST_BLOCK_COST)) as u32;
                let cost = if is_main { slow / 2 } else { slow };
                streets[from].push((to, cost));
                if !is_one_way {
                    streets[to].push((from, cost));
                }
            }
        }
    }
    streets
}

/// Dijkstra's algorithm.
fn shortest_ways(streets: &Streets, from: usize) -> Vec<u32> {
    let mut costs = vec![u32::MAX; streets.len()];
    costs[from] = 0;
    let mut open = BinaryHeap::from([Reverse((0, from))]);
    while let Some(Reverse((cost, crossing))) = open.pop() {
        for &(next, block) in &streets[crossing] {
            if cost + block < costs[next] {
                costs[next] = cost + block;
                open.push(Reverse((cost + block, next)));
            }
        }
    }
    costs
}
