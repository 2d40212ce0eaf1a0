//! The `tourgate` program.

fn main() -> std::process::ExitCode {
    tourgate::main()
}
