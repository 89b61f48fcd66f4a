//! Samples, maxima and complex counts, as `dpcount count` prints them.

use serde_json::json;

use crate::{count, run};

const ONE_MODEL: &str =
    "p cnf 12 2 / c p show 1 12 0 / c p weight 12 0 0 / c p weight -12 1 0 / 1 3 0 / 1 -3 0";
const CHOICE: &str = include_str!("../../examples/umbrella.cnf");
const COMPLEX: &str = "c t amc-complex / p cnf 2 1 / 1 2 0 / c p weight 1 0.4+0.2i 0 / \
                       c p weight -1 0.6-1/2i 0 / c p weight 2 1/2 0 / c p weight -2 -3i 0";
const NEGATIVE: &str = "p cnf 1 0 / c p weight 1 -1 0 / c p weight -1 2 0";

#[test]
fn each_sample_is_a_line_above_the_count() {
    let out = count("--quiet --sample 2 --marginals", ONE_MODEL).out;
    assert!(
        out.starts_with("c o marginal 1 1\nc o marginal 12 0\nv 1 -12 0\nv 1 -12 0\ns SAT"),
        "{out}"
    );
    assert_eq!(
        count("--json --sample 2", ONE_MODEL).json()["samples"],
        json!([[1, -12], [1, -12]])
    );
    assert_eq!(count("--json --sample 0", ONE_MODEL).json()["samples"], json!([]));

    let nothing_shown = "p cnf 1 1 / c p show 0 / 1 0";
    assert!(count("--quiet --sample 1", nothing_shown).out.starts_with("v 0\ns SAT"));
    assert_eq!(count("--json --sample 2", nothing_shown).json()["samples"], json!([[], []]));
}

#[test]
fn many_samples_go_out_whole_and_alike_in_both_forms() {
    let flags = "--sample 5000 --seed 3 --quiet --engine dense --threads 1";
    let input = "p cnf 30 2 / 1 2 0 / -2 30 0";
    let json = count(&format!("{flags} --json"), input).json();
    let line = |sample: &serde_json::Value| {
        let literals = sample.as_array().unwrap().iter().map(|literal| format!("{literal} "));
        format!("v {}0\n", String::from_iter(literals))
    };
    let lines = String::from_iter(json["samples"].as_array().unwrap().iter().map(line));
    assert_eq!(lines.lines().count(), 5000);
    assert!(count(flags, input).out.starts_with(&(lines + "s SATISFIABLE")));
}

#[test]
fn a_maximum_weighs_the_hidden_variables_too() {
    let ended = count("--maximize --exact --json", CHOICE);
    assert_eq!(
        (&ended.json()["count"], &ended.json()["maximizer"]),
        (&json!("22/25"), &json!([-1, 2]))
    );
    assert_eq!(ended.err, "");
    assert!(
        count("--maximize --quiet", CHOICE)
            .out
            .starts_with("v -1 2 0\ns SATISFIABLE\nc s type pwmc")
    );
    assert!(count("", CHOICE).err.contains("not shown are ignored"));
}

#[test]
fn a_count_of_zero_has_no_samples_and_no_maximizer() {
    for (flags, field) in [("--sample 3", "samples"), ("--maximize", "maximizer")] {
        let ended = count(&format!("{flags} --json"), "p cnf 1 2 / 1 0 / -1 0");
        let json = ended.json();
        assert_eq!((json.get(field), &json["count"]), (Some(&json!(null)), &json!("0")));
        assert_eq!(json[format!("{field}_undefined")], "the total weight is zero");
        assert!(ended.code == Some(0) && ended.err.contains(&format!("no {field}")), "{ended:?}");
    }
}

#[test]
fn a_complex_count_has_two_estimates_and_two_parts() {
    let head = "s SATISFIABLE\nc s type amc-complex\nc s log10-estimate-real 0.0413926851582251\n\
                c s neglog10-estimate-imag 0.130333768495006\n";
    assert_eq!(count("--quiet", COMPLEX).out, format!("{head}c s exact double float 1.1-1.35i\n"));
    assert_eq!(
        count("--quiet --exact", COMPLEX).out,
        format!("{head}c s exact arb frac 11/10-27/20i\n")
    );
    let json = count("--json --exact", COMPLEX).json();
    for (field, value) in [("count", "11/10-27/20i"), ("real", "11/10"), ("imaginary", "-27/20")] {
        assert_eq!(json[field], value);
    }
    assert_eq!(json["exact"], true);
    approx::assert_relative_eq!(
        json["log10"].as_f64().unwrap(),
        1.1_f64.hypot(1.35).log10(),
        epsilon = 1e-12
    );

    let tiny = count("--quiet", "p cnf 1 0 / c p weight 1 1e-5000i 0 / c p weight -1 0 0").out;
    assert!(
        tiny.ends_with(
            "real -inf\nc s log10-estimate-imag -5000\nc s exact double float 0+1e-5000i\n"
        ),
        "{tiny}"
    );
    let real = count("--quiet --marginals --task amc-complex", "p cnf 1 0").out;
    assert!(real.starts_with("c o marginal 1 0.5\n") && real.ends_with("float 2+0i\n"), "{real}");
}

#[test]
fn what_is_undefined_or_unsupported_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let checkpoint = format!("--checkpoint {}", folder.path().join("saved").display());
    for (flags, input, code, cause) in [
        ("--sample 1", NEGATIVE, 1, "cannot be sampled, because some weight is negative"),
        ("--maximize", NEGATIVE, 1, "no maximum to find, because some weight is negative"),
        ("--sample -1", CHOICE, 2, "-1"),
        ("--sample 1 --mpe", CHOICE, 2, "cannot be used with"),
        ("--maximize --marginals", CHOICE, 2, "cannot be used with"),
        (&format!("--maximize {checkpoint}"), CHOICE, 2, "cannot be used with"),
        (&format!("--sample 1 {checkpoint}"), CHOICE, 2, "cannot be used with"),
        ("--marginals", COMPLEX, 1, "complex weights have a count, but no marginals"),
        ("--sample 1", COMPLEX, 1, "complex weights"),
        (&checkpoint, COMPLEX, 1, "cannot have complex weights"),
        ("--task wmc", COMPLEX, 1, "--task amc-complex"),
    ] {
        let ended = count(flags, input);
        assert!(
            ended.code == Some(code) && ended.out.is_empty() && ended.err.contains(cause),
            "{flags}: {ended:?}"
        );
    }
    assert!(!folder.path().join("saved").exists());
}

#[test]
fn other_commands_keep_complex_weights_or_refuse_them() {
    let text = COMPLEX.replace(" / ", "\n");
    let written = run(&["convert", "-", "--to", "competition"], &text).out;
    assert_eq!(count("--json --exact", &written).json()["count"], "11/10-27/20i");
    assert_eq!(run(&["plan", "-"], &text).code, Some(0));
    for arguments in [["convert", "-", "--to", "pbp"], ["plan", "-", "--emit", "add"]] {
        let ended = run(&arguments, &text);
        assert!(ended.code == Some(1) && ended.err.contains("complex"), "{ended:?}");
    }
}
