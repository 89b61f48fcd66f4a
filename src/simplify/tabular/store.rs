//! The formula while it is rewritten: factors that come and go, and what became of each variable.
//!
//! A stored factor mentions live variables only. Fixing or replacing a variable moves its factors
//! to an inbox, from which they come back rewritten and under new numbers.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::number::Value;
use crate::problem::{Factor, Formula, Kind, Lit, Var};
use crate::simplify::fate::Fate;

pub type Literals = SmallVec<[Lit; 4]>;

/// Longer factors wait until the others are rewritten, so that a cascade rewrites them once.
const LONG: usize = 32;

/// A factor that owns its parts.
pub struct Item<N> {
    pub kind: Kind,
    pub literals: Literals,
    pub values: Vec<N>,
}

impl<N> Item<N> {
    pub fn factor(&self) -> Factor<'_, N> {
        Factor::new(self.kind, &self.literals, &self.values)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone {
        self.literals.iter().map(|literal| literal.var())
    }

    /// The same for factors over the same variables.
    fn key(&self) -> u64 {
        let scatter = |var: Var| (var.index() as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.variables().map(|var| scatter(var) ^ scatter(var) >> 29).fold(0, u64::wrapping_add)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    None,
    Queued,
    /// Its factors changed while it waited.
    Postponed,
}

pub struct Store<N> {
    pub weights: Vec<[N; 2]>,
    pub hidden: Vec<bool>,
    /// By variable, whether it may only be fixed or replaced by another such.
    pub is_kept: Vec<bool>,
    pub fate: Vec<Fate>,
    /// By variable, the number of stored factors that mention it.
    pub degree: Vec<u32>,
    /// By variable, those factors and some that are gone.
    occurrences: Vec<SmallVec<[u32; 4]>>,
    items: Vec<Option<Item<N>>>,
    /// By key, the latest factor.
    by_scope: FxHashMap<u64, u32>,
    inbox: [VecDeque<Item<N>>; 2],
    candidates: VecDeque<Var>,
    turn: Vec<Turn>,
    multipliers: Vec<N>,
    /// Whether the count is known to be zero.
    pub failed: bool,
}

impl<N: Value> Store<N> {
    /// The formula's variables, with none of its factors yet.
    pub fn new(formula: &Formula<N>) -> Self {
        let variables = formula.shape().variable_count();
        let mut store = Self {
            weights: formula.weights.clone(),
            hidden: formula.shape().hidden.clone(),
            is_kept: vec![false; variables],
            fate: formula.shape().variables().map(Fate::live).collect(),
            degree: vec![0; variables],
            occurrences: vec![SmallVec::new(); variables],
            items: Vec::with_capacity(formula.shape().factor_count()),
            by_scope: FxHashMap::default(),
            inbox: Default::default(),
            candidates: formula.shape().variables().collect(),
            turn: vec![Turn::Queued; variables],
            multipliers: Vec::new(),
            failed: false,
        };
        store.multiply(formula.multiplier.clone());
        formula.shape().variables().for_each(|var| store.fix_if_weightless(var));
        store
    }

    pub fn multiply(&mut self, factor: N) {
        self.failed |= factor.is_zero();
        if !factor.is_one() {
            self.multipliers.push(factor);
        }
    }

    pub fn is_hidden(&self, var: Var) -> bool {
        self.hidden[var.index()]
    }

    fn is_live(&self, var: Var) -> bool {
        self.fate[var.index()] == Fate::live(var)
    }

    /// The live literal or the constant that stands for `literal` now.
    pub fn resolve(&mut self, literal: Lit) -> Fate {
        let next = |fates: &[Fate], literal: Lit| fates[literal.var().index()].signed(literal);
        let mut last = literal;
        while let Fate::Is(other) = next(&self.fate, last)
            && other != last
        {
            last = other;
        }
        // Everything on the way now points at the end, or a chain would take quadratic time.
        let mut passed = literal;
        while passed != last
            && let Fate::Is(other) = next(&self.fate, passed)
        {
            self.fate[passed.var().index()] = Fate::Is(last).signed(passed);
            passed = other;
        }
        next(&self.fate, last)
    }

    /// Makes a live variable's literal hold.
    pub fn fix(&mut self, literal: Lit) {
        let var = literal.var();
        self.multiply(self.weights[var.index()][usize::from(literal.value())].clone());
        self.retire(var, Fate::Fixed(literal.value()));
    }

    /// Makes the literals of two live variables equal. A hidden variable never replaces a shown one.
    pub fn equate(&mut self, first: Lit, second: Lit) {
        let claim = |literal: Lit| {
            let var = literal.var().index();
            (self.is_kept[var], !self.hidden[var], self.degree[var])
        };
        let (kept, gone) =
            if claim(first) >= claim(second) { (first, second) } else { (second, first) };
        let kept = if gone.value() { kept } else { !kept };
        let mut weights = self.weights[gone.var().index()].clone();
        if !kept.value() {
            weights.reverse();
        }
        self.retire(gone.var(), Fate::Is(kept));
        self.weigh(kept.var(), &weights);
    }

    /// Multiplies a live variable's weights by these.
    pub fn weigh(&mut self, var: Var, factors: &[N]) {
        for (weight, factor) in self.weights[var.index()].iter_mut().zip(factors) {
            *weight = weight.times(factor);
        }
        self.fix_if_weightless(var);
    }

    fn fix_if_weightless(&mut self, var: Var) {
        if let Some(side) = self.weights[var.index()].iter().position(N::is_zero) {
            self.fix(var.literal(side == 0));
        }
    }

    fn retire(&mut self, var: Var, fate: Fate) {
        self.fate[var.index()] = fate;
        for item in self.take_all(var) {
            self.post(item);
        }
    }

    /// Queues a factor that may mention variables that are no longer live.
    pub fn post(&mut self, item: Item<N>) {
        self.inbox[usize::from(item.literals.len() > LONG)].push_back(item);
    }

    pub fn next_posted(&mut self) -> Option<Item<N>> {
        self.inbox.iter_mut().find_map(VecDeque::pop_front)
    }

    /// The next live variable whose factors have changed. One that changed while it waited waits
    /// again, so a chain halves in each round and its big integers multiply in pairs.
    pub fn next_candidate(&mut self) -> Option<Var> {
        while let Some(var) = self.candidates.pop_front() {
            if std::mem::replace(&mut self.turn[var.index()], Turn::None) == Turn::Postponed {
                self.touch(var);
            } else if self.is_live(var) && !self.is_kept[var.index()] {
                return Some(var);
            }
        }
        None
    }

    fn touch(&mut self, var: Var) {
        let turn = &mut self.turn[var.index()];
        if *turn == Turn::None {
            self.candidates.push_back(var);
            *turn = Turn::Queued;
        } else {
            *turn = Turn::Postponed;
        }
    }

    pub fn insert(&mut self, item: Item<N>) {
        let id = self.items.len() as u32;
        for var in item.variables() {
            self.occurrences[var.index()].push(id);
            self.degree[var.index()] += 1;
            self.touch(var);
        }
        self.by_scope.insert(item.key(), id);
        self.items.push(Some(item));
    }

    pub fn take(&mut self, id: u32) -> Option<Item<N>> {
        let item = self.items[id as usize].take()?;
        for var in item.variables() {
            self.degree[var.index()] -= 1;
            self.touch(var);
        }
        self.by_scope.remove(&item.key());
        Some(item)
    }

    pub fn take_all(&mut self, var: Var) -> Vec<Item<N>> {
        let ids = std::mem::take(&mut self.occurrences[var.index()]);
        ids.into_iter().filter_map(|id| self.take(id)).collect()
    }

    /// Takes out a stored factor over the same variables as a short `item`.
    pub fn take_twin(&mut self, item: &Item<N>) -> Option<Item<N>> {
        let id = *self.by_scope.get(&item.key())?;
        let twin = self.items[id as usize].as_ref()?;
        let same = twin.literals.len() == item.literals.len()
            && twin.variables().all(|var| item.variables().any(|own| own == var));
        if same { self.take(id) } else { None }
    }

    /// Forgets a variable's factors that are gone, once they outnumber the others.
    pub fn tidy(&mut self, var: Var) {
        let ids = &mut self.occurrences[var.index()];
        if ids.len() > 2 * self.degree[var.index()] as usize {
            ids.retain(|id| self.items[*id as usize].is_some());
        }
    }

    /// The stored factors that mention a variable.
    pub fn factors_of(&self, var: Var) -> impl Iterator<Item = (u32, &Item<N>)> {
        let ids = self.occurrences[var.index()].iter().rev();
        ids.filter_map(|&id| Some((id, self.items[id as usize].as_ref()?)))
    }

    /// What is left, and the old name of each of its variables.
    pub fn finish(self) -> (Formula<N>, Vec<Var>) {
        if self.failed {
            return (Formula::constant(N::zero()), Vec::new());
        }
        let mut formula = Formula::constant(N::product(self.multipliers));
        let (mut old_names, mut new_names) = (Vec::new(), vec![Var::new(0); self.fate.len()]);
        for (index, weights) in self.weights.into_iter().enumerate() {
            if self.fate[index] == Fate::live(Var::new(index)) {
                new_names[index] = formula.add_variable(weights, self.hidden[index]);
                old_names.push(Var::new(index));
            }
        }
        for item in self.items.iter().flatten() {
            formula.factors.push_renamed(item.factor(), |var| new_names[var.index()]);
        }
        (formula, old_names)
    }
}
