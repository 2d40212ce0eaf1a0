//! `tourgate._native`: it converts between Python's values and the library's, and decides nothing.

mod batch;
mod problem;
mod work;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;
use tourgate::embed::{self, Targets};

use batch::Batch;
use problem::Problem;
use work::{released, released_with};

#[pyclass(frozen, module = "tourgate._native")]
struct Finding(embed::Finding);

#[pymethods]
impl Finding {
    fn passed(&self) -> bool {
        self.0.passed()
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        released(py, |_| self.0.render(format))
    }
}

#[derive(FromPyObject)]
enum Entrant {
    Named(String),
    Function(usize, String, Option<PathBuf>, Option<NonZeroUsize>),
}

impl From<Entrant> for embed::Entrant {
    fn from(entrant: Entrant) -> Self {
        match entrant {
            Entrant::Named(name) => Self::Named(name),
            Entrant::Function(index, name, file, batch) => Self::Function(index, name, file, batch),
        }
    }
}

#[derive(FromPyObject)]
enum Suite {
    Instances(Py<Batch>),
    Paths(Vec<PathBuf>),
    Problem(Problem),
}

impl Suite {
    fn targets(&self) -> Targets<'_> {
        match self {
            Self::Instances(batch) => Targets::Instances(&batch.get().0),
            Self::Paths(paths) => Targets::Paths(paths.clone()),
            Self::Problem(problem) => Targets::Problem(problem.to_functions()),
        }
    }
}

#[pyfunction]
fn gate(
    solver: Option<Entrant>,
    against: Option<Entrant>,
    suite: Suite,
    options: &str,
    ask: &Bound<'_, PyAny>,
) -> PyResult<Finding> {
    let solver = solver.map(Into::into);
    let against = against.map(Into::into);
    released_with(ask.py(), Some(ask), |call, ask| {
        embed::Finding::of_gate(solver, against, suite.targets(), options.parse()?, ask, call)
    })
    .map(Finding)
}

#[pyfunction]
fn race(
    entrants: Vec<Entrant>,
    suite: Suite,
    options: &str,
    ask: &Bound<'_, PyAny>,
) -> PyResult<Finding> {
    let entrants = entrants.into_iter().map(Into::into).collect();
    released_with(ask.py(), Some(ask), |call, ask| {
        embed::Finding::of_race(entrants, suite.targets(), options.parse()?, ask, call)
    })
    .map(Finding)
}

#[pyfunction]
fn stress(
    solver: Option<Entrant>,
    suite: Option<PathBuf>,
    options: &str,
    ask: &Bound<'_, PyAny>,
) -> PyResult<Finding> {
    released_with(ask.py(), Some(ask), |call, ask| {
        embed::Finding::of_stress(solver.map(Into::into), suite, options.parse()?, ask, call)
    })
    .map(Finding)
}

#[pyfunction]
fn history(
    py: Python<'_>,
    range: Option<String>,
    suite: Option<PathBuf>,
    options: &str,
) -> PyResult<Finding> {
    released(py, |call| embed::Finding::of_history(range, suite, options.parse()?, call))
        .map(Finding)
}

#[pyfunction]
fn launch_by(launcher: Vec<OsString>, library: PathBuf) {
    embed::launch_by(launcher, library);
}

#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| embed::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Batch>()?;
    module.add_class::<Finding>()?;
    module.add_function(wrap_pyfunction!(gate, module)?)?;
    module.add_function(wrap_pyfunction!(race, module)?)?;
    module.add_function(wrap_pyfunction!(stress, module)?)?;
    module.add_function(wrap_pyfunction!(history, module)?)?;
    module.add_function(wrap_pyfunction!(launch_by, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
