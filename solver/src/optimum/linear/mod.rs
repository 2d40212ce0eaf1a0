//! Linear programs in floating point. Nothing here is trusted: its prices are only proposals.

mod elimination;
mod factors;
mod ratio_test;
mod simplex;
mod sparse;

pub(super) use simplex::{Outcome, Program, Simplex, Status};
pub(super) use sparse::{Entry, Lines};
