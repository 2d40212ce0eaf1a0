//! The command line: one file for each command.

mod bound;
mod check;
mod compare;
mod export;
mod fetch;
mod gate;
mod generate;
mod merge;
mod race;
mod report;
mod shared;
mod solve;
mod verdict;
mod worker;

use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, Subcommand};

use crate::interrupt::{self, Interrupted};
use crate::output::say;

const EXIT_CODES: &str = "Exit codes: 0 passed; 1 a threshold missed, an invalid answer or a regression; 2 the call or the input is wrong.";

/// A quality gate and benchmark harness for travelling-salesman solvers, with a fast solver of its own.
#[derive(Parser)]
#[command(name = "tourgate", version, after_help = EXIT_CODES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a suite, and hold each file's mean deviation against its threshold
    Gate(gate::Arguments),
    /// Find a tour
    Solve(solve::Arguments),
    /// Verify and score someone's tour
    Check(check::Arguments),
    /// Compute lower bounds
    Bound(bound::Arguments),
    /// Write a DIMACS instance as TSPLIB
    Generate(generate::Arguments),
    /// Download a suite's public instances
    Fetch(fetch::Arguments),
    /// Write a suite's files in the judge format
    Export(export::Arguments),
    /// Run several solvers side by side
    Race(race::Arguments),
    /// Look for regressions between two records or git revisions
    Compare(compare::Arguments),
    /// Join the records of shards into one verdict
    Merge(merge::Arguments),
    /// Build an HTML page from a folder of records
    Report(report::Arguments),
    #[command(hide = true)]
    Worker(worker::Arguments),
    #[command(hide = true)]
    Supervise,
}

/// How a command ends when the call and the input were right.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Passed,
    Failed,
}

impl Status {
    fn of(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

fn run(start: Instant) -> anyhow::Result<Status> {
    match Arguments::parse().command {
        Command::Gate(arguments) => gate::run(&arguments),
        Command::Solve(arguments) => solve::run(&arguments, start),
        Command::Check(arguments) => check::run(&arguments),
        Command::Bound(arguments) => bound::run(&arguments, start),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Fetch(arguments) => fetch::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Race(arguments) => race::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Worker(arguments) => worker::run(&arguments, start),
        Command::Supervise => crate::run::process::supervisor::run().map(|()| Status::Passed),
    }
}

/// The whole `tourgate` program. It starts copies of the current executable, so only `main` may call it.
#[doc(hidden)]
pub fn main() -> ExitCode {
    match run(Instant::now()) {
        Ok(Status::Passed) => ExitCode::SUCCESS,
        Ok(Status::Failed) => ExitCode::FAILURE,
        Err(error) => {
            say(format!("error: {error:#}"));
            ExitCode::from(if error.is::<Interrupted>() { interrupt::EXIT_CODE } else { 2 })
        }
    }
}
