//! The model's parameters, and the whole numbers that follow from them without rounding error.

use std::time::Duration;

use super::stream::Chance;
use crate::error::Error;
use crate::limits::Cancel;
use crate::number::{Int, Weight};
use crate::problem::MAX_VARIABLES;

const MAX_LITERALS: usize = 2_000_000_000;

/// What to draw. Start from [`Parameters::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// ν, the number of variables.
    pub variables: u32,
    /// μ, the density: there are ⌊νμ⌋ clauses.
    pub density: Weight,
    /// κ, the number of literals in a clause. It is below ν, and 3 by default.
    pub clause_width: u32,
    /// ρ, from 0 to 1: the bias towards variables that already share a clause. It lowers the
    /// treewidth.
    pub rho: Weight,
    /// δ, the share of variables whose literals weigh 0 and 1.
    pub delta: Weight,
    /// ε, the share of variables whose literals both weigh 0.5. It is at most 1 − δ.
    pub epsilon: Weight,
    /// The seed.
    pub seed: u64,
    /// Whether to redraw the clauses until they have a model, whatever it weighs.
    pub satisfiable: bool,
    /// How many formulas to draw before giving up.
    pub max_draws: u32,
    /// The time limit. Deciding satisfiability can take long.
    pub timeout: Option<Duration>,
    /// Keep a clone to stop the drawing.
    pub cancel: Cancel,
}

/// Checked parameters, as the samplers need them.
pub(super) struct Model {
    pub variables: usize,
    pub clauses: usize,
    pub clause_width: usize,
    pub rho: Chance,
    /// How many variables weigh 0 and 1.
    pub deterministic: usize,
    /// How many variables weigh 0.5.
    pub balanced: usize,
}

impl Parameters {
    /// The default of [`max_draws`](Self::max_draws).
    pub const MAX_DRAWS: u32 = 1000;

    /// Uniform random 3-CNF with arbitrary weights: ρ, δ, ε and the seed are 0.
    pub fn new(variables: u32, density: Weight) -> Self {
        Self {
            variables,
            density,
            clause_width: 3,
            rho: Weight::ZERO,
            delta: Weight::ZERO,
            epsilon: Weight::ZERO,
            seed: 0,
            satisfiable: false,
            max_draws: Self::MAX_DRAWS,
            timeout: None,
            cancel: Cancel::default(),
        }
    }

    /// Fails with [`Error::Options`] if no instance has these parameters, without drawing one.
    pub fn check(&self) -> Result<(), Error> {
        self.model().map(drop)
    }

    pub(super) fn model(&self) -> Result<Model, Error> {
        let Self { variables, density, clause_width, rho, delta, epsilon, .. } = self;
        let refuse = |cause: String| Err(Error::Options(cause));
        if *variables > MAX_VARIABLES {
            return refuse(format!("ν = {variables} is past the limit of 50 million variables"));
        }
        if !(1..*variables).contains(clause_width) {
            return refuse(format!(
                "the clause width κ = {clause_width} must be at least 1, \
                 and below the number of variables ν = {variables}"
            ));
        }
        if *density <= Weight::ZERO {
            return refuse(format!("the density μ = {density} must be above 0"));
        }
        for (name, share) in [("rho ρ", rho), ("delta δ", delta), ("epsilon ε", epsilon)] {
            if !(Weight::ZERO..=Weight::ONE).contains(share) {
                return refuse(format!("{name} = {share} must be from 0 to 1"));
            }
        }
        let redundant = delta + epsilon;
        if redundant > Weight::ONE {
            return refuse(format!(
                "delta δ = {delta} and epsilon ε = {epsilon} are shares of the variables, \
                 so δ + ε must be at most 1"
            ));
        }
        if self.max_draws == 0 {
            return refuse("at least one draw must be allowed".into());
        }

        let times_variables =
            |share| usize::try_from(floor(share, (*variables).into())).unwrap_or(usize::MAX);
        let (clauses, clause_width) = (times_variables(density), *clause_width as usize);
        if clauses.saturating_mul(clause_width) > MAX_LITERALS {
            return refuse("ν × μ × κ is past the limit of 2 billion literals".into());
        }
        Ok(Model {
            variables: *variables as usize,
            clauses,
            clause_width,
            rho: Chance(floor(rho, 1 << 64)),
            deterministic: times_variables(delta),
            balanced: times_variables(&redundant) - times_variables(delta),
        })
    }
}

/// ⌊share × whole⌋, saturating, for a share that is not negative.
fn floor(share: &Weight, whole: u128) -> u128 {
    (share.numerator() * Int::from(whole) / share.denominator()).try_into().unwrap_or(u128::MAX)
}

impl Model {
    /// About the most memory that drawing takes.
    pub fn bytes(&self) -> usize {
        let literals = self.clauses * self.clause_width;
        let vertices = if self.rho == Chance(0) { 0 } else { self.variables };
        let twice_the_edges =
            literals.saturating_mul(self.clause_width - 1).min(vertices.saturating_mul(vertices));
        [(literals, 4), (twice_the_edges, 8), (vertices, 64), (self.variables, 8)]
            .iter()
            .fold(0, |sum: usize, (count, size)| sum.saturating_add(count.saturating_mul(*size)))
    }
}

#[cfg(test)]
impl Model {
    /// From ν, κ, and then μ, ρ, δ and ε as typed.
    pub fn of(variables: u32, clause_width: u32, decimals: [&str; 4]) -> Result<Self, Error> {
        let [density, rho, delta, epsilon] = decimals.map(|text| text.parse().unwrap());
        Parameters { clause_width, rho, delta, epsilon, ..Parameters::new(variables, density) }
            .model()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_come_from_the_decimals_as_typed() {
        let sizes = |variables, decimals| {
            let model = Model::of(variables, 3, decimals).unwrap();
            (model.clauses, model.deterministic, model.balanced)
        };
        assert_eq!(sizes(100, ["0.29", "0", "0.29", "0.57"]), (29, 29, 57));
        assert_eq!(sizes(5, ["0.6", "0.3", "0.4", "0.2"]), (3, 2, 1));
        assert_eq!(sizes(9, ["1/3", "1", "0.7", "0.3"]), (3, 6, 3));
    }

    #[test]
    fn refuses_impossible_parameters() {
        for (variables, clause_width, decimals, cause) in [
            (3, 3, ["1", "0", "0", "0"], "κ = 3"),
            (0, 3, ["1", "0", "0", "0"], "ν = 0"),
            (9, 0, ["1", "0", "0", "0"], "κ = 0"),
            (9, 3, ["0", "0", "0", "0"], "μ = 0"),
            (9, 3, ["1", "1.01", "0", "0"], "ρ = 1.01"),
            (9, 3, ["1", "0", "-0.1", "0"], "δ = -0.1"),
            (9, 3, ["1", "0", "0.6", "0.41"], "δ + ε"),
            (9, 3, ["1e60", "0", "0", "0"], "2 billion"),
            (50_000_001, 3, ["1", "0", "0", "0"], "50 million"),
        ] {
            let error = Model::of(variables, clause_width, decimals).err().unwrap();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
