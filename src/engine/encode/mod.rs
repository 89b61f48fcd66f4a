//! A formula as hard and soft clauses with the same count.
//!
//! A soft clause multiplies by its value where it is false; a hard one has the value zero. Long
//! parities and two-valued cubes get variables of their own, which their inputs define.

mod hard;
mod implications;
mod recode;
mod tables;

pub(super) use self::hard::Hard;
pub(super) use self::implications::Implications;
pub(super) use self::recode::{MOST_PAIRS, recode};
use self::tables::{Cube, valued_cubes, zero_cubes};
use crate::limits::{Limits, Reservation, Stop};
use crate::lists::Lists;
use crate::number::Value;
use crate::problem::{Factor, Formula, Lit, Var};
use crate::sat::parity_clauses;

/// What the solver, the graph and their making take for each literal of a clause, and for each
/// variable or clause.
const LITERAL_BYTES: usize = 72;
const NODE_BYTES: usize = 128;

/// A variable's home in the tree decomposition that guides a search.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    /// The home's number in preorder. Variables that share a component have ranks close together.
    pub rank: u32,
    /// How many homes lie above it.
    pub depth: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Variable<N> {
    pub weights: [N; 2],
    pub place: Place,
    pub hidden: bool,
    /// Whether the encoding added it. Propagation sets it once its inputs are set.
    pub defined: bool,
}

pub(super) struct Encoding<N> {
    pub variables: Vec<Variable<N>>,
    pub clauses: Lists<Lit>,
    /// By clause.
    pub values: Vec<N>,
    /// Factors of the count.
    pub constants: Vec<N>,
    pub memory: Reservation,
}

impl<N: Value> Encoding<N> {
    pub fn new(formula: &Formula<N>, places: &[Place], limits: &Limits) -> Result<Self, Stop> {
        let variable = |var: Var| Variable {
            weights: formula.weights[var.index()].clone(),
            place: places[var.index()],
            hidden: formula.shape().is_hidden(var),
            defined: false,
        };
        let mut encoding = Self {
            variables: formula.shape().variables().map(variable).collect(),
            clauses: Lists::new(),
            values: Vec::new(),
            constants: vec![formula.multiplier.clone()],
            memory: limits.reserve(0)?,
        };
        for (index, factor) in formula.factors.iter().enumerate() {
            match factor {
                Factor::Clause(literals) => encoding.require(literals.iter().copied()),
                Factor::Parity(literals) => encoding.add_parity(literals),
                Factor::Cube(literals, values) => encoding.add_cube(literals, values),
                Factor::Table(literals, values) => encoding.add_table(literals, values, limits)?,
            }
            if index % 1024 == 0 || factor.values().len() > 64 {
                encoding.account(limits)?;
            }
        }
        for literal in (0..2 * encoding.variables.len()).map(Lit::from_index) {
            if encoding.variable(literal).weights[usize::from(literal.value())].is_zero() {
                encoding.require([!literal]);
            }
        }
        encoding.account(limits)?;
        Ok(encoding)
    }

    fn account(&mut self, limits: &Limits) -> Result<(), Stop> {
        let nodes = 3 * self.variables.len() + self.clauses.len();
        self.memory.resize(LITERAL_BYTES * self.clauses.size() + NODE_BYTES * nodes)?;
        limits.check()
    }

    fn variable(&self, literal: Lit) -> &Variable<N> {
        &self.variables[literal.var().index()]
    }

    fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clauses.push(clause);
        self.values.push(N::zero());
    }

    /// Multiplies by `value` where all the literals hold.
    fn weigh(&mut self, cube: &[Lit], value: &N) {
        match *cube {
            _ if value.is_one() => {}
            [] => self.constants.push(value.clone()),
            [literal] if !value.is_zero() => {
                let weights = &mut self.variables[literal.var().index()].weights;
                let weight = &mut weights[usize::from(literal.value())];
                *weight = weight.times(value);
            }
            _ => {
                self.clauses.push(cube.iter().map(|&literal| !literal));
                self.values.push(value.clone());
            }
        }
    }

    fn define(&mut self, inputs: &[Lit], weights: [N; 2]) -> Var {
        let inputs = inputs.iter().map(|&input| self.variable(input));
        let place = inputs.clone().map(|input| input.place).max_by_key(|place| place.rank);
        let hidden = inputs.clone().any(|input| input.hidden);
        let place = place.unwrap_or_default();
        self.variables.push(Variable { weights, place, hidden, defined: true });
        Var::new(self.variables.len() - 1)
    }

    fn add_parity(&mut self, literals: &[Lit]) {
        // In the order of branching, so that one link sums up all that has been set.
        let mut literals = literals.to_vec();
        literals.sort_by_cached_key(|&literal| self.variable(literal).place.rank);
        for clause in parity_clauses(&literals, |inputs| self.define(inputs, [N::one(), N::one()]))
        {
            self.require(clause);
        }
    }

    fn add_cube(&mut self, literals: &[Lit], values: &[N; 2]) {
        let [outside, inside] = values;
        let negated = literals.iter().map(|&literal| !literal);
        if outside.is_one() {
            self.weigh(literals, inside);
        } else if outside.is_zero() {
            negated.for_each(|literal| self.require([!literal]));
            self.weigh(&[], inside);
        } else if inside.is_zero() {
            self.require(negated);
            self.weigh(&[], outside);
        } else {
            let holds = self.define(literals, values.clone()).literal(true);
            self.require(negated.chain([holds]));
            literals.iter().for_each(|&literal| self.require([!holds, literal]));
        }
    }

    fn add_table(&mut self, literals: &[Lit], values: &[N], limits: &Limits) -> Result<(), Stop> {
        // The variable that is branched on first gets the highest bit.
        let mut axes: Vec<usize> = (0..literals.len()).collect();
        axes.sort_by_cached_key(|&axis| {
            std::cmp::Reverse(self.variable(literals[axis]).place.rank)
        });
        let mut sources = vec![0];
        for axis in &axes {
            sources.extend_from_within(..);
            let half = sources.len() / 2;
            sources[half..].iter_mut().for_each(|source| *source |= 1 << axis);
        }
        let entries: Vec<&N> = sources.into_iter().map(|source: usize| &values[source]).collect();

        let zero = N::zero();
        let zeros = zero_cubes(&entries, limits)?.into_iter().map(|cube| (cube, &zero));
        for (index, (Cube { fixed, values }, value)) in
            zeros.chain(valued_cubes(entries)).enumerate()
        {
            let bits = (0..axes.len()).filter(|bit| fixed >> bit & 1 == 1);
            let literal = |bit: usize| literals[axes[bit]].var().literal(values >> bit & 1 == 1);
            self.weigh(&bits.map(literal).collect::<Vec<_>>(), value);
            if index % 4096 == 4095 {
                self.account(limits)?;
            }
        }
        Ok(())
    }
}
