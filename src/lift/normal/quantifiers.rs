//! Replaces a quantifier by atoms that say how many witnesses there are.
//!
//! That works when the quantified variable shares atoms with at most one other, its partner.
//! Equalities with further variables only shift the count by one, and atoms without the quantified
//! variable can be decided first. So `P(x,y) ∧ P(x,z) → y = z` becomes "x has at most one P".

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::translate::Translator;
use super::{Atom, Counter, Definition, Node, Slot, X, Y};
use crate::lift::budget::{Halt, Lifting};
use crate::lift::formula::Origin;
use crate::lift::range::Set;

const THREE_VARIABLES: &str = "it needs three variables at once";

impl Translator<'_, '_> {
    /// Eliminates a run of universal quantifiers.
    pub fn forall(&mut self, mut slots: Vec<Slot>, mut body: Node, at: &Origin) -> Lifting<Node> {
        while !slots.is_empty() {
            let slot = self.take_eliminable(&mut slots, body, at)?;
            let counterexample = self.logic.bdd.not(body)?;
            body = self.count(slot, counterexample, Set::ZERO, at)?;
        }
        Ok(body)
    }

    /// Eliminates outermost universal quantifiers until at most two are left.
    pub fn reduce_to_two(
        &mut self,
        mut slots: Vec<Slot>,
        mut body: Node,
        at: &Origin,
    ) -> Lifting<(Vec<Slot>, Node)> {
        let used = self.free_slots(body);
        // An unused variable only says that its domain may be empty, and one can say that for all.
        for slot in slots.clone().into_iter().filter(|slot| !used.contains(slot)) {
            slots.retain(|&other| other != slot);
            if slots.iter().all(|&other| self.domain(other) != self.domain(slot)) {
                let size =
                    Counter { owner: None, witnesses: self.domain(slot), formula: Node::TRUE };
                let is_empty = self.define(None, size, Set::ZERO)?;
                body = self.logic.bdd.ite(is_empty, Node::TRUE, body)?;
            }
        }
        // A clause such as "at most one" is best left as a bound on one element's counter.
        let has_equality = self.logic.bdd.support(body).iter().any(|atom| atom.predicate.is_none());
        let mut root = None;
        while slots.len() > 2 {
            let slot = self.take_eliminable(&mut slots, body, at)?;
            root = self.partners(body, slot).pop_first().filter(|_| has_equality);
            body = self.forall(vec![slot], body, at)?;
        }
        if let Some(&slot) = root.and_then(|root| slots.iter().find(|&&slot| slot != root)) {
            slots.retain(|&other| other != slot);
            let counterexample = self.logic.bdd.not(body)?;
            body = self.count_by_cases(slot, counterexample, Set::ZERO)?;
        }
        Ok((slots, body))
    }

    /// A formula that holds when the number of values of `slot` that satisfy `body` is in the set.
    pub fn count(&mut self, slot: Slot, body: Node, set: Set, at: &Origin) -> Lifting<Node> {
        let mut others = self.free_slots(body);
        if others.remove(&slot) && others.len() <= 1 {
            return self.count_at_once(slot, others.pop_first(), body, set);
        }
        if self.partners(body, slot).len() > 1 {
            return Err(Halt::at(at, THREE_VARIABLES));
        }
        self.count_by_cases(slot, body, set)
    }

    fn count_at_once(
        &mut self,
        slot: Slot,
        owner: Option<Slot>,
        body: Node,
        set: Set,
    ) -> Lifting<Node> {
        let counter = Counter {
            owner: owner.map(|owner| self.domain(owner)),
            witnesses: self.domain(slot),
            formula: self.logic.bdd.rename(body, |other| if other == slot { Y } else { X })?,
        };
        self.define(owner, counter, set)
    }

    fn count_by_cases(&mut self, slot: Slot, body: Node, set: Set) -> Lifting<Node> {
        let cases = self.cases(slot, body, set, &mut FxHashMap::default())?;
        self.join_ranges(cases, &mut FxHashMap::default())
    }

    fn cases(
        &mut self,
        slot: Slot,
        body: Node,
        set: Set,
        done: &mut FxHashMap<(Node, Set), Node>,
    ) -> Lifting<Node> {
        if let Some(&known) = done.get(&(body, set)) {
            return Ok(known);
        }
        let (partner, atoms) =
            (self.partners(body, slot).pop_first(), self.logic.bdd.support(body));
        self.logic.budget.spend(atoms.len())?;
        let stranger = |atom: &Atom| atom.slots().find(|&s| s != slot && Some(s) != partner);
        let aside = atoms.iter().find(|atom| !atom.mentions(slot) && atom.slots().count() > 0);
        let equality = atoms.iter().find_map(|atom| Some((*atom, stranger(atom)?)));
        let node = match (aside, equality) {
            (Some(&atom), _) => {
                let [low, high] = [false, true].map(|value| {
                    let body = self.logic.bdd.assume(body, atom, value)?;
                    self.cases(slot, body, set, done)
                });
                let condition = self.logic.bdd.atom(atom);
                self.logic.bdd.ite(condition, high?, low?)?
            }
            (None, Some((equality, other))) => {
                // Count as if `slot` were never `other`, and correct for that one element.
                let bdd = &mut self.logic.bdd;
                let apart = bdd.assume(body, equality, false)?;
                let at_other = |s| if s == slot { other } else { s };
                let (counted, is_witness) =
                    (bdd.rename(apart, at_other)?, bdd.rename(body, at_other)?);
                let [over, right, short] =
                    [-1, 0, 1].map(|missed| self.cases(slot, apart, set.less(missed), done));
                let (bdd, right) = (&mut self.logic.bdd, right?);
                let witness = bdd.ite(counted, right, short?)?;
                let no_witness = bdd.ite(counted, over?, right)?;
                bdd.ite(is_witness, witness, no_witness)?
            }
            (None, None) => self.count_at_once(slot, partner, body, set)?,
        };
        done.insert((body, set), node);
        Ok(node)
    }

    /// Rewrites "exactly none or exactly one" as "at most one", and the like.
    fn join_ranges(&mut self, node: Node, done: &mut FxHashMap<Node, Node>) -> Lifting<Node> {
        let Some((atom, [low, high])) = self.logic.bdd.decision(node) else { return Ok(node) };
        if let Some(&known) = done.get(&node) {
            return Ok(known);
        }
        let joined = match self.as_one_range(node, atom) {
            Some((counter, set, inside)) => {
                let within = self.define(atom.slots().next(), counter, set)?;
                self.logic.bdd.iff(within, inside.into())?
            }
            None => {
                let (low, high) = (self.join_ranges(low, done)?, self.join_ranges(high, done)?);
                let condition = self.logic.bdd.atom(atom);
                self.logic.bdd.ite(condition, high, low)?
            }
        };
        done.insert(node, joined);
        Ok(joined)
    }

    /// If the formula only says whether one counter is inside one interval: those, and which.
    fn as_one_range(&self, node: Node, top: Atom) -> Option<(Counter, Set, bool)> {
        let definition = |atom: Atom| self.definitions.get(&atom.predicate?).copied();
        let counter = definition(top)?.counter;
        let mut edges = BTreeSet::from([0]);
        for atom in self.logic.bdd.support(node) {
            let Definition { counter: own, set: Set::Between { least, most }, .. } =
                definition(atom)?
            else {
                return None;
            };
            (own == counter && atom.arguments == top.arguments).then_some(())?;
            edges.extend([least, most + 1]);
        }
        let holds = |count| {
            let mut node = node;
            while let Some((atom, branches)) = self.logic.bdd.decision(node) {
                node =
                    branches[usize::from(definition(atom).is_some_and(|d| d.set.contains(count)))];
            }
            node == Node::TRUE
        };
        // The value can change only at an edge, and past the last it is that of no interval.
        let beyond = holds(*edges.last()?);
        let mut changes = edges.into_iter().filter(|&edge| holds(edge) != holds(edge - 1));
        match (changes.next(), changes.next(), changes.next()) {
            (Some(least), Some(end), None) => {
                Some((counter, Set::Between { least, most: end - 1 }, !beyond))
            }
            _ => None,
        }
    }

    /// Removes the innermost variable that has at most one partner.
    fn take_eliminable(&self, slots: &mut Vec<Slot>, body: Node, at: &Origin) -> Lifting<Slot> {
        let place = slots.iter().rposition(|&slot| self.partners(body, slot).len() <= 1);
        Ok(slots.remove(place.ok_or_else(|| Halt::at(at, THREE_VARIABLES))?))
    }

    fn partners(&self, body: Node, slot: Slot) -> BTreeSet<Slot> {
        let atoms = self.logic.bdd.support(body).into_iter();
        let shared = atoms.filter(|atom| atom.predicate.is_some() && atom.mentions(slot));
        shared.flat_map(Atom::slots).filter(|&other| other != slot).collect()
    }

    fn free_slots(&self, body: Node) -> BTreeSet<Slot> {
        self.logic.bdd.support(body).into_iter().flat_map(Atom::slots).collect()
    }
}
