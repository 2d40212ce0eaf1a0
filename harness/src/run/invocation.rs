//! How each kind of solver is handed its instances, and how its answers are collected.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tourgate_formats::internal::{OutputFormat, tour_in};
use tourgate_solver::{Length, Route};

use super::input_file::InputFile;
use super::peer::{self, INSTANCE, PARAMETERS, Peer};
use super::python;
use super::solver::{Kind, Solver};
use crate::error::{IoContext, Result};
use crate::input::{self, InputError};
use crate::instance::{Problem, instances, portable};
use crate::output::buffered;
use crate::platform::{CutOff, Host, Limits, STDIN, STDOUT, TOUR};
use crate::quantity::Seconds;

/// Starting and reading take their time, so only what is past both of these is an overrun.
const OVERRUN_SHARE: f64 = 0.2;
const OVERRUN_FLOOR: Seconds = Seconds(0.25);
/// Of a longer output, the tours before the last are read for the trace alone.
const LONG_OUTPUT: usize = 8 << 20;

/// One call's worth of work.
#[derive(Clone, Copy)]
pub(crate) struct Invocation<'a> {
    pub(crate) solver: &'a Solver,
    /// Several only for a solver that reads the judge format.
    pub(crate) problems: &'a [Problem],
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    pub(crate) host: &'a Host,
}

impl Invocation<'_> {
    pub(crate) fn cities(&self) -> usize {
        self.problems.iter().map(|problem| problem.instance.cities()).sum()
    }

    pub(super) fn write_inputs(&self, folder: &Path) -> Result<()> {
        let create = |name: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
            let path = folder.join(name);
            File::create(&path)
                .and_then(|file| buffered(file, write))
                .or_cannot(format_args!("write {}", path.display()))
        };
        let problem = &self.problems[0];
        let instance = &self.problems[0].instance;
        match self.solver.kind {
            Kind::JudgeCommand => {
                create(STDIN, &|file| portable::write_judge(file, &instances(self.problems)))
            }
            Kind::BuiltIn(_) if self.problems.len() > 1 => create(STDIN, &|file| {
                writeln!(file, "{}", self.problems.len())?;
                self.problems
                    .iter()
                    .try_for_each(|problem| portable::write_points(file, &problem.instance))
            }),
            Kind::BuiltIn(_) => {
                create(STDIN, &|file| tourgate_formats::write_tsplib(file, "instance", instance))
            }
            Kind::FileCommand => {
                let files = self.solver.input_files().map(|input| (input.file_name(), input));
                let mut files = files.chain(self.solver.stdin.map(|input| (STDIN, input)));
                files.try_for_each(|(name, input)| create(name, &|file| input.write(file, problem)))
            }
            Kind::Function(_) | Kind::Python => {
                create(INSTANCE, &|file| InputFile::Tsplib.write(file, problem))
            }
            Kind::Peer(peer) => {
                let handed = match self.output_format() {
                    OutputFormat::ThroughDepot => Cow::Owned(portable::with_depot(instance)),
                    _ => portable::for_tsplib(instance),
                };
                if peer == Peer::Lkh {
                    let settings = self.solver.settings;
                    let given = self.given(Path::new(""));
                    create(PARAMETERS, &|file| {
                        peer::write_lkh_parameters(file, &handed, self.seed, settings, &given)
                    })?;
                }
                create(INSTANCE, &|file| tourgate_formats::write_tsplib(file, "instance", &handed))
            }
        }
    }

    /// The program and its arguments, with its files in `folder`.
    pub(super) fn words(&self, folder: &Path) -> Vec<OsString> {
        let Solver { kind, settings, program, .. } = self.solver;
        let arguments = match kind {
            Kind::BuiltIn(algorithm) => {
                let algorithm = algorithm.to_string();
                let seed = self.seed.to_string();
                let metric = self.problems[0].instance.metric().name();
                let own =
                    ["worker", "--algorithm", &algorithm, "--seed", &seed, "--metric", metric];
                own.map(str::to_owned).into_iter().chain(settings.flags().flatten()).collect()
            }
            Kind::Peer(peer) => peer.arguments(self.seed, *settings, &self.given(folder)),
            _ => self.given(folder),
        };
        let program = program
            .clone()
            .map_or_else(|| self.host.helper_words(), |program| vec![program.into()]);
        program.into_iter().chain(arguments.into_iter().map(OsString::from)).collect()
    }

    fn given(&self, folder: &Path) -> Vec<String> {
        self.solver.arguments.iter().map(|argument| self.fill_in(argument, folder)).collect()
    }

    /// The peers run among their files: LKH gives `$` in a path a meaning, and all leave files about.
    pub(super) fn working_folder(&self, folder: &Path) -> Option<PathBuf> {
        match self.solver.kind {
            Kind::Peer(_) => Some(folder.to_owned()),
            _ => self.solver.working_folder.clone(),
        }
    }

    /// Where it writes its answer, if it chooses that itself.
    pub(super) fn answer_path(&self, folder: &Path) -> Option<PathBuf> {
        let path = self.fill_in(self.solver.answer.as_ref()?, folder);
        Some(self.working_folder(folder).unwrap_or_default().join(path))
    }

    pub(super) fn python_call(&self) -> python::Call<'_> {
        let Self { solver, problems, seed, limits, host } = *self;
        python::Call {
            python: solver.program.as_deref().unwrap_or(Path::new("python3")),
            function: &solver.definition,
            working_folder: solver.working_folder.as_deref(),
            environment: &solver.environment,
            problem: &problems[0],
            time_limit: solver.settings.time_limit,
            seed,
            limits,
            host,
        }
    }

    /// The time after which it has overrun its limit.
    pub(crate) fn overrun_at(&self) -> Option<Seconds> {
        let allowed = self.solver.settings.time_limit?.0 * self.problems.len() as f64;
        Some(Seconds(allowed + OVERRUN_FLOOR.0.max(OVERRUN_SHARE * allowed)))
    }

    /// Whether it may print each better tour as it finds it.
    pub(crate) fn is_traced(&self) -> bool {
        self.problems.len() == 1 && !matches!(self.solver.kind, Kind::Peer(_) | Kind::JudgeCommand)
    }

    pub(super) fn cut_off(&self) -> Option<CutOff> {
        let answers_by_printing =
            self.solver.kind == Kind::FileCommand && !self.solver.answers_in_a_file();
        let limit = self.solver.settings.time_limit.filter(|_| answers_by_printing)?;
        Some(CutOff { limit, at: self.overrun_at()?, cities: self.cities() })
    }

    /// The length that a line of a peer's log reports, if that is in the instance's own units.
    pub(crate) fn claim(&self, line: &str) -> Option<Length> {
        let (Kind::Peer(peer), instance) = (self.solver.kind, &self.problems[0].instance) else {
            return None;
        };
        peer.claim(line)
            .filter(|_| instance.is_rounded() && instance.is_complete() && !self.is_open())
    }

    /// Replaces placeholders. Other braces stay, as in a script given on the command line.
    fn fill_in(&self, argument: &str, folder: &Path) -> String {
        let cities = self.cities();
        let [start, end] = portable::ends_from_one(&self.problems[0].instance);
        let value = |name: &str| match name {
            _ if let Some(file) = InputFile::ALL
                .iter()
                .find(|input| input.placeholder() == format!("{{{name}}}")) =>
            {
                Some(folder.join(file.file_name()).display().to_string())
            }
            "open" => Some(u8::from(self.is_open()).to_string()),
            "start" => Some(self.problems[0].home.map_or(start, |home| home + 1).to_string()),
            "end" => Some(end.to_string()),
            "tour" => Some(folder.join(TOUR).display().to_string()),
            "folder" => Some(folder.display().to_string()),
            "seed" => Some(self.seed.to_string()),
            "time_limit" => {
                Some(self.solver.settings.time_limit.unwrap_or(self.limits.timeout).0.to_string())
            }
            "cities" => Some(cities.to_string()),
            _ => Some(cities.checked_div(name.strip_prefix("cities/")?.parse().ok()?)?.to_string()),
        };
        let mut parts = argument.split('{');
        let start = parts.next().unwrap_or("").to_owned();
        parts.fold(start, |filled, part| {
            match part.split_once('}').and_then(|(name, rest)| Some(value(name)? + rest)) {
                Some(replaced) => filled + &replaced,
                None => filled + "{" + part,
            }
        })
    }

    pub(super) fn read_output(&self, folder: &Path) -> Result<String, InputError> {
        let writes_tour = match self.solver.kind {
            Kind::Peer(peer) => peer != Peer::GaEax,
            _ => self.solver.answers_in_a_file(),
        };
        let path = folder.join(if writes_tour { TOUR } else { STDOUT });
        if !path.is_file() {
            let named =
                self.solver.answer.as_ref().map_or(String::new(), |path| format!(" {path}"));
            return Err(InputError::whole(format!("it wrote no tour file{named}")));
        }
        let text = input::load(&path)?;
        let mut tours = text.lines().rev().filter_map(|line| tour_in(line, self.cities()));
        let last = match self.solver.kind {
            Kind::Peer(Peer::GaEax) => tours.next(),
            _ if text.len() > LONG_OUTPUT && self.is_traced() => tours.nth(1).map(|earlier| {
                &text[earlier.as_ptr().addr() + earlier.len() - text.as_ptr().addr()..]
            }),
            _ => None,
        };
        Ok(last.map(str::to_owned).unwrap_or(text))
    }

    fn is_open(&self) -> bool {
        self.problems[0].instance.route() != Route::Closed
    }

    pub(super) fn output_format(&self) -> OutputFormat {
        match self.solver.kind {
            Kind::BuiltIn(_) => OutputFormat::Worker,
            Kind::JudgeCommand => OutputFormat::Judge,
            Kind::Peer(_) if self.is_open() => OutputFormat::ThroughDepot,
            _ => OutputFormat::Tour,
        }
    }
}
