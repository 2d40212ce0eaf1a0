use std::path::Path;
use std::time::Instant;

use tourgate_solver::{Algorithm, Progress, SolveError, Tour, solve};

use super::tour_format::TourFormat;
use super::{Plot, Source};
use crate::error::{self, IoContext, Result, error};
use crate::input::{InFile, is_stdin};
use crate::instance::Problem;
use crate::lower::LowerFinder;
use crate::output::{self, Guard};
use crate::quantity::Distance;
use crate::report::views::Tours;
use crate::run::Settings;
use crate::score::Score;
use crate::setup::Context;
use crate::suite::LowerChoice;
use crate::verify::{Fault, Verdict};

/// The share of a time limit that a slow bound may take.
const BOUND_SHARE: f64 = 0.3;

#[derive(Clone, Copy)]
pub(crate) struct Method {
    pub(crate) algorithm: Algorithm,
    pub(crate) seed: u64,
    pub(crate) settings: Settings,
    /// The first time limit counts from here, so reading is inside it.
    pub(crate) start: Instant,
}

pub(crate) struct Request<'a> {
    pub(crate) source: &'a Source,
    pub(crate) method: Method,
    pub(crate) lower: LowerChoice,
    pub(crate) initial: Option<&'a Path>,
    /// The file for the tour. For `-`, the caller gets the text.
    pub(crate) tour: Option<&'a Path>,
    pub(crate) plot: Plot<'a>,
}

pub(crate) struct Solved<'a> {
    pub(crate) found: Tours<'a>,
    pub(crate) tour_text: Option<Vec<u8>>,
    /// The result of writing the tour's file and the pictures.
    pub(crate) written: Result<()>,
}

impl<'a> Request<'a> {
    /// Solves the instances. If it is cancelled, it gives the best tours so far.
    pub(crate) fn run(&self, outputs: Guard, context: &Context) -> Result<Solved<'a>> {
        let problems = &self.source.problems;
        let guard =
            self.plot.guard(self.source.guard(outputs), problems)?.writes("--tour", self.tour);
        guard
            .reads("the initial tour", self.initial)
            .allowing("the initial tour", "--tour")
            .check()?;
        let form = self.tour.map(|path| TourFormat::from_path(path, problems)).transpose()?;
        let initial = self.initial.map(|path| self.initial_tours(path)).transpose()?;

        let mut found = self.method.solve_all(problems, initial.as_deref(), self.lower, context)?;
        let deadline =
            self.method.settings.time_limit.map(|limit| Instant::now() + limit.duration() / 20);
        found.look_closer(&LowerFinder { deadline, ..context.lower_finder() });
        if context.monitor.is_cancelled() {
            context.monitor.note("interrupted: this is the best tour so far");
        }
        let Some(tours) = found.tours.iter().map(Option::as_ref).collect::<Option<Vec<&Tour>>>()
        else {
            return Ok(Solved { found, tour_text: None, written: Ok(()) });
        };

        let mut tour_text = None;
        let saved = match self.tour.zip(form) {
            Some((path, form)) if is_stdin(path) => form
                .write(tour_text.insert(Vec::new()), problems, &tours)
                .or_cannot("write the tour"),
            Some((path, form)) => output::replace(path, |file| form.write(file, problems, &tours)),
            None => Ok(()),
        };
        let drawn = tours
            .iter()
            .enumerate()
            .map(|(index, tour)| self.plot.draw(problems, index, tour, None));
        let written = error::all([saved].into_iter().chain(drawn));
        Ok(Solved { found, tour_text, written })
    }

    fn initial_tours(&self, path: &Path) -> Result<Vec<Tour>> {
        let answers = self.source.read_tours(path, false)?.into_iter();
        answers.map(|answer| answer.map_err(|fault| fault.error.in_file(path))).collect()
    }
}

impl Method {
    /// Solves each problem. `initial` has a tour for each of them.
    pub(crate) fn solve_all<'a>(
        self,
        problems: &'a [Problem],
        initial: Option<&[Tour]>,
        lower: LowerChoice,
        context: &Context,
    ) -> Result<Tours<'a>> {
        if self.algorithm == Algorithm::Reference {
            problems
                .iter()
                .try_for_each(|problem| problem.require_closed_plane("the reference method"))?;
        }
        let solve = |index: usize, context: &Context| {
            let start = if index == 0 { self.start } else { Instant::now() };
            let initial = initial.map(|tours| &tours[index]);
            Self { start, ..self }.solve_one(&problems[index], initial, lower, context)
        };
        let solved =
            super::for_each_set(problems, "solving", self.settings.time_limit, context, solve)?;
        let (scores, tours) = solved.into_iter().unzip();
        Ok(Tours {
            problems,
            scores,
            tours,
            threshold: None,
            closer: None,
            explanations: Default::default(),
        })
    }

    fn solve_one(
        self,
        problem: &Problem,
        initial: Option<&Tour>,
        lower: LowerChoice,
        context: &Context,
    ) -> Result<(Score, Option<Tour>)> {
        let Self { algorithm, seed, settings, start } = self;
        let deadline =
            settings.time_limit.map(|limit| start + limit.duration().mul_f64(BOUND_SHARE));
        let finder = LowerFinder { deadline, ..context.lower_finder() };
        let instance = &problem.instance;
        let proving = Instant::now();
        let proof = (lower == LowerChoice::Optimum).then(|| finder.optimum(problem));
        let lower = proof
            .as_ref()
            .map_or_else(|| finder.find(problem, lower), |proof| proof.claim(instance));
        let of_proof = if algorithm == Algorithm::Tuned {
            proof.and_then(|proof| proof.tour(instance))
        } else {
            None
        };

        let task = context.monitor.task("solving");
        let watch = |progress: Progress| {
            task.advance(
                progress.done,
                Distance::new(progress.best, &problem.instance).to_string(),
            );
        };
        let mut options = settings.options(algorithm, seed, start);
        options.initial =
            initial.into_iter().chain(&of_proof).min_by_key(|tour| instance.length(tour));
        options.control.progress = Some(&watch);
        options.control.interrupt = Some(&context.monitor.cancel);
        let solving = if of_proof.is_some() { proving } else { Instant::now() };
        let optimal = options
            .initial
            .filter(|tour| lower.kind.is_proven() && instance.length(tour) == lower.length);
        let answer =
            match optimal.map_or_else(|| solve(instance, &options), |tour| Ok(tour.clone())) {
                Ok(tour) => Ok(turned(tour, problem.home)),
                Err(cause @ SolveError::NoRoute) => Err(Fault::new(Verdict::InvalidTour, cause)),
                Err(cause) => return Err(error!(Usage, "{cause}")),
            };
        let seconds = solving.elapsed().into();
        Ok((
            Score { seed: Some(seed), seconds, ..Score::of_tour(problem, &answer, lower)? },
            answer.ok(),
        ))
    }
}

fn turned(tour: Tour, home: Option<u32>) -> Tour {
    let Some(place) = tour.order().iter().position(|&city| Some(city) == home) else { return tour };
    let order = [&tour.order()[place..], &tour.order()[..place]].concat();
    Tour::new(order, tour.order().len()).expect("a turned tour is a tour")
}
