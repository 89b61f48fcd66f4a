//! The count as a sum over the sizes of blocks, with a power for each block.
//!
//! Two blocks that the others cannot tell apart are summed over by a function of their own, once for
//! each size. That extends the symmetric cliques of van Bremen and Kuželka (2021) to any twins.

use std::collections::BTreeSet;

use super::blocks::{Block, Grid, Owner};
use super::deal::{Neighbours, deal};
use crate::lift::budget::Lifting;
use crate::lift::cells::{Cell, System, flipped};
use crate::lift::functions::{
    Builder, Case, Constant, Expr, Group, Linear, Marker, Quota, Symbol, Tuples,
};

/// A function for twins has a sum and a parameter, so it pays where sums are nested deeper than this.
const TWIN_DEPTH: usize = 2;
/// A quota may split this many blocks before a polynomial is cheaper.
const BLOCKS_PER_QUOTA: usize = 2;

/// Takes the markers that it turns into quotas. There is no sum if some table has no owner.
pub fn solve(
    system: &System,
    markers: &mut [Option<Marker>],
    builder: &mut Builder<'_>,
) -> Lifting<Option<Expr>> {
    let grid = Grid::new(system, builder.budget, builder)?;
    if grid.has_shared_gains() {
        return Ok(None);
    }
    let mut blocks = grid.join(single_cells(system, &[]))?;
    let is_unary = |marker: &Marker| marker.terms.iter().all(|(_, domains)| domains.len() == 1);
    let unary: Vec<usize> =
        (0..markers.len()).filter(|&m| markers[m].as_ref().is_some_and(is_unary)).collect();
    let mut sets = Vec::new();
    if !unary.is_empty() {
        let marked = grid.join(single_cells(system, &unary))?;
        if marked.len() <= blocks.len() + BLOCKS_PER_QUOTA * unary.len() {
            sets.extend(
                unary.iter().filter_map(|&marker| markers[marker].take()).map(|marker| marker.set),
            );
            blocks = marked;
        }
    }
    while depth(&blocks) > TWIN_DEPTH && join_twins(&mut blocks, &grid, builder)? {}

    let quota =
        |(place, set)| Quota { coefficients: blocks.iter().map(|b| b.marks[place]).collect(), set };
    let quotas: Vec<Quota> = sets.into_iter().enumerate().map(quota).collect();
    let group = |(class, size): (usize, &Linear)| {
        group_of(size.clone(), blocks.iter().filter(|block| block.class == class), system)
    };
    let groups = system.classes.iter().map(|class| &class.size).enumerate().map(group).collect();
    let count = builder
        .distribute(groups, &quotas, &mut |builder, sizes| term(&blocks, sizes, &grid, builder));
    count.map(Some)
}

/// A block for each cell, or several if its weight has several powers of these markers.
fn single_cells(system: &System, markers: &[usize]) -> Vec<Block> {
    let take = |marks: &mut Vec<i64>, symbol, power| {
        let place = markers.iter().position(|&marker| Symbol::Marker(marker) == symbol);
        place.map(|place| marks[place] = power).is_some()
    };
    let split = |&Cell { class, kind, ref weight }: &Cell| {
        let by_marks = weight.grouped(&vec![0; markers.len()], take).into_iter();
        by_marks.map(move |(marks, weight)| Block {
            class,
            marks,
            cells: vec![(kind, weight)],
            inside: None,
        })
    };
    let mut blocks: Vec<Block> = system.cells.iter().flat_map(split).collect();
    blocks.sort_by(|a, b| (a.class, &a.marks).cmp(&(b.class, &b.marks)));
    blocks
}

fn group_of<'b>(size: Linear, blocks: impl Iterator<Item = &'b Block>, system: &System) -> Group {
    let meaning = |block: &Block| Some(system.describe(&block.kinds().collect::<Vec<_>>()));
    Group { size, parts: blocks.map(meaning).collect() }
}

fn depth(blocks: &[Block]) -> usize {
    blocks.len() - blocks.iter().map(|block| block.class).collect::<BTreeSet<_>>().len()
}

/// Joins the first pair of twins, if there is one.
fn join_twins(
    blocks: &mut Vec<Block>,
    grid: &Grid<'_>,
    builder: &mut Builder<'_>,
) -> Lifting<bool> {
    let pairs = (0..blocks.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    for [first, second] in pairs.filter(|&[first, second]| blocks[first].can_join(&blocks[second]))
    {
        let mut joined = blocks[first].joined(&blocks[second]);
        builder.budget.spend(joined.cells.len())?;
        let mut others = (0..blocks.len()).filter(|place| ![first, second].contains(place));
        let is_blind = |owner| matches!(owner, Some(Owner::Nobody(_) | Owner::Right));
        if !others.all(|other| grid.owners(&joined, &blocks[other]).all(is_blind)) {
            continue;
        }
        let (twins, size) =
            ([blocks[first].clone(), blocks[second].clone()], builder.variable(None));
        let group = group_of(Linear::variable(size), twins.iter(), grid.system);
        let body = builder.distribute(vec![group], &[], &mut |builder, sizes| {
            term(&twins, sizes, grid, builder)
        })?;
        let function = builder.declare(vec![size], 0);
        builder.functions[function].cases.push(Case { zeros: 0, condition: None, body });
        joined.inside = Some(function);
        blocks[first] = joined;
        blocks.remove(second);
        return Ok(true);
    }
    Ok(false)
}

/// The weight of one way to give the blocks their elements.
fn term(
    blocks: &[Block],
    sizes: &[Linear],
    grid: &Grid<'_>,
    builder: &mut Builder<'_>,
) -> Lifting<Expr> {
    let filled: Vec<(&Block, &Linear)> =
        blocks.iter().zip(sizes).filter(|(_, size)| size.constant() != Some(0)).collect();
    let mut factors = Vec::new();
    for (place, &(block, size)) in filled.iter().enumerate() {
        // The tables that this block's elements own: of a factor, with so many of another block.
        let mut owned = Vec::new();
        for (other_place, &(other, other_size)) in filled.iter().enumerate() {
            let is_same = place == other_place;
            if is_same && block.inside.is_some() {
                continue;
            }
            let neighbours = other_size.clone() - &i64::from(is_same).into();
            builder.budget.spend(grid.system.factors.len())?;
            for (factor, tables) in grid.system.factors.iter().enumerate() {
                match grid.owner(factor, block, other) {
                    Some(Owner::Nobody(table)) if !tables.is_symmetric || place <= other_place => {
                        let pairs = match tables.is_symmetric && is_same {
                            true => Tuples::Pairs(size.clone()),
                            false => Tuples::Product(vec![size.clone(), neighbours.clone()]),
                        };
                        factors.push(builder.power(Expr::Constant(table), pairs));
                    }
                    Some(Owner::Left) => {
                        owned.push(Owned { factor, is_left: true, other, size: neighbours.clone() })
                    }
                    _ => {}
                }
                if !tables.is_symmetric && grid.owner(factor, other, block) == Some(Owner::Right) {
                    owned.push(Owned { factor, is_left: false, other, size: neighbours.clone() });
                }
            }
        }
        factors.push(match block.inside {
            Some(function) => Expr::Call(function, vec![size.clone()]),
            None => {
                let each = one_element(block, &owned, grid, builder)?;
                builder.power(each, size.clone())
            }
        });
    }
    builder.product(factors)
}

/// One factor's tables between an element and so many of a block.
struct Owned<'b> {
    factor: usize,
    is_left: bool,
    other: &'b Block,
    size: Linear,
}

/// The weight of an element of the block, with all the tables that it owns.
fn one_element(
    block: &Block,
    owned: &[Owned<'_>],
    grid: &Grid<'_>,
    builder: &mut Builder<'_>,
) -> Lifting<Expr> {
    let mut terms = Vec::new();
    for (kind, weight) in &block.cells {
        let mut groups: Vec<Neighbours> = Vec::new();
        for Owned { factor, is_left, other, size } in owned {
            let table = match (is_left, other.cells[0].0) {
                (true, other) => grid.table(*factor, *kind, other),
                (false, other) => {
                    let table = flipped(&builder.polynomials[grid.table(*factor, other, *kind)]);
                    builder.polynomials.intern(table)
                }
            };
            match groups.iter_mut().find(|group| group.table == table) {
                Some(group) => group.size.add_scaled(1, size),
                None if table == Constant::ONE => {}
                None => groups.push(Neighbours { size: size.clone(), table }),
            }
        }
        let edges =
            deal(&grid.system.kinds[*kind].demands, &groups, builder, |_, _| Ok(Expr::ONE))?;
        let factors = vec![builder.constant(weight.clone()), edges];
        terms.push(builder.product(factors)?);
    }
    Ok(builder.add(terms))
}
