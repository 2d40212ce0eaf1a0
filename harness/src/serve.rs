//! Making a program of a solver that is a Rust function.

use std::io::Write;

use tourgate_solver::Instance;

use crate::error::{IoContext, Result, error};
use crate::instance::{self, ReadOptions};

/// The exit code for a wrong call, as the `tourgate` program has it.
const WRONG_CALL: i32 = 2;

/// Runs a function as a program that takes `{instance} {seed}`, so that it can be built at any commit.
/// `--against` and `history` need that.
///
/// ```no_run
/// # mod nearest { pub fn solve(_: &tourgate::Instance, _seed: u64) -> Vec<usize> { Vec::new() } }
/// fn main() {
///     tourgate::serve(nearest::solve)
/// }
/// ```
///
/// It ends the process with exit code 2 if it cannot read its arguments or the instance.
pub fn serve(solver: impl FnOnce(&Instance, u64) -> Vec<usize>) {
    if let Err(error) = answer(solver) {
        writeln!(std::io::stderr(), "error: {error}").ok();
        std::process::exit(WRONG_CALL);
    }
}

fn answer(solver: impl FnOnce(&Instance, u64) -> Vec<usize>) -> Result<()> {
    let usage =
        || error!(Usage, "expected an instance's file and a seed, as in `{{instance}} {{seed}}`");
    let mut arguments = std::env::args_os().skip(1);
    let path = std::path::PathBuf::from(arguments.next().ok_or_else(usage)?);
    let seed = match arguments.next() {
        Some(word) => word.to_str().and_then(|word| word.parse().ok()).ok_or_else(usage)?,
        None => 1,
    };
    let reading = tourgate_formats::read_file(&path, &ReadOptions::default());
    let data_sets = reading.map_err(|error| instance::read_error(error, &path))?.data_sets;
    let order = solver(&data_sets.first().ok_or_else(usage)?.instance, seed);
    let cities: Vec<_> = order.iter().map(|city| city.saturating_add(1).to_string()).collect();
    writeln!(std::io::stdout(), "{}", cities.join(" ")).or_cannot("print the tour")
}
