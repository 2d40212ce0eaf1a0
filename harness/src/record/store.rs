//! Folders of records: adding one, reading all, and finding a revision's.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::{Origin, Run, git};
use crate::input::is_stdin;
use crate::output::{self, say, warn};

fn is_folder(path: &Path) -> bool {
    path.is_dir()
        || path.extension().is_none()
        || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

/// Fails before a run where [`save`] would fail after it.
pub(crate) fn check_target(target: &Path) -> Result<()> {
    ensure!(!is_stdin(target), "--record needs a file or a folder; --format csv prints a record");
    ensure!(
        !target.exists() || target.is_dir(),
        "{} exists, and a record is never overwritten; remove it, or name a folder",
        target.display()
    );
    output::check_writable(&if is_folder(target) {
        target.join("new.csv")
    } else {
        target.to_owned()
    })
}

pub(crate) fn save(run: &Run, target: &Path) -> Result<()> {
    let Origin { time, suite, run: id, .. } = &run.origin;
    let time: String = time.chars().take(19).filter(char::is_ascii_alphanumeric).collect();
    let parts = [
        time,
        run.origin.short_commit(),
        suite.clone(),
        run.origin.shard.replace(' ', ""),
        id.clone(),
    ];
    let name: Vec<String> =
        parts.iter().filter(|part| !part.is_empty()).map(|part| output::file_name(part)).collect();
    let path =
        if is_folder(target) { target.join(name.join("-") + ".csv") } else { target.to_owned() };
    let text = run.to_csv()?;
    output::create_new(&path, |file| file.write_all(text.as_bytes()))?;
    say(format!("recorded {}", path.display()));
    Ok(())
}

/// The CSV files in a folder and its subfolders.
pub(crate) fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
    ensure!(
        folder.is_dir(),
        "there is no folder of records {}; `tourgate gate --record {0}` makes one",
        folder.display()
    );
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let mut paths =
        entries.map(|entry| Ok(entry?.into_path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "csv") && !path.is_dir()
    });
    Ok(paths)
}

/// All whole runs in a folder, in the order of history, and what is wrong with the other files.
pub(crate) fn read_folder(folder: &Path) -> Result<(Vec<Run>, Vec<anyhow::Error>)> {
    let (mut runs, mut faults) = (Vec::new(), Vec::new());
    for result in
        paths_in(folder)?.par_iter().map(|path| Run::read(path)).collect::<Vec<Result<Run>>>()
    {
        match result {
            Ok(run) => runs.extend(run.origin.shard.is_empty().then_some(run)),
            Err(error) => faults.push(error),
        }
    }
    runs.sort_by(|a, b| a.origin.history_order().cmp(&b.origin.history_order()));
    Ok((runs, faults))
}

/// A record by its path, or the one for a git revision that is most `like` another run.
pub(crate) fn find(name: &Path, folder: &Path, like: Option<&Origin>) -> Result<Run> {
    if name.is_file() || is_stdin(name) {
        let run = Run::read(name)?;
        ensure!(
            run.origin.shard.is_empty(),
            "{} is shard {}; join the shards with `tourgate merge` first",
            name.display(),
            run.origin.shard
        );
        return Ok(run);
    }
    let revision = name.to_string_lossy();
    let commit = git::resolve(&revision)
        .with_context(|| format!("{revision} is neither a record file nor a git revision here"))?;
    let (runs, faults) = read_folder(folder)?;
    faults.iter().for_each(|fault| warn(format!("{fault:#}")));
    let fit = |run: &&Run| {
        let origin = &run.origin;
        let likeness = like.map(|like| {
            [
                like.suite == origin.suite,
                like.solver == origin.solver,
                like.settings == origin.settings,
            ]
        });
        (likeness, !origin.dirty, origin.time.clone())
    };
    let Some(run) = runs.iter().filter(|run| run.origin.commit == commit).max_by_key(fit) else {
        let recorded = git::ancestors(&commit)
            .into_iter()
            .find_map(|ancestor| runs.iter().find(|run| run.origin.commit == ancestor));
        let hint = recorded.map_or(String::new(), |run| {
            format!(", or name its nearest recorded ancestor, {}", run.origin.short_commit())
        });
        bail!(
            "{} has no record of {revision}; check it out and run `tourgate gate --record {0}`{hint}",
            folder.display()
        );
    };
    if run.origin.dirty {
        warn(format!("the record of {revision} was made with uncommitted changes"));
    }
    let recorded = run.origin.solver_with_settings();
    if let Some(own) = like.map(Origin::solver_with_settings).filter(|own| *own != recorded) {
        warn(format!("the record of {revision} was made with {recorded}, not with {own}"));
    }
    Ok(run.clone())
}
