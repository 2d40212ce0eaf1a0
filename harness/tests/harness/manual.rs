//! The manual says what the program does.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{Desk, Ran, files_in};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Each fenced block, with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Figures and commits vary from run to run. So does the size that `init` chooses, and with it `lower`.
fn without_figures(line: &str) -> Vec<&str> {
    let is_commit =
        |word: &str| word.len() == 8 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_figure = |word: &str| {
        word.contains(|letter: char| letter.is_ascii_digit())
            || is_commit(word)
            || ["held-karp", "optimum"].contains(&word)
    };
    // Whether a difference in speed is shown depends on the machine.
    let words = line.trim_end_matches(", faster").trim_end_matches(", slower").split_whitespace();
    words.map(|word| if is_figure(word) { "#" } else { word }).collect()
}

#[test]
fn the_tutorial_goes_as_it_says() {
    assert_eq!(commits_after_following("docs/tutorial.md"), 4);
}

#[test]
fn the_example_of_another_problem_goes_as_it_says() {
    assert_eq!(commits_after_following("docs/your-problem.md"), 1);
}

/// Runs a page's commands in an empty folder, and holds their output to the page.
fn commits_after_following(page: &str) -> usize {
    let desk = Desk::new();
    let page = fs::read_to_string(root().join(page)).unwrap();
    let tourgate = desk.command("");
    let folder = Path::new(tourgate.get_program()).parent().unwrap().to_owned();
    // A version manager's stand-in for Python can take longer to start than the solver takes to run.
    let python =
        Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output().unwrap();
    let python = Path::new(Ran::new(python).exits(0).out.trim()).parent().unwrap().to_owned();
    let inherited = std::env::var_os("PATH").unwrap();
    let path =
        std::env::join_paths([folder, python].into_iter().chain(std::env::split_paths(&inherited)))
            .unwrap();
    desk.write("identity", "[user]\nname = test\nemail = test@example.invalid\n");
    fs::create_dir(desk.path("empty")).unwrap();
    let run = |line: &str| {
        let mut shell = Command::new("sh");
        // A smaller budget gives smaller instances, and the same steps.
        shell
            .args(["-c", &line.replace("--budget 20", "--budget 8")])
            .current_dir(desk.path("empty"));
        shell.envs(tourgate.get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell.env("PATH", &path).env("GIT_CONFIG_GLOBAL", desk.path("identity"));
        Ran::new(shell.output().unwrap()).exits(0)
    };
    for (language, block) in blocks(&page) {
        match language {
            "python" => desk.write("empty/solve.py", block),
            _ if let Some(name) = language.strip_prefix("python ") => {
                desk.write(&format!("empty/{name}"), block)
            }
            "diff" => {
                let (old, new) = block.trim_end().split_once('\n').unwrap();
                desk.edit("empty/solve.py", &old[1..], &new[1..]);
            }
            _ => {
                for step in format!("\n{block}").split("\n$ ").skip(1) {
                    let mut lines = step.lines();
                    let Ran { out, err, .. } = run(lines.next().unwrap());
                    let printed: Vec<_> =
                        out.lines().chain(err.lines()).map(without_figures).collect();
                    for shown in lines {
                        let is_exact = !shown.starts_with("exit code") || out.contains(shown);
                        assert!(
                            is_exact && printed.contains(&without_figures(shown)),
                            "no {shown:?} in:\n{out}{err}"
                        );
                    }
                }
            }
        }
    }
    run("git log --oneline").out.lines().count()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = files_in(root().join("docs")).into_iter().chain(files_in(root()));
    let mut links = 0;
    for page in pages.filter(|path| path.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).chain(prose.split("src=\"").skip(1));
        for target in targets.map(|rest| rest.split([')', '"']).next().unwrap()) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.starts_with("https://") || file.exists(), "{target} in {page:?}");
            let is_it = |line: &str| {
                let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                line.starts_with('#')
                    && title.replace(|mark: char| !mark.is_alphanumeric() && mark != '-', "")
                        == anchor
            };
            assert!(
                anchor.is_empty() || fs::read_to_string(file).unwrap().lines().any(is_it),
                "{target} in {page:?}"
            );
            links += 1;
        }
    }
    assert!(links > 50);
}

#[test]
fn the_schema_and_the_manual_have_the_keys_that_a_suite_takes() {
    let desk = Desk::new();
    let schema = desk.run("schema").exits(0).json();
    let page = fs::read_to_string(root().join("docs/suites.md")).unwrap();
    let file = "/properties/group/items";
    for (pointer, suite) in [
        (String::new(), "unknown = 1"),
        ("/properties/solvers/additionalProperties".to_owned(), "solvers.a.unknown = 1"),
        ("/properties/problem".to_owned(), "problem.unknown = 1"),
        ("/properties/stress".to_owned(), "stress.unknown = 1"),
        (file.to_owned(), "[[file]]\nunknown = 1"),
        (format!("{file}/properties/read"), "[[file]]\nread.unknown = 1"),
        (format!("{file}/properties/generated/items"), "[[file]]\ngenerated = [{ unknown = 1 }]"),
    ] {
        desk.write("suite.toml", suite);
        let refusal = desk.run("gate suite.toml").exits(2).err;
        let taken = BTreeSet::from_iter(
            refusal.split_once("expected").unwrap().1.split('`').skip(1).step_by(2),
        );
        let listed =
            schema.pointer(&format!("{pointer}/properties")).and_then(Value::as_object).unwrap();
        assert_eq!(taken, listed.keys().map(String::as_str).collect(), "{suite}");
        for key in &taken {
            assert!(page.contains(&format!("`{key}`")), "{key}");
        }
    }
}

#[test]
fn a_stored_study_is_drawn_again() {
    let desk = Desk::new();
    let study = root().join("docs/measurements/matrices.csv");
    desk.run(&format!("merge '{}' --plot again.svg", study.display())).exits(0);
    assert_eq!(
        desk.read("again.svg"),
        fs::read_to_string(root().join("docs/pictures/matrices.svg")).unwrap()
    );
    desk.run(&format!("merge '{}' --plot again.png", study.display())).exits(0);
    assert!(fs::read(desk.path("again.png")).unwrap().starts_with(b"\x89PNG"));
    desk.run(&format!("merge '{}' --plot again.gif", study.display())).refuses("must end in .svg");
}
