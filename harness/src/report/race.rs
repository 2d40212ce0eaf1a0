//! A race in each format that has a meaning for it.

use serde::Serialize;

use super::terminal::{self, Screen};
use super::{Format, json, latex, markdown, views};
use crate::compare::ranking::Race;
use crate::error::{Result, bail};
use crate::record::table;

#[derive(Serialize)]
struct Lane<'a> {
    file: &'a str,
    solver: &'a str,
}

impl Race {
    /// One for each run.
    pub(crate) fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.scores()
            .map(|(group, entry, score)| (Lane { file: &group.name, solver: &entry.solver }, score))
    }

    pub(crate) fn render(&self, format: Format, screen: Screen) -> Result<String> {
        Ok(match format {
            Format::Table => terminal::render(&views::race(self), screen),
            Format::Markdown => markdown::render(&views::race(self)),
            Format::Latex => latex::render(&views::race(self)),
            Format::Json => json::render(self),
            Format::Csv => table::render(self.rows()),
            Format::Junit | Format::GithubBenchmark | Format::Bencher => {
                bail!(Usage, "the formats of a study are table, json, csv, markdown and latex")
            }
        })
    }
}
