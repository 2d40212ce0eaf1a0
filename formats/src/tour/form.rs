//! The one way in which a solver answers, if that is known.

use std::fmt;
use std::str::FromStr;

use super::labels::Label;

/// Where a part is not given, it is found anew in each answer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnswerForm {
    /// Where the tour stands, and how it is listed.
    pub tour: Option<TourForm>,
    /// Which number is the claimed length.
    pub claim: Option<ClaimForm>,
}

/// The words before a tour, and then `{order}`, `{successors}` or `{edges}`.
#[derive(Clone, Debug, PartialEq)]
pub struct TourForm {
    pub(super) label: Label,
    pub(super) listing: Listing,
}

/// The words before the claimed length, and then `{length}`; or `none`.
#[derive(Clone, Debug, PartialEq)]
pub struct ClaimForm(pub(super) Option<Label>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Listing {
    /// The cities in visiting order.
    Order,
    /// For each city, the one that comes after it.
    Successors,
    Edges,
}

impl Listing {
    fn placeholder(self) -> &'static str {
        match self {
            Self::Order => "{order}",
            Self::Successors => "{successors}",
            Self::Edges => "{edges}",
        }
    }
}

impl TourForm {
    /// The same form, with a list of cities read as each one's successor.
    pub fn as_successors(&self) -> Self {
        let listing = if self.is_an_order() { Listing::Successors } else { self.listing };
        Self { label: self.label.clone(), listing }
    }

    /// Whether the tour is a list of its cities in visiting order.
    pub fn is_an_order(&self) -> bool {
        self.listing == Listing::Order
    }
}

impl AnswerForm {
    /// The form that two answers of one solver have in common. A part in which they differ is left open.
    pub fn shared_with(self, other: Self) -> Self {
        let ending = |a: Label, b: Label| {
            let count = a.0.iter().rev().zip(b.0.iter().rev()).take_while(|(a, b)| a == b).count();
            (count > 0 || a == b).then(|| Label(a.0[a.0.len() - count..].to_vec()))
        };
        let tours = self.tour.zip(other.tour).filter(|(a, b)| a.listing == b.listing);
        let claim = match self.claim.zip(other.claim) {
            Some((ClaimForm(Some(a)), ClaimForm(Some(b)))) => {
                ending(a, b).map(|label| ClaimForm(Some(label)))
            }
            Some((a, b)) if a == b => Some(a),
            _ => None,
        };
        Self {
            tour: tours.and_then(|(a, b)| Some(TourForm { label: ending(a.label, b.label)?, ..a })),
            claim,
        }
    }
}

impl FromStr for TourForm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let with = |listing: Listing| {
            Some(Self { label: Label::new(text.split_once(listing.placeholder())?.0), listing })
        };
        let found =
            [Listing::Order, Listing::Successors, Listing::Edges].into_iter().find_map(with);
        found.ok_or_else(|| {
            "expected the words before the tour, and then {order}, {successors} or {edges}"
                .to_owned()
        })
    }
}

impl FromStr for ClaimForm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once("{length}") {
            Some((words, _)) => Ok(Self(Some(Label::new(words)))),
            None if text == "none" => Ok(Self(None)),
            None => {
                Err("expected the words before the length and then {length}, or none".to_owned())
            }
        }
    }
}

fn write_labelled(
    formatter: &mut fmt::Formatter<'_>,
    label: &Label,
    placeholder: &str,
) -> fmt::Result {
    let colon = if label.is_empty() { "" } else { ": " };
    write!(formatter, "{}{colon}{placeholder}", label.0.join(" "))
}

impl fmt::Display for TourForm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_labelled(formatter, &self.label, self.listing.placeholder())
    }
}

impl fmt::Display for ClaimForm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(label) => write_labelled(formatter, label, "{length}"),
            None => formatter.write_str("none"),
        }
    }
}
