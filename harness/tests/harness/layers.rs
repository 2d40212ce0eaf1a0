//! Data flows one way, and the imports show it.

use std::path::Path;

/// The names that follow each `crate::` in a file, outside comments.
fn imports(source: &str) -> Vec<&str> {
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    let names = paths.flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(['}', ';']).next().unwrap().split(", ").collect(),
        None => vec![rest],
    });
    names
        .map(|name| {
            name.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
        })
        .collect()
}

#[test]
fn a_module_imports_only_from_those_before_it_in_the_manual() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let manual = std::fs::read_to_string(root.join("docs/developing.md")).unwrap();
    for (package, block) in ["harness", "solver"].into_iter().zip(manual.split("```text\n").skip(1))
    {
        let rows =
            block.split("```").next().unwrap().lines().map(|line| line.split_once(':').unwrap().1);
        let order: Vec<_> =
            rows.flat_map(|row| row.split([' ', '→'])).filter(|word| !word.is_empty()).collect();
        let place = |module: &str| order.iter().position(|layer| *layer == module);
        let folder = root.join(package).join("src");
        for file in walkdir::WalkDir::new(&folder)
            .into_iter()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            let path = file.path().strip_prefix(&folder).unwrap().with_extension("");
            let module = path.iter().next().unwrap().to_str().unwrap();
            if ["lib", "main", "bin", "fuzzing", "test_support"].contains(&module)
                || path.ends_with("tests")
            {
                continue;
            }
            let source = std::fs::read_to_string(file.path()).unwrap();
            assert!(place(module).is_some(), "the manual lacks {module}");
            assert!(module == "cli" || !source.contains("clap"), "{path:?} uses clap");
            for import in imports(&source) {
                assert!(
                    place(import).is_some() && place(import) <= place(module),
                    "{path:?} imports {import}"
                );
            }
        }
    }
}
