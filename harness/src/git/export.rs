//! Giving another folder a commit's files, and enough of its history for a build.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{CommitId, LOCATION_VARIABLES, Repository, answer, path_of, text};
use crate::error::{IoContext, Result};

const LFS_POINTER: &[u8; 31] = b"version https://git-lfs.github.";

impl Repository {
    /// The submodule that `commit` has at `path`. The working tree may have moved or removed it since.
    fn submodule_in(&self, commit: &str, path: &str) -> Option<Self> {
        let by_name = || {
            let file = format!("{commit}:.gitmodules");
            let paths =
                self.ask(&["config", "-z", "--blob", &file, "--get-regexp", r"\.path$"]).ok()?;
            let key = paths
                .split('\0')
                .find_map(|entry| entry.strip_suffix(&format!(".path\n{path}")))?;
            let folder = format!("modules/{}", key.strip_prefix("submodule.")?);
            let top = self.top.join(self.ask(&["rev-parse", "--git-path", &folder]).ok()?);
            top.is_dir().then_some(Self { top })
        };
        by_name().or_else(|| self.submodule(path.as_ref()))
    }

    /// Where the checkout has only Git LFS's pointer to a file, an export gets no more than that.
    fn keep_lfs_pointers(&self, command: &mut Command) {
        let listing = self.ask(&["ls-files", "-z", ":(attr:filter=lfs)"]).unwrap_or_default();
        let is_pointer = |path: &&str| {
            let mut start = [0; LFS_POINTER.len()];
            let read =
                File::open(self.top.join(path)).and_then(|mut file| file.read_exact(&mut start));
            read.is_ok() && start == *LFS_POINTER
        };
        let (pointers, others): (Vec<_>, Vec<_>) =
            listing.split_terminator('\0').partition(is_pointer);
        match (pointers.len(), others.len()) {
            (0, _) => command,
            (_, 0) => command.env("GIT_LFS_SKIP_SMUDGE", "1"),
            _ => command.arg("-c").arg(format!("lfs.fetchexclude=/{}", pointers.join(",/"))),
        };
    }

    /// The tracked files that a sparse checkout leaves out.
    pub(crate) fn sparse_files(&self) -> Result<Vec<PathBuf>> {
        let listing =
            answer(self.command(&["ls-files", "-z", "-t"]).output().or_cannot("run git")?)?;
        let skipped =
            listing.split(|&byte| byte == 0).filter_map(|entry| entry.strip_prefix(b"S "));
        Ok(skipped
            .map(path_of)
            .filter(|path| self.top.join(path).symlink_metadata().is_err())
            .collect())
    }

    /// Writes the files of `commit` to `folder`, with those of its submodules that are at hand.
    pub(crate) fn export(&self, CommitId(commit): &CommitId, folder: &Path) -> Result<()> {
        let scratch = tempfile::tempdir().or_cannot("make a temporary folder")?;
        let mut command = self.command(&["-c", "core.sparseCheckout=false"]);
        command.args(["-c", "core.splitIndex=false", "-c", "core.fsmonitor=false"]);
        self.keep_lfs_pointers(&mut command);
        // Unlike `checkout-index`, this asks a blobless clone's remote for all files at once.
        command.args(["read-tree", "--no-recurse-submodules", "--reset", "-u", commit]);
        command.env("GIT_INDEX_FILE", scratch.path().join("index")).env("GIT_WORK_TREE", folder);
        fs::create_dir_all(folder).or_cannot("make a temporary folder")?;
        answer(command.output().or_cannot("run git")?)?;
        let mut list = self.command(&["ls-tree", "-r", "-z", "--full-tree", commit]);
        let listing = answer(list.env("GIT_WORK_TREE", folder).output().or_cannot("run git")?)?;
        for entry in text(&listing).split('\0') {
            let link = entry.strip_prefix("160000 commit ").and_then(|rest| rest.split_once('\t'));
            if let Some((its_commit, path)) = link
                && let Some(submodule) = self.submodule_in(commit, path)
            {
                let exported =
                    submodule.export(&CommitId(its_commit.to_owned()), &folder.join(path));
                let advice = format!("in the submodule {path}, which may need `git fetch`");
                exported.map_err(|error| error.after(advice))?;
            }
        }
        Ok(())
    }

    /// Makes `folder` a repository at `commit`, with this one's objects and tags, so that a build
    /// there can call `git describe`.
    pub(crate) fn lend_history(&self, CommitId(commit): &CommitId, folder: &Path) -> Result<()> {
        let path = |name: &str| {
            self.ask(&["rev-parse", "--git-path", name]).map(|path| self.top.join(path))
        };
        let borrower = Self { top: folder.to_owned() };
        let git_folder = folder.join(".git");
        let hash =
            if commit.len() > 40 { "--object-format=sha256" } else { "--object-format=sha1" };
        let in_borrower = |arguments: &[&str]| {
            let mut command = borrower.command(arguments);
            for variable in &LOCATION_VARIABLES {
                command.env_remove(variable);
            }
            // The tags are lent as a file, which a repository with reftable would ignore.
            command.env("GIT_DEFAULT_REF_FORMAT", "files");
            answer(command.output().or_cannot("run git")?)
        };
        in_borrower(&["init", "--quiet", "--template=", hash])?;
        let tags = self.ask(&["for-each-ref", "--format=%(objectname) %(refname)", "refs/tags"])?;
        let shallow = fs::read_to_string(path("shallow")?).unwrap_or_default();
        let objects = path("objects")?.display().to_string();
        let files = [
            ("objects/info/alternates", &*objects),
            ("packed-refs", &tags),
            ("shallow", shallow.trim_end()),
        ];
        for (name, text) in files.into_iter().filter(|(_, text)| !text.is_empty()) {
            crate::output::replace_text(&git_folder.join(name), &format!("{text}\n"))?;
        }
        in_borrower(&["update-ref", "--no-deref", "HEAD", commit])?;
        in_borrower(&["read-tree", commit])?;
        // A build may run `git submodule update`, which must leave the copied submodules as they are.
        let paths =
            in_borrower(&["config", "-z", "--file", ".gitmodules", "--get-regexp", r"\.path$"]);
        for entry in text(&paths.unwrap_or_default()).split('\0') {
            if let Some((key, path)) = entry.split_once(".path\n")
                && fs::read_dir(folder.join(path)).is_ok_and(|mut files| files.next().is_some())
            {
                in_borrower(&["config", &format!("{key}.update"), "none"])?;
            }
        }
        Ok(())
    }
}
