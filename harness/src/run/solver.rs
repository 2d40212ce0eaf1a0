//! What to run: a built-in algorithm, a peer through its adapter, anybody's command, or a function.

use std::path::{Path, PathBuf};

use tourgate_solver::{Algorithm, Effort};

use super::input_file::InputFile;
use super::peer::Peer;
use super::python::Interpreters;
use super::{Settings, locate};
use crate::error::{Error, Result, error};
use crate::instance::Problem;
use crate::platform::{Environment, Limits};
use crate::quantity::Seconds;
use crate::words::{counted, printable};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    BuiltIn(Algorithm),
    Peer(Peer),
    /// It reads all of a group's sets on standard input.
    JudgeCommand,
    /// It is given one instance, by a placeholder.
    FileCommand,
    /// A Python function, in an interpreter that stays alive between calls.
    Python,
    /// The function at this index of the caller's `Functions`.
    Function(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(crate) name: String,
    /// The words that it was given by.
    pub(crate) definition: String,
    pub(crate) settings: Settings,
    pub(crate) kind: Kind,
    /// The first of its words.
    pub(crate) program_word: String,
    /// `None` until it is located, and for what is built in: that runs in the host's helper.
    pub(crate) program: Option<PathBuf>,
    /// Why its program cannot be found. Every call of it then fails.
    pub(crate) absence: Option<Error>,
    pub(crate) arguments: Vec<String>,
    /// What follows `<` in its command.
    pub(super) stdin: Option<InputFile>,
    /// The file that it chooses to write its answer to, with placeholders.
    pub(crate) answer: Option<String>,
    pub(crate) working_folder: Option<PathBuf>,
    pub(crate) environment: Environment,
    /// The copy that it runs in and the checkout, so that messages can name the checkout.
    pub(crate) copy_of_checkout: Option<(PathBuf, PathBuf)>,
    pub(super) interpreters: Interpreters,
}

impl Solver {
    pub(super) fn new(kind: Kind, definition: &str, settings: Settings) -> Self {
        Self {
            name: printable(definition),
            definition: definition.to_owned(),
            settings,
            kind,
            program_word: String::new(),
            program: None,
            absence: None,
            arguments: Vec::new(),
            stdin: None,
            answer: None,
            working_folder: None,
            environment: Vec::new(),
            copy_of_checkout: None,
            interpreters: Interpreters::default(),
        }
    }

    pub(crate) fn called(self, name: &str) -> Self {
        Self { name: printable(name), ..self }
    }

    /// With its program looked for as the files stand now, so after any build.
    pub(crate) fn located(self) -> Self {
        let word = &self.program_word;
        let folder = self.working_folder.as_deref();
        let found = match self.kind {
            Kind::BuiltIn(_) | Kind::Function(_) => return self,
            Kind::Peer(peer) => locate::peer(peer, word, folder),
            Kind::Python => locate::python(folder),
            Kind::JudgeCommand | Kind::FileCommand => locate::program(word, folder),
        };
        let program = found.clone().ok();
        let absence = found.err();
        Self { program, absence, interpreters: Interpreters::default(), ..self }
    }

    /// A changed copy, which shares no running interpreter with this one.
    pub(crate) fn restarted(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy = Self { interpreters: Interpreters::default(), ..self.clone() };
        change(&mut copy);
        copy
    }

    /// Fails if its program was not found.
    pub(crate) fn required(self) -> Result<Self> {
        self.absence.clone().map_or(Ok(self), Err)
    }

    /// The same, told to do as little as it can. `None` if it cannot be, or has no start-up.
    pub(crate) fn idling(&self) -> Option<Self> {
        let (effort, time_limit) = match self.kind {
            Kind::Function(_) | Kind::Python | Kind::Peer(Peer::GaEax) => return None,
            Kind::BuiltIn(_) => (Effort::new(0.0), None),
            Kind::Peer(_) => (None, None),
            _ => (None, Some(Seconds(0.0))),
        };
        Some(Self { settings: Settings { effort, time_limit, ..self.settings }, ..self.clone() })
    }

    /// Whether it is the user's own code, which a build makes and an edit changes.
    pub(crate) fn is_users_code(&self) -> bool {
        !matches!(self.kind, Kind::BuiltIn(_) | Kind::Peer(_))
    }

    pub(crate) fn is_function(&self) -> bool {
        matches!(self.kind, Kind::Function(_))
    }

    pub(crate) fn has(&self, placeholder: &str) -> bool {
        self.arguments.iter().any(|argument| argument.contains(placeholder))
    }

    pub(crate) fn answers_in_a_file(&self) -> bool {
        self.has("{tour}") || self.answer.is_some()
    }

    /// The files that its arguments ask for.
    pub(super) fn input_files(&self) -> impl Iterator<Item = InputFile> {
        InputFile::ALL.into_iter().filter(|input| self.has(input.placeholder()))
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

    /// The flags that name it on a command line.
    pub(crate) fn as_flags(&self) -> String {
        let flag = match self.kind {
            Kind::JudgeCommand | Kind::FileCommand => "--command",
            Kind::Python | Kind::Function(_) => "--function",
            Kind::BuiltIn(_) | Kind::Peer(_) => "--solver",
        };
        let answer =
            self.answer.as_ref().map(|path| format!(" --answer {}", shell_words::quote(path)));
        format!("{flag} {}{}", shell_words::quote(&self.definition), answer.unwrap_or_default())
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
        self.algorithm().is_some() && self.definition.contains(flag)
    }

    /// A path for each of its words: the program, and each argument as if it named a file.
    pub(crate) fn files(&self, helper: Option<&Path>) -> Vec<PathBuf> {
        let folder = self.working_folder.clone().unwrap_or_default();
        let path =
            |word: &String| folder.join(word.split_once('=').map_or(&**word, |(_, value)| value));
        let program = self.program.as_deref().or(helper).map(Path::to_owned);
        let program = program.or_else(|| std::env::current_exe().ok()).unwrap_or_default();
        std::iter::once(program).chain(self.arguments.iter().map(path)).collect()
    }

    pub(crate) fn check_applies(&self, problem: &Problem) -> Result<()> {
        match self.kind {
            _ if self.absence.is_some() => Ok(()),
            Kind::BuiltIn(Algorithm::Reference) => {
                problem.require_closed_plane("the reference method")
            }
            Kind::JudgeCommand => {
                problem.require_closed_plane("the judge protocol").map_err(|cause| {
                    error!(Usage, "{cause}; give the command {{instance}} and {{tour}}")
                })
            }
            Kind::FileCommand => self
                .input_files()
                .chain(self.stdin)
                .try_for_each(|input| input.check_applies(problem)),
            Kind::Peer(peer) => peer.check_applies(problem),
            Kind::BuiltIn(_) | Kind::Function(_) | Kind::Python => Ok(()),
        }
    }

    /// What is known to go wrong with it on this problem.
    pub(crate) fn caveats(&self, problem: &Problem, limits: Limits) -> Vec<String> {
        let Kind::Peer(peer) = self.kind else { return Vec::new() };
        let caveats = peer.caveats(&problem.instance, self.settings, limits).into_iter();
        caveats.map(|caveat| format!("{} {caveat}", peer.name())).collect()
    }
}
