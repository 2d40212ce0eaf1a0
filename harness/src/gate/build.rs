//! Building the user's solver.

use std::fs;
use std::path::{Path, PathBuf};

use super::Gate;
use crate::engine::Context;
use crate::error::{IoContext, Result, bail};
use crate::platform::{self, End, Launch, Limits, STDERR, STDOUT};
use crate::quantity::{Bytes, Seconds};

const LOG_LINES_SHOWN: usize = 20;

/// A shell line, and the folder that it runs in.
pub(crate) struct Build<'a> {
    pub(crate) line: &'a str,
    pub(crate) folder: PathBuf,
}

impl Gate {
    /// The caller's runs where the caller is, and the suite's in the suite's folder.
    pub(super) fn build_step(&self) -> Option<Build<'_>> {
        let own = self.build.as_deref().map(|line| (line, None));
        let of_suite = self.suite.definition.build.as_deref().map(|it| (it, self.suite.folder()));
        let (line, folder) = own.or(of_suite)?;
        Some(Build { line, folder: folder.unwrap_or(Path::new(".")).to_owned() })
    }
}

impl Build<'_> {
    /// `what` names the code. A failure ends with the end of the log.
    pub(crate) fn run(&self, what: &str, unset: &[String], context: &Context) -> Result<()> {
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let task = context.monitor.task("building");
        task.advance(0.0, what);
        let launch = Launch {
            words: platform::shell(self.line),
            working_folder: Some(self.folder.clone().into()),
            unset: unset.to_vec(),
            folder: scratch.path().into(),
            limits: Limits { timeout: Seconds(Seconds::MOST), memory: None },
            output_limit: Bytes::megabytes(1024),
            cut_off: None,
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
