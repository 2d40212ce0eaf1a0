//! The one engine of gates, comparisons and races. It executes a [`Run`] into a table of results.

mod budget;
mod build;
mod call;
mod context;
mod execute;
mod parallel;
mod progress;
mod run;

pub(crate) use budget::Budget;
pub(crate) use build::Build;
pub(crate) use call::Measured;
pub(crate) use context::Context;
pub(crate) use execute::{Engine, Storage};
pub(crate) use run::{DEFAULT_TIMEOUT, Run, call_settings, run_settings};
