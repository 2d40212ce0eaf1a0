//! The library's choices as the values of flags.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::instance::points::{DecimalMark, HashLine};
use crate::instance::{Distribution, InputFormat};
use crate::report::Format;
use crate::suite::{Inconclusive, LowerChoice};

/// Each variant has a name, and perhaps `| "an alias"` and `: "its help"`.
macro_rules! values {
    ($type:ty { $($variant:ident = $name:literal $(| $alias:literal)? $(: $help:literal)?,)+ }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($name)$(.alias($alias))?$(.help($help))?),+
                })
            }
        }
    };
}

values!(Distribution {
    Uniform = "uniform": "Evenly",
    Clustered = "clustered": "In normal clusters of about a hundred",
});

values!(LowerChoice {
    Published = "published": "The published optimum or best-known length; without one, `bounds`",
    Bounds = "bounds": "The greater of the two quick bounds",
    NearestNeighbor = "nearest-neighbor": "The nearest-neighbour bound",
    Geometric = "geometric": "The geometric bound",
    HeldKarp = "held-karp": "The Held–Karp bound: slower, and within about 1% of the optimum",
});

values!(Format {
    Table = "table",
    Json = "json",
    Csv = "csv",
    Markdown = "markdown" | "md",
    Junit = "junit",
    GithubBenchmark = "github-benchmark" | "github-action-benchmark": "customSmallerIsBetter, for github-action-benchmark",
    Bencher = "bencher": "Bencher's metric format",
});

values!(Inconclusive { Pass = "pass", Fail = "fail", });
values!(InputFormat { Tsplib = "tsplib", Judge = "judge", Points = "points", });
values!(DecimalMark { Point = "point", Comma = "comma", });
values!(HashLine { Comment = "comment", Row = "row", });
