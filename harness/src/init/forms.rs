//! Finding the form in which a command takes its instance and gives its answer.

use std::fs;
use std::path::Path;

use tourgate_formats::internal::AnswerForm;

use super::Allowance;
use super::answers::with_form;
use super::earlier_files::{EarlierFiles, times_here};
use super::noise::above_reference;
use crate::error::{Result, bail};
use crate::instance::{Distribution, Problem};
use crate::platform::{STDERR, STDIN, STDOUT, TOUR};
use crate::quantity::Seconds;
use crate::run::{Answering, Choice, Functions, InputFile, Solver};
use crate::setup::Setup;
use crate::verify::{Fault, Verdict};

const PROBE_CITIES: usize = 10;
const FIRST_TIMEOUT: Seconds = Seconds(60.0);
/// Another form gets this long beyond what the given one took, since a wrong one may hang.
const OTHER_TIMEOUT: Seconds = Seconds(3.0);
/// A solver that misreads its instance may still visit every city. So a tour this many percent
/// above a good one is checked against the other forms, and gives way to one this much better.
const SUSPECT_DEVIATION: f64 = 25.0;
/// Once some form works, a solver whose call takes this share of the budget gets only the larger
/// share for finding a better one.
const SLOW_SHARE: f64 = 0.025;
const MOST_SHARE: f64 = 0.3;
const SUCCESSORS: &str = "{successors}";
const LINES_SHOWN: usize = 8;

const WRAPPER: &str = "
  To wrap it, save this as wrapper.py, fill it in, and use --command 'python3 wrapper.py {plain}':
      import subprocess, sys
      cities = [line.split() for line in open(sys.argv[1])][1:]    # x and y of each
      text = ''.join(f'{x} {y}\\n' for x, y in cities)               # as your solver reads them
      said = subprocess.run(['./solver'], input=text, capture_output=True, text=True, check=True).stdout
      print(said.splitlines()[-1])                                  # the cities in visiting order";

const FUNCTION_WRAPPER: &str = "
  To wrap it, save this as wrapper.py, fill it in, and use --function wrapper:solve:
      from my_module import my_solver
      def solve(instance, seed):
          points, matrix = instance.coordinates, instance.matrix    # whichever your solver needs
          result = my_solver(points)                                # with its other arguments
          return list(result)                                       # the cities from 0, in visiting order";

struct Probe<'a> {
    setup: &'a Setup,
    problem: Problem,
    earlier: EarlierFiles,
}

struct Tried {
    solver: Solver,
    /// How many percent its tour lies above a good one.
    deviation: Result<f64, Fault>,
    seconds: Seconds,
    /// What it was sent and what it printed, for a message.
    transcript: String,
    /// The files that it wrote, as `answer` names them.
    written: Vec<String>,
}

/// The solver as it is given, or else in the form that works. `own` is the user's smallest instance.
pub(super) fn working(
    setup: &Setup,
    solver: Solver,
    own: Option<&Problem>,
    allowance: Allowance,
) -> Result<Solver> {
    let gentle = || {
        Problem::generated(Distribution::SmallSquare, PROBE_CITIES, 1, 1)
            .map(|mut all| all.remove(0))
    };
    let probe = Probe {
        setup,
        problem: own.cloned().map_or_else(gentle, Ok)?,
        earlier: EarlierFiles::copy()?,
    };
    let is_command = solver.is_command();
    if !is_command {
        solver.check_applies(&probe.problem)?;
    }
    let given =
        probe.with_any_answer(solver.clone(), setup.options.timeout.unwrap_or(FIRST_TIMEOUT))?;
    let is_hung = given.deviation.as_ref().is_err_and(|fault| fault.verdict == Verdict::TimeLimit);
    let timeout = Seconds(OTHER_TIMEOUT.0 + if is_hung { 0.0 } else { 3.0 * given.seconds.0 });
    let to_beat =
        given.deviation.clone().map_or(f64::INFINITY, |deviation| deviation - SUSPECT_DEVIATION);
    let mut best: Option<(f64, Solver)> = None;
    let task = setup.context.monitor.task("sizing");
    if is_command && to_beat > 0.0 {
        for line in other_forms(&solver.definition) {
            if (to_beat.is_finite() || best.is_some())
                && given.seconds.0 > SLOW_SHARE * allowance.budget.0
                && allowance.share_spent() > MOST_SHARE
            {
                break;
            }
            task.advance(0.0, &line);
            let Ok(other) = (Choice::Command { line, answer: solver.answering() })
                .solver(setup.options.settings, &setup.suite)
            else {
                continue;
            };
            let tried = probe.with_any_answer(other.located(), timeout)?;
            // Between forms that both work, a random solver's luck must not decide.
            let least =
                best.as_ref().map_or(to_beat, |(deviation, _)| deviation - SUSPECT_DEVIATION / 5.0);
            if let Some(deviation) = tried.deviation.ok().filter(|&deviation| deviation < least) {
                best = Some((deviation, tried.solver));
            }
        }
    }
    drop(task);
    let found = match (best, given.deviation) {
        (Some((_, found)), _) => found,
        (None, Ok(_)) => given.solver,
        (None, Err(Fault { verdict, error })) => {
            let what = match verdict {
                Verdict::UnreadableOutput => "its answer cannot be read".to_owned(),
                Verdict::WrongLength => "a number is not its tour's length, which is right only with --claim-form none: the verdict is wrong-length".to_owned(),
                verdict => format!("the verdict is {verdict}"),
            };
            let (others, wrapper) = if is_command {
                ("\n  No other form of input works either.", WRAPPER)
            } else if solver.is_python() {
                ("", FUNCTION_WRAPPER)
            } else {
                ("", "")
            };
            let name = &probe.problem.name;
            let cities = probe.problem.instance.cities();
            bail!(
                Solver,
                "on {name}, with {cities} cities, {what}: {error}{}{others}{wrapper}",
                given.transcript
            );
        }
    };
    if found.as_flags() != solver.as_flags() {
        setup.context.monitor.note(format!("it works as {}", found.as_flags()));
    }
    Ok(found)
}

/// The same program with each other kind of input: as an argument, on standard input, and with a
/// file to write to.
fn other_forms(line: &str) -> Vec<String> {
    let placeholders = InputFile::ALL.map(InputFile::placeholder);
    let mut bare = line.to_owned();
    for placeholder in placeholders {
        bare =
            bare.replace(&format!("< {placeholder}"), "").replace(&format!("<{placeholder}"), "");
    }
    let given = placeholders.into_iter().find(|placeholder| bare.contains(placeholder));
    let as_argument = |other: &str| match given {
        Some(given) => bare.replace(given, other),
        None => format!("{} {other}", bare.trim_end()),
    };
    let without = given.map_or(bare.clone(), |given| bare.replace(given, "")).trim_end().to_owned();
    let mut forms = Vec::from(placeholders.map(as_argument));
    forms.extend(placeholders.map(|other| format!("{without} < {other}")));
    forms.push(without);
    if !line.contains("{tour}") {
        forms.extend(placeholders.map(|other| format!("{} {{tour}}", as_argument(other))));
    }
    forms.retain(|form| form != line);
    forms
}

impl Probe<'_> {
    /// Tries a solver. If it prints no tour but writes files, the first of those that holds one is
    /// its answer.
    fn with_any_answer(&self, solver: Solver, timeout: Seconds) -> Result<Tried> {
        let mut tried = self.call(solver, timeout)?;
        // Only a list that is far shorter as successors is refused with this advice.
        if tried.deviation.as_ref().is_err_and(|fault| fault.error.cause.contains(SUCCESSORS)) {
            let form =
                AnswerForm { tour: SUCCESSORS.parse().ok(), ..tried.solver.answering().form };
            tried = self.call(with_form(self.setup, &tried.solver, form)?, timeout)?;
        }
        let has_ended = tried.deviation.as_ref().is_err_and(|fault| {
            matches!(
                fault.verdict,
                Verdict::UnreadableOutput | Verdict::InvalidTour | Verdict::WrongLength
            )
        });
        let solver = &tried.solver;
        if !has_ended
            || !solver.is_command()
            || solver.has("{tour}")
            || solver.answer_file().is_some()
        {
            return Ok(tried);
        }
        for path in &tried.written {
            let choice = Choice::Command {
                line: solver.definition.clone(),
                answer: Answering { file: Some(path.clone()), ..solver.answering() },
            };
            let with_file =
                self.call(choice.solver(solver.settings, &self.setup.suite)?.located(), timeout)?;
            if with_file.deviation.is_ok() {
                self.earlier.restore(path.as_ref())?;
                return Ok(with_file);
            }
        }
        Ok(tried)
    }

    fn call(&self, solver: Solver, timeout: Seconds) -> Result<Tried> {
        if let Err(error) = solver.check_applies(&self.problem) {
            let deviation = Err(Fault::new(Verdict::Crashed, error));
            return Ok(Tried {
                solver,
                deviation,
                seconds: Seconds(0.0),
                transcript: String::new(),
                written: Vec::new(),
            });
        }
        let before = times_here();
        let (attempt, measured) =
            self.setup.probe(&solver, &self.problem, timeout, &mut Functions::default())?;
        let changed =
            times_here().into_iter().filter(|(path, time)| before.get(path) != Some(time));
        let mut written: Vec<_> =
            changed.map(|(path, _)| path.to_string_lossy().replace('\\', "/")).collect();
        let mut transcript = String::new();
        if let Some(folder) = attempt.folder() {
            written.splice(..0, written_beside_input(folder));
            let sent = InputFile::ALL
                .map(InputFile::file_name)
                .into_iter()
                .chain([STDIN])
                .map(|name| ("It was sent:", name));
            let received = [("It printed:", STDOUT), ("It wrote:", TOUR)];
            transcript = sent
                .chain(received)
                .filter_map(|(title, name)| excerpt(title, &folder.join(name)))
                .collect();
        }
        let instance = &self.problem.instance;
        let deviation = measured.answer.map(|tour| {
            above_reference(self.setup, &self.problem, instance.length(&tour).units())
                .unwrap_or(0.0)
        });
        Ok(Tried { solver, deviation, seconds: measured.cost.seconds, transcript, written })
    }
}

/// The files that a solver has written beside its input. Each is named by the input's placeholder if its name begins with the input's, and otherwise by `{folder}`.
fn written_beside_input(folder: &Path) -> Vec<String> {
    let is_ours = |name: &String| {
        InputFile::ALL.iter().any(|input| input.file_name() == name)
            || [STDIN, STDOUT, STDERR, TOUR].contains(&&**name)
    };
    let names = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    let pattern = |name: String| {
        let after_input = |input: InputFile| {
            Some(format!("{}{}", input.placeholder(), name.strip_prefix(input.file_name())?))
        };
        InputFile::ALL
            .into_iter()
            .find_map(after_input)
            .unwrap_or_else(|| format!("{{folder}}/{name}"))
    };
    names.filter(|name| !is_ours(name)).map(pattern).collect()
}

fn excerpt(title: &str, path: &Path) -> Option<String> {
    let text = String::from_utf8_lossy(&fs::read(path).ok()?).into_owned();
    let lines: Vec<_> =
        text.lines().map(|line| line.chars().take(100).collect::<String>()).collect();
    let shown = match lines.len() {
        0 => vec!["(nothing)".to_owned()],
        count if count > LINES_SHOWN => {
            [&lines[..LINES_SHOWN - 2], &["…".to_owned()], &lines[count - 2..]].concat()
        }
        _ => lines,
    };
    Some(format!("\n  {title}\n      {}", shown.join("\n      ")))
}
