//! A command that reads all of a group's sets on standard input, as a contest's solver does.

use std::ops::Range;
use std::path::Path;

use tourgate_formats::internal::OutputFormat;

use super::{Command, Executor, Functions};
use crate::error::{Result, error};
use crate::instance::{Problem, instances, portable};
use crate::monitor::Monitor;
use crate::platform::{Host, STDIN};
use crate::run::process::{self, Process, Start, write_file};
use crate::run::{Attempt, Invocation, Settings};
use crate::suite::Group;

#[derive(Clone, Debug)]
pub(in crate::run) struct JudgeCommand(pub(in crate::run) Command);

impl Executor for JudgeCommand {
    fn run(
        &self,
        invocation: Invocation<'_>,
        _: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Attempt> {
        process::run(self, invocation, monitor)
    }

    fn as_process(&self, _: &Host) -> Option<&dyn Process> {
        Some(self)
    }

    fn flag(&self) -> &'static str {
        "--command"
    }

    fn idle_settings(&self, settings: Settings) -> Option<Settings> {
        Some(Command::idle_settings(settings))
    }

    fn check_applies(&self, problem: &Problem) -> Result<()> {
        problem
            .require_closed_plane("the judge protocol")
            .map_err(|cause| error!(Usage, "{cause}; give the command {{instance}} and {{tour}}"))
    }

    fn batches(&self, group: &Group, _: &Host) -> Vec<Range<usize>> {
        let all = 0..group.problems.len();
        vec![all]
    }

    fn prints_tours(&self) -> bool {
        false
    }
}

impl Process for JudgeCommand {
    fn write_inputs(&self, invocation: Invocation<'_>, folder: &Path) -> Result<()> {
        write_file(folder, STDIN, |file| {
            portable::write_judge(file, &instances(invocation.problems))
        })
    }

    fn start(&self, invocation: Invocation<'_>, folder: &Path) -> Start {
        self.0.start(invocation, folder, OutputFormat::Judge)
    }
}
