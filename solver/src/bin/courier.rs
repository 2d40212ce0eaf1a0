//! The contest program: data sets in the judge format on standard input, tours on standard output.

use std::cell::RefCell;
use std::error::Error;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Parser;
use tourgate_solver::{Algorithm, Effort, Options, judge, solve};

/// Reads data sets in the judge format from standard input, one at a time, and prints for each
/// a tour and its length.
#[derive(Parser)]
#[command(name = "courier", version)]
struct Arguments {
    /// tuned or reference
    #[arg(long, default_value_t)]
    algorithm: Algorithm,
    /// The same input, seed and effort give the same tour
    #[arg(long, default_value_t = Options::default().seed, value_name = "N")]
    seed: u64,
    /// Counted work, as a multiple of the default
    #[arg(long, value_name = "X")]
    effort: Option<Effort>,
    /// [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

/// Sends the answers on before it waits for input, so a judge may hold back the next set,
/// and many small sets still cost few system calls.
struct FlushingInput<'a, W: Write>(&'a RefCell<W>);

impl<W: Write> Read for FlushingInput<'_, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A failed flush keeps its bytes, and fails again where the output is written.
        self.0.borrow_mut().flush().ok();
        io::stdin().read(buffer)
    }
}

fn run(arguments: &Arguments) -> Result<(), Box<dyn Error>> {
    let threads = arguments.threads.map_or(0, NonZeroUsize::get);
    rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    let mut options = Options::default();
    (options.algorithm, options.seed, options.effort) =
        (arguments.algorithm, arguments.seed, arguments.effort);

    let output = RefCell::new(BufWriter::new(io::stdout().lock()));
    for instance in judge::Reader::new(BufReader::with_capacity(1 << 16, FlushingInput(&output))) {
        let instance =
            instance.map_err(|error| format!("standard input:{}: {}", error.line, error.cause))?;
        let tour = solve(&instance, &options)?;
        judge::write_answer(&mut *output.borrow_mut(), &instance, &tour)?;
    }
    Ok(output.into_inner().flush()?)
}

fn main() -> ExitCode {
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match run(&Arguments::parse()) {
        Err(error) if !error.downcast_ref().is_some_and(is_closed_pipe) => {
            writeln!(io::stderr(), "error: {error}").ok();
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
