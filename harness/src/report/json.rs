use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use super::Findings;
use crate::compare::FileChange;
use crate::score::{FileResult, Standing};

pub(crate) fn render(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}

pub(super) fn findings(findings: &Findings<'_>) -> Result<String> {
    let Findings { run, against, judges_thresholds, .. } = findings;
    let comparison = against.map(|(base, comparison)| {
        let files: Vec<Value> = comparison.files.iter().map(file_change).collect();
        json!({ "passed": comparison.passed(), "base": base, "new": run.origin, "files": files })
    });
    match comparison {
        Some(comparison) if !judges_thresholds => render(&comparison),
        _ => {
            let files: Vec<Value> = run.files.iter().map(file).collect();
            render(
                &json!({ "passed": findings.passed(), "run": run.origin, "files": files, "comparison": comparison }),
            )
        }
    }
}

fn file(file: &FileResult) -> Value {
    json!({
        "name": file.name,
        "threshold": file.threshold,
        "deviation": file.deviation(),
        "passed": !file.standing().is_failure(),
        "partial": file.standing() == Standing::Partial,
        "seconds": file.seconds(),
        "results": file.results,
    })
}

fn file_change(file: &FileChange) -> Value {
    let mut value = json!(file);
    value["passed"] = file.regressions.is_empty().into();
    value
}
