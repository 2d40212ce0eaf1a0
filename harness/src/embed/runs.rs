//! Gates, races and stress tests whose solvers may be the caller's functions.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use tourgate_formats::internal::without_closing;

use super::call::on_threads;
use super::{Batch, Call, Keywords};
use crate::error::{Result, bail, error};
use crate::gate::{self, Base, GateOptions};
use crate::history::{self, HistoryOptions, HistoryReport};
use crate::output::Guard;
use crate::quantity::Better;
use crate::race::{self, RaceOptions};
use crate::report::document::Table;
use crate::report::{RaceReport, Report, html, plot};
use crate::run::{Choice, Functions, Reply};
use crate::stress::{self, StressOptions, StressReport};
use crate::suite::Suite;
use crate::suite::scored::{CheckFunction, GenerateFunction};

/// A solver as Python gives it.
pub enum Entrant {
    /// A function: its index for [`Ask`], its name, the file that defines it, and the size of its
    /// batches if it takes them.
    Function(usize, String, Option<PathBuf>, Option<NonZeroUsize>),
    /// A name, as for `--solver`, or as a base for `--against`.
    Named(String),
}

/// Calls the function of this index with its instances and a seed.
pub type Ask<'a> = dyn Fn(usize, Batch, u64) -> Returned + Sync + 'a;

/// How a call of a function has ended.
pub enum Returned {
    /// For each instance, cities from 0. A round trip may name its first again.
    Orders(Vec<Vec<i64>>),
    /// The function ended with an exception.
    Raised(String),
    /// The function returned something that is no list of cities.
    Unreadable(String),
}

/// What to run on.
pub enum Targets<'a> {
    /// A suite, or instances by their paths or names. Without any, the command's default.
    Paths(Vec<PathBuf>),
    /// Instances in memory.
    Instances(&'a Batch),
    /// A problem of the caller's own. Every entrant that is a function then solves that.
    Problem(OwnProblem),
}

/// A problem whose generator, checker and solvers are the caller's functions. Each error says how a
/// function has crashed.
pub struct OwnProblem {
    /// Whether higher scores are better.
    pub is_higher_better: bool,
    /// The seeds of the suite's own instances.
    pub seeds: Vec<u32>,
    /// Makes the instance for a seed.
    pub generate: Arc<GenerateFunction>,
    /// Scores an answer to an instance, or rejects it.
    pub check: Arc<CheckFunction>,
    /// Calls the solver of an index with an instance and a seed.
    pub solve: Arc<SolveFunction>,
}

type SolveFunction = dyn Fn(usize, &str, u64) -> Result<String, String> + Send + Sync;

impl Targets<'_> {
    fn solve_function(&self) -> Option<Arc<SolveFunction>> {
        if let Self::Problem(problem) = self { Some(problem.solve.clone()) } else { None }
    }
}

impl OwnProblem {
    fn into_suite(self) -> Suite {
        let better = if self.is_higher_better { Better::Higher } else { Better::Lower };
        Suite::checked_by("problem", better, self.check).generated_by(
            "generated",
            self.seeds,
            self.generate,
        )
    }
}

/// What a gate, a race, a stress test or a history has found.
pub struct Finding(Found);

enum Found {
    Gate(Box<Report>),
    Race(Box<RaceReport>),
    Stress(StressReport),
    History(Box<HistoryReport>),
}

impl Finding {
    /// Runs a gate, as `tourgate gate` does.
    pub fn of_gate(
        solver: Option<Entrant>,
        against: Option<Entrant>,
        targets: Targets<'_>,
        mut keywords: Keywords,
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let context = call.context(keywords.public_data()?);
            let has_threshold = keywords.has("threshold");
            let solve = targets.solve_function();
            let suite = match targets {
                Targets::Problem(problem) => problem.into_suite(),
                Targets::Instances(batch) => Suite::of_problems(&batch.0.problems),
                Targets::Paths(paths) => Suite::to_gate(
                    &paths,
                    has_threshold,
                    &keywords.take()?,
                    &context.data,
                    &context.monitor,
                )?,
            };
            let mut functions = Functions::default();
            let mut options = GateOptions::default();
            options
                .run
                .solvers
                .extend(solver.map(|solver| choice(solver, ask, solve.clone(), &mut functions)));
            options.against = against.map(|base| match base {
                Entrant::Named(name) => Base::Named(name),
                function => Base::Solver(choice(function, ask, solve.clone(), &mut functions)),
            });
            if !matches!(options.against, Some(Base::Named(_))) {
                refuse_options_of_processes(&options.run.solvers, &keywords)?;
            }
            let options = keywords.add_to(options)?;
            keywords.finish("this gate")?;
            let mut report = gate::run(suite, options, context, functions)?.into_result()?;
            // They reach Python as its own warnings.
            report.warnings.clear();
            Ok(Self(Found::Gate(report.into())))
        })
    }

    /// Runs a race, as `tourgate race` does.
    pub fn of_race(
        entrants: Vec<Entrant>,
        targets: Targets<'_>,
        mut keywords: Keywords,
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let context = call.context(keywords.public_data()?);
            let solve = targets.solve_function();
            let suite = match targets {
                Targets::Problem(problem) => problem.into_suite(),
                Targets::Instances(batch) => Suite::of_problems(&batch.0.problems),
                Targets::Paths(paths) => {
                    let paths = if paths.is_empty() { vec!["builtin".into()] } else { paths };
                    Suite::of_targets(&paths, &keywords.take()?, &context.data, &context.monitor)?
                }
            };
            let mut functions = Functions::default();
            let mut options = RaceOptions { outputs: keywords.take()?, ..RaceOptions::default() };
            options.run.solvers = entrants
                .into_iter()
                .map(|entrant| choice(entrant, ask, solve.clone(), &mut functions))
                .collect();
            refuse_options_of_processes(&options.run.solvers, &keywords)?;
            let options = keywords.add_to(options)?;
            keywords.finish("this race")?;
            let report = race::run(suite, options, context, functions)?.into_result()?;
            Ok(Self(Found::Race(report.into())))
        })
    }

    /// Runs a stress test, as `tourgate stress` does.
    pub fn of_stress(
        solver: Option<Entrant>,
        suite: Option<PathBuf>,
        mut keywords: Keywords,
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let suite = Suite::to_stress(suite.as_deref())?;
            let mut functions = Functions::default();
            let mut options = StressOptions::default();
            options
                .run
                .solvers
                .extend(solver.map(|solver| choice(solver, ask, None, &mut functions)));
            refuse_options_of_processes(&options.run.solvers, &keywords)?;
            let options = keywords.add_to(options)?;
            keywords.finish("a stress test")?;
            let context = call.context(Default::default());
            let finished = stress::run(suite, options, context, functions, Guard::default())?;
            Ok(Self(Found::Stress(finished.into_result()?)))
        })
    }

    /// Runs a history, as `tourgate history` does.
    pub fn of_history(
        range: Option<String>,
        suite: Option<PathBuf>,
        mut keywords: Keywords,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let context = call.context(keywords.public_data()?);
            let suite = Suite::to_gate(
                suite.as_slice(),
                false,
                &Default::default(),
                &context.data,
                &context.monitor,
            )?;
            let options = keywords.add_to(HistoryOptions { range, ..HistoryOptions::default() })?;
            keywords.finish("a history")?;
            let finished = history::run(suite, options, context, Guard::default())?;
            Ok(Self(Found::History(finished.into_result()?.into())))
        })
    }

    /// Whether the command would end with exit code 0.
    pub fn passed(&self) -> bool {
        match &self.0 {
            Found::Gate(report) => report.passed(),
            Found::Race(race) => race.passed(),
            Found::Stress(report) => report.passed(),
            Found::History(report) => report.passed(),
        }
    }

    /// Writes the result in a `--format`. A race can also be written as `svg` and as `html`.
    pub fn render(&self, format: &str) -> Result<String> {
        let known = || format.parse().map_err(|cause| error!(Usage, "{cause}"));
        match (&self.0, format) {
            (Found::Gate(report), _) => Ok(report.render(known()?)),
            (Found::Race(race), "svg") => Ok(plot::race::render(&race.0)),
            (Found::Race(race), "html") => Ok(html::render(
                std::slice::from_ref(&race.0),
                &[],
                Table::new(&[], [].into_iter()),
                Vec::new(),
            )),
            (Found::Race(race), _) => race.render(known()?),
            (Found::History(report), "html") => Ok(report.page()),
            (Found::History(report), _) => report.render(known()?),
            (Found::Stress(report), _) => report.render(known()?),
        }
    }
}

fn choice<'a>(
    entrant: Entrant,
    ask: &'a Ask<'a>,
    solve: Option<Arc<SolveFunction>>,
    functions: &mut Functions<'a>,
) -> Choice {
    let (callers_index, name, file, batch) = match entrant {
        Entrant::Named(spec) => return Choice::Named(spec),
        Entrant::Function(index, name, file, batch) => (index, name, file, batch),
    };
    if let Some(solve) = solve {
        return functions
            .add_of_text(&name, move |instance, seed| solve(callers_index, instance, seed));
    }
    let index = functions.add(move |call| {
        match ask(callers_index, Batch::new(call.problems.to_vec()), call.seed) {
            Returned::Orders(orders) => {
                let reply = |order: &Vec<i64>| Reply::Order {
                    order: without_closing(order, &call.problems[0].instance).to_vec(),
                    claims: Vec::new(),
                };
                Reply::Each(orders.iter().map(reply).collect())
            }
            Returned::Raised(words) => Reply::crashed(words),
            Returned::Unreadable(words) => Reply::unreadable(words),
        }
    });
    Choice::Function { index, name, file, batch }
}

/// A function in this process cannot be limited, measured or built, so such options are refused.
fn refuse_options_of_processes(solvers: &[Choice], keywords: &Keywords) -> Result<()> {
    let names_others = ["algorithm", "command", "function"].iter().any(|key| keywords.has(key));
    let are_functions = !names_others
        && !solvers.is_empty()
        && solvers.iter().all(|solver| matches!(solver, Choice::Function { .. }));
    let of_processes =
        ["memory_limit", "memory_margin", "jobs", "build", "effort", "memory", "threads"];
    if let Some(key) = of_processes.into_iter().find(|key| are_functions && keywords.has(key)) {
        bail!(
            Usage,
            "{key} does not apply to a function in this process; function='module:name' runs one in a process of its own"
        );
    }
    Ok(())
}
