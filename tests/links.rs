//! Every relative link in the README and the manual leads to a file, and to a heading if it names one.

use std::fs;
use std::path::{Path, PathBuf};

fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            pages.extend(pages_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

/// The text outside fenced blocks.
fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// Where the links and images point, leaving out what only looks like one in code.
fn targets(text: &str) -> Vec<String> {
    let words: String = prose(text).split('`').step_by(2).collect();
    let closed = words.split("](").skip(1).filter_map(|rest| rest.split_once(')'));
    closed.map(|(target, _)| target.to_owned()).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
}

fn has_anchor(text: &str, name: &str) -> bool {
    prose(text).lines().any(|line| line.starts_with('#') && anchor(line) == name)
}

fn resolves(page: &Path, target: &str) -> bool {
    let (file, name) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { page.to_owned() } else { page.parent().unwrap().join(file) };
    if name.is_empty() {
        return path.exists();
    }
    fs::read_to_string(path).is_ok_and(|text| has_anchor(&text, name))
}

#[test]
fn every_relative_link_resolves() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pages = pages_under(&root.join("docs"));
    pages.push(root.join("README.md"));

    let mut broken = Vec::new();
    for page in &pages {
        for target in targets(&fs::read_to_string(page).unwrap()) {
            if !target.contains("://") && !resolves(page, &target) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}

#[test]
fn code_holds_no_links_or_headings() {
    let text = "# ADDMC's `plan`\n[`a`](a.md#b) `f[0](x)` ![c](c.svg)\n```\n# d [e](e.md)\n```\n";
    assert_eq!(targets(text), ["a.md#b", "c.svg"]);
    assert!(has_anchor(text, "addmcs-plan"));
    assert!(!has_anchor(text, "d-eemd"));
}
