//! Instances. Arrays cross as the bytes of 64-bit floats, which the stable ABI allows.

use std::path::PathBuf;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tourgate::embed::{self, Scored};
use tourgate::{Instance, Route};

use crate::work::released;

#[pyclass(frozen, module = "tourgate._native")]
pub(crate) struct Batch(pub(crate) embed::Batch);

#[derive(FromPyObject)]
enum Tours {
    File(PathBuf),
    Listed(Vec<Vec<i64>>),
}

impl From<Tours> for embed::Tours {
    fn from(tours: Tours) -> Self {
        match tours {
            Tours::File(path) => Self::File(path),
            Tours::Listed(lists) => Self::Listed(lists),
        }
    }
}

impl Batch {
    fn first(&self) -> (&str, &Instance) {
        self.0.instances().next().expect("no batch is empty")
    }
}

#[pymethods]
impl Batch {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Self> {
        released(py, |call| embed::Batch::read(&path, options.parse()?, call)).map(Self)
    }

    #[staticmethod]
    fn from_array(
        py: Python<'_>,
        shape: Vec<usize>,
        bytes: &[u8],
        options: &str,
    ) -> PyResult<Self> {
        let values = || {
            bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect::<Vec<_>>()
        };
        released(py, |_| embed::Batch::from_array(&shape, &values(), options.parse()?)).map(Self)
    }

    #[staticmethod]
    fn generate(
        py: Python<'_>,
        distribution: &str,
        cities: usize,
        seed: u32,
        sets: usize,
    ) -> PyResult<Self> {
        released(py, |_| embed::Batch::generate(distribution, cities, seed, sets)).map(Self)
    }

    #[staticmethod]
    fn join(py: Python<'_>, parts: Vec<Py<Self>>, options: &str) -> PyResult<Self> {
        let parts: Vec<_> = parts.iter().map(|part| &part.get().0).collect();
        released(py, |_| embed::Batch::join(&parts, options.parse()?)).map(Self)
    }

    #[staticmethod]
    fn unpickle(py: Python<'_>, state: &str) -> PyResult<Self> {
        released(py, |_| embed::Batch::unpickle(state)).map(Self)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.get_type::<Self>().getattr("unpickle")?, (released(py, |_| self.0.pickle())?,)))
    }

    fn __len__(&self) -> usize {
        self.0.instances().len()
    }

    fn pick(&self, index: usize) -> PyResult<Self> {
        self.0
            .pick(index)
            .map(Self)
            .ok_or_else(|| PyIndexError::new_err("there is no such instance"))
    }

    fn with_fixed_edges(&self, py: Python<'_>, edges: Vec<[u32; 2]>) -> PyResult<Self> {
        released(py, |_| self.0.with_fixed_edges(&edges)).map(Self)
    }

    fn solve(&self, py: Python<'_>, initial: Option<Tours>, options: &str) -> PyResult<Scored> {
        released(py, |call| self.0.solve(initial.map(Into::into), options.parse()?, call))
    }

    fn check(&self, py: Python<'_>, tours: Tours, options: &str) -> PyResult<Scored> {
        released(py, |call| self.0.check(tours.into(), options.parse()?, call))
    }

    fn bound(&self, py: Python<'_>, options: &str) -> PyResult<String> {
        released(py, |call| self.0.bound(options.parse()?, call))
    }

    // What follows is of the first instance.

    fn facts(&self) -> (&str, usize, &'static str, bool, bool) {
        let (name, instance) = self.first();
        (
            name,
            instance.cities(),
            instance.metric().name(),
            instance.is_symmetric(),
            instance.is_rounded(),
        )
    }

    fn ends(&self) -> Option<(Option<u32>, Option<u32>)> {
        if let Route::Open { start, end } = self.first().1.route() {
            Some((start, end))
        } else {
            None
        }
    }

    fn fixed_edges(&self) -> Vec<(u32, u32)> {
        self.first().1.fixed_edges().iter().map(|&edge| edge.into()).collect()
    }

    fn coordinates<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyBytes>> {
        let values = embed::coordinates(self.first().1)?.into_iter();
        Some(PyBytes::new(py, &values.flat_map(f64::to_ne_bytes).collect::<Vec<_>>()))
    }

    fn row<'py>(&self, py: Python<'py>, from: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.distance(from, 0)?;
        let instance = self.first().1;
        let values = (0..instance.cities()).map(|to| embed::distance(instance, from, to));
        Ok(PyBytes::new(py, &values.flat_map(f64::to_ne_bytes).collect::<Vec<_>>()))
    }

    fn distance(&self, from: usize, to: usize) -> PyResult<f64> {
        let instance = self.first().1;
        let last = from.max(to);
        let distance = (last < instance.cities()).then(|| embed::distance(instance, from, to));
        distance.ok_or_else(|| PyIndexError::new_err(format!("there is no city {last}")))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        released(py, |_| self.0.write(&path))
    }

    fn draw(&self, py: Python<'_>, order: Vec<u32>) -> PyResult<Option<String>> {
        released(py, |_| Ok(self.0.draw(order)))
    }
}
