//! Every form of instance: what is read can be bounded, solved, written and read back.
#![no_main]

use tourgate_solver::{Options, QuickBounds, solve};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(instances) = tourgate::read_any_instances(bytes) else { return };
    let mut options = Options::default();
    options.effort = "0".parse().ok();
    for instance in instances.iter().take(2) {
        let mut text = Vec::new();
        tourgate::write_tsplib(&mut text, "name", instance).expect("memory takes any write");
        let again = tourgate::read_any_instances(&text[..]).expect("what we write is valid");
        let Ok(tour) = solve(instance, &options) else {
            return assert!(!instance.is_complete());
        };
        let [own, read_back] = [instance, &again[0]].map(|read| read.in_user_units(read.length(&tour)));
        assert!((own - read_back).abs() <= 1e-12 * own);
        assert!(QuickBounds::of(instance).best() <= instance.length(&tour));
    }
});
