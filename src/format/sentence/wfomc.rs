//! WFOMC's dialects: one sentence or a list of rules, then domains, weights, cardinalities and evidence.

use std::collections::BTreeMap;

use super::{Reader, Syntax};
use crate::error::{Error, quoted};
use crate::lift::formula::{Formula, Origin, Term};
use crate::lift::range::{Comparison, Range, Set};
use crate::lift::sentence::{Cardinality, Domain, MAX_SIZE, Names, Order, Role};
use crate::number::{Value, Weight};

const MAX_EXACTLY_ONE: usize = 256;
/// Of a cardinality constraint, once it is scaled to whole numbers.
const MAX_COEFFICIENT: i64 = 1_000_000;
const MAX_BOUND: i64 = 1_000_000_000_000_000;

/// A longer mark comes before its prefix.
const COMPARISONS: [(&str, Comparison); 6] = [
    ("!=", Comparison::Unequal),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

impl Reader<'_> {
    pub fn wfomc(&mut self) -> Result<&'static str, Error> {
        if self.sees_domain() {
            return Err(self.cursor.error("the domains come after the formulas in this dialect"));
        }
        let dialect = self.rules()?;
        while self.sees_domain() {
            self.domain()?;
        }
        let mut weighed = Vec::new();
        while !self.cursor.is_at_end() {
            let mut ahead = self.cursor;
            let has_number = ahead.sees_number() && ahead.number().is_ok();
            if ahead.sees("|") || !has_number && ahead.eat("-") {
                self.cardinality()?;
            } else if self.cursor.sees_number() {
                self.weights(&mut weighed)?;
            } else if self.sees_domain() {
                self.domain()?;
            } else {
                self.evidence()?;
            }
        }
        Ok(dialect)
    }

    fn sees_domain(&self) -> bool {
        self.cursor.sees_domain(Syntax::Wfomc)
    }

    fn rules(&mut self) -> Result<&'static str, Error> {
        loop {
            let (start, is_first) = (self.cursor, self.draft.formulas.is_empty());
            let weight = self.cursor.sees_number().then(|| self.cursor.number()).transpose()?;
            let formula = self.formula()?;
            if weight.is_none() && is_first && self.sees_domain() {
                if let Some((name, line)) = self.draft.first_free() {
                    let fault = format!(
                        "no quantifier binds `{name}`; add one, or end a hard rule with `.`"
                    );
                    return Err(self.cursor.located((line, fault)));
                }
                self.draft.formulas.push(formula);
                return Ok("wfomcs");
            }
            if weight.is_none() && !self.cursor.sees_full_stop() {
                return Err(self.cursor.expected(
                    "a connective, the `.` of a hard rule, or a domain such as `V = 10`",
                ));
            }
            self.end_rule(weight, formula, self.cursor.origin(start))?;
            if self.sees_domain() {
                return Ok("wfomc-mln");
            } else if self.cursor.is_at_end() {
                return Err(self.cursor.expected("a domain such as `V = 10`"));
            }
        }
    }

    /// A quantifier or `ExactlyOne`, if one is next.
    pub fn wfomc_primary(&mut self) -> Result<Option<Formula>, Error> {
        let (start, mut ahead) = (self.cursor, self.cursor);
        if ahead.eat_word(self.syntax, &["ExactlyOne"]) && ahead.eat("[") {
            self.cursor = ahead;
            let names = self.list("]", |this| this.cursor.name(this.syntax, "a predicate"))?;
            return self.exactly_one(&names, self.cursor.origin(start)).map(Some);
        }
        let (is_universal, range) = match () {
            () if self.cursor.eat("\\forall") => (true, None),
            () if self.cursor.eat("\\exists_") => (false, Some(self.range()?)),
            () if self.cursor.eat("\\exists") => (false, None),
            () => return Ok(None),
        };
        let (at_name, line) = (self.cursor, self.cursor.line());
        let name = self
            .cursor
            .word(self.syntax)
            .filter(|name| name.len() == 1 && name.starts_with(char::is_uppercase));
        let variable = self
            .draft
            .bind(name.ok_or_else(|| at_name.expected("a variable (one capital letter)"))?, line);
        let variable = self.checked(variable)?;
        if self.cursor.eat_word(self.syntax, &["in"]) {
            self.domain_of(Term::Variable(variable))?;
        }
        self.cursor.expect(":")?;
        self.cursor.expect("(")?;
        let body = self.formula()?;
        self.cursor.expect(")")?;
        self.draft.bound.pop();
        let origin = self.cursor.origin(start);
        Ok(Some(match range {
            Some(range) => Formula::Count { variable, range, body: Box::new(body), origin },
            None if is_universal => Formula::forall(vec![variable], body, origin),
            None => Formula::exists(vec![variable], body, origin),
        }))
    }

    fn range(&mut self) -> Result<Range, Error> {
        self.cursor.expect("{")?;
        let range = match self.cursor.sees_digit() {
            true => {
                let remainder = self.cursor.whole("a remainder", MAX_SIZE)? as i64;
                self.cursor.expect("mod")?;
                let modulus = self.cursor.whole("a modulus", MAX_SIZE)? as i64;
                if remainder >= modulus {
                    return Err(self
                        .cursor
                        .error_behind(format!("no remainder modulo {modulus} is {remainder}")));
                }
                Range::inside(Set::Residue { remainder, modulus })
            }
            false => self
                .comparator()?
                .with(self.cursor.whole("a number of witnesses", MAX_SIZE)? as i64),
        };
        self.cursor.expect("}").map(|()| range)
    }

    fn comparator(&mut self) -> Result<Comparison, Error> {
        let found = COMPARISONS.into_iter().find(|(mark, _)| self.cursor.eat(mark));
        found
            .map(|(_, comparison)| comparison)
            .ok_or_else(|| self.cursor.expected("one of `= != <= >= < >`"))
    }

    fn exactly_one(&mut self, names: &[&str], origin: Origin) -> Result<Formula, Error> {
        if !(1..=MAX_EXACTLY_ONE).contains(&names.len()) {
            return Err(self.cursor.error_behind("`ExactlyOne` takes 1 to 256 predicates"));
        }
        let variable = self.draft.bind("ExactlyOne", origin.line);
        let (variable, mut atoms) = (self.checked(variable)?, Vec::new());
        self.draft.bound.pop();
        for name in names {
            let predicate = self.wfomc_predicate(name, 1, origin.clone())?;
            let atom = self.draft.atom(predicate, vec![Term::Variable(variable)], origin.line);
            atoms.push(self.checked(atom)?);
        }
        let excludes_later = |(place, atom): (usize, &Formula)| {
            atom.clone().implies(!Formula::or(atoms[place + 1..].into()))
        };
        let parts =
            atoms.iter().enumerate().map(excludes_later).chain([Formula::or(atoms.clone())]);
        Ok(Formula::forall(vec![variable], Formula::and(parts.collect()), origin))
    }

    /// Any use declares a predicate.
    pub fn wfomc_predicate(
        &mut self,
        name: &str,
        arity: usize,
        origin: Origin,
    ) -> Result<usize, Error> {
        if let Some(known) = self.known_predicate(name) {
            return Ok(known);
        }
        let draft = &mut self.draft;
        let (sorts, role) = match order(name) {
            Some(order) if arity == 2 => (
                vec![*draft.ordered.get_or_insert_with(|| draft.sorts.unknown()); 2],
                Role::Order(order),
            ),
            Some(_) => {
                return Err(self.cursor.error_behind(format!(
                    "`{name}` is a relation of the linear order, of arity 2"
                )));
            }
            None => ((0..arity).map(|_| draft.sorts.unknown()).collect(), Role::Plain),
        };
        Ok(draft.add_predicate(name, sorts, role, origin))
    }

    /// `PRED` and `PRED1` are one.
    fn known_predicate(&self, name: &str) -> Option<usize> {
        let by_role = |order| {
            self.draft.predicates.iter().position(|(known, _)| known.order() == Some(order))
        };
        self.draft.predicate(name).or_else(|| by_role(order(name)?))
    }

    /// After the formulas, a new name is a mistake.
    fn used_predicate(&mut self) -> Result<usize, Error> {
        let name = self.cursor.name(self.syntax, "a predicate")?;
        let unknown =
            || self.cursor.error_behind(format!("no formula has the predicate {}", quoted(name)));
        self.known_predicate(name).ok_or_else(unknown)
    }

    fn domain(&mut self) -> Result<(), Error> {
        let (line, name) = (self.cursor.line(), self.cursor.name(self.syntax, "a domain")?);
        self.cursor.expect("=")?;
        let (names, size) = match self.cursor.eat("{") {
            true => self.elements()?,
            false => (Names::Numbered { prefix: name.into(), first: 0 }, self.size()?),
        };
        let added = self.draft.add_domain(Domain { name: name.into(), size, names }, line);
        self.checked(added)
    }

    fn weights(&mut self, weighed: &mut Vec<usize>) -> Result<(), Error> {
        let (on, off, predicate) =
            (self.cursor.number()?, self.cursor.number()?, self.used_predicate()?);
        let known = &mut self.draft.predicates[predicate].0;
        if weighed.contains(&predicate) {
            return Err(self
                .cursor
                .error_behind(format!("{} has weights already", quoted(&known.name))));
        }
        weighed.push(predicate);
        known.weights = [off, on];
        Ok(())
    }

    fn cardinality(&mut self) -> Result<(), Error> {
        let mut terms = BTreeMap::<usize, Weight>::new();
        loop {
            let is_negative = self.cursor.eat("-");
            if !(is_negative || terms.is_empty() || self.cursor.eat("+")) {
                break;
            }
            let coefficient =
                if self.cursor.sees_number() { self.cursor.number()? } else { Weight::ONE };
            self.cursor.expect("|")?;
            let sum = terms.entry(self.used_predicate()?).or_insert(Weight::ZERO);
            *sum = if is_negative { &*sum - &coefficient } else { &*sum + &coefficient };
            self.cursor.expect("|")?;
        }
        let (comparison, bound) = (self.comparator()?, self.cursor.number()?);
        terms.retain(|_, coefficient| !coefficient.is_zero());
        let fault =
            "in whole numbers, a coefficient is past the limit of 10^6, or the bound past 10^15";
        let cardinality = in_whole_numbers(&terms, comparison, &bound)
            .ok_or_else(|| self.cursor.error_behind(fault))?;
        self.draft.cardinalities.push(cardinality);
        Ok(())
    }

    fn evidence(&mut self) -> Result<(), Error> {
        let is_negated = self.cursor.eat("~");
        let start = self.cursor;
        self.cursor.name(self.syntax, "weights, a cardinality constraint or evidence")?;
        self.cursor = start;
        self.used_predicate()?;
        self.cursor = start;
        let atom = self.atom()?;
        if let Some((name, line)) = self.draft.first_free() {
            return Err(self.cursor.located((
                line,
                format!("evidence is about constants, but `{name}` is a variable"),
            )));
        }
        self.draft.formulas.push(if is_negated { !atom } else { atom });
        self.cursor.eat(",");
        Ok(())
    }
}

fn order(name: &str) -> Option<Order> {
    match name {
        "LEQ" => Some(Order::Leq),
        "PRED" => Some(Order::Predecessor(1)),
        "CIRCULAR_PRED" => Some(Order::Circular),
        _ => name
            .strip_prefix("PRED")?
            .parse()
            .ok()
            .filter(|&places| places > 0)
            .map(Order::Predecessor),
    }
}

/// Some coefficient comes out positive, so that polynomials can be cut off at the bound.
fn in_whole_numbers(
    terms: &BTreeMap<usize, Weight>,
    comparison: Comparison,
    bound: &Weight,
) -> Option<Cardinality> {
    let flips = terms.values().all(Weight::is_negative);
    let mut scale = Weight::from(if flips { -1 } else { 1 });
    for number in terms.values().chain([bound]) {
        let more = i64::try_from((number * &scale).denominator())
            .ok()
            .filter(|&more| more <= MAX_BOUND)?;
        scale = &scale * &more.into();
    }
    let whole = |number: &Weight, most: i64| {
        i64::try_from((number * &scale).numerator()).ok().filter(|n| (-most..=most).contains(n))
    };
    let terms = terms
        .iter()
        .map(|(&predicate, coefficient)| Some((whole(coefficient, MAX_COEFFICIENT)?, predicate)));
    let comparison = if flips { comparison.mirrored() } else { comparison };
    Some(Cardinality {
        terms: terms.collect::<Option<_>>()?,
        range: comparison.with(whole(bound, MAX_BOUND)?),
    })
}
