//! Parity constraints as clauses.

use crate::problem::{Lit, Var};

/// The longest parity that is spelt out, in `2^(PIECE - 1)` clauses.
const PIECE: usize = 4;

/// Clauses that hold where an odd number of `literals` do.
///
/// A long parity is cut into a chain. `define` gives a new variable for each link, which the
/// clauses make equal to the parity of the literals passed to it, so models keep their number.
pub(crate) fn parity_clauses(
    literals: &[Lit],
    mut define: impl FnMut(&[Lit]) -> Var,
) -> Vec<Vec<Lit>> {
    let mut clauses = Vec::new();
    let mut piece = Vec::new();
    for (at, &literal) in literals.iter().enumerate() {
        if piece.len() == PIECE - 1 && at + 1 < literals.len() {
            let link = define(&piece).literal(true);
            piece.push(!link);
            clauses.extend(spell_out(&piece));
            piece = vec![link];
        }
        piece.push(literal);
    }
    clauses.extend(spell_out(&piece));
    clauses
}

/// One clause against each assignment under which an even number of the literals hold.
fn spell_out(literals: &[Lit]) -> impl Iterator<Item = Vec<Lit>> {
    (0..1_u32 << literals.len()).filter(|holding| holding.count_ones() % 2 == 0).map(|holding| {
        let against = |(at, &literal): (usize, &Lit)| match holding >> at & 1 {
            1 => !literal,
            _ => literal,
        };
        literals.iter().enumerate().map(against).collect()
    })
}
