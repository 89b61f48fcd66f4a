//! Works out the domain of every variable, constant and argument, from where they meet.

use petgraph::unionfind::UnionFind;

use super::draft::Fault;
use crate::error::quoted;

/// Something that has a domain.
#[derive(Clone, Copy)]
pub struct Sort(usize);

pub struct Sorts {
    equal: UnionFind<usize>,
    /// For each root, the name of its domain and the line that says so, if one does.
    domains: Vec<Option<(String, u64)>>,
}

impl Default for Sorts {
    fn default() -> Self {
        Self { equal: UnionFind::new(0), domains: Vec::new() }
    }
}

impl Sorts {
    pub fn unknown(&mut self) -> Sort {
        self.domains.push(None);
        Sort(self.equal.new_set())
    }

    pub fn named(&mut self, domain: &str, line: u64) -> Sort {
        self.domains.push(Some((domain.into(), line)));
        Sort(self.equal.new_set())
    }

    pub fn domain(&self, sort: Sort) -> Option<&(String, u64)> {
        self.domains[self.equal.find(sort.0)].as_ref()
    }

    /// `what` is the thing that has both.
    pub fn unify(&mut self, left: Sort, right: Sort, what: &str, line: u64) -> Result<(), Fault> {
        let domain = match (self.domain(left), self.domain(right)) {
            (Some((own, _)), Some((other, _))) if own != other => {
                let [what, own, other] = [what, own, other].map(quoted);
                return Err((line, format!("{what} would be in two domains, {own} and {other}")));
            }
            (own, other) => own.or(other).cloned(),
        };
        self.equal.union(left.0, right.0);
        self.domains[self.equal.find_mut(left.0)] = domain;
        Ok(())
    }
}
