use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use tourgate_solver::{Instance, Length, Metric, Point, Route, Tour};

use crate::ids::Ids;
use crate::options::ReadOptions;
use crate::portable::constrained_as;
use crate::words::is_formula;
use crate::words::{printable, shown, some_of};

/// An instance, and what its file said around it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataSet {
    /// The name in the file, or else the file's own. Several are called `name#1`, `name#2` and so on.
    pub name: String,
    /// The cities and their distances. The cities are numbered from 0, in the file's order.
    pub instance: Instance,
    /// The numbers that the file gives the cities.
    pub ids: Ids,
    /// A name for each city, or none at all.
    pub city_names: Vec<String>,
    /// Whether it is a set of the judge format, whose answers must round each edge.
    pub is_judge_set: bool,
    /// The optimum that came with it, or the length of its reference tour.
    pub given: Option<Length>,
    /// The city at which a round trip is turned to begin. That changes no length.
    pub home: Option<u32>,
    pub(crate) rows: Option<Rows>,
    /// Whether its file is not Unicode. Each of that file's bytes then stands for one letter of Windows-1252.
    pub(crate) has_unknown_encoding: bool,
}

/// A table of points as it was written, to give it back in visiting order.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) text: std::sync::Arc<String>,
    pub(crate) header: Option<Range<usize>>,
    pub(crate) cities: Vec<Range<usize>>,
    /// Whether the table was made from another kind of file, in which no text is a formula.
    pub(crate) is_converted: bool,
}

/// A row of CSV with an apostrophe before each cell that a spreadsheet would run.
fn without_formulas(row: &str) -> String {
    let mut is_quoted = false;
    let cells = row.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    });
    let guard = |cell: &str| {
        let text = cell.strip_prefix('"').unwrap_or(cell);
        let quote = &cell[..cell.len() - text.len()];
        if is_formula(text) { format!("{quote}'{text}") } else { cell.to_owned() }
    };
    cells.map(guard).collect::<Vec<_>>().join(",")
}

impl Rows {
    /// Whether `text` opens with this table's header.
    pub(crate) fn share_header_with(&self, text: &str) -> bool {
        self.header.clone().is_some_and(|header| text.lines().next() == Some(&self.text[header]))
    }
}

/// The options ask for a metric or a route that a data set cannot have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(String);

impl DataSet {
    /// A data set with nothing but a name and ids.
    pub fn new(name: &str, instance: Instance, ids: Ids) -> Self {
        Self {
            name: printable(name),
            instance,
            ids,
            city_names: Vec::new(),
            is_judge_set: false,
            given: None,
            home: None,
            rows: None,
            has_unknown_encoding: false,
        }
    }

    pub(crate) fn with_rows(self, rows: Option<Rows>, city_names: Vec<String>) -> Self {
        Self { rows, city_names, ..self }
    }

    /// A data set for each instance. Several are called `name#1`, `name#2` and so on.
    #[doc(hidden)]
    pub fn sets(name: &str, instances: Vec<Instance>, ids: &Ids) -> Vec<Self> {
        let is_alone = instances.len() == 1;
        let name =
            |number: usize| if is_alone { name.to_owned() } else { format!("{name}#{number}") };
        (1..)
            .zip(instances)
            .map(|(number, instance)| Self::new(&name(number), instance, ids.clone()))
            .collect()
    }

    /// The same data set, in the metric and on the route that the `options` ask for.
    pub fn adapted(self, options: &ReadOptions) -> Result<Self, OptionError> {
        let name = self.name.clone();
        let adapted = self
            .measured_in(options.metric)
            .and_then(|set| set.without_roads(options.no_road))
            .and_then(|set| set.routed(options));
        adapted.map_err(|cause| OptionError(format!("{name}: {cause}")))
    }

    fn measured_in(self, metric: Option<Metric>) -> Result<Self, String> {
        let Some(metric) = metric.filter(|&asked| asked != self.instance.metric()) else {
            return Ok(self);
        };
        let points = self.instance.points().ok_or("--metric needs coordinates")?;
        let instance = Instance::from_points(points.to_vec(), metric)
            .and_then(|measured| constrained_as(&self.instance, measured))
            .map_err(|cause| format!("--metric: {cause}"))?;
        Ok(Self { instance, given: None, ..self })
    }

    fn without_roads(self, no_road: Option<f64>) -> Result<Self, String> {
        let Some(no_road) = no_road else { return Ok(self) };
        let own = &self.instance;
        if own.points().is_some() {
            return Err("--no-road needs distances, and this has points".to_owned());
        }
        let distance = |from: usize, to: usize| {
            let length = own.in_user_units(own.distance(from, to));
            if own.has_road(from, to) && length != no_road { length } else { f64::INFINITY }
        };
        let instance = Instance::from_distances(own.cities(), distance)
            .and_then(|instance| constrained_as(own, instance));
        Ok(Self {
            instance: instance
                .map_err(|cause| format!("--no-road: {}", self.ids.describe(&cause)))?,
            given: None,
            ..self
        })
    }

    fn routed(self, options: &ReadOptions) -> Result<Self, String> {
        let find = |flag: &str, label: &Option<String>| {
            let city = label.as_ref().map(|label| self.city_called(label)).transpose();
            city.map_err(|cause| format!("{flag}: {cause}"))
        };
        let start = find("--start", &options.start)?;
        let end = find("--end", &options.end)?;
        let (start, end) = match self.instance.route() {
            Route::Open { start: own_start, end: own_end } => {
                (start.or(own_start), end.or(own_end))
            }
            _ if options.open || end.is_some() => (start, end),
            _ => return Ok(Self { home: start, ..self }),
        };
        if start.is_some() && start == end {
            return Err(
                "--start and --end are one city; for a round trip, give --start alone".to_owned()
            );
        }
        let route = Route::Open { start, end };
        if route == self.instance.route() {
            return Ok(self);
        }
        let instance =
            self.instance.with_route(route).map_err(|error| self.ids.describe(&error))?;
        Ok(Self { instance, given: None, ..self })
    }

    /// Finds a city by its name, or else by its id.
    fn city_called(&self, label: &str) -> Result<u32, String> {
        let those = |is_it: &dyn Fn(&str) -> bool| {
            (0..)
                .zip(&self.city_names)
                .filter(|named| is_it(named.1))
                .map(|named| named.0)
                .collect::<Vec<_>>()
        };
        let mut found: Vec<u32> = those(&|name| name == label);
        if found.is_empty() {
            found = those(&|name| name.to_lowercase() == label.to_lowercase());
        }
        if let (true, Ok(id)) = (found.is_empty(), label.parse()) {
            found = self.ids.cities(&[id], self.instance.cities()).unwrap_or_default();
        }
        let ids = |cities: &[u32]| {
            some_of(&cities.iter().map(|&city| self.ids.id(city).to_string()).collect::<Vec<_>>())
        };
        match found[..] {
            [city] => Ok(city),
            [] => {
                let names = Some(some_of(&self.city_names)).filter(|names| !names.is_empty());
                let names = names.map_or(String::new(), |names| format!(", and called {names}"));
                let all: Vec<_> = (0..self.instance.cities() as u32).collect();
                Err(format!(
                    "there is no city {}; they are numbered {}{names}",
                    shown(label),
                    ids(&all)
                ))
            }
            _ => Err(format!(
                "several cities are called {}; give one's number: {}",
                shown(label),
                ids(&found)
            )),
        }
    }

    /// A city's name, or else its id.
    pub fn label(&self, city: u32) -> String {
        let name = self.city_names.get(city as usize).filter(|name| !name.is_empty());
        name.map_or_else(|| self.ids.id(city).to_string(), |name| printable(name))
    }

    /// The unit of its lengths, where the metric says.
    pub fn unit(&self) -> Option<&'static str> {
        match self.instance.metric() {
            Metric::GreatCircle | Metric::Geom => Some("m"),
            Metric::Geo => Some("km"),
            _ => None,
        }
    }

    /// A text that holds its names, as bytes. Names from a file in an unknown encoding get their own back.
    pub fn encode<'t>(&self, text: &'t str) -> Cow<'t, [u8]> {
        if self.has_unknown_encoding {
            encoding_rs::WINDOWS_1252.encode(text).0
        } else {
            text.as_bytes().into()
        }
    }

    /// Whether it came from a table of points, whose rows [`Self::write_rows`] gives back.
    pub fn has_rows(&self) -> bool {
        self.rows.is_some()
    }

    /// Writes the header and the rows of its table as they were, in the order of the `tour`.
    pub fn write_rows(&self, output: &mut dyn Write, tour: &Tour) -> io::Result<()> {
        let Rows { text, header, cities, is_converted } =
            self.rows.as_ref().ok_or_else(|| io::Error::other("it came from no table"))?;
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        for span in header.iter().chain(tour.order().iter().map(|&city| &cities[city as usize])) {
            let row = &text[span.clone()];
            if *is_converted {
                write!(output, "{}{line_end}", without_formulas(row))?;
            } else {
                output.write_all(&self.encode(row))?;
                output.write_all(line_end.as_bytes())?;
            }
        }
        Ok(())
    }

    /// Whether rounding puts over a tenth of a sample of cities at distance 0 from a different point.
    pub fn collapses(&self) -> bool {
        const SAMPLE: usize = 32;
        let instance = &self.instance;
        if !instance.is_rounded() {
            return false;
        }
        let Some(points) = instance.points() else {
            return false;
        };
        let is_near =
            |a: Point, b: Point| (a.x - b.x).abs() < 0.5 && (a.y - b.y).abs() < 0.5 && a != b;
        let has_twin = |&city: &usize| {
            let mut near = (0..points.len()).filter(|&other| is_near(points[city], points[other]));
            near.any(|other| instance.distance(city, other).units() == 0)
        };
        let sample = (0..points.len()).step_by(points.len().div_ceil(SAMPLE));
        10 * sample.clone().filter(has_twin).count() > sample.len()
    }
}
