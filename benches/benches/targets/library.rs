use std::path::Path;

use tourgate_solver::{
    Algorithm, Certificate, Control, Instance, Metric, Options, Point, QuickBounds, Tour,
    held_karp, solve,
};

use crate::shapes::{SHAPES, shape};
use crate::{REPEATS, Scoreboard, ratio, seconds};

const CITIES: usize = 200_000;

fn solve_with(algorithm: Algorithm, instance: &Instance) -> Tour {
    let mut options = Options::default();
    options.algorithm = algorithm;
    solve(instance, &options).expect("the instance has a plane")
}

type Work = fn(&Instance);

const WORKS: [(&str, Work); 3] = [
    ("reference", |instance| drop(solve_with(Algorithm::Reference, instance))),
    ("tuned", |instance| drop(solve_with(Algorithm::Tuned, instance))),
    ("both bounds", |instance| _ = std::hint::black_box(QuickBounds::of(instance))),
];

pub fn geometry(scoreboard: &mut Scoreboard) {
    let large = shape("uniform", CITIES);
    let small = shape("uniform", CITIES / 10);
    let points = || large.points().into_iter().flatten();
    let corners: Vec<delaunator::Point> =
        points().map(|&Point { x, y, .. }| delaunator::Point { x, y }).collect();
    for ((name, work), target) in [(WORKS[0], 5.0), (WORKS[2], 3.0)] {
        scoreboard.at_most(
            &format!("{name} / one triangulation, 200,000 cities"),
            ratio(|| work(&large), || delaunator::triangulate(&corners)),
            target,
        );
    }
    for (name, work) in WORKS {
        scoreboard.at_most(
            &format!("{name}: 200,000 cities / 20,000"),
            ratio(|| work(&large), || work(&small)),
            14.0,
        );
    }
    let on_globe =
        points().map(|point| Point::new(point.x * 1.8e-4 - 90.0, point.y * 3.6e-4 - 180.0));
    let globe = Instance::from_points(on_globe.collect(), Metric::GreatCircle)
        .expect("the points are on the globe");
    scoreboard.at_most(
        "both bounds: on the globe / in the plane",
        ratio(|| QuickBounds::of(&globe), || QuickBounds::of(&large)),
        5.0,
    );
    let certificate: Certificate = held_karp(&large, &Control::default()).1;
    scoreboard.at_most(
        "verifying a certificate / the geometric bound",
        ratio(|| certificate.verify(&large), || QuickBounds::geometric_of(&large)),
        10.0,
    );
}

pub fn shapes(scoreboard: &mut Scoreboard) {
    let instances = SHAPES.map(|name| shape(name, CITIES));
    for (work_name, work) in WORKS {
        let turns: Vec<[f64; SHAPES.len()]> = (0..2)
            .map(|_| instances.each_ref().map(|instance| seconds(|| work(instance))))
            .collect();
        let best =
            |shape: usize| turns.iter().map(|turn| turn[shape]).fold(f64::INFINITY, f64::min);
        for (index, name) in SHAPES.iter().enumerate().skip(1) {
            scoreboard.at_most(
                &format!("{work_name}: {name} / uniform"),
                best(index) / best(0),
                5.0,
            );
        }
    }
}

pub fn threads(scoreboard: &mut Scoreboard) {
    let instance = shape("uniform", CITIES / 2);
    let pool = |threads: usize| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .expect("threads can be started")
    };
    let [one, two] = [1, 2].map(pool);
    for effort in ["1", "4"] {
        let mut options = Options::default();
        options.effort = effort.parse().ok();
        let work = || solve(&instance, &options);
        scoreboard.at_least(
            &format!("tuned at effort {effort}: one thread / two, 100,000 cities"),
            ratio(|| one.install(work), || two.install(work)),
            1.7,
        );
    }
    // Shared or paired cores give less than 2 even where the threads have nothing to do with each other.
    let alone = || pool(1).install(|| solve_with(Algorithm::Tuned, &instance));
    let together = || {
        std::thread::scope(|scope| {
            scope.spawn(alone);
            alone()
        })
    };
    let limit = 2.0 * ratio(alone, together);
    println!("two independent solves at once gain {limit:.2} on this machine");
}

pub fn reading(scoreboard: &mut Scoreboard) {
    let public = std::env::var_os("TOURGATE_DATA")
        .and_then(|data| std::fs::read(Path::new(&data).join("tspart/earring200K.tsp")).ok());
    let name = if public.is_some() { "earring200K" } else { "200,000 uniform cities" };
    let text = public.unwrap_or_else(|| {
        let mut text = Vec::new();
        tourgate::write_tsplib(&mut text, "uniform", &shape("uniform", CITIES))
            .expect("memory takes any write");
        text
    });
    let read = || tourgate::read_instances(&text[..]).expect("the text is valid");
    let best = (0..3 * REPEATS).map(|_| seconds(read)).fold(f64::INFINITY, f64::min);
    scoreboard.at_least(&format!("reading {name}, MB/s"), text.len() as f64 / 1e6 / best, 100.0);
}
