//! Clauses whose hidden variables are all gates, evaluated on many inputs at once.

use fearless_simd::{Level, dispatch};

use crate::lists::Lists;
use crate::problem::{Lit, Shape, Var};

/// The inputs that vary within a block, and a block's words.
pub const LANE_INPUTS: usize = 9;
const WORDS: usize = (1 << LANE_INPUTS) / 64;

/// One bit, or *lane*, for each assignment of the first [`LANE_INPUTS`] inputs.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub struct Block(pub [u64; WORDS]);

impl Block {
    pub fn splat(value: bool) -> Self {
        Self([u64::from(value).wrapping_neg(); WORDS])
    }

    pub fn from_fn(holds: impl Fn(usize) -> bool) -> Self {
        let bits = |word: usize| (0..64).map(move |bit| 64 * word + bit);
        Self(std::array::from_fn(|word| {
            bits(word).rfold(0, |all, at| 2 * all + u64::from(holds(at)))
        }))
    }

    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }
}

#[derive(Clone)]
pub struct Circuit {
    /// By variable: its place in `signals`, where the inputs come first and then the gates in order.
    places: Vec<u32>,
    signals: Vec<Block>,
    inputs: usize,
    /// The inputs that copy a literal of another.
    ties: Vec<(Var, Lit)>,
    /// The clauses on inputs alone. Then for each gate those that force it true and those that force
    /// it false, as lists of lengths. A clause belongs to its last variable, which is struck out.
    lengths: Lists,
    /// The literals of those clauses one after another, over places.
    literals: Vec<Lit>,
    level: Level,
}

impl Circuit {
    /// The clauses of each of the `gates` must fix it, given the inputs and the gates before it.
    pub fn new(shape: &Shape, inputs: &[Var], gates: &[Var], level: Level) -> Self {
        let mut places = vec![0; shape.variable_count()];
        inputs.iter().chain(gates).zip(0..).for_each(|(var, place)| places[var.index()] = place);
        let placed = |x: &Lit| Var::new(places[x.var().index()] as usize).literal(x.value());
        let list_of = |clause: &[Lit]| {
            let last = clause.iter().map(placed).max().filter(|x| x.var().index() >= inputs.len());
            last.map_or(0, |last| {
                1 + 2 * (last.var().index() - inputs.len()) + usize::from(!last.value())
            })
        };
        let clauses = Lists::grouping(1 + 2 * gates.len(), shape.scopes().map(list_of).zip(0..));
        let (mut lengths, mut literals) = (Lists::new(), Vec::new());
        for (list, clauses) in clauses.iter().enumerate() {
            let earlier = inputs.len() + list.saturating_sub(1) / 2;
            lengths.push(clauses.iter().map(|&clause| {
                let (start, all) = (literals.len(), shape.literals(clause as usize).iter());
                literals.extend(all.map(placed).filter(|literal| literal.var().index() < earlier));
                (literals.len() - start) as u32
            }));
        }
        let signals = vec![Block::splat(false); inputs.len() + gates.len()];
        Self { places, signals, inputs: inputs.len(), ties: Vec::new(), lengths, literals, level }
    }

    /// The literals that an evaluation reads.
    pub fn size(&self) -> usize {
        self.literals.len()
    }

    pub fn set(&mut self, input: Var, values: Block) {
        self.signals[self.places[input.index()] as usize] = values;
    }

    pub fn tie(&mut self, input: Var, to: Lit) {
        self.ties.push((input, to));
    }

    /// The lanes whose inputs extend to a model.
    pub fn evaluate(&mut self) -> Block {
        for &(input, to) in &self.ties {
            let Block(words) = self.signals[self.places[to.var().index()] as usize];
            self.signals[self.places[input.index()] as usize] =
                Block(words.map(|word| if to.value() { word } else { !word }));
        }
        dispatch!(self.level, _simd => self.evaluate_inline())
    }

    #[inline(always)]
    fn evaluate_inline(&mut self) -> Block {
        let mut rest = &self.literals[..];
        let mut dead = any_false(&self.lengths[0], &mut rest, &self.signals);
        for gate in 0..self.signals.len() - self.inputs {
            let high = any_false(&self.lengths[1 + 2 * gate], &mut rest, &self.signals);
            let low = any_false(&self.lengths[2 + 2 * gate], &mut rest, &self.signals);
            for word in 0..WORDS {
                dead.0[word] |= high.0[word] & low.0[word];
            }
            self.signals[self.inputs + gate] = high;
        }
        Block(dead.0.map(|word| !word))
    }
}

/// Where any of the next clauses is false. It takes their literals off `rest`.
#[inline(always)]
fn any_false(lengths: &[u32], rest: &mut &[Lit], signals: &[Block]) -> Block {
    let mut any = [0; WORDS];
    for &length in lengths {
        let (clause, later) = rest.split_at(length as usize);
        let mut all = [u64::MAX; WORDS];
        for literal in clause {
            let (signal, flip) =
                (&signals[literal.var().index()], u64::from(literal.value()).wrapping_neg());
            for (all, word) in all.iter_mut().zip(&signal.0) {
                *all &= word ^ flip;
            }
        }
        for word in 0..WORDS {
            any[word] |= all[word];
        }
        *rest = later;
    }
    Block(any)
}
