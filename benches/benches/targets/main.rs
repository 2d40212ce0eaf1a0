//! The project's speed and memory targets. Most are ratios of two things timed in turn, since
//! seconds alone say more about the machine than about the code.

mod library;
mod processes;
#[path = "../../../solver/tests/solver/shapes.rs"]
mod shapes;
mod trials;

use std::process::ExitCode;
use std::time::{Duration, Instant};

/// Each ratio is measured at least this often and for this long.
const REPEATS: usize = 5;
const LEAST_TIME: Duration = Duration::from_secs(4);

#[derive(Default)]
struct Scoreboard {
    missed: usize,
}

impl Scoreboard {
    fn at_most(&mut self, what: &str, measured: f64, target: f64) {
        self.note(what, measured, &format!("at most {target}"), measured <= target);
    }

    fn at_least(&mut self, what: &str, measured: f64, target: f64) {
        self.note(what, measured, &format!("at least {target}"), measured >= target);
    }

    fn note(&mut self, what: &str, measured: f64, target: &str, is_met: bool) {
        self.missed += usize::from(!is_met);
        println!(
            "{what:<66} {measured:>8.2}  {target:<13} {}",
            if is_met { "met" } else { "MISSED" }
        );
    }
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The best time of one over the best time of the other.
fn ratio<A, B>(numerator: impl Fn() -> A, denominator: impl Fn() -> B) -> f64 {
    let start = Instant::now();
    let turns = (0..).take_while(|&turn| turn < REPEATS || start.elapsed() < LEAST_TIME);
    let turns = turns.map(|_| [seconds(&numerator), seconds(&denominator)]);
    let [above, below] =
        turns.fold([f64::INFINITY; 2], |best, turn| [best[0].min(turn[0]), best[1].min(turn[1])]);
    above / below
}

type Group = fn(&mut Scoreboard);

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let filter = arguments.iter().find(|argument| !argument.starts_with('-'));
    let groups: [(&str, Group); 7] = [
        ("geometry", library::geometry),
        ("shapes", library::shapes),
        ("threads", library::threads),
        ("reading", library::reading),
        ("memory", processes::memory),
        ("processes", processes::times),
        ("trials", trials::overhead),
    ];
    let mut scoreboard = Scoreboard::default();
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    let is_wanted = |name: &str| {
        arguments.iter().any(|argument| argument == "--bench")
            && filter.is_none_or(|filter| name == filter)
    };
    for (_, group) in groups.into_iter().filter(|(name, _)| is_wanted(name)) {
        group(&mut scoreboard);
    }
    ExitCode::from(u8::from(scoreboard.missed > 0))
}
