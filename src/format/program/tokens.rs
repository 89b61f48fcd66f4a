//! Splits a program into tokens.

use crate::error::quoted;
use crate::program::term::Number;
use crate::program::term::operators::{continues_word, is_operator, opens_atom};

/// In bytes.
const LONGEST_OPERATOR: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// An atom with no quotes, which may be an operator.
    Name(&'a str),
    /// An atom or a string, with its quotes and escapes.
    Quoted(&'a str),
    Variable(&'a str),
    /// Its digits, which a sign may precede.
    Number(&'a str),
    /// One of `( ) [ ] , |`, or the full stop.
    Mark(char),
    End,
}

pub struct Tokens<'a> {
    /// The text after the last token.
    pub rest: &'a str,
    /// Of the last token, from 1.
    pub line: u32,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text.strip_prefix('\u{feff}').unwrap_or(text), line: 1 }
    }

    /// The next token, or why there is none.
    #[inline]
    pub fn next(&mut self) -> Result<Token<'a>, String> {
        if !self
            .rest
            .as_bytes()
            .first()
            .is_some_and(|byte| byte.is_ascii_graphic() && !b"%/".contains(byte))
        {
            self.skip_blanks()?;
        }
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        Ok(match first {
            '(' | ')' | '[' | ']' | ',' | '|' | '.' => {
                self.take(1);
                Token::Mark(first)
            }
            '0'..='9' => Token::Number(self.take(number_length(self.rest))),
            '\'' | '"' => Token::Quoted(self.take(unquote(self.rest)?.1)),
            '!' => Token::Name(self.take(1)),
            _ if opens_atom(first) => Token::Name(self.word()),
            _ if first.is_uppercase() || first == '_' => Token::Variable(self.word()),
            _ if self.rest.starts_with("<=") => return Err("`<=` is spelled `=<`".into()),
            // The longest known operator, so that `:-\+a` and `X=-1` need no blanks.
            _ => {
                let mut openings = (1..=LONGEST_OPERATOR).rev().filter_map(|n| self.rest.get(..n));
                let operator = openings.find(|&name| is_operator(name));
                Token::Name(self.take(operator.ok_or_else(|| unexpected(first))?.len()))
            }
        })
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> &'a str {
        let ascii = self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let others = self.rest[ascii..].chars().take_while(|&letter| continues_word(letter));
        self.take(ascii + others.map(char::len_utf8).sum::<usize>())
    }

    /// At the end of the text, the line stays that of the last token.
    fn skip_blanks(&mut self) -> Result<(), String> {
        let mut line = self.line;
        loop {
            let length = match self.rest.as_bytes() {
                [] => return Ok(()),
                [b'%', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [b'/', b'*', ..] => match self.rest[2..].find("*/") {
                    Some(inside) => inside + "/**/".len(),
                    None => {
                        self.line = line;
                        return Err("this comment is never closed by `*/`".into());
                    }
                },
                _ => self.rest.len() - self.rest.trim_start().len(),
            };
            if length == 0 {
                self.line = line;
                return Ok(());
            }
            let breaks = self.take(length).bytes().filter(|&byte| byte == b'\n').count();
            line = line.saturating_add(breaks as u32);
        }
    }
}

/// What stands between the quotes that open a text, and the length of it all as written.
pub fn unquote(written: &str) -> Result<(String, usize), String> {
    let quote = if written.starts_with('"') { '"' } else { '\'' };
    let (mut text, mut at) = (String::new(), 1);
    loop {
        let mut letters = written[at..].chars();
        let (letter, length) = match (letters.next(), letters.next()) {
            (Some('\n') | None, _) => return Err(format!("this line has no closing {quote}")),
            (Some('\\'), _) => escape(&written[at..])?,
            (Some(letter), _) if letter != quote => (letter, letter.len_utf8()),
            (_, next) if next == Some(quote) => (quote, 2),
            _ => return Ok((text, at + 1)),
        };
        text.push(letter);
        at += length;
    }
}

/// The letter that a backslash stands for, and the length of the whole escape.
fn escape(text: &str) -> Result<(char, usize), String> {
    let hexadecimal = || {
        let (digits, _) = text.strip_prefix("\\x")?.split_once('\\')?;
        let letter = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        Some((letter, digits.len() + "\\x\\".len()))
    };
    match text[1..].chars().next() {
        Some('n') => Ok(('\n', 2)),
        Some('t') => Ok(('\t', 2)),
        Some(letter @ ('\\' | '\'' | '"' | '`')) => Ok((letter, 2)),
        _ => hexadecimal().ok_or_else(|| "unknown escape: write a backslash as `\\\\`".into()),
    }
}

fn unexpected(letter: char) -> String {
    let remedy = match letter {
        '‘' | '’' | '“' | '”' => ": use plain quotes",
        '#' => ": a comment starts with `%`",
        '~' => ": distributions are not supported",
        '?' => ": decisions are not supported",
        _ => "",
    };
    format!("unexpected {}{remedy}", quoted(&letter.to_string()))
}

/// A point or an exponent belongs to a number only if digits follow it.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| text[from..].bytes().take_while(u8::is_ascii_digit).count();
    if let Some(rest) = text.strip_prefix("0x") {
        return "0x".len() + rest.bytes().take_while(u8::is_ascii_hexdigit).count();
    }
    let mut end = digits(0);
    for openings in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
        let fits =
            |opening: &&&str| text[end..].starts_with(**opening) && digits(end + opening.len()) > 0;
        if let Some(opening) = openings.iter().find(fits) {
            end += opening.len() + digits(end + opening.len());
        }
    }
    end
}

/// The value of a [`Token::Number`].
pub fn number(digits: &str, is_negative: bool) -> Result<Number, String> {
    let sign = if is_negative { -1 } else { 1 };
    let integer = |digits, radix| {
        let value = i128::from_str_radix(digits, radix).ok()?;
        Some(Number::Integer((sign * value).try_into().ok()?))
    };
    let number = match digits.strip_prefix("0x") {
        Some(digits) => integer(digits, 16),
        None if digits.bytes().all(|byte| byte.is_ascii_digit()) => integer(digits, 10),
        None => {
            let mut significand = digits.bytes().take_while(|byte| !byte.is_ascii_alphabetic());
            let is_zero = significand.all(|byte| matches!(byte, b'0' | b'.'));
            let value = digits.parse::<f64>().ok().filter(|value| value.is_normal() || is_zero);
            value.map(|value| Number::Float(sign as f64 * value))
        }
    };
    number.ok_or_else(|| format!("{} is not a number that fits 64 bits", quoted(digits)))
}
