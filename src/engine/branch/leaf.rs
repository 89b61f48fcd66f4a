//! Elimination for the thousands of small leaves of one formula, where overhead is half the time.
//!
//! The formula's numbers become doubles once, scopes are bit sets, and the range is checked once a
//! leaf. A leaf that doubles cannot serve is declined, and goes the general way.

use arrayvec::ArrayVec;
use smallvec::SmallVec;

use super::residual::{CAPACITY, Residual, Set, Term, members};
use crate::engine::dense::{Buffer, Combine, Doubles, Gate, Operand, Scale, Step, Workspace};
use crate::limits::{Limits, Stop};
use crate::problem::{Kind, Shape};

const NONE: u32 = u32::MAX;

/// A factor or a table in a bucket. Variables are renamed so that the one to go next is highest.
struct Part {
    scope: Set,
    /// The next part in the same bucket.
    next: u32,
    content: Content,
}

enum Content {
    /// A clause or an XOR, and those of its variables that are true at a point where it fails.
    Constraint(Kind, Set),
    Table(Buffer),
    Spent,
}

struct Buckets {
    parts: Vec<Part>,
    first: [u32; CAPACITY],
}

impl Buckets {
    #[inline(always)]
    fn push(&mut self, scope: Set, content: Content) {
        let next =
            std::mem::replace(&mut self.first[scope.ilog2() as usize], self.parts.len() as u32);
        self.parts.push(Part { scope, next, content });
    }

    #[inline(always)]
    fn of(&self, var: usize) -> impl Iterator<Item = &Part> {
        std::iter::successors(self.parts.get(self.first[var] as usize), |part| {
            self.parts.get(part.next as usize)
        })
    }
}

/// A variable's index bit in a table over `scope`.
#[inline(always)]
fn bit_of(var: usize, scope: Set) -> u32 {
    (scope & ((1 << var) - 1)).count_ones()
}

pub struct Leaf<'a> {
    pub shape: &'a Shape,
    pub doubles: &'a Doubles,
    pub residual: &'a Residual,
    pub order: &'a [u8],
    pub limits: &'a Limits,
}

impl Leaf<'_> {
    /// The count as a double, and a scale that bounds every number on the way.
    #[inline(always)]
    pub fn count(&self, workspace: &mut Workspace) -> Result<(f64, Scale), Stop> {
        let mut names = [0; CAPACITY];
        let mut weights = ArrayVec::<[f64; 2], CAPACITY>::new();
        let mut scale = Scale::ONE;
        for (name, var) in self.order.iter().rev().map(|&var| usize::from(var)).enumerate() {
            let (pair, own) = self.doubles.weights[var];
            names[var % CAPACITY] = name as u8;
            weights.push(pair);
            scale = scale.times(own);
        }
        let parts = Vec::with_capacity(self.residual.terms.len() + self.order.len());
        let mut buckets = Buckets { parts, first: [NONE; CAPACITY] };
        for term in &self.residual.terms {
            let (failing, mut scope, mut point) = (self.residual.failing_point(term), 0, 0);
            for var in members(term.scope & self.residual.open) {
                let renamed: Set = 1 << (names[var] % CAPACITY as u8);
                scope |= renamed;
                point |= if failing >> var & 1 == 1 { renamed } else { 0 };
            }
            if matches!(term.kind, Kind::Clause | Kind::Parity) {
                buckets.push(scope, Content::Constraint(term.kind, point));
                continue;
            }
            let mut table = workspace.pool.take(scope.count_ones() as usize, self.limits)?;
            scale = scale.times(self.fill(term, scope, &names, table.entries_mut()));
            if let &[low, high] = table.entries() {
                let pair = &mut weights[scope.ilog2() as usize];
                *pair = [pair[0] * low, pair[1] * high];
                workspace.pool.give_back(table);
            } else {
                buckets.push(scope, Content::Table(table));
            }
        }

        let mut count = 1.0;
        for (var, &original) in (0..weights.len()).rev().zip(self.order) {
            let combine =
                if self.shape.hidden[usize::from(original)] { Combine::Max } else { Combine::Sum };
            let scope = buckets.of(var).fold(0, |scope, part| scope | part.scope) & !(1 << var);
            let mut result = workspace.pool.take(scope.count_ones() as usize, self.limits)?;
            eliminate(&buckets, var, scope, weights[var], combine, &mut result, workspace);
            let mut at = buckets.first[var];
            while let Some(part) = buckets.parts.get_mut(at as usize) {
                if let Content::Table(spent) = std::mem::replace(&mut part.content, Content::Spent)
                {
                    workspace.pool.give_back(spent);
                }
                at = part.next;
            }
            if scope == 0 {
                count *= result.entries()[0];
                workspace.pool.give_back(result);
            } else {
                buckets.push(scope, Content::Table(result));
            }
        }
        Ok((count, scale))
    }

    /// Writes what is left of a cube or a table factor, and returns its scale.
    #[inline(always)]
    fn fill(&self, term: &Term, scope: Set, names: &[u8; CAPACITY], entries: &mut [f64]) -> Scale {
        let (values, scale) = self.doubles.factor(term.factor as usize);
        // By index bit, how far it moves in a table factor; and where a cube's literals all hold.
        let (mut strides, mut first, mut inside) = ([0; 32], 0, 0);
        for (place, literal) in self.shape.literals(term.factor as usize).iter().enumerate() {
            let (var, stride) = (literal.var().index(), 1_usize.unbounded_shl(place as u32));
            if self.residual.open >> var & 1 == 1 {
                let bit = bit_of(names[var].into(), scope);
                strides[bit as usize] = stride;
                inside |= usize::from(literal.value()) << bit;
            } else if self.residual.truths >> var & 1 == 1 {
                first |= stride;
            }
        }
        if term.kind == Kind::Cube {
            entries.fill(values[0]);
            entries[inside] = values[1];
            return scale;
        }
        // From one index to the next, a run of low bits flips.
        (1..strides.len()).for_each(|bit| strides[bit] |= strides[bit - 1]);
        for (index, entry) in entries.iter_mut().enumerate() {
            *entry = values[first];
            first ^= strides[index.trailing_ones() as usize];
        }
        scale
    }
}

#[inline(always)]
fn eliminate(
    buckets: &Buckets,
    var: usize,
    scope: Set,
    weights: [f64; 2],
    combine: Combine,
    result: &mut Buffer,
    workspace: &mut Workspace,
) {
    let mut gates = SmallVec::<[Gate; 16]>::new();
    let mut operands = SmallVec::<[Operand<'_>; 12]>::new();
    let all = result.entries().len() - 1;
    for part in buckets.of(var) {
        let present = part.scope & scope;
        match part.content {
            Content::Constraint(kind, point) => {
                let falsifying =
                    members(present).map(|other| (bit_of(other, scope), point >> other & 1 == 1));
                match kind {
                    Kind::Parity => gates.extend(Gate::parity(point >> var & 1 == 1, falsifying)),
                    _ => gates.push(Gate::clause(point >> var & 1 == 1, falsifying)),
                }
            }
            Content::Table(ref table) => {
                let is_large = table.entries().len().pow(2) > 4 * all;
                let (listed, mut mask) =
                    if is_large { (scope & !present, all) } else { (present, 0) };
                for other in members(listed) {
                    mask ^= 1 << bit_of(other, scope);
                }
                operands.push(Operand { entries: table.entries(), mask });
            }
            Content::Spent => {}
        }
    }
    workspace.kernel.eliminate(
        &Step { weights, operands: &operands, gates: &gates, combine },
        0,
        result.quads_mut(),
    );
}
