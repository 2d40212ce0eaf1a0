//! A gate's results as they arrive: a line for the origin, and one for each job.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::lines::{self, Lines};
use super::{Keeper, Key, Origin, ProgramFiles, Run, store};
use crate::error::{IoContext, Result, bail};
use crate::instance::{Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::score::Score;
use crate::words::counted;

const OPENING: &str = r#"{"unfinished_run":"#;

pub(super) fn is_journal(text: &str) -> bool {
    text.starts_with(OPENING)
}

#[derive(Serialize, Deserialize)]
struct Header {
    unfinished_run: Origin,
    edits: Option<Fingerprint>,
    program: ProgramFiles,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    solver: String,
    group: String,
    scores: Vec<Score>,
}

pub(crate) struct Journal {
    pub(crate) origin: Origin,
    /// The record, if the resumed run turns out to be finished.
    pub(crate) finished: Option<PathBuf>,
    target: PathBuf,
    /// A path for each word of the solver's command.
    words: Vec<PathBuf>,
    /// From the first result on.
    file: Option<Lines>,
    known: HashMap<Key, Score>,
}

/// A journal that no live run holds.
struct Abandoned {
    file: Lines,
    origin: Origin,
    entries: Vec<Entry>,
    /// Up to the end of its last whole line.
    bytes: u64,
}

impl Journal {
    /// For a run that is to be recorded at `target`.
    pub(crate) fn open(
        target: &Path,
        origin: Origin,
        words: Vec<PathBuf>,
        resumes: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let origin = Origin { program: ProgramFiles::of(&words), ..origin };
        let (finished, file, known) = Default::default();
        let target = target.to_owned();
        let mut journal = Self { origin, finished, target, words, file, known };
        if resumes {
            journal.resume(monitor)?;
        } else if let Some(earlier) = journal.abandoned().find(|it| journal.continues(&it.origin)) {
            let path = earlier.file.path.display();
            monitor.warn(format!("{path} holds part of this run; --resume would go on from there"));
        }
        Ok(journal)
    }

    fn resume(&mut self, monitor: &Monitor) -> Result<()> {
        let (own, foreign): (Vec<Abandoned>, Vec<Abandoned>) =
            self.abandoned().partition(|it| self.continues(&it.origin));
        if self.target.is_file() {
            let run = Run::read(&self.target)?;
            self.refuse_if_foreign(&self.target, &run.origin)?;
            self.take_record(self.target.clone(), run);
        } else if let Some(journal) = own.into_iter().max_by_key(|it| it.entries.len()) {
            self.take_journal(journal).or_cannot("resume")?;
        } else if let Some((path, run)) = self.finished_in_folder() {
            self.take_record(path, run);
        } else if let Some(other) = foreign.iter().find(|it| it.origin.shard == self.origin.shard) {
            self.refuse_if_foreign(&other.file.path, &other.origin)?;
        }
        match self.finished.as_ref().or(self.file.as_ref().map(|file| &file.path)) {
            Some(path) => {
                let results = counted(self.known.len(), "result");
                monitor.note(format!("resuming with {results} from {}", path.display()));
            }
            None => monitor.note("there is nothing to resume, so this is a new run"),
        }
        Ok(())
    }

    fn difference_from(&self, earlier: &Origin) -> Option<String> {
        let shard = (self.origin.shard != earlier.shard).then_some("the shard");
        let file = earlier.program.changed(&self.origin.program, &self.words);
        let file = file.map(|path| format!("the solver's file {}", path.display()));
        shard.or(self.origin.difference_from(earlier)).map(str::to_owned).or(file)
    }

    fn continues(&self, earlier: &Origin) -> bool {
        self.difference_from(earlier).is_none()
    }

    fn refuse_if_foreign(&self, path: &Path, earlier: &Origin) -> Result<()> {
        let Some(difference) = self.difference_from(earlier) else { return Ok(()) };
        bail!(
            Record,
            "cannot resume {}: this run differs from it in {difference}; undo that, or remove the file to start again",
            path.display()
        )
    }

    /// A record that does not say which program ran could be of any.
    fn finished_in_folder(&self) -> Option<(PathBuf, Run)> {
        let paths = store::paths_in(&self.target).ok()?.into_iter().rev();
        let mut runs = paths.filter_map(|path| Some((Run::read(&path).ok()?, path)));
        let is_it = |(run, _): &(Run, PathBuf)| {
            run.origin.program != ProgramFiles::default() && self.continues(&run.origin)
        };
        runs.find(is_it).map(|(run, path)| (path, run))
    }

    fn take_record(&mut self, path: PathBuf, run: Run) {
        for group in run.groups {
            let solver = run.origin.solver.clone();
            self.learn(Entry { solver, group: group.name, scores: group.results });
        }
        (self.origin, self.finished) = (run.origin, Some(path));
    }

    fn take_journal(&mut self, mut journal: Abandoned) -> io::Result<()> {
        journal.file.go_on_from(journal.bytes)?;
        journal.entries.into_iter().for_each(|entry| self.learn(entry));
        let mut machines = vec![journal.origin.machine.clone(), self.origin.machine.clone()];
        machines.dedup();
        let whole_suite = self.origin.whole_suite;
        self.origin = Origin { machine: machines.join(" + "), whole_suite, ..journal.origin };
        self.file = Some(journal.file);
        Ok(())
    }

    fn learn(&mut self, Entry { solver, group, scores }: Entry) {
        self.known.extend(scores.into_iter().map(|it| (Key::of_score([&solver, &group], &it), it)));
    }

    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        let file = self.file.take().map_or_else(|| self.begin(), Ok)?;
        self.file.insert(file).append(entry)
    }

    fn begin(&mut self) -> io::Result<Lines> {
        self.origin.program = self.origin.program.without_logs(&self.words);
        let mut file = Lines::create(&self.target, &self.origin.run)?;
        let (edits, program) = (self.origin.edits.clone(), self.origin.program.clone());
        file.append(&Header { unfinished_run: self.origin.clone(), edits, program })?;
        Ok(file)
    }

    fn abandoned(&self) -> impl Iterator<Item = Abandoned> {
        Lines::paths_beside(&self.target).filter_map(Abandoned::open)
    }

    pub(crate) fn advice(&self) -> Option<String> {
        self.file.as_ref().map(Lines::advice)
    }

    /// Once the record is safe: removes this journal, and those of earlier starts of the same run.
    pub(crate) fn close(mut self) {
        let own = self.file.take();
        let earlier = self.abandoned().filter(|it| self.continues(&it.origin)).map(|it| it.file);
        own.into_iter().chain(earlier).for_each(Lines::remove);
    }
}

impl Keeper for Journal {
    fn recall(&self, names: [&str; 2], problem: &Problem, seed: u64) -> Option<&Score> {
        self.known.get(&Key::of(names, problem, seed))
    }

    fn keep(&mut self, [solver, group]: [&str; 2], scores: &[Score]) -> Result<()> {
        let entry = Entry { solver: solver.into(), group: group.into(), scores: scores.to_vec() };
        self.append(&entry).or_cannot(format_args!("keep a result for {}", self.target.display()))
    }
}

impl Abandoned {
    fn open(path: PathBuf) -> Option<Self> {
        let mut file = Lines::seize(path)?;
        let content = file.content().ok()?;
        let mut rest = &content[..];
        let Header { unfinished_run, edits, program } = lines::take(&mut rest)?;
        let entries = std::iter::from_fn(|| lines::take(&mut rest)).collect();
        let origin = Origin { edits, program, ..unfinished_run };
        Some(Self { file, origin, entries, bytes: (content.len() - rest.len()) as u64 })
    }
}
