//! Whether a table is a distance matrix, from its first rows: its diagonal or its slope gives it away.

use std::collections::HashSet;

use super::evidence::Evidence;
use super::fields::{Delimiter, Row};
use super::numbers::{is_number, no_road};
use super::sample::Sample;
use crate::options::{InputFormat, ReadOptions};

/// The most columns of labels before the distances, such as an id and a name, or a name and an
/// address.
const MOST_LABELS: usize = 2;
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
    /// How many columns at the left name the row's city.
    pub(super) labels: usize,
    pub(super) notes: Option<Notes>,
    pub(super) shape: Shape,
    /// The last row above, if it has several fields, and its line.
    pub(super) header: Option<(usize, Vec<String>)>,
    /// A count on a line of its own, and that line.
    pub(super) declared: Option<(usize, usize)>,
}

/// A column of text to the right of the distances.
#[derive(Clone, Copy)]
pub(super) struct Notes {
    column: usize,
    /// The rows have no labels at the left, so these are the labels.
    are_labels: bool,
}

impl Notes {
    fn detect(rows: &[&Row<'_>]) -> Option<Self> {
        let last_rows = rows.last_chunk::<3>()?;
        let column = last_rows[0].fields.len() - 1;
        let has_note = |row: &&Row<'_>| row.fields.len() == column + 1 && !is_cell(row.get(column));
        let are_labels = last_rows.iter().all(|row| is_cell(row.get(0)))
            && rows[0].get(column).is_empty()
            && !is_cell(rows[0].get(0));
        (column >= ROWS_TESTED && last_rows.iter().all(has_note))
            .then_some(Self { column, are_labels })
    }

    pub(super) fn clear_from(self, row: &mut Row<'_>) {
        let note = row.fields.drain(self.column.min(row.fields.len())..).next();
        while row.fields.pop_if(|field| field.is_empty()).is_some() {}
        row.width = row.width.min(self.column);
        if self.are_labels || row.fields.is_empty() {
            row.fields.insert(0, note.unwrap_or_default());
            row.width += 1;
        }
    }
}

impl MatrixLayout {
    pub(super) fn detect(
        text: &str,
        sample: &Sample<'_>,
        options: &ReadOptions,
    ) -> Option<(Evidence, Self)> {
        let delimiter = sample.delimiter;
        let rows = sample.data();
        let notes = Notes::detect(&rows);
        let mut rows: Vec<_> =
            rows.into_iter().take(MOST_ROWS_ABOVE + 1 + ROWS_TESTED).cloned().collect();
        for row in &mut rows {
            if let Some(notes) = &notes {
                notes.clear_from(row);
            }
        }
        let sample: Vec<_> = rows.iter().collect();
        let tested = |above: usize| &sample[above..sample.len().min(above + ROWS_TESTED)];
        let layout = |above: usize, labels: usize, shape: Shape| {
            let header = sample.get(..above)?.last().filter(|row| row.fields.len() > 1);
            let count = |row: &&Row<'_>| {
                let [only] = &row.fields[..] else { return None };
                Some((row.line, only.parse().ok()?))
            };
            Some(Self {
                delimiter,
                first_line: sample.get(above)?.line,
                labels,
                notes,
                shape,
                header: header.map(|row| {
                    (row.line, row.fields.iter().map(|field| field.to_string()).collect())
                }),
                declared: sample[..above].iter().rev().find_map(count),
            })
        };
        let most_above =
            sample.iter().take(MOST_ROWS_ABOVE).take_while(|row| may_stand_above(row)).count();
        let by_labels = || {
            let starts = 1..sample.len().min(most_above + 2);
            let (above, labels) = starts
                .flat_map(|above| (1..=MOST_LABELS).map(move |labels| (above, labels)))
                .find(|&(above, labels)| share_labels(sample[above - 1], tested(above), labels))?;
            let shape = shape_of(tested(above), labels).unwrap_or(Shape::Square);
            Some((Evidence::Labels, layout(above, labels, shape)?))
        };
        // A first row of `12` above `29 19` is no count, so the fewest rows above are tried first.
        let least_above = sample[..most_above]
            .iter()
            .rposition(|row| row.get(0).is_empty())
            .map_or(0, |place| place + 1);
        let by_shape = || {
            let starts = least_above..=most_above;
            let mut starts =
                starts.flat_map(|above| (0..=MOST_LABELS).map(move |labels| (above, labels)));
            starts.find_map(|(above, labels)| {
                let is_long = tested(above).len() == ROWS_TESTED;
                let evidence = if is_long { Evidence::Names } else { Evidence::Pattern };
                Some((evidence, layout(above, labels, shape_of(tested(above), labels)?)?))
            })
        };
        let below_ids = || {
            let ids = sample.get(most_above)?;
            let above = most_above + 1;
            let shape =
                if are_sorted_ids(ids, ROWS_TESTED) { shape_of(tested(above), 0) } else { None };
            let is_square = shape == Some(Shape::Square)
                && tested(above).iter().any(|row| row.width == ids.width);
            if !is_square {
                return None;
            }
            Some((Evidence::Pattern, layout(above, 0, Shape::Square)?))
        };
        let by_count = || {
            let layout = layout(1, 0, Shape::Stream)?;
            is_stream(text, layout.declared?.1).then_some((Evidence::Pattern, layout))
        };
        let by_flag = || {
            let is_labelled = sample.get(most_above).is_some_and(|row| !is_cell(row.get(0)));
            let layout =
                layout(most_above, usize::from(is_labelled || least_above > 0), Shape::Square)?;
            (options.input_format == Some(InputFormat::Matrix))
                .then_some((Evidence::Columns, layout))
        };
        by_labels().or_else(by_shape).or_else(below_ids).or_else(by_count).or_else(by_flag)
    }
}

/// Whether each of the `rows` begins with another name from the `header`.
fn share_labels(header: &Row<'_>, rows: &[&Row<'_>], labels: usize) -> bool {
    let is_a_key = |column: usize| {
        let keys: HashSet<&str> = rows.iter().map(|row| row.get(column)).collect();
        let is_listed =
            |key: &&str| !key.is_empty() && header.fields.iter().any(|name| name == key);
        keys.len() == rows.len() && keys.iter().all(is_listed)
    };
    // The first row and the first column of a symmetric matrix have the same numbers, too.
    let diagonal = || rows.iter().enumerate().map(|(index, row)| row.get(labels + index));
    let has_corner = !is_cell(header.get(0))
        || rows.iter().any(|row| !is_cell(row.get(0)))
        || rows.iter().all(|row| row.width == header.width + labels)
        || (header.get(0).is_empty()
            && (!diagonal().all(str::is_empty) || are_sorted_ids(header, 5)));
    // So has a list of pairs with several costs.
    let is_a_pair = labels > 1
        && header.fields.last().is_some_and(|last| is_number(last))
        && !is_cell(header.get(1))
        && rows.iter().any(|row| row.get(0) == header.get(0));
    rows.len() > 1
        && rows.iter().any(|row| row.width >= labels + rows.len())
        && has_cells(rows, labels)
        && has_corner
        && !is_a_pair
        && (0..labels).any(is_a_key)
}

/// Whether a row has at least `least` whole numbers, which rise as ids do and distances seldom.
fn are_sorted_ids(row: &Row<'_>, least: usize) -> bool {
    let ids = row
        .fields
        .iter()
        .skip_while(|field| field.is_empty())
        .map(|field| field.parse::<u64>().ok());
    let ids: Option<Vec<u64>> = ids.collect();
    ids.is_some_and(|ids| ids.len() >= least && ids.is_sorted_by(|a, b| a < b))
}

/// A second column of labels must show that it is one.
fn has_cells(rows: &[&Row<'_>], labels: usize) -> bool {
    rows.iter().all(|row| row.fields.iter().skip(labels).all(|field| is_cell(field)))
        && (labels < 2 || rows.iter().any(|row| !is_cell(row.get(1))))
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
    // Without its first row, a triangle is still a triangle.
    let is_damaged = is_number(row.get(0))
        && rest.iter().filter(|field| !is_cell(field)).count() == 1
        && rest.len() > 2;
    row.fields.len() == 1
        || (rest.iter().any(|field| !is_cell(field)) && !is_damaged)
        || counts_from(0)
        || counts_from(1)
}

fn shape_of(rows: &[&Row<'_>], labels: usize) -> Option<Shape> {
    if rows.len() < 3 || !has_cells(rows, labels) {
        return None;
    }
    let lengths: Vec<_> = rows.iter().map(|row| row.fields.len().saturating_sub(labels)).collect();
    let all_filled = |column: &dyn Fn(usize) -> usize| {
        let cells: Vec<_> =
            rows.iter().enumerate().map(|(index, row)| row.get(labels + column(index))).collect();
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
        || (labels > 0 && lengths.iter().eq(&[0, 1, 2, 3]));
    // A title above a lower triangle is no first city with a blank diagonal.
    let is_below_title = lengths[0] == 0
        && (1..rows.len()).all(|index| rows[index].get(labels + index - 1).parse() == Ok(0.0));
    if is_wide && all_filled(&|index| index) && !is_three_points(rows) && !is_below_title {
        Some(Shape::Square)
    } else if lengths.windows(2).all(|pair| pair[0] == pair[1] + 1) {
        Some(Shape::Shrinking { has_diagonal: all_filled(&|_| 0) })
    } else {
        lengths.iter().copied().eq(1..=rows.len()).then_some(Shape::Growing)
    }
}

/// `0 … / 1 … / 2 …` are ids, unless the three rows are symmetric.
fn is_three_points(rows: &[&Row<'_>]) -> bool {
    let has_ids = rows.len() == 3 && rows.iter().map(|row| row.get(0)).eq(["0", "1", "2"]);
    has_ids && rows[0].fields.len() == 3 && (rows[0].get(1), rows[0].get(2)) != ("1", "2")
}

fn is_stream(text: &str, cities: usize) -> bool {
    let entries = cities.saturating_mul(cities);
    cities > 3 && entries < text.len() && text.split_ascii_whitespace().count() == entries + 1
}
