//! A Python call's keyword arguments, and the library's options that they become.

use std::ffi::OsStr;
use std::fmt::Display;
use std::str::FromStr;

use serde_json::{Map, Value};

use crate::error::{Result, bail, ensure, error};
use crate::options::{Arity, DataOptions, Named, Options};
use crate::suite::PublicData;

/// Each is taken out as it is used, so one that is left over does not apply.
#[derive(Default)]
pub struct Keywords(Map<String, Value>);

impl FromStr for Keywords {
    type Err = crate::error::Error;

    /// Reads keywords from a JSON object. A `null` or a `false` is the same as no keyword.
    fn from_str(json: &str) -> Result<Self> {
        let mut all: Map<String, Value> =
            serde_json::from_str(json).map_err(|cause| error!(Usage, "{cause}"))?;
        all.retain(|_, value| !matches!(value, Value::Null | Value::Bool(false)));
        Ok(Self(all))
    }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Keywords {
    pub(super) fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// A number, a text or a path.
    pub(super) fn value<T: FromStr<Err: Display>>(&mut self, key: &str) -> Result<Option<T>> {
        match &self.list(key)[..] {
            [] => Ok(None),
            [word] => {
                word.parse().map(Some).map_err(|cause| error!(Usage, "{key}={word}: {cause}"))
            }
            _ => bail!(Usage, "{key} takes one value"),
        }
    }

    /// Takes a keyword whose value is one of a few names.
    pub(super) fn choice<T: Named>(&mut self, key: &str) -> Result<Option<T>> {
        let name: Option<String> = self.value(key)?;
        let parse = |name: String| {
            T::by_name(&name).map_err(|cause| error!(Usage, "{key}={name}: {cause}"))
        };
        name.map(parse).transpose()
    }

    fn flag(&mut self, key: &str) -> Result<bool> {
        let value = self.0.remove(key);
        ensure!(value.as_ref().is_none_or(Value::is_boolean), Usage, "{key} is True or False");
        Ok(value.is_some())
    }

    /// One value or several. A mapping gives `key=value` for each entry.
    fn list(&mut self, key: &str) -> Vec<String> {
        match self.0.remove(key) {
            Some(Value::Array(values)) => values.iter().map(text).collect(),
            Some(Value::Object(entries)) => {
                entries.iter().map(|(name, value)| format!("{name}={}", text(value))).collect()
            }
            value => value.iter().map(text).collect(),
        }
    }

    /// Fails if any is left. `subject` is what it would not apply to.
    pub(super) fn finish(self, subject: &str) -> Result<()> {
        self.0
            .keys()
            .next()
            .map_or(Ok(()), |key| Err(error!(Usage, "{key} does not apply to {subject}")))
    }

    /// Takes the keywords of all the options `O`.
    pub(super) fn take<O: Options>(&mut self) -> Result<O> {
        self.add_to(O::default())
    }

    /// Takes the same, and sets them in these `options`.
    pub(super) fn add_to<O: Options>(&mut self, mut options: O) -> Result<O> {
        for declared in O::declarations() {
            for name in [declared.name].into_iter().chain(declared.alias) {
                let key = name.replace('-', "_");
                for word in self.words(&key, declared.arity)? {
                    (declared.set)(&mut options, OsStr::new(&word))
                        .map_err(|cause| error!(Usage, "{key}={word}: {cause}"))?;
                }
            }
        }
        Ok(options)
    }

    /// Takes a keyword's values, as the words that would follow its flag.
    fn words(&mut self, key: &str, arity: Arity) -> Result<Vec<String>> {
        Ok(match arity {
            Arity::Switch if self.flag(key)? => vec![String::new()],
            Arity::Switch => Vec::new(),
            Arity::One => self.value(key)?.into_iter().collect(),
            Arity::Many => self.list(key),
            Arity::List => self
                .list(key)
                .iter()
                .flat_map(|names| names.split(','))
                .map(str::to_owned)
                .collect(),
        })
    }

    pub(super) fn public_data(&mut self) -> Result<PublicData> {
        Ok(self.take::<DataOptions>()?.public_data())
    }
}
