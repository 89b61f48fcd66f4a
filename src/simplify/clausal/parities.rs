//! Gaussian elimination on parities.

use super::budget::Halt;
use super::cnf::Cnf;

/// Rewrites the parities over live variables.
pub(super) fn tidy(cnf: &mut Cnf) -> Result<(), Halt> {
    let parities = std::mem::take(&mut cnf.parities);
    if !parities.is_empty() {
        cnf.variables.all().for_each(|var| cnf.variables[var].in_parity = false);
    }
    parities.into_iter().try_for_each(|parity| cnf.add_parity(parity))
}
