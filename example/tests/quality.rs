use tourgate::{Gate, Suite};

#[test]
fn tours_are_short_enough() -> Result<(), tourgate::Error> {
    let report = Gate::new(Suite::open("tourgate.toml")?).seeds(3).run(nearest::solve)?;
    assert!(report.passed(), "\n{report}");
    Ok(())
}
