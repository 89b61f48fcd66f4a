//! Decides a file's dialect from the kinds of line that it has. The dialects give a literal with no
//! weight different values, so a file that fits two of them is refused rather than guessed at.

use std::fmt;

use super::notes::Notes;
use crate::error::Error;

/// A way to write weights in a CNF file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The Model Counting Competition's since 2021: `c p weight LITERAL WEIGHT 0`.
    Competition,
    /// The competition's in 2020: `p wcnf` with `w LITERAL WEIGHT 0`, and `p pcnf` with `vp`.
    Mc2020,
    /// Cachet's: `w VARIABLE PROBABILITY`. A variable without one weighs 0.5 either way.
    Cachet,
    /// miniC2D's: one `c weights` line with the weights of all literals.
    Minic2d,
    /// Conditional weights: `w LITERAL CONDITIONS… IF_TRUE IF_FALSE`.
    Cw,
    /// Pseudo-Boolean projection: `w LITERALS… IF_ALL OTHERWISE`.
    Pbp,
}

impl fmt::Display for Dialect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Competition => "competition",
            Self::Mc2020 => "mc2020",
            Self::Cachet => "cachet",
            Self::Minic2d => "minic2d",
            Self::Cw => "cw",
            Self::Pbp => "pbp",
        })
    }
}

/// A kind of line that belongs to one dialect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Task,
    Show,
    Weight,
    Header2020,
    Show2020,
    Weight2020,
    CachetWeight,
    WeightList,
}

impl Mark {
    fn dialect(self) -> Dialect {
        match self {
            Self::Task | Self::Show | Self::Weight => Dialect::Competition,
            Self::Header2020 | Self::Show2020 | Self::Weight2020 => Dialect::Mc2020,
            Self::CachetWeight => Dialect::Cachet,
            Self::WeightList => Dialect::Minic2d,
        }
    }

    fn gives_weights(self) -> bool {
        matches!(self, Self::Weight | Self::Weight2020 | Self::CachetWeight | Self::WeightList)
    }

    fn describe(self) -> String {
        let line = match self {
            Self::Task => "`c t`",
            Self::Show => "`c p show`",
            Self::Weight => "`c p weight`",
            Self::Header2020 => "the header",
            Self::Show2020 => "`vp`",
            Self::Weight2020 | Self::CachetWeight => "`w`",
            Self::WeightList => "`c weights`",
        };
        format!("{line} is from the {} dialect", self.dialect())
    }
}

/// The first line of each kind, in file order.
#[derive(Default)]
pub(super) struct Marks(Vec<(Mark, u64)>);

impl Marks {
    pub fn add(&mut self, mark: Mark, line: u64) {
        if self.line(mark).is_none() {
            self.0.push((mark, line));
        }
    }

    pub fn line(&self, mark: Mark) -> Option<u64> {
        self.0.iter().find(|&&(found, _)| found == mark).map(|&(_, line)| line)
    }

    /// The dialect. Lines that disagree on it do no harm where the task uses no weights.
    pub fn dialect(
        &self,
        named: Option<Dialect>,
        weighted: bool,
        notes: &Notes,
    ) -> Result<Dialect, Error> {
        let first_weight = self.0.iter().find(|(mark, _)| mark.gives_weights());
        let leader = first_weight.or(self.0.first());
        let detected = leader.map_or(Dialect::Competition, |(mark, _)| mark.dialect());
        let dialect = named.unwrap_or(detected);
        let mut foreign = self.0.iter().filter(|(mark, _)| weighted && mark.dialect() != dialect);
        let stray_weight = foreign.clone().find(|(mark, _)| mark.gives_weights());

        if named.is_some() {
            return stray_weight.map_or(Ok(dialect), |&(mark, line)| {
                Err(notes.error(line, format!("{}, but --format is {dialect}", mark.describe())))
            });
        }
        let (Some(&(leader, leading)), Some(&(mark, line))) =
            (first_weight, stray_weight.or(foreign.next()))
        else {
            return Ok(dialect);
        };
        let remedy = match stray_weight {
            Some(_) => "keep the weights of one".into(),
            None => format!("pass --format {dialect} if its defaults for weights are meant"),
        };
        let (here, there) = (mark.describe(), leader.describe());
        let cause = format!("two dialects are mixed: {here}, and on line {leading} {there}");
        Err(notes.error(line, format!("{cause}; {remedy}")))
    }
}
