//! DPMC's join trees. Clauses are the leaves, numbered from 1, and each line is one inner node.

use rustc_hash::FxHashMap;

use super::{
    Words, after, check_variables, counts, is_remark, number, push_numbers, remarks, variables,
};
use crate::error::Error;
use crate::format::text::{Line, Text, input_error};
use crate::plan::{Body, JoinTree, Measures, Node, Plan, Source};
use crate::problem::Problem;

/// The plan as DPMC's `.jt`, with its measures in comments.
pub fn to_jt(plan: &Plan, problem: &Problem) -> Result<String, Error> {
    let shape = problem.shape();
    let tree = plan.checked(shape)?;
    let leaves = shape.factor_count();
    let mut text =
        format!("p jt {} {leaves} {}\n", shape.variable_count(), leaves + tree.nodes.len());
    for (node, id) in tree.nodes.iter().zip(leaves + 1..) {
        text += &id.to_string();
        push_numbers(&mut text, node.factors.iter().map(|factor| factor + 1));
        push_numbers(&mut text, node.children.iter().map(|&child| leaves + 1 + child as usize));
        text += " e";
        push_numbers(&mut text, node.eliminated.iter().map(|var| var.number()));
        text += "\n";
    }
    Ok(text + &remarks("c", Measures::of(shape, &tree)))
}

/// Reads on from the first header. A planner prints ever better trees until it is killed, so the
/// last may be cut off anywhere, and then the one before it counts.
pub(super) fn read(first: Draft, mut text: Text) -> Result<Plan, Error> {
    let (mut whole, mut draft, mut fault) = (None, Some(first), None);
    while let Some(line) = text.next_line()? {
        if is_remark(line) {
            continue;
        } else if let Some(fault) = fault {
            return Err(fault);
        }
        let header = after(line, &["p", "jt"]);
        if header.is_some() || after(line, &["="]).is_some() {
            whole = draft.take().map(Draft::finish).transpose()?.or(whole);
            let next = header.map(|words| Draft::new(line, words)).transpose();
            fault = next.map(|next| draft = next).err();
        } else if let Some(draft) = &mut draft {
            fault = draft.add(line).err().map(|cause| line.error(cause));
        } else {
            fault = Some(line.error("expected the header `p jt` after `=`"));
        }
    }
    match (draft, fault) {
        (Some(draft), Some(fault)) if draft.is_whole() => Err(fault),
        (_, Some(fault)) => whole.ok_or(fault),
        (Some(draft), None) => draft.finish().or_else(|cut| whole.ok_or(cut)),
        (None, None) => Ok(whole.expect("only a finished draft leaves none")),
    }
}

/// A tree as far as it has been read.
pub(super) struct Draft {
    variables: usize,
    leaves: usize,
    /// The leaves and inner nodes together.
    size: usize,
    nodes: Vec<Node>,
    /// By an inner node's number, its place in `nodes`.
    positions: FxHashMap<usize, u32>,
    source: Source,
}

impl Draft {
    pub fn new(line: Line, words: Words) -> Result<Self, Error> {
        let [variables, leaves, size] = counts(line, words, "p jt VARIABLES CLAUSES NODES")?;
        check_variables(line, variables)?;
        if size <= leaves {
            return Err(line.error("NODES must exceed CLAUSES, as it counts them and the root"));
        }
        let source = Source::new(line.file, line.number);
        let (nodes, positions) = Default::default();
        Ok(Self { variables, leaves, size, nodes, positions, source })
    }

    fn add(&mut self, line: Line) -> Result<(), String> {
        let mut words = line.text.split_ascii_whitespace();
        let id = number(words.next().unwrap_or_default(), "node", self.size)?;
        let node = self.node(id, words).map_err(|cause| format!("node {id}: {cause}"))?;
        self.positions.insert(id, self.nodes.len() as u32);
        self.nodes.push(node);
        self.source.places.push((id, line.number));
        Ok(())
    }

    fn node(&self, id: usize, mut words: Words) -> Result<Node, String> {
        if id <= self.leaves {
            return Err(format!("it is a clause: inner nodes start at {}", self.leaves + 1));
        } else if let Some(&at) = self.positions.get(&id) {
            return Err(format!("line {} has it already", self.source.places[at as usize].1));
        }
        let mut node = Node::default();
        while let Some(word) = words.next() {
            if word.eq_ignore_ascii_case("e") {
                return Ok(Node { eliminated: variables(words, self.variables)?, ..node });
            }
            let child = number(word, "node", self.size)?;
            match self.positions.get(&child) {
                Some(&position) => node.children.push(position),
                None if child <= self.leaves => node.factors.push(child as u32 - 1),
                None => return Err(format!("its child {child} does not come before it")),
            }
        }
        Err("expected `e` after its children".into())
    }

    fn is_whole(&self) -> bool {
        self.leaves + self.nodes.len() == self.size
    }

    fn finish(self) -> Result<Plan, Error> {
        if let Some(id) = (self.leaves + 1..=self.size).find(|id| !self.positions.contains_key(id))
        {
            let message = format!("node {id} is declared but never given: is the file cut off?");
            return Err(input_error(&self.source.file, Some(self.source.header_line), message));
        }
        let body = Body::Tree { factors: self.leaves, tree: JoinTree { nodes: self.nodes } };
        Ok(Plan { variables: self.variables, body, source: Some(self.source) })
    }
}
