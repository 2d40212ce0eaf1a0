//! Running solvers: which there are, how each is called, and what each one replies.

mod answer_file;
mod attempt;
mod choice;
mod input_file;
mod invocation;
mod locate;
mod on_files;
mod process;
mod program;
mod protocol;
mod reply;
mod settings;
mod shard;
mod solver;
mod stderr;

pub(crate) use attempt::{Attempt, new_folder};
pub(crate) use choice::Choice;
pub(crate) use input_file::InputFile;
pub(crate) use invocation::{Invocation, is_placeholder};
pub(crate) use on_files::Files;
pub(crate) use program::{Program, ProgramName, value_of};
pub(crate) use protocol::{Answering, Functions, kept_tour};
pub(crate) use reply::{Failure, Reply};
pub(crate) use settings::Settings;
pub(crate) use shard::Shard;
pub(crate) use solver::Solver;
