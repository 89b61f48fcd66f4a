//! Why lifting ends without functions, and the bound on its work.

use std::cell::{Cell, RefCell};
use std::fmt;

use super::formula::Origin;
use crate::limits::{Limits, Reservation, Stop};

/// The work of lifting does not depend on the domains, but can be exponential in the sentence.
const MAX_STEPS: usize = 1 << 24;
/// About what a step leaves behind: an entry of a cache, or a term.
const BYTES_PER_STEP: usize = 48;
const STEPS_PER_POLL: usize = 1 << 12;

/// The part of a sentence that cannot be lifted, and why.
#[derive(Clone, Debug)]
pub struct Obstacle {
    /// Nothing, if the fault is the whole sentence's.
    pub origin: Option<Origin>,
    pub cause: &'static str,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = self.origin.as_ref().map_or("the sentence", |origin| &origin.excerpt);
        write!(out, "{part} cannot be lifted, because {}", self.cause)
    }
}

#[derive(Debug)]
pub enum Halt {
    Stopped(Stop),
    Unliftable(Box<Obstacle>),
    /// Some exponent does not fit its word.
    Overflow,
}

impl Halt {
    pub fn at(origin: &Origin, cause: &'static str) -> Self {
        Self::Unliftable(Box::new(Obstacle { origin: Some(origin.clone()), cause }))
    }

    pub fn overall(cause: &'static str) -> Self {
        Self::Unliftable(Box::new(Obstacle { origin: None, cause }))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub type Lifting<T> = Result<T, Halt>;

pub struct Budget<'a> {
    limits: &'a Limits,
    steps: Cell<usize>,
    memory: RefCell<Reservation>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Lifting<Self> {
        Ok(Self { limits, steps: Cell::new(0), memory: RefCell::new(limits.reserve(0)?) })
    }

    pub fn spend(&self, steps: usize) -> Lifting<()> {
        let before = self.steps.get();
        let after = before.saturating_add(steps);
        self.steps.set(after);
        if after > MAX_STEPS {
            return Err(Halt::overall("its functions would take over 2^24 steps to find"));
        }
        if after / STEPS_PER_POLL != before / STEPS_PER_POLL {
            self.limits.check()?;
            self.memory.borrow_mut().resize(after * BYTES_PER_STEP)?;
        }
        Ok(())
    }
}
