//! A way in for the fuzzer, to what is not public.

use crate::gate::Judge;
use crate::record::{Chosen, Run};
use crate::report::Format::*;

/// Panics unless a record that reads can be compared, shown in every format, and read back.
pub fn exercise_record(text: &str) {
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
