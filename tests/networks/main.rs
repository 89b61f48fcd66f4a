//! `dpcount infer` and `dpcount convert` as users and scripts see them.

mod hugin;
mod misplaced;
mod names;
mod netica;
mod order;
mod reading;
mod xml;

use std::fs;
use std::io::Write;
use std::process::Command;

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

const NETWORKS: [&str; 6] =
    ["commute.xmlbif", "commute.xdsl", "commute.bif", "commute.net", "commute.dne", "commute.uai"];

/// Runs in the examples' folder, and returns the exit code, standard output and standard error.
fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> (i32, String, String) {
    let stdin = tempfile::NamedTempFile::new().unwrap();
    fs::write(&stdin, input).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_dpcount"))
        .args(arguments)
        .current_dir("examples/networks")
        .stdin(stdin.reopen().unwrap())
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// Like [`run`], for arguments that hold no blanks.
fn dpcount(arguments: &str, input: impl AsRef<[u8]>) -> (i32, String, String) {
    run(&arguments.split(' ').collect::<Vec<_>>(), input)
}

#[track_caller]
fn printed(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let (code, out, err) = dpcount(arguments, input);
    assert_eq!(code, 0, "{arguments}: {err}");
    out
}

#[track_caller]
fn answer(arguments: &str, input: impl AsRef<[u8]>) -> Value {
    answer_to(&arguments.split(' ').collect::<Vec<_>>(), input)
}

#[track_caller]
fn answer_to(arguments: &[&str], input: impl AsRef<[u8]>) -> Value {
    let (code, out, err) = run(&[arguments, &["--json"]].concat(), input);
    assert_eq!(code, 0, "{arguments:?}: {err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn a_joint_posterior_is_nested_in_the_order_asked() {
    let asked =
        "infer commute.bif --given arrival=late --query joint --over traffic --over weather";
    let (joint, marginals) =
        (answer(asked, ""), answer("infer commute.bif --given arrival=late --query mar", ""));
    for weather in ["dry", "rain", "snow"] {
        let sum: f64 = ["light", "heavy"]
            .iter()
            .map(|traffic| joint["joint"][traffic][weather].as_f64().unwrap())
            .sum();
        assert_abs_diff_eq!(
            sum,
            marginals["marginals"]["weather"][weather].as_f64().unwrap(),
            epsilon = 1e-12
        );
    }
}

#[test]
fn a_map_is_the_largest_entry_of_the_joint_posterior() {
    let asked = "infer commute.bif --given arrival=late --query";
    let joint = answer(&format!("{asked} joint --over traffic --over weather"), "");
    let shares = joint["joint"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|row| row.as_object().unwrap().values());
    let largest = shares.map(|share| share.as_f64().unwrap()).fold(0.0, f64::max);
    for (over, input) in
        [("--over traffic --over weather", ""), ("--over-file - --exact", "2\n2 0\n")]
    {
        let map = answer(&format!("{asked} map {over}"), input);
        let [traffic, weather] =
            ["traffic", "weather"].map(|name| map["assignment"][name].as_str().unwrap());
        assert_eq!(map["assignment"].as_object().unwrap().len(), 2);
        assert_eq!(joint["joint"][traffic][weather], largest);
        assert_abs_diff_eq!(
            map["log10"].as_f64().unwrap(),
            (0.2755 * largest).log10(),
            epsilon = 1e-12
        );
    }
    for (query, cause) in [
        ("2 0", "<stdin>:1: expected 2 variables, found 1"),
        ("0", "<stdin>:1: the query has no variable"),
        ("2\n1\n1", "<stdin>:3: variable 1 is in the query twice"),
        ("1 4", "<stdin>:1: there is no variable 4"),
        ("1 weather", "a whole number of a UAI query"),
    ] {
        let (code, _, err) = dpcount(&format!("{asked} map --over-file -"), query);
        assert!(code == 1 && err.contains(cause), "{query}: {err}");
    }
}

#[test]
fn soft_evidence_is_one_more_factor() {
    let soft = answer("infer commute.bif --likelihood arrival=0,0,1/2 --exact", "");
    assert_eq!(soft["probability"], "551/4000");
    for (flags, code, cause) in [
        ("--likelihood strike=1", 1, "`strike` has 2 states, but there are 1 weights"),
        ("--likelihood strike=1,-1", 1, "is negative"),
        ("--likelihood strike=0,0 --query mar", 1, "the evidence is impossible"),
        ("--likelihood strike=a,b", 2, "not a finite number"),
        ("--query joint", 2, "--over"),
        ("--over strike", 2, "no other query takes"),
        ("--query joint --over strike --over strike", 2, "over `strike` twice"),
        ("--query joint --over fog", 1, "there is no variable `fog`"),
    ] {
        let (ended, out, err) = dpcount(&format!("infer commute.bif {flags}"), "");
        assert!(ended == code && out.is_empty() && err.contains(cause), "{flags}: {err}");
    }
}

#[test]
fn every_format_gives_the_same_probability() {
    for network in NETWORKS {
        let exact = answer(&format!("infer {network} --evidence late.evid --exact"), "");
        assert_eq!(exact["probability"], "551/2000", "{network}");
        assert_abs_diff_eq!(exact["log10"].as_f64().unwrap(), 0.2755_f64.log10(), epsilon = 1e-12);
    }
}

#[test]
fn a_compressed_network_is_read_from_standard_input() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&fs::read("examples/networks/commute.net").unwrap()).unwrap();
    let out = printed("infer - --evidence late.inst --quiet", gzip.finish().unwrap());
    assert!(out.starts_with("probability 2.755e-1\nlog10 -0.5598"), "{out}");
}

#[test]
fn marginals_go_by_name_or_number() {
    for (flags, strike, yes) in [
        ("commute.bif --given arrival=late", "strike", "yes"),
        ("commute.uai --given 3=2", "1", "1"),
    ] {
        let marginals = &answer(&format!("infer {flags} --query mar"), "")["marginals"];
        assert_abs_diff_eq!(
            marginals[strike][yes].as_f64().unwrap(),
            0.04825 / 0.2755,
            epsilon = 1e-12
        );
    }
}

#[test]
fn an_explanation_comes_with_its_own_probability() {
    let best = answer("infer commute.dne --given arrival=late --query mpe", "");
    let states = json!({"weather": "dry", "strike": "no", "traffic": "heavy", "arrival": "late"});
    assert_eq!(best["assignment"], states);
    assert_eq!([&best["probability"], &best["evidence_probability"]], ["7.56e-2", "2.755e-1"]);
}

#[test]
fn impossible_evidence_has_probability_zero_and_a_warning() {
    let zero = answer("infer commute.bif --given arrival=early --given traffic=heavy", "");
    assert_eq!((&zero["probability"], &zero["log10"]), (&json!("0e0"), &Value::Null));
    assert_eq!(zero["warnings"], json!(["the evidence is impossible: its probability is 0"]));
}

#[test]
fn a_refusal_has_its_exit_code_and_cause() {
    for (arguments, expected, cause) in [
        (
            "infer commute.bif --given arrival=early --given traffic=heavy --query mar",
            1,
            "impossible",
        ),
        ("infer commute.bif --given arrival=>=9", 1, "no state `>=9`: its states are early, punc"),
        ("infer commute.bif --given wether=dry", 1, "the variables are weather, strike, traffic"),
        (
            "infer commute.bif --given arrival=early --evidence late.inst",
            1,
            "both `late` and `early`",
        ),
        ("infer commute.bif --given arrival", 2, "NAME=STATE"),
        ("infer -", 1, "<stdin>:1: expected a network"),
        ("convert commute.bif --to competition", 2, "choose --to d02"),
        ("convert commute.bif --to cw --lenient", 2, "are for formulas"),
        ("convert - --to d02", 2, "is a formula"),
        ("convert - --to pbp --given a=b", 2, "evidence is for networks"),
    ] {
        let (code, out, err) = dpcount(arguments, "p cnf 1 0\n");
        assert!(code == expected && out.is_empty() && err.contains(cause), "{arguments}: {err}");
    }
}

/// Counts a file as it is, and after each way of rewriting a formula.
#[track_caller]
fn assert_counts(file: &str, flags: &str, expected: &str) {
    let convert = |target| printed(&format!("convert -{flags} --to {target}"), file);
    for (text, flags) in
        [(file, flags), (&convert("pbp"), " --format pbp"), (&convert("competition"), "")]
    {
        assert_eq!(answer(&format!("count - --exact{flags}"), text)["count"], expected, "{text}");
    }
}

#[test]
fn every_encoding_counts_to_the_probability_of_the_evidence() {
    for (target, flags) in
        [("cw", " --format cw"), ("pbp", " --format pbp"), ("d02", ""), ("sbk05", "")]
    {
        let file = printed(&format!("convert commute.bif --given arrival=late --to {target}"), "");
        assert_counts(&file, flags, "551/2000");
    }
}

#[test]
fn every_dialect_keeps_its_count() {
    assert_counts("p cnf 2 1\nw 1 0.3\n1 2 0\n", "", "13/20");
    assert_counts("p wcnf 2 1\nw 1 0.3 0\n1 2 0\n", "", "8/5");
    assert_counts("p cnf 2 1\nc weights 0.3 0.7 1 1 2\n1 2 0\n", "", "13/5");
    assert_counts("p cnf 6 1\nc ind 1 2 3 0\nx1 2 3 4 5 6 0\n", "", "8");
}

#[test]
fn the_output_file_is_replaced_only_by_a_whole_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cnf");
    let arguments = format!("convert - --to d02 --output {}", path.display());
    printed(&arguments, "BAYES 1 2 1 1 0 2 0.25 0.75");
    let written = fs::read_to_string(&path).unwrap();
    assert!(written.starts_with("c t wmc\np cnf 3 4\n"), "{written}");
    assert_eq!(dpcount(&arguments, "BAYES 1 2 1 1 0 2 0.25").0, 1);
    assert_eq!(fs::read_to_string(&path).unwrap(), written);
}
