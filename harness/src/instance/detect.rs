//! Telling the formats apart by content.

use serde::Deserialize;
use tourgate_solver::{MAX_CITIES, judge};

use super::{ReadOptions, tsplib};
use crate::input::{InputError, numbered_lines};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum InputFormat {
    Tsplib,
    Judge,
    Points,
}

pub(super) fn format(text: &str, options: &ReadOptions) -> Result<InputFormat, InputError> {
    let lines = numbered_lines(text).map(|(_, line)| line);
    let Some(first) = lines.clone().next() else {
        return Err(InputError::whole("the file is empty"));
    };
    if first.starts_with('<')
        && (first.contains("html") || first.contains("HTML") || first.starts_with("<?xml"))
    {
        return Err(InputError::at(1, "this is a web page or XML, not an instance"));
    } else if lines.clone().take(1000).any(tsplib::is_telltale) {
        return Ok(InputFormat::Tsplib);
    }
    let is_count = |token: &str| token.bytes().all(|byte| byte.is_ascii_digit());
    let names_columns = options.x.is_some() || options.lat.is_some() || options.skip.is_some();
    if names_columns || !text.split_ascii_whitespace().next().is_some_and(is_count) {
        return Ok(InputFormat::Points);
    }
    let mut widths = lines.map(|line| line.split_ascii_whitespace().count());
    let is_judge = judge::Reader::new(text.as_bytes()).all(|set| set.is_ok());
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
        _ if is_judge => Ok(InputFormat::Judge),
        // Two counts on lines of their own, or all on one line: the judge's reader names the fault.
        (Some(1), Some(1)) | (_, None) if second_is_count => Ok(InputFormat::Judge),
        _ => Ok(InputFormat::Points),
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
