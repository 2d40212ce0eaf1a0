//! Choosing the answer among the candidates, and its claim among the numbers.
//!
//! The last tour is the answer. Where anything speaks for another one, or for another reading of it,
//! the answer is refused, and the message has the form that would settle it.

use std::ops::Range;

use tourgate_solver::Tour;

use super::candidates::{Candidate, Finder};
use super::claim::{self, Seen};
use super::form::{AnswerForm, ClaimForm, Listing, TourForm};
use super::labels::{Label, Sureness};
use super::runs::{Run, Token, Transcript, is_hole};
use super::{Fault, FaultKind};
use crate::data_set::DataSet;
use crate::distance::Distance;
use crate::ids::{Ids, parse_id};
use crate::input::{InputError, parse_number};

/// A list is in doubt if its tour as successors has less than this share of its length as an order.
const SUCCESSORS_SHARE: f64 = 0.9;
/// Two random tours of n cities hardly ever differ by this share over √n. A solver is called so often
/// that only such a difference may put its answer in doubt.
const CHANCE_DIFFERENCE: f64 = 1.6;
/// A vague label marks a claim only if its number is within this factor of the length.
const VAGUE_FACTOR: f64 = 2.0;

const MOST_CLAIMS: usize = 20;

/// What is known of an answer before it is read.
#[derive(Clone, Copy)]
pub(super) struct Expected<'a> {
    pub(super) data_set: &'a DataSet,
    /// The cities' numbers in the file that the author read.
    pub(super) ids: &'a Ids,
    pub(super) form: &'a AnswerForm,
    pub(super) origin: Origin,
}

/// Where an answer comes from. That decides when a plain list is suspected of being successors.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// A caller of the library, who cannot state a form. A plain list is an order.
    Library,
    File,
    Solver,
}

/// A valid answer, and the form that it has.
pub struct Understood {
    /// The tour that counts.
    pub tour: Tour,
    /// The form that would read it so.
    pub form: AnswerForm,
    /// The shorter tour that the same list gives as successors, if nothing has settled its reading.
    pub as_successors: Option<Tour>,
}

struct Reader<'a> {
    expected: Expected<'a>,
    finder: Finder<'a>,
    runs: &'a [Run<'a>],
}

/// A number that may be the length, with the label that it has.
type Claim<'a> = (Sureness, Token<'a>, Label);

pub(super) fn choose<'a>(
    transcript: &'a Transcript<'a>,
    expected: Expected<'a>,
) -> Result<Understood, Fault> {
    let reader = Reader {
        expected,
        finder: Finder::new(expected.data_set, expected.ids),
        runs: &transcript.runs,
    };
    let all = reader.finder.all(reader.runs);
    let tours = reader.eligible(&all)?;
    let Some((&last, earlier)) = tours.split_last() else {
        return Err(reader.fault_without_a_tour(&all, transcript));
    };
    let mut later = all.iter().filter(|other| other.runs.start >= last.runs.end && !other.is_whole);
    if let Some(broken) = later.rfind(|other| reader.is_meant_as_a_tour(other, last)) {
        return Err(reader.fault_of(broken));
    }
    let rivals: Vec<_> =
        earlier.iter().copied().filter(|other| !reader.agree(other, last)).collect();
    let claims = reader.claims(last, rivals.last().copied());
    let (listing, tour, as_successors) = reader.read(last, &claims)?;
    let claim = reader.check_claims(&claims, &tour)?;
    if expected.form.tour.is_none() && claim.is_none() {
        reader.check_is_the_final_one(last, &tour, &rivals)?;
    }
    let form = AnswerForm {
        tour: Some(TourForm { label: last.label.clone(), listing }),
        claim: Some(ClaimForm(claim)),
    };
    Ok(Understood { tour, form, as_successors })
}

impl<'a> Reader<'a> {
    fn length(&self, tour: &Tour) -> Distance {
        let instance = &self.expected.data_set.instance;
        Distance::new(instance.length(tour), instance)
    }

    fn is_true(&self, claim: Token<'_>, tour: &Tour) -> bool {
        claim::check(claim, tour, self.expected.data_set, Seen::Anything).is_ok()
    }

    fn agree(&self, a: &Candidate<'_>, b: &Candidate<'_>) -> bool {
        matches!((&a.tour, &b.tour), (Ok(a), Ok(b)) if self.length(a) == self.length(b))
    }

    /// The whole tours that may be the answer, in the order of the text.
    fn eligible<'c>(&self, all: &'c [Candidate<'a>]) -> Result<Vec<&'c Candidate<'a>>, Fault> {
        let mut tours: Vec<_> = all.iter().filter(|candidate| candidate.is_whole).collect();
        // The cities in the order of the file, under a label that names no tour, are the input again.
        let is_an_echo = |candidate: &&Candidate<'_>| {
            let is_in_order = candidate.tour.as_ref().is_ok_and(|tour| tour.order().is_sorted());
            is_in_order && !candidate.label.is_empty() && !candidate.label.names_a_tour()
        };
        if !tours.iter().all(is_an_echo) {
            tours.retain(|candidate| !is_an_echo(candidate));
        }
        let (Some(form), Some(&last)) = (&self.expected.form.tour, tours.last()) else {
            return Ok(tours);
        };
        let has_listing = |candidate: &Candidate<'_>| {
            (candidate.listing == Listing::Edges) == (form.listing == Listing::Edges)
        };
        let has_label = |Candidate { label, .. }: &Candidate<'_>| {
            label.0.ends_with(&form.label.0)
                && label.is_empty() == form.label.is_empty()
                && label.is_early() == form.label.is_early()
        };
        let is_the_only_one =
            form.label.is_empty() && tours.iter().all(|other| self.agree(other, last));
        tours.retain(|candidate| {
            has_listing(candidate) && (is_the_only_one || has_label(candidate))
        });
        match all.iter().rfind(|candidate| !form.label.is_empty() && has_label(candidate)) {
            _ if !tours.is_empty() => Ok(tours),
            Some(broken) if !broken.is_whole => Err(self.fault_of(broken)),
            _ => {
                let found = TourForm { label: last.label.clone(), listing: last.listing };
                Err(InputError::at(
                    last.line,
                    format!("the tour must come as `{form}`, and the last one comes as `{found}`"),
                )
                .into())
            }
        }
    }

    /// Whether a list that is no tour was meant as a later one than the `whole` one: it is empty, has a
    /// hole, or has too few or too many cities. A few small numbers may be anything, unless they start
    /// as the whole one does.
    fn is_meant_as_a_tour(&self, list: &Candidate<'_>, whole: &Candidate<'_>) -> bool {
        let Candidate { label, numbers, .. } = list;
        let is_bracketed = self.runs[list.runs.start].is_bracketed;
        let has_no_number = !is_bracketed && numbers.iter().all(|token| is_hole(token.1));
        if label.is_early()
            || (!label.is_empty()
                && !label.names_a_tour()
                && *label != whole.label
                && !label.is_final())
        {
            // Under any other label, only a list of nearly all cities is one.
            return !label.is_early() && self.finder.is_nearly_whole(list);
        } else if has_no_number {
            return label.names_a_tour()
                && (label.is_final() || label.shares_a_word_with(&whole.label));
        }
        let cities = numbers.iter().filter(|token| self.finder.may_be_a_city(token.1)).count();
        let is_long = cities > 2
            && 2 * cities >= self.expected.data_set.instance.cities()
            && 4 * cities >= 3 * numbers.len();
        let starts_alike = matches!(numbers[..], [first, second, ..] if first.1 == whole.numbers[0].1 && first.1 != second.1);
        is_long
            || self.finder.is_nearly_whole(list)
            || (cities == numbers.len()
                && (numbers.is_empty() || starts_alike || label.is_only_of_a_tour()))
    }

    fn fault_of(&self, broken: &Candidate<'_>) -> Fault {
        match &broken.tour {
            Err(fault)
                if !broken.numbers.is_empty() || self.runs[broken.runs.start].is_bracketed =>
            {
                fault.clone()
            }
            _ => Fault {
                kind: FaultKind::InvalidTour,
                error: InputError::at(broken.line, "no tour follows this"),
            },
        }
    }

    /// The fault of the list that comes closest to a tour.
    fn fault_without_a_tour(&self, all: &[Candidate<'_>], transcript: &Transcript<'_>) -> Fault {
        let cities = self.expected.data_set.instance.cities();
        let is_a_list = |list: &&Candidate<'_>| {
            list.label.names_a_tour()
                || (list.label.is_empty() && !list.numbers.is_empty())
                || list.numbers.len() + 1 >= cities.max(4)
        };
        let closeness = |list: &&Candidate<'_>| {
            (
                list.listing == Listing::Edges,
                list.label.is_only_of_a_tour(),
                list.numbers.len().min(cities),
            )
        };
        let lone = self.runs.iter().rfind(|run| run.is_bare() && run.numbers.len() == 1);
        match (all.iter().filter(is_a_list).max_by_key(closeness), transcript.first_word, lone) {
            (Some(list), word, _)
                if word.is_none()
                    || list.numbers.len() != list.runs.len()
                    || 2 * list.numbers.len() >= cities =>
            {
                self.fault_of(list)
            }
            (_, Some((line, word)), _) if let Err(error) = parse_id(word, line) => error.into(),
            (.., Some(run)) => Fault {
                kind: FaultKind::InvalidTour,
                error: InputError::at(
                    run.line,
                    format!("the tour lists 1 city, and the instance has {cities}"),
                ),
            },
            _ => InputError::whole("there is no tour in it").into(),
        }
    }

    /// The numbers that may claim the length of the `chosen` tour. Those after it come first, and the
    /// last one before it counts only if it is not that of the `previous` tour.
    fn claims(&self, chosen: &Candidate<'a>, previous: Option<&Candidate<'a>>) -> Vec<Claim<'a>> {
        let Range { start, end } = chosen.runs;
        let form = self.expected.form.claim.as_ref().map(|form| form.0.as_ref());
        let labelled = |run: &Run<'a>| match (form, &run.numbers[..]) {
            (None, _) => run.claim().map(|(sureness, token)| (sureness, token, run.label())),
            (Some(Some(words)), &[number])
                if !words.is_empty()
                    && run.label().0.ends_with(&words.0)
                    && !run.context().is_early() =>
            {
                Some((Sureness::Sure, (run.line, number), words.clone()))
            }
            _ => None,
        };
        let takes_bare = form.is_none_or(|words| words.is_some_and(Label::is_empty));
        let bare = |run: &Run<'a>| {
            let is_a_count = run
                .numbers
                .first()
                .is_some_and(|first| first.parse() == Ok(self.expected.data_set.instance.cities()));
            let is_alone = matches!(run.numbers[..], [only] if !is_hole(only) || only.parse::<f64>().is_ok())
                || matches!(run.numbers[..], [length, "0" | "1"] if !self.finder.may_be_a_city(length));
            (takes_bare && run.is_bare() && is_alone && !is_a_count && run.numbers != ["-1"])
                .then(|| (Sureness::Bare, (run.line, run.numbers[0]), Label::default()))
        };
        let own = chosen.beside.filter(|_| takes_bare).map(|token| {
            (
                if chosen.label.is_empty() { Sureness::Bare } else { Sureness::Vague },
                token,
                Label::default(),
            )
        });
        let mut claims: Vec<_> = self.runs[end..].iter().filter_map(labelled).chain(own).collect();
        claims.extend(self.runs.get(end).filter(|run| run.continues).and_then(bare));
        let surest = claims.iter().map(|claim| claim.0).min();
        let between = &self.runs[previous.map_or(0, |previous| previous.runs.end)..start];
        let above = between.last().filter(|_| self.runs[start].continues).and_then(bare);
        let before =
            between.iter().filter_map(labelled).chain(above).rev().min_by_key(|claim| claim.0);
        let is_of_previous = |claim: &Claim<'_>| {
            previous.is_some_and(|previous| {
                previous.tour.as_ref().is_ok_and(|tour| self.is_true(claim.1, tour))
            })
        };
        claims.extend(before.filter(|claim| {
            surest.is_none_or(|surest| claim.0 < surest) && !is_of_previous(claim)
        }));
        claims
    }

    /// Checks the surest claims, of which one must be true. It returns the label of that one.
    fn check_claims(&self, claims: &[Claim<'_>], tour: &Tour) -> Result<Option<Label>, Fault> {
        let length = self.length(tour).value();
        let is_plausible = |token: Token<'_>| {
            parse_number(claim::split_unit(token.1).0)
                .is_ok_and(|value| value * VAGUE_FACTOR > length && value < length * VAGUE_FACTOR)
        };
        let counts = |&&(sureness, token, _): &&Claim<'_>| match sureness {
            Sureness::Sure | Sureness::Bare => true,
            Sureness::Vague => is_plausible(token),
            Sureness::Doubtful => is_plausible(token) && self.is_true(token, tour),
        };
        // A long log may have a length on each line, and checking one takes a pass over the tour.
        let latest = || claims.iter().rev().take(MOST_CLAIMS);
        let Some(surest) = latest().filter(counts).map(|claim| claim.0).min() else {
            return Ok(None);
        };
        let checked =
            latest().filter(|claim| claim.0 == surest).filter(counts).map(|(_, token, label)| {
                claim::check(*token, tour, self.expected.data_set, Seen::Anything)
                    .map(|()| Some(label.clone()))
            });
        checked.reduce(|first, next| first.or_else(|fault| next.or(Err(fault)))).unwrap_or(Ok(None))
    }

    /// Reads a list as an order or as successors. It also returns the other reading, if that is shorter
    /// and nothing has ruled it out.
    fn read(
        &self,
        list: &Candidate<'a>,
        claims: &[Claim<'_>],
    ) -> Result<(Listing, Tour, Option<Tour>), Fault> {
        let given = self.expected.form.tour.as_ref().map(|form| form.listing);
        let as_successors = || self.finder.as_successors(list);
        if given == Some(Listing::Successors)
            || (given.is_none() && list.listing == Listing::Order && list.label.names_successors())
        {
            return Ok((Listing::Successors, as_successors()?, None));
        }
        let listed = list.tour.clone()?;
        let is_claimed =
            |tour: &Tour| self.check_claims(claims, tour).is_ok_and(|label| label.is_some());
        let other = if given.is_none() { as_successors().ok() } else { None };
        let Some(other) = other.filter(|_| !is_claimed(&listed)) else {
            return Ok((list.listing, listed, None));
        };
        let [own, others] = [&listed, &other].map(|tour| self.length(tour));
        let by_chance = 1.0 - CHANCE_DIFFERENCE / (listed.order().len() as f64).sqrt();
        let share = match self.expected.origin {
            Origin::Library => 0.0,
            Origin::File => SUCCESSORS_SHARE,
            Origin::Solver => by_chance.min(SUCCESSORS_SHARE),
        };
        if is_claimed(&other) && others.value() < own.value() {
            Ok((Listing::Successors, other, None))
        } else if others.value() < share * own.value() {
            let cause = format!(
                "as a visiting order this measures {own}, and as each city's successor {others}; give --tour-form '{{order}}' or --tour-form '{{successors}}'"
            );
            Err(InputError::at(list.line, cause).into())
        } else {
            Ok((list.listing, listed, (others.value() < own.value()).then_some(other)))
        }
    }

    /// Refuses the `last` tour if its label, or that of a shorter one before it, says that it is not the
    /// answer.
    fn check_is_the_final_one(
        &self,
        last: &Candidate<'_>,
        tour: &Tour,
        rivals: &[&Candidate<'_>],
    ) -> Result<(), Fault> {
        let standing = |label: &Label| match label {
            _ if label.is_early() => 0,
            _ if label.is_final() => 3,
            _ if label.is_empty() || label.names_a_tour() => 2,
            _ => 1,
        };
        let own = self.length(tour);
        let speaks_against = |rival: &&&Candidate<'_>| {
            let is_shorter =
                rival.tour.as_ref().is_ok_and(|other| self.length(other).value() < own.value());
            standing(&rival.label) > standing(&last.label) && (is_shorter || last.label.is_early())
        };
        let Some(rival) = rivals.iter().rfind(speaks_against) else { return Ok(()) };
        let [theirs, ours] =
            [rival, last].map(|tour| TourForm { label: tour.label.clone(), listing: tour.listing });
        let cause = format!(
            "this tour and another on line {} may each be the answer; give --tour-form '{ours}' or --tour-form '{theirs}'",
            rival.line
        );
        Err(InputError::at(last.line, cause).into())
    }
}
