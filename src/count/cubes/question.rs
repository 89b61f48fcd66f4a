//! A query as cubes see it: counting one, splitting some, and checking what a record says.

use std::sync::OnceLock;
use std::time::Instant;

use rayon::prelude::*;

use super::choose::Chooser;
use super::record::{Event, Model, Number, Part, Record, Split};
use super::tree::Open;
use crate::count::lower::Lowered;
use crate::count::{Options, Query, total};
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::number::Weight;
use crate::problem::{Lit, Problem, Var};

pub struct Question<'a> {
    pub lowered: Lowered<'a>,
    pub options: &'a Options,
    /// The deadline and the cancellation of the whole run.
    pub limits: Limits,
    assumptions: Vec<Lit>,
    /// Cubes may then cancel each other, so each is counted exactly.
    pub is_signed: bool,
    /// Made for the first split, which an easy count never comes to.
    chooser: OnceLock<Result<Chooser, Stop>>,
}

impl<'a> Question<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        options.refuse_samples_and_maxima("a count in cubes")?;
        problem.require_real("a count in cubes")?;
        let assumptions = problem.literals(&options.assumptions)?;
        let lowered = Lowered::new(problem, &assumptions)?;
        let is_signed = lowered.numbers().any(Weight::is_negative);
        let limits = options.limits();
        Ok(Self { lowered, options, limits, assumptions, is_signed, chooser: OnceLock::new() })
    }

    /// Whether a cube's count is exact.
    pub fn is_exact(&self) -> bool {
        self.options.exact || self.is_signed || !self.lowered.problem.weighted
    }

    /// The shown variables that have a place in [`Part::true_counts`].
    pub fn mentioned(&self) -> impl Iterator<Item = Var> {
        self.lowered.problem.shown().filter(|&var| self.lowered.variable(var).is_some())
    }

    pub fn count(&self, cube: &[i32], limits: &Limits) -> Result<Part, Error> {
        let (problem, start) = (self.lowered.problem, Instant::now());
        let options = &Options {
            exact: self.options.exact || self.is_signed,
            marginals: self.options.marginals && !self.is_signed,
            ..self.options.clone()
        };
        let assumptions = [self.assumptions.clone(), problem.literals(cube)?].concat();
        let query = Query { problem, options, limits, assumptions };
        let (answer, _) = query.answer(&[])?;
        let traced = self.mentioned().filter(|_| self.options.marginals && self.is_signed);
        let if_true =
            |var: Var| Ok(Number(query.with_run(Some(var.literal(true)), total::total)?.0));
        let marginals = answer.marginals.and_then(Result::ok).unwrap_or_default();
        let heaviest = answer.mpe.and_then(Result::ok);
        Ok(Part {
            count: Number(answer.count),
            satisfiable: answer.satisfiable,
            marginals: marginals.into_iter().map(|(_, share)| share).collect(),
            true_counts: traced.map(if_true).collect::<Result<_, Error>>()?,
            heaviest: heaviest.map(|it| Model { literals: it.literals, weight: Number(it.weight) }),
            method: answer.method,
            width: answer.width,
            seconds: start.elapsed().as_secs_f64(),
        })
    }

    /// Splits each cube that was started, and then the largest, until there are so many or none can be
    /// split. Gives the splits, parents first, and the cubes, largest first.
    pub fn divide(&self, mut cubes: Vec<Open>, pieces: usize) -> Result<Division, Error> {
        let limits = &self.limits.unwatched();
        let (mut splits, mut indivisible) = (Vec::new(), Vec::new());
        loop {
            cubes.sort_by(|a, b| {
                b.was_started.cmp(&a.was_started).then(b.share.total_cmp(&a.share))
            });
            let missing = pieces.saturating_sub(cubes.len() + indivisible.len());
            let is_due = |&(place, open): &(usize, &Open)| {
                open.was_started || place < missing && 2.0 * open.share > cubes[0].share
            };
            let wave = cubes.iter().enumerate().take_while(is_due).count();
            if wave == 0 {
                cubes.append(&mut indivisible);
                return Ok(Division { splits, cubes });
            }
            let chooser = || Chooser::new(&self.lowered, self.options.seed, limits);
            let chooser = self.chooser.get_or_init(chooser).as_ref().map_err(|&stop| stop)?;
            let choose = |open: Open| {
                let Lowered { problem, names, .. } = &self.lowered;
                let lower = |it: Lit| Some(self.lowered.variable(it.var())?.literal(it.value()));
                let cube =
                    Vec::from_iter(problem.literals(&open.cube)?.into_iter().filter_map(lower));
                let split = chooser.split(&cube, open.share, limits)?.map(|(var, share)| Split {
                    variable: names[var.index()].literal(true).to_dimacs(),
                    share,
                });
                Ok((split, open))
            };
            for (split, open) in
                cubes.par_drain(..wave).map(choose).collect::<Result<Vec<_>, Error>>()?
            {
                match split {
                    Some(split) => {
                        cubes.extend(open.sides(split));
                        splits.push(Record { cube: open.cube, event: Event::Split(split) });
                    }
                    None => indivisible.push(open),
                }
            }
        }
    }

    /// Says why these literals are no cube of the problem.
    pub fn check_cube(&self, cube: impl Iterator<Item = i32>) -> Result<(), String> {
        let mut variables: Vec<u32> = cube.map(i32::unsigned_abs).collect();
        variables.sort_unstable();
        if let Some(pair) = variables.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("variable {} is in the cube twice", pair[0]));
        }
        let is_known = |number: u32| {
            (1..=self.lowered.problem.variables()).contains(&number)
                && self.lowered.variable(Var::new(number as usize - 1)).is_some()
        };
        match variables.into_iter().find(|&number| !is_known(number)) {
            Some(number) => Err(format!("the formula does not mention variable {number}")),
            None => Ok(()),
        }
    }

    /// Says why this is no record of the query.
    pub fn check(&self, Record { cube, event }: &Record) -> Result<(), String> {
        let cube = cube.iter().copied();
        match event {
            Event::Started => self.check_cube(cube),
            Event::Split(split) if split.variable > 0 && (0.0..=1.0).contains(&split.share) => {
                self.check_cube(cube.chain([split.variable]))
            }
            Event::Split(_) => {
                Err("a split needs a positive variable, and a share from 0 to 1".into())
            }
            Event::Counted(part) if self.fits(part) => self.check_cube(cube),
            Event::Counted(_) => Err("this result does not answer the query".into()),
        }
    }

    fn fits(&self, part: &Part) -> bool {
        let Options { marginals, mpe, .. } = *self.options;
        let has_shares = !self.is_signed && !part.count.0.is_zero();
        let shown = self.lowered.problem.shape().shown_count();
        let weight = part.heaviest.iter().map(|model| &model.weight);
        let mut numbers = [&part.count].into_iter().chain(&part.true_counts).chain(weight);
        let is_fit = |Number(count): &Number| {
            count.exact().is_some() == self.is_exact() && (self.is_signed || !count.is_negative())
        };
        numbers.all(is_fit)
            && part.marginals.len() == if marginals && has_shares { shown } else { 0 }
            && part.true_counts.len()
                == if marginals && self.is_signed { self.mentioned().count() } else { 0 }
            && part.heaviest.as_ref().map(|model| model.literals.len())
                == (mpe && has_shares).then_some(shown)
    }
}

/// Cubes after some splits.
pub struct Division {
    pub splits: Vec<Record>,
    pub cubes: Vec<Open>,
}
