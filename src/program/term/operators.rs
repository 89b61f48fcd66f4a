//! The fixed table of operators, by which terms are both read and written.

/// The priority of a whole clause, and the highest that an argument may have without parentheses.
pub const CLAUSE: u16 = 1200;
pub const ARGUMENT: u16 = 999;
pub const COMMA: Operator = xfy(ARGUMENT + 1);

/// A lower priority binds more tightly. `left` and `right` are the highest that operands may have.
#[derive(Clone, Copy)]
pub struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

const fn xfx(priority: u16) -> Operator {
    Operator { priority, left: priority - 1, right: priority - 1 }
}

const fn xfy(priority: u16) -> Operator {
    Operator { right: priority, ..xfx(priority) }
}

const fn yfx(priority: u16) -> Operator {
    Operator { left: priority, ..xfx(priority) }
}

pub fn infix(name: &str) -> Option<Operator> {
    Some(match name {
        ":-" | "<-" | "-->" => xfx(CLAUSE),
        ";" => xfy(1100),
        "->" | "*->" => xfy(1050),
        "," => COMMA,
        "::" => xfx(950),
        "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "=.." => xfx(700),
        "is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => xfx(700),
        ":" => xfy(600),
        "+" | "-" | "/\\" | "\\/" | "xor" => yfx(500),
        "*" | "/" | "//" | "mod" | "rem" | "div" | "<<" | ">>" => yfx(400),
        "**" => xfx(200),
        "^" => xfy(200),
        _ => return None,
    })
}

pub fn prefix(name: &str) -> Option<Operator> {
    Some(match name {
        ":-" | "?-" => xfx(CLAUSE),
        "\\+" | "not" => xfy(900),
        "-" | "+" | "\\" => xfy(200),
        _ => return None,
    })
}

pub fn is_operator(name: &str) -> bool {
    infix(name).or_else(|| prefix(name)).is_some()
}

/// Whether a letter may open an atom that has no quotes.
pub fn opens_atom(letter: char) -> bool {
    letter.is_alphabetic() && !letter.is_uppercase()
}

pub fn continues_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
