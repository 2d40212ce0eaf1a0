//! The forms in which `solve` writes a tour. A file gets the one that its name says.

use std::io::{self, Write};
use std::path::Path;

use askama::filters::{Html, escape};
use serde_json::{Value, json};
use tourgate_formats::internal::is_formula;
use tourgate_solver::{Metric, Route, Tour, judge};

use crate::error::{Result, bail, ensure};
use crate::instance::{Problem, portable};
use crate::quantity::Distance;

#[rustfmt::skip]
const NOT_WRITTEN: &[&str] = &[
    "xlsx", "xls", "ods", "npy", "npz", "pkl", "parquet", "kml", "kmz", "xml", "yaml", "yml", "html", "pdf", "png", "svg", "gz", "zip",
];

#[derive(Clone, Copy)]
pub(super) enum TourFormat {
    Tsplib,
    Rows,
    Judge,
    Json,
    GeoJson,
    Gpx,
}

impl TourFormat {
    pub(super) fn from_path(path: &Path, problems: &[Problem]) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let path = path.display();
        let first = &problems[0];
        let form = match extension.as_str() {
            "json" => return Ok(Self::Json),
            "tour" => Self::Tsplib,
            "csv" | "tsv" => Self::Rows,
            "geojson" => Self::GeoJson,
            "gpx" => Self::Gpx,
            other if NOT_WRITTEN.contains(&other) => bail!(
                Usage,
                "--tour {path}: no .{other} is written; name a .csv, .json, .geojson, .gpx, .tour or .txt"
            ),
            _ if problems.len() > 1 || first.is_judge_set => return Ok(Self::Judge),
            _ if first.has_rows() => Self::Rows,
            _ => Self::Tsplib,
        };
        ensure!(
            problems.len() == 1,
            Usage,
            "{path} can hold one tour, and there are {} data sets; name a .txt for judge output",
            problems.len()
        );
        ensure!(
            !matches!(form, Self::GeoJson | Self::Gpx)
                || matches!(first.instance.metric(), Metric::GreatCircle | Metric::Geom),
            Usage,
            "--tour {path} needs latitudes and longitudes in degrees, and {} is in {}",
            first.name,
            first.instance.metric()
        );
        Ok(form)
    }

    pub(super) fn write(
        self,
        mut file: &mut dyn Write,
        problems: &[Problem],
        tours: &[&Tour],
    ) -> io::Result<()> {
        let mut all = problems.iter().zip(tours);
        let problem = &problems[0];
        let tour = tours[0];
        match self {
            Self::Tsplib => tourgate_formats::write_tsplib_tour(file, problem, tour),
            Self::Judge => all.try_for_each(|(problem, tour)| {
                judge::write_answer(&mut file, &problem.instance, tour)
            }),
            Self::Rows if problem.has_rows() => problem.write_rows(file, tour),
            Self::Rows if problem.city_names.is_empty() => {
                writeln!(file, "id")?;
                tour.order().iter().try_for_each(|&city| writeln!(file, "{}", problem.ids.id(city)))
            }
            Self::Rows => {
                let mut rows = csv::Writer::from_writer(file);
                let name = |city: u32| {
                    problem.city_names.get(city as usize).filter(|name| !name.is_empty()).cloned()
                };
                ["name".to_owned()]
                    .into_iter()
                    .chain(
                        tour.order()
                            .iter()
                            .map(|&city| name(city).unwrap_or_else(|| problem.label(city))),
                    )
                    .map(|label| if is_formula(&label) { format!("'{label}") } else { label })
                    .try_for_each(|label| rows.write_record([problem.encode(&label)]))?;
                rows.flush()
            }
            Self::Json if problems.len() == 1 => writeln!(file, "{}", to_json(problem, tour)),
            Self::Json => {
                writeln!(
                    file,
                    "{}",
                    all.map(|(problem, tour)| to_json(problem, tour)).collect::<Value>()
                )
            }
            Self::GeoJson => writeln!(file, "{}", to_geo_json(problem, tour)),
            Self::Gpx => write_gpx(file, problem, tour),
        }
    }
}

fn to_json(problem: &Problem, tour: &Tour) -> Value {
    let cities = || tour.order().iter().copied();
    let mut json = json!({
        "instance": problem.name,
        "tour": cities().map(|city| problem.ids.id(city)).collect::<Vec<_>>(),
        "length": Distance::new(problem.instance.length(tour), &problem.instance),
        "unit": problem.unit(),
    });
    if !problem.city_names.is_empty() {
        json["names"] = cities().map(|city| problem.label(city)).collect();
    }
    json
}

/// Each city with its latitude and longitude; a round trip ends with its first one again.
fn stops<'a>(
    problem: &'a Problem,
    tour: &'a Tour,
) -> impl Iterator<Item = (u32, [f64; 2])> + Clone {
    let points = problem.instance.points().unwrap_or_default();
    let way_back =
        if problem.instance.route() == Route::Closed { tour.order().first() } else { None };
    tour.order().iter().chain(way_back).map(|&city| {
        (city, [points[city as usize].x, portable::within_half_turn(points[city as usize].y)])
    })
}

fn to_geo_json(problem: &Problem, tour: &Tour) -> Value {
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } });
    let length = Distance::new(problem.instance.length(tour), &problem.instance);
    let line = stops(problem, tour).map(|(_, [lat, lon])| json!([lon, lat])).collect();
    let line = feature(
        "LineString",
        line,
        json!({ "name": problem.name, "length": length, "unit": problem.unit() }),
    );
    let points =
        (1..=tour.order().len()).zip(stops(problem, tour)).map(|(order, (city, [lat, lon]))| {
            feature(
                "Point",
                json!([lon, lat]),
                json!({ "name": problem.label(city), "order": order }),
            )
        });
    let features: Vec<_> = [line].into_iter().chain(points).collect();
    json!({ "type": "FeatureCollection", "features": features })
}

fn write_gpx(file: &mut dyn Write, problem: &Problem, tour: &Tour) -> io::Result<()> {
    let name = |text: &str| {
        escape(text, Html).map_or(String::new(), |text| format!("<name>{text}</name>"))
    };
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        file,
        r#"<gpx version="1.1" creator="tourgate" xmlns="http://www.topografix.com/GPX/1/1">"#
    )?;
    writeln!(file, "  <rte>{}", name(&problem.name))?;
    for (city, [lat, lon]) in stops(problem, tour) {
        writeln!(
            file,
            r#"    <rtept lat="{lat}" lon="{lon}">{}</rtept>"#,
            name(&problem.label(city))
        )?;
    }
    writeln!(file, "  </rte>\n</gpx>")
}
