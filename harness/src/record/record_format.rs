//! A gate's record: one CSV file with a row for each instance and seed.
//!
//! Version 2 is that of a comparison on trials. It adds the rows of the base and of the trials,
//! and the columns that they are judged by. Any other record keeps version 1.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::csv::{self, Rows};
use super::table_format::{BAD_FIGURE, Decoder, RowCount, is_figure};
use super::{
    Against, Conditions, Findings, GroupOutcome, Origin, Outcome, ProgramFiles, RecordedOutcomes,
    Results, Row, RunKind, Trial,
};
use crate::input::InputError;
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::Percent;
use crate::score::{FirstFailure, Score};
use crate::verify::Verdict;

#[derive(Serialize)]
struct Version {
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
struct GroupColumns {
    file: String,
    file_rows: usize,
    threshold: Option<Percent>,
    tolerance: Option<Percent>,
}

/// The last columns of version 1. A record may lack any of them.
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

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Side {
    Base,
    #[default]
    Change,
}

/// The columns of version 2, before those of the margins.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct TrialColumns {
    side: Side,
    round: Option<usize>,
    original: usize,
    fresh: bool,
    draws: Option<u32>,
    first_verdict: Option<Verdict>,
    first_message: String,
    caveat: Option<String>,
    /// The group's growth as JSON, if that was measured.
    growth: Option<String>,
    explanation: Option<String>,
}

pub(crate) fn is_record(path: &Path) -> bool {
    csv::starts_with_column(path, "format_version,run")
}

pub(super) fn encode(results: &Results) -> String {
    let outcomes = results.outcomes.iter().flat_map(|outcomes| &outcomes.groups);
    let has_rows = |name: &str| results.rows.iter().any(|row| row.conditions.group == name);
    let (present, vanished): (Vec<_>, Vec<_>) = outcomes.partition(|group| has_rows(&group.name));
    let vanished_names: Vec<_> = vanished.iter().map(|group| group.name.as_str()).collect();
    let vanished_reasons: Vec<_> = vanished.iter().map(|group| group.reason.as_str()).collect();
    let outcomes: HashMap<_, _> = present.into_iter().map(|group| (&group.name, group)).collect();
    let columns = |origin: &Origin, row: &Row| {
        let conditions = &row.conditions;
        let group = GroupColumns {
            file: conditions.group.clone(),
            file_rows: conditions.group_rows.unwrap_or_default(),
            threshold: conditions.threshold,
            tolerance: conditions.tolerance,
        };
        let outcome = outcomes.get(&conditions.group);
        let appendix = Appendix {
            edits: origin.edits.clone(),
            program: conditions.program.clone(),
            whole_suite: origin.whole_suite,
            baseline: results.outcomes.as_ref().map(|all| all.baseline.clone()).unwrap_or_default(),
            outcome: outcome.map(|group| group.outcome),
            reason: outcome.map(|group| group.reason.clone()).unwrap_or_default(),
            vanished: vanished_names.join(", "),
            vanished_reason: vanished_reasons.join("; "),
        };
        let count = RowCount { rows: results.rows.len(), position: row.position };
        (origin.clone(), count, group, row.score.clone(), appendix)
    };
    let rows = results.rows.iter();
    let Some(Against { base, margins, findings }) = &results.against else {
        let row = |row| (Version { format_version: 1 }, columns(&results.origin, row));
        return csv::render(rows.map(row));
    };
    csv::render(rows.map(|row| {
        let is_base = row.conditions.solver == base.solver;
        let first = row.score.first_failure.as_ref();
        let Findings { caveat, growth, explanation } =
            findings.get(&row.conditions.group).cloned().unwrap_or_default();
        let trial = TrialColumns {
            side: if is_base { Side::Base } else { Side::Change },
            round: row.trial.map(|trial| trial.round),
            original: row.trial.map_or(0, |trial| trial.original + 1),
            fresh: row.trial.is_some_and(|trial| trial.is_fresh),
            draws: results.origin.draws,
            first_verdict: first.map(|failure| failure.verdict),
            first_message: first.map(|failure| failure.message.clone()).unwrap_or_default(),
            caveat,
            growth: growth.map(|growth| serde_json::json!(growth).to_string()),
            explanation,
        };
        let origin = if is_base { base } else { &results.origin };
        (Version { format_version: 2 }, columns(origin, row), trial, margins)
    }))
}

/// Reads a record. Of the columns that a side or a group repeats in each row, it takes those of the
/// first.
#[derive(Default)]
pub(super) struct RecordDecoder {
    origins: HashMap<Side, Origin>,
    conditions: HashMap<(Side, String), Arc<Conditions>>,
    appendices: Vec<(Side, String, Appendix)>,
    findings: BTreeMap<String, Findings>,
    draws: Option<u32>,
    margins: Margins,
}

impl Decoder for RecordDecoder {
    const NOUN: &str = "record";
    const VERSION_COLUMN: &str = "format_version";
    const LATEST_VERSION: u32 = 2;

    fn row(&mut self, reader: &Rows<'_>, position: usize, score: Score) -> Result<Row, InputError> {
        let fault = |cause: &str| Err(InputError::at(reader.line(), cause));
        let origin: Origin = reader.get()?;
        let group: GroupColumns = reader.get()?;
        let has_trials = reader.whole_number(Self::VERSION_COLUMN)? >= 2;
        if has_trials && !reader.has_column("side") {
            return fault("it has format version 2, and no column side");
        }
        let columns: TrialColumns = if has_trials { reader.get()? } else { Default::default() };
        if *self.origins.entry(columns.side).or_insert_with(|| origin.clone()) != origin {
            return fault("this row is from another run");
        } else if !is_figure(group.tolerance.unwrap_or_default().0)
            || !group.threshold.unwrap_or_default().0.is_finite()
        {
            return fault(BAD_FIGURE);
        }
        let key = (columns.side, group.file.clone());
        if !self.conditions.contains_key(&key) {
            let appendix: Appendix = reader.get()?;
            let conditions = conditions(origin, group, appendix.program.clone());
            self.conditions.insert(key.clone(), Arc::new(conditions));
            self.appendices.push((columns.side, key.1.clone(), appendix));
            if has_trials {
                self.draws = columns.draws;
                self.margins = reader.get()?;
            }
            let Ok(growth) = columns.growth.as_deref().map(serde_json::from_str).transpose() else {
                return fault("its growth cannot be read");
            };
            let findings =
                Findings { caveat: columns.caveat, growth, explanation: columns.explanation };
            self.findings.insert(key.1.clone(), findings);
        }
        let original = columns.original.wrapping_sub(1);
        let trial = columns.round.map(|round| Trial { round, original, is_fresh: columns.fresh });
        let message = columns.first_message;
        let first_failure = columns.first_verdict.map(|verdict| FirstFailure { verdict, message });
        let score = Score { first_failure, ..score };
        Ok(Row { position, conditions: self.conditions[&key].clone(), trial, score })
    }

    fn finish(self, rows: Vec<Row>) -> Result<Results, String> {
        let of_side = |side: Side| {
            let all = self.appendices.iter().filter(move |(own, ..)| *own == side);
            all.map(|(_, group, appendix)| (group, appendix))
        };
        let origin = |side: Side| {
            let (_, first) = of_side(side).next()?;
            Some(Origin {
                edits: first.edits.clone(),
                program: first.program.clone(),
                whole_suite: first.whole_suite,
                draws: self.draws,
                ..self.origins.get(&side)?.clone()
            })
        };
        let change = origin(Side::Change).ok_or("it has no rows of the change")?;
        let base = origin(Side::Base);
        let is_a_comparison = base.as_ref().is_some_and(|base| {
            base.solver != change.solver && rows[0].conditions.solver == base.solver
        });
        if !is_a_comparison && (base.is_some() || rows.iter().any(|row| row.trial.is_some())) {
            return Err("its trials lack the rows of the base".to_owned());
        }
        Ok(Results {
            outcomes: outcomes(&of_side(Side::Change).collect::<Vec<_>>()),
            against: base.map(|base| Against {
                base,
                margins: self.margins,
                findings: self.findings,
            }),
            ..Results::new(RunKind::Gate, change, rows)
        })
    }
}

/// A record has no columns for some conditions. Its plan covers them.
fn conditions(origin: Origin, group: GroupColumns, program: ProgramFiles) -> Conditions {
    Conditions {
        group: group.file,
        threshold: group.threshold,
        tolerance: group.tolerance,
        group_rows: Some(group.file_rows),
        family: origin.solver.clone(),
        solver: origin.solver,
        settings: origin.settings.into(),
        terms: origin.plan,
        program,
        startup_seconds: None,
        start_id: origin.run,
        machine: origin.machine,
        code: None,
    }
}

/// The recorded outcomes, from the appendix of each group.
fn outcomes(appendices: &[(&String, &Appendix)]) -> Option<RecordedOutcomes> {
    let (_, first) = appendices.first().filter(|(_, first)| !first.baseline.is_empty())?;
    let present = |&(name, appendix): &(&String, &Appendix)| {
        let reason = appendix.reason.clone();
        Some(GroupOutcome { name: name.clone(), outcome: appendix.outcome?, reason })
    };
    let mut groups: Vec<_> = appendices.iter().filter_map(present).collect();
    if !first.vanished.is_empty() {
        groups.push(GroupOutcome {
            name: first.vanished.clone(),
            outcome: Outcome::Regressed,
            reason: first.vanished_reason.clone(),
        });
    }
    Some(RecordedOutcomes { baseline: first.baseline.clone(), groups })
}
