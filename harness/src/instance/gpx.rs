//! GPX: its waypoints, or else the points of its routes, or else those of its tracks.

use roxmltree::{Document, Node};

use super::table::Grid;
use super::{ReadOptions, Reading};
use crate::input::{InputError, line_at};

const KINDS: [(&str, &str); 3] =
    [("wpt", "waypoints"), ("rtept", "route points"), ("trkpt", "track points")];

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    let document = Document::parse(text.trim_start()).map_err(|cause| {
        InputError::at(cause.pos().row as usize, format!("not valid GPX: {cause}"))
    })?;
    let called = |tag: &'static str| {
        move |node: &Node<'_, '_>| node.tag_name().name().eq_ignore_ascii_case(tag)
    };
    let is_wanted =
        |tag: &str| options.part.as_ref().is_none_or(|part| part.eq_ignore_ascii_case(tag));
    let kinds = KINDS.iter().filter(|kind| is_wanted(kind.0));
    let mut found = kinds
        .map(|&(tag, words)| (Vec::from_iter(document.descendants().filter(called(tag))), words));
    let (nodes, words) = found.find(|listed| !listed.0.is_empty()).ok_or(InputError::whole(
        "this GPX file has no such points: they are wpt, rtept or trkpt",
    ))?;

    let mut grid = Grid::default();
    grid.push_row(["name", "lat", "lon"])?;
    for node in &nodes {
        let name = node.children().find(called("name")).and_then(|name| name.text());
        grid.push_row(
            [name, node.attribute("lat"), node.attribute("lon")].map(Option::unwrap_or_default),
        )?;
    }
    let locate = |error: InputError| {
        let node = error.line.and_then(|line| nodes.get(line.checked_sub(2)?));
        InputError {
            line: node.map(|node| line_at(text.trim_start(), node.range().start)),
            ..error
        }
    };
    Ok(grid.parse(name, options, locate)?.within(&format!("its GPX {words}")))
}
