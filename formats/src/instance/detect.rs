//! Telling the formats apart by content.

use tourgate_solver::{MAX_CITIES, judge};

use super::{lines, literal, table, tsplib, xml};
use crate::input::{InputError, numbered_lines};
use crate::options::{InputFormat, ReadOptions};

pub(super) enum Kind {
    Tsplib,
    Judge,
    /// JSON, or an array as a program prints it.
    Json,
    Xml,
    Lines,
    /// A table of points, distances or pairs.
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
        None if lines::are_named(text) => return Ok(Kind::Lines),
        _ if literal::opens(text) => return Ok(Kind::Json),
        Some(_) => return Ok(Kind::Table),
        None if xml::opens(first) => return Ok(Kind::Xml),
        None if let Some(what) = other_format(opening) => {
            return Err(InputError::whole(format!(
                "this is {what}, which is not read; export its points as a table of x and y"
            )));
        }
        None if options.skip.is_none() && has_blocks(opening) => {
            return Err(InputError::whole(
                "this has a block of rows for each origin, which is not read; save it as a matrix, or with a row `from,to,distance` for each pair",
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

/// Files that hold points, and that a table's reader would make nothing of.
fn other_format(opening: &str) -> Option<&'static str> {
    let lines = || opening.lines().map(str::trim);
    let is_hole = |line: &str| {
        let numbers = line.strip_prefix('X').and_then(|rest| rest.split_once('Y'));
        numbers.is_some_and(|(x, y)| x.parse::<f64>().and(y.parse::<f64>()).is_ok())
    };
    let is_move =
        |line: &str| ["G0 X", "G1 X", "G00 X", "G01 X"].iter().any(|start| line.starts_with(start));
    if lines().any(|line| line == "M48" || is_hole(line)) {
        Some("an Excellon drill file")
    } else if lines().any(is_move) {
        Some("G-code")
    } else {
        lines().take(2).eq(["0", "SECTION"]).then_some("a DXF drawing")
    }
}

/// Whether a table begins anew for each origin, under a title such as `Origin: Alto`.
fn has_blocks(opening: &str) -> bool {
    let is_a_title =
        |line: &&str| ["origin:", "from:"].iter().any(|word| line.to_lowercase().starts_with(word));
    opening.lines().filter(is_a_title).count() > 1
}

/// What stands between Markdown's fences, if the text has any. Its lines keep their numbers.
pub(super) fn unfenced(text: &str) -> Result<Option<String>, InputError> {
    let is_fence = |line: &(usize, &str)| line.1.starts_with("```") || line.1.starts_with("~~~");
    if !numbered_lines(&text[..text.floor_char_boundary(4096)]).any(|line| is_fence(&line)) {
        return Ok(None);
    }
    match numbered_lines(text).filter(is_fence).map(|line| line.0).take(3).collect::<Vec<_>>()[..] {
        [first, last] => {
            let block = text.split_inclusive('\n').take(last - 1).skip(first);
            Ok(Some("\n".repeat(first) + &block.collect::<String>()))
        }
        [_, _, another] => {
            Err(InputError::at(another, "this is a second fenced block; keep only the instance"))
        }
        _ => Err(InputError::whole("a fenced block is never closed; is it cut off?")),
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
