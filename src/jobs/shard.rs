//! One process's share of the work.

use std::fmt;
use std::str::FromStr;

/// One of several parts of the work, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many shards there are.
    pub fn count(self) -> usize {
        self.count
    }

    /// Each round of the deal starts at a shard that looks random. A plain round robin could fall in
    /// step with a grid, and give one shard all the hard settings.
    pub fn holds(self, item: usize) -> bool {
        let round = (item / self.count) as u64;
        let start = (round.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
        (start + item) % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match parts {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-of-{}", self.index, self.count)
    }
}
