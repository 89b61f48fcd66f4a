//! Bayesian and Markov networks.

use std::borrow::Cow;
use std::sync::Arc;

use dpcount::Error;
use dpcount::format::network::{TableOrder, read, read_evidence, read_in_order};
use dpcount::network::{self, Builder, Encoding, Kind, Query, Variable};
use pyo3::prelude::*;

use crate::convert::{Array, Number};
use crate::keywords::one_of;
use crate::problem::{Problem, parsed};
use crate::run::Run;
use crate::source::{Source, texts};

const KINDS: &[(&str, Kind)] = &[("bayesian", Kind::Bayesian), ("markov", Kind::Markov)];
const TABLE_ORDERS: &[(&str, TableOrder)] = &[
    ("standard", TableOrder::Standard),
    ("pyagrum", TableOrder::Pyagrum),
    ("pgmpy", TableOrder::Pgmpy),
];
const QUERIES: &[(&str, Query)] = &[
    ("pr", Query::Probability),
    ("mar", Query::Marginals),
    ("mpe", Query::Mpe),
    ("joint", Query::Joint),
    ("map", Query::Map),
];
const ENCODINGS: &[(&str, Encoding)] = &[
    ("cw", Encoding::Cw),
    ("pbp", Encoding::Pbp),
    ("d02", Encoding::D02),
    ("sbk05", Encoding::Sbk05),
];

/// By variable and state, the literals that all hold just in that state.
type Indicators = Vec<Vec<Vec<i32>>>;

/// A file, observed states, and likelihoods.
#[derive(FromPyObject)]
struct Evidence(Option<Source>, Vec<(String, String)>, Vec<(String, Vec<String>)>);

impl Evidence {
    fn on(self, network: &network::Network) -> Result<Cow<'_, network::Network>, Error> {
        let (Self(file, given, likelihoods), mut network) = (self, Cow::Borrowed(network));
        if let Some(file) = file {
            let (text, name) = file.text()?;
            read_evidence(&text, &name, network.to_mut())?;
        }
        for (name, state) in given {
            network.to_mut().observe(&name, &state)?;
        }
        for (name, weights) in likelihoods {
            network.to_mut().add_likelihood(&name, parsed(&weights)?)?;
        }
        Ok(network)
    }
}

#[derive(IntoPyObject)]
struct Inference {
    /// Of the evidence.
    probability: Number,
    log10: f64,
    marginals: Option<Vec<Vec<f64>>>,
    joint: Option<Array<f64>>,
    /// The states, their probability, and its logarithm.
    explanation: Option<(Vec<usize>, Number, f64)>,
    width: usize,
    method: String,
}

#[pyclass(frozen, module = "dpcount._native")]
pub struct Network(Arc<network::Network>);

#[pymethods]
impl Network {
    #[new]
    fn new(
        py: Python<'_>,
        kind: &str,
        variables: Vec<(String, Vec<String>)>,
        tables: Vec<(Vec<String>, Vec<String>)>,
        run: &Run,
    ) -> PyResult<Self> {
        let mut builder = Builder::new(one_of("kind", kind, KINDS)?);
        run.run(py, move |_| {
            for (name, states) in &variables {
                builder.add_variable(name, &borrowed(states))?;
            }
            for (scope, values) in &tables {
                builder.add_table(&borrowed(scope), parsed(values)?)?;
            }
            Ok(Self(builder.build()?.into()))
        })
    }

    /// The network, and the warnings.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        source: Source,
        order: Option<&str>,
        run: &Run,
    ) -> PyResult<(Self, Vec<String>)> {
        let order = order.map(|order| one_of("table_order", order, TABLE_ORDERS)).transpose()?;
        run.run(py, move |options| {
            let (text, name) = source.text()?;
            let loaded = match order {
                Some(order) => read_in_order(&text, &name, order, &options.cancel)?,
                None => read(&text, &name, &options.cancel)?,
            };
            Ok((Self(loaded.network.into()), texts(&loaded.warnings)))
        })
    }

    #[getter]
    fn kind(&self) -> &str {
        if self.0.kind() == Kind::Bayesian { "bayesian" } else { "markov" }
    }

    /// Each name, with those of its states.
    fn variables(&self) -> Vec<(&str, Vec<Cow<'_, str>>)> {
        let variables = self.0.variables().iter();
        variables
            .map(|it| (it.name(), (0..it.states()).map(|at| it.state_name(at)).collect()))
            .collect()
    }

    fn infer(
        &self,
        py: Python<'_>,
        query: &str,
        over: Vec<String>,
        evidence: Evidence,
        run: &Run,
    ) -> PyResult<Inference> {
        let (network, query) = (Arc::clone(&self.0), one_of("query", query, QUERIES)?);
        run.run(py, move |options| {
            let network = evidence.on(&network)?;
            let inference = network::infer_over(&network, query, &borrowed(&over), options)?;
            Ok(Inference {
                probability: (&inference.probability).into(),
                log10: inference.probability.log10(),
                marginals: inference.marginals,
                joint: inference.joint.map(|values| Array { shape: vec![values.len()], values }),
                explanation: (inference.explanation)
                    .map(|it| (it.states, (&it.probability).into(), it.probability.log10())),
                width: inference.width,
                method: inference.method,
            })
        })
    }

    fn encode(
        &self,
        py: Python<'_>,
        encoding: &str,
        evidence: Evidence,
        run: &Run,
    ) -> PyResult<(Problem, Indicators)> {
        let (network, encoding) = (Arc::clone(&self.0), one_of("encoding", encoding, ENCODINGS)?);
        run.run(py, move |options| {
            let network = evidence.on(&network)?;
            let encoded = network::encode(&network, encoding, options)?;
            let indicators = |(at, variable): (usize, &Variable)| {
                (0..variable.states()).map(|state| encoded.literals(at, state)).collect()
            };
            let indicators = network.variables().iter().enumerate().map(indicators).collect();
            Ok((encoded.problem().clone().into(), indicators))
        })
    }
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}
