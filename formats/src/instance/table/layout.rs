//! The shape of a point file, from its first rows: the separator, the header, where cities begin.

use std::ops::{Range, RangeInclusive};

use super::columns::{self, Columns};
use super::fields::{Delimiter, Row};
use super::numbers::is_number;
use super::refusal::Refusal;
use super::sample::Sample;
use crate::input::InputError;
use crate::options::ReadOptions;
use crate::words::shown;

pub(super) struct Layout {
    pub(super) delimiter: Delimiter,
    pub(super) header: Option<Range<usize>>,
    /// A count of the cities on a line of its own, and that line.
    pub(super) declared: Option<(usize, usize)>,
    /// The line after the title and the header.
    pub(super) first_line: usize,
    /// How many fields a row may have.
    pub(super) widths: RangeInclusive<usize>,
    pub(super) columns: Columns,
    /// The column that holds both coordinates, if one does.
    pub(super) split: Option<usize>,
    /// Which columns are read, in words.
    pub(super) sources: String,
    /// The first two of them, as a flag would name them.
    pub(super) flags: [String; 2],
    pub(super) title_rows: usize,
}

impl Layout {
    pub(super) fn detect(
        text: &str,
        sample: &Sample<'_>,
        options: &ReadOptions,
    ) -> Result<Self, Refusal> {
        let plain = Self::with(text, sample, options);
        let is_settled = plain.as_ref().is_ok_and(|layout| {
            let holds_numbers =
                |&column: &usize| sample.rows.iter().any(|row| is_number(row.get(column)));
            !layout.columns.are_guessed && layout.columns.coordinates.iter().all(holds_numbers)
        });
        match sample.with_positions_split(text, options) {
            Some(split) if !is_settled => Self::with(text, &split, options),
            _ => plain,
        }
    }

    fn with(text: &str, sample: &Sample<'_>, options: &ReadOptions) -> Result<Self, Refusal> {
        let top = options.skip.unwrap_or(0).saturating_add(1);
        let Sample { delimiter, rows: ref sample, split, ref failure } = *sample;
        let no_cities = || failure.clone().unwrap_or_else(no_cities);
        let first_city = sample.iter().position(is_city).ok_or_else(no_cities)?;
        let named = named_header(sample, first_city, options);
        let start = named.map_or(first_city, |index| index + 1);
        let (above, below) = sample.split_at(start);
        let data: Vec<&Row<'_>> = below.iter().filter(|row| !row.is_comment).collect();
        let first = *data.first().ok_or_else(no_cities)?;
        let last_above = above.iter().rfind(|row| !row.is_comment);
        let is_unnamed_header = |row: &&Row<'_>| row.fields.len() >= first.fields.len();
        let header = named.map(|index| &sample[index]).or(last_above.filter(is_unnamed_header));

        refuse_other_kinds(&data)?;
        let names = header.map(|header| columns::names_above(header, &data)).unwrap_or_default();
        let columns = Columns::find(&names, &data, options)
            .map_err(|cause| InputError::at(header.unwrap_or(first).line, cause))?;
        if named.is_none() {
            refuse_damaged_city(above, first, &columns)
                .map_err(|fault| Refusal::unless_it_is("a heading", fault))?;
        }
        let count = |row: &Row<'_>| {
            let [only] = &row.fields[..] else { return None };
            Some((row.line, only.parse().ok()?))
        };
        // Without a header to say that a field is optional, a short row may have lost any of them.
        let widest = if names.is_empty() {
            data.iter().map(|row| row.fields.len()).max()
        } else {
            // A header may end with a column that has no name.
            Some(names.len().max(header.map_or(0, |header| header.width)))
        };
        let all_numbers = first.fields.iter().all(|field| is_number(field));
        let widths = match (delimiter == ' ' || (names.is_empty() && all_numbers), names.is_empty())
        {
            (true, true) => first.fields.len()..=first.fields.len(),
            (true, false) => names.len()..=names.len(),
            (false, _) => 1..=widest.unwrap_or(0),
        };
        Ok(Self {
            delimiter,
            header: header.map(|row| row.span.clone()),
            declared: last_above.and_then(count),
            first_line: above
                .iter()
                .rfind(|row| !row.is_comment || Some(row.line) == header.map(|header| header.line))
                .map_or(top, |row| row.line + 1 + text[row.span.clone()].matches('\n').count()),
            widths,
            split,
            flags: columns.as_flags(&names),
            sources: columns.describe(&names),
            title_rows: above
                .iter()
                .filter(|row| {
                    !row.is_comment
                        && count(row).is_none()
                        && Some(row.line) != header.map(|row| row.line)
                })
                .count(),
            columns,
        })
    }
}

/// Some files begin each line with a keyword, and list points under one and roads under another.
fn refuse_other_kinds(data: &[&Row<'_>]) -> Result<(), InputError> {
    const OF_EDGES: [&str; 9] =
        ["e", "a", "edge", "arc", "road", "link", "dist", "distance", "connection"];
    let is_an_edge = |row: &&&Row<'_>| OF_EDGES.contains(&&*row.get(0).to_lowercase());
    let mut edges = data.iter().filter(is_an_edge);
    // One such line may be a city that has that name.
    match (data.iter().find(|row| !is_an_edge(row)), edges.next(), edges.next()) {
        (Some(point), Some(edge), Some(next))
            if edge.get(0) == next.get(0)
                && data.iter().filter(|row| row.get(0) == edge.get(0)).count() > 2
                && data.iter().skip_while(|row| !is_an_edge(row)).all(|row| is_an_edge(&row)) =>
        {
            Err(InputError::at(
                edge.line,
                format!(
                    "lines of two kinds are mixed here, such as {} and {}; save the points or the distances as a table of their own",
                    shown(point.get(0)),
                    shown(edge.get(0))
                ),
            ))
        }
        _ => Ok(()),
    }
}

fn numbers_in(row: &Row<'_>) -> usize {
    row.fields.iter().filter(|field| is_number(field)).count()
}

fn is_city(row: &Row<'_>) -> bool {
    // What pandas writes above columns that have no names.
    let is_numbered_header = row.fields[0].is_empty()
        && (0..).zip(&row.fields[1..]).all(|(index, field)| field.parse() == Ok(index));
    !row.is_comment && numbers_in(row) >= 2 && !is_numbered_header
}

pub(super) fn is_header(row: &Row<'_>, options: &ReadOptions) -> bool {
    numbers_in(row) == 0 && columns::are_named_in(row, options)
}

/// The row that names the coordinates' columns.
fn named_header(sample: &[Row<'_>], first_city: usize, options: &ReadOptions) -> Option<usize> {
    let width = sample[first_city].fields.len();
    let is_header = |row: &Row<'_>| columns::are_named_in(row, options) && !is_city(row);
    let plain = |&index: &usize| is_header(&sample[index]) && !sample[index].is_comment;
    // NumPy writes the header as a comment, with a name for each column.
    let commented =
        |&index: &usize| is_header(&sample[index]) && columns::names(&sample[index]).len() == width;
    // A title with numbers in it looks like a city, but has another width than the header below.
    let below_title = Some(first_city + 1).filter(|&index| {
        index < sample.len() && plain(&index) && sample[index].fields.len() != width
    });
    (0..first_city).rfind(plain).or_else(|| (0..first_city).rfind(commented)).or(below_title)
}

/// A first city with a typing error looks much like a header.
fn refuse_damaged_city(
    above: &[Row<'_>],
    first: &Row<'_>,
    columns: &Columns,
) -> Result<(), InputError> {
    let looks_numeric = |field: &str| {
        field.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit())
    };
    let is_damaged = |row: &&Row<'_>| {
        let has_coordinate = columns
            .coordinates
            .iter()
            .any(|&column| row.fields.get(column).is_some_and(|field| looks_numeric(field)));
        let is_count = row.fields.len() == 1 && row.fields[0].parse::<usize>().is_ok();
        !row.is_comment
            && has_coordinate
            && numbers_in(row) < 2
            && !is_count
            && row.fields.len() <= first.fields.len()
    };
    // A name with empty cells where the others have coordinates.
    let is_blank = |row: &&Row<'_>| {
        row.width >= first.fields.len()
            && columns.name.is_some_and(|name| !row.get(name).is_empty())
            && columns.coordinates.iter().all(|&column| row.get(column).is_empty())
    };
    match above
        .iter()
        .find(is_damaged)
        .or(above.iter().rfind(|row| !row.is_comment).filter(is_blank))
    {
        Some(row) => Err(InputError::at(
            row.line,
            "this looks like a city, but lacks two numbers for its coordinates",
        )),
        None => Ok(()),
    }
}

fn no_cities() -> InputError {
    InputError::whole(
        "found no cities: this has no rows with two coordinates, and is no matrix or other known format",
    )
}
