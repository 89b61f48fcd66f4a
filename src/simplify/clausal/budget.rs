//! How the steps share their work.

use std::cell::Cell;

use crate::limits::{Limits, Stop};
use crate::work::{Meter, Work};

/// Why a step ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// The step has used its share of the work. What it did so far stands.
    Spent,
    /// The formula has no model.
    Unsatisfiable,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// For all steps together.
    pub work: Work,
    /// What finding a model may take, beyond the patience of the step that wants it.
    pub first_model: Work,
    /// What each costly step may spend on finding nothing, beyond its patience.
    pub speculation: Work,
    /// Whether to merge equivalent variables that share no clause, which can widen a formula.
    pub merges_distant: bool,
    /// Whether every shown variable must either stay or get a definition.
    pub keeps_definitions: bool,
}

impl From<Work> for Allowance {
    fn from(work: Work) -> Self {
        Self {
            work,
            first_model: work,
            speculation: Work::ZERO,
            merges_distant: true,
            keeps_definitions: false,
        }
    }
}

/// What a round of preprocessing did.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Account {
    pub work: Work,
    pub distant_merges: usize,
}

pub(super) struct Budget<'a> {
    pub limits: &'a Limits,
    meter: Meter<'a>,
    pub allowance: Allowance,
    /// Where the current step stops at the latest.
    cap: Cell<Work>,
    /// Where it stops if it finds nothing more.
    patience: Cell<Work>,
    distant_merges: Cell<usize>,
}

impl<'a> Budget<'a> {
    pub fn new(allowance: impl Into<Allowance>, limits: &'a Limits) -> Self {
        let allowance = allowance.into();
        let [cap, patience] = [allowance.work; 2].map(Cell::new);
        Self {
            limits,
            meter: Meter::new(limits),
            allowance,
            cap,
            patience,
            distant_merges: 0.into(),
        }
    }

    pub fn account(&self) -> Account {
        Account { work: self.meter.spent(), distant_merges: self.distant_merges.get() }
    }

    /// Counts one, if they are allowed.
    pub fn take_distant_merge(&self) -> bool {
        self.distant_merges.update(|merges| merges + usize::from(self.allowance.merges_distant));
        self.allowance.merges_distant
    }

    #[inline]
    pub fn spend(&self, work: Work) {
        self.meter.charge(work);
    }

    /// The work that is left for all steps together.
    pub fn remaining(&self) -> Work {
        self.allowance.work - self.meter.spent()
    }

    /// Lets the next step use half the remaining work, but only `patience` if it finds nothing.
    pub fn allot(&self, patience: Work) {
        self.cap.set(self.meter.spent() + self.remaining() / 2);
        self.patience.set(self.meter.spent() + patience);
    }

    /// Lets a step that has found something go on for longer.
    pub fn reward(&self, work: Work) {
        self.patience.set(self.patience.get() + work);
    }

    /// Ends the step after `work` more at the latest, unless it finds something.
    pub fn expect_within(&self, work: Work) {
        self.patience.set(self.patience.get().min(self.meter.spent() + work));
    }

    /// The work that the current step may still do.
    pub fn left(&self) -> Work {
        self.cap.get().min(self.patience.get()) - self.meter.spent()
    }

    /// Ends a step that has used its share. Call it only where the formula is whole.
    #[inline]
    pub fn check(&self) -> Result<(), Halt> {
        self.poll()?;
        if self.left() == Work::ZERO { Err(Halt::Spent) } else { Ok(()) }
    }

    /// Heeds the run's limits alone, for work that cannot be left half done.
    #[inline]
    pub fn poll(&self) -> Result<(), Stop> {
        self.meter.poll()
    }
}
