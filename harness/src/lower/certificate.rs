//! Certificate files: for each data set, the evidence for its bound.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tourgate_solver::{self as solver, Instance, Length, Tour};

use super::Lower;
use crate::error::{Result, ensure, error};
use crate::input::{self, InFile, InputError};
use crate::instance::{Fingerprint, Problem};
use crate::output;
use crate::suite::LowerKind;

/// The latest version of the format. Version 1 has only penalties, and a file with nothing else
/// keeps that number. Version 2 has proofs with subtours and combs, and version 3 their other cuts.
const FORMAT_VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
struct File<T> {
    format_version: u32,
    certificates: T,
}

#[derive(Deserialize)]
struct Version {
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Certificate {
    instance: String,
    fingerprint: Fingerprint,
    /// The bound, in the instance's integer units. It is a claim, and never a source.
    bound: i64,
    #[serde(flatten)]
    evidence: Evidence,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "it has neither penalties nor cases, or they are not whole numbers")]
enum Evidence {
    Penalties(#[serde(with = "Penalties")] solver::Certificate),
    Cases { tour: Vec<u32>, cuts: Vec<Vec<Vec<u32>>>, cases: Vec<Case> },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "solver::Certificate")]
struct Penalties {
    special_city: u32,
    scale: i64,
    penalties: Vec<i64>,
}

#[derive(Serialize, Deserialize)]
struct Case(#[serde(with = "CaseKeys")] solver::Case);

#[derive(Serialize, Deserialize)]
#[serde(remote = "solver::Case")]
struct CaseKeys {
    node_prices: Vec<i64>,
    cut_prices: Vec<(u32, u64)>,
    split: Option<[u32; 2]>,
}

impl Certificate {
    fn new(problem: &Problem, bound: Length, evidence: Evidence) -> Self {
        let instance = problem.name.clone();
        let fingerprint = problem.fingerprint().clone();
        Self { instance, fingerprint, bound: bound.units(), evidence }
    }

    pub(crate) fn of_penalties(problem: &Problem, found: (Length, solver::Certificate)) -> Self {
        Self::new(problem, found.0, Evidence::Penalties(found.1))
    }

    /// The certificate of a proof. It claims what the checker finds, so the search is not trusted.
    pub(crate) fn of_proof(problem: &Problem, proof: solver::Proof) -> Option<Self> {
        let bound = proof.verify(&problem.instance).ok()?;
        let solver::Proof { tour, cuts, cases } = proof;
        let cases = cases.into_iter().map(Case).collect();
        Some(Self::new(problem, bound, Evidence::Cases { tour, cuts, cases }))
    }

    pub(crate) fn tour(&self, instance: &Instance) -> Option<Tour> {
        let Evidence::Cases { tour, .. } = &self.evidence else { return None };
        Tour::new(tour.clone(), instance.cities()).ok()
    }

    pub(crate) fn claim(&self, instance: &Instance) -> Lower {
        self.lower(Length::new(self.bound), instance)
    }

    /// A bound is the optimum only where a tour reaches it.
    fn lower(&self, length: Length, instance: &Instance) -> Lower {
        let kind = match self.tour(instance) {
            Some(tour) if instance.length(&tour) == length => LowerKind::Optimum,
            Some(_) => LowerKind::BranchAndCut,
            None => LowerKind::HeldKarp,
        };
        Lower { length, kind }
    }

    /// The bound that its evidence proves.
    pub(crate) fn verify(&self, problem: &Problem) -> Result<Lower> {
        let name = crate::words::shown(&self.instance);
        let instance = &problem.instance;
        ensure!(
            self.fingerprint == *problem.fingerprint(),
            Input,
            "it is for {name}, whose content differs from {}",
            problem.name
        );
        let proven = match &self.evidence {
            Evidence::Penalties(penalties) => penalties.verify(instance),
            Evidence::Cases { tour, cuts, cases } => {
                let cases = cases.iter().map(|case| case.0.clone()).collect();
                solver::Proof { tour: tour.clone(), cuts: cuts.clone(), cases }.verify(instance)
            }
        };
        Ok(self.lower(proven.map_err(|cause| error!(Input, "{cause}"))?, instance))
    }
}

pub(crate) fn write(path: &Path, certificates: &[Certificate]) -> Result<()> {
    let has_cases = certificates
        .iter()
        .any(|certificate| matches!(certificate.evidence, Evidence::Cases { .. }));
    let format_version = if has_cases { FORMAT_VERSION } else { 1 };
    output::replace(path, |file| {
        serde_json::to_writer(&mut *file, &File { format_version, certificates })?;
        writeln!(file)
    })
}

pub(crate) fn read(path: &Path) -> Result<Vec<Certificate>> {
    parse(&input::read_text(path)?).map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Certificate>, InputError> {
    let damaged = |error: serde_json::Error| {
        InputError::at(error.line(), format!("not a whole certificate: {error}"))
    };
    let Version { format_version } = serde_json::from_str(text).map_err(damaged)?;
    if !(1..=FORMAT_VERSION).contains(&format_version) {
        let cause = format!(
            "this certificate has format version {format_version}, and this tourgate reads up to {FORMAT_VERSION}; upgrade it"
        );
        return Err(InputError::whole(cause));
    }
    Ok(serde_json::from_str::<File<_>>(text).map_err(damaged)?.certificates)
}
