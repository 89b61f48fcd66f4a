//! Checks a tree from outside against a problem, in linear time. It shares no code with the planners.

use super::{JoinTree, Node};
use crate::problem::{Kind, Shape, Var};

/// What is wrong with a plan, and at which node or bag, by position.
#[derive(Debug)]
pub(super) struct Fault {
    pub at: usize,
    pub cause: String,
}

impl Fault {
    pub fn new<T>(at: usize, cause: String) -> Result<T, Self> {
        Err(Self { at, cause })
    }
}

/// The tree as engines want it, if it is valid. `name` gives a node's number in messages.
pub(super) fn checked(
    tree: &JoinTree,
    shape: &Shape,
    name: &dyn Fn(usize) -> usize,
) -> Result<JoinTree, Fault> {
    let checker = Checker { nodes: &tree.nodes, shape, name };
    let parents = checker.parents()?;
    let homes = checker.homes()?;
    let ends = checker.ends()?;
    checker.paths(&parents, &homes, &ends)?;

    // Variables in no factor are accounted for outside the tree.
    let mentioned = shape.mentioned();
    let mut nodes = tree.nodes.clone();
    nodes.iter_mut().for_each(|node| node.eliminated.retain(|var| mentioned[var.index()]));
    let tops = Checker { nodes: &nodes, ..checker }.hidden_tops(&parents)?;
    Ok(separate_grades(nodes, &tops, shape))
}

struct Checker<'a> {
    nodes: &'a [Node],
    shape: &'a Shape,
    name: &'a dyn Fn(usize) -> usize,
}

impl Checker<'_> {
    /// By node but the root, its parent.
    fn parents(&self) -> Result<Vec<usize>, Fault> {
        let mut parents = vec![None; self.nodes.len() - 1];
        for (at, node) in self.nodes.iter().enumerate() {
            for child in node.children.iter().map(|&child| child as usize) {
                let name = (self.name)(child);
                if child >= at {
                    return Fault::new(at, format!("its child {name} does not come before it"));
                }
                if let Some(other) = parents[child].replace(at).map(self.name) {
                    return Fault::new(
                        at,
                        format!("node {name} is already a child of node {other}"),
                    );
                }
            }
        }
        let orphan = |at| Fault { at, cause: "it has no parent, and is not the last node".into() };
        parents.iter().enumerate().map(|(at, parent)| parent.ok_or_else(|| orphan(at))).collect()
    }

    /// By factor, its node.
    fn homes(&self) -> Result<Vec<usize>, Fault> {
        let mut homes = vec![None; self.shape.factor_count()];
        for (at, node) in self.nodes.iter().enumerate() {
            for &factor in &node.factors {
                if let Some(other) = homes[factor as usize].replace(at).map(self.name) {
                    let clause = factor + 1;
                    return Fault::new(at, format!("clause {clause} is already in node {other}"));
                }
            }
        }
        if let Some(factor) = homes.iter().position(Option::is_none) {
            let cause = format!("it is the root, and clause {} is not below it", factor + 1);
            return Fault::new(self.nodes.len() - 1, cause);
        }
        Ok(homes.into_iter().flatten().collect())
    }

    /// By variable, the node that eliminates it.
    fn ends(&self) -> Result<Vec<Option<u32>>, Fault> {
        let mut ends = vec![None; self.shape.variable_count()];
        for (at, node) in self.nodes.iter().enumerate() {
            for var in &node.eliminated {
                if let Some(other) = ends[var.index()].replace(at as u32) {
                    let (var, other) = (var.number(), (self.name)(other as usize));
                    let cause = format!("variable {var} is projected twice: node {other} did it");
                    return Fault::new(at, cause);
                }
            }
        }
        Ok(ends)
    }

    /// Checks that each variable is eliminated above all its factors.
    fn paths(&self, parents: &[usize], homes: &[usize], ends: &[Option<u32>]) -> Result<(), Fault> {
        // Numbered depth first, a node's subtree is `starts[node]..starts[node] + sizes[node]`.
        let mut sizes = vec![1; self.nodes.len()];
        let mut starts = vec![0; self.nodes.len()];
        for (at, &parent) in parents.iter().enumerate() {
            starts[at] = sizes[parent];
            sizes[parent] += sizes[at];
        }
        for (at, &parent) in parents.iter().enumerate().rev() {
            starts[at] += starts[parent];
        }
        for ((literals, &home), clause) in self.shape.scopes().zip(homes).zip(1..) {
            for literal in literals {
                let var = literal.var().number();
                let Some(end) = ends[literal.var().index()].map(|end| end as usize) else {
                    let cause = format!("it is the root, and variable {var} is never projected");
                    return Fault::new(self.nodes.len() - 1, cause);
                };
                if !(starts[end]..starts[end] + sizes[end]).contains(&starts[home]) {
                    let home = (self.name)(home);
                    let cause = format!(
                        "variable {var} is projected too early: clause {clause} has it, and is in \
                         node {home}, which is not below"
                    );
                    return Fault::new(end, cause);
                }
            }
        }
        Ok(())
    }

    /// By node, the highest one at or above it that eliminates a hidden variable. No node strictly
    /// below one of those may eliminate a shown variable.
    fn hidden_tops(&self, parents: &[usize]) -> Result<Vec<Option<usize>>, Fault> {
        let find = |at: usize, hidden: bool| {
            let mut eliminated = self.nodes[at].eliminated.iter();
            eliminated.find(|&&var| self.shape.is_hidden(var) == hidden).copied().map(Var::number)
        };
        let mut tops: Vec<Option<(usize, u32)>> = vec![None; self.nodes.len()];
        for at in (0..self.nodes.len()).rev() {
            let above = parents.get(at).and_then(|&parent| tops[parent]);
            if let (Some((top, hidden)), Some(shown)) = (above, find(at, false)) {
                let top = (self.name)(top);
                let cause = format!(
                    "the plan is not graded: the shown variable {shown} is summed out here, before \
                     the hidden variable {hidden} is projected at node {top}"
                );
                return Fault::new(at, cause);
            }
            tops[at] = above.or(find(at, true).map(|hidden| (at, hidden)));
        }
        Ok(tops.into_iter().map(|top| Some(top?.0)).collect())
    }
}

/// Moves all that has a weight out of the subtrees of hidden variables, to a new node above each.
fn separate_grades(mut nodes: Vec<Node>, tops: &[Option<usize>], shape: &Shape) -> JoinTree {
    let weighs = |factor: &mut u32| {
        let mut literals = shape.literals(*factor as usize).iter();
        matches!(shape.kind(*factor as usize), Kind::Cube | Kind::Table)
            && !literals.any(|literal| shape.is_hidden(literal.var()))
    };
    let mut lifted = vec![Vec::new(); nodes.len()];
    for (node, top) in nodes.iter_mut().zip(tops) {
        if let &Some(top) = top {
            lifted[top].extend(node.factors.extract_if(.., weighs));
        }
    }
    let (mut separated, mut moved) = (Vec::with_capacity(nodes.len()), Vec::new());
    for ((mut node, factors), top) in nodes.into_iter().zip(lifted).zip(tops) {
        node.children.iter_mut().for_each(|child| *child = moved[*child as usize]);
        let shown = node.eliminated.extract_if(.., |var| top.is_some() && !shape.is_hidden(*var));
        let eliminated: Vec<Var> = shown.collect();
        separated.push(node);
        if !(factors.is_empty() && eliminated.is_empty()) {
            separated.push(Node {
                factors,
                children: vec![separated.len() as u32 - 1],
                eliminated,
            });
        }
        moved.push(separated.len() as u32 - 1);
    }
    JoinTree { nodes: separated }
}
