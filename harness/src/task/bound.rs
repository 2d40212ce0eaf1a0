use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use tourgate_solver::{Length, QuickBounds};

use super::Source;
use crate::engine::Context;
use crate::error::{Result, ensure};
use crate::instance::{Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::quantity::{Distance, Seconds};
use crate::score::LowerFinder;
use crate::score::certificate::{self, Proof};

/// What to find beside the quick bounds.
pub(crate) enum Close<'a> {
    Nothing,
    /// The first time limit counts from `start`.
    HeldKarp {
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
    fingerprint: &'a Fingerprint,
}

pub(crate) struct Bounded<'a> {
    pub(crate) results: Vec<Bounds<'a>>,
    /// False if a certificate claims what it does not prove.
    pub(crate) is_sound: bool,
    /// Of the certificate.
    pub(crate) written: Result<()>,
}

/// Cancelled, it gives the best bounds proven so far.
pub(crate) fn bound<'a>(
    source: &'a Source,
    close: &Close<'_>,
    outputs: Guard,
    context: &Context,
) -> Result<Bounded<'a>> {
    let (problems, guard) = (&source.problems, source.guard(outputs));
    let (bounds, is_sound, written) = match *close {
        Close::Nothing => guard.check().map(|()| (Vec::new(), true, Ok(())))?,
        Close::FromCertificate(path) => {
            guard.reads("the certificate", [path]).check()?;
            let (bounds, is_sound) = verify(path, problems, &context.monitor)?;
            (bounds, is_sound, Ok(()))
        }
        Close::HeldKarp { time_limit, start, certificate } => {
            guard.writes("--certificate", certificate).check()?;
            let (bounds, proofs) = ascend(problems, time_limit, start, context);
            (bounds, true, certificate.map_or(Ok(()), |path| certificate::write(path, proofs)))
        }
    };
    let result =
        |(index, problem): (usize, &'a Problem)| Bounds::of(problem, bounds.get(index).copied());
    Ok(Bounded { results: problems.iter().enumerate().map(result).collect(), is_sound, written })
}

impl<'a> Bounds<'a> {
    fn of(problem: &'a Problem, held_karp: Option<Length>) -> Self {
        let (instance, bounds) = (&problem.instance, QuickBounds::of(&problem.instance));
        Self {
            instance: &problem.name,
            cities: instance.cities(),
            metric: instance.metric().name(),
            nearest_neighbor: Distance::of(bounds.nearest_neighbor, instance),
            geometric: Distance::of(bounds.geometric, instance),
            held_karp: held_karp.map(|bound| Distance::of(bound, instance)),
            fingerprint: problem.fingerprint(),
        }
    }
}

fn ascend(
    problems: &[Problem],
    time_limit: Option<Seconds>,
    start: Instant,
    context: &Context,
) -> (Vec<Length>, Vec<Proof>) {
    let prove = |(index, problem): (usize, &Problem)| {
        let start = if index == 0 { start } else { Instant::now() };
        let deadline = time_limit.map(|limit| start + limit.duration());
        let (bound, certificate) =
            LowerFinder { deadline, ..context.lower_finder() }.held_karp(problem);
        (bound, Proof::new(problem, bound, certificate))
    };
    let proven = problems.iter().enumerate().map(prove).unzip();
    if context.monitor.is_cancelled() {
        context.monitor.note("interrupted: this is the best bound proven so far");
    }
    proven
}

/// The bounds that the penalties prove, and whether each is what the certificate claims.
fn verify(path: &Path, problems: &[Problem], monitor: &Monitor) -> Result<(Vec<Length>, bool)> {
    let (proofs, name) = (certificate::read(path)?, path.display());
    let (sets, needed) = (proofs.len(), problems.len());
    ensure!(sets == needed, Input, "{name} is for {sets} data sets, and there are {needed}");
    let (mut bounds, mut is_sound) = (Vec::new(), true);
    for (proof, problem) in proofs.iter().zip(problems) {
        let bound =
            proof.verify(problem).map_err(|it| it.after(format_args!("{name} does not fit")))?;
        if bound != proof.claimed() {
            let [claimed, proven] =
                [proof.claimed(), bound].map(|length| Distance::of(length, &problem.instance));
            monitor.note(format!(
                "{name} is damaged: it claims {claimed} for {}, and its penalties prove {proven}",
                problem.name
            ));
            is_sound = false;
        }
        bounds.push(bound);
    }
    Ok((bounds, is_sound))
}
