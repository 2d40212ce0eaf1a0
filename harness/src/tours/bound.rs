use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use tourgate_solver::QuickBounds;

use super::Source;
use crate::error::{Result, ensure};
use crate::instance::{Fingerprint, Problem};
use crate::lower::certificate::{self, Certificate};
use crate::lower::{Lower, LowerFinder};
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::quantity::{Distance, Seconds};
use crate::setup::Context;
use crate::suite::LowerKind;

/// What to find beside the quick bounds.
pub(crate) enum Close<'a> {
    Nothing,
    /// The first time limit counts from `start`.
    Search {
        /// Whether the optimum is sought, and not the Held–Karp bound.
        seeks_optimum: bool,
        time_limit: Option<Seconds>,
        start: Instant,
        certificate: Option<&'a Path>,
    },
    FromCertificate(&'a Path),
}

#[derive(Serialize)]
pub(crate) struct Bounds<'a> {
    pub(crate) instance: &'a str,
    pub(crate) cities: usize,
    pub(crate) metric: &'static str,
    pub(crate) nearest_neighbor: Distance,
    pub(crate) geometric: Distance,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) held_karp: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) branch_and_cut: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) optimum: Option<Distance>,
    fingerprint: &'a Fingerprint,
}

pub(crate) struct Bounded<'a> {
    pub(crate) results: Vec<Bounds<'a>>,
    /// Whether every certificate proves what it claims.
    pub(crate) is_sound: bool,
    /// The result of writing the certificate.
    pub(crate) written: Result<()>,
}

/// Finds the bounds. If it is cancelled, it gives the best that are proven so far.
pub(crate) fn bound<'a>(
    source: &'a Source,
    close: &Close<'_>,
    outputs: Guard,
    context: &Context,
) -> Result<Bounded<'a>> {
    let problems = &source.problems;
    let guard = source.guard(outputs);
    let (bounds, is_sound, written) = match *close {
        Close::Nothing => guard.check().map(|()| (Vec::new(), true, Ok(())))?,
        Close::FromCertificate(path) => {
            guard.reads("the certificate", [path]).check()?;
            let (bounds, is_sound) = verify(path, problems, &context.monitor)?;
            (bounds, is_sound, Ok(()))
        }
        Close::Search { seeks_optimum, time_limit, start, certificate } => {
            guard.writes("--certificate", certificate).check()?;
            let found = search(problems, seeks_optimum, time_limit, start, context)?;
            let bounds = found
                .iter()
                .zip(problems)
                .map(|(certificate, of)| certificate.claim(&of.instance))
                .collect();
            (bounds, true, certificate.map_or(Ok(()), |path| certificate::write(path, &found)))
        }
    };
    let result =
        |(index, problem): (usize, &'a Problem)| Bounds::new(problem, bounds.get(index).copied());
    Ok(Bounded { results: problems.iter().enumerate().map(result).collect(), is_sound, written })
}

impl<'a> Bounds<'a> {
    fn new(problem: &'a Problem, close: Option<Lower>) -> Self {
        let if_it_is = |kind| {
            close
                .filter(|bound| bound.kind == kind)
                .map(|bound| Distance::new(bound.length, &problem.instance))
        };
        let (instance, bounds) = (&problem.instance, QuickBounds::of(&problem.instance));
        Self {
            instance: &problem.name,
            cities: instance.cities(),
            metric: instance.metric().name(),
            nearest_neighbor: Distance::new(bounds.nearest_neighbor, instance),
            geometric: Distance::new(bounds.geometric, instance),
            held_karp: if_it_is(LowerKind::HeldKarp),
            branch_and_cut: if_it_is(LowerKind::BranchAndCut),
            optimum: if_it_is(LowerKind::Optimum),
            fingerprint: problem.fingerprint(),
        }
    }
}

fn search(
    problems: &[Problem],
    seeks_optimum: bool,
    time_limit: Option<Seconds>,
    start: Instant,
    context: &Context,
) -> Result<Vec<Certificate>> {
    let found = super::for_each_set(problems, "bounding", time_limit, context, |index, context| {
        let start = if index == 0 { start } else { Instant::now() };
        let deadline = time_limit.map(|limit| start + limit.duration());
        let finder = LowerFinder { deadline, ..context.lower_finder() };
        let problem = &problems[index];
        Ok(if seeks_optimum { finder.optimum(problem) } else { finder.held_karp(problem) })
    });
    if context.monitor.is_cancelled() {
        context.monitor.note("interrupted: this is the best bound proven so far");
    }
    found
}

/// The bounds that the evidence proves, and whether each is what the certificate claims.
fn verify(path: &Path, problems: &[Problem], monitor: &Monitor) -> Result<(Vec<Lower>, bool)> {
    let proofs = certificate::read(path)?;
    let name = path.display();
    let sets = proofs.len();
    let needed = problems.len();
    ensure!(sets == needed, Input, "{name} is for {sets} data sets, and there are {needed}");
    let mut bounds = Vec::new();
    let mut is_sound = true;
    for (proof, problem) in proofs.iter().zip(problems) {
        let bound = proof
            .verify(problem)
            .map_err(|error| error.after(format_args!("{name} does not fit")))?;
        let claim = proof.claim(&problem.instance);
        if bound != claim {
            let [claimed, proven] =
                [claim, bound].map(|bound| Distance::new(bound.length, &problem.instance));
            monitor.note(format!(
                "{name} is damaged: it claims {claimed} for {}, and proves {proven}",
                problem.name
            ));
            is_sound = false;
        }
        bounds.push(bound);
    }
    Ok((bounds, is_sound))
}
