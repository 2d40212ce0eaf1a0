use std::path::PathBuf;

use super::flags::DataFlags;
use super::print::{emit_text, say, screen};
use super::{Status, signals};
use crate::error::Result;
use crate::report::document::Block;
use crate::report::{terminal, views};
use crate::task::init::{self, Request, SUITE, WORKFLOW};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Your own instances, or public ones by name [default: generated ones that suit the solver's speed]
    #[arg(requires = "command")]
    instances: Vec<PathBuf>,
    /// Your program. It speaks the judge format, or takes {instance} and {tour}; also {seed}
    #[arg(long, value_name = "PROGRAM ARGS", required_unless_present = "workflow")]
    command: Option<String>,
    /// A shell line that builds it
    #[arg(long, value_name = "COMMAND", requires = "command")]
    build: Option<String>,
    /// Write a GitHub workflow that gates pull requests, with the action in tourgate's repository
    #[arg(long, value_name = "OWNER/tourgate@REF")]
    workflow: Option<String>,
    #[command(flatten)]
    data: DataFlags,
}

pub(super) fn run(
    Arguments { instances, command, build, workflow, data }: Arguments,
) -> Result<Status> {
    let context = data.context();
    signals::catch(&context.monitor)?;
    if workflow.is_some() {
        init::refuse_to_overwrite(WORKFLOW)?;
    }
    if let Some(command) = &command {
        let report =
            Request { command, build: build.as_deref(), instances: &instances }.run(&context)?;
        emit_text(
            None,
            &terminal::render(&[Block::Table(views::thresholds(&report.run))], screen()),
        )?;
        say(format!(
            "\n  wrote {SUITE}; commit it\n  `tourgate gate --against main` gates a change"
        ));
    }
    match workflow {
        Some(action) => {
            init::write_workflow(&action).map(|()| say(format!("  wrote {WORKFLOW}")))?
        }
        None => {
            say("  `tourgate init --workflow OWNER/tourgate@REF` does that for each pull request")
        }
    }
    Ok(Status::Passed)
}
