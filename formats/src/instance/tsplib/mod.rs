//! Reinelt's TSPLIB format.

mod coordinates;
mod fixed_edges;
mod header;
mod matrix;
mod write;

use tourgate_solver::{Metric, Route};

use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::{InputError, numbered_lines};
use crate::instance::reading::Reading;
use crate::words::shown;
use header::Header;
pub(crate) use header::{is_telltale, split_keyword};
pub use write::{write_tsplib, write_tsplib_tour};

type Line<'a> = (usize, &'a str);

/// `metric` overrides the file's.
pub(super) fn parse(text: &str, name: &str, metric: Option<Metric>) -> Result<Reading, InputError> {
    // A header line may also follow the data, so all keywords are read first.
    let mut header = Header::default();
    let mut sections = Vec::new();
    let mut doubts = Vec::new();
    let mut lines = numbered_lines(text).filter(|(_, line)| !line.starts_with('#')).peekable();
    while let Some((number, line)) = lines.next() {
        if !starts_with_keyword(line) {
            let cause = format!(
                "expected a keyword such as NODE_COORD_SECTION above the data, and found {}",
                shown(line)
            );
            return Err(InputError::at(number, cause));
        }
        let (keyword, value) = split_keyword(line);
        if keyword == "EOF" {
            refuse_second_instance(lines)?;
            break;
        } else if keyword.ends_with("_SECTION") {
            let first = (!value.is_empty()).then_some((number, value));
            let body = first
                .into_iter()
                .chain(lines.clone().take_while(|(_, line)| !starts_with_keyword(line)));
            doubts.extend(header.check_section(&keyword, number)?);
            while lines.next_if(|(_, line)| !starts_with_keyword(line)).is_some() {}
            sections.push((keyword, number, body));
        } else {
            header.set(&keyword, value, number)?;
        }
    }

    let metric = metric.map_or_else(|| header.metric(), Ok)?;
    let wanted =
        if metric == Metric::Explicit { "EDGE_WEIGHT_SECTION" } else { "NODE_COORD_SECTION" };
    let mut section = |keyword: &str| {
        let mut found = sections.extract_if(.., |section| section.0 == keyword);
        match (found.next(), found.next()) {
            (_, Some((_, again, _))) => {
                Err(InputError::at(again, format!("this is a second {keyword}")))
            }
            (first, None) => Ok(first),
        }
    };
    let Some((_, start, body)) = section(wanted)? else {
        return Err(InputError::whole(format!("there is no {wanted}, which {metric} needs")));
    };
    let (mut instance, ids, city_names) = match metric {
        Metric::Explicit => (matrix::read(body, start, &header)?, Ids::From(1), Vec::new()),
        _ => coordinates::read(body, start, &header, metric)?,
    };
    if let Some((line, ends)) = header.ends {
        let ends: Option<Vec<u32>> = ends.split_whitespace().map(|end| end.parse().ok()).collect();
        let Some(&[start, end]) = ends.as_deref() else {
            return Err(InputError::at(
                line,
                "expected the route's start and end, or 0 for a free one",
            ));
        };
        let route = Route::Open { start: start.checked_sub(1), end: end.checked_sub(1) };
        instance = instance.with_route(route).map_err(|cause| InputError::at(line, cause))?;
    }
    if let Some((_, _, body)) = section("FIXED_EDGES_SECTION")? {
        instance = fixed_edges::read(body, instance, &ids)?;
    }
    let own_name = header
        .name
        .map(|name| name.trim_end_matches(".tsp").trim_end_matches(".atsp"))
        .filter(|name| !name.is_empty());
    let data_set =
        DataSet::new(own_name.unwrap_or(name), instance, ids).with_rows(None, city_names);
    Ok(Reading { doubts, ..Reading::certain(vec![data_set]) })
}

fn starts_with_keyword(line: &str) -> bool {
    line.starts_with(char::is_alphabetic)
        && !super::table::no_road(line.split_ascii_whitespace().next().unwrap_or(""))
}

/// Only notes may follow `EOF`, such as `1 Aprelevka` in a list of the cities' names.
fn refuse_second_instance<'a>(mut rest: impl Iterator<Item = Line<'a>>) -> Result<(), InputError> {
    let is_data = |line: &str| {
        line.starts_with(|first: char| first.is_ascii_digit())
            && !line.split_whitespace().nth(1).is_some_and(starts_with_keyword)
    };
    match rest.find(|(_, line)| is_telltale(line) || is_data(line)) {
        Some((number, _)) => {
            Err(InputError::at(number, "there is more data after EOF; a file holds one instance"))
        }
        None => Ok(()),
    }
}

/// Refuses a size past the limit by the header alone.
pub(super) fn screen(start: &str) -> Result<(), InputError> {
    let mut header = Header::default();
    for (number, line) in numbered_lines(start).take_while(|(_, line)| starts_with_keyword(line)) {
        match split_keyword(line) {
            (keyword, value) if keyword == "DIMENSION" && is_telltale(line) => {
                header.set(&keyword, value, number)?;
            }
            (keyword, _) if keyword == "EDGE_WEIGHT_SECTION" => header.check_size()?,
            _ => {}
        }
    }
    Ok(())
}
