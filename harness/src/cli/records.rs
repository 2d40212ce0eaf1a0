//! `compare` and `merge`.

use std::path::PathBuf;

use super::flags::Flags;
use super::{Status, conclusion, progress};
use crate::error::Result;
use crate::gate::ConclusionOptions;
use crate::gate::recorded::{self, MergeOptions, Merged};
use crate::suite::Only;

#[derive(clap::Args)]
pub(super) struct Compare {
    /// The baseline: a record, or a git revision such as main or HEAD~3. Alone, the record of a `gate --against`, to judge it again
    base: PathBuf,
    /// The run to judge, likewise
    new: Option<PathBuf>,
    #[command(flatten)]
    only: Flags<Only>,
    #[command(flatten)]
    conclusion: Flags<ConclusionOptions>,
}

pub(super) fn compare(Compare { base, new, only, conclusion }: Compare) -> Result<Status> {
    let (baseline, new) = match new {
        Some(new) => (Some(base), new),
        None => (None, base),
    };
    let options = ConclusionOptions { baseline, ..conclusion.options };
    let finished = recorded::compare(&new, &only, &options, &progress::monitor())?;
    conclusion::print(&finished, &options.outputs)
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The shards' records, or folders of them; or whole studies, to print one again or join several
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    merge: Flags<MergeOptions>,
}

pub(super) fn merge(Merge { shards, merge }: Merge) -> Result<Status> {
    let outputs = &merge.conclusion.outputs;
    match recorded::merge(&shards, &merge, &progress::monitor())? {
        Merged::Gate(finished) => conclusion::print(&finished, outputs),
        Merged::Race(finished) => conclusion::print_race(&finished, outputs),
    }
}
