//! The command line: flags become a call of the library, and its result is printed.

mod bound;
mod check;
mod conclusion;
mod files;
mod flags;
mod gate;
mod generate;
mod help;
mod history;
mod init;
mod print;
mod progress;
mod race;
mod records;
mod report;
mod signals;
mod solve;
mod stress;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

use crate::error::{ErrorKind, Result};
use crate::monitor::Monitor;

const WRONG_CALL: u8 = 2;

/// A quality gate and benchmark harness for travelling-salesman solvers, with a fast solver of its own.
#[derive(Parser)]
#[command(name = "tourgate", version, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a solver on a suite of instances, and fail if its tours are too long or have become longer
    Gate(Box<gate::Arguments>),
    /// Write tourgate.toml: a suite that fits your solver
    Init(Box<init::Arguments>),
    /// Find the commits that made your solver better or worse
    History(Box<history::Arguments>),
    /// Look for inputs that break a solver, and shrink them
    Stress(Box<stress::Arguments>),
    /// Find a tour
    Solve(solve::Arguments),
    /// Verify and score someone's tour
    Check(check::Arguments),
    /// Compute lower bounds
    Bound(bound::Arguments),
    /// Write a random instance
    Generate(generate::Arguments),
    /// Download a suite's public instances
    Fetch(files::Fetch),
    /// Write a suite's instances as a programming contest's input files
    Export(files::Export),
    /// Run several solvers side by side, and keep the study
    Race(Box<race::Arguments>),
    /// Look for regressions between two records or git revisions
    Compare(records::Compare),
    /// Join the records of shards into one verdict or study
    Merge(records::Merge),
    /// Build an HTML page from a folder of records
    Report(report::Arguments),
    /// Print the JSON Schema of a suite, with which an editor completes and checks its keys
    Schema,
    /// Print the script that completes commands and flags in a shell
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
    #[command(hide = true)]
    Worker {
        #[command(flatten)]
        method: solve::MethodFlags,
        #[arg(long, default_value = "EUC_2D")]
        metric: tourgate_solver::Metric,
    },
    #[command(hide = true)]
    Supervise,
}

/// How a command ends when the call and the input were right.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Passed,
    Failed,
    /// An exit code, as another program's convention asks.
    Code(u8),
}

impl Status {
    fn from_passed(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

fn program() -> clap::Command {
    help::with_summaries(Arguments::command())
}

fn run(words: impl IntoIterator<Item = OsString>, start: Instant) -> Result<Status> {
    let words: Vec<_> = words.into_iter().collect();
    let matches = match program().try_get_matches_from(&words) {
        Ok(matches) => matches,
        // To testlib, our code for a wrong call means that the contestant's output is malformed.
        Err(error) if error.use_stderr() && check::is_for_testlib(&words) => {
            return Ok(check::fail_for_testlib(&error));
        }
        Err(error) => error.exit(),
    };
    let command =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    // A solver that aborts has crashed, and must say so.
    if !matches!(command, Command::Worker { .. }) {
        signals::exit_on_abort(WRONG_CALL);
    }
    match command {
        Command::Gate(arguments) => gate::run(*arguments),
        Command::Init(arguments) => init::run(*arguments),
        Command::History(arguments) => history::run(*arguments),
        Command::Stress(arguments) => stress::run(*arguments),
        Command::Solve(arguments) => solve::run(arguments, start),
        Command::Check(arguments) => check::run(arguments),
        Command::Bound(arguments) => bound::run(arguments, start),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Fetch(arguments) => files::fetch(arguments),
        Command::Export(arguments) => files::export(arguments),
        Command::Race(arguments) => race::run(*arguments),
        Command::Compare(arguments) => records::compare(arguments),
        Command::Merge(arguments) => records::merge(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Schema => {
            print::emit_text(None, include_str!("../suite/schema.json")).map(|()| Status::Passed)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut program(), "tourgate", &mut script);
            print::emit(None, |output| output.write_all(&script)).map(|()| Status::Passed)
        }
        Command::Worker { method, metric } => solve::work(&method, metric, start),
        Command::Supervise => {
            let monitor = Monitor::default();
            signals::catch(&monitor)?;
            crate::platform::supervise(&monitor).map(|()| Status::Passed)
        }
    }
}

/// The whole `tourgate` program. It starts copies of the current executable, so only `main` may call it.
#[doc(hidden)]
pub fn main() -> ExitCode {
    exit_code(std::env::args_os()).into()
}

pub(crate) fn exit_code(words: impl IntoIterator<Item = OsString>) -> u8 {
    match run(words, Instant::now()) {
        Ok(Status::Passed) => 0,
        Ok(Status::Failed) => 1,
        Ok(Status::Code(code)) => code,
        Err(error) => {
            print::say(format!("error: {error}"));
            if error.kind() == ErrorKind::Cancelled { signals::INTERRUPTED } else { WRONG_CALL }
        }
    }
}
