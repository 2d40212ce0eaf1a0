//! What to run: a built-in algorithm, a peer through its adapter, anybody's command, or a function.

use std::path::{Path, PathBuf};

use tourgate_solver::{Algorithm, Effort};

use super::Settings;
use super::handout::Handout;
use super::peer::Peer;
use crate::error::{Error, ErrorKind, IoContext, Result, bail, ensure, error};
use crate::instance::{Problem, portable};
use crate::platform::Limits;
use crate::quantity::Seconds;
use crate::suite::{NamedSolver, Suite};
use crate::words::{counted, printable};

/// A solver as the user names it.
#[derive(Clone, Debug, Default)]
pub(crate) enum Choice {
    /// The suite's own `solver`, or else `tuned`.
    #[default]
    OfSuite,
    /// Whatever the suite calls by the same name.
    Algorithm(Algorithm),
    /// `[LABEL=]NAME [OPTIONS]`, where NAME is built in, a peer, or named in the suite.
    Named(String),
    /// `PROGRAM [ARGUMENTS]`.
    Command(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    BuiltIn(Algorithm),
    Peer(Peer),
    /// It reads all of a group's sets on standard input.
    JudgeCommand,
    /// It is given one instance, by a placeholder.
    FileCommand,
    /// It runs in the caller's process.
    Function,
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(crate) name: String,
    pub(crate) settings: Settings,
    pub(super) kind: Kind,
    /// `None` for what is built in: that runs in the host's helper.
    pub(crate) program: Option<PathBuf>,
    pub(crate) arguments: Vec<String>,
    /// What follows `<` in its command.
    pub(super) stdin: Option<Handout>,
    pub(crate) working_folder: Option<PathBuf>,
    /// Variables that it must not inherit.
    pub(crate) unset: Vec<String>,
    /// The words that it was given by.
    pub(crate) definition: String,
    /// Why its program cannot be found. Every call of it then fails.
    pub(crate) absence: Option<Error>,
}

impl Solver {
    pub(crate) fn of(choice: &Choice, settings: Settings, suite: &Suite) -> Result<Self> {
        match (choice, &suite.definition.solver) {
            (Choice::Command(line), _) => Self::command(line, settings, None),
            (Choice::Named(spec), _) => Self::named(spec, settings, suite, None),
            (Choice::OfSuite, Some(spec)) => Self::named(spec, settings, suite, suite.folder()),
            (Choice::OfSuite, None) => Self::known("tuned", settings, suite, None),
            (Choice::Algorithm(it), _) => Self::known(&it.to_string(), settings, suite, None),
        }
    }

    /// From `[LABEL=]PROGRAM [ARGUMENTS]`. Only a race has labels: elsewhere `A=1 ./solver` is a mistake.
    pub(crate) fn labelled_command(line: &str, settings: Settings) -> Result<Self> {
        let (label, line) = split_label(line);
        Ok(Self::command(line, settings, None)?.called(label.unwrap_or(line)))
    }

    /// In a race, a program that is missing loses; it does not end the race.
    pub(crate) fn or_absent(found: Result<Self>, spec: &str, settings: Settings) -> Result<Self> {
        match found {
            Err(error) if error.kind() == ErrorKind::Solver => {
                let (label, line) = split_label(spec);
                let solver = Self::new(Kind::FileCommand, line, Vec::new(), settings);
                Ok(Self { absence: Some(error), ..solver.called(label.unwrap_or(line)) })
            }
            other => other,
        }
    }

    /// The same, told to do as little as it can. `None` if it cannot be.
    pub(crate) fn idling(&self) -> Option<Self> {
        let (effort, time_limit) = match self.kind {
            Kind::Function | Kind::Peer(Peer::GaEax) => return None,
            Kind::BuiltIn(_) => (Effort::new(0.0), None),
            Kind::Peer(_) => (None, None),
            _ => (None, Some(Seconds(0.0))),
        };
        Some(Self { settings: Settings { effort, time_limit, ..self.settings }, ..self.clone() })
    }

    pub(crate) fn is_function(&self) -> bool {
        self.kind == Kind::Function
    }

    pub(crate) fn function(name: &str, settings: Settings) -> Self {
        let program = std::env::current_exe().ok();
        Self { program, ..Self::new(Kind::Function, name, Vec::new(), settings) }
    }

    /// The same solver, when its caller runs it.
    pub(crate) fn in_process(self) -> Self {
        let function = Self::function(&self.definition, self.settings);
        Self { name: self.name, ..function }
    }

    fn new(kind: Kind, definition: &str, arguments: Vec<String>, settings: Settings) -> Self {
        let (name, definition) = (printable(definition), definition.to_owned());
        let (program, stdin, working_folder, unset, absence) = Default::default();
        Self {
            name,
            settings,
            kind,
            program,
            arguments,
            stdin,
            working_folder,
            unset,
            definition,
            absence,
        }
    }

    fn called(self, name: &str) -> Self {
        Self { name: printable(name), ..self }
    }

    /// A path in `spec` counts from `folder`.
    fn named(spec: &str, settings: Settings, suite: &Suite, folder: Option<&Path>) -> Result<Self> {
        let (label, spec) = split_label(spec);
        let solver = match suite.definition.solvers.get(spec) {
            Some(NamedSolver::Command(line)) => Self::command(line, settings, suite.folder()),
            Some(NamedSolver::Solver(inner)) => Self::known(inner, settings, suite, suite.folder()),
            None => Self::known(spec, settings, suite, folder),
        };
        Ok(solver?.called(label.unwrap_or(spec)))
    }

    fn known(spec: &str, settings: Settings, suite: &Suite, folder: Option<&Path>) -> Result<Self> {
        let (first, arguments) = split_words(spec)?;
        if let Ok(algorithm) = first.parse() {
            let settings = settings.overridden_by(&arguments);
            let settings = settings.map_err(|cause| error!(Usage, "in {spec:?}: {cause}"))?;
            return Ok(Self::new(Kind::BuiltIn(algorithm), spec, Vec::new(), settings));
        }
        let Some(peer) = Peer::called(&first) else {
            let named: String =
                suite.definition.solvers.keys().map(|name| format!(", {name}")).collect();
            bail!(
                Usage,
                "there is no solver {first:?}: name tuned, reference, linkern, lkh{named}, concorde, ga-eax, or run any program with --command"
            );
        };
        let options = peer.options(arguments, settings, folder);
        let options = options.map_err(|cause| error!(Usage, "in {spec:?}: {cause}"))?;
        let program = Some(locate_peer(peer, &first, folder)?);
        Ok(Self { program, ..Self::new(Kind::Peer(peer), spec, options, settings) })
    }

    fn command(line: &str, settings: Settings, folder: Option<&Path>) -> Result<Self> {
        let (first, mut arguments) = split_words(line)?;
        let mut stdin = None;
        if let Some(place) = arguments.iter().position(|word| word == "<" || word.starts_with("<{"))
        {
            let end = arguments.len().min(place + 1 + usize::from(arguments[place] == "<"));
            let words: String = arguments.drain(place..end).collect();
            stdin = Handout::ALL.into_iter().find(|it| words[1..] == *it.placeholder());
            ensure!(
                stdin.is_some(),
                Usage,
                "a command runs without a shell; after < may come {{instance}}, {{plain}}, {{csv}} or {{matrix}}"
            );
        }
        let (program, working_folder) = (Some(locate(&first, folder)?), folder.map(Path::to_owned));
        let solver = Self {
            program,
            working_folder,
            stdin,
            ..Self::new(Kind::FileCommand, line, arguments, settings)
        };
        if stdin.is_some() || solver.handouts().next().is_some() {
            return Ok(solver);
        }
        ensure!(
            !solver.has("{tour}"),
            Usage,
            "the command has {{tour}} but no {{instance}}; give both, or neither for the judge format"
        );
        Ok(Self { kind: Kind::JudgeCommand, ..solver })
    }

    pub(super) fn has(&self, placeholder: &str) -> bool {
        self.arguments.iter().any(|argument| argument.contains(placeholder))
    }

    /// The files that its arguments ask for.
    pub(super) fn handouts(&self) -> impl Iterator<Item = Handout> {
        Handout::ALL.into_iter().filter(|handout| self.has(handout.placeholder()))
    }

    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        if let Kind::BuiltIn(algorithm) = self.kind { Some(algorithm) } else { None }
    }

    /// What its settings share: the program and its threads, or for a command the whole line.
    pub(crate) fn program_name(&self) -> String {
        match (self.kind, self.settings.threads) {
            (Kind::BuiltIn(algorithm), Some(threads)) => {
                format!("{algorithm} on {}", counted(threads.get(), "thread"))
            }
            (Kind::BuiltIn(algorithm), None) => algorithm.to_string(),
            (Kind::Peer(peer), _) => peer.name().to_owned(),
            _ => printable(&self.definition),
        }
    }

    /// All that defines it beyond its name.
    pub(crate) fn describe_settings(&self) -> String {
        let definition =
            Some(printable(&self.definition)).filter(|definition| *definition != self.name);
        let unsaid = self.settings.flags().filter(|[flag, _]| !self.definition_sets(flag));
        definition.into_iter().chain(unsaid.flatten()).collect::<Vec<String>>().join(" ")
    }

    /// A command's flag of the same name is its own affair, and may hold just a placeholder.
    fn definition_sets(&self, flag: &str) -> bool {
        matches!(self.kind, Kind::BuiltIn(_) | Kind::Function) && self.definition.contains(flag)
    }

    /// A path for each of its words: the program, and each argument as if it named a file.
    pub(crate) fn files(&self, helper: Option<&Path>) -> Vec<PathBuf> {
        let folder = self.working_folder.clone().unwrap_or_default();
        let path = |word: &String| folder.join(word.split_once('=').map_or(&**word, |it| it.1));
        let program = self.program.as_deref().or(helper).map(Path::to_owned).unwrap_or_default();
        std::iter::once(program).chain(self.arguments.iter().map(path)).collect()
    }

    pub(crate) fn check_applies(&self, problem: &Problem) -> Result<()> {
        match self.kind {
            Kind::BuiltIn(Algorithm::Reference) => {
                portable::require_closed_plane(problem, "the reference method")?
            }
            Kind::JudgeCommand => portable::require_closed_plane(problem, "the judge protocol")
                .map_err(|cause| {
                    error!(Usage, "{cause}; give the command {{instance}} and {{tour}}")
                })?,
            Kind::FileCommand => {
                self.handouts().chain(self.stdin).try_for_each(|it| it.check_applies(problem))?
            }
            Kind::Peer(peer) => peer.check_applies(problem)?,
            Kind::BuiltIn(_) | Kind::Function => {}
        }
        Ok(())
    }

    /// What is known to go wrong with it on this problem.
    pub(crate) fn caveats(&self, problem: &Problem, limits: Limits) -> Vec<String> {
        let Kind::Peer(peer) = self.kind else { return Vec::new() };
        let caveats = peer.caveats(&problem.instance, self.settings, limits).into_iter();
        caveats.map(|caveat| format!("{} {caveat}", peer.name())).collect()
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
    let words = shell_words::split(line);
    let mut words =
        words.map_err(|cause| error!(Usage, "cannot split {line:?} into words: {cause}"))?;
    ensure!(!words.is_empty(), Usage, "the solver's command is empty");
    Ok((words.remove(0), words))
}

/// From the suite's folder, and failing that from the caller's.
fn locate_peer(peer: Peer, program: &str, folder: Option<&Path>) -> Result<PathBuf> {
    let is_bare = program.eq_ignore_ascii_case(peer.name());
    let as_built = is_bare.then(|| locate(peer.program(), None).ok()).flatten();
    as_built.or_else(|| locate(program, folder).ok()).map_or_else(|| locate(program, None), Ok)
}

/// On PATH, or by a path from `folder`.
fn locate(program: &str, folder: Option<&Path>) -> Result<PathBuf> {
    let start = std::path::absolute(folder.unwrap_or(Path::new(".")));
    let start = start.or_cannot("find the current folder")?;
    let found = which::which_in(program, std::env::var_os("PATH"), start).ok();
    match found.or_else(|| courier_beside_this_program(program)) {
        Some(path) => Ok(path),
        None if program.contains('/') => {
            bail!(Solver, "cannot run {program:?}: there is no executable file at that path")
        }
        None => bail!(
            Solver,
            "cannot run {program:?}: it is not on PATH; give its path, such as ./{program}"
        ),
    }
}

fn courier_beside_this_program(program: &str) -> Option<PathBuf> {
    let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::current_exe().ok()?.with_file_name(name);
    (program == "courier" && path.is_file()).then_some(path)
}
