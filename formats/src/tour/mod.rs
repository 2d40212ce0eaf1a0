//! Reading tours. No tour is trusted: each is checked to be a permutation, and so is any length
//! that is claimed for it.

mod answers;
mod candidates;
mod choice;
mod claim;
mod edges;
mod form;
mod json;
mod labels;
mod logs;
mod optima;
mod order;
mod output;
mod own_terms;
mod printed;
mod runs;
mod stopped;
mod tour_file;
mod tsplib;

use std::path::Path;

use tourgate_solver::Tour;

use crate::data_set::DataSet;
use crate::input::{self, Content, InputError};
use crate::instance::numpy;
use crate::options::ReadOptions;
pub use answers::read_strictly;
use choice::Origin;
pub use choice::Understood;
pub use claim::check_any_claim;
pub use form::{AnswerForm, ClaimForm, TourForm};
pub use optima::read_optima;
pub use order::{verify_order, verify_places, without_closing};
pub use output::{OutputFormat, interim_tour, read_output, tour_in, understand};
pub use stopped::read_stopped_output;

/// The ways in which an answer can be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The tour does not visit each city once, or breaks the route's rules.
    InvalidTour,
    /// The length that is claimed for the tour is not its length.
    WrongLength,
    /// No tour can be read.
    Unreadable,
}

/// Why an answer holds no valid tour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Fault {
    /// The way in which the answer is wrong.
    pub kind: FaultKind,
    /// The fault in words, and its line in the answer.
    pub error: InputError,
}

impl Fault {
    fn new(kind: FaultKind, message: impl ToString) -> Self {
        Self { kind, error: InputError::whole(message) }
    }
}

impl From<InputError> for Fault {
    fn from(error: InputError) -> Self {
        Self { kind: FaultKind::Unreadable, error }
    }
}

type Answer = Result<Tour, Fault>;

/// The text of a file of tours, which may also be a NumPy array.
pub fn load_tours(path: &Path) -> Result<String, InputError> {
    match input::load_screened(path, |_| Ok(()))? {
        Content::Numpy(bytes) => numpy::tours_as_text(&bytes),
        other => other.into_text(),
    }
}

/// Reads and verifies a tour for each data set, in any of the forms that programs write.
///
/// A tour may also be the rows of its data set's table in another order. The `options` say how to
/// read those, so pass the ones that the data set was read with.
pub fn read_tours(
    text: &str,
    data_sets: &[&DataSet],
    options: &ReadOptions,
) -> Vec<Result<Tour, Fault>> {
    read(text, data_sets, options, &AnswerForm::default(), Origin::Library)
}

/// The same for a user who can state the `form` of a single tour, and so can be asked for it.
pub fn read_tours_as(
    text: &str,
    data_sets: &[&DataSet],
    options: &ReadOptions,
    form: &AnswerForm,
) -> Vec<Answer> {
    read(text, data_sets, options, form, Origin::File)
}

fn read(
    text: &str,
    data_sets: &[&DataSet],
    options: &ReadOptions,
    form: &AnswerForm,
    origin: Origin,
) -> Vec<Answer> {
    match data_sets {
        [] => Vec::new(),
        [data_set] => {
            let expected = choice::Expected { data_set, ids: &data_set.ids, form, origin };
            vec![tour_file::read_tour(text, expected, options).map(|understood| understood.tour)]
        }
        _ => answers::read_answers(text, data_sets, claim::Seen::Anything),
    }
}
