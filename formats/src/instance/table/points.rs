//! A row for each city.

use std::collections::HashSet;
use std::sync::Arc;

use tourgate_solver::{Instance, Point};

use super::doubts::{self, NumberedRow};
use super::fields::{self, Row};
use super::layout::Layout;
use super::numbers::{self, Numbers};
use super::refusal::Refusal;
use super::vocabulary;
use crate::data_set::DataSet;
use crate::data_set::Rows;
use crate::ids::Ids;
use crate::input::{InputError, push};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::{counted, shown};

/// Reads the points, and says whether the first of them may be the columns' numbers.
pub(super) fn parse(
    text: &Arc<String>,
    layout: Layout,
    name: &str,
    options: &ReadOptions,
) -> Result<(Reading, Option<NumberedRow>), Refusal> {
    let mut numbers = Numbers::new(options.decimal, layout.delimiter);
    let mut points = Vec::new();
    let mut cities = Vec::new();
    let mut ids = Some(Vec::new());
    let mut rows = fields::Reader::new(text, layout.delimiter, layout.first_line, options.hash);
    rows.split = layout.split;
    let mut row = Row::default();
    let mut city_names = Vec::new();
    let mut comments = 0;
    let mut doubts = Vec::new();
    while rows.read(&mut row)? {
        if row.is_comment {
            let doubt = check_comment(&row, &layout, options)?;
            if doubts.is_empty() {
                doubts.extend(doubt);
            }
            comments += 1;
            continue;
        }
        push(
            &mut points,
            point(&row, &layout, &mut numbers).map_err(|cause| InputError::at(row.line, cause))?,
        )?;
        push(&mut cities, row.span.clone())?;
        if let Some(column) = layout.columns.name {
            push(&mut city_names, row.get(column).to_owned())?;
        }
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
        let cause = format!("this declares {count} cities, but {} follow", points.len());
        return Err(Refusal::unless_it_is("no count", InputError::at(line, cause)));
    }
    doubts.extend(doubts::first_row_is_a_size(text, &cities, &points, &layout, options));
    let numbered = doubts::first_row_numbers_the_columns(text, &cities, &points, &layout);
    doubts.extend(doubts::coordinate_counts_the_rows(&points, &layout));
    let is_order_open = layout.columns.are_guessed
        && !text[cities.first().cloned().unwrap_or_default()].contains("POINT");
    let flags = layout.flags.each_ref().map(String::as_str);
    doubts.extend(doubts::points_are_degrees(
        &points,
        flags,
        is_order_open,
        layout.columns.metric,
        options,
    ));
    let instance =
        Instance::from_points(points, layout.columns.metric).map_err(InputError::whole)?;
    let ids = ids
        .filter(|ids| ids.iter().collect::<HashSet<&i64>>().len() == ids.len())
        .map_or(Ids::From(1), Ids::new);
    let rows =
        Some(Rows { is_converted: false, header: layout.header, text: text.clone(), cities });
    let skipped = layout.title_rows + comments + options.skip.unwrap_or(0);
    let skipped =
        if skipped > 0 { format!("; {} skipped", counted(skipped, "line")) } else { String::new() };
    let trace = format!(
        "{} in {}: {}{skipped}",
        counted(instance.cities(), "point"),
        instance.metric(),
        layout.sources
    );
    let data_set = DataSet::new(name, instance, ids).with_rows(rows, city_names);
    Ok((Reading { doubts, ..Reading::guessed(vec![data_set], trace) }, numbered))
}

fn point(row: &Row<'_>, layout: &Layout, numbers: &mut Numbers) -> Result<Point, String> {
    if !layout.widths.contains(&row.fields.len()) {
        return Err(row.misfit(*layout.widths.end()));
    }
    let mut coordinates = [0.0; 3];
    for (axis, (coordinate, &column)) in
        coordinates.iter_mut().zip(&layout.columns.coordinates).enumerate()
    {
        let field = row.fields.get(column).filter(|field| !field.is_empty());
        let value = field
            .ok_or_else(|| "it is empty".to_owned())
            .and_then(|field| numbers.parse(field, row.line));
        *coordinate = value.map_err(|cause| {
            format!(
                "column {}: {cause}",
                layout.flags.get(axis).cloned().unwrap_or((column + 1).to_string())
            )
        })?;
    }
    let [x, y, z] = coordinates;
    let point = Point { x, y, z };
    point.check(layout.columns.metric).map(|()| point)
}

/// A spreadsheet's row of sums must not become a far-off city. `points` ends with this row's.
fn check_not_totals(row: &Row<'_>, points: &[Point], is_last: bool) -> Result<(), InputError> {
    let ([first, ..], [others @ .., last]) = (&row.fields[..], points) else { return Ok(()) };
    let is_sum = |of: fn(&Point) -> f64| {
        (others.iter().map(of).sum::<f64>() - of(last)).abs() <= 1e-4 * of(last).abs()
    };
    // Many stops can have such a name, and adding up at each would take quadratic time.
    if is_last
        && vocabulary::is_total(first)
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

/// A stop called "#12" or "# 12 Mill Lane" must not vanish as a comment. Another comment that
/// would make a whole row is likelier one that was taken out, and gives a doubt.
fn check_comment(
    row: &Row<'_>,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<Option<InputError>, InputError> {
    let is_whole_row = layout.widths.contains(&row.fields.len())
        && layout.columns.coordinates.iter().all(|&column| numbers::is_number(row.get(column)));
    if options.hash.is_some() || !is_whole_row {
        return Ok(None);
    }
    let Some(rest) = row.get(0).strip_prefix('#') else {
        return Ok(None);
    };
    let is_house_number = layout.columns.name == Some(0)
        && rest.trim_start().starts_with(|letter: char| letter.is_ascii_digit());
    let cause = format!(
        "{} may be a comment or a city's name; choose with --hash comment or --hash row",
        shown(row.get(0))
    );
    if is_house_number || rest.starts_with(|first: char| first != ' ') {
        Err(InputError::at(row.line, cause))
    } else {
        Ok(Some(InputError::at(row.line, format!("this row is skipped: {cause}"))))
    }
}
