//! The commands in `cases/cases.toml`, whose answers are closed forms.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sentences/cases");

#[derive(serde::Deserialize)]
struct Case {
    run: String,
    json: Value,
}

fn agrees(got: &Value, expected: &Value) -> bool {
    match expected {
        Value::Object(fields) => fields.iter().all(|(key, value)| agrees(&got[key], value)),
        Value::Number(_) => {
            (got.as_f64().unwrap() / expected.as_f64().unwrap() - 1.0).abs() < 1e-12
        }
        _ => got == expected,
    }
}

#[test]
fn counts_are_right_and_only_two_sentences_are_grounded() {
    let cases: BTreeMap<String, Case> = toml::from_str(include_str!("cases/cases.toml")).unwrap();
    assert!(cases.len() > 90);
    for (name, Case { run, json }) in cases {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dpcount"));
        let output =
            command.args(run.split(' ')).arg("--json").current_dir(FOLDER).output().unwrap();
        let got: Value =
            serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{name}: {output:?}"));
        assert!(agrees(&got, &json), "{name}: {got}");
        assert_eq!(
            got["lifted"],
            !name.starts_with("transitive") && !name.starts_with("operations"),
            "{name}"
        );
    }
}
