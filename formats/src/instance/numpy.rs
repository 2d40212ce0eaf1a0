//! NumPy's `.npy`: points, a matrix, or a batch of either. Nothing is ever unpickled.

use tourgate_solver::{Instance, Metric, Point};

use super::table::points_are_degrees;
use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::InputError;
use crate::instance::reading::Reading;
use crate::options::{InputFormat, ReadOptions};
use crate::words::shown;

/// The longest header, which is NumPy's own limit.
const MAX_HEADER_BYTES: usize = 10_000;

pub(super) fn parse(
    bytes: &[u8],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let (shape, values) = read(bytes).map_err(InputError::whole)?;
    from_array(&shape, &values, name, options)
}

/// The header is a Python dictionary: `{'descr': '<f8', 'fortran_order': False, 'shape': (5, 2), }`.
struct Header<'a> {
    /// The byte order, the kind and the size of a value, such as `<f8`.
    value_type: &'a str,
    is_fortran_order: bool,
    shape: Vec<usize>,
}

impl<'a> Header<'a> {
    fn parse(text: &'a str) -> Result<Self, String> {
        let entry = |key: &str| {
            let rest = text.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
            rest.map(|(_, value)| value.trim_start()).ok_or(damaged(&format!("it has no {key}")))
        };
        let quoted = entry("descr")?.strip_prefix(['\'', '"']);
        let value_type = quoted.and_then(|rest| rest.split(['\'', '"']).next());
        let value_type = value_type.filter(|name| !name.contains('O')).ok_or(
            "this array holds objects or records, which are never unpickled; save plain numbers",
        )?;
        let tuple = entry("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let sides = tuple.ok_or(damaged("its shape is no tuple"))?.0.split(',').map(str::trim);
        // Python 2 wrote large numbers with an L.
        let sides = sides.filter(|side| !side.is_empty()).map(|side| side.trim_end_matches('L'));
        let shape = sides.map(str::parse).collect::<Result<_, _>>();
        let shape = shape.map_err(|_| damaged("its shape is too large, or no list of numbers"))?;
        let order = entry("fortran_order")?;
        if !order.starts_with("True") && !order.starts_with("False") {
            return Err(damaged("its order is neither True nor False"));
        }
        Ok(Self { value_type, is_fortran_order: order.starts_with("True"), shape })
    }
}

fn damaged(cause: &str) -> String {
    format!("not a whole NumPy array: {cause}")
}

/// The shape, and the values with the last index running fastest.
fn read(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f64>), String> {
    let (size, rest) = match *bytes.get(6..).unwrap_or_default() {
        [1, _, a, b, ref rest @ ..] => (usize::from(u16::from_le_bytes([a, b])), rest),
        [_, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => (usize::MAX, &[][..]),
    };
    let parts = if size <= MAX_HEADER_BYTES { rest.split_at_checked(size) } else { None };
    let (header, data) = parts.ok_or(damaged("its header is cut off"))?;
    let header = String::from_utf8_lossy(header);
    let Header { value_type, is_fortran_order, shape } = Header::parse(&header)?;
    let count = shape.iter().try_fold(1_usize, |count, &side| count.checked_mul(side));
    let count = count.ok_or(damaged("its shape is too large"))?;
    let is_big_endian = value_type.starts_with('>');
    macro_rules! values {
        ($type:ty) => {{
            let decode =
                if is_big_endian { <$type>::from_be_bytes } else { <$type>::from_le_bytes };
            let values = data.as_chunks().0.get(..count);
            values
                .map(|values| values.iter().map(|&bytes| decode(bytes) as f64).collect::<Vec<_>>())
        }};
    }
    let values = match value_type.trim_start_matches(['<', '>', '|', '=']) {
        "f8" => values!(f64),
        "f4" => values!(f32),
        "i8" => values!(i64),
        "i4" => values!(i32),
        "i2" => values!(i16),
        "u8" => values!(u64),
        "u4" => values!(u32),
        "u2" => values!(u16),
        "u1" => values!(u8),
        _ => return Err(format!("the type {} is not read; save it as float64", shown(value_type))),
    };
    let values = values.ok_or(damaged(&format!("it is too short for its shape {shape:?}")))?;
    if !is_fortran_order {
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

/// An array of tours as text, with a line for each.
pub(crate) fn tours_as_text(bytes: &[u8]) -> Result<String, InputError> {
    let (shape, values) = read(bytes).map_err(InputError::whole)?;
    let ([cities] | [_, cities]) = *shape else {
        return Err(InputError::whole(format!(
            "an array of shape {shape:?} holds no tours; they have the shape (sets, cities)"
        )));
    };
    if let Some(value) = values.iter().find(|value| value.fract() != 0.0) {
        return Err(InputError::whole(format!(
            "this array holds {value}, which is no city's number"
        )));
    }
    let line = |tour: &[f64]| tour.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n";
    Ok(values.chunks(cities.max(1)).map(line).collect())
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
    let x = column(first, 0)?;
    let y = column(second, 1)?;
    let metric = options.metric.unwrap_or(usual);
    let has_z = columns == 3 && metric.uses_z() && (options.z.is_some() || first.is_none());
    let z = has_z.then(|| column(&options.z, 2)).transpose()?;
    let instance = |(index, set): (usize, &[f64])| {
        let point = |row: &[f64]| Point { x: row[x], y: row[y], z: z.map_or(0.0, |z| row[z]) };
        let instance = if is_matrix {
            Instance::from_distances(rows, |from, to| set[from * rows + to])
        } else {
            Instance::from_points(set.chunks(columns).map(point).collect(), metric)
        };
        instance.map_err(|cause| InputError::whole(format!("set {}: {cause}", index + 1)))
    };
    let instances: Vec<Instance> =
        values.chunks(rows * columns).enumerate().map(instance).collect::<Result<_, _>>()?;
    let what = if is_matrix {
        format!("{rows} cities from a matrix")
    } else {
        format!("{rows} points in {metric}")
    };
    let trace =
        if instances.len() > 1 { format!("{} sets of {what}", instances.len()) } else { what };
    let degrees = instances[0]
        .plane()
        .and_then(|points| points_are_degrees(points, ["1", "2"], true, metric, options));
    let data_sets = DataSet::sets(name, instances, &Ids::From(0));
    Ok(Reading { doubts: degrees.into_iter().collect(), ..Reading::guessed(data_sets, trace) })
}
