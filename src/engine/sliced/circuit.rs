//! Bucket elimination written out as a tree of operations on tables, with no numbers in it.

use smallvec::{SmallVec, smallvec};

use super::kernel::MOST_OPERANDS;
use crate::engine::support::{LANE_VARIABLES, WIDEST_CONSTRAINT, cover_zeros};
use crate::lists::Lists;
use crate::number::{Value, Wide};
use crate::plan::entries;
use crate::problem::{Formula, Kind, Lit, Shape, Var};

/// A variable's distance from the end of the order. The next to go has the greatest.
pub type Name = u32;
/// Names in rising order. The `i`th is index bit `i` of a table.
pub type Scope = SmallVec<[Name; 4]>;

/// A bit table takes 2^6 times less room than the doubles of the same scope.
const BITS_PER_DOUBLE_LOG: usize = 6;
/// From this many variables, a bucket applies every constraint within its bag, and multiplies its
/// small tables beforehand.
const LARGE_BAG: usize = 10;
/// It looks at one constraint at most for each this many entries, which bounds the time and the program.
const ENTRIES_A_CONSTRAINT: f64 = 8.0;
/// Such a product has this many variables fewer than the bag.
const PRODUCT_MARGIN: usize = 3;
/// With more variables than this, it may have only one more than its larger factor.
const SMALL_PRODUCT: usize = 15;
/// The next smallest tables among which the smallest looks for a partner.
const PARTNERS: usize = 4;

#[derive(Clone)]
pub enum Work {
    Factor(u32),
    Weights(Var),
    /// Multiplies the inputs and constraints, and eliminates `top` if there is one.
    Join {
        top: Option<Name>,
        constraints: Vec<u32>,
    },
    /// Runs `body` under each assignment of `sliced`. The results are laid side by side, and added
    /// up over the variables that are not in the gate's scope.
    Loop {
        sliced: Scope,
        body: Circuit,
    },
    /// In a body: one of the loop's inputs, under the current assignment.
    Slice(usize),
}

/// An operation, whose result is a table.
#[derive(Clone)]
pub struct Gate {
    pub work: Work,
    pub inputs: SmallVec<[u32; 4]>,
    pub scope: Scope,
    /// Otherwise the table is 0 or 1 everywhere, and its support is all of it.
    pub has_values: bool,
}

/// Inputs come before the one gate that takes them, and the last gate gives the result.
#[derive(Clone, Default)]
pub struct Circuit {
    pub gates: Vec<Gate>,
}

impl Gate {
    /// The variables that the work ranges over.
    pub fn bag(&self) -> impl Iterator<Item = Name> + Clone {
        let top = if let Work::Join { top, .. } = self.work { top } else { None };
        self.scope.iter().copied().chain(top)
    }

    /// The base-2 logarithm of the doubles that would take as much room as its table.
    pub fn size(&self) -> usize {
        self.scope.len().saturating_sub(if self.has_values { 0 } else { BITS_PER_DOUBLE_LOG })
    }

    /// Whether a loop that ends in this gate can run over a variable. A hidden one's "either"
    /// cannot wait until after a sum.
    pub fn can_collect(&self, name: Name, legend: &Legend) -> bool {
        !(self.has_values && legend.is_hidden(name)) || self.scope.contains(&name)
    }

    pub fn is_join(&self) -> bool {
        matches!(self.work, Work::Join { .. })
    }
}

impl Circuit {
    pub fn push(&mut self, gate: Gate) -> u32 {
        self.gates.push(gate);
        self.gates.len() as u32 - 1
    }

    pub fn gate(&self, at: u32) -> &Gate {
        &self.gates[at as usize]
    }
}

/// What the names and constraints of a circuit stand for.
pub struct Legend {
    /// By name.
    pub variables: Vec<Var>,
    /// By variable that the order has.
    names: Vec<Name>,
    /// The clauses and XORs, and a clause for each region of zeros in a small table.
    pub constraints: Shape,
}

impl Legend {
    pub fn name(&self, literal: Lit) -> Name {
        self.names[literal.var().index()]
    }

    pub fn is_hidden(&self, name: Name) -> bool {
        self.constraints.is_hidden(self.variables[name as usize])
    }

    fn names(&self, literals: &[Lit]) -> impl Iterator<Item = Name> + Clone {
        literals.iter().map(|&literal| self.name(literal))
    }

    /// The bucket of a function of these variables. The last is for constants.
    fn bucket(&self, names: impl Iterator<Item = Name>) -> usize {
        names.max().map_or(self.variables.len(), |name| name as usize)
    }
}

/// The circuit that eliminates in this order, which has the hidden variables first. It leaves out
/// the formula's multiplier, and the variables that the order lacks.
pub fn build(formula: &Formula<Wide>, order: &[Var]) -> (Circuit, Legend) {
    let mut legend = Legend {
        variables: order.iter().rev().copied().collect(),
        names: vec![0; formula.shape().variable_count()],
        constraints: Shape::new(0),
    };
    legend.constraints.hidden.clone_from(&formula.shape().hidden);
    for (name, var) in legend.variables.iter().enumerate() {
        legend.names[var.index()] = name as Name;
    }
    let mut circuit = Circuit::default();
    let mut waiting = vec![SmallVec::<[u32; 4]>::new(); order.len() + 1];
    for place in 0..formula.shape().factor_count() {
        if let Some(gate) = add_factor(formula, place, &mut legend) {
            waiting[legend.bucket(gate.scope.iter().copied())].push(circuit.push(gate));
        }
    }

    let mut builder = Builder::new(circuit, &legend);
    for (name, &var) in legend.variables.iter().enumerate().rev() {
        let (top, mut inputs) = (name as Name, std::mem::take(&mut waiting[name]));
        if !formula.weights[var.index()].iter().all(Wide::is_one) {
            let (work, scope) = (Work::Weights(var), smallvec![top]);
            inputs.push(builder.circuit.push(Gate {
                work,
                inputs: SmallVec::new(),
                scope,
                has_values: true,
            }));
        }
        let result = builder.add_bucket(Some(top), inputs);
        waiting[legend.bucket(builder.circuit.gate(result).scope.iter().copied())].push(result);
    }
    builder.add_bucket(None, std::mem::take(&mut waiting[order.len()]));
    (builder.circuit, legend)
}

/// Notes a factor's constraints, and returns its table unless they say it all.
fn add_factor(formula: &Formula<Wide>, place: usize, legend: &mut Legend) -> Option<Gate> {
    let factor = formula.factors.get(place);
    let (kind, literals, values) = (factor.kind(), factor.literals(), factor.values());
    if values.is_empty() {
        legend.constraints.push(kind, literals.iter().copied());
        return None;
    }
    let has_values = !values.iter().all(|value| value.is_zero() || value.is_one());
    if kind == Kind::Table && literals.len() <= WIDEST_CONSTRAINT {
        for clause in cover_zeros(literals, values) {
            legend.constraints.push(Kind::Clause, clause);
        }
        if !has_values {
            return None;
        }
    }
    let scope = sorted(legend.names(literals));
    Some(Gate { work: Work::Factor(place as u32), inputs: SmallVec::new(), scope, has_values })
}

fn sorted(names: impl Iterator<Item = Name>) -> Scope {
    let mut scope: Scope = names.collect();
    scope.sort_unstable();
    scope.dedup();
    scope
}

struct Builder<'a> {
    circuit: Circuit,
    legend: &'a Legend,
    /// By bucket, its constraints.
    own: Lists,
    /// The gates whose support meets every constraint within their scope.
    is_pruned: Vec<bool>,
}

impl<'a> Builder<'a> {
    fn new(circuit: Circuit, legend: &'a Legend) -> Self {
        let (scopes, names) = (legend.constraints.scopes(), legend.variables.len());
        let homes: Vec<u32> =
            scopes.map(|literals| legend.bucket(legend.names(literals)) as u32).collect();
        Self { circuit, legend, own: Lists::inverting(names + 1, &homes), is_pruned: Vec::new() }
    }

    fn scope(&self, gate: u32) -> &Scope {
        &self.circuit.gate(gate).scope
    }

    fn names(&self, constraint: u32) -> impl Iterator<Item = Name> + Clone {
        self.legend.names(self.legend.constraints.literals(constraint as usize))
    }

    fn add_bucket(&mut self, top: Option<Name>, inputs: SmallVec<[u32; 4]>) -> u32 {
        let own = &self.own[self.legend.bucket(top.into_iter())];
        let of_inputs = inputs.iter().flat_map(|&input| self.scope(input)).copied();
        let of_constraints = own.iter().flat_map(|&constraint| self.names(constraint));
        let mut bag = sorted(of_inputs.chain(of_constraints).chain(top));
        let candidates: usize = bag.iter().map(|&name| self.own[name as usize].len()).sum();
        let prunes = bag.len() >= LARGE_BAG
            && ENTRIES_A_CONSTRAINT * candidates as f64 <= entries(bag.len());
        let constraints = if prunes { self.within(&bag, &inputs) } else { own.to_vec() };

        let (mut operands, mut inputs): (SmallVec<_>, SmallVec<_>) =
            inputs.into_iter().partition(|&input| self.circuit.gate(input).has_values);
        self.premultiply(&mut operands, &bag);
        inputs.append(&mut operands);
        bag.retain(|name| Some(*name) != top);
        let has_values = top.is_none_or(|top| !self.legend.is_hidden(top));
        let work = Work::Join { top, constraints };
        let result = self.circuit.push(Gate { work, inputs, scope: bag, has_values });
        self.is_pruned.resize(result as usize, false);
        self.is_pruned.push(prunes);
        result
    }

    /// The constraints within a bag, less those that its widest input meets. One that belongs to a
    /// later bucket can be applied twice, and spares the sums on the entries that it rules out.
    fn within(&self, bag: &Scope, inputs: &[u32]) -> Vec<u32> {
        let pruned =
            inputs.iter().filter(|&&input| self.is_pruned.get(input as usize) == Some(&true));
        let met = pruned.map(|&input| &self.scope(input)[..]).max_by_key(|scope| scope.len());
        let lies_in =
            |constraint, scope: &[Name]| self.names(constraint).all(|it| scope.contains(&it));
        let is_new = |&it: &u32| lies_in(it, bag) && !lies_in(it, met.unwrap_or(&[]));
        let candidates = bag.iter().flat_map(|&name| &self.own[name as usize]).copied();
        let mut constraints: Vec<u32> = candidates.filter(is_new).collect();
        constraints.sort_unstable();
        constraints
    }

    /// Multiplies the smallest operands while that is cheap, or while the kernel has too many.
    fn premultiply(&mut self, operands: &mut SmallVec<[u32; 4]>, bag: &Scope) {
        let cheap = if bag.len() >= LARGE_BAG { bag.len() - PRODUCT_MARGIN } else { 0 };
        operands.sort_by_key(|&operand| std::cmp::Reverse(self.scope(operand).len()));
        while let [ref others @ .., smallest] = operands[..] {
            let union = |place: usize| {
                sorted(self.scope(others[place]).iter().chain(self.scope(smallest)).copied())
            };
            let partners = (0..others.len()).rev().take(PARTNERS);
            let Some((place, scope)) =
                partners.map(|place| (place, union(place))).min_by_key(|(_, scope)| scope.len())
            else {
                break;
            };
            let most = cheap.min(SMALL_PRODUCT.max(self.scope(others[place]).len() + 1));
            if operands.len() <= MOST_OPERANDS && scope.len() > most {
                break;
            }
            operands.pop();
            let product = self.product(&[operands.remove(place), smallest], scope);
            let width = self.scope(product).len();
            // There may be very many constants, so one goes last.
            let place = operands.partition_point(|&it| width == 0 || self.scope(it).len() > width);
            operands.insert(place, product);
        }
        // A table that has the lanes of the bag is read a whole vector at a time.
        for operand in operands.iter_mut().filter(|_| cheap > 0) {
            let scope = sorted(self.scope(*operand).iter().chain(&bag[..LANE_VARIABLES]).copied());
            if (self.scope(*operand).len() + 1..=cheap.min(SMALL_PRODUCT)).contains(&scope.len()) {
                *operand = self.product(&[*operand], scope);
            }
        }
    }

    fn product(&mut self, inputs: &[u32], scope: Scope) -> u32 {
        let work = Work::Join { top: None, constraints: Vec::new() };
        self.circuit.push(Gate { work, inputs: inputs.into(), scope, has_values: true })
    }
}
