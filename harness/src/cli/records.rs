//! `compare` and `merge`.

use std::path::PathBuf;

use super::flags::OnlyFlag;
use super::verdict::{TrackingFlags, VerdictFlags};
use super::{Status, progress};
use crate::error::{Result, ensure};
use crate::output::Guard;
use crate::{gate, race};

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
    /// The shards' records, or folders of them; or a whole study, to print it again
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    only: OnlyFlag,
    #[command(flatten)]
    tracking: TrackingFlags,
}

pub(super) fn merge(Merge { shards, only, tracking }: Merge) -> Result<Status> {
    let (judge, monitor) = (tracking.judge(only.get()), progress::monitor());
    let Some(study) = race::latest_study(&shards)? else {
        return tracking.verdict.print(&gate::merge(&shards, &judge, &monitor)?);
    };
    let is_plain = judge.baseline.is_none() && !judge.margins.is_set() && judge.only.0.is_empty();
    ensure!(is_plain, Usage, "a study takes no baseline, margin or --only");
    let outputs = judge
        .reports
        .iter()
        .fold(Guard::default(), |guard, (_, path, flag)| guard.writes(flag, [path]));
    let (record, target) = (judge.record.as_deref(), judge.margins.target);
    tracking.verdict.print_race(&race::conclude(&study, record, target, outputs, &monitor)?)
}
