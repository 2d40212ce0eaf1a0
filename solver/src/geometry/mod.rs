//! Finding cities near a city, in any metric.

mod bounds;
mod graph;
mod kd_tree;
mod neighbors;
mod repeats;

pub(crate) use bounds::Bounds;
pub(crate) use graph::{Edge, neighbor_graph, spread_neighbors};
pub(crate) use kd_tree::{KdTree, Search};
pub(crate) use neighbors::{Quadrants, nearest};
pub(crate) use repeats::Repeats;

/// Stands where there is no city.
pub(crate) const NO_CITY: u32 = u32::MAX;

/// The distance of two cities that no tour may join.
pub(crate) const FORBIDDEN: i64 = 1 << 46;
