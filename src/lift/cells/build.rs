//! Finds the cells: 1-types, merged by how they look, and split by what they demand.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::factors::{Placement, factorise};
use super::rules::{Counted, Rules};
use super::tables::{Matrix, Profile, gains, matrix};
use super::tighten::tighten;
use super::types::{classes, hidden_sum, seen_by_pairs};
use super::{Cell, Class, FactorTables, Kind, LinearOrder, Look, System, Weights};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Builder, Constant, Polynomial};
use crate::lift::normal::{Atom, Constraint, Logic, X, Y};
use crate::lift::sentence::{Cardinality, Order};

impl System {
    /// No predicate may be nullary. The `tight` constraints may be used at the sentence's own sizes.
    pub fn new(
        predicates: &[usize],
        constraints: &[Constraint],
        tight: &[&Cardinality],
        mut weights: Weights,
        logic: &mut Logic<'_>,
        builder: &mut Builder<'_>,
    ) -> Lifting<Self> {
        let mut rules = Rules::new(predicates, constraints, &mut weights, logic)?;
        let is_binary = |predicate: &usize| logic.signatures[*predicate].len() == 2;
        let binary: Vec<usize> = rules.predicates.iter().copied().filter(is_binary).collect();
        let factors = factorise(&rules.pairs, &binary, logic)?;
        tight
            .iter()
            .try_for_each(|cardinality| tighten(&mut rules, &factors, cardinality, logic))?;
        let seen = seen_by_pairs(&factors, logic);
        let classes = classes(&rules, &seen, &weights, logic)?;
        let profiles = classes.iter().flat_map(|(class, partials)| {
            partials.iter().map(|partial| (class.domain, partial.literals.clone()))
        });
        let profiles = Vec::from_iter(profiles.collect::<BTreeSet<Profile>>());

        let order = linear_order(&binary, logic);
        let placements = order.as_ref().map_or(vec![Placement::default()], placements);
        let (mut tables, polynomials) = (Vec::new(), &mut builder.polynomials);
        for factor in &factors {
            let matrix =
                |&placement| matrix(factor, placement, &profiles, &weights, polynomials, logic);
            let matrices = placements.iter().map(matrix).collect::<Lifting<_>>()?;
            tables.push(FactorTables { is_symmetric: factor.is_symmetric, matrices });
        }
        if let Some(order) = &order {
            logic.budget.spend(placements.len() * profiles.len().pow(2))?;
            let weight =
                |&placement| polynomials.intern(order_weight(&binary, placement, &weights, logic));
            let matrices =
                placements.iter().map(weight).map(|weight| within(order.domain, weight, &profiles));
            tables.push(FactorTables { is_symmetric: false, matrices: matrices.collect() });
        }
        let (looks, look_of) = merge_looks(&profiles, &mut tables, builder, logic);

        let counter_names =
            rules.counters.iter().zip(1..).map(|(c, number)| counter_name(c, number, logic));
        let mut system = Self {
            classes: Vec::new(),
            cells: Vec::new(),
            kinds: Vec::new(),
            factors: tables,
            order,
            looks,
            placements,
            domain_names: logic.sentence.domains.iter().map(|domain| domain.name.clone()).collect(),
            counter_names: counter_names.collect(),
            numbers: FxHashMap::default(),
            tables: FxHashMap::default(),
        };
        for (class, partials) in classes {
            let mut hidden = hidden_sum(class.domain, &rules, &seen, &weights, logic);
            let mut cells = BTreeMap::<Kind, Polynomial>::new();
            for partial in partials {
                let profile = (class.domain, partial.literals.clone());
                let look = look_of[profiles.partition_point(|known| *known < profile)];
                for (demands, weight) in partial.demands(
                    &rules.counters,
                    &system.looks[look],
                    &weights,
                    &mut hidden,
                    logic,
                )? {
                    cells.entry(Kind { look, demands }).or_default().add(&weight);
                }
            }
            system.add_class(class, cells)?;
        }
        Ok(system)
    }

    fn add_class(&mut self, class: Class, cells: BTreeMap<Kind, Polynomial>) -> Lifting<()> {
        for (kind, weight) in cells.into_iter().filter(|(_, weight)| !weight.is_zero()) {
            let kind = self.number(kind)?;
            self.cells.push(Cell { class: self.classes.len(), kind, weight });
        }
        self.classes.push(class);
        Ok(())
    }
}

/// One table for all pairs within a domain.
fn within(domain: usize, table: Constant, profiles: &[Profile]) -> Matrix {
    let table =
        |x: &Profile, y: &Profile| if [x.0, y.0] == [domain; 2] { table } else { Constant::ONE };
    profiles.iter().map(|x| profiles.iter().map(|y| table(x, y)).collect()).collect()
}

/// Gives profiles with equal tables one look, and shrinks the tables to match.
fn merge_looks(
    profiles: &[Profile],
    factors: &mut [FactorTables],
    builder: &Builder<'_>,
    logic: &Logic<'_>,
) -> (Vec<Look>, Vec<usize>) {
    let (mut looks, mut look_of, mut examples) = (Vec::<Look>::new(), Vec::new(), Vec::new());
    let mut numbers = FxHashMap::default();
    for (profile, (domain, literals)) in profiles.iter().enumerate() {
        let matrices = || factors.iter().flat_map(|factor| &factor.matrices);
        let rows: Vec<Constant> = matrices().flat_map(|m| m[profile].iter().copied()).collect();
        let columns: Vec<Constant> = matrices().flatten().map(|row| row[profile]).collect();
        let description: Vec<String> =
            literals.iter().filter_map(|(&atom, &value)| logic.describe(atom, value)).collect();
        let look = *numbers.entry((*domain, [rows, columns])).or_insert_with_key(|(_, sides)| {
            let gaining = |side: usize| {
                sides[side]
                    .iter()
                    .fold(0, |all, &table| all | gains(&builder.polynomials[table])[side])
            };
            let (gaining, description) = (gaining(0) | gaining(1), description.clone());
            looks.push(Look { domain: *domain, gaining, description });
            examples.push(profile);
            looks.len() - 1
        });
        looks[look].description.retain(|literal| description.contains(literal));
        look_of.push(look);
    }
    for matrix in factors.iter_mut().flat_map(|factor| &mut factor.matrices) {
        let row = |&x: &usize| examples.iter().map(|&y| matrix[x][y]).collect();
        *matrix = examples.iter().map(row).collect::<Matrix>();
    }
    (looks, look_of)
}

fn linear_order(binary: &[usize], logic: &Logic<'_>) -> Option<LinearOrder> {
    let orders: Vec<Order> =
        binary.iter().filter_map(|&predicate| logic.order(predicate)).collect();
    let first = binary.iter().find(|&&predicate| logic.order(predicate).is_some())?;
    let distance = |order: &Order| match *order {
        Order::Leq => None,
        Order::Predecessor(places) => Some(places),
        Order::Circular => Some(1),
    };
    let mut distances: Vec<u32> = orders.iter().filter_map(distance).collect();
    distances.sort_unstable();
    distances.dedup();
    let is_ring = orders.contains(&Order::Circular);
    Some(LinearOrder { domain: logic.signatures[*first][0], distances, is_ring })
}

fn placements(order: &LinearOrder) -> Vec<Placement> {
    let mut placements = Vec::new();
    for distance in [None].into_iter().chain(order.distances.iter().copied().map(Some)) {
        for are_ends in [false, true].into_iter().filter(|&are_ends| order.is_ring || !are_ends) {
            let placement = Placement { x_is_earlier: false, distance, are_ends };
            placements.extend([placement, placement.mirrored()]);
        }
    }
    placements
}

/// The weight of the order's atoms from [`X`] to [`Y`].
fn order_weight(
    binary: &[usize],
    placement: Placement,
    weights: &Weights,
    logic: &Logic<'_>,
) -> Polynomial {
    let weight = |&predicate: &usize| {
        let atom = Atom::new(predicate, &[X, Y]);
        Some(weights.of(atom, placement.value(logic.order(predicate)?, atom)))
    };
    binary
        .iter()
        .filter_map(weight)
        .fold(Polynomial::one(), |product, weight| product.times(&weight))
}

fn counter_name(counted: &Counted, number: usize, logic: &Logic<'_>) -> String {
    let describe = |(atom, value)| logic.describe(atom, value);
    let cube = logic.bdd.cube(counted.counter.formula).filter(|cube| !cube.is_empty());
    let literals = cube.and_then(|cube| cube.into_iter().map(describe).collect::<Option<Vec<_>>>());
    literals.map_or_else(|| format!("Y of quantifier {number}"), |literals| literals.join(" & "))
}
