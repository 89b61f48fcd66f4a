//! How far a run has come, for those who watch it and for the scheduler.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::{locked, nanos_since};

/// The fraction of a stage that may be done and not yet reported.
const UNREPORTED: f64 = 0.01;
/// Rounding adds far less than this to a lower bound's logarithm, and that share more for each decade.
const LOG10_ERROR: f64 = 1e-6;
const LOG10_ERROR_GROWTH: f64 = 1e-3;

/// Shows another thread how far a run has come. Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    stage: Mutex<Stage>,
    /// The bits of an `f64`.
    fraction: AtomicU64,
    /// The progress that this one is a part of, and its share of that.
    whole: Option<(Progress, f64)>,
    /// With its logarithm.
    lower_bound: Mutex<Option<(Arc<str>, f64)>>,
}

#[derive(Debug, Default)]
struct Stage {
    name: &'static str,
    /// Its nanoseconds, and when that was said.
    forecast: Option<(f64, Instant)>,
    /// The nanoseconds since then that went to other work.
    discounted: f64,
    /// The nanoseconds that work beside it last forecast for itself.
    promise: Option<f64>,
}

impl Progress {
    /// A word or two for people on what the run is doing, such as "planning".
    pub fn stage(&self) -> &'static str {
        self.locked().name
    }

    /// An estimate of how much of the stage is done, from 0 to 1. It stays 0 where there is none.
    pub fn fraction(&self) -> f64 {
        f64::from_bits(self.0.fraction.load(Relaxed)).clamp(0.0, 1.0)
    }

    /// An estimate of the time that the run still needs, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.least_nanos_left() / 1e9).ok()
    }

    /// A number that the count is proved to reach, as it would be printed. This allocates nothing.
    #[doc(hidden)]
    pub fn lower_bound(&self) -> Option<Arc<str>> {
        self.bound().as_ref().map(|(text, _)| Arc::clone(text))
    }

    /// Keeps the greater bound.
    pub(crate) fn prove(&self, text: Arc<str>, log10: f64) {
        let mut bound = self.bound();
        if bound.as_ref().is_none_or(|&(_, old)| log10 >= old) {
            *bound = Some((text, log10));
        }
    }

    pub(super) fn prove_magnitude(&self, log10: f64) {
        if log10.is_finite() {
            let sure = log10 - LOG10_ERROR * (1.0 + LOG10_ERROR_GROWTH * log10.abs());
            let digits = (10_f64.powf(sure - sure.floor()) * 1000.0).floor() / 1000.0;
            self.prove(format!("{digits:.3}e{}", sure.floor()).into(), sure);
        }
    }

    fn bound(&self) -> MutexGuard<'_, Option<(Arc<str>, f64)>> {
        locked(&self.0.lower_bound)
    }

    fn locked(&self) -> MutexGuard<'_, Stage> {
        locked(&self.0.stage)
    }

    pub(crate) fn begin(&self, name: &'static str) {
        let mut stage = self.locked();
        *stage = Stage { name, promise: stage.promise, ..Stage::default() };
        let undone = f64::from_bits(self.0.fraction.swap(0, Relaxed));
        if let Some((whole, share)) = &self.0.whole {
            whole.advance(-undone * share);
        }
    }

    pub(crate) fn advance(&self, fraction: f64) {
        let add = |bits: u64| Some((f64::from_bits(bits) + fraction).to_bits());
        let _always_ok = self.0.fraction.fetch_update(Relaxed, Relaxed, add);
        if let Some((whole, share)) = &self.0.whole {
            whole.advance(fraction * share);
        }
    }

    /// For work that makes up `share` of this stage.
    pub(super) fn part(&self, share: f64) -> Self {
        Self(Arc::new(State { whole: Some((self.clone(), share)), ..State::default() }))
    }

    /// Gives the forecast for a stage that has just begun.
    pub(crate) fn expect(&self, nanos: f64) {
        self.locked().forecast = Some((nanos, Instant::now()));
    }

    /// Notes time that went to other work than the stage.
    pub(crate) fn discount(&self, nanos: f64) {
        self.locked().discounted += nanos;
    }

    /// The stage's own time since its forecast, if it has one.
    pub(crate) fn nanos_spent(&self) -> f64 {
        let Stage { forecast, discounted, .. } = *self.locked();
        forecast.map_or(0.0, |(_, start)| (nanos_since(start) - discounted).max(0.0))
    }

    /// What is left of the stage, by its forecast while that lasts and then by its pace, or infinity.
    pub(crate) fn nanos_left(&self) -> f64 {
        let Some((forecast, _)) = self.locked().forecast else { return f64::INFINITY };
        let (spent, done) = (self.nanos_spent(), self.fraction());
        (1.0 - done) * if spent < forecast { forecast } else { spent / (done + UNREPORTED) }
    }

    /// Notes what the most promising work beside the stage forecasts for itself.
    pub(crate) fn promise(&self, nanos: f64) {
        self.locked().promise = Some(nanos);
    }

    /// What is left until the stage ends, or the work beside it does.
    pub(crate) fn least_nanos_left(&self) -> f64 {
        let promise = self.locked().promise;
        promise.unwrap_or(f64::INFINITY).min(self.nanos_left())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lower_bound_is_rounded_down_and_never_falls() {
        let progress = Progress::default();
        let after = |log10: f64| {
            progress.prove_magnitude(log10);
            progress.lower_bound().map(|text| text.to_string())
        };
        assert_eq!(after(f64::NEG_INFINITY), None);
        assert_eq!(after(-4999.5).unwrap(), "3.162e-5000");
        assert_eq!(after(2.0).unwrap(), "9.999e1");
        assert_eq!(after(1.0).unwrap(), "9.999e1");
    }

    #[test]
    fn a_forecast_gives_way_to_the_measured_pace() {
        let hour = 3.6e12;
        let left_after = |spent: f64, fraction: f64| {
            let progress = Progress::default();
            progress.expect(hour);
            progress.discount(-spent);
            progress.advance(fraction);
            progress.nanos_left() / hour
        };
        assert!((left_after(0.0, 0.0) - 1.0).abs() < 0.01);
        assert!((left_after(hour / 2.0, 0.5) - 0.5).abs() < 0.01);
        assert!(left_after(2.0 * hour, 0.01) > 50.0);
        assert_eq!(Progress::default().nanos_left(), f64::INFINITY);
    }
}
