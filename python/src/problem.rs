//! A problem whose generator, checker and solvers are Python functions.

use std::sync::Arc;

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use tourgate::embed::OwnProblem;

/// The attributes of `_problem.Bound`.
#[derive(FromPyObject)]
pub(crate) struct Problem {
    is_higher_better: bool,
    seeds: Vec<u32>,
    generate: Py<PyAny>,
    check: Py<PyAny>,
    solve: Py<PyAny>,
}

impl Problem {
    pub(crate) fn to_functions(&self) -> OwnProblem {
        let functions = [&self.generate, &self.check, &self.solve];
        let [generate, check, solve] =
            Python::attach(|py| functions.map(|function| function.clone_ref(py)));
        OwnProblem {
            is_higher_better: self.is_higher_better,
            seeds: self.seeds.clone(),
            generate: Arc::new(move |seed| call(&generate, (seed,))),
            check: Arc::new(move |instance, answer| {
                let (score, rejection): (f64, Option<String>) = call(&check, (instance, answer))?;
                Ok(rejection.map_or(Ok(score), Err))
            }),
            solve: Arc::new(move |index, instance, seed| call(&solve, (index, instance, seed))),
        }
    }
}

fn call<T>(function: &Py<PyAny>, arguments: impl for<'py> PyCallArgs<'py>) -> Result<T, String>
where
    T: for<'a, 'py> FromPyObject<'a, 'py, Error = PyErr>,
{
    Python::attach(|py| {
        let returned = function.call1(py, arguments).and_then(|returned| returned.extract(py));
        returned.map_err(|error| format!("it raised {error}"))
    })
}
