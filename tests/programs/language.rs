//! Each part of the language, each refusal, and inputs of awkward sizes.

use dpcount::{Error, Stop, format};

use crate::{infer, infer_with, one_thread};

/// Every query with its exact probability.
fn answers(text: &str) -> String {
    let mut options = one_thread();
    options.exact = true;
    let inference = infer_with(text, &options).unwrap_or_else(|error| panic!("{error} in {text}"));
    Vec::from_iter(inference.queries.iter().map(|(atom, it)| format!("{atom} {it}"))).join("; ")
}

#[test]
fn programs_have_these_answers() {
    for (text, expected) in [
        ("0.5::a. 0.5::b. 0.5::c :- a;b. query(c).", "c 3/8"),
        ("k(1). k(2). 0.5::b(1). 0.5::c :- k(_), \\+b(Y). query(c).", "c 3/8"),
        ("w(0.3). P::a :- w(P). P::c(P). b :- c(1/5). query(a). query(b).", "a 3/10; b 1/5"),
        ("1/3::a; 1/3::b; 1/3::c. d <- not a, not(b), \\+c. query(d).", "d 0"),
        ("0.3333333334::a; 0.6666666667::b. query((a;b)).", "a;b 1"),
        ("0.0::a(1). 1.0::a(2). query(a(_)).", "a(1) 0; a(2) 1"),
        ("0.5::a. 0.5::b. c:-\\+(a,b). query(c). query(\\+a).", "c 3/4; \\+a 1/2"),
        ("0.5::a(1). 0.5::a(2). p(1). query(a(X)) :- p(X).", "a(1) 1/2"),
        ("0.5::a(1). 0.5::a(2). evidence(a(_)). query(a(2)).", "a(2) 1"),
        ("0.5::a. b :- a. evidence(\\+b). evidence(a, none). query(a).", "a 0"),
        ("a(1) :- fail. query(a(_)).", "a(_0) 0"),
        ("0.5::a. 0.5::b. p(_) :- a. p(1) :- b. query(p(_)).", "p(_0) 1/2; p(1) 3/4"),
        ("0.5::a. r :- \\+r, fail. r :- a. query(r).", "r 1/2"),
        ("p :- \\+q. q :- \\+p. q :- s. s. query(p). query(q).", "p 0; q 1"),
        (
            "0.5::e(1). t(G) :- call(G, 1). u(G) :- G. query(t(e)). query(u(\\+e(1))).",
            "t(e) 1/2; u(\\+e(1)) 1/2",
        ),
        ("member(mine, _). query(member(_, [a])).", "member(mine,[a]) 1"),
        (
            "/* a\n */ 'a b'('it''s', \"s\", [1,-2.5|x], 'c'). % d\nquery('a b'(_,_,_,_)).",
            "'a b'('it\\'s',\"s\",[1,-2.5|x],c) 1",
        ),
        (
            "t(1-(2-3)*4, 1-2-3, 1-(-1), -(1), a mod b, (a,b), +). query(t(_,_,_,_,_,_,_)).",
            "t(1-(2-3)*4,1-2-3,1-(-1),'-'(1),mod(a,b),(a,b),'+') 1",
        ),
        (
            "t(not(a,b), not(a)-1, 'not'-1, '<-'(a,b)). query(t(_,_,_,_)).",
            "t(not(a,b),not(a)-1,'not'-1,'<-'(a,b)) 1",
        ),
        ("0.5::p(1). 0.25::p(2). query(\\+p(_)).", "\\+p(1) 1/2; \\+p(2) 3/4"),
        ("(0.1**2)::b. P::a :- P is 1-0.9-0.1. query(b). query(a).", "b 1/100; a 0"),
        ("0.5::größe(東京). query(größe(Ä)).", "größe(東京) 1/2"),
    ] {
        assert_eq!(answers(text), expected, "{text}");
    }
}

#[test]
fn built_ins_bind_these_values() {
    for (goal, expected) in [
        ("X is 7//2 + -7//2 + -7 mod 2", "0"),
        ("X is 4/2", "2.0"),
        ("X is 2^3^2 - max(1, 0.5) - abs(-3)", "508"),
        ("X is round(2.5) + ceiling(0.1) + integer(-1.9) + sign(-4)", "1"),
        ("X is (1 << 4 \\/ 0x3) xor 1", "18"),
        ("X is sqrt(16) * 2 ** -1", "2.0"),
        ("X=1, X =:= 1.0, X \\= 1.0, X \\== 1.0, 1.0 @< X, X =< 1, X >= 1, X =\\= 2", "1"),
        ("X = 9007199254740993, X > 9007199254740992.0", "9007199254740993"),
        ("(X = f(X) ; X = no)", "no"),
        ("between(1, 4, X), \\+between(2, 3, X)", "1 4"),
        ("length(X, 2), X = [a|T], length(T, 1), last(X, b)", "[a,b]"),
        ("sort([c, 2, f(a), \"s\", b, 1.5, c], X)", "[1.5,2,\"s\",b,c,f(a)]"),
        ("f(a,b) =.. [_|T], X =.. [g|T]", "g(a,b)"),
        ("functor(X, f, 2), arg(1, X, a), arg(2, X, b)", "f(a,b)"),
        ("compare(X, 1, a)", "'<'"),
        ("succ(X, 4), succ(X, Y), plus(X, Z, Y), Z == 1", "3"),
        ("member(X, [1,a,2.0,f(_),[]]), atomic(X), \\+number(X)", "a []"),
        ("append(X, [_], [a,b])", "[a]"),
        ("select(b, [a,b,c], Y), reverse(Y, X)", "[c,a]"),
        ("permutation([1,2], X)", "[1,2] [2,1]"),
        ("nth0(1, [a,b], Y), nth1(X, [a,b], Y)", "2"),
        ("numlist(1, 4, L), sum_list(L, S), max_list(L, A), min_list(L, B), X is S*A-B", "39"),
        ("memberchk(X, [a,b]), forall(member(Y, [1,2]), integer(Y))", "a"),
    ] {
        let text = format!(":- use_module(library(lists)). x(X) :- {goal}. query(x(_)).");
        let expected = Vec::from_iter(expected.split(' ').map(|value| format!("x({value}) 1")));
        assert_eq!(answers(&text), expected.join("; "), "{goal}");
    }
}

#[test]
fn errors_name_the_line_and_cause() {
    for (text, line, cause) in [
        ("a.\nb :- a\nquery(b).", 3, "full stop to end the clause from line 2"),
        ("a.\nb(", 2, "found the end of the text"),
        ("a.\n/* b.\nc.", 2, "never closed"),
        ("a.\nb('c).\nd.", 2, "no closing '"),
        ("a.\n0,5::b.", 2, "0.5 has a point"),
        ("a :- X is 2**3^2.", 1, "add parentheses"),
        ("a :- 1 <= 2.", 1, "`=<`"),
        ("a(99999999999999999999).", 1, "64 bits"),
        ("1e-999::a.", 1, "64 bits"),
        ("a.\n1.5::unused.", 2, "not from 0 to 1"),
        ("-0.5::a.", 1, "not from 0 to 1"),
        ("t(_)::a. query(a).", 1, "learning"),
        ("high::a.", 1, "`high` is not a number"),
        ("0.5::a; b.", 1, "`b` needs a probability"),
        ("w(0.6).\nP::a; P::b :- w(P).\nquery(a).", 2, "sum to 1.2"),
        ("0.5::\\+a.", 1, "negated head"),
        ("X :- a.", 1, "a head must be"),
        ("a = b.", 1, "built in"),
        ("a.\n:- consult('other.pl').", 2, "no other file"),
        (":- use_module('other.py').", 1, "no other file"),
        (":- ['other.pl'].", 1, "no other file"),
        ("query(a).\na :- shell(ls).", 2, "built-in `shell/1` is not supported"),
        ("query(a).\na :- true, !.", 2, "built-in `!/0`"),
        ("query(a).\na :- (true -> true ; fail).", 2, "built-in `->/2`"),
        ("query(a).\na :- findall(X, b(X), _).", 2, "built-in `findall/3`"),
        ("b(1).\na :- b.\nquery(a).", 2, "unknown predicate `b/0`, though there is `b/1`"),
        ("a.\nquery(c).", 2, "unknown predicate `c/0`"),
        ("query(a).\na :- X.", 2, "unbound variable"),
        ("query(a).\na :- X is Y + 1.", 2, "unbound"),
        ("query(a).\na :- sum_list([b], _).", 2, "`b` is not a number"),
        ("query(a).\na :- X is 1/0.", 2, "divides by zero"),
        ("query(a).\na :- X is 2**63.", 2, "does not fit"),
        ("query(a).\na :- X is 1.5 mod 2.", 2, "needs integers"),
        ("a.\nevidence(a, maybe).", 2, "true or false"),
        ("0.5::a.\nevidence(a) :- a.", 2, "chance"),
        ("query(a).\na :- b.\nb :- \\+ \\+ a.", 3, "negative cycle"),
        ("query(a).\na :- b; \\+b.\nb :- \\+b.", 3, "negative cycle"),
        ("n(0).\nn(s(X)) :- n(X).\nquery(n(_)).", 2, "limit of 600000 steps"),
        ("query(a).\na :- between(1, 9223372036854775807, _), fail.", 2, "limit"),
        ("query(a).\na :- length(_, 1000000000000).", 2, "limit"),
    ] {
        let Err(Error::Input { line: found, message, .. }) = infer(text) else { panic!("{text}") };
        assert!(found == Some(line) && message.contains(cause), "{found:?} {message} in {text}");
    }
}

#[test]
fn an_empty_text_is_no_program() {
    assert_eq!(
        infer("% Nothing.\n").unwrap_err().to_string(),
        "test.pl: the program has no clauses"
    );
}

#[test]
fn depth_and_length_overflow_no_stack() {
    let nested = format!("a({}).", "[".repeat(100_000));
    assert!(infer(&nested).unwrap_err().to_string().contains("nested past the limit"));
    let deepest = format!("a({}{}). query(a(_)).", "f([".repeat(99), "])".repeat(99));
    assert!(answers(&deepest).ends_with("])) 1"));

    let long = |item: &str, separator: &str| vec![item; 20_000].join(separator);
    for text in [
        format!("b. a :- {}.", long("b", ",")),
        format!("b. a :- {}.", long("b", ";")),
        format!("a :- 20000 is {}.", long("1", "+")),
        format!("a :- {} true.", long("\\+", " ")),
        format!("a :- L = [{}|T], T = [], length(L, 20000).", long("x", ",")),
        "n(0). n(N) :- N > 0, M is N - 1, n(M). a :- n(20000).".into(),
    ] {
        assert_eq!(answers(&(text + " query(a).")), "a 1");
    }
}

#[test]
fn a_term_that_doubles_meets_a_limit() {
    let doubling = "d(0,X,X). d(N,X,Y) :- N > 0, M is N - 1, d(M,X+X,Y).";
    for asked in ["query(d(80,1,_)).", "query(d(80,_,_)).", "a :- d(80,1,Y), Y > 0. query(a)."] {
        let error = infer(&format!("{doubling} {asked}")).unwrap_err().to_string();
        assert!(error.contains("limit"), "{error}");
    }
}

#[test]
fn only_what_is_needed_is_grounded() {
    let mut text = String::from("n(s(X)) :- n(X). n(0). a(X) :- f(X,Y), f(Y,_). query(a(7)).");
    text.extend((0..5000).map(|index| format!("0.5::f({index},{}).\n", index + 1)));
    let options = one_thread();
    let program = format::program::read(&text, "test.pl", &options.cancel).unwrap();
    assert_eq!(program.clone().ground(&options).unwrap().problem.variables(), 4);
    options.cancel.cancel();
    assert!(matches!(program.ground(&options), Err(Error::Stopped(Stop::Cancelled))));
}

#[test]
fn a_long_ring_has_a_narrow_formula() {
    let mut text = String::from("r(0). r(Y) :- (e(X,Y); e(Y,X)), r(X). query(r(100)).");
    text.extend((0..200).map(|node| format!("0.99::e({node},{}).\n", (node + 1) % 200)));
    let inference = infer(&text).unwrap();
    let side = 0.99_f64.powi(100);
    approx::assert_abs_diff_eq!(
        inference.queries[0].1.to_f64(),
        side * (2.0 - side),
        epsilon = 1e-9
    );
    assert!(inference.width < 10, "{}", inference.width);
}

#[test]
fn a_product_never_underflows_to_zero() {
    for text in ["(0.5**2000)::a. query(a).", "P::a :- P is 1e-200*1e-200. query(a)."] {
        assert!(infer(text).unwrap_err().to_string().contains("does not fit 64 bits"), "{text}");
    }
    assert_eq!(answers("P::a :- P is 0.5*0.0 + 0.0/2. query(a)."), "a 0");
}

#[test]
fn sorting_stops_at_the_limit_on_steps() {
    let text = "l(0,_,[]). l(N,T,[T|R]) :- N>0, M is N-1, l(M,s(T),R). q :- l(3000,z,L), sort(L,_). query(q).";
    assert!(infer(text).unwrap_err().to_string().contains("steps"));
    assert_eq!(answers(&text.replace(", sort(L,_)", "")), "q 1");
}

#[test]
fn a_comment_of_a_network_is_no_clause() {
    assert!(!format::program::is_program("// - by hand.\nnetwork n {}", "n.bif"));
}
