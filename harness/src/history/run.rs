//! One run of a history, from its options to its report.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::HistoryOptions;
use super::builds::Builds;
use super::edge::Edge;
use super::findings;
use super::line::Line;
use super::measure::Measurer;
use super::report::HistoryReport;
use super::search::Request;
use super::series::Series;
use crate::checkout::Checkout;
use crate::error::{ErrorKind, IoContext, Result, ensure, error};
use crate::git::{CommitId, Repository};
use crate::margins::Margins;
use crate::output::{self, Finished, Guard};
use crate::problem::{self, Proving};
use crate::quantity::{Pair, Percent, Seconds};
use crate::record::folder::spare_stored;
use crate::setup::{Context, Setup};
use crate::suite::Suite;

const DEFAULT_BUDGET: Seconds = Seconds(600.0);
/// One comparison may take this share of the budget, so that a bisection of a long range fits.
const SHARE_FOR_EACH: f64 = 1.0 / 16.0;
/// Looking into level stretches ends at this share of the budget, unless all can be seen. The rest is
/// kept for the steps and drifts that it finds.
const SHARE_FOR_UNSEEN: f64 = 0.5;
/// A smaller change in time or memory is no step, unless the user says otherwise.
const DEFAULT_MARGIN: Percent = Percent(25.0);
const DEFAULT_TIME_FLOOR: Seconds = Seconds(0.02);

/// `outputs` are the files that the front will write.
pub(crate) fn run(
    suite: Suite,
    options: HistoryOptions,
    context: Context,
    outputs: Guard,
) -> Result<Finished<HistoryReport>> {
    let start = Instant::now();
    let setup = &Setup::for_gating(suite, options.run.clone(), context)?;
    let monitor = &setup.context.monitor;
    let records = setup.options.record.as_deref();
    ensure!(
        records.is_none_or(|folder| !folder.is_file()),
        Usage,
        "a history's --record takes a folder"
    );
    ensure!(records.is_some() || setup.options.shard.is_none(), Usage, "--shard needs --record");
    spare_stored(outputs.writes("--page", &options.page))
        .reads("the suite", &setup.suite.path)
        .reads("an instance", setup.suite.instance_paths())
        .check()?;
    let repository = Repository::here()?.ok_or(error!(Usage, "a history needs a git checkout"))?;
    if repository.is_shallow() {
        monitor
            .warn("this clone is shallow; `git fetch --unshallow` brings the rest of the history");
    }
    let mut line =
        Line::of_range(&repository, options.range.as_deref().unwrap_or("HEAD"), records)?;
    if let Some(shard) = setup.options.shard {
        line = line.part(shard);
    }
    let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
    let mut measurer = measurer(setup, &options, repository, budget)?;
    let terms = measurer.terms();
    let folder =
        records.map(|folder| folder.join(format!("history-{:08x}", terms.to_seed() >> 32)));
    let mut edges = Vec::new();
    if let Some(folder) = &folder {
        edges = measurer.stored(folder, &line.versions[line.versions.len() - 1].commit.id)?;
        std::fs::create_dir_all(folder).or_cannot(format_args!("make {}", folder.display()))?;
    }

    let stored = edges.len();
    let mut lines = vec![line];
    let mut merges = Vec::new();
    let mut ended = Ok(());
    let task = monitor.task("searching");
    loop {
        add_merged_branches(
            &mut lines,
            &mut merges,
            &edges,
            &measurer.builds.checkout.repository,
            records,
        );
        let spent = start.elapsed().as_secs_f64() / budget.0;
        let each = spent / (edges.len() - stored).max(1) as f64;
        let Some((line, request)) = next(&lines, &edges, &measurer.builds, spent, each) else {
            break;
        };
        let commits = Pair { base: request.span.0, change: request.span.1 }
            .map(|place| &line.versions[place].commit.id);
        task.advance(spent, format!("{} against {}", commits.change.short(), commits.base.short()));
        match measurer.compare(commits, request.role, &terms, folder.as_deref()) {
            Ok(edge) => edges.push(edge),
            // What is known by then is still reported.
            Err(error) if error.kind() == ErrorKind::Cancelled && !edges.is_empty() => {
                ended = Err(error);
                break;
            }
            Err(error) => return Err(error),
        }
    }
    drop(task);
    let effort = findings::Effort {
        comparisons: edges.len() - stored,
        stored,
        seconds: start.elapsed().into(),
    };
    let report = findings::report(
        &lines,
        &merges,
        &edges,
        &measurer,
        options.margins.or(setup.suite.definition.margins()),
        effort,
    )?;
    let page = options.page.as_ref().map(|path| output::replace_text(path, &report.page()));
    Ok(Finished { result: report, written: page.unwrap_or(Ok(())).and(ended) })
}

fn measurer<'a>(
    setup: &'a Setup,
    options: &HistoryOptions,
    repository: Repository,
    budget: Seconds,
) -> Result<Measurer<'a>> {
    let solver = setup.gated_solver()?;
    ensure!(
        solver.program().is_some(),
        Usage,
        "a built-in solver is the same at every commit; give --command or --function, or run `tourgate init` first"
    );
    let workloads = problem::load(setup, Default::default(), Proving::Never)?;
    let given = options.margins;
    let margins = Margins {
        time_margin: given.time_margin.or(Some(DEFAULT_MARGIN)),
        time_floor: given
            .time_floor
            .or(setup.suite.definition.margins().time_floor)
            .or(Some(DEFAULT_TIME_FLOOR)),
        memory_margin: given.memory_margin.or(Some(DEFAULT_MARGIN)),
        min_trials: setup.suite.definition.min_trials,
        ..given
    };
    let outputs: Vec<PathBuf> = options.page.iter().cloned().collect();
    let builds = Builds::new(Checkout::open(setup, repository, solver.clone(), outputs)?);
    let time_for_each = Seconds(SHARE_FOR_EACH * budget.0);
    Ok(Measurer { setup, builds, solver, workloads, margins, time_for_each, draws: options.draws })
}

/// Adds the branch behind each merge that is a confirmed step. `merges` has the merge of each line but the first.
fn add_merged_branches(
    lines: &mut Vec<Line>,
    merges: &mut Vec<CommitId>,
    edges: &[Edge],
    repository: &Repository,
    records: Option<&Path>,
) {
    let mut place = 0;
    while let Some(line) = lines.get(place) {
        let series = Series::new(line, edges);
        let steps = series
            .neighbors()
            .filter(|&(from, to)| from + 1 == to && series.confirmation((from, to)).is_some());
        let commits: Vec<_> = steps.map(|(_, to)| line.versions[to].commit.clone()).collect();
        for merge in commits {
            if !merges.contains(&merge.id)
                && let Some(branch) = Line::of_merged_branch(repository, &merge, records)
            {
                lines.push(branch);
                merges.push(merge.id);
            }
        }
        place += 1;
    }
}

/// The next comparison, if there is one and time for it. `spent` is the share of the budget that is gone,
/// and `each` the share that a comparison has taken on average.
fn next<'l>(
    lines: &'l [Line],
    edges: &[Edge],
    builds: &Builds<'_>,
    spent: f64,
    each: f64,
) -> Option<(&'l Line, Request)> {
    if spent >= 1.0 && !edges.is_empty() {
        return None;
    }
    let for_steps = |line: &'l Line| Some((line, Series::new(line, edges).next_for_steps()?));
    lines.iter().find_map(for_steps).or_else(|| {
        let main = Series::new(&lines[0], edges);
        let unseen: usize = main.gaps().iter().map(ExactSizeIterator::len).sum();
        let may_look = spent < SHARE_FOR_UNSEEN || spent + unseen as f64 * each < 1.0;
        let request = if may_look { main.next_unseen(|commit| builds.has(commit)) } else { None };
        Some((&lines[0], request.or_else(|| main.next_for_totals())?))
    })
}
