//! Rows joined to their instances and counters, as tables and plots need them.

use dpcount::Weight;

use super::Schedule;
use super::instances::Instance;
use super::programs::RandomProgram;
use super::row::{Row, Rows, Status};
use super::study::{Counter, Parameter, Study};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Clock {
    /// User and system time, which a busy machine disturbs less
    Cpu,
    /// Elapsed time, for counters that use several threads
    Wall,
}

pub struct Results<'a> {
    pub schedule: &'a Schedule,
    pub rows: Rows,
    pub clock: Clock,
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub instance_index: usize,
    pub instance: &'a Instance,
    pub counter_index: usize,
    pub counter: &'a Counter,
    pub row: &'a Row,
    /// On the chosen clock, and infinite if the run failed.
    pub seconds: f64,
}

impl Results<'_> {
    pub fn study(&self) -> &Study {
        &self.schedule.study
    }

    /// By instance, then by counter.
    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        self.rows.values().map(|row| {
            let (instance_index, counter_index) = self.schedule.parts_of(row.run);
            Record {
                instance_index,
                instance: &self.schedule.instances[instance_index],
                counter_index,
                counter: &self.study().counters[counter_index],
                row,
                seconds: match self.clock {
                    _ if row.status != Status::Solved => f64::INFINITY,
                    // No process takes no time, whatever a coarse clock says.
                    Clock::Cpu => row.cpu_seconds.max(1e-4),
                    Clock::Wall => row.wall_seconds,
                },
            }
        })
    }
}

impl<'a> Record<'a> {
    pub fn is_solved(&self) -> bool {
        self.row.status == Status::Solved
    }

    /// Nothing unless the instance is a generated formula.
    pub fn value(&self, parameter: Parameter) -> Option<&'a Weight> {
        match self.instance {
            Instance::Generated { setting, .. } => Some(&setting[parameter]),
            Instance::File { .. } | Instance::Program(_) => None,
        }
    }

    pub fn program(&self) -> Option<&'a RandomProgram> {
        if let Instance::Program(program) = self.instance { Some(program) } else { None }
    }

    /// Equal for runs on the same clauses, whatever the weights.
    pub fn seed(&self) -> Option<u32> {
        match self.instance {
            Instance::Generated { seed, .. } => Some(*seed),
            Instance::File { .. } | Instance::Program(_) => None,
        }
    }
}
