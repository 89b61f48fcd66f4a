//! Joins cells into blocks, such that a sum needs to know only the size of each block.
//!
//! That is so if every table between two blocks has an owner: one element of the pair, whose cell
//! alone decides the table and whose counters alone it feeds. Given the sizes, the elements are then
//! independent, and each block gives a power. This covers ForcLift's power rule and the independent
//! sets of FastWFOMC.

use crate::lift::budget::{Budget, Lifting};
use crate::lift::cells::{Gains, Placement, System, gains};
use crate::lift::functions::{Builder, Constant, Polynomial};

/// Cells of one class.
#[derive(Clone)]
pub struct Block {
    pub class: usize,
    /// What each element adds to the sums that are bounded by quotas.
    pub marks: Vec<i64>,
    /// Each cell's kind and weight.
    pub cells: Vec<(usize, Polynomial)>,
    /// A function of the size that gives the weight of the cells and of all pairs among them.
    pub inside: Option<usize>,
}

impl Block {
    pub fn kinds(&self) -> impl Iterator<Item = usize> + Clone {
        self.cells.iter().map(|&(kind, _)| kind)
    }

    pub fn can_join(&self, other: &Self) -> bool {
        self.class == other.class && self.marks == other.marks
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self { cells: [&self.cells[..], &other.cells].concat(), ..self.clone() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The table is the same for all pairs, and feeds no counter.
    Nobody(Constant),
    Left,
    Right,
}

/// Every factor's table for every pair of kinds, with its gains.
pub struct Grid<'a> {
    pub system: &'a System,
    tables: Vec<Vec<Vec<(Constant, Gains)>>>,
    budget: &'a Budget<'a>,
}

impl<'a> Grid<'a> {
    pub fn new(
        system: &'a System,
        budget: &'a Budget<'a>,
        builder: &mut Builder<'_>,
    ) -> Lifting<Self> {
        let (kinds, mut tables) = (system.kinds.len(), Vec::new());
        for factor in 0..system.factors.len() {
            let mut entry = |pair| {
                let table = system.factor_table(factor, pair, Placement::default(), builder)?;
                Ok((table, gains(&builder.polynomials[table])))
            };
            let row = |left| (0..kinds).map(|right| entry([left, right])).collect();
            tables.push((0..kinds).map(row).collect::<Lifting<_>>()?);
        }
        Ok(Self { system, tables, budget })
    }

    pub fn table(&self, factor: usize, left: usize, right: usize) -> Constant {
        self.tables[factor][left][right].0
    }

    /// Whether some table feeds the counters of both its elements. It can have no owner.
    pub fn has_shared_gains(&self) -> bool {
        self.tables.iter().flatten().flatten().any(|(_, [left, right])| *left != 0 && *right != 0)
    }

    pub fn owner(&self, factor: usize, left: &Block, right: &Block) -> Option<Owner> {
        let (tables, first) = (&self.tables[factor], [left.cells[0].0, right.cells[0].0]);
        let (mut is_left, mut is_right) = (true, true);
        for (x, y) in left.kinds().flat_map(|x| right.kinds().map(move |y| (x, y))) {
            let (table, [left_gains, right_gains]) = tables[x][y];
            is_left &= right_gains == 0 && table == tables[x][first[1]].0;
            is_right &= left_gains == 0 && table == tables[first[0]][y].0;
            if !is_left && !is_right {
                return None;
            }
        }
        Some(match (is_left, is_right) {
            (true, true) => Owner::Nobody(tables[first[0]][first[1]].0),
            (true, false) => Owner::Left,
            _ => Owner::Right,
        })
    }

    /// The owners of the tables between two blocks, with `own` as the left.
    pub fn owners(&self, own: &Block, other: &Block) -> impl Iterator<Item = Option<Owner>> {
        let flip = |owner| match owner {
            Owner::Left => Owner::Right,
            Owner::Right => Owner::Left,
            nobody => nobody,
        };
        (0..self.tables.len())
            .flat_map(move |f| [self.owner(f, own, other), self.owner(f, other, own).map(flip)])
    }

    /// Joins what can be joined, alike cells first.
    pub fn join(&self, mut blocks: Vec<Block>) -> Lifting<Vec<Block>> {
        for alike_only in [true, false] {
            let mut first = 0;
            while first < blocks.len() {
                for second in (first + 1..blocks.len()).rev() {
                    let (left, right) = (&blocks[first], &blocks[second]);
                    let is_due =
                        !alike_only || self.system.look_alike(left.cells[0].0, right.cells[0].0);
                    if is_due
                        && left.can_join(right)
                        && self.allows_joining([first, second], &blocks)?
                    {
                        let right = blocks.remove(second);
                        blocks[first].cells.extend(right.cells);
                    }
                }
                first += 1;
            }
        }
        Ok(blocks)
    }

    fn allows_joining(&self, pair: [usize; 2], blocks: &[Block]) -> Lifting<bool> {
        let joined = blocks[pair[0]].joined(&blocks[pair[1]]);
        let others = blocks.iter().enumerate().filter(|(place, _)| !pair.contains(place));
        // A symmetric table within a block passes only as nobody's, which is as it must be.
        for other in [&joined].into_iter().chain(others.map(|(_, block)| block)) {
            self.budget
                .spend(1 + self.tables.len() * joined.cells.len() * other.cells.len() / 64)?;
            if self.owners(&joined, other).any(|owner| owner.is_none()) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
