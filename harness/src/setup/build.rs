//! Building the user's solver.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Context, Setup};
use crate::error::{IoContext, Result, bail};
use crate::platform::{self, End, Environment, Launch, Limits, STDERR, STDOUT};
use crate::quantity::{Bytes, Seconds};
use crate::run::Solver;
use crate::suite::Suite;

const LOG_LINES_SHOWN: usize = 20;

/// A shell line, and the folder that it runs in.
pub(crate) struct Build<'a> {
    pub(crate) line: &'a str,
    pub(crate) folder: PathBuf,
}

impl Setup {
    /// The caller's runs where the caller is, and that of the `suite` in the suite's folder.
    pub(crate) fn build_step<'a>(&'a self, suite: &'a Suite) -> Option<Build<'a>> {
        let own = self.options.build.as_deref().map(|line| (line, None));
        let of_suite = suite.definition.build.as_deref().map(|line| (line, suite.folder()));
        let (line, folder) = own.or(of_suite)?;
        Some(Build { line, folder: folder.unwrap_or(Path::new(".")).to_owned() })
    }

    /// Builds in the working tree, and then finds each solver's program.
    pub(crate) fn build_here(&self, solvers: Vec<Solver>) -> Result<Vec<Solver>> {
        if let Some(build) = self.build_step(&self.suite)
            && self.needs_build(&solvers)
        {
            build.run("the working tree", &Vec::new(), &self.context)?;
        }
        Ok(solvers.iter().map(Solver::located).collect())
    }

    /// The suite's build is not for a built-in solver, nor for a function that is already loaded.
    pub(crate) fn needs_build(&self, solvers: &[Solver]) -> bool {
        self.options.build.is_some() || solvers.iter().any(|solver| solver.program().is_some())
    }
}

impl Build<'_> {
    /// Runs the build. `what` names the code. A failure ends with the end of the log.
    pub(crate) fn run(
        &self,
        what: &str,
        environment: &Environment,
        context: &Context,
    ) -> Result<()> {
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let task = context.monitor.task("building");
        task.advance(0.0, what);
        let launch = Launch {
            words: platform::shell(self.line),
            working_folder: Some(self.folder.clone().into()),
            environment: environment.clone(),
            folder: scratch.path().into(),
            limits: Limits { timeout: Seconds(Seconds::MOST), memory: None },
            output_limit: Bytes::megabytes(1024),
            cut_off: None,
            own_answer: None,
        };
        let how = match context.host.run(&launch, &context.monitor)?.end {
            End::Exited(0) => return Ok(()),
            End::Exited(code) => format!("ended with exit code {code}"),
            End::Killed(how) => format!("was killed by {how}"),
            End::NotStarted(cause) => format!("could not be started: {cause}"),
            _ => "was stopped".to_owned(),
        };
        let log = [STDOUT, STDERR].map(|name| end_of(&scratch.path().join(name))).concat();
        bail!(Solver, "{what} does not build: `{}` {how}{log}", self.line)
    }
}

fn end_of(log: &Path) -> String {
    let bytes = fs::read(log).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> = text.lines().rev().take(LOG_LINES_SHOWN).collect();
    lines.iter().rev().map(|line| format!("\n  {line}")).collect()
}
