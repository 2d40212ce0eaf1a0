//! `compare` and `merge`.

use std::path::PathBuf;

use super::flags::OnlyFlag;
use super::verdict::{TrackingFlags, VerdictFlags};
use super::{Status, progress};
use crate::error::Result;
use crate::gate;

#[derive(clap::Args)]
pub(super) struct Compare {
    /// The baseline: a record, or a git revision such as main or HEAD~3
    base: PathBuf,
    /// The run to judge, likewise
    new: PathBuf,
    #[command(flatten)]
    only: OnlyFlag,
    #[command(flatten)]
    verdict: VerdictFlags,
}

pub(super) fn compare(Compare { base, new, only, verdict }: Compare) -> Result<Status> {
    verdict.print(&gate::compare(
        &new,
        &verdict.judge(only.get(), Some(base)),
        &progress::monitor(),
    )?)
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The shards' records, or folders of them
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    only: OnlyFlag,
    #[command(flatten)]
    tracking: TrackingFlags,
}

pub(super) fn merge(Merge { shards, only, tracking }: Merge) -> Result<Status> {
    tracking.verdict.print(&gate::merge(
        &shards,
        &tracking.judge(only.get()),
        &progress::monitor(),
    )?)
}
