//! Finds the cells: 1-types, merged by how they look, and split by what they demand.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::demand::{Demand, decompose};
use super::factors::{Placement, factorise};
use super::rules::{Counted, Rules};
use super::tables::{Matrix, Profile, gains, matrix};
use super::types::{Literals, OneType, one_types, seen_by_pairs};
use super::{Cell, FactorTables, Kind, Look, Ordering, System, Weights};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Builder, Constant, Polynomial};
use crate::lift::normal::{Atom, Constraint, Logic, X, Y};
use crate::lift::range::Range;
use crate::lift::sentence::Order;
use crate::number::Weight;

impl System {
    /// No predicate may be nullary.
    pub fn new(
        predicates: &[usize],
        constraints: &[Constraint],
        mut weights: Weights,
        logic: &mut Logic<'_>,
        builder: &mut Builder<'_>,
    ) -> Lifting<Self> {
        let rules = Rules::new(predicates, constraints, &mut weights, logic)?;
        let is_binary = |predicate: &usize| logic.signatures[*predicate].len() == 2;
        let binary: Vec<usize> = rules.predicates.iter().copied().filter(is_binary).collect();
        let factors = factorise(&rules.pairs, &binary, logic)?;
        let seen = seen_by_pairs(&factors, logic);
        let (classes, types) = one_types(&rules, &seen, &weights, logic)?;

        let profile = |one_type: &OneType| -> Profile {
            let mut literals = one_type.literals.clone();
            literals.retain(|atom, _| seen.contains(atom));
            (classes[one_type.class].domain, literals)
        };
        let mut profiles: Vec<Profile> = types.iter().map(profile).collect();
        profiles.sort();
        profiles.dedup();
        let profile_of: Vec<usize> =
            types.iter().map(|t| profiles.partition_point(|known| *known < profile(t))).collect();

        let order = ordering(&binary, logic);
        let placements = order.as_ref().map_or(vec![Placement::default()], placements);
        let mut tables = Vec::new();
        for factor in &factors {
            let polynomials = &mut builder.polynomials;
            let matrices = placements.iter().map(|&placement| {
                matrix(factor, placement, &profiles, &weights, polynomials, logic)
            });
            let matrices = matrices.collect::<Lifting<_>>()?;
            tables.push(FactorTables { is_symmetric: factor.is_symmetric, matrices });
        }
        if let Some(order) = &order {
            let matrix = |&placement: &Placement| {
                let weight =
                    builder.polynomials.intern(order_weight(&binary, placement, &weights, logic));
                let is_ordered = |(domain, _): &Profile| *domain == order.domain;
                let table =
                    |x, y| if is_ordered(x) && is_ordered(y) { weight } else { Constant::ONE };
                profiles.iter().map(|x| profiles.iter().map(|y| table(x, y)).collect()).collect()
            };
            let matrices = placements.iter().map(matrix).collect();
            tables.push(FactorTables { is_symmetric: false, matrices });
        }
        let (looks, look_of) = merge_looks(&profiles, &mut tables, builder, logic);

        let mut system = Self {
            classes,
            cells: Vec::new(),
            kinds: Vec::new(),
            factors: tables,
            order,
            looks,
            placements,
            domain_names: logic.sentence.domains.iter().map(|domain| domain.name.clone()).collect(),
            counter_names: rules
                .counters
                .iter()
                .zip(1..)
                .map(|(c, i)| counter_name(c, i, logic))
                .collect(),
            numbers: FxHashMap::default(),
            tables: FxHashMap::default(),
        };
        let looks = profile_of.into_iter().map(|profile| look_of[profile]);
        system.add_cells(types.into_iter().zip(looks), &rules.counters, logic)?;
        Ok(system)
    }

    fn add_cells(
        &mut self,
        types: impl Iterator<Item = (OneType, usize)>,
        counters: &[Counted],
        logic: &Logic<'_>,
    ) -> Lifting<()> {
        let mut cells = BTreeMap::<(usize, Kind), Polynomial>::new();
        for (OneType { class, literals, weight }, look) in types {
            let mut variants = vec![(Weight::ONE, Vec::new())];
            for (index, counted) in counters.iter().enumerate() {
                let can_gain = self.looks[look].gaining >> index & 1 == 1;
                let demands = demands(counted, &literals, can_gain, logic)?;
                logic.budget.spend(variants.len() * demands.len() * (1 + index / 2))?;
                let extend = |(weight, earlier): &(Weight, Vec<Demand>)| -> Vec<_> {
                    demands
                        .iter()
                        .map(|(own, d)| (weight * own, [&earlier[..], &[*d]].concat()))
                        .collect()
                };
                variants = variants.iter().flat_map(extend).collect();
            }
            for (share, demands) in variants {
                logic.budget.spend(weight.steps())?;
                cells
                    .entry((class, Kind { look, demands }))
                    .or_default()
                    .add(&weight.times(&share.into()));
            }
        }
        for ((class, kind), weight) in cells.into_iter().filter(|(_, weight)| !weight.is_zero()) {
            let kind = self.number(kind)?;
            self.cells.push(Cell { class, kind, weight });
        }
        Ok(())
    }
}

/// What a 1-type asks of the witnesses other than the element itself.
fn demands(
    counted: &Counted,
    literals: &Literals,
    can_gain: bool,
    logic: &Logic<'_>,
) -> Lifting<Vec<(Weight, Demand)>> {
    let own = i64::from(literals.get(&Atom::new(counted.witness, &[X, X])) == Some(&true));
    let tests = counted.tests.iter();
    let ranges = tests
        .filter_map(|(atom, set)| Some(Range { set: set.less(own), inside: *literals.get(atom)? }));
    let ranges: Vec<Range> = ranges.collect();
    if can_gain {
        return decompose(&ranges, logic.budget);
    }
    let is_met = ranges.iter().all(|range| range.contains(0));
    Ok(is_met.then_some((Weight::ONE, Demand::Any)).into_iter().collect())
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

fn ordering(binary: &[usize], logic: &Logic<'_>) -> Option<Ordering> {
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
    Some(Ordering { domain: logic.signatures[*first][0], distances, is_ring })
}

fn placements(order: &Ordering) -> Vec<Placement> {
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
