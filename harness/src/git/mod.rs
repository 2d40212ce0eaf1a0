//! Questions to git. None of them changes the checkout, its index or its references.

mod export;
mod log;

use std::fmt;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::error::{IoContext, Result, ensure, error};
#[cfg(feature = "cli")]
pub(crate) use log::Graph;
pub(crate) use log::LoggedCommit;

pub(crate) struct Repository {
    /// The top of its working tree.
    pub(crate) top: PathBuf,
}

/// A commit's full hash.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct CommitId(String);

impl CommitId {
    /// A hash as it was stored.
    pub(crate) fn from_digits(digits: &str) -> Self {
        Self(digits.to_owned())
    }

    /// The start of the hash, which is enough for people.
    pub(crate) fn short(&self) -> String {
        self.0.chars().take(8).collect()
    }

    /// A record may have been edited, and nothing else may be handed to git as a commit.
    fn is_a_hash(&self) -> bool {
        self.0.len() >= 40 && self.0.bytes().all(|byte| byte.is_ascii_hexdigit())
    }
}

impl fmt::Display for CommitId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Where a commit lies in history.
#[derive(Clone, Copy, Default)]
pub(crate) struct Age {
    pub(crate) time: Option<SystemTime>,
    /// How many commits it descends from, itself included.
    pub(crate) depth: u64,
}

impl Repository {
    /// The one around the current folder; `None` without git, or outside a checkout.
    pub(crate) fn here() -> Result<Option<Self>> {
        let output = match git().args(["rev-parse", "--show-toplevel"]).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            output => output.or_cannot("run git")?,
        };
        if String::from_utf8_lossy(&output.stderr).contains("not a git repository") {
            return Ok(None);
        }
        Ok(Some(Self { top: text(&answer(output)?).into() }))
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = git();
        command.current_dir(&self.top).args(arguments);
        command
    }

    fn ask(&self, arguments: &[&str]) -> Result<String> {
        Ok(text(&answer(self.command(arguments).output().or_cannot("run git")?)?))
    }

    /// Asks git a question that it denies with exit code 1.
    fn ask_whether(&self, arguments: &[&str]) -> Result<Option<String>> {
        let output = self.command(arguments).output().or_cannot("run git")?;
        Ok(if output.status.code() == Some(1) { None } else { Some(text(&answer(output)?)) })
    }

    fn commit_named(&self, name: &str) -> Result<Option<CommitId>> {
        let commit = format!("{name}^{{commit}}");
        let hash =
            self.ask_whether(&["rev-parse", "--verify", "--quiet", "--end-of-options", &commit])?;
        Ok(hash.map(CommitId))
    }

    pub(crate) fn head(&self) -> Result<Option<CommitId>> {
        self.commit_named("HEAD")
    }

    /// A branch that only a remote has will do: a pull request's checkout has no `main` of its own.
    pub(crate) fn resolve(&self, revision: &str) -> Result<Option<CommitId>> {
        self.check_is_unambiguous(revision)?;
        if let Some(commit) = self.commit_named(revision)? {
            return Ok(Some(commit));
        }
        let remotes = self.ask(&["remote"])?;
        for remote in ["origin"].into_iter().chain(remotes.lines()) {
            if let Some(commit) = self.commit_named(&format!("refs/remotes/{remote}/{revision}"))? {
                return Ok(Some(commit));
            }
        }
        Ok(None)
    }

    /// Git takes a tag before a branch of the same name, and only warns.
    fn check_is_unambiguous(&self, revision: &str) -> Result<()> {
        let name = revision.split(['~', '^', ':']).next().unwrap_or_default();
        let commit = |kind: &str| self.commit_named(&format!("refs/{kind}/{name}")).ok().flatten();
        if let Some(tag) = commit("tags") {
            ensure!(
                commit("heads").is_none_or(|branch| branch == tag),
                Usage,
                "{name} is both a tag and a branch; say refs/tags/{name} or refs/heads/{name}"
            );
        }
        Ok(())
    }

    pub(crate) fn is_shallow(&self) -> bool {
        self.ask(&["rev-parse", "--is-shallow-repository"]).is_ok_and(|answer| answer == "true")
    }

    pub(crate) fn age(&self, CommitId(commit): &CommitId) -> Result<Age> {
        let seconds =
            self.ask(&["log", "-1", "--no-show-signature", "--format=%ct", commit, "--"])?;
        let since_epoch = seconds.parse().ok().map(Duration::from_secs);
        Ok(Age {
            time: since_epoch.and_then(|since| SystemTime::UNIX_EPOCH.checked_add(since)),
            depth: self.ask(&["rev-list", "--count", commit, "--"])?.parse().unwrap_or(0),
        })
    }

    /// The uncommitted changes to the code. Untracked files and the folder of records are no code.
    pub(crate) fn edits(&self, CommitId(head): &CommitId, records: &Path) -> Result<Vec<u8>> {
        // `git diff` would refresh the index, and obey the user's taste in its output.
        let mut command =
            self.command(&["diff-index", "--binary", "--ignore-submodules=untracked"]);
        command.args(["--full-index", "--submodule=diff", head, "--", "."]);
        answer(command.args(self.exclusion(records)).output().or_cannot("run git")?)
    }

    /// Whether the code differs between two commits.
    pub(crate) fn differ(
        &self,
        CommitId(a): &CommitId,
        CommitId(b): &CommitId,
        records: &Path,
    ) -> Result<bool> {
        let exclusion = self.exclusion(records);
        let arguments = ["diff-tree", "-r", "--quiet", a, b, "--", "."].into_iter();
        let arguments: Vec<&str> = arguments.chain(exclusion.as_deref()).collect();
        Ok(self.ask_whether(&arguments)?.is_none())
    }

    /// A folder of records that holds the project too is no reason to overlook the code in it.
    fn exclusion(&self, records: &Path) -> Option<String> {
        let inside = self.inside(records)?;
        let here = self.inside(Path::new("."))?;
        let folder: String =
            inside.iter().map(|part| format!("{}/", part.to_string_lossy())).collect();
        Some(if here.starts_with(&inside) {
            format!(":(exclude,glob){folder}**/*.csv")
        } else {
            format!(":(exclude,literal){folder}")
        })
    }

    /// `path` from the top, if it lies in the working tree. Its last part need not exist.
    pub(crate) fn inside(&self, path: &Path) -> Option<PathBuf> {
        let resolved = path.canonicalize().ok().or_else(|| {
            Some(crate::output::folder_of(path).canonicalize().ok()?.join(path.file_name()?))
        })?;
        Some(resolved.strip_prefix(self.top.canonicalize().ok()?).ok()?.to_owned())
    }

    /// How many commits of `other` the checked-out commit lacks, and their merge base. `None` if
    /// it lacks none, or a shallow clone hides the answer.
    pub(crate) fn behind(&self, CommitId(other): &CommitId) -> Option<(usize, String)> {
        let merge_base = self.ask(&["merge-base", "HEAD", other]).ok()?;
        let count = self.ask(&["rev-list", "--count", &format!("{merge_base}..{other}"), "--"]);
        Some((count.ok()?.parse().ok().filter(|&count| count > 0)?, merge_base))
    }

    /// The branch that changes are merged into.
    #[cfg(feature = "cli")]
    pub(crate) fn default_branch(&self) -> Option<String> {
        let target = |name: &str| self.ask(&["symbolic-ref", "--short", "--quiet", name]).ok();
        let of_remote = target("refs/remotes/origin/HEAD");
        let configured = self.ask(&["config", "init.defaultBranch"]).unwrap_or_default();
        let usual = ["main", "master", &configured, "trunk", "develop"].map(str::to_owned);
        let exists = |name: &String| !name.is_empty() && matches!(self.resolve(name), Ok(Some(_)));
        let of_remote = of_remote.map(|name| name.trim_start_matches("origin/").to_owned());
        of_remote.into_iter().chain(usual).find(exists).or_else(|| target("HEAD"))
    }

    /// The files of `commit` that the working tree has edited or removed, as paths from the top.
    pub(crate) fn edited_since(&self, CommitId(commit): &CommitId) -> Result<Vec<PathBuf>> {
        let flags = ["--numstat", "-z", "--diff-filter=MDT", "--end-of-options"];
        let listing = self.ask(&[&["diff-index"], &flags[..], &[commit, "--"]].concat())?;
        // A file whose time alone has changed has no added or removed line.
        let edited = listing.split('\0').filter(|entry| !entry.starts_with("0\t0\t"));
        Ok(edited.filter_map(|entry| entry.splitn(3, '\t').nth(2)).map(PathBuf::from).collect())
    }

    /// The address of the page of each commit, up to its hash, if the remote is on a known kind of host.
    pub(crate) fn commit_pages(&self) -> Option<String> {
        let remote = self.ask(&["config", "remote.origin.url"]).ok()?;
        let address = match remote.split_once("://") {
            Some(("http" | "https" | "ssh" | "git", rest)) => rest.to_owned(),
            Some(_) => return None,
            None => remote.contains('@').then(|| remote.replacen(':', "/", 1))?,
        };
        // What stands before an `@` may be a secret.
        let address = address.rsplit('@').next()?.trim_end_matches('/').trim_end_matches(".git");
        let is_known =
            ["github", "gitlab", "codeberg"].iter().any(|host| address.starts_with(host));
        is_known.then(|| format!("https://{address}/commit/"))
    }

    /// The paths that `git ls-files` lists with these flags, those of submodules among them.
    pub(crate) fn files(&self, flags: &[&str]) -> Result<Vec<PathBuf>> {
        let own = self.command(&["ls-files", "-z"]).args(flags).output().or_cannot("run git")?;
        let own = answer(own)?;
        let names = own.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        let mut files: Vec<_> = names.map(path_of).collect();
        for entry in self
            .ask(&["ls-files", "-z", "--stage"])?
            .split('\0')
            .filter(|entry| entry.starts_with("160000 "))
        {
            let path = Path::new(entry.split_once('\t').map_or("", |(_, path)| path));
            if let Some(submodule) = self.submodule(path) {
                files.extend(submodule.files(flags)?.iter().map(|file| path.join(file)));
            }
        }
        Ok(files)
    }

    fn submodule(&self, path: &Path) -> Option<Self> {
        let top = self.top.join(path);
        top.join(".git").exists().then_some(Self { top })
    }
}

/// The variables that git sets for a hook. They are right only in the folder where the hook
/// started.
pub(crate) const LOCATION_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE", "GIT_PREFIX", "GIT_COMMON_DIR"];

fn git() -> Command {
    let mut command = Command::new("git");
    command.arg("--no-optional-locks").env("LC_ALL", "C").stdin(Stdio::null());
    // Without them git finds the repository itself, unless the user keeps it apart from its files.
    if !std::env::var_os("GIT_WORK_TREE").is_some_and(|tree| Path::new(&tree).is_absolute()) {
        for variable in &LOCATION_VARIABLES {
            command.env_remove(variable);
        }
    }
    command
}

fn answer(output: Output) -> Result<Vec<u8>> {
    let complaint = text(&output.stderr).split_whitespace().collect::<Vec<&str>>().join(" ");
    output.status.success().then_some(output.stdout).ok_or(error!(Git, "git says: {complaint}"))
}

/// On Unix, a file's name need not be UTF-8.
fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end_matches('\n').to_owned()
}
