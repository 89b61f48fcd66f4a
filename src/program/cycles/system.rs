//! A positive cycle as equations: each atom is a disjunction of products.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Builder, Failure, Replacements};
use crate::limits::Stop;
use crate::program::circuit::{Gate, Wire};

/// Atoms of the system, in ascending order.
pub(super) type Atoms = SmallVec<[u32; 4]>;

/// A conjunction of some atoms, and of a wire that depends on none of them.
#[derive(Clone)]
pub(super) struct Product {
    pub atoms: Atoms,
    pub coefficient: Wire,
}

pub(super) struct System {
    /// The gate of each atom.
    pub atoms: Vec<usize>,
    /// By atom. No product holds its own atom, since that could never be what makes it true.
    pub equations: Vec<Vec<Product>>,
}

pub(super) fn union(one: &[u32], other: &[u32]) -> Atoms {
    let mut atoms = Atoms::from_iter(one.iter().chain(other).copied());
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}

impl System {
    /// `gates` is a component in ascending order, so a conjunction comes after its inputs.
    pub fn of(gates: &[usize], new: &Replacements, out: &mut Builder<'_>) -> Result<Self, Failure> {
        let (mut atoms, mut products) = (Vec::new(), FxHashMap::<usize, Product>::default());
        let product_of = |wire: Wire, products: &FxHashMap<usize, Product>| match new.get(wire) {
            Some(coefficient) => Product { atoms: Atoms::new(), coefficient },
            None => products[&wire.gate()].clone(),
        };
        for &gate in gates {
            let product = match out.circuit.gates[gate] {
                Gate::Not(_, place) => return Err(Failure::NegativeCycle(place)),
                Gate::And(inputs) => {
                    let [one, other] = inputs.map(|input| product_of(input, &products));
                    let coefficient = out.and(one.coefficient, other.coefficient)?;
                    Product { atoms: union(&one.atoms, &other.atoms), coefficient }
                }
                _ => {
                    atoms.push(gate);
                    Product { atoms: [atoms.len() as u32 - 1][..].into(), coefficient: Wire::TRUE }
                }
            };
            products.insert(gate, product);
        }
        let equation = |(atom, &gate): (u32, &usize)| {
            let inputs = out.circuit.gates[gate].inputs().iter();
            let all = inputs.map(|&input| product_of(input, &products));
            all.filter(|it| it.coefficient != Wire::FALSE && !it.atoms.contains(&atom)).collect()
        };
        let equations = (0..).zip(&atoms).map(equation).collect();
        Ok(Self { atoms, equations })
    }

    /// Whether no product has more than one atom.
    pub fn is_linear(&self) -> bool {
        self.equations.iter().flatten().all(|product| product.atoms.len() <= 1)
    }
}

/// The value of an equation, given those of its atoms.
pub(super) fn evaluate(
    equation: &[Product],
    values: &[Wire],
    out: &mut Builder<'_>,
) -> Result<Wire, Stop> {
    let value = |Product { atoms, coefficient }: &Product| {
        atoms.iter().try_fold(*coefficient, |all, &atom| out.and(all, values[atom as usize]))
    };
    let products = equation.iter().map(value).collect::<Result<Vec<_>, _>>()?;
    Ok(out.circuit.or(products))
}
