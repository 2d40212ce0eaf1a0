use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use tourgate_solver::{Control, Length, QuickBounds};

use super::Status;
use super::shared::{Output, Results, Source, use_threads};
use crate::instance::{Fingerprint, Problem};
use crate::interrupt;
use crate::output::say;
use crate::quantity::{Distance, Seconds};
use crate::report::document::{Block, Table, plain};
use crate::score::Lowers;
use crate::score::certificate::{self, Proof};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    NearestNeighbor,
    Geometric,
    HeldKarp,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The two quick bounds are always given; held-karp adds a close one
    #[arg(long)]
    method: Option<Method>,
    /// Give the best Held–Karp bound that is proven by then
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<Seconds>,
    /// Save the penalties that prove the Held–Karp bound
    #[arg(long, value_name = "PATH")]
    certificate: Option<PathBuf>,
    /// Derive the Held–Karp bound from a certificate, in one pass
    #[arg(long, value_name = "PATH", conflicts_with_all = ["certificate", "time_limit"])]
    verify: Option<PathBuf>,
    /// The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct Bounds<'a> {
    instance: &'a str,
    cities: usize,
    metric: &'static str,
    nearest_neighbor: Distance,
    geometric: Distance,
    #[serde(skip_serializing_if = "Option::is_none")]
    held_karp: Option<Distance>,
    fingerprint: &'a Fingerprint,
}

pub(super) fn run(arguments: &Arguments, start: Instant) -> Result<Status> {
    let Arguments { source, output, .. } = arguments;
    use_threads(arguments.threads)?;
    let problems = source.load()?;
    source.protect_from([&arguments.certificate, &output.output])?;
    let mut results: Vec<Bounds<'_>> = problems.iter().map(Bounds::quick).collect();
    let (close, status) = match &arguments.verify {
        Some(path) => verify(path, &problems)?,
        None if arguments.method == Some(Method::HeldKarp) || arguments.certificate.is_some() => {
            (arguments.ascend(&problems, start)?, Status::Passed)
        }
        None => (Vec::new(), Status::Passed),
    };
    for ((result, problem), &bound) in results.iter_mut().zip(&problems).zip(&close) {
        result.held_karp = Some(Distance::of(bound, &problem.instance));
    }
    let titles = ["instance", ">cities", "metric", ">nearest-neighbor", ">geometric", ">held-karp"];
    let rows = results.iter().map(|it| {
        let quick = [
            plain(it.instance),
            plain(it.cities),
            plain(it.metric),
            plain(it.nearest_neighbor),
            plain(it.geometric),
        ];
        quick.into_iter().chain(it.held_karp.map(plain)).collect()
    });
    let table = Table::new(&titles[..titles.len() - usize::from(close.is_empty())], rows);
    output.print(&[Block::Table(table)], &Results { results: &results }, results.iter())?;
    Ok(status)
}

impl<'a> Bounds<'a> {
    fn quick(problem: &'a Problem) -> Self {
        let (instance, bounds) = (&problem.instance, QuickBounds::of(&problem.instance));
        Self {
            instance: &problem.name,
            cities: instance.cities(),
            metric: instance.metric().name(),
            nearest_neighbor: Distance::of(bounds.nearest_neighbor, instance),
            geometric: Distance::of(bounds.geometric, instance),
            held_karp: None,
            fingerprint: problem.fingerprint(),
        }
    }
}

impl Arguments {
    fn ascend(&self, problems: &[Problem], start: Instant) -> Result<Vec<Length>> {
        let mut lowers =
            Lowers { cache: self.source.data.cache_folder(), control: Control::default() };
        lowers.control.interrupt = Some(interrupt::catch()?);
        let prove = |(index, problem): (usize, &Problem)| {
            let start = if index == 0 { start } else { Instant::now() };
            lowers.control.deadline = self.time_limit.map(|limit| start + limit.duration());
            let (bound, certificate) = lowers.held_karp(problem);
            (bound, Proof::new(problem, bound, certificate))
        };
        let (bounds, proofs) = problems.iter().enumerate().map(prove).unzip();
        if interrupt::check().is_err() {
            say("interrupted: this is the best bound proven so far");
        }
        self.certificate.as_deref().map_or(Ok(()), |path| certificate::write(path, proofs))?;
        Ok(bounds)
    }
}

/// The bounds that the penalties prove. It fails if one is not what the certificate claims.
fn verify(path: &Path, problems: &[Problem]) -> Result<(Vec<Length>, Status)> {
    let proofs = certificate::read(path)?;
    ensure!(
        proofs.len() == problems.len(),
        "{} is for {} data sets, and there are {}",
        path.display(),
        proofs.len(),
        problems.len()
    );
    let (mut bounds, mut status) = (Vec::new(), Status::Passed);
    for (proof, problem) in proofs.iter().zip(problems) {
        let bound =
            proof.verify(problem).with_context(|| format!("{} does not fit", path.display()))?;
        if bound != proof.claimed() {
            let [claimed, proven] =
                [proof.claimed(), bound].map(|length| Distance::of(length, &problem.instance));
            say(format!(
                "{} is damaged: it claims {claimed} for {}, and its penalties prove {proven}",
                path.display(),
                problem.name
            ));
            status = Status::Failed;
        }
        bounds.push(bound);
    }
    Ok((bounds, status))
}
