//! The centres of a stippled drawing's circles, which is how TSP art begins.

use tourgate_solver::{Instance, Metric, Point};

use super::Document;
use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::{InputError, parse_number, push};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::{counted, shown};

/// What is inside these is not drawn where it stands.
const UNDRAWN: [&str; 6] = ["defs", "clipPath", "mask", "marker", "pattern", "symbol"];

/// SVG's `matrix(a b c d e f)`.
#[derive(Clone, Copy)]
struct Transform([f64; 6]);

impl Transform {
    const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    fn apply(self, x: f64, y: f64) -> Point {
        let [a, b, c, d, e, f] = self.0;
        Point::new(a * x + c * y + e, b * x + d * y + f)
    }

    /// The transform that applies `inner` first, and then this one.
    fn after(self, inner: Self) -> Self {
        let [a, b, c, d, ..] = self.0;
        let [g, h, i, j, k, l] = inner.0;
        let Point { x: e, y: f, .. } = self.apply(k, l);
        Self([a * g + c * h, b * g + d * h, a * i + c * j, b * i + d * j, e, f])
    }

    fn parse(list: &str) -> Option<Self> {
        let shift = |x: f64, y: f64| Self([1.0, 0.0, 0.0, 1.0, x, y]);
        let turn = |degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            Self([cos, sin, -sin, cos, 0.0, 0.0])
        };
        let mut steps = list.split(')').filter(|step| !step.trim().is_empty());
        steps.try_fold(Self::IDENTITY, |outer, step| {
            let (name, numbers) = step.split_once('(')?;
            let numbers = numbers.split([' ', ',']).filter(|number| !number.is_empty());
            let numbers: Vec<f64> = numbers.map(parse_number).collect::<Result<_, _>>().ok()?;
            Some(outer.after(match (name.trim_matches([' ', ',']), &numbers[..]) {
                ("matrix", all) => Self(all.try_into().ok()?),
                ("translate", &[x]) => shift(x, 0.0),
                ("translate", &[x, y]) => shift(x, y),
                ("scale", &[both]) => Self([both, 0.0, 0.0, both, 0.0, 0.0]),
                ("scale", &[x, y]) => Self([x, 0.0, 0.0, y, 0.0, 0.0]),
                ("rotate", &[angle]) => turn(angle),
                ("rotate", &[angle, x, y]) => shift(x, y).after(turn(angle)).after(shift(-x, -y)),
                _ => return None,
            }))
        })
    }
}

pub(super) fn read(
    document: &Document<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let metric = options.metric.unwrap_or(Metric::Euclidean);
    // For each element, the way to the drawing's own coordinates, if it is drawn.
    let mut transforms = Vec::<Option<Transform>>::new();
    let mut points = Vec::new();
    for (index, element) in document.elements.iter().enumerate() {
        let outer = element.parent.map_or(Some(Transform::IDENTITY), |parent| transforms[parent]);
        let is_hidden = document.attribute(index, "display").is_some_and(|value| value == "none")
            || document
                .attribute(index, "style")
                .is_some_and(|style| style.replace(' ', "").contains("display:none"));
        let is_drawn = !UNDRAWN.contains(&element.name) && !is_hidden;
        let (Some(outer), true) = (outer, is_drawn) else {
            push(&mut transforms, None)?;
            continue;
        };
        if element.name == "use" || (element.name == "svg" && index > 0) {
            let cause = format!(
                "<{}> places shapes in a way that is not read; save the drawing with plain circles",
                element.name
            );
            return Err(document.fault(index, cause));
        }
        let style = if element.name == "style" {
            Some(element.content.to_string())
        } else {
            document.attribute(index, "style")
        };
        let moves = |rule: &str| {
            ["transform", "translate", "rotate", "scale", "cx", "cy"]
                .contains(&rule.split(':').next().unwrap_or_default().trim())
                && !rule.trim_end().ends_with("none")
        };
        if let Some(rule) = style
            .iter()
            .flat_map(|style| style.split([';', '{', '}']))
            .find(|rule| rule.contains(':') && moves(rule))
        {
            let cause = format!(
                "the style {} moves shapes, and is not applied; save the drawing with transforms as attributes",
                shown(rule.trim())
            );
            return Err(document.fault(index, cause));
        }
        let list = document.attribute(index, "transform").unwrap_or_default();
        let own = Transform::parse(&list).ok_or_else(|| {
            document.fault(index, format!("the transform {} is not read", shown(&list)))
        })?;
        push(&mut transforms, Some(outer.after(own)))?;
        if matches!(element.name, "circle" | "ellipse") {
            let coordinate = |name: &str| {
                let value = document.attribute(index, name);
                let value =
                    value.map_or(Ok(0.0), |value| parse_number(value.trim_end_matches("px")));
                value.map_err(|cause| document.fault(index, format!("{name}: {cause}")))
            };
            let point = outer.after(own).apply(coordinate("cx")?, coordinate("cy")?);
            point.check(metric).map_err(|cause| document.fault(index, cause))?;
            push(&mut points, point)?;
        }
    }
    if points.len() < 2 {
        let cause = format!(
            "this drawing has {}; its stipples must be circles, and not paths",
            counted(points.len(), "circle")
        );
        return Err(InputError::whole(cause));
    }
    let trace =
        format!("{} in {metric}: the centres of its circles", counted(points.len(), "point"));
    let instance = Instance::from_points(points, metric).map_err(InputError::whole)?;
    Ok(Reading::guessed(vec![DataSet::new(name, instance, Ids::From(1))], trace))
}
