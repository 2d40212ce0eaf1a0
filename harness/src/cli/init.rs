use std::path::PathBuf;

use super::flags::{Flags, context};
use super::print::{emit_text, say, screen};
use super::{Status, signals};
use crate::error::Result;
use crate::init::{self, Fitted, InitOptions, Written, default_branch};
use crate::margins::DEFAULT_MIN_TRIALS;
use crate::options::DataOptions;
use crate::report::document::Block;
use crate::report::{terminal, views};
use crate::suite::LOCAL;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Your own instances, or public ones by name [default: generated ones that suit the solver's speed]
    instances: Vec<PathBuf>,
    #[command(flatten)]
    init: Flags<InitOptions>,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn run(Arguments { instances, init, data }: Arguments) -> Result<Status> {
    let context = context(&data);
    signals::catch(&context.monitor)?;
    let Written { suite, workflows } = init::run(&instances, init.options, context)?;
    if let Some(Fitted { record, rise, time, budget, min_trials, uncovered }) = &suite {
        emit_text(None, &terminal::render(&[Block::Table(views::thresholds(record))], screen()))?;
        say(format!("\n  wrote {LOCAL}; commit it"));
        say(format!(
            "  `tourgate gate --against {}` catches a rise of {:.1} points in about {:.0} s",
            default_branch(),
            rise.0,
            time.0.ceil()
        ));
        for line in uncovered {
            say(format!("  {line}"));
        }
        if *min_trials < DEFAULT_MIN_TRIALS {
            say(format!(
                "  for the budget's sake, it runs as few as {min_trials} trials, and so may miss a rare fault"
            ));
        }
        if time > budget {
            say(format!(
                "  the solver is too slow for a gate of {} s; `min_trials` in the suite says how few trials will do",
                budget.0
            ));
        }
    }
    for path in &workflows {
        say(format!("  wrote {}", path.display()));
    }
    if workflows.is_empty() {
        say("  `tourgate init --workflow OWNER/tourgate@REF` does that for each pull request");
    }
    if suite.is_some_and(|suite| suite.record.has_tours()) {
        say("  `tourgate stress` looks for inputs that break the solver");
    }
    Ok(Status::Passed)
}
