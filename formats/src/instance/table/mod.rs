//! Tables, as spreadsheets and scripts write them: of points, of distances, or of pairs.
//! Where a guess could be wrong, a reader stops and names the flag that settles it.

mod choice;
mod columns;
mod doubts;
mod evidence;
mod fields;
mod grid;
mod layout;
mod matrix;
mod matrix_layout;
mod numbers;
mod pairs;
mod points;
mod refusal;
mod sample;
mod vocabulary;

use crate::options::ReadOptions;
pub(super) use choice::parse;
pub(crate) use choice::parse_points;

pub(super) use doubts::points_are_degrees;
pub(crate) use fields::split_line;
pub(super) use grid::Grid;
pub(super) use matrix::reading as matrix_reading;
use matrix_layout::MatrixLayout;
pub(super) use numbers::no_road;
pub(super) use pairs::MAX_CITIES as MAX_LISTED_CITIES;
pub(super) use refusal::matrix_error;
use sample::Sample;
pub(super) use vocabulary::name_coordinates;

pub(super) fn is_matrix(text: &str, options: &ReadOptions) -> bool {
    MatrixLayout::detect(text, &Sample::take(text, options), options).is_some()
}
