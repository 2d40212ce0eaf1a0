use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

fn start() -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_courier"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// For an input that fits into a pipe.
fn courier(input: impl AsRef<[u8]>) -> (Option<i32>, String, String) {
    let mut child = start();
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn it_solves_the_worked_example_optimally() {
    let grid: String =
        [0, 1, 3, 5].iter().flat_map(|x| [0, 5, 10, 15].map(|y| format!("{x} {y} "))).collect();
    let (code, output, _) = courier(format!("2 6 0 0 1 0 0 1 1 1 0.5 0.5 2 1\r\n16\t{grid}"));
    let lines: Vec<_> = output.lines().collect();
    assert_eq!((code, lines.len(), lines[1], lines[3]), (Some(0), 4, "6", "46"));
}

#[test]
fn bad_input_gets_one_line_and_exit_2() {
    for (input, message) in [
        ("", "1: the input is empty"),
        ("0", "1: expected the number of data sets"),
        ("1\n1\n0 0", "2: expected the number of cities, from 2"),
        ("1\n2\n0 0\n1 x", "4: expected a coordinate in set 1, and found \"x\""),
        ("1\n2\n0 0\nnan 1", "4: coordinate NaN is not a finite number"),
        ("1\n50000000\n0 0", "3: set 1 declares 50000000 cities, but the input ends after 1"),
        ("2000000000\n2\n0 0\n1 1", "4: 2000000000 sets are declared, but the input ends after 1"),
        ("1\n2\n0 0\n1 1\n5", "5: found \"5\" after the last of the 1 declared sets"),
    ] {
        let (code, _, error) = courier(input);
        assert_eq!((code, error.lines().count()), (Some(2), 1), "{input:?}");
        assert!(error.starts_with(&format!("error: standard input:{message}")), "{error}");
    }
    assert!(courier(b"\xFF\xFE1\0").2.contains("this is UTF-16 or gzip"));
}

#[test]
fn it_answers_each_set_before_the_next_and_ends_quietly_on_a_closed_pipe() {
    let mut child = start();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"2\n2\n0 0\n3 4\n").unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().nth(1).unwrap().unwrap(), "10");
    input.write_all(b"2\n0 0\n6 8\n").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}
