//! A revision and the working tree, each built in an equally clean tree of its own.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use walkdir::WalkDir;

use super::run::GateRun;
use super::tree::{Source, Sources, Tree};
use super::workspace::Workspace;
use crate::error::{IoContext, Result, bail, ensure};
use crate::git::{LOCATION_VARIABLES, Repository};
use crate::platform::{self, Environment};
use crate::quantity::Pair;
use crate::run::{Choice, Program, ProgramName, Solver, value_of};
use crate::setup::{Build, Setup};
use crate::suite::Suite;
use crate::words::counted;

/// With these, both trees would build into one folder, and then run one program.
const SHARED_BUILD_FOLDERS: [&str; 2] = ["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR"];
/// A build is repeated when one of these changes, and on each new day, for a new compiler's sake.
const BUILD_VARIABLES: [&str; 8] =
    ["PATH", "CC", "CXX", "CFLAGS", "CXXFLAGS", "LDFLAGS", "RUSTFLAGS", "VIRTUAL_ENV"];
/// An untracked folder with one of these in it is a tool's own, even if git does not ignore it.
const TOOL_MARKS: [&str; 4] =
    ["pyvenv.cfg", "CACHEDIR.TAG", "CMakeCache.txt", ".package-lock.json"];

pub(super) struct Revision {
    pub(super) name: String,
    pub(super) commit: String,
    pub(super) repository: Repository,
    pub(super) trees: Pair<Tree>,
    /// What both trees link to in the checkout, as paths from the top.
    pub(super) shared: Vec<PathBuf>,
    /// When the working tree's build ran, which is after the base's.
    pub(super) second_build: Option<std::ops::RangeInclusive<SystemTime>>,
    pub(super) code_differs: bool,
    _workspace: Workspace,
}

/// One side, before it is built.
struct Side<'a> {
    name: &'a str,
    commit: Option<&'a str>,
    suite: &'a Suite,
    solver: Solver,
}

impl Revision {
    /// `solver` is the working tree's, and is not yet located.
    pub(super) fn build(
        gate: &GateRun,
        repository: Repository,
        name: &str,
        commit: String,
        solver: Solver,
    ) -> Result<(Self, Pair<Solver>)> {
        let setup = &gate.setup;
        let export = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let exported = repository.export(&commit, export.path());
        gate.monitor().check().and(exported)?;
        let base_suite = suite_in(&setup.suite, &repository, export.path());
        let base_solver = own_solver(gate, &base_suite).unwrap_or_else(|| solver.clone());
        let head = repository.head()?;
        let sides = Pair {
            base: Side {
                name,
                commit: Some(&commit),
                suite: &base_suite,
                solver: base_solver.called(&format!("{} at {name}", solver.name)),
            },
            change: Side {
                name: "the working tree",
                commit: head.as_deref(),
                suite: &setup.suite,
                solver,
            },
        };

        let shared = shared_paths(&setup.suite, &repository)?;
        let is_built = setup.build_step(&setup.suite).is_some();
        let workspace =
            Workspace::open(&repository, setup.context.data.cache_folder().filter(|_| is_built))?;
        let sources = Pair {
            base: exported_sources(export.path()),
            change: working_sources(gate, &repository, &shared)?,
        };
        let records = repository.inside(&gate.options.conclusion.records);
        let is_record = |path: &Path| {
            records.as_ref().is_some_and(|folder| path.starts_with(folder))
                && path.extension().is_some_and(|end| end == "csv")
        };
        let code = sources.as_ref().map(|sources| {
            sources
                .iter()
                .filter(|(path, _)| !is_record(path))
                .map(|(path, source)| (path, &source.content))
                .collect::<Vec<_>>()
        });
        let code_differs = code.base != code.change;
        // Names of one length, since a program's speed can depend on the size of its environment.
        let roots = Pair { base: "base", change: "head" }.map(|name| workspace.folder().join(name));
        let trees = roots.zip(sources).zip(sides.as_ref()).map(|((root, sources), side)| {
            Tree::new(
                root,
                sources,
                &recipe(setup, side.suite),
                &version(side.commit, &repository, &shared),
            )
        });
        let mut revision = Self {
            name: name.to_owned(),
            commit: commit.clone(),
            repository,
            trees,
            shared,
            second_build: None,
            code_differs,
            _workspace: workspace,
        };

        // The base is built first: what a build installs is then left as the working tree's.
        revision.prepare(setup, &revision.trees.base, &sides.base)?;
        // A file's time comes from a coarser clock, which must have left the first build behind.
        std::thread::sleep(std::time::Duration::from_millis(30));
        let start = SystemTime::now() - std::time::Duration::from_millis(15);
        let is_built = revision.prepare(setup, &revision.trees.change, &sides.change)?;
        revision.second_build = is_built.then(|| start..=SystemTime::now());
        let base = revision.move_into(&revision.trees.base, sides.base)?;
        let change = revision.move_into(&revision.trees.change, sides.change)?;
        Ok((revision, Pair { base, change }))
    }

    /// Returns whether a build ran.
    fn prepare(&self, setup: &Setup, tree: &Tree, side: &Side<'_>) -> Result<bool> {
        let Side { name, .. } = side;
        if !tree.refresh().or_cannot(format_args!("copy the files of {name}"))? {
            return Ok(false);
        }
        side.commit.map_or(Ok(()), |commit| self.repository.lend_history(commit, &tree.root))?;
        for path in
            self.shared.iter().filter(|path| tree.root.join(path).symlink_metadata().is_err())
        {
            let link = tree.root.join(path);
            let linked = fs::create_dir_all(crate::output::folder_of(&link))
                .and_then(|()| platform::link(&self.repository.top.join(path), &link));
            linked.or_cannot(format_args!("share {}", path.display()))?;
        }
        let build = setup
            .build_step(side.suite)
            .filter(|_| setup.needs_build(std::slice::from_ref(&side.solver)));
        let Some(build) = build else { return Ok(false) };
        let folder = self.folder_in(tree, name, &build.folder)?;
        Build { folder, ..build }.run(name, &environment(), &setup.context)?;
        tree.note_build();
        Ok(true)
    }

    /// What a path in the checkout is in this `tree`, whether or not anything is there.
    pub(super) fn counterpart(&self, tree: &Tree, path: &Path) -> Option<PathBuf> {
        Some(tree.root.join(inside(&self.repository, path)?))
    }

    /// For a suite outside the checkout, that is the folder itself.
    fn folder_in(&self, tree: &Tree, side: &str, folder: &Path) -> Result<PathBuf> {
        let found = self.counterpart(tree, folder).unwrap_or_else(|| folder.to_owned());
        ensure!(found.is_dir(), Solver, "{side} has no folder {}", folder.display());
        Ok(found)
    }

    /// The same solver, with each path into the checkout leading into the `tree`.
    fn move_into(&self, tree: &Tree, Side { name, solver, .. }: Side<'_>) -> Result<Solver> {
        let Some(program) = solver.program() else { return Ok(solver) };
        let moved = self.move_program(program, tree, name)?;
        solver.with_program(|program| *program = moved).required()
    }

    fn move_program(&self, program: &Program, tree: &Tree, name: &str) -> Result<Program> {
        let folder = program.working_folder.clone().unwrap_or_else(|| ".".into());
        let move_word = |word: &mut String| {
            let value = value_of(word);
            let is_outside =
                |path: &PathBuf| path.exists() && inside(&self.repository, path).is_none();
            let path = if Path::new(value).is_absolute() {
                self.counterpart(tree, value.as_ref()).filter(|there| there.exists())
            } else if value.starts_with("..") {
                std::path::absolute(folder.join(value)).ok().filter(is_outside)
            } else {
                None
            };
            if let Some(path) = path {
                *word = format!("{}{}", &word[..word.len() - value.len()], path.display());
            }
        };
        let mut moved = program.clone();
        if let ProgramName::Word(word) | ProgramName::Peer { word, .. } = &mut moved.name {
            move_word(word);
        }
        moved.arguments.iter_mut().for_each(move_word);
        moved.working_folder = Some(self.folder_in(tree, name, &folder)?);
        moved.environment = environment();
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

    /// Whether the next gate may use these builds as they are.
    pub(super) fn trust_builds(&self, is_trusted: bool) {
        for tree in self.trees.as_ref().both() {
            tree.trust(is_trusted);
        }
    }

    /// What a reader should know of how the two sides stand in history.
    pub(super) fn remarks(&self) -> Vec<String> {
        let name = &self.name;
        let behind = self.repository.behind(&self.commit).map(|(count, merge_base)| {
            format!(
                "The working tree is {} behind {name}, and what those gained counts against it here. To judge this branch alone, use the merge base: --against {}",
                counted(count, "commit"),
                &merge_base[..12]
            )
        });
        let same =
            (!self.code_differs).then(|| format!("The working tree has the same code as {name}."));
        same.into_iter().chain(behind).collect()
    }
}

/// `path` from the top. Its last part may be a link out of the checkout, as an interpreter in a
/// virtual environment is.
pub(super) fn inside(repository: &Repository, path: &Path) -> Option<PathBuf> {
    match path.file_name() {
        Some(name) if !path.is_dir() => {
            Some(repository.inside(crate::output::folder_of(path))?.join(name))
        }
        _ => repository.inside(path),
    }
}

/// The suite as the files in `export` have it, but with the checkout's paths.
fn suite_in(suite: &Suite, repository: &Repository, export: &Path) -> Suite {
    let path = suite.path.as_deref().and_then(|path| inside(repository, path));
    let mut there = suite.clone();
    if let Some(found) = path.and_then(|path| Suite::open(export.join(path)).ok()) {
        there.definition = found.definition;
    }
    there
}

/// What the base's own suite means by the solver that is gated, if it has that.
fn own_solver(gate: &GateRun, suite: &Suite) -> Option<Solver> {
    let choice = gate.setup.options.one_solver().ok()?;
    let lacks_it = matches!(choice, Choice::OfSuite) && suite.definition.solver.is_none();
    choice.solver(gate.setup.solver_settings(), suite).ok().filter(|_| !lacks_it)
}

fn shared_paths(suite: &Suite, repository: &Repository) -> Result<Vec<PathBuf>> {
    let from_top = |path: &PathBuf| {
        let path = suite.folder().unwrap_or(Path::new("")).join(path);
        ensure!(path.exists(), Input, "the suite shares {}, which is not there", path.display());
        let folder = repository.inside(crate::output::folder_of(&path));
        Ok(folder.zip(path.file_name()).map(|(folder, name)| folder.join(name)))
    };
    suite.definition.shared.iter().filter_map(|path| from_top(path).transpose()).collect()
}

fn exported_sources(folder: &Path) -> Sources {
    let source = |path: PathBuf| {
        Some((path.strip_prefix(folder).ok()?.to_owned(), Source::read(path, true)?))
    };
    WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| source(entry.into_path()))
        .collect()
}

/// The tracked files as they are now, and the new ones that git does not ignore.
fn working_sources(gate: &GateRun, repository: &Repository, shared: &[PathBuf]) -> Result<Sources> {
    let setup = &gate.setup;
    let outputs = gate.options.conclusion.outputs.files().map(|(_, path)| path.to_owned());
    let own = [
        setup.context.data.cache_folder(),
        Some(env::temp_dir()),
        setup.options.keep.clone(),
        setup.options.record.clone(),
    ];
    let own = own.into_iter().flatten().chain(outputs).filter_map(|path| repository.inside(&path));
    let left_out: Vec<_> =
        own.filter(|path| path.parent().is_some()).chain(shared.iter().cloned()).collect();
    let belongs_to_a_tool = |folder: &Path| {
        folder.ends_with("__pycache__")
            || (folder.parent().is_some()
                && TOOL_MARKS.iter().any(|mark| repository.top.join(folder).join(mark).exists()))
    };
    let is_new_source = |path: &PathBuf| {
        !left_out.iter().any(|other| path.starts_with(other))
            && !path.ancestors().skip(1).any(belongs_to_a_tool)
    };
    let tracked = repository.files(&["--cached"])?.into_iter().map(|path| (path, true));
    let new =
        repository.files(&["--others", "--exclude-standard"])?.into_iter().filter(is_new_source);
    let source = |(path, is_tracked): (PathBuf, bool)| {
        Some((path.clone(), Source::read(repository.top.join(path), is_tracked)?))
    };
    Ok(tracked.chain(new.map(|path| (path, false))).filter_map(source).collect())
}

fn recipe(setup: &Setup, suite: &Suite) -> String {
    let build =
        setup.build_step(suite).map(|build| (build.line, std::path::absolute(build.folder).ok()));
    format!("{build:?} {:?}", BUILD_VARIABLES.map(env::var_os))
}

fn version(commit: Option<&str>, repository: &Repository, shared: &[PathBuf]) -> String {
    let times = shared.iter().map(|path| {
        (path, fs::metadata(repository.top.join(path)).and_then(|file| file.modified()).ok())
    });
    let day = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() / 86_400;
    format!("{commit:?} {:?} {day}", times.collect::<Vec<_>>())
}

fn environment() -> Environment {
    SHARED_BUILD_FOLDERS
        .into_iter()
        .chain(LOCATION_VARIABLES)
        .map(|name| (name.to_owned(), None))
        .collect()
}
