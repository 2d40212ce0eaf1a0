//! A suite for a problem of the user's own, whose checker and generators may be functions.

use std::fmt;
use std::fs::File;
use std::sync::Arc;

use super::{GroupDefinition, ProblemDefinition, Suite};
use crate::error::{IoContext, Result, ensure};
use crate::instance::Fingerprint;
use crate::quantity::Better;
use crate::words::printable;

/// Scores an answer to an instance, or rejects it. The outer error is a fault of the function.
pub(crate) type CheckFunction =
    dyn Fn(&str, &str) -> Result<Result<f64, String>, String> + Send + Sync;
pub(crate) type GenerateFunction = dyn Fn(u32) -> Result<String, String> + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct ProblemFunctions {
    pub(crate) check: Option<Arc<CheckFunction>>,
    pub(crate) groups: Vec<GeneratedGroup>,
}

#[derive(Clone)]
pub(crate) struct GeneratedGroup {
    pub(crate) name: String,
    pub(crate) seeds: Vec<u32>,
    pub(crate) generate: Arc<GenerateFunction>,
}

impl fmt::Debug for ProblemFunctions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.groups.iter().map(|group| &group.name)).finish()
    }
}

impl Suite {
    /// An empty suite for a problem of your own. `check` gets an instance and an answer, as text.
    /// It returns the score, or the reason why it rejects the answer.
    ///
    /// ```
    /// use tourgate::{Better, Gate, Outcome, Suite};
    ///
    /// // The task is to name a large number below the instance's.
    /// let check = |instance: &str, answer: &str| match (instance.parse::<f64>(), answer.parse()) {
    ///     (Ok(limit), Ok(number)) if number < limit => Ok(number),
    ///     _ => Err(format!("{answer} is no number below {instance}")),
    /// };
    /// let suite = Suite::scored("below", Better::Higher, check)
    ///     .generated("small", [1, 2, 3], |seed| (100 + seed % 900).to_string());
    /// let less = |by: u32| move |instance: &str, _seed| (instance.parse::<u32>().unwrap() - by).to_string();
    /// let report = Gate::new(suite).run_scored_against(less(1), less(20))?;
    /// assert_eq!(report.outcome(), Some(Outcome::Improved));
    /// # Ok::<(), tourgate::Error>(())
    /// ```
    pub fn scored(
        name: &str,
        better: Better,
        check: impl Fn(&str, &str) -> Result<f64, String> + Send + Sync + 'static,
    ) -> Self {
        Self::checked_by(
            name,
            better,
            Arc::new(move |instance, answer| Ok(check(instance, answer))),
        )
    }

    /// Adds a group to a [`scored`](Self::scored) suite, with an instance for each of the `seeds`.
    /// Trials call `generate` with other seeds.
    pub fn generated(
        self,
        name: &str,
        seeds: impl IntoIterator<Item = u32>,
        generate: impl Fn(u32) -> String + Send + Sync + 'static,
    ) -> Self {
        self.generated_by(
            name,
            seeds.into_iter().collect(),
            Arc::new(move |seed| Ok(generate(seed))),
        )
    }

    pub(crate) fn checked_by(name: &str, better: Better, check: Arc<CheckFunction>) -> Self {
        let mut suite = Self::new(name);
        suite.definition.problem = Some(ProblemDefinition { better, ..Default::default() });
        suite.functions.check = Some(check);
        suite
    }

    pub(crate) fn generated_by(
        mut self,
        name: &str,
        seeds: Vec<u32>,
        generate: Arc<GenerateFunction>,
    ) -> Self {
        self.functions.groups.push(GeneratedGroup { name: printable(name), seeds, generate });
        self
    }

    pub(crate) fn require_tours(&self) -> Result<()> {
        ensure!(
            self.definition.problem.is_none(),
            Usage,
            "this needs tours, and the suite has a [problem] of its own; gate, history and race take that"
        );
        ensure!(
            self.functions.groups.is_empty(),
            Usage,
            "`generated` needs a suite from `Suite::scored`"
        );
        Ok(())
    }

    /// A group's instances, with no generator run. A generated one is known by its command and seed.
    pub(super) fn contents_of_own_problem(
        &self,
        group: &GroupDefinition,
    ) -> Result<Vec<(String, Fingerprint)>> {
        let mut contents = Vec::new();
        for pattern in &group.instances {
            for path in self.matching(pattern)? {
                let content = File::open(&path).and_then(Fingerprint::of_bytes);
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                contents.push((name, content.or_cannot(format_args!("read {}", path.display()))?));
            }
        }
        for generated in &group.generated {
            let command = generated.command.as_deref().unwrap_or_default();
            let lines =
                generated.seeds.iter().map(|seed| command.replace("{seed}", &seed.to_string()));
            contents.extend(lines.map(|line| (format!("`{line}`"), Fingerprint::of_text(&line))));
        }
        Ok(contents)
    }
}
