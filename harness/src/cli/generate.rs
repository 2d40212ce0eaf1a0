use std::path::PathBuf;

use crate::error::Result;

use super::Status;
use super::print::emit;
use crate::instance::{Distribution, Problem, tsplib};
use crate::output::Guard;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// How the cities lie in their square
    distribution: Distribution,
    /// How many cities
    cities: usize,
    /// With the number of cities as the seed, it is the challenge's own instance, such as E1k.0
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u32,
    /// Write it here, not to standard output
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    Guard::default().writes("--output", &arguments.output).check()?;
    let Problem { name, instance, .. } =
        Problem::generated(arguments.distribution, arguments.cities, arguments.seed)?;
    emit(arguments.output.as_deref(), |file| tsplib::write_instance(file, &name, &instance))?;
    Ok(Status::Passed)
}
