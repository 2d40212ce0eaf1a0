//! The instance of `solve`, `check` and `bound`, and the pictures of its tours.

use std::path::{Path, PathBuf};

use tourgate_formats::internal::{AnswerForm, load_tours, read_strictly, read_tours_as};
use tourgate_solver::Tour;

use crate::error::{Result, ensure};
use crate::explain::Explanation;
use crate::input::{InFile, InputError, is_stdin};
use crate::instance::{Problem, ReadOptions, data_sets};
use crate::lower::given;
use crate::output::Guard;
use crate::report::plot;
use crate::setup::Context;
use crate::suite::load_target;
use crate::verify::{Answer, answers};

pub(crate) struct Source {
    path: PathBuf,
    read: ReadOptions,
    /// The form of its tours, if the user has stated one.
    pub(crate) form: AnswerForm,
    pub(crate) problems: Vec<Problem>,
}

impl Source {
    pub(crate) fn load(path: &Path, read: ReadOptions, context: &Context) -> Result<Self> {
        let mut problems = load_target(path, &read, &context.data, &context.monitor)?;
        read.optima
            .iter()
            .try_for_each(|optima| given::give(optima, &mut problems, &context.monitor))?;
        Ok(Self { path: path.to_owned(), read, form: AnswerForm::default(), problems })
    }

    #[cfg(feature = "embed")]
    pub(crate) fn in_memory(problems: Vec<Problem>) -> Self {
        Self {
            path: PathBuf::new(),
            read: ReadOptions::default(),
            form: AnswerForm::default(),
            problems,
        }
    }

    pub(crate) fn guard(&self, outputs: Guard) -> Guard {
        outputs
            .reads("the instance", [&self.path])
            .reads("the optima", self.read.optima.as_ref().map(Path::new))
    }

    /// One answer for each problem. Only a file that cannot be opened is the caller's error.
    pub(crate) fn read_tours(&self, path: &Path, is_strict: bool) -> Result<Vec<Answer>> {
        ensure!(
            !(is_stdin(path) && is_stdin(&self.path)),
            Usage,
            "the instance and the tour cannot both be standard input"
        );
        ensure!(!path.is_dir(), Input, "{} is a folder", path.display());
        if !is_stdin(path) {
            path.metadata().map_err(|cause| InputError::whole(cause).in_file(path))?;
        }
        Ok(match load_tours(path) {
            Ok(text) if is_strict => answers(read_strictly(&text, &data_sets(&self.problems))),
            Ok(text) => {
                answers(read_tours_as(&text, &data_sets(&self.problems), &self.read, &self.form))
            }
            Err(error) => vec![Err(error.into()); self.problems.len()],
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Plot<'a> {
    pub(crate) path: Option<&'a Path>,
    /// Whether the rectangles of the reference method are drawn.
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

    pub(super) fn draw(
        self,
        problems: &[Problem],
        index: usize,
        tour: &Tour,
        explanation: Option<&Explanation>,
    ) -> Result<()> {
        let Some(path) = self.path else { return Ok(()) };
        plot::tour::write(
            &numbered(path, problems, index),
            &problems[index],
            tour,
            self.rectangles,
            explanation,
        )
    }
}

/// The path for one of several data sets: `name-1.svg`, `name-2.svg` and so on.
fn numbered(path: &Path, problems: &[Problem], index: usize) -> PathBuf {
    let [stem, extension] = [path.file_stem(), path.extension()].map(Option::unwrap_or_default);
    let name = format!("{}-{}.{}", stem.display(), index + 1, extension.display());
    if problems.len() == 1 { path.to_owned() } else { path.with_file_name(name) }
}
