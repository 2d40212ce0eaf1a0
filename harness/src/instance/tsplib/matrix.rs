use tourgate_solver::Matrix;

use super::Line;
use super::coordinates::whole_number;
use super::header::Header;
use crate::input::{InputError, push};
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

    /// Where the distance between `low < high` is listed.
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
    body: impl Iterator<Item = Line<'a>>,
    start: usize,
    header: &Header<'_>,
) -> Result<Matrix, InputError> {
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

    let mut entries: Vec<u32> = Vec::new();
    let mut asymmetry = None;
    for (line, token) in body
        .flat_map(|(number, line)| line.split_ascii_whitespace().map(move |token| (number, token)))
    {
        let entry = whole_number(token).ok_or_else(|| {
            InputError::at(
                line,
                format!(
                    "expected a whole distance from 0 to {}, and found {}",
                    u32::MAX,
                    shown(token)
                ),
            )
        })?;
        let (row, column) = (entries.len() / cities.max(1), entries.len() % cities.max(1));
        let is_mirrored = layout == Layout::Full && column < row && row < cities;
        if is_mirrored && asymmetry.is_none() && entries[column * cities + row] != entry {
            let (there, from, to) = (entries[column * cities + row], row + 1, column + 1);
            let cause = format!(
                "the matrix is asymmetric: {from} to {to} is {entry}, and {to} to {from} is {there}"
            );
            asymmetry = Some(InputError::at(line, cause));
        }
        push(&mut entries, entry)?;
    }
    if entries.len() != layout.entries(cities) {
        let (needed, found) = (layout.entries(cities), entries.len());
        let cause = format!(
            "DIMENSION {cities} needs {needed} distances as {format}, but EDGE_WEIGHT_SECTION has {found}"
        );
        return Err(InputError::at(dimension_line, cause));
    }
    asymmetry.map_or(Ok(()), Err)?;
    Matrix::from_fn(cities, |high, low| entries[layout.index(cities, low, high)])
        .map_err(|error| InputError::at(dimension_line, error))
}
