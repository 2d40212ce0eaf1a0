//! Tours and lower bounds for the travelling salesman problem, one-way distances and open routes included.
//!
//! ```
//! use tourgate_solver::{Instance, Length, Metric, Options, Point, QuickBounds, solve};
//!
//! let corners = [(0.0, 0.0), (30.0, 40.0), (30.0, 0.0), (0.0, 40.0)];
//! let points = corners.iter().map(|&(x, y)| Point::new(x, y)).collect();
//! let instance = Instance::from_points(points, Metric::Euc2d)?;
//!
//! let tour = solve(&instance, &Options::default())?;
//! assert_eq!(instance.length(&tour), Length::new(140));
//! assert_eq!(QuickBounds::of(&instance).best(), Length::new(140));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The library opens no file and prints nothing. It works on the current [`rayon`] pool, and
//! without a deadline its results do not depend on the size of that pool.

mod ascent;
mod assignment;
mod bound;
mod control;
mod geometry;
mod greedy;
mod instance;
mod instance_error;
mod islands;
pub mod judge;
mod length;
mod matrix;
mod metric;
mod missed_moves;
mod optimum;
mod options;
mod parallel;
mod point;
mod reference;
mod round_trip;
mod route;
mod solve;
mod space;
#[cfg(test)]
mod test_support;
mod tour;
mod tuned;
mod union_find;

pub use bound::{Certificate, CertificateError, QuickBounds, held_karp};
pub use control::{Control, Progress};
pub use instance::{Instance, MAX_CITIES};
pub use instance_error::InstanceError;
pub use length::Length;
pub use matrix::{MAX_MATRIX_CITIES, Matrix};
pub use metric::Metric;
pub use missed_moves::{MissedMoves, MoveKind, missed_moves};
pub use optimum::{Case, MAX_PROVEN_CITIES, Proof, prove};
pub use options::{Algorithm, Effort, Options};
pub use point::Point;
pub use reference::{candidate_edges, reference_grid};
pub use route::{Route, RouteError};
pub use solve::{SolveError, solve};
pub use tour::{Tour, TourError};
