//! What a solver replies, before any of it is verified.

use tourgate_formats::internal::OutputFormat;

use crate::input::InputError;
use crate::platform::{End, Launch, Measurement};

pub(crate) enum Reply {
    Text(Result<String, InputError>, OutputFormat),
    /// The whole lines of a solver that was cut off, and the one with its answer, from 0.
    Stopped {
        output: String,
        line: usize,
        format: OutputFormat,
    },
    /// Cities from 0, and any numbers that came with them. One of those must be the length.
    Order {
        order: Vec<i64>,
        claims: Vec<String>,
    },
    /// One reply for each instance of a batch.
    Each(Vec<Reply>),
    /// The text of a user's file, with a tour for each instance.
    TourFile(String),
    /// An answer that only a checker can read.
    Bytes(Vec<u8>),
    /// The solver failed. It comes with what was answered by then, if there were several sets.
    Failed(Failure, String, Option<Box<Reply>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Failure {
    Crash,
    TimeLimit,
    MemoryLimit,
    OutputLimit,
}

impl Reply {
    pub(crate) fn from_order(order: impl IntoIterator<Item = usize>) -> Self {
        let order = order.into_iter().map(|city| city.try_into().unwrap_or(i64::MAX)).collect();
        Self::Order { order, claims: Vec::new() }
    }

    pub(crate) fn crashed(message: impl ToString) -> Self {
        Self::Failed(Failure::Crash, message.to_string(), None)
    }

    pub(crate) fn unreadable(message: impl ToString) -> Self {
        Self::Text(Err(InputError::whole(message)), OutputFormat::Tour)
    }
}

pub(super) fn failure_of(measured: &Measurement, launch: &Launch) -> Option<(Failure, String)> {
    Some(match &measured.end {
        End::Exited(0) | End::CutOff => return None,
        End::Exited(code) => (Failure::Crash, format!("it ended with exit code {code}")),
        End::Killed(how) => (Failure::Crash, format!("it was killed by {how}")),
        End::NotStarted(cause) => (Failure::Crash, format!("it could not be started: {cause}")),
        End::Abandoned => (Failure::Crash, "it was stopped from outside".to_owned()),
        End::TimeLimit => (
            Failure::TimeLimit,
            format!("it had not ended at the --timeout of {} s", launch.limits.timeout.0),
        ),
        End::MemoryLimit => {
            let [peak, limit] =
                [measured.cost.peak_memory, launch.limits.memory].map(Option::unwrap_or_default);
            (Failure::MemoryLimit, format!("it reached {peak}, over the --memory-limit of {limit}"))
        }
        End::OutputLimit => (
            Failure::OutputLimit,
            format!("it was stopped after printing more than {}", launch.output_limit),
        ),
    })
}
