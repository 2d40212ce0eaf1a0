//! The library's choices as the values of flags.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::instance::Distribution;
use crate::report::Format;
use crate::suite::{Inconclusive, LowerChoice};
use crate::tours::checker::Checker;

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
    UnitSquare = "unit-square": "As NumPy's legacy generator draws them, for learned solvers",
    SmallSquare = "small-square": "Evenly, at whole coordinates below 1,000",
});

values!(LowerChoice {
    Published = "published": "Your own optima, or else the published optimum or best-known length; without either, `bounds`",
    Bounds = "bounds": "The greater of the two quick bounds",
    NearestNeighbor = "nearest-neighbor": "The nearest-neighbour bound",
    Geometric = "geometric": "The geometric bound",
    HeldKarp = "held-karp": "The Held–Karp bound: slower, and within about 1% of the optimum",
    Optimum = "optimum": "The optimum, proven here, for up to about 500 cities; else the best bound in reach",
});

values!(Format {
    Table = "table",
    Json = "json",
    Csv = "csv",
    Markdown = "markdown" | "md",
    Latex = "latex",
    Junit = "junit",
    GithubBenchmark = "github-benchmark" | "github-action-benchmark": "customSmallerIsBetter, for github-action-benchmark",
    Bencher = "bencher": "Bencher's metric format",
});

values!(Inconclusive { Pass = "pass", Fail = "fail", });
values!(Checker {
    Kattis = "kattis" | "domjudge": "INPUT ANSWER FEEDBACK_DIR < OUTPUT; exit 42 or 43",
    Testlib = "testlib": "INPUT OUTPUT ANSWER [REPORT [-appes]]; exit 0 to 3",
});
