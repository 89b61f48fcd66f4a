//! The three dialects, and what is said of bad files.

use dashu_ratio::RBig;
use dpcount::format;
use dpcount::lift::{self, Notation};

use crate::interpreter::Interpreter;
use crate::{exact, options, read};

/// In a text, ` / ` is a line break.
fn lines(text: &str) -> String {
    text.replace(" / ", "\n")
}

#[test]
fn dialects_are_told_apart_and_counted() {
    for (text, dialect, count) in [
        (r"\forall X: (~P(X) & Q(X) | R(X) -> S(X) <-> T(X)) # note / V = {a, b}", "wfomcs", 256),
        (r"\forall X: (P(X) | Q(X) & R(X)) / V = 1", "wfomcs", 5),
        (r"\forall X: (P(X) -> Q(X) -> R(X)) / V = 1", "wfomcs", 5),
        (r"\exists_{1mod2} X: (P(X)) & Q / V = 4 / 3 1 Q", "wfomcs", 24),
        (r"ExactlyOne[P, Q, R] / V = 4 / 0.5 |P| - 1/2 |Q| = 0.5 / |R| > 0", "wfomcs", 16),
        (r"\forall X: (P(X) | ~P(X)) / V = 4 / -|P| <= -3", "wfomcs", 5),
        (r"\forall X: (\forall Y: (PRED(X,Y) <-> PRED1(X,Y))) / V = 3", "wfomcs", 6),
        ("P(a) / V = {a, b}", "wfomcs", 2),
        ("P(X) | Q(X). / v = 3 / ~P(v0), Q(v2)", "wfomc-mln", 6),
        (r"P(X,Y) -> Q(Y). / \exists Y in B: (P(a,Y)). / A = {a} / B = 2", "wfomc-mln", 5),
        ("Q / V = 3", "wfomcs", 1),
        ("P(v0) / v = 3", "wfomcs", 4),
        ("p(d) / d = {A, B} / p(A).", "forclift-mln", 2),
        ("d = {1,...,3} / p(d) / p(x) v x ≠ 1. / x = 1.", "forclift-mln", 0),
        ("0 P(X) / V = 3", "wfomc-mln", 8),
        ("d = {A, B} / p(d) / q(d) // note / p(x) v q(x).", "forclift-mln", 9),
        ("/* a | b */ d = 9 {A} / p(d) 2 3 / p(A).", "forclift-mln", 781_250),
        (
            "d = {1,...,3} / e = {2 ,..., 3} / p(d, e) / !p(2, 3). / p(x, 2) <=> x = 3.",
            "forclift-mln",
            4,
        ),
        ("d = 3 {} / p(d,d) / !p(x,y) v !p(x,z), y != z.", "forclift-mln", 64),
        (
            "d = 2 {} / p(d) / r 5 1 / [exist x p(x)] ^ /   (FORALL x,y p(x) => r).",
            "forclift-mln",
            15,
        ),
        ("p(d) / v(d) / d = {\"a b\", C} / p(x) => v(x). / v(\"a b\").", "forclift-mln", 6),
        ("d = 2 {} / t(d,d,d) 1 2", "forclift-mln", 6561),
    ] {
        let loaded = format::sentence::read(&lines(text), "test")
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(
            (loaded.dialect, exact(&loaded.sentence)),
            (dialect, RBig::from(count)),
            "{text}"
        );
        assert_eq!(loaded.warnings.len(), usize::from(text.contains("-> Q(X) ->")), "{text}");
    }
}

#[test]
fn soft_rules_weigh_each_true_grounding() {
    let (e, half) = (1_f64.exp(), 0.5_f64.exp());
    for (text, expected) in [
        ("-1 P(X) / 0.5 Q / V = 3", (1.0 + 1.0 / e).powi(3) * (1.0 + half)),
        (r"1 \exists Y: (P(X,Y)) / V = 2", (1.0 + 3.0 * e).powi(2)),
        ("d = 3 {} / p(d,d) / 0.5 p(x,y), x != y", 8.0 * (1.0 + half).powi(6)),
        ("d = 3 {} / p(d) / 1 p(x) ^ p(y)", 1.0 + 3.0 * e + 3.0 * e.powi(4) + e.powi(9)),
    ] {
        let sentence = read(&lines(text));
        let printed = lift::functions(&sentence, Notation::Text, &options(false)).unwrap();
        let size = sentence.domains().next().unwrap().1 as usize;
        for got in [
            lift::count(&sentence, &options(false)).unwrap().answer.count.to_f64(),
            lift::count_grounded(&sentence, &options(false)).unwrap().answer.count.to_f64(),
            Interpreter::new(&printed).count(&[size]).to_f64().value(),
        ] {
            approx::assert_relative_eq!(got, expected, max_relative = 1e-12);
        }
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let deep = format!("{}P{} V = 1", "(".repeat(101), ")".repeat(101));
    let chain = format!("P{} V = 1", " <-> P".repeat(101));
    let chains = format!("{}P{} V = 1", "(".repeat(20), (" <-> P".repeat(20) + ")").repeat(20));
    for (text, message) in [
        ("", "1: expected a formula, but found the end of the file"),
        (r"\forall X: (P(X) & / ) / V = 2", "2: expected a formula, but found `)`"),
        (r"\forall X: (P(X))", "1: expected a connective, the `.` of a hard rule, or a domain"),
        (r"\forall X: (P(X) | / P(X,X)) / V = 2", "2: `P` has arity 2 here, but 1 on line 1"),
        (r"\forall X: ( / P(X,Y)) / V = 2", "2: no quantifier binds `Y`"),
        (
            r"\forall X: (P(Ann)) / V = 2",
            "1: expected a variable (one capital letter) or a constant",
        ),
        (
            r"\forall X in A: (P(X)) & / \forall X in B: (P(X)) / A = 1 / B = 1",
            "2: `X` would be in two domains",
        ),
        (r"\forall X: (P(X)) / A = 1 / B = 1", "1: nothing says which domain `X` is in"),
        (r"\forall X in W: (P(X)) / V = 1", "1: the domain `W` is never declared"),
        (r"\exists_{3 mod 3} X: (P(X)) / V = 1", "1: no remainder modulo 3 is 3"),
        (r"\forall X: (LEQ(X)) / V = 1", "1: `LEQ` is a relation of the linear order"),
        (r"V = 1 / \forall X: (P(X))", "1: the domains come after the formulas"),
        ("~Q / V = 1 / V = 2", "3: the domain `V` is declared twice"),
        ("~Q / V = {a, / a}", "3: `a` is listed twice"),
        ("~Q / V = 2.5", "2: expected a whole number of elements"),
        ("~Q / V = 1,000", "2: expected a number with at most one point and no comma"),
        ("~Q / V = 1000000001", "2: expected a whole number of elements, up to the limit"),
        ("~Q / V = 1 / 1 2 R", "3: no formula has the predicate `R`"),
        ("~Q / V = 1 / 1 2 Q / 3 4 Q", "4: `Q` has weights already"),
        ("~Q / V = 1 / 1/0 2 Q", "3: `1/0` is not a finite number"),
        ("~Q / V = 1 / 1e9 |Q| = 1", "3: in whole numbers, a coefficient is past the limit"),
        ("~P(X). / v = 2 / P(v2)", "3: `v2` is not in the domain `v`"),
        ("~P(X). / v = 2 / P(X)", "3: evidence is about constants"),
        ("1 ~P(X). / V = 2", "1: a rule has a weight, or a `.` if it is hard, but not both"),
        ("1e5 ~P(X) / V = 2", "1: a formula's weight is past the limit"),
        ("d = 2 {} / p(d) / p(x) => p(y)", "3: a rule needs a weight before it, or a `.`"),
        ("d = 2 {} / 1 p(x) ^ p(y)", "2: the predicate `p` must first be declared"),
        ("d = 2 {A} / p(d) / p(B).", "3: `B` is not in the domain `d`"),
        ("d = 1 {A, B}", "1: 2 elements are listed, but the size is 1"),
        ("d = {3,...,1}", "1: the range runs backwards"),
        ("d = 2 {} / p(d!)", "2: `!` after a domain is not read"),
        ("d = 2 {} / #include other.mln", "2: `#include` is not read"),
        ("d = 2 {} / p(d) / p(x). p(y).", "3: expected the end of the line"),
        ("d = 2 {} / /* open", "2: expected a formula, but found a comment that is never closed"),
        ("p cnf 1 1 / 1 0", "1: expected a first-order sentence, but this is a formula"),
        ("d = 3 {} / p(d,d) / forall x,y p(x,y), x != y.", "3: a constraint after `,` is about"),
        ("P(X) | Q(X) / .5 Q(X) / V = 2", "2: expected a connective, the `.` of a hard rule"),
        ("d = 2 {} / #include\"other.mln\"", "2: `#include` is not read"),
        (&chains, "1: the formula is nested deeper than the limit of 100"),
        (&deep, "1: the formula is nested deeper than the limit of 100"),
        (&chain, "1: the formula is nested deeper than the limit of 100"),
    ] {
        let error = format::sentence::read(&lines(text), "test").expect_err(text).to_string();
        assert!(error.starts_with(&format!("test:{message}")), "{text}: {error}");
    }
}
