//! Whether a solver fails on one input, and in what way.

use std::time::{Duration, Instant};

use tourgate_solver::{Metric, Tour};

use super::input::Input;
use crate::error::Result;
use crate::instance::{Ids, Problem};
use crate::lower::LowerFinder;
use crate::quantity::{Percent, Seconds};
use crate::run::{Functions, Solver};
use crate::score::Score;
use crate::setup::Setup;
use crate::suite::{LowerChoice, LowerKind};
use crate::verify::Verdict;

/// Some degenerate inputs are slow to prove. Without a proof, no missed optimum is claimed.
const PROOF_TIME: Duration = Duration::from_secs(1);

pub(super) struct Oracle<'a, 'f> {
    pub(super) setup: &'a Setup,
    pub(super) solver: &'a Solver,
    pub(super) functions: &'a mut Functions<'f>,
    /// A valid tour above it is a failure too.
    pub(super) threshold: Option<Percent>,
    pub(super) calls: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Failure {
    /// `Valid` for a tour that is over the threshold.
    pub(super) verdict: Verdict,
    pub(super) message: String,
}

impl Failure {
    /// The message holds the exception, which tells two crashes apart. Its numbers vary with the input.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let words = |failure: &Self| {
            failure.message.chars().filter(|letter| letter.is_alphabetic()).collect::<String>()
        };
        self.verdict == other.verdict
            && (self.verdict != Verdict::Crashed || words(self) == words(other))
    }

    pub(super) fn is_of_resources(&self) -> bool {
        matches!(self.verdict, Verdict::TimeLimit | Verdict::MemoryLimit)
    }
}

impl Oracle<'_, '_> {
    pub(super) fn applies_to(&self, input: &Input) -> bool {
        input.problem().is_some_and(|problem| self.solver.check_applies(&problem).is_ok())
    }

    /// The solver's time, or its failure. An input that is no instance passes.
    pub(super) fn call(
        &mut self,
        input: &Input,
        timeout: Seconds,
    ) -> Result<Result<Seconds, Failure>> {
        let Some(problem) = input.problem() else { return Ok(Ok(Seconds(0.0))) };
        self.calls += 1;
        let (_, measured) = self.setup.probe(self.solver, &problem, timeout, self.functions)?;
        Ok(match measured.answer {
            Err(fault) => Err(Failure {
                verdict: fault.verdict,
                message: crate::words::printable(&fault.error.to_string()),
            }),
            Ok(tour) => self.excess(input, &problem, tour)?.map_or(Ok(measured.cost.seconds), Err),
        })
    }

    /// A solver that does not round its distances may be exact by its own measure, so a tour of
    /// points must be too long in both.
    fn excess(&self, input: &Input, problem: &Problem, tour: Tour) -> Result<Option<Failure>> {
        let Some(threshold) = self.threshold else { return Ok(None) };
        let choice = self.setup.options.lower.unwrap_or(LowerChoice::Optimum);
        let over = |problem: &Problem, slack: f64| {
            let finder = LowerFinder {
                cache: None,
                deadline: Some(Instant::now() + PROOF_TIME),
                ..self.setup.context.lower_finder()
            };
            let score = Score::of_tour(problem, &Ok(tour.clone()), finder.find(problem, choice))?;
            let is_measured =
                choice != LowerChoice::Optimum || score.lower_kind == LowerKind::Optimum;
            let is_over = score.deviation.is_none_or(|deviation| deviation.0 > threshold.0 + slack);
            let is_optimal =
                || !score.lower_kind.is_attainable() && finder.if_optimal(problem, &tour).is_some();
            Ok::<_, crate::error::Error>((is_measured && is_over && !is_optimal()).then_some(score))
        };
        let Some(Score { length: Some(length), lower, lower_kind, .. }) = over(problem, 0.0)?
        else {
            return Ok(None);
        };
        let unrounded = if input.is_matrix() { None } else { input.instance(Metric::Euclidean) };
        if let Some(instance) = unrounded
            && over(&Problem::new("", instance, Ids::From(1)), 1e-4)?.is_none()
        {
            return Ok(None);
        }
        let message =
            format!("its tour has length {length}, and the {} is {lower}", lower_kind.in_words());
        Ok(Some(Failure { verdict: Verdict::Valid, message }))
    }
}
