//! The GitHub workflows that `init` writes.

use std::path::PathBuf;

use super::refuse_to_overwrite;
use crate::error::Result;
use crate::git::Repository;
use crate::output;
use crate::words::printable;

/// A workflow's path from the top of the repository, and its text.
pub(super) struct Template(&'static str, &'static str);

pub(super) const GATE: Template =
    Template(".github/workflows/tourgate.yml", include_str!("../../templates/workflow.yml"));
pub(super) const HISTORY: Template =
    Template(".github/workflows/tourgate-history.yml", include_str!("../../templates/history.yml"));

/// A workflow for the suite in the current folder.
pub(super) struct Workflow {
    path: PathBuf,
    text: String,
}

impl Workflow {
    /// A workflow that uses the `action`, such as `owner/tourgate@main`.
    pub(super) fn new(Template(path, text): Template, action: &str) -> Result<Self> {
        // GitHub looks for workflows only at the top of a repository.
        let folder = Repository::here()?
            .and_then(|repository| repository.inside(".".as_ref()))
            .unwrap_or_default();
        let path = folder.iter().map(|_| "..").collect::<PathBuf>().join(path);
        refuse_to_overwrite(&path)?;
        let mut step = format!("{}\n", printable(action));
        let has_inputs = text.contains("ACTION\n        with:\n");
        if has_inputs || folder.parent().is_some() {
            step += "        with:\n";
        }
        if folder.parent().is_some() {
            let parts: Vec<_> = folder.iter().map(|part| part.to_string_lossy()).collect();
            step += &format!(
                "          working-directory: {}\n",
                serde_json::Value::from(parts.join("/"))
            );
        }
        let text =
            text.replace(if has_inputs { "ACTION\n        with:\n" } else { "ACTION\n" }, &step);
        Ok(Self { path, text })
    }

    pub(super) fn write(self) -> Result<PathBuf> {
        output::create_new(&self.path, &self.text)?;
        Ok(self.path)
    }
}
