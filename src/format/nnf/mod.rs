//! Writers of a decision-DNNF, in the syntax of c2d (Darwiche) and of d4 (Lagniez and Marquis).

use std::fmt::{Arguments, Write};

use rustc_hash::FxHashMap;

use crate::circuit::{Conjunction, Dnnf};
use crate::problem::Lit;

/// Lines of text, each of which ends in a list of numbers.
#[derive(Default)]
struct Lines {
    text: String,
    len: usize,
}

impl Lines {
    /// Returns the line's position.
    fn push(&mut self, start: Arguments<'_>, numbers: impl IntoIterator<Item = i64>) -> i64 {
        let mut written = self.text.write_fmt(start);
        numbers.into_iter().for_each(|number| written = write!(self.text, " {number}"));
        written.expect("a string takes any text");
        self.text.push('\n');
        self.len += 1;
        self.len as i64 - 1
    }
}

/// c2d's syntax: a node on each line, after its children, which it names by line from 0.
pub fn to_c2d(dnnf: &Dnnf) -> String {
    let mut writer = C2d::default();
    for branches in dnnf.decisions() {
        let variable = branches[0].literals[0].var().number();
        let children = branches.map(|branch| writer.conjunction(branch));
        writer.decisions.push(writer.lines.push(format_args!("O {variable} 2"), children));
        writer.edges += children.len();
    }
    match dnnf.root() {
        Some(root) => writer.conjunction(root),
        None => writer.lines.push(format_args!("O 0 0"), []),
    };
    let C2d { lines: Lines { mut text, len }, edges, .. } = writer;
    text.insert_str(0, &format!("nnf {len} {edges} {}\n", dnnf.variables()));
    text
}

#[derive(Default)]
struct C2d {
    lines: Lines,
    edges: usize,
    /// The line of each.
    literals: FxHashMap<Lit, i64>,
    decisions: Vec<i64>,
}

impl C2d {
    fn conjunction(&mut self, Conjunction { literals, parts }: Conjunction<'_>) -> i64 {
        let mut children = Vec::with_capacity(literals.len() + parts.len());
        for &literal in literals {
            let line = || self.lines.push(format_args!("L"), [literal.to_dimacs().into()]);
            children.push(*self.literals.entry(literal).or_insert_with(line));
        }
        children.extend(parts.iter().map(|&part| self.decisions[part as usize]));
        if let [only] = children[..] {
            return only;
        }
        self.edges += children.len();
        self.lines.push(format_args!("A {}", children.len()), children.iter().copied())
    }
}

/// d4's syntax: the nodes from the root, which is 1, and then the edges from the leaves up. The
/// literals are on the edges that leave or-nodes.
pub fn to_d4(dnnf: &Dnnf) -> String {
    let Some(root) = dnnf.root() else { return "f 1 0\n".into() };
    // With one true node, which every path ends in, and an or-node above the root.
    let branches = dnnf.decisions().flatten().chain([root]);
    let nodes = 2 + dnnf.decisions().len() + branches.filter(|it| it.parts.len() > 1).count();
    let mut writer =
        D4 { nodes, kinds: Vec::new(), edges: Lines::default(), decisions: Vec::new() };
    writer.node('t');
    for branches in dnnf.decisions() {
        let id = writer.disjunction(&branches);
        writer.decisions.push(id);
    }
    writer.disjunction(&[root]);

    let mut lines = Lines::default();
    for (kind, id) in writer.kinds.iter().rev().zip(1..) {
        lines.push(format_args!("{kind}"), [id, 0]);
    }
    lines.text + &writer.edges.text
}

struct D4 {
    /// How many there will be. Ids count down from there.
    nodes: usize,
    kinds: Vec<char>,
    edges: Lines,
    /// The id of each.
    decisions: Vec<usize>,
}

impl D4 {
    fn node(&mut self, kind: char) -> usize {
        self.kinds.push(kind);
        self.nodes + 1 - self.kinds.len()
    }

    fn edge(&mut self, from: usize, to: usize, literals: &[Lit]) {
        let literals = literals.iter().map(|literal| literal.to_dimacs().into());
        self.edges.push(format_args!("{from} {to}"), literals.chain([0]));
    }

    fn disjunction(&mut self, branches: &[Conjunction<'_>]) -> usize {
        let children = Vec::from_iter(branches.iter().map(|branch| self.conjunction(branch.parts)));
        let id = self.node('o');
        branches.iter().zip(children).for_each(|(branch, to)| self.edge(id, to, branch.literals));
        id
    }

    fn conjunction(&mut self, parts: &[u32]) -> usize {
        match parts {
            [] => self.nodes,
            &[only] => self.decisions[only as usize],
            _ => {
                let id = self.node('a');
                parts.iter().for_each(|&part| self.edge(id, self.decisions[part as usize], &[]));
                id
            }
        }
    }
}

#[cfg(test)]
mod tests;
