//! Turns the formulas of a sentence into constraints.

use rustc_hash::FxHashMap;

use super::{Atom, Constraint, Counter, Definition, Logic, Node, Slot, X, Y};
use crate::lift::budget::{Halt, Lifting};
use crate::lift::formula::{Formula, Origin, Term};
use crate::lift::range::Set;
use crate::lift::sentence::Order;

const FIRST_SLOT: usize = 2;

pub fn normalise(logic: &mut Logic<'_>) -> Lifting<Vec<Constraint>> {
    let sentence = logic.sentence;
    let mut translator = Translator {
        logic,
        constraints: sentence.cardinalities.iter().cloned().map(Constraint::Cardinality).collect(),
        scope: Vec::new(),
        counted: FxHashMap::default(),
        definitions: FxHashMap::default(),
        singletons: FxHashMap::default(),
        instances: FxHashMap::default(),
    };
    for formula in &sentence.formulas {
        translator.require(formula, &Origin::default())?;
    }
    translator.order()?;
    Ok(translator.constraints)
}

pub struct Translator<'t, 'a> {
    pub logic: &'t mut Logic<'a>,
    constraints: Vec<Constraint>,
    /// The variables of the quantifiers around the formula at hand, outermost first.
    scope: Vec<usize>,
    counted: FxHashMap<(Counter, Set), usize>,
    pub definitions: FxHashMap<usize, Definition>,
    /// The predicate that names each constant.
    singletons: FxHashMap<usize, usize>,
    /// The predicate that stands for another with some arguments constant.
    instances: FxHashMap<(usize, Vec<Option<usize>>), usize>,
}

impl Translator<'_, '_> {
    /// Makes a formula hold for all values of the variables in scope.
    fn require(&mut self, formula: &Formula, origin: &Origin) -> Lifting<()> {
        if let Some(evidence) = evidence(formula).filter(|_| self.scope.is_empty()) {
            self.constraints.push(evidence);
            return Ok(());
        }
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.require(part, origin)),
            Formula::Forall { variables, body, origin } => {
                self.within(variables, |this, _| this.require(body, origin))
            }
            _ => {
                let matrix = self.translate(formula)?;
                let slots = self.slots_from(0);
                let (slots, matrix) = self.reduce_to_two(slots, matrix, origin)?;
                let domains = slots.iter().map(|&slot| self.domain(slot)).collect();
                let formula =
                    self.logic.bdd.rename(matrix, |s| if s == slots[0] { X } else { Y })?;
                self.constraints.push(Constraint::Forall { domains, formula });
                Ok(())
            }
        }
    }

    fn translate(&mut self, formula: &Formula) -> Lifting<Node> {
        match formula {
            Formula::Atom(predicate, terms) => self.atom(*predicate, terms),
            &Formula::Equal(left, right) => self.equality(left, right),
            Formula::Not(inner) => {
                let inner = self.translate(inner)?;
                self.logic.bdd.not(inner)
            }
            Formula::And(parts) => {
                let parts = parts.iter().map(|part| self.translate(part));
                // Later parts tend to have later atoms, and a diagram grows cheaply at its top.
                let mut parts = parts.collect::<Lifting<Vec<Node>>>()?.into_iter().rev();
                parts.try_fold(Node::TRUE, |all, part| self.logic.bdd.and(part, all))
            }
            Formula::Iff(sides) => {
                let (left, right) = (self.translate(&sides[0])?, self.translate(&sides[1])?);
                self.logic.bdd.iff(left, right)
            }
            Formula::Forall { variables, body, origin } => self.within(variables, |this, slots| {
                let body = this.translate(body)?;
                this.forall(slots, body, origin)
            }),
            Formula::Count { variable, range, body, origin } => {
                self.within(&[*variable], |this, slots| {
                    let body = this.translate(body)?;
                    let inside = this.count(slots[0], body, range.set, origin)?;
                    this.logic.bdd.iff(inside, range.inside.into())
                })
            }
        }
    }

    fn within<T>(&mut self, variables: &[usize], run: impl FnOnce(&mut Self, Vec<Slot>) -> T) -> T {
        let depth = self.scope.len();
        self.scope.extend(variables);
        let slots = self.slots_from(depth);
        let result = run(self, slots);
        self.scope.truncate(depth);
        result
    }

    fn slots_from(&self, depth: usize) -> Vec<Slot> {
        (depth..self.scope.len()).map(|depth| (FIRST_SLOT + depth) as Slot).collect()
    }

    fn slot(&self, variable: usize) -> Slot {
        let depth = self.scope.iter().rposition(|&bound| bound == variable);
        (FIRST_SLOT + depth.expect("readers bind every variable")) as Slot
    }

    pub fn domain(&self, slot: Slot) -> usize {
        self.logic.sentence.variables[self.scope[usize::from(slot) - FIRST_SLOT]]
    }

    fn atom(&mut self, predicate: usize, terms: &[Term]) -> Lifting<Node> {
        if terms.len() > 2 {
            let origin = &self.logic.sentence.predicates[predicate].origin;
            return Err(Halt::at(origin, "it has more than two arguments"));
        }
        let (mut slots, mut constants) = (Vec::new(), Vec::new());
        for &term in terms {
            match term {
                Term::Variable(variable) => {
                    slots.push(self.slot(variable));
                    constants.push(None);
                }
                Term::Constant(constant) => constants.push(Some(constant)),
            }
        }
        let is_general = slots.len() == terms.len();
        let predicate = if is_general { predicate } else { self.instance(predicate, constants)? };
        Ok(self.logic.bdd.atom(Atom::new(predicate, &slots)))
    }

    /// A predicate A such as A(x) ↔ P(x, c), which is to say y = c → (A(x) ↔ P(x, y)).
    fn instance(&mut self, general: usize, constants: Vec<Option<usize>>) -> Lifting<usize> {
        if let Some(&known) = self.instances.get(&(general, constants.clone())) {
            return Ok(known);
        }
        let domains = self.logic.signatures[general].clone();
        let slots = &[X, Y][..domains.len()];
        let free: Vec<Slot> =
            slots.iter().copied().filter(|&s| constants[usize::from(s)].is_none()).collect();
        let instance =
            self.logic.declare(free.iter().map(|&s| domains[usize::from(s)]).collect())?;
        let [left, right] = [Atom::new(instance, &free), Atom::new(general, slots)]
            .map(|atom| self.logic.bdd.atom(atom));
        let mut formula = self.logic.bdd.iff(left, right)?;
        for (&slot, constant) in slots.iter().zip(&constants) {
            if let Some(constant) = *constant {
                let named = self.is_constant(slot, constant)?;
                formula = self.logic.bdd.implies(named, formula)?;
            }
        }
        self.constraints.push(Constraint::Forall { domains, formula });
        self.instances.insert((general, constants), instance);
        Ok(instance)
    }

    fn equality(&mut self, left: Term, right: Term) -> Lifting<Node> {
        match (left, right) {
            (Term::Constant(left), Term::Constant(right)) => Ok((left == right).into()),
            (Term::Variable(left), Term::Variable(right)) => {
                let (left, right) = (self.slot(left), self.slot(right));
                Ok(self.logic.bdd.equality(left, right))
            }
            (Term::Variable(variable), Term::Constant(constant))
            | (Term::Constant(constant), Term::Variable(variable)) => {
                self.is_constant(self.slot(variable), constant)
            }
        }
    }

    fn is_constant(&mut self, slot: Slot, constant: usize) -> Lifting<Node> {
        if !self.singletons.contains_key(&constant) {
            let domain = self.logic.sentence.constants[constant].domain;
            let predicate = self.logic.declare(vec![domain])?;
            self.constraints.push(Constraint::Singleton { predicate, constant });
            self.singletons.insert(constant, predicate);
        }
        Ok(self.logic.bdd.atom(Atom::new(self.singletons[&constant], &[slot])))
    }

    /// The atom that says that the counter of `owner`, or of nobody, is in the set.
    pub fn define(&mut self, owner: Option<Slot>, counter: Counter, set: Set) -> Lifting<Node> {
        let Some(set) = set.of_counts() else { return Ok(Node::FALSE) };
        if counter.formula == Node::FALSE {
            return Ok(set.contains(0).into());
        }
        if !self.counted.contains_key(&(counter, set)) {
            let predicate = self.logic.declare(counter.owner.into_iter().collect())?;
            let definition = Definition { predicate, counter, set };
            self.constraints.push(Constraint::Definition(definition));
            self.definitions.insert(predicate, definition);
            self.counted.insert((counter, set), predicate);
        }
        Ok(self.logic.bdd.atom(Atom::new(self.counted[&(counter, set)], owner.as_slice())))
    }

    /// Says what the order predicates are on the diagonal. The order decides the rest.
    fn order(&mut self) -> Lifting<()> {
        let mut ordered = Vec::new();
        for (index, predicate) in self.logic.sentence.predicates.iter().enumerate() {
            let Some(order) = predicate.order() else { continue };
            let domain = predicate.domains[0];
            let reflexive = match order {
                Order::Leq => Node::TRUE,
                Order::Predecessor(_) => Node::FALSE,
                Order::Circular => {
                    let size = Counter { owner: None, witnesses: domain, formula: Node::TRUE };
                    self.define(None, size, Set::exactly(1))?
                }
            };
            let diagonal = self.logic.bdd.atom(Atom::new(index, &[X, X]));
            let formula = self.logic.bdd.iff(diagonal, reflexive)?;
            self.constraints.push(Constraint::Forall { domains: vec![domain], formula });
            ordered.push(index);
        }
        self.constraints.extend((!ordered.is_empty()).then_some(Constraint::Ordered(ordered)));
        Ok(())
    }
}

fn evidence(formula: &Formula) -> Option<Constraint> {
    let (atom, value) = match formula {
        Formula::Not(atom) => (&**atom, false),
        _ => (formula, true),
    };
    let &Formula::Atom(predicate, ref terms) = atom else { return None };
    let [Term::Constant(constant)] = terms[..] else { return None };
    Some(Constraint::Evidence { predicate, constant, value })
}
