//! The one engine of gates, comparisons and races. It executes a [`Setup`] into a table of results.

mod budget;
mod call;
mod execute;
mod parallel;
mod progress;

pub(crate) use budget::Budget;
pub(crate) use call::Measured;
pub(crate) use execute::{Engine, Storage};
