//! Reads and writes the instances and tours of the travelling salesman problem.
//!
//! TSPLIB is read exactly: coordinates keep all 64 bits, and each metric rounds as the published
//! optima assume. The same functions read tables of points, distances or pairs, JSON, GeoJSON, GPX,
//! KML, SVG, spreadsheets and NumPy arrays. They tell the formats apart by content.
//!
//! ```
//! use tourgate_formats::{ReadOptions, read, read_tours};
//!
//! let file = "NAME: three\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nEOF";
//! let options = ReadOptions::default();
//! let reading = read(file.as_bytes(), "unnamed", &options)?;
//! let three = &reading.data_sets[0];
//! assert_eq!((three.name.as_str(), three.instance.cities()), ("three", 3));
//!
//! let tour = read_tours("Tour: 1 3 2", &[three], &options).remove(0)?;
//! assert_eq!(three.instance.length(&tour).units(), 12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read instances | [`read_file`], [`read`], [`read_array`] |
//! | read and verify tours | [`read_tours`] |
//! | write TSPLIB | [`write_tsplib`], [`write_tsplib_tour`] |
//!
//! Bad input gives an error with its line and its cause, and never a panic. Messages call each of
//! the [`ReadOptions`] by its flag in the `tourgate` program, such as `--skip` for `skip`.

mod data_set;
mod distance;
mod ids;
mod input;
mod instance;
mod options;
mod portable;
mod tour;
mod words;

pub use data_set::{DataSet, OptionError};
pub use distance::Distance;
pub use ids::Ids;
pub use input::InputError;
pub use instance::tsplib::{write_tsplib, write_tsplib_tour};
pub use instance::{ReadError, Reading, read, read_array, read_file};
pub use options::{DecimalMark, HashLine, InputFormat, ReadOptions};
pub use tour::{Fault, FaultKind, read_tours};
pub use tourgate_solver::{Instance, Length, Metric, Point, Route, Tour};

/// What the `tourgate` crate of the same version shares with this one. It is no promise to others.
#[doc(hidden)]
pub mod internal {
    pub use crate::input::{MAX_FILE_BYTES, decode, is_stdin, line_at, load};
    pub use crate::instance::lines::write as write_one_a_line;
    pub use crate::instance::read_text;
    pub use crate::options::number_or_text;
    pub use crate::tour::{
        AnswerForm, ClaimForm, OutputFormat, TourForm, Understood, check_any_claim, interim_tour,
        load_tours, read_optima, read_output, read_stopped_output, read_strictly, read_tours_as,
        tour_in, understand, verify_order, verify_places, without_closing,
    };
    pub use crate::words::{counted, is_formula, printable, shown, some_of};

    /// Instances as other programs can read them.
    pub mod portable {
        pub use crate::portable::*;
    }
}
