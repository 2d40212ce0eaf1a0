//! Tours that were made elsewhere, in place of a solver.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tourgate_formats::internal::load_tours;

use super::{Executor, Functions, singly};
use crate::error::{IoContext, Result, ensure};
use crate::input::InFile;
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::platform::Host;
use crate::quantity::Seconds;
use crate::run::{Attempt, Invocation, Reply};
use crate::suite::Group;
use crate::words::file_name;

/// What may follow an instance's name in the name of its tour's file, the most telling first.
const ENDINGS: [&str; 7] = ["tour", "opt.tour", "sol", "out", "json", "npy", "txt"];

#[derive(Clone, Debug)]
pub(in crate::run) struct StoredTours {
    /// A folder with a file for each instance, or one file with a group's tours in their order.
    pub(in crate::run) path: PathBuf,
    /// The time for each instance, if the user has stated one.
    seconds: Option<Seconds>,
    /// A resumed run knows the tours by this.
    pub(in crate::run) content: Fingerprint,
}

/// The place of an entrant's tour in a folder of kept tours.
pub(crate) fn kept_tour(folder: &Path, entrant: &str, instance: &str, seed: u64) -> PathBuf {
    folder.join(file_name(entrant)).join(name_with_seed(instance, seed))
}

fn name_with_seed(instance: &str, seed: u64) -> String {
    format!("{}.seed-{seed}.tour", file_name(instance))
}

impl StoredTours {
    pub(in crate::run) fn new(path: PathBuf, seconds: Option<Seconds>) -> Result<Self> {
        ensure!(path.exists(), Input, "there are no tours at {}", path.display());
        let mut contents = String::new();
        let entries = walkdir::WalkDir::new(&path).max_depth(1).sort_by_file_name();
        for entry in entries.into_iter().flatten().filter(|entry| entry.path().is_file()) {
            let content = File::open(entry.path()).and_then(Fingerprint::of_bytes);
            let content = content.or_cannot(format_args!("read {}", entry.path().display()))?;
            contents += &format!("{} {content}\n", entry.file_name().display());
        }
        Ok(Self { path, seconds, content: Fingerprint::of_text(&contents) })
    }

    fn file_of(&self, instance: &str, seed: u64) -> Option<PathBuf> {
        if !self.path.is_dir() {
            return Some(self.path.clone());
        }
        let names = [instance.to_owned(), file_name(instance)];
        let plain = ENDINGS
            .iter()
            .flat_map(|ending| names.iter().map(move |name| format!("{name}.{ending}")));
        let names = [name_with_seed(instance, seed)].into_iter().chain(plain);
        names.map(|name| self.path.join(name)).find(|path| path.is_file())
    }
}

impl Executor for StoredTours {
    fn run(
        &self,
        invocation: Invocation<'_>,
        _: &mut Functions<'_>,
        _: &Monitor,
    ) -> Result<Attempt> {
        let Invocation { problems, seed, .. } = invocation;
        let instance = &problems[0].name;
        let reply = match self.file_of(instance, seed) {
            Some(path) => load_tours(&path)
                .map_or_else(|error| Reply::unreadable(error.in_file(&path)), Reply::TourFile),
            None => Reply::unreadable(format!(
                "{} has neither {}.tour nor {}",
                self.path.display(),
                file_name(instance),
                name_with_seed(instance, seed)
            )),
        };
        let seconds = self.seconds.unwrap_or_default().0 * problems.len() as f64;
        Ok(Attempt::without_files(reply, Seconds(seconds)))
    }

    fn takes_fixed_edges(&self) -> bool {
        true
    }

    fn flag(&self) -> &'static str {
        "--tours"
    }

    fn batches(&self, group: &Group, _: &Host) -> Vec<Range<usize>> {
        let all = 0..group.problems.len();
        if self.path.is_dir() { singly(all) } else { vec![all] }
    }

    fn prints_tours(&self) -> bool {
        false
    }
}
