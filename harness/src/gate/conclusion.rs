//! The end of a gate, a merge and a comparison: the baseline, the record and the reports.

use std::path::{Path, PathBuf};

use crate::compare::Comparison;
use crate::error::{self, Result, ensure};
use crate::margins::Margins;
use crate::monitor::Monitor;
use crate::output::{self, Finished, Guard};
use crate::record::{Criteria, Origin, Record, Results, RunKind, Selection, folder, is_study};
use crate::report::{Outputs, Report};
use crate::suite::Inconclusive;

/// What a finished run is held against, and where the results go.
#[derive(Clone, Debug)]
pub(crate) struct ConclusionOptions {
    pub(crate) baseline: Option<PathBuf>,
    /// The folder of records in which revisions are looked up.
    pub(crate) records: PathBuf,
    pub(crate) margins: Margins,
    pub(crate) inconclusive: Option<Inconclusive>,
    pub(crate) outputs: Outputs,
    pub(crate) lists_instances: bool,
}

impl Default for ConclusionOptions {
    fn default() -> Self {
        Self {
            baseline: None,
            records: PathBuf::from("results"),
            margins: Margins::default(),
            inconclusive: None,
            outputs: Outputs::default(),
            lists_instances: false,
        }
    }
}

impl ConclusionOptions {
    /// A margin without a baseline would be a check that cannot fail.
    pub(super) fn check_has_baseline(&self) -> Result<()> {
        let needless = self.baseline.is_none() && self.margins.is_set();
        ensure!(!needless, Usage, "a tolerance or a margin needs --baseline or --against");
        Ok(())
    }

    pub(super) fn find_baseline(
        &self,
        wanted: &Criteria<'_>,
        monitor: &Monitor,
    ) -> Result<Option<Selection>> {
        let find = |name: &PathBuf| Selection::find(name, &self.records, wanted, monitor);
        self.baseline.as_ref().map(find).transpose()
    }

    /// Adds its own files to those of the run, and checks them all. `to_record` is to be saved at `target`.
    pub(super) fn guard(
        &self,
        guard: Guard,
        base: Option<&Selection>,
        target: Option<&Path>,
        to_record: Option<&Origin>,
    ) -> Result<()> {
        let record = target
            .zip(to_record)
            .map(|(target, origin)| folder::destination(target, RunKind::Gate, origin))
            .transpose()?;
        let sources = base.iter().flat_map(|base| &base.sources).map(|source| &source.0);
        let mut guard = guard.reads("the baseline", sources).writes("--record", record);
        guard = guard.reads("the record", target);
        // Only a file that exists can be one of a folder's records, and a report may be written again.
        let files = self.outputs.files().map(|(_, path)| path);
        let records = files.filter(|path| path.is_file() && self.is_among_records(path, target));
        self.outputs.guard(guard.reads("a record", records)).sparing("a study", is_study).check()
    }

    fn is_among_records(&self, path: &Path, target: Option<&Path>) -> bool {
        let lies_in = |folder: &Path| {
            let path = path.canonicalize();
            let folder = folder.canonicalize();
            path.is_ok_and(|path| folder.is_ok_and(|folder| path.starts_with(folder)))
        };
        target.into_iter().chain([&*self.records]).any(lies_in) && Record::read(path).is_ok()
    }

    /// Says which records a revision's name led to, and how they differ from the run.
    pub(super) fn introduce(&self, base: &Selection, own: &Origin, monitor: &Monitor) {
        let origin = &base.record.origin;
        let name = self.baseline.clone().unwrap_or_default();
        if base.sources.iter().any(|(path, _)| *path != name) {
            monitor.note(format!("baseline {}: {}", name.display(), base.describe()));
        }
        let [theirs, ours] = [origin, own].map(Origin::solver_with_settings);
        if theirs != ours {
            monitor.warn(format!("the baseline was made with {theirs}, not with {ours}"));
        }
        if origin.machine != own.machine {
            let weight = if self.margins.gates_resources() {
                "the time and memory gates may mislead"
            } else {
                "times and memory are not comparable"
            };
            let machines = format!("{} against {}", origin.machine, own.machine);
            monitor.warn(format!("the machines differ, so {weight}: {machines}"));
        }
    }

    /// The report of a run that is held to its thresholds.
    pub(crate) fn report(&self, results: Results, comparison: Option<Comparison>) -> Report {
        let report = self.report_of_change(results.record(), comparison);
        Report { table: Some(results), ..report }
    }

    /// The report of a run of which only its change is asked about.
    pub(super) fn report_of_change(
        &self,
        record: Record,
        comparison: Option<Comparison>,
    ) -> Report {
        Report {
            record,
            comparison,
            table: None,
            inconclusive: self.inconclusive.unwrap_or_default(),
            lists_instances: self.lists_instances,
            warnings: Vec::new(),
            commands: Default::default(),
        }
    }

    /// One file that cannot be written does not cost the others.
    pub(super) fn deliver(&self, report: Report, saved: Result<()>) -> Finished<Report> {
        let reports = self.outputs.files();
        let written =
            reports.map(|(format, path)| output::replace_text(path, &report.render(format)));
        Finished { written: error::all([saved].into_iter().chain(written)), result: report }
    }
}
