//! The studies of Dilkas's papers on random instances and random logic programs, and of Dudek,
//! Phan and Vardi's on ADDMC.

use dpcount::plan::{Clustering, Order};
use serde::{Deserialize, Serialize};

use super::{Counter, Grid, Programs, Study, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum BuiltIn {
    Treewidth,
    Density,
    Delta,
    Epsilon,
    Redundancy,
    Heuristics,
    Programs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Scale {
    /// Under two minutes on two cores
    Quick,
    /// The paper's own grid and limits
    Paper,
}

/// 2.5 × √2^k for k from −5 to 5, to enough places to give the same number of clauses.
const DOUBLING: &str = "0.4419, 0.625, 0.8839, 1.25, 1.7678, 2.5, 3.5355, 5, 7.0711, 10, 14.1421";

fn values(text: &str) -> Values {
    text.parse().expect("built-in values are well formed")
}

impl Scale {
    pub(super) fn pick<T>(self, quick: T, paper: T) -> T {
        if self == Self::Quick { quick } else { paper }
    }

    fn values(self, quick: &str, paper: &str) -> Values {
        values(self.pick(quick, paper))
    }
}

impl BuiltIn {
    pub fn study(self, scale: Scale) -> Study {
        let (timeout, memory_gib) = match self {
            Self::Heuristics => scale.pick((1.0, 2), (10.0, 24)),
            Self::Programs => scale.pick((2.0, 2), (60.0, 8)),
            _ => scale.pick((5.0, 2), (500.0, 8)),
        };
        Study {
            name: format!("{self:?}").to_lowercase(),
            analysis: Some(self),
            timeout,
            memory_mib: memory_gib << 10,
            widths: matches!(self, Self::Treewidth | Self::Density | Self::Heuristics),
            decide: self == Self::Treewidth,
            generate: self.grid(scale),
            programs: (self == Self::Programs).then(|| Programs::of_thesis(scale)),
            counters: match self {
                Self::Treewidth | Self::Programs => vec![Counter::engine("auto")],
                Self::Density => ["add", "search", "auto"].map(Counter::engine).into(),
                Self::Delta | Self::Epsilon | Self::Redundancy => vec![Counter::engine("add")],
                Self::Heuristics => configurations(),
            },
            ..Study::default()
        }
    }

    /// The other ν that stored folders of the quick scale may have.
    pub fn stored_variables(self) -> Values {
        values(if self == Self::Heuristics { "12:24:4" } else { "40" })
    }

    fn grid(self, scale: Scale) -> Option<Grid> {
        let base = Grid {
            variables: scale.values("50", "70"),
            density: scale.values("2.2", "2.2"),
            clause_width: Values::one(3),
            rho: Values::one(0),
            delta: Values::one(0),
            epsilon: Values::one(0),
            repeats: scale.pick(11, 100),
            satisfiable: true,
        };
        Some(match self {
            Self::Programs => return None,
            Self::Treewidth => Grid {
                variables: scale.values("70", "100"),
                density: scale.values(DOUBLING, DOUBLING),
                clause_width: scale.values("2:5:1", "2:5:1"),
                rho: scale.values("0:0.8:0.2, 0.9, 1", "0:1:0.01"),
                repeats: scale.pick(3, 10),
                satisfiable: false,
                ..base
            },
            Self::Density => Grid {
                density: scale.values("1:4.3:0.3", "1:4.3:0.3"),
                rho: scale.values("0:0.5:0.25", "0:0.5:0.01"),
                repeats: scale.pick(5, 100),
                ..base
            },
            Self::Delta => Grid { delta: scale.values("0:1:0.1", "0:1:0.01"), ..base },
            Self::Epsilon => Grid { epsilon: scale.values("0:1:0.1", "0:1:0.01"), ..base },
            Self::Redundancy => {
                let shares = scale.values("0:1:0.125", "0:1:0.05");
                Grid { delta: shares.clone(), epsilon: shares, repeats: scale.pick(5, 100), ..base }
            }
            // The ADDMC paper has no generated instances: its benchmarks come by `--instances`.
            Self::Heuristics => Grid {
                variables: scale.values("28:40:4", "20:70:10"),
                density: scale.values("1.5", "1, 1.6, 2.2"),
                rho: scale.values("0, 0.5", "0, 0.25, 0.5"),
                repeats: scale.pick(1, 10),
                ..base
            },
        })
    }
}

/// The tree-decomposition planner, and ADDMC's 245 configurations.
fn configurations() -> Vec<Counter> {
    let mut counters = vec![Counter { name: "decomposition".into(), ..Counter::engine("add") }];
    for clustering in Clustering::ALL {
        for cluster_order in Order::ALL {
            for diagram_order in Order::ALL {
                let flags = format!(
                    "--engine add --no-simplify --clustering {clustering} \
                     --cluster-order {cluster_order} --diagram-order {diagram_order}"
                );
                counters.push(Counter::ours(
                    &format!("{clustering} {cluster_order} {diagram_order}"),
                    &flags,
                ));
            }
        }
    }
    counters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paper_scale_has_the_papers_sizes() {
        let instances = |built_in: BuiltIn| {
            let grid = built_in.grid(Scale::Paper).unwrap();
            grid.settings().unwrap().len() * grid.repeats as usize
        };
        assert_eq!(instances(BuiltIn::Treewidth), 11 * 4 * 101 * 10);
        assert_eq!(instances(BuiltIn::Density), 12 * 51 * 100);
        assert_eq!(instances(BuiltIn::Delta), 101 * 100);
        assert_eq!(instances(BuiltIn::Epsilon), 101 * 100);
        assert_eq!(configurations().len(), 1 + 245);
    }
}
