//! The options of each command that runs solvers or joins their results.

use super::declaration::{Arity, Declaration, Options, under, within};
use crate::gate::recorded::MergeOptions;
use crate::gate::{Base, ConclusionOptions, GateOptions};
use crate::history::HistoryOptions;
use crate::init::InitOptions;
use crate::quantity::Seconds;
use crate::race::RaceOptions;
use crate::setup::RunOptions;
use crate::stress::StressOptions;
use crate::suite::Only;

impl Options for GateOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = vec![
Declaration::value("threshold", "PERCENT", "The mean deviation that a group may have [default: its own]", |options: &mut Self, value| options.threshold = Some(value)),
Declaration::switch("tighten", "If the gate passes, lower the suite's thresholds to a little above what was reached", |options: &mut Self| options.tighten = true).not_repeated(),
];
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_one_solver()));
        all.extend(within(
            |options: &mut Self| &mut options.run,
            under("Solver", [RunOptions::declare_tours()]),
        ));
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_running()));
        let of_trials = [
            Declaration::value(
                "against",
                "REV|SOLVER",
                "Compare with this git revision or other solver on fresh trials, and fail on a regression",
                |options: &mut Self, value| options.against = Some(Base::Named(value)),
            ),
            Declaration::value(
                "budget",
                "SECONDS",
                "With --against: end after this long [default: the suite's, or 600]",
                |options: &mut Self, value| options.budget = Some(value),
            ),
            Declaration::value(
                "draws",
                "NUMBER",
                "With --against: repeat the instances that an earlier gate drew, by the number in its report",
                |options: &mut Self, value| options.draws = Some(value),
            ),
            Declaration::switch(
                "fresh",
                "With --against: try neighbours of your own instances, as `fresh = true` in a suite does",
                |options: &mut Self| options.fresh = true,
            ),
        ];
        all.extend(under("Regressions", of_trials.map(Declaration::not_repeated)));
        all.extend(within(
            |options: &mut Self| &mut options.conclusion,
            ConclusionOptions::declare_with_baseline(),
        ));
        all
    }
}

impl Options for HistoryOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = vec![
            Declaration::value(
                "budget",
                "SECONDS",
                "Begin no further comparison after this long [default: 600]",
                |options: &mut Self, value| options.budget = Some(value),
            ),
            Declaration::path(
                "record",
                "DIR",
                "Keep the comparisons here, and use those that are there",
                |options: &mut Self, value| options.run.record = Some(value),
            ),
            Declaration::path(
                "page",
                "PATH",
                "Also write the steps and their charts as HTML",
                |options: &mut Self, value| options.page = Some(value),
            ),
            Declaration::value(
                "shard",
                "I/N",
                "Look only at this part of the range; a call without it then joins the parts in --record",
                |options: &mut Self, value| options.run.shard = Some(value),
            ),
            Declaration::value(
                "draws",
                "NUMBER",
                "Draw other instances than the usual ones",
                |options: &mut Self, value| options.draws = Some(value),
            ),
        ];
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_one_solver()));
        let mut running = RunOptions::declare_running();
        running.retain(|option| {
            ["only", "timeout", "memory-limit", "jobs", "seed"].contains(&option.name)
        });
        all.extend(within(|options: &mut Self| &mut options.run, running));
        all.extend(under("Steps", [
            Declaration::value("tolerance", "POINTS", "The change in a group's deviation that is still no step [default: the group's own, or 0.1]", |options: &mut Self, value| options.margins.tolerance = Some(value)),
            Declaration::value("time-margin", "PERCENT", "The change in time that is still no step [default: 25]; if it is given, a slower last commit fails", |options: &mut Self, value| options.margins.time_margin = Some(value)),
            Declaration::value("time-floor", "SECONDS", "A change in a group's time that is never a step [default: 0.02]", |options: &mut Self, value| options.margins.time_floor = Some(value)),
            Declaration::value("memory-margin", "PERCENT", "The same for peak memory [default: 25]", |options: &mut Self, value| options.margins.memory_margin = Some(value)),
            Declaration::value("memory-floor", "MB", "A change in memory that is never a step [default: 8]", |options: &mut Self, value| options.margins.memory_floor = Some(value)),
        ]));
        all
    }
}

impl Options for RaceOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = within(|options: &mut Self| &mut options.run, RunOptions::declare_entrants());
        all.extend(under(
            "Solver",
            [Declaration::value(
                "relative-to",
                "NAME",
                "The entrant that ratios refer to [default: the first]",
                |options: &mut Self, value| options.relative_to = Some(value),
            ),
            Declaration::value(
                "vary",
                "NAME=A,B,C",
                "Enter each solver that has {NAME} once for each value; repeat it for all combinations",
                |options: &mut Self, value| options.parameters.push(value),
            )
            .with_arity(Arity::Many),
            Declaration::value(
                "time-per-city",
                "SECONDS",
                "Add this much to the time limit for each city of an instance",
                |options: &mut Self, value| options.run.time_per_city = Some(value),
            )],
        ));
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_running()));
        all.extend(under(
            "Output",
            [
                Declaration::value(
                    "target",
                    "PERCENT",
                    "Take the time until this deviation is reached [default: 1]",
                    |options: &mut Self, value| options.target = Some(value),
                ),
                Declaration::path(
                    "plot",
                    "PATH",
                    "Draw deviation against time, size and parameters, as SVG or PNG",
                    |options: &mut Self, value| options.plot = Some(value),
                ),
                Declaration::switch(
                    "instances",
                    "Give a row to each instance, with each entrant's mean length, gap and time",
                    |options: &mut Self| options.lists_instances = true,
                ),
                Declaration::path(
                    "keep-tours",
                    "DIR",
                    "Save every tour here, in a folder for each entrant that --tours can read",
                    |options: &mut Self, value| options.run.keep_tours = Some(value),
                ),
            ],
        ));
        all.extend(within(|options: &mut Self| &mut options.at, declare_at()));
        all
    }
}

fn declare_at() -> Vec<Declaration<Vec<Seconds>>> {
    let at = Declaration::value(
        "at",
        "SECONDS",
        "Also give each entrant's deviation at these times, such as 0.1,1",
        |times: &mut Vec<Seconds>, value| times.push(value),
    );
    under("Output", [at.with_arity(Arity::List)])
}

impl Options for StressOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = vec![
            Declaration::value(
                "budget",
                "SECONDS",
                "Search for this long [default: 30]",
                |options: &mut Self, value| options.budget = Some(value),
            ),
            Declaration::path(
                "keep",
                "DIR",
                "Save the shrunk inputs here [default: stress]",
                |options: &mut Self, value| options.run.keep = Some(value),
            ),
            Declaration::value(
                "threshold",
                "PERCENT",
                "A tour that deviates by more is a fault too; 0 holds an exact solver to the optimum",
                |options: &mut Self, value| options.threshold = Some(value),
            ),
            Declaration::choice(
                "lower",
                "LOWER",
                "What --threshold measures against [default: optimum]",
                |options: &mut Self, value| options.run.lower = Some(value),
            ),
            Declaration::value(
                "seed",
                "N",
                "The seed of the inputs, and the one that the solver gets [default: 1]",
                |options: &mut Self, value| options.run.first_seed = value,
            ),
        ];
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_one_solver()));
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_limits()));
        all
    }
}

impl Options for InitOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = vec![
            Declaration::value(
                "budget",
                "SECONDS",
                "Choose sizes and a tolerance with which `gate --against` takes at most about this long [default: 60]",
                |options: &mut Self, value| options.budget = Some(value),
            ),
            Declaration::value(
                "workflow",
                "OWNER/tourgate@REF",
                "Write a GitHub workflow that gates pull requests, with the action in tourgate's repository",
                |options: &mut Self, value| options.workflow = Some(value),
            ),
            Declaration::switch(
                "nightly",
                "With --workflow: also write a nightly job that keeps the history and publishes its page",
                |options: &mut Self| options.nightly = true,
            ),
        ];
        all.extend(under(
            "A problem of your own",
            [
                Declaration::value(
                    "check",
                    "PROGRAM ARGS",
                    "The checker: it gets {instance} and {answer}, and prints the score last",
                    |options: &mut Self, value| options.check = Some(value),
                ),
                Declaration::choice(
                    "better",
                    "WAY",
                    "Which scores are better",
                    |options: &mut Self, value| options.better = Some(value),
                ),
                Declaration::value(
                    "generator",
                    "PROGRAM ARGS",
                    "It prints the instance for {seed}",
                    |options: &mut Self, value| options.generator = Some(value),
                ),
            ],
        ));
        all.extend(within(
            |options: &mut Self| &mut options.run,
            RunOptions::declare_own_solvers(),
        ));
        all.extend(under("Solver", [Declaration::value("time-limit", "SECONDS", "The time that the solver is told it has for each instance [default: 0.1, if it takes {time_limit}]", |options: &mut Self, value| options.run.settings.time_limit = Some(value)),
]));
        all.extend(within(|options: &mut Self| &mut options.run, RunOptions::declare_limits()));
        all
    }
}

impl Options for MergeOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = within(|options: &mut Self| &mut options.only, Only::declarations());
        all.extend([
            Declaration::path(
                "record",
                "PATH",
                "Save the joined results as CSV: a new file, or a folder to name one in",
                |options: &mut Self, value| options.record = Some(value),
            ),
            Declaration::path(
                "plot",
                "PATH",
                "Draw a study, as SVG or PNG",
                |options: &mut Self, value| options.plot = Some(value),
            ),
        ]);
        all.extend(within(|options: &mut Self| &mut options.at, declare_at()));
        all.extend(within(
            |options: &mut Self| &mut options.conclusion,
            ConclusionOptions::declare_with_baseline(),
        ));
        all
    }
}
