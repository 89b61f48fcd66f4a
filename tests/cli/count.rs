//! The output lines, JSON fields, flags and exit codes of `dpcount count`.

use approx::assert_relative_eq;
use serde_json::json;

use crate::{count, run};

const WET: &str = include_str!("../../examples/sprinkler.cnf");
const NEGATIVE: &str = "p cnf 1 0 / c p weight 1 -102 0 / c p weight -1 2 0";

#[test]
fn the_last_four_lines_follow_the_competition() {
    for (flags, input, status, task, logarithm, value) in [
        ("", WET, "", "wmc", "log10-estimate -0.356547323513813", "double prec-sci 4.4e-1"),
        ("--exact", WET, "", "wmc", "log10-estimate -0.356547323513813", "arb frac 11/25"),
        ("--exact", NEGATIVE, "", "wmc", "neglog10-estimate 2", "arb frac -100/1"),
        ("--exact", "p cnf 1 1 / 1 0", "", "mc", "log10-estimate 0", "arb int 1"),
        ("", "p cnf 1 1 / c ind 1 0 / 0", "UN", "pmc", "log10-estimate -inf", "arb int 0"),
    ] {
        let lines =
            format!("s {status}SATISFIABLE\nc s type {task}\nc s {logarithm}\nc s exact {value}\n");
        assert_eq!(count(&format!("{flags} --quiet"), input).out, lines);

        let ended = count(flags, input);
        let commentary = ended.out.strip_suffix(&lines).unwrap();
        assert!(commentary.starts_with("c o dialect competition"), "{commentary}");
        assert!(commentary.lines().all(|line| line.starts_with("c o ")), "{commentary}");
        assert_eq!((ended.code, ended.err.as_str()), (Some(0), ""));
    }
}

#[test]
fn json_has_every_promised_field() {
    let json = count("--json --exact --engine add --no-simplify --marginals --mpe", WET).json();
    for (field, value) in [
        ("satisfiable", json!(true)),
        ("task", json!("wmc")),
        ("count", json!("11/25")),
        ("exact", json!(true)),
        ("engine", json!("add")),
        ("dialect", json!("competition")),
        ("width", json!(3)),
        ("warnings", json!([])),
    ] {
        assert_eq!(json[field], value, "{field}");
    }
    for field in ["seconds", "peak_add_nodes", "peak_add_leaves", "total_add_nodes"] {
        assert!(json[field].as_f64().unwrap() > 0.0, "{field}");
    }
    assert_relative_eq!(json["log10"].as_f64().unwrap(), 0.44_f64.log10(), epsilon = 1e-12);
    assert_relative_eq!(json["marginals"]["1"].as_f64().unwrap(), 0.2 / 0.44, epsilon = 1e-12);
    assert_eq!(json["mpe"]["literals"], json!([-1, 2, 3]));
    assert_eq!(json["mpe"]["weight"], "6/25");
}

#[test]
fn quiet_keeps_the_results_that_were_asked_for() {
    let out = count("--quiet --marginals --mpe", WET).out;
    assert!(out.starts_with("c o marginal 1 0.45454545454545"), "{out}");
    assert!(out.contains("c o marginal 3 1\nc o mpe-weight 2.4e-1\nv -1 2 3 0\ns SAT"), "{out}");
}

#[test]
fn undefined_extras_are_explained() {
    let ended = count("--json --marginals", "p cnf 1 1 / 0");
    let json = ended.json();
    assert_eq!(
        (json.get("log10"), json.get("marginals")),
        (Some(&json!(null)), Some(&json!(null)))
    );
    assert_eq!(json["marginals_undefined"], "the total weight is zero");
    assert!(ended.err.starts_with("warning: there are no marginals"));

    let ended = count("--mpe", NEGATIVE);
    assert!(ended.err.contains("negative") && !ended.out.contains("\nv "), "{ended:?}");
}

#[test]
fn assumptions_add_up() {
    let ended = run(&["count", "--assume", "-1 2", "--assume=-4,0", "-", "--json"], "p cnf 5 0");
    assert_eq!(ended.json()["count"], "4");
}

#[test]
fn heuristics_alone_mean_plain_diagrams() {
    for flags in ["--clustering be-tree", "--cluster-order inv-lexp", "--diagram-order mcs"] {
        let json = count(&format!("--json --exact {flags}"), WET).json();
        assert_eq!([&json["engine"], &json["count"]], ["add", "11/25"], "{flags}");
        assert_eq!(json["width"], 3, "{flags}");
    }
    assert_eq!(count("--json --clustering mono --engine dense", WET).json()["engine"], "dense");
}

#[test]
fn a_given_plan_is_checked_and_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.jt");
    let with_plan = |plan: &str| {
        std::fs::write(&path, plan).unwrap();
        run(&["count", "-", "--json", "--exact", "--plan", path.to_str().unwrap()], WET)
    };
    let json = with_plan("p jt 3 4 5\n5 1 2 3 4 e 1 2 3\n").json();
    assert_eq!((&json["count"], &json["width"]), (&json!("11/25"), &json!(3)));
    assert_eq!(with_plan("p jt 3 4 5\n5 1 2 3 e 1 2 3\n").code, Some(1));
}

#[test]
fn warnings_go_to_standard_error() {
    let ended = count("--quiet", "p cnf 1 1 / 1");
    assert_eq!(ended.err, "warning: <stdin>:2: the last clause lacks its final 0\n");
    assert_eq!(ended.out.lines().count(), 4);
}

#[test]
fn a_file_that_cannot_be_read_is_exit_1() {
    for path in ["no-such-file.cnf", "examples"] {
        let ended = run(&["count", path], "");
        assert_eq!((ended.code, ended.out.as_str()), (Some(1), ""));
        assert!(ended.err.starts_with(&format!("error: {path}: ")), "{ended:?}");
    }
}

#[test]
fn bad_flags_are_exit_2() {
    for flags in [
        "--engine fast",
        "--threads 0",
        "--timeout 0",
        "--timeout nan",
        "--memory 4000",
        "--assume 4",
        "--assume -2147483648",
        "--assume x",
        "--plan p.jt --clustering mono",
        "--engine search --clustering mono",
    ] {
        let ended = count(flags, WET);
        assert_eq!((ended.code, ended.out.as_str()), (Some(2), ""), "{flags}: {ended:?}");
    }
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let help = run(&["--help"], "").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 8 && help.contains("Example"), "{help}");
    let completions = run(&["completions", "fish"], "").out;
    for command in commands {
        assert!(run(&[command, "--help"], "").out.contains("Example"), "{command}");
        assert!(run(&["man", command], "").out.contains(&format!(".TH dpcount-{command} 1")));
        assert!(completions.contains(&format!("-a \"{command}\"")), "{command}");
    }
}
