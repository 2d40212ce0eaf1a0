use std::sync::OnceLock;

use tourgate_solver::{Instance, Length, Metric, Point, Route};

use super::{Distribution, Fingerprint, Ids, ReadOptions, generate, table};
use crate::error::{Result, ensure, error};
use crate::words::{printable, shown, some_of};

/// An instance, and what its file said around it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) name: String,
    pub(crate) instance: Instance,
    pub(crate) ids: Ids,
    /// One for each city, or none.
    pub(crate) city_names: Vec<String>,
    /// The user's own rows, if it came from a table of points.
    pub(crate) rows: Option<table::Rows>,
    pub(crate) is_judge_set: bool,
    /// The user's own optimum, or the length of their reference tour.
    pub(crate) given: Option<Length>,
    /// Where a round trip is turned to begin. That changes no length.
    pub(crate) home: Option<u32>,
    /// How it was generated, if it was.
    pub(crate) distribution: Option<Distribution>,
    fingerprint: OnceLock<Fingerprint>,
}

impl Problem {
    pub(crate) fn new(name: &str, instance: Instance, ids: Ids) -> Self {
        let (city_names, rows, is_judge_set, given, home, fingerprint) = Default::default();
        Self {
            name: printable(name),
            instance,
            ids,
            city_names,
            rows,
            is_judge_set,
            given,
            home,
            distribution: None,
            fingerprint,
        }
    }

    pub(crate) fn with_rows(self, rows: Option<table::Rows>, city_names: Vec<String>) -> Self {
        Self { rows, city_names, ..self }
    }

    /// Several are called `name#1`, `name#2` and so on.
    pub(crate) fn sets(name: &str, instances: Vec<Instance>, ids: &Ids) -> Vec<Self> {
        let is_alone = instances.len() == 1;
        let name =
            |number: usize| if is_alone { name.to_owned() } else { format!("{name}#{number}") };
        (1..)
            .zip(instances)
            .map(|(number, instance)| Self::new(&name(number), instance, ids.clone()))
            .collect()
    }

    pub(crate) fn generated(
        distribution: Distribution,
        cities: usize,
        seed: u32,
        sets: usize,
    ) -> Result<Vec<Self>> {
        let instances = generate::sets(distribution, cities, seed, sets)?;
        let problems =
            Self::sets(&distribution.instance_name(cities, seed), instances, &Ids::From(1));
        Ok(problems
            .into_iter()
            .map(|set| Self { distribution: Some(distribution), ..set })
            .collect())
    }

    /// The one that is called `name`, such as `uniform-500-1` or `unit-square-20-1234#7`.
    #[cfg(feature = "cli")]
    pub(crate) fn generated_by_name(name: &str) -> Option<Result<Self>> {
        let (stream, set) = name.split_once('#').unwrap_or((name, "1"));
        let (distribution, cities, seed) = Distribution::parse_instance_name(stream)?;
        let sets = Self::generated(distribution, cities, seed, set.parse().ok()?);
        Some(sets.map(|mut sets| Self { name: name.to_owned(), ..sets.remove(sets.len() - 1) }))
    }

    /// A fresh instance like this one: a new one of its kind and size if it was generated, and
    /// otherwise a neighbour.
    pub(crate) fn draw_like(&self, seed: u32) -> Result<Self> {
        let Some(distribution) = self.distribution else { return Ok(self.neighbor(seed)) };
        let drawn = Self::generated(distribution, self.instance.cities(), seed, 1)?.remove(0);
        let drawn = drawn.measured_in(Some(self.instance.metric()))?.with_instance(|instance| {
            instance.with_route(self.instance.route()).map_err(|cause| error!(Usage, "{cause}"))
        });
        Ok(Self { home: self.home, ..drawn? })
    }

    /// What was known of the old instance does not hold for the new one.
    fn with_instance(self, change: impl FnOnce(Instance) -> Result<Instance>) -> Result<Self> {
        Ok(Self {
            instance: change(self.instance)?,
            given: None,
            fingerprint: OnceLock::new(),
            ..self
        })
    }

    /// In the metric and on the route that the `options` ask for.
    pub(crate) fn adapted(self, options: &ReadOptions) -> Result<Self> {
        let name = self.name.clone();
        let adapted =
            self.measured_in(options.metric).and_then(|measured| measured.routed(options));
        adapted.map_err(|error| error.after(name))
    }

    fn measured_in(self, metric: Option<Metric>) -> Result<Self> {
        let Some(metric) = metric.filter(|&asked| asked != self.instance.metric()) else {
            return Ok(self);
        };
        self.with_instance(|instance| {
            let points = instance.points().ok_or(error!(Usage, "--metric needs coordinates"))?;
            let measured = Instance::from_points(points.to_vec(), metric);
            measured
                .and_then(|measured| measured.with_route(instance.route()))
                .map_err(|cause| error!(Usage, "--metric: {cause}"))
        })
    }

    fn routed(self, options: &ReadOptions) -> Result<Self> {
        let find = |flag: &str, label: &Option<String>| {
            label
                .as_ref()
                .map(|name| self.city_called(name).map_err(|error| error.after(flag)))
                .transpose()
        };
        let start = find("--start", &options.start)?;
        let end = find("--end", &options.end)?;
        let (start, end) = match self.instance.route() {
            Route::Open { start: own_start, end: own_end } => {
                (start.or(own_start), end.or(own_end))
            }
            _ if options.open || end.is_some() => (start, end),
            _ => return Ok(Self { home: start, ..self }),
        };
        ensure!(
            start.is_none() || start != end,
            Usage,
            "--start and --end are one city; for a round trip, give --start alone"
        );
        let route = Route::Open { start, end };
        if route == self.instance.route() {
            return Ok(self);
        }
        self.with_instance(|original| {
            original.with_route(route).map_err(|cause| error!(Usage, "{cause}"))
        })
    }

    /// By its name, or else by its id.
    fn city_called(&self, label: &str) -> Result<u32> {
        let those = |is_it: &dyn Fn(&str) -> bool| {
            (0..)
                .zip(&self.city_names)
                .filter(|named| is_it(named.1))
                .map(|named| named.0)
                .collect::<Vec<_>>()
        };
        let mut found: Vec<u32> = those(&|name| name == label);
        if found.is_empty() {
            found = those(&|name| name.to_lowercase() == label.to_lowercase());
        }
        if let (true, Ok(id)) = (found.is_empty(), label.parse()) {
            found = self.ids.cities(&[id], self.instance.cities()).unwrap_or_default();
        }
        let ids = |cities: &[u32]| {
            some_of(&cities.iter().map(|&city| self.ids.id(city).to_string()).collect::<Vec<_>>())
        };
        match found[..] {
            [city] => Ok(city),
            [] => {
                let names = Some(some_of(&self.city_names)).filter(|names| !names.is_empty());
                let names = names.map_or(String::new(), |names| format!(", and called {names}"));
                let all: Vec<_> = (0..self.instance.cities() as u32).collect();
                Err(error!(
                    Usage,
                    "there is no city {}; they are numbered {}{names}",
                    shown(label),
                    ids(&all)
                ))
            }
            _ => Err(error!(
                Usage,
                "several cities are called {}; give one's number: {}",
                shown(label),
                ids(&found)
            )),
        }
    }

    /// Its name, or else its id.
    #[cfg(feature = "cli")]
    pub(crate) fn label(&self, city: u32) -> String {
        let name = self.city_names.get(city as usize).filter(|name| !name.is_empty());
        name.map_or_else(|| self.ids.id(city).to_string(), |name| printable(name))
    }

    /// Of its lengths, where the metric says.
    #[cfg(feature = "cli")]
    pub(crate) fn unit(&self) -> Option<&'static str> {
        match self.instance.metric() {
            Metric::GreatCircle | Metric::Geom => Some("m"),
            Metric::Geo => Some("km"),
            _ => None,
        }
    }

    pub(crate) fn fingerprint(&self) -> &Fingerprint {
        self.fingerprint.get_or_init(|| Fingerprint::of_instance(&self.instance))
    }

    /// Whether rounding puts over a tenth of a sample of cities at distance 0 from a different point.
    pub(crate) fn collapses(&self) -> bool {
        const SAMPLE: usize = 32;
        let instance = &self.instance;
        let Some(points) = instance.points().filter(|_| instance.is_rounded()) else {
            return false;
        };
        let is_near =
            |a: Point, b: Point| (a.x - b.x).abs() < 0.5 && (a.y - b.y).abs() < 0.5 && a != b;
        let has_twin = |&city: &usize| {
            let mut near = (0..points.len()).filter(|&other| is_near(points[city], points[other]));
            near.any(|other| instance.distance(city, other).units() == 0)
        };
        let sample = (0..points.len()).step_by(points.len().div_ceil(SAMPLE));
        10 * sample.clone().filter(has_twin).count() > sample.len()
    }
}
