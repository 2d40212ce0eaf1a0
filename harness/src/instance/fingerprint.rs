use std::fmt::{self, Write};
use std::io::{self, Read};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tourgate_solver::{Instance, Length, Route};

/// Names content: the first 128 bits of its SHA-256, in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Fingerprint(String);

impl Fingerprint {
    /// Records, certificates and the catalogue store these, so the bytes hashed must never change.
    pub(super) fn of_instance(instance: &Instance) -> Self {
        let mut hash = Sha256::new();
        hash.update(format!("{}\n{}\n", instance.metric(), instance.cities()));
        match instance.points() {
            // Adding zero turns -0 into 0.
            Some(points) => points.iter().for_each(|point| {
                hash.update(
                    [point.x, point.y, point.z]
                        .map(|value| (value + 0.0).to_le_bytes())
                        .as_flattened(),
                );
            }),
            None => {
                let units = |from: usize, to: usize| {
                    if instance.has_road(from, to) {
                        instance.distance(from, to).units()
                    } else {
                        -1
                    }
                };
                for row in 0..instance.cities() {
                    let columns = 0..if instance.is_symmetric() { row } else { instance.cities() };
                    let entries = columns.map(|column| units(row, column).to_le_bytes());
                    hash.update(entries.collect::<Vec<_>>().as_flattened());
                }
                if !instance.is_rounded() {
                    hash.update(format!("unit {:e}", instance.in_user_units(Length::new(1))));
                }
            }
        }
        if let Route::Open { start, end } = instance.route() {
            let [start, end] = [start, end].map(|city| city.map_or(-1, i64::from));
            hash.update(format!("open {start} {end}"));
        }
        for [from, to] in instance.fixed_edges() {
            hash.update(format!("fixed {from} {to}"));
        }
        Self::finish(hash)
    }

    /// A fingerprint as it was stored.
    pub(crate) fn from_digits(digits: &str) -> Self {
        Self(digits.to_owned())
    }

    pub(crate) fn of_text(text: &str) -> Self {
        Self::finish(Sha256::new_with_prefix(text))
    }

    pub(crate) fn of_bytes(mut input: impl Read) -> io::Result<Self> {
        let mut hash = Sha256::new();
        let mut buffer = vec![0; 1 << 16];
        loop {
            match input.read(&mut buffer)? {
                0 => return Ok(Self::finish(hash)),
                count => hash.update(&buffer[..count]),
            }
        }
    }

    /// The first 64 bits of the fingerprint.
    pub(crate) fn to_seed(&self) -> u64 {
        self.0.get(..16).and_then(|digits| u64::from_str_radix(digits, 16).ok()).unwrap_or(0)
    }

    fn finish(hash: Sha256) -> Self {
        let mut digits = String::new();
        for byte in &hash.finalize()[..16] {
            write!(digits, "{byte:02x}").ok();
        }
        Self(digits)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
