//! The end of a gate, a merge and a comparison: the baseline, the verdict, the record and the reports.

use std::path::{Path, PathBuf};

use crate::compare::{Comparison, Design, Margins};
use crate::error::{self, Result, ensure};
use crate::monitor::Monitor;
use crate::output::{self, Guard};
use crate::record::study::is_study;
use crate::record::{Chosen, Origin, Run, Wanted, store};
use crate::report::{Format, Report};
use crate::suite::{Inconclusive, Only};

/// What a finished run is held against, and where the results go.
#[derive(Clone, Debug)]
pub(crate) struct Judge {
    pub(crate) only: Only,
    pub(crate) baseline: Option<PathBuf>,
    /// Where revisions are looked up.
    pub(crate) records: PathBuf,
    pub(crate) margins: Margins,
    pub(crate) inconclusive: Option<Inconclusive>,
    pub(crate) record: Option<PathBuf>,
    /// Each with the flag that asks for it.
    pub(crate) reports: Vec<(Format, PathBuf, &'static str)>,
    pub(crate) lists_instances: bool,
}

impl Default for Judge {
    fn default() -> Self {
        let (only, baseline, margins, inconclusive, record, reports) = Default::default();
        let records = PathBuf::from("results");
        Self {
            only,
            baseline,
            records,
            margins,
            inconclusive,
            record,
            reports,
            lists_instances: false,
        }
    }
}

/// A verdict can be shown even if a file could not be written.
pub(crate) struct Concluded {
    pub(crate) report: Report,
    pub(crate) written: Result<()>,
}

impl Concluded {
    pub(crate) fn into_result(self) -> Result<Report> {
        self.written.map(|()| self.report)
    }
}

impl Judge {
    /// A margin without a baseline would be a check that cannot fail.
    pub(super) fn check_has_baseline(&self) -> Result<()> {
        let needless = self.baseline.is_none() && self.margins.is_set();
        ensure!(!needless, Usage, "a tolerance or a margin needs --baseline or --against");
        Ok(())
    }

    pub(super) fn find_baseline(
        &self,
        wanted: &Wanted<'_>,
        monitor: &Monitor,
    ) -> Result<Option<Chosen>> {
        let find = |name: &PathBuf| Chosen::find(name, &self.records, wanted, monitor);
        self.baseline.as_ref().map(find).transpose()
    }

    /// Adds its own files to those of the run, and checks them all. `to_record` is the run to be.
    pub(super) fn guard(
        &self,
        guard: Guard,
        base: Option<&Chosen>,
        to_record: Option<&Origin>,
    ) -> Result<()> {
        let record = self.record.as_deref().zip(to_record);
        let record =
            record.map(|(target, origin)| store::destination(target, origin)).transpose()?;
        let sources = base.iter().flat_map(|base| &base.sources).map(|source| &source.0);
        let mut guard = guard.reads("the baseline", sources).writes("--record", record);
        guard = guard.reads("the record", &self.record);
        // Only a file that exists can be one of a folder's records, and a report may be written again.
        let is_record = |path: &&PathBuf| path.is_file() && self.is_among_records(path);
        guard = guard.reads("a record", self.reports.iter().map(|it| &it.1).filter(is_record));
        self.reports
            .iter()
            .fold(guard, |guard, (_, path, flag)| guard.writes(flag, [path]))
            .sparing("a study", is_study)
            .check()
    }

    fn is_among_records(&self, path: &Path) -> bool {
        let lies_in = |folder: &PathBuf| {
            let (path, folder) = (path.canonicalize(), folder.canonicalize());
            path.is_ok_and(|path| folder.is_ok_and(|folder| path.starts_with(folder)))
        };
        self.record.iter().chain([&self.records]).any(lies_in) && Run::read(path).is_ok()
    }

    /// Says which records a revision's name led to, and how they differ from the run.
    pub(super) fn introduce(&self, base: &Chosen, own: &Origin, monitor: &Monitor) {
        let (origin, name) = (&base.run.origin, self.baseline.clone().unwrap_or_default());
        if base.sources.iter().any(|(path, _)| *path != name) {
            monitor.note(format!("baseline {}: {}", name.display(), base.describe()));
        }
        let [theirs, ours] = [origin, own].map(Origin::solver_with_settings);
        if theirs != ours {
            monitor.warn(format!("the baseline was made with {theirs}, not with {ours}"));
        }
        if origin.machine != own.machine {
            let weight = match self.margins.gates_resources() {
                true => "the time and memory gates may mislead",
                false => "times and memory are not comparable",
            };
            let machines = format!("{} against {}", origin.machine, own.machine);
            monitor.warn(format!("the machines differ, so {weight}: {machines}"));
        }
    }

    pub(crate) fn compare(&self, base: Option<&Chosen>, run: &Run) -> Option<Comparison> {
        base.map(|base| Comparison::of(base, run, &self.margins, Design::Fixed))
    }

    pub(crate) fn report(&self, mut run: Run, comparison: Option<Comparison>) -> Report {
        run.ruling = comparison.as_ref().map(Comparison::ruling);
        Report {
            run,
            comparison,
            inconclusive: self.inconclusive.unwrap_or_default(),
            judges_thresholds: true,
            lists_instances: self.lists_instances,
            warnings: Vec::new(),
        }
    }

    pub(super) fn save(&self, run: &Run, monitor: &Monitor) -> Result<()> {
        let Some(target) = &self.record else { return Ok(()) };
        store::save(run, target).map(|path| monitor.note(format!("recorded {}", path.display())))
    }

    /// One file that cannot be written does not cost the others.
    pub(super) fn deliver(&self, report: Report, saved: Result<()>) -> Concluded {
        let reports = self.reports.iter();
        let written =
            reports.map(|(format, path, _)| output::replace_text(path, &report.render(*format)));
        Concluded { written: error::all([saved].into_iter().chain(written)), report }
    }
}
