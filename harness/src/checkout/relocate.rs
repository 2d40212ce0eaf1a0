//! Making a solver's command lead into a tree, and not into the checkout.

use std::path::{Path, PathBuf};

use super::{Checkout, Tree};
use crate::error::{Result, bail, ensure};
use crate::run::{Program, ProgramName, Solver, value_of};

impl Checkout<'_> {
    /// What a path in the checkout is in this `tree`, whether or not anything is there.
    pub(crate) fn counterpart(&self, tree: &Tree, path: &Path) -> Option<PathBuf> {
        Some(tree.root.join(self.inside(path)?))
    }

    /// What a folder of the checkout is in this `tree`. One outside the checkout stays as it is.
    pub(super) fn folder_in(&self, tree: &Tree, side: &str, folder: &Path) -> Result<PathBuf> {
        let found = self.counterpart(tree, folder).unwrap_or_else(|| folder.to_owned());
        ensure!(found.is_dir(), Solver, "{side} has no folder {}", folder.display());
        Ok(found)
    }

    /// The same solver, with each path into the checkout leading into the `tree`.
    pub(super) fn move_into(&self, tree: &Tree, solver: &Solver, name: &str) -> Result<Solver> {
        let mut all = solver.clone();
        for (key, member) in solver.members() {
            if let Some(program) = member.program() {
                let moved = self.move_program(program, tree, name)?;
                *all.member_mut(key) = member.with_program(|program| *program = moved.clone());
            }
        }
        all.required()
    }

    fn move_program(&self, program: &Program, tree: &Tree, name: &str) -> Result<Program> {
        let folder = program.working_folder.clone().unwrap_or_else(|| ".".into());
        let move_word = |word: &mut String| {
            let value = value_of(word);
            let is_outside = |path: &PathBuf| path.exists() && self.inside(path).is_none();
            let path = if Path::new(value).is_absolute() {
                self.counterpart(tree, value.as_ref()).filter(|there| there.exists())
            } else if value.starts_with("..") {
                std::path::absolute(folder.join(value)).ok().filter(is_outside)
            } else {
                None
            };
            if let Some(path) = path {
                *word = format!("{}{}", &word[..word.len() - value.len()], path.display());
            } else {
                *word = self.redirection(tree).text(word);
            }
        };
        let mut moved = program.clone();
        if let ProgramName::Word(word) | ProgramName::Peer { word, .. } = &mut moved.name {
            move_word(word);
        }
        for word in &mut moved.arguments {
            move_word(word);
        }
        moved.working_folder = Some(self.folder_in(tree, name, &folder)?);
        moved.environment = self.redirection(tree).environment();
        moved.copy_of_checkout = Some((tree.root.clone(), self.repository.top.clone()));
        moved.locate();
        if moved.found().is_some_and(|path| path.starts_with(&tree.root)) {
            return Ok(moved);
        }

        // What is left is a program on PATH, or one that only the checkout has.
        let mut in_checkout = program.clone();
        in_checkout.locate();
        let found = in_checkout.found().map(Path::to_owned);
        let (ProgramName::Word(word) | ProgramName::Peer { word, .. }) = &program.name else {
            // The project's Python serves both sides.
            return Ok(Program { path: in_checkout.path, ..moved });
        };
        let is_interpreter = moved.argument_paths().any(|file| file.is_file())
            || program.arguments.first().is_some_and(|first| first == "-m");
        let path = match (found.as_ref().and_then(|path| self.counterpart(tree, path)), found) {
            (Some(there), _) if there.is_file() => there,
            (None, Some(path)) => path,
            (Some(_), Some(path)) if is_interpreter => path,
            (_, None) if !word.starts_with('.') => return Ok(moved),
            _ => bail!(
                Solver,
                "{name} has no {}; give --build, or `build` in the suite, to make it, or list it under `shared`",
                word.trim_start_matches("./")
            ),
        };
        Ok(Program { path: Some(Ok(path)), ..moved })
    }
}
