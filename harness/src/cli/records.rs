//! `compare` and `merge`.

use std::path::PathBuf;

use super::flags::OnlyFlag;
use super::verdict::VerdictFlags;
use super::{Status, progress};
use crate::compare::ranking::Standings;
use crate::error::{self, Result, ensure};
use crate::gate::recorded;
use crate::output::{self, Finished, Guard};
use crate::record::{folder, latest_study};
use crate::report::RaceReport;
use crate::report::plot;

#[derive(clap::Args)]
pub(super) struct Compare {
    /// The baseline: a record, or a git revision such as main or HEAD~3
    base: PathBuf,
    /// The run to judge, likewise
    new: PathBuf,
    #[command(flatten)]
    only: OnlyFlag,
    #[command(flatten)]
    verdict: VerdictFlags,
}

pub(super) fn compare(Compare { base, new, only, verdict }: Compare) -> Result<Status> {
    verdict.print(&recorded::compare(
        &new,
        &only.get(),
        &verdict.get(Some(base)),
        &progress::monitor(),
    )?)
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The shards' records, or folders of them; or a whole study, to print it again
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    only: OnlyFlag,
    /// Save the joined results as CSV: a new file, or a folder to name one in
    #[arg(long, value_name = "PATH")]
    record: Option<PathBuf>,
    /// Compare with this record, or a git revision's, and fail on a regression
    #[arg(long, value_name = "BASE", help_heading = "Regressions")]
    baseline: Option<PathBuf>,
    /// Draw a study's deviation against time, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    verdict: VerdictFlags,
}

pub(super) fn merge(
    Merge { shards, only, record, baseline, plot, verdict }: Merge,
) -> Result<Status> {
    let options = verdict.get(baseline);
    let only = only.get();
    let record = record.as_deref();
    let monitor = progress::monitor();
    let Some(study) = latest_study(&shards)? else {
        ensure!(plot.is_none(), Usage, "--plot is for a study, and these are records of a gate");
        return verdict.print(&recorded::merge(&shards, &only, record, &options, &monitor)?);
    };
    let is_plain = options.baseline.is_none() && !options.margins.is_set() && only.0.is_empty();
    ensure!(is_plain, Usage, "a study takes no baseline, margin or --only");
    let outputs = options
        .reports
        .iter()
        .fold(Guard::default(), |guard, (_, path, flag)| guard.writes(flag, [path]));
    let destination =
        record.map(|target| folder::study_destination(target, &study.heading)).transpose()?;
    plot.iter().try_for_each(|path| plot::race::check_name(path))?;
    folder::spare_stored(outputs.writes("--plot", &plot))
        .writes("--record", destination)
        .check()?;
    let save = |target| {
        folder::save_study(&study, target)
            .map(|path| monitor.note(format!("recorded {}", path.display())))
    };
    let written = record.map_or(Ok(()), save);
    let standings = Standings::new(study, 0, options.margins.target);
    let drawn =
        plot.map_or(Ok(()), |path| output::replace_text(&path, &plot::race::render(&standings)));
    verdict.print_race(&Finished {
        result: RaceReport(standings),
        written: error::all([written, drawn]),
    })
}
