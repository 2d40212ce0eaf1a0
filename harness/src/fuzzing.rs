//! A way in for the fuzzer, to what is not public.

use crate::compare::ranking::Race;
use crate::gate::Judge;
use crate::record::study::Study;
use crate::record::{Chosen, Run};
use crate::report::Format::*;
use crate::report::{document, html};

/// Panics unless a record that reads can be compared, shown in every format, and read back.
pub fn exercise_record(text: &str) {
    if let Ok(study) = Study::parse(text) {
        let race = Race::of(&study, 0, None);
        for format in [Table, Json, Csv, Markdown, Latex] {
            race.render(format, Default::default()).expect("a study has this format");
        }
        html::render(&[race], &[], document::Table::new(&[], [].into_iter()), Vec::new());
    }
    let Ok(run) = Run::parse(text) else { return };
    let written = run.to_csv();
    assert_eq!(Run::parse(&written).map(|run| run.to_csv()), Ok(written));

    let judge = Judge { lists_instances: true, ..Judge::default() };
    let comparison = judge.compare(Some(&Chosen::just(run.clone(), None)), &run);
    let report = judge.report(run, comparison);
    for format in [Table, Json, Csv, Markdown, Junit, GithubBenchmark, Bencher] {
        report.render(format);
    }
}
