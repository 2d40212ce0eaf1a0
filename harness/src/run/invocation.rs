//! How each kind of solver is handed its instances, and how its answers are collected.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tourgate_solver::Route;

use super::handout::Handout;
use super::solver::{Kind, Solver};
use crate::error::{IoContext, Result};
use crate::input::{self, InputError};
use crate::instance::{Problem, portable, tsplib};
use crate::output::buffered;
use crate::platform::{Host, Limits, STDIN, STDOUT, TOUR};

const INSTANCE: &str = "instance.tsp";
const PARAMETERS: &str = "lkh.par";

/// What a solver's output is to be read as.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// The judge format, from a program that was sent the same.
    Judge,
    /// The judge format, with lengths in the instance's own metric.
    Worker,
    /// One tour, in any known form.
    Tour,
    /// The same, but closed through a city that stands for an open route's ends.
    ThroughDepot,
}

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
        let (problem, instance) = (&self.problems[0], &self.problems[0].instance);
        match self.solver.kind {
            Kind::JudgeCommand => create(STDIN, &|file| portable::write_judge(file, self.problems)),
            Kind::BuiltIn(_) if self.problems.len() > 1 => create(STDIN, &|file| {
                writeln!(file, "{}", self.problems.len())?;
                self.problems.iter().try_for_each(|it| portable::write_points(file, &it.instance))
            }),
            Kind::BuiltIn(_) => {
                create(STDIN, &|file| tsplib::write_instance(file, "instance", instance))
            }
            Kind::FileCommand => {
                let files = self.solver.handouts().map(|it| (it.file_name(), it));
                let mut files = files.chain(self.solver.stdin.map(|it| (STDIN, it)));
                files.try_for_each(|(name, handout)| {
                    create(name, &|file| handout.write(file, problem))
                })
            }
            Kind::Linkern | Kind::Lkh | Kind::Function => {
                if self.solver.kind == Kind::Lkh {
                    create(PARAMETERS, &|file| self.write_lkh_parameters(file))?;
                }
                create(INSTANCE, &|file| match self.form() {
                    Form::ThroughDepot => {
                        tsplib::write_instance(file, "instance", &portable::with_depot(instance))
                    }
                    _ => Handout::Tsplib.write(file, problem),
                })
            }
        }
    }

    /// A later line overrides an earlier one, so the user's options come last.
    fn write_lkh_parameters(&self, file: &mut dyn Write) -> io::Result<()> {
        writeln!(
            file,
            "PROBLEM_FILE = {INSTANCE}\nTOUR_FILE = {TOUR}\nSEED = {}\nRUNS = 1",
            self.seed
        )?;
        if let Some(limit) = self.solver.settings.time_limit {
            writeln!(file, "TIME_LIMIT = {}", limit.0)?;
        }
        let options =
            self.solver.arguments.iter().map(|option| self.fill_in(option, Path::new("")));
        options
            .into_iter()
            .try_for_each(|option| writeln!(file, "{}", option.replacen('=', " = ", 1)))
    }

    /// The program and its arguments, with its files in `folder`.
    pub(super) fn words(&self, folder: &Path) -> Vec<OsString> {
        let Solver { kind, settings, program, arguments, .. } = self.solver;
        let own =
            |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<String>>();
        let given: Vec<String> =
            arguments.iter().map(|argument| self.fill_in(argument, folder)).collect();
        let seed = self.seed.to_string();
        let arguments = match kind {
            Kind::BuiltIn(algorithm) => [
                own(&["worker", "--algorithm", &algorithm.to_string(), "--seed", &seed]),
                own(&["--metric", self.problems[0].instance.metric().name()]),
                settings.flags().flatten().collect(),
            ]
            .concat(),
            Kind::Linkern => {
                let limit = settings
                    .time_limit
                    .map_or(Vec::new(), |limit| own(&["-t", &limit.0.to_string()]));
                [own(&["-Q", "-s", &seed, "-o", TOUR]), limit, given, own(&[INSTANCE])].concat()
            }
            Kind::Lkh => own(&[PARAMETERS]),
            Kind::JudgeCommand | Kind::FileCommand | Kind::Function => given,
        };
        let program = program.clone().or_else(|| self.host.helper()).unwrap_or_default();
        std::iter::once(program.into_os_string())
            .chain(arguments.into_iter().map(OsString::from))
            .collect()
    }

    /// The peers run among their files: LKH gives `$` in a path a meaning, and both leave files about.
    pub(super) fn working_folder(&self, folder: &Path) -> Option<PathBuf> {
        if matches!(self.solver.kind, Kind::Linkern | Kind::Lkh) {
            Some(folder.to_owned())
        } else {
            self.solver.working_folder.clone()
        }
    }

    /// Replaces placeholders. Other braces stay, as in a script given on the command line.
    fn fill_in(&self, argument: &str, folder: &Path) -> String {
        let (cities, [start, end]) =
            (self.cities(), portable::ends_from_one(&self.problems[0].instance));
        let value = |name: &str| match name {
            _ if let Some(file) =
                Handout::ALL.iter().find(|it| it.placeholder() == format!("{{{name}}}")) =>
            {
                Some(folder.join(file.file_name()).display().to_string())
            }
            "open" => Some(u8::from(self.is_open()).to_string()),
            "start" => Some(self.problems[0].home.map_or(start, |home| home + 1).to_string()),
            "end" => Some(end.to_string()),
            "tour" => Some(folder.join(TOUR).display().to_string()),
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
            Kind::Linkern | Kind::Lkh => true,
            _ => self.solver.has("{tour}"),
        };
        let path = folder.join(if writes_tour { TOUR } else { STDOUT });
        if path.is_file() {
            input::load(&path)
        } else {
            Err(InputError::whole("it wrote no tour file"))
        }
    }

    fn is_open(&self) -> bool {
        self.problems[0].instance.route() != Route::Closed
    }

    pub(super) fn form(&self) -> Form {
        match self.solver.kind {
            Kind::BuiltIn(_) => Form::Worker,
            Kind::JudgeCommand => Form::Judge,
            Kind::Linkern | Kind::Lkh if self.is_open() => Form::ThroughDepot,
            _ => Form::Tour,
        }
    }
}
