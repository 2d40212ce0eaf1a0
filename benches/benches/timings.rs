//! Criterion reports for each stage, from 1,000 to 200,000 cities, and for both algorithms on the
//! built-in suite.

use std::convert::identity;
use std::hint::black_box;
use std::time::Duration;

use tourgate::criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use tourgate::{Distribution, Gate, Suite, generate, read_instances, write_tsplib};
use tourgate_solver::{
    Algorithm, Control, Instance, Options, QuickBounds, candidate_edges, held_karp, solve,
};

const SIZES: [usize; 4] = [1000, 10_000, 100_000, 200_000];

/// `prepare` makes the input of `work`, outside the measurement.
fn measure<Input, Output>(
    criterion: &mut Criterion,
    [group, name]: [&str; 2],
    prepare: impl Fn(Instance) -> Input,
    work: impl Fn(&Input) -> Output,
) {
    let mut group = criterion.benchmark_group(group);
    group.sampling_mode(SamplingMode::Flat);
    for cities in SIZES {
        group.throughput(Throughput::Elements(cities as u64));
        group.bench_function(BenchmarkId::new(name, cities), |bencher| {
            let input = prepare(
                generate(Distribution::Uniform, cities, 1).expect("the size is within the limit"),
            );
            bencher.iter(|| work(black_box(&input)));
        });
    }
    group.finish();
}

fn as_tsplib(instance: Instance) -> Vec<u8> {
    let mut text = Vec::new();
    write_tsplib(&mut text, "uniform", &instance).expect("memory takes any write");
    text
}

fn as_rows(head: String, separator: char, instance: &Instance) -> Vec<u8> {
    let rows = instance
        .points()
        .into_iter()
        .flatten()
        .map(|point| format!("{}{separator}{}\n", point.x, point.y));
    std::iter::once(head).chain(rows).collect::<String>().into_bytes()
}

fn main() -> Result<(), tourgate::Error> {
    let defaults = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let criterion = &mut defaults.configure_from_args();
    let read = |text: &Vec<u8>| read_instances(&text[..]).expect("the text is valid");
    measure(criterion, ["parse", "tsplib"], as_tsplib, read);
    measure(
        criterion,
        ["parse", "judge"],
        |instance| as_rows(format!("1\n{}\n", instance.cities()), ' ', &instance),
        read,
    );
    measure(
        criterion,
        ["parse", "csv"],
        |instance| as_rows("x,y\n".to_owned(), ',', &instance),
        read,
    );

    measure(criterion, ["candidate graph", "delaunay and 10 nearest"], identity, |instance| {
        instance.points().map(candidate_edges)
    });
    for algorithm in [Algorithm::Reference, Algorithm::Tuned] {
        let mut options = Options::default();
        options.algorithm = algorithm;
        Gate::new(Suite::builtin()).name(algorithm.to_string()).bench(
            criterion,
            |instance, seed| {
                options.seed = seed;
                let tour = solve(instance, &options).expect("the suite's instances have a plane");
                tour.order().iter().map(|&city| city as usize).collect()
            },
        )?;
    }
    measure(criterion, ["bound", "nearest-neighbor"], identity, QuickBounds::nearest_neighbor_of);
    measure(criterion, ["bound", "geometric"], identity, QuickBounds::geometric_of);
    measure(criterion, ["bound", "held-karp"], identity, |instance| {
        held_karp(instance, &Control::default())
    });
    criterion.final_summary();
    Ok(())
}
