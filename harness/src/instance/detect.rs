//! Telling the formats apart by content.

use tourgate_solver::{MAX_CITIES, judge};

use super::{InputFormat, ReadOptions, json, lines, table, tsplib};
use crate::input::{InputError, numbered_lines};

pub(super) enum Kind {
    Tsplib,
    Judge,
    Json,
    Gpx,
    Lines,
    /// Of points, distances or pairs.
    Table,
}

pub(super) fn kind(text: &str, options: &ReadOptions) -> Result<Kind, InputError> {
    let lines = numbered_lines(text).map(|(_, line)| line);
    let Some(first) = lines.clone().next() else {
        return Err(InputError::whole("the file is empty"));
    };
    let opening = &text[..text.floor_char_boundary(4096)];
    match options.input_format {
        Some(InputFormat::Tsplib) => return Ok(Kind::Tsplib),
        Some(InputFormat::Judge) => return Ok(Kind::Judge),
        Some(InputFormat::Lines) => return Ok(Kind::Lines),
        _ if json::opens(text) => return Ok(Kind::Json),
        Some(_) => return Ok(Kind::Table),
        None if first.starts_with('<') && opening.contains("<gpx") => return Ok(Kind::Gpx),
        None if first.starts_with('<')
            && ["html", "HTML", "<?xml", "<kml"].iter().any(|mark| first.contains(mark)) =>
        {
            return Err(InputError::at(
                1,
                "this is a web page or XML other than GPX, not an instance",
            ));
        }
        None if lines.clone().take(1000).any(tsplib::is_telltale) => return Ok(Kind::Tsplib),
        None if options.names_coordinates() || options.skip.is_some() => return Ok(Kind::Table),
        None if lines::has_tours(text) => return Ok(Kind::Lines),
        None => {}
    }
    let is_count = |token: &str| token.bytes().all(|byte| byte.is_ascii_digit());
    let has_count = text.split_ascii_whitespace().next().is_some_and(is_count);
    let is_judge = has_count && judge::Reader::new(text.as_bytes()).all(|set| set.is_ok());
    if !is_judge && table::is_matrix(text, options) {
        return Ok(Kind::Table);
    } else if !is_judge && lines::lie_in_unit_square(text) {
        return Ok(Kind::Lines);
    } else if !has_count {
        return Ok(Kind::Table);
    }
    let mut widths = lines.map(|line| line.split_ascii_whitespace().count());
    let second_is_count = text.split_ascii_whitespace().nth(1).is_none_or(is_count);
    match (widths.next(), widths.next()) {
        (Some(first @ 2..), Some(second))
            if is_judge && second == first && widths.all(|width| width == first) =>
        {
            Err(InputError::at(
                1,
                "this reads as judge format and as plain points; choose with --input-format judge or points",
            ))
        }
        _ if is_judge => Ok(Kind::Judge),
        // Two counts on lines of their own, or all on one line: the judge's reader names the fault.
        (Some(1), Some(1)) | (_, None) if second_is_count => Ok(Kind::Judge),
        _ => Ok(Kind::Table),
    }
}

/// Refuses a declared size past the limit from the start of a file, so that the rest is not read.
pub(crate) fn screen(start: &str) -> Result<(), InputError> {
    let mut counts =
        numbered_lines(start).map(|(line, text)| Some((line, text.parse::<u64>().ok()?)));
    match (counts.next(), counts.next()) {
        (Some(Some(_)), Some(Some((line, cities)))) if cities > MAX_CITIES as u64 => {
            Err(InputError::at(
                line,
                format!("{cities} cities are more than the limit of {MAX_CITIES}"),
            ))
        }
        _ => tsplib::screen(start),
    }
}
