//! What each counted step takes, in nanoseconds of a Zen 4 core.

/// Planning.
pub mod plan {
    use crate::work::Rate;

    /// Reading a list, by entry.
    pub const SCAN: Rate = Rate::new(0, 3);
    /// Making a clique's members neighbours of one vertex, by member.
    pub const CLIQUE: Rate = Rate::new(12, 3);
    /// Taking a vertex or cluster from a queue, by neighbour.
    pub const TAKE_VERTEX: Rate = Rate::new(96, 3);
    /// Raising the neighbours of a vertex in a queue, by neighbour.
    pub const RAISE_NEIGHBOURS: Rate = Rate::new(96, 24);
    /// Visiting a vertex, by neighbour.
    pub const VISIT: Rate = Rate::new(24, 3);
    /// Renaming vertices or edges, by each.
    pub const RELABEL: Rate = Rate::new(0, 12);
    /// Eliminating a vertex, by other vertex whose place in the queue changes.
    pub const REQUEUE: Rate = Rate::new(96, 48);
    /// Giving a vertex new neighbours, by entry of the list that is read.
    pub const ADD_EDGES: Rate = Rate::new(48, 3);
    /// Adding to a frontier or a tree of joins, by neighbour or block of bits.
    pub const EXTEND: Rate = Rate::new(120, 36);
    /// Measuring an order, by literal.
    pub const MEASURE: Rate = Rate::new(0, 24);
    /// Trying a move of annealing, by block of bits.
    pub const ANNEALING_MOVE: Rate = Rate::new(18, 3);
    /// The least that is worth spending on annealing, by end of an edge and by vertex.
    pub const ANNEALING_EDGES: Rate = Rate::new(0, 48);
    pub const ANNEALING_VERTICES: Rate = Rate::new(0, 3000);
    /// The least for an attempt at an order, by literal; and what annealing adds, by vertex.
    pub const LEAST_ATTEMPT: Rate = Rate::new(0, 36);
    pub const USEFUL_ANNEALING: Rate = Rate::new(0, 4500);
    /// What the first order may take, by literal.
    pub const FIRST_ORDER: Rate = Rate::new(50_000_000, 300);
    /// What a plan may take where no scheduler decides, by literal.
    pub const LONE_PLAN: Rate = Rate::new(50_000_000, 10_000);
}

/// The satisfiability solver.
pub mod sat {
    use crate::work::{Rate, Work};

    /// Analysing a conflict, by variable.
    pub const ANALYSE: Rate = Rate::new(200, 40);
    /// Reducing the learnt clauses, by byte and by literal of the formula.
    pub const REDUCE: Rate = Rate::new(0, 1);
    pub const CLEAR_WATCHES: Rate = Rate::new(0, 10);
    /// Asserting a learnt clause again.
    pub const LATE_IMPLICATION: Work = Work::nanos(2);
    /// Propagating a literal, by binary clause.
    pub const PROPAGATE: Rate = Rate::new(20, 2);
    /// Looking into a watched clause.
    pub const VISIT_CLAUSE: Work = Work::nanos(15);
    /// Reading a list of watches or variables, by entry.
    pub const SCAN: Rate = Rate::new(0, 3);
    /// Adding a clause, by literal.
    pub const ADD_CLAUSE: Rate = Rate::new(40, 5);
    /// Moving variables to the front of the queue, by variable.
    pub const PROMOTE: Rate = Rate::new(0, 20);
    /// Taking a clause out of a list, by entry before it.
    pub const DETACH: Rate = Rate::new(10, 1);
    /// Checking a witness, by long clause and by binary one.
    pub const CHECK_CLAUSES: Rate = Rate::new(0, 5);
    pub const CHECK_BINARIES: Rate = Rate::new(0, 1);
}

/// Preprocessing on clauses.
pub mod clausal {
    use crate::work::{Rate, Work};

    /// Reading or comparing, by literal, variable or value.
    pub const READ: Rate = Rate::new(0, 10);
    /// Filling or combining arrays, by entry.
    pub const FILL: Rate = Rate::new(0, 1);
    /// Seeing whether a clause can be part of a gate, by literal.
    pub const GATE_CLAUSE: Rate = Rate::new(20, 6);
    /// Going through a list with a light test, by entry.
    pub const SCAN: Rate = Rate::new(0, 4);
    /// Copying into new lists or sorting, by literal.
    pub const COPY: Rate = Rate::new(0, 40);
    /// Going through the clauses of a variable, by clause.
    pub const OCCURRENCES: Rate = Rate::new(40, 4);
    /// Holding a clause against marks, by literal.
    pub const MARKED_CLAUSE: Rate = Rate::new(10, 2);
    /// Visiting a literal or clause, by successor or literal.
    pub const VISIT: Rate = Rate::new(12, 5);
    /// Storing literals or variables, and in the end writing them back, by each.
    pub const STORE_LITERALS: Rate = Rate::new(0, 30);
    pub const STORE_VARIABLES: Rate = Rate::new(0, 100);
    /// Filing a clause under its variables.
    pub const HASH_CLAUSE: Work = Work::nanos(150);
    /// Writing a factor back.
    pub const WRITE_FACTOR: Work = Work::nanos(20);
    /// Making a solver, by variable.
    pub const NEW_SOLVER: Rate = Rate::new(0, 60);
    /// Putting a variable in the queue for elimination, and trying it.
    pub const ENQUEUE: Work = Work::nanos(60);
    pub const TRY_ELIMINATION: Work = Work::nanos(300);
}

/// The cache of components.
pub mod cache {
    use crate::work::Rate;

    /// Hashing and comparing a key, by word.
    pub const HASH: Rate = Rate::new(20, 3);
    /// Reaching a slot, by doubling of the table.
    pub const PROBE: Rate = Rate::new(0, 5);
    /// Growing the table, by entry.
    pub const REINDEX: Rate = Rate::new(0, 30);
    /// Evicting, by word held.
    pub const EVICT: Rate = Rate::new(0, 2);
}

/// Search with clause learning.
pub mod search {
    use crate::work::{Rate, Work};

    /// Passing over a variable that cannot win.
    pub const CANDIDATE: Work = Work::nanos(2);
    /// Scoring a variable, by chunk of its neighbours.
    pub const SCORE: Rate = Rate::new(5, 2);
    /// Choosing in a component and splitting it, by chunk.
    pub const CHOOSE: Rate = Rate::new(20, 2);
    pub const SPLIT: Rate = Rate::new(40, 5);
    /// Taking a node's neighbours out of the unreached set, or making them seeds, by chunk.
    pub const EXPAND: Rate = Rate::new(8, 3);
    pub const SOW: Rate = Rate::new(6, 1);
    /// Closing a branch, by factor of its count.
    pub const MULTIPLY: Rate = Rate::new(40, 10);
    /// The least for a query on hidden variables, by variable.
    pub const LEAST_QUERY: Rate = Rate::new(500_000, 1000);
    /// Handing a component to tables, by variable and by clause.
    pub const TABLES_VARIABLES: Rate = Rate::new(0, 400);
    pub const TABLES_CLAUSES: Rate = Rate::new(0, 60);
}

/// Enumeration, forward checking and simulation.
pub mod enumerate {
    use crate::work::{Rate, Work};

    /// Choosing a variable, by open one.
    pub const CHOOSE: Rate = Rate::new(20, 3);
    /// Asking whether a model needs a literal.
    pub const NEED: Work = Work::nanos(20);
    /// The least for a query, by literal and variable.
    pub const LEAST_QUERY: Rate = Rate::new(2_000_000, 100);
    /// Simulating a circuit on a block of inputs, by literal.
    pub const SIMULATE: Rate = Rate::new(1000, 1);
    /// A step of forward checking.
    pub const FORWARD_CHECK: Work = Work::nanos(20);
}

/// Bit-parallel search.
pub mod dpll {
    use crate::work::{Rate, Work};

    /// A key up to renaming, by literal.
    pub const RENAME: Rate = Rate::new(10_000, 80);
    /// Making the rows, by pair of variables.
    pub const LAYOUT: Rate = Rate::new(0, 8);
    /// Assigning a literal and looking for units, by vector of the state.
    pub const ASSIGN: Rate = Rate::new(12, 2);
    /// Opening a component, and closing it.
    pub const ENTER: Work = Work::nanos(80);
    /// Going through the fields, by word.
    pub const SCAN: Rate = Rate::new(0, 4);
    /// Rating a value, by vector of the open variables.
    pub const RATE_VALUE: Rate = Rate::new(8, 3);
    /// Rating a variable, by the same.
    pub const RATE_VARIABLE: Rate = Rate::new(12, 4);
    /// Rating by the clauses of a word, by literal.
    pub const CLAUSE_WORD: Rate = Rate::new(8, 2);
    /// Rating by binary clauses, or sorting candidates, by each.
    pub const BINARIES: Rate = Rate::new(0, 15);
    /// Uniting the rows of some variables, by vector read.
    pub const UNION: Rate = Rate::new(30, 3);
    /// Seeing whether a clause meets a component, by vector.
    pub const FOLLOW_CLAUSE: Rate = Rate::new(4, 2);
}

/// The marginals of gates.
pub mod signals {
    use crate::work::Rate;

    /// Ordering the inputs and listing the tasks of a sweep, by variable.
    pub const SWEEP: Rate = Rate::new(10_000, 150);
    /// Trying a task, by step on diagrams.
    pub const TASK: Rate = Rate::new(100, 150);
}

/// The scheduler's guesses, which it makes before any work is counted.
pub mod auto {
    use crate::work::{Rate, Work};

    /// A first round, by literal and by value of a table, and at least.
    pub const ROUND_LITERALS: Rate = Rate::new(0, 100);
    pub const ROUND_VALUES: Rate = Rate::new(0, 500);
    pub const SHORTEST_ROUND: Work = Work::millis(2);
    /// Starting a contender, by literal.
    pub const START: Rate = Rate::new(0, 150);
}

/// What simplification may take, and is expected to.
pub mod simplify {
    use crate::work::Rate;

    /// The most for the first round of clause-level steps, and the least that is of use, by literal.
    pub const FIRST_ROUND: Rate = Rate::new(2_000_000_000, 2000);
    pub const PASS: Rate = Rate::new(0, 300);
    /// A plan that decides between two forms of a formula, by literal.
    pub const DECIDING_PLAN: Rate = Rate::new(10_000_000, 3000);
    /// The most for finding a circuit's gates, by literal.
    pub const BARREN: Rate = Rate::new(10_000_000, 2000);
    /// Building tables, by entry.
    pub const TABLE_ENTRIES: Rate = Rate::new(0, 40);
}

/// Elimination over a network's whole variables.
pub mod states {
    use crate::work::Rate;

    /// Copying the graph and eliminating its variables, by each.
    pub const ATTEMPT: Rate = Rate::new(1000, 400);
    /// Scoring a variable, by pair of its neighbours.
    pub const SCORE: Rate = Rate::new(100, 6);
    /// An entry of a bucket's product, and an entry of its message.
    pub const PRODUCT: f64 = 0.15;
    pub const MESSAGE: f64 = 2.0;
}
