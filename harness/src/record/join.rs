//! Joining whole studies, such as two co-authors' entrants on the same instances.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::PathBuf;

use super::results::Key;
use super::{Origin, Results, Row, RunKind};
use crate::error::{Result, ensure, error};
use crate::instance::Fingerprint;

/// One study with the results of all. It fails unless every entrant then has every run, once.
pub(super) fn studies(mut parts: Vec<(PathBuf, Results)>) -> Result<Results> {
    if parts.len() == 1 {
        return Ok(parts.remove(0).1);
    }
    let paths: Vec<_> = parts.iter().map(|(path, _)| path.display().to_string()).collect();
    let cannot = format!("cannot join {}", paths.join(" and "));
    let mut rows = Vec::new();
    let mut earlier: HashMap<Key, &Row> = HashMap::new();
    let mut settings = HashMap::new();
    for (_, study) in &parts {
        for row in &study.rows {
            let (solver, own) = (&row.conditions.solver, &row.conditions.settings);
            ensure!(
                *settings.entry(solver).or_insert(own) == own,
                Record,
                "{cannot}: each has an entrant {solver}, with other settings"
            );
            match earlier.get(&row.key()) {
                None => rows.push(row.clone()),
                Some(twin) => ensure!(
                    twin.conditions.start_id == row.conditions.start_id,
                    Record,
                    "{cannot}: each has its own result of {solver} on {}; merge them one by one",
                    row.score.instance
                ),
            }
        }
        earlier.extend(study.rows.iter().map(|row| (row.key(), row)));
    }

    let groups = first_places(&rows, |row| row.conditions.group.clone());
    let solvers = first_places(&rows, |row| row.conditions.solver.clone());
    let instances =
        first_places(&rows, |row| Key { solver: String::new(), seed: None, ..row.key() });
    let mut order: Vec<_> = (0..rows.len()).collect();
    order.sort_by_key(|&row| (groups[row], solvers[row], instances[row], rows[row].score.seed));
    let placed = |(position, row): (usize, usize)| Row { position, ..rows[row].clone() };
    let rows = order.into_iter().enumerate().map(placed).collect();

    let plans: String = parts.iter().map(|(_, study)| study.origin.plan.to_string()).collect();
    let origin = Origin::new(&parts[0].1.origin.suite, Fingerprint::of_text(&plans));
    let mut joined = Results::new(RunKind::Race, Origin { time: Origin::now(), ..origin }, rows);
    joined.settle_lowers();
    joined.check_whole().map_err(|cause| error!(Record, "{cannot}: {cause}"))?;
    Ok(joined)
}

/// For each row, the place of the first row that has the same `name`.
fn first_places<Name: Eq + Hash>(rows: &[Row], name: impl Fn(&Row) -> Name) -> Vec<usize> {
    let mut places = HashMap::new();
    rows.iter().enumerate().map(|(place, row)| *places.entry(name(row)).or_insert(place)).collect()
}
