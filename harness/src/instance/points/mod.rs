//! Plain point files: a row for each city, as spreadsheets and scripts write them.
//! Where a guess could be wrong, the reader stops and names the flag that settles it.

mod columns;
mod fields;
mod layout;
mod numbers;

use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::Range;

use serde::Deserialize;
use tourgate_solver::{Instance, Point, Tour};

use super::{Ids, Problem, ReadOptions};
use crate::input::{InputError, push};
use crate::words::shown;
use fields::Row;
use layout::Layout;
pub(crate) use numbers::DecimalMark;
use numbers::Numbers;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum HashLine {
    Comment,
    Row,
}

/// The file as it was written, to give it back in visiting order.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    text: String,
    header: Option<Range<usize>>,
    cities: Vec<Range<usize>>,
}

impl Rows {
    /// Whether `text` opens with this file's header.
    pub(crate) fn share_header_with(&self, text: &str) -> bool {
        self.header.clone().is_some_and(|header| text.lines().next() == Some(&self.text[header]))
    }

    pub(crate) fn write(&self, output: &mut dyn Write, tour: &Tour) -> io::Result<()> {
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut rows =
            self.header.iter().chain(tour.order().iter().map(|&city| &self.cities[city as usize]));
        rows.try_for_each(|span| write!(output, "{}{line_end}", &self.text[span.clone()]))
    }
}

pub(crate) fn parse(
    text: String,
    name: &str,
    options: &ReadOptions,
) -> Result<Problem, InputError> {
    let layout = Layout::of(&text, options)?;
    let mut numbers = Numbers::new(options.decimal, layout.delimiter);
    let (mut points, mut cities, mut ids) = (Vec::new(), Vec::new(), Some(Vec::new()));
    let mut rows = fields::Reader::new(&text, layout.delimiter, layout.first_line, options.hash);
    let mut row = Row::default();
    while rows.read(&mut row)? {
        if row.is_comment {
            check_comment(&row, &layout, options)?;
            continue;
        }
        push(
            &mut points,
            point(&row, &layout, &mut numbers).map_err(|cause| InputError::at(row.line, cause))?,
        )?;
        push(&mut cities, row.span.clone())?;
        check_not_totals(&row, &points, text[row.span.end..].trim_start().is_empty())?;
        match (
            layout.columns.id.and_then(|column| row.fields.get(column)?.parse::<u32>().ok()),
            &mut ids,
        ) {
            (Some(id), Some(ids)) => push(ids, i64::from(id))?,
            _ => ids = None,
        }
    }
    numbers.finish()?;
    if let Some((line, count)) = layout.declared.filter(|&(_, count)| count != points.len()) {
        let cause = format!(
            "this declares {count} cities, but {} follow; if it is no count, pass --skip {line}",
            points.len()
        );
        return Err(InputError::at(line, cause));
    }
    let instance =
        Instance::from_points(points, layout.columns.metric).map_err(InputError::whole)?;
    let ids = ids
        .filter(|ids| ids.iter().collect::<HashSet<&i64>>().len() == ids.len())
        .map_or(Ids::From(1), Ids::new);
    let rows = Some(Rows { header: layout.header, text, cities });
    Ok(Problem { rows, ..Problem::new(name, instance, ids) })
}

fn point(row: &Row<'_>, layout: &Layout, numbers: &mut Numbers) -> Result<Point, String> {
    if !layout.widths.contains(&row.fields.len()) {
        let (found, expected) = (row.fields.len(), layout.widths.end());
        return Err(format!(
            "this row has {found} fields, and the table has {expected} columns; a field that holds the separator needs quotes"
        ));
    }
    let mut coordinates = [0.0; 3];
    for (coordinate, &column) in coordinates.iter_mut().zip(&layout.columns.coordinates) {
        let field = row.fields.get(column).filter(|field| !field.is_empty());
        let value = field
            .ok_or_else(|| "it is empty".to_owned())
            .and_then(|field| numbers.parse(field, row.line));
        *coordinate = value.map_err(|cause| format!("column {}: {cause}", column + 1))?;
    }
    let [x, y, z] = coordinates;
    let point = Point { x, y, z };
    point.check(layout.columns.metric).map(|()| point)
}

/// A spreadsheet's row of sums must not become a far-off city. `points` ends with this row's.
fn check_not_totals(row: &Row<'_>, points: &[Point], is_last: bool) -> Result<(), InputError> {
    let is_label = |field: &str| {
        ["total", "totals", "grand total", "sum"]
            .iter()
            .any(|word| field.eq_ignore_ascii_case(word))
    };
    let ([first, ..], [others @ .., last]) = (&row.fields[..], points) else { return Ok(()) };
    let is_sum = |of: fn(&Point) -> f64| {
        (others.iter().map(of).sum::<f64>() - of(last)).abs() <= 1e-4 * of(last).abs()
    };
    // Many stops can have such a name, and adding up at each would take quadratic time.
    if is_last
        && is_label(first)
        && others.len() > 1
        && is_sum(|point| point.x)
        && is_sum(|point| point.y)
    {
        return Err(InputError::at(
            row.line,
            "this row is the sum of those above, not a city; remove it",
        ));
    }
    Ok(())
}

/// A stop called "#12" must not vanish as a comment.
fn check_comment(row: &Row<'_>, layout: &Layout, options: &ReadOptions) -> Result<(), InputError> {
    let has_number =
        |&column: &usize| row.fields.get(column).is_some_and(|field| numbers::is_number(field));
    let first = row.fields.first().map_or("", |field| field);
    let is_name = first.starts_with('#') && first.len() > 1 && !first.starts_with("# ");
    if options.hash.is_none()
        && is_name
        && layout.widths.contains(&row.fields.len())
        && layout.columns.coordinates.iter().all(has_number)
    {
        let cause = format!(
            "{} may be a comment or a city's name; choose with --hash comment or --hash row",
            shown(first)
        );
        return Err(InputError::at(row.line, cause));
    }
    Ok(())
}
