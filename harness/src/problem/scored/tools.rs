//! The user's checker and generators. A fault of theirs is the suite's, and never a verdict on a solver.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Result, bail, ensure, error};
use crate::instance::Fingerprint;
use crate::platform::{End, Limits, STDOUT};
use crate::quantity::{Bytes, Distance, Seconds};
use crate::run::{Attempt, Choice, Files, Functions, Reply, Solver};
use crate::setup::{Context, Setup};
use crate::suite::Suite;
use crate::suite::scored::{CheckFunction, GenerateFunction};

/// A tool has the solver's limits where those are given, but no less than these.
const LEAST_TIMEOUT: Seconds = Seconds(10.0);
const LEAST_MEMORY: Bytes = Bytes::megabytes(4096);
const DEFAULT_TIMEOUT: Seconds = Seconds(60.0);
const SCRIPT_EXTENSIONS: [&str; 7] = ["py", "js", "sh", "rb", "pl", "jl", "jar"];
/// What runtimes print when a program ends by an exception.
const SIGNS_OF_A_CRASH: [&str; 7] = [
    "Traceback (most recent call last)",
    "SyntaxError",
    "IndentationError",
    "panicked at",
    "Exception in thread",
    "\nNode.js v",
    "\ngoroutine ",
];
/// A shell ends with this code or a higher one if a program is missing or was killed.
const LEAST_CODE_OF_A_CRASH: i32 = 126;
const STDERR_BYTES: u64 = 1 << 16;

#[derive(Clone)]
pub(super) struct Command {
    program: Solver,
    limits: Limits,
    context: Context,
}

#[derive(Clone)]
pub(super) enum Checker {
    Command(Box<Command>),
    Function(Arc<CheckFunction>),
}

#[derive(Clone)]
pub(super) enum Generator {
    Command(Box<Command>),
    Function(Arc<GenerateFunction>),
}

/// A command that runs in the suite's folder.
fn program(line: &str, suite: &Suite) -> Result<Solver> {
    let program = Choice::command(line).solver(Default::default(), suite)?;
    Ok(program
        .with_program(|program| program.working_folder = suite.folder().map(Into::into))
        .located())
}

/// The files that the suite's checker and generators name, each with the tool's role.
pub(crate) fn tool_files(suite: &Suite) -> Vec<(&'static str, PathBuf)> {
    let checker = suite.definition.problem.iter().map(|problem| ("checker", &problem.check));
    let generated = suite.definition.groups().flat_map(|group| &group.generated);
    let generators =
        generated.filter_map(|generated| Some(("generator", generated.command.as_ref()?)));
    let files = |(role, line): (&'static str, &String)| {
        let files = program(line, suite).into_iter().flat_map(|program| program.files(None));
        files.filter(|file| file.is_file()).map(move |file| (role, file)).collect::<Vec<_>>()
    };
    checker.chain(generators).flat_map(files).collect()
}

impl Command {
    pub(super) fn new(line: &str, setup: &Setup) -> Result<Box<Self>> {
        let program = program(line, &setup.suite)?.required()?;
        // An interpreter reports a missing script by its exit code, which would read as a rejection.
        for file in program.files(None) {
            let is_a_script = file
                .extension()
                .is_some_and(|end| SCRIPT_EXTENSIONS.iter().any(|known| end == *known));
            let is_a_path = !file.to_string_lossy().contains(['{', ';', '('])
                && file.file_name().is_some_and(|name| !name.to_string_lossy().contains(' '));
            ensure!(
                !is_a_script || !is_a_path || file.exists(),
                Input,
                "`{line}` names {}, which is not there",
                file.display()
            );
        }
        let given = setup.options.timeout.or(setup.suite.definition.timeout);
        let limits = Limits {
            timeout: given
                .map_or(DEFAULT_TIMEOUT, |timeout| Seconds(timeout.0.max(LEAST_TIMEOUT.0))),
            memory: Some(setup.limits(&program, 1).memory.unwrap_or_default().max(LEAST_MEMORY)),
        };
        Ok(Box::new(Self { program, limits, context: setup.context.clone() }))
    }

    fn run(
        &self,
        instance: Option<(&str, &[u8])>,
        answer: Option<&[u8]>,
        seed: u64,
    ) -> Result<(Attempt, Option<End>)> {
        let files = Files { instance, answer, seed, limits: self.limits };
        self.program.run_on_files(
            files,
            (&self.context.host, &self.context.monitor),
            &mut Functions::default(),
        )
    }

    /// How a call has failed, with what it said.
    fn describe(&self, attempt: &Attempt) -> String {
        let how = match &attempt.reply {
            Reply::Failed(_, message, _) => message.clone(),
            Reply::Text(Err(error), _) => error.to_string(),
            _ => "it printed nothing".to_owned(),
        };
        let said = attempt.stderr_summary().map_or(String::new(), |summary| format!("; {summary}"));
        format!("`{}`: {how}{said}", self.program.definition)
    }
}

impl Generator {
    pub(super) fn generate(&self, seed: u32) -> Result<Vec<u8>> {
        let generated = match self {
            Self::Function(generate) => caught(|| generate(seed)).map(String::into_bytes),
            Self::Command(command) => match command.run(None, None, seed.into())?.0 {
                Attempt { reply: Reply::Bytes(bytes), .. } if !bytes.is_empty() => Ok(bytes),
                attempt => Err(command.describe(&attempt)),
            },
        };
        generated.map_err(|cause| error!(Input, "the generator fails for the seed {seed}: {cause}"))
    }
}

impl Checker {
    /// Tells this checker from an edited one: by its command, and by the files of the suite's folder
    /// that it names.
    pub(super) fn fingerprint(&self, suite: &Suite) -> Fingerprint {
        let Self::Command(command) = self else { return Fingerprint::of_text("") };
        let folder = suite.folder().unwrap_or(".".as_ref()).canonicalize().unwrap_or_default();
        let files = command
            .program
            .files(None)
            .into_iter()
            .filter(|file| file.canonicalize().is_ok_and(|file| file.starts_with(&folder)));
        let contents: Vec<_> = files
            .filter_map(|file| File::open(file).and_then(Fingerprint::of_bytes).ok())
            .collect();
        Fingerprint::of_text(&serde_json::json!([command.program.definition, contents]).to_string())
    }

    /// The score of an answer, or the words with which it is rejected.
    pub(super) fn check(
        &self,
        instance: (&str, &[u8]),
        answer: &[u8],
    ) -> Result<Result<Distance, String>> {
        let command = match self {
            Self::Command(command) => command,
            Self::Function(check) => {
                let [instance, answer] = [instance.1, answer].map(String::from_utf8_lossy);
                return match caught(|| check(&instance, &answer)) {
                    Ok(Ok(score)) if !score.is_finite() => {
                        bail!(Input, "the checker gives the score {score}")
                    }
                    Ok(ruling) => Ok(ruling.map(Distance::Real)),
                    Err(cause) => bail!(Input, "the checker fails: {cause}"),
                };
            }
        };
        let (attempt, end) = command.run(Some(instance), Some(answer), 0)?;
        let printed = attempt
            .folder()
            .and_then(|folder| fs::read(folder.join(STDOUT)).ok())
            .unwrap_or_default();
        let printed = String::from_utf8_lossy(&printed);
        let stderr = attempt.stderr(STDERR_BYTES).unwrap_or_default();
        let last_line = |text: &str| {
            text.lines()
                .map(str::trim)
                .rfind(|line| !line.is_empty())
                .map(|line| line.chars().take(200).collect::<String>())
        };
        // A failed assertion is the checker's own ruling.
        let assertion = stderr
            .lines()
            .rfind(|line| line.starts_with("AssertionError") || line.starts_with("assertion "));
        let has_crashed =
            assertion.is_none() && SIGNS_OF_A_CRASH.iter().any(|sign| stderr.contains(sign));
        match end {
            Some(End::Exited(0)) => {
                let last = printed
                    .split(|letter: char| letter.is_whitespace() || ":=".contains(letter))
                    .rfind(|word| !word.is_empty());
                let score = last.and_then(parse_score).ok_or_else(|| {
                    let printed = last_line(&printed)
                        .map_or("nothing".to_owned(), |line| format!("{line:?}"));
                    error!(
                        Input,
                        "the checker must print the score last, and `{}` printed {printed}",
                        command.program.definition
                    )
                })?;
                Ok(Ok(score))
            }
            Some(End::Exited(code))
                if (1..LEAST_CODE_OF_A_CRASH).contains(&code) && !has_crashed =>
            {
                let words: Vec<_> = [&*printed, assertion.unwrap_or(&stderr)]
                    .into_iter()
                    .filter_map(last_line)
                    .collect();
                Ok(Err(if words.is_empty() {
                    format!("the checker ended with exit code {code}")
                } else {
                    words.join("; ")
                }))
            }
            _ => bail!(
                Input,
                "the checker fails, which is no verdict on the solver: {}",
                command.describe(&attempt)
            ),
        }
    }
}

pub(super) fn parse_score(word: &str) -> Option<Distance> {
    let real = || word.parse().ok().filter(|score: &f64| score.is_finite()).map(Distance::Real);
    word.parse().ok().map(Distance::Whole).or_else(real)
}

fn caught<T>(function: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(function)).unwrap_or_else(|_| Err("it panicked".to_owned()))
}
