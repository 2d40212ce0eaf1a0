//! The harness trusts no solver: it checks every permutation and measures every length itself.

mod answers;
mod tour_file;

use std::fmt;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Tour, TourError};

use crate::input::InputError;
use crate::instance::Ids;
pub(crate) use answers::{Claim, read_answers};
pub(crate) use tour_file::read_tour;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    Valid,
    InvalidTour,
    WrongLength,
    UnreadableOutput,
    TimeLimit,
    MemoryLimit,
    Crashed,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// Why there is no tour to score.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) verdict: Verdict,
    /// Its line is in the solver's output or the tour file.
    pub(crate) error: InputError,
}

impl Fault {
    pub(crate) fn new(verdict: Verdict, message: impl ToString) -> Self {
        Self { verdict, error: InputError::whole(message) }
    }
}

impl From<InputError> for Fault {
    fn from(error: InputError) -> Self {
        Self { verdict: Verdict::UnreadableOutput, error }
    }
}

pub(crate) type Answer = Result<Tour, Fault>;

/// Checks a list of a file's own ids, and words any fault in them.
fn verify_order(listed: &[i64], ids: &Ids, cities: usize) -> Answer {
    let invalid = |cause: String| {
        let count =
            format!("; the tour lists {} cities, and the instance has {cities}", listed.len());
        Fault::new(Verdict::InvalidTour, cause + if listed.len() == cities { "" } else { &count })
    };
    let order = ids.cities(listed, cities).map_err(|id| match ids {
        Ids::From(first) => invalid(format!(
            "there is no city {id}: they are numbered {first} to {}",
            ids.of(cities as u32 - 1)
        )),
        Ids::Listed(_) => invalid(format!("there is no city {id}")),
    })?;
    Tour::new(order, cities).map_err(|error| match error {
        TourError::Repeated { city, missing: Some(missing) } => invalid(format!(
            "city {} is repeated, and city {} is missing",
            ids.of(city),
            ids.of(missing)
        )),
        TourError::Repeated { city, .. } => invalid(format!("city {} is repeated", ids.of(city))),
        TourError::Missing(city) => invalid(format!("city {} is missing", ids.of(city))),
        other => invalid(other.to_string()),
    })
}

fn parse_id(token: &str, line: usize) -> Result<i64, InputError> {
    let from_float = || {
        token
            .parse()
            .ok()
            .filter(|&value: &f64| value.fract() == 0.0 && value.abs() < 1e15)
            .map(|value| value as i64)
    };
    let id = token.parse().ok().or_else(from_float);
    id.ok_or_else(|| {
        InputError::at(
            line,
            format!("expected a city's number, and found {}", crate::input::shown(token)),
        )
    })
}
