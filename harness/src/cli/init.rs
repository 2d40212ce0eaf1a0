use std::path::PathBuf;

use super::flags::{DataFlags, LimitFlags, OwnSolverFlags};
use super::print::{emit_text, say, screen};
use super::{Status, signals};
use crate::engine::Run;
use crate::error::Result;
use crate::init::{Fitted, Init, Workflow, default_branch};
use crate::quantity::Seconds;
use crate::report::document::Block;
use crate::report::{terminal, views};
use crate::suite::{LOCAL, Suite};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Your own instances, or public ones by name [default: generated ones that suit the solver's speed]
    #[arg(requires = "subject")]
    instances: Vec<PathBuf>,
    /// Choose sizes and a tolerance with which `gate --against` takes at most about this long
    #[arg(long, default_value = "60", value_name = "SECONDS")]
    budget: Seconds,
    /// Write a GitHub workflow that gates pull requests, with the action in tourgate's repository
    #[arg(long, value_name = "OWNER/tourgate@REF", required_unless_present = "subject")]
    workflow: Option<String>,
    #[command(flatten)]
    solver: OwnSolverFlags,
    /// The time that the solver is told it has for each instance [default: 0.1, if it takes {time_limit}]
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<Seconds>,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    data: DataFlags,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let context = arguments.data.context();
    signals::catch(&context.monitor)?;
    let workflow = arguments.workflow.as_deref().map(Workflow::new).transpose()?;
    let choice = arguments.solver.choice();
    if let Some(choice) = choice.clone() {
        let mut run = Run {
            solvers: vec![choice],
            build: arguments.solver.build.clone(),
            ..Run::new(Suite::default(), context)
        };
        run.settings.time_limit = arguments.time_limit;
        arguments.limits.set(&mut run);
        let Fitted { record, rise, time } =
            Init { run, instances: &arguments.instances, budget: arguments.budget }.run()?;
        emit_text(None, &terminal::render(&[Block::Table(views::thresholds(&record))], screen()))?;
        say(format!("\n  wrote {LOCAL}; commit it"));
        say(format!(
            "  `tourgate gate --against {}` catches a rise of {:.1} points in about {:.0} s",
            default_branch(),
            rise.0,
            time.0.ceil()
        ));
    }
    match workflow {
        Some(workflow) => {
            workflow.write().map(|()| say(format!("  wrote {}", workflow.path.display())))?
        }
        None => {
            say("  `tourgate init --workflow OWNER/tourgate@REF` does that for each pull request")
        }
    }
    if choice.is_some() {
        say("  `tourgate stress` looks for inputs that break the solver");
    }
    Ok(Status::Passed)
}
