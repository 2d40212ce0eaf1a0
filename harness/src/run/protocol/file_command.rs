//! A command that is given one instance, in the form that its placeholder asks for.

use std::path::Path;

use tourgate_formats::internal::OutputFormat;

use super::{Command, Executor, Functions};
use crate::error::Result;
use crate::instance::Problem;
use crate::monitor::Monitor;
use crate::platform::{CutOff, Host, STDIN};
use crate::run::input_file::InputFile;
use crate::run::process::{self, AnswerSource, Process, Start, write_file};
use crate::run::{Attempt, Invocation, Settings};

#[derive(Clone, Debug)]
pub(in crate::run) struct FileCommand {
    pub(in crate::run) command: Command,
    /// What follows `<` in its line.
    pub(in crate::run) stdin: Option<InputFile>,
}

impl FileCommand {
    /// Each input that it asks for, and the name of the file that holds it.
    pub(in crate::run) fn inputs(&self) -> impl Iterator<Item = (InputFile, &'static str)> {
        let named = InputFile::ALL
            .into_iter()
            .filter(|input| self.command.program.has(input.placeholder()));
        named.map(|input| (input, input.file_name())).chain(self.stdin.map(|input| (input, STDIN)))
    }
}

impl Executor for FileCommand {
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

    fn takes_fixed_edges(&self) -> bool {
        self.inputs().any(|(input, _)| input == InputFile::Tsplib)
    }

    fn flag(&self) -> &'static str {
        "--command"
    }

    fn idle_settings(&self, settings: Settings) -> Option<Settings> {
        Some(Command::idle_settings(settings))
    }

    fn check_applies(&self, problem: &Problem) -> Result<()> {
        self.inputs().try_for_each(|(input, _)| input.check_applies(problem))
    }
}

impl Process for FileCommand {
    fn write_inputs(&self, invocation: Invocation<'_>, folder: &Path) -> Result<()> {
        for (input, name) in self.inputs() {
            write_file(folder, name, |file| input.write(file, &invocation.problems[0]))?;
        }
        Ok(())
    }

    fn start(&self, invocation: Invocation<'_>, folder: &Path) -> Start {
        let mut start = self.command.start(invocation, folder, OutputFormat::Tour);
        let settings = invocation.solver.settings;
        if let AnswerSource::Printed = start.answer
            && let (Some(limit), Some(at)) = (settings.time_limit, settings.overrun_at(1))
        {
            start.cut_off = Some(CutOff { limit, at, cities: invocation.cities() });
        }
        start
    }
}
