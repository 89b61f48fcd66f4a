//! Numbers a study's runs, and deals them out in batches and shards.

use super::instances::{self, Instance};
use super::programs::Part;
use super::row::Rows;
use super::study::{Counter, MAX_RUNS, Study};
use super::{Error, Shard};

/// The flags of `count` that bear on the project-join tree.
const PLANNING: [&str; 5] = ["--clustering", "--cluster-order", "--seed", "--task", "--format"];

pub struct Schedule {
    pub study: Study,
    pub instances: Vec<Instance>,
    /// Every counter runs on this many instances. Each of the rest has one run, which draws it.
    counted: usize,
}

/// Runs on one instance that share a plan, so that both are made once.
pub struct Batch {
    pub instance: usize,
    /// Flags for `dpcount plan`.
    pub planning: Vec<String>,
    pub counters: Vec<usize>,
}

impl Schedule {
    pub fn new(study: Study) -> Result<Self, Error> {
        let instances = instances::list(&study)?;
        let counted = instances.partition_point(
            |instance| !matches!(instance, Instance::Program(it) if it.part == Part::Drawing),
        );
        let schedule = Self { study, instances, counted };
        match schedule.runs() {
            ..=MAX_RUNS => Ok(schedule),
            runs => Err(Error::Refused(format!("{runs} runs are past the limit of 5 million"))),
        }
    }

    /// The study as a study file.
    pub fn study_text(&self) -> Result<String, Error> {
        toml::to_string(&self.study).map_err(|error| Error::Refused(error.to_string()))
    }

    pub fn runs(&self) -> usize {
        self.run_of(self.instances.len(), 0)
    }

    pub fn run_of(&self, instance: usize, counter: usize) -> usize {
        let counted = instance.min(self.counted);
        counted * self.study.counters.len() + (instance - counted) + counter
    }

    /// The instance and the counter of a run.
    pub fn parts_of(&self, run: usize) -> (usize, usize) {
        match run.checked_sub(self.run_of(self.counted, 0)) {
            Some(drawn) => (self.counted + drawn, 0),
            None => (run / self.study.counters.len(), run % self.study.counters.len()),
        }
    }

    /// The shard's runs that have no row yet.
    pub fn pending(&self, shard: Shard, rows: &Rows) -> Vec<Batch> {
        let mut plans: Vec<(Vec<String>, Vec<usize>)> = Vec::new();
        for (index, counter) in self.study.counters.iter().enumerate() {
            let flags = planning_flags(counter);
            match plans.iter_mut().find(|plan| plan.0 == flags) {
                Some(plan) => plan.1.push(index),
                None => plans.push((flags, vec![index])),
            }
        }
        let mut batches = Vec::new();
        for instance in 0..self.instances.len() {
            for (plan, (planning, counters)) in plans.iter().enumerate() {
                let undone = |&counter: &usize| {
                    (instance < self.counted || counter == 0)
                        && !rows.contains_key(&self.run_of(instance, counter))
                };
                let counters: Vec<usize> = counters.iter().copied().filter(undone).collect();
                if shard.holds(instance * plans.len() + plan) && !counters.is_empty() {
                    batches.push(Batch { instance, planning: planning.clone(), counters });
                }
            }
        }
        batches
    }
}

fn planning_flags(counter: &Counter) -> Vec<String> {
    let given = |flag: &&str| Some(format!("{flag}={}", counter.value_of(flag)?));
    let lenient = counter.arguments.iter().filter(|argument| *argument == "--lenient");
    PLANNING.iter().filter_map(given).chain(lenient.cloned()).collect()
}

#[cfg(test)]
mod tests {
    use super::super::study::{BuiltIn, Scale};
    use super::*;

    #[test]
    fn shards_split_the_runs_evenly_and_exactly() {
        let schedule = Schedule::new(BuiltIn::Heuristics.study(Scale::Quick)).unwrap();
        for count in [1, 2, 7, 36] {
            let (mut runs, mut sizes) = (Vec::new(), Vec::new());
            for index in 1..=count {
                let batches =
                    schedule.pending(format!("{index}/{count}").parse().unwrap(), &Rows::new());
                sizes.push(batches.len());
                for Batch { instance, counters, .. } in batches {
                    runs.extend(counters.iter().map(|&counter| schedule.run_of(instance, counter)));
                }
            }
            runs.sort_unstable();
            assert_eq!(runs, Vec::from_iter(0..schedule.runs()));
            assert!(sizes.iter().all(|size| size.abs_diff(sizes[0]) <= 1));
        }
    }
}
