//! What the dialects share: connectives, atoms, terms, rules and domains.

use rustc_hash::FxHashSet;

use super::draft::Fault;
use super::{Reader, Syntax};
use crate::error::{Error, quoted};
use crate::lift::formula::{Formula, Origin, Term};
use crate::lift::sentence::{MAX_SIZE, Names};
use crate::number::Weight;

/// Parentheses, quantifiers and links of a chain of arrows all count.
const MAX_DEPTH: usize = 100;

impl<'a> Reader<'a> {
    pub fn checked<T>(&self, result: Result<T, Fault>) -> Result<T, Error> {
        result.map_err(|fault| self.cursor.located(fault))
    }

    fn either<T>(&self, wfomc: T, forclift: T) -> T {
        if self.syntax == Syntax::Wfomc { wfomc } else { forclift }
    }

    fn check_depth(&self) -> Result<(), Error> {
        if self.depth + self.height > MAX_DEPTH {
            return Err(self.cursor.error("the formula is nested deeper than the limit of 100"));
        }
        Ok(())
    }

    pub fn formula(&mut self) -> Result<Formula, Error> {
        let sibling = std::mem::take(&mut self.height);
        self.depth += 1;
        self.check_depth()?;
        let (mut formula, mut links) = (self.implication()?, 0);
        while self.cursor.eat(self.either("<->", "<=>")) {
            formula = formula.iff(self.implication()?);
            self.add_link(&mut links)?;
        }
        (self.depth, self.height) = (self.depth - 1, sibling.max(self.height + 1));
        Ok(formula)
    }

    fn implication(&mut self) -> Result<Formula, Error> {
        let (mut formula, mut links) = (self.disjunction()?, 0);
        while self.cursor.eat(self.either("->", "=>")) {
            if links == 1 {
                let doubt = "a chain of implications groups to the left, as in WFOMC and ForcLift; \
                             add parentheses to be clear";
                self.draft.warnings.push(self.cursor.warning(doubt));
            }
            formula = formula.implies(self.disjunction()?);
            self.add_link(&mut links)?;
        }
        Ok(formula)
    }

    /// Each link of a chain but the first puts all before it one level down.
    fn add_link(&mut self, links: &mut usize) -> Result<(), Error> {
        self.height += usize::from(*links > 0);
        *links += 1;
        self.check_depth()
    }

    fn disjunction(&mut self) -> Result<Formula, Error> {
        let mut parts = vec![self.conjunction()?];
        while self.eat_or() {
            parts.push(self.conjunction()?);
        }
        Ok(Formula::or(parts))
    }

    fn eat_or(&mut self) -> bool {
        match self.syntax {
            Syntax::Wfomc => self.cursor.eat("|"),
            // A new line may open with a predicate of that name.
            Syntax::Forclift if self.cursor.is_on_new_line() && self.cursor.sees("v(") => false,
            Syntax::Forclift => self.cursor.eat_word(self.syntax, &["v"]),
        }
    }

    fn conjunction(&mut self) -> Result<Formula, Error> {
        let mut parts = vec![self.negation()?];
        while self.cursor.eat(self.either("&", "^")) {
            parts.push(self.negation()?);
        }
        Ok(Formula::and(parts))
    }

    fn negation(&mut self) -> Result<Formula, Error> {
        let mut is_negated = false;
        while self.cursor.eat(self.either("~", "!")) {
            is_negated = !is_negated;
        }
        let formula = self.primary()?;
        Ok(if is_negated { !formula } else { formula })
    }

    fn primary(&mut self) -> Result<Formula, Error> {
        for (open, close) in self.either(&[("(", ")")][..], &[("(", ")"), ("[", "]")]) {
            if self.cursor.eat(open) {
                let formula = self.formula()?;
                return self.cursor.expect(close).map(|()| formula);
            }
        }
        let special = match self.syntax {
            Syntax::Wfomc => self.wfomc_primary()?,
            Syntax::Forclift => self.forclift_primary()?,
        };
        let mut ahead = self.cursor;
        let is_term = ahead.word(self.syntax).or_else(|| ahead.string()).is_some();
        match special {
            Some(formula) => Ok(formula),
            None if is_term
                && (ahead.sees("!=")
                    || ahead.sees("≠")
                    || ahead.sees("=") && !ahead.sees("=>")) =>
            {
                self.comparison()
            }
            None => self.atom(),
        }
    }

    pub fn comparison(&mut self) -> Result<Formula, Error> {
        let (line, left) = (self.cursor.line(), self.term()?);
        let is_unequal = self.cursor.eat("!=") || self.cursor.eat("≠");
        if !is_unequal {
            self.cursor.expect("=")?;
        }
        let right = self.term()?;
        let equality = self.draft.equality(left, right, line);
        self.checked(equality).map(|equality| if is_unequal { !equality } else { equality })
    }

    pub fn atom(&mut self) -> Result<Formula, Error> {
        let (start, name) = (self.cursor, self.cursor.name(self.syntax, "a formula")?);
        let terms = match self.cursor.eat_in_line("(") {
            true => self.list(")", Self::term)?,
            false => Vec::new(),
        };
        let origin = self.cursor.origin(start);
        let predicate = match self.syntax {
            Syntax::Wfomc => self.wfomc_predicate(name, terms.len(), origin)?,
            Syntax::Forclift => self.forclift_predicate(name, terms.len(), origin)?,
        };
        let atom = self.draft.atom(predicate, terms, start.line());
        self.checked(atom)
    }

    pub fn term(&mut self) -> Result<Term, Error> {
        let (start, line) = (self.cursor, self.cursor.line());
        let name =
            self.cursor.word(self.syntax).or_else(|| self.cursor.string()).unwrap_or_default();
        let is_lower = name.starts_with(char::is_lowercase);
        let is_variable = match self.syntax {
            Syntax::Wfomc if is_lower => false,
            Syntax::Wfomc if name.len() == 1 && name.starts_with(char::is_uppercase) => true,
            Syntax::Wfomc => {
                return Err(
                    start.expected("a variable (one capital letter) or a constant (in lower case)")
                );
            }
            Syntax::Forclift if name.is_empty() => {
                return Err(start.expected("a variable or a constant"));
            }
            Syntax::Forclift => is_lower,
        };
        let term = if is_variable {
            self.draft.variable(name, line)
        } else {
            Ok(self.draft.constant(name, line))
        };
        self.checked(term)
    }

    /// Without a weight, the `.` is next.
    pub fn end_rule(
        &mut self,
        weight: Option<Weight>,
        formula: Formula,
        origin: Origin,
    ) -> Result<(), Error> {
        let Some(weight) = weight else {
            self.draft.add_hard(formula, origin);
            return self.cursor.expect(".");
        };
        if self.cursor.sees(".") && !self.cursor.is_on_new_line() {
            return Err(self
                .cursor
                .error("a rule has a weight, or a `.` if it is hard, but not both"));
        }
        let added = self.draft.add_soft(weight, formula, origin);
        self.checked(added)
    }

    /// Reads the domain that follows `in`.
    pub fn domain_of(&mut self, term: Term) -> Result<(), Error> {
        let (line, domain) = (self.cursor.line(), self.cursor.name(self.syntax, "a domain")?);
        let sort = self.draft.sorts.named(domain, line);
        let constrained = self.draft.constrain(term, sort, line);
        self.checked(constrained)
    }

    /// Items between commas, up to and with a closing mark.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.cursor.eat(close) {
            if !items.is_empty() && !self.cursor.eat(",") {
                return Err(self.cursor.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The size of a domain, which ends its token.
    pub fn size(&mut self) -> Result<u64, Error> {
        let mut ahead = self.cursor;
        let size = ahead.number()?;
        let whole = u64::try_from(size.numerator())
            .ok()
            .filter(|&whole| size.is_integer() && whole <= MAX_SIZE);
        let whole = whole.ok_or_else(|| {
            self.cursor.expected("a whole number of elements, up to the limit of 10^9")
        })?;
        self.cursor = ahead;
        Ok(whole)
    }

    /// The names of a domain's elements, after the `{`, and their number.
    pub fn elements(&mut self) -> Result<(Names, u64), Error> {
        let mut names = FxHashSet::default();
        self.list("}", |this| {
            let name = this.cursor.word(this.syntax).or_else(|| this.cursor.string());
            let name = name.ok_or_else(|| this.cursor.expected("the name of an element"))?;
            if this.syntax == Syntax::Forclift && name.starts_with(char::is_lowercase) {
                let name = quoted(name);
                let fault = format!(
                    "{name} cannot be an element: start it with a capital; subdomains are not read"
                );
                return Err(this.cursor.error_behind(fault));
            }
            match names.insert(name.to_owned()) {
                true => Ok(()),
                false => Err(this.cursor.error_behind(format!("{} is listed twice", quoted(name)))),
            }
        })?;
        let size = names.len() as u64;
        Ok((Names::Listed(names), size))
    }
}
