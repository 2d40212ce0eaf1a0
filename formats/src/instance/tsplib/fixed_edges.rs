//! FIXED_EDGES_SECTION: pairs of ids, and then -1.

use tourgate_solver::{Instance, InstanceError};

use super::Line;
use crate::ids::{Ids, parse_id};
use crate::input::InputError;

/// The instance with the fixed edges of a section's `body`.
pub(super) fn read<'a>(
    body: impl Iterator<Item = Line<'a>>,
    instance: Instance,
    ids: &Ids,
) -> Result<Instance, InputError> {
    let (mut lines, mut listed) = (Vec::new(), Vec::new());
    let mut words =
        body.flat_map(|(line, text)| text.split_ascii_whitespace().map(move |word| (line, word)));
    for (line, word) in words.by_ref().take_while(|&(_, word)| word != "-1") {
        lines.push(line);
        listed.push(parse_id(word, line)?);
    }
    if let Some((line, _)) = words.next() {
        return Err(InputError::at(line, "there is more after the -1 that ends the fixed edges"));
    } else if let Some(&line) = lines.last().filter(|_| listed.len() % 2 == 1) {
        return Err(InputError::at(line, "a fixed edge needs two cities, and the last has one"));
    }
    let cities = ids.cities(&listed, instance.cities()).map_err(|id| {
        let line = lines[listed.iter().position(|&other| other == id).unwrap_or(0)];
        InputError::at(line, format!("a fixed edge names city {id}, and there is none"))
    })?;
    let edges = cities.as_chunks().0;
    instance.with_fixed_edges(edges.iter().copied()).map_err(|error| {
        let is_blamed = |&[a, b]: &[u32; 2]| {
            matches!(error, InstanceError::BadFixedEdge { edge, .. } if edge == [a, b] || edge == [b, a])
        };
        InputError::at(lines[2 * edges.iter().position(is_blamed).unwrap_or(0)], ids.describe(&error))
    })
}
