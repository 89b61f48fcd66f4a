//! A sentence with its vocabulary, domains, weights and queries.

use dashu_float::DBig;
use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::formula::{Formula, Origin, Term};
use super::range::Range;
use crate::error::{Error, quoted};
use crate::number::{Int, Weight};

/// So that the pairs of a domain can be counted in 63 bits.
pub const MAX_SIZE: u64 = 1_000_000_000;
/// The digits to which e^w is taken. Even 10^18 groundings then lose none that are printed.
const SOFT_DIGITS: usize = 40;

/// A first-order sentence over finite domains, with a pair of weights for each predicate.
///
/// [`format::sentence`](crate::format::sentence) reads one.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub(crate) file: String,
    pub(crate) domains: Vec<Domain>,
    pub(crate) predicates: Vec<Predicate>,
    /// The domain of each variable.
    pub(crate) variables: Vec<usize>,
    /// Those that the formulas mention. The other elements of a domain are interchangeable.
    pub(crate) constants: Vec<Element>,
    /// All of them hold. Evidence is among them, as ground literals.
    pub(crate) formulas: Vec<Formula>,
    pub(crate) cardinalities: Vec<Cardinality>,
    pub(crate) queries: Vec<Query>,
    /// The domains that the file uses but gives no size, each with the line of a use.
    pub(crate) open: Vec<(usize, u64)>,
}

#[derive(Clone, Debug)]
pub struct Domain {
    pub name: String,
    pub size: u64,
    pub names: Names,
}

/// What the elements of a domain may be called.
#[derive(Clone, Debug)]
pub enum Names {
    Any,
    Listed(FxHashSet<String>),
    /// The prefix and a number, for as many numbers as the domain has elements.
    Numbered {
        prefix: String,
        first: u64,
    },
}

impl Domain {
    pub fn has(&self, name: &str) -> bool {
        match &self.names {
            Names::Any => true,
            Names::Listed(names) => names.contains(name),
            Names::Numbered { prefix, first } => name.strip_prefix(prefix).is_some_and(|digits| {
                let number = digits.parse::<u64>().ok().filter(|n| n.to_string() == digits);
                number.and_then(|number| number.checked_sub(*first)).is_some_and(|n| n < self.size)
            }),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub name: String,
    pub domain: usize,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub domains: Vec<usize>,
    /// When false, and when true.
    pub weights: [Weight; 2],
    pub role: Role,
    /// Its first use.
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// It stands for a soft formula, and weighs e to this power when true.
    Soft(Weight),
    Order(Order),
}

/// A relation that is fixed by a linear order on its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Leq,
    /// The first argument comes this many places before the second.
    Predecessor(u32),
    /// The same by one place, around a ring.
    Circular,
}

/// A bound on a weighted sum of predicates' numbers of true atoms.
#[derive(Clone, Debug)]
pub struct Cardinality {
    /// Each coefficient with its predicate.
    pub terms: Vec<(i64, usize)>,
    pub range: Range,
}

#[derive(Clone, Debug)]
pub struct Query {
    predicate: usize,
    /// None at all asks about distinct elements that nothing mentions.
    constants: Vec<String>,
}

impl Sentence {
    /// Each domain's name and size, in the order of the file. One that the file gives no size
    /// has 0 here, and must be given one before a count.
    pub fn domains(&self) -> impl Iterator<Item = (&str, u64)> {
        self.domains.iter().map(|domain| (domain.name.as_str(), domain.size))
    }

    /// Replaces a domain's size. It must have room for the constants that the sentence mentions.
    pub fn set_size(&mut self, domain: &str, size: u64) -> Result<(), Error> {
        let Some(index) = self.domains.iter().position(|known| known.name == domain) else {
            let known: Vec<String> = self.domains().map(|(name, _)| quoted(name)).collect();
            let (domain, known) = (quoted(domain), known.join(", "));
            return Err(Error::Invalid(format!("there is no domain {domain}, only {known}")));
        };
        if size > MAX_SIZE {
            return Err(Error::Invalid(format!("{size} is past the limit of 10^9 elements")));
        }
        self.check_room(index, size)?;
        self.domains[index].size = size;
        self.open.retain(|&(domain, _)| domain != index);
        Ok(())
    }

    /// Asks also for the probability of a ground atom. A predicate with no constants at all asks
    /// about distinct elements that the sentence does not mention.
    pub fn add_query(&mut self, predicate: &str, constants: &[&str]) -> Result<(), Error> {
        let is_asked = |known: &Predicate| known.name == predicate && !known.is_soft();
        let Some(index) = self.predicates.iter().position(is_asked) else {
            return Err(Error::Invalid(format!("there is no predicate {}", quoted(predicate))));
        };
        let constants = constants.iter().map(|&name| name.into()).collect();
        let query = Query { predicate: index, constants };
        self.given(&query)?;
        self.queries.push(query);
        Ok(())
    }

    /// Like [`add_query`](Self::add_query), for an atom as users type it.
    #[doc(hidden)]
    pub fn ask(&mut self, atom: &str) -> Result<(), Error> {
        let (predicate, rest) = atom.split_once('(').unwrap_or((atom, ")"));
        let Some(arguments) = rest.trim_end().strip_suffix(')') else {
            return Err(Error::Invalid("expected an atom, as in P(a,b)".into()));
        };
        let mut is_quoted = false;
        let separates = |character| {
            is_quoted ^= character == '"';
            character == ',' && !is_quoted
        };
        let constants = arguments.split(separates).map(str::trim);
        let constants = Vec::from_iter(constants.filter(|_| !arguments.trim().is_empty()));
        self.add_query(predicate.trim(), &constants)
    }

    /// The sentence and the atom of a query.
    pub(super) fn given(&self, query: &Query) -> Result<Self, Error> {
        let Predicate { name, domains, .. } = &self.predicates[query.predicate];
        let (arity, given) = (domains.len(), query.constants.len());
        if given != 0 && given != arity {
            let name = quoted(name);
            return Err(Error::Invalid(format!("{name} has arity {arity}, not {given}")));
        }
        self.check_sizes()?;
        let mut sentence = self.clone();
        let mut terms = Vec::new();
        for (place, &domain) in domains.iter().enumerate() {
            let name = query.constants.get(place).cloned().unwrap_or_else(|| format!("#{place}"));
            let constant = Element { name, domain };
            let known = sentence.constants.iter().position(|known| *known == constant);
            if known.is_none() && given > 0 && !self.domains[domain].has(&constant.name) {
                let (name, domain) = (quoted(&constant.name), quoted(&self.domains[domain].name));
                return Err(Error::Invalid(format!("{name} is not in the domain {domain}")));
            }
            terms.push(Term::Constant(known.unwrap_or(sentence.constants.len())));
            sentence.constants.extend(known.is_none().then_some(constant));
            sentence.check_room(domain, self.domains[domain].size)?;
        }
        sentence.formulas.push(Formula::Atom(query.predicate, terms));
        Ok(sentence)
    }

    pub(super) fn check_sizes(&self) -> Result<(), Error> {
        let Some(&(domain, line)) = self.open.first() else { return Ok(()) };
        let name = &self.domains[domain].name;
        let message =
            format!("the domain `{name}` has no size; declare it, or pass --size {name}=N");
        Err(Error::Input { file: self.file.clone(), line: Some(line), message })
    }

    fn check_room(&self, domain: usize, size: u64) -> Result<(), Error> {
        match self.mentioned(domain) {
            mentioned if mentioned > size => Err(Error::Invalid(format!(
                "the domain {} has size {size}, but {mentioned} of its elements are spoken of",
                quoted(&self.domains[domain].name)
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn mentioned(&self, domain: usize) -> u64 {
        self.constants.iter().filter(|constant| constant.domain == domain).count() as u64
    }

    pub(super) fn sizes(&self) -> Vec<u64> {
        self.domains.iter().map(|domain| domain.size).collect()
    }

    pub(super) fn is_weighted(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.weights != [Weight::ONE, Weight::ONE])
    }

    /// Whether a count of zero can hide models: by a weight of zero, or by signs that cancel.
    pub(super) fn may_lose_models(&self) -> bool {
        self.predicates.iter().flat_map(|predicate| &predicate.weights).any(|w| *w <= Weight::ZERO)
    }

    pub(super) fn ordered_domain(&self) -> Option<usize> {
        self.predicates.iter().find(|predicate| predicate.order().is_some()).map(|p| p.domains[0])
    }

    /// The same models, each of weight one.
    pub(super) fn unweighted(&self) -> Self {
        let mut sentence = self.clone();
        for predicate in &mut sentence.predicates {
            predicate.weights = [Weight::ONE, Weight::ONE];
        }
        sentence
    }

    /// The sentence with whole weights, and what each predicate's were multiplied by.
    pub(super) fn scaled(&self) -> (Self, Vec<UBig>) {
        let mut sentence = self.clone();
        let scale = |predicate: &mut Predicate| {
            let [off, on] = &predicate.weights;
            let whole = on * &Weight::from_fraction(off.denominator().clone().into(), UBig::ONE);
            let scale = off.denominator() * whole.denominator();
            let factor = Weight::from_fraction(scale.clone().into(), UBig::ONE);
            predicate.weights = [off * &factor, on * &factor];
            scale
        };
        let scales = sentence.predicates.iter_mut().map(scale).collect();
        (sentence, scales)
    }
}

impl Predicate {
    /// Whether a weight is a power of e, and so was rounded.
    pub fn is_soft(&self) -> bool {
        matches!(self.role, Role::Soft(_))
    }

    pub fn order(&self) -> Option<Order> {
        match self.role {
            Role::Order(order) => Some(order),
            _ => None,
        }
    }
}

/// e^`power`, to [`SOFT_DIGITS`] digits.
pub fn exponential(power: &Weight) -> Weight {
    let decimal = |whole: Int, digits| DBig::from(whole).with_precision(digits).value();
    let [top, bottom] = [power.numerator().clone(), power.denominator().clone().into()]
        .map(|whole| decimal(whole, 2 * SOFT_DIGITS));
    let value = (top / bottom).exp().with_precision(SOFT_DIGITS).value();
    let (digits, exponent) = value.into_repr().into_parts();
    let scale = UBig::from(10_u8).pow(exponent.unsigned_abs());
    match exponent {
        ..0 => Weight::from_fraction(digits, scale),
        _ => Weight::from_fraction(digits * scale, UBig::ONE),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_of_e_have_forty_digits() {
        let exp = |power: &str| exponential(&power.parse().unwrap());
        assert_eq!(exp("1").to_string(), "2.718281828459045235360287471352662497757");
        assert_eq!(exp("0"), Weight::ONE);
        let product = &exp("-7001/7") * &exp("7001/7");
        assert!((&product - &Weight::ONE).to_f64().abs() < 1e-38);
    }
}
