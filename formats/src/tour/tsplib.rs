//! Tours in TSPLIB's `TOUR_SECTION`.

use super::runs::{claim_in, tokens};
use crate::ids::parse_id;
use crate::input::{InputError, numbered_lines};
use crate::instance::tsplib::split_keyword;

/// The tours of a TSPLIB file, if it is one.
pub(super) fn tours(text: &str) -> Option<Result<Vec<Vec<i64>>, InputError>> {
    let is_section =
        |line: &str| line.starts_with(['T', 't']) && split_keyword(line).0 == "TOUR_SECTION";
    let mut tours = Vec::new();
    let mut sections = Vec::new();
    let mut is_inside = false;
    for (number, line) in numbered_lines(text) {
        if is_section(line) {
            is_inside = true;
            sections.push(tours.len());
            tours.push(Vec::new());
        }
        for token in tokens(if is_section(line) { split_keyword(line).1 } else { line }) {
            let tour = if is_inside { tours.last_mut() } else { None };
            match (tour, token) {
                (None, _) => break,
                (Some(_), "-1") => tours.push(Vec::new()),
                // After a tour's end may come EOF, the next header, or a log.
                (Some(tour), _)
                    if token.eq_ignore_ascii_case("EOF")
                        || (tour.is_empty() && token.starts_with(char::is_alphabetic)) =>
                {
                    is_inside = false
                }
                (Some(tour), _) => match parse_id(token, number) {
                    Ok(id) => tour.push(id),
                    Err(error) => return Some(Err(error)),
                },
            }
        }
    }
    // A section's closing -1 starts no tour. An empty last section after a full one is an empty tour.
    let is_last_empty = tours[*sections.last()?].is_empty();
    tours.retain(|tour| !tour.is_empty());
    tours.extend((is_last_empty && !tours.is_empty()).then(Vec::new));
    Some(Ok(tours))
}

/// The length in a file's only such comment, as LKH writes it: `COMMENT : Length = 76`.
pub(super) fn claim(text: &str) -> Option<(usize, &str)> {
    let comments = numbered_lines(text).filter(|(_, line)| line.starts_with(['C', 'c']));
    let mut claims = comments.filter_map(|(number, line)| {
        let (keyword, value) = split_keyword(line);
        if keyword == "COMMENT" { Some((number, claim_in(value)?)) } else { None }
    });
    let first = claims.next()?;
    claims.next().is_none().then_some(first)
}

pub(super) fn as_lines(text: &str) -> Option<String> {
    let line =
        |tour: Vec<i64>| tour.iter().map(i64::to_string).collect::<Vec<_>>().join(" ") + "\n";
    Some(tours(text)?.ok()?.into_iter().map(line).collect())
}
