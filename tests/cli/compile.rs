//! `dpcount compile`. The library's tests check the circuits themselves.

use std::fs;

use crate::{Ended, run};

const EITHER: &str = "p cnf 2 1 / 1 2 0";

fn compile(flags: &str, input: &str) -> Ended {
    let arguments = Vec::from_iter(["compile", "-"].into_iter().chain(flags.split_whitespace()));
    run(&arguments, input.replace(" / ", "\n"))
}

#[test]
fn both_syntaxes_keep_the_files_numbering() {
    let input = "p cnf 3 2 / c p show 3 0 / -1 3 0 / 1 3 0";
    assert_eq!(compile("--to c2d", input).out, "nnf 1 0 3\nL 3\n");
    assert_eq!(compile("--to d4", input).out, "o 1 0\nt 2 0\n1 2 3 0\n");
    assert_eq!(compile("--to d4 --assume -1", EITHER).out, "o 1 0\nt 2 0\n1 2 -1 2 0\n");
}

#[test]
fn a_multiplier_is_named() {
    let ended = compile("--to c2d", "p cnf 1 1 / c MUST MULTIPLY BY 8 0 / 1 0");
    assert_eq!((ended.code, &*ended.out), (Some(0), "nnf 1 0 1\nL 1\n"));
    assert!(ended.err.contains("multiply its counts by 8"), "{ended:?}");
}

#[test]
fn refusals_have_their_exit_codes() {
    let weighted = fs::read_to_string("examples/alarm.pbp").unwrap();
    for (flags, input, code, cause) in [
        ("", EITHER, 2, "--to"),
        ("--to sdd", EITHER, 2, "c2d, d4"),
        ("--to d4 --assume 3", EITHER, 2, "only 2 variables"),
        ("--to d4", "p cnf 2 1 / 1 x 0", 1, "<stdin>:2"),
        ("--to d4 --format pbp", &weighted, 1, "is weighted"),
    ] {
        let ended = compile(flags, input);
        assert!(ended.code == Some(code) && ended.out.is_empty(), "{ended:?}");
        assert!(ended.err.contains(cause), "{ended:?}");
    }
}

#[test]
fn a_circuit_that_would_not_fit_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("circuit.nnf");
    let flags = format!("--to c2d --memory 40M --output {}", path.display());
    assert_eq!(compile(&flags, EITHER).code, Some(0));
    let old = fs::read_to_string(&path).unwrap();
    assert!(old.starts_with("nnf "), "{old}");

    let wide = run(&["generate", "--variables", "200", "--density", "1.5"], "").out;
    let ended = compile(&flags, &wide);
    assert!(ended.code == Some(3) && ended.err.contains("would not fit"), "{ended:?}");
    assert_eq!(fs::read_to_string(&path).unwrap(), old);
}
