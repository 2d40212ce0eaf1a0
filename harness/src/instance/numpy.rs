//! NumPy's `.npy`: points, a matrix, or a batch of either. Nothing is ever unpickled.

use npyz::{DType, NpyFile, Order, TypeChar};
use tourgate_solver::{Instance, Metric, Point};

use super::{Ids, InputFormat, Problem, ReadOptions, Reading};
use crate::input::InputError;
use crate::words::counted;

/// NumPy's own limit. The header is Python, and its parser is not linear in how deep that nests.
const MAX_HEADER_BYTES: usize = 10_000;
const MOST_BRACKETS: usize = 6;

pub(super) fn parse(
    bytes: &[u8],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let (shape, values) = read(bytes).map_err(InputError::whole)?;
    from_array(&shape, &values, name, options)
}

/// The shape, and the values with the last index running fastest.
fn read(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f64>), String> {
    let damaged = |cause: std::io::Error| format!("not a whole NumPy array: {cause}");
    let (size, rest) = match *bytes.get(6..).unwrap_or_default() {
        [1, _, a, b, ref rest @ ..] => (usize::from(u16::from_le_bytes([a, b])), rest),
        [_, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => (usize::MAX, &[][..]),
    };
    let header = rest
        .get(..size)
        .filter(|_| size <= MAX_HEADER_BYTES)
        .ok_or("not a whole NumPy array: its header is cut off")?;
    let not_numbers =
        "this array holds objects or records, which are never unpickled; save plain numbers";
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > MOST_BRACKETS
        || header.windows(3).any(|it| it == b"|O'")
    {
        return Err(not_numbers.to_owned());
    } else if header.split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len).sum::<usize>() > 18 {
        return Err("not a whole NumPy array: its shape is too large".to_owned());
    }
    let file = NpyFile::new(bytes).map_err(damaged)?;
    let (shape, order) =
        (Vec::from_iter(file.shape().iter().map(|&side| side as usize)), file.order());
    let DType::Plain(kind) = file.dtype() else { return Err(not_numbers.to_owned()) };
    if file.len().saturating_mul(kind.size_field()) > (rest.len() - size) as u64 {
        return Err(format!("not a whole NumPy array: it is too short for its shape {shape:?}"));
    }
    macro_rules! values {
        ($type:ty) => {
            file.into_vec::<$type>()
                .map_err(damaged)?
                .into_iter()
                .map(|value| value as f64)
                .collect()
        };
    }
    let values: Vec<f64> = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => file.into_vec().map_err(damaged)?,
        (TypeChar::Float, 4) => values!(f32),
        (TypeChar::Int, 8) => values!(i64),
        (TypeChar::Int, 4) => values!(i32),
        (TypeChar::Int, 2) => values!(i16),
        (TypeChar::Uint, 8) => values!(u64),
        (TypeChar::Uint, 4) => values!(u32),
        (TypeChar::Uint, 2) => values!(u16),
        (TypeChar::Uint, 1) => values!(u8),
        _ => return Err(format!("the type {kind} is not read; save it as float64")),
    };
    if order == Order::C {
        return Ok((shape, values));
    }
    let transposed = |index: usize| {
        shape
            .iter()
            .rev()
            .fold((index, 0), |(rest, at), side| (rest / side, at * side + rest % side))
            .1
    };
    let values = (0..values.len()).map(|index| values[transposed(index)]).collect();
    Ok((shape, values))
}

/// Rows of two or three numbers are points, and a larger square is a matrix.
pub(crate) fn from_array(
    shape: &[usize],
    values: &[f64],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let misshapen = || {
        InputError::whole(format!(
            "an array of shape {shape:?} is neither points, of shape (n, 2), nor a matrix, nor a batch of them"
        ))
    };
    let ([rows, columns] | [_, rows, columns]) = *shape else { return Err(misshapen()) };
    let is_matrix = match (options.input_format, rows, columns) {
        _ if values.is_empty() => return Err(misshapen()),
        (Some(InputFormat::Matrix), ..) if rows == columns => true,
        (None, 3, 3) => {
            return Err(InputError::whole(
                "3 by 3 numbers may be points or distances; choose with --input-format points or matrix",
            ));
        }
        (None | Some(InputFormat::Points), _, 2 | 3) => false,
        (None, ..) if rows == columns => true,
        _ => return Err(misshapen()),
    };
    let column = |flag: &Option<String>, default: usize| {
        let number = flag.as_ref().map_or(Some(default + 1), |flag| flag.parse().ok());
        let index = number.filter(|number| (1..=columns).contains(number)).map(|number| number - 1);
        index.ok_or(InputError::whole(format!("an array's columns are numbered 1 to {columns}")))
    };
    let (first, second, usual) = match options.lat {
        Some(_) => (&options.lat, &options.lon, Metric::GreatCircle),
        None => (&options.x, &options.y, Metric::Euclidean),
    };
    let (x, y, metric) = (column(first, 0)?, column(second, 1)?, options.metric.unwrap_or(usual));
    let has_z = columns == 3 && metric.uses_z() && (options.z.is_some() || first.is_none());
    let z = has_z.then(|| column(&options.z, 2)).transpose()?;
    let instance = |(index, set): (usize, &[f64])| {
        let point = |row: &[f64]| Point { x: row[x], y: row[y], z: z.map_or(0.0, |z| row[z]) };
        let instance = match is_matrix {
            true => Instance::from_distances(rows, |from, to| set[from * rows + to]),
            false => Instance::from_points(set.chunks(columns).map(point).collect(), metric),
        };
        instance.map_err(|cause| InputError::whole(format!("set {}: {cause}", index + 1)))
    };
    let instances: Vec<Instance> =
        values.chunks(rows * columns).enumerate().map(instance).collect::<Result<_, _>>()?;
    let what = if is_matrix { "distances".to_owned() } else { format!("points in {metric}") };
    let trace = format!("{} of {what}", counted(instances.len(), "set"));
    Ok(Reading::guessed(Problem::sets(name, instances, &Ids::From(0)), trace))
}
