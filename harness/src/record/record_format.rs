//! A record: one CSV file with a row for each instance and seed.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::csv::{self, Rows};
use super::{GroupOutcome, Origin, Outcome, Place, ProgramFiles, Record, RecordedOutcomes};
use crate::error::Result;
use crate::input::{self, InFile, InputError};
use crate::instance::Fingerprint;
use crate::quantity::Percent;
use crate::score::Score;

const FORMAT_VERSION: u32 = 1;
const BAD_FIGURE: &str = "a figure is negative or not finite";

#[derive(Serialize, Deserialize)]
struct Version {
    format_version: u32,
}

/// The last columns. A record may lack any of them, and a reader that does not know one skips it.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Appendix {
    edits: Option<Fingerprint>,
    program: ProgramFiles,
    whole_suite: bool,
    baseline: String,
    outcome: Option<Outcome>,
    reason: String,
    /// The baseline's groups that the run lacks, and so has no rows for.
    vanished: String,
    vanished_reason: String,
}

pub(crate) fn is_record(path: &Path) -> bool {
    csv::starts_with_column(path, "format_version,run")
}

impl Record {
    pub(crate) fn to_csv(&self) -> String {
        let verdicts = self.verdict.iter().flat_map(|verdict| &verdict.groups);
        let has_rows = |name: &str| self.groups.iter().any(|group| group.name == name);
        let gone = || verdicts.clone().filter(|verdict| !has_rows(&verdict.name));
        let vanished = gone().map(|verdict| verdict.name.as_str()).collect::<Vec<_>>().join(", ");
        let vanished_reason =
            gone().map(|verdict| verdict.reason.as_str()).collect::<Vec<_>>().join("; ");
        let verdicts: HashMap<&str, &GroupOutcome> =
            verdicts.map(|verdict| (&*verdict.name, verdict)).collect();
        csv::render(self.rows().map(|(place, score)| {
            let verdict = verdicts.get(place.group.as_str());
            let appendix = Appendix {
                edits: self.origin.edits.clone(),
                program: self.origin.program.clone(),
                whole_suite: self.origin.whole_suite,
                baseline: self
                    .verdict
                    .as_ref()
                    .map(|verdict| verdict.baseline.clone())
                    .unwrap_or_default(),
                outcome: verdict.map(|verdict| verdict.outcome),
                reason: verdict.map(|verdict| verdict.reason.clone()).unwrap_or_default(),
                vanished: vanished.clone(),
                vanished_reason: vanished_reason.clone(),
            };
            (Version { format_version: FORMAT_VERSION }, &self.origin, place, score, appendix)
        }))
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::parse(&input::read_text(path)?).map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, InputError> {
        let damaged = |error: InputError| {
            let mut error = error;
            error.cause = format!("the record is damaged: {}", error.cause);
            error
        };
        if super::journal::is_journal(text) {
            let cause = "this run is unfinished, and no record; finish it with --resume";
            return Err(InputError::whole(cause));
        }
        let mut reader = Rows::new(text).map_err(damaged)?;
        if reader.has_column("study_version") {
            return Err(InputError::at(1, "this is the study of a race, and no record of a gate"));
        } else if !reader.has_column("format_version") {
            return Err(InputError::at(1, "this is not a record: it has no format_version column"));
        }
        let mut read = Reading::default();
        while reader.advance().map_err(damaged)? {
            let Version { format_version } = reader.get().map_err(damaged)?;
            if format_version > FORMAT_VERSION {
                let cause = format!(
                    "this record has format version {format_version}, and this tourgate reads up to {FORMAT_VERSION}; upgrade it"
                );
                return Err(InputError::at(reader.line(), cause));
            }
            read.add_row(&reader).map_err(damaged)?;
        }
        read.finish(text).map_err(|cause| damaged(InputError::whole(cause)))
    }
}

#[derive(Default)]
struct Reading {
    origin: Option<Origin>,
    rows: Vec<(Place, Score)>,
    /// That of each group's first row.
    appendices: Vec<(String, Appendix)>,
}

impl Reading {
    fn add_row(&mut self, reader: &Rows<'_>) -> Result<(), InputError> {
        let (origin, place): (Origin, Place) = (reader.get()?, reader.get()?);
        let fault = if *self.origin.get_or_insert_with(|| origin.clone()) != origin {
            "this row is from another run"
        } else if !is_figure(place.tolerance.unwrap_or_default().0)
            || !place.threshold.0.is_finite()
        {
            BAD_FIGURE
        } else {
            if self.appendices.last().is_none_or(|(group, _)| *group != place.group) {
                self.appendices.push((place.group.clone(), reader.get()?));
            }
            self.rows.push((place, checked_score(reader)?));
            return Ok(());
        };
        Err(InputError::at(reader.line(), fault))
    }

    fn finish(self, text: &str) -> Result<Record, String> {
        let Self { origin, rows, appendices } = self;
        let (Some(origin), Some((_, first)), Some(last)) =
            (origin, appendices.first(), rows.last())
        else {
            return Err("it has no rows".to_owned());
        };
        if let Some((place, _)) = rows.iter().find(|(place, _)| place.rows != rows.len()) {
            return Err(format!("it declares {} rows, and has {}", place.rows, rows.len()));
        } else if !text.ends_with(['\n', ',']) && !last.1.is_valid() {
            return Err("its last line is cut off".to_owned());
        }
        let edits = first.edits.clone();
        let program = first.program.clone();
        let origin = Origin { edits, program, whole_suite: first.whole_suite, ..origin };
        let verdict = (!first.baseline.is_empty()).then(|| RecordedOutcomes {
            baseline: first.baseline.clone(),
            groups: verdicts(&appendices),
        });
        Record { verdict, ..Record::from_rows(origin, rows) }.checked()
    }
}

fn is_figure(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

pub(super) fn checked_score(reader: &Rows<'_>) -> Result<Score, InputError> {
    let score: Score = reader.get()?;
    let length = score.length.map_or(0.0, |length| length.value());
    let [cpu, limit] = [score.cpu_seconds, score.time_limit].map(|time| time.unwrap_or_default().0);
    if score.is_valid() != score.length.is_some() {
        return Err(InputError::at(reader.line(), "the verdict and the length disagree"));
    } else if ![length, score.lower.value(), score.seconds.0, cpu, limit].into_iter().all(is_figure)
    {
        return Err(InputError::at(reader.line(), BAD_FIGURE));
    }
    // The column is there for spreadsheets; the lengths are the facts.
    Ok(Score {
        deviation: score.length.and_then(|length| Percent::deviation(length, score.lower)),
        ..score
    })
}

fn verdicts(appendices: &[(String, Appendix)]) -> Vec<GroupOutcome> {
    let present = |(name, appendix): &(String, Appendix)| {
        let name = name.clone();
        let reason = appendix.reason.clone();
        Some(GroupOutcome { name, outcome: appendix.outcome?, reason })
    };
    let vanished = appendices.first().map(|(_, first)| GroupOutcome {
        name: first.vanished.clone(),
        outcome: Outcome::Regressed,
        reason: first.vanished_reason.clone(),
    });
    appendices
        .iter()
        .filter_map(present)
        .chain(vanished.filter(|verdict| !verdict.name.is_empty()))
        .collect()
}
