//! The built-in predicates. All are pure: none can reach a file, a command or the terminal.

use std::cmp::Ordering;

use super::arithmetic::evaluate;
use super::budget::{Budget, Fallible, refuse};
use super::term::{Bindings, Number, Term, Terms, View};

/// Built-ins of Prolog and ProbLog that get a better message than "unknown".
const UNSUPPORTED: &str = "! -> *-> : --> once findall all all_or_none bagof setof aggregate_all \
    subquery assert asserta assertz retract retractall clause consult use_module module write \
    writenl writeln print format nl debugprint error read open close see tell shell system halt \
    cmd_args atom_number atom_codes atom_chars atom_concat atom_length number_codes catch throw \
    copy_term numbervars sample_uniform1 select_uniform select_weighted try_call utility";
const MOST_CALL_ARGUMENTS: usize = 9;

/// What a built-in sees.
pub(super) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub bindings: &'a mut Bindings,
    pub budget: &'a mut Budget,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Builtin {
    /// A conjunction or a disjunction.
    Connective,
    Not,
    Call,
    Between,
    /// One that succeeds at most once. It gets its arguments with their bindings applied.
    Test(fn(&mut Context<'_>, &[Term]) -> Fallible<bool>),
}

pub(super) fn is_unsupported(name: &str) -> bool {
    UNSUPPORTED.split_ascii_whitespace().any(|known| known == name)
}

impl Builtin {
    pub fn find(name: &str, arity: usize) -> Option<Self> {
        Some(Self::Test(match (name, arity) {
            ("," | ";", 2) => return Some(Self::Connective),
            ("\\+" | "not", 1) => return Some(Self::Not),
            ("call", 1..=MOST_CALL_ARGUMENTS) => return Some(Self::Call),
            ("between", 3) => return Some(Self::Between),
            ("true", 0) => |_, _| Ok(true),
            ("fail" | "false", 0) => |_, _| Ok(false),

            ("=", 2) => |it, a| it.unify(a[0], a[1]),
            ("\\=", 2) => {
                |it, a| Ok(!it.bindings.clone().unify([a[0], a[1]], it.terms, it.budget)?)
            }
            ("==", 2) => |_, a| Ok(a[0] == a[1]),
            ("\\==", 2) => |_, a| Ok(a[0] != a[1]),
            ("@<", 2) => |it, a| Ok(it.order(a[0], a[1])?.is_lt()),
            ("@>", 2) => |it, a| Ok(it.order(a[0], a[1])?.is_gt()),
            ("@=<", 2) => |it, a| Ok(it.order(a[0], a[1])?.is_le()),
            ("@>=", 2) => |it, a| Ok(it.order(a[0], a[1])?.is_ge()),
            ("compare", 3) => |it, a| {
                let sign = ["<", "=", ">"][(it.order(a[1], a[2])? as i8 + 1) as usize];
                let sign = it.terms.atom(sign);
                it.unify(a[0], sign)
            },

            ("is", 2) => |it, a| {
                let value = evaluate(a[1], it.terms, it.budget)?;
                let value = it.terms.number(value);
                it.unify(a[0], value)
            },
            ("<", 2) => |it, a| Ok(it.compare(a)?.is_lt()),
            (">", 2) => |it, a| Ok(it.compare(a)?.is_gt()),
            ("=<", 2) => |it, a| Ok(it.compare(a)?.is_le()),
            (">=", 2) => |it, a| Ok(it.compare(a)?.is_ge()),
            ("=:=", 2) => |it, a| Ok(it.compare(a)?.is_eq()),
            ("=\\=", 2) => |it, a| Ok(it.compare(a)?.is_ne()),

            ("var", 1) => |_, a| Ok(a[0].as_variable().is_some()),
            ("nonvar", 1) => |_, a| Ok(a[0].as_variable().is_none()),
            ("ground", 1) => |it, a| Ok(it.terms.is_ground(a[0])),
            ("atom", 1) => |it, a| Ok(it.arity(a[0]) == Some(0)),
            ("compound", 1) => |it, a| Ok(it.arity(a[0]) > Some(0)),
            ("callable", 1) => |it, a| Ok(it.arity(a[0]).is_some()),
            ("atomic", 1) => |it, a| Ok(a[0].as_variable().is_none() && it.arity(a[0]) <= Some(0)),
            ("number", 1) => |it, a| Ok(it.number(a[0]).is_some()),
            ("integer", 1) => |it, a| Ok(matches!(it.number(a[0]), Some(Number::Integer(_)))),
            ("float", 1) => |it, a| Ok(matches!(it.number(a[0]), Some(Number::Float(_)))),
            ("is_list", 1) => |it, a| Ok(it.items(a[0])?.1 == Term::NIL),

            ("=..", 2) => |it, a| it.univ(a[0], a[1]),
            ("length", 2) => |it, a| it.length(a[0], a[1]),
            ("sort", 2) => |it, a| it.sort(a[0], a[1]),
            _ => return None,
        }))
    }
}

impl Context<'_> {
    pub fn unify(&mut self, one: Term, other: Term) -> Fallible<bool> {
        self.bindings.unify([one, other], self.terms, self.budget)
    }

    pub fn integer(&self, term: Term) -> Fallible<i64> {
        match self.terms.view(self.bindings.walk(term)) {
            View::Number(Number::Integer(value)) => Ok(value),
            View::Variable(_) => refuse("a variable is unbound where an integer is needed"),
            _ => {
                refuse(format!("{} is not an integer", self.terms.quote(self.bindings.walk(term))))
            }
        }
    }

    fn number(&self, term: Term) -> Option<Number> {
        if let View::Number(number) = self.terms.view(term) { Some(number) } else { None }
    }

    fn arity(&self, term: Term) -> Option<usize> {
        self.terms.parts(term).map(|(_, arguments)| arguments.len())
    }

    /// The items of a list, and its tail.
    fn items(&mut self, list: Term) -> Fallible<(Vec<Term>, Term)> {
        let (items, tail) = self.terms.chain(Term::CONS, list);
        self.budget.spend(items.len() as u64)?;
        Ok((items, tail))
    }

    fn whole_list(&mut self, list: Term) -> Fallible<Vec<Term>> {
        match self.items(list)? {
            (items, Term::NIL) => Ok(items),
            _ => refuse(format!("{} is not a list, or its end is unbound", self.terms.quote(list))),
        }
    }

    fn compare(&mut self, sides: &[Term]) -> Fallible<Ordering> {
        let left = evaluate(sides[0], self.terms, self.budget)?;
        Ok(left.compare(evaluate(sides[1], self.terms, self.budget)?))
    }

    fn order(&mut self, one: Term, other: Term) -> Fallible<Ordering> {
        let (order, steps) = standard_order(one, other, self.terms);
        self.budget.spend(steps).map(|()| order)
    }

    fn univ(&mut self, term: Term, list: Term) -> Fallible<bool> {
        let items = match self.terms.view(term) {
            View::Compound(name, arguments) => [&[name], arguments].concat(),
            View::Number(_) | View::String(_) => vec![term],
            View::Variable(_) => {
                let built = match self.whole_list(list)?[..] {
                    [only] if only.as_variable().is_none() && self.arity(only) <= Some(0) => only,
                    [name, ref rest @ ..] if self.arity(name) == Some(0) => {
                        self.terms.compound(name, rest)
                    }
                    _ => return refuse("`=..` needs a term, or a list that starts with an atom"),
                };
                return self.unify(term, built);
            }
        };
        self.budget.spend(items.len() as u64)?;
        let items = self.terms.list(&items, Term::NIL);
        self.unify(list, items)
    }

    fn length(&mut self, list: Term, length: Term) -> Fallible<bool> {
        let (items, tail) = self.items(list)?;
        if tail.as_variable().is_none() {
            let found = self.terms.integer(items.len() as i64);
            return Ok(tail == Term::NIL && self.unify(length, found)?);
        }
        let missing = self.integer(length)?.saturating_sub(items.len() as i64);
        let Ok(missing) = u64::try_from(missing) else { return Ok(false) };
        self.budget.spend(missing)?;
        let fresh = Vec::from_iter((0..missing).map(|_| self.bindings.fresh()));
        let rest = self.terms.list(&fresh, Term::NIL);
        self.unify(tail, rest)
    }

    /// A merge sort, because the standard one cannot stop when the steps run out.
    fn sorted(&mut self, items: &[Term]) -> Fallible<Vec<Term>> {
        if items.len() <= 1 {
            return Ok(items.into());
        }
        let (left, right) = items.split_at(items.len() / 2);
        let (left, right) = (self.sorted(left)?, self.sorted(right)?);
        let (mut left, mut right, mut merged) = (&left[..], &right[..], Vec::new());
        while let ([one, ..], [other, ..]) = (left, right) {
            let order = self.order(*one, *other)?;
            merged.extend(if order.is_le() { &mut left } else { &mut right }.split_off_first());
        }
        Ok([&merged, left, right].concat())
    }

    fn sort(&mut self, list: Term, sorted: Term) -> Fallible<bool> {
        let items = self.whole_list(list)?;
        let mut items = self.sorted(&items)?;
        items.dedup();
        let items = self.terms.list(&items, Term::NIL);
        self.unify(sorted, items)
    }
}

/// Variables come before numbers, then strings, atoms and compound terms; those go by arity, name
/// and arguments. It also gives how deep it had to look.
fn standard_order(mut one: Term, mut other: Term, terms: &Terms) -> (Ordering, u64) {
    let rank = |view| match view {
        View::Variable(_) => 0,
        View::Number(_) => 1,
        View::String(_) => 2,
        View::Compound(..) => 3,
    };
    let mut depth = 0;
    loop {
        depth += 1;
        let order = match (terms.view(one), terms.view(other)) {
            (View::Variable(a), View::Variable(b)) => a.cmp(&b),
            (View::Number(a), View::Number(b)) => {
                let is_integer = |number| matches!(number, Number::Integer(_));
                a.compare(b).then(is_integer(a).cmp(&is_integer(b)))
            }
            (View::String(a), View::String(b)) => a.cmp(b),
            (View::Compound(a, left), View::Compound(b, right)) => {
                let order = (left.len(), terms.name(a)).cmp(&(right.len(), terms.name(b)));
                match left.iter().zip(right).find(|(a, b)| a != b) {
                    Some((&a, &b)) if order.is_eq() => {
                        (one, other) = (a, b);
                        continue;
                    }
                    _ => order,
                }
            }
            (a, b) => rank(a).cmp(&rank(b)),
        };
        return (order, depth);
    }
}
