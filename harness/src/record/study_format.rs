//! A race's study: one CSV file with a row for each entrant, instance and seed.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::csv::{self, Rows};
use super::table_format::{Decoder, RowCount};
use super::{Heading, Origin, Results, Row, RunKind};
use crate::input::InputError;
use crate::score::Score;

#[derive(Serialize)]
struct Version {
    study_version: u32,
}

pub(crate) fn is_study(path: &Path) -> bool {
    csv::starts_with_column(path, StudyDecoder::VERSION_COLUMN)
}

pub(super) fn encode(study: &Results) -> String {
    let heading = study.heading();
    csv::render(study.rows.iter().map(|row| {
        let version = Version { study_version: StudyDecoder::LATEST_VERSION };
        let count = RowCount { rows: study.rows.len(), position: row.position };
        (version, &heading, count, &*row.conditions, &row.score)
    }))
}

#[derive(Default)]
pub(super) struct StudyDecoder {
    /// The heading of the first row, which all must share.
    heading: Option<Heading>,
}

impl Decoder for StudyDecoder {
    const NOUN: &str = "study";
    const VERSION_COLUMN: &str = "study_version";
    const LATEST_VERSION: u32 = 1;

    fn row(&mut self, reader: &Rows<'_>, position: usize, score: Score) -> Result<Row, InputError> {
        let heading: Heading = reader.get()?;
        if *self.heading.get_or_insert_with(|| heading.clone()) != heading {
            return Err(InputError::at(reader.line(), "this row is from another study"));
        }
        Ok(Row { position, conditions: Arc::new(reader.get()?), trial: None, score })
    }

    fn finish(self, rows: Vec<Row>) -> Result<Results, String> {
        let Heading { suite, time, shard, plan, planned } = self.heading.ok_or("it has no rows")?;
        let origin = Origin { time, shard, ..Origin::new(&suite, plan) };
        let mut study =
            Results { planned: Some(planned), ..Results::new(RunKind::Race, origin, rows) };
        // In early studies, only the rows that reached an optimum have it as their `lower`.
        study.settle_lowers();
        Ok(study)
    }
}
