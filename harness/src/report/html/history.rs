//! Each file through the runs, with each run compared to the last that had that file.

use std::collections::BTreeMap;

use crate::compare::{Comparison, Margins};
use crate::record::Run;
use crate::report::document::{Table, Text, plain};
use crate::report::plot::chart::{Chart, Mark, Scale, Series};
use crate::score::FileResult;

struct Step<'a> {
    run: usize,
    file: &'a FileResult,
    regressions: Vec<String>,
}

pub(super) struct History<'a> {
    runs: &'a [&'a Run],
    /// Each file's steps, in the order in which the files first appear.
    files: Vec<Vec<Step<'a>>>,
}

impl<'a> History<'a> {
    pub(super) fn of(runs: &'a [&'a Run], margins: &Margins) -> Self {
        let mut files: Vec<Vec<Step<'a>>> = Vec::new();
        let mut place_of: BTreeMap<&str, usize> = BTreeMap::new();
        for (index, run) in runs.iter().enumerate() {
            // A run with a bad answer is no yardstick for the next.
            let last_sound = |file: &FileResult| {
                files[*place_of.get(file.name.as_str())?]
                    .iter()
                    .rfind(|step| step.file.deviation().is_some())
            };
            let base: Vec<&FileResult> =
                run.files.iter().filter_map(last_sound).map(|step| step.file).collect();
            let changes = Comparison::of(&base, &run.files, margins)
                .map_or(Vec::new(), |comparison| comparison.files);
            for file in &run.files {
                let regressions = changes
                    .iter()
                    .find(|change| change.name == file.name)
                    .map_or(Vec::new(), |change| change.regressions.clone());
                let place = *place_of.entry(&file.name).or_insert(files.len());
                files.resize_with(files.len().max(place + 1), Vec::new);
                files[place].push(Step { run: index, file, regressions });
            }
        }
        Self { runs, files }
    }

    /// The newest first.
    pub(super) fn regressions(&self) -> Table {
        let mut steps: Vec<&Step<'_>> =
            self.files.iter().flatten().filter(|step| !step.regressions.is_empty()).collect();
        steps.sort_by_key(|step| std::cmp::Reverse(step.run));
        let row = |step: &Step<'_>| {
            let origin = &self.runs[step.run].origin;
            let day: String = origin.history_order().0.chars().take(10).collect();
            vec![
                Text::judged(origin.label(), false),
                plain(day),
                plain(&step.file.name),
                plain(step.regressions.join("; ")),
            ]
        };
        Table::new(&["commit", "date", "file", "what happened"], steps.into_iter().map(row))
    }

    /// For each file, its deviation and its time.
    pub(super) fn charts(&self) -> Vec<Chart> {
        let deviation = |file: &FileResult| {
            file.deviation().map(|deviation| (deviation.0, deviation.to_string()))
        };
        let time = |file: &FileResult| Some((file.seconds().0, file.seconds().to_string()));
        let both = |steps: &Vec<Step<'_>>| {
            [
                self.chart(steps, "deviation", ("deviation, %", Scale::Linear), &deviation),
                self.chart(steps, "time", ("seconds", Scale::FromZero), &time),
            ]
        };
        self.files.iter().flat_map(both).collect()
    }

    fn chart(
        &self,
        steps: &[Step<'_>],
        what: &str,
        y: (&'static str, Scale),
        figure: &dyn Fn(&FileResult) -> Option<(f64, String)>,
    ) -> Chart {
        // A run without a figure is marked at the height of the one before.
        let mut height =
            steps.iter().find_map(|step| figure(step.file)).map_or(0.0, |figure| figure.0);
        let mark = |step: &Step<'_>| {
            let (value, shown) =
                figure(step.file).unwrap_or((height, "no valid answer".to_owned()));
            height = value;
            let reasons: String =
                step.regressions.iter().map(|reason| format!("; {reason}")).collect();
            let tip = format!("{}: {shown}{reasons}", self.runs[step.run].origin.label());
            Mark {
                x: step.run as f64,
                y: value,
                tip,
                is_alarm: !step.regressions.is_empty() || step.file.deviation().is_none(),
            }
        };
        let name = |run: &&Run| {
            if run.origin.commit.is_empty() {
                run.origin.label().chars().skip(5).take(11).collect()
            } else {
                run.origin.short_commit()
            }
        };
        Chart {
            title: format!("{}: {what}", steps[0].file.name),
            x: (
                "runs, the oldest commit first",
                Scale::Named(self.runs.iter().map(name).collect()),
            ),
            y,
            series: vec![Series { marks: steps.iter().map(mark).collect(), is_joined: true }],
        }
    }
}
