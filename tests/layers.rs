//! Imports go one way between modules, as the table in `docs/internals/architecture.md` lists them.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn no_module_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/internals/architecture.md")).unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let mut layers: Vec<&str> =
        table.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    assert!(layers.len() >= 10, "{layers:?}");
    layers.extend(["jobs", "experiment", "cli"]);

    for (place, layer) in layers.iter().enumerate() {
        for file in sources(&root.join("src").join(layer))
            .iter()
            .filter(|file| file.exists() && !file.ends_with("tests.rs"))
        {
            let text = fs::read_to_string(file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
                let later = layers[place + 1..]
                    .iter()
                    .find(|later| line.contains(&format!("crate::{later}")));
                assert_eq!(later, None, "{}: {line}", file.display());
            }
        }
    }
}
