//! Why a table is not read.

use tourgate_solver::InstanceError;

use crate::input::InputError;

/// A fault in a table, which skipping its line may cure.
pub(super) struct Refusal {
    pub(super) error: InputError,
    /// What else the line may be, such as "a heading". If so, `--skip` is worth a try.
    pub(super) may_be: Option<&'static str>,
}

impl Refusal {
    pub(super) fn unless_it_is(may_be: &'static str, error: InputError) -> Self {
        Self { error, may_be: Some(may_be) }
    }
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self { error, may_be: None }
    }
}

/// Words an error with cities counted from 1, and puts it at the `line` of the distance that is at fault.
pub(crate) fn matrix_error(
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
