//! A way in for the fuzzer, to what is not public.

use crate::compare::Comparison;
use crate::compare::ranking::Standings;
use crate::gate::ConclusionOptions;
use crate::quantity::Pair;
use crate::record::{Results, RunKind};
use crate::report::Format::*;
use crate::report::{document, html};

/// Panics unless a record that reads can be compared, shown in every format, and read back.
pub fn exercise_record(text: &str) {
    if let Ok(study) = Results::parse(text, RunKind::Race) {
        let race = Standings::new(&study, 0, None);
        for format in [Table, Json, Csv, Markdown, Latex] {
            race.render(format, Default::default()).expect("a study has this format");
        }
        html::render(&[race], &[], document::Table::new(&[], [].into_iter()), Vec::new());
    }
    let Ok(results) = Results::parse(text, RunKind::Gate) else { return };
    let written = results.to_csv();
    assert_eq!(Results::parse(&written, RunKind::Gate).map(|again| again.to_csv()), Ok(written));

    let options = ConclusionOptions { lists_instances: true, ..ConclusionOptions::default() };
    let record = results.record();
    let comparison = Comparison::of_recorded_trials(&results).unwrap_or_else(|_| {
        Comparison::of_records(Pair { base: &record, change: &record }, &options.margins)
    });
    let report = options.report(results, Some(comparison));
    for format in [Table, Json, Csv, Markdown, Junit, GithubBenchmark, Bencher] {
        report.render(format);
    }
}
