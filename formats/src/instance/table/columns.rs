//! Which columns hold the coordinates, and so which metric applies.

use std::collections::BTreeSet;

use tourgate_solver::Metric;

use super::fields::Row;
use super::numbers::is_number;
use super::vocabulary::{self, ID, LATITUDE, LONGITUDE, NAME, X, Y, Z, matching};
use crate::options::ReadOptions;
use crate::words::shown;

const NAME_THEM: &str = "name the coordinates with --x and --y, or --lat and --lon";

pub(super) struct Columns {
    /// The two or three columns of coordinates, in the order of a point's fields.
    pub(super) coordinates: Vec<usize>,
    pub(super) id: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) metric: Metric,
    /// Whether only their content says that they are the coordinates.
    pub(super) are_guessed: bool,
}

enum Axes {
    Cartesian(Vec<usize>),
    Globe { latitude: usize, longitude: usize },
}

/// A header's names, without the mark of a comment.
pub(super) fn names<'a>(header: &'a Row<'_>) -> Vec<&'a str> {
    let mut names: Vec<&str> = header.fields.iter().map(|field| &**field).collect();
    if header.is_comment {
        names[0] = names[0].trim_start_matches(['#', '/', ' ']);
        names.drain(..usize::from(names[0].is_empty()));
    }
    names
}

/// The same, with an empty name for the column of row labels, which R and pandas print without one.
pub(super) fn names_above<'a>(header: &'a Row<'_>, data: &[&Row<'_>]) -> Vec<&'a str> {
    let mut names = names(header);
    let is_one_short =
        header.width == names.len() && data.iter().all(|row| row.fields.len() == names.len() + 1);
    let is_labelled = || {
        let is_named =
            !matching(&names[..1], NAME).is_empty() || !matching(&names[..1], ID).is_empty();
        !is_named && (counts_rows(data) || data.iter().all(|row| !is_number(row.get(0))))
    };
    if !names.is_empty() && is_one_short && is_labelled() {
        names.insert(0, "");
    }
    names
}

pub(super) fn are_named_in(row: &Row<'_>, options: &ReadOptions) -> bool {
    let names = names(row);
    let chosen = options
        .x
        .iter()
        .chain(&options.lat)
        .any(|chosen| chosen.parse::<usize>().is_err() && by_flag(&names, chosen).is_ok());
    names.len() > 1 && (chosen || vocabulary::name_coordinates(&names))
}

impl Columns {
    pub(super) fn find(
        names: &[&str],
        data: &[&Row<'_>],
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let id = only(matching(names, ID), names)
            .ok()
            .flatten()
            .or_else(|| counts_rows(data).then_some(0));
        let flagged = |flag: &String| by_flag(names, flag);
        let mut are_guessed = false;
        let axes = match (&options.x, &options.y, &options.lat, &options.lon) {
            (Some(x), Some(y), None, None) => Axes::Cartesian(
                [x, y].into_iter().chain(&options.z).map(flagged).collect::<Result<_, _>>()?,
            ),
            (None, None, Some(lat), Some(lon)) => {
                Axes::Globe { latitude: flagged(lat)?, longitude: flagged(lon)? }
            }
            (None, None, None, None) => match by_name(names, options.metric)? {
                Some(axes) => axes,
                None => {
                    are_guessed = true;
                    by_content(data, id, options.metric)?
                }
            },
            _ => return Err(NAME_THEM.to_owned()),
        };
        let on_globe =
            matches!(options.metric, Some(Metric::GreatCircle | Metric::Geo | Metric::Geom));
        let (coordinates, metric) = match (axes, options.metric) {
            (Axes::Globe { latitude, longitude }, Some(metric)) if !on_globe => {
                (vec![longitude, latitude], metric)
            }
            (Axes::Globe { latitude, longitude }, metric) => {
                (vec![latitude, longitude], metric.unwrap_or(Metric::GreatCircle))
            }
            (Axes::Cartesian(_), _) if on_globe => {
                return Err(
                    "nothing says which column is the latitude; name them with --lat and --lon"
                        .to_owned(),
                );
            }
            (Axes::Cartesian(columns), metric) => (columns, metric.unwrap_or(Metric::Euclidean)),
        };
        if coordinates.iter().collect::<BTreeSet<_>>().len() < coordinates.len() {
            return Err(format!("two coordinates are in one column; {NAME_THEM}"));
        }
        let is_text = |&column: &usize| {
            data[0].fields.get(column).is_some_and(|field| !field.is_empty() && !is_number(field))
        };
        let name = matching(names, NAME).into_iter().chain(0..data[0].fields.len()).find(is_text);
        Ok(Self {
            id: id.filter(|id| !coordinates.contains(id)),
            name,
            coordinates,
            metric,
            are_guessed,
        })
    }

    pub(super) fn as_flags(&self, names: &[&str]) -> [String; 2] {
        [0, 1].map(|axis| self.coordinates[axis]).map(|column| match names.get(column) {
            Some(name)
                if name.chars().all(char::is_alphabetic)
                    && by_flag(names, name) == Ok(column)
                    && !name.is_empty() =>
            {
                (*name).to_owned()
            }
            _ => (column + 1).to_string(),
        })
    }

    /// Says which columns are used, such as `x from "east", y from "north"`.
    pub(super) fn describe(&self, names: &[&str]) -> String {
        let on_globe = matches!(self.metric, Metric::GreatCircle | Metric::Geo | Metric::Geom);
        let axes = if on_globe { ["latitude", "longitude", ""] } else { ["x", "y", "z"] };
        let source = |(axis, &column): (&str, &usize)| match names
            .get(column)
            .filter(|name| !name.is_empty())
        {
            Some(name) => format!("{axis} from {}", shown(name)),
            None => format!("{axis} from column {}", column + 1),
        };
        axes.into_iter().zip(&self.coordinates).map(source).collect::<Vec<_>>().join(", ")
    }
}

pub(super) fn by_flag(names: &[&str], flag: &str) -> Result<usize, String> {
    let named = names.iter().position(|name| name.to_lowercase() == flag.to_lowercase());
    let numbered = flag.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    numbered.or(named).ok_or_else(|| match names {
        [] => format!(
            "there is no header to find {} in; give the column's number, from 1",
            shown(flag)
        ),
        _ => format!(
            "no column is called {}; the header has {}",
            shown(flag),
            listed(names, 0..names.len())
        ),
    })
}

fn by_name(names: &[&str], metric: Option<Metric>) -> Result<Option<Axes>, String> {
    let find = |words: &[&str]| only(matching(names, words), names);
    match (find(X)?.zip(find(Y)?), find(LATITUDE)?.zip(find(LONGITUDE)?)) {
        (Some(_), Some((latitude, _))) if !vocabulary::is_also_a_size(names[latitude]) => {
            Err(format!("there are both x, y and latitude, longitude columns; {NAME_THEM}"))
        }
        (Some((x, y)), _) => {
            let mut heights = matching(names, Z);
            heights.retain(|&z| vocabulary::is_z_beside(names[z], names[x]));
            let height = only(heights, names)?;
            let z = if metric.is_none_or(Metric::uses_z) { height } else { None };
            Ok(Some(Axes::Cartesian([x, y].into_iter().chain(z).collect())))
        }
        (None, Some((latitude, longitude))) => Ok(Some(Axes::Globe { latitude, longitude })),
        (None, None)
            if [X, Y, LATITUDE, LONGITUDE]
                .iter()
                .flat_map(|words| matching(names, words))
                .any(|column| !vocabulary::is_also_a_size(names[column])) =>
        {
            Err(format!("the header names only one coordinate; {NAME_THEM}"))
        }
        (None, None) => Ok(None),
    }
}

fn by_content(
    data: &[&Row<'_>],
    id: Option<usize>,
    metric: Option<Metric>,
) -> Result<Axes, String> {
    let is_numeric = |&column: &usize| {
        let numbers =
            data.iter().filter(|row| row.fields.get(column).is_some_and(|field| is_number(field)));
        2 * numbers.count() > data.len() || is_number(&data[0].fields[column])
    };
    let wanted =
        if matches!(metric, Some(Metric::Euc3d | Metric::Man3d | Metric::Max3d)) { 3 } else { 2 };
    let mut numeric: Vec<usize> = (0..data[0].fields.len()).filter(is_numeric).collect();
    if numeric.len() > wanted {
        numeric.retain(|&column| Some(column) != id);
    }
    if numeric.len() != wanted {
        return Err(format!(
            "{} columns could be coordinates; {NAME_THEM}, by name or by number from 1",
            numeric.len()
        ));
    }
    Ok(Axes::Cartesian(numeric))
}

/// Whether the first column counts the rows, from any number, or numbers them in another order.
pub(super) fn counts_rows(data: &[&Row<'_>]) -> bool {
    let ids: BTreeSet<usize> = data.iter().filter_map(|row| row.fields[0].parse().ok()).collect();
    ids.len() == data.len()
        && ids.first().zip(ids.last()).is_some_and(|(first, last)| last - first + 1 == ids.len())
}

fn only(columns: Vec<usize>, names: &[&str]) -> Result<Option<usize>, String> {
    match columns[..] {
        [] | [_] => Ok(columns.first().copied()),
        _ => Err(format!(
            "the columns {} could hold the same coordinate; {NAME_THEM}",
            listed(names, columns.into_iter())
        )),
    }
}

pub(super) fn listed(names: &[&str], columns: impl Iterator<Item = usize>) -> String {
    columns.take(12).map(|column| shown(names[column])).collect::<Vec<String>>().join(", ")
}
