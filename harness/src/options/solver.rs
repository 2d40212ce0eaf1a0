//! Which solver runs, and how.

use tourgate_formats::internal::AnswerForm;

use super::declaration::{Arity, Declaration, Options, under, within};
use crate::run::{Choice, Settings};
use crate::setup::RunOptions;
use crate::suite::Only;

impl Options for Settings {
    fn declarations() -> Vec<Declaration<Self>> {
        under(
            "Solver",
            [
                Declaration::value(
                    "effort",
                    "X",
                    "Counted work, as a multiple of the default; 0 gives the first tour [default: 1]",
                    |options: &mut Self, value| options.effort = Some(value),
                ),
                Declaration::value(
                    "time-limit",
                    "SECONDS",
                    "Use this much time for each instance, or less if --effort is spent first",
                    |options: &mut Self, value| options.time_limit = Some(value),
                ),
                Declaration::value(
                    "memory",
                    "MB",
                    "Plan a long search for this much memory; more can give a shorter tour [default: 220, and more above 200,000 cities]",
                    |options: &mut Self, value| options.memory = Some(value),
                ),
                Declaration::value(
                    "threads",
                    "N",
                    "The result does not depend on it [default: all cores]",
                    |options: &mut Self, value| options.threads = Some(value),
                ),
            ],
        )
    }
}

impl Options for AnswerForm {
    fn declarations() -> Vec<Declaration<Self>> {
        vec![
            Declaration::value(
                "tour-form",
                "PATTERN",
                "Where the tour stands, as in 'Final tour: {order}'; also {successors} and {edges} [default: the last tour]",
                |options: &mut Self, value| options.tour = Some(value),
            ),
            Declaration::value(
                "claim-form",
                "PATTERN",
                "Which number is the claimed length, as in 'Cost: {length}'; or none [default: by its label]",
                |options: &mut Self, value| options.claim = Some(value),
            ),
        ]
    }
}

/// Each command takes its own selection of these.
impl RunOptions {
    /// The options that name the user's own solver.
    pub(super) fn declare_own_solver() -> Vec<Declaration<Self>> {
        let mut all = under(
            "Solver",
            [
                Declaration::value(
                    "command",
                    "PROGRAM ARGS",
                    "Your own program. {instance}, {plain}, {numbered}, {csv}, {matrix} or {edges} becomes its input file; with none, it gets the judge format on standard input. Also {tour}, {seed} and {time_limit}",
                    |options: &mut Self, value: String| {
                        options.solvers.push(Choice::command(value))
                    },
                ),
                Declaration::value(
                    "answer",
                    "PATH",
                    "The file that the command writes its answer to by its own choice, such as out.txt or {instance}.tour",
                    |options: &mut Self, value| options.answer.file = Some(value),
                ),
                Declaration::value(
                    "function",
                    "MODULE:NAME",
                    "Your own Python function of points, a matrix or an instance; 'MODULE:NAME --batch 512' gives it that many at once",
                    |options: &mut Self, value| options.solvers.push(Choice::Python(value)),
                ),
                Self::declare_build(),
            ],
        );
        all.extend(under(
            "Solver",
            within(|options: &mut Self| &mut options.answer.form, AnswerForm::declarations()),
        ));
        all
    }

    /// The same for a suite that may get several.
    pub(super) fn declare_own_solvers() -> Vec<Declaration<Self>> {
        let repeatable = |declaration: Declaration<Self>| match declaration.name {
            "command" | "function" => declaration.with_arity(Arity::Many),
            _ => declaration,
        };
        Self::declare_own_solver().into_iter().map(repeatable).collect()
    }

    /// The options that name one solver of any kind, and its settings.
    pub(super) fn declare_one_solver() -> Vec<Declaration<Self>> {
        let mut all = Self::declare_own_solver();
        all.extend(under("Solver", [
Declaration::value("solver", "NAME OPTIONS", "linkern, lkh, concorde or ga-eax, by name or path and with any options; or a solver named in the suite", |options: &mut Self, value| options.solvers.push(Choice::Named(value))),
Declaration::value("algorithm", "ALGORITHM", "tuned or reference [default: the suite's solver, or tuned]", |options: &mut Self, value| options.solvers.push(Choice::Algorithm(value))),
]));
        all.extend(Self::declare_settings());
        all
    }

    /// The options that name the entrants of a race, and their settings.
    pub(super) fn declare_entrants() -> Vec<Declaration<Self>> {
        let mut all = under("Solver", [
Declaration::value("solver", "[LABEL=]NAME OPTIONS", "An entrant, such as 'tuned --effort 4', 'quick=linkern -R 0' or 'lkh MAX_TRIALS=1'; repeat it [default: the suite's solvers, or tuned and reference]", |options: &mut Self, value| options.solvers.push(Choice::Named(value))).with_alias("algorithm").with_arity(Arity::Many),
Declaration::value("command", "[LABEL=]PROGRAM ARGS", "Your own program as an entrant, as for `gate`; repeat it", |options: &mut Self, value: String| options.solvers.push(Choice::command(value))).with_arity(Arity::Many),
Declaration::value("function", "[LABEL=]MODULE:NAME", "Your own Python function as an entrant; repeat it", |options: &mut Self, value| options.solvers.push(Choice::Python(value))).with_arity(Arity::Many),
Self::declare_tours().with_arity(Arity::Many),
Self::declare_build(),
]);
        all.extend(Self::declare_settings());
        all
    }

    pub(super) fn declare_tours() -> Declaration<Self> {
        Declaration::value(
            "tours",
            "PATH",
            "Tours that were made elsewhere, in place of a solver: a folder with NAME.tour for each instance, or one file with all. 'PATH --seconds 2' states the time of each",
            |options: &mut Self, value| options.solvers.push(Choice::Tours(value)),
        )
    }

    fn declare_build() -> Declaration<Self> {
        Declaration::value(
            "build",
            "COMMAND",
            "A shell line that builds the solver first [default: the suite's]",
            |options: &mut Self, value| options.build = Some(value),
        )
    }

    fn declare_settings() -> Vec<Declaration<Self>> {
        within(|options: &mut Self| &mut options.settings, Settings::declarations())
    }

    pub(super) fn declare_limits() -> Vec<Declaration<Self>> {
        under(
            "Running",
            [
                Declaration::value(
                    "timeout",
                    "SECONDS",
                    "Stop a process after this wall-clock time [default: the suite's, or 600 more than --time-limit]",
                    |options: &mut Self, value| options.timeout = Some(value),
                ),
                Declaration::value(
                    "memory-limit",
                    "MB",
                    "Stop a process, with its children, above this memory; 0 for none [default: the suite's; in init and stress, 2048]",
                    |options: &mut Self, value| options.memory_limit = Some(value),
                ),
            ],
        )
    }

    /// The options of running a suite, which `gate` and `race` share.
    pub(super) fn declare_running() -> Vec<Declaration<Self>> {
        let mut all = within(|options: &mut Self| &mut options.only, Only::declarations());
        all.push(Declaration::choice(
            "lower",
            "LOWER",
            "What to measure against [default: the group's own choice, or published]",
            |options: &mut Self, value| options.lower = Some(value),
        ));
        all.extend(Self::declare_limits());
        let of_the_whole_run = [
            Declaration::value(
                "seed",
                "N",
                "The first seed [default: 1]",
                |options: &mut Self, value| options.first_seed = value,
            ),
            Declaration::value(
                "seeds",
                "N",
                "Run each instance with N seeds [default: 1]; with --against, run at most N trials for each",
                |options: &mut Self, value| options.seeds = Some(value),
            ),
            Declaration::value(
                "jobs",
                "N",
                "Run N processes at once; more than 1 disturbs their times [default: 1]",
                |options: &mut Self, value| options.jobs = value,
            ),
            Declaration::path(
                "keep",
                "DIR",
                "Save the files of each failure here, and the worst instance of a regression",
                |options: &mut Self, value| options.keep = Some(value),
            ),
            Declaration::path(
                "record",
                "PATH",
                "Save the results as CSV: a new file, or a folder to name one in",
                |options: &mut Self, value| options.record = Some(value),
            ),
            Declaration::switch(
                "resume",
                "With --record: run only what has no result yet",
                |options: &mut Self| options.resume = true,
            ),
            Declaration::value(
                "shard",
                "I/N",
                "Run only this part; `tourgate merge` joins the parts' records",
                |options: &mut Self, value| options.shard = Some(value),
            ),
        ];
        all.extend(of_the_whole_run.map(Declaration::not_repeated));
        under("Running", all)
    }
}
