//! A slow, plain account of what a program means: go through its worlds, and run it in each.
//!
//! It shares nothing with the library. It reads one statement a line, and no compound arguments.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// Negations inside each other, past which one must be inside itself.
const DEEPEST: usize = 30;
/// For all the goals of one program, partial worlds included.
const MOST_WORLDS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    /// The bytes of its name, of which there are eight at most.
    Constant(u64),
    Variable(usize),
}

/// The name, and then the arguments.
type Atom = Vec<Term>;
type Bindings = Vec<Option<Term>>;
type Tables = BTreeMap<Atom, BTreeSet<Atom>>;
/// A clause, and the values of its variables.
type Choice = (usize, Vec<Term>);

enum Body {
    Atom(Atom),
    Not(Box<Body>),
    And(Vec<Body>),
    Or(Vec<Body>),
}

struct Clause {
    heads: Vec<(Option<f64>, Atom)>,
    body: Body,
    variables: usize,
    outside_negation: BTreeSet<usize>,
}

#[derive(Debug, PartialEq)]
pub enum Halt {
    NotGround,
    NegativeCycle,
    TooManyWorlds,
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    names: Vec<&'a str>,
    negations: usize,
    outside_negation: BTreeSet<usize>,
}

impl<'a> Reader<'a> {
    fn skip(&mut self, mark: &str) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn several<T>(&mut self, separator: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let first = item(self);
        [first]
            .into_iter()
            .chain(std::iter::from_fn(|| self.skip(separator).then(|| item(self))))
            .collect()
    }

    fn term(&mut self) -> Term {
        let text = self.rest.trim_start();
        let name;
        (name, self.rest) = text.split_at(text.find(|it: char| !it.is_alphanumeric()).unwrap());
        if !name.starts_with(char::is_uppercase) {
            return Term::Constant(name.bytes().fold(0, |all, byte| all * 256 + u64::from(byte)));
        }
        self.names.extend((!self.names.contains(&name)).then_some(name));
        let number = self.names.iter().position(|&known| known == name).unwrap();
        self.outside_negation.extend((self.negations == 0).then_some(number));
        Term::Variable(number)
    }

    fn atom(&mut self) -> Atom {
        let mut atom = vec![self.term()];
        if self.skip("(") {
            atom.extend(self.several(",", Self::term));
            assert!(self.skip(")"));
        }
        atom
    }

    fn head(&mut self) -> (Option<f64>, Atom) {
        let label = self.rest.split_once("::").map(|(label, rest)| {
            self.rest = rest;
            label.trim().parse().unwrap()
        });
        (label, self.atom())
    }

    fn body(&mut self) -> Body {
        Body::Or(self.several(";", |reader| Body::And(reader.several(",", Self::literal))))
    }

    fn literal(&mut self) -> Body {
        if self.skip("\\+") {
            self.negations += 1;
            let negated = self.literal();
            self.negations -= 1;
            return Body::Not(Box::new(negated));
        }
        if !self.skip("(") {
            return Body::Atom(self.atom());
        }
        let body = self.body();
        assert!(self.skip(")"));
        body
    }
}

fn value(term: &Term, bindings: &Bindings) -> Term {
    match term {
        Term::Variable(number) => {
            bindings[*number].as_ref().map_or(*term, |it| value(it, bindings))
        }
        constant => *constant,
    }
}

fn is_ground(terms: &[Term]) -> bool {
    terms.iter().all(|term| matches!(term, Term::Constant(_)))
}

/// With its variables numbered as they first occur.
fn instance(atom: &Atom, bindings: &Bindings) -> Atom {
    let values = Vec::from_iter(atom.iter().map(|term| value(term, bindings)));
    let rename = |term: &Term| match term {
        Term::Variable(_) => Term::Variable(values.iter().position(|it| it == term).unwrap()),
        constant => *constant,
    };
    values.iter().map(rename).collect()
}

/// `foreign` is an instance, with variables of its own.
fn unify(own: &Atom, foreign: &Atom, bindings: &Bindings) -> Option<Bindings> {
    let (mut all, first) = ([bindings.clone(), vec![None; foreign.len()]].concat(), bindings.len());
    for (one, other) in own.iter().zip(foreign) {
        let other =
            if let Term::Variable(it) = other { &Term::Variable(first + it) } else { other };
        match (value(one, &all), value(other, &all)) {
            (one, other) if one == other => {}
            (Term::Variable(number), term) | (term, Term::Variable(number)) => {
                all[number] = Some(term)
            }
            _ => return None,
        }
    }
    (own.len() == foreign.len()).then_some(all)
}

/// Fails with a choice that the world has yet to make, or for good.
type Run<T> = Result<T, Result<Choice, Halt>>;

#[derive(Default)]
pub struct Worlds {
    clauses: Vec<Clause>,
    /// The head that is chosen, or one past the last.
    chosen: BTreeMap<Choice, usize>,
    visited: usize,
    /// In the world at hand, whether a negated goal holds at some values of its clause's variables.
    negated: RefCell<BTreeMap<(*const Body, Atom), bool>>,
}

impl Worlds {
    /// It passes over comments, queries and evidence.
    pub fn of(text: &str) -> Self {
        let is_clause =
            |line: &&str| !["%", "query", "evidence"].iter().any(|it| line.starts_with(it));
        let clause = |line| {
            let mut reader = Reader { rest: line, ..Reader::default() };
            let heads = reader.several(";", Reader::head);
            let body = if reader.skip(":-") { reader.body() } else { Body::And(Vec::new()) };
            Clause {
                heads,
                body,
                variables: reader.names.len(),
                outside_negation: reader.outside_negation,
            }
        };
        Self { clauses: text.lines().filter(is_clause).map(clause).collect(), ..Self::default() }
    }

    /// The probability of a goal such as `a, \+b(c)`.
    pub fn probability(&mut self, goal: &str) -> Result<f64, Halt> {
        let text = format!("{goal}.");
        let mut reader = Reader { rest: &text, ..Reader::default() };
        let body = reader.body();
        self.sum(&body, &vec![None; reader.names.len()])
    }

    /// Worlds that differ only in choices that the goal never meets go together.
    fn sum(&mut self, goal: &Body, bindings: &Bindings) -> Result<f64, Halt> {
        self.visited += 1;
        if self.visited > MOST_WORLDS {
            return Err(Halt::TooManyWorlds);
        }
        self.negated.get_mut().clear();
        let choice = match self.holds(goal, bindings, 0) {
            Ok(holds) => return Ok(f64::from(holds)),
            Err(open) => open?,
        };
        let mut chances = Vec::from_iter(self.clauses[choice.0].heads.iter().filter_map(|it| it.0));
        chances.push(1.0 - chances.iter().sum::<f64>());
        let mut total = 0.0;
        for (head, chance) in chances.into_iter().enumerate().filter(|it| it.1 > 1e-12) {
            self.chosen.insert(choice.clone(), head);
            let part = self.sum(goal, bindings);
            self.chosen.remove(&choice);
            total += chance * part?;
        }
        Ok(total)
    }

    /// Applies every clause to every call, until there is nothing new. A ground call that has its
    /// answer needs nothing more, so what only it led to is dropped, and cannot halt the run.
    fn holds(&self, goal: &Body, bindings: &Bindings, depth: usize) -> Run<bool> {
        if depth > DEEPEST {
            return Err(Err(Halt::NegativeCycle));
        }
        let (mut tables, mut settled) = (Tables::new(), Tables::new());
        loop {
            let (before, mut halt) = (tables.clone(), None);
            if !self.prove(goal, bindings, &mut tables, depth)?.is_empty() {
                return Ok(true);
            }
            for call in before.keys().filter(|call| !settled.contains_key(*call)) {
                for clause in 0..self.clauses.len() {
                    match self.apply(clause, call, &mut tables, depth) {
                        Err(Err(Halt::NotGround)) => halt = Some(Err(Halt::NotGround)),
                        other => other?,
                    }
                }
            }
            let mut proved = tables.clone();
            proved.retain(|call, answers| is_ground(call) && !answers.is_empty());
            if proved != settled {
                (tables, settled) = (proved.clone(), proved);
            } else if tables == before {
                return halt.map_or(Ok(false), Err);
            }
        }
    }

    fn apply(&self, index: usize, call: &Atom, tables: &mut Tables, depth: usize) -> Run<()> {
        let clause = &self.clauses[index];
        for (position, (label, head)) in clause.heads.iter().enumerate() {
            let Some(bindings) = unify(head, call, &vec![None; clause.variables]) else { continue };
            for bindings in self.prove(&clause.body, &bindings, tables, depth)? {
                let values =
                    clause.outside_negation.iter().map(|&it| value(&Term::Variable(it), &bindings));
                let choice: Choice = (index, values.collect());
                if label.is_some() && !is_ground(&choice.1) {
                    return Err(Err(Halt::NotGround));
                }
                if label.is_none()
                    || *self.chosen.get(&choice).ok_or(Ok(choice.clone()))? == position
                {
                    tables.get_mut(call).unwrap().insert(instance(head, &bindings));
                }
            }
        }
        Ok(())
    }

    fn prove(
        &self,
        body: &Body,
        bindings: &Bindings,
        tables: &mut Tables,
        depth: usize,
    ) -> Run<Vec<Bindings>> {
        let mut all = Vec::new();
        match body {
            Body::Atom(atom) => {
                let answers = tables.entry(instance(atom, bindings)).or_default();
                all.extend(answers.iter().filter_map(|answer| unify(atom, answer, bindings)));
            }
            Body::Not(goal) => {
                let variables = (0..bindings.len()).map(Term::Variable).collect();
                let key = (&raw const **goal, instance(&variables, bindings));
                let known = self.negated.borrow().get(&key).copied();
                let holds = known.map_or_else(|| self.holds(goal, bindings, depth + 1), Ok)?;
                self.negated.borrow_mut().insert(key, holds);
                all.extend((!holds).then(|| bindings.clone()));
            }
            Body::Or(parts) => {
                for part in parts {
                    all.extend(self.prove(part, bindings, tables, depth)?);
                }
            }
            Body::And(parts) => {
                all.push(bindings.clone());
                for part in parts {
                    for bindings in std::mem::take(&mut all) {
                        all.extend(self.prove(part, &bindings, tables, depth)?);
                    }
                }
            }
        }
        Ok(all)
    }
}
