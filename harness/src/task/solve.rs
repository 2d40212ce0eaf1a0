use std::io::{self, BufRead, Write};
use std::path::Path;
use std::time::Instant;

use tourgate_solver::{Algorithm, Instance, Progress, Tour, judge, solve};

use super::{Plot, Source};
use crate::engine::Context;
use crate::error::{self, IoContext, Result, ensure, error};
use crate::input::{self, is_stdin};
use crate::instance::{self, Problem, ReadOptions, portable, tsplib};
use crate::output::{self, Guard};
use crate::quantity::Distance;
use crate::run::Settings;
use crate::score::{LowerFinder, Score};
use crate::suite::LowerChoice;

/// Of a time limit, a Held–Karp bound may take this share.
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
    /// For `-`, the caller gets the text.
    pub(crate) tour: Option<&'a Path>,
    pub(crate) plot: Plot<'a>,
}

pub(crate) struct Solved {
    pub(crate) scores: Vec<Score>,
    pub(crate) tour_text: Option<Vec<u8>>,
    /// Of the tour's file and the pictures.
    pub(crate) written: Result<()>,
}

impl Request<'_> {
    /// Cancelled, it gives the best tours so far.
    pub(crate) fn run(&self, outputs: Guard, context: &Context) -> Result<Solved> {
        let problems = &self.source.problems;
        let guard =
            self.plot.guard(self.source.guard(outputs), problems)?.writes("--tour", self.tour);
        guard
            .reads("the initial tour", self.initial)
            .allowing("the initial tour", "--tour")
            .check()?;
        if self.method.algorithm == Algorithm::Reference {
            problems
                .iter()
                .try_for_each(|it| portable::require_plane(it, "the reference method"))?;
        }
        let form = self.tour.map(|path| Form::of(path, problems)).transpose()?;
        let initial = self.initial.map(|path| self.initial_tours(path)).transpose()?;

        let (mut scores, mut tours) = (Vec::new(), Vec::new());
        for (index, problem) in problems.iter().enumerate() {
            let start = if index == 0 { self.method.start } else { Instant::now() };
            let initial = initial.as_ref().map(|tours| &tours[index]);
            let (score, tour) = self.solve_one(problem, initial, start, context)?;
            scores.push(score);
            tours.push(tour);
        }
        if context.monitor.is_cancelled() {
            context.monitor.note("interrupted: this is the best tour so far");
        }

        let write = |form: Form, file: &mut dyn Write| {
            problems
                .iter()
                .zip(&tours)
                .try_for_each(|(problem, tour)| form.write(file, problem, tour))
        };
        let mut tour_text = None;
        let saved = match self.tour.zip(form) {
            Some((path, form)) if is_stdin(path) => {
                write(form, tour_text.insert(Vec::new())).or_cannot("write the tour")
            }
            Some((path, form)) => output::replace(path, |file| write(form, file)),
            None => Ok(()),
        };
        let drawn = tours.iter().enumerate().map(|(index, it)| self.plot.draw(problems, index, it));
        Ok(Solved { scores, tour_text, written: error::all([saved].into_iter().chain(drawn)) })
    }

    fn solve_one(
        &self,
        problem: &Problem,
        initial: Option<&Tour>,
        start: Instant,
        context: &Context,
    ) -> Result<(Score, Tour)> {
        let Method { algorithm, seed, settings, .. } = self.method;
        let deadline = settings.time_limit.map(|it| start + it.duration().mul_f64(BOUND_SHARE));
        let lower = LowerFinder { deadline, ..context.lower_finder() }.of(problem, self.lower);

        let task = context.monitor.task("solving");
        let watch = |progress: Progress| {
            task.advance(progress.done, Distance::of(progress.best, &problem.instance).to_string());
        };
        let mut options = settings.options(algorithm, seed, start);
        options.initial = initial;
        options.control.progress = Some(&watch);
        options.control.interrupt = Some(&context.monitor.cancel);
        let solving = Instant::now();
        let tour = solve(&problem.instance, &options).map_err(|cause| error!(Usage, "{cause}"))?;
        let seconds = solving.elapsed().into();
        let score = Score::new(problem, &Ok(tour.clone()), lower)?;
        Ok((Score { seed: Some(seed), seconds, ..score }, tour))
    }

    fn initial_tours(&self, path: &Path) -> Result<Vec<Tour>> {
        let answers = self.source.read_tours(path)?.into_iter();
        answers.map(|answer| answer.map_err(|fault| fault.error.in_file(path))).collect()
    }
}

/// A built-in algorithm as a process of its own, so that it is measured as any other solver is.
/// It reads one TSPLIB instance or judge-format sets, and answers in the judge format.
pub(crate) fn work(
    mut method: Method,
    mut input: impl BufRead,
    mut output: impl Write,
) -> Result<()> {
    let mut answer = |instance: &Instance| {
        let options = method.settings.options(method.algorithm, method.seed, method.start);
        let tour = solve(instance, &options).map_err(|cause| error!(Usage, "{cause}"))?;
        let written = judge::write_answer(&mut output, instance, &tour);
        method.start = Instant::now();
        written.or_cannot("write the answer")
    };
    if input.fill_buf().or_cannot("read the instance")?.first().is_some_and(u8::is_ascii_digit) {
        judge::Reader::new(input)
            .try_for_each(|set| answer(&set.map_err(|cause| error!(Input, "{cause}"))?))?;
    } else {
        let problems =
            input::decode(input).and_then(|it| instance::parse(it, "", &ReadOptions::default()));
        let problems = problems.map_err(|error| error.in_file(Path::new("-")))?;
        problems.iter().try_for_each(|problem| answer(&problem.instance))?;
    }
    output.flush().or_cannot("write the answer")
}

#[derive(Clone, Copy)]
enum Form {
    Tsplib,
    Rows,
    Judge,
}

impl Form {
    fn of(path: &Path, problems: &[Problem]) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let wants_rows = extension == "csv" || extension == "tsv";
        Ok(match problems {
            [_] if extension == "tour" => Self::Tsplib,
            [problem] if problem.rows.is_some() || wants_rows => Self::Rows,
            [problem] if !problem.is_judge_set => Self::Tsplib,
            _ => {
                ensure!(
                    !wants_rows && extension != "tour",
                    Usage,
                    "{} can hold one tour, and there are {} data sets; name a .txt for judge output",
                    path.display(),
                    problems.len()
                );
                Self::Judge
            }
        })
    }

    fn write(self, mut file: &mut dyn Write, problem: &Problem, tour: &Tour) -> io::Result<()> {
        match (self, &problem.rows) {
            (Self::Tsplib, _) => tsplib::write_tour(file, problem, tour),
            (Self::Judge, _) => judge::write_answer(&mut file, &problem.instance, tour),
            (Self::Rows, Some(rows)) => rows.write(file, tour),
            (Self::Rows, None) => {
                writeln!(file, "id")?;
                tour.order().iter().try_for_each(|&city| writeln!(file, "{}", problem.ids.of(city)))
            }
        }
    }
}
