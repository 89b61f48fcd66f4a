//! Grounds from the top down, by tabled resolution (Chen and Warren, 1996).
//!
//! Each goal, up to the names of its variables, is solved once into a [`Table`]. A caller waits
//! until the table is complete, so that it sees which answers are certain and which impossible.
//! Only within a set of goals that call each other are answers used as they come, and there a
//! negation is delayed. All work is on an explicit stack, so recursion may go to any depth.

mod derive;
mod index;
mod questions;
mod table;

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) use questions::Questions;

use super::budget::{Budget, Fallible, Fault};
use super::circuit::{Circuit, Wire};
use super::clauses::Clause;
use super::term::{Bindings, Term};
use super::{Place, Program};
use crate::limits::{Limits, Reservation, Stop};
use index::Indices;
use table::{Answer, Table};

/// What stays in memory is charged for it.
const STEPS_PER_TABLE: u64 = 8;
const STEPS_PER_ANSWER: u64 = 3;
const STEPS_PER_TASK: u64 = 4;
/// About what each takes, with its entries in hash tables.
const TABLE_BYTES: usize = 256;
const ANSWER_BYTES: usize = 64;
/// Tasks between updates of the memory account.
const ACCOUNT_INTERVAL: usize = 1 << 12;

type TableId = u32;

/// A clause in use: `clause.body` is the goals that are left to prove.
#[derive(Clone)]
struct Derivation {
    table: TableId,
    clause: Clause,
    bindings: Bindings,
    /// Holds in the worlds where the goals so far do.
    condition: Wire,
}

/// A derivation that waits for the answers to one of its goals.
struct Caller {
    derivation: Derivation,
    goal: Term,
    is_negated: bool,
}

enum Task {
    Derive(Derivation),
    /// Hands some of a table's answers to a caller.
    Answer(Rc<Caller>, TableId, Range<u32>),
    /// All that a table's first call led to has been done.
    Return(TableId, Option<Rc<Caller>>),
}

pub(super) struct Grounder<'a> {
    program: &'a mut Program,
    circuit: Circuit,
    budget: Budget,
    memory: Reservation,
    indices: Indices,
    tables: Vec<Table>,
    table_of: FxHashMap<Term, TableId>,
    /// The position of each answer in its table, for goals that are not ground.
    answer_of: FxHashMap<(TableId, Term), u32>,
    /// By a choice's id and the values of its variables, the wire of each head.
    choices: FxHashMap<(u32, Term), SmallVec<[Wire; 2]>>,
    tasks: Vec<Task>,
    /// The incomplete tables, the oldest first.
    incomplete: Vec<TableId>,
    /// For each call that has yet to return, the oldest position in `incomplete` that it has used.
    oldest_used: Vec<u32>,
    /// Where the work is, for errors.
    place: Place,
}

impl<'a> Grounder<'a> {
    pub fn new(program: &'a mut Program, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            budget: Budget::new(program.max_steps, limits.clone()),
            program,
            circuit: Circuit::new(),
            memory: limits.reserve(0)?,
            indices: Indices::default(),
            tables: Vec::new(),
            table_of: FxHashMap::default(),
            answer_of: FxHashMap::default(),
            choices: FxHashMap::default(),
            tasks: Vec::new(),
            incomplete: Vec::new(),
            oldest_used: Vec::new(),
            place: Place::default(),
        })
    }

    /// All the answers to a goal whose variables are numbered as they first occur.
    fn solve(&mut self, goal: Term) -> Fallible<Vec<(Term, Wire)>> {
        let table = match self.table_of.get(&goal) {
            Some(&table) => table,
            None => self.open(goal, None)?,
        };
        for done in 1_usize.. {
            match self.tasks.pop() {
                Some(Task::Derive(derivation)) => self.derive(derivation)?,
                Some(Task::Answer(caller, table, answers)) => {
                    self.answer(caller, table, answers)?
                }
                Some(Task::Return(table, caller)) => self.close(table, caller),
                None => break,
            }
            if done.is_multiple_of(ACCOUNT_INTERVAL) {
                self.account()?;
            }
        }
        let answers = self.tables[table as usize].answers.iter_mut();
        Ok(answers.map(|answer| (answer.term, answer.wire(&mut self.circuit))).collect())
    }

    fn account(&mut self) -> Fallible<()> {
        if self.program.terms.is_full() {
            return Err(Fault::Stopped(Stop::Memory));
        }
        let tables = self.tables.len() * TABLE_BYTES + self.answer_of.len() * ANSWER_BYTES;
        Ok(self.memory.resize(tables + self.circuit.bytes())?)
    }

    fn call(&mut self, caller: Caller) -> Fallible<()> {
        let bindings = &caller.derivation.bindings;
        let goal = bindings.export(caller.goal, &mut self.program.terms, &mut self.budget)?;
        match self.table_of.get(&goal) {
            Some(&table) => self.consume(table, Rc::new(caller)),
            None => drop(self.open(goal, Some(Rc::new(caller)))?),
        }
        Ok(())
    }

    fn open(&mut self, goal: Term, caller: Option<Rc<Caller>>) -> Fallible<TableId> {
        self.budget.spend(STEPS_PER_TABLE)?;
        let (table, position) = (self.tables.len() as TableId, self.incomplete.len() as u32);
        self.tables.push(Table::new(goal, self.place, position));
        self.table_of.insert(goal, table);
        self.incomplete.push(table);
        self.oldest_used.push(position);
        self.tasks.push(Task::Return(table, caller));
        self.expand(table).map(|()| table)
    }

    /// A table that used no older incomplete one is complete, and so are all those after it.
    fn close(&mut self, table: TableId, caller: Option<Rc<Caller>>) {
        let oldest = self.oldest_used.pop().expect("each open call has an entry");
        if self.tables[table as usize].position == Some(oldest) {
            for table in self.incomplete.drain(oldest as usize..).rev() {
                self.tables[table as usize].complete(&mut self.circuit);
            }
        } else {
            self.note_use(oldest);
        }
        if let Some(caller) = caller {
            self.consume(table, caller);
        }
    }

    fn note_use(&mut self, position: u32) {
        if let Some(oldest) = self.oldest_used.last_mut() {
            *oldest = position.min(*oldest);
        }
    }

    /// Lets a caller go on with the answers so far, and with any that are still to come.
    fn consume(&mut self, id: TableId, caller: Rc<Caller>) {
        if let Some(position) = self.tables[id as usize].position {
            self.note_use(position);
        }
        let table = &mut self.tables[id as usize];
        if caller.is_negated {
            let mut derivation = caller.derivation.clone();
            let negation = table.negation(derivation.clause.place, &mut self.circuit);
            derivation.condition = self.circuit.and(derivation.condition, negation);
            return self.tasks.push(Task::Derive(derivation));
        }
        if table.position.is_some() {
            table.consumers.push(Rc::clone(&caller));
        }
        self.tasks.push(Task::Answer(caller, id, 0..table.answers.len() as u32));
    }

    fn answer(&mut self, caller: Rc<Caller>, table: TableId, mut left: Range<u32>) -> Fallible<()> {
        let is_needed = !self.tables[caller.derivation.table as usize].is_certain;
        let Some(next) = left.next().filter(|_| is_needed) else { return Ok(()) };
        let (mut derivation, goal) = (caller.derivation.clone(), caller.goal);
        if !left.is_empty() {
            self.tasks.push(Task::Answer(caller, table, left));
        }
        self.place = derivation.clause.place;
        let answer = &mut self.tables[table as usize].answers[next as usize];
        let wire = answer.wire(&mut self.circuit);
        derivation.condition = self.circuit.and(derivation.condition, wire);
        let (terms, budget) = (&mut self.program.terms, &mut self.budget);
        let instance = derivation.bindings.import(answer.term, terms, budget)?;
        let fits = derivation.bindings.unify([goal, instance], terms, budget)?;
        debug_assert!(fits, "an answer is an instance of its goal");
        self.derive(derivation)
    }

    fn record(&mut self, id: TableId, term: Term, proof: Wire) -> Fallible<()> {
        let table = &mut self.tables[id as usize];
        let (is_ground, count) = (self.program.terms.is_ground(table.goal), table.answers.len());
        let position = match is_ground {
            true => 0,
            false => *self.answer_of.entry((id, term)).or_insert(count as u32),
        };
        if position as usize == count {
            self.budget.spend(STEPS_PER_ANSWER + table.consumers.len() as u64)?;
            table.answers.push(Answer::new(term));
            let hand = |caller| Task::Answer(Rc::clone(caller), id, position..position + 1);
            self.tasks.extend(table.consumers.iter().map(hand));
        }
        table.answers[position as usize].prove(proof, &mut self.circuit);
        table.is_certain |= is_ground && proof == Wire::TRUE;
        Ok(())
    }
}
