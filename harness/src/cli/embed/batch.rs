//! Instances in memory, and what `solve`, `check` and `bound` make of them.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueEnum;
use rayon::prelude::*;
use tourgate_solver::{Instance, Tour};

use super::{Call, on_threads, parse};
use crate::cli::flags::{DataFlags, ReadFlags};
use crate::cli::solve::MethodFlags;
use crate::error::{Result, ensure, error};
use crate::instance::{Distribution, Ids, Problem, numpy, tsplib};
use crate::output::{self, Guard};
use crate::quantity::Seconds;
use crate::report::{plot, views};
use crate::score::given;
use crate::suite::LowerChoice;
use crate::task::bound::{Close, bound};
use crate::task::{Source, check};
use crate::verify::{Answer, verify_order, without_closing};

/// One or more instances.
pub struct Batch(pub(super) Source);

/// A tour for each instance of a batch.
pub enum Tours {
    /// Cities from 0. A round trip may name its first again.
    Listed(Vec<Vec<i64>>),
    /// In any form that `tourgate check` reads.
    File(PathBuf),
}

/// The scores as a JSON list, and each valid tour.
pub type Scored = (String, Vec<Option<Vec<u32>>>);

#[derive(clap::Args)]
struct Reading {
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    data: DataFlags,
}

#[derive(clap::Args)]
struct Scoring {
    #[arg(long, value_enum, default_value_t)]
    lower: LowerChoice,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    data: DataFlags,
}

#[derive(clap::Args)]
struct Bounding {
    #[arg(long)]
    lower: LowerChoice,
    #[arg(long)]
    time_limit: Option<Seconds>,
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    data: DataFlags,
}

impl Batch {
    pub(super) fn of(problems: Vec<Problem>) -> Self {
        Self(Source::in_memory(problems))
    }

    /// From a file, or by a public name.
    pub fn read(path: &Path, flags: &[OsString], call: &Call) -> Result<Self> {
        let Reading { read, data } = parse(flags)?;
        on_threads(None, || Source::load(path, read.get(), &call.context(&data)).map(Self))
    }

    /// `values` has the last index running fastest.
    pub fn from_array(shape: &[usize], values: &[f64], flags: &[OsString]) -> Result<Self> {
        ensure!(
            shape.iter().product::<usize>() == values.len(),
            Usage,
            "the values do not fill the shape"
        );
        let read = numpy::from_array(shape, values, "array", &parse::<Reading>(flags)?.read.get());
        Self::adapted(read.map_err(|cause| error!(Input, "{cause}"))?.problems, flags)
    }

    /// As `tourgate generate` does.
    pub fn generate(distribution: &str, cities: usize, seed: u32, sets: usize) -> Result<Self> {
        let unknown = |_| error!(Usage, "the distributions are uniform, clustered and unit-square");
        let distribution = Distribution::from_str(distribution, true).map_err(unknown)?;
        Problem::generated(distribution, cities, seed, sets).map(Self::of)
    }

    /// All their instances, in the metric and on the route that the flags ask for.
    pub fn join(parts: &[&Self], flags: &[OsString]) -> Result<Self> {
        Self::adapted(parts.iter().flat_map(|part| part.0.problems.clone()).collect(), flags)
    }

    fn adapted(problems: Vec<Problem>, flags: &[OsString]) -> Result<Self> {
        let read = parse::<Reading>(flags)?.read.get();
        let mut problems =
            problems.into_iter().map(|it| it.adapted(&read)).collect::<Result<Vec<_>>>()?;
        read.optima.iter().try_for_each(|optima| given::give(optima, &mut problems))?;
        Ok(Self::of(problems))
    }

    /// Each instance, with its name.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = (&str, &Instance)> {
        self.0.problems.iter().map(|it| (&*it.name, &it.instance))
    }

    /// That instance alone.
    pub fn pick(&self, index: usize) -> Option<Self> {
        Some(Self::of(vec![self.0.problems.get(index)?.clone()]))
    }

    /// Writes its first instance as TSPLIB.
    pub fn write(&self, path: &Path) -> Result<()> {
        let Problem { name, instance, .. } = &self.0.problems[0];
        output::replace(path, |file| tsplib::write_instance(file, name, instance))
    }

    /// A tour of its first instance as SVG, if that has coordinates.
    pub fn draw(&self, order: Vec<u32>) -> Option<String> {
        let problem = &self.0.problems[0];
        plot::tour::to_svg(problem, &Tour::new(order, problem.instance.cities()).ok()?)
    }

    /// Finds a tour of each, or improves the `initial` ones.
    pub fn solve(&self, initial: Option<Tours>, flags: &[OsString], call: &Call) -> Result<Scored> {
        let Scoring { lower, method, data } = parse(flags)?;
        let method = method.get(Instant::now());
        on_threads(method.settings.threads, || {
            let valid = |answer: Answer| {
                answer.map_err(|it| error!(Input, "the initial tour: {}", it.error))
            };
            let initial = initial
                .map(|it| self.verify(it)?.into_iter().map(valid).collect::<Result<Vec<Tour>>>());
            let initial = initial.transpose()?;
            method
                .solve_all(&self.0.problems, initial.as_deref(), lower, &call.context(&data))
                .map(scored)
        })
    }

    /// Verifies and scores.
    pub fn check(&self, tours: Tours, flags: &[OsString], call: &Call) -> Result<Scored> {
        let Scoring { lower, method, data } = parse(flags)?;
        on_threads(method.get(Instant::now()).settings.threads, || {
            check::score(&self.0.problems, self.verify(tours)?, lower, &call.context(&data))
                .map(scored)
        })
    }

    /// The bounds, as a JSON list.
    pub fn bound(&self, flags: &[OsString], call: &Call) -> Result<String> {
        let Bounding { lower, time_limit, threads, data } = parse(flags)?;
        let (seeks_optimum, start) = (lower == LowerChoice::Optimum, Instant::now());
        let close = match seeks_optimum || lower == LowerChoice::HeldKarp {
            true => Close::Search { seeks_optimum, time_limit, start, certificate: None },
            false => Close::Nothing,
        };
        let bounded =
            on_threads(threads, || bound(&self.0, &close, Guard::default(), &call.context(&data)))?;
        Ok(serde_json::to_string(&bounded.results).expect("all keys are text"))
    }

    fn verify(&self, tours: Tours) -> Result<Vec<Answer>> {
        let (problems, lists) = match tours {
            Tours::File(path) => return self.0.read_tours(&path, false),
            Tours::Listed(lists) => (&self.0.problems, lists),
        };
        let (tours, instances) = (lists.len(), problems.len());
        ensure!(tours == instances, Usage, "there are {tours} tours for {instances} instances");
        let verify = |(Problem { instance, .. }, list): (&Problem, Vec<i64>)| {
            verify_order(without_closing(&list, instance), &Ids::From(0), instance)
        };
        Ok(problems.par_iter().zip(lists).map(verify).collect())
    }
}

fn scored(found: views::Tours<'_>) -> Scored {
    let orders = found.tours.iter().map(|tour| Some(tour.as_ref()?.order().to_vec()));
    (serde_json::to_string(&found.scores).expect("all keys are text"), orders.collect())
}
