//! Instances: read from what people bring, generated, and written for other programs.

mod detect;
mod fingerprint;
mod generate;
mod ids;
pub(crate) mod points;
pub(crate) mod portable;
pub(crate) mod tsplib;

use std::path::Path;
use std::sync::OnceLock;

use serde::Deserialize;
use tourgate_solver::{Instance, Metric, Point, judge};

use crate::error::{Result, error};
use crate::input::{self, InputError};
use crate::monitor::Monitor;
use crate::words::printable;
pub(crate) use detect::{InputFormat, screen};
pub(crate) use fingerprint::Fingerprint;
pub use generate::{Distribution, generate};
pub(crate) use ids::Ids;

/// An instance, and what its file said around it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) name: String,
    pub(crate) instance: Instance,
    pub(crate) ids: Ids,
    /// The user's own rows, if it came from a point file.
    pub(crate) rows: Option<points::Rows>,
    pub(crate) is_judge_set: bool,
    fingerprint: OnceLock<Fingerprint>,
}

impl Problem {
    pub(crate) fn new(name: &str, instance: Instance, ids: Ids) -> Self {
        Self {
            name: printable(name),
            instance,
            ids,
            rows: None,
            is_judge_set: false,
            fingerprint: OnceLock::new(),
        }
    }

    pub(crate) fn generated(distribution: Distribution, cities: usize, seed: u32) -> Result<Self> {
        let instance =
            generate(distribution, cities, seed).map_err(|cause| error!(Usage, "{cause}"))?;
        Ok(Self::new(&distribution.instance_name(cities, seed), instance, Ids::From(1)))
    }

    /// The same cities in another metric, if one is given.
    pub(crate) fn measured_in(self, metric: Option<Metric>) -> Result<Self> {
        let Some(metric) = metric.filter(|&it| it != self.instance.metric()) else {
            return Ok(self);
        };
        let refuse = |cause: &dyn ToString| {
            error!(Usage, "--metric on {}: {}", self.name, cause.to_string())
        };
        let points = self.instance.points().ok_or_else(|| refuse(&"it has no coordinates"))?;
        let instance = Instance::from_points(points.to_vec(), metric).map_err(|it| refuse(&it))?;
        Ok(Self { instance, fingerprint: OnceLock::new(), ..self })
    }

    pub(crate) fn fingerprint(&self) -> &Fingerprint {
        self.fingerprint.get_or_init(|| Fingerprint::of(&self.instance))
    }
}

/// How to read a file, where its content does not say. In a suite these are a file's `read` table.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReadOptions {
    pub(crate) input_format: Option<InputFormat>,
    #[serde(default, deserialize_with = "parse_metric")]
    pub(crate) metric: Option<Metric>,
    /// Columns, by name or by number from 1.
    pub(crate) x: Option<String>,
    pub(crate) y: Option<String>,
    pub(crate) z: Option<String>,
    pub(crate) lat: Option<String>,
    pub(crate) lon: Option<String>,
    pub(crate) skip: Option<usize>,
    pub(crate) decimal: Option<points::DecimalMark>,
    pub(crate) hash: Option<points::HashLine>,
}

impl ReadOptions {
    /// Columns are named as a set, so they come from one or the other.
    pub(crate) fn or(&self, other: &Self) -> Self {
        let columns = if self.x.is_some() || self.lat.is_some() { self } else { other };
        Self {
            input_format: self.input_format.or(other.input_format),
            metric: self.metric.or(other.metric),
            skip: self.skip.or(other.skip),
            decimal: self.decimal.or(other.decimal),
            hash: self.hash.or(other.hash),
            ..columns.clone()
        }
    }
}

fn parse_metric<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Metric>, D::Error> {
    String::deserialize(input)?.parse().map(Some).map_err(serde::de::Error::custom)
}

/// The data sets in a file, or on standard input for `-`.
pub(crate) fn read(path: &Path, options: &ReadOptions, monitor: &Monitor) -> Result<Vec<Problem>> {
    let file_name =
        path.file_name().filter(|_| !input::is_stdin(path)).map(|name| name.to_string_lossy());
    let name = file_name.as_deref().unwrap_or("stdin").trim_end_matches(".gz");
    let stem = Path::new(name).file_stem().map_or(name.into(), |stem| stem.to_string_lossy());
    let problems = input::load_screened(path, screen)
        .and_then(|text| parse(text, &stem, options))
        .map_err(|error| error.in_file(path))?;
    if let Some(problem) = problems.iter().find(|problem| collapses(&problem.instance)) {
        monitor.warn(format!(
            "{}: {} rounds the distance between many different cities of {} to 0; --metric euclidean does not round",
            input::shown_path(path),
            problem.instance.metric(),
            problem.name
        ));
    }
    Ok(problems)
}

pub(crate) fn parse(
    text: String,
    name: &str,
    options: &ReadOptions,
) -> Result<Vec<Problem>, InputError> {
    match options.input_format.map_or_else(|| detect::format(&text, options), Ok)? {
        InputFormat::Tsplib => Ok(vec![tsplib::parse(&text, name, options.metric)?]),
        InputFormat::Points => Ok(vec![points::parse(text, name, options)?]),
        InputFormat::Judge => parse_judge(&text, name, options.metric),
    }
}

fn parse_judge(text: &str, name: &str, metric: Option<Metric>) -> Result<Vec<Problem>, InputError> {
    let sets: Result<Vec<Instance>, judge::ReadError> =
        judge::Reader::new(text.as_bytes()).collect();
    let sets = sets.map_err(|error| InputError::at(error.line as usize, error.cause))?;
    let is_alone = sets.len() == 1;
    let problem = |(number, instance): (usize, Instance)| {
        let instance = match (metric, instance.points()) {
            (Some(metric), Some(points)) => {
                Instance::from_points(points.to_vec(), metric).map_err(InputError::whole)?
            }
            _ => instance,
        };
        let name = if is_alone { name.to_owned() } else { format!("{name}#{number}") };
        Ok(Problem { is_judge_set: true, ..Problem::new(&name, instance, Ids::From(0)) })
    };
    (1..).zip(sets).map(problem).collect()
}

/// Whether rounding puts over a tenth of a sample of cities at distance 0 from a different point.
fn collapses(instance: &Instance) -> bool {
    const SAMPLE: usize = 32;
    let Some(points) = instance.points().filter(|_| instance.metric().is_rounded()) else {
        return false;
    };
    let is_near = |a: Point, b: Point| (a.x - b.x).abs() < 0.5 && (a.y - b.y).abs() < 0.5 && a != b;
    let has_twin = |&city: &usize| {
        let mut near = (0..points.len()).filter(|&other| is_near(points[city], points[other]));
        near.any(|other| instance.distance(city, other).units() == 0)
    };
    let sample = (0..points.len()).step_by(points.len().div_ceil(SAMPLE));
    10 * sample.clone().filter(has_twin).count() > sample.len()
}
