//! A built-in algorithm. The program runs it in a copy of itself, so that it is measured as any
//! other solver is. A library has no program of its own, and runs it as a function.

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use tourgate_formats::internal::OutputFormat;
use tourgate_formats::write_tsplib;
use tourgate_solver::{Algorithm, Effort, Metric, Point, Route, Tour, solve};

use super::{Executor, Functions, function, singly};
use crate::error::{Result, error};
use crate::instance::{Problem, portable};
use crate::monitor::Monitor;
use crate::platform::{Host, STDIN};
use crate::run::process::{self, AnswerSource, Process, Start, write_file};
use crate::run::{Attempt, Invocation, Reply, Settings};
use crate::suite::Group;
use crate::words::counted;

#[derive(Clone, Copy, Debug)]
pub(in crate::run) struct BuiltIn(pub(in crate::run) Algorithm);

impl Executor for BuiltIn {
    fn run(
        &self,
        invocation: Invocation<'_>,
        _: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Attempt> {
        if let Some(process) = self.as_process(invocation.host) {
            return process::run(process, invocation, monitor);
        }
        let settings = invocation.solver.settings;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(settings.threads.map_or(0, usize::from));
        let pool = pool.build().map_err(|cause| error!(Io, "cannot start threads: {cause}"))?;
        Ok(function::call(invocation, &mut |call| {
            let mut options = settings.options(self.0, call.seed, Instant::now());
            options.control.interrupt = Some(&monitor.cancel);
            let instance = &call.problems[0].instance;
            let tour = pool.install(|| solve(instance, &options));
            Reply::from_order(tour.iter().flat_map(Tour::order).map(|&city| city as usize))
        }))
    }

    fn takes_fixed_edges(&self) -> bool {
        self.0 != Algorithm::Reference
    }

    fn flag(&self) -> &'static str {
        "--solver"
    }

    fn as_process(&self, host: &Host) -> Option<&dyn Process> {
        if host.helper().is_some() { Some(self) } else { None }
    }

    fn check_applies(&self, problem: &Problem) -> Result<()> {
        if self.0 == Algorithm::Reference {
            problem.require_closed_plane("the reference method")?;
        }
        Ok(())
    }

    /// The sets of one file go to one process, if the judge format can hold them.
    fn batches(&self, group: &Group, host: &Host) -> Vec<Range<usize>> {
        let split = |source: Range<usize>| {
            let is_one_batch = source.len() > 1
                && host.helper().is_some()
                && group.problems[source.clone()].iter().all(fits_judge_format);
            if is_one_batch { vec![source] } else { singly(source) }
        };
        group.sources.iter().cloned().flat_map(split).collect()
    }

    fn idle_settings(&self, settings: Settings) -> Option<Settings> {
        Some(Settings { effort: Effort::new(0.0), time_limit: None, ..settings })
    }

    fn family(&self, settings: Settings) -> Option<String> {
        Some(match settings.threads {
            Some(threads) => format!("{} on {}", self.0, counted(threads.get(), "thread")),
            None => self.0.to_string(),
        })
    }
}

impl Process for BuiltIn {
    fn write_inputs(&self, invocation: Invocation<'_>, folder: &Path) -> Result<()> {
        write_file(folder, STDIN, |file| match invocation.problems {
            [problem] => write_tsplib(file, "instance", &problem.instance),
            problems => {
                writeln!(file, "{}", problems.len())?;
                problems
                    .iter()
                    .try_for_each(|problem| portable::write_points(file, &problem.instance))
            }
        })
    }

    fn start(&self, invocation: Invocation<'_>, _: &Path) -> Start {
        let algorithm = self.0.to_string();
        let seed = invocation.seed.to_string();
        let metric = invocation.problems[0].instance.metric().name();
        let mut words = invocation.host.helper_words();
        let own = ["worker", "--algorithm", &algorithm, "--seed", &seed, "--metric", metric];
        words.extend(own.map(OsString::from));
        words.extend(invocation.solver.settings.flags().flatten().map(OsString::from));
        Start {
            words,
            working_folder: None,
            answer: AnswerSource::Printed,
            format: OutputFormat::Worker,
            cut_off: None,
        }
    }
}

fn fits_judge_format(problem: &Problem) -> bool {
    let instance = &problem.instance;
    let is_in_range =
        |points: &[Point]| points.iter().all(|point| point.check(Metric::Euc2d).is_ok());
    matches!(instance.metric(), Metric::Euc2d | Metric::Euclidean)
        && instance.route() == Route::Closed
        && instance.fixed_edges().is_empty()
        && instance.plane().is_some_and(is_in_range)
}
