//! Lists of commits, and their ancestry.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use super::{CommitId, Repository, answer, text};
use crate::error::{IoContext, Result};

impl Repository {
    /// All that is known here of these commits and their ancestors.
    pub(crate) fn graph<'a>(&self, commits: impl Iterator<Item = &'a CommitId>) -> Result<Graph> {
        let mut list = tempfile::tempfile().or_cannot("make a temporary file")?;
        let names: String = commits
            .filter(|commit| commit.is_a_hash())
            .map(|commit| format!("{commit}\n"))
            .collect();
        let written = list.write_all(names.as_bytes());
        written.and_then(|()| std::io::Seek::rewind(&mut list)).or_cannot("ask git")?;
        let mut command = self.command(&["rev-list", "--ignore-missing", "--date-order"]);
        command.args(["--format=%P%x09%s", "--stdin"]).stdin(list);
        Ok(Graph::parse(&text(&answer(command.output().or_cannot("run git")?)?)))
    }

    /// The commits of a range such as `v1..main` along their first parents, the newest first. With a
    /// `limit`, it gives no more than that many.
    pub(crate) fn first_parent_log(
        &self,
        range: &str,
        limit: Option<usize>,
    ) -> Result<Vec<LoggedCommit>> {
        range
            .split("..")
            .try_for_each(|end| self.check_is_unambiguous(end.trim_start_matches('.')))?;
        let limit = format!("--max-count={}", limit.map_or(-1, |count| count as i64));
        let flags = ["--first-parent", "-m", "--root", "--no-renames", "--no-show-signature", "-z"];
        let format =
            ["--name-only", "--format=%x01%H %P%x02%s", &limit, "--end-of-options", range, "--"];
        let listing = self.ask(&[&["log"], &flags[..], &format].concat())?;
        Ok(listing.split('\u{1}').filter_map(LoggedCommit::parse).collect())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LoggedCommit {
    pub(crate) id: CommitId,
    pub(crate) parents: Vec<CommitId>,
    pub(crate) subject: String,
    /// The files in which it differs from its first parent.
    pub(crate) files: Vec<PathBuf>,
}

impl LoggedCommit {
    fn parse(entry: &str) -> Option<Self> {
        let mut fields = entry.split('\0').map(|field| field.trim_start_matches('\n'));
        let (hashes, subject) = fields.next()?.split_once('\u{2}')?;
        let mut hashes = hashes.split_whitespace().map(CommitId::from_digits);
        Some(Self {
            id: hashes.next()?,
            parents: hashes.collect(),
            subject: subject.to_owned(),
            files: fields.filter(|name| !name.is_empty()).map(PathBuf::from).collect(),
        })
    }
}

#[derive(Default)]
pub(crate) struct Graph(HashMap<CommitId, Commit>);

pub(crate) struct Commit {
    /// The commit's place, counted from the newest. A parent's is greater than its child's.
    pub(crate) place: usize,
    parents: Vec<CommitId>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) subject: String,
}

impl Graph {
    fn parse(listing: &str) -> Self {
        let lines: Vec<&str> = listing.split('\n').collect();
        let entry = |(place, pair): (usize, &[&str])| {
            let (parents, subject) = pair[1].split_once('\t')?;
            let parents =
                parents.split_whitespace().map(|hash| CommitId(hash.to_owned())).collect();
            let commit = Commit { place, parents, subject: subject.to_owned() };
            Some((CommitId(pair[0].strip_prefix("commit ")?.to_owned()), commit))
        };
        Self(lines.chunks_exact(2).enumerate().filter_map(entry).collect())
    }

    pub(crate) fn get(&self, commit: &CommitId) -> Option<&Commit> {
        self.0.get(commit)
    }

    /// The ancestors of a commit, the nearest first.
    pub(crate) fn ancestors<'a>(
        &'a self,
        commit: &CommitId,
    ) -> impl Iterator<Item = &'a CommitId> + use<'a> {
        let parents = move |commit: &CommitId| {
            let parents = self.get(commit).into_iter().flat_map(|commit| &commit.parents);
            parents.filter_map(|parent| Some((self.get(parent)?.place, parent)))
        };
        let mut pending: std::collections::BTreeSet<(usize, &CommitId)> = parents(commit).collect();
        std::iter::from_fn(move || {
            let (_, nearest) = pending.pop_first()?;
            pending.extend(parents(nearest));
            Some(nearest)
        })
    }
}
