//! A run's results as they arrive, so that a stopped run can go on.
//!
//! It is a `.partial` file beside the record to be: a line of JSON for the origin, and one for each
//! job. A line counts only with its line end. The run that writes it holds a lock on it.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Origin, ProgramFiles, Run, store};
use crate::error::{IoContext, Result, bail};
use crate::instance::{Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::output::folder_of;
use crate::score::Score;
use crate::words::counted;

const OPENING: &str = r#"{"unfinished_run":"#;
const EXTENSION: &str = "partial";
/// A killed process loses nothing. A power cut loses at most the jobs of this long.
const SYNC_EVERY: Duration = Duration::from_secs(1);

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

/// The solver, the group, the instance's name and content, and the seed.
type Key = (String, String, String, Fingerprint, Option<u64>);

pub(crate) struct Journal {
    pub(crate) origin: Origin,
    /// The record, if the resumed run turns out to be finished.
    pub(crate) finished: Option<PathBuf>,
    target: PathBuf,
    /// A path for each word of the solver's command.
    words: Vec<PathBuf>,
    /// From the first result on.
    file: Option<(PathBuf, File)>,
    synced: Instant,
    known: HashMap<Key, Score>,
}

/// A journal that no live run holds.
struct Abandoned {
    path: PathBuf,
    file: File,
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
        let (target, synced) = (target.to_owned(), Instant::now());
        let mut journal = Self { origin, finished, target, words, file, synced, known };
        if resumes {
            journal.resume(monitor)?;
        } else if let Some(earlier) = journal.abandoned().find(|it| journal.continues(&it.origin)) {
            let path = earlier.path.display();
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
            self.refuse_if_foreign(&other.path, &other.origin)?;
        }
        match self.finished.as_ref().or(self.file.as_ref().map(|(path, _)| path)) {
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
        journal.file.set_len(journal.bytes)?;
        journal.file.seek(SeekFrom::End(0))?;
        journal.entries.into_iter().for_each(|entry| self.learn(entry));
        let mut machines = vec![journal.origin.machine.clone(), self.origin.machine.clone()];
        machines.dedup();
        let whole_suite = self.origin.whole_suite;
        self.origin = Origin { machine: machines.join(" + "), whole_suite, ..journal.origin };
        self.file = Some((journal.path, journal.file));
        Ok(())
    }

    fn learn(&mut self, Entry { solver, group, scores }: Entry) {
        for score in scores {
            let Score { instance, fingerprint, seed, .. } = score.clone();
            self.known.insert((solver.clone(), group.clone(), instance, fingerprint, seed), score);
        }
    }

    /// A job's scores, if an earlier start of this run has them all.
    pub(crate) fn recall(
        &self,
        [solver, group]: [&str; 2],
        problems: &[Problem],
        seed: u64,
    ) -> Option<Vec<Score>> {
        let recall = |problem: &Problem| {
            let (name, content) = (problem.name.clone(), problem.fingerprint().clone());
            self.known.get(&(solver.into(), group.into(), name, content, Some(seed))).cloned()
        };
        problems.iter().map(recall).collect()
    }

    pub(crate) fn keep(&mut self, [solver, group]: [&str; 2], scores: &[Score]) -> Result<()> {
        let entry = Entry { solver: solver.into(), group: group.into(), scores: scores.to_vec() };
        self.append(&entry).or_cannot(format_args!("keep a result for {}", self.target.display()))
    }

    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        let (_, file) = match self.file.take() {
            Some(file) => self.file.insert(file),
            None => {
                let begun = self.begin()?;
                self.file.insert(begun)
            }
        };
        file.write_all((serde_json::to_string(entry)? + "\n").as_bytes())?;
        if self.synced.elapsed() > SYNC_EVERY {
            file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    fn begin(&mut self) -> io::Result<(PathBuf, File)> {
        self.origin.program = self.origin.program.without_logs(&self.words);
        let (folder, prefix) = self.home();
        fs::create_dir_all(folder)?;
        let path = folder.join(format!("{prefix}{}.{EXTENSION}", self.origin.run));
        let mut file = File::create_new(&path)?;
        // Some network file systems have no locks.
        file.lock().ok();
        let (edits, program) = (self.origin.edits.clone(), self.origin.program.clone());
        let header = Header { unfinished_run: self.origin.clone(), edits, program };
        file.write_all((serde_json::to_string(&header)? + "\n").as_bytes())?;
        Ok((path, file))
    }

    /// The folder of the target's journals, and how their names begin.
    fn home(&self) -> (&Path, String) {
        match self.target.file_name().filter(|_| !store::is_folder(&self.target)) {
            Some(name) => (folder_of(&self.target), format!("{}.", name.to_string_lossy())),
            None => (&self.target, "unfinished-".to_owned()),
        }
    }

    fn abandoned(&self) -> impl Iterator<Item = Abandoned> {
        let (folder, prefix) = self.home();
        let is_journal = move |entry: &fs::DirEntry| {
            entry.file_name().to_string_lossy().starts_with(&prefix)
                && entry.path().extension().is_some_and(|extension| extension == EXTENSION)
        };
        let entries = fs::read_dir(folder).into_iter().flatten().flatten().filter(is_journal);
        entries.filter_map(|entry| Abandoned::open(entry.path()))
    }

    /// What to tell the user of a run that stops short.
    pub(crate) fn advice(&self) -> Option<String> {
        let path = self.file.as_ref()?.0.display();
        Some(format!("the results so far are kept in {path}; --resume goes on from there"))
    }

    /// Once the record is safe: removes this journal, and those of earlier starts of the same run.
    pub(crate) fn close(mut self) {
        let own = self.file.take().map(|(path, _)| path);
        let earlier = self.abandoned().filter(|it| self.continues(&it.origin)).map(|it| it.path);
        own.into_iter().chain(earlier).for_each(|path| _ = fs::remove_file(path));
    }
}

impl Abandoned {
    fn open(path: PathBuf) -> Option<Self> {
        let mut file = File::options().read(true).write(true).open(&path).ok()?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return None;
        }
        let mut content = Vec::new();
        file.read_to_end(&mut content).ok()?;
        let mut lines = content.split_inclusive(|&byte| byte == b'\n');
        let first = lines.next().filter(|line| line.ends_with(b"\n"))?;
        let Header { unfinished_run, edits, program } = serde_json::from_slice(first).ok()?;
        let (mut entries, mut bytes) = (Vec::new(), first.len() as u64);
        for line in lines.filter(|line| line.ends_with(b"\n")) {
            let Ok(entry) = serde_json::from_slice(line) else { break };
            entries.push(entry);
            bytes += line.len() as u64;
        }
        Some(Self {
            path,
            file,
            origin: Origin { edits, program, ..unfinished_run },
            entries,
            bytes,
        })
    }
}
