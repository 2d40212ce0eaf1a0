use std::path::PathBuf;

use anyhow::Result;

use super::Status;
use super::verdict::Tracking;
use crate::record::{self, Run, store};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shards' records, or folders of them
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    tracking: Tracking,
}

pub(super) fn run(Arguments { shards, tracking }: &Arguments) -> Result<Status> {
    let mut records = Vec::new();
    for source in shards {
        let in_folder = source.is_dir();
        for path in if in_folder { store::paths_in(source)? } else { vec![source.clone()] } {
            let run = Run::read(&path)?;
            // A folder may also hold whole runs, such as an earlier merge.
            if !in_folder || !run.origin.shard.is_empty() {
                records.push((path, run));
            }
        }
    }
    let run = record::merge(&records)?;
    let base = tracking.prepare(&run.origin, &[])?;
    tracking.conclude(&run, base.as_ref())
}
