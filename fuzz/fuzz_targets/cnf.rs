//! Any bytes give a problem or an error, and a problem survives being written and read again.

#![no_main]

use dpcount::Task;
use dpcount::format::{Dialect, ReadOptions, read, to_competition, to_pbp};

const DIALECTS: [Dialect; 6] = [
    Dialect::Competition,
    Dialect::Mc2020,
    Dialect::Cachet,
    Dialect::Minic2d,
    Dialect::Cw,
    Dialect::Pbp,
];
const TASKS: [Task; 5] = [Task::Mc, Task::Wmc, Task::Pmc, Task::Pwmc, Task::AmcComplex];

/// Each line's words in order, because reading may reorder a tautology's literals.
fn sorted_lines(text: &str) -> Vec<Vec<&str>> {
    let mut lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(' ').collect()).collect();
    lines.iter_mut().for_each(|words| words.sort_unstable());
    lines
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The first three bytes choose the options.
    let [dialect, task, lenient, file @ ..] = bytes else { return };
    let mut options = ReadOptions::default();
    options.dialect = DIALECTS.get(usize::from(dialect % 8)).copied();
    options.task = TASKS.get(usize::from(task % 8)).copied();
    options.lenient = lenient % 2 == 1;
    let Ok(instance) = read(file, "fuzz", &options) else { return };
    if instance.problem.variables() > 100 {
        return;
    }

    let mut options = ReadOptions::default();
    if let Ok(text) = to_competition(&instance.problem) {
        let again = read(text.as_bytes(), "written", &options).unwrap();
        assert_eq!(again.warnings, []);
        assert_eq!(sorted_lines(&to_competition(&again.problem).unwrap()), sorted_lines(&text));
    }
    if let Ok(text) = to_pbp(&instance.problem) {
        options.dialect = Some(Dialect::Pbp);
        assert_eq!(read(text.as_bytes(), "written", &options).unwrap().warnings, []);
    }
});
