//! Files that are another command's, or in a format that is not read.

use std::fs;

use crate::{NETWORKS, dpcount, run};

#[track_caller]
fn assert_says(arguments: &str, input: &str, expected: &str) {
    let (code, out, err) = dpcount(arguments, input);
    assert!(code == 1 && out.is_empty() && err.contains(expected), "{arguments}: {err}");
}

#[test]
fn a_file_for_another_command_is_sent_there() {
    for network in NETWORKS {
        for command in ["count", "plan", "count --lenient", "infer commute.bif --evidence"] {
            assert_says(&format!("{command} {network}"), "", "query it with `dpcount infer FILE`");
        }
    }
    for formula in ["p cnf 1 0", "c t mc\nA title\np cnf 1 0", "p wcnf 1 0\nw 1 0.5 0"] {
        assert_says("infer -", formula, "count it with `dpcount count FILE`");
    }
    assert_says(
        "count - --plan ../sprinkler.cnf",
        "p cnf 1 0",
        "expected a plan, but this is a formula",
    );
    for command in ["count", "infer", "convert --to pbp"] {
        assert_says(&format!("{command} late.inst"), "", "--evidence FILE");
        assert_says(&format!("{command} late.evid"), "", "--evidence FILE");
        assert_says(&format!("{command} -"), "s td 1 1 1\nb 1 1", "--plan FILE");
    }
}

#[test]
fn a_format_that_is_not_read_is_named_by_its_content() {
    for (text, name) in [
        ("net Unnamed\n{ node a { TYPE = CPT; }; };", "DSL"),
        ("belief network \"n\"\nnode a { type : discrete [ 2 ] = { \"x\", \"y\" }; }", "MSBN"),
        ("<?xml version=\"1.0\"?>\n<ANALYSISNOTEBOOK/>", "MSBNx"),
        ("<ProbModelXML formatVersion=\"0.2.0\"/>", "ProbModelXML"),
        ("<xbifns:XMLBIF version=\"0.6\"/>", "UnBBayes"),
        ("<mstns:BIF VERSION=\"0\"/>", "UnBBayes"),
        ("1\n2\n0\n/* Probabilities */\n2\n0.5 0.5", "Ergo"),
        ("p wcnf 2 1 9\n9 1 2 0", "WCNF"),
        ("c soft first\n3 -1 0\nh 1 2 0", "WCNF"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0", "QDIMACS"),
        ("p cnf 2 1\ne 1 0\nr 0.5 2 0\n1 2 0", "SDIMACS"),
        ("p dnf 2 1\n1 2 0", "DNF"),
        ("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;", "OPB"),
        ("+1 x1 +1 x2 >= 1 ;", "OPB"),
        ("nnf 1 0 1\nL 1", "NNF"),
        ("o 1 0\nt 2 0\n1 2 1 0", "NNF"),
        ("c ids\nsdd 1\nT 0", "SDD"),
        ("aag 1 1 0 1 0\n2\n2", "AIGER"),
        ("; a comment\n(set-logic QF_BV)", "SMT-LIB"),
        ("p tw 2 1\n1 2", "graph"),
        ("<!DOCTYPE html>\n<html lang=en>", "HTML"),
        ("\x01\x02\0\0\x7f\x03\x04\x05", "binary"),
    ] {
        for command in ["count -", "infer -", "convert - --to pbp"] {
            assert_says(command, text, name);
        }
    }
    assert_says("count - --lenient", "o 1 0\nt 2 0\n1 2 1 0", "NNF");
    assert_says("count -", "0.5::a.\nquery(a).", "ProbLog");
}

#[test]
fn a_name_tells_the_format_only_when_the_content_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let infer = |name: &str, content: &[u8]| {
        let path = folder.path().join(name);
        fs::write(&path, content).unwrap();
        run(&["infer", path.to_str().unwrap()], "")
    };
    for (name, remedy) in [("a.NETA", "save it as .dne"), ("a.v2.hkb.gz", "save it as .net")] {
        let (code, _, err) = infer(name, b"\x01\x02\0\0\x7f\x03\x04\x05");
        assert!(code == 1 && err.contains(remedy), "{err}");
        assert_eq!(infer(name, b"MARKOV 1 2 0").0, 0);
        assert!(infer(name, b"MARKOV 1 2").2.contains("expected the number of tables"));
    }
}
