//! A built-in algorithm as a process of its own, so that it is measured as any other solver is.

use std::io::{self, BufRead};
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use tourgate_solver::{Algorithm, Instance, Options, judge, solve};

use super::Status;
use super::shared::use_threads;
use crate::input;
use crate::instance::{self, ReadOptions};
use crate::run::Settings;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long)]
    algorithm: Algorithm,
    #[arg(long)]
    seed: u64,
    #[command(flatten)]
    settings: Settings,
}

/// Reads one TSPLIB instance or judge-format sets on standard input, and answers in the judge format.
pub(super) fn run(arguments: &Arguments, mut start: Instant) -> Result<Status> {
    use_threads(arguments.settings.threads)?;
    let mut options = Options::default();
    (options.algorithm, options.seed, options.effort) =
        (arguments.algorithm, arguments.seed, arguments.settings.effort);
    let mut output = io::BufWriter::new(io::stdout().lock());
    let mut answer = |instance: &Instance| -> Result<()> {
        options.control.deadline =
            arguments.settings.time_limit.map(|limit| start + limit.duration());
        judge::write_answer(&mut output, instance, &solve(instance, &options)?)?;
        start = Instant::now();
        Ok(())
    };
    if io::stdin().lock().fill_buf()?.first().is_some_and(u8::is_ascii_digit) {
        judge::Reader::new(io::stdin().lock()).try_for_each(|instance| answer(&instance?))?;
    } else {
        let problems =
            instance::parse(input::read_text(Path::new("-"))?, "", &ReadOptions::default())?;
        problems.iter().try_for_each(|problem| answer(&problem.instance))?;
    }
    io::Write::flush(&mut output)?;
    Ok(Status::Passed)
}
