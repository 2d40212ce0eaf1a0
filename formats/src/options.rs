use serde::{Deserialize, Deserializer, de};
use tourgate_solver::Metric;

/// The formats that content alone does not always tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InputFormat {
    /// Reinelt's TSPLIB.
    Tsplib,
    /// A count of sets, and for each a count of cities and their coordinates.
    Judge,
    /// A table with a row for each city.
    Points,
    /// A table with a row and a column for each city.
    Matrix,
    /// A table with a row for each pair of cities.
    Pairs,
    /// One instance a line, as learned solvers have them.
    Lines,
}

/// The mark before a number's fraction. The other mark may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    /// The decimal mark is a point, as in `1,234.5`.
    Point,
    /// The decimal mark is a comma, as in `1.234,5`.
    Comma,
}

/// What a table's line is if it starts with `#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HashLine {
    /// The line is skipped.
    Comment,
    /// The line is a row like any other.
    Row,
}

/// How to read a file, where its content does not say. A column is given by its name, or by its
/// number from 1.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format.
    pub input_format: Option<InputFormat>,
    /// The metric to measure in, in place of the file's own.
    #[serde(deserialize_with = "parse_metric")]
    pub metric: Option<Metric>,
    /// The column of x.
    pub x: Option<String>,
    /// The column of y.
    pub y: Option<String>,
    /// The column of z.
    pub z: Option<String>,
    /// The column of the latitude, in degrees.
    pub lat: Option<String>,
    /// The column of the longitude, in degrees.
    pub lon: Option<String>,
    /// The column of the cost, in a list of pairs.
    pub cost: Option<String>,
    /// The sheet, the array of an archive, or the key of JSON to read.
    pub part: Option<String>,
    /// How many lines to ignore at the top of a table.
    pub skip: Option<usize>,
    /// The decimal mark of a table's numbers.
    pub decimal: Option<DecimalMark>,
    /// What a table's line is if it starts with `#`.
    pub hash: Option<HashLine>,
    /// The distance that stands for no road, such as 0.
    pub no_road: Option<f64>,
    /// Whether the route does not return to its start.
    pub open: bool,
    /// The name or id of the route's first city.
    #[serde(deserialize_with = "number_or_text")]
    pub start: Option<String>,
    /// The name or id of its last city. It makes the route open.
    #[serde(deserialize_with = "number_or_text")]
    pub end: Option<String>,
    /// The optima that `tourgate` measures against: a number, or the path of numbers or tours.
    #[doc(hidden)]
    #[serde(deserialize_with = "number_or_text")]
    pub optima: Option<String>,
}

impl ReadOptions {
    pub(crate) fn names_coordinates(&self) -> bool {
        self.x.is_some() || self.lat.is_some()
    }

    /// Returns these options, with the `other` ones where these are not set. Columns are named as a
    /// set, so they all come from one or the other.
    pub fn or(&self, other: &Self) -> Self {
        let either =
            |of: fn(&Self) -> &Option<String>| of(self).as_ref().or(of(other).as_ref()).cloned();
        Self {
            input_format: self.input_format.or(other.input_format),
            metric: self.metric.or(other.metric),
            cost: either(|options| &options.cost),
            part: either(|options| &options.part),
            skip: self.skip.or(other.skip),
            decimal: self.decimal.or(other.decimal),
            hash: self.hash.or(other.hash),
            no_road: self.no_road.or(other.no_road),
            open: self.open || other.open,
            start: either(|options| &options.start),
            end: either(|options| &options.end),
            optima: either(|options| &options.optima),
            ..if self.names_coordinates() { self } else { other }.clone()
        }
    }
}

fn parse_metric<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Metric>, D::Error> {
    String::deserialize(input)?.parse().map(Some).map_err(de::Error::custom)
}

/// Deserializes a value that people write with or without quotes, such as a city's id.
pub fn number_or_text<'de, D: Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number or a string")]
    enum Value {
        Text(String),
        Whole(i64),
        Real(f64),
    }
    Ok(Some(match Value::deserialize(input)? {
        Value::Text(text) => text,
        Value::Whole(number) => number.to_string(),
        Value::Real(number) => format!("{number:?}"),
    }))
}
