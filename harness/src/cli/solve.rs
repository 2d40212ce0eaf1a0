use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use tourgate_solver::{Algorithm, Control, Options, Tour, judge, solve};

use super::Status;
use super::check::read_tours;
use super::shared::{Output, Plot, Source, use_threads};
use crate::input::is_stdin;
use crate::instance::{Problem, portable, tsplib};
use crate::output::{self, say};
use crate::run::Settings;
use crate::score::{LowerChoice, Lowers, Outcome};
use crate::{interrupt, progress};

/// Of a time limit, a Held–Karp bound may take this share.
const BOUND_SHARE: f64 = 0.3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Write the tour here: your own rows in visiting order for a .csv, .tsv or .txt made from a point file;
    /// judge output for a judge file; TSPLIB otherwise, and for any .tour
    #[arg(long, value_name = "PATH")]
    tour: Option<PathBuf>,
    /// Improve this tour; the result is never longer
    #[arg(long, value_name = "TOUR")]
    initial: Option<PathBuf>,
    /// What to measure against
    #[arg(long, value_enum, default_value_t)]
    lower: LowerChoice,
    /// tuned or reference
    #[arg(long, default_value_t, help_heading = "Solver")]
    algorithm: Algorithm,
    /// The same input, seed and effort give the same tour
    #[arg(long, default_value_t = 1, value_name = "N", help_heading = "Solver")]
    seed: u64,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plot: Plot,
    #[command(flatten)]
    source: Source,
}

pub(super) fn run(arguments: &Arguments, start: Instant) -> Result<Status> {
    let Arguments { source, plot, output, .. } = arguments;
    use_threads(arguments.settings.threads)?;
    let problems = source.load()?;
    source.protect_from([&arguments.tour, &plot.plot, &output.output])?;
    plot.check(&problems)?;
    if arguments.algorithm == Algorithm::Reference {
        problems
            .iter()
            .try_for_each(|problem| portable::require_plane(problem, "the reference method"))?;
    }
    let form = arguments.tour.as_deref().map(|path| Form::of(path, &problems)).transpose()?;
    let initial = arguments
        .initial
        .as_deref()
        .map(|path| initial_tours(path, &problems, source))
        .transpose()?;

    let mut control = Control::default();
    control.interrupt = Some(interrupt::catch()?);
    let (mut outcomes, mut tours) = (Vec::new(), Vec::new());
    for (index, problem) in problems.iter().enumerate() {
        let start = if index == 0 { start } else { Instant::now() };
        let (outcome, tour) = arguments.solve_one(
            problem,
            initial.as_ref().map(|tours| &tours[index]),
            control,
            start,
        )?;
        outcomes.push(outcome);
        tours.push(tour);
    }
    if interrupt::check().is_err() {
        say("interrupted: this is the best tour so far");
    }

    if let Some(form) = form {
        output::emit(arguments.tour.as_deref(), |file| {
            problems
                .iter()
                .zip(&tours)
                .try_for_each(|(problem, tour)| form.write(file, problem, tour))
        })?;
    }
    tours.iter().enumerate().try_for_each(|(index, tour)| plot.draw(&problems, index, tour))?;
    // A tour on standard output is the result; a table would spoil it for the next program.
    if !arguments.tour.as_deref().is_some_and(is_stdin) || output.output.is_some() {
        output.print_tours(&outcomes)?;
    }
    Ok(Status::Passed)
}

impl Arguments {
    /// The time limit counts from `start`, so reading and bounding are inside it.
    fn solve_one(
        &self,
        problem: &Problem,
        initial: Option<&Tour>,
        mut control: Control<'_>,
        start: Instant,
    ) -> Result<(Outcome, Tour)> {
        let limit = self.settings.time_limit.map(|limit| limit.duration());
        control.deadline = limit.map(|limit| start + limit.mul_f64(BOUND_SHARE));
        let lower =
            Lowers { cache: self.source.data.cache_folder(), control }.of(problem, self.lower);

        let watch = progress::watch("solving", &problem.instance);
        let mut options = Options::default();
        (options.algorithm, options.seed, options.effort, options.initial) =
            (self.algorithm, self.seed, self.settings.effort, initial);
        options.control = control;
        options.control.deadline = limit.map(|limit| start + limit);
        options.control.progress = Some(&watch);
        let solving = Instant::now();
        let tour = solve(&problem.instance, &options)?;
        let seconds = solving.elapsed().into();
        Ok((
            Outcome {
                seed: Some(self.seed),
                seconds,
                ..Outcome::score(problem, &Ok(tour.clone()), lower)?
            },
            tour,
        ))
    }
}

fn initial_tours(path: &Path, problems: &[Problem], source: &Source) -> Result<Vec<Tour>> {
    let answers = read_tours(path, problems, source)?.into_iter();
    answers.map(|answer| answer.map_err(|fault| fault.error.in_file(path))).collect()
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
