//! One call of a solver: run, verified and timed, and ready to be scored.

use tourgate_formats::internal::interim_tour;

use crate::error::{IoContext, Result};
use crate::instance::Problem;
use crate::lower::Lower;
use crate::platform::{Cost, Limits};
use crate::quantity::{Distance, Seconds};
use crate::run::{Attempt, Functions, Invocation, Solver};
use crate::score::{Score, Trace};
use crate::setup::Setup;
use crate::verify::{Answer, verify_reply};

/// One solver's answer to one instance, and what it cost.
pub(crate) struct Measured {
    pub(crate) answer: Answer,
    /// The time and memory of the call. Where one process answered several instances, its times are
    /// shared out by cities.
    pub(crate) cost: Cost,
    seed: u64,
    instances_in_process: usize,
    time_limit: Option<Seconds>,
    overrun: Option<String>,
    trace: Trace,
    is_trace_verified: bool,
}

impl Setup {
    pub(crate) fn invocation<'a>(
        &'a self,
        solver: &'a Solver,
        problems: &'a [Problem],
        seed: u64,
    ) -> Invocation<'a> {
        let limits = self.limits(solver, problems.len());
        Invocation { solver, problems, seed, limits, host: &self.context.host }
    }

    /// One result for each of its problems. A failure's files are kept if the run asks for that.
    pub(crate) fn call(
        &self,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Measured>> {
        let (attempt, measured) = self.attempt(invocation, functions)?;
        let has_failed = measured.iter().any(|each| each.answer.is_err());
        if let Some(keep) = self.options.keep.as_ref()
            && has_failed
        {
            let kept = attempt.keep(invocation, keep);
            let monitor = &self.context.monitor;
            let kept = kept.or_cannot("keep a failure");
            kept.map_or_else(|error| monitor.warn(error.to_string()), |words| monitor.note(words));
        }
        Ok(measured)
    }

    /// The same for a caller that looks at the solver's files itself.
    pub(crate) fn attempt(
        &self,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<(Attempt, Vec<Measured>)> {
        let monitor = &self.context.monitor;
        monitor.check()?;
        let attempt = invocation.run(functions, monitor)?;
        // A solver that has seen the cancellation may have cut its work short.
        monitor.check()?;
        let mut answers =
            verify_reply(&attempt.reply, &invocation.solver.answering().form, invocation.problems);
        if let Some(summary) =
            answers.iter().any(Result::is_err).then(|| attempt.stderr_summary()).flatten()
        {
            let faults = answers.iter_mut().filter_map(|answer| answer.as_mut().err());
            for fault in faults {
                fault.error.cause += &format!("; {summary}");
            }
        }
        let cost = attempt.cost;
        let cities = invocation.cities() as f64;
        let measure = |(problem, answer): (&Problem, Answer)| {
            let share =
                |time: Seconds| Seconds(time.0 * (problem.instance.cities() as f64 / cities));
            let trace = trace(invocation, &attempt, &answer);
            Measured {
                answer,
                cost: Cost {
                    seconds: share(cost.seconds),
                    cpu_seconds: cost.cpu_seconds.map(share),
                    ..cost
                },
                seed: invocation.seed,
                instances_in_process: if invocation.solver.is_stored() {
                    0
                } else {
                    invocation.problems.len()
                },
                time_limit: invocation.solver.settings.time_limit,
                overrun: invocation
                    .solver
                    .settings
                    .describe_overrun(invocation.problems.len(), cost.seconds),
                is_trace_verified: invocation.is_traced() && !trace.is_empty(),
                trace,
            }
        };
        let measured = invocation.problems.iter().zip(answers).map(measure).collect();
        Ok((attempt, measured))
    }

    /// One call on one instance with the first seed, outside the table of results.
    pub(crate) fn probe(
        &self,
        solver: &Solver,
        problem: &Problem,
        timeout: Seconds,
        functions: &mut Functions<'_>,
    ) -> Result<(Attempt, Measured)> {
        let invocation =
            self.invocation(solver, std::slice::from_ref(problem), self.options.first_seed);
        let limits = Limits { timeout, ..invocation.limits };
        let (attempt, mut measured) =
            self.attempt(Invocation { limits, ..invocation }, functions)?;
        Ok((attempt, measured.remove(0)))
    }
}

impl Measured {
    #[cfg(feature = "cli")]
    pub(crate) fn length(&self, problem: &Problem) -> Option<Distance> {
        let instance = &problem.instance;
        Some(Distance::new(instance.length(self.answer.as_ref().ok()?), instance))
    }

    pub(super) fn score(&self, problem: &Problem, lower: Lower) -> Result<Score> {
        let score = Score::of_tour(problem, &self.answer, lower)?;
        let remark = if score.is_valid() { self.overrun.clone() } else { None };
        Ok(Score {
            seed: Some(self.seed),
            seconds: self.cost.seconds,
            cpu_seconds: self.cost.cpu_seconds,
            peak_memory_bytes: self.cost.peak_memory,
            instances_in_process: self.instances_in_process,
            message: remark.unwrap_or(score.message),
            time_limit: self.time_limit,
            trace: self.trace.clone(),
            trace_verified: self.is_trace_verified,
            ..score
        })
    }
}

/// What it printed on the way to this answer.
fn trace(invocation: Invocation<'_>, attempt: &Attempt, answer: &Answer) -> Trace {
    let ([problem], Ok(tour)) = (invocation.problems, answer) else { return Trace::default() };
    if invocation.solver.answering().form.tour.is_some_and(|form| !form.is_an_order()) {
        return Trace::default();
    }
    let instance = &problem.instance;
    Trace::new(attempt.printed(|line| {
        let length = if invocation.is_traced() {
            instance.length(&interim_tour(line, problem)?)
        } else {
            // A log cannot be believed where it promises more than the answer keeps.
            invocation.logged_length(line).filter(|&claimed| claimed >= instance.length(tour))?
        };
        Some(Distance::new(length, instance))
    }))
}
