use std::path::PathBuf;

use anyhow::Result;

use super::Status;
use super::verdict::Judging;
use crate::suite::check_only;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The baseline: a record, or a git revision such as main or HEAD~3
    base: PathBuf,
    /// The run to judge, likewise
    new: PathBuf,
    /// Compare only this file of the suite; may be repeated
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    judging: Judging,
}

pub(super) fn run(Arguments { base, new, only, judging }: &Arguments) -> Result<Status> {
    judging.check_outputs()?;
    // Where a revision has several records, the other side says which is meant.
    let given_base = base.is_file().then(|| judging.find(base, None, only)).transpose()?;
    let mut new = judging.find(new, given_base.as_ref().map(|base| &base.origin), &[])?;
    let base = given_base.map_or_else(|| judging.find(base, Some(&new.origin), only), Ok)?;
    check_only(only, &new.files.iter().map(|file| file.name.as_str()).collect::<Vec<&str>>())?;
    new.keep_only(only);
    judging.conclude(&new, Some(&base), false)
}
