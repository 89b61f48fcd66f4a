//! Terms as text, with no blanks outside quotes. Different terms never look the same.

use super::operators::{self, ARGUMENT, CLAUSE, continues_word, opens_atom};
use super::{Number, Term, Terms, View};
use crate::error::quoted;

/// More bytes than a message shows.
const ENOUGH_FOR_A_MESSAGE: usize = 400;

enum Piece {
    Mark(&'static str),
    Operator(Term),
    /// With the highest priority that needs no parentheses.
    Term(Term, u16),
    /// What follows an item of a list.
    Tail(Term),
}

impl Terms {
    /// The text, which is cut short soon after it passes `most` bytes.
    pub fn text(&self, term: Term, most: usize) -> String {
        let (mut out, mut pieces) = (String::new(), vec![Piece::Term(term, CLAUSE)]);
        while let Some(piece) = pieces.pop().filter(|_| out.len() <= most) {
            let first = pieces.len();
            match piece {
                Piece::Mark(mark) => out.push_str(mark),
                Piece::Operator(name) => out.push_str(self.name(name)),
                Piece::Term(term, highest) => self.open(term, highest, &mut out, &mut pieces),
                Piece::Tail(Term::NIL) => out.push(']'),
                Piece::Tail(tail) => pieces.extend(match self.parts(tail) {
                    Some((Term::CONS, &[item, rest])) => {
                        [Piece::Mark(","), Piece::Term(item, ARGUMENT), Piece::Tail(rest)]
                    }
                    _ => [Piece::Mark("|"), Piece::Term(tail, ARGUMENT), Piece::Mark("]")],
                }),
            }
            pieces[first..].reverse();
        }
        out
    }

    /// The term for a message.
    pub fn quote(&self, term: Term) -> String {
        quoted(&self.text(term, ENOUGH_FOR_A_MESSAGE))
    }

    /// Such as `` `edge/2` ``.
    pub fn quote_predicate(&self, name: Term, arity: usize) -> String {
        quoted(&format!("{}/{arity}", self.name(name)))
    }

    /// Writes how the term begins, and adds the pieces that follow in their order.
    fn open(&self, term: Term, highest: u16, out: &mut String, pieces: &mut Vec<Piece>) {
        let is_operand = highest < ARGUMENT;
        let (name, arguments) = match self.view(term) {
            View::Variable(number) => return out.push_str(&format!("_{number}")),
            View::String(text) => return enquote(text, '"', out),
            View::Number(number) => {
                let text = number.to_string();
                let wrap = is_operand && text.starts_with('-');
                return out.push_str(&if wrap { format!("({text})") } else { text });
            }
            View::Compound(name, arguments) => (name, arguments),
        };
        let letters = self.name(name);
        let is_word = letters.starts_with(opens_atom) && letters.chars().all(continues_word);
        // `<-` would read back as `:-`, and a bare `not` as an operator.
        let infix = operators::infix(letters).filter(|_| !is_word && letters != "<-");
        let is_plain = is_word && (term != name || operators::prefix(letters).is_none());
        let prefix = operators::prefix(letters).filter(|_| name == Term::NOT);
        match (arguments, infix, prefix) {
            (&[item, rest], ..) if name == Term::CONS => {
                pieces.extend([Piece::Mark("["), Piece::Term(item, ARGUMENT), Piece::Tail(rest)]);
            }
            ([_, _], Some(operator), _) | ([_], _, Some(operator))
                if operator.priority > highest =>
            {
                pieces.extend([Piece::Mark("("), Piece::Term(term, CLAUSE), Piece::Mark(")")]);
            }
            (&[left, right], Some(operator), _) => pieces.extend([
                Piece::Term(left, operator.left),
                Piece::Operator(name),
                Piece::Term(right, operator.right),
            ]),
            (&[goal], _, Some(operator)) => {
                pieces.extend([Piece::Operator(name), Piece::Term(goal, operator.right)]);
            }
            _ => {
                match is_plain || term == Term::NIL {
                    true => out.push_str(letters),
                    false => enquote(letters, '\'', out),
                }
                for (place, &argument) in arguments.iter().enumerate() {
                    let mark = if place == 0 { "(" } else { "," };
                    pieces.extend([Piece::Mark(mark), Piece::Term(argument, ARGUMENT)]);
                }
                pieces.extend(arguments.first().map(|_| Piece::Mark(")")));
            }
        }
    }
}

fn enquote(text: &str, quote: char, out: &mut String) {
    out.push(quote);
    for letter in text.chars() {
        match letter {
            _ if letter == quote || letter == '\\' => out.extend(['\\', letter]),
            _ if letter.is_control() => out.push_str(&format!("\\x{:x}\\", u32::from(letter))),
            _ => out.push(letter),
        }
    }
    out.push(quote);
}

impl std::fmt::Display for Number {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(value) => write!(out, "{value}"),
            // This form always has a point or an exponent.
            Self::Float(value) => write!(out, "{value:?}"),
        }
    }
}
