//! Sizes and shapes that random sentences do not reach, against formulas from combinatorics.

use std::time::Duration;

use dashu_int::UBig;
use dashu_ratio::RBig;
use dpcount::lift::{self, Notation};
use dpcount::{Error, Stop};

use crate::interpreter::Interpreter;
use crate::{exact, options, read};

const GRAPH: &str = r"\forall X: (~E(X,X) & \forall Y: (E(X,Y) -> E(Y,X)))";

fn power(base: usize, exponent: usize) -> RBig {
    UBig::from(base).pow(exponent).into()
}

fn falling(n: usize, k: usize) -> RBig {
    if k > n { RBig::ZERO } else { (n - k + 1..=n).map(UBig::from).product::<UBig>().into() }
}

fn choose(n: usize, k: usize) -> RBig {
    falling(n, k) / falling(k, k)
}

fn sum(terms: impl Iterator<Item = RBig>) -> RBig {
    terms.fold(RBig::ZERO, |sum, term| sum + term)
}

fn sign(exponent: usize) -> RBig {
    RBig::from(if exponent.is_multiple_of(2) { 1 } else { -1 })
}

/// The thesis's sixteen classes, each written with three variables as it is there.
#[test]
fn every_class_of_functions_is_lifted() {
    for class in 0..16 {
        let [is_partial, is_endo, is_injective, is_surjective] =
            [1, 2, 4, 8].map(|bit| class & bit != 0);
        let (b, m, n) = if is_endo {
            ("A", 23, 23)
        } else if is_injective && !is_surjective {
            ("B", 19, 23)
        } else {
            ("B", 23, 19)
        };
        let parts = [
            (
                true,
                format!(
                    r"\forall X in A: (\forall Y in {b}: (\forall Z in {b}: (P(X,Y) & P(X,Z) -> Y = Z)))"
                ),
            ),
            (!is_partial, format!(r"\forall X in A: (\exists Y in {b}: (P(X,Y)))")),
            (
                is_injective,
                format!(
                    r"\forall X in A: (\forall Z in A: (\forall Y in {b}: (P(X,Y) & P(Z,Y) -> X = Z)))"
                ),
            ),
            (is_surjective, format!(r"\forall Y in {b}: (\exists X in A: (P(X,Y)))")),
        ];
        let parts: Vec<String> =
            parts.into_iter().filter(|part| part.0).map(|part| part.1).collect();
        let sentence = read(&format!("{} A = {m} B = {n}", parts.join(" & ")));
        let total = |m: usize, n: usize| if is_injective { falling(n, m) } else { power(n, m) };
        let any = |n| {
            if is_partial { sum((0..=m).map(|k| choose(m, k) * total(k, n))) } else { total(m, n) }
        };
        let expected = if is_surjective {
            sum((0..=n).map(|k| sign(k) * choose(n, k) * any(n - k)))
        } else {
            any(n)
        };
        assert_eq!(exact(&sentence), expected, "{parts:?}");
        let printed = lift::functions(&sentence, Notation::Text, &options(false)).unwrap();
        assert_eq!(Interpreter::new(&printed).count(&[m, n]), expected, "{printed}");
    }
}

#[test]
fn at_most_two_may_be_written_with_four_variables() {
    let text = r"\forall X: (\forall Y: (\forall Z: (\forall W: (
        P(X,Y) & P(X,Z) & P(X,W) -> Y = Z | Y = W | Z = W))))  V = 30";
    assert_eq!(exact(&read(text)), power(1 + 30 + 435, 30));
}

#[test]
fn a_long_recurrence_needs_no_deep_stack() {
    let text = r"\forall X in A: (\exists_{=1} Y in B: (P(X,Y))) & \forall Y in B: (\exists_{=1} X in A: (P(X,Y)))
        A = 20000  B = 20000";
    assert_eq!(exact(&read(text)), falling(20_000, 20_000));
}

/// Twins make this two sums deep, where its cells alone would make it five.
#[test]
fn graphs_in_six_colours() {
    let colours = ["A", "B", "C", "D", "F", "G"];
    let clash = colours.map(|colour| format!("{colour}(X) & {colour}(Y)")).join(" | ");
    let text = format!(
        r"{GRAPH} & ExactlyOne[{}] & \forall X: (\forall Y: ({clash} -> ~E(X,Y)))  V = 40",
        colours.join(",")
    );
    let add_colour = |fewer: Vec<RBig>, _| {
        (0..=40)
            .map(|n| sum((0..=n).map(|k| choose(n, k) * power(2, k * (n - k)) * &fewer[n - k])))
            .collect()
    };
    let expected = (1..colours.len()).fold(vec![RBig::ONE; 41], add_colour).remove(40);
    let sentence = read(&text);
    assert_eq!(exact(&sentence), expected);
    let printed = lift::functions(&sentence, Notation::Text, &options(false)).unwrap();
    assert!(printed.lines().all(|line| line.matches("sum(").count() <= 2), "{printed}");
    let mut small = sentence;
    small.set_size("V", 5).unwrap();
    assert_eq!(Interpreter::new(&printed).count(&[5]), exact(&small));
}

/// A bound that leaves no slack is used at the given size only, so it must not reach the others.
#[test]
fn a_cardinality_may_or_may_not_make_a_function() {
    for (n, edges) in [(6, 5), (6, 6), (6, 7), (6, 12), (40, 40)] {
        let sentence = read(&format!(r"\forall X: (\exists Y: (P(X,Y)))  V = {n}  |P| = {edges}"));
        let expected = sum((0..=n).map(|k| sign(k) * choose(n, k) * choose(n * (n - k), edges)));
        assert_eq!(exact(&sentence), expected);
        let printed = lift::functions(&sentence, Notation::Text, &options(false)).unwrap();
        let at_five = sum((0..=5).map(|k| sign(k) * choose(5, k) * choose(5 * (5 - k), edges)));
        assert_eq!(Interpreter::new(&printed).count(&[5]), at_five);
    }
    let twice =
        r"\forall X: (\exists Y: (P(X,Y))) & \forall Y: (\exists X: (P(X,Y)))  V = 50  |P| <= 50";
    assert_eq!(exact(&read(twice)), falling(50, 50));
    let shared = format!(r"{GRAPH} & \forall X: (\exists Y: (E(X,Y)))  V = 40  |E| = 40");
    assert_eq!(exact(&read(&shared)), falling(40, 20) / power(2, 20));
}

#[test]
fn terms_may_cancel_in_thousands_of_bits() {
    let sentence =
        read(&format!(r"{GRAPH} & \forall X: (\exists Y: (E(X,Y)))  V = 30  1e-100 1 E"));
    let rounded = lift::count(&sentence, &options(false)).unwrap().answer.count;
    let matchings = (falling(30, 15) / power(2, 15)).to_f64().value();
    assert!(rounded.exact().is_none());
    assert!((rounded.log10() - (matchings.log10() - 3000.0)).abs() < 1e-11, "{rounded}");
}

#[test]
fn weights_may_cancel_altogether() {
    let sentence = read(r"\forall X: (S(X) | T(X))  V = 7  1/3 -1/3 S  1/7 0 T");
    let answer = lift::count(&sentence, &options(false)).unwrap().answer;
    assert!(answer.count.is_zero() && answer.satisfiable);
}

#[test]
fn a_power_of_e_keeps_its_digits_over_many_groundings() {
    let sentence = read("1e-12 P(X,Y)\nP(X,Y).\nV = 1000000");
    let count = lift::count(&sentence, &options(false)).unwrap().answer.count;
    assert_eq!(count.to_string(), "2.71828182845905e0");
}

#[test]
fn an_exponent_that_overflows_is_refused() {
    let rules: String = (0..10).map(|rule| format!("-45 P{rule}(X,Y)\n")).collect();
    for text in ["d = 1000000000 {}\nt(d,d,d) 1 -2", &(rules + "V = 1000000000")] {
        let error = lift::count(&read(text), &options(false)).unwrap_err().to_string();
        assert!(error.contains("an exponent past the limit"), "{error}");
    }
}

#[test]
fn small_answers_on_huge_domains_take_little_memory() {
    let (unary, binary) =
        (r"\forall X: (P(X) | ~P(X))", r"\forall X: (\forall Y: (P(X,Y) | ~P(X,Y)))");
    let mut frugal = options(false);
    frugal.memory = Some(1 << 20);
    for (text, count) in [
        (format!("{binary} V = 1000000  1 -1 P"), "0e0"),
        (format!("{binary} V = 1000000000  3|P| = 3"), "1000000000000000000"),
        (format!("{unary} V = 100000  |P| >= 99999"), "100001"),
        // Stirling's series gives the same digits.
        (format!("{unary} V = 1000000  0.5 0.5 P  |P| = 500000"), "7.9788436133175e-4"),
        (r"\exists_{0 mod 3} X: (P(X))  V = 10000  0.3 0.7 P".into(), "3.33333333333333e-1"),
    ] {
        let answer = lift::count(&read(&text), &frugal).expect(&text).answer;
        assert_eq!((&*answer.count.to_string(), answer.satisfiable), (count, true), "{text}");
    }
}

#[test]
fn limits_stop_an_evaluation() {
    let stop = |text: &str, options| match lift::count(&read(text), &options) {
        Err(Error::Stopped(stop)) => stop,
        other => panic!("{other:?}"),
    };
    let mut frugal = options(false);
    frugal.memory = Some(1 << 20);
    let regular = format!(r"{GRAPH} & \forall X: (\exists_{{=9}} Y: (E(X,Y)))  V = 1000");
    for text in
        [&format!("{GRAPH} V = 1000000000"), r"\forall X: (LEQ(X,X)) V = 1000000000", &regular]
    {
        assert_eq!(stop(text, frugal.clone()), Stop::Memory, "{text}");
    }
    let mut hasty = options(false);
    hasty.timeout = Some(Duration::from_millis(50));
    assert_eq!(stop(&regular, hasty), Stop::Timeout);
}
