//! Shows the hidden variables that the shown ones define, which keeps the count.
//!
//! Definitions spread through gates and parities. Where they stall, Padoa's method takes one more
//! step.
//!
//! Part of a connected group of hidden variables is revealed only if no group that remains has more
//! shown neighbours than the whole had, or than a small table takes.

use std::collections::VecDeque;

use petgraph::unionfind::UnionFind;

use super::budget::Halt;
use super::cnf::Cnf;
use super::gates::Gates;
use super::padoa::Twins;
use super::pin::missing_half;
use crate::problem::{Lit, Var};
use crate::sat::Outcome;
use crate::work::rates::clausal as rates;
use crate::work::{Rate, Work};

/// The further work that each defined variable earns.
const DEFINITION_REWARD: Work = Work::micros(100);
/// The work that Padoa's method may do without finding anything, whatever the gates have earned.
const PADOA_PATIENCE: Rate = Rate::new(50_000_000, 300);
/// A table over so many neighbours costs next to nothing.
const HARMLESS: usize = 10;

pub(super) fn reveal(cnf: &mut Cnf) -> Result<(), Halt> {
    show(cnf, |search| search.spread(false).and_then(|()| search.ask_padoa()))
}

/// Also adds clauses that make hidden variables defined.
pub(super) fn pin(cnf: &mut Cnf) -> Result<(), Halt> {
    show(cnf, |search| search.spread(true))
}

/// The hidden variables that clauses mention, each after those that its gate needs, if all have one.
pub(super) fn gate_order(cnf: &Cnf) -> Result<Option<Vec<Var>>, Halt> {
    let mut search = Definitions::new(cnf, &[], mentioned_hidden(cnf));
    search.spread(false)?;
    Ok((!search.open.contains(&true)).then_some(search.unshared))
}

fn mentioned_hidden(cnf: &Cnf) -> Vec<bool> {
    cnf.variables.all().map(|var| cnf.variables[var].hidden && cnf.is_constrained(var)).collect()
}

fn show(cnf: &mut Cnf, find: fn(&mut Definitions) -> Result<(), Halt>) -> Result<(), Halt> {
    let open = mentioned_hidden(cnf);
    if !open.contains(&true) {
        return Ok(());
    }
    let parities: Vec<Vec<Lit>> = cnf.live_parities().collect();
    let mut search = Definitions::new(cnf, &parities, open.clone());
    let result = find(&mut search);
    let Definitions { open: undefined, added, .. } = search;
    let scopes = cnf.clauses.ids().map(|id| &cnf.clauses[id]);
    let scopes: Vec<&[Lit]> = scopes.chain(parities.iter().map(Vec::as_slice)).collect();
    cnf.budget.spend(rates::COPY.of(cnf.clauses.size()));
    for var in worth_showing(&scopes, &open, &undefined) {
        cnf.variables[var].hidden = false;
        cnf.count_decided();
    }
    for (var, clauses) in added {
        if !cnf.variables[var].hidden {
            clauses.iter().try_for_each(|clause| cnf.add_clause(clause))?;
        }
    }
    result
}

struct Definitions<'a> {
    cnf: &'a Cnf<'a>,
    parities: &'a [Vec<Lit>],
    /// By variable: the parities that have it.
    parities_on: Vec<Vec<usize>>,
    gates: Gates,
    /// By variable: hidden, and not known to be defined.
    open: Vec<bool>,
    /// The open variables in each clause and in each parity.
    open_in_clause: Vec<usize>,
    open_in_parity: Vec<usize>,
    /// Variables to try, each once: at first all, then the last open one of a clause or parity.
    candidates: VecDeque<Var>,
    is_candidate: Vec<bool>,
    /// Defined variables that the twins do not share yet.
    unshared: Vec<Var>,
    /// Variables that are defined only once these clauses are added.
    added: Vec<(Var, Vec<Vec<Lit>>)>,
}

impl<'a> Definitions<'a> {
    fn new(cnf: &'a Cnf<'a>, parities: &'a [Vec<Lit>], open: Vec<bool>) -> Self {
        let count_open = |scope: &[Lit]| scope.iter().filter(|x| open[x.var().index()]).count();
        let mut open_in_clause = vec![0; cnf.clauses.end().index()];
        for id in cnf.clauses.ids() {
            open_in_clause[id.index()] = count_open(&cnf.clauses[id]);
        }
        let mut parities_on = vec![Vec::new(); open.len()];
        for (at, parity) in parities.iter().enumerate() {
            parity.iter().for_each(|literal| parities_on[literal.var().index()].push(at));
        }
        Self {
            cnf,
            parities,
            parities_on,
            gates: Gates::new(cnf),
            open_in_clause,
            open_in_parity: parities.iter().map(|parity| count_open(parity)).collect(),
            candidates: cnf.variables.all().filter(|var| open[var.index()]).collect(),
            is_candidate: open.clone(),
            open,
            unshared: Vec::new(),
            added: Vec::new(),
        }
    }

    fn spread(&mut self, may_add: bool) -> Result<(), Halt> {
        while let Some(var) = self.candidates.pop_front() {
            self.cnf.budget.check()?;
            self.is_candidate[var.index()] = false;
            let is_input = |input: Var| !self.open[input.index()];
            if self.parities_on[var.index()].iter().any(|&at| self.open_in_parity[at] == 1)
                || self.gates.find(self.cnf, var, is_input).is_some()
            {
                self.define(var);
            } else if may_add && let Some(clauses) = missing_half(self.cnf, var, is_input) {
                self.added.push((var, clauses));
                self.define(var);
            }
        }
        Ok(())
    }

    fn define(&mut self, var: Var) {
        self.open[var.index()] = false;
        self.unshared.push(var);
        self.cnf.budget.reward(DEFINITION_REWARD);
        let mut close = |count: &mut usize, scope: &[Lit]| {
            self.cnf.budget.spend(rates::READ.of(1));
            *count -= 1;
            let mut open = scope.iter().map(|x| x.var()).filter(|var| self.open[var.index()]);
            if let Some(last) = (*count == 1).then(|| open.next()).flatten()
                && !std::mem::replace(&mut self.is_candidate[last.index()], true)
            {
                self.candidates.push_back(last);
            }
        };
        for id in self.cnf.clauses.on(var) {
            close(&mut self.open_in_clause[id.index()], &self.cnf.clauses[id]);
        }
        for &at in &self.parities_on[var.index()] {
            close(&mut self.open_in_parity[at], &self.parities[at]);
        }
    }

    fn ask_padoa(&mut self) -> Result<(), Halt> {
        let variables = self.cnf.variables.all().rev();
        let mut unknown: Vec<Var> = variables.filter(|var| self.open[var.index()]).collect();
        if unknown.is_empty() {
            return Ok(());
        }
        self.cnf.budget.expect_within(PADOA_PATIENCE.of(self.cnf.size()));
        let mut twins = Twins::new(self.cnf, |var| !self.open[var.index()])?;
        self.unshared.clear();
        while let Some(var) = unknown.pop() {
            if !self.open[var.index()] {
                continue;
            }
            self.cnf.budget.spend(rates::SCAN.of(unknown.len()));
            match twins.tell_apart(var, &unknown)? {
                Outcome::Satisfiable => unknown.retain(|&other| !twins.differ(other)),
                Outcome::Unsatisfiable => {
                    self.define(var);
                    self.spread(false)?;
                    self.unshared.drain(..).for_each(|defined| twins.share(defined));
                }
                Outcome::Unknown => {}
            }
        }
        Ok(())
    }
}

/// The variables that are `hidden` but not `undefined`, except where showing them would do harm.
///
/// A graded plan joins all the shown neighbours of a connected group of hidden variables. Showing
/// part of a group may leave a rest with more neighbours than the whole had.
fn worth_showing(scopes: &[&[Lit]], hidden: &[bool], undefined: &[bool]) -> Vec<Var> {
    let (groups, before) = neighbour_counts(scopes, hidden);
    let (_, after) = neighbour_counts(scopes, undefined);
    let mut is_harmed = vec![false; hidden.len()];
    for (&group, &neighbours) in groups.iter().zip(&after) {
        is_harmed[group] |= neighbours > before[group].max(HARMLESS);
    }
    let is_worth = |&at: &usize| hidden[at] && !undefined[at] && !is_harmed[groups[at]];
    (0..hidden.len()).filter(is_worth).map(Var::new).collect()
}

/// Groups the `inside` variables that scopes connect. Gives each variable's leader, and by leader
/// the number of other variables next to the group.
fn neighbour_counts(scopes: &[&[Lit]], inside: &[bool]) -> (Vec<usize>, Vec<usize>) {
    let indices = |scope: &'_ [Lit], side: bool| -> Vec<usize> {
        scope.iter().map(|x| x.var().index()).filter(|&at| inside[at] == side).collect()
    };
    let mut groups = UnionFind::<usize>::new(inside.len());
    let mut contacts = Vec::new();
    for scope in scopes.iter().filter(|scope| scope.iter().any(|x| inside[x.var().index()])) {
        let members = indices(scope, true);
        members.iter().for_each(|&member| _ = groups.union(members[0], member));
        contacts.extend(indices(scope, false).into_iter().map(|other| (members[0], other)));
    }
    let leaders = groups.into_labeling();
    contacts.iter_mut().for_each(|(member, _)| *member = leaders[*member]);
    contacts.sort_unstable();
    contacts.dedup();
    let mut counts = vec![0; inside.len()];
    contacts.iter().for_each(|&(leader, _)| counts[leader] += 1);
    (leaders, counts)
}
