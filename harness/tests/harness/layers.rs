//! Data flows one way, and the imports show it.

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Each source file under a folder, by its path from there, with its code but not its comments.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let folder = root().join(folder);
    let files = walkdir::WalkDir::new(&folder).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let code: Vec<_> = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
        (path.strip_prefix(&folder).unwrap().with_extension(""), code.join(" "))
    };
    files.filter(|path| path.is_file()).map(read).collect()
}

fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric() && letter != '_'
}

/// The names that follow each `prefix` in the code.
fn imports<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let names = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(['}', ';']).next().unwrap().split(", ").collect(),
        None => vec![rest],
    });
    names.map(|name| name.trim().split(is_separator).next().unwrap()).collect()
}

#[test]
fn a_module_imports_only_from_those_before_it_in_the_manual() {
    let manual = std::fs::read_to_string(root().join("docs/developing.md")).unwrap();
    let folders = [
        ("harness/src", "crate::"),
        ("solver/src", "crate::"),
        ("formats/src", "crate::"),
        ("formats/src/instance/table", "super::"),
    ];
    let blocks: Vec<_> = manual.split("```text\n").skip(1).collect();
    assert_eq!(blocks.len(), folders.len());
    for ((folder, prefix), block) in folders.into_iter().zip(blocks) {
        let rows =
            block.split("```").next().unwrap().lines().map(|line| line.split_once(':').unwrap().1);
        let order: Vec<_> =
            rows.flat_map(|row| row.split([' ', '→'])).filter(|word| !word.is_empty()).collect();
        let place = |module: &str| order.iter().position(|layer| *layer == module);
        for (path, code) in sources(folder) {
            let module = path.iter().next().unwrap().to_str().unwrap();
            if ["lib", "mod", "main", "bin", "fuzzing", "test_support"].contains(&module)
                || path.ends_with("tests")
            {
                continue;
            }
            assert!(place(module).is_some(), "the manual lacks {module}");
            assert!(module == "cli" || !code.contains("clap"), "{path:?} uses clap");
            for import in imports(&code, prefix) {
                assert!(
                    place(import).is_some() && place(import) <= place(module),
                    "{path:?} imports {import}"
                );
            }
        }
    }
}

#[test]
fn the_engine_the_store_and_the_statistics_know_scores_and_not_tours() {
    let of_the_tsp = ["Tour", "Instance", "Problem", "DataSet", "Group", "tsp", "tourgate_solver"];
    for folder in ["engine", "record", "score", "compare"] {
        for (path, code) in sources(&format!("harness/src/{folder}")) {
            let named = code.split(is_separator).find(|word| of_the_tsp.contains(word));
            assert_eq!(named, None, "in {folder}/{}", path.display());
        }
    }
}
