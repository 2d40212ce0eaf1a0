//! A program written against the first release. It must compile and pass unchanged.

use std::sync::atomic::AtomicBool;

use tourgate::{Distribution, InputError, generate, read_instances, read_tour, write_tsplib};
use tourgate_solver::{
    Algorithm, Certificate, CertificateError, Control, Effort, Instance, InstanceError, Length,
    MAX_CITIES, MAX_MATRIX_CITIES, Matrix, Metric, Options, Point, Progress, QuickBounds,
    SolveError, Tour, TourError, candidate_edges, held_karp, judge, reference_grid, solve,
};

#[test]
fn every_released_item_is_where_it_was() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let _main: fn() -> std::process::ExitCode = tourgate::main;
    let kind: Distribution = serde_json::from_str("\"uniform\"")?;
    assert_eq!(<Distribution as clap::ValueEnum>::from_str("uniform", false), Ok(kind));
    let instance: Instance = generate(kind, 50, 1)?;
    let mut text = Vec::new();
    write_tsplib(&mut text, "fifty", &instance)?;
    assert_eq!(read_instances(&text[..])?[0], instance);
    let InputError { line, cause, .. } = read_tour(&b"1\nx"[..], &instance).unwrap_err();
    assert!(line == Some(2) && !cause.is_empty());

    let (stop, watch) =
        (AtomicBool::new(false), |it: Progress| assert!(it.done <= 1.0 && it.best.units() > 0));
    let mut options = Options::default();
    (options.algorithm, options.seed, options.effort) = (Algorithm::Tuned, 2, Effort::new(0.5));
    (options.control.interrupt, options.control.deadline) = (Some(&stop), None);
    options.control.progress = Some(&watch);
    let tour: Tour = solve(&instance, &options)?;
    let (bound, Certificate { special_city, scale, penalties }) =
        held_karp(&instance, &Control::default());
    let verified: Result<Length, CertificateError> =
        Certificate { special_city, scale, penalties }.verify(&instance);
    let QuickBounds { nearest_neighbor, geometric, .. } = QuickBounds::of(&instance);
    assert!(
        verified? == bound
            && nearest_neighbor.max(geometric) <= bound
            && bound <= instance.length(&tour)
    );

    let matrix = Instance::from_matrix(Matrix::from_fn(3, |row, column| (row + column) as u32)?);
    options.algorithm = "reference".parse()?;
    assert_eq!(solve(&matrix, &options), Err(SolveError::NoPlane(Metric::Explicit)));
    assert_eq!(Tour::new(vec![0], 2), Err(TourError::Missing(1)));
    let alone = Instance::from_points(vec![Point { x: 0.0, y: 0.0, z: 0.0 }], Metric::Euc2d);
    assert_eq!(alone, Err(InstanceError::TooFewCities(1)));
    assert!(
        candidate_edges(instance.plane().unwrap()) > 0
            && reference_grid(MAX_CITIES) < MAX_MATRIX_CITIES
    );

    let set = judge::Reader::new(&b"1 2 0 0 3 4"[..]).next().unwrap()?;
    text.clear();
    judge::write_answer(&mut text, &set, &Tour::new(vec![0, 1], 2)?)?;
    assert_eq!(text, b"0 1\n10\n");
    Ok(())
}
