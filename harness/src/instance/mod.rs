//! Instances: read from what people bring, generated, and written for other programs.

mod archive;
mod detect;
mod fingerprint;
mod generate;
mod ids;
mod json;
pub(crate) mod lines;
pub(crate) mod literal;
mod neighbor;
pub(crate) mod numpy;
mod options;
pub(crate) mod portable;
mod problem;
mod reading;
pub(crate) mod table;
pub(crate) mod tsplib;
mod xml;

use std::path::Path;

use tourgate_solver::{Instance, Metric, judge};

use crate::error::Result;
use crate::input::{self, Content, InputError};
use crate::monitor::Monitor;
use detect::Kind;
pub(crate) use detect::screen;
pub(crate) use fingerprint::Fingerprint;
pub use generate::{Distribution, generate};
pub(crate) use ids::Ids;
pub(crate) use neighbor::split_neighbor_name;
pub(crate) use options::{DecimalMark, HashLine, InputFormat, ReadOptions, number_or_text};
pub(crate) use problem::Problem;
pub(crate) use reading::Reading;

/// Reads files. Of a run of files that are read the same way, it says so for the first alone.
pub(crate) struct Reader<'a> {
    options: &'a ReadOptions,
    monitor: &'a Monitor,
    /// The last trace, without its counts.
    last_way: Option<String>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(options: &'a ReadOptions, monitor: &'a Monitor) -> Self {
        Self { options, monitor, last_way: None }
    }

    /// The data sets in a file, or on standard input for `-`.
    pub(crate) fn read(&mut self, path: &Path) -> Result<Vec<Problem>> {
        let file_name =
            path.file_name().filter(|_| !input::is_stdin(path)).map(|name| name.to_string_lossy());
        let name = file_name.as_deref().unwrap_or("stdin").trim_end_matches(".gz");
        let stem = Path::new(name).file_stem().map_or(name.into(), |stem| stem.to_string_lossy());
        let Reading { problems, trace, doubts } = input::load_screened(path, screen)
            .and_then(|content| parse_content(content, &stem, self.options))
            .map_err(|error| error.in_file(path))?;
        if let Some(trace) = trace {
            let way = trace.replace(|letter: char| letter.is_ascii_digit(), "");
            if self.last_way.replace(way.clone()) != Some(way) {
                self.monitor.note(format!("read {} as {trace}", input::shown_path(path)));
            }
        }
        for doubt in doubts.into_iter() {
            self.monitor.warn(doubt.in_file(path).to_string());
        }
        let problems: Vec<Problem> = problems
            .into_iter()
            .map(|problem| problem.adapted(self.options))
            .collect::<Result<_>>()?;
        if let Some(problem) = problems.iter().find(|problem| problem.collapses()) {
            self.monitor.warn(format!(
                "{}: {} rounds the distance between many different cities of {} to 0; --metric euclidean does not round",
                input::shown_path(path),
                problem.instance.metric(),
                problem.name
            ));
        }
        Ok(problems)
    }
}

pub(crate) fn parse_content(
    content: Content,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    match content {
        Content::Text(text) => parse(text, name, options),
        Content::Numpy(bytes) => numpy::parse(&bytes, name, options),
        Content::Zip(bytes) => archive::parse(&bytes, name, options),
    }
}

pub(crate) fn parse(
    text: String,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let text = detect::unfenced(&text)?.unwrap_or(text);
    match detect::kind(&text, options)? {
        Kind::Tsplib => tsplib::parse(&text, name, options.metric),
        Kind::Judge => parse_judge(&text, name, options.metric),
        Kind::Json => json::parse(&text, name, options),
        Kind::Xml => xml::parse(&text, name, options),
        Kind::Lines => lines::parse(&text, name, options.metric),
        Kind::Table => table::parse(text, name, options),
    }
}

fn parse_judge(text: &str, name: &str, metric: Option<Metric>) -> Result<Reading, InputError> {
    let measure = |set: Result<Instance, judge::ReadError>| {
        let instance = set.map_err(|error| InputError::at(error.line as usize, error.cause))?;
        match metric.zip(instance.points()) {
            Some((metric, points)) => {
                Instance::from_points(points.to_vec(), metric).map_err(InputError::whole)
            }
            None => Ok(instance),
        }
    };
    let sets = judge::Reader::new(text.as_bytes()).map(measure).collect::<Result<_, _>>()?;
    let mut problems = Problem::sets(name, sets, &Ids::From(0));
    for problem in problems.iter_mut() {
        problem.is_judge_set = true;
    }
    Ok(Reading::certain(problems))
}
