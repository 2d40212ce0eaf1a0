//! The names of the values of each option that has few.

use tourgate_formats::{DecimalMark, HashLine, InputFormat};

use crate::instance::Distribution;
use crate::quantity::Better;
use crate::report::Format;
use crate::suite::{Inconclusive, LowerChoice};
use crate::tours::checker::Checker;

#[derive(Clone, Copy)]
pub(crate) struct ValueName {
    pub(crate) name: &'static str,
    pub(crate) alias: Option<&'static str>,
    pub(crate) help: Option<&'static str>,
}

impl ValueName {
    const fn new(name: &'static str) -> Self {
        Self { name, alias: None, help: None }
    }

    const fn or(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    const fn meaning(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }
}

pub(crate) trait Named: Copy + 'static {
    const NAMES: &[(Self, ValueName)];

    fn by_name(word: &str) -> Result<Self, String> {
        let word = word.to_lowercase();
        let is_it = |value: &ValueName| value.name == word || value.alias == Some(&word);
        match Self::NAMES.iter().find(|(_, value)| is_it(value)) {
            Some(&(value, _)) => Ok(value),
            None => {
                let names: Vec<_> = Self::NAMES.iter().map(|(_, value)| value.name).collect();
                Err(format!("expected one of {}", names.join(", ")))
            }
        }
    }
}

impl Named for Distribution {
    const NAMES: &[(Self, ValueName)] = &[
        (Self::Uniform, ValueName::new("uniform").meaning("Evenly")),
        (
            Self::Clustered,
            ValueName::new("clustered").meaning("In normal clusters of about a hundred"),
        ),
        (
            Self::UnitSquare,
            ValueName::new("unit-square")
                .meaning("As NumPy's legacy generator draws them, for learned solvers"),
        ),
        (
            Self::SmallSquare,
            ValueName::new("small-square").meaning("Evenly, at whole coordinates below 1,000"),
        ),
(Self::Board, ValueName::new("board").meaning("In dense rows and small grids, like a circuit board's holes")),
(Self::Lattice, ValueName::new("lattice").meaning("On most points of a grid, so that distances tie")),
(Self::Explosion, ValueName::new("explosion").meaning("Evenly, but driven out of a disc")),
(Self::Implosion, ValueName::new("implosion").meaning("Evenly, but a disc is drawn to its centre")),
(Self::Rotation, ValueName::new("rotation").meaning("Evenly, but some are turned and shifted together")),
(Self::Tnm, ValueName::new("tnm").meaning("On a flat tetrahedron, which is hard to prove")),
(Self::Roads, ValueName::new("roads").meaning("A matrix of ways through a town with one-way streets")),
(Self::Mixed, ValueName::new("mixed").meaning("By the seed: board, uniform, clustered, lattice, implosion, explosion, rotation, tnm")),
    ];
}

impl Named for Better {
    const NAMES: &[(Self, ValueName)] =
        &[(Self::Lower, ValueName::new("lower")), (Self::Higher, ValueName::new("higher"))];
}

impl Named for LowerChoice {
    const NAMES: &[(Self, ValueName)] = &[
(Self::Published, ValueName::new("published").meaning("Your own optima, or else the published optimum or best-known length; without either, `bounds`, or in a race `held-karp`")),
(Self::Bounds, ValueName::new("bounds").meaning("The greater of the two quick bounds")),
(Self::NearestNeighbor, ValueName::new("nearest-neighbor").meaning("The nearest-neighbour bound")),
(Self::Geometric, ValueName::new("geometric").meaning("The geometric bound")),
(Self::HeldKarp, ValueName::new("held-karp").meaning("The Held–Karp bound: slower, and within about 1% of the optimum")),
(Self::Optimum, ValueName::new("optimum").meaning("The optimum, proven here, for up to about 1,500 ordinary cities; else the best bound in reach")),
];
}

impl Named for Format {
    const NAMES: &[(Self, ValueName)] = &[
        (Self::Table, ValueName::new("table")),
        (Self::Json, ValueName::new("json")),
        (Self::Csv, ValueName::new("csv")),
        (Self::Markdown, ValueName::new("markdown").or("md")),
        (Self::Latex, ValueName::new("latex")),
        (Self::Junit, ValueName::new("junit")),
        (
            Self::GithubBenchmark,
            ValueName::new("github-benchmark")
                .or("github-action-benchmark")
                .meaning("customSmallerIsBetter, for github-action-benchmark"),
        ),
        (Self::Bencher, ValueName::new("bencher").meaning("Bencher's metric format")),
    ];
}

impl Named for Inconclusive {
    const NAMES: &[(Self, ValueName)] =
        &[(Self::Pass, ValueName::new("pass")), (Self::Fail, ValueName::new("fail"))];
}

impl Named for Checker {
    const NAMES: &[(Self, ValueName)] = &[
        (
            Self::Kattis,
            ValueName::new("kattis")
                .or("domjudge")
                .meaning("INPUT ANSWER FEEDBACK_DIR < OUTPUT; exit 42 or 43"),
        ),
        (
            Self::Testlib,
            ValueName::new("testlib").meaning("INPUT OUTPUT ANSWER [REPORT [-appes]]; exit 0 to 3"),
        ),
    ];
}

impl Named for InputFormat {
    const NAMES: &[(Self, ValueName)] = &[
        (Self::Tsplib, ValueName::new("tsplib")),
        (Self::Judge, ValueName::new("judge")),
        (Self::Points, ValueName::new("points")),
        (Self::Matrix, ValueName::new("matrix")),
        (Self::Pairs, ValueName::new("pairs")),
        (Self::Lines, ValueName::new("lines")),
    ];
}

impl Named for DecimalMark {
    const NAMES: &[(Self, ValueName)] =
        &[(Self::Point, ValueName::new("point")), (Self::Comma, ValueName::new("comma"))];
}

impl Named for HashLine {
    const NAMES: &[(Self, ValueName)] =
        &[(Self::Comment, ValueName::new("comment")), (Self::Row, ValueName::new("row"))];
}
