//! What an engine says of its run.

use std::collections::BTreeSet;

use super::DiagramSizes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Method {
    Simplification,
    Tables,
    Diagrams,
    Branching,
    Search,
    Dpll,
    Enumeration,
    ForwardChecking,
    Residuals,
    Simulation,
    BranchAndBound,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// Those that produced a part of the count.
    pub methods: BTreeSet<Method>,
    /// The most variables at any node of the plan.
    pub width: usize,
    pub diagrams: Option<DiagramSizes>,
}

impl Report {
    pub fn new(method: Method, width: usize) -> Self {
        Self { methods: BTreeSet::from([method]), width, diagrams: None }
    }

    pub fn of_diagrams(sizes: DiagramSizes, width: usize) -> Self {
        Self { diagrams: Some(sizes), ..Self::new(Method::Diagrams, width) }
    }

    /// The report of two independent parts together.
    pub fn merge(mut self, mut other: Self) -> Self {
        self.methods.append(&mut other.methods);
        self.width = self.width.max(other.width);
        if let Some(sizes) = other.diagrams {
            self.diagrams.get_or_insert_default().include(sizes);
        }
        self
    }

    pub fn describe(&self) -> String {
        let name = |method: &Method| match method {
            Method::Simplification => "simplification",
            Method::Tables => "dense tables",
            Method::Diagrams => "decision diagrams",
            Method::Branching => "branching to tables",
            Method::Search => "search",
            Method::Dpll => "bit-parallel search",
            Method::Enumeration => "enumeration",
            Method::ForwardChecking => "forward checking",
            Method::Residuals => "residual functions",
            Method::Simulation => "simulation",
            Method::BranchAndBound => "branch and bound",
        };
        self.methods.iter().map(name).collect::<Vec<_>>().join(", ")
    }
}
