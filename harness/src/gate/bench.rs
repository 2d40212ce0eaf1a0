//! `cargo bench` for the user's solver. This is a front, like the command line: it prints, as
//! criterion does.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput};
use tourgate_formats::internal::verify_places;
use tourgate_solver::Instance;

use super::Gate;
use super::run::GateRun;
use crate::error::{Error, Result};
use crate::instance::Problem;
use crate::output;
use crate::report::criterion::{self as estimates, Benchmark};
use crate::score::Score;
use crate::setup::Setup;
use crate::suite::Group;
use crate::verify::Fault;

impl Gate {
    /// Times a function on each instance, as the criterion benchmark `group/name/instance`, with
    /// the first seed. Each tour is verified outside the measured time. The deviation is printed
    /// below the time, and `tourgate report` shows both. No threshold applies.
    ///
    /// ```
    /// use tourgate::{Gate, Suite, criterion::Criterion};
    ///
    /// let mut criterion = Criterion::default().configure_from_args();
    /// # let mut criterion = Criterion::default().with_filter("none");
    /// let gate = Gate::new(Suite::builtin()).only("dec-0").name("in order");
    /// gate.bench(&mut criterion, |instance, _seed| (0..instance.cities()).collect())?;
    /// # Ok::<(), tourgate::Error>(())
    /// ```
    ///
    /// # Panics
    /// At an invalid tour: there is no other way to stop criterion before it reports its time.
    pub fn bench(
        self,
        criterion: &mut Criterion,
        mut solver: impl FnMut(&Instance, u64) -> Vec<usize>,
    ) -> Result<(), Error> {
        let (suite, context) = self.builder.finish()?;
        let GateRun { setup, .. } = GateRun::new(suite, self.options, context)?;
        for group in setup.load_groups()? {
            let mut benchmarks = criterion.benchmark_group(&group.name);
            for (place, problem) in group.problems.iter().enumerate() {
                let is_repeated =
                    group.problems[..place].iter().any(|earlier| earlier.name == problem.name);
                let suffix = if is_repeated { format!(" ({})", place + 1) } else { String::new() };
                let input = format!("{}{suffix}", problem.name);
                let mut timing =
                    Timing { problem, seed: setup.options.first_seed, samples: 0, worst: None };
                benchmarks.throughput(Throughput::Elements(problem.instance.cities() as u64));
                benchmarks.bench_function(BenchmarkId::new(&self.name, &input), |bencher| {
                    bencher.iter_custom(|calls| timing.sample(calls, &mut solver));
                });
                show_deviation(&setup, &group, &self.name, input, timing)?;
            }
            benchmarks.finish();
        }
        Ok(())
    }
}

fn show_deviation(
    setup: &Setup,
    group: &Group,
    function: &str,
    input: String,
    timing: Timing<'_>,
) -> Result<()> {
    // Criterion's filter has left it out.
    let Some((_, tour)) = timing.worst else { return Ok(()) };
    let choice = setup.lower_choice(group);
    let lower = setup.context.lower_finder().find(timing.problem, choice);
    let Some(deviation) = Score::of_tour(timing.problem, &Ok(tour), lower)?.deviation else {
        return Ok(());
    };
    println!("{:24}deviation: {deviation} from the {}\n", "", lower.kind.in_words());
    // `cargo test` takes one sample and saves no time, so the saved deviation must stay too.
    if timing.samples == 1 {
        return Ok(());
    }
    let group_id = group.name.clone();
    let function_id = Some(function.to_owned());
    let benchmark = Benchmark { group_id, function_id, value_str: Some(input) };
    output::replace_text(&benchmark.deviation_path(&estimates::home()), &deviation.0.to_string())
}

struct Timing<'a> {
    problem: &'a Problem,
    seed: u64,
    samples: usize,
    /// The longest tour, for a solver that varies from call to call.
    worst: Option<(tourgate_solver::Length, tourgate_solver::Tour)>,
}

impl Timing<'_> {
    fn sample(
        &mut self,
        calls: u64,
        solver: &mut impl FnMut(&Instance, u64) -> Vec<usize>,
    ) -> Duration {
        let tourgate_formats::DataSet { name, instance, .. } = &**self.problem;
        self.samples += 1;
        let call = |_| {
            let start = Instant::now();
            let order = solver(std::hint::black_box(instance), self.seed);
            let took = start.elapsed();
            let tour = verify_places(&order, instance)
                .map_err(Fault::from)
                .unwrap_or_else(|fault| panic!("{name}: {}: {}", fault.verdict, fault.error));
            let length = instance.length(&tour);
            if self.worst.as_ref().is_none_or(|worst| length > worst.0) {
                self.worst = Some((length, tour));
            }
            took
        };
        (0..calls).map(call).sum()
    }
}
