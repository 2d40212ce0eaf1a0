use tourgate_solver::{Instance, Matrix};

use super::Line;
use super::coordinates::whole_number;
use super::header::Header;
use crate::input::{InputError, parse_number, push};
use crate::instance::table::{matrix_error, no_road};
use crate::words::shown;

/// Which entries a section lists, row by row. By columns, a triangle reads as the other by rows.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Full,
    Upper { diagonal: usize },
    Lower { diagonal: usize },
}

impl Layout {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "FULL_MATRIX" => Self::Full,
            "UPPER_ROW" | "LOWER_COL" => Self::Upper { diagonal: 0 },
            "LOWER_ROW" | "UPPER_COL" => Self::Lower { diagonal: 0 },
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => Self::Upper { diagonal: 1 },
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => Self::Lower { diagonal: 1 },
            _ => return None,
        })
    }

    fn entries(self, cities: usize) -> usize {
        match self {
            Self::Full => cities * cities,
            Self::Upper { diagonal } | Self::Lower { diagonal } => {
                cities * cities.saturating_sub(1) / 2 + diagonal * cities
            }
        }
    }

    /// The place in the list of the distance between `low < high`.
    fn index(self, cities: usize, low: usize, high: usize) -> usize {
        match self {
            Self::Full => high * cities + low,
            Self::Lower { .. } => self.entries(high) + low,
            Self::Upper { diagonal } => {
                self.entries(cities) - self.entries(cities - low) + high - low - 1 + diagonal
            }
        }
    }
}

pub(super) fn read<'a>(
    body: impl Iterator<Item = Line<'a>> + Clone,
    start: usize,
    header: &Header<'_>,
) -> Result<Instance, InputError> {
    let missing = |keyword: &str| {
        InputError::at(start, format!("an EDGE_WEIGHT_SECTION needs {keyword} in the header"))
    };
    let (dimension_line, cities) = header.dimension.ok_or_else(|| missing("DIMENSION"))?;
    let (format_line, format) =
        header.weight_format.as_ref().ok_or_else(|| missing("EDGE_WEIGHT_FORMAT"))?;
    let layout = Layout::named(format).ok_or_else(|| {
        InputError::at(
            *format_line,
            format!("EDGE_WEIGHT_FORMAT {} is no matrix layout", shown(format)),
        )
    })?;
    header.check_size()?;

    let tokens = body
        .flat_map(|(number, line)| line.split_ascii_whitespace().map(move |token| (number, token)));
    let check_count = |found: usize| {
        let needed = layout.entries(cities);
        let cause = format!(
            "DIMENSION {cities} needs {needed} distances as {format}, but EDGE_WEIGHT_SECTION has {found}"
        );
        if found == needed { Ok(()) } else { Err(InputError::at(dimension_line, cause)) }
    };
    let index = |from: usize, to: usize| match layout {
        Layout::Full => from * cities + to,
        _ => layout.index(cities, from.min(to), from.max(to)),
    };

    // Nearly all matrices are whole and symmetric, and take half the memory this way.
    let mut whole = Vec::new();
    let mut rest = tokens.clone().peekable();
    while let Some(entry) = rest.peek().and_then(|token| whole_number(token.1)) {
        push(&mut whole, entry)?;
        rest.next();
    }
    if rest.peek().is_none() {
        check_count(whole.len())?;
        if (0..cities).all(|a| (0..a).all(|b| whole[index(a, b)] == whole[index(b, a)])) {
            let matrix = Matrix::from_fn(cities, |a, b| whole[index(a, b)]);
            return matrix
                .map(Instance::from_matrix)
                .map_err(|error| InputError::at(dimension_line, error));
        }
    }
    let mut entries = Vec::new();
    whole.into_iter().try_for_each(|entry| push(&mut entries, f64::from(entry)))?;
    for (line, token) in rest {
        let entry = if no_road(token) { Ok(f64::INFINITY) } else { parse_number(token) };
        push(&mut entries, entry.map_err(|cause| InputError::at(line, cause))?)?;
    }
    check_count(entries.len())?;
    let line = |from: usize, to: usize| tokens.clone().nth(index(from, to)).map(|token| token.0);
    Instance::from_distances(cities, |from, to| entries[index(from, to)])
        .map_err(|error| matrix_error(&error, line))
}
