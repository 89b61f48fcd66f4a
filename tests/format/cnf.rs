//! What each dialect means, what is refused, and what is only doubted.
//!
//! In these texts ` / ` is a line break, and words before a ` | ` set the options.

use dpcount::format::{Dialect, Instance, ReadOptions, read};
use dpcount::{Error, Options, Stop, Task, count};

fn parse(text: &str) -> Result<Instance, Error> {
    let mut options = ReadOptions::default();
    let (flags, text) = text.split_once(" | ").unwrap_or(("", text));
    let dialects = [
        Dialect::Competition,
        Dialect::Mc2020,
        Dialect::Cachet,
        Dialect::Minic2d,
        Dialect::Cw,
        Dialect::Pbp,
    ];
    let has = |name: String| flags.split(' ').any(|flag| flag == name);
    options.dialect = dialects.into_iter().find(|dialect| has(dialect.to_string()));
    options.task =
        [Task::Mc, Task::Wmc, Task::Pmc, Task::Pwmc].into_iter().find(|task| has(task.to_string()));
    options.lenient = has("lenient".into());
    read(text.replace(" / ", "\n").as_bytes(), "f", &options)
}

/// The exact count, and the warnings.
fn outcome(text: &str) -> (String, String) {
    let instance = parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let mut options = Options::default();
    options.exact = true;
    let answer = count(&instance.problem, &options).unwrap();
    let warnings: Vec<String> = instance.warnings.iter().map(ToString::to_string).collect();
    (answer.count.exact().unwrap().to_string(), warnings.join("\n"))
}

#[test]
fn complex_weights_are_read_in_every_spelling() {
    for weight in [
        "weight 1 0.5-2i 0",
        "weight 1 1/2-2i",
        "weight 1 5e-1+-2e+0I 0",
        "weight 1 0,5 − 2i 0",
        "weight 1 0.5  + -2i 0",
        "weight 1 (0.5-2j) 0",
        "weight 1 0.5 -2 0",
        "complex 1 0.5 -2 0",
        "complex 1 0.5-2i 0",
    ] {
        for head in ["", "c t amc-complex / ", "c t amc-complex / c p show 1 0 / "] {
            let instance =
                parse(&format!("{head}p cnf 1 0 / c p {weight} / c p weight -1 1 0")).unwrap();
            let answer = count(&instance.problem, &Options::default()).unwrap();
            assert_eq!(
                (answer.count.to_string(), answer.task),
                ("1.5e0-2e0i".into(), Task::AmcComplex)
            );
            assert_eq!(instance.warnings, []);
        }
    }
}

#[test]
fn clean_files_count_without_a_warning() {
    for (text, expected) in [
        ("p cnf 3 2 / +1 002 0 x−1\u{a0}3 / 0", "3"),
        ("p cnf 2 2 / x1 1 2 0 / X 1 -1 0", "2"),
        ("C T WMC / P CNF 1 0 / C P WEIGHT 1 0,25 / C P WEIGHT -1 2 0", "2.25"),
        ("c p weight 1 1/4 0 / c p weight 1 0.25 0 / c p weight -1 1 0 / p cnf 1 0", "1.25"),
        ("c weights are below / c ind support / c p cnf 9 9 / c p optshow 1 0 / p cnf 1 0", "2"),
        ("p cnf 1 0 / c MUST MULTIPLY BY 2**70", "2361183241434822606848"),
        ("p cnf 1 0 / c MUST MULTIPLY BY 1/8 / c must multiply by 3 0", "0.75"),
        ("p cnf 2 0 / c ind 1 0 / w 1 -1", "2"),
        ("p cnf 2 1 / c p show / 1 2 0", "1"),
        ("p cnf 3 1 / 1 2 3 0 / c p show 1 2 0 / c p exist 3 0 / c MUST MULTIPLY BY 3 0", "12"),
        ("p cnf 1 0 / c p semirings aspmc.semirings.probabilistic 0", "2"),
        ("p pwcnf 2 1 1 / w -1 3 0 / vp 1 0 / 1 2 0", "4"),
        ("p pcnf 2 1 0 / 1 2 0", "1"),
        ("p wcnf 2 1 / -1 2 0", "3"),
        ("mc2020 | p cnf 1 0 / w 1 0.25 / w -1 2", "2.25"),
        ("cachet | p cnf 2 1 / 1 2 0", "0.75"),
        ("cachet | c t wmc / p cnf 2 1 / w 1 0.3 / 1 2 0", "0.65"),
        ("pbp | p cnf 2 2 / w 1 -1 5 2 / w 1 2 3 0", "6"),
        ("cw | p cnf 2 0 / w 1 1 2 3 / w 0 0.5", "3"),
        ("pwmc | c t mc / p cnf 2 0 / c p show 1 0 / c p weight 1 2 0 / c p weight -1 3 0", "5"),
    ] {
        assert_eq!(outcome(text), (expected.into(), String::new()), "{text}");
    }
}

#[test]
fn doubtful_files_count_with_one_warning() {
    for (text, expected, warning) in [
        ("2024 edition / w is wet / x1 is rain / % / p cnf 1 0", "2", "f:1: text above"),
        ("p cnf 2 1 / 1 2", "3", "f:2: the last clause lacks"),
        ("p cnf 2 1 / p cnf 2 1 / 1 2 0", "3", "f:2: the header is repeated"),
        ("p cnf 2 0 / 1 2 0", "3", "f:1: the header declares 0 clauses"),
        ("p cnf 2 1 / 1 2 0 / % / 0 / -1 0", "3", "f:5: a `%` line"),
        ("p cnf 2 0 / c p weight 1 0.3 0 / c p weight -2 1 0", "1", "f:2: where only one"),
        ("p cnf 1 0 / c p weigth 1 0.3 0", "2", "f:2: a `c p` line"),
        ("p cnf 1 0 / c p semirings aspmc.semirings.maxplus 0", "2", "f:2: the semirings"),
        ("p cnf 1 0 / c t is the time", "2", "f:2: a `c t` line"),
        ("p wcnf 1 0 / w 1 1,500 0", "2.5", "f:2: the comma"),
        ("p cnf 1 1 / w 1 2 / -1 0", "-1", "f:2: a Cachet weight"),
        ("p cnf 1 0 / c weights 1 1 0", "0", "f:2: the final 0 multiplies"),
        ("c t mc / p cnf 1 0 / w 1 0.3", "2", "f:3: weights are ignored"),
        ("c t wmc / p cnf 2 0 / c p show 1 0", "4", "f:3: show lines are ignored"),
        ("p cnf 2 0 / c ind 1 0 / c p weight 2 7 0", "2", "f:3: weights on variables"),
        ("mc | p cnf 2 0 / c ind 1 99 x 0", "4", "f:2: show lines are ignored"),
        ("mc pbp | p cnf 2 1 / w 1 2 0 3 / w 0 5", "4", "f:2: weights are ignored"),
        ("mc | p cnf 1 0 / c weights 2 3 4", "2", "f:2: weights are ignored"),
        ("pmc | p cnf 2 1 / 1 2 0", "3", "f: there is no show line"),
        ("lenient | 1 3 0", "6", "f: there is no `p cnf"),
        ("lenient | p cnf 2 1 / 1 3 0", "6", "f:1: the header declares 2 variables"),
        ("lenient | 1 2 0 / p cnf 2 1", "3", "f:2: clauses come before"),
    ] {
        let (count, warnings) = outcome(text);
        assert_eq!(count, expected, "{text}");
        assert!(warnings.starts_with(warning) && !warnings.contains('\n'), "{text}: {warnings}");
    }
}

#[test]
fn faulty_and_ambiguous_files_are_refused_at_their_line() {
    for (text, place, cause) in [
        ("", "f:", "no `p cnf"),
        ("lenient | some text", "f:", "no clause"),
        ("1 2 0", "f:1:", "--lenient"),
        ("p cnf 2", "f:1:", "number of clauses"),
        ("p cnf -2 1", "f:1:", "number of variables"),
        ("p dnf 2 1", "f:1:", "a DNF formula"),
        ("p xnf 2 1", "f:1:", "`xnf`"),
        ("p cnf 99999999999999999999999 0", "f:1:", "50 million"),
        ("p cnf 1 0 / p cnf 2 0", "f:2:", "different header"),
        ("p cnf 2 1 / 1 2.0 0", "f:2:", "`2.0`"),
        ("p cnf 2 1 / 1-2 0", "f:2:", "`1-2`"),
        ("p cnf 2 1 / 1 -0", "f:2:", "`-0`"),
        ("p cnf 2 1 / 4294967297 0", "f:2:", "50 million"),
        ("p cnf 2 1 / -2147483648 0", "f:2:", "50 million"),
        ("p cnf 2 1 / \x1b[2J 0", "f:2:", "`\\u{1b}[2J 0`"),
        ("p cnf 2 2 / 1 / x2 0", "f:3:", "lacks its final 0"),
        ("c t mc / p cnf 2 0 / 1 0", "f:2:", "declares 0 clauses"),
        ("pbp | p cnf 1 2 / w 1 2 3 / w 0 2", "f:1:", "cut off"),
        ("p pcnf 2 0 2 / vp 1 0", "f:1:", "2 shown variables"),
        ("c t amc / p cnf 1 0", "f:1:", "unknown task"),
        ("c t mc / c t wmc / p cnf 1 0", "f:2:", "on line 1"),
        ("c t pmc / p cnf 1 0", "f:1:", "no show line"),
        ("c ind 3 0 / p cnf 2 0", "f:1:", "variable 3"),
        ("p cnf 2 0 / c p show -1 0", "f:2:", "not -1"),
        ("p cnf 1 0 / c p weight 2 1 0", "f:2:", "variable 2"),
        ("p cnf 1 0 / c p weight 0 1 0", "f:2:", "0 is not a literal"),
        ("p cnf 1 0 / c p weight 1 0.3 0.7", "f:2:", "expected `c p weight"),
        ("p cnf 1 0 / c p weight 1 0.4;1.0 0", "f:2:", "`0.4;1.0` is a vector of weights"),
        ("p cnf 1 0 / w 1 (0.4,1.0)", "f:2:", "a vector of weights"),
        ("p cnf 1 0 / c p weight 1 0.3 0.7 0", "f:2:", "that of -1 cannot be inferred"),
        ("c t wmc / p cnf 1 0 / c p weight 1 1+2i 0", "f:3:", "--task amc-complex"),
        ("p cnf 1 0 / c p weight 1 1+2+3i 0", "f:2:", "`2+3` is not a finite number"),
        ("p cnf 1 0 / c p weight 1 1 2i 0", "f:2:", "expected `c p weight"),
        ("p cnf 1 0 / c p weight 1 1+nani 0", "f:2:", "not a finite number"),
        ("p cnf 1 0 / c p complex 1 0.5 0", "f:2:", "expected `c p complex"),
        ("p cnf 1 0 / c p weight 1 2i 0 / c p weight 1 3i 0", "f:3:", "on line 2"),
        ("p cnf 1 0 / c p weight 1 nan 0", "f:2:", "not a finite number"),
        ("p cnf 1 0 / w 1 -1 / w 1 0.5", "f:3:", "on line 2"),
        ("p cnf 1 0 / w 1 0.3 0", "f:2:", "--format mc2020"),
        ("p cnf 1 0 / w 1 0.3 / w -1 0.7", "f:3:", "--format mc2020"),
        ("p cnf 1 0 / w 0 2", "f:2:", "--format pbp"),
        ("p cnf 1 0 / w 1 0.3 / c p weight 1 0.3 0", "f:3:", "mixed"),
        ("c t wmc / p cnf 1 0 / w 1 0.3", "f:1:", "--format cachet"),
        ("p wcnf 1 0 / c p weight 1 0.3 0", "f:1:", "mixed"),
        ("cachet | p cnf 1 0 / c weights 1 1", "f:2:", "--format is cachet"),
        ("minic2d | p cnf 1 0", "f:", "no `c weights`"),
        ("p cnf 2 0 / c weights 1 1 1", "f:2:", "expected 4 weights"),
        ("p cnf 1 0 / c weights 1 1 / c weights 1 1", "f:3:", "one `c weights`"),
        ("c t mc / p cnf 1 0 / c MUST MULTIPLY BY 0.5", "f:3:", "whole number"),
        ("pbp | p cnf 1 1 / w 2 1 1", "f:2:", "variable 2"),
        ("pbp | p cnf 1 1 / w 1 0.5", "f:2:", "expected `w LITERALS"),
        ("p wcnf 3 2 / 3 1 2 0 / 2 -1 0", "f:1:", "MaxSAT"),
        ("h 1 2 0 / 3 -1 0", "f:1:", "MaxSAT"),
    ] {
        let message = parse(text).expect_err(text).to_string();
        let named = message.starts_with(&format!("{place} ")) && message.contains(cause);
        assert!(named, "{text}: {message}");
    }
}

#[test]
fn the_dialect_is_reported() {
    for (text, dialect) in [
        ("p cnf 1 0", Dialect::Competition),
        ("p pcnf 1 0 1 / vp 1 0", Dialect::Mc2020),
        ("mc | p cnf 1 0 / w 1 0.5", Dialect::Cachet),
        ("c ind 1 0 / c weights 1 2 / p cnf 1 0", Dialect::Minic2d),
    ] {
        assert_eq!(parse(text).unwrap().dialect, dialect, "{text}");
    }
}

#[test]
fn factors_keep_their_order() {
    let mut expected = dpcount::Problem::new(2).unwrap();
    expected.add_clause(&[2, -2]).unwrap();
    expected.add_cube(&[-1], 2.into(), 3.into()).unwrap();
    expected.add_xor(&[2, 1]).unwrap();
    expected.add_clause(&[]).unwrap();
    let read = parse("pbp | p cnf 2 4 / 2 -2 0 / w -1 2 3 / x2 1 0 0").unwrap();
    assert_eq!(read.problem, expected);
}

#[test]
fn endless_prose_and_swelling_numbers_are_refused() {
    assert!(parse(&"yes\n".repeat(2000)).unwrap_err().to_string().contains("not a CNF file"));
    let swelling = "c MUST MULTIPLY BY 2**50000000\n".repeat(20);
    assert!(parse(&swelling).unwrap_err().to_string().contains("64 MiB"));
}

#[test]
fn reading_can_be_cancelled() {
    let options = ReadOptions::default();
    options.cancel.cancel();
    let result = read(&b"p cnf 0 0"[..], "f", &options);
    assert!(matches!(result, Err(Error::Stopped(Stop::Cancelled))));
}
