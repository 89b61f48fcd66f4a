//! Preprocessing on clauses that keeps the count.
//!
//! A pass reads the formula into a [`Cnf`], runs steps on it, and writes it back with the variables
//! renumbered. The cheap steps run until they find nothing, and again after each costly one.
//! `docs/preprocessing.md` says why each step keeps the count.

mod blocked;
mod budget;
mod clauses;
mod cnf;
mod eliminate;
mod equivalences;
mod gates;
mod oracle;
mod padoa;
mod parities;
mod probe;
mod resolve;
mod reveal;
mod subsume;
mod sweep;
#[cfg(test)]
mod tests;
mod translate;
mod units;
mod variables;
mod vivify;
mod width;

use budget::{Budget, Halt};
use cnf::Cnf;
use variables::Fate;

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Formula, Shape};

type Step = fn(&mut Cnf) -> Result<(), Halt>;

const CHEAP: [Step; 4] =
    [parities::tidy, equivalences::merge, subsume::subsume, eliminate::quickly];
const COSTLY: [Step; 6] = [
    reveal::reveal,
    probe::probe,
    sweep::sweep,
    vivify::vivify,
    blocked::remove,
    eliminate::thoroughly,
];

/// The work that a step may do for each literal of the formula without finding anything.
const PATIENCE: u64 = 1000;
/// A pass is followed by another if it removed one part in this many of the formula.
const WORTHWHILE: usize = 20;

/// A formula with the same count, made in about `work` nanoseconds at most. Its variables are
/// numbered afresh.
pub(crate) fn preprocess<N: Value>(
    mut formula: Formula<N>,
    work: u64,
    limits: &Limits,
) -> Result<Formula<N>, Stop> {
    let budget = Budget::new(work, limits);
    loop {
        let before = bulk(formula.shape());
        match translate::read(&formula, &budget).and_then(pass) {
            Ok(cnf) => formula = translate::write(&cnf, formula)?,
            Err(Halt::Spent) => return Ok(formula),
            Err(Halt::Unsatisfiable) => return Ok(Formula::constant(N::zero())),
            Err(Halt::Stopped(stop)) => return Err(stop),
        }
        if bulk(formula.shape()) + before / WORTHWHILE >= before {
            return Ok(formula);
        }
    }
}

/// Shows hidden variables that the shown ones define, in about `work` nanoseconds at most.
pub(crate) fn reveal_defined(shape: &mut Shape, work: u64, limits: &Limits) -> Result<(), Stop> {
    if !shape.has_hidden() {
        return Ok(());
    }
    let budget = Budget::new(work, limits);
    let revealed = Cnf::new(shape, &budget).and_then(|mut cnf| {
        units::propagate(&mut cnf)?;
        run(&mut cnf, reveal::reveal)?;
        Ok(cnf.variables)
    });
    match revealed {
        Ok(variables) => {
            for (var, hidden) in variables.all().zip(&mut shape.hidden) {
                let fate = variables.resolve(var.literal(true));
                *hidden &= matches!(fate, Fate::Is(root) if variables[root.var()].hidden);
            }
        }
        Err(Halt::Spent) => {}
        Err(Halt::Unsatisfiable) => shape.hidden.fill(false),
        Err(Halt::Stopped(stop)) => return Err(stop),
    }
    Ok(())
}

fn bulk(shape: &Shape) -> usize {
    shape.size() + 10 * shape.variable_count()
}

fn pass(mut cnf: Cnf) -> Result<Cnf, Halt> {
    units::propagate(&mut cnf)?;
    run_cheap(&mut cnf)?;
    for step in COSTLY {
        // Costly steps take time for every variable, live or not, so renumber first.
        if 2 * cnf.decided > cnf.variables.len() {
            break;
        }
        if run(&mut cnf, step)? {
            run_cheap(&mut cnf)?;
        }
    }
    Ok(cnf)
}

fn run_cheap(cnf: &mut Cnf) -> Result<(), Halt> {
    loop {
        let before = cnf.decided;
        for step in CHEAP {
            run(cnf, step)?;
        }
        if cnf.decided == before {
            return Ok(());
        }
    }
}

/// Runs a step on its share of the work, and says whether it changed anything.
fn run(cnf: &mut Cnf, step: Step) -> Result<bool, Halt> {
    let before = (cnf.decided, cnf.clauses.size());
    let size =
        cnf.clauses.size() + cnf.parities.iter().chain(&cnf.implied).map(Vec::len).sum::<usize>();
    cnf.budget.allot(PATIENCE * (size + cnf.variables.len()) as u64);

    match cnf.check().and_then(|()| step(cnf)) {
        Ok(()) | Err(Halt::Spent) => units::propagate(cnf)?,
        Err(halt) => return Err(halt),
    }
    Ok(before != (cnf.decided, cnf.clauses.size()))
}
