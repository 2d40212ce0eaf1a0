//! Flags from the library's declarations of options, and those that several commands share.

use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::ops::Deref;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};

use super::progress;
use super::values::possible_value;
use crate::error::{Result, error};
use crate::instance::ReadOptions;
use crate::options::{Arity, DataOptions, Declaration, Options};
use crate::platform::Host;
use crate::setup::Context;
use crate::tours::{Plot, Source};
use crate::words::flag_with_value;

/// A flag for each of the options `O`.
pub(super) struct Flags<O> {
    pub(super) options: O,
    /// The given flags that belong in a command that repeats a result.
    pub(super) repeated: Vec<String>,
}

impl<O> Deref for Flags<O> {
    type Target = O;

    fn deref(&self) -> &O {
        &self.options
    }
}

impl<O: Options> clap::Args for Flags<O> {
    fn augment_args(command: Command) -> Command {
        command.args(O::declarations().into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn flag<O: Options>(declared: Declaration<O>) -> Arg {
    let flag = Arg::new(declared.name)
        .long(declared.name)
        .short(declared.short)
        .visible_aliases(declared.alias)
        .help(declared.help)
        .help_heading(declared.heading);
    let flag = match declared.arity {
        Arity::Switch => return flag.action(ArgAction::SetTrue),
        Arity::One => flag.action(ArgAction::Set),
        Arity::Many => flag.action(ArgAction::Append),
        Arity::List => flag.action(ArgAction::Append).value_delimiter(','),
    };
    let flag = flag.value_name(declared.value_name);
    if !declared.choices.is_empty() {
        return flag
            .value_parser(PossibleValuesParser::new(declared.choices.iter().map(possible_value)));
    }
    // A value is tried here, so that clap words its fault as it does any other.
    let check = move |word: OsString| (declared.set)(&mut O::default(), &word);
    flag.value_parser(OsStringValueParser::new().try_map(check))
}

impl<O: Options> FromArgMatches for Flags<O> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let declarations = O::declarations();
        let mut given: Vec<(usize, &Declaration<O>, &OsStr)> = Vec::new();
        for declared in &declarations {
            if matches.value_source(declared.name) == Some(ValueSource::CommandLine) {
                let places = matches.indices_of(declared.name).into_iter().flatten();
                let words = matches.get_raw(declared.name).into_iter().flatten();
                given.extend(places.zip(words).map(|(place, word)| (place, declared, word)));
            }
        }
        // The entrants of a race keep their order, whichever flag gives each.
        given.sort_by_key(|(place, ..)| *place);
        let mut flags = Self { options: O::default(), repeated: Vec::new() };
        for (_, declared, word) in given {
            (declared.set)(&mut flags.options, word).map_err(|cause| {
                clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause)
            })?;
            if declared.is_repeated {
                flags.repeated.push(match declared.arity {
                    Arity::Switch => format!("--{}", declared.name),
                    _ => flag_with_value(declared.name, &word.to_string_lossy()),
                });
            }
        }
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Sizes the pool of threads. Call it before any parallel work.
pub(super) fn use_threads(threads: Option<NonZeroUsize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.use_current_thread()
        .build_global()
        .map_err(|cause| error!(Io, "cannot start threads: {cause}"))
}

/// The services of the command line: it shows progress, and has a program to start.
pub(super) fn context(data: &DataOptions) -> Context {
    Context {
        data: data.public_data(),
        monitor: progress::monitor(),
        host: Host::of_this_program(),
        ..Context::default()
    }
}

/// The instance of `solve`, `check` and `bound`.
#[derive(clap::Args)]
pub(super) struct SourceFlags {
    /// A file of points or distances, such as TSPLIB, CSV, JSON, GPX, xlsx or npy; - for standard input; or a public instance's name
    #[arg(help_heading = None::<&str>)]
    instance: PathBuf,
    #[command(flatten)]
    read: Flags<ReadOptions>,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

impl SourceFlags {
    pub(super) fn load(&self) -> Result<(Source, Context)> {
        let context = context(&self.data);
        Ok((Source::load(&self.instance, self.read.clone(), &context)?, context))
    }

    /// Loads the instances without a note, for a caller that reads standard error as the verdict.
    pub(super) fn load_quietly(&self) -> Result<(Source, Context)> {
        let context = Context { monitor: Default::default(), ..context(&self.data) };
        Ok((Source::load(&self.instance, self.read.clone(), &context)?, context))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct PlotFlags {
    /// Draw the tour, as SVG or PNG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    /// Also draw the reference method's rectangles
    #[arg(long, requires = "plot")]
    rectangles: bool,
}

impl PlotFlags {
    pub(super) fn get(&self) -> Plot<'_> {
        Plot { path: self.plot.as_deref(), rectangles: self.rectangles }
    }
}
