//! Taking off what a terminal or a logger has put around a program's own words.

use std::borrow::Cow;

const LEVELS: [&str; 7] = ["INFO", "DEBUG", "WARNING", "WARN", "TRACE", "NOTICE", "SUCCESS"];
/// A logger's time and level lie within this many bytes of a line's start.
const PREFIX_BYTES: usize = 80;

/// The text without the escape sequences that colour it.
pub(super) fn without_colour(text: &str) -> Cow<'_, str> {
    let mut parts = text.split('\x1b');
    let mut plain = Cow::from(parts.next().unwrap_or_default());
    for part in parts {
        let after_parameters = part
            .strip_prefix(['[', '('])
            .map(|rest| rest.trim_start_matches(|letter| ('0'..='?').contains(&letter)));
        let rest = after_parameters.and_then(|rest| {
            rest.strip_prefix(|letter| ('@'..='~').contains(&letter)).or(Some(rest))
        });
        plain.to_mut().push_str(rest.unwrap_or(part));
    }
    plain
}

/// A line without a logger's time, level and name, as in `2024-05-01 12:00:01,123 INFO solver: `.
pub(super) fn without_prefix(line: &str) -> &str {
    let head = |line: &str| line.floor_char_boundary(PREFIX_BYTES);
    let is_a_clock = |bytes: &[u8]| {
        bytes
            .iter()
            .enumerate()
            .all(|(place, byte)| if place % 3 == 2 { *byte == b':' } else { byte.is_ascii_digit() })
    };
    let mut rest = line;
    if let Some(start) = line.as_bytes()[..head(line)].windows(8).position(is_a_clock)
        && !line[..start].contains([':', '='])
    {
        rest = &line[start + 8..];
        if let Some(fraction) = rest.strip_prefix(['.', ',']) {
            rest = fraction.trim_start_matches(|letter: char| letter.is_ascii_digit());
        }
        rest = rest.trim_start_matches(['Z', ']', ' ', '|', ':']);
    }
    let level = LEVELS.iter().find_map(|level| {
        Some(rest[..head(rest)].find(level)? + level.len())
            .filter(|&end| !rest[..end].contains([':', '=']))
    });
    let Some(end) = level else { return rest };
    let rest = &rest[end..];
    // Python's default is `INFO:name:`, and others end the name with a bracket or a dash.
    let after_name = match rest.strip_prefix(':') {
        Some(named) if !named.starts_with(' ') => {
            named.split_once(':').filter(|(name, _)| !name.contains(' '))
        }
        _ => {
            let named = rest.trim_start_matches([' ', '|']);
            let is_a_name = |(name, _): &(&str, &str)| {
                name.starts_with(char::is_alphabetic) && !name.contains(' ')
            };
            named.split_once(" - ").filter(is_a_name).or(named.split_once(']').filter(is_a_name))
        }
    };
    after_name.map_or(rest, |(_, message)| message).trim_start_matches([']', ' ', '|', ':', '-'])
}
