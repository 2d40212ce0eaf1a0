//! What the field's well-known solvers need to be told, what they report, and where they fail.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use tourgate_formats::internal::OutputFormat;
use tourgate_formats::write_tsplib;
use tourgate_solver::{Effort, Instance, Length, Metric, Options, Route, solve};

use super::{Executor, Functions};
use crate::error::{Result, ensure};
use crate::instance::{Problem, portable};
use crate::monitor::Monitor;
use crate::platform::{Host, Limits, TOUR};
use crate::quantity::Bytes;
use crate::run::process::{self, AnswerSource, Process, Start, write_file};
use crate::run::{Attempt, Invocation, Program, ProgramName, Settings};

const INSTANCE: &str = "instance.tsp";
const PARAMETERS: &str = "lkh.par";

/// Their kicks and trials end at n, however much time is left, unless they are told to go on.
const ENDLESS: &str = "2000000000";
/// LKH keeps a hundred times each distance, and two penalties, in 32 bits.
const LKH_PRECISE_DISTANCE: f64 = 5e6;
/// Up to this many cities, LKH tabulates all distances.
const LKH_MOST_TABULATED: usize = 20_000;
/// From this many cities, LKH's preparation takes over a second.
const LKH_SLOW_TO_PREPARE: usize = 2000;
/// The population, the children of each pair, and no length to stop at.
const GA_DEFAULTS: [&str; 3] = ["100", "30", "-1"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::run) enum Peer {
    Linkern,
    Lkh,
    Concorde,
    /// GA-EAX in the version that restarts, and takes a time and a seed.
    GaEax,
}

#[derive(Clone, Debug)]
pub(in crate::run) struct PeerSolver {
    peer: Peer,
    pub(super) program: Program,
}

impl PeerSolver {
    /// Sets up a peer. `word` names its program, and `given` are the user's options, whose paths
    /// start at `folder`.
    pub(in crate::run) fn new(
        peer: Peer,
        word: String,
        given: Vec<String>,
        settings: Settings,
        folder: Option<&Path>,
    ) -> Result<Self, &'static str> {
        let as_built = word.eq_ignore_ascii_case(peer.name()).then(|| peer.program());
        let name = ProgramName::Peer { word, as_built };
        Ok(Self {
            peer,
            program: Program::new(name, peer.options(given, settings, folder)?, folder),
        })
    }
}

impl Executor for PeerSolver {
    fn run(
        &self,
        invocation: Invocation<'_>,
        _: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Attempt> {
        process::run(self, invocation, monitor)
    }

    fn as_process(&self, _: &Host) -> Option<&dyn Process> {
        Some(self)
    }

    fn takes_fixed_edges(&self) -> bool {
        self.peer == Peer::Lkh
    }

    fn flag(&self) -> &'static str {
        "--solver"
    }

    fn check_applies(&self, problem: &Problem) -> Result<()> {
        self.peer.check_applies(problem)
    }

    fn idle_settings(&self, settings: Settings) -> Option<Settings> {
        // GA-EAX runs for a second at least.
        (self.peer != Peer::GaEax).then_some(Settings {
            effort: None,
            time_limit: None,
            ..settings
        })
    }

    fn family(&self, _: Settings) -> Option<String> {
        Some(self.peer.name().to_owned())
    }

    fn caveats(&self, instance: &Instance, settings: Settings, limits: Limits) -> Vec<String> {
        let caveats = self.peer.caveats(instance, settings, limits).into_iter();
        caveats.map(|caveat| format!("{} {caveat}", self.peer.name())).collect()
    }

    fn prints_tours(&self) -> bool {
        false
    }

    fn logged_length(&self, line: &str, instance: &Instance) -> Option<Length> {
        let is_handed_as_it_is =
            instance.is_rounded() && instance.is_complete() && instance.route() == Route::Closed;
        // LKH leaves the fixed edges out of a length.
        let fixed =
            instance.fixed_edges().iter().map(|&[a, b]| instance.distance(a as usize, b as usize));
        self.peer.claim(line).filter(|_| is_handed_as_it_is).map(|length| length + fixed.sum())
    }
}

impl Process for PeerSolver {
    fn write_inputs(&self, invocation: Invocation<'_>, folder: &Path) -> Result<()> {
        let instance = &invocation.problems[0].instance;
        let handed = if invocation.is_open() {
            Cow::Owned(portable::with_depot(instance))
        } else {
            portable::for_tsplib(instance)
        };
        if self.peer == Peer::Lkh {
            let given = invocation.arguments(&self.program.arguments, Path::new(""));
            write_file(folder, PARAMETERS, |file| {
                write_lkh_parameters(
                    file,
                    &handed,
                    invocation.seed,
                    invocation.solver.settings,
                    &given,
                )
            })?;
        }
        write_file(folder, INSTANCE, |file| write_tsplib(file, "instance", &handed))
    }

    fn start(&self, invocation: Invocation<'_>, folder: &Path) -> Start {
        let given = invocation.arguments(&self.program.arguments, folder);
        let arguments = self.peer.arguments(invocation.seed, invocation.solver.settings, &given);
        Start {
            words: self.program.words(arguments),
            // LKH gives `$` in a path a meaning, and all peers leave files about.
            working_folder: Some(folder.to_owned()),
            answer: match self.peer {
                Peer::GaEax => AnswerSource::LastPrintedTour,
                Peer::Linkern | Peer::Lkh | Peer::Concorde => AnswerSource::TourFile,
            },
            format: if invocation.is_open() {
                OutputFormat::ThroughDepot
            } else {
                OutputFormat::Tour
            },
            cut_off: None,
        }
    }
}

impl Peer {
    /// A peer is known by how its program's name begins.
    pub(in crate::run) fn called(program: &str) -> Option<Self> {
        let name = Path::new(program).file_name()?.to_string_lossy().to_lowercase();
        let all = [Self::Linkern, Self::Lkh, Self::Concorde, Self::GaEax];
        all.into_iter().find(|peer| name.starts_with(&peer.name().to_lowercase()))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Linkern => "linkern",
            Self::Lkh => "LKH",
            Self::Concorde => "Concorde",
            Self::GaEax => "GA-EAX",
        }
    }

    /// What its own build calls its program.
    fn program(self) -> &'static str {
        match self {
            Self::Linkern => "linkern",
            Self::Lkh => "LKH",
            Self::Concorde => "concorde",
            Self::GaEax => "GA-EAX-restart",
        }
    }

    /// Checks the user's options. LKH runs among its files, so paths in them are made absolute.
    fn options(
        self,
        given: Vec<String>,
        settings: Settings,
        folder: Option<&Path>,
    ) -> Result<Vec<String>, &'static str> {
        let anchored = |option: String| {
            let (key, value) =
                option.split_once('=').ok_or("LKH's options are words like MAX_TRIALS=1")?;
            let path = std::path::absolute(folder.unwrap_or(Path::new("")).join(value.trim())).ok();
            let path = if key.trim().to_uppercase().ends_with("_FILE") { path } else { None };
            Ok(path.map_or_else(|| option.clone(), |path| format!("{key}={}", path.display())))
        };
        match self {
            Self::Lkh => given.into_iter().map(anchored).collect(),
            Self::GaEax
                if given.len() > 3 || given.iter().any(|word| word.parse::<i32>().is_err()) =>
            {
                Err("GA-EAX's options are its population, its children and a length to stop at")
            }
            Self::GaEax if settings.time_limit.is_none() => {
                Err("GA-EAX starts anew until its time is up; give --time-limit")
            }
            _ => Ok(given),
        }
    }

    fn arguments(self, seed: u64, settings: Settings, given: &[String]) -> Vec<String> {
        let seed = positive(seed).to_string();
        let limit = settings.time_limit.map(|limit| limit.0);
        let given: Vec<_> = given.iter().map(String::as_str).collect();
        let own =
            |parts: &[&[&str]]| parts.concat().into_iter().map(str::to_owned).collect::<Vec<_>>();
        let common = ["-s", &seed, "-o", TOUR];
        match (self, limit) {
            // It takes a limit of 0 for none.
            (Self::Linkern, Some(limit)) => own(&[
                &common,
                &["-t", &limit.max(1e-3).to_string(), "-R", ENDLESS],
                &given,
                &[INSTANCE],
            ]),
            (Self::Linkern | Self::Concorde, _) => own(&[&common, &given, &[INSTANCE]]),
            (Self::Lkh, _) => own(&[&[PARAMETERS]]),
            (Self::GaEax, _) => {
                let seconds = limit.unwrap_or_default().ceil().max(1.0).to_string();
                own(&[&[INSTANCE], &given, &GA_DEFAULTS[given.len()..], &[&seconds, &seed]])
            }
        }
    }

    /// The length that a line of its log says it has reached.
    fn claim(self, line: &str) -> Option<Length> {
        let labels: &[&str] = match self {
            Self::Linkern => &["Steps   Best:", "Starting Cycle:", "LK Cycle:"],
            Self::Lkh if line.starts_with("* ") => &["Cost ="],
            _ => &[],
        };
        let rest = labels.iter().find_map(|label| line.split_once(label))?.1;
        rest.trim_start().split([',', ' ', '\r', '\n']).next()?.parse().ok().map(Length::new)
    }

    fn check_applies(self, problem: &Problem) -> Result<()> {
        let tourgate_formats::DataSet { name, instance, .. } = &**problem;
        let peer = self.name();
        ensure!(
            self == Self::Lkh || instance.is_symmetric(),
            Usage,
            "{peer} does not apply to {name}: its distances are one-way"
        );
        ensure!(
            instance.route() == Route::Closed || instance.cities() <= portable::MAX_TABULATED,
            Usage,
            "{peer} takes an open route only as a matrix, and {name} has more than {} cities",
            portable::MAX_TABULATED
        );
        Ok(())
    }

    /// What will go wrong on this instance that no adapter can mend.
    fn caveats(self, instance: &Instance, settings: Settings, limits: Limits) -> Vec<String> {
        let cities = instance.cities();
        let metric = instance.metric();
        let fewest = match self {
            Self::Linkern => 4,
            Self::Lkh => 3,
            Self::Concorde => 10,
            Self::GaEax => 6,
        };
        let reads_it = match self {
            Self::Lkh => true,
            Self::Linkern | Self::Concorde => !matches!(metric, Metric::Man3d | Metric::Max3d),
            Self::GaEax => {
                let is_plain = matches!(
                    metric,
                    Metric::Euc2d | Metric::Ceil2d | Metric::Att | Metric::Euclidean
                );
                is_plain && instance.plane().is_some() && instance.route() == Route::Closed
            }
        };
        let bytes_a_pair = match self {
            Self::Lkh if cities <= LKH_MOST_TABULATED => 2,
            Self::GaEax => 8,
            _ => 0,
        };
        let table = Bytes(bytes_a_pair * (cities as u64).pow(2));
        let timing = match self {
            Self::Lkh if cities >= LKH_SLOW_TO_PREPARE => {
                Some("ignores --time-limit while it prepares")
            }
            Self::Concorde => Some("has no time limit, and runs until it has a proof"),
            Self::GaEax => {
                Some("counts whole seconds, and looks at the clock every 50 generations")
            }
            _ => None,
        };
        let caveats = [
            (cities < fewest).then(|| format!("can fail on fewer than {fewest} cities")),
            (matches!(self, Self::Linkern | Self::Concorde) && passes_32_bits(instance))
                .then(|| "keeps lengths in 32 bits, which this instance's tours pass; it may hang or answer badly".to_owned()),
            (!reads_it).then(|| "does not read this metric or route".to_owned()),
            limits
                .memory
                .filter(|limit| table > *limit)
                .map(|limit| format!("needs more than {limit} for its table of distances")),
            settings.time_limit.and(timing).map(str::to_owned),
        ];
        caveats.into_iter().flatten().collect()
    }
}

/// A later line overrides an earlier one, so the user's options come last.
fn write_lkh_parameters(
    file: &mut dyn Write,
    handed: &Instance,
    seed: u64,
    settings: Settings,
    given: &[String],
) -> io::Result<()> {
    let seed = positive(seed);
    writeln!(file, "PROBLEM_FILE = {INSTANCE}\nTOUR_FILE = {TOUR}\nSEED = {seed}\nRUNS = 1")?;
    if let Some(limit) = settings.time_limit {
        writeln!(file, "TIME_LIMIT = {}\nMAX_TRIALS = {ENDLESS}", limit.0)?;
    }
    if longest_distance(handed) > LKH_PRECISE_DISTANCE {
        writeln!(file, "PRECISION = 1")?;
    }
    given.iter().try_for_each(|option| writeln!(file, "{}", option.replacen('=', " = ", 1)))
}

/// Whether lengths pass 32 bits, judged by a first tour of the file that a peer is handed.
fn passes_32_bits(instance: &Instance) -> bool {
    let handed = portable::for_tsplib(instance);
    let limit = f64::from(i32::MAX);
    let mut options = Options::default();
    options.effort = Effort::new(0.0);
    longest_distance(&handed) * handed.cities() as f64 > limit
        && solve(&handed, &options).is_ok_and(|tour| handed.length(&tour).units() as f64 > limit)
}

/// A seed that the peers take. They keep it in 31 bits, and LKH takes 0 for the clock.
fn positive(seed: u64) -> u64 {
    let most = i32::MAX as u64;
    Some(seed % most).filter(|&rest| rest > 0).unwrap_or(most)
}

/// The longest distance of a matrix. For points, it is a figure that no distance exceeds.
fn longest_distance(instance: &Instance) -> f64 {
    let from = |city: usize| {
        (0..instance.cities()).map(move |other| instance.distance(city, other).units())
    };
    let longest = match instance.points() {
        Some(_) => 2 * from(0).max().unwrap_or(0),
        None => (0..instance.cities()).flat_map(from).max().unwrap_or(0),
    };
    longest as f64
}
