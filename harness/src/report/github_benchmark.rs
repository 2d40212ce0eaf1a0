//! `customSmallerIsBetter` of github-action-benchmark. It compares by ratio and reads null as 0,
//! so the value is length ÷ lower, and a file with a bad answer is left out.

use anyhow::Result;
use serde_json::{Value, json};

use crate::record::Run;
use crate::score::{FileResult, Standing};

pub(super) fn render(run: &Run) -> Result<String> {
    let entry = |file: &FileResult| {
        let deviation = file.deviation().filter(|_| file.standing() != Standing::Partial)?;
        Some(
            json!({ "name": file.name, "unit": "length / lower", "value": 1.0 + deviation.0 / 100.0 }),
        )
    };
    super::json::render(&run.files.iter().filter_map(entry).collect::<Vec<Value>>())
}
