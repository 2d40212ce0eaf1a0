//! Running a solver, a generator or a checker on files that the harness does not read.

use std::fs;
use std::path::Path;

use super::answer_file::AnswerFile;
use super::process::write_file;
use super::protocol::{Function, Protocol};
use super::reply::failure_of;
use super::{Attempt, Functions, InputFile, Reply, Solver};
use crate::error::{IoContext, Result, ensure};
use crate::monitor::Monitor;
use crate::platform::{self, End, Host, Launch, Limits, STDIN, STDOUT};
use crate::quantity::{Bytes, Seconds};

const OUTPUT_LIMIT: Bytes = Bytes::megabytes(256);
const ANSWER: &str = "answer.txt";

/// What one call is given. Each call gets copies, so that it cannot spoil them for the next.
#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    /// The name and the content of the instance. A generator has none, and may write it.
    pub(crate) instance: Option<(&'a str, &'a [u8])>,
    /// The answer, for a checker.
    pub(crate) answer: Option<&'a [u8]>,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
}

impl Solver {
    /// Fails unless it can solve a problem of the user's own.
    pub(crate) fn check_takes_files(&self) -> Result<()> {
        let of_tours = InputFile::ALL[1..]
            .iter()
            .map(|input| input.placeholder())
            .chain(["{tour}", "{cities}"]);
        ensure!(
            self.is_function() || self.protocol.command().is_some(),
            Usage,
            "{} solves only tours; a suite with a [problem] needs a command",
            self.name
        );
        for placeholder in of_tours {
            ensure!(
                !self.has(placeholder),
                Usage,
                "{placeholder} is for tours; with a [problem], a command takes {{instance}} and {{answer}}"
            );
        }
        Ok(())
    }

    /// Runs it. The reply is what it has printed or written, and a process comes with how it ended.
    pub(crate) fn run_on_files(
        &self,
        files: Files<'_>,
        (host, monitor): (&Host, &Monitor),
        functions: &mut Functions<'_>,
    ) -> Result<(Attempt, Option<End>)> {
        let program = match (&self.protocol, self.absence(), self.program()) {
            (Protocol::Function(Function { index, .. }), ..) => {
                return Ok((functions.call_on_text(*index, files), None));
            }
            (_, None, Some(program)) => program,
            (_, absence, _) => {
                let reply = Reply::crashed(absence.map(ToString::to_string).unwrap_or_default());
                return Ok((Attempt::without_files(reply, Seconds(0.0)), None));
            }
        };
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let folder = scratch.path();
        let instance = files.instance.map_or("instance.txt", |(name, _)| name);
        if let Some((_, content)) = files.instance {
            write_file(folder, if program.has("{instance}") { instance } else { STDIN }, |file| {
                file.write_all(content)
            })?;
        }
        if let Some(content) = files.answer {
            write_file(folder, ANSWER, |file| file.write_all(content))?;
        }
        let values = [
            ("{instance}", folder.join(instance).display().to_string()),
            ("{answer}", folder.join(ANSWER).display().to_string()),
            ("{folder}", folder.display().to_string()),
            ("{seed}", files.seed.to_string()),
            (
                "{time_limit}",
                self.settings.time_limit.unwrap_or(files.limits.timeout).0.to_string(),
            ),
        ];
        let fill_in = |word: &str| {
            values.iter().fold(word.to_owned(), |word, (name, value)| word.replace(name, value))
        };
        let own_file = self
            .answer_file()
            .map(|path| program.working_folder.clone().unwrap_or_default().join(fill_in(path)));
        let launch = Launch {
            words: program.words(program.arguments.iter().map(|word| fill_in(word)).collect()),
            working_folder: program.working_folder.clone().map(Into::into),
            environment: program.environment.clone(),
            folder: folder.into(),
            limits: files.limits,
            output_limit: OUTPUT_LIMIT,
            cut_off: None,
            own_answer: own_file.clone().filter(|path| !path.starts_with(folder)).map(Into::into),
        };
        let reserved = launch.own_answer.as_ref().map(|path| AnswerFile::reserve(path.into()));
        let _reserved = reserved.transpose().or_cannot("reserve the answer's file")?;
        let measured = host.run(&launch, monitor)?;
        monitor.check()?;
        let output = own_file.unwrap_or_else(|| match files {
            Files { instance: None, .. } if program.has("{instance}") => folder.join(instance),
            Files { answer: None, .. } if program.has("{answer}") => folder.join(ANSWER),
            _ => folder.join(STDOUT),
        });
        let reply = match failure_of(&measured, &launch) {
            Some((failure, message)) => Reply::Failed(failure, message, None),
            None => read_output(&output),
        };
        let attempt = Attempt {
            reply,
            cost: measured.cost,
            scratch: Some(scratch.into()),
            stamps: measured.stamps,
        };
        Ok((attempt, Some(measured.end)))
    }
}

fn read_output(path: &Path) -> Reply {
    let name = path.file_name().unwrap_or_default().display();
    let is_sound = path.metadata().is_ok_and(|file| file.is_file() && file.len() <= OUTPUT_LIMIT.0);
    match is_sound.then(|| fs::read(path)) {
        Some(Ok(bytes)) => Reply::Bytes(bytes),
        _ => Reply::unreadable(format!("it wrote no {name} of at most {OUTPUT_LIMIT}")),
    }
}
