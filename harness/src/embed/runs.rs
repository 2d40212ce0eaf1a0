//! Gates, races and stress tests whose solvers may be the caller's functions.

use std::path::PathBuf;

use tourgate_formats::internal::without_closing;

use super::call::on_threads;
use super::{Batch, Call, Keywords};
use crate::engine::{Context, Run};
use crate::error::{Result, bail, ensure, error};
use crate::gate::{Base, Gate};
use crate::output::Guard;
use crate::race::Race;
use crate::report::document::Table;
use crate::report::{RaceReport, Report, html, plot};
use crate::run::{Choice, Functions, Reply};
use crate::stress::{Stress, StressReport};
use crate::suite::{LOCAL, Suite};

/// A solver as Python gives it.
pub enum Entrant {
    /// Its index for [`Ask`], its name, and the file that defines it.
    Function(usize, String, Option<PathBuf>),
    /// As for `--solver`, or as a base for `--against`.
    Named(String),
}

/// Calls the function of this index with an instance and a seed.
pub type Ask<'a> = dyn Fn(usize, Batch, u64) -> Returned + Sync + 'a;

/// How a call of a function has ended.
pub enum Returned {
    /// Cities from 0. A round trip may name its first again.
    Order(Vec<i64>),
    /// With an exception.
    Raised(String),
    /// With something that is no list of cities.
    Unreadable(String),
}

/// What to run on.
pub enum Targets<'a> {
    /// A suite, or instances by their paths or names. Without any, the command's default.
    Paths(Vec<PathBuf>),
    /// Instances in memory.
    Instances(&'a Batch),
}

/// What a gate, a race or a stress test has found.
pub struct Finding(Found);

enum Found {
    Gate(Box<Report>),
    Race(Box<RaceReport>),
    Stress(StressReport),
}

impl Finding {
    /// As `tourgate gate`.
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
            let threshold = keywords.value("threshold")?;
            let suite = match targets {
                Targets::Instances(batch) => Suite::of_problems(&batch.0.problems),
                Targets::Paths(paths) => Suite::to_gate(
                    &paths,
                    threshold.is_some(),
                    &keywords.read_options()?,
                    &context.data,
                    &context.monitor,
                )?,
            };
            let mut gate = Gate::from_run(Run::new(suite, context));
            let mut functions = Functions::default();
            gate.run.solvers = one_solver(
                solver.map(|solver| choice(solver, ask, &mut functions)),
                &mut keywords,
            )?;
            gate.against = against.map(|base| match base {
                Entrant::Named(name) => Base::Named(name),
                function => Base::Solver(choice(function, ask, &mut functions)),
            });
            if !matches!(gate.against, Some(Base::Named(_))) {
                refuse_options_of_processes(&gate.run.solvers, &keywords)?;
            }
            keywords.set_run(&mut gate.run)?;
            gate.threshold = threshold;
            gate.tighten = keywords.flag("tighten")?;
            let has_own_measure =
                threshold.is_some() || gate.run.lower.is_some() || gate.run.shard.is_some();
            ensure!(
                !(gate.tighten && has_own_measure),
                Usage,
                "tighten cannot go with threshold, lower or shard"
            );
            gate.budget = keywords.value("budget")?;
            gate.draws = keywords.value("draws")?;
            gate.fresh = keywords.flag("fresh")?;
            let verdict = &mut gate.verdict;
            verdict.baseline = keywords.value("baseline")?;
            verdict.inconclusive = keywords.choice("inconclusive")?;
            verdict.margins = keywords.margins()?;
            verdict.reports = keywords.reports()?;
            verdict.lists_instances = keywords.flag("instances")? | keywords.flag("verbose")?;
            verdict.records = keywords.value("records")?.unwrap_or(verdict.records.clone());
            keywords.finish("this gate")?;
            let mut report = gate.finish(functions)?.into_result()?;
            // They reach Python as its own warnings.
            report.warnings.clear();
            Ok(Self(Found::Gate(report.into())))
        })
    }

    /// As `tourgate race`.
    pub fn of_race(
        entrants: Vec<Entrant>,
        targets: Targets<'_>,
        mut keywords: Keywords,
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let context = call.context(keywords.public_data()?);
            let suite = match targets {
                Targets::Instances(batch) => Suite::of_problems(&batch.0.problems),
                Targets::Paths(paths) => {
                    let paths = if paths.is_empty() { vec!["builtin".into()] } else { paths };
                    Suite::of_targets(
                        &paths,
                        &keywords.read_options()?,
                        &context.data,
                        &context.monitor,
                    )?
                }
            };
            let mut race = Race::from_run(Run::new(suite, context));
            race.run.solvers = entrants
                .into_iter()
                .map(|entrant| choice(entrant, ask, &mut race.functions))
                .collect();
            race.run.solvers.extend(keywords.list("algorithm").into_iter().map(Choice::Named));
            race.run.solvers.extend(keywords.list("command").into_iter().map(Choice::command));
            race.run.solvers.extend(keywords.list("function").into_iter().map(Choice::Python));
            refuse_options_of_processes(&race.run.solvers, &keywords)?;
            keywords.set_run(&mut race.run)?;
            race.relative_to = keywords.value("relative_to")?;
            race.target = keywords.value("target")?;
            race.plot = keywords.value("plot")?;
            let reports = keywords.reports()?;
            keywords.finish("this race")?;
            let outputs = reports
                .iter()
                .fold(Guard::default(), |guard, (_, path, key)| guard.writes(key, [path]));
            let report = race.finish(outputs)?.into_result()?;
            for (format, path, _) in reports {
                crate::output::replace_text(&path, &report.render(format)?)?;
            }
            Ok(Self(Found::Race(report.into())))
        })
    }

    /// As `tourgate stress`.
    pub fn of_stress(
        solver: Option<Entrant>,
        suite: Option<PathBuf>,
        mut keywords: Keywords,
        ask: &Ask<'_>,
        call: &Call,
    ) -> Result<Self> {
        on_threads(None, || {
            let suite = suite.or(Some(PathBuf::from(LOCAL)).filter(|path| path.exists()));
            let context: Context = call.context(Default::default());
            let mut run =
                Run::new(suite.map_or_else(|| Ok(Suite::default()), Suite::open)?, context);
            let mut functions = Functions::default();
            run.solvers = one_solver(
                solver.map(|solver| choice(solver, ask, &mut functions)),
                &mut keywords,
            )?;
            refuse_options_of_processes(&run.solvers, &keywords)?;
            keywords.set_calls(&mut run)?;
            let stress = Stress {
                run,
                budget: keywords.value("budget")?,
                threshold: keywords.value("threshold")?,
            };
            keywords.finish("a stress test")?;
            Ok(Self(Found::Stress(stress.finish(functions, Guard::default())?.into_result()?)))
        })
    }

    /// Whether the command would end with exit code 0.
    pub fn passed(&self) -> bool {
        match &self.0 {
            Found::Gate(report) => report.passed(),
            Found::Race(race) => race.passed(),
            Found::Stress(report) => report.passed(),
        }
    }

    /// In a `--format`; a race also as `svg` and as `html`.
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
            (Found::Stress(report), _) => report.render(known()?),
        }
    }
}

fn choice<'a>(entrant: Entrant, ask: &'a Ask<'a>, functions: &mut Functions<'a>) -> Choice {
    let (callers_index, name, file) = match entrant {
        Entrant::Named(spec) => return Choice::Named(spec),
        Entrant::Function(index, name, file) => (index, name, file),
    };
    let index = functions.add(move |call| {
        match ask(callers_index, Batch::new(call.problems.to_vec()), call.seed) {
            Returned::Order(order) => {
                Reply::Order(without_closing(&order, &call.problems[0].instance).to_vec())
            }
            Returned::Raised(words) => Reply::crashed(words),
            Returned::Unreadable(words) => Reply::unreadable(words),
        }
    });
    Choice::Function { index, name, file }
}

/// None, or the one that is `given` or that a keyword names.
fn one_solver(given: Option<Choice>, keywords: &mut Keywords) -> Result<Vec<Choice>> {
    let command = match keywords.value("command")? {
        Some(line) => Some(Choice::Command { line, answer: keywords.value("answer")? }),
        None => None,
    };
    let named = [
        command,
        keywords.value("function")?.map(Choice::Python),
        keywords.value("algorithm")?.map(Choice::Algorithm),
    ];
    let solvers: Vec<_> = given.into_iter().chain(named.into_iter().flatten()).collect();
    ensure!(solvers.len() <= 1, Usage, "give one solver, not two");
    Ok(solvers)
}

fn refuse_options_of_processes(solvers: &[Choice], keywords: &Keywords) -> Result<()> {
    let are_functions = !solvers.is_empty()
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
