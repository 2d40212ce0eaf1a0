//! Certificate files: for each data set, the penalties that prove its Held–Karp bound.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Certificate, Length};

use crate::error::{Result, ensure, error};
use crate::input::{self, InputError};
use crate::instance::{Fingerprint, Problem};
use crate::output;

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct File {
    format_version: u32,
    certificates: Vec<Proof>,
}

#[derive(Deserialize)]
struct Version {
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Proof {
    instance: String,
    fingerprint: Fingerprint,
    /// In the instance's integer units. It is a claim, never a source.
    bound: i64,
    special_city: u32,
    scale: i64,
    penalties: Vec<i64>,
}

impl Proof {
    pub(crate) fn new(problem: &Problem, bound: Length, certificate: Certificate) -> Self {
        let Certificate { special_city, scale, penalties } = certificate;
        let (instance, fingerprint) = (problem.name.clone(), problem.fingerprint().clone());
        Self { instance, fingerprint, bound: bound.units(), special_city, scale, penalties }
    }

    pub(crate) fn claimed(&self) -> Length {
        Length::new(self.bound)
    }

    pub(crate) fn certificate(&self) -> Certificate {
        Certificate {
            special_city: self.special_city,
            scale: self.scale,
            penalties: self.penalties.clone(),
        }
    }

    /// The bound that its penalties prove.
    pub(crate) fn verify(&self, problem: &Problem) -> Result<Length> {
        let name = crate::words::shown(&self.instance);
        ensure!(
            self.fingerprint == *problem.fingerprint(),
            Input,
            "it is for {name}, whose content differs from {}",
            problem.name
        );
        self.certificate().verify(&problem.instance).map_err(|cause| error!(Input, "{cause}"))
    }
}

pub(crate) fn write(path: &Path, certificates: Vec<Proof>) -> Result<()> {
    output::replace(path, |file| {
        serde_json::to_writer(&mut *file, &File { format_version: FORMAT_VERSION, certificates })?;
        writeln!(file)
    })
}

pub(crate) fn read(path: &Path) -> Result<Vec<Proof>> {
    parse(&input::read_text(path)?).map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Proof>, InputError> {
    let damaged = |error: serde_json::Error| {
        InputError::at(error.line(), format!("not a whole certificate: {error}"))
    };
    let Version { format_version } = serde_json::from_str(text).map_err(damaged)?;
    if format_version != FORMAT_VERSION {
        let cause = format!(
            "this certificate has format version {format_version}, and this tourgate reads {FORMAT_VERSION}; upgrade it"
        );
        return Err(InputError::whole(cause));
    }
    Ok(serde_json::from_str::<File>(text).map_err(damaged)?.certificates)
}
