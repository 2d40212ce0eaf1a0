use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use tourgate_formats::internal::AnswerForm;

use super::Status;
use super::flags::{Flags, PlotFlags, SourceFlags, use_threads};
use super::print::{Output, say};
use crate::error::{self, Result, bail, ensure};
use crate::output::Guard;
use crate::quantity::Percent;
use crate::suite::LowerChoice;
use crate::tours::Source;
use crate::tours::check::Request;
use crate::tours::checker::{Checker, Judgement};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    source: SourceFlags,
    /// The tours, in any usual form; with --checker, its further files
    #[arg(required = true, value_name = "TOUR", help_heading = None::<&str>)]
    files: Vec<PathBuf>,
    /// What to measure against
    #[arg(long, value_enum, default_value_t, help_heading = None::<&str>)]
    lower: LowerChoice,
    /// Fail if the mean deviation is above this
    #[arg(long, value_name = "PERCENT", help_heading = None::<&str>)]
    threshold: Option<Percent>,
    /// Say why the tour is poor: its crossings, the moves that it missed, and its costliest edges. --plot marks them
    #[arg(long, conflicts_with = "checker", help_heading = None::<&str>)]
    explain: bool,
    /// Judge the contest's format strictly, and answer as a contest system expects
    #[arg(long, value_name = "CONVENTION", conflicts_with_all = ["format", "output", "plot"], help_heading = None::<&str>)]
    checker: Option<Checker>,
    /// testlib's `-appes`.
    #[arg(short = 'a', value_parser = ["ppes"], requires = "checker", hide = true)]
    appes: Option<String>,
    /// The same in capitals.
    #[arg(short = 'A', value_parser = ["PPES"], requires = "checker", hide = true)]
    appes_in_capitals: Option<String>,
    /// testlib's name for a set of tests, which changes no ruling here.
    #[arg(long, requires = "checker", hide = true)]
    testset: Option<String>,
    /// The same for a group.
    #[arg(long, requires = "checker", hide = true)]
    group: Option<String>,
    /// How many threads find the bounds [default: all cores]
    #[arg(long, value_name = "N", help_heading = None::<&str>)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    form: Flags<AnswerForm>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plot: PlotFlags,
}

impl Arguments {
    fn request<'a>(&'a self, source: &'a Source, tours: &'a Path) -> Request<'a> {
        let Self { lower, threshold, .. } = *self;
        Request {
            source,
            tours,
            is_strict: self.checker.is_some(),
            lower,
            threshold,
            explains: self.explain,
            plot: self.plot.get(),
        }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    use_threads(arguments.threads)?;
    if let Some(checker) = arguments.checker {
        let judgement =
            judge(&arguments, checker).unwrap_or_else(|error| Judgement::new(Err(error)));
        say(judgement.line());
        return Ok(Status::Code(judgement.exit_code(checker)));
    }
    ensure!(arguments.files.len() == 1, Usage, "check takes an instance and one file of tours");
    let (mut source, context) = arguments.source.load()?;
    source.form = arguments.form.options.clone();
    ensure!(
        source.problems.len() == 1 || source.form == AnswerForm::default(),
        Usage,
        "--tour-form and --claim-form are for a single instance"
    );
    let (tours, drawn) =
        arguments.request(&source, &arguments.files[0]).run(arguments.output.guard(), &context)?;
    error::all([drawn, arguments.output.print_tours(&tours)])
        .map(|()| Status::from_passed(tours.passed()))
}

/// The jury's answer is not needed: any valid tour may be right.
fn judge(arguments: &Arguments, checker: Checker) -> Result<Judgement> {
    let (tours, report) = match (checker, &arguments.files[..]) {
        (Checker::Kattis, [_, feedback, ..]) => {
            (Path::new("-"), Some(feedback.join("judgemessage.txt")))
        }
        (Checker::Testlib, [output, _, report @ ..]) if report.len() < 2 => {
            (&**output, report.first().cloned())
        }
        _ => bail!(Usage, "the files do not fit the convention; see --help"),
    };
    let (source, context) = arguments.source.load_quietly()?;
    let guard = Guard::default()
        .reads("the jury's answer", &arguments.files[..2])
        .writes("the report", &report);
    let judgement = if checker == Checker::Testlib && !tours.exists() {
        source.guard(guard).check()?;
        Judgement::missing_output(tours)
    } else {
        Judgement::new(Ok(arguments.request(&source, tours).run(guard, &context)?.0))
    };
    report
        .map_or(Ok(()), |path| {
            judgement
                .write(&path, arguments.appes.is_some() || arguments.appes_in_capitals.is_some())
        })
        .map(|()| judgement)
}

pub(super) fn is_for_testlib(words: &[OsString]) -> bool {
    words.windows(2).any(|pair| pair == ["--checker", "testlib"] || pair[1] == "--checker=testlib")
}

pub(super) fn fail_for_testlib(cause: &clap::Error) -> Status {
    let judgement = Judgement::new(Err(error::error!(
        Usage,
        "{}",
        cause.to_string().lines().next().unwrap_or_default()
    )));
    say(judgement.line());
    Status::Code(judgement.exit_code(Checker::Testlib))
}
