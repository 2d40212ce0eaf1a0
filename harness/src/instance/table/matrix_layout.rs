//! Whether a table is a distance matrix, from its first rows: its diagonal or its slope gives it away.

use super::columns;
use super::fields::{self, Delimiter, Row};
use super::numbers::{is_number, no_road};
use crate::instance::{InputFormat, ReadOptions};

const MOST_ROWS_ABOVE: usize = 5;
const ROWS_TESTED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Each distance is in its own row and column. Half of them may be left out.
    Square,
    /// Each row is one shorter than the last, and begins at the diagonal or just after it.
    Shrinking { has_diagonal: bool },
    /// Each row is one longer than the last, and the first city has none.
    Growing,
    /// A count, and then all distances, with lines broken anywhere.
    Stream,
}

pub(super) struct MatrixLayout {
    pub(super) delimiter: Delimiter,
    pub(super) first_line: usize,
    /// Whether each row begins with its city's name or id.
    pub(super) is_labelled: bool,
    pub(super) shape: Shape,
    /// The last row above, if it has several fields, and its line.
    pub(super) header: Option<(usize, Vec<String>)>,
    /// A count on a line of its own, and that line.
    pub(super) declared: Option<(usize, usize)>,
}

impl MatrixLayout {
    pub(super) fn detect(text: &str, options: &ReadOptions) -> Option<Self> {
        let is_forced = options.input_format == Some(InputFormat::Matrix);
        let (delimiter, sample) =
            fields::most_numeric(text, options, MOST_ROWS_ABOVE + ROWS_TESTED);
        let most_above =
            sample.iter().take(MOST_ROWS_ABOVE).take_while(|row| may_stand_above(row)).count();
        if !is_forced
            && sample[..most_above]
                .iter()
                .any(|row| columns::are_named_in(row, options) && row.fields.len() < 4)
        {
            return None;
        }
        let layout = |above: usize, is_labelled: bool, shape: Shape| {
            let header = sample.get(..above)?.last().filter(|row| row.fields.len() > 1);
            let count = |row: &Row<'_>| {
                Some((row.line, row.get(0).parse().ok().filter(|_| row.fields.len() == 1)?))
            };
            Some(Self {
                delimiter,
                first_line: sample.get(above)?.line,
                is_labelled,
                shape,
                header: header.map(|row| {
                    (row.line, row.fields.iter().map(|field| field.to_string()).collect())
                }),
                declared: sample[..above].iter().rev().find_map(count),
            })
        };
        // A first row of `12` above `29 19` is no count, so the fewest rows above are tried first.
        let least_above = sample[..most_above]
            .iter()
            .rposition(|row| row.get(0).is_empty())
            .map_or(0, |place| place + 1);
        let starts = (least_above..=most_above).flat_map(|above| [(above, false), (above, true)]);
        let mut shaped = starts.filter_map(|(above, is_labelled)| {
            let rows = &sample[above..sample.len().min(above + ROWS_TESTED)];
            layout(above, is_labelled, shape_of(rows, usize::from(is_labelled))?)
        });
        let streamed = || {
            layout(1, false, Shape::Stream)
                .filter(|layout| layout.declared.is_some_and(|(_, count)| is_stream(text, count)))
        };
        let forced = || {
            let is_labelled = sample.get(most_above).is_some_and(|row| !is_cell(row.get(0)));
            layout(most_above, is_labelled || least_above > 0, Shape::Square).filter(|_| is_forced)
        };
        shaped.next().or_else(streamed).or_else(forced)
    }
}

fn is_cell(field: &str) -> bool {
    is_number(field) || no_road(field)
}

/// A title, a count, names, or the numbers of the columns.
fn may_stand_above(row: &Row<'_>) -> bool {
    let rest = &row.fields[usize::from(!is_number(row.get(0)))..];
    let counts_from = |first: usize| {
        rest.len() > 2 && (first..).zip(rest).all(|(id, field)| field.parse() == Ok(id))
    };
    row.fields.len() == 1
        || rest.iter().any(|field| !is_cell(field))
        || counts_from(0)
        || counts_from(1)
}

fn shape_of(rows: &[Row<'_>], labels: usize) -> Option<Shape> {
    if rows.len() < 3
        || !rows.iter().all(|row| row.fields.iter().skip(labels).all(|field| is_cell(field)))
    {
        return None;
    }
    let lengths = Vec::from_iter(rows.iter().map(|row| row.fields.len() - labels));
    let all_filled = |column: &dyn Fn(usize) -> usize| {
        let cells = Vec::from_iter(
            rows.iter().enumerate().map(|(index, row)| row.get(labels + column(index))),
        );
        let value = |cell: &str| cell.replace(',', ".").parse::<f64>().ok();
        let others = rows
            .iter()
            .flat_map(|row| row.fields.iter().skip(labels))
            .filter_map(|field| value(field));
        match value(cells[0]).filter(|first| first.is_finite()) {
            // A large filler keeps a city from following itself.
            Some(filler) => {
                cells.iter().all(|cell| value(cell) == Some(filler))
                    && (filler == 0.0
                        || filler == -1.0
                        || (filler >= 99.0 && others.fold(0.0, f64::max) == filler))
            }
            None => cells.iter().all(|cell| no_road(cell)),
        }
    };
    let is_wide = lengths.iter().any(|&length| length >= rows.len())
        || (labels == 1 && lengths.iter().eq(&[0, 1, 2, 3]));
    if is_wide && all_filled(&|index| index) && !is_three_points(rows) {
        Some(Shape::Square)
    } else if lengths.windows(2).all(|pair| pair[0] == pair[1] + 1) {
        Some(Shape::Shrinking { has_diagonal: all_filled(&|_| 0) })
    } else {
        lengths.iter().copied().eq(1..=rows.len()).then_some(Shape::Growing)
    }
}

/// `0 … / 1 … / 2 …` are ids, unless the three rows are symmetric.
fn is_three_points(rows: &[Row<'_>]) -> bool {
    let has_ids = rows.len() == 3 && rows.iter().map(|row| row.get(0)).eq(["0", "1", "2"]);
    has_ids && rows[0].fields.len() == 3 && (rows[0].get(1), rows[0].get(2)) != ("1", "2")
}

fn is_stream(text: &str, cities: usize) -> bool {
    let entries = cities.saturating_mul(cities);
    cities > 3 && entries < text.len() && text.split_ascii_whitespace().count() == entries + 1
}
