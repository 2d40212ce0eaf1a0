//! Numbers with either decimal mark.

use super::vocabulary;
use crate::input::{InputError, parse_number};
use crate::options::DecimalMark;
use crate::words::shown;

/// Whether a field says that there is no distance.
pub(crate) fn no_road(field: &str) -> bool {
    let words = [
        "", "inf", "+inf", "infinity", "∞", "-", "–", "—", "x", "nan", "na", "n/a", "null", "none",
    ];
    !field.starts_with(|first: char| first.is_ascii_digit())
        && words.iter().any(|word| field.eq_ignore_ascii_case(word))
}

/// The two numbers in a cell such as `52.5, 13.4`, `(3, 4)` or `POINT (13.4 52.5)`.
pub(super) fn halves(field: &str) -> Option<[&str; 2]> {
    let field = field.strip_prefix("SRID=4326;").unwrap_or(field);
    let is_text_point = field.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("POINT"));
    let text_point = if is_text_point { field.split_once('(') } else { None };
    let inner = match text_point {
        // Well-known text may add a height of 0.
        Some((_, inner)) if inner.split_whitespace().count() == 3 => inner.strip_suffix(" 0)")?,
        Some((_, inner)) => inner,
        None => field,
    };
    let inner = inner.trim_matches([' ', ',', '(', ')', '[', ']']);
    let (first, second) = inner.split_once([',', ';']).or_else(|| inner.split_once(' '))?;
    let halves = [first.trim(), second.trim()];
    (!is_number(field) && halves.iter().all(|half| parse_number(half).is_ok())).then_some(halves)
}

/// `12 km` as `12` and `km`. Any other field comes back whole.
pub(super) fn without_unit(field: &str) -> (&str, &str) {
    let number = field.trim_end_matches(char::is_alphabetic);
    let unit = &field[number.len()..];
    if !unit.is_empty() && vocabulary::is_unit(unit) {
        (number.trim_end(), unit)
    } else {
        (field, "")
    }
}

/// Whether a field is a number under some choice of marks.
pub(super) fn is_number(field: &str) -> bool {
    // Most fields that are no numbers show it at once.
    if field.contains(' ')
        || field.starts_with(|first: char| first.is_alphabetic() && !"iInN".contains(first))
    {
        return false;
    }
    parse_number(field).is_ok()
        || (!field.ends_with(',')
            && [('.', ','), (',', '.')].iter().any(|&marks| parse_marked(field, marks).is_some()))
}

/// A number whose whole part may be grouped in threes.
fn parse_marked(field: &str, (decimal, grouping): (char, char)) -> Option<f64> {
    let (whole, fraction) = field.split_once(decimal).unwrap_or((field, ""));
    let is_grouped_well =
        whole.split(grouping).skip(1).all(|group| group.len() == 3) && !fraction.contains(grouping);
    let point = if whole.len() < field.len() { "." } else { "" };
    if is_grouped_well {
        parse_number(&format!("{}{point}{fraction}", whole.replace(grouping, ""))).ok()
    } else {
        None
    }
}

/// Reads one file's coordinates, and sees to it that they agree on their marks.
pub(super) struct Numbers {
    chosen: Option<DecimalMark>,
    has_point: bool,
    /// The first line with a comma in a number.
    comma_line: Option<usize>,
    /// Whether the commas cannot be ones that group thousands.
    comma_is_decimal: bool,
}

impl Numbers {
    pub(super) fn new(chosen: Option<DecimalMark>, delimiter: char) -> Self {
        Self { chosen, has_point: false, comma_line: None, comma_is_decimal: delimiter == ';' }
    }

    pub(super) fn parse(&mut self, field: &str, line: usize) -> Result<f64, String> {
        let marks = match self.chosen {
            Some(DecimalMark::Point) => ('.', ','),
            Some(DecimalMark::Comma) => (',', '.'),
            None => return self.parse_unchosen(field, line),
        };
        parse_marked(field, marks).ok_or_else(|| {
            format!(
                "expected a number with {:?} as its decimal mark, and found {}",
                marks.0,
                shown(field)
            )
        })
    }

    fn parse_unchosen(&mut self, field: &str, line: usize) -> Result<f64, String> {
        self.has_point = self.has_point || field.bytes().any(|byte| byte == b'.');
        let value = parse_number(field).or_else(|cause| {
            let (whole, fraction) = match field.split_once(',') {
                Some(halves) if is_number(field) => halves,
                _ => return Err(cause),
            };
            let whole = whole.trim_start_matches(['-', '+']);
            self.comma_line.get_or_insert(line);
            self.comma_is_decimal |=
                fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0');
            parse_number(&field.replace(',', "."))
                .map_err(|_| format!("{} groups thousands; {CHOOSE}", shown(field)))
        })?;
        if self.has_point && self.comma_line.is_some() {
            return Err(format!(
                "by {} the numbers have used both points and commas; {CHOOSE}",
                shown(field)
            ));
        }
        Ok(value)
    }

    pub(super) fn finish(self) -> Result<(), InputError> {
        match self.comma_line {
            Some(_) if self.comma_is_decimal => Ok(()),
            Some(line) => Err(InputError::at(
                line,
                format!("the commas may be decimal or group thousands; {CHOOSE}"),
            )),
            None => Ok(()),
        }
    }
}

const CHOOSE: &str = "name the decimal mark with --decimal comma or --decimal point";
