//! Running solvers: which there are, in what order they run, and what each one replies.

mod attempt;
mod handout;
mod invocation;
mod peer;
mod plan;
mod settings;
mod solver;

pub(crate) use attempt::{Attempt, Failure, Function, Reply};
pub(crate) use invocation::{Form, Invocation};
pub(crate) use plan::{Job, Shard, plan};
pub(crate) use settings::Settings;
pub(crate) use solver::{Choice, Solver};
