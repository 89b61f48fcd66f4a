//! Counts and numbers the clauses of one predicate: section 6.6 of the thesis, with bodies of
//! nullary atoms too, and with fewer predicates allowed under a negation.
//!
//! Variables are numbered as they first occur, which breaks their symmetry. Any change to the order
//! of ranks changes every program, so make none.

use std::rc::Rc;

use dashu_base::DivRem;
use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::Parameters;
use super::clause::{Argument, Atom, Body, Clause};
use super::dependencies::{Set, Uses, members};
use crate::limits::Stop;

/// By nodes and then by total arity.
type Counts = Vec<Vec<UBig>>;

/// The bodies over some predicates, with gaps for arguments.
struct Trees {
    single: Counts,
    /// Sequences of two or more, which a conjunction or a disjunction has as children.
    several: Counts,
}

/// The clauses of one predicate that use only what is allowed.
pub(super) struct Clauses {
    head: usize,
    allowed: Uses,
    /// Outside any negation, and under one.
    trees: [Rc<Trees>; 2],
    pub count: UBig,
}

pub(super) struct Grammar<'a> {
    pub parameters: &'a Parameters,
    /// By gaps left and by variables so far, the ways to fill the gaps.
    fillings: Counts,
    /// By the arities allowed at the root, and those allowed under a negation.
    trees: FxHashMap<[Vec<u32>; 2], Rc<Trees>>,
}

/// Finds the part that a rank falls in, and makes the rank relative to it.
pub(super) fn locate<T>(rank: &mut UBig, parts: impl IntoIterator<Item = (T, UBig)>) -> T {
    for (part, size) in parts {
        if *rank < size {
            return part;
        }
        *rank -= size;
    }
    unreachable!("a rank is below the sum of the sizes")
}

impl<'a> Grammar<'a> {
    pub fn new(parameters: &'a Parameters) -> Self {
        let most_arity = parameters.arities.iter().copied().max().unwrap_or(0);
        let gaps = most_arity * (parameters.nodes + 1);
        let variables = parameters.variables.min(gaps) as usize;
        let mut fillings = vec![vec![UBig::ONE; variables + 1]];
        for left in 0..gaps as usize {
            let ways = |used: usize| {
                let known = &fillings[left][used] * (u64::from(parameters.constants) + used as u64);
                known + fillings[left].get(used + 1).unwrap_or(&UBig::ZERO)
            };
            fillings.push((0..=variables).map(ways).collect());
        }
        Self { parameters, fillings, trees: FxHashMap::default() }
    }

    pub fn check(&self) -> Result<(), Stop> {
        if self.parameters.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    pub fn clauses(&mut self, head: usize, allowed: Uses) -> Result<Clauses, Stop> {
        let negated = self.trees([allowed.negated; 2], None)?;
        let plain = self.trees([allowed.anywhere, allowed.negated], Some(&negated))?;
        let mut clauses = Clauses { head, allowed, trees: [plain, negated], count: UBig::ZERO };
        clauses.count = self.shapes(&clauses).map(|shape| shape.1).sum();
        Ok(clauses)
    }

    /// Without `negated`, what is under a negation is the same kind of tree.
    fn trees(&mut self, sets: [Set; 2], negated: Option<&Trees>) -> Result<Rc<Trees>, Stop> {
        let key = sets.map(|set| {
            let mut arities = Vec::from_iter(members(set).map(|it| self.parameters.arities[it]));
            arities.sort_unstable();
            arities
        });
        if let Some(known) = self.trees.get(&key) {
            return Ok(Rc::clone(known));
        }
        let nodes = self.parameters.nodes as usize;
        let most_arity = self.parameters.arities.iter().copied().max().unwrap_or(0) as usize;
        let zeros = Vec::from_iter((0..=nodes).map(|size| vec![UBig::ZERO; size * most_arity + 1]));
        let mut trees = Trees { single: zeros.clone(), several: zeros };
        key[0].iter().for_each(|&arity| trees.single[1][arity as usize] += 1_u8);
        for size in 2..=nodes {
            for arity in 0..=(size - 1) * most_arity {
                self.check()?;
                let children = trees.splits(size - 1, arity).map(|split| split.1).sum::<UBig>();
                let below = &negated.unwrap_or(&trees).single[size - 1][arity];
                trees.single[size][arity] = below + &children * 2_u8;
                trees.several[size - 1][arity] = children;
            }
        }
        Ok(Rc::clone(self.trees.entry(key).or_insert(Rc::new(trees))))
    }

    /// The number of clauses for each size and total arity of a body, the largest first. An empty
    /// body has no nodes.
    fn shapes(&self, clauses: &Clauses) -> impl Iterator<Item = ([usize; 2], UBig)> {
        let own = self.parameters.arities[clauses.head] as usize;
        let rows = clauses.trees[0].single.iter().enumerate().rev();
        let bodies = rows.flat_map(move |(size, row)| {
            let cells = row.iter().enumerate().rev().filter(|cell| !cell.1.is_zero());
            cells.map(move |(arity, trees)| ([size, arity], trees * &self.fillings[own + arity][0]))
        });
        bodies.chain(self.parameters.empty_bodies.then(|| ([0, 0], self.fillings[own][0].clone())))
    }

    pub fn unrank(&self, clauses: &Clauses, mut rank: UBig) -> Clause {
        let [size, arity] = locate(&mut rank, self.shapes(clauses));
        let gaps = self.parameters.arities[clauses.head] as usize + arity;
        let (tree, filling) = rank.div_rem(&self.fillings[gaps][0]);
        let arguments = self.fill(gaps, filling).into_iter();
        let mut builder = Builder { arities: &self.parameters.arities, clauses, arguments };
        let head = builder.atom(clauses.head);
        Clause { head, body: (size > 0).then(|| builder.tree(false, size, arity, tree)) }
    }

    fn fill(&self, gaps: usize, mut rank: UBig) -> Vec<Argument> {
        let (constants, mut used) = (u64::from(self.parameters.constants), 0);
        let argument = |left: usize| {
            let each = &self.fillings[left][used as usize];
            let known = each * (constants + u64::from(used));
            if rank >= known {
                rank -= known;
                used += 1;
                return Argument::Variable(used - 1);
            }
            let choice = u64::try_from(&rank / each).expect("it is below the number of terms");
            rank %= each;
            match choice.checked_sub(constants) {
                Some(variable) => Argument::Variable(variable as u32),
                None => Argument::Constant(choice as u32),
            }
        };
        (0..gaps).rev().map(argument).collect()
    }
}

impl Trees {
    fn sequences(&self, size: usize, arity: usize) -> UBig {
        let cell = |counts: &Counts| counts[size].get(arity).cloned().unwrap_or_default();
        cell(&self.single) + cell(&self.several)
    }

    /// The sequences of two or more trees, by the size and total arity of the first.
    fn splits(&self, size: usize, arity: usize) -> impl Iterator<Item = ([usize; 2], UBig)> {
        (1..size).flat_map(move |first| {
            let cells = self.single[first].iter().enumerate().take(arity + 1);
            cells.filter(|cell| !cell.1.is_zero()).map(move |(own, trees)| {
                ([first, own], trees * self.sequences(size - first, arity - own))
            })
        })
    }
}

/// Makes a body from its rank, and hands out arguments from left to right.
struct Builder<'a> {
    arities: &'a [u32],
    clauses: &'a Clauses,
    arguments: std::vec::IntoIter<Argument>,
}

impl Builder<'_> {
    fn atom(&mut self, predicate: usize) -> Atom {
        let arguments = self.arguments.by_ref().take(self.arities[predicate] as usize).collect();
        Atom { predicate, arguments }
    }

    fn tree(&mut self, negated: bool, size: usize, arity: usize, mut rank: UBig) -> Body {
        let Clauses { allowed, trees, .. } = self.clauses;
        if size == 1 {
            let set = if negated { allowed.negated } else { allowed.anywhere };
            let fitting =
                members(set).filter(|&predicate| self.arities[predicate] as usize == arity);
            let predicate = locate(&mut rank, fitting.map(|predicate| (predicate, UBig::ONE)));
            return Body::Atom(self.atom(predicate));
        }
        let several = &trees[usize::from(negated)].several[size - 1][arity];
        for connective in [Body::And, Body::Or] {
            if rank < *several {
                return connective(self.children(negated, size - 1, arity, rank));
            }
            rank -= several;
        }
        Body::Not(Box::new(self.tree(true, size - 1, arity, rank)))
    }

    fn children(
        &mut self,
        negated: bool,
        mut size: usize,
        mut arity: usize,
        mut rank: UBig,
    ) -> Vec<Body> {
        let (trees, mut children) = (&*self.clauses.trees[usize::from(negated)], Vec::new());
        loop {
            let [first, own] = locate(&mut rank, trees.splits(size, arity));
            let (rest, child) = rank.div_rem(&trees.single[first][own]);
            children.push(self.tree(negated, first, own, child));
            (size, arity, rank) = (size - first, arity - own, rest);
            if rank < trees.single[size][arity] {
                children.push(self.tree(negated, size, arity, rank));
                return children;
            }
            rank -= &trees.single[size][arity];
        }
    }
}
