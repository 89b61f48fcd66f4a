//! A joint posterior in the network's own names.

use dpcount::network::Variable;
use serde::{Serialize, Serializer};

use super::pair;
use crate::cli::output::decimal;

pub struct Joint<'a> {
    pub over: Vec<&'a Variable>,
    /// The last variable changes fastest.
    pub shares: &'a [f64],
}

impl Joint<'_> {
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.shares.iter().enumerate().map(|(place, &share)| {
            let (mut line, mut stride) = (String::from("joint"), self.shares.len());
            for variable in &self.over {
                stride /= variable.states();
                let state = variable.state_name(place / stride % variable.states());
                line += &format!(" {}", pair(variable.name(), &state));
            }
            format!("{line} {}", decimal(share))
        })
    }
}

/// Objects nested by state, the first variable's outermost.
impl Serialize for Joint<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some((first, rest)) = self.over.split_first() else {
            return self.shares[0].serialize(serializer);
        };
        let parts = self.shares.chunks(self.shares.len() / first.states()).enumerate();
        serializer.collect_map(
            parts.map(|(state, shares)| {
                (first.state_name(state), Self { over: rest.into(), shares })
            }),
        )
    }
}
