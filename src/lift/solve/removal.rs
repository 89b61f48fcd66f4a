//! A recurrence on the numbers of elements of each kind.
//!
//! One element is removed, and its edges are dealt to the rest: Crane's domain recursion. An element
//! that can take no more edges is forgotten: constraint removal. What is left is a smaller instance of
//! the same function. So there is nothing to search for, and the only base case is the empty one.

use super::deal::{Neighbours, deal};
use crate::lift::budget::Lifting;
use crate::lift::cells::{Placement, System, outcomes};
use crate::lift::functions::{Builder, Case, Constant, Expr, Group, Linear};
use crate::lift::range::{Range, Set};

pub fn solve(system: &mut System, builder: &mut Builder<'_>) -> Lifting<Expr> {
    system.close()?;
    let all: Vec<usize> = (0..system.kinds.len()).collect();
    let mut ranked = Vec::new();
    for &kind in &all {
        let tables =
            all.iter().map(|&other| system.table([kind, other], Placement::default(), builder));
        let tables = tables.collect::<Lifting<Vec<Constant>>>()?;
        if !system.is_met(kind) || tables.iter().any(|&table| table != Constant::ONE) {
            ranked.push((room(system, kind, &tables, builder), kind));
        }
    }
    ranked.sort_unstable();
    let kinds: Vec<usize> = ranked.into_iter().map(|(_, kind)| kind).collect();
    let parameters: Vec<_> =
        kinds.iter().map(|&kind| builder.variable(Some(system.describe(&[kind])))).collect();
    let function = builder.declare(parameters.clone(), parameters.len());
    let mut places = vec![None; all.len()];
    kinds.iter().enumerate().for_each(|(place, &kind)| places[kind] = Some(place));
    let call = |sizes: Vec<(usize, &Linear)>| {
        let mut arguments = vec![Linear::default(); kinds.len()];
        for (place, size) in
            sizes.into_iter().filter_map(|(kind, size)| Some((places[kind]?, size)))
        {
            arguments[place].add_scaled(1, size);
        }
        Expr::TailCall(function, arguments)
    };

    for (place, &kind) in kinds.iter().enumerate() {
        let mut groups = Vec::new();
        for (&other, &parameter) in kinds.iter().zip(&parameters).skip(place) {
            let size = Linear::variable(parameter) - &i64::from(other == kind).into();
            groups.push(Neighbours {
                size,
                table: system.table([kind, other], Placement::default(), builder)?,
            });
        }
        let body =
            deal(&system.kinds[kind].demands.clone(), &groups, builder, |builder, dealt| {
                builder.budget.spend(kinds.len())?;
                let mut sizes = Vec::new();
                for part in dealt {
                    sizes.push((
                        system.after(kinds[place + part.group], |c| part.witnesses(c))?,
                        part.size,
                    ));
                }
                Ok(call(sizes))
            })?;
        let condition = Some((Linear::variable(parameters[place]), Range::POSITIVE));
        builder.functions[function].cases.push(Case { zeros: place, condition, body });
    }
    builder.functions[function].cases.push(Case {
        zeros: kinds.len(),
        condition: None,
        body: Expr::ONE,
    });

    let group = |(class, size): (usize, Linear)| {
        let cells = system.cells.iter().filter(|cell| cell.class == class);
        Group { size, parts: cells.map(|cell| Some(system.describe(&[cell.kind]))).collect() }
    };
    let groups =
        system.classes.iter().map(|class| class.size.clone()).enumerate().map(group).collect();
    let start = builder.distribute(groups, &[], &mut |builder, sizes| {
        let mut factors = Vec::new();
        for (cell, size) in system.cells.iter().zip(sizes) {
            let weight = builder.constant(cell.weight.clone());
            factors.push(builder.power(weight, size.clone()));
        }
        factors.push(call(system.cells.iter().map(|cell| cell.kind).zip(sizes).collect()));
        builder.product(factors)
    })?;
    Ok(Expr::Unfold(Box::new(start)))
}

/// How freely an element can deal. The least free goes first, which keeps both the sums and the
/// number of different calls small.
fn room(
    system: &System,
    kind: usize,
    tables: &[Constant],
    builder: &Builder<'_>,
) -> (bool, i64, i64) {
    let outcomes = tables.iter().flat_map(|&table| outcomes(&builder.polynomials[table]));
    let mut is_unbounded = outcomes.into_iter().any(|([own, others], _)| own == 0 && others != 0);
    let (mut room, mut slack) = (0, 0);
    for set in system.kinds[kind].demands.iter().filter_map(|demand| demand.counted()) {
        match set {
            Set::Between { least, most } => (room, slack) = (room + most, slack + most - least),
            Set::Residue { .. } => is_unbounded = true,
        }
    }
    (is_unbounded, room, slack)
}
