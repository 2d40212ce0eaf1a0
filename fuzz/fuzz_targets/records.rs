//! Records: what is read can be shown, compared, written and read back.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| tourgate::exercise_record(text));
