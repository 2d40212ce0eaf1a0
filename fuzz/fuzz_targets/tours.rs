//! Tour files and judge output: what is accepted is a permutation.
#![no_main]

use tourgate::Distribution;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let instance = tourgate::generate(Distribution::Uniform, 5, 1).expect("five cities will do");
    if let Ok(tour) = tourgate::read_tour(bytes, &instance) {
        let mut cities = tour.order().to_vec();
        cities.sort_unstable();
        assert_eq!(cities, [0, 1, 2, 3, 4]);
    }
});
