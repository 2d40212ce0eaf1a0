use tourgate::criterion::Criterion;
use tourgate::{Gate, Suite};

fn main() -> Result<(), tourgate::Error> {
    let mut criterion = Criterion::default().configure_from_args();
    Gate::new(Suite::open("tourgate.toml")?).name("nearest").bench(&mut criterion, nearest::solve)
}
