//! From the words that name a solver to the solver.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use tourgate_formats::internal::AnswerForm;
use tourgate_solver::Algorithm;

use super::input_file::InputFile;
use super::protocol::{
    Answering, BuiltIn, Command, FileCommand, Function, JudgeCommand, Peer, PeerSolver, Protocol,
    PythonFunction, StoredTours, split_function,
};
use super::{Program, ProgramName, Settings, Solver};
use crate::error::{Result, bail, ensure, error};
use crate::suite::{Form, NamedSolver, Suite};

/// A solver as the user names it.
#[derive(Clone, Debug, Default)]
pub(crate) enum Choice {
    /// The suite's own `solver`, or else `tuned`.
    #[default]
    OfSuite,
    /// Whatever the suite calls by the same name.
    #[cfg(feature = "cli")]
    Algorithm(Algorithm),
    /// `[LABEL=]NAME [OPTIONS]`, where NAME is built in, a peer, or named in the suite.
    Named(String),
    /// `PROGRAM [ARGUMENTS]`.
    Command { line: String, answer: Answering },
    /// `MODULE:CALLABLE [--batch N]`.
    Python(String),
    /// `PATH [--seconds S]`.
    Tours(String),
    /// A function in the caller's process. A resumed run knows it by its `file`, or else by this
    /// program.
    Function { index: usize, name: String, file: Option<PathBuf>, batch: Option<NonZeroUsize> },
}

impl Choice {
    pub(crate) fn command(line: impl Into<String>) -> Self {
        Self::Command { line: line.into(), answer: Answering::default() }
    }

    /// Takes the `LABEL=` off a solver's words.
    pub(crate) fn without_label(mut self) -> (Option<String>, Self) {
        let mut label = None;
        if let Self::Command { line: words, .. }
        | Self::Python(words)
        | Self::Named(words)
        | Self::Tours(words) = &mut self
            && let (Some(name), rest) = split_label(&words.clone())
        {
            label = Some(name.to_owned());
            *words = rest.to_owned();
        }
        (label, self)
    }

    /// What `text` names by its form, if that is a solver. A bare word is never taken for a
    /// program, since a branch may have the same name.
    pub(crate) fn guess(text: &str, suite: &Suite) -> Option<Self> {
        let first = text.split_whitespace().next()?;
        let is_path = Path::new(first).is_absolute() || first.starts_with('.');
        let is_peer = Peer::called(first).is_some() && !text.contains('{');
        if suite.definition.solvers.contains_key(text)
            || first.parse::<Algorithm>().is_ok()
            || is_peer
        {
            Some(Self::Named(text.to_owned()))
        } else if first == text && split_function(text).is_some() {
            Some(Self::Python(text.to_owned()))
        } else {
            (is_path || first != text).then(|| Self::command(text))
        }
    }

    /// The solver, with its program not yet located: a build may still have to make that.
    pub(crate) fn solver(&self, settings: Settings, suite: &Suite) -> Result<Solver> {
        self.solver_with(&[], settings, suite)
    }

    /// Whether its words, or those that the suite has for it, have `{parameter}`.
    pub(crate) fn has(&self, parameter: &str, suite: &Suite) -> bool {
        let words = match self {
            Self::Named(name) if let Some(named) = suite.definition.solvers.get(name) => {
                let NamedSolver { command, function, solver, .. } = named.get_ref();
                [command, function, solver].into_iter().flatten().next()
            }
            Self::Named(words)
            | Self::Command { line: words, .. }
            | Self::Python(words)
            | Self::Tours(words) => Some(words),
            _ => None,
        };
        words.is_some_and(|words| words.contains(&format!("{{{parameter}}}")))
    }

    /// The solver with each of these values in place of its parameter's `{name}`.
    pub(crate) fn solver_with(
        &self,
        parameters: &[(String, String)],
        settings: Settings,
        suite: &Suite,
    ) -> Result<Solver> {
        let here = Reader { settings, suite, folder: None, parameters };
        match (self, &suite.definition.solver) {
            (Self::Command { line, answer }, _) => here.command(line, answer.clone()),
            (Self::Python(function), _) => here.python(function, None),
            (Self::Tours(words), _) => here.tours(words),
            (Self::Named(spec), _) => here.named(spec),
            (Self::OfSuite, Some(spec)) => Reader { folder: suite.folder(), ..here }.named(spec),
            (Self::OfSuite, None) => here.known("tuned"),
            #[cfg(feature = "cli")]
            (Self::Algorithm(algorithm), _) => here.known(&algorithm.to_string()),
            (Self::Function { index, name, file, batch }, _) => {
                let function = Function { index: *index, file: file.clone(), batch: *batch };
                Ok(Solver::new(Protocol::Function(function), name, settings))
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    settings: Settings,
    suite: &'a Suite,
    /// The folder in which paths start. It is `None` for the current folder.
    folder: Option<&'a Path>,
    /// Each parameter's name and value.
    parameters: &'a [(String, String)],
}

impl Reader<'_> {
    fn with_values(self, words: &str) -> String {
        let fill = |words: String, (name, value): &(String, String)| {
            words.replace(&format!("{{{name}}}"), value)
        };
        self.parameters.iter().fold(words.to_owned(), fill)
    }

    fn tours(self, words: &str) -> Result<Solver> {
        self.suite.require_tours()?;
        let words = &self.with_values(words);
        let (path, seconds) = split_option(words, "--seconds")?;
        let tours = StoredTours::new(path.into(), seconds)?;
        Ok(Solver::new(Protocol::Stored(tours), words, Settings::default()).called(path))
    }

    fn named(self, spec: &str) -> Result<Solver> {
        let (label, spec) = split_label(spec);
        let in_suite = Self { folder: self.suite.folder(), ..self };
        let solver = match self.suite.definition.solvers.get(spec).map(|named| named.get_ref()) {
            Some(NamedSolver { command: Some(line), answer, tour_form, claim_form, .. }) => {
                let form = AnswerForm { tour: tour_form.clone(), claim: claim_form.clone() };
                in_suite.command(line, Answering { file: answer.clone(), form })
            }
            Some(NamedSolver { function: Some(function), takes, .. }) => {
                in_suite.python(function, *takes)
            }
            Some(NamedSolver { solver: Some(inner), .. }) => in_suite.known(inner),
            _ => self.known(spec),
        };
        Ok(solver?.called(label.unwrap_or(spec)))
    }

    fn known(self, spec: &str) -> Result<Solver> {
        let spec = &self.with_values(spec);
        let (program_word, arguments) = split_words(spec)?;
        if let Ok(algorithm) = program_word.parse() {
            let settings = self.settings.overridden_by(&arguments);
            let settings = settings.map_err(|cause| error!(Usage, "in {spec:?}: {cause}"))?;
            return Ok(Solver::new(Protocol::BuiltIn(BuiltIn(algorithm)), spec, settings));
        }
        let Some(peer) = Peer::called(&program_word) else {
            let named: String =
                self.suite.definition.solvers.keys().map(|name| format!(", {name}")).collect();
            bail!(
                Usage,
                "there is no solver {program_word:?}: name tuned, reference, linkern, lkh{named}, concorde, ga-eax, or run any program with --command"
            );
        };
        let peer = PeerSolver::new(peer, program_word, arguments, self.settings, self.folder)
            .map_err(|cause| error!(Usage, "in {spec:?}: {cause}"))?;
        Ok(Solver::new(Protocol::Peer(peer), spec, self.settings))
    }

    fn python(self, function: &str, takes: Option<Form>) -> Result<Solver> {
        let function = &self.with_values(function);
        let (callable, batch) = split_option(function, "--batch")?;
        let Some(python) = PythonFunction::new(callable, batch, takes, self.folder) else {
            bail!(
                Usage,
                "expected a function as MODULE:NAME, such as solver:solve, and found {function:?}"
            );
        };
        Ok(Solver::new(Protocol::Python(python), function, self.settings))
    }

    fn command(self, line: &str, answer: Answering) -> Result<Solver> {
        let line = &self.with_values(line);
        let (program_word, mut arguments) = split_words(line)?;
        let mut stdin = None;
        if let Some(place) = arguments.iter().position(|word| word == "<" || word.starts_with("<{"))
        {
            let end = arguments.len().min(place + 1 + usize::from(arguments[place] == "<"));
            let words: String = arguments.drain(place..end).collect();
            stdin = InputFile::ALL.into_iter().find(|input| words[1..] == *input.placeholder());
            ensure!(
                stdin.is_some(),
                Usage,
                "a command runs without a shell; after < may come {}",
                InputFile::ALL.map(InputFile::placeholder).join(", ")
            );
        }
        let program = Program::new(ProgramName::Word(program_word), arguments, self.folder);
        let writes_tour = program.has("{tour}");
        ensure!(
            !(writes_tour && answer.file.is_some()),
            Usage,
            "the command has {{tour}}, so it needs no --answer"
        );
        let file = FileCommand { command: Command { program, answer }, stdin };
        let protocol = if file.inputs().next().is_some() {
            Protocol::File(file)
        } else {
            ensure!(
                !writes_tour,
                Usage,
                "the command has {{tour}} but no {{instance}}; give both, or neither for the judge format"
            );
            ensure!(
                file.command.answer.form == AnswerForm::default(),
                Usage,
                "the judge format has one form of answer; a form of your own needs a placeholder such as {{plain}}"
            );
            Protocol::Judge(JudgeCommand(file.command))
        };
        Ok(Solver::new(protocol, line, self.settings))
    }
}

/// Splits `[LABEL=]REST`.
fn split_label(spec: &str) -> (Option<&str>, &str) {
    match spec.split_once('=') {
        Some((label, rest))
            if !label.is_empty() && !label.contains([' ', '/', '\\', '"', '\'']) =>
        {
            (Some(label), rest)
        }
        _ => (None, spec),
    }
}

/// Splits `REST [FLAG VALUE]`.
fn split_option<'a, T: FromStr<Err: ToString>>(
    words: &'a str,
    flag: &str,
) -> Result<(&'a str, Option<T>)> {
    let Some((rest, value)) = words.rsplit_once(&format!(" {flag}")) else {
        return Ok((words, None));
    };
    let value = value.trim_start_matches('=').trim().parse();
    let value = value
        .map_err(|cause: T::Err| error!(Usage, "in {words:?}: {flag}: {}", cause.to_string()))?;
    Ok((rest.trim_end(), Some(value)))
}

/// The program and its arguments, as a POSIX shell splits them.
fn split_words(line: &str) -> Result<(String, Vec<String>)> {
    let words = shell_words::split(&if cfg!(windows) {
        with_literal_backslashes(line)
    } else {
        line.into()
    });
    let mut words =
        words.map_err(|cause| error!(Usage, "cannot split {line:?} into words: {cause}"))?;
    ensure!(!words.is_empty(), Usage, "the solver's command is empty");
    Ok((words.remove(0), words))
}

/// Doubles a line's backslashes on Windows, where they separate folders and escape nothing.
fn with_literal_backslashes(line: &str) -> String {
    let mut escaped = String::new();
    let mut quote = None;
    for character in line.chars() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            ('\\', None | Some('"')) => escaped.push('\\'),
            _ => {}
        }
        escaped.push(character);
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_windows_path_keeps_its_backslashes_in_any_quotes() {
        let line =
            super::with_literal_backslashes(r#".\solver.exe "C:\my files\" 'a\b' \\host\share"#);
        let words = [r".\solver.exe", r"C:\my files\", r"a\b", r"\\host\share"];
        assert_eq!(shell_words::split(&line).unwrap(), words);
    }
}
