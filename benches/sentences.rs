//! Lifted counts at large sizes: `cargo bench --bench sentences`.
//!
//! Each time includes reading the sentence and writing the count in decimal. The sizes of each class of
//! functions double, so its times show how the cost grows.

use dpcount::{Options, format, lift};

fn main() {
    divan::main();
}

/// Counts one of the test sentences with every domain at this size.
fn count(name: &str, size: u64) -> String {
    let path = format!("{}/tests/sentences/cases/{name}.wfomcs", env!("CARGO_MANIFEST_DIR"));
    let text = format::read_text_file(path).unwrap();
    let mut sentence = format::sentence::read(&text, name).unwrap().sentence;
    let domains: Vec<String> = sentence.domains().map(|(name, _)| name.into()).collect();
    domains.iter().for_each(|domain| sentence.set_size(domain, size).unwrap());
    let outcome = lift::count(&sentence, &Options::default()).unwrap();
    assert_eq!(outcome.grounded, None);
    outcome.answer.count.to_string()
}

const LARGEST: [(&str, u64); 7] = [
    ("bijections", 4096),
    ("bijections", 100_000),
    ("functions", 1 << 20),
    ("smokers", 2048),
    ("smokers", 8192),
    ("three-regular", 100),
    ("three-regular", 1000),
];

#[divan::bench(args = LARGEST, sample_count = 3)]
fn largest((name, size): (&str, u64)) -> String {
    count(name, size)
}

const CLASSES: [&str; 9] = [
    "functions",
    "partial-functions",
    "surjections",
    "endo-surjections",
    "injections",
    "endo-injections",
    "partial-injections",
    "partial-endo-injections",
    "bijections",
];

#[divan::bench(consts = [1000, 2000, 4000], args = CLASSES, sample_count = 3)]
fn growth<const SIZE: u64>(name: &str) -> String {
    count(name, SIZE)
}
