//! What to run: a name, its settings, and the protocol by which it is called.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tourgate_solver::Algorithm;

use super::Settings;
use super::program::Program;
use super::protocol::{Answering, BuiltIn, Function, Protocol, StoredTours};
use crate::error::{Error, Result, ensure};
use crate::instance::{Fingerprint, Problem};
use crate::platform::{Host, Limits};
#[cfg(feature = "cli")]
use crate::suite::Form;
use crate::suite::Group;
use crate::words::printable;

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(crate) name: String,
    /// The words that it was given by.
    pub(crate) definition: String,
    pub(crate) settings: Settings,
    pub(super) protocol: Protocol,
    /// Where it stands for several of a suite's solvers, those by their names there.
    members: BTreeMap<String, Solver>,
}

impl Solver {
    pub(super) fn new(protocol: Protocol, definition: &str, settings: Settings) -> Self {
        Self {
            name: printable(definition),
            definition: definition.to_owned(),
            settings,
            protocol,
            members: BTreeMap::new(),
        }
    }

    /// Several solvers as one side of a gate. Each runs on the groups that name it.
    pub(crate) fn of_members(members: BTreeMap<String, Self>) -> Option<Self> {
        let first = members.values().min_by_key(|member| member.program().is_none())?.clone();
        let names: Vec<_> = members.keys().map(String::as_str).collect();
        let definitions: Vec<_> = members.values().map(|member| &*member.definition).collect();
        Some(Self {
            name: printable(&names.join(", ")),
            definition: definitions.join("; "),
            members,
            ..first
        })
    }

    /// The solver that runs on a group that is for the one of this name.
    pub(crate) fn member(&self, name: Option<&str>) -> &Self {
        name.and_then(|name| self.members.get(name)).unwrap_or(self)
    }

    /// Each member with its name, or else itself with none.
    pub(crate) fn members(&self) -> Vec<(Option<&str>, &Self)> {
        if self.members.is_empty() {
            return vec![(None, self)];
        }
        self.members.iter().map(|(name, member)| (Some(name.as_str()), member)).collect()
    }

    pub(crate) fn member_mut(&mut self, name: Option<&str>) -> &mut Self {
        match name.filter(|&name| self.members.contains_key(name)) {
            Some(name) => self.members.get_mut(name).expect("it is there"),
            None => self,
        }
    }

    pub(crate) fn has_members(&self) -> bool {
        !self.members.is_empty()
    }

    pub(crate) fn called(self, name: &str) -> Self {
        Self { name: printable(name), ..self }
    }

    /// The solver's program, unless it is built in or a function in this process.
    pub(crate) fn program(&self) -> Option<&Program> {
        self.protocol.program()
    }

    /// A copy whose programs, if it has any, are changed in this way.
    pub(crate) fn with_program(&self, mut change: impl FnMut(&mut Program)) -> Self {
        let mut copy = self.clone();
        let of_members = copy.members.values_mut().map(|member| &mut member.protocol);
        for program in of_members.chain([&mut copy.protocol]).filter_map(Protocol::program_mut) {
            change(program);
        }
        copy
    }

    /// A copy with its program looked for as the files stand now, so after any build.
    pub(crate) fn located(&self) -> Self {
        self.with_program(Program::locate)
    }

    /// Why its program cannot be found. Every call of it then fails.
    pub(crate) fn absence(&self) -> Option<&Error> {
        self.members().into_iter().find_map(|(_, member)| member.program()?.absence())
    }

    /// Fails if its program was not found.
    pub(crate) fn required(self) -> Result<Self> {
        match self.absence() {
            Some(error) => Err(error.clone()),
            None => Ok(self),
        }
    }

    /// A copy that is told to do as little as it can, if it has a start-up to measure.
    pub(crate) fn idling(&self, host: &Host) -> Option<Self> {
        let executor = self.protocol.executor();
        executor.as_process(host)?;
        Some(Self { settings: executor.idle_settings(self.settings)?, ..self.clone() })
    }

    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        if let Protocol::BuiltIn(BuiltIn(algorithm)) = self.protocol {
            Some(algorithm)
        } else {
            None
        }
    }

    /// Whether it is the user's own code, which a build makes and an edit changes.
    pub(crate) fn is_users_code(&self) -> bool {
        !matches!(self.protocol, Protocol::BuiltIn(_) | Protocol::Peer(_) | Protocol::Stored(_))
    }

    /// Whether it is tours that were made elsewhere.
    pub(crate) fn is_stored(&self) -> bool {
        self.stored_content().is_some()
    }

    pub(crate) fn stored_content(&self) -> Option<&Fingerprint> {
        let Protocol::Stored(tours) = &self.protocol else { return None };
        Some(&tours.content)
    }

    /// Fails if it cannot be run on this many groups. One file of tours would fit any group of the
    /// same sizes, and nothing says which it is for.
    pub(crate) fn check_suits(&self, groups: usize) -> Result<()> {
        if let Protocol::Stored(StoredTours { path, .. }) = &self.protocol {
            ensure!(
                groups == 1 || path.is_dir(),
                Usage,
                "{} can hold the tours of one file of instances, and there are {groups}; choose one with --only, or give a folder",
                path.display()
            );
        }
        Ok(())
    }

    /// Whether the words after a built-in solver's name set its time limit.
    pub(crate) fn has_own_time_limit(&self) -> bool {
        self.algorithm().is_some() && self.definition.contains("--time-limit")
    }

    /// Whether it is a function in this process.
    pub(crate) fn is_function(&self) -> bool {
        matches!(self.protocol, Protocol::Function(_))
    }

    /// Whether it is the user's own command line.
    #[cfg(feature = "cli")]
    pub(crate) fn is_command(&self) -> bool {
        self.protocol.command().is_some()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn is_python(&self) -> bool {
        matches!(self.protocol, Protocol::Python(_))
    }

    /// Whether its arguments have this placeholder.
    pub(crate) fn has(&self, placeholder: &str) -> bool {
        self.program().is_some_and(|program| program.has(placeholder))
    }

    /// The file that it chooses to write its answer to, with placeholders.
    pub(crate) fn answer_file(&self) -> Option<&str> {
        self.protocol.command()?.answer.file.as_deref()
    }

    /// How it gives its answer, as far as that is known.
    pub(crate) fn answering(&self) -> Answering {
        self.protocol.command().map(|command| command.answer.clone()).unwrap_or_default()
    }

    /// The flags that state the form of its answer, each with its value.
    pub(crate) fn form_flags(&self) -> Vec<(&'static str, String)> {
        let form = self.answering().form;
        let tour = form.tour.map(|form| ("tour-form", form.to_string()));
        tour.into_iter().chain(form.claim.map(|form| ("claim-form", form.to_string()))).collect()
    }

    /// The form in which it takes its instance, if it is a Python function that has shown that.
    #[cfg(feature = "cli")]
    pub(crate) fn form(&self) -> Option<Form> {
        let Protocol::Python(function) = &self.protocol else { return None };
        function.form.get().copied()
    }

    /// Makes another version of a Python function get its instances in the same form as this one,
    /// unless its own suite says otherwise. A renamed parameter then changes nothing.
    pub(crate) fn share_form_with(&self, other: &mut Self) {
        for (name, member) in &self.members {
            member.share_form_with(other.member_mut(Some(name)));
        }
        if let (Protocol::Python(own), Protocol::Python(theirs)) =
            (&self.protocol, &mut other.protocol)
            && self.definition == other.definition
            && (theirs.takes.is_none() || theirs.takes == own.takes)
        {
            theirs.form = own.form.clone();
        }
    }

    /// The name that all settings of its program share.
    pub(crate) fn family(&self) -> String {
        let family = self.protocol.executor().family(self.settings);
        family.unwrap_or_else(|| printable(&self.definition))
    }

    /// The flags that name it on a command line.
    pub(crate) fn as_flags(&self) -> String {
        let mut words = vec![self.protocol.executor().flag(), &self.definition];
        if let Some(path) = self.answer_file() {
            words.extend(["--answer", path]);
        }
        let forms = self
            .form_flags()
            .into_iter()
            .map(|(flag, value)| format!(" --{flag} {}", shell_words::quote(&value)));
        shell_words::join(words) + &forms.collect::<String>()
    }

    /// All that defines it beyond its name, in words.
    pub(crate) fn describe_settings(&self) -> String {
        let definition =
            Some(printable(&self.definition)).filter(|definition| *definition != self.name);
        // A command's flag of the same name is its own affair, and may hold just a placeholder.
        let is_said = |flag: &str| self.algorithm().is_some() && self.definition.contains(flag);
        let unsaid = self.settings.flags().filter(|[flag, _]| !is_said(flag));
        definition.into_iter().chain(unsaid.flatten()).collect::<Vec<String>>().join(" ")
    }

    /// A path for each of its words: the program, and each argument as if it named a file. What is
    /// built in has the `helper` for its program.
    pub(crate) fn files(&self, helper: Option<&Path>) -> Vec<PathBuf> {
        if self.has_members() {
            return self.members.values().flat_map(|member| member.files(helper)).collect();
        }
        let own = match &self.protocol {
            Protocol::Function(Function { file, .. }) => file.as_deref(),
            Protocol::Stored(StoredTours { path, .. }) => {
                Some(&**path).filter(|path| path.is_file())
            }
            _ => self.program().and_then(Program::found),
        };
        let first = own.or(helper).map(Path::to_owned).or_else(|| std::env::current_exe().ok());
        let arguments = self.program().into_iter().flat_map(Program::argument_paths);
        std::iter::once(first.unwrap_or_default()).chain(arguments).collect()
    }

    /// Fails if it cannot be given this problem.
    pub(crate) fn check_applies(&self, problem: &Problem) -> Result<()> {
        if self.absence().is_some() {
            return Ok(());
        }
        let executor = self.protocol.executor();
        ensure!(
            problem.instance.fixed_edges().is_empty() || executor.takes_fixed_edges(),
            Usage,
            "{} does not apply to {}: it cannot be told of fixed edges",
            self.name,
            problem.name
        );
        executor.check_applies(problem)
    }

    /// The parts of a group's problems that it takes in one call each.
    pub(crate) fn batches(&self, group: &Group, host: &Host) -> Vec<Range<usize>> {
        self.protocol.executor().batches(group, host)
    }

    /// What is known to go wrong with it on this problem.
    pub(crate) fn caveats(&self, problem: &Problem, limits: Limits) -> Vec<String> {
        self.protocol.executor().caveats(&problem.instance, self.settings, limits)
    }
}
