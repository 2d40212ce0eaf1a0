//! Finding a solver's program. A `folder` of `None` is the current one.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::error::{IoContext, Result, bail, error};

/// Finds a program on PATH, or by a path from `folder`.
pub(super) fn program(word: &str, folder: Option<&Path>) -> Result<PathBuf> {
    let found = which::which_in(word, std::env::var_os("PATH"), absolute(folder)?).ok();
    match found.or_else(|| courier_beside_this_program(word)) {
        Some(path) if cfg!(unix) && has_windows_line_ends(&path) => bail!(
            Solver,
            "cannot run {word:?}: its first line ends as on Windows, so its interpreter is not found; save it with Unix line ends"
        ),
        Some(path) => Ok(path),
        None if word.contains(std::path::is_separator) => {
            bail!(Solver, "cannot run {word:?}: there is no executable file at that path")
        }
        None => {
            bail!(Solver, "cannot run {word:?}: it is not on PATH; give its path, such as ./{word}")
        }
    }
}

/// The project's interpreter: that of its virtual environment, or else the first on PATH.
pub(super) fn python(folder: Option<&Path>) -> Result<PathBuf> {
    let start = absolute(folder)?;
    let top = start.ancestors().position(|folder| folder.join(".git").exists());
    let project = start.ancestors().take(top.unwrap_or(0) + 1);
    let own = project.flat_map(|folder| [folder.join(".venv"), folder.join("venv")]);
    let active = std::env::var_os("VIRTUAL_ENV").map(PathBuf::from);
    let inside = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
    let in_environment =
        own.chain(active).map(|environment| environment.join(inside)).find(|path| path.is_file());
    // Windows has a `python3` that only opens its store.
    let names = if cfg!(windows) { ["python", "python3"] } else { ["python3", "python"] };
    let found =
        in_environment.or_else(|| names.into_iter().find_map(|name| which::which(name).ok()));
    found.ok_or(error!(
        Solver,
        "a function needs Python, and there is no .venv here and no python3 on PATH"
    ))
}

/// Whether a script's first line ends with its interpreter's name and a carriage return, which the
/// system takes for part of that name.
fn has_windows_line_ends(script: &Path) -> bool {
    let mut line = String::new();
    let read =
        File::open(script).and_then(|file| BufReader::new(file.take(256)).read_line(&mut line));
    let words: Vec<_> = line.trim_start_matches("#!").split_whitespace().collect();
    let ends_with_name = words.len() == 1 || (words.len() == 2 && words[0].ends_with("/env"));
    read.is_ok() && line.starts_with("#!") && line.ends_with("\r\n") && ends_with_name
}

fn absolute(folder: Option<&Path>) -> Result<PathBuf> {
    std::path::absolute(folder.unwrap_or(Path::new("."))).or_cannot("find the current folder")
}

fn courier_beside_this_program(word: &str) -> Option<PathBuf> {
    let name = format!("{word}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::current_exe().ok()?.with_file_name(name);
    (word == "courier" && path.is_file()).then_some(path)
}
