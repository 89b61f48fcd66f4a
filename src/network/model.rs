//! A network of many-valued variables, with the evidence observed so far.
//!
//! A [`Network`] is always valid, because only [`Builder`](super::Builder) makes one.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::{Error, printable, quoted};
use crate::number::Weight;

pub(crate) const MAX_STATES: usize = 65_536;
/// The most names that an error lists.
const NAMES_LISTED: usize = 100;

/// What a network's tables mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Each variable has one table, of its probabilities given its parents, and there is no cycle.
    Bayesian,
    /// The tables are any functions with no negative value.
    Markov,
}

/// A variable's position in its network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A position among a network's distinct weights, so that tables are cheap to copy and compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry(pub(super) u32);

impl Entry {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
}

/// A function of distinct variables. In a Bayesian network the last is the child.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Potential {
    pub scope: Vec<Node>,
    /// The last variable changes fastest.
    pub entries: Vec<Entry>,
    /// Whether it is a conditional table whose every row sums to exactly 1.
    pub normalised: bool,
}

/// A random variable. Its states are numbered from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    name: String,
    states: usize,
    /// Empty if the states go by their numbers.
    labels: Vec<String>,
    /// The states, sorted by label.
    by_label: Vec<usize>,
    /// Other names that evidence may give the states, sorted.
    aliases: Vec<(String, usize)>,
    observed: Option<usize>,
}

impl Variable {
    /// A variable whose states go by their numbers.
    pub(crate) fn numbered(name: String, states: usize) -> Self {
        let (labels, by_label, aliases) = (Vec::new(), Vec::new(), Vec::new());
        Self { name, states, labels, by_label, aliases, observed: None }
    }

    pub(crate) fn labelled(name: String, labels: &[impl AsRef<str>]) -> Result<Self, Error> {
        // One too many is enough for the builder to refuse.
        let labels = labels.iter().take(MAX_STATES + 1).map(|label| label.as_ref().to_owned());
        let labels: Vec<String> = labels.collect();
        let mut by_label: Vec<usize> = (0..labels.len()).collect();
        by_label.sort_unstable_by_key(|&state| &labels[state]);
        if let Some(pair) = by_label.windows(2).find(|pair| labels[pair[0]] == labels[pair[1]]) {
            let (name, label) = (quoted(&name), quoted(&labels[pair[0]]));
            return Err(Error::Invalid(format!("{name} has two states named {label}")));
        }
        Ok(Self {
            name,
            states: labels.len(),
            labels,
            by_label,
            aliases: Vec::new(),
            observed: None,
        })
    }

    /// Gives states other names. One that could mean two states is dropped, and labels come first.
    pub(crate) fn with_aliases(mut self, mut aliases: Vec<(&str, usize)>) -> Self {
        aliases.retain(|&(alias, _)| self.find(alias).is_none());
        aliases.sort_unstable();
        aliases.dedup();
        let unique = |same: &[(&str, usize)]| match *same {
            [(alias, state)] => Some((alias.to_owned(), state)),
            _ => None,
        };
        self.aliases =
            aliases.chunk_by(|left, right| left.0 == right.0).filter_map(unique).collect();
        self
    }

    /// None, if the states go by their numbers.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(String::as_str)
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// A state's name, which is its number if it was given none.
    pub fn state_name(&self, state: usize) -> Cow<'_, str> {
        self.labels.get(state).map_or_else(|| state.to_string().into(), Cow::from)
    }

    /// The state that the evidence gives it, if any.
    pub fn observed(&self) -> Option<usize> {
        self.observed
    }

    /// The state of this name, or an error that lists the valid ones.
    pub(crate) fn state(&self, label: &str) -> Result<usize, Error> {
        self.find(label).ok_or_else(|| self.no_state(label))
    }

    pub(crate) fn find(&self, label: &str) -> Option<usize> {
        if self.labels.is_empty() {
            return label.parse().ok().filter(|&state| state < self.states);
        }
        if let Ok(place) = self.by_label.binary_search_by_key(&label, |&state| &self.labels[state])
        {
            return Some(self.by_label[place]);
        }
        let place = self.aliases.binary_search_by_key(&label, |(alias, _)| alias).ok()?;
        Some(self.aliases[place].1)
    }

    pub(crate) fn no_state(&self, label: &str) -> Error {
        let valid = listed((0..self.states).map(|state| self.state_name(state)));
        let (name, label) = (quoted(&self.name), quoted(label));
        Error::Invalid(format!("{name} has no state {label}: its states are {valid}"))
    }
}

/// A product of tables over variables with finitely many states, and evidence on some of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub(super) kind: Kind,
    pub(super) variables: Vec<Variable>,
    pub(super) by_name: HashMap<String, Node>,
    pub(super) tables: Vec<Potential>,
    /// Soft evidence.
    pub(super) likelihoods: Vec<Potential>,
    /// By [`Entry`].
    pub(super) weights: Vec<Weight>,
}

impl Network {
    /// Whether it is Bayesian or Markov.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The variables, in the order in which they were declared.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Adds to the evidence. It fails on an unknown name or state, and if the variable was already
    /// observed in another state.
    pub fn observe(&mut self, name: &str, state: &str) -> Result<(), Error> {
        let node = self.node(name)?;
        self.observe_state(node, self.variable(node).state(state)?)
    }

    pub(crate) fn observe_state(&mut self, node: Node, state: usize) -> Result<(), Error> {
        let variable = &mut self.variables[node.index()];
        let (name, states) = (quoted(&variable.name), variable.states);
        if state >= states {
            return Err(Error::Invalid(format!(
                "{name} has no state {state}: its {states} states are numbered from 0"
            )));
        }
        let earlier = *variable.observed.get_or_insert(state);
        if earlier == state {
            return Ok(());
        }
        let [earlier, later] = [earlier, state].map(|state| quoted(&variable.state_name(state)));
        Err(Error::Invalid(format!("the evidence gives {name} as both {earlier} and {later}")))
    }

    /// Adds soft evidence: one more factor on a variable, with a weight for each of its states. It
    /// fails on an unknown name, and unless the weights are as many as the states and none is negative.
    pub fn add_likelihood(&mut self, name: &str, weights: Vec<Weight>) -> Result<(), Error> {
        let node = self.node(name)?;
        let (name, states, given) = (quoted(name), self.variable(node).states, weights.len());
        if given != states {
            return Err(Error::Invalid(format!(
                "{name} has {states} states, but there are {given} weights"
            )));
        }
        if weights.iter().any(Weight::is_negative) {
            return Err(Error::Invalid(format!("a likelihood of {name} is negative")));
        }
        let entry = |weight: Weight| match weight {
            _ if weight == Weight::ZERO => Entry::ZERO,
            _ if weight == Weight::ONE => Entry::ONE,
            _ => {
                self.weights.push(weight);
                Entry(self.weights.len() as u32 - 1)
            }
        };
        let entries = weights.into_iter().map(entry).collect();
        self.likelihoods.push(Potential { scope: vec![node], entries, normalised: false });
        Ok(())
    }

    /// Drops all the evidence, hard and soft.
    pub fn forget_evidence(&mut self) {
        let added = self.likelihoods.drain(..).flat_map(|table| table.entries);
        let added = added.filter(|entry| ![Entry::ZERO, Entry::ONE].contains(entry)).count();
        self.weights.truncate(self.weights.len() - added);
        for variable in &mut self.variables {
            variable.observed = None;
        }
    }

    /// The variable of this name, or an error that lists the valid ones, the nearest first.
    pub(crate) fn node(&self, name: &str) -> Result<Node, Error> {
        self.find(name).ok_or_else(|| self.no_variable(name))
    }

    pub(crate) fn find(&self, name: &str) -> Option<Node> {
        self.by_name.get(name).copied()
    }

    pub(crate) fn no_variable(&self, name: &str) -> Error {
        let mut names: Vec<&str> = self.variables.iter().map(Variable::name).collect();
        if names.len() > NAMES_LISTED {
            names.sort_by_cached_key(|valid| std::cmp::Reverse(likeness(valid, name)));
        }
        let (name, valid) = (quoted(name), listed(names.into_iter()));
        Error::Invalid(format!("there is no variable {name}: the variables are {valid}"))
    }

    pub(crate) fn variable(&self, node: Node) -> &Variable {
        &self.variables[node.index()]
    }

    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (0..self.variables.len()).map(Node::new)
    }

    pub(super) fn weight(&self, entry: Entry) -> &Weight {
        &self.weights[entry.0 as usize]
    }

    pub(super) fn sum(&self, entries: &[Entry]) -> Weight {
        let terms = entries.iter().filter(|&&entry| entry != Entry::ZERO);
        terms.fold(Weight::ZERO, |sum, &entry| &sum + self.weight(entry))
    }

    /// The states of `scope` at a position in a table over it, from the last variable to the first.
    pub(super) fn states_at(
        &self,
        scope: &[Node],
        mut position: usize,
    ) -> impl Iterator<Item = (Node, usize)> {
        scope.iter().rev().map(move |&node| {
            let states = self.variable(node).states;
            let state = position % states;
            position /= states;
            (node, state)
        })
    }

    /// Names a row of a conditional table for people, as in "`grass` given rain=yes".
    pub(crate) fn describe_row(&self, child: Node, parents: &[Node], row: usize) -> String {
        let condition = |(node, state)| {
            let variable = self.variable(node);
            format!("{}={}", variable.name, variable.state_name(state))
        };
        let conditions: Vec<String> = self.states_at(parents, row).map(condition).collect();
        let child = quoted(self.variable(child).name());
        match conditions.is_empty() {
            true => child,
            false => format!("{child} given {}", listed(conditions.iter().rev())),
        }
    }
}

/// How many characters two names share at their starts and ends, whatever the case.
fn likeness(left: &str, right: &str) -> usize {
    let same = |(left, right): &(u8, u8)| left.eq_ignore_ascii_case(right);
    left.bytes().zip(right.bytes()).take_while(same).count()
        + left.bytes().rev().zip(right.bytes().rev()).take_while(same).count()
}

pub(super) fn listed(names: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    let hidden = names.len().saturating_sub(NAMES_LISTED);
    let shown: Vec<_> = names.take(NAMES_LISTED).map(|name| printable(name.as_ref())).collect();
    match hidden {
        _ if shown.is_empty() => "none".into(),
        0 => shown.join(", "),
        _ => format!("{} and {hidden} more", shown.join(", ")),
    }
}
