use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Instant;

use tourgate_solver::{Algorithm, Effort, Options};

use crate::quantity::{Bytes, Seconds};

/// Starting and reading take their time, so only what is past both of these is an overrun.
const OVERRUN_SHARE: f64 = 0.2;
const OVERRUN_FLOOR: Seconds = Seconds(0.25);

/// The settings of the built-in algorithms. Other solvers are told the time limit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) effort: Option<Effort>,
    pub(crate) time_limit: Option<Seconds>,
    pub(crate) memory: Option<Bytes>,
    pub(crate) threads: Option<NonZeroUsize>,
}

impl Settings {
    /// Says so if a call on this many instances `took` too long for the time limit.
    pub(crate) fn describe_overrun(self, instances: usize, took: Seconds) -> Option<String> {
        let limit = self.time_limit?.0;
        let each = if instances > 1 {
            format!(" for each of {instances} instances")
        } else {
            String::new()
        };
        (took > self.overrun_at(instances)?)
            .then(|| format!("it overran the --time-limit of {limit} s{each}, and took {took}"))
    }

    /// Applies the `words` that follow a built-in solver's name.
    pub(super) fn overridden_by(mut self, words: &[String]) -> Result<Self, String> {
        fn parse<T: FromStr<Err: ToString>>(flag: &str, value: Option<&str>) -> Result<T, String> {
            let value = value.ok_or_else(|| format!("{flag} needs a value"))?;
            value.parse().map_err(|cause: T::Err| format!("{flag} {value}: {}", cause.to_string()))
        }
        let mut words = words.iter().flat_map(|word| word.splitn(2, '='));
        while let Some(flag) = words.next() {
            match flag {
                "--effort" => self.effort = Some(parse(flag, words.next())?),
                "--time-limit" => self.time_limit = Some(parse(flag, words.next())?),
                "--memory" => self.memory = Some(parse(flag, words.next())?),
                "--threads" => self.threads = Some(parse(flag, words.next())?),
                _ => {
                    return Err(format!(
                        "{flag} is not --effort, --time-limit, --memory or --threads"
                    ));
                }
            }
        }
        Ok(self)
    }

    /// Each flag that is set, and its value.
    pub(super) fn flags(self) -> impl Iterator<Item = [String; 2]> {
        let flags = [
            ("--effort", self.effort.map(|effort| effort.to_string())),
            ("--time-limit", self.time_limit.map(|limit| limit.0.to_string())),
            ("--memory", self.memory.map(|memory| memory.in_megabytes().to_string())),
            ("--threads", self.threads.map(|threads| threads.to_string())),
        ];
        flags.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
    }

    /// The time after which a call with this many instances has overrun its time limit.
    pub(crate) fn overrun_at(self, instances: usize) -> Option<Seconds> {
        let allowed = self.time_limit?.0 * instances as f64;
        Some(Seconds(allowed + OVERRUN_FLOOR.0.max(OVERRUN_SHARE * allowed)))
    }

    /// The options of a built-in algorithm. The time limit counts from `start`.
    pub(crate) fn options(
        self,
        algorithm: Algorithm,
        seed: u64,
        start: Instant,
    ) -> Options<'static> {
        let mut options = Options::default();
        options.algorithm = algorithm;
        options.seed = seed;
        options.effort = self.effort;
        options.memory = self.memory.map(|memory| memory.0);
        options.control.deadline = self.time_limit.map(|limit| start + limit.duration());
        options
    }
}
