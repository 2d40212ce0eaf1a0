//! The instance of `solve`, `check` and `bound`, and the pictures of its tours.

use std::path::{Path, PathBuf};

use tourgate_solver::Tour;

use crate::engine::Context;
use crate::error::{Result, ensure};
use crate::input::{self, is_stdin};
use crate::instance::{Problem, ReadOptions};
use crate::output::Guard;
use crate::report::plot;
use crate::suite::load_target;
use crate::verify::{Answer, Claim, Verdict, read_answers, read_tour};

pub(crate) struct Source {
    path: PathBuf,
    read: ReadOptions,
    pub(crate) problems: Vec<Problem>,
}

impl Source {
    pub(crate) fn load(path: &Path, read: ReadOptions, context: &Context) -> Result<Self> {
        let problems = load_target(path, &read, &context.data, &context.monitor)?;
        Ok(Self { path: path.to_owned(), read, problems })
    }

    pub(super) fn guard(&self, outputs: Guard) -> Guard {
        outputs.reads("the instance", [&self.path])
    }

    /// One answer for each problem. A file in which no tour at all can be read is wrong input.
    pub(super) fn read_tours(&self, path: &Path) -> Result<Vec<Answer>> {
        ensure!(
            !(is_stdin(path) && is_stdin(&self.path)),
            Usage,
            "the instance and the tour cannot both be standard input"
        );
        let text = input::read_text(path)?;
        let answers = match &self.problems[..] {
            [problem] => vec![read_tour(&text, problem, &problem.ids, &self.read)],
            problems => read_answers(&text, problems, Claim::JudgeOrOwn),
        };
        let is_unreadable = |answer: &Answer| {
            answer.as_ref().is_err_and(|fault| fault.verdict == Verdict::UnreadableOutput)
        };
        match &answers[0] {
            Err(fault) if answers.iter().all(is_unreadable) => {
                Err(fault.error.clone().in_file(path))
            }
            _ => Ok(answers),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Plot<'a> {
    pub(crate) path: Option<&'a Path>,
    /// Those of the reference method.
    pub(crate) rectangles: bool,
}

impl Plot<'_> {
    /// Checks that each problem can be drawn, and adds the pictures to the `outputs`.
    pub(super) fn guard(self, outputs: Guard, problems: &[Problem]) -> Result<Guard> {
        let Some(path) = self.path else { return Ok(outputs) };
        problems
            .iter()
            .try_for_each(|problem| plot::tour::check(path, problem, self.rectangles))?;
        Ok(outputs
            .writes("--plot", (0..problems.len()).map(|index| numbered(path, problems, index))))
    }

    pub(super) fn draw(self, problems: &[Problem], index: usize, tour: &Tour) -> Result<()> {
        let Some(path) = self.path else { return Ok(()) };
        plot::tour::write(&numbered(path, problems, index), &problems[index], tour, self.rectangles)
    }
}

/// Several data sets give `name-1.svg`, `name-2.svg` and so on.
fn numbered(path: &Path, problems: &[Problem], index: usize) -> PathBuf {
    let [stem, extension] = [path.file_stem(), path.extension()].map(Option::unwrap_or_default);
    let name = format!("{}-{}.{}", stem.display(), index + 1, extension.display());
    if problems.len() == 1 { path.to_owned() } else { path.with_file_name(name) }
}
