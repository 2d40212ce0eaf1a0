//! Suites: named groups of instances, each with its threshold.
//!
//! To users a group is a *file*, as it was in the contest: in suites, flags, tables and JSON.
//! In the code, a file is always something on a disk.

pub(crate) mod catalogue;
mod definition;
mod download;
#[cfg(feature = "cli")]
pub(crate) mod files;
mod group;
mod lower;
mod public_data;
pub(crate) mod scored;
#[cfg(feature = "cli")]
mod targets;

use std::path::{Path, PathBuf};

use tourgate_solver::Instance;

use crate::error::{Error, Result, bail};
use crate::input::{self, InFile, InputError};
use crate::instance::{Ids, Problem, ReadOptions};
use crate::quantity::Percent;
use crate::words::printable;
pub use definition::Inconclusive;
pub(crate) use definition::{
    Definition, Form, GroupDefinition, NamedSolver, ProblemDefinition, StressLimits,
};
pub(crate) use group::Group;
pub use lower::LowerChoice;
pub(crate) use lower::LowerKind;
pub use public_data::PublicData;
#[cfg(feature = "cli")]
pub(crate) use targets::{LOCAL, load_target};

const BUILT_IN: [(&str, &str); 7] = [
    ("builtin", include_str!("../../instances/builtin.toml")),
    ("dec", include_str!("../../instances/dec.toml")),
    ("tsplib", include_str!("../../instances/tsplib.toml")),
    ("atsp", include_str!("../../instances/atsp.toml")),
    ("national", include_str!("../../instances/national.toml")),
    ("vlsi", include_str!("../../instances/vlsi.toml")),
    ("learned", include_str!("../../instances/learned.toml")),
];

/// Named groups of instances, each with a threshold for its mean deviation.
///
/// ```
/// use tourgate::{Distribution, Suite, generate};
///
/// let contest = Suite::open("dec")?;
/// let written: Suite = "[[group]]\nname = 'a'\nthreshold = 5\npublic = ['E1k.0']".parse()?;
/// let made = Suite::new("mine").group("small", 25.0, [generate(Distribution::Uniform, 50, 1)?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Suite {
    pub(crate) definition: Definition,
    /// The suite's TOML file, from whose folder its paths count.
    pub(crate) path: Option<PathBuf>,
    /// Groups that need no loading. They follow those of the definition.
    given: Vec<Group>,
    pub(crate) functions: scored::ProblemFunctions,
    /// The caller's way of reading, which overrides each group's.
    read: ReadOptions,
}

impl Suite {
    /// The name of a suite that is only the instances that the caller has named.
    #[cfg(feature = "cli")]
    pub(crate) const OF_INSTANCES: &str = "instances";

    /// The default suite. It needs no download.
    pub fn builtin() -> Self {
        Self::open("builtin").expect("the built-in suites are valid")
    }

    /// A built-in suite by its name, or a TOML file.
    pub fn open(source: impl AsRef<Path>) -> Result<Self, Error> {
        let source = source.as_ref();
        let built_in = Self::built_in(source);
        let text = match built_in {
            Some(text) => text.to_owned(),
            None if source.exists() || input::is_stdin(source) => input::read_text(source)?,
            None => bail!(
                Usage,
                "there is no suite {}: name {}, or the path of a TOML file",
                source.display(),
                BUILT_IN.map(|(name, _)| name).join(", ")
            ),
        };
        let name = source.file_stem().unwrap_or_default().to_string_lossy();
        let definition = Definition::parse(&text, &name).map_err(|error| error.in_file(source))?;
        let path = built_in.is_none().then(|| source.to_owned());
        Ok(Self { definition, path, ..Self::default() })
    }

    /// An empty suite, to add groups to.
    pub fn new(name: &str) -> Self {
        let definition = Definition { name: printable(name), ..Definition::default() };
        Self { definition, ..Self::default() }
    }

    /// Adds instances whose mean deviation may be at most `threshold` percent.
    pub fn group(
        self,
        name: &str,
        threshold: f64,
        instances: impl IntoIterator<Item = Instance>,
    ) -> Self {
        let alone = |(number, instance): (usize, Instance)| {
            vec![Problem::new(&format!("{name}#{number}"), instance, Ids::From(0))]
        };
        let sources = (1..).zip(instances).map(alone).collect();
        self.with_group(Group::new(printable(name), Percent(threshold), sources))
    }

    fn with_group(mut self, group: Group) -> Self {
        self.given.push(group);
        self
    }

    /// A file hides a built-in suite of its name, but for `builtin` and `dec`.
    fn built_in(name: &Path) -> Option<&'static str> {
        let place = BUILT_IN.iter().position(|suite| name == Path::new(suite.0))?;
        (place < 2 || !name.is_file()).then_some(BUILT_IN[place].1)
    }

    /// The folder in which the suite's paths start and its solvers run. It is `None` for the
    /// current folder.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.path.as_ref()?.parent().filter(|folder| !folder.as_os_str().is_empty())
    }

    /// Whether the caller has a say in how its instances are read or measured.
    #[cfg(feature = "cli")]
    pub(crate) fn is_read_otherwise(&self) -> bool {
        self.read != ReadOptions::default()
    }

    pub(crate) fn group_names(&self) -> Vec<&str> {
        let defined = self.definition.groups().map(|group| group.name.as_str());
        let generated = self.functions.groups.iter().map(|group| group.name.as_str());
        defined.chain(self.given.iter().map(|group| group.name.as_str())).chain(generated).collect()
    }
}

impl std::str::FromStr for Suite {
    type Err = InputError;

    /// Reads a suite from TOML. Its paths count from the current folder.
    fn from_str(text: &str) -> Result<Self, InputError> {
        Ok(Self { definition: Definition::parse(text, "suite")?, ..Self::default() })
    }
}

/// The names of the groups to run; none means all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Only(pub(crate) Vec<String>);

impl Only {
    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|chosen| chosen == name)
    }

    /// A filter that matches nothing must not make a gate pass.
    pub(crate) fn check(&self, names: &[&str]) -> Result<()> {
        match self.0.iter().find(|name| !names.contains(&name.as_str())) {
            Some(name) => {
                bail!(Usage, "--only {name} matches no group; the groups are {}", names.join(", "))
            }
            None => Ok(()),
        }
    }
}
