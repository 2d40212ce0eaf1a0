//! Reading instances. Each format has a module, and `detect` tells them apart.

mod archive;
mod detect;
mod json;
pub(crate) mod lines;
pub(crate) mod literal;
pub(crate) mod numpy;
mod reading;
pub(crate) mod table;
pub(crate) mod tsplib;
mod xml;

use std::io::Read;
use std::path::Path;

use tourgate_solver::{Instance, Metric, judge};

use crate::data_set::{DataSet, OptionError};
use crate::ids::Ids;
use crate::input::{self, Content, InputError};
use crate::options::ReadOptions;
use detect::Kind;
pub use reading::Reading;

/// Why there are no data sets.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    /// The input cannot be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The file can be read, but not in the metric or on the route that the options ask for.
    #[error(transparent)]
    Options(#[from] OptionError),
}

/// Reads a file, which may be packed with gzip, or standard input for `-`.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    let path = path.as_ref();
    let file_name = match path.file_name() {
        Some(name) if !input::is_stdin(path) => name.to_string_lossy(),
        _ => "stdin".into(),
    };
    let name = file_name.trim_end_matches(".gz");
    let stem = Path::new(name).file_stem().map_or(name.into(), |stem| stem.to_string_lossy());
    let content = input::load_screened(path, detect::screen)?;
    Ok(parse_content(content, &stem, options)?.adapted(options)?)
}

/// Reads any input as [`read_file`] reads a file. A data set without a name of its own gets `name`.
pub fn read(input: impl Read, name: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let content = input::decode_screened(input, detect::screen)?;
    Ok(parse_content(content, name, options)?.adapted(options)?)
}

/// Reads numbers in memory as a NumPy array of this `shape` is read: as points, a matrix, or a
/// batch of either. In `values`, the last index runs fastest.
pub fn read_array(
    shape: &[usize],
    values: &[f64],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, ReadError> {
    let size = shape.iter().try_fold(1_usize, |size, &side| size.checked_mul(side));
    if size != Some(values.len()) {
        return Err(InputError::whole("the values do not fill the shape").into());
    }
    Ok(numpy::from_array(shape, values, name, options)?.adapted(options)?)
}

/// Reads a text as it describes itself, with no options.
pub fn read_text(text: String, name: &str) -> Result<Vec<DataSet>, InputError> {
    Ok(parse(text, name, &ReadOptions::default())?.data_sets)
}

fn parse_content(
    content: Content,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    match content {
        Content::Text(text) => parse(text, name, options),
        Content::LegacyText(text) => {
            let mut reading = parse(text, name, options)?;
            for data_set in &mut reading.data_sets {
                data_set.has_unknown_encoding = true;
            }
            Ok(reading)
        }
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
        Kind::Judge => parse_judge(&text, name, options.metric)
            .map_err(|error| advise_skipping_counts(error, &text, options)),
        Kind::Json => json::parse(&text, name, options),
        Kind::Xml => xml::parse(&text, name, options),
        Kind::Lines => lines::parse(&text, name, options.metric),
        Kind::Table => table::parse(text, name, options),
    }
}

/// Counts on lines of their own begin the judge format, but may as well stand above a table.
fn advise_skipping_counts(mut error: InputError, text: &str, options: &ReadOptions) -> InputError {
    const MOST_COUNTS: usize = 4;
    let counts = input::numbered_lines(text).take_while(|(_, line)| line.parse::<u64>().is_ok());
    if let Some((lines, _)) = counts.take(MOST_COUNTS).last().filter(|_| options.input_format.is_none())
        && let Ok(Reading { trace: Some(trace), .. }) = table::parse(text.to_owned(), "", &ReadOptions { skip: Some(lines), ..options.clone() })
        // A file of the judge format that is cut off reads as points too, and would be misread so.
        && !trace.contains("point")
    {
        error.cause = format!("as the judge format, {}; --skip {lines} gives {trace}", error.cause);
    }
    error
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
    let mut data_sets = DataSet::sets(name, sets, &Ids::From(0));
    for data_set in &mut data_sets {
        data_set.is_judge_set = true;
    }
    Ok(Reading::certain(data_sets))
}
