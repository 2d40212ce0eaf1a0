//! The harness trusts no solver: it checks every permutation and measures every length itself.

mod answers;
mod claim;
mod edges;
mod json;
mod order;
mod own_terms;
mod printed;
mod stopped;
mod tour_file;
mod transcript;
mod tsplib;

use std::fmt;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Instance, Tour};

use crate::input::InputError;
use crate::instance::{Ids, Problem, ReadOptions, portable};
use crate::platform::tour_in;
use crate::run::{Failure, OutputFormat, Reply};
use answers::read_answers;
#[cfg(feature = "cli")]
pub(crate) use answers::read_strictly;
use claim::Seen;
pub(crate) use order::{verify_order, verify_places, without_closing};
pub(crate) use tour_file::read_tour;

/// What became of one call of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The tour visits each city once.
    Valid,
    /// It does not.
    InvalidTour,
    /// The length that the solver claims is not the tour's.
    WrongLength,
    /// No tour can be read in its output.
    UnreadableOutput,
    /// It ran past the timeout.
    TimeLimit,
    /// It passed the memory limit.
    MemoryLimit,
    /// It ended with a signal, an exception or an exit code other than 0.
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
    let one = |text: &str, problem: &Problem| {
        read_tour(text, problem, &Ids::From(1), &ReadOptions::default())
    };
    match reply {
        Reply::Failed(failure, message, printed) => {
            // What it had answered before stands. The last set bears the failure in any case.
            let fault = || Err(Fault::new(Verdict::from(*failure), message));
            let before = printed.as_ref().map_or(Vec::new(), |reply| verify_reply(reply, problems));
            let kept = before
                .into_iter()
                .take(problems.len() - 1)
                .map(|answer| answer.or_else(|_| fault()));
            kept.chain(std::iter::repeat_with(fault)).take(problems.len()).collect()
        }
        Reply::Text(Err(error), _) => vec![Err(error.clone().into()); problems.len()],
        Reply::Text(Ok(text), OutputFormat::Judge) => read_answers(text, problems, Seen::Judge),
        Reply::Text(Ok(text), OutputFormat::Worker) => read_answers(text, problems, Seen::Anything),
        Reply::Text(Ok(text), OutputFormat::Tour) => vec![one(text, &problems[0])],
        Reply::Text(Ok(text), OutputFormat::ThroughDepot) => {
            let closed =
                Problem::new("", portable::with_depot(&problems[0].instance), Ids::From(1));
            vec![one(text, &closed).and_then(|tour| cut_at_depot(&tour, &problems[0].instance))]
        }
        Reply::Stopped { output, line, format } => {
            let list = output
                .lines()
                .nth(*line)
                .and_then(|line| tour_in(line, problems[0].instance.cities()));
            let answers = verify_reply(
                &Reply::Text(Ok(list.unwrap_or_default().to_owned()), *format),
                problems,
            );
            let checked = |tour: Tour| {
                stopped::check_claims(output, *line, &tour, &problems[0]).map(|()| tour)
            };
            answers.into_iter().map(|answer| answer.and_then(checked)).collect()
        }
        Reply::Order(order) => vec![verify_order(order, &Ids::From(0), &problems[0].instance)],
    }
}

/// The tour on a line that a solver has printed on its way, if there is a valid one.
pub(crate) fn interim_tour(line: &str, problem: &Problem) -> Option<Tour> {
    let list = tour_in(line, problem.instance.cities())?;
    let ids = list
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|token| !token.is_empty())
        .map(str::parse);
    let ids: Vec<i64> = ids.collect::<Result<_, _>>().ok()?;
    let listed = without_closing(&ids, &problem.instance);
    order::verify_listed(listed, &Ids::From(1), &problem.instance, false).ok()
}

/// A file that somebody has written for these problems.
pub(crate) fn read_tours(text: &str, problems: &[Problem], options: &ReadOptions) -> Vec<Answer> {
    match problems {
        [problem] => vec![read_tour(text, problem, &problem.ids, options)],
        _ => read_answers(text, problems, Seen::Anything),
    }
}

fn cut_at_depot(tour: &Tour, instance: &Instance) -> Answer {
    let depot = instance.cities();
    let [start, end] = portable::ends_from_one(instance);
    let around = tour.order().iter().chain(tour.order()).map(|&city| city as usize);
    let mut order: Vec<_> = around.skip_while(|&city| city != depot).skip(1).take(depot).collect();
    if instance.is_symmetric()
        && (order[0] + 1 == end as usize || order[depot - 1] + 1 == start as usize)
    {
        order.reverse();
    }
    verify_places(&order, instance)
}
