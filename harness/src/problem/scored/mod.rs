//! Any problem that the user's checker scores, behind the seam. Its instances and answers are bytes.

mod load;
mod tools;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::{Call, Draw, Instances, Judged, Solution, Terms};
use crate::error::{IoContext, Result};
use crate::instance::Fingerprint;
use crate::output;
use crate::platform::Host;
use crate::quantity::{Distance, Pair};
use crate::run::{Attempt, Files, Functions, Reply, Solver};
use crate::score::{Label, Score, Trace};
use crate::suite::LowerKind;
use crate::verify::{Fault, Verdict};
use crate::words::printable;
pub(super) use load::workloads;
pub(crate) use tools::tool_files;
use tools::{Checker, Generator};

struct ScoredInstances {
    cases: Vec<Case>,
    labels: Vec<Label>,
    rules: Arc<Rules>,
}

struct Rules {
    checker: Checker,
    /// The direction and the checker's fingerprint, as records have them.
    metric: String,
}

#[derive(Clone)]
struct Case {
    name: String,
    /// The name of the file that a solver gets. It keeps the extension of the user's own.
    file_name: String,
    content: Arc<[u8]>,
    best: Option<Distance>,
    /// What draws fresh instances like it, and what their names begin with.
    generator: Option<(Generator, String)>,
}

impl Case {
    fn of_file(path: &Path, content: Vec<u8>) -> Self {
        let name = printable(&path.file_stem().unwrap_or_default().to_string_lossy());
        let file_name = Path::new("instance").with_extension(path.extension().unwrap_or_default());
        Self {
            name,
            file_name: file_name.display().to_string(),
            content: content.into(),
            best: None,
            generator: None,
        }
    }

    fn generated(prefix: &str, generator: &Generator, seed: u32) -> Result<Self> {
        Ok(Self {
            name: format!("{prefix}-{seed}"),
            file_name: "instance.txt".to_owned(),
            content: generator.generate(seed)?.into(),
            best: None,
            generator: Some((generator.clone(), prefix.to_owned())),
        })
    }

    fn file(&self) -> (&str, &[u8]) {
        (&self.file_name, &self.content)
    }

    fn run(
        &self,
        Call { setup, solver, seed, limits, .. }: Call<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Attempt> {
        let files = Files { instance: Some(self.file()), answer: None, seed, limits };
        Ok(solver.run_on_files(files, (&setup.context.host, &setup.context.monitor), functions)?.0)
    }
}

impl ScoredInstances {
    fn new(cases: Vec<Case>, rules: Arc<Rules>) -> Self {
        let label = |case: &Case| Label {
            name: case.name.clone(),
            fingerprint: Fingerprint::of_bytes(&*case.content).expect("memory can be read"),
            size: case.content.len().max(1),
            given: case.best,
            is_redrawn: case.generator.is_some(),
        };
        Self { labels: cases.iter().map(label).collect(), cases, rules }
    }

    /// The score of an attempt, or why it has none.
    fn rule_on(&self, case: &Case, attempt: &Attempt) -> Result<Result<Distance, Fault>> {
        let said =
            || attempt.stderr_summary().map_or(String::new(), |summary| format!("; {summary}"));
        Ok(match &attempt.reply {
            Reply::Bytes(answer) => {
                let ruling = self
                    .rules
                    .checker
                    .check(case.file(), answer)
                    .map_err(|error| error.after(format_args!("on {}", case.name)))?;
                ruling.map_err(|words| Fault::new(Verdict::Rejected, words))
            }
            Reply::Failed(failure, message, _) => {
                Err(Fault::new((*failure).into(), format!("{message}{}", said())))
            }
            Reply::Text(Err(error), _) => Err(error.clone().into()),
            _ => Err(Fault::new(Verdict::UnreadableOutput, "it gave a tour")),
        })
    }

    fn judge(&self, index: usize, call: Call<'_>, functions: &mut Functions<'_>) -> Result<Judged> {
        let case = &self.cases[index];
        let attempt = case.run(call, functions)?;
        let ruling = self.rule_on(case, &attempt);
        let monitor = &call.setup.context.monitor;
        if let Some(keep) = &call.setup.options.keep
            && call.keeps_failure
            && !matches!(ruling, Ok(Ok(_)))
        {
            match attempt.copy_files(keep, &case.name, call.seed).or_cannot("keep a failure") {
                Ok(folder) => monitor.note(format!("kept {} in {}", case.name, folder.display())),
                Err(error) => monitor.warn(error.to_string()),
            }
        }
        let ruling = ruling?;
        let (settings, cost) = (call.solver.settings, attempt.cost);
        let length = ruling.as_ref().ok().copied();
        let mut score = Score {
            instance: case.name.clone(),
            fingerprint: self.labels[index].fingerprint.clone(),
            cities: 0,
            metric: self.rules.metric.clone(),
            seed: Some(call.seed),
            verdict: ruling.as_ref().map_or_else(|fault| fault.verdict, |_| Verdict::Valid),
            length,
            lower: case.best.or(length).unwrap_or(Distance::Whole(0)),
            lower_kind: if case.best.is_some() { LowerKind::Given } else { LowerKind::BestOfRun },
            deviation: None,
            seconds: cost.seconds,
            cpu_seconds: cost.cpu_seconds,
            peak_memory_bytes: cost.peak_memory,
            instances_in_process: 1,
            message: match &ruling {
                Ok(_) => settings.describe_overrun(1, cost.seconds).unwrap_or_default(),
                Err(fault) => printable(&fault.error.to_string()),
            },
            time_limit: settings.time_limit,
            trace: Trace::default(),
            trace_verified: false,
            first_failure: None,
        };
        score.measure_against(score.lower, score.lower_kind);
        let solution = match attempt.reply {
            Reply::Bytes(answer) if ruling.is_ok() => Some(Box::new(answer) as Solution),
            _ => None,
        };
        Ok(Judged { score, solution })
    }
}

impl Instances for ScoredInstances {
    fn labels(&self) -> &[Label] {
        &self.labels
    }

    fn terms(&self) -> Terms {
        Terms {
            lower: json!(self.rules.metric),
            has_optima: self.cases.iter().any(|case| case.best.is_some()),
            contents: self
                .labels
                .iter()
                .map(|label| json!([label.fingerprint, label.given, self.rules.metric]))
                .collect(),
        }
    }

    fn batches(&self, solver: &Solver, _: &Host) -> Result<Vec<Range<usize>>> {
        solver.check_takes_files()?;
        Ok((0..self.cases.len()).map(|index| index..index + 1).collect())
    }

    fn draw(&self, draws: &[Draw]) -> Result<Arc<dyn Instances>> {
        let draw = |&Draw { original, seed }: &Draw| match (&self.cases[original].generator, seed) {
            (Some((generator, prefix)), Some(seed)) => Case::generated(prefix, generator, seed),
            _ => Ok(self.cases[original].clone()),
        };
        Ok(Arc::new(Self::new(draws.iter().map(draw).collect::<Result<_>>()?, self.rules.clone())))
    }

    fn probe(&self, call: Call<'_>) -> Result<(Attempt, bool)> {
        let case =
            self.cases.iter().min_by_key(|case| case.content.len()).expect("no group is empty");
        let attempt = case.run(call, &mut Functions::default())?;
        // A probe may leave the solver without its files, and the checker need not bear what it then prints.
        let is_valid = matches!(self.rule_on(case, &attempt), Ok(Ok(_)));
        Ok((attempt, is_valid))
    }

    fn solve(
        &self,
        part: Range<usize>,
        call: Call<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Judged>> {
        part.map(|index| self.judge(index, call, functions)).collect()
    }

    fn keep(&self, index: usize, solutions: Pair<Option<&Solution>>, folder: &Path) -> Result<()> {
        let answers = solutions.map(|solution| Some(&solution?.downcast_ref::<Vec<u8>>()?[..]));
        let answers = Pair { base: "base.txt", change: "change.txt" }.zip(answers).both();
        let mut files = answers
            .filter_map(|(name, answer)| Some((name, answer?)))
            .chain([self.cases[index].file()]);
        files.try_for_each(|(name, content)| {
            output::replace(&folder.join(name), |file| file.write_all(content))
        })
    }
}
