//! Lists of literals that name a variable more than once.

use super::Lit;

#[inline]
pub(crate) fn has_repeats(literals: &[Lit]) -> bool {
    if literals.len() <= 16 {
        let repeats =
            |i: usize| literals[..i].iter().any(|earlier| earlier.var() == literals[i].var());
        return (1..literals.len()).any(repeats);
    }
    let mut sorted = literals.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).any(|pair| pair[0].var() == pair[1].var())
}

/// Drops repeats, and says whether some variable came with both signs.
#[inline]
pub(crate) fn keep_one_per_variable(literals: &mut Vec<Lit>) -> bool {
    if !has_repeats(literals) {
        return false;
    }
    literals.sort_unstable();
    literals.dedup();
    let distinct = literals.len();
    literals.dedup_by_key(|literal| literal.var());
    literals.len() < distinct
}

/// Cancels an XOR's literals of the same variable in pairs, and says whether that inverted it.
pub(crate) fn cancel_pairs(literals: &mut Vec<Lit>) -> bool {
    let mut inverted = false;
    if has_repeats(literals) {
        literals.sort_unstable();
        for literal in std::mem::take(literals) {
            match literals.pop_if(|last| last.var() == literal.var()) {
                Some(last) => inverted ^= last != literal,
                None => literals.push(literal),
            }
        }
    }
    inverted
}
