//! Clauses and XORs, which are most of a file's bytes. One may span lines or share a line.

use super::notes::with_remedy;
use super::words::{Parsed, integer};
use crate::number::Weight;
use crate::problem::{Lit, MAX_VARIABLES, Problem};

/// The variables that a file mentions, against those that it may.
pub struct Range {
    /// The header's number of variables, where it binds.
    pub allowed: u32,
    pub highest: u32,
}

impl Range {
    #[inline]
    pub fn admit(&mut self, literal: i32) -> Parsed<()> {
        let variable = literal.unsigned_abs();
        self.highest = self.highest.max(variable);
        if variable > self.allowed { Err(self.refusal(variable)) } else { Ok(()) }
    }

    #[cold]
    fn refusal(&self, variable: u32) -> String {
        with_remedy(&format!("variable {variable} is past the header's {} variables", self.allowed))
    }
}

pub struct Clauses {
    pub problem: Problem,
    pub range: Range,
    /// The clauses and XORs that have ended.
    pub count: u64,
    /// Whether some clause is empty or opens with a negative literal, as none does in MaxSAT.
    pub unlike_maxsat: bool,
    /// The last line that had literals.
    pub line: u64,
    open: Vec<Lit>,
    open_is_xor: bool,
}

impl Clauses {
    pub fn new(problem: Problem) -> Self {
        Self {
            problem,
            range: Range { allowed: MAX_VARIABLES, highest: 0 },
            count: 0,
            unlike_maxsat: false,
            line: 0,
            open: Vec::new(),
            open_is_xor: false,
        }
    }

    /// Whether a clause still waits for its 0.
    pub fn is_open(&self) -> bool {
        self.open_is_xor || !self.open.is_empty()
    }

    #[inline]
    pub fn read(&mut self, text: &str, line: u64) -> Parsed<()> {
        self.line = line;
        let bytes = text.as_bytes();
        let mut position = 0;
        while let Some(&first) = bytes.get(position) {
            if is_blank(first) {
                position += 1;
                continue;
            }
            let (literal, length) = match short_integer(&bytes[position..]) {
                Some(found) => found,
                None if matches!(first, b'x' | b'X') => {
                    self.open_xor()?;
                    position += 1;
                    continue;
                }
                None => {
                    let word = text[position..].split([' ', '\t']).next().unwrap_or_default();
                    (integer(word)?, word.len())
                }
            };
            position += length + 1;
            if literal == 0 {
                self.close();
            } else {
                self.range.admit(literal)?;
                self.open.push(Lit::from_dimacs(literal));
            }
        }
        Ok(())
    }

    pub fn add_cube(&mut self, literals: &[i32], inside: Weight, outside: Weight) -> Parsed<()> {
        literals.iter().try_for_each(|&literal| self.range.admit(literal))?;
        self.declare(self.range.highest);
        self.problem.add_cube(literals, inside, outside).map_err(|error| error.to_string())
    }

    /// Gives the problem at least this many variables.
    pub fn declare(&mut self, variables: u32) {
        let hidden = &mut self.problem.factors.shape.hidden;
        hidden.resize(hidden.len().max(variables as usize), false);
    }

    fn open_xor(&mut self) -> Parsed<()> {
        if self.is_open() {
            return Err("an XOR starts here, but the clause before it lacks its final 0".into());
        }
        self.open_is_xor = true;
        Ok(())
    }

    #[inline]
    pub fn close(&mut self) {
        self.unlike_maxsat |= self.open.first().is_none_or(|first| !first.value());
        if std::mem::take(&mut self.open_is_xor) {
            self.problem.push_parity(&mut self.open);
        } else {
            self.problem.push_clause(&mut self.open);
        }
        self.open.clear();
        self.count += 1;
    }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The first word and its length, if it is plainly a literal or 0. [`integer`] judges the rest.
#[inline]
fn short_integer(bytes: &[u8]) -> Option<(i32, usize)> {
    let sign = usize::from(bytes[0] == b'-');
    let (mut end, mut value) = (sign, 0_u32);
    while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
        value = value.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
        end += 1;
    }
    let plain = (1..=8).contains(&(end - sign))
        && (sign as u32..=MAX_VARIABLES).contains(&value)
        && bytes.get(end).is_none_or(|&next| is_blank(next));
    plain.then(|| (value as i32 * (1 - 2 * sign as i32), end))
}
