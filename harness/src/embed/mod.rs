//! What the Python package is built on. Nothing here is a promise to other callers.

mod batch;
mod call;
mod keywords;
mod runs;

use std::ffi::OsString;
use std::path::PathBuf;

pub use batch::{Batch, Scored, Tours};
pub use call::Call;
pub use keywords::Keywords;
pub use runs::{Ask, Entrant, Finding, OwnProblem, Returned, Targets};

pub use crate::instance::portable::{coordinates, distance};

/// Says that the program is this `library`, and which words start it when its path follows them.
pub fn launch_by(launcher: Vec<OsString>, library: PathBuf) {
    crate::platform::LIBRARY.get_or_init(|| (launcher, library));
}

/// The whole program, and its exit code.
pub fn main(arguments: Vec<OsString>) -> u8 {
    crate::cli::exit_code(["tourgate".into()].into_iter().chain(arguments))
}
