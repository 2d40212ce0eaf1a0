//! Flags that several commands have in common, and the plain options that they become.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;

use tourgate_formats::{DecimalMark, HashLine, InputFormat};
use tourgate_solver::{Algorithm, Effort, Metric};

use super::progress;
use crate::engine::{Context, Run};
use crate::error::{Result, error};
use crate::instance::ReadOptions;
use crate::platform::Host;
use crate::quantity::{Bytes, Seconds};
use crate::run::{Choice, Settings, Shard};
use crate::suite::{LowerChoice, Only, PublicData, Suite};
use crate::tours::{Plot, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub(super) struct SettingsFlags {
    /// Counted work, as a multiple of the default; 0 gives the first tour [default: 1]
    #[arg(long, value_name = "X")]
    effort: Option<Effort>,
    /// Use this much time for each instance, or less if --effort is spent first
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<Seconds>,
    /// Plan a long search for this much memory; more can give a shorter tour [default: 220, and more above 200,000 cities]
    #[arg(long, value_name = "MB")]
    memory: Option<Bytes>,
    /// The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl SettingsFlags {
    /// It also sizes the pool of threads, so call it before any parallel work.
    pub(super) fn apply(&self) -> Result<Settings> {
        let Self { effort, time_limit, memory, threads } = *self;
        use_threads(threads).map(|()| Settings { effort, time_limit, memory, threads })
    }
}

pub(super) fn use_threads(threads: Option<NonZeroUsize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.use_current_thread()
        .build_global()
        .map_err(|cause| error!(Io, "cannot start threads: {cause}"))
}

#[derive(clap::Args)]
pub(super) struct OnlyFlag {
    /// Take only this group of the suite (a `[[file]]`), or the instance that a report names; may be repeated
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    only: Vec<String>,
}

impl OnlyFlag {
    pub(super) fn get(&self) -> Only {
        Only(self.only.clone())
    }
}

/// The one solver of `gate` and `stress`.
#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub(super) struct SolverFlags {
    #[command(flatten)]
    pub(super) own: OwnSolverFlags,
    /// linkern, lkh, concorde or ga-eax, by name or path and with any options; or a solver named in the suite
    #[arg(long, group = "subject", value_name = "NAME OPTIONS", conflicts_with = "answer")]
    solver: Option<String>,
    /// tuned or reference [default: the suite's solver, or tuned]
    #[arg(long, group = "subject", conflicts_with = "answer")]
    algorithm: Option<Algorithm>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub(super) struct OwnSolverFlags {
    /// Your own program. {instance}, {plain}, {numbered}, {csv}, {matrix} or {edges} becomes its input file; with none, it gets the judge format on standard input. Also {tour}, {seed} and {time_limit}
    #[arg(long, group = "subject", value_name = "PROGRAM ARGS")]
    command: Option<String>,
    /// The file that the command writes its answer to by its own choice, such as out.txt or {instance}.tour
    #[arg(long, value_name = "PATH", requires = "command")]
    answer: Option<String>,
    /// Your own Python function of points, a matrix or an instance
    #[arg(long, group = "subject", value_name = "MODULE:NAME", conflicts_with = "answer")]
    function: Option<String>,
    /// A shell line that builds the solver first [default: the suite's]
    #[arg(long, value_name = "COMMAND")]
    pub(super) build: Option<String>,
}

impl OwnSolverFlags {
    pub(super) fn choice(&self) -> Option<Choice> {
        let command =
            self.command.clone().map(|line| Choice::Command { line, answer: self.answer.clone() });
        command.or(self.function.clone().map(Choice::Python))
    }
}

impl SolverFlags {
    pub(super) fn set(&self, run: &mut Run) {
        let named =
            self.solver.clone().map(Choice::Named).or(self.algorithm.map(Choice::Algorithm));
        run.solvers = self.own.choice().or(named).into_iter().collect::<Vec<_>>();
        run.build = self.own.build.clone();
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub(super) struct LimitFlags {
    /// Stop a process after this wall-clock time [default: the suite's, or 600 more than --time-limit]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<Seconds>,
    /// Stop a process, with its children, above this memory; 0 for none [default: the suite's; in init and stress, 2048]
    #[arg(long, value_name = "MB")]
    memory_limit: Option<Bytes>,
}

impl LimitFlags {
    pub(super) fn set(&self, run: &mut Run) {
        run.timeout = self.timeout;
        run.memory_limit = self.memory_limit;
    }
}

/// What `gate` and `race` share.
#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub(super) struct RunFlags {
    #[command(flatten)]
    only: OnlyFlag,
    /// The first seed
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Run each instance with N seeds [default: 1]; with --against, run at most N trials for each
    #[arg(long, value_name = "N")]
    seeds: Option<NonZeroU16>,
    /// What to measure against [default: the file's own choice, or published]
    #[arg(long)]
    lower: Option<LowerChoice>,
    #[command(flatten)]
    limits: LimitFlags,
    /// Run N processes at once; more than 1 disturbs their times
    #[arg(long, default_value = "1", value_name = "N")]
    jobs: NonZeroUsize,
    /// Save the files of each failure here, and the worst instance of a regression
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Save the results as CSV: a new file, or a folder to name one in
    #[arg(long, value_name = "PATH")]
    record: Option<PathBuf>,
    /// With --record: run only what has no result yet
    #[arg(long)]
    resume: bool,
    /// Run only this part; `tourgate merge` joins the parts' records
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

impl RunFlags {
    pub(super) fn get(&self, suite: Suite, settings: Settings, context: Context) -> Run {
        let Self { seed: first_seed, seeds, lower, jobs, resume, shard, .. } = *self;
        let only = self.only.get();
        let keep = self.keep.clone();
        let record = self.record.clone();
        let mut run = Run {
            only,
            settings,
            first_seed,
            seeds,
            lower,
            jobs,
            keep,
            shard,
            record,
            resume,
            ..Run::new(suite, context)
        };
        self.limits.set(&mut run);
        run
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading instances")]
pub(super) struct ReadFlags {
    /// [default: by content]
    #[arg(long, value_name = "FORMAT", value_parser = by_name::<InputFormat>)]
    input_format: Option<InputFormat>,
    /// Measure in this metric: euclidean, great-circle, or a TSPLIB name such as EUC_2D
    #[arg(long)]
    metric: Option<Metric>,
    /// The x column of a point file, by name or by number from 1
    #[arg(long, value_name = "COLUMN", requires = "y", conflicts_with = "lat")]
    x: Option<String>,
    /// The y column
    #[arg(long, value_name = "COLUMN", requires = "x")]
    y: Option<String>,
    /// The z column
    #[arg(long, value_name = "COLUMN", requires = "x")]
    z: Option<String>,
    /// The latitude column, in degrees
    #[arg(long, value_name = "COLUMN", requires = "lon")]
    lat: Option<String>,
    /// The longitude column, in degrees
    #[arg(long, value_name = "COLUMN", requires = "lat")]
    lon: Option<String>,
    /// The column with the cost, in a list of pairs
    #[arg(long, value_name = "COLUMN")]
    cost: Option<String>,
    /// The sheet, array or JSON key to read, if there are several
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// Ignore this many lines at the top of a table
    #[arg(long, value_name = "LINES")]
    skip: Option<usize>,
    /// The decimal mark; the other mark may group thousands [default: by content]
    #[arg(long, value_name = "MARK", value_parser = by_name::<DecimalMark>)]
    decimal: Option<DecimalMark>,
    /// What a line that starts with # is [default: a comment, unless it looks like a row]
    #[arg(long, value_name = "MEANING", value_parser = by_name::<HashLine>)]
    hash: Option<HashLine>,
    /// Measure against your own optima: a number, or a file of lengths or reference tours
    #[arg(long, value_name = "LENGTH|PATH")]
    optima: Option<String>,
    /// The route does not return
    #[arg(long, help_heading = "Route")]
    open: bool,
    /// Begin at this city, by its id or name
    #[arg(long, value_name = "ID", help_heading = "Route")]
    start: Option<String>,
    /// End at this city; it implies --open
    #[arg(long, value_name = "ID", help_heading = "Route")]
    end: Option<String>,
}

impl ReadFlags {
    pub(super) fn get(&self) -> ReadOptions {
        let flags = self.clone();
        let mut read = ReadOptions::default();
        read.input_format = flags.input_format;
        read.metric = flags.metric;
        read.x = flags.x;
        read.y = flags.y;
        read.z = flags.z;
        read.lat = flags.lat;
        read.lon = flags.lon;
        read.cost = flags.cost;
        read.part = flags.part;
        read.skip = flags.skip;
        read.decimal = flags.decimal;
        read.hash = flags.hash;
        read.optima = flags.optima;
        read.open = flags.open;
        read.start = flags.start;
        read.end = flags.end;
        read
    }
}

fn by_name<T: serde::de::DeserializeOwned>(name: &str) -> serde_json::Result<T> {
    serde_json::from_value(name.into())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Public instances")]
pub(super) struct DataFlags {
    /// Look for public instances in this folder and its subfolders first
    #[arg(long, env = "TOURGATE_DATA", value_name = "DIR")]
    data: Option<PathBuf>,
    /// Keep downloads and Held–Karp bounds here [default: tourgate in the user's cache folder]
    #[arg(long, env = "TOURGATE_CACHE", value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Download nothing
    #[arg(long, env = "TOURGATE_OFFLINE", value_parser = clap::builder::FalseyValueParser::new())]
    offline: bool,
    /// Download from these addresses alone, in turn: a folder's URL, or one with {name} in it
    #[arg(long = "source", env = "TOURGATE_SOURCES", value_name = "URL", value_delimiter = ',')]
    sources: Vec<String>,
    /// Give up on an address that is silent for this long
    #[arg(long, default_value = "20", value_name = "SECONDS")]
    download_timeout: Seconds,
}

impl DataFlags {
    pub(super) fn context(&self) -> Context {
        let data = PublicData {
            data: self.data.clone(),
            cache: self.cache.clone(),
            offline: self.offline,
            sources: self.sources.clone(),
            download_timeout: self.download_timeout.duration(),
            dead_hosts: Default::default(),
        };
        Context { data, ..Self::default_context() }
    }

    pub(super) fn default_context() -> Context {
        Context {
            monitor: progress::monitor(),
            host: Host::of_this_program(),
            ..Context::default()
        }
    }
}

/// The instance of `solve`, `check` and `bound`.
#[derive(clap::Args)]
pub(super) struct SourceFlags {
    /// A file of points or distances, such as TSPLIB, CSV, JSON, GPX, xlsx or npy; - for standard input; or a public instance's name
    #[arg(help_heading = None::<&str>)]
    instance: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    data: DataFlags,
}

impl SourceFlags {
    pub(super) fn load(&self) -> Result<(Source, Context)> {
        let context = self.data.context();
        Ok((Source::load(&self.instance, self.read.get(), &context)?, context))
    }

    /// For a caller that reads standard error as the verdict.
    pub(super) fn load_quietly(&self) -> Result<(Source, Context)> {
        let context = Context { monitor: Default::default(), ..self.data.context() };
        Ok((Source::load(&self.instance, self.read.get(), &context)?, context))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct PlotFlags {
    /// Draw the tour, as SVG or PNG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    /// Also draw the reference method's rectangles
    #[arg(long, requires = "plot")]
    rectangles: bool,
}

impl PlotFlags {
    pub(super) fn get(&self) -> Plot<'_> {
        Plot { path: self.plot.as_deref(), rectangles: self.rectangles }
    }
}
