//! A Python call's keyword arguments, and the library's options that they become.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::compare::Margins;
use crate::engine::Run;
use crate::error::{Result, bail, ensure, error};
use crate::instance::ReadOptions;
use crate::quantity::Seconds;
use crate::report::Format;
use crate::run::Settings;
use crate::suite::{Only, PublicData};

/// Each is taken out as it is used, so one that is left over does not apply.
#[derive(Default)]
pub struct Keywords(Map<String, Value>);

impl FromStr for Keywords {
    type Err = crate::error::Error;

    /// From a JSON object. A `null` or a `false` is the same as no keyword.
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

    /// One of a few names.
    pub(super) fn choice<T: DeserializeOwned>(&mut self, key: &str) -> Result<Option<T>> {
        let name: Option<String> = self.value(key)?;
        name.map(|name| {
            serde_json::from_value(name.into()).map_err(|cause| error!(Usage, "{key}: {cause}"))
        })
        .transpose()
    }

    pub(super) fn flag(&mut self, key: &str) -> Result<bool> {
        let value = self.0.remove(key);
        ensure!(value.as_ref().is_none_or(Value::is_boolean), Usage, "{key} is True or False");
        Ok(value.is_some())
    }

    /// One value or several. A mapping gives `key=value` for each entry.
    pub(super) fn list(&mut self, key: &str) -> Vec<String> {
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

    pub(super) fn read_options(&mut self) -> Result<ReadOptions> {
        let mut read = ReadOptions::default();
        read.input_format = self.choice("input_format")?;
        read.metric = self.value("metric")?;
        read.x = self.value("x")?;
        read.y = self.value("y")?;
        read.z = self.value("z")?;
        read.lat = self.value("lat")?;
        read.lon = self.value("lon")?;
        read.cost = self.value("cost")?;
        read.part = self.value("part")?;
        read.skip = self.value("skip")?;
        read.decimal = self.choice("decimal")?;
        read.hash = self.choice("hash")?;
        read.open = self.flag("open")?;
        read.start = self.value("start")?;
        read.end = self.value("end")?;
        read.optima = self.value("optima")?;
        let are_paired =
            read.x.is_some() == read.y.is_some() && read.lat.is_some() == read.lon.is_some();
        let is_one_kind = if read.x.is_some() { read.lat.is_none() } else { read.z.is_none() };
        ensure!(
            are_paired && is_one_kind,
            Usage,
            "give the columns as x and y, with or without z, or as lat and lon"
        );
        Ok(read)
    }

    pub(super) fn public_data(&mut self) -> Result<PublicData> {
        let default = PublicData::default();
        let sources = self.names("source");
        Ok(PublicData {
            data: self.value("data")?.or(default.data),
            cache: self.value("cache")?.or(default.cache),
            offline: self.flag("offline")? || default.offline,
            sources: if sources.is_empty() { default.sources } else { sources },
            download_timeout: self
                .value("download_timeout")?
                .map_or(default.download_timeout, Seconds::duration),
            ..default
        })
    }

    /// A list, whose items may have commas between further ones.
    fn names(&mut self, key: &str) -> Vec<String> {
        self.list(key).iter().flat_map(|names| names.split(',')).map(str::to_owned).collect()
    }

    pub(super) fn settings(&mut self) -> Result<Settings> {
        Ok(Settings {
            effort: self.value("effort")?,
            time_limit: self.value("time_limit")?,
            memory: self.value("memory")?,
            threads: self.value("threads")?,
        })
    }

    /// The options that are about a single call of a solver.
    pub(super) fn set_calls(&mut self, run: &mut Run) -> Result<()> {
        run.settings = self.settings()?;
        run.build = self.value("build")?;
        run.timeout = self.value("timeout")?;
        run.memory_limit = self.value("memory_limit")?;
        run.lower = self.choice("lower")?;
        run.keep = self.value("keep")?;
        run.first_seed = self.value("seed")?.unwrap_or(run.first_seed);
        Ok(())
    }

    /// Those, and the others that a gate and a race share.
    pub(super) fn set_run(&mut self, run: &mut Run) -> Result<()> {
        run.only = Only(self.names("only"));
        run.seeds = self.value("seeds")?;
        run.shard = self.value("shard")?;
        run.record = self.value("record")?;
        run.resume = self.flag("resume")?;
        run.jobs = self.value("jobs")?.unwrap_or(run.jobs);
        self.set_calls(run)
    }

    pub(super) fn margins(&mut self) -> Result<Margins> {
        for (floor, margin) in [("time_floor", "time_margin"), ("memory_floor", "memory_margin")] {
            ensure!(!self.has(floor) || self.has(margin), Usage, "{floor} needs {margin}");
        }
        let default = Margins::default();
        Ok(Margins {
            tolerance: self.value("tolerance")?,
            time_margin: self.value("time_margin")?,
            time_floor: self.value("time_floor")?.unwrap_or(default.time_floor),
            memory_margin: self.value("memory_margin")?,
            memory_floor: self.value("memory_floor")?.unwrap_or(default.memory_floor),
            target: self.value("target")?,
            integral: self.flag("integral")?,
        })
    }

    /// From `report`, and from `format` with `output`.
    pub(super) fn reports(&mut self) -> Result<Vec<(Format, PathBuf, &'static str)>> {
        let format = self.value("format")?.unwrap_or_default();
        let mut reports: Vec<_> = self
            .value::<PathBuf>("output")?
            .map(|path| (format, path, "output"))
            .into_iter()
            .collect();
        for entry in self.list("report") {
            let (format, path) =
                entry.split_once('=').ok_or(error!(Usage, "report maps formats to paths"))?;
            reports.push((
                format.parse().map_err(|cause| error!(Usage, "report: {cause}"))?,
                path.into(),
                "report",
            ));
        }
        reports.retain(|(_, path, _)| !crate::input::is_stdin(path));
        Ok(reports)
    }
}
