//! Runs the small files with known answers in `tests/cases` on every engine.

use std::collections::BTreeMap;

use dpcount::Weight;

use crate::saved::saved;
use crate::{Ended, run};

const FILES: [&str; 3] = [
    include_str!("../cases/plain-and-weighted.toml"),
    include_str!("../cases/projected.toml"),
    include_str!("../cases/factors.toml"),
];

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    /// With ` / ` for a line break.
    input: String,
    #[serde(default)]
    flags: Vec<String>,
    saved: Option<String>,
    count: Option<String>,
    #[serde(default)]
    exact: bool,
    satisfiable: Option<bool>,
    /// Part of the message, in lower case. A final `\b` ends a line number.
    error: Option<String>,
}

impl Case {
    fn run(&self, engine: &str) -> Ended {
        let mut arguments = vec!["count", "-", "--engine", engine, "--timeout", "60"];
        arguments.extend(self.flags.iter().map(String::as_str));
        let text = self.input.replace(" / ", "\n") + "\n";
        run(&arguments, saved(&text, self.saved.as_deref().unwrap_or("utf8")))
    }

    fn accepts(&self, ended: &Ended) -> bool {
        if let Some(error) = &self.error {
            let named = ended.err.to_lowercase().contains(&error.replace("\\b", ":"));
            return ended.code == Some(1) && named && ended.out.is_empty();
        }
        let last: Vec<&str> = ended.out.lines().last().unwrap_or_default().split(' ').collect();
        let (Some(0), ["c", "s", "exact", kind, _, got]) = (ended.code, &last[..]) else {
            return false;
        };
        let expected: Weight = self.count.as_ref().unwrap().parse().unwrap();
        let miss = &got.parse::<Weight>().unwrap() - &expected;
        let must_be_exact = self.exact || self.flags.iter().any(|flag| flag == "--exact");
        let slack: Weight = if *kind == "arb" { "0" } else { "1e-18" }.parse().unwrap();
        let status = match self.satisfiable.unwrap_or(expected != Weight::ZERO) {
            true => "s SATISFIABLE",
            false => "s UNSATISFIABLE",
        };
        &miss * &miss <= &(&expected * &expected) * &slack
            && (*kind == "arb" || !must_be_exact)
            && ended.out.lines().any(|line| line == status)
    }
}

fn check(engine: &str) {
    for file in FILES {
        let cases: BTreeMap<String, Case> = toml::from_str(file).unwrap();
        assert!(!cases.is_empty());
        for (name, case) in cases {
            let ended = case.run(engine);
            assert!(case.accepts(&ended), "{name}: {ended:?}");
        }
    }
}

#[test]
fn auto() {
    check("auto");
}

#[test]
fn add() {
    check("add");
}

#[test]
fn dense() {
    check("dense");
}

#[test]
fn search() {
    check("search");
}
