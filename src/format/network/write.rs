//! Writes an encoded network, followed by comments that say which literals stand for each state.

use std::fmt::Write;

use crate::error::Error;
use crate::format::{to_competition, to_pbp};
use crate::network::{Encoded, Encoding};
use crate::number::Weight;
use crate::problem::{Factor, Lit, Problem};

/// The encoding as a file: `cw` and `pbp` in their own formats, and the rest in the competition's.
pub fn to_text(encoded: &Encoded<'_>) -> Result<String, Error> {
    let mut text = match encoded.encoding {
        Encoding::Cw => to_cw(encoded.problem()),
        Encoding::Pbp => to_pbp(encoded.problem())?,
        Encoding::D02 | Encoding::Sbk05 => to_competition(encoded.problem())?,
    };
    for (position, variable) in encoded.network.variables().iter().enumerate() {
        for state in 0..variable.states() {
            let (name, label) = (variable.name(), variable.state_name(state));
            let literals = spaced(encoded.literals(position, state));
            let _infallible = writeln!(text, "c o state {name:?} {label:?} {literals}0");
        }
    }
    Ok(text)
}

/// For clauses, and cubes that weigh 1 outside. A cube's first literal is its main variable, and
/// two neighbours that differ only in its sign share a line, as in Section 3.5.2 of the thesis.
fn to_cw(problem: &Problem) -> String {
    let clauses = problem.factors.iter().filter(|factor| matches!(factor, Factor::Clause(_)));
    let mut text = format!("p cnf {} {}\n", problem.variables(), clauses.clone().count());
    let numbers = |literals: &[Lit]| spaced(literals.iter().map(|literal| literal.to_dimacs()));
    for clause in clauses {
        let _infallible = writeln!(text, "{}0", numbers(clause.literals()));
    }
    let cubes = problem.factors.iter().filter_map(|factor| match factor {
        Factor::Cube([main, conditions @ ..], [_, inside]) => Some((*main, conditions, inside)),
        _ => None,
    });
    let (mut cubes, one) = (cubes.peekable(), Weight::ONE);
    while let Some((main, conditions, inside)) = cubes.next() {
        let twin = cubes.next_if(|&(other, others, _)| other == !main && others == conditions);
        let other = twin.map_or(&one, |(_, _, inside)| inside);
        let (high, low) = if main.value() { (inside, other) } else { (other, inside) };
        let (main, conditions) = (main.var().number(), numbers(conditions));
        let _infallible = writeln!(text, "w {main} {conditions}{high} {low}");
    }
    for (var, [low, high]) in &problem.weights {
        let _infallible = writeln!(text, "w {} {high} {low}", var.number());
    }
    text
}

/// Each number with a space after it.
fn spaced(literals: impl IntoIterator<Item = i32>) -> String {
    literals.into_iter().map(|literal| literal.to_string() + " ").collect()
}
