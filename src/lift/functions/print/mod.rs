//! Prints the functions for people: as text, in LaTeX, or as the graph of their calls.

mod expression;
mod names;

use std::collections::BTreeSet;

use super::{Case, Expr, Solution, Symbol};
use crate::lift::sentence::{Role, Sentence};
use expression::Writer;
use names::Names;

/// A way to print the functions that give a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// One equation a line, with comments that say what the variables count.
    Text,
    /// An `align*` environment, which needs the package `amsmath`.
    Latex,
    /// The graph of calls, for Graphviz.
    Dot,
}

/// One function's equations, each as its left side, its right side and perhaps a condition.
struct Definition {
    name: String,
    legend: Vec<String>,
    equations: Vec<(String, String, Option<String>)>,
    callees: BTreeSet<String>,
}

pub fn print(solution: &Solution, sentence: &Sentence, notation: Notation) -> String {
    let is_latex = notation == Notation::Latex;
    let functions = reachable(solution);
    let mut names = Names::new(solution, sentence, &functions, is_latex);

    let mut legend = Vec::new();
    for (index, domain) in sentence.domains.iter().enumerate() {
        let least = sentence.mentioned(index);
        let least = if least > 0 { format!(", at least {least}") } else { String::new() };
        legend.push(format!("{}: the size of {}{least}", names.variable(index), domain.name));
    }
    let sizes: Vec<usize> = (0..sentence.domains.len()).collect();
    let mut definitions = Vec::new();
    for (index, predicate) in sentence.predicates.iter().enumerate() {
        if let Role::Soft(power) = &predicate.role {
            let value = if is_latex { format!("e^{{{power}}}") } else { format!("exp({power})") };
            let name = names.symbol(Symbol::Soft(index));
            let legend = vec![format!("{name}: the weight of line {}", predicate.origin.line)];
            let equations = vec![(name.clone(), value, None)];
            definitions.push(Definition { name, legend, equations, callees: BTreeSet::new() });
        }
    }
    let name = if is_latex { "\\mathrm{count}" } else { "count" };
    let mut count = define(name.into(), &sizes, [(0, None, &solution.count)], &mut names);
    count.legend.splice(..0, legend);
    definitions.insert(0, count);
    for &index in &functions {
        let function = &solution.functions[index];
        let cases = function
            .cases
            .iter()
            .map(|Case { zeros, condition, body }| (*zeros, condition.as_ref(), body));
        names.start_function();
        definitions.push(define(names.function(index), &function.parameters, cases, &mut names));
    }
    match notation {
        Notation::Text => text(&definitions),
        Notation::Latex => latex(&definitions),
        Notation::Dot => dot(&definitions),
    }
}

/// The functions that the count needs, each after the first that calls it.
fn reachable(solution: &Solution) -> Vec<usize> {
    let (mut order, mut seen, mut next) = (Vec::new(), vec![false; solution.functions.len()], 0);
    let mut bodies = vec![&solution.count];
    loop {
        for callee in bodies.drain(..).flat_map(callees) {
            order.extend((!std::mem::replace(&mut seen[callee], true)).then_some(callee));
        }
        let Some(&function) = order.get(next) else { return order };
        bodies.extend(solution.functions[function].cases.iter().map(|case| &case.body));
        next += 1;
    }
}

fn callees(expr: &Expr) -> Vec<usize> {
    match expr {
        Expr::Call(function, _) | Expr::TailCall(function, _) => vec![*function],
        _ => expr.children().iter().flat_map(callees).collect(),
    }
}

type Condition = (super::Linear, crate::lift::range::Range);

fn define<'s>(
    name: String,
    parameters: &[usize],
    cases: impl IntoIterator<Item = (usize, Option<&'s Condition>, &'s Expr)>,
    names: &mut Names<'_>,
) -> Definition {
    let parameters = names.parameters(parameters);
    let (mut equations, mut called) = (Vec::new(), BTreeSet::new());
    for (zeros, condition, body) in cases {
        let head = parameters
            .iter()
            .enumerate()
            .map(|(place, name)| if place < zeros { "0" } else { name });
        let head = format!("{name}({})", head.collect::<Vec<_>>().join(", "));
        called.extend(callees(body).into_iter().map(|callee| names.function(callee)));
        let mut writer = Writer { names };
        let condition = condition.map(|(size, range)| writer.condition(size, *range));
        equations.push((head, writer.expression(body), condition));
    }
    Definition { name, legend: names.take_legend(), equations, callees: called }
}

fn lines(definition: &Definition) -> impl Iterator<Item = String> {
    definition.equations.iter().map(|(head, body, condition)| match condition {
        Some(condition) => format!("{head} = {body}   if {condition}"),
        None => format!("{head} = {body}"),
    })
}

fn text(definitions: &[Definition]) -> String {
    let paragraph = |definition: &Definition| -> String {
        let legend = definition.legend.iter().map(|line| format!("# {line}"));
        legend.chain(lines(definition)).map(|line| line + "\n").collect()
    };
    definitions.iter().map(paragraph).collect::<Vec<_>>().join("\n")
}

fn latex(definitions: &[Definition]) -> String {
    let legend = definitions.iter().flat_map(|definition| &definition.legend);
    let legend: String = legend.map(|line| format!("% {line}\n")).collect();
    let rows = definitions.iter().flat_map(|definition| &definition.equations);
    let rows = rows.map(|(head, body, condition)| match condition {
        Some(condition) => format!("  {head} &= {body} && \\text{{if }} {condition}"),
        None => format!("  {head} &= {body}"),
    });
    format!(
        "{legend}\\begin{{align*}}\n{}\n\\end{{align*}}\n",
        rows.collect::<Vec<_>>().join(" \\\\\n")
    )
}

fn dot(definitions: &[Definition]) -> String {
    let mut out = String::from("digraph functions {\n  node [shape=box, fontname=monospace];\n");
    for definition @ Definition { name, callees, .. } in definitions {
        let label: String = lines(definition).map(|line| wrapped(&line)).collect();
        out += &format!("  \"{name}\" [label=\"{label}\"];\n");
        out.extend(callees.iter().map(|callee| format!("  \"{name}\" -> \"{callee}\";\n")));
    }
    out + "}\n"
}

/// Left-justified lines for a label, broken between words.
fn wrapped(line: &str) -> String {
    const WIDTH: usize = 72;
    let (mut out, mut column) = (String::new(), 0);
    for word in line.split_inclusive(' ') {
        if column + word.len() > WIDTH {
            (out, column) = (out + "\\l    ", 4);
        }
        (out, column) = (out + word, column + word.len());
    }
    out + "\\l"
}
