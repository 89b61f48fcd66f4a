//! A grid of the random model's parameters.

use std::ops::Index;

use dpcount::Weight;
use dpcount::generate::Parameters;
use serde::{Deserialize, Serialize};

use super::{MAX_RUNS, Values};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    pub variables: Values,
    pub density: Values,
    #[serde(default = "only::<3>")]
    pub clause_width: Values,
    #[serde(default = "only::<0>")]
    pub rho: Values,
    #[serde(default = "only::<0>")]
    pub delta: Values,
    #[serde(default = "only::<0>")]
    pub epsilon: Values,
    /// The number of instances at each setting.
    #[serde(default = "default_repeats")]
    pub repeats: u32,
    #[serde(default)]
    pub satisfiable: bool,
}

fn only<const VALUE: i64>() -> Values {
    Values::one(VALUE)
}

fn default_repeats() -> u32 {
    10
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    Variables,
    Density,
    ClauseWidth,
    Rho,
    Delta,
    Epsilon,
}

impl Parameter {
    pub const ALL: [Self; 6] =
        [Self::Variables, Self::Density, Self::ClauseWidth, Self::Rho, Self::Delta, Self::Epsilon];

    /// As in a study file and in `results.csv`.
    pub fn key(self) -> &'static str {
        ["variables", "density", "clause_width", "rho", "delta", "epsilon"][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["ν", "μ", "κ", "ρ", "δ", "ε"][self as usize]
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Variables => "variables ν",
            Self::Density => "density μ",
            Self::ClauseWidth => "clause width κ",
            Self::Rho => "bias ρ",
            Self::Delta => "share δ of weights 0 and 1",
            Self::Epsilon => "share ε of weights 0.5",
        }
    }
}

/// One point of a grid.
#[derive(Clone, Debug)]
pub struct Setting([Weight; 6]);

impl Index<Parameter> for Setting {
    type Output = Weight;

    fn index(&self, parameter: Parameter) -> &Weight {
        &self.0[parameter as usize]
    }
}

impl Setting {
    pub fn parameters(&self) -> Result<Parameters, String> {
        let whole = |parameter: Parameter| {
            let (key, value) = (parameter.key(), &self[parameter]);
            value
                .to_string()
                .parse()
                .map_err(|_| format!("`{key}` = {value} is not a whole number"))
        };
        let mut parameters =
            Parameters::new(whole(Parameter::Variables)?, self[Parameter::Density].clone());
        parameters.clause_width = whole(Parameter::ClauseWidth)?;
        parameters.rho = self[Parameter::Rho].clone();
        parameters.delta = self[Parameter::Delta].clone();
        parameters.epsilon = self[Parameter::Epsilon].clone();
        parameters.check().map_err(|error| error.to_string())?;
        Ok(parameters)
    }

    /// Whether δ and ε are each possible, but not together.
    fn is_overfull(&self) -> bool {
        let (delta, epsilon) = (&self[Parameter::Delta], &self[Parameter::Epsilon]);
        *delta.max(epsilon) <= Weight::ONE && delta + epsilon > Weight::ONE
    }
}

impl Grid {
    pub fn values(&self, parameter: Parameter) -> &Values {
        let Self { variables, density, clause_width, rho, delta, epsilon, .. } = self;
        [variables, density, clause_width, rho, delta, epsilon][parameter as usize]
    }

    /// The parameters that take more than one value.
    pub fn varied(&self) -> impl Iterator<Item = Parameter> {
        Parameter::ALL.into_iter().filter(|&parameter| self.values(parameter).as_slice().len() > 1)
    }

    /// Every combination of values, but for those with δ + ε > 1.
    pub fn settings(&self) -> Result<Vec<Setting>, String> {
        let axes = Parameter::ALL.map(|parameter| self.values(parameter).as_slice());
        let size = axes.iter().fold(1, |size: usize, axis| size.saturating_mul(axis.len()));
        if !(1..=MAX_RUNS).contains(&size.saturating_mul(self.repeats as usize)) {
            return Err("a grid has from 1 instance to the limit of 5 million".into());
        }
        let setting = |mut index: usize| {
            let mut values = [Weight::ZERO; 6];
            for (value, axis) in values.iter_mut().zip(axes).rev() {
                *value = axis[index % axis.len()].clone();
                index /= axis.len();
            }
            Setting(values)
        };
        // The first has the least δ and ε, so if it is overfull, all are.
        (0..size)
            .map(|index| (index, setting(index)))
            .filter(|(index, setting)| *index == 0 || !setting.is_overfull())
            .map(|(_, setting)| setting.parameters().map(|_| setting))
            .collect()
    }
}
