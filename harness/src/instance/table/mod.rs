//! Tables, as spreadsheets and scripts write them: of points, of distances, or of pairs.
//! Where a guess could be wrong, a reader stops and names the flag that settles it.

mod choice;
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
mod sample;
mod vocabulary;

use tourgate_solver::InstanceError;

use super::ReadOptions;
use crate::input::InputError;
pub(super) use choice::parse;
pub(super) use doubts::points_are_degrees;
pub(crate) use fields::split_line;
pub(super) use grid::Grid;
pub(super) use matrix::reading as matrix_reading;
use matrix_layout::MatrixLayout;
pub(super) use numbers::no_road;
pub(super) use pairs::MAX_CITIES as MAX_LISTED_CITIES;
pub(crate) use points::Rows;
use sample::Sample;
pub(super) use vocabulary::name_coordinates;

pub(super) fn is_matrix(text: &str, options: &ReadOptions) -> bool {
    MatrixLayout::detect(text, &Sample::take(text, options), options).is_some()
}

/// With cities counted from 1, at the `line` of the distance that is at fault.
pub(super) fn matrix_error(
    error: &InstanceError,
    line: impl Fn(usize, usize) -> Option<usize>,
) -> InputError {
    match *error {
        InstanceError::BadDistance { from, to, value } => {
            let remedy = match value {
                -1.0 => "if that means no road, write inf",
                ..0.0 => "none is below 0, so for a very short road write 0",
                _ => "the limit is 4294967294, so for no road write inf",
            };
            let [from, to] = [from + 1, to + 1];
            let cause = format!("the distance from city {from} to city {to} is {value}; {remedy}");
            InputError { line: line(from - 1, to - 1), cause }
        }
        _ => InputError::whole(error),
    }
}
