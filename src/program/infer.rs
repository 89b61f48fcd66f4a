//! From a program to a weighted formula, and from one count of that to every query's probability.

use super::Program;
use super::budget::Fault;
use super::circuit::{Gate, Wire};
use super::cycles::{Failure, break_cycles};
use super::ground::{Grounder, Questions};
use crate::count::{Answer, Options, count};
use crate::error::Error;
use crate::limits::Limits;
use crate::number::{Count, Weight, Wide};
use crate::problem::{Lit, Problem, Var};

/// The part of a program that its queries and evidence need, as a weighted formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grounded {
    /// Its count is the probability of the evidence.
    pub problem: Problem,
    /// Each query's text, and the variable that is true where it holds.
    pub queries: Vec<(String, u32)>,
    has_evidence: bool,
}

/// The result of [`Grounded::infer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The probability of the evidence.
    pub probability: Count,
    /// Each query's text and its probability given the evidence, in the program's order. There are
    /// none if the evidence is impossible.
    pub queries: Vec<(String, Count)>,
    /// The most variables at any node of the plan.
    pub width: usize,
    /// What the engine did, in words for people.
    pub method: String,
}

impl Program {
    /// Grounds what the queries and evidence need. Of the options, only the limits apply.
    ///
    /// It fails with [`Error::Input`] on a negative cycle, a goal that cannot be run, or a
    /// grounding past [`max_steps`](Self::max_steps).
    pub fn ground(mut self, options: &Options) -> Result<Grounded, Error> {
        let limits = options.limits();
        limits.progress.begin("grounding");
        let mut questions = Grounder::new(&mut self, &limits)?.ground()?;
        match break_cycles(&mut questions, &limits) {
            Ok(()) => encode(questions, &limits),
            Err(Failure::Stopped(stop)) => Err(stop.into()),
            Err(Failure::NegativeCycle(place)) => {
                let cause =
                    "negative cycle: a goal that is negated here depends on its own negation";
                Err(self.error(Fault::Input(cause.into()), place))
            }
        }
    }
}

/// Tseitin's encoding, with one variable for each gate and one for each query.
fn encode(questions: Questions, limits: &Limits) -> Result<Grounded, Error> {
    let gates = questions.circuit.reached(questions.roots(), |_| true);
    let Questions { circuit, queries, evidence } = questions;
    let mut problem = Problem::new(u32::try_from(gates.len() + queries.len()).unwrap_or(u32::MAX))?;
    problem.weighted = true;
    let mut var_of = vec![Var::new(0); circuit.gates.len()];
    gates.iter().enumerate().for_each(|(index, &gate)| var_of[gate] = Var::new(index));
    let literal = |wire: Wire| var_of[wire.gate()].literal(!wire.is_negated());

    for &gate in &gates {
        limits.check()?;
        let own = var_of[gate].literal(true);
        match &circuit.gates[gate] {
            Gate::True => problem.push_clause(&mut vec![own]),
            Gate::Coin(index) => {
                let heads = &circuit.probabilities[*index as usize];
                problem.set_weights(own.var().number(), heads.clone(), &Weight::ONE - heads)?;
            }
            Gate::And(inputs) => define_or(&mut problem, !own, inputs.map(|input| !literal(input))),
            Gate::Or(inputs) => define_or(&mut problem, own, inputs.iter().map(|&it| literal(it))),
            Gate::Not(input, _) => define_or(&mut problem, own, [!literal(*input)]),
        }
    }
    evidence.iter().for_each(|&wire| problem.push_clause(&mut vec![literal(wire)]));
    let name = |(index, (text, wire))| {
        let var = Var::new(index);
        define_or(&mut problem, var.literal(true), [literal(wire)]);
        (text, var.number())
    };
    let queries = (gates.len()..).zip(queries).map(name).collect();
    Ok(Grounded { problem, queries, has_evidence: !evidence.is_empty() })
}

fn define_or(problem: &mut Problem, output: Lit, inputs: impl IntoIterator<Item = Lit>) {
    let mut long = vec![!output];
    for input in inputs {
        problem.push_clause(&mut vec![output, !input]);
        long.push(input);
    }
    problem.push_clause(&mut long);
}

impl Grounded {
    /// Answers all the queries from one count; with [`Options::exact`], from one count each.
    ///
    /// The options that speak of Boolean variables do not apply: `assumptions` and `plan` are
    /// refused, and `marginals` and `mpe` have no effect.
    pub fn infer(&self, options: &Options) -> Result<Inference, Error> {
        if !options.assumptions.is_empty() || options.plan.is_some() {
            return Err(Error::Options(
                "a program takes evidence, not assumptions or a plan".into(),
            ));
        }
        options.refuse_samples_and_maxima("a program")?;
        let limits = options.limits();
        let run = |assumed: Option<u32>, marginals: bool| {
            let assumptions = Vec::from_iter(assumed.map(|variable| variable as i32));
            let timeout = limits.time_left();
            let options =
                Options { assumptions, marginals, mpe: false, timeout, ..options.clone() };
            count(&self.problem, &options)
        };
        let certain = match options.exact {
            true => Count::from_exact(Weight::ONE),
            false => Count::from_rounded(Weight::ONE.to_wide()),
        };
        // A query that is assumed simplifies the formula, and needs no backward pass.
        if let ([(text, variable)], false) = (&self.queries[..], self.has_evidence) {
            let Answer { count, width, method, .. } = run(Some(*variable), false)?;
            let queries = vec![(text.clone(), count)];
            return Ok(Inference { probability: certain, queries, width, method });
        }

        let Answer { count: total, marginals, width, method, .. } =
            run(None, !options.exact && !self.queries.is_empty())?;
        let answer = |(text, variable): &(String, u32)| {
            let probability = match (&marginals, total.exact()) {
                (Some(Ok(shares)), _) => {
                    Count::from_rounded(Wide::new(shares[*variable as usize - 1].1, 0))
                }
                (_, total) => {
                    let part = run(Some(*variable), false)?.count;
                    let (part, total) = part.exact().zip(total).expect("both counts are exact");
                    Count::from_exact(part.over(total))
                }
            };
            Ok((text.clone(), probability))
        };
        let asked = self.queries.iter().filter(|_| !total.is_zero());
        let queries = asked.map(answer).collect::<Result<_, Error>>()?;
        let probability = if self.has_evidence { total } else { certain };
        Ok(Inference { probability, queries, width, method })
    }
}
