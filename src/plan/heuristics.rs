//! The choices that a caller has in planning, and their names.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// One of ADDMC's ways to group clauses and join the groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clustering {
    /// One cluster, with no early projection.
    Mono,
    /// Bucket elimination; each result goes to the next cluster.
    BeList,
    /// Bucket elimination; each result goes to the first cluster that needs it.
    BeTree,
    /// Bouquet's method; each result goes to the next cluster.
    BmList,
    /// Bouquet's method; each result goes to the first cluster that needs it.
    BmTree,
}

/// A way to order variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// A shuffle from the seed.
    Random,
    /// Maximum cardinality search.
    Mcs,
    /// Lexicographic search for a perfect order.
    LexP,
    /// Lexicographic search for a minimal order.
    LexM,
    /// [`Mcs`](Self::Mcs), reversed.
    InvMcs,
    /// [`LexP`](Self::LexP), reversed.
    InvLexP,
    /// [`LexM`](Self::LexM), reversed.
    InvLexM,
}

/// How to plan. The default uses a tree decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Heuristics {
    /// Plan with ADDMC's clustering. A cluster order alone implies [`Clustering::BmTree`].
    pub clustering: Option<Clustering>,
    /// The order that ADDMC's clustering follows. The default is [`Order::LexP`].
    pub cluster_order: Option<Order>,
    /// The order of variables in decision diagrams.
    pub diagram_order: Option<Order>,
}

impl Heuristics {
    /// ADDMC's configuration, if any of it is asked for. The paper's best supplies the rest.
    pub(super) fn addmc(&self) -> Option<(Clustering, Order)> {
        let asked = self.clustering.is_some() || self.cluster_order.is_some();
        let clustering = self.clustering.unwrap_or(Clustering::BmTree);
        asked.then_some((clustering, self.cluster_order.unwrap_or(Order::LexP)))
    }
}

/// Gives an enum its list of values, and their names in both directions.
macro_rules! named {
    ($kind:ident, $what:literal, $($value:ident = $name:literal),+) => {
        impl $kind {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$value),+];

            /// The name on the command line, which `Display` writes and `FromStr` reads.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name),+
                }
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.pad(self.name())
            }
        }

        impl FromStr for $kind {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text));
                found.copied().ok_or_else(|| {
                    let names = [$($name),+].join(", ");
                    Error::Options(format!("unknown {} `{text}`: use one of {names}", $what))
                })
            }
        }
    };
}

named! {
    Clustering, "clustering",
    Mono = "mono", BeList = "be-list", BeTree = "be-tree", BmList = "bm-list", BmTree = "bm-tree"
}

named! {
    Order, "order",
    Random = "random", Mcs = "mcs", LexP = "lexp", LexM = "lexm",
    InvMcs = "inv-mcs", InvLexP = "inv-lexp", InvLexM = "inv-lexm"
}
