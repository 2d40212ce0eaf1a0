//! The groups of a first suite, before they have thresholds: the user's instances, or generated
//! ones of sizes that suit the solver's speed.

use std::path::PathBuf;

use crate::error::{Result, error};
use crate::instance::{Distribution, Problem, ReadOptions};
use crate::quantity::Percent;
use crate::setup::Context;
use crate::suite::{Group, LowerChoice, catalogue, load_target};
use crate::words::printable;

/// The instances of a generated group.
pub(super) const INSTANCES: u32 = 5;
/// The most of the user's instances that get a group each. More of them make one group together.
const MOST_GROUPS: usize = 6;
/// Up to this many cities, a proof takes about a tenth of a second.
const MOST_PROVEN: usize = 120;

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) group: Group,
    pub(super) contents: Contents,
}

#[derive(Clone)]
pub(super) enum Contents {
    /// The keys of a group of a problem of the user's own, as TOML.
    Keys(String),
    Named {
        paths: Vec<String>,
        public: Vec<String>,
        lower: Option<LowerChoice>,
    },
    Generated {
        kinds: Vec<Distribution>,
        cities: usize,
        seeds: Vec<u32>,
        lower: Option<LowerChoice>,
    },
}

impl Draft {
    fn new(name: String, sources: Vec<Vec<Problem>>, mut contents: Contents) -> Self {
        let group = Group::new(name, Percent(f64::INFINITY), sources);
        let is_published =
            group.fingerprints().all(|content| catalogue::by_fingerprint(content).is_some());
        // Ties and tetrahedra are hard to prove at any size.
        let is_hard = matches!(&contents, Contents::Generated { kinds, .. } if !matches!(kinds[..], [Distribution::Uniform | Distribution::SmallSquare]));
        let is_provable = !is_hard
            && group.problems.iter().all(|problem| problem.instance.cities() <= MOST_PROVEN);
        let lower = (!is_published).then_some(if is_provable {
            LowerChoice::Optimum
        } else {
            LowerChoice::HeldKarp
        });
        if let Contents::Named { lower: own, .. } | Contents::Generated { lower: own, .. } =
            &mut contents
        {
            *own = lower;
        }
        Self { group: Group { lower, ..group }, contents }
    }
}

pub(super) fn of_instances(instances: &[PathBuf], context: &Context) -> Result<Vec<Draft>> {
    let mut drafts: Vec<Draft> = Vec::new();
    let size = if instances.len() > MOST_GROUPS { instances.len() } else { 1 };
    for targets in instances.chunks(size) {
        let mut paths = Vec::new();
        let mut public = Vec::new();
        let mut sources = Vec::new();
        for target in targets {
            let word = target.to_string_lossy().into_owned();
            sources.push(load_target(
                target,
                &ReadOptions::default(),
                &context.data,
                &context.monitor,
            )?);
            match (target.exists(), catalogue::by_name(&word)) {
                (true, _) => paths.push(word),
                (false, Some(_)) => public.push(word),
                (false, None) => {
                    return Err(error!(Usage, "{word} is no file and no public instance"));
                }
            }
        }
        let stem = match targets[0].file_stem() {
            Some(stem) if targets[0].exists() => stem,
            _ => targets[0].as_os_str(),
        };
        let mut name =
            if size > 1 { "instances".to_owned() } else { printable(&stem.to_string_lossy()) };
        if drafts.iter().any(|draft| draft.group.name == name) {
            name += &format!("-{}", drafts.len() + 1);
        }
        drafts.push(Draft::new(name, sources, Contents::Named { paths, public, lower: None }));
    }
    Ok(drafts)
}

/// A group with this many instances of each of the `kinds`.
pub(super) fn generated(kinds: &[Distribution], cities: usize, count: u32) -> Result<Draft> {
    let seeds: Vec<_> = (1..=count).collect();
    let of_kind = |&kind: &Distribution| {
        (1..=count).map(move |seed| Problem::generated(kind, cities, seed, 1))
    };
    let sources = kinds.iter().flat_map(of_kind).collect::<Result<_>>()?;
    let kind = if let [kind] = *kinds { kind } else { Distribution::Mixed };
    let name = format!("{}-{cities}", kind.name());
    Ok(Draft::new(
        name,
        sources,
        Contents::Generated { kinds: kinds.to_vec(), cities, seeds, lower: None },
    ))
}
