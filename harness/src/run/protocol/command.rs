//! What the two protocols of a user's command line share.

use std::path::Path;

use tourgate_formats::internal::{AnswerForm, OutputFormat};

use crate::quantity::Seconds;
use crate::run::process::{AnswerSource, Start};
use crate::run::{Invocation, Program, Settings};

#[derive(Clone, Debug)]
pub(in crate::run) struct Command {
    pub(in crate::run) program: Program,
    pub(in crate::run) answer: Answering,
}

/// How a command gives its answer.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Answering {
    /// The file that it chooses to write its answer to, with placeholders.
    pub(crate) file: Option<String>,
    pub(crate) form: AnswerForm,
}

impl Command {
    pub(super) fn start(
        &self,
        invocation: Invocation<'_>,
        folder: &Path,
        format: OutputFormat,
    ) -> Start {
        let Self { program, answer } = self;
        let answer = match &answer.file {
            Some(path) => {
                let working_folder = program.working_folder.clone().unwrap_or_default();
                AnswerSource::OwnFile(working_folder.join(invocation.fill_in(path, folder)))
            }
            None if program.has("{tour}") => AnswerSource::TourFile,
            None => AnswerSource::Printed,
        };
        Start {
            words: program.words(invocation.arguments(&program.arguments, folder)),
            working_folder: program.working_folder.clone(),
            answer,
            format,
            cut_off: None,
        }
    }

    /// A command idles when it is told that it has no time.
    pub(super) fn idle_settings(settings: Settings) -> Settings {
        Settings { effort: None, time_limit: Some(Seconds(0.0)), ..settings }
    }
}
