//! `tourgate._native`: it converts between Python's values and the library's, and decides nothing.

mod batch;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use tourgate::embed::{self, Entrant};

use batch::Batch;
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

#[pyfunction]
fn gate(
    entrant: Option<Entrant>,
    instances: Option<&Batch>,
    flags: Vec<OsString>,
    ask: &Bound<'_, PyAny>,
) -> PyResult<Finding> {
    let instances = instances.map(|batch| &batch.0);
    released_with(ask.py(), Some(ask), |call, ask| {
        embed::Finding::of_gate(entrant, instances, &flags, ask, call)
    })
    .map(Finding)
}

#[pyfunction]
fn race(
    entrants: Vec<Entrant>,
    instances: Option<&Batch>,
    flags: Vec<OsString>,
    ask: &Bound<'_, PyAny>,
) -> PyResult<Finding> {
    let instances = instances.map(|batch| &batch.0);
    released_with(ask.py(), Some(ask), |call, ask| {
        embed::Finding::of_race(entrants, instances, &flags, ask, call)
    })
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
    module.add_function(wrap_pyfunction!(launch_by, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
