//! A function in the caller's process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use tourgate_solver::Instance;

use super::Executor;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::quantity::Seconds;
use crate::run::{Attempt, Choice, Failure, Invocation, Reply};

#[derive(Clone, Debug)]
pub(in crate::run) struct Function {
    /// The function's place among the caller's [`Functions`].
    pub(in crate::run) index: usize,
    /// The file that defines it, by which a resumed run knows it.
    pub(in crate::run) file: Option<PathBuf>,
}

impl Executor for Function {
    fn run(
        &self,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
        _: &Monitor,
    ) -> Result<Attempt> {
        Ok(call(invocation, &mut *functions.0[self.index]))
    }

    fn flag(&self) -> &'static str {
        "--function"
    }
}

/// The solvers that run in the caller's process.
#[derive(Default)]
pub(crate) struct Functions<'a>(Vec<Box<Body<'a>>>);

type Body<'a> = dyn FnMut(Invocation<'_>) -> Reply + 'a;

impl<'a> Functions<'a> {
    /// Adds a function, and returns its index.
    pub(crate) fn add(&mut self, function: impl FnMut(Invocation<'_>) -> Reply + 'a) -> usize {
        self.0.push(Box::new(function));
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
        Choice::Function { index, name: name.to_owned(), file: None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Calls a function. It cannot be stopped, so its timeout is judged when it returns.
pub(super) fn call(invocation: Invocation<'_>, function: &mut Body<'_>) -> Attempt {
    let start = Instant::now();
    let returned = catch_unwind(AssertUnwindSafe(|| function(invocation)));
    let seconds = Seconds::from(start.elapsed());
    let timeout = invocation.limits.timeout;
    let reply = match returned {
        Ok(Reply::Order { .. }) if seconds > timeout => Reply::Failed(
            Failure::TimeLimit,
            format!("it took {seconds}, over the timeout of {} s", timeout.0),
            None,
        ),
        Ok(reply) => reply,
        Err(panic) => {
            let words = panic.downcast_ref::<String>().map(String::as_str);
            let words = words.or(panic.downcast_ref::<&str>().copied());
            Reply::crashed(format!("it panicked: {}", words.unwrap_or("…")))
        }
    };
    Attempt::without_files(reply, seconds)
}
