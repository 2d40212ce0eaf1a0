use crate::data_set::{DataSet, OptionError};
use crate::input::InputError;
use crate::options::ReadOptions;
use crate::words::{shown, some_of};

/// What a file held, and how that was made out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The file's instances. There is at least one.
    pub data_sets: Vec<DataSet>,
    /// How the file was read, in words that follow "read FILE as". A format that leaves nothing to
    /// guess has none.
    pub trace: Option<String>,
    /// The guesses that may well be wrong. Show them to the user.
    pub doubts: Vec<InputError>,
}

impl Reading {
    pub(super) fn certain(data_sets: Vec<DataSet>) -> Self {
        Self { data_sets, trace: None, doubts: Vec::new() }
    }

    pub(super) fn guessed(data_sets: Vec<DataSet>, trace: String) -> Self {
        Self { trace: Some(trace), ..Self::certain(data_sets) }
    }

    pub(super) fn adapted(mut self, options: &ReadOptions) -> Result<Self, OptionError> {
        if options.no_road.is_some() {
            self.doubts.retain(|doubt| !doubt.cause.contains("--no-road"));
        }
        let data_sets = self.data_sets.into_iter().map(|data_set| data_set.adapted(options));
        Ok(Self { data_sets: data_sets.collect::<Result<_, _>>()?, ..self })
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
