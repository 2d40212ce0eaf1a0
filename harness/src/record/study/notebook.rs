//! A study while it runs. Any earlier result on the same terms counts, whichever study, shard or
//! stopped sitting it is from, so a study can grow.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Heading, Lane, Study, is_study};
use crate::error::{IoContext, Result, bail, ensure};
use crate::instance::Problem;
use crate::monitor::Monitor;
use crate::output;
use crate::quantity::{Distance, Seconds};
use crate::record::lines::{self, Lines};
use crate::record::{Keeper, Key, Origin, ProgramFiles};
use crate::score::Score;
use crate::suite::LowerKind;
use crate::words::{counted, some_of};

/// A line of a `.partial` file.
#[derive(Serialize, Deserialize)]
struct Entry {
    lane: Lane,
    scores: Vec<Score>,
}

/// A lane of this sitting.
struct Live {
    lane: Lane,
    /// A path for each word of the solver's command.
    words: Vec<PathBuf>,
    has_run: bool,
}

pub(crate) struct Notebook {
    target: Option<PathBuf>,
    /// By the names of the solver and the group.
    lanes: HashMap<[String; 2], Live>,
    /// Of earlier sittings.
    known: HashMap<Key, (Lane, Score)>,
    /// Those at the target, if this sitting resumes.
    earlier: Vec<(PathBuf, Study)>,
    file: Option<Lines>,
}

impl Notebook {
    /// Each lane comes with a path for each word of its solver's command.
    pub(crate) fn new(target: Option<&Path>, lanes: Vec<(Lane, Vec<PathBuf>)>) -> Self {
        let mut programs: HashMap<String, ProgramFiles> = HashMap::new();
        let live = |(mut lane, words): (Lane, Vec<PathBuf>)| {
            if target.is_some() {
                lane.program = programs
                    .entry(lane.solver.clone())
                    .or_insert_with(|| ProgramFiles::of(&words))
                    .clone();
            }
            (lane.names().map(str::to_owned), Live { lane, words, has_run: false })
        };
        let (lanes, (known, earlier, file)) =
            (lanes.into_iter().map(live).collect(), Default::default());
        Self { target: target.map(Path::to_owned), lanes, known, earlier, file }
    }

    /// Takes in what the target holds. `planned` has the names, problem and seed of each result to be.
    pub(crate) fn resume<'a>(
        &mut self,
        heading: &Heading,
        planned: impl Iterator<Item = ([&'a str; 2], &'a Problem, u64)>,
        monitor: &Monitor,
    ) -> Result<()> {
        let Some(target) = self.target.clone() else { bail!(Usage, "--resume needs --record") };
        ensure!(
            !target.is_file() || is_study(&target),
            Record,
            "cannot resume {}: it is no study",
            target.display()
        );
        for found in Study::all_in(&target)? {
            match found {
                Ok(study) => self.earlier.push(study),
                Err(error) if target.is_file() => return Err(error),
                Err(error) => monitor.warn(error.to_string()),
            }
        }
        self.earlier.sort_by(|a, b| a.1.heading.time.cmp(&b.1.heading.time));
        let stopped =
            Vec::from_iter(Lines::paths_beside(&target).flat_map(|path| entries_in(&path)));
        let stopped = stopped.iter().flat_map(|it| it.scores.iter().map(|score| (&it.lane, score)));
        let recorded =
            self.earlier.iter().flat_map(|it| &it.1.rows).map(|row| (&row.lane, &row.score));
        let mut changed = HashSet::new();
        for (lane, score) in stopped.chain(recorded) {
            match self.lanes.get(&lane.names().map(str::to_owned)) {
                Some(live) if live.continues(lane) => {
                    _ = self.known.insert(lane.key(score), (lane.clone(), score.clone()))
                }
                Some(_) => _ = changed.insert(lane.key(score)),
                None => {}
            }
        }

        let (mut reused, mut again) = (HashSet::new(), Vec::new());
        for (names, problem, seed) in planned {
            let key = Key::of(names, problem, seed);
            if self.recall(names, problem, seed).is_some() {
                reused.insert(key);
            } else if changed.contains(&key) && !again.contains(&names[0]) {
                again.push(names[0]);
            }
        }
        if target.is_file() {
            self.check_can_grow(heading, &reused)?;
        }
        monitor.note(match reused.len() {
            0 => "there is nothing to resume, so this is a new study".to_owned(),
            count => {
                format!("resuming with {} from {}", counted(count, "result"), target.display())
            }
        });
        if !again.is_empty() {
            monitor.note(format!(
                "running again what has changed in its files, options or limits: {}",
                some_of(&again)
            ));
        }
        Ok(())
    }

    /// A study in a file is replaced by the grown one, so that must hold all its tours' results.
    fn check_can_grow(&self, heading: &Heading, reused: &HashSet<Key>) -> Result<()> {
        for (path, study) in &self.earlier {
            let path = path.display();
            ensure!(
                study.heading.shard == heading.shard,
                Record,
                "cannot resume {path}: it is another shard"
            );
            let mut valid = study.rows.iter().filter(|row| row.score.is_valid());
            if let Some(lost) = valid.find(|row| !reused.contains(&row.lane.key(&row.score))) {
                bail!(
                    Record,
                    "cannot resume {path}: it would lose the results of {} on {}, which this race lacks or has changed; enter it as before, or move the file into a folder and record there",
                    lost.lane.solver,
                    lost.score.instance
                );
            }
        }
        Ok(())
    }

    pub(crate) fn set_startup(&mut self, solver: &str, startup: Option<Seconds>) {
        let own = self.lanes.values_mut().filter(|live| live.lane.solver == solver);
        own.for_each(|live| live.lane.startup_seconds = startup);
    }

    /// Where this result was measured, under today's threshold.
    pub(crate) fn lane_of(&self, names: [&str; 2], score: &Score) -> Lane {
        let own = &self.lanes[&names.map(str::to_owned)].lane;
        let earlier = self.known.get(&own.key(score)).filter(|known| known.1 == *score);
        Lane { threshold: own.threshold, ..earlier.map_or(own, |known| &known.0).clone() }
    }

    pub(crate) fn advice(&self) -> Option<String> {
        self.file.as_ref().map(Lines::advice)
    }

    /// Records the study unless it is recorded already, and then removes what that makes needless.
    pub(crate) fn close(self, study: &Study, monitor: &Monitor) -> Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        let (own, measurements) = (&study.heading, study.measurements());
        let is_it = |it: &Study| {
            (&it.heading.plan, &it.heading.shard) == (&own.plan, &own.shard)
                && it.measurements() == measurements
        };
        if !self.earlier.iter().any(|(_, earlier)| is_it(earlier)) {
            let path = match target.is_file() && !self.earlier.is_empty() {
                true => output::replace_safely(target, &study.to_csv()).map(|()| target.clone()),
                false => study.save(target),
            };
            monitor.note(format!("recorded {}", path?.display()));
        }
        drop(self.file);
        let is_recorded = |entry: &Entry| {
            entry
                .scores
                .iter()
                .all(|it| measurements.contains(&(entry.lane.key(it), &*entry.lane.sitting)))
        };
        for file in Lines::paths_beside(target).filter_map(Lines::seize) {
            let entries = entries_in(&file.path);
            if !entries.is_empty() && entries.iter().all(is_recorded) {
                file.remove();
            }
        }
        Ok(())
    }
}

impl Live {
    fn continues(&self, earlier: &Lane) -> bool {
        earlier.terms == self.lane.terms
            && earlier.program.changed(&self.lane.program, &self.words).is_none()
    }
}

impl Keeper for Notebook {
    fn recall(&self, names: [&str; 2], problem: &Problem, seed: u64) -> Option<&Score> {
        let (_, score) = self.known.get(&Key::of(names, problem, seed))?;
        let given = problem.given.map(|length| Distance::of(length, &problem.instance));
        (score.lower_kind != LowerKind::Given || given == Some(score.lower)).then_some(score)
    }

    fn keep(&mut self, names: [&str; 2], scores: &[Score]) -> Result<()> {
        let (Some(target), Some(live)) =
            (&self.target, self.lanes.get_mut(&names.map(str::to_owned)))
        else {
            return Ok(());
        };
        if !std::mem::replace(&mut live.has_run, true) {
            live.lane.program = live.lane.program.without_logs(&live.words);
        }
        let entry = Entry { lane: live.lane.clone(), scores: scores.to_vec() };
        let file = self.file.take().map_or_else(|| Lines::create(target, &Origin::new_id()), Ok);
        let kept = file.and_then(|file| self.file.insert(file).append(&entry));
        kept.or_cannot(format_args!("keep a result for {}", target.display()))
    }
}

/// None for a gate's file.
fn entries_in(path: &Path) -> Vec<Entry> {
    let content = fs::read(path).unwrap_or_default();
    let mut rest = &content[..];
    std::iter::from_fn(|| lines::take(&mut rest)).collect()
}
