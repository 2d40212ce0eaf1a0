//! The library's choices as the values of flags.

use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::instance::Distribution;
use crate::options::{Named, ValueName};
use crate::report::Format;
use crate::suite::{Inconclusive, LowerChoice};
use crate::tours::checker::Checker;

pub(super) fn possible_value(value: &ValueName) -> PossibleValue {
    let possible = PossibleValue::new(value.name).aliases(value.alias);
    match value.help {
        Some(help) => possible.help(help),
        None => possible,
    }
}

macro_rules! value_enums {
    ($($type:ty),+) => {$(
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                static ALL: LazyLock<Vec<$type>> =
                    LazyLock::new(|| <$type>::NAMES.iter().map(|(value, _)| *value).collect());
                &ALL
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (_, name) = Self::NAMES.iter().find(|(value, _)| value == self)?;
                Some(possible_value(name))
            }
        }
    )+};
}

value_enums!(Distribution, LowerChoice, Format, Inconclusive, Checker);
