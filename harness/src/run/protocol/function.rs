//! A function in the caller's process.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use tourgate_solver::Instance;

use super::{Executor, in_batches};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::platform::Host;
use crate::quantity::Seconds;
use crate::run::{Attempt, Choice, Failure, Files, Invocation, Reply};
use crate::suite::Group;

#[derive(Clone, Debug)]
pub(in crate::run) struct Function {
    /// The function's place among the caller's [`Functions`].
    pub(in crate::run) index: usize,
    /// The file that defines it, by which a resumed run knows it.
    pub(in crate::run) file: Option<PathBuf>,
    /// How many instances it takes at once, if it takes a batch.
    pub(in crate::run) batch: Option<NonZeroUsize>,
}

impl Executor for Function {
    fn run(
        &self,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
        _: &Monitor,
    ) -> Result<Attempt> {
        Ok(match &mut functions.0[self.index] {
            Callable::OfTours(function) => call(invocation, function),
            Callable::OfText(_) => mismatch("text"),
        })
    }

    fn takes_fixed_edges(&self) -> bool {
        true
    }

    fn flag(&self) -> &'static str {
        "--function"
    }

    fn batches(&self, group: &Group, _: &Host) -> Vec<Range<usize>> {
        in_batches(group, self.batch)
    }
}

/// The solvers that run in the caller's process.
#[derive(Default)]
pub(crate) struct Functions<'a>(Vec<Callable<'a>>);

enum Callable<'a> {
    OfTours(Box<Body<'a>>),
    /// A solver of a problem of the user's own. Its error says how it has crashed.
    OfText(Box<TextBody<'a>>),
}

type TextBody<'a> = dyn FnMut(&str, u64) -> Result<String, String> + 'a;

type Body<'a> = dyn FnMut(Invocation<'_>) -> Reply + 'a;

impl<'a> Functions<'a> {
    /// Adds a function, and returns its index.
    pub(crate) fn add(&mut self, function: impl FnMut(Invocation<'_>) -> Reply + 'a) -> usize {
        self.0.push(Callable::OfTours(Box::new(function)));
        self.0.len() - 1
    }

    /// Adds a function as the public interface takes it.
    pub(crate) fn add_plain(
        &mut self,
        name: &str,
        mut solver: impl FnMut(&Instance, u64) -> Vec<usize> + 'a,
    ) -> Choice {
        let index =
            self.add(move |call| Reply::from_order(solver(&call.problems[0].instance, call.seed)));
        Choice::Function { index, name: name.to_owned(), file: None, batch: None }
    }

    /// Adds a solver of a problem of the user's own.
    pub(crate) fn add_of_text(
        &mut self,
        name: &str,
        solver: impl FnMut(&str, u64) -> Result<String, String> + 'a,
    ) -> Choice {
        self.0.push(Callable::OfText(Box::new(solver)));
        Choice::Function { index: self.0.len() - 1, name: name.to_owned(), file: None, batch: None }
    }

    pub(in crate::run) fn call_on_text(&mut self, index: usize, files: Files<'_>) -> Attempt {
        let Callable::OfText(function) = &mut self.0[index] else { return mismatch("tours") };
        let instance = String::from_utf8_lossy(files.instance.unwrap_or_default().1);
        timed(files.limits.timeout, || {
            function(&instance, files.seed)
                .map_or_else(Reply::crashed, |answer| Reply::Bytes(answer.into()))
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

fn mismatch(kind: &str) -> Attempt {
    Attempt::without_files(
        Reply::crashed(format!("it is a function for {kind}, and the suite is not")),
        Seconds(0.0),
    )
}

pub(super) fn call(invocation: Invocation<'_>, function: &mut Body<'_>) -> Attempt {
    timed(invocation.limits.timeout, || function(invocation))
}

/// Calls a function. It cannot be stopped, so its timeout is judged when it returns.
fn timed(timeout: Seconds, function: impl FnOnce() -> Reply) -> Attempt {
    let start = Instant::now();
    let returned = catch_unwind(AssertUnwindSafe(function));
    let seconds = Seconds::from(start.elapsed());
    let reply = match returned {
        Ok(Reply::Order { .. } | Reply::Each(_) | Reply::Bytes(_)) if seconds > timeout => {
            Reply::Failed(
                Failure::TimeLimit,
                format!("it took {seconds}, over the timeout of {} s", timeout.0),
                None,
            )
        }
        Ok(reply) => reply,
        Err(panic) => {
            let words = panic.downcast_ref::<String>().map(String::as_str);
            let words = words.or(panic.downcast_ref::<&str>().copied());
            Reply::crashed(format!("it panicked: {}", words.unwrap_or("…")))
        }
    };
    Attempt::without_files(reply, seconds)
}
