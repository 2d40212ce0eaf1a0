//! A quality gate and benchmark harness for travelling-salesman solvers.
//!
//! A [`Gate`] runs your solver over a [`Suite`], verifies every tour, and holds the deviation from a
//! lower bound against thresholds and against an earlier run. Its [`Report`] prints as a table, so a
//! failed test explains itself.
//!
//! ```
//! use tourgate::{Gate, Instance, Suite};
//!
//! fn nearest_neighbor(instance: &Instance, _seed: u64) -> Vec<usize> {
//!     let mut tour: Vec<usize> = (0..instance.cities()).collect();
//!     for place in 1..tour.len() {
//!         let distance = |&other: &usize| instance.distance(tour[place - 1], tour[other]);
//!         let nearest = (place..tour.len()).min_by_key(distance).unwrap();
//!         tour.swap(place, nearest);
//!     }
//!     tour
//! }
//!
//! let report = Gate::new(Suite::builtin()).only("dec-0").run(nearest_neighbor)?;
//! assert!(report.passed(), "{report}");
//! # Ok::<(), tourgate::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | gate a function, or a program | [`Gate::run`], [`Gate::run_command`] |
//! | time a function with `cargo bench` | `Gate::bench` |
//! | gate on your own instances | [`Suite::open`], [`Suite::group`] |
//! | catch regressions | [`Gate::record`], [`Gate::baseline`], [`Gate::against`], [`Gate::run_against`] |
//! | rank several solvers | [`Race`] |
//! | find the inputs that break a solver | [`Stress`] |
//! | read, write and generate instances | [`read_instances`], [`read_tour`], [`write_tsplib`], [`generate`] |
//! | find tours and bounds | [`solver`] |
//!
//! The library prints nothing and catches no signal: see [`Gate::observer`] and [`Gate::cancel_on`].
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `cli` | yes | the `tourgate` program, with the next two |
//! | `download` | yes | downloading public instances |
//! | `png` | yes | tours as PNG |
//! | `criterion` | no | `Gate::bench` |

mod checkout;
#[cfg(feature = "cli")]
mod cli;
mod compare;
#[cfg(feature = "embed")]
#[doc(hidden)]
pub mod embed;
mod engine;
mod error;
mod explain;
#[cfg(fuzzing)]
mod fuzzing;
mod gate;
mod git;
mod history;
#[cfg(feature = "cli")]
mod init;
mod input;
mod instance;
mod lower;
mod margins;
mod monitor;
#[cfg(feature = "cli")]
mod options;
mod output;
mod platform;
mod problem;
mod quantity;
mod race;
mod record;
mod report;
mod run;
mod score;
mod serve;
mod setup;
mod stress;
mod suite;
#[cfg(feature = "cli")]
mod tours;
mod verify;
mod words;

use std::io::{self, Read, Write};

#[cfg(feature = "cli")]
pub use cli::main;
#[cfg(feature = "criterion")]
pub use criterion;
pub use error::{Error, ErrorKind};
#[cfg(fuzzing)]
pub use fuzzing::exercise_record;
pub use gate::Gate;
pub use history::{History, HistoryReport, Step};
pub use input::InputError;
pub use instance::{Distribution, generate};
pub use monitor::Event;
pub use quantity::Better;
pub use race::Race;
pub use record::Outcome;
pub use report::{Format, RaceReport, Report, RunResult};
pub use serve::serve;
pub use stress::{Stress, StressFault, StressReport};
pub use suite::{Inconclusive, LowerChoice, PublicData, Suite};
use tourgate_formats::{DataSet, Ids, ReadError, ReadOptions, read_tours};
pub use tourgate_solver as solver;
pub use tourgate_solver::{Instance, Length, Matrix, Metric, Point, Route, Tour};
pub use verify::Verdict;

/// The data sets in a file, read as `tourgate solve` reads them. Each is symmetric, has all roads
/// and asks for any closed tour; [`read_any_instances`] takes the others too.
///
/// ```
/// let instances = tourgate::read_instances("x,y\n0,0\n3,0\n3,4\n".as_bytes())?;
/// assert_eq!(instances[0].cities(), 3);
/// # Ok::<(), tourgate::InputError>(())
/// ```
pub fn read_instances(input: impl Read) -> Result<Vec<Instance>, InputError> {
    let instances = read_any_instances(input)?;
    let is_plain = |instance: &Instance| {
        instance.is_symmetric()
            && instance.is_complete()
            && instance.route() == Route::Closed
            && instance.fixed_edges().is_empty()
    };
    let cause = "it is asymmetric, lacks roads, or has an open route or fixed edges; read_any_instances reads that";
    instances.iter().all(is_plain).then_some(instances).ok_or_else(|| InputError::whole(cause))
}

/// The data sets in a file, with one-way distances, missing roads, open routes and fixed edges
/// among them.
///
/// ```
/// let instances = tourgate::read_any_instances("0 1 9\n9 0 1\n1 9 0\n".as_bytes())?;
/// assert!(!instances[0].is_symmetric());
/// # Ok::<(), tourgate::InputError>(())
/// ```
pub fn read_any_instances(input: impl Read) -> Result<Vec<Instance>, InputError> {
    let reading = tourgate_formats::read(input, "", &ReadOptions::default());
    match reading {
        Ok(reading) => Ok(reading.data_sets.into_iter().map(|set| set.instance).collect()),
        Err(ReadError::Input(error)) => Err(error),
        Err(ReadError::Options(cause)) => Err(InputError::whole(cause)),
    }
}

/// A verified tour of `instance`, with cities numbered from 0 or from 1, read as `tourgate check` reads it.
///
/// ```
/// let instances = tourgate::read_instances("x,y\n0,0\n3,0\n3,4\n".as_bytes())?;
/// let tour = tourgate::read_tour("1 3 2".as_bytes(), &instances[0])?;
/// assert_eq!(instances[0].in_user_units(instances[0].length(&tour)), 12.0);
/// # Ok::<(), tourgate::InputError>(())
/// ```
pub fn read_tour(input: impl Read, instance: &Instance) -> Result<Tour, InputError> {
    let data_set = DataSet::new("", instance.clone(), Ids::From(1));
    let mut tours = read_tours(&input::decode(input)?, &[&data_set], &ReadOptions::default());
    tours.remove(0).map_err(|fault| fault.error)
}

/// Writes TSPLIB that [`read_any_instances`] reads back exactly.
///
/// ```
/// let instance = tourgate::generate(tourgate::Distribution::Uniform, 10, 1)?;
/// let mut text = Vec::new();
/// tourgate::write_tsplib(&mut text, "ten", &instance)?;
/// assert_eq!(tourgate::read_instances(&text[..])?, [instance]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_tsplib(mut output: impl Write, name: &str, instance: &Instance) -> io::Result<()> {
    tourgate_formats::write_tsplib(&mut output, name, instance)
}
