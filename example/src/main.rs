//! The same solver as a program, so that `--against` and `history` can run it at other commits.

fn main() {
    tourgate::serve(nearest::solve)
}
