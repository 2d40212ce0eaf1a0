//! The harness trusts no solver: it checks every permutation and measures every length itself.

mod answers;
mod tour_file;

use std::fmt;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Tour, TourError};

use crate::input::InputError;
use crate::instance::{Ids, Problem, ReadOptions};
use crate::run::{Failure, Form, Reply};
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

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Crash => Self::Crashed,
            Failure::TimeLimit => Self::TimeLimit,
            Failure::MemoryLimit => Self::MemoryLimit,
            Failure::OutputLimit => Self::UnreadableOutput,
        }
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

/// One answer for each problem.
pub(crate) fn verify_reply(reply: &Reply, problems: &[Problem]) -> Vec<Answer> {
    let all = |fault: Fault| vec![Err(fault); problems.len()];
    match reply {
        Reply::Failed(failure, message) => all(Fault::new(Verdict::from(*failure), message)),
        Reply::Text(Err(error), _) => all(error.clone().into()),
        Reply::Text(Ok(text), Form::Judge) => read_answers(text, problems, Claim::Judge),
        Reply::Text(Ok(text), Form::Worker) => read_answers(text, problems, Claim::JudgeOrOwn),
        Reply::Text(Ok(text), Form::Tour) => {
            vec![read_tour(text, &problems[0], &Ids::From(1), &ReadOptions::default())]
        }
        Reply::Order(order) => vec![verify_places(order, problems[0].instance.cities())],
    }
}

/// Checks a list of cities numbered from 0.
pub(crate) fn verify_places(order: &[usize], cities: usize) -> Answer {
    let listed: Vec<i64> = order.iter().map(|&city| city.try_into().unwrap_or(i64::MAX)).collect();
    verify_order(&listed, &Ids::From(0), cities)
}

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
            format!("expected a city's number, and found {}", crate::words::shown(token)),
        )
    })
}
