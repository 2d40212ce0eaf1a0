//! Whether each side of a comparison with a revision runs its own code. If both run one program,
//! every change passes.
//!
//! The base is called once, and asked what it loads: Python tells under `PYTHONVERBOSE`, and
//! Linux's loader under `LD_DEBUG`. The paths in its command and its scripts count too.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

use super::revision::Revision;
use crate::checkout::Tree;
use crate::engine::Budget;
use crate::error::{IoContext, Result};
use crate::output::folder_of;
use crate::platform;
use crate::problem::{Call, Workload, groups_by_solver};
use crate::quantity::Pair;
use crate::run::{Attempt, Solver};
use crate::setup::Setup;

/// A larger file is a program, and no script.
const MOST_SCRIPT_BYTES: u64 = 1 << 16;
const ONLY_LENT_FILES: &str = "both sides ran only the files that were lent to the base";

/// A way in which both sides run the same code.
pub(crate) struct Overlap {
    pub(crate) doubt: &'static str,
    pub(crate) advice: String,
    /// Whether the code is surely the same. If not, the program is shared, but it may read files
    /// that differ.
    pub(crate) is_certain: bool,
}

impl Overlap {
    /// Whether the base answers with nothing but the files that it got from the working tree.
    pub(crate) fn is_of_lent_files(&self) -> bool {
        self.doubt == ONLY_LENT_FILES
    }
}

/// Leads Python to each side's own packages. It returns any overlap that is left, with the places of the
/// groups that it concerns.
pub(crate) fn ensure(
    setup: &Setup,
    revision: &Revision<'_>,
    solvers: &mut Pair<Solver>,
    workloads: &[Workload],
    budget: &Budget,
) -> Result<Vec<(Overlap, Vec<usize>)>> {
    let mut overlaps = Vec::new();
    if !revision.code_differs {
        return Ok(overlaps);
    }
    for groups in groups_by_solver(&solvers.change, workloads) {
        let smallest = groups
            .iter()
            .map(|&group| &workloads[group])
            .min_by_key(|workload| workload.smallest_size());
        let Some(workload) = smallest else { continue };
        let name = workload.solver.as_deref();
        let mut members = solvers.as_ref().map(|solver| solver.member(name).clone());
        let overlap = ensure_for_one(&Probe { setup, workload, budget }, revision, &mut members)?;
        overlaps.extend(overlap.map(|overlap| (overlap, groups)));
        *solvers.base.member_mut(name) = members.base;
        *solvers.change.member_mut(name) = members.change;
    }
    Ok(overlaps)
}

fn ensure_for_one(
    probe: &Probe<'_>,
    revision: &Revision<'_>,
    solvers: &mut Pair<Solver>,
) -> Result<Option<Overlap>> {
    let mut loaded = probe.loaded_files(&solvers.base)?;
    let import_roots: BTreeSet<_> =
        loaded.iter().filter_map(|file| import_root(revision, file)).collect();
    if !import_roots.is_empty() {
        for (solver, tree) in [
            (&mut solvers.base, &revision.trees.base),
            (&mut solvers.change, &revision.trees.change),
        ] {
            let inherited = solver.program().and_then(|program| program.variable("PYTHONPATH"));
            let inherited = inherited.map(|paths| env::split_paths(&paths).collect::<Vec<_>>());
            let paths = import_roots
                .iter()
                .map(|root| tree.root.join(root))
                .chain(inherited.unwrap_or_default());
            let variable = ("PYTHONPATH".to_owned(), env::join_paths(paths).ok());
            *solver = solver.with_program(|program| program.environment.push(variable.clone()));
        }
        loaded = probe.loaded_files(&solvers.base)?;
    }

    let name = &revision.name;
    let definition = &solvers.change.definition;
    let certain = |doubt, advice| Ok(Some(Overlap { doubt, advice, is_certain: true }));
    if let Some(file) = loaded.iter().find(|file| is_of_the_change(revision, file)) {
        let advice = format!(
            "At {name}, the solver loads {}, which is the working tree's. Name it by a relative path.",
            file.display()
        );
        return certain("the base ran the change's code", advice);
    } else if let Some(file) = loaded.iter().find(|file| is_from_second_build(revision, file)) {
        let advice = format!(
            "At {name}, the solver loads {}, which the working tree's build wrote. Build inside the checkout.",
            file.display()
        );
        return certain("both builds landed in one place", advice);
    }
    let Pair { base, change } = &*solvers;
    if base.definition != change.definition {
        return Ok(None);
    }
    let tree = &revision.trees.base;
    let own: Vec<_> = loaded.iter().filter_map(|file| in_tree(&tree.root, file)).collect();
    if own.iter().all(|path| tree.lent.contains(path) || !is_code(&tree.root.join(path)))
        && probe.answers_without_its_tree(base, tree)?
    {
        let advice = format!(
            "The code differs from {name}, but `{definition}` also runs without it. Name the solver by a path in the checkout."
        );
        let doubt = if tree.lent.is_empty() {
            "both sides ran the same installed program"
        } else {
            ONLY_LENT_FILES
        };
        return certain(doubt, advice);
    }
    let is_committed = |path: &&PathBuf| {
        revision.trees.as_ref().both().all(|tree| tree.is_committed_program(path))
    };
    let committed = if own.iter().all(|path| is_the_same(revision, path)) {
        own.iter().find(is_committed)
    } else {
        None
    };
    Ok(committed.map(|path| Overlap {
        doubt: "both sides ran the same committed program",
        advice: format!("The code differs from {name}, but {} is committed, and no build made it anew. Remove it from git, and give the suite a `build`.", path.display()),
        is_certain: false,
    }))
}

/// Whether a file that was loaded is a program or a module. Any word of a command may name a folder.
fn is_code(file: &Path) -> bool {
    file.is_file()
        && (platform::is_executable(file) || file.extension().is_some_and(|end| end == "py"))
}

struct Probe<'a> {
    setup: &'a Setup,
    workload: &'a Workload,
    budget: &'a Budget,
}

impl Probe<'_> {
    fn call(&self, solver: &Solver) -> Result<(Attempt, bool)> {
        let Self { setup, workload, budget } = *self;
        let limits = budget.limit(
            setup.limits(solver, 1),
            workload.smallest_size(),
            solver.settings.overrun_at(1),
        );
        let seed = setup.options.first_seed;
        workload.instances.probe(Call {
            setup,
            solver,
            seed,
            limits,
            is_a_trial: true,
            keeps_failure: false,
        })
    }

    /// Whether a solver still answers in a folder that has only the files that were lent to its `tree`.
    fn answers_without_its_tree(&self, solver: &Solver, tree: &Tree) -> Result<bool> {
        let empty = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let moved = solver.with_program(|program| program.move_paths(&tree.root, empty.path()));
        let folder = moved.program().and_then(|program| program.working_folder.as_deref());
        let lend = || {
            if let Some(folder) = folder {
                fs::create_dir_all(folder)?;
            }
            for path in &tree.lent {
                fs::create_dir_all(folder_of(&empty.path().join(path)))?;
                fs::copy(tree.root.join(path), empty.path().join(path))?;
            }
            Ok::<_, std::io::Error>(())
        };
        lend().or_cannot("fill a temporary folder")?;
        Ok(self.call(&moved)?.1)
    }

    /// The files that a call of the solver loads, as absolute paths.
    fn loaded_files(&self, solver: &Solver) -> Result<BTreeSet<PathBuf>> {
        let logs = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let variables = [
            ("PYTHONVERBOSE", "1".into()),
            ("LD_DEBUG", "libs".into()),
            ("LD_DEBUG_OUTPUT", logs.path().join("loader").into()),
        ];
        let verbose = solver.with_program(|copy| {
            copy.environment
                .extend(variables.clone().map(|(name, value)| (name.to_owned(), Some(value))))
        });
        let python = self.call(&verbose)?.0.stderr(u64::MAX).unwrap_or_default();
        let loader = fs::read_dir(logs.path()).into_iter().flatten().flatten();
        let loader: String = loader.filter_map(|log| fs::read_to_string(log.path()).ok()).collect();

        let folder =
            solver.program().and_then(|program| program.working_folder.clone()).unwrap_or_default();
        let markers = [
            " matches ",
            "# code object from ",
            "' loaded from ",
            "calling init: ",
            "initialize program: ",
        ];
        let logged = python.lines().chain(loader.lines()).filter_map(|line| {
            let named =
                markers.iter().find_map(|marker| line.split_once(marker))?.1.trim_matches('\'');
            let is_bare = !named.contains(std::path::is_separator);
            if is_bare { which::which(named).ok() } else { Some(folder.join(named)) }
        });
        let words = solver.files(None);
        let is_script = |file: &&PathBuf| {
            file.metadata().is_ok_and(|file| file.is_file() && file.len() <= MOST_SCRIPT_BYTES)
        };
        let scripts: Vec<_> = words
            .iter()
            .filter(is_script)
            .filter_map(|file| fs::read_to_string(file).ok())
            .collect();
        let tokens = scripts.iter().flat_map(|text| {
            text.split(|letter: char| letter.is_whitespace() || "\"'=:;(),".contains(letter))
        });
        let named = tokens
            .map(PathBuf::from)
            .filter(|path| path.is_absolute() && path.components().count() > 2);
        let files = logged.chain(named).chain(words).filter(|file| file.exists());
        Ok(files
            .filter(|file| file.extension().is_none_or(|end| end != "pyc"))
            .collect::<BTreeSet<_>>())
    }
}

fn in_tree(root: &Path, file: &Path) -> Option<PathBuf> {
    Some(file.canonicalize().ok()?.strip_prefix(root.canonicalize().ok()?).ok()?.to_owned())
}

/// A file's path from the top, if it lies in the checkout or in the change's tree, and is neither
/// shared nor a package that somebody else wrote.
fn on_the_changes_side(revision: &Revision<'_>, file: &Path) -> Option<PathBuf> {
    let is_installed = file.ancestors().any(|folder| {
        folder.join("pyvenv.cfg").exists()
            || folder.ends_with("site-packages")
            || folder.ends_with("node_modules")
    });
    if is_installed || in_tree(&revision.trees.base.root, file).is_some() {
        return None;
    }
    let path = in_tree(&revision.trees.change.root, file)
        .or_else(|| revision.checkout.inside(&file.canonicalize().ok()?))?;
    (!revision.checkout.shared.iter().any(|shared| path.starts_with(shared))).then_some(path)
}

/// The folder that Python found a module of the change's side in, as an editable install makes it do.
fn import_root(revision: &Revision<'_>, file: &Path) -> Option<PathBuf> {
    let path = on_the_changes_side(revision, file)
        .filter(|path| path.extension().is_some_and(|end| end == "py"))?;
    let is_package =
        |folder: &&Path| revision.trees.change.sources.contains_key(&folder.join("__init__.py"));
    path.ancestors().skip(1).find(|folder| !is_package(folder)).map(Path::to_owned)
}

fn is_of_the_change(revision: &Revision<'_>, file: &Path) -> bool {
    on_the_changes_side(revision, file).is_some_and(|path| {
        if revision.trees.base.sources.contains_key(&path) {
            !is_the_same(revision, &path)
        } else {
            platform::is_executable(file)
        }
    })
}

fn is_the_same(revision: &Revision<'_>, path: &Path) -> bool {
    let contents =
        revision.trees.as_ref().map(|tree| tree.sources.get(path).map(|source| &source.content));
    contents.base == contents.change
}

fn is_from_second_build(revision: &Revision<'_>, file: &Path) -> bool {
    let Some(span) = &revision.second_build else { return false };
    if in_tree(&revision.trees.base.root, file).is_some() {
        return false;
    }
    // A folder may be a class path. The system's own hold too much else.
    let is_too_wide = revision.trees.base.root.starts_with(file)
        || file.starts_with("/proc")
        || file.starts_with("/sys")
        || file.starts_with("/dev");
    let files = WalkDir::new(file)
        .max_depth(3)
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().is_file());
    let mut times =
        files.filter_map(|entry| entry.path().metadata().and_then(|file| file.modified()).ok());
    !is_too_wide && times.any(|time| span.contains(&time))
}
