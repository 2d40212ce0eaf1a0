//! What a run is held against, and where its reports go.

use super::declaration::{Arity, Declaration, Options, under, within};
use crate::gate::ConclusionOptions;
use crate::margins::Margins;
use crate::report::Outputs;

impl Options for Margins {
    fn declarations() -> Vec<Declaration<Self>> {
        under(
            "Regressions",
            [
                Declaration::value(
                    "tolerance",
                    "POINTS",
                    "The rise in a group's deviation that is still no regression [default: the group's own, or 0.1]",
                    |options: &mut Self, value| options.tolerance = Some(value),
                ),
                Declaration::value(
                    "time-margin",
                    "PERCENT",
                    "Also fail if a group's time rises by more than this share, and by more than --time-floor",
                    |options: &mut Self, value| options.time_margin = Some(value),
                ),
                Declaration::value(
                    "time-floor",
                    "SECONDS",
                    "A rise in time that is never a regression [default: 0.1]",
                    |options: &mut Self, value| options.time_floor = Some(value),
                ),
                Declaration::value(
                    "memory-margin",
                    "PERCENT",
                    "Also fail if a group's peak memory rises by more than this share, and by more than --memory-floor",
                    |options: &mut Self, value| options.memory_margin = Some(value),
                ),
                Declaration::value(
                    "memory-floor",
                    "MB",
                    "A rise in memory that is never a regression [default: 8]",
                    |options: &mut Self, value| options.memory_floor = Some(value),
                ),
                Declaration::value(
                    "target",
                    "PERCENT",
                    "Take the time until this deviation is reached: for --time-margin, or in a study",
                    |options: &mut Self, value| options.target = Some(value),
                ),
                Declaration::switch(
                    "integral",
                    "Also hold the primal integral over --time-limit to the tolerance",
                    |options: &mut Self| options.integral = true,
                ),
            ],
        )
    }
}

impl Options for Outputs {
    fn declarations() -> Vec<Declaration<Self>> {
        under(
            "Output",
            [
                Declaration::choice(
                    "format",
                    "FORMAT",
                    "How to print the results [default: table]",
                    |options: &mut Self, value| options.format = value,
                ),
                Declaration::path(
                    "output",
                    "PATH",
                    "Write them here, not to standard output",
                    |options: &mut Self, value| options.output = Some(value),
                ),
                Declaration::value(
                    "report",
                    "FORMAT=PATH",
                    "Also write this report, such as junit=gate.xml; may be repeated",
                    |options: &mut Self, value| options.reports.push(value),
                )
                .with_arity(Arity::Many),
            ],
        )
    }
}

impl Options for ConclusionOptions {
    /// The baseline is left out, since `compare` takes it as an argument.
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = within(|options: &mut Self| &mut options.margins, Margins::declarations());
        all.extend(under("Regressions", [
Declaration::choice("inconclusive", "POLICY", "Whether a group fails if a regression is neither shown nor ruled out [default: the suite's, or pass]", |options: &mut Self, value| options.inconclusive = Some(value)),
Declaration::path("records", "DIR", "The folder in which to look up git revisions [default: results]", |options: &mut Self, value| options.records = value),
]));
        all.extend(within(|options: &mut Self| &mut options.outputs, Outputs::declarations()));
        all.extend(under(
            "Output",
            [Declaration::switch("instances", "List each instance too", |options: &mut Self| {
                options.lists_instances = true
            })
            .with_short('v')
            .with_alias("verbose")],
        ));
        all.into_iter().map(Declaration::not_repeated).collect()
    }
}

impl ConclusionOptions {
    pub(super) fn declare_with_baseline() -> Vec<Declaration<Self>> {
        let mut all = under(
            "Regressions",
            [Declaration::path(
                "baseline",
                "BASE",
                "Compare with this record, or a git revision's, and fail on a regression",
                |options: &mut Self, value| options.baseline = Some(value),
            )
            .not_repeated()],
        );
        all.extend(Self::declarations());
        all
    }
}
