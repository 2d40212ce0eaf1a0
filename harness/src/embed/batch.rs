//! Instances in memory, and what `solve`, `check` and `bound` make of them.

use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tourgate_formats::internal::{verify_order, without_closing};
use tourgate_formats::{DataSet, ReadError, read_array};
use tourgate_solver::{Instance, Length, Tour};

use super::call::on_threads;
use super::{Call, Keywords};
use crate::error::{IoContext, Result, ensure, error};
use crate::instance::{Distribution, Ids, Problem, ReadOptions, check_columns};
use crate::lower::given;
use crate::output::{self, Guard};
use crate::report::{plot, views};
use crate::suite::LowerChoice;
use crate::tours::bound::{Close, bound};
use crate::tours::solve::Method;
use crate::tours::{Source, check};
use crate::verify::Answer;

/// One or more instances.
pub struct Batch(pub(super) Source);

/// A tour for each instance of a batch.
pub enum Tours {
    /// Cities from 0. A round trip may name its first again.
    Listed(Vec<Vec<i64>>),
    /// A file with a tour, in any form that `tourgate check` reads.
    File(PathBuf),
}

/// The scores as a JSON list, and each valid tour.
pub type Scored = (String, Vec<Option<Vec<u32>>>);

/// An instance as a pickle holds it. TSPLIB keeps its numbers exactly.
#[derive(Serialize, Deserialize)]
struct Pickled {
    name: String,
    tsplib: String,
    ids: Vec<i64>,
    city_names: Vec<String>,
    given: Option<i64>,
    home: Option<u32>,
    distribution: Option<Distribution>,
}

impl Batch {
    pub(super) fn new(problems: Vec<Problem>) -> Self {
        Self(Source::in_memory(problems))
    }

    /// Reads instances from a file, or by a public name.
    pub fn read(path: &Path, mut keywords: Keywords, call: &Call) -> Result<Self> {
        let read = keywords.take()?;
        let context = call.context(keywords.public_data()?);
        keywords.finish("reading a file")?;
        on_threads(None, || Source::load(path, read, &context).map(Self))
    }

    /// Reads instances from an array. In `values`, the last index runs fastest.
    pub fn from_array(shape: &[usize], values: &[f64], mut keywords: Keywords) -> Result<Self> {
        let read = in_memory_options(&mut keywords)?;
        let reading = read_array(shape, values, "array", &read).map_err(|error| match error {
            ReadError::Input(cause) => error!(Input, "{cause}"),
            ReadError::Options(cause) => error!(Usage, "{cause}"),
        })?;
        Self::adapted(reading.data_sets.into_iter().map(Problem::from).collect(), &read)
    }

    /// Generates instances, as `tourgate generate` does.
    pub fn generate(distribution: &str, cities: usize, seed: u32, sets: usize) -> Result<Self> {
        let distribution = serde_json::from_value(distribution.to_lowercase().into());
        Problem::generated(
            distribution.map_err(|cause| error!(Usage, "{cause}"))?,
            cities,
            seed,
            sets,
        )
        .map(Self::new)
    }

    /// All their instances, in the metric and on the route that the keywords ask for.
    pub fn join(parts: &[&Self], mut keywords: Keywords) -> Result<Self> {
        Self::adapted(
            parts.iter().flat_map(|part| part.0.problems.clone()).collect(),
            &in_memory_options(&mut keywords)?,
        )
    }

    fn adapted(problems: Vec<Problem>, read: &ReadOptions) -> Result<Self> {
        let mut problems = problems
            .into_iter()
            .map(|problem| problem.adapted(read))
            .collect::<Result<Vec<_>>>()?;
        read.optima.iter().try_for_each(|optima| {
            given::give(optima, &mut problems, &crate::monitor::Monitor::default())
        })?;
        Ok(Self::new(problems))
    }

    /// What [`unpickle`](Self::unpickle) makes the same instances of.
    pub fn pickle(&self) -> Result<String> {
        let pickle = |problem: &Problem| {
            let tourgate_formats::DataSet { name, instance, city_names, given, home, .. } =
                &**problem;
            let mut text = Vec::new();
            tourgate_formats::write_tsplib(&mut text, "instance", instance)
                .or_cannot("pickle an instance")?;
            Ok(Pickled {
                name: name.clone(),
                tsplib: String::from_utf8_lossy(&text).into_owned(),
                ids: (0..instance.cities() as u32).map(|city| problem.ids.id(city)).collect(),
                city_names: city_names.clone(),
                given: given.map(Length::units),
                home: *home,
                distribution: problem.distribution,
            })
        };
        let all: Vec<Pickled> = self.0.problems.iter().map(pickle).collect::<Result<_>>()?;
        Ok(serde_json::to_string(&all).expect("all keys are text"))
    }

    /// Restores instances from what [`pickle`](Self::pickle) gave.
    pub fn unpickle(json: &str) -> Result<Self> {
        let unpickle = |Pickled { name, tsplib, ids, city_names, given, home, distribution }| {
            let read = tourgate_formats::internal::read_text(tsplib, &name);
            let mut set = read.map_err(|cause| error!(Input, "{cause}"))?.remove(0);
            set.name = name;
            set.ids = Ids::new(ids);
            set.city_names = city_names;
            set.given = Option::map(given, Length::new);
            set.home = home;
            let mut problem = Problem::from(set);
            problem.distribution = distribution;
            Ok(problem)
        };
        let all: Vec<Pickled> =
            serde_json::from_str(json).map_err(|cause| error!(Input, "{cause}"))?;
        all.into_iter().map(unpickle).collect::<Result<_>>().map(Self::new)
    }

    /// Each instance, with its name.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = (&str, &Instance)> {
        self.0.problems.iter().map(|problem| (&*problem.name, &problem.instance))
    }

    /// The same instances, each with these fixed edges in place of its own.
    pub fn with_fixed_edges(&self, edges: &[[u32; 2]]) -> Result<Self> {
        let fix = |problem: &Problem| {
            let mut set = (**problem).clone();
            let fixed = set.instance.with_fixed_edges(edges.iter().copied());
            set.instance = fixed.map_err(|cause| error!(Usage, "{cause}"))?;
            set.given = set.given.filter(|_| set.instance == problem.instance);
            Ok(Problem::from(set))
        };
        self.0.problems.iter().map(fix).collect::<Result<_>>().map(Self::new)
    }

    /// A batch of the instance at this index alone.
    pub fn pick(&self, index: usize) -> Option<Self> {
        Some(Self::new(vec![self.0.problems.get(index)?.clone()]))
    }

    /// Writes its first instance as TSPLIB.
    pub fn write(&self, path: &Path) -> Result<()> {
        let DataSet { name, instance, .. } = &*self.0.problems[0];
        output::replace(path, |file| tourgate_formats::write_tsplib(file, name, instance))
    }

    /// A tour of its first instance as SVG, if that has coordinates.
    pub fn draw(&self, order: Vec<u32>) -> Option<String> {
        let problem = &self.0.problems[0];
        plot::tour::to_svg(problem, &Tour::new(order, problem.instance.cities()).ok()?)
    }

    /// Finds a tour of each, or improves the `initial` ones.
    pub fn solve(
        &self,
        initial: Option<Tours>,
        mut keywords: Keywords,
        call: &Call,
    ) -> Result<Scored> {
        let lower = keywords.choice("lower")?.unwrap_or_default();
        let data = keywords.public_data()?;
        let algorithm = keywords.value("algorithm")?.unwrap_or_default();
        let seed = keywords.value("seed")?.unwrap_or(1);
        let method = Method { algorithm, seed, settings: keywords.take()?, start: Instant::now() };
        keywords.finish("solving")?;
        on_threads(method.settings.threads, || {
            let valid = |answer: Answer| {
                answer.map_err(|fault| error!(Input, "the initial tour: {}", fault.error))
            };
            let initial = initial.map(|given| {
                self.verify(given)?.into_iter().map(valid).collect::<Result<Vec<Tour>>>()
            });
            let initial = initial.transpose()?;
            method
                .solve_all(&self.0.problems, initial.as_deref(), lower, &call.context(data))
                .map(scored)
        })
    }

    /// Verifies and scores.
    pub fn check(&self, tours: Tours, mut keywords: Keywords, call: &Call) -> Result<Scored> {
        let lower = keywords.choice("lower")?.unwrap_or_default();
        let data = keywords.public_data()?;
        let threads = keywords.value("threads")?;
        keywords.finish("checking")?;
        on_threads(threads, || {
            check::score(&self.0.problems, self.verify(tours)?, lower, &call.context(data))
                .map(scored)
        })
    }

    /// The bounds, as a JSON list.
    pub fn bound(&self, mut keywords: Keywords, call: &Call) -> Result<String> {
        let (lower, data): (LowerChoice, _) =
            (keywords.choice("method")?.unwrap_or_default(), keywords.public_data()?);
        let time_limit = keywords.value("time_limit")?;
        let threads = keywords.value("threads")?;
        keywords.finish("bounding")?;
        let seeks_optimum = lower == LowerChoice::Optimum;
        let start = Instant::now();
        let close = if seeks_optimum || lower == LowerChoice::HeldKarp {
            Close::Search { seeks_optimum, time_limit, start, certificate: None }
        } else {
            Close::Nothing
        };
        let bounded =
            on_threads(threads, || bound(&self.0, &close, Guard::default(), &call.context(data)))?;
        Ok(serde_json::to_string(&bounded.results).expect("all keys are text"))
    }

    fn verify(&self, tours: Tours) -> Result<Vec<Answer>> {
        let (problems, lists) = match tours {
            Tours::File(path) => return self.0.read_tours(&path, false),
            Tours::Listed(lists) => (&self.0.problems, lists),
        };
        let tours = lists.len();
        let instances = problems.len();
        ensure!(tours == instances, Usage, "there are {tours} tours for {instances} instances");
        let verify = |(problem, list): (&Problem, &Vec<i64>)| {
            let instance = &problem.instance;
            Ok(verify_order(without_closing(list, instance), &Ids::From(0), instance)?)
        };
        Ok(problems.par_iter().zip(&lists).map(verify).collect())
    }
}

fn in_memory_options(keywords: &mut Keywords) -> Result<ReadOptions> {
    let of_files =
        ["cost", "part", "skip", "decimal", "hash"].into_iter().find(|key| keywords.has(key));
    of_files.map_or(Ok(()), |key| Err(error!(Usage, "{key} applies only to files")))?;
    let read = keywords.take()?;
    check_columns(&read)?;
    Ok(read)
}

fn scored(found: views::Tours<'_>) -> Scored {
    let orders = found.tours.iter().map(|tour| Some(tour.as_ref()?.order().to_vec()));
    (serde_json::to_string(&found.scores).expect("all keys are text"), orders.collect())
}
