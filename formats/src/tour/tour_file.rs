//! One tour, in any of the forms that programs write.

use super::choice::{Expected, Understood, choose};
use super::claim::{self, Seen};
use super::form::ClaimForm;
use super::order::verify_listed;
use super::runs::Transcript;
use super::{Answer, Fault, json, logs, own_terms, printed, tsplib};
use crate::input::InputError;
use crate::options::ReadOptions;

/// Reads the tour in a file's text. `options` say how to read it if it is the user's own rows.
pub(super) fn read_tour(
    text: &str,
    expected: Expected<'_>,
    options: &ReadOptions,
) -> Result<Understood, Fault> {
    let data_set = expected.data_set;
    let text = &*logs::without_colour(text);
    // These formats say themselves where the tour stands.
    if let Some(answer) = from_tsplib(text, expected, options)
        .or_else(|| own_terms::from_places(text, data_set, options))
    {
        return Ok(Understood { tour: answer?, form: Default::default(), as_successors: None });
    }
    let text = printed::untagged(text);
    let text = json::as_lines(&text).map_or(text, Into::into);
    let text = printed::as_plain_lists(&text, data_set);
    match own_terms::with_ids_for_names(&text, data_set) {
        Some(numbered) => {
            choose(&Transcript::parse(&numbered?), Expected { ids: &data_set.ids, ..expected })
        }
        None => choose(&Transcript::parse(&text), expected),
    }
}

/// All of the file's tours must be valid, and the shortest counts.
fn from_tsplib(
    text: &str,
    Expected { data_set, ids, form, .. }: Expected<'_>,
    options: &ReadOptions,
) -> Option<Answer> {
    let verify = |tours: Result<Vec<Vec<i64>>, InputError>| {
        let tours =
            tours?.into_iter().map(|listed| verify_listed(&listed, ids, &data_set.instance, true));
        let tours = tours.collect::<Result<Vec<_>, _>>()?;
        let shortest = tours.into_iter().min_by_key(|tour| data_set.instance.length(tour));
        let tour = shortest.ok_or_else(|| InputError::whole("there is no tour in it"))?;
        // Under another metric than the file's own, its author's length says nothing.
        let has_claim = options.metric.is_none() && form.claim != Some(ClaimForm(None));
        if let Some(claim) = tsplib::claim(text).filter(|_| has_claim) {
            claim::check(claim, &tour, data_set, Seen::Anything)?;
        }
        Ok(tour)
    };
    tsplib::tours(text).map(verify)
}
