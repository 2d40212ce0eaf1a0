//! What to run: a built-in algorithm, a peer through its adapter, or anybody's command.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use tourgate_solver::{Algorithm, Effort};

use crate::input::printable;
use crate::instance::{Problem, portable};
use crate::quantity::Seconds;
use crate::suite::{NamedSolver, Suite};

/// The settings of the built-in algorithms.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(next_help_heading = "Solver")]
pub(crate) struct Settings {
    /// Counted work, as a multiple of the default; 0 gives the first tour [default: 1]
    #[arg(long, value_name = "X")]
    pub(crate) effort: Option<Effort>,
    /// Use this much time for each instance, or less if --effort is spent first
    #[arg(long, value_name = "SECONDS")]
    pub(crate) time_limit: Option<Seconds>,
    /// The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
}

impl Settings {
    pub(super) fn to_words(self) -> Vec<String> {
        let flags = [
            ("--effort", self.effort.map(|effort| effort.to_string())),
            ("--time-limit", self.time_limit.map(|limit| limit.0.to_string())),
            ("--threads", self.threads.map(|threads| threads.to_string())),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten()
            .collect()
    }

    fn or(self, other: Self) -> Self {
        let (effort, time_limit) =
            (self.effort.or(other.effort), self.time_limit.or(other.time_limit));
        Self { effort, time_limit, threads: self.threads.or(other.threads) }
    }
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct InlineSettings {
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    BuiltIn(Algorithm),
    Linkern,
    Lkh,
    /// It reads all of a file's sets on standard input.
    JudgeCommand,
    /// It is given `{instance}`.
    FileCommand,
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(crate) name: String,
    pub(crate) settings: Settings,
    pub(super) kind: Kind,
    pub(super) program: PathBuf,
    pub(super) arguments: Vec<String>,
    pub(super) working_folder: Option<PathBuf>,
    /// The words that it was given by.
    pub(crate) definition: String,
}

impl Solver {
    /// From `[LABEL=]SOLVER [OPTIONS]`, where SOLVER is built in, a peer, or named in the suite.
    pub(crate) fn from_spec(spec: &str, settings: Settings, suite: &Suite) -> Result<Self> {
        let (label, spec) = split_label(spec);
        let solver = match suite.solvers.get(spec) {
            Some(NamedSolver::Command(line)) => {
                Self::command_in(line, settings, suite.folder.as_deref())
            }
            Some(NamedSolver::Solver(inner)) => Self::known(inner, settings, suite),
            None => Self::known(spec, settings, suite),
        };
        Ok(Self { name: printable(label.unwrap_or(spec)), ..solver? })
    }

    /// From `[LABEL=]PROGRAM [ARGUMENTS]`. Only a race has labels: elsewhere `A=1 ./solver` is a mistake.
    pub(crate) fn from_command(line: &str, settings: Settings, has_label: bool) -> Result<Self> {
        let (label, line) = if has_label { split_label(line) } else { (None, line) };
        Ok(Self {
            name: printable(label.unwrap_or(line)),
            ..Self::command_in(line, settings, None)?
        })
    }

    fn known(spec: &str, settings: Settings, suite: &Suite) -> Result<Self> {
        let (first, arguments) = split_words(spec)?;
        let file_name =
            Path::new(&first).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let (kind, program, settings) = if let Ok(algorithm) = first.parse() {
            let inline = InlineSettings::try_parse_from(&arguments).map_err(|error| {
                anyhow::anyhow!(
                    "in {spec:?}: {}",
                    error.to_string().lines().next().unwrap_or("").trim_start_matches("error: ")
                )
            })?;
            (Kind::BuiltIn(algorithm), super::process::own_program()?, inline.settings.or(settings))
        } else if file_name.starts_with("linkern") {
            (Kind::Linkern, locate(&first, None)?, settings)
        } else if file_name.starts_with("lkh") {
            ensure!(
                arguments.iter().all(|option| option.contains('=')),
                "in {spec:?}: LKH's options are words like MAX_TRIALS=1"
            );
            let capitals = if first == "lkh" { locate("LKH", None).ok() } else { None };
            (Kind::Lkh, capitals.map_or_else(|| locate(&first, None), Ok)?, settings)
        } else {
            let named: String = suite.solvers.keys().map(|name| format!(", {name}")).collect();
            bail!(
                "there is no solver {first:?}: name tuned, reference, linkern, lkh{named}, or run any program with --command"
            );
        };
        Ok(Self {
            name: String::new(),
            settings,
            kind,
            program,
            arguments,
            working_folder: None,
            definition: spec.to_owned(),
        })
    }

    fn command_in(line: &str, settings: Settings, folder: Option<&Path>) -> Result<Self> {
        let (first, arguments) = split_words(line)?;
        let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
        let has =
            |placeholder: &str| arguments.iter().any(|argument| argument.contains(placeholder));
        ensure!(
            has("{instance}") || !has("{tour}"),
            "the command has {{tour}} but no {{instance}}; give both, or neither for the judge format"
        );
        let kind = if has("{instance}") { Kind::FileCommand } else { Kind::JudgeCommand };
        let (program, working_folder) = (locate(&first, folder)?, folder.map(Path::to_owned));
        Ok(Self {
            name: String::new(),
            settings,
            kind,
            program,
            arguments,
            working_folder,
            definition: line.to_owned(),
        })
    }

    pub(crate) fn is_built_in(&self) -> bool {
        matches!(self.kind, Kind::BuiltIn(_))
    }

    /// What its settings share: the program and its threads, or for a command the whole line.
    pub(crate) fn program_name(&self) -> String {
        match self.kind {
            Kind::BuiltIn(algorithm) => match self.settings.threads {
                Some(threads) => {
                    format!("{algorithm} on {}", crate::output::counted(threads.get(), "thread"))
                }
                None => algorithm.to_string(),
            },
            Kind::Linkern => "linkern".to_owned(),
            Kind::Lkh => "LKH".to_owned(),
            Kind::JudgeCommand | Kind::FileCommand => printable(&self.definition),
        }
    }

    /// All that defines it beyond its name.
    pub(crate) fn describe_settings(&self) -> String {
        let definition =
            Some(printable(&self.definition)).filter(|definition| *definition != self.name);
        let flags = self.settings.to_words();
        let unsaid =
            flags.chunks(2).filter(|flag| !self.definition.contains(&flag[0])).flatten().cloned();
        definition.into_iter().chain(unsaid).collect::<Vec<String>>().join(" ")
    }

    pub(super) fn check_applies(&self, problem: &Problem) -> Result<()> {
        match self.kind {
            Kind::BuiltIn(Algorithm::Reference) => {
                portable::require_plane(problem, "the reference method")
            }
            Kind::JudgeCommand => {
                portable::require_plane(problem, "the judge protocol").map_err(|error| {
                    anyhow::anyhow!("{error}; give the command {{instance}} and {{tour}}")
                })
            }
            _ => Ok(()),
        }
    }
}

fn split_label(spec: &str) -> (Option<&str>, &str) {
    match spec.split_once('=') {
        Some((label, rest)) if !label.is_empty() && !label.contains([' ', '/', '"', '\'']) => {
            (Some(label), rest)
        }
        _ => (None, spec),
    }
}

fn split_words(line: &str) -> Result<(String, Vec<String>)> {
    let mut words = shell_words::split(line)
        .with_context(|| format!("cannot split {line:?} into words"))?
        .into_iter();
    Ok((words.next().context("the solver's command is empty")?, words.collect()))
}

/// On PATH, or by a path from `folder`. `courier` is also looked for beside this program.
fn locate(program: &str, folder: Option<&Path>) -> Result<PathBuf> {
    let start = std::path::absolute(folder.unwrap_or(Path::new(".")))?;
    let beside = || {
        std::env::current_exe()
            .ok()
            .map(|own| own.with_file_name(program))
            .filter(|path| program == "courier" && path.is_file())
    };
    which::which_in(program, std::env::var_os("PATH"), start).ok().or_else(beside).with_context(
        || match program.contains('/') {
            true => format!("cannot run {program:?}: there is no executable file at that path"),
            false => format!(
                "cannot run {program:?}: it is not on PATH; give its path, such as ./{program}"
            ),
        },
    )
}
