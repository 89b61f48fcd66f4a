//! Seeded random sentences, and a counter that tries every world. It shares nothing with the product.

use dashu_ratio::RBig;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

pub const DOMAINS: [&str; 2] = ["u", "v"];
const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];
const COMPARISONS: [&str; 6] = ["=", "!=", "<=", ">=", "<", ">"];
const ORDERS: [&str; 5] = ["LEQ", "LEQ", "PRED", "PRED2", "CIRCULAR_PRED"];

/// What a sentence may hold besides two variables with counting.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Nothing,
    Order,
    /// More variables, with many equalities.
    Variables,
    /// Counts in both directions of one relation.
    Degrees,
    /// Many unary predicates.
    Cells,
}

#[derive(Clone, Copy)]
enum Term {
    Variable(usize),
    /// A domain and an element.
    Constant(usize, usize),
}

#[derive(Clone, Copy)]
enum Test {
    All,
    Some,
    Compare(&'static str, i64),
    Residue(i64, i64),
}

enum Formula {
    Atom(usize, Vec<Term>),
    Equal(Term, Term),
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
    Quantified(Test, usize, usize, Box<Formula>),
}

struct Predicate {
    name: String,
    domains: Vec<usize>,
    weights: [&'static str; 2],
}

type Cardinality = (Vec<(i64, usize)>, &'static str, i64);

pub struct Random {
    rng: ChaCha8Rng,
    extra: Extra,
    pub domains: usize,
    /// The elements that each domain needs for its constants.
    pub least: [usize; 2],
    predicates: Vec<Predicate>,
    formulas: Vec<Formula>,
    cardinalities: Vec<Cardinality>,
    evidence: Vec<Formula>,
}

type Scope = [Option<usize>; 4];

impl Random {
    pub fn new(seed: u64, extra: Extra) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let domains = if rng.random_bool(0.3) { 2 } else { 1 };
        let (predicates, formulas, cardinalities, evidence) = Default::default();
        let mut this = Self {
            rng,
            extra,
            domains,
            least: [0; 2],
            predicates,
            formulas,
            cardinalities,
            evidence,
        };
        for _ in 0..this.rng.random_range(1..=if extra == Extra::Cells { 4 } else { 3 }) {
            let formula = this.conjunct();
            this.formulas.push(formula);
        }
        if this.predicates.is_empty() {
            return this;
        }
        if this.rng.random_bool(0.4) {
            let palette =
                *[&["1", "2", "3"][..], &["1/3", "0.5", "1", "1.5"], &["-1", "1", "0", "2"]]
                    .choose(&mut this.rng)
                    .unwrap();
            for predicate in &mut this.predicates {
                predicate.weights = [(); 2].map(|()| *palette.choose(&mut this.rng).unwrap());
            }
        }
        while this.rng.random_bool(0.25) {
            let rng = &mut this.rng;
            let terms = (0..rng.random_range(1..=2)).map(|_| {
                (*[1, 1, 1, 2, -1].choose(rng).unwrap(), rng.random_range(0..this.predicates.len()))
            });
            this.cardinalities.push((
                terms.collect(),
                COMPARISONS.choose(rng).unwrap(),
                rng.random_range(-1..5),
            ));
        }
        while this.rng.random_bool(0.25) {
            let predicate = this.rng.random_range(0..this.predicates.len());
            let terms = this.predicates[predicate]
                .domains
                .clone()
                .into_iter()
                .map(|domain| this.constant(domain))
                .collect();
            let literal = this.maybe_negated(Formula::Atom(predicate, terms));
            this.evidence.push(literal);
        }
        this
    }

    fn domain(&mut self) -> usize {
        self.rng.random_range(0..self.domains)
    }

    fn conjunct(&mut self) -> Formula {
        let (x, y) = (self.domain(), self.domain());
        let mut scope = [Some(x), Some(y), None, None];
        let quantified = |test, variable, domain, body| {
            Formula::Quantified(test, variable, domain, Box::new(body))
        };
        let (test, body) = match (self.extra, self.rng.random_range(0..10)) {
            (_, 0) => return self.formula([None; 4], 4),
            (_, 1) => {
                return quantified(Test::All, 0, x, self.formula([Some(x), None, None, None], 3));
            }
            (Extra::Degrees, 2..8) => (self.test(), self.formula(scope, 0)),
            (Extra::Variables, 2..8) => {
                scope[2] = Some(y);
                let test = if self.rng.random_bool(0.7) { Test::All } else { self.test() };
                (Test::All, quantified(test, 2, y, self.formula(scope, 3)))
            }
            (_, 2..4) => (self.test(), self.formula(scope, 1)),
            _ => (Test::All, self.formula(scope, 2)),
        };
        quantified(Test::All, 0, x, quantified(test, 1, y, body))
    }

    fn test(&mut self) -> Test {
        match self.rng.random_range(0..8) {
            0 => Test::All,
            1 | 2 => Test::Some,
            3 => {
                let modulus = self.rng.random_range(1..=3);
                Test::Residue(self.rng.random_range(0..modulus), modulus)
            }
            _ => Test::Compare(
                COMPARISONS.choose(&mut self.rng).unwrap(),
                self.rng.random_range(0..=2),
            ),
        }
    }

    fn maybe_negated(&mut self, formula: Formula) -> Formula {
        if self.rng.random_bool(0.35) { Formula::Not(Box::new(formula)) } else { formula }
    }

    fn formula(&mut self, mut scope: Scope, depth: u32) -> Formula {
        let bound = scope.iter().flatten().count();
        let formula = if depth == 0 || bound > 0 && self.rng.random_bool(0.15) {
            self.atom(scope)
        } else if self.rng.random_bool([0.6, 0.35, 0.08, 0.08, 0.0][bound]) {
            let variables = if self.extra == Extra::Variables { 4 } else { 2 };
            let variable = if bound < variables {
                scope.iter().position(Option::is_none).unwrap()
            } else {
                self.rng.random_range(0..variables)
            };
            let (test, domain) = (self.test(), self.domain());
            scope[variable] = Some(domain);
            Formula::Quantified(test, variable, domain, Box::new(self.formula(scope, depth - 1)))
        } else {
            let connective = ["|", "|", "->", "->", "&", "<->"].choose(&mut self.rng).unwrap();
            Formula::Binary(connective, Box::new([(); 2].map(|()| self.formula(scope, depth - 1))))
        };
        self.maybe_negated(formula)
    }

    fn constant(&mut self, domain: usize) -> Term {
        let element = self.rng.random_range(0..2);
        self.least[domain] = self.least[domain].max(element + 1);
        Term::Constant(domain, element)
    }

    fn atom(&mut self, scope: Scope) -> Formula {
        let mut bound: Vec<usize> = (0..4).filter(|&variable| scope[variable].is_some()).collect();
        let is_equality =
            self.rng.random_bool(if self.extra == Extra::Variables { 0.35 } else { 0.08 });
        let arity = match self.extra {
            _ if bound.is_empty() => 0,
            _ if is_equality => 2,
            Extra::Degrees => *[2, 2, 2, 2, 2, 1].choose(&mut self.rng).unwrap(),
            Extra::Cells => *[2, 1, 1, 1].choose(&mut self.rng).unwrap(),
            _ => *[0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2].choose(&mut self.rng).unwrap(),
        };
        let (mut terms, mut domains) = (Vec::new(), Vec::new());
        for place in 0..arity {
            let mut chosen = self.rng.random_range(0..bound.len());
            // Most atoms have the outermost variable, or few sentences could be lifted.
            if self.extra == Extra::Variables
                && place == 0
                && !is_equality
                && arity == 2
                && self.rng.random_bool(0.9)
            {
                chosen = 0;
            }
            let variable = if bound.len() > 1 && self.rng.random_bool(0.9) {
                bound.remove(chosen)
            } else {
                bound[chosen]
            };
            let domain = scope[variable].unwrap();
            terms.push(if self.rng.random_bool(0.03) {
                self.constant(domain)
            } else {
                Term::Variable(variable)
            });
            domains.push(domain);
        }
        if is_equality && arity == 2 && domains[0] == domains[1] {
            return Formula::Equal(terms[0], terms[1]);
        }
        let name = match self.extra {
            Extra::Order if domains == [0, 0] && self.rng.random_bool(0.6) => {
                ORDERS.choose(&mut self.rng).unwrap().to_string()
            }
            _ => {
                let others = if self.extra == Extra::Cells && arity == 1 { 3 } else { 1 };
                let variant = if self.rng.random_bool(if arity == 2 { 0.2 } else { 0.6 }) {
                    self.rng.random_range(1..=others)
                } else {
                    0
                };
                format!(
                    "P{variant}{}",
                    domains.iter().map(|&domain| DOMAINS[domain]).collect::<String>()
                )
            }
        };
        let known = self.predicates.iter().position(|known| known.name == name);
        self.predicates.extend(known.is_none().then_some(Predicate {
            name,
            domains,
            weights: ["1"; 2],
        }));
        Formula::Atom(known.unwrap_or(self.predicates.len() - 1), terms)
    }

    pub fn text(&self, sizes: [usize; 2]) -> String {
        let formulas: Vec<String> =
            self.formulas.iter().map(|formula| self.show(formula)).collect();
        let mut text = formulas.join(" &\n") + "\n";
        text.extend(
            (0..self.domains).map(|domain| format!("{} = {}\n", DOMAINS[domain], sizes[domain])),
        );
        text.extend(
            self.predicates
                .iter()
                .map(|p| format!("{} {} {}\n", p.weights[1], p.weights[0], p.name)),
        );
        for (terms, comparison, bound) in &self.cardinalities {
            let term = |&(c, p): &(i64, usize)| {
                format!(
                    "{}{} |{}| ",
                    if c < 0 { "-" } else { "+" },
                    c.abs(),
                    self.predicates[p].name
                )
            };
            text +=
                &format!("{}{comparison} {bound}\n", terms.iter().map(term).collect::<String>());
        }
        text + &self
            .evidence
            .iter()
            .map(|literal| self.show(literal))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn show(&self, formula: &Formula) -> String {
        let term = |term: &Term| match *term {
            Term::Variable(variable) => VARIABLES[variable].into(),
            Term::Constant(domain, element) => format!("{}{element}", DOMAINS[domain]),
        };
        match formula {
            Formula::Atom(predicate, terms) if terms.is_empty() => {
                self.predicates[*predicate].name.clone()
            }
            Formula::Atom(predicate, terms) => {
                format!(
                    "{}({})",
                    self.predicates[*predicate].name,
                    terms.iter().map(term).collect::<Vec<String>>().join(",")
                )
            }
            Formula::Equal(left, right) => format!("{} = {}", term(left), term(right)),
            Formula::Not(inner) => format!("~{}", self.show(inner)),
            Formula::Binary(connective, sides) => {
                format!("({} {connective} {})", self.show(&sides[0]), self.show(&sides[1]))
            }
            Formula::Quantified(test, variable, domain, body) => {
                let quantifier = match test {
                    Test::All => "forall".into(),
                    Test::Some => "exists".into(),
                    Test::Compare(comparison, bound) => format!("exists_{{{comparison}{bound}}}"),
                    Test::Residue(remainder, modulus) => {
                        format!("exists_{{{remainder} mod {modulus}}}")
                    }
                };
                format!(
                    "\\{quantifier} {} in {}: ({})",
                    VARIABLES[*variable],
                    DOMAINS[*domain],
                    self.show(body)
                )
            }
        }
    }

    fn atoms(&self, predicate: usize, sizes: [usize; 2]) -> usize {
        self.predicates[predicate].domains.iter().map(|&domain| sizes[domain]).product()
    }

    fn is_order(&self, predicate: usize) -> bool {
        ORDERS.contains(&&*self.predicates[predicate].name)
    }

    /// The atoms that are not fixed by the order.
    pub fn free_atoms(&self, sizes: [usize; 2]) -> usize {
        (0..self.predicates.len())
            .filter(|&p| !self.is_order(p))
            .map(|p| self.atoms(p, sizes))
            .sum()
    }

    pub fn brute_force(&self, sizes: [usize; 2]) -> RBig {
        let (all, n) = (0..self.predicates.len(), sizes[0]);
        let is_ordered = all.clone().any(|predicate| self.is_order(predicate));
        let weights: Vec<[RBig; 2]> =
            self.predicates.iter().map(|p| p.weights.map(crate::fraction)).collect();
        let mut total = RBig::ZERO;
        for places in if is_ordered { permutations(n) } else { vec![Vec::new()] } {
            for mut bits in 0..1_u64 << self.free_atoms(sizes) {
                let mut atom =
                    |predicate: usize, index: usize| match &*self.predicates[predicate].name {
                        "LEQ" => places[index / n] <= places[index % n],
                        "PRED" => places[index / n] + 1 == places[index % n],
                        "PRED2" => places[index / n] + 2 == places[index % n],
                        "CIRCULAR_PRED" => (places[index / n] + 1) % n == places[index % n],
                        _ => (bits & 1 == 1, bits >>= 1).0,
                    };
                let world: Vec<Vec<bool>> = all
                    .clone()
                    .map(|p| (0..self.atoms(p, sizes)).map(|i| atom(p, i)).collect())
                    .collect();
                let is_bounded = |(terms, comparison, bound): &Cardinality| {
                    let sum = terms
                        .iter()
                        .map(|&(c, p)| c * world[p].iter().filter(|&&value| value).count() as i64);
                    compare(sum.sum(), comparison, *bound)
                };
                let mut formulas = self.formulas.iter().chain(&self.evidence);
                if self.cardinalities.iter().all(is_bounded)
                    && formulas.all(|f| self.holds(f, &world, sizes, [0; 4]))
                {
                    let literals = world
                        .iter()
                        .zip(&weights)
                        .flat_map(|(atoms, w)| atoms.iter().map(|&value| &w[usize::from(value)]));
                    total += literals.fold(RBig::ONE, |product, weight| product * weight);
                }
            }
        }
        total
    }

    fn holds(
        &self,
        formula: &Formula,
        world: &[Vec<bool>],
        sizes: [usize; 2],
        values: [usize; 4],
    ) -> bool {
        let element = |term: &Term| match *term {
            Term::Variable(variable) => values[variable],
            Term::Constant(_, element) => element,
        };
        match formula {
            Formula::Atom(predicate, terms) => {
                let arguments = terms.iter().zip(&self.predicates[*predicate].domains);
                world[*predicate][arguments
                    .fold(0, |index, (term, &domain)| index * sizes[domain] + element(term))]
            }
            Formula::Equal(left, right) => element(left) == element(right),
            Formula::Not(inner) => !self.holds(inner, world, sizes, values),
            Formula::Binary(connective, sides) => {
                let [left, right] =
                    [0, 1].map(|side| self.holds(&sides[side], world, sizes, values));
                match *connective {
                    "&" => left && right,
                    "|" => left || right,
                    "->" => !left || right,
                    _ => left == right,
                }
            }
            Formula::Quantified(test, variable, domain, body) => {
                let is_witness = |&element: &usize| {
                    let mut values = values;
                    values[*variable] = element;
                    self.holds(body, world, sizes, values)
                };
                let count = (0..sizes[*domain]).filter(is_witness).count() as i64;
                match *test {
                    Test::All => count == sizes[*domain] as i64,
                    Test::Some => count > 0,
                    Test::Compare(comparison, bound) => compare(count, comparison, bound),
                    Test::Residue(remainder, modulus) => count % modulus == remainder,
                }
            }
        }
    }
}

pub fn compare<T: PartialOrd>(left: T, comparison: &str, right: T) -> bool {
    match comparison {
        "=" => left == right,
        "!=" => left != right,
        "<=" => left <= right,
        ">=" => left >= right,
        "<" => left < right,
        ">" => left > right,
        _ => panic!("{comparison} compares nothing"),
    }
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    (0..n).fold(vec![Vec::new()], |shorter, new| {
        let insert =
            |order: &Vec<usize>, place| [&order[..place], &[new], &order[place..]].concat();
        shorter.iter().flat_map(|order| (0..=new).map(move |place| insert(order, place))).collect()
    })
}
