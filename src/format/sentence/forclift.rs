//! The dialect of ForcLift and Crane: domains, declarations and rules, one to a line.

use super::{Reader, Syntax};
use crate::error::{Error, quoted};
use crate::lift::formula::{Formula, Origin};
use crate::lift::sentence::{Domain, MAX_SIZE, Names, Role};

const FORALL: [&str; 3] = ["forall", "Forall", "FORALL"];
const EXIST: [&str; 6] = ["exist", "Exist", "EXIST", "exists", "Exists", "EXISTS"];

impl Reader<'_> {
    pub fn forclift(&mut self) -> Result<&'static str, Error> {
        while !self.cursor.is_at_end() {
            let mut ahead = self.cursor;
            let is_new =
                ahead.word(self.syntax).is_some_and(|name| self.draft.predicate(name).is_none());
            if self.cursor.sees("#include") {
                return Err(self.cursor.error("`#include` is not read; paste the file in"));
            } else if self.cursor.sees_domain(Syntax::Forclift) && self.declares_domain() {
                self.forclift_domain()?;
            } else if is_new && self.cursor.sees_declaration() {
                self.declaration()?;
            } else {
                self.rule()?;
            }
            if !self.cursor.is_on_new_line() {
                return Err(self.cursor.expected("the end of the line"));
            }
        }
        self.draft.leave_domains_open();
        Ok("forclift-mln")
    }

    /// A rule may open with `x = 3`, where 3 is a constant.
    fn declares_domain(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.word(self.syntax);
        ahead.eat("=");
        ahead.word(self.syntax);
        ahead.is_on_new_line()
            || !["^", "v ", "=>", "<=>", ".", ","].iter().any(|connective| ahead.sees(connective))
    }

    fn forclift_domain(&mut self) -> Result<(), Error> {
        let (line, name) = (self.cursor.line(), self.cursor.name(self.syntax, "a domain")?);
        self.cursor.expect("=")?;
        let size = self.cursor.sees_number().then(|| self.size()).transpose()?;
        let (names, listed) = match self.cursor.eat("{") {
            true => self.numbered()?.map_or_else(|| self.elements(), Ok)?,
            false => (Names::Listed(Default::default()), 0),
        };
        let size = size.unwrap_or(listed);
        if size < listed {
            return Err(self
                .cursor
                .error_behind(format!("{listed} elements are listed, but the size is {size}")));
        }
        let added = self.draft.add_domain(Domain { name: name.into(), size, names }, line);
        self.checked(added)
    }

    /// `1,...,9}`, if that is next.
    fn numbered(&mut self) -> Result<Option<(Names, u64)>, Error> {
        let mut ahead = self.cursor;
        if !(ahead.word(self.syntax).is_some()
            && ahead.eat(",")
            && (ahead.eat("...") || ahead.eat("…")))
        {
            return Ok(None);
        }
        let first = self.cursor.whole("a number", MAX_SIZE)?;
        self.cursor.expect(",")?;
        self.cursor = ahead;
        self.cursor.expect(",")?;
        let last = self.cursor.whole("a number", MAX_SIZE - 1 + first.min(1))?;
        self.cursor.expect("}")?;
        let size = (last + 1)
            .checked_sub(first)
            .ok_or_else(|| self.cursor.error_behind("the range runs backwards"))?;
        Ok(Some((Names::Numbered { prefix: String::new(), first }, size)))
    }

    fn declaration(&mut self) -> Result<(), Error> {
        let (start, name) = (self.cursor, self.cursor.name(self.syntax, "a predicate")?);
        let sort = |this: &mut Self| {
            let (line, domain) = (this.cursor.line(), this.cursor.name(this.syntax, "a domain")?);
            if this.cursor.sees("!") {
                return Err(this
                    .cursor
                    .error("`!` after a domain is not read; say \"exactly one\" in hard rules"));
            }
            Ok(this.draft.sorts.named(domain, line))
        };
        let sorts = if self.cursor.eat_in_line("(") { self.list(")", sort)? } else { Vec::new() };
        let predicate =
            self.draft.add_predicate(name, sorts, Role::Plain, self.cursor.origin(start));
        if !self.cursor.is_on_new_line() {
            let (on, off) = (self.cursor.number()?, self.cursor.number()?);
            self.draft.predicates[predicate].0.weights = [off, on];
        }
        Ok(())
    }

    fn rule(&mut self) -> Result<(), Error> {
        let start = self.cursor;
        let weight = self.cursor.sees_number().then(|| self.cursor.number()).transpose()?;
        let (mut formula, mut conditions) = (self.formula()?, Vec::new());
        let free = self.draft.free.len();
        while self.cursor.eat_in_line(",") {
            let mut ahead = self.cursor;
            if ahead.word(self.syntax).is_some() && ahead.eat_word(self.syntax, &["in"]) {
                let term = self.term()?;
                self.cursor = ahead;
                self.domain_of(term)?;
            } else {
                conditions.push(self.comparison()?);
            }
        }
        if self.draft.free.len() > free {
            let fault = "a constraint after `,` is about the rule's free variables only; \
                         put one on a quantified variable inside its quantifier";
            return Err(self.cursor.error_behind(fault));
        }
        if !conditions.is_empty() {
            let conditions = Formula::and(conditions);
            formula = if weight.is_some() {
                Formula::and(vec![conditions, formula])
            } else {
                conditions.implies(formula)
            };
        }
        if weight.is_none() && !self.cursor.sees_full_stop() {
            return Err(match self.cursor.is_on_new_line() {
                true => self.cursor.error_behind(
                    "a rule needs a weight before it, or a `.` after it if it is hard",
                ),
                false => self.cursor.expected("a connective, or the `.` of a hard rule"),
            });
        }
        self.end_rule(weight, formula, self.cursor.origin(start))
    }

    /// A quantifier, if one is next. It reaches as far right as it can.
    pub fn forclift_primary(&mut self) -> Result<Option<Formula>, Error> {
        let (start, outer) = (self.cursor, self.draft.bound.len());
        let is_universal = self.cursor.eat_word(self.syntax, &FORALL);
        if !is_universal && !self.cursor.eat_word(self.syntax, &EXIST) {
            return Ok(None);
        }
        while self.draft.bound.len() == outer || self.cursor.eat(",") {
            let at_name = self.cursor;
            let name =
                self.cursor.word(self.syntax).filter(|name| name.starts_with(char::is_lowercase));
            let bound = self.draft.bind(
                name.ok_or_else(|| at_name.expected("a variable, in lower case"))?,
                at_name.line(),
            );
            self.checked(bound)?;
        }
        let body = self.formula()?;
        let (variables, origin) = (self.draft.bound.split_off(outer), self.cursor.origin(start));
        Ok(Some(if is_universal { Formula::forall } else { Formula::exists }(
            variables, body, origin,
        )))
    }

    /// Only a nullary predicate needs no declaration.
    pub fn forclift_predicate(
        &mut self,
        name: &str,
        arity: usize,
        origin: Origin,
    ) -> Result<usize, Error> {
        match self.draft.predicate(name) {
            Some(known) => Ok(known),
            None if arity == 0 => {
                Ok(self.draft.add_predicate(name, Vec::new(), Role::Plain, origin))
            }
            None => {
                let fault = format!(
                    "the predicate {} must first be declared with its domains",
                    quoted(name)
                );
                Err(self.cursor.located((origin.line, fault)))
            }
        }
    }
}
