//! A checksum of what a problem means, whatever its file's comments, layout or compression.
//!
//! Stored checkpoints hold it, so the text that it is taken of must never change.

use std::fmt::Display;
use std::io::{self, Write};

use flate2::CrcWriter;

use crate::number::Weight;
use crate::problem::{Kind, Problem};

/// The CRC-32 of the problem's parts, written out in a fixed order.
pub fn fingerprint(problem: &Problem) -> u32 {
    let mut text = CrcWriter::new(io::sink());
    write_out(problem, &mut io::BufWriter::new(&mut text)).expect("a sink takes all");
    text.crc().sum()
}

fn write_out(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let shape = problem.shape();
    writeln!(out, "{} {}", problem.task(), problem.variables())?;
    line(out, "h", shape.variables().filter(|&var| shape.is_hidden(var)).map(|var| var.number()))?;
    line(
        out,
        "m",
        [&problem.multiplier].into_iter().chain(&problem.default_weights).map(fraction),
    )?;
    for (var, weights) in &problem.weights {
        line(out, var.number(), weights.iter().map(fraction))?;
    }
    for factor in problem.factors.iter() {
        let kind = match factor.kind() {
            Kind::Clause => "c",
            Kind::Parity => "x",
            Kind::Cube => "u",
            Kind::Table => "t",
        };
        line(out, kind, factor.literals().iter().map(|literal| literal.to_dimacs()))?;
        line(out, "v", factor.values().iter().map(fraction))?;
    }
    out.flush()
}

fn line(
    out: &mut impl Write,
    head: impl Display,
    mut items: impl Iterator<Item = impl Display>,
) -> io::Result<()> {
    write!(out, "{head}")?;
    items.try_for_each(|item| write!(out, " {item}"))?;
    writeln!(out)
}

fn fraction(weight: &Weight) -> String {
    format!("{}/{}", weight.numerator(), weight.denominator())
}
