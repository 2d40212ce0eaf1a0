//! A row and a column for each city.

use std::collections::{HashMap, HashSet};

use tourgate_solver::{Instance, MAX_MATRIX_CITIES};

use super::fields::{Reader, Row};
use super::matrix_layout::{MatrixLayout, Shape};
use super::numbers::{Numbers, no_road};
use super::refusal::{Refusal, matrix_error};
use super::vocabulary;
use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::{InputError, push};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::counted;

/// The cells of all rows, one row after another. An empty one is NaN.
#[derive(Default)]
struct Cells {
    values: Vec<f64>,
    rows: Vec<Span>,
    /// Each column of labels.
    labels: Vec<Vec<String>>,
    /// The column of each city, if the columns are in another order than the rows.
    columns: Option<Vec<usize>>,
}

struct Span {
    line: usize,
    start: usize,
    length: usize,
    /// The number of cells in a row, with the empty ones at its end.
    width: usize,
}

impl Cells {
    fn read(text: &str, layout: &MatrixLayout, options: &ReadOptions) -> Result<Self, InputError> {
        let mut cells = Self::default();
        let mut row = Row::default();
        let labels = layout.labels;
        let mut reader = Reader::new(text, layout.delimiter, layout.first_line, options.hash);
        let mut numbers = Numbers::new(options.decimal, layout.delimiter);
        while reader.read(&mut row)? {
            if let Some(notes) = &layout.notes {
                notes.clear_from(&mut row);
            }
            if row.is_comment || row.get(0) == "EOF" {
                continue;
            } else if vocabulary::is_total(row.get(0)) {
                return Err(InputError::at(
                    row.line,
                    "this row holds totals, and is no city; remove it",
                ));
            } else if layout.shape != Shape::Stream
                && cells.rows.len().max(row.fields.len().saturating_sub(labels)) > MAX_MATRIX_CITIES
            {
                return Err(InputError::at(
                    row.line,
                    format!("the limit for a matrix is {MAX_MATRIX_CITIES} cities"),
                ));
            }
            let line = row.line;
            let start = cells.values.len();
            let length = row.fields.len().saturating_sub(labels);
            let width =
                if layout.delimiter == ' ' { length } else { row.width.saturating_sub(labels) };
            push(&mut cells.rows, Span { line, start, length, width })?;
            cells.labels.resize(labels, Vec::new());
            for (column, labels) in cells.labels.iter_mut().enumerate() {
                labels.push(row.get(column).to_owned());
            }
            for (column, field) in (1..).zip(&row.fields).skip(labels) {
                let value = match no_road(field) {
                    true if field.is_empty() || field.contains(['-', '–', '—']) => Ok(f64::NAN),
                    true => Ok(f64::INFINITY),
                    false => numbers.parse(field, line),
                };
                push(
                    &mut cells.values,
                    value.map_err(|cause| {
                        InputError::at(line, format!("column {column}: {cause}"))
                    })?,
                )?;
            }
        }
        numbers.finish().map(|()| cells)
    }

    fn get(&self, row: usize, column: usize) -> f64 {
        let column = self.columns.as_ref().map_or(column, |columns| columns[column]);
        self.rows
            .get(row)
            .filter(|span| column < span.length)
            .map_or(f64::NAN, |span| self.values[span.start + column])
    }

    fn check_rows(
        &self,
        cities: usize,
        fits: impl Fn(usize, &Span) -> bool,
    ) -> Result<(), InputError> {
        let misfit = self.rows.iter().enumerate().find(|(index, row)| !fits(*index, row));
        misfit.map_or(Ok(()), |(_, row)| {
            let cause = format!(
                "this row has {}, which does not fit a matrix of {}",
                counted(row.length, "distance"),
                counted(cities, "row")
            );
            Err(InputError::at(row.line, cause))
        })
    }
}

/// Gives the row and the column that hold the distance between two cities.
type CellOf<'a> = &'a dyn Fn(usize, usize) -> (usize, usize);

pub(super) fn parse(
    text: &str,
    layout: &MatrixLayout,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, Refusal> {
    let mut cells = Cells::read(text, layout, options)?;
    if let (Shape::Stream, Some((line, cities))) = (layout.shape, layout.declared) {
        let whole = cells.values.len() / cities;
        cells.rows = (0..whole)
            .map(|row| Span { line, start: row * cities, length: cities, width: cities })
            .collect();
    }
    let rows = cells.rows.len();
    if rows == 0 {
        return Err(InputError::whole("found no rows of distances").into());
    } else if let Some(row) = cells.rows[..rows - 1].iter().skip(1).find(|row| row.length == 0) {
        // Only a triangle's first or last row may be empty.
        return Err(InputError::at(
            row.line,
            "this row has no distances; if it is a title, remove it",
        )
        .into());
    }
    // The last row of an upper triangle may be wholly empty, and so not seen.
    let is_blank_last = |width: usize| width == rows + 1 && cells.get(rows - 1, 0).is_nan();
    let cities = match layout.shape {
        Shape::Shrinking { has_diagonal } => cells.rows[0].length + usize::from(!has_diagonal),
        Shape::Growing => rows + 1,
        _ => rows + usize::from(layout.labels == 0 && is_blank_last(cells.rows[0].length)),
    };
    let labels = match_labels(&mut cells, layout, cities)?;
    let is_empty = |(row, column): (usize, usize)| {
        cells.get(row, column).is_nan() || cells.get(row, column) == 0.0
    };
    let half = || (0..cities).flat_map(|high| (0..high).map(move |low| (high, low)));
    let (place, form): (CellOf<'_>, &str) = match layout.shape {
        Shape::Shrinking { has_diagonal } => {
            let first = cells.rows[0].length;
            cells.check_rows(cities, |index, row| {
                row.length + index == first && (index + 1 < rows || row.length <= 1)
            })?;
            let shift = usize::from(!has_diagonal);
            (&move |a, b| (a.min(b), a.abs_diff(b) - shift), "the upper triangle of ")
        }
        Shape::Growing => {
            cells.check_rows(cities, |index, row| row.length == index + 1)?;
            (&|a, b| (a.max(b) - 1, a.min(b)), "the lower triangle of ")
        }
        _ if half().all(|(high, low)| is_empty((low, high))) => {
            cells.check_rows(cities, |index, row| row.width >= index && row.length <= cities)?;
            (&|a, b| (a.max(b), a.min(b)), "the lower triangle of ")
        }
        _ => {
            cells.check_rows(cities, |index, row| {
                row.length <= cities && row.width + usize::from(index + 1 == cities) >= cities
            })?;
            if half().all(is_empty) {
                (&|a, b| (a.min(b), a.max(b)), "the upper triangle of ")
            } else {
                (&|a, b| (a, b), "")
            }
        }
    };
    if let Some((line, count)) = layout.declared.filter(|declared| declared.1 != cities) {
        let cause = format!("this declares {count} cities, but the matrix has {cities}");
        return Err(Refusal::unless_it_is("no count", InputError::at(line, cause)));
    }
    let minus_is_no_road = cells.get(0, 0) == -1.0;
    let distance = |from: usize, to: usize| {
        let (row, column) = place(from, to);
        Some(cells.get(row, column))
            .filter(|&value| !(value.is_nan() || (minus_is_no_road && value == -1.0)))
            .unwrap_or(f64::INFINITY)
    };
    let line = |from: usize, to: usize| cells.rows.get(place(from, to).0).map(|row| row.line);
    let instance =
        Instance::from_distances(cities, distance).map_err(|error| matrix_error(&error, line))?;
    Ok(reading(name, instance, labels, &format!("{form}a matrix")))
}

/// The cities' labels. If the header has the same ones as the rows, they say which column is whose.
fn match_labels(
    cells: &mut Cells,
    layout: &MatrixLayout,
    cities: usize,
) -> Result<Vec<String>, InputError> {
    let own = cells
        .labels
        .first()
        .filter(|labels| labels.len() == cities && labels.iter().any(|label| !label.is_empty()))
        .cloned();
    let Some((line, names)) = &layout.header else { return Ok(own.unwrap_or_default()) };
    let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let matched = cells.labels.iter().filter(|labels| labels.len() == cities).find_map(|labels| {
        let found: Vec<usize> =
            labels.iter().map(|label| places.get(label).copied()).collect::<Option<_>>()?;
        let first = *found.iter().min()?;
        let last = *found.iter().max()?;
        let is_each_once =
            last - first + 1 == cities && found.iter().collect::<HashSet<_>>().len() == cities;
        is_each_once.then(|| {
            (
                labels.clone(),
                found.iter().map(|place| place - first).collect::<Vec<_>>(),
                names.len() - last - 1,
            )
        })
    });
    let refuse = |cause: String| Err(InputError::at(*line, cause));
    let too_many =
        |named: usize| refuse(format!("this names {named} cities, but {cities} rows follow"));
    let Some((labels, columns, further_names)) = matched else {
        let named = names.len().saturating_sub(layout.labels);
        let is_misplaced = |(city, label): (usize, &String)| {
            places.get(label).is_some_and(|&place| {
                place + cities != names.len() + city
                    && names[names.len() - cities..][city] != *label
            })
        };
        return match own {
            Some(_) if layout.delimiter != ' ' && named > cities => too_many(named),
            Some(own)
                if names.len() >= cities
                    && layout.shape == Shape::Square
                    && own.iter().enumerate().any(is_misplaced) =>
            {
                refuse("the columns have other labels than the rows, in another order".to_owned())
            }
            Some(own) => Ok(own),
            None if (cities..=cities + 1).contains(&names.len()) => {
                Ok(names[names.len() - cities..].to_vec())
            }
            None => Ok(Vec::new()),
        };
    };
    // A further column may be empty. But so is the last one of a triangle that has lost its last row.
    let is_triangle = cells.rows[0].length < cities;
    if further_names > 0 && (is_triangle || cells.rows[0].length > cities) {
        return too_many(cities + further_names);
    } else if !columns.is_sorted() {
        if layout.shape != Shape::Square {
            return refuse(
                "the columns of this triangle are in another order than its rows".to_owned(),
            );
        }
        cells.columns = Some(columns);
    }
    Ok(labels)
}

/// `labels` become ids if they are distinct whole numbers, and names otherwise.
pub(crate) fn reading(name: &str, instance: Instance, labels: Vec<String>, form: &str) -> Reading {
    let cities = instance.cities();
    let pairs =
        || (0..cities).flat_map(|a| (0..cities).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let missing = pairs().filter(|&(a, b)| !instance.has_road(a, b)).count();
    let is_zero = |a: usize, b: usize| instance.distance(a, b).units() == 0;
    // A city at 0 from all others is the usual way to ask for an open route.
    let is_dummy: Vec<_> = (0..cities)
        .map(|a| (0..cities).all(|b| is_zero(a, b)) || (0..cities).all(|b| is_zero(b, a)))
        .collect();
    let has_one_dummy = is_dummy.iter().filter(|&&is_dummy| is_dummy).count() == 1;
    let is_explained = |a: usize, b: usize| has_one_dummy && (is_dummy[a] || is_dummy[b]);
    let zeros = pairs().filter(|&(a, b)| is_zero(a, b) && !is_explained(a, b)).count();
    let direction = if instance.is_symmetric() { "the same both ways" } else { "one-way" };
    let roads = if missing > 0 {
        format!(", with no road for {missing} of the {} ways", pairs().count())
    } else {
        String::new()
    };
    let ids: Option<Vec<i64>> =
        labels.iter().map(|label| label.parse::<u32>().ok().map(i64::from)).collect();
    let data_set = match ids.filter(|ids| ids.iter().collect::<HashSet<_>>().len() == cities) {
        Some(ids) => DataSet::new(name, instance, Ids::new(ids)),
        None => DataSet::new(name, instance, Ids::From(1)).with_rows(None, labels),
    };
    let doubt = (zeros >= cities).then(|| {
        InputError::whole(format!(
            "{zeros} distances between different cities are 0; if that means no road, give --no-road 0"
        ))
    });
    Reading {
        doubts: doubt.into_iter().collect(),
        ..Reading::guessed(
            vec![data_set],
            format!("{cities} cities from {form}, {direction}{roads}"),
        )
    }
}
