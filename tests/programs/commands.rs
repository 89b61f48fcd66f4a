//! `infer`, `convert` and `generate-program`, as users run them.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

const SMOKERS: &str = "../../../examples/programs/smokers.pl";

/// The exit code, standard output and standard error. `line` is split at blanks.
fn run(line: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dpcount"));
    command.current_dir("tests/programs/cases").args(line.split_whitespace());
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

fn printed(line: &str, input: &str) -> String {
    let (code, out, err) = run(line, input);
    assert_eq!(code, 0, "{line}: {err}");
    out
}

fn json(line: &str, input: &str) -> Value {
    serde_json::from_str(&printed(&format!("{line} --json"), input)).unwrap()
}

fn matches(found: &Value, expected: &Value) -> bool {
    match (expected, found.as_f64().zip(expected.as_f64())) {
        (Value::Object(fields), _) => fields.iter().all(|(key, it)| matches(&found[key], it)),
        (_, Some((found, expected))) => (found - expected).abs() < 1e-9,
        _ => found == expected,
    }
}

#[test]
fn the_cases_have_their_known_results() {
    #[derive(serde::Deserialize)]
    struct Case {
        run: String,
        json: Option<Value>,
        /// Words, with `|` between, of which the message has one.
        error: Option<String>,
    }
    let cases: BTreeMap<String, Case> = toml::from_str(include_str!("cases/cases.toml")).unwrap();
    for (name, case) in cases {
        let Some(words) = case.error else {
            let found = json(&case.run, "");
            assert!(matches(&found, &case.json.unwrap()), "{name}: {found}");
            continue;
        };
        let (code, _, err) = run(&case.run, "");
        let message = err.split_once(".pl:").unwrap().1;
        assert!(code == 1 && words.split('|').any(|word| message.contains(word)), "{name}: {err}");
    }
}

#[test]
fn flags_add_queries_and_evidence() {
    let text = "0.5::a. 0.5::b. c :- a; b.";
    let out = printed("infer - --ask a --given c=true --exact --quiet", text);
    assert!(out.starts_with("probability 3/4\n") && out.ends_with("query a 2/3\n"), "{out}");
    let asked = json("infer noisy-or.pl --evidence - --ask frost", "evidence(bad_crop, false).");
    assert!(matches(&asked["queries"]["frost"], &(0.06 / 0.76).into()), "{asked}");
    assert!(run("infer -", text).2.contains("no query"));
}

#[test]
fn a_probability_below_every_double_is_kept() {
    let text = "0.1::c(_). n(0). n(N) :- N > 0, c(N), M is N - 1, n(M). query(n(400)).";
    let found = json("infer -", text)["queries"]["n(400)"].clone();
    let found: dpcount::Weight = found.as_str().unwrap().parse().unwrap();
    approx::assert_abs_diff_eq!((&found * &"1e400".parse().unwrap()).to_f64(), 1.0, epsilon = 1e-9);
}

#[test]
fn a_converted_program_has_the_same_probabilities() {
    let inferred = json(&format!("infer {SMOKERS} --exact"), "");
    let formula = printed(&format!("convert {SMOKERS} --to competition"), "");
    assert_eq!(json("count - --exact", &formula)["count"], inferred["probability"]);

    let query = formula.lines().find_map(|line| line.strip_suffix(" smokes(ann)")).unwrap();
    let assumed = format!("count - --exact --assume {}", query.trim_start_matches("c o query "));
    let both = json(&format!("infer {SMOKERS} --exact --given smokes(ann)=true"), "");
    assert_eq!(json(&assumed, &formula)["count"], both["probability"]);
}

#[test]
fn formulas_and_networks_are_not_taken_for_programs() {
    assert!(
        printed("convert - --to competition", "c - by hand.\np cnf 1 1\n1 0\n")
            .contains("p cnf 1 1")
    );
    assert_eq!(json("infer -", "network(a). query(network(a)).")["queries"]["network(a)"], 1.0);
}

#[test]
fn a_drawn_program_opens_with_the_command_that_draws_it() {
    for flags in ["", "--facts 9 --constants 4 --derived-query --independent p0,p1 --seed 3"] {
        let text = printed(&format!("generate-program --arities 1,2,0 {flags}"), "");
        let command = text.lines().next().unwrap().strip_prefix("% dpcount ").unwrap();
        assert_eq!(printed(command, ""), text);
    }
}

#[test]
fn files_are_written_once_and_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let line =
        format!("generate-program --arities 1,1 --count 3 --out {}", folder.path().display());
    let files = json(&line, "")["files"].clone();
    assert_eq!(json(&line, "")["files"], files);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    let first = folder.path().join(files[0].as_str().unwrap());
    fs::write(&first, "mine.").unwrap();
    assert_eq!((run(&line, "").0, fs::read_to_string(first).unwrap().as_str()), (1, "mine."));
}

#[test]
fn the_listing_has_the_fifteen_programs_of_the_thesis() {
    let line = "generate-program --arities 1 --variables 1 --nodes 4 --probabilities 1 --all";
    let text = printed(line, "");
    assert_eq!(text.split("\n\n").count(), 15);
    assert!(text.contains("p0(X0) :- \\+ (\\+ (\\+p0(X0))).\n"));
    assert_eq!(json(line, "")["programs"].as_array().unwrap().len(), 15);
}

#[test]
fn what_cannot_be_done_is_refused() {
    for (code, line, cause) in [
        (2, "generate-program --arities 1,1 --clauses 1", "needs a clause"),
        (2, "generate-program --arities 1 --variables 0", "a variable or a constant"),
        (2, "generate-program --arities 1 --independent p0,p0", "independent of itself"),
        (2, "generate-program --arities 1 --independent p0,p1", "no predicate p1"),
        (2, "generate-program --arities 1 --forbid-cycles all --empty-bodies forbid", "a cycle"),
        (2, "generate-program --arities 1 --constants 3 --facts 3", "3 ground atoms"),
        (2, "generate-program --arities 1 --nodes 65", "64 nodes"),
        (1, "generate-program --arities 2,2,2 --nodes 9 --all", "limit of 10 million"),
        (
            1,
            "generate-program --arities 0,0,0,0,0,0,0,0,0,0 --forbid-cycles negative --how-many",
            "too many",
        ),
        (2, "infer noisy-or.pl --query mpe", "for networks"),
        (2, "infer noisy-or.pl --given frost=yes", "ATOM=true"),
        (1, "infer noisy-or.pl --ask frots", "--ask frots:1: unknown predicate"),
        (1, "infer cyclic-paths.pl --max-steps 20", "limit of 20 steps"),
        (2, "infer ../../../examples/networks/commute.bif --ask a", "not a program"),
        (2, "convert noisy-or.pl --to d02", "--to competition"),
    ] {
        let (found, _, err) = run(line, "");
        assert!(found == code && err.contains(cause), "{line}: {found} {err}");
    }
}
