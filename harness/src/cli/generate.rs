use std::path::PathBuf;

use crate::error::Result;

use super::Status;
use super::print::emit;
use crate::instance::{Distribution, Problem, instances};
use crate::output::Guard;
use crate::record::folder::spare_stored;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The family: how the cities lie
    distribution: Distribution,
    /// How many cities
    cities: usize,
    /// The generator's seed. With the number of cities as the seed, it is the challenge's own
    /// instance, such as E1k.0
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u32,
    /// Write N instances of unit-square, one a line
    #[arg(long, default_value_t = 1, value_name = "N")]
    sets: usize,
    /// Write it here, not to standard output
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    spare_stored(Guard::default().writes("--output", &arguments.output)).check()?;
    let problems = Problem::generated(
        arguments.distribution,
        arguments.cities,
        arguments.seed,
        arguments.sets,
    )?;
    emit(arguments.output.as_deref(), |file| match &problems[..] {
        [problem] => tourgate_formats::write_tsplib(file, &problem.name, &problem.instance),
        _ => tourgate_formats::internal::write_one_a_line(file, instances(&problems)),
    })?;
    Ok(Status::Passed)
}
