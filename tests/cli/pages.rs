//! Runs the `console` blocks of the README and the manual, so that they stay true.
//!
//! In such a block, a line that starts with `$ ` is a shell command, which runs in a scratch folder
//! that holds a copy of `examples`. The lines below it are all that it prints, on both streams.
//! There, a line `...` stands for any lines, and `[..]` for any text within one line.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{PROGRAM, finish, spawn};

const PAGES: &[&str] = &[
    "README.md",
    "docs/checkpoints.md",
    "docs/networks.md",
    "docs/programs.md",
    "docs/sentences.md",
    "docs/counting.md",
    "docs/queries.md",
    "docs/circuits.md",
    "docs/formats.md",
    "docs/limits.md",
];

/// Each command of a page, with the lines that it should print.
fn sessions(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sessions: Vec<(&str, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => sessions.push((command, Vec::new())),
                None => sessions.last_mut().expect("a block opens with a command").1.push(line),
            }
        }
    }
    sessions
}

fn lines_match(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => {
            (0..=actual.len()).any(|skip| lines_match(rest, &actual[skip..]))
        }
        ([pattern, rest @ ..], [line, others @ ..]) => {
            line_matches(pattern, line) && lines_match(rest, others)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).filter_map(|skip| line.get(skip..)).any(|tail| line_matches(rest, tail))
    })
}

fn copy_folder(from: &Path, to: &Path) {
    assert!(Command::new("cp").arg("-R").args([from, to]).status().unwrap().success());
}

#[test]
fn the_examples_print_what_the_pages_show() {
    let mut commands = 0;
    for page in PAGES {
        let scratch = tempfile::tempdir().unwrap();
        copy_folder(Path::new("examples"), scratch.path());
        for (command, expected) in sessions(&fs::read_to_string(page).unwrap()) {
            let command = command.replace("cargo run --release --", "dpcount");
            let script = format!("dpcount() {{ \"$PROGRAM\" \"$@\"; }}; exec 2>&1; {command}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script]).env("PROGRAM", PROGRAM).current_dir(&scratch);
            let out = finish(spawn(&mut shell)).out;
            let actual: Vec<&str> = out.lines().collect();
            assert!(lines_match(&expected, &actual), "{page}: `{command}` printed\n{out}");
            commands += 1;
        }
    }
    assert!(commands > 0);
}

#[test]
fn wildcards_stand_for_no_more_than_they_say() {
    assert!(lines_match(&["...", "c [..] s", "..."], &["a", "b", "c 0.1 s"]));
    assert!(!lines_match(&["...", "c [..] s"], &["c 0.1 s", "d"]));
    assert!(!lines_match(&["c [..] s"], &["c 0.1 ms?"]));
}
