//! A row and a column for each city.

use tourgate_solver::{Instance, MAX_MATRIX_CITIES};

use super::fields::{Reader, Row};
use super::matrix_layout::{MatrixLayout, Shape};
use super::numbers::{Numbers, no_road};
use crate::input::{InputError, push};
use crate::instance::{Ids, Problem, ReadOptions, Reading};
use crate::words::{counted, shown};

/// The cells of all rows, one row after another. An empty one is NaN.
#[derive(Default)]
struct Cells {
    values: Vec<f64>,
    rows: Vec<Span>,
    labels: Vec<String>,
}

struct Span {
    line: usize,
    start: usize,
    length: usize,
    /// With the empty cells at its end.
    width: usize,
}

impl Cells {
    fn read(text: &str, layout: &MatrixLayout, options: &ReadOptions) -> Result<Self, InputError> {
        let (mut cells, mut row, labels) =
            (Self::default(), Row::default(), usize::from(layout.is_labelled));
        let mut reader = Reader::new(text, layout.delimiter, layout.first_line, options.hash);
        let mut numbers = Numbers::new(options.decimal, layout.delimiter);
        while reader.read(&mut row)? {
            if row.is_comment || row.get(0) == "EOF" {
                continue;
            } else if layout.shape != Shape::Stream
                && cells.rows.len().max(row.fields.len() - 1) > MAX_MATRIX_CITIES
            {
                return Err(InputError::at(
                    row.line,
                    format!("the limit for a matrix is {MAX_MATRIX_CITIES} cities"),
                ));
            }
            let (line, start, length) = (row.line, cells.values.len(), row.fields.len() - labels);
            let width = if layout.delimiter == ' ' { length } else { row.width - labels };
            push(&mut cells.rows, Span { line, start, length, width })?;
            cells.labels.extend(layout.is_labelled.then(|| row.get(0).to_owned()));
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

/// A row and a column of the cells, from two cities.
type Place<'a> = &'a dyn Fn(usize, usize) -> (usize, usize);

pub(super) fn parse(
    text: &str,
    layout: &MatrixLayout,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let mut cells = Cells::read(text, layout, options)?;
    if let (Shape::Stream, Some((line, cities))) = (layout.shape, layout.declared) {
        let whole = cells.values.len() / cities;
        cells.rows = (0..whole)
            .map(|row| Span { line, start: row * cities, length: cities, width: cities })
            .collect();
    }
    let rows = cells.rows.len();
    if rows == 0 {
        return Err(InputError::whole("found no rows of distances"));
    }
    // The last row of an upper triangle may be wholly empty, and so not seen.
    let is_blank_last = |width: usize| width == rows + 1 && cells.get(rows - 1, 0).is_nan();
    let cities = match layout.shape {
        Shape::Shrinking { has_diagonal } => cells.rows[0].length + usize::from(!has_diagonal),
        Shape::Growing => rows + 1,
        _ => rows + usize::from(!layout.is_labelled && is_blank_last(cells.rows[0].length)),
    };
    let is_empty = |(row, column): (usize, usize)| {
        cells.get(row, column).is_nan() || cells.get(row, column) == 0.0
    };
    let half = || (0..cities).flat_map(|high| (0..high).map(move |low| (high, low)));
    let (place, form): (Place<'_>, &str) = match layout.shape {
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
            match half().all(is_empty) {
                true => (&|a, b| (a.min(b), a.max(b)), "the upper triangle of "),
                false => (&|a, b| (a, b), ""),
            }
        }
    };
    if let Some((line, count)) = layout.declared.filter(|declared| declared.1 != cities) {
        return Err(InputError::at(
            line,
            format!(
                "this declares {count} cities, but the matrix has {cities}; if it is no count, pass --skip {line}"
            ),
        ));
    }
    let minus_is_no_road = cells.get(0, 0) == -1.0;
    let distance = |from: usize, to: usize| {
        let (row, column) = place(from, to);
        Some(cells.get(row, column))
            .filter(|&value| !(value.is_nan() || (minus_is_no_road && value == -1.0)))
            .unwrap_or(f64::INFINITY)
    };
    let line = |from: usize, to: usize| cells.rows.get(place(from, to).0).map(|row| row.line);
    let instance = Instance::from_distances(cities, distance)
        .map_err(|error| super::matrix_error(&error, line))?;
    Ok(reading(name, instance, labels(&cells, layout, cities)?, &format!("{form}a matrix")))
}

/// Those of the rows or of the columns, which must agree.
fn labels(cells: &Cells, layout: &MatrixLayout, cities: usize) -> Result<Vec<String>, InputError> {
    let header =
        layout.header.as_ref().filter(|(_, names)| (cities..=cities + 1).contains(&names.len()));
    let Some((line, names)) = header.map(|(line, names)| (*line, &names[names.len() - cities..]))
    else {
        return match &layout.header {
            Some((line, names))
                if layout.is_labelled && layout.delimiter != ' ' && names.len() > cities + 1 =>
            {
                Err(InputError::at(
                    *line,
                    format!("this names {} cities, but {cities} rows follow", names.len() - 1),
                ))
            }
            _ => Ok(if cells.labels.len() == cities { cells.labels.clone() } else { Vec::new() }),
        };
    };
    let is_misplaced = |(row, column): &(&String, &String)| row != column && names.contains(row);
    match cells
        .labels
        .iter()
        .zip(names)
        .find(is_misplaced)
        .filter(|_| layout.shape == Shape::Square)
    {
        Some((row, column)) => Err(InputError::at(
            line,
            format!(
                "the columns are in another order than the rows: {} stands for {}",
                shown(column),
                shown(row)
            ),
        )),
        None => {
            Ok(if cells.labels.len() == cities { cells.labels.clone() } else { names.to_vec() })
        }
    }
}

/// `labels` become ids if they are distinct whole numbers, and names otherwise.
pub(super) fn reading(name: &str, instance: Instance, labels: Vec<String>, form: &str) -> Reading {
    let cities = instance.cities();
    let pairs =
        || (0..cities).flat_map(|a| (0..cities).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let missing = pairs().filter(|&(a, b)| !instance.has_road(a, b)).count();
    let zeros = pairs().filter(|&(a, b)| instance.distance(a, b).units() == 0).count();
    let direction = if instance.is_symmetric() { "the same both ways" } else { "one-way" };
    let roads = if missing > 0 {
        format!(", with no road for {missing} of the {} ways", pairs().count())
    } else {
        String::new()
    };
    let ids: Option<Vec<i64>> =
        labels.iter().map(|label| label.parse::<u32>().ok().map(i64::from)).collect();
    let problem =
        match ids.filter(|ids| std::collections::HashSet::<&i64>::from_iter(ids).len() == cities) {
            Some(ids) => Problem::new(name, instance, Ids::new(ids)),
            None => Problem::new(name, instance, Ids::From(1)).with_rows(None, labels),
        };
    let doubt = (zeros >= cities).then(|| {
        InputError::whole(format!(
            "{zeros} distances between different cities are 0; if that means no road, write inf"
        ))
    });
    Reading {
        doubts: Vec::from_iter(doubt),
        ..Reading::guessed(vec![problem], format!("{form} of distances, {direction}{roads}"))
    }
}
