use std::ops::Deref;
use std::sync::OnceLock;

use tourgate_formats::DataSet;
use tourgate_solver::{Instance, Length, Route};

use super::{Distribution, Fingerprint, Ids, ReadOptions, generate};
use crate::error::{Result, ensure, error};

/// A data set, and what the harness knows of it beyond its file. The data set can be read through
/// it but not changed, so that the fingerprint stays true.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    data_set: DataSet,
    /// How it was generated, if it was.
    pub(crate) distribution: Option<Distribution>,
    fingerprint: OnceLock<Fingerprint>,
}

impl From<DataSet> for Problem {
    fn from(data_set: DataSet) -> Self {
        Self { data_set, distribution: None, fingerprint: OnceLock::new() }
    }
}

impl Deref for Problem {
    type Target = DataSet;

    fn deref(&self) -> &DataSet {
        &self.data_set
    }
}

pub(crate) fn data_sets(problems: &[Problem]) -> Vec<&DataSet> {
    problems.iter().map(|problem| &problem.data_set).collect()
}

pub(crate) fn instances(problems: &[Problem]) -> Vec<&Instance> {
    problems.iter().map(|problem| &problem.instance).collect()
}

impl Problem {
    pub(crate) fn new(name: &str, instance: Instance, ids: Ids) -> Self {
        DataSet::new(name, instance, ids).into()
    }

    pub(crate) fn generated(
        distribution: Distribution,
        cities: usize,
        seed: u32,
        sets: usize,
    ) -> Result<Vec<Self>> {
        let instances = generate::sets(distribution, cities, seed, sets)?;
        let name = distribution.instance_name(cities, seed);
        let generated = |set: DataSet| Self { distribution: Some(distribution), ..set.into() };
        Ok(DataSet::sets(&name, instances, &Ids::From(1)).into_iter().map(generated).collect())
    }

    /// Generates the instance that is called `name`, such as `uniform-500-1` or `unit-square-20-1234#7`.
    #[cfg(feature = "cli")]
    pub(crate) fn generated_by_name(name: &str) -> Option<Result<Self>> {
        let (stream, set) = name.split_once('#').unwrap_or((name, "1"));
        let (distribution, cities, seed) = Distribution::parse_instance_name(stream)?;
        let sets = Self::generated(distribution, cities, seed, set.parse().ok()?);
        Some(sets.map(|mut sets| sets.remove(sets.len() - 1).called(name)))
    }

    pub(crate) fn called(mut self, name: &str) -> Self {
        self.data_set.name = name.to_owned();
        self
    }

    /// Sets the user's own optimum.
    pub(crate) fn give(&mut self, length: Length) {
        self.data_set.given = Some(length);
    }

    /// Draws a fresh instance like this one: a new one of its kind and size if it was generated,
    /// and otherwise a neighbour.
    pub(crate) fn draw_like(&self, seed: u32) -> Result<Self> {
        match self.distribution {
            Some(distribution) => self.draw_as(distribution, self.instance.cities(), seed),
            None => Ok(self.neighbor(seed)),
        }
    }

    /// Generates an instance with this one's metric and route.
    pub(crate) fn draw_as(
        &self,
        distribution: Distribution,
        cities: usize,
        seed: u32,
    ) -> Result<Self> {
        let mut options = ReadOptions::default();
        options.metric = self.instance.points().map(|_| self.instance.metric());
        let drawn = Self::generated(distribution, cities, seed, 1)?.remove(0);
        let mut set = drawn.adapted(&options)?.data_set;
        set.instance = (set.instance.with_route(self.instance.route()))
            .map_err(|cause| error!(Usage, "{cause}"))?;
        set.home = self.home;
        Ok(Self { distribution: Some(distribution), ..set.into() })
    }

    /// The same problem, in the metric and on the route that the `options` ask for.
    pub(crate) fn adapted(self, options: &ReadOptions) -> Result<Self> {
        let measure = |set: &DataSet| (set.instance.metric(), set.instance.route());
        let before = measure(&self.data_set);
        let data_set = self.data_set.adapted(options).map_err(|cause| error!(Usage, "{cause}"))?;
        let fingerprint =
            if measure(&data_set) == before { self.fingerprint } else { OnceLock::new() };
        Ok(Self { data_set, fingerprint, ..self })
    }

    pub(crate) fn fingerprint(&self) -> &Fingerprint {
        self.fingerprint.get_or_init(|| Fingerprint::of_instance(&self.instance))
    }

    /// Fails unless the cities lie in a plane. `what` is the thing that needs that.
    pub(crate) fn require_plane(&self, what: &str) -> Result<()> {
        ensure!(
            self.instance.plane().is_some(),
            Usage,
            "{what} does not apply to {}: this {} instance has no plane",
            self.name,
            self.instance.metric()
        );
        Ok(())
    }

    /// Fails unless the cities lie in a plane and the tour is closed.
    pub(crate) fn require_closed_plane(&self, what: &str) -> Result<()> {
        ensure!(
            self.instance.route() == Route::Closed,
            Usage,
            "{what} does not apply to {}: it knows only closed tours",
            self.name
        );
        self.require_plane(what)
    }
}
