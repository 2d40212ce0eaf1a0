//! The ways of talking to a solver. Each has a variant here, and a file of its own.

mod built_in;
mod command;
mod file_command;
mod function;
mod judge_command;
mod peer;
mod python;
mod stored_tours;

use std::num::NonZeroUsize;
use std::ops::Range;

use tourgate_solver::{Instance, Length};

use super::attempt::Attempt;
use super::invocation::Invocation;
use super::process::Process;
use super::program::Program;
use super::settings::Settings;
use crate::error::Result;
use crate::instance::Problem;
use crate::monitor::Monitor;
use crate::platform::{Host, Limits};
use crate::suite::Group;
pub(super) use built_in::BuiltIn;
pub(crate) use command::Answering;
pub(super) use command::Command;
pub(super) use file_command::FileCommand;
pub(super) use function::Function;
pub(crate) use function::Functions;
pub(super) use judge_command::JudgeCommand;
pub(super) use peer::{Peer, PeerSolver};
pub(super) use python::{PythonFunction, split_function};
pub(super) use stored_tours::StoredTours;
pub(crate) use stored_tours::kept_tour;

#[derive(Clone, Debug)]
pub(super) enum Protocol {
    BuiltIn(BuiltIn),
    Peer(PeerSolver),
    Judge(JudgeCommand),
    File(FileCommand),
    Python(PythonFunction),
    Function(Function),
    Stored(StoredTours),
}

/// What the harness needs of a protocol.
pub(super) trait Executor {
    /// Hands the solver its instances, and collects its reply.
    fn run(
        &self,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Attempt>;

    /// The flag that names such a solver on a command line.
    fn flag(&self) -> &'static str;

    /// How it is started, if each call is a process.
    fn as_process(&self, _host: &Host) -> Option<&dyn Process> {
        None
    }

    /// Fails if the protocol cannot carry this problem.
    fn check_applies(&self, _problem: &Problem) -> Result<()> {
        Ok(())
    }

    /// Whether the solver can be told of fixed edges.
    fn takes_fixed_edges(&self) -> bool {
        false
    }

    /// The parts of a group's problems that it takes in one call each.
    fn batches(&self, group: &Group, _host: &Host) -> Vec<Range<usize>> {
        singly(0..group.problems.len())
    }

    /// The settings with which it does as little as it can, if it has a start-up to measure.
    fn idle_settings(&self, _settings: Settings) -> Option<Settings> {
        None
    }

    /// The name that all settings of this program share, if that is not its whole definition.
    fn family(&self, _settings: Settings) -> Option<String> {
        None
    }

    /// What is known to go wrong with it on this instance.
    fn caveats(&self, _instance: &Instance, _settings: Settings, _limits: Limits) -> Vec<String> {
        Vec::new()
    }

    /// Whether it may print each better tour as it finds it.
    fn prints_tours(&self) -> bool {
        true
    }

    /// The length that a line of its log reports, if that is in the instance's own units.
    fn logged_length(&self, _line: &str, _instance: &Instance) -> Option<Length> {
        None
    }
}

impl Protocol {
    pub(super) fn executor(&self) -> &dyn Executor {
        match self {
            Self::BuiltIn(executor) => executor,
            Self::Peer(executor) => executor,
            Self::Judge(executor) => executor,
            Self::File(executor) => executor,
            Self::Python(executor) => executor,
            Self::Function(executor) => executor,
            Self::Stored(executor) => executor,
        }
    }

    pub(super) fn command(&self) -> Option<&Command> {
        match self {
            Self::Judge(JudgeCommand(command)) | Self::File(FileCommand { command, .. }) => {
                Some(command)
            }
            Self::BuiltIn(_)
            | Self::Peer(_)
            | Self::Python(_)
            | Self::Function(_)
            | Self::Stored(_) => None,
        }
    }

    pub(super) fn program(&self) -> Option<&Program> {
        match self {
            Self::Peer(PeerSolver { program, .. })
            | Self::Judge(JudgeCommand(Command { program, .. }))
            | Self::File(FileCommand { command: Command { program, .. }, .. })
            | Self::Python(PythonFunction { program, .. }) => Some(program),
            Self::BuiltIn(_) | Self::Function(_) | Self::Stored(_) => None,
        }
    }

    /// The program, to be changed. A Python function lets go of its running interpreters.
    pub(super) fn program_mut(&mut self) -> Option<&mut Program> {
        match self {
            Self::Peer(PeerSolver { program, .. })
            | Self::Judge(JudgeCommand(Command { program, .. }))
            | Self::File(FileCommand { command: Command { program, .. }, .. }) => Some(program),
            Self::Python(function) => Some(function.restart()),
            Self::BuiltIn(_) | Self::Function(_) | Self::Stored(_) => None,
        }
    }
}

fn singly(problems: Range<usize>) -> Vec<Range<usize>> {
    problems.map(|index| index..index + 1).collect()
}

/// Batches of at most this `size`. The instances of one have equally many cities, so that they
/// make one array.
fn in_batches(group: &Group, size: Option<NonZeroUsize>) -> Vec<Range<usize>> {
    let alike = group.problems.chunk_by(|a, b| a.instance.cities() == b.instance.cities());
    let mut end = 0;
    let batches = alike.flat_map(|alike| alike.chunks(size.map_or(1, NonZeroUsize::get)));
    batches
        .map(|batch| {
            end += batch.len();
            end - batch.len()..end
        })
        .collect()
}
