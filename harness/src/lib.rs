//! A quality gate and benchmark harness for travelling-salesman solvers.
//!
//! The product is the `tourgate` program. This library offers its readers and its generator, for
//! programs and benchmarks that work with [`tourgate_solver`]'s types.
//!
//! ```
//! let instances = tourgate::read_instances("x,y\n0,0\n3,0\n3,4\n".as_bytes())?;
//! let tour = tourgate::read_tour("1 3 2".as_bytes(), &instances[0])?;
//! assert_eq!(instances[0].in_user_units(instances[0].length(&tour)), 12.0);
//! # Ok::<(), tourgate::InputError>(())
//! ```
//!
//! Inside, data flows one way through the modules:
//!
//! ```text
//! suite → instance → run → verify → score → record → compare → report
//! ```

mod cli;
mod compare;
#[cfg(fuzzing)]
mod fuzzing;
mod input;
mod instance;
mod interrupt;
mod output;
mod progress;
mod quantity;
mod race;
mod record;
mod report;
mod run;
mod score;
mod suite;
mod verify;

use std::io::{self, Read, Write};

pub use cli::main;
#[cfg(fuzzing)]
pub use fuzzing::exercise_record;
pub use input::InputError;
pub use instance::{Distribution, generate};
use instance::{Ids, Problem, ReadOptions};
use tourgate_solver::{Instance, Tour};

/// The data sets in a TSPLIB, judge-format or point file, read as `tourgate solve` reads them.
pub fn read_instances(input: impl Read) -> Result<Vec<Instance>, InputError> {
    let problems = instance::parse(input::decode(input)?, "", &ReadOptions::default())?;
    Ok(problems.into_iter().map(|problem| problem.instance).collect())
}

/// A verified tour of `instance`, with cities numbered from 0 or from 1, read as `tourgate check` reads it.
pub fn read_tour(input: impl Read, instance: &Instance) -> Result<Tour, InputError> {
    let problem = Problem::new("", instance.clone(), Ids::From(1));
    let answer =
        verify::read_tour(&input::decode(input)?, &problem, &problem.ids, &ReadOptions::default());
    answer.map_err(|fault| fault.error)
}

/// Writes TSPLIB that [`read_instances`] reads back exactly.
pub fn write_tsplib(mut output: impl Write, name: &str, instance: &Instance) -> io::Result<()> {
    instance::tsplib::write_instance(&mut output, &input::printable(name), instance)
}
