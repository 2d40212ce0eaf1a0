//! What a gate can be asked, and which of its options go together.

use super::ConclusionOptions;
use crate::error::{Result, ensure};
use crate::margins::Margins;
use crate::quantity::{Percent, Seconds};
use crate::run::Choice;
use crate::setup::RunOptions;
use crate::suite::Suite;

/// Each field means what its flag does.
#[derive(Clone, Default)]
pub(crate) struct GateOptions {
    pub(crate) run: RunOptions,
    pub(crate) conclusion: ConclusionOptions,
    pub(crate) threshold: Option<Percent>,
    pub(crate) against: Option<Base>,
    pub(crate) budget: Option<Seconds>,
    pub(crate) draws: Option<u32>,
    pub(crate) fresh: bool,
    #[cfg(feature = "cli")]
    pub(crate) tighten: bool,
    /// The command that runs the same solver on the same suite, if the front knows it.
    pub(crate) repeat_command: Option<String>,
}

/// What the solver is compared with, trial by trial.
#[derive(Clone)]
pub(crate) enum Base {
    /// A git revision, or failing that a solver.
    Named(String),
    Solver(Choice),
}

impl GateOptions {
    pub(super) fn check(&self, suite: &Suite) -> Result<()> {
        let has_baseline = self.conclusion.baseline.is_some();
        let has_base = self.against.is_some();
        ensure!(!(has_baseline && has_base), Usage, "give --baseline or --against, not both");
        ensure!(
            self.run.shard.is_none() || !(has_baseline || has_base),
            Usage,
            "a shard is too little to compare; give `tourgate merge` the baseline"
        );
        for (flag, is_given) in [
            ("--budget", self.budget.is_some()),
            ("--draws", self.draws.is_some()),
            ("--fresh", self.fresh),
        ] {
            ensure!(has_base || !is_given, Usage, "{flag} needs --against");
        }
        ensure!(
            !has_base || !matches!(self.run.solvers[..], [Choice::Tours(_)]),
            Usage,
            "stored tours cannot answer the fresh trials of --against; race them, or use --baseline"
        );
        if has_baseline {
            self.run.only.check(&suite.group_names())?;
        }
        #[cfg(feature = "cli")]
        if self.tighten {
            self.check_tighten(suite)?;
        }
        let Margins { target, integral, .. } = self.conclusion.margins;
        if target.is_some() || integral {
            suite.require_tours()?;
        }
        let Margins { time_margin, memory_margin, .. } = suite.definition.margins();
        self.conclusion
            .margins
            .or(Margins { time_margin, memory_margin, ..Margins::default() })
            .check()?;
        if has_base { Ok(()) } else { self.conclusion.check_has_baseline() }
    }

    /// A suite's thresholds are about its own instances, measured as the suite itself says.
    #[cfg(feature = "cli")]
    fn check_tighten(&self, suite: &Suite) -> Result<()> {
        for (flag, is_given) in [
            ("--threshold", self.threshold.is_some()),
            ("--lower", self.run.lower.is_some()),
            ("--shard", self.run.shard.is_some()),
            (
                "a flag for reading instances, for the route or for --optima",
                suite.is_read_otherwise(),
            ),
        ] {
            ensure!(
                !is_given,
                Usage,
                "--tighten takes only the suite's own measure, and cannot be used with {flag}"
            );
        }
        Ok(())
    }
}
