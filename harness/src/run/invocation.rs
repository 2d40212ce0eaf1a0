//! One call's worth of work for a solver.

use std::path::Path;

use tourgate_solver::{Length, Route};

use super::attempt::Attempt;
use super::input_file::InputFile;
use super::protocol::Functions;
use super::reply::Reply;
use super::solver::Solver;
use crate::error::Result;
use crate::instance::{Problem, portable};
use crate::monitor::Monitor;
use crate::platform::{Host, Limits, TOUR};
use crate::quantity::Seconds;

#[derive(Clone, Copy)]
pub(crate) struct Invocation<'a> {
    pub(crate) solver: &'a Solver,
    /// There are several only for a solver that takes a batch, as in the judge format.
    pub(crate) problems: &'a [Problem],
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    pub(crate) host: &'a Host,
}

/// Whether a command gets something in place of `{name}`.
pub(crate) fn is_placeholder(name: &str) -> bool {
    ["open", "start", "end", "tour", "folder", "seed", "time_limit", "cities"].contains(&name)
        || InputFile::ALL.iter().any(|input| input.placeholder() == format!("{{{name}}}"))
}

impl Invocation<'_> {
    /// Calls the solver. Its reply is not yet verified.
    pub(crate) fn run(self, functions: &mut Functions<'_>, monitor: &Monitor) -> Result<Attempt> {
        match self.solver.absence() {
            Some(absence) => Ok(Attempt::without_files(Reply::crashed(absence), Seconds(0.0))),
            None => self.solver.protocol.executor().run(self, functions, monitor),
        }
    }

    pub(crate) fn cities(&self) -> usize {
        self.problems.iter().map(|problem| problem.instance.cities()).sum()
    }

    /// Whether the solver may print each better tour as it finds it.
    pub(crate) fn is_traced(&self) -> bool {
        self.problems.len() == 1 && self.solver.protocol.executor().prints_tours()
    }

    /// The length that a line of the solver's log reports, if that is in the instance's own units.
    pub(crate) fn logged_length(&self, line: &str) -> Option<Length> {
        self.solver.protocol.executor().logged_length(line, &self.problems[0].instance)
    }

    pub(super) fn is_open(&self) -> bool {
        self.problems[0].instance.route() != Route::Closed
    }

    /// The `arguments` with their placeholders replaced, for files in `folder`.
    pub(super) fn arguments(&self, arguments: &[String], folder: &Path) -> Vec<String> {
        arguments.iter().map(|argument| self.fill_in(argument, folder)).collect()
    }

    /// Replaces placeholders. Other braces stay, as in a script given on the command line.
    pub(super) fn fill_in(&self, argument: &str, folder: &Path) -> String {
        let cities = self.cities();
        let [start, end] = portable::ends_from_one(&self.problems[0].instance);
        let value = |name: &str| match name {
            _ if let Some(file) = InputFile::ALL
                .iter()
                .find(|input| input.placeholder() == format!("{{{name}}}")) =>
            {
                Some(folder.join(file.file_name()).display().to_string())
            }
            "open" => Some(u8::from(self.is_open()).to_string()),
            "start" => Some(self.problems[0].home.map_or(start, |home| home + 1).to_string()),
            "end" => Some(end.to_string()),
            "tour" => Some(folder.join(TOUR).display().to_string()),
            "folder" => Some(folder.display().to_string()),
            "seed" => Some(self.seed.to_string()),
            "time_limit" => {
                Some(self.solver.settings.time_limit.unwrap_or(self.limits.timeout).0.to_string())
            }
            "cities" => Some(cities.to_string()),
            _ => Some(cities.checked_div(name.strip_prefix("cities/")?.parse().ok()?)?.to_string()),
        };
        let mut parts = argument.split('{');
        let start = parts.next().unwrap_or("").to_owned();
        parts.fold(start, |filled, part| {
            match part.split_once('}').and_then(|(name, rest)| Some(value(name)? + rest)) {
                Some(replaced) => filled + &replaced,
                None => filled + "{" + part,
            }
        })
    }
}
