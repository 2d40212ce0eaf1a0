//! What is said of one option.

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use super::{Named, ValueName};

/// A set of options that a front can fill in.
pub(crate) trait Options: Default + 'static {
    fn declarations() -> Vec<Declaration<Self>>;
}

/// How many values an option takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arity {
    Switch,
    One,
    /// The option may be given several times.
    Many,
    /// The option may be given several times, and a value may be a list with commas.
    List,
}

type Setter<O> = dyn Fn(&mut O, &OsStr) -> Result<(), String> + Send + Sync;

pub(crate) struct Declaration<O> {
    /// The flag, without its dashes. The keyword has underscores for hyphens.
    pub(crate) name: &'static str,
    pub(crate) alias: Option<&'static str>,
    pub(crate) short: Option<char>,
    pub(crate) value_name: &'static str,
    pub(crate) help: &'static str,
    pub(crate) heading: Option<&'static str>,
    pub(crate) arity: Arity,
    /// The values that it takes, if there are few.
    pub(crate) choices: Vec<ValueName>,
    /// Whether it belongs in a command that repeats one result of a gate. All do, unless they say
    /// otherwise.
    pub(crate) is_repeated: bool,
    /// Reads one value into the options. A switch ignores the value.
    pub(crate) set: Arc<Setter<O>>,
}

impl<O: 'static> Declaration<O> {
    fn new(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        set: Arc<Setter<O>>,
    ) -> Self {
        Self {
            name,
            alias: None,
            short: None,
            value_name,
            help,
            heading: None,
            arity: Arity::One,
            choices: Vec::new(),
            is_repeated: true,
            set,
        }
    }

    pub(super) fn value<T: FromStr<Err: Display> + 'static>(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        set: fn(&mut O, T),
    ) -> Self {
        let read = move |options: &mut O, word: &OsStr| {
            set(options, text(word)?.parse().map_err(|cause: T::Err| cause.to_string())?);
            Ok(())
        };
        Self::new(name, value_name, help, Arc::new(read))
    }

    /// A path need not be valid text.
    pub(super) fn path(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        set: fn(&mut O, PathBuf),
    ) -> Self {
        let read = move |options: &mut O, word: &OsStr| {
            if word.is_empty() {
                return Err("expected a path".to_owned());
            }
            set(options, word.into());
            Ok(())
        };
        Self::new(name, value_name, help, Arc::new(read))
    }

    pub(super) fn choice<T: Named>(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        set: fn(&mut O, T),
    ) -> Self {
        let read = move |options: &mut O, word: &OsStr| {
            set(options, T::by_name(text(word)?)?);
            Ok(())
        };
        let choices = T::NAMES.iter().map(|(_, name)| *name).collect();
        Self { choices, ..Self::new(name, value_name, help, Arc::new(read)) }
    }

    pub(super) fn switch(name: &'static str, help: &'static str, set: fn(&mut O)) -> Self {
        let read = move |options: &mut O, _: &OsStr| {
            set(options);
            Ok(())
        };
        Self { arity: Arity::Switch, ..Self::new(name, "", help, Arc::new(read)) }
    }

    pub(super) fn with_arity(self, arity: Arity) -> Self {
        Self { arity, ..self }
    }

    pub(super) fn with_alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub(super) fn with_short(self, short: char) -> Self {
        Self { short: Some(short), ..self }
    }

    pub(super) fn not_repeated(self) -> Self {
        Self { is_repeated: false, ..self }
    }

    /// The same option, as one of a larger set of which this `part` is a field.
    fn within<P: 'static>(self, part: fn(&mut P) -> &mut O) -> Declaration<P> {
        let Self {
            name,
            alias,
            short,
            value_name,
            help,
            heading,
            arity,
            choices,
            is_repeated,
            set,
        } = self;
        let set = Arc::new(move |options: &mut P, word: &OsStr| set(part(options), word));
        Declaration {
            name,
            alias,
            short,
            value_name,
            help,
            heading,
            arity,
            choices,
            is_repeated,
            set,
        }
    }
}

/// Puts options under one heading of the help.
pub(super) fn under<O>(
    heading: &'static str,
    declarations: impl IntoIterator<Item = Declaration<O>>,
) -> Vec<Declaration<O>> {
    declarations.into_iter().map(|each| Declaration { heading: Some(heading), ..each }).collect()
}

/// Makes options those of a larger set, of which this `part` is a field.
pub(super) fn within<O: 'static, P: 'static>(
    part: fn(&mut P) -> &mut O,
    declarations: Vec<Declaration<O>>,
) -> Vec<Declaration<P>> {
    declarations.into_iter().map(|each| each.within(part)).collect()
}

fn text(word: &OsStr) -> Result<&str, String> {
    word.to_str().ok_or_else(|| "it is not valid text".to_owned())
}
