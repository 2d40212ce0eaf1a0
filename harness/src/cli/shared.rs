//! Flags and steps that several commands have in common.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;
use tourgate_solver::Tour;

use crate::instance::{Problem, ReadOptions};
use crate::output;
use crate::report::document::Block;
use crate::report::{csv, json, markdown, plot, terminal, views};
use crate::score::Outcome;
use crate::suite::load_target;
use crate::suite::public_data::PublicData;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write them here, not to standard output
    #[arg(long, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
}

impl Output {
    pub(super) fn check(&self) -> Result<()> {
        self.output.as_deref().map_or(Ok(()), output::check_writable)
    }

    /// The same results for people, for JSON and for CSV.
    pub(super) fn render(
        &self,
        blocks: &[Block],
        whole: &impl Serialize,
        rows: impl Iterator<Item = impl Serialize>,
    ) -> Result<String> {
        Ok(match self.format {
            Format::Table => terminal::render(blocks, is_colored(self.output.as_deref())),
            Format::Markdown => markdown::render(blocks),
            Format::Json => json::render(whole)?,
            Format::Csv => csv::render(rows)?,
        })
    }

    pub(super) fn print(
        &self,
        blocks: &[Block],
        whole: &impl Serialize,
        rows: impl Iterator<Item = impl Serialize>,
    ) -> Result<()> {
        output::emit_text(self.output.as_deref(), &self.render(blocks, whole, rows)?)
    }

    pub(super) fn print_tours(&self, results: &[Outcome]) -> Result<()> {
        self.print(&views::tours(results), &Results { results }, results.iter())
    }
}

#[derive(Serialize)]
pub(super) struct Results<'a, T> {
    pub(super) results: &'a [T],
}

pub(super) fn is_colored(path: Option<&Path>) -> bool {
    path.is_none()
        && std::io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The instance of `solve`, `check` and `bound`.
#[derive(clap::Args)]
pub(super) struct Source {
    /// A TSPLIB, judge-format or point file; - for standard input; or a public instance's name
    #[arg(help_heading = None::<&str>)]
    pub(super) instance: PathBuf,
    #[command(flatten)]
    pub(super) read: ReadOptions,
    #[command(flatten)]
    pub(super) data: PublicData,
}

impl Source {
    pub(super) fn load(&self) -> Result<Vec<Problem>> {
        load_target(&self.instance, &self.read, &self.data)
    }

    /// A slip of the hand must not cost anybody their data.
    pub(super) fn protect_from<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
    ) -> Result<()> {
        let input = self.instance.canonicalize().ok().filter(|path| path.is_file());
        for path in outputs.into_iter().flatten() {
            ensure!(
                input.is_none() || path.canonicalize().ok() != input,
                "{} is the instance itself; write to another file",
                path.display()
            );
            output::check_writable(path)?;
        }
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Plot {
    /// Draw the tour, as SVG or PNG
    #[arg(long, value_name = "PATH")]
    pub(super) plot: Option<PathBuf>,
    /// Also draw the reference method's rectangles
    #[arg(long, requires = "plot")]
    rectangles: bool,
}

impl Plot {
    pub(super) fn check(&self, problems: &[Problem]) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        problems.iter().try_for_each(|problem| plot::tour::check(path, problem, self.rectangles))
    }

    /// Several data sets give `name-1.svg`, `name-2.svg` and so on.
    pub(super) fn draw(&self, problems: &[Problem], index: usize, tour: &Tour) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let numbered = path.with_file_name(format!(
            "{stem}-{}.{}",
            index + 1,
            path.extension().unwrap_or_default().display()
        ));
        plot::tour::write(
            if problems.len() == 1 { path } else { &numbered },
            &problems[index],
            tour,
            self.rectangles,
        )
    }
}

/// Call it before any parallel work.
pub(super) fn use_threads(threads: Option<NonZeroUsize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    Ok(pool.use_current_thread().build_global()?)
}
