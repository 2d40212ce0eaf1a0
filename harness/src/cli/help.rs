//! `-h` shows the few flags that most calls need, and an example. `--help` shows all.

use clap::Command;

/// Each command, the flags of its short help, and its examples.
const SUMMARIES: [(&str, &str, &[&str]); 14] = [
    (
        "gate",
        "against command function threshold only time-margin keep format",
        &["gate --against main", "gate berlin52 --command './solver {instance}' --threshold 5"],
    ),
    (
        "init",
        "command function build budget workflow",
        &["init --command 'python3 solve.py {plain}'"],
    ),
    (
        "history",
        "command function budget record page tolerance format",
        &["history", "history v1.0..main --record results/ --page history.html"],
    ),
    (
        "stress",
        "command function budget keep",
        &["stress --command './solver {plain}' --budget 10"],
    ),
    (
        "solve",
        "tour time-limit effort lower plot start open format",
        &[
            "solve stops.csv --start Depot --tour route.csv",
            "solve pr2392 --time-limit 5 --plot tour.svg",
        ],
    ),
    ("check", "threshold lower plot format", &["check stops.csv route.txt --lower optimum"]),
    (
        "bound",
        "method time-limit certificate verify format",
        &["bound stops.csv --method held-karp"],
    ),
    ("generate", "seed sets output", &["generate clustered 1000 --seed 7 --output cities.tsp"]),
    ("fetch", "only cache", &["fetch tsplib"]),
    ("export", "only", &["export builtin inputs/"]),
    (
        "race",
        "solver command function seeds time-limit record plot format",
        &["race pr2392 --solver tuned --solver linkern --seeds 5 --time-limit 2"],
    ),
    ("compare", "tolerance time-margin only format", &["compare results/old.csv results/new.csv"]),
    ("merge", "record baseline plot format", &["merge shards/ --record results/"]),
    ("report", "output", &["report results/ --output report.html"]),
];

const FIRST_STEPS: &str = "To begin, in your solver's git repository:
  tourgate init --command './solver {instance}'
  tourgate gate --against main

Exit codes: 0 passed; 1 a threshold missed, an invalid answer, a regression or a fault found;
2 the call or the input is wrong.";

pub(super) fn with_summaries(program: Command) -> Command {
    SUMMARIES.into_iter().fold(
        program.after_help(FIRST_STEPS),
        |program, (name, flags, examples)| {
            let is_usual = |flag: &str| flags.split(' ').any(|usual| usual == flag);
            let examples: String =
                examples.iter().map(|line| format!("\n  tourgate {line}")).collect();
            program.mut_subcommand(name, |command| {
                command
                    .mut_args(|flag| {
                        let is_hidden = flag.get_long().is_some_and(|long| !is_usual(long));
                        flag.hide_short_help(is_hidden)
                    })
                    .after_help(format!(
                        "Example:{examples}\n\n`tourgate {name} --help` lists every flag."
                    ))
                    .after_long_help(format!("Example:{examples}"))
            })
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_summary_is_short_and_its_flags_and_examples_exist() {
        let mut program = super::super::program().term_width(100);
        for (name, flags, examples) in SUMMARIES {
            for example in examples {
                let words = shell_words::split(&format!("tourgate {example}")).unwrap();
                program.try_get_matches_from_mut(words).unwrap();
            }
            let help = program.find_subcommand_mut(name).unwrap().render_help().to_string();
            assert!(flags.split(' ').all(|flag| help.contains(&format!("--{flag} "))), "{help}");
        }
        for command in program.get_subcommands_mut() {
            let help = command.render_help().to_string();
            assert!(help.lines().count() <= 40, "{help}");
        }
    }
}
