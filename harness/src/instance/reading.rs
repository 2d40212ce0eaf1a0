use super::Problem;
use crate::input::InputError;
use crate::words::{shown, some_of};

/// What a file held, and how that was made out.
pub(crate) struct Reading {
    pub(crate) problems: Vec<Problem>,
    /// Follows "read FILE as". A format that leaves nothing to guess has none.
    pub(crate) trace: Option<String>,
    /// Guesses that may well be wrong.
    pub(crate) doubts: Vec<InputError>,
}

impl Reading {
    pub(super) fn certain(problems: Vec<Problem>) -> Self {
        Self { problems, trace: None, doubts: Vec::new() }
    }

    pub(super) fn guessed(problems: Vec<Problem>, trace: String) -> Self {
        Self { trace: Some(trace), ..Self::certain(problems) }
    }

    pub(super) fn within(self, container: &str) -> Self {
        Self { trace: self.trace.map(|trace| format!("{trace}; from {container}")), ..self }
    }
}

/// Which of a file's sheets, arrays or keys to read: the `chosen` one, or else the only one.
pub(super) fn choose_part(
    names: &[&str],
    chosen: Option<&str>,
    kind: &str,
) -> Result<usize, InputError> {
    let all = some_of(&names.iter().map(|name| shown(name)).collect::<Vec<_>>());
    let cause = match (chosen, names) {
        (_, []) => format!("no {kind} holds points or distances"),
        (None, [_]) => return Ok(0),
        (None, _) => {
            format!("more than one {kind} could be the instance: {all}; choose with --part")
        }
        (Some(chosen), _) => {
            match names.iter().position(|name| name.eq_ignore_ascii_case(chosen)) {
                Some(index) => return Ok(index),
                None => format!("there is no {kind} {} with data, only {all}", shown(chosen)),
            }
        }
    };
    Err(InputError::whole(cause))
}
