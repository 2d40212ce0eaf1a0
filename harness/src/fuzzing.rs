//! A way in for the fuzzer, to what is not public.

use clap::ValueEnum;

use crate::compare::{Comparison, Margins};
use crate::record::Run;
use crate::report::{Findings, GateFormat};

#[derive(clap::Parser)]
struct Defaults {
    #[command(flatten)]
    margins: Margins,
}

/// Panics unless a record that reads can be compared, shown in every format, and read back.
pub fn exercise_record(text: &str) {
    let Ok(run) = Run::parse(text) else { return };
    let Defaults { margins } = clap::Parser::parse_from([""]);
    let comparison = Comparison::of(&Vec::from_iter(&run.files), &run.files, &margins);
    let against = comparison.as_ref().ok().map(|comparison| (&run.origin, comparison));
    let findings = Findings { run: &run, against, judges_thresholds: true, lists_instances: true };
    for &format in GateFormat::value_variants() {
        findings.render(format, false).expect("every format takes every run");
    }
    let written = run.to_csv().expect("every run can be written");
    let again = Run::parse(&written).map(|run| run.to_csv().ok());
    assert_eq!(again, Ok(Some(written)));
}
