use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use tourgate_solver::Control;

use super::Status;
use super::shared::{Output, Plot, Source, use_threads};
use crate::input::{self, is_stdin};
use crate::instance::Problem;
use crate::score::{LowerChoice, Lowers, Outcome};
use crate::verify::{Answer, Claim, Verdict, read_answers, read_tour};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A TSPLIB tour, judge output, a list of cities, Concorde's or linkern's output, or reordered rows
    #[arg(help_heading = None::<&str>)]
    tour: PathBuf,
    /// What to measure against
    #[arg(long, value_enum, default_value_t, help_heading = None::<&str>)]
    lower: LowerChoice,
    /// For the bounds [default: all cores]
    #[arg(long, value_name = "N", help_heading = None::<&str>)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plot: Plot,
}

pub(super) fn run(
    Arguments { source, tour, lower, threads, output, plot }: &Arguments,
) -> Result<Status> {
    use_threads(*threads)?;
    let problems = source.load()?;
    source.protect_from([&plot.plot, &output.output])?;
    plot.check(&problems)?;
    let lowers = Lowers { cache: source.data.cache_folder(), control: Control::default() };
    let mut outcomes = Vec::new();
    for (index, (problem, answer)) in
        problems.iter().zip(read_tours(tour, &problems, source)?).enumerate()
    {
        let start = Instant::now();
        let outcome = Outcome::score(problem, &answer, lowers.of(problem, *lower))?;
        outcomes.push(Outcome { seconds: start.elapsed().into(), ..outcome });
        answer.map_or(Ok(()), |tour| plot.draw(&problems, index, &tour))?;
    }
    output.print_tours(&outcomes)?;
    Ok(Status::of(outcomes.iter().all(Outcome::is_valid)))
}

/// One answer for each problem. A file in which no tour at all can be read is wrong input.
pub(super) fn read_tours(
    path: &Path,
    problems: &[Problem],
    source: &Source,
) -> Result<Vec<Answer>> {
    ensure!(
        !(is_stdin(path) && is_stdin(&source.instance)),
        "the instance and the tour cannot both be standard input"
    );
    let text = input::read_text(path)?;
    let answers = match problems {
        [problem] => vec![read_tour(&text, problem, &problem.ids, &source.read)],
        _ => read_answers(&text, problems, Claim::JudgeOrOwn),
    };
    let is_unreadable = |answer: &Answer| {
        answer.as_ref().is_err_and(|fault| fault.verdict == Verdict::UnreadableOutput)
    };
    match &answers[0] {
        Err(fault) if answers.iter().all(is_unreadable) => Err(fault.error.clone().in_file(path)),
        _ => Ok(answers),
    }
}
