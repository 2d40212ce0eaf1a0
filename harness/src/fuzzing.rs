//! A way in for the fuzzer, to what is not public.

use crate::compare::ranking::Standings;
use crate::gate::ConclusionOptions;
use crate::record::{Record, Results, Selection};
use crate::report::Format::*;
use crate::report::{document, html};

/// Panics unless a record that reads can be compared, shown in every format, and read back.
pub fn exercise_record(text: &str) {
    if let Ok(study) = Results::parse(text) {
        let race = Standings::new(study, 0, None);
        for format in [Table, Json, Csv, Markdown, Latex] {
            race.render(format, Default::default()).expect("a study has this format");
        }
        html::render(&[race], &[], document::Table::new(&[], [].into_iter()), Vec::new());
    }
    let Ok(run) = Record::parse(text) else { return };
    let written = run.to_csv();
    assert_eq!(Record::parse(&written).map(|run| run.to_csv()), Ok(written));

    let judge = ConclusionOptions { lists_instances: true, ..ConclusionOptions::default() };
    let comparison = Some(crate::compare::Comparison::of_records(
        &Selection::just(run.clone(), None),
        &run,
        &judge.margins,
    ));
    let report = judge.report(run, comparison);
    for format in [Table, Json, Csv, Markdown, Junit, GithubBenchmark, Bencher] {
        report.render(format);
    }
}
