//! Switches that send small formulas down the paths that only large or hard ones take.

use crate::engine::Method;

/// For this project's tests and its differential run. It may change in any release.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Forced {
    /// Runs the clause-level preprocessor and builds automata, however cheap the formula looks.
    pub clausal: bool,
    /// Follows it with a round of the kind that a long count gets.
    pub later_round: bool,
    /// Recovers all the marginals of gates that it can before a count.
    pub recovery: bool,
    /// Simplifies and counts a weighted formula in twice the precision.
    pub precise: bool,
    /// Makes the engine `dense` run in slices, on supports and residues. The seed decides the slices.
    pub slices: bool,
    /// Keeps a circuit's counts on tables as steps, however few gates they would make.
    pub table_steps: bool,
    /// Each counts by that method alone, if it suits the formula.
    pub residuals: bool,
    pub forward_checking: bool,
    pub enumeration: bool,
    pub simulation: bool,
    pub dpll: bool,
    pub branching: bool,
}

impl Forced {
    pub(super) fn method(self) -> Option<Method> {
        let switches = [
            (self.residuals, Method::Residuals),
            (self.forward_checking, Method::ForwardChecking),
            (self.enumeration, Method::Enumeration),
            (self.simulation, Method::Simulation),
            (self.dpll, Method::Dpll),
            (self.branching, Method::Branching),
        ];
        switches.into_iter().find_map(|(is_on, method)| is_on.then_some(method))
    }
}
