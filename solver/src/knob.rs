macro_rules! knob {
    ($n:literal, $d:expr) => {{
        static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| std::env::var($n).ok().map_or($d as f64, |v| v.parse().unwrap()));
        *V
    }};
}
pub(crate) use knob;
pub(crate) fn lap(what: &str) {
    static T: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    if knob!("V", 0) > 0.0 { eprintln!("{:8.3} {what}", T.elapsed().as_secs_f64()); }
}
