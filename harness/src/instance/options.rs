use serde::{Deserialize, Deserializer, de};
use tourgate_solver::Metric;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum InputFormat {
    Tsplib,
    Judge,
    Points,
    Matrix,
    Pairs,
    /// One instance a line.
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum HashLine {
    Comment,
    Row,
}

/// How to read a file, where its content does not say. In a suite these are a file's `read` table.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ReadOptions {
    pub(crate) input_format: Option<InputFormat>,
    #[serde(deserialize_with = "parse_metric")]
    pub(crate) metric: Option<Metric>,
    /// Columns, by name or by number from 1.
    pub(crate) x: Option<String>,
    pub(crate) y: Option<String>,
    pub(crate) z: Option<String>,
    pub(crate) lat: Option<String>,
    pub(crate) lon: Option<String>,
    pub(crate) cost: Option<String>,
    /// A sheet, an array of an archive, or a key of JSON.
    pub(crate) part: Option<String>,
    pub(crate) skip: Option<usize>,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) hash: Option<HashLine>,
    pub(crate) open: bool,
    #[serde(deserialize_with = "number_or_text")]
    pub(crate) start: Option<String>,
    #[serde(deserialize_with = "number_or_text")]
    pub(crate) end: Option<String>,
    /// The user's own: a number, or the path of numbers or tours.
    #[serde(deserialize_with = "number_or_text")]
    pub(crate) optima: Option<String>,
}

impl ReadOptions {
    pub(crate) fn names_coordinates(&self) -> bool {
        self.x.is_some() || self.lat.is_some()
    }

    /// Columns are named as a set, so they come from one or the other.
    pub(crate) fn or(&self, other: &Self) -> Self {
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

pub(crate) fn number_or_text<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<String>, D::Error> {
    match toml::Value::deserialize(input)? {
        toml::Value::String(text) => Ok(Some(text)),
        number @ (toml::Value::Integer(_) | toml::Value::Float(_)) => Ok(Some(number.to_string())),
        _ => Err(de::Error::custom("expected a number or a string")),
    }
}
