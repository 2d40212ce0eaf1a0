//! Tables, as spreadsheets and scripts write them: of points, of distances, or of pairs.
//! Where a guess could be wrong, a reader stops and names the flag that settles it.

mod columns;
mod doubts;
mod fields;
mod grid;
mod layout;
mod matrix;
mod matrix_layout;
mod numbers;
mod pairs;
pub(crate) mod points;
mod vocabulary;

use tourgate_solver::InstanceError;

use super::{InputFormat, ReadOptions, Reading};
use crate::input::InputError;
pub(super) use grid::Grid;
use matrix_layout::MatrixLayout;
pub(super) use numbers::no_road;
use pairs::Pairs;
pub(crate) use points::Rows;
pub(super) use vocabulary::name_coordinates;

pub(super) fn is_matrix(text: &str, options: &ReadOptions) -> bool {
    MatrixLayout::detect(text, options).is_some()
}

pub(super) fn parse(
    text: String,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let may_be = |format: InputFormat| {
        options.input_format.map_or(!options.names_coordinates(), |given| given == format)
    };
    if may_be(InputFormat::Matrix)
        && let Some(layout) = MatrixLayout::detect(&text, options)
    {
        matrix::parse(&text, &layout, name, options)
    } else if may_be(InputFormat::Pairs)
        && let Some(pairs) = Pairs::detect(&text, options)
    {
        pairs.parse(name, options)
    } else if options.input_format.is_none_or(|format| format == InputFormat::Points) {
        points::parse(text, name, options)
    } else {
        Err(InputError::whole("found no rows of distances"))
    }
}

/// With cities counted from 1, at the `line` of the distance that is at fault.
pub(super) fn matrix_error(
    error: &InstanceError,
    line: impl Fn(usize, usize) -> Option<usize>,
) -> InputError {
    match *error {
        InstanceError::BadDistance { from, to, value } => InputError {
            line: line(from, to),
            cause: format!(
                "the distance from city {} to city {} is {value}, and must be from 0 to 4294967294; for no road, write inf",
                from + 1,
                to + 1
            ),
        },
        _ => InputError::whole(error),
    }
}
