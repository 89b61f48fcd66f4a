//! A formula as a smooth decision-DNNF, which is the trace of a search (Huang and Darwiche, "The
//! language of search", 2007).

use crate::count::{self, Options};
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::lists::{Lists, Marks};
use crate::number::{Gate, Gates, Node, Value, Weight};
use crate::problem::{Lit, Problem};

/// What a conjunction takes, with its lines in a file,
const CONJUNCTION_BYTES: usize = 64;
/// and what each of its conjuncts does.
const CONJUNCT_BYTES: usize = 24;

/// A smooth decision-DNNF over a problem's shown variables. [`format`](crate::format) writes it.
#[derive(Debug)]
pub struct Dnnf {
    variables: u32,
    multiplier: Weight,
    /// By conjunction: two for each decision, and last the root, unless there is no model.
    literals: Lists<Lit>,
    parts: Lists,
}

/// Literals and decisions that share no variable.
#[derive(Clone, Copy)]
pub(crate) struct Conjunction<'a> {
    /// The first in a branch is the one that was decided.
    pub literals: &'a [Lit],
    /// Positions among the decisions.
    pub parts: &'a [u32],
}

/// Compiles a problem's clauses and XORs under the assumptions of `options`, by search on one thread.
///
/// It fails as [`compile`](super::compile) does, and also if a factor has a value other than 0 or 1.
/// The weights of literals have no part in it.
pub fn decision_dnnf(problem: &Problem, options: &Options) -> Result<Dnnf, Error> {
    let is_weighted = |values: &[Weight]| values.iter().any(|it| !it.is_zero() && !it.is_one());
    if let Some(at) = problem.factors.iter().position(|factor| is_weighted(factor.values())) {
        let factor = at + 1;
        return Err(Error::Invalid(format!(
            "factor {factor} is weighted, and a decision-DNNF has weights on literals alone"
        )));
    }
    let limits = &options.limits();
    let (gates, root) = count::compile::decisions(problem, options, limits)?;
    let mut dnnf = Dnnf {
        variables: problem.variables(),
        multiplier: problem.multiplier.clone(),
        literals: Lists::new(),
        parts: Lists::new(),
    };
    if root != Gate::ZERO {
        dnnf.read(&gates, root, limits)?;
    }
    Ok(dnnf)
}

impl Dnnf {
    /// The number of the problem's variables, hidden ones too.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// What the problem multiplies its count by, which a decision-DNNF has no place for.
    pub fn multiplier(&self) -> &Weight {
        &self.multiplier
    }

    /// Each decision's branches for true and for false. Its parts come before it.
    pub(crate) fn decisions(&self) -> impl ExactSizeIterator<Item = [Conjunction<'_>; 2]> {
        (0..self.parts.len() / 2).map(|at| [2 * at, 2 * at + 1].map(|it| self.conjunction(it)))
    }

    /// Nothing if there is no model.
    pub(crate) fn root(&self) -> Option<Conjunction<'_>> {
        self.parts.len().checked_sub(1).map(|last| self.conjunction(last))
    }

    fn conjunction(&self, at: usize) -> Conjunction<'_> {
        Conjunction { literals: &self.literals[at], parts: &self.parts[at] }
    }

    fn read(&mut self, gates: &Gates, root: Gate, limits: &Limits) -> Result<(), Stop> {
        let (uses, mut memory) = (gates.uses(root), limits.reserve(0)?);
        let (mut decisions, mut marks) =
            (vec![0; gates.len()], Marks::new(2 * self.variables as usize));
        for (gate, node) in gates.iter().filter(|(gate, _)| uses[gate.index()] > 0) {
            let Node::Sum(terms) = node else { continue };
            let mut branches = terms.map(|term| conjuncts(gates, term, &decisions));
            marks.set(&Vec::from_iter(branches[0].0.iter().map(|it| it.index() as u32)));
            let mut opposites = branches[1].0.iter().map(|&literal| !literal);
            let decided = (opposites.find(|it| marks.contains(it.index() as u32)))
                .expect("each sum of a search is a decision");
            if !decided.value() {
                branches.reverse();
            }
            decisions[gate.index()] = self.parts.len() as u32 / 2;
            for (mut literals, parts) in branches {
                literals.sort_unstable_by_key(|&it| (it.var() != decided.var(), it));
                self.literals.push(literals);
                self.parts.push(parts);
            }
            let conjuncts = self.literals.size() + self.parts.size();
            if conjuncts > u32::MAX as usize / 2 {
                return Err(Stop::Memory);
            }
            memory.resize(CONJUNCTION_BYTES * self.parts.len() + CONJUNCT_BYTES * conjuncts)?;
            limits.check()?;
        }
        let (mut literals, parts) = conjuncts(gates, root, &decisions);
        literals.sort_unstable();
        self.literals.push(literals);
        self.parts.push(parts);
        Ok(())
    }
}

/// The literals and the decisions that a gate is the product of. `decisions` numbers the sums.
fn conjuncts(gates: &Gates, gate: Gate, decisions: &[u32]) -> (Vec<Lit>, Vec<u32>) {
    let (mut literals, mut parts, mut factors) = (Vec::new(), Vec::new(), vec![gate]);
    while let Some(factor) = factors.pop() {
        match gates.node(factor) {
            Node::Input(literal) => literals.push(Lit::from_index(literal as usize)),
            Node::Sum(_) => parts.push(decisions[factor.index()]),
            Node::Product(both) => factors.extend(both),
            Node::Constant(_) | Node::Tables(_) => {
                assert_eq!(factor, Gate::ONE, "a search counts each model once")
            }
        }
    }
    (literals, parts)
}
