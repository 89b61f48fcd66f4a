//! `dpcount lift` as users and scripts see it.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

const SMOKERS: &str =
    r"\forall X: (\forall Y: (S(X) & F(X,Y) -> S(Y)))  V = {a, b, c, d}  2 1/3 S  S(a)";
const TRANSITIVE: &str =
    "Q &\n\\forall X: (\\forall Y: (\\forall Z: (P(X,Y) & P(Y,Z) -> P(X,Z))))\nV = 3";

/// The exit code, standard output and standard error.
fn run(arguments: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dpcount"));
    command
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _may_have_ended = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn json(arguments: &str, input: &str) -> Value {
    let (code, out, err) = run(&format!("{arguments} --json"), input);
    assert_eq!(code, 0, "{err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn queries_agree_with_grounding() {
    let asked = "lift - --exact --query S --query S(a) --query S(b) --query F --query F(a,b) --query F(b,a) --query F(c,c)";
    let (lifted, grounded) = (json(asked, SMOKERS), json(&format!("{asked} --ground"), SMOKERS));
    assert_eq!((&lifted["lifted"], &grounded["lifted"]), (&json!(true), &json!(false)));
    let shares = &lifted["exact_queries"];
    assert_eq!(*shares, grounded["exact_queries"]);
    assert_eq!(
        (&shares["S(a)"], &shares["F(c,c)"], &shares["F(b,a)"]),
        (&json!("1"), &json!("1/2"), &json!("1/2"))
    );
    assert_eq!(shares["S"], shares["S(b)"]);
    assert!(lifted["queries"]["F(a,b)"].as_f64().unwrap() < 0.5);
}

#[test]
fn a_count_of_zero_has_no_probabilities() {
    let answer = json("lift - --query P", r"\exists_{=3} X: (P(X))  V = 2");
    assert_eq!((&answer["status"], &answer["queries"]), (&json!("UNSATISFIABLE"), &Value::Null));
    assert_eq!(answer["queries_undefined"], "the total weight is zero");
}

#[test]
fn the_grounding_is_a_file_with_the_same_count() {
    for text in [
        SMOKERS,
        TRANSITIVE,
        r"\forall X: (\forall Y: (PRED(X,Y) -> ~(H(X) & H(Y))))  v = 4  H(v1)",
    ] {
        let (_, cnf, _) = run("lift - --emit cnf", text);
        assert!(cnf.contains("c o atom 1 "));
        assert_eq!(json("count - --exact", &cnf)["count"], json("lift - --exact", text)["count"]);
    }
}

#[test]
fn grounding_is_told_and_refused_past_its_limit() {
    let (_, out, _) = run("lift -", TRANSITIVE);
    assert!(
        out.contains("c o grounded: on line 2, `\\forall X: (\\forall Y")
            && out.ends_with(" 171\n"),
        "{out}"
    );
    for flags in ["--size V=1000", "--emit functions"] {
        let (code, out, err) = run(&format!("lift - {flags}"), TRANSITIVE);
        assert_eq!((code, &*out), (1, ""));
        assert!(
            err.starts_with("error: <stdin>:2: `\\forall X")
                && err.contains("three variables at once"),
            "{err}"
        );
    }
}

#[test]
fn functions_are_typeset_and_drawn() {
    let permutations =
        r"\forall X: (~P(X,X) & \exists_{=1} Y: (P(X,Y)) & \exists_{=1} Y: (P(Y,X)))  V = 3";
    let (_, dot, _) = run("lift - --emit dot", permutations);
    assert!(dot.contains("\"count\" -> \"f\";") && dot.contains("\"f\" -> \"f\";"), "{dot}");
    let (_, latex, _) = run("lift - --emit latex", SMOKERS);
    assert!(
        latex.contains(r"\sum_{k=0}^{n - 1} \binom{n - 1}{k}") && latex.contains(r"\frac{"),
        "{latex}"
    );
    assert_eq!(latex.matches('{').count(), latex.matches('}').count());
}

#[test]
fn bad_flags_are_usage_errors() {
    for (flags, input, cause) in [
        ("--size W=3", SMOKERS, "there is no domain `W`, only `V`"),
        ("--size V=0", SMOKERS, "has size 0, but 1 of its elements"),
        ("--size V=-1", SMOKERS, "a whole number"),
        ("--query T", SMOKERS, "there is no predicate `T`"),
        ("--query S(e)", SMOKERS, "`e` is not in the domain `V`"),
        ("--query S(a,b)", SMOKERS, "`S` has arity 1, not 2"),
        ("--query F --size V=2", SMOKERS, "has size 2, but 3 of its elements"),
        ("--exact", "0.5 P(X)\nV = 2", "the formula on line 1 weighs a power of e"),
    ] {
        let (code, out, err) = run(&format!("lift - {flags}"), input);
        assert!(code == 2 && out.is_empty() && err.contains(cause), "{flags}: {err}");
    }
}

#[test]
fn a_domain_that_is_not_declared_needs_a_size() {
    let learnt = "p(d)\nq(d)\np(x) => q(x).\np(A).";
    let (code, _, err) = run("lift -", learnt);
    assert!(code == 1 && err.contains("<stdin>:1: the domain `d` has no size"), "{err}");
    assert_eq!(json("lift - --size d=3", learnt)["count"], "9");
}
