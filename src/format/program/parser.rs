//! Reads terms by operator precedence. Only brackets recurse, so a body or a list has any length.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tokens::{Token, Tokens, number, unquote};
use crate::error::quoted;
use crate::program::term::operators::{self, ARGUMENT, CLAUSE, Operator};
use crate::program::term::{Term, Terms};

/// The most brackets that may be open at once.
const DEEPEST: usize = 200;

type Parsed<T> = Result<T, String>;

/// An operator that waits for its right operand.
struct Pending {
    name: Term,
    operator: Operator,
    left: Option<Term>,
}

pub struct Parser<'a> {
    tokens: Tokens<'a>,
    /// The next token to use.
    token: Token<'a>,
    names: FxHashMap<&'a str, Term>,
    variables: u32,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let (tokens, names) = (Tokens::new(text), FxHashMap::default());
        Self { tokens, token: Token::End, names, variables: 0, depth: 0 }
    }

    /// Where it has got to.
    pub fn line(&self) -> u32 {
        self.tokens.line
    }

    /// The next clause or directive and its first line. Its variables are numbered as they occur.
    pub fn statement(&mut self, terms: &mut Terms) -> Parsed<Option<(Term, u32)>> {
        self.advance()?;
        if self.token == Token::End {
            return Ok(None);
        }
        if self.variables > 0 {
            (self.names, self.variables) = (FxHashMap::default(), 0);
        }
        let (line, term) = (self.line(), self.expression(CLAUSE, terms)?);
        match self.token {
            Token::Mark('.') => Ok(Some((term, line))),
            _ if self.line() > line => {
                Err(self.expected(&format!("a full stop to end the clause from line {line}")))
            }
            _ => Err(self.expected("an operator or a full stop")),
        }
    }

    fn advance(&mut self) -> Parsed<()> {
        self.token = self.tokens.next()?;
        Ok(())
    }

    fn skip(&mut self, mark: char) -> Parsed<bool> {
        let is_there = matches!(self.token, Token::Mark(found) if found == mark);
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    fn close(&mut self, mark: char) -> Parsed<()> {
        if self.skip(mark)? { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, wanted: &str) -> String {
        let found = match &self.token {
            Token::Name(text) | Token::Variable(text) | Token::Number(text) => quoted(text),
            Token::Quoted(text) => quoted(text),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::End => "the end of the text".into(),
        };
        format!("expected {wanted}, but found {found}")
    }

    fn expression(&mut self, highest: u16, terms: &mut Terms) -> Parsed<Term> {
        let mut pending: SmallVec<[Pending; 4]> = SmallVec::new();
        loop {
            while let Some((name, operator)) = self.prefix() {
                pending.push(Pending { name: terms.atom(name), operator, left: None });
                self.advance()?;
            }
            let mut operand = self.operand(terms)?;
            let next = self.infix().filter(|(_, operator)| operator.priority <= highest);
            let binds_first = |top: &Pending| {
                next.is_none_or(|(_, operator)| top.operator.priority <= operator.left)
            };
            while pending.last().is_some_and(binds_first) {
                operand = match pending.pop().expect("it has a last") {
                    Pending { name, left: Some(left), .. } => {
                        terms.compound(name, &[left, operand])
                    }
                    Pending { name, .. } => terms.compound(name, &[operand]),
                };
            }
            let Some((name, operator)) = next else { return Ok(operand) };
            if pending.last().is_some_and(|top| operator.priority > top.operator.right) {
                return Err(format!(
                    "`{name}` cannot follow the operator before it: add parentheses, or a full stop"
                ));
            }
            pending.push(Pending { name: terms.atom(name), operator, left: Some(operand) });
            self.advance()?;
        }
    }

    fn infix(&self) -> Option<(&'a str, Operator)> {
        match self.token {
            Token::Name("<-") => Some(":-").zip(operators::infix(":-")),
            Token::Name(name) => Some(name).zip(operators::infix(name)),
            Token::Mark(',') => Some((",", operators::COMMA)),
            _ => None,
        }
    }

    /// The token as a prefix operator, unless it is an atom, a functor or a number's sign.
    fn prefix(&self) -> Option<(&'a str, Operator)> {
        let Token::Name(name) = self.token else { return None };
        let (operator, rest) = (operators::prefix(name)?, self.tokens.rest);
        let stands_alone = rest.trim_start().starts_with([')', ']', ',', '|', '.']);
        // As in ProbLog, `\+(a, b)` negates a conjunction.
        let is_functor = rest.starts_with('(') && matches!(name, "not" | "-" | "+" | "\\");
        (!stands_alone && !is_functor && !self.is_sign()).then_some((name, operator))
    }

    fn is_sign(&self) -> bool {
        self.token == Token::Name("-")
            && self.tokens.rest.starts_with(|it: char| it.is_ascii_digit())
    }

    fn operand(&mut self, terms: &mut Terms) -> Parsed<Term> {
        let is_negative = self.is_sign();
        if is_negative {
            self.advance()?;
        }
        let (term, is_atom) = match self.token {
            Token::Name(name) => (terms.atom(name), true),
            Token::Quoted(text) if text.starts_with('"') => {
                (terms.string(&unquote(text)?.0), false)
            }
            Token::Quoted(name) => (terms.atom(&unquote(name)?.0), true),
            Token::Number(digits) => (terms.number(number(digits, is_negative)?), false),
            Token::Variable(name) => (self.variable(name), false),
            Token::Mark(mark @ ('(' | '[')) => return self.bracketed(mark, None, terms),
            _ => return Err(self.expected("a term")),
        };
        self.advance()?;
        match self.token {
            Token::Mark('(') if is_atom => self.bracketed('(', Some(term), terms),
            _ => Ok(term),
        }
    }

    fn variable(&mut self, name: &'a str) -> Term {
        let fresh = Term::variable(self.variables);
        let variable = if name == "_" { fresh } else { *self.names.entry(name).or_insert(fresh) };
        self.variables += u32::from(variable == fresh);
        variable
    }

    /// A list, the arguments of a `functor`, or a term in parentheses.
    fn bracketed(&mut self, mark: char, functor: Option<Term>, terms: &mut Terms) -> Parsed<Term> {
        if self.depth == DEEPEST {
            return Err(format!("brackets are nested past the limit of {DEEPEST}"));
        }
        self.depth += 1;
        self.advance()?;
        let term = match (mark, functor) {
            ('(', Some(name)) => self.items(terms).map(|items| terms.compound(name, &items))?,
            ('(', None) => self.expression(CLAUSE, terms)?,
            _ if self.token == Token::Mark(']') => Term::NIL,
            _ => {
                let items = self.items(terms)?;
                let tail =
                    if self.skip('|')? { self.expression(ARGUMENT, terms)? } else { Term::NIL };
                terms.list(&items, tail)
            }
        };
        self.depth -= 1;
        self.close(if mark == '(' { ')' } else { ']' }).map(|()| term)
    }

    fn items(&mut self, terms: &mut Terms) -> Parsed<SmallVec<[Term; 8]>> {
        let mut items = SmallVec::new();
        loop {
            items.push(self.expression(ARGUMENT, terms)?);
            if !self.skip(',')? {
                return Ok(items);
            }
        }
    }
}
