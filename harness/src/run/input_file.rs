//! The forms in which a command can ask for its instance.

use std::io::{self, Write};

use crate::error::{Result, ensure};
use crate::instance::Problem;
use crate::instance::portable::{self, MAX_TABULATED};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputFile {
    Tsplib,
    /// One set of the judge format, as in Kattis's task.
    Plain,
    Csv,
    Matrix,
    /// Lines of `id x y`, as university courses use.
    Numbered,
    /// Lines of `from to distance`.
    Edges,
}

impl InputFile {
    pub(crate) const ALL: [Self; 6] =
        [Self::Tsplib, Self::Plain, Self::Csv, Self::Matrix, Self::Numbered, Self::Edges];

    pub(crate) fn placeholder(self) -> &'static str {
        match self {
            Self::Tsplib => "{instance}",
            Self::Plain => "{plain}",
            Self::Csv => "{csv}",
            Self::Matrix => "{matrix}",
            Self::Numbered => "{numbered}",
            Self::Edges => "{edges}",
        }
    }

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Tsplib => "instance.tsp",
            Self::Plain => "instance.txt",
            Self::Csv => "instance.csv",
            Self::Matrix => "matrix.txt",
            Self::Numbered => "numbered.txt",
            Self::Edges => "edges.txt",
        }
    }

    pub(super) fn check_applies(self, problem: &Problem) -> Result<()> {
        let name = &problem.name;
        let instance = &problem.instance;
        match self {
            Self::Tsplib => {}
            Self::Plain | Self::Numbered => problem.require_plane(self.placeholder())?,
            Self::Csv => ensure!(
                instance.points().is_some(),
                Usage,
                "{name} has no coordinates for {{csv}}; give the command {{matrix}}"
            ),
            Self::Matrix | Self::Edges => ensure!(
                instance.points().is_none() || instance.cities() <= MAX_TABULATED,
                Usage,
                "{name} has more than {MAX_TABULATED} cities, too many for {}",
                self.placeholder()
            ),
        }
        Ok(())
    }

    pub(super) fn write(self, file: &mut dyn Write, problem: &Problem) -> io::Result<()> {
        let name = crate::words::file_name(&problem.name);
        let instance = &problem.instance;
        match self {
            Self::Tsplib => {
                tourgate_formats::write_tsplib(file, &name, &portable::for_tsplib(instance))
            }
            Self::Plain => portable::write_plain(file, instance),
            Self::Csv => portable::write_csv(file, instance),
            Self::Matrix => portable::write_rows(file, instance, false),
            Self::Numbered => portable::write_numbered(file, instance),
            Self::Edges => portable::write_edges(file, instance),
        }
    }
}
