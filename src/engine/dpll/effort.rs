//! Which of the optional steps pay, judged by the earlier components of about the same size.

use crate::work::Work;

/// The weight of the latest component in a mean, and of the latest step.
const COMPONENT_RECENCY: f32 = 1.0 / 32.0;
const STEP_RECENCY: f32 = 1.0 / 4.0;
const FEW_COMPONENTS: u32 = 16;
/// Looking ahead pays where refutations take this many times as long as it does.
const LOOK_AHEAD_PAYBACK: f32 = 3.0;
const SHORTEST_LOOK_AHEAD: f32 = 2000.0;
/// A key up to renaming is made for a count that takes this many times as long.
const RENAMING_PAYBACK: f32 = 64.0;
/// What a lookup takes that misses, with the insertion after it.
const MISS_NANOS: f32 = 150.0;
/// What each class may lose on the cache: at first, and as a share of all the work.
const CACHE_TRIAL_NANOS: f32 = 1e5;
const CACHE_LOSS: f32 = 0.003;

/// Components of about the same number of variables. The larger they are, the more sizes share one.
#[derive(Clone, Copy, Default)]
pub struct Class(usize);

impl Class {
    #[inline(always)]
    pub fn of(variables: u32) -> Self {
        Self((8.0 * variables as f32).sqrt() as usize)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0
    }
}

/// Means over one class, in nanoseconds.
#[derive(Clone, Copy, Default)]
struct Record {
    components: u32,
    /// Of counting a component, and the same with zero for each that had no model.
    counting: f32,
    counting_models: f32,
    looking_ahead: f32,
    splitting: f32,
    /// What the cache has saved in all, less what it has taken.
    cache_balance: f32,
}

#[derive(Clone)]
pub struct Effort {
    records: Vec<Record>,
    /// Answers in place of the measured ones, by which tests reach every path.
    pub always_looks_ahead: Option<bool>,
    pub always_splits: Option<bool>,
    pub always_caches: Option<bool>,
    pub always_renames: Option<bool>,
}

impl Effort {
    pub fn new(variables: usize) -> Self {
        let records = vec![Record::default(); Class::of(variables as u32).0 + 1];
        Self {
            records,
            always_looks_ahead: None,
            always_splits: None,
            always_caches: None,
            always_renames: None,
        }
    }

    pub fn classes(&self) -> usize {
        self.records.len()
    }

    /// Whether too few components have been counted to judge by.
    #[inline(always)]
    pub fn is_new(&self, class: Class) -> bool {
        self.records[class.0].components < FEW_COMPONENTS
    }

    /// The first components are the largest, and always worth it.
    #[inline(always)]
    pub fn looks_ahead(&self, class: Class) -> bool {
        let record = &self.records[class.0];
        let refuting = record.counting - record.counting_models;
        let pays = refuting > LOOK_AHEAD_PAYBACK * record.looking_ahead.max(SHORTEST_LOOK_AHEAD);
        self.always_looks_ahead.unwrap_or(pays || record.components == 0)
    }

    /// A refutation gains nothing from splitting, since it keeps to the tightest part anyway.
    #[inline(always)]
    pub fn splits(&self, class: Class) -> bool {
        let record = &self.records[class.0];
        self.always_splits.unwrap_or(record.counting_models >= record.splitting)
    }

    #[inline(always)]
    pub fn caches(&self, class: Class, all_work: Work) -> bool {
        let credit = CACHE_TRIAL_NANOS + CACHE_LOSS * all_work.as_nanos() as f32;
        self.always_caches.unwrap_or(self.records[class.0].cache_balance + credit >= 0.0)
    }

    /// Whether a key that takes this work is worth making for the next component.
    #[inline(always)]
    pub fn renames(&self, class: Class, key: Work) -> bool {
        let pays = self.records[class.0].counting > RENAMING_PAYBACK * key.as_nanos() as f32;
        self.always_renames.unwrap_or(pays)
    }

    /// The work above which a component that has been counted is worth such a key.
    #[inline(always)]
    pub fn worth_renaming(&self, key: Work) -> Work {
        match self.always_renames {
            None => key.scaled(RENAMING_PAYBACK.into()),
            Some(true) => Work::ZERO,
            Some(false) => Work::UNLIMITED,
        }
    }

    #[inline(always)]
    pub fn note_lookup(&mut self, class: Class, is_hit: bool) {
        let record = &mut self.records[class.0];
        record.cache_balance += if is_hit { record.counting } else { -MISS_NANOS };
    }

    #[inline(always)]
    pub fn note_look_ahead(&mut self, class: Class, work: Work) {
        approach(&mut self.records[class.0].looking_ahead, work, STEP_RECENCY);
    }

    #[inline(always)]
    pub fn note_split(&mut self, class: Class, work: Work) {
        let record = &mut self.records[class.0];
        if record.components > 0 {
            approach(&mut record.splitting, work, STEP_RECENCY);
        }
    }

    #[inline(always)]
    pub fn note_count(&mut self, class: Class, work: Work, has_models: bool) {
        let record = &mut self.records[class.0];
        record.components = record.components.saturating_add(1);
        let weight = COMPONENT_RECENCY.max(1.0 / record.components as f32);
        approach(&mut record.counting, work, weight);
        approach(&mut record.counting_models, if has_models { work } else { Work::ZERO }, weight);
    }
}

#[inline(always)]
fn approach(mean: &mut f32, latest: Work, weight: f32) {
    // The extra nanosecond keeps a run of zeros from ending in slow subnormal numbers.
    *mean += weight * (latest.as_nanos() as f32 + 1.0 - *mean);
}
