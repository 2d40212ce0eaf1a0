//! The end of `gate`, `merge` and `compare`: the baseline, the reports and the exit code.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use super::Status;
use super::shared::is_colored;
use crate::compare::{Comparison, Margins};
use crate::output::{self, warn};
use crate::record::{Origin, Run, store};
use crate::report::{Findings, GateFormat};
use crate::score::FileResult;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Judging {
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: GateFormat,
    /// Write them here, not to standard output
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Also write this report, such as junit=gate.xml; may be repeated
    #[arg(long = "report", value_name = "FORMAT=PATH", value_parser = parse_report)]
    reports: Vec<(GateFormat, PathBuf)>,
    /// List each instance too
    #[arg(long, short = 'v', visible_alias = "verbose")]
    instances: bool,
    #[command(flatten)]
    margins: Margins,
    /// The folder in which to look up git revisions
    #[arg(long, default_value = "results", value_name = "DIR")]
    records: PathBuf,
}

/// What `gate` and `merge` do with a finished run.
#[derive(clap::Args)]
#[command(next_help_heading = "Regressions")]
pub(super) struct Tracking {
    /// Save the run as a CSV record: a new file, or a folder to name one in
    #[arg(long, value_name = "PATH")]
    record: Option<PathBuf>,
    /// Compare with this record or git revision, and fail on a regression
    #[arg(long, value_name = "BASE")]
    pub(super) baseline: Option<PathBuf>,
    #[command(flatten)]
    judging: Judging,
}

fn parse_report(text: &str) -> Result<(GateFormat, PathBuf), String> {
    let (format, path) = text.split_once('=').ok_or("expected FORMAT=PATH")?;
    Ok((
        GateFormat::from_str(format, true).map_err(|_| "the formats are those of --format")?,
        path.into(),
    ))
}

impl Tracking {
    /// Checks the outputs and finds the baseline before any time is spent.
    pub(super) fn prepare(&self, origin: &Origin, only: &[String]) -> Result<Option<Run>> {
        ensure!(
            self.baseline.is_some() || !self.judging.margins.is_set(),
            "a tolerance or a margin needs --baseline"
        );
        self.record.as_deref().map_or(Ok(()), store::check_target)?;
        self.judging.check_outputs()?;
        self.baseline.as_ref().map(|name| self.judging.find(name, Some(origin), only)).transpose()
    }

    pub(super) fn conclude(&self, run: &Run, base: Option<&Run>) -> Result<Status> {
        let saved = self.record.as_deref().map_or(Ok(()), |target| store::save(run, target));
        // The results are shown even if they could not be saved.
        let status = self.judging.conclude(run, base, true)?;
        saved.map(|()| status)
    }
}

impl Judging {
    pub(super) fn check_outputs(&self) -> Result<()> {
        self.output
            .iter()
            .chain(self.reports.iter().map(|report| &report.1))
            .try_for_each(|path| output::check_writable(path))
    }

    pub(super) fn find(
        &self,
        name: &std::path::Path,
        like: Option<&Origin>,
        only: &[String],
    ) -> Result<Run> {
        let mut run = store::find(name, &self.records, like)?;
        run.keep_only(only);
        Ok(run)
    }

    pub(super) fn conclude(
        &self,
        run: &Run,
        base: Option<&Run>,
        judges_thresholds: bool,
    ) -> Result<Status> {
        let compare = |base: &Run| {
            Comparison::of(
                &base.files.iter().collect::<Vec<&FileResult>>(),
                &run.files,
                &self.margins,
            )
        };
        let comparison = base.map(compare).transpose()?;
        if let Some(base) = base.filter(|base| base.origin.machine != run.origin.machine) {
            let weight = if self.margins.gates_resources() {
                "the time and memory gates may mislead"
            } else {
                "times and memory are not comparable"
            };
            warn(format!(
                "the machines differ, so {weight}: {} against {}",
                base.origin.machine, run.origin.machine
            ));
        }
        let against = base.map(|base| &base.origin).zip(comparison.as_ref());
        let findings =
            Findings { run, against, judges_thresholds, lists_instances: self.instances };
        output::emit_text(
            self.output.as_deref(),
            &findings.render(self.format, is_colored(self.output.as_deref()))?,
        )?;
        for (format, path) in &self.reports {
            output::emit_text(Some(path), &findings.render(*format, false)?)?;
        }
        Ok(Status::of(findings.passed()))
    }
}
