//! Gates and races whose solvers may be the caller's functions.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueEnum;

use super::{Batch, Call, on_threads, parse};
use crate::cli::{gate, race};
use crate::compare::ranking::Race;
use crate::error::{Result, error};
use crate::input::InputError;
use crate::report::document::Table;
use crate::report::{Format, Report, html, plot};
use crate::run::{Failure, Form, Invocation, Reply, Settings, Solver};
use crate::suite::Suite;
use crate::verify::without_closing;

/// A function's name, and the file that defines it, by which a resumed run knows it.
pub type Entrant = (String, Option<PathBuf>);

/// Calls the function of this name with an instance and a seed.
pub type Ask<'a> = dyn Fn(&str, Batch, u64) -> Returned + Sync + 'a;

/// How a call of a function has ended.
pub enum Returned {
    /// Cities from 0. A round trip may name its first again.
    Order(Vec<i64>),
    /// With an exception.
    Raised(String),
    /// With something that is no list of cities.
    Unreadable(String),
}

/// What a gate or a race has found.
pub struct Finding(Found);

enum Found {
    Gate(Box<Report>),
    Race(Box<Race>),
}

impl Finding {
    /// As `tourgate gate` with these flags, on the `instances` if there are any.
    pub fn of_gate(
        entrant: Option<Entrant>,
        instances: Option<&Batch>,
        flags: &[OsString],
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        let arguments: gate::Arguments = parse(flags)?;
        let concluded = on_threads(None, || {
            let mut function = |invocation: Invocation<'_>| reply(ask, invocation);
            let subject =
                entrant.map(|it| (solver(it, arguments.settings.get()), &mut function as _));
            arguments.conclude(suite(instances), subject, &call.context(&arguments.data), || Ok(()))
        })?;
        let mut report = concluded.into_result()?;
        report.warnings.clear();
        Ok(Self(Found::Gate(report.into())))
    }

    /// As `tourgate race`, likewise.
    pub fn of_race(
        entrants: Vec<Entrant>,
        instances: Option<&Batch>,
        flags: &[OsString],
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        let arguments: race::Arguments = parse(flags)?;
        let raced = on_threads(None, || {
            let mut function = |invocation: Invocation<'_>| reply(ask, invocation);
            let solvers =
                Vec::from_iter(entrants.into_iter().map(|it| solver(it, arguments.settings.get())));
            let function = (!solvers.is_empty()).then_some(&mut function as _);
            arguments.race(
                suite(instances),
                (solvers, function),
                &call.context(&arguments.data),
                || Ok(()),
            )
        })?;
        raced.saved.map(|()| Self(Found::Race(raced.race.into())))
    }

    /// Whether the command would end with exit code 0.
    pub fn passed(&self) -> bool {
        match &self.0 {
            Found::Gate(report) => report.passed(),
            Found::Race(race) => race.passed(),
        }
    }

    /// In a `--format`; a race also as `svg` and as `html`.
    pub fn render(&self, format: &str) -> Result<String> {
        let known = || {
            Format::from_str(format, true)
                .map_err(|_| error!(Usage, "there is no format {format:?}"))
        };
        match (&self.0, format) {
            (Found::Gate(report), _) => Ok(report.render(known()?)),
            (Found::Race(race), "svg") => Ok(plot::race::render(race)),
            (Found::Race(race), "html") => Ok(html::render(
                std::slice::from_ref(&**race),
                &[],
                Table::new(&[], [].into_iter()),
                Vec::new(),
            )),
            (Found::Race(race), _) => race.render(known()?, Default::default()),
        }
    }
}

fn suite(instances: Option<&Batch>) -> Option<Suite> {
    instances.map(|batch| Suite::of_problems(&batch.0.problems))
}

fn solver((name, file): Entrant, settings: Settings) -> Solver {
    let mut solver = Solver::function(&name, settings);
    solver.program = file.or(solver.program);
    solver
}

fn reply(ask: &Ask<'_>, Invocation { solver, problems, seed, .. }: Invocation<'_>) -> Reply {
    match ask(&solver.definition, Batch::of(problems.to_vec()), seed) {
        Returned::Order(order) => {
            Reply::Order(without_closing(&order, &problems[0].instance).to_vec())
        }
        Returned::Raised(words) => Reply::Failed(Failure::Crash, words, None),
        Returned::Unreadable(words) => Reply::Text(Err(InputError::whole(words)), Form::Tour),
    }
}
