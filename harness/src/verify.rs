//! The harness trusts no solver: it checks every permutation and measures every length itself.

use std::fmt;

use serde::{Deserialize, Serialize};
use tourgate_formats::internal::{
    AnswerForm, check_any_claim, read_output, read_stopped_output, verify_order,
};
use tourgate_formats::{FaultKind, Ids, read_tours};
use tourgate_solver::Tour;

use crate::input::InputError;
use crate::instance::{Problem, data_sets};
use crate::run::{Failure, Reply};
use crate::words::counted;

/// What became of one call of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The tour visits each city once.
    Valid,
    /// The answer does not visit every city once.
    InvalidTour,
    /// The length that the solver claims is not the tour's.
    WrongLength,
    /// No tour can be read in the solver's output.
    UnreadableOutput,
    /// The solver ran past the timeout.
    TimeLimit,
    /// The solver passed the memory limit.
    MemoryLimit,
    /// The solver ended with a signal, an exception or an exit code other than 0.
    Crashed,
    /// The checker of a suite's own problem has rejected the answer.
    Rejected,
    /// The first tour came after the time limit. Only a race says so, and its study keeps the tour.
    Late,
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
    /// The cause, and its line in the solver's output or the tour file.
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

impl From<tourgate_formats::Fault> for Fault {
    fn from(fault: tourgate_formats::Fault) -> Self {
        let verdict = match fault.kind {
            FaultKind::InvalidTour => Verdict::InvalidTour,
            FaultKind::WrongLength => Verdict::WrongLength,
            FaultKind::Unreadable => Verdict::UnreadableOutput,
        };
        Self { verdict, error: fault.error }
    }
}

pub(crate) type Answer = Result<Tour, Fault>;

/// Gives each tour that was read its verdict.
pub(crate) fn answers(read: Vec<Result<Tour, tourgate_formats::Fault>>) -> Vec<Answer> {
    read.into_iter().map(|tour| Ok(tour?)).collect()
}

/// Verifies a solver's reply, and gives one answer for each problem.
pub(crate) fn verify_reply(reply: &Reply, form: &AnswerForm, problems: &[Problem]) -> Vec<Answer> {
    match reply {
        Reply::Failed(failure, message, printed) => {
            // What it had answered before stands. The last set bears the failure in any case.
            let fault = || Err(Fault::new(Verdict::from(*failure), message));
            let before =
                printed.as_ref().map_or(Vec::new(), |reply| verify_reply(reply, form, problems));
            let kept = before
                .into_iter()
                .take(problems.len() - 1)
                .map(|answer| answer.or_else(|_| fault()));
            kept.chain(std::iter::repeat_with(fault)).take(problems.len()).collect()
        }
        Reply::Each(replies) if replies.len() == problems.len() => {
            let each = replies.iter().zip(problems.chunks(1));
            each.flat_map(|(reply, problem)| verify_reply(reply, form, problem)).collect()
        }
        Reply::Each(replies) => {
            let cause = format!(
                "it returned {} for a batch of {}",
                counted(replies.len(), "tour"),
                problems.len()
            );
            vec![Err(Fault::new(Verdict::UnreadableOutput, cause)); problems.len()]
        }
        Reply::TourFile(text) => {
            answers(read_tours(text, &data_sets(problems), &Default::default()))
        }
        Reply::Bytes(_) => {
            vec![Err(Fault::new(Verdict::UnreadableOutput, "it gave no tour")); problems.len()]
        }
        Reply::Text(Err(error), _) => vec![Err(error.clone().into()); problems.len()],
        Reply::Text(Ok(text), format) => {
            answers(read_output(text, *format, form, &data_sets(problems)))
        }
        Reply::Stopped { output, line, format } => {
            answers(vec![read_stopped_output(output, *line, *format, form, &problems[0])])
        }
        Reply::Order { order, claims } => {
            let tour = verify_order(order, &Ids::From(0), &problems[0].instance);
            answers(vec![
                tour.and_then(|tour| check_any_claim(claims, &tour, &problems[0]).map(|()| tour)),
            ])
        }
    }
}
