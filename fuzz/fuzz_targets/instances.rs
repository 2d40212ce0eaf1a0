//! TSPLIB, judge and point files: what is read can be bounded, solved, written and read back.
#![no_main]

use tourgate_solver::{Options, QuickBounds, solve};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(instances) = tourgate::read_instances(bytes) else { return };
    let mut options = Options::default();
    options.effort = "0".parse().ok();
    for instance in instances.iter().take(2) {
        let mut text = Vec::new();
        tourgate::write_tsplib(&mut text, "name", instance).expect("memory takes any write");
        let again = tourgate::read_instances(&text[..]).expect("what we write is valid");
        let tour = solve(instance, &options).expect("tuned takes any instance");
        assert_eq!(instance.length(&tour), again[0].length(&tour));
        assert!(QuickBounds::of(instance).best() <= instance.length(&tour));
    }
});
