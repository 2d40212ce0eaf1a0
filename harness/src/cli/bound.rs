use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use super::flags::{SourceFlags, use_threads};
use super::print::Output;
use super::{Status, signals};
use crate::error::{self, Result};
use crate::quantity::Seconds;
use crate::report::document::{Block, Table, optional, plain};
use crate::tours::bound::{Bounded, Bounds, Close, bound};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    NearestNeighbor,
    Geometric,
    HeldKarp,
    Optimum,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The two quick bounds are always given; held-karp adds a close one, and optimum the exact value
    #[arg(long, visible_alias = "lower")]
    method: Option<Method>,
    /// Give the best bound that is proven by then
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<Seconds>,
    /// Save the proof of that bound
    #[arg(long, value_name = "PATH")]
    certificate: Option<PathBuf>,
    /// Derive the bound from a certificate, in one pass
    #[arg(long, value_name = "PATH", conflicts_with_all = ["certificate", "time_limit"])]
    verify: Option<PathBuf>,
    /// The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    source: SourceFlags,
}

pub(super) fn run(arguments: Arguments, start: Instant) -> Result<Status> {
    let Arguments { method, time_limit, certificate, verify, threads, output, source } = arguments;
    use_threads(threads)?;
    let (source, context) = source.load()?;
    let close = match (&verify, certificate.as_deref()) {
        (Some(path), _) => Close::FromCertificate(path),
        (_, None) if !matches!(method, Some(Method::HeldKarp | Method::Optimum)) => Close::Nothing,
        (_, certificate) => {
            signals::catch(&context.monitor)?;
            Close::Search {
                seeks_optimum: method == Some(Method::Optimum),
                time_limit,
                start,
                certificate,
            }
        }
    };
    let Bounded { results, is_sound, written } = bound(&source, &close, output.guard(), &context)?;
    error::all([written, output.print_list(&results, table)])
        .map(|()| Status::from_passed(is_sound))
}

fn table(results: &[Bounds<'_>]) -> Vec<Block> {
    let close = |found: &Bounds<'_>| [found.held_karp, found.branch_and_cut, found.optimum];
    let shown: Vec<_> =
        (0..3).filter(|&kind| results.iter().any(|found| close(found)[kind].is_some())).collect();
    let mut titles = vec!["instance", ">cities", "metric", ">nearest-neighbor", ">geometric"];
    titles.extend(shown.iter().map(|&kind| [">held-karp", ">branch-and-cut", ">optimum"][kind]));
    let row = |found: &Bounds<'_>| {
        let quick = [
            plain(found.instance),
            plain(found.cities),
            plain(found.metric),
            plain(found.nearest_neighbor),
            plain(found.geometric),
        ];
        quick.into_iter().chain(shown.iter().map(|&kind| optional(close(found)[kind]))).collect()
    };
    vec![Block::Table(Table::new(&titles, results.iter().map(row)).with_lesser(&["metric"]))]
}
