//! A place in a text. It is cheap to copy, which is how the readers look ahead.
//!
//! Blanks and the comments of both dialects may stand before any token.

use super::Syntax;
use super::draft::Fault;
use crate::error::{Error, quoted};
use crate::format::text::{Warning, input_error};
use crate::lift::formula::Origin;
use crate::number::Weight;

/// More than an excerpt can show, even with much indentation.
const EXCERPT_BYTES: usize = 400;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// It starts at a token, at a comment that is never closed, or at the end.
    rest: &'a str,
    file: &'a str,
    line: u64,
    /// The line of the token before.
    last_line: u64,
    /// What was left right after that token.
    last_rest: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, file: &'a str) -> Self {
        let mut cursor = Self { rest: text, file, line: 1, last_line: 1, last_rest: 0 };
        cursor.take(0);
        cursor
    }

    /// Takes a token of this length, and the blanks and comments after it.
    fn take(&mut self, length: usize) -> &'a str {
        let (token, mut rest) = self.rest.split_at(length);
        (self.last_line, self.last_rest) = (self.line, rest.len());
        loop {
            rest = rest.trim_start();
            let is_line_comment =
                rest.starts_with("//") || rest.starts_with('#') && !is_include(rest);
            rest = match rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
                Some((_, after)) => after,
                None if is_line_comment => rest.split_once('\n').map_or("", |(_, after)| after),
                None => break,
            };
        }
        self.line += self.rest[..self.rest.len() - rest.len()].matches('\n').count() as u64;
        self.rest = rest;
        token
    }

    pub fn line(&self) -> u64 {
        if self.is_at_end() { self.last_line } else { self.line }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn is_on_new_line(&self) -> bool {
        self.line > self.last_line || self.is_at_end()
    }

    pub fn sees(&self, mark: &str) -> bool {
        self.rest.starts_with(mark)
    }

    pub fn eat(&mut self, mark: &str) -> bool {
        self.sees(mark) && !self.take(mark.len()).is_empty()
    }

    /// Like [`eat`](Self::eat), for a mark that must be on the line of the token before.
    pub fn eat_in_line(&mut self, mark: &str) -> bool {
        !self.is_on_new_line() && self.eat(mark)
    }

    pub fn expect(&mut self, mark: &str) -> Result<(), Error> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&quoted(mark))) }
    }

    pub fn skip_character(&mut self) {
        self.take(self.rest.chars().next().map_or(0, char::len_utf8));
    }

    pub fn word(&mut self, syntax: Syntax) -> Option<&'a str> {
        let is_letter = |character: char| character.is_alphanumeric() || character == '_';
        let goes_on = |character| {
            is_letter(character) || syntax == Syntax::Forclift && "-'".contains(character)
        };
        let length = self.rest.find(|character| !goes_on(character)).unwrap_or(self.rest.len());
        self.rest.starts_with(is_letter).then(|| self.take(length))
    }

    /// A word that does not start with a digit.
    pub fn name(&mut self, syntax: Syntax, what: &str) -> Result<&'a str, Error> {
        let start = *self;
        self.word(syntax).filter(|_| !start.sees_digit()).ok_or_else(|| start.expected(what))
    }

    pub fn eat_word(&mut self, syntax: Syntax, words: &[&str]) -> bool {
        let mut ahead = *self;
        let is_there = ahead.word(syntax).is_some_and(|word| words.contains(&word));
        *self = if is_there { ahead } else { *self };
        is_there
    }

    /// A text in double quotes, with the quotes.
    pub fn string(&mut self) -> Option<&'a str> {
        let inside = self.rest.strip_prefix('"')?;
        let end = inside.find(['"', '\n']).filter(|&end| inside[end..].starts_with('"'))?;
        Some(self.take(end + 2))
    }

    /// The `.` of a hard rule, and not that of a weight such as `.5` on the next line.
    pub fn sees_full_stop(&self) -> bool {
        self.sees(".") && !(self.is_on_new_line() && self.sees_number())
    }

    pub fn sees_digit(&self) -> bool {
        starts_with_digit(self.rest)
    }

    pub fn sees_number(&self) -> bool {
        let unsigned = self.rest.strip_prefix(['+', '-']).unwrap_or(self.rest);
        starts_with_digit(unsigned.strip_prefix('.').unwrap_or(unsigned))
    }

    /// A decimal, perhaps with an exponent, or a fraction of two.
    pub fn number(&mut self) -> Result<Weight, Error> {
        if !self.sees_number() {
            return Err(self.expected("a number"));
        }
        let mut rest = after_decimal(self.rest);
        if let Some(bottom) = rest.strip_prefix('/').filter(|bottom| starts_with_digit(bottom)) {
            rest = after_decimal(bottom);
        }
        if rest.strip_prefix([',', '.']).is_some_and(starts_with_digit) {
            return Err(self.expected("a number with at most one point and no comma"));
        }
        let line = self.line;
        self.take(self.rest.len() - rest.len())
            .parse()
            .map_err(|error| self.located((line, format!("{error}"))))
    }

    /// Digits alone, for a number up to `most`.
    pub fn whole(&mut self, what: &str, most: u64) -> Result<u64, Error> {
        let (start, length) = (*self, self.rest.len() - after_digits(self.rest).len());
        match self.take(length).parse() {
            Ok(number) if number <= most => Ok(number),
            _ if length == 0 => Err(start.expected(what)),
            _ => Err(start.expected(&format!("{what}, up to the limit of {most}"))),
        }
    }

    /// Whether `NAME =` is followed by a size or a list.
    pub fn sees_domain(mut self, syntax: Syntax) -> bool {
        self.word(syntax).is_some() && self.eat("=") && (self.sees_number() || self.sees("{"))
    }

    /// Whether the line is a predicate with its domains and perhaps weights, or the two of a nullary one.
    pub fn sees_declaration(mut self) -> bool {
        if self.sees_digit() || self.word(Syntax::Forclift).is_none() {
            return false;
        }
        if self.eat_in_line("(") {
            while self.word(Syntax::Forclift).is_some() | self.eat("!") | self.eat(",") {}
            if !self.eat(")") {
                return false;
            }
        }
        self.is_on_new_line() || self.sees_number()
    }

    /// The text from `start` to here.
    pub fn origin(&self, start: Self) -> Origin {
        let length = (start.rest.len().saturating_sub(self.last_rest)).min(EXCERPT_BYTES);
        let length = (0..=length).rfind(|&end| start.rest.is_char_boundary(end)).unwrap_or(0);
        let words: Vec<&str> = start.rest[..length].split_whitespace().collect();
        Origin { line: start.line, excerpt: quoted(&words.join(" ")) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.rest.split_whitespace().next() {
            Some(_) if self.sees("/*") => "a comment that is never closed".into(),
            Some(word) => quoted(word),
            None => "the end of the file".into(),
        };
        self.error(format!("expected {what}, but found {found}"))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.located((self.line(), message.into()))
    }

    /// An error about what was just read.
    pub fn error_behind(&self, message: impl Into<String>) -> Error {
        self.located((self.last_line, message.into()))
    }

    pub fn located(&self, (line, message): Fault) -> Error {
        input_error(self.file, Some(line), message)
    }

    pub fn warning(&self, message: &str) -> Warning {
        Warning { file: self.file.into(), line: Some(self.line()), message: message.into() }
    }
}

fn is_include(text: &str) -> bool {
    text.strip_prefix("#include").is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|character: char| character.is_ascii_digit())
}

fn after_digits(text: &str) -> &str {
    text.trim_start_matches(|character: char| character.is_ascii_digit())
}

fn after_decimal(text: &str) -> &str {
    let whole = after_digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    let rest = whole.strip_prefix('.').map_or(whole, after_digits);
    let exponent = rest.strip_prefix(['e', 'E']).map(|e| e.strip_prefix(['+', '-']).unwrap_or(e));
    exponent.filter(|exponent| starts_with_digit(exponent)).map_or(rest, after_digits)
}
