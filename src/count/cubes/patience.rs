//! When a cube has run so long that it is stopped and split. All times are in seconds.
//!
//! Its work is then lost, and so is what its two sides would have shared. So a cube's allowance grows
//! with the time spent, and faster while splits lead to no result.

/// The allowance is this share of all the counted cubes' time, up to a bound on what a kill can lose.
const SHARE_OF_ALL: f64 = 1.0 / 32.0;
const MOST_ALLOWED: f64 = 900.0;
/// It is also this share of what each worker has lost since the last result.
const SHARE_OF_LOST: f64 = 0.5;
/// A cube whose end is in sight gets up to this many allowances.
const OVERTIME: f64 = 4.0;
/// One that forecasts this many is stopped after that share of one.
const HOPELESS: f64 = 16.0;
const TRIAL: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Patience {
    /// The least allowance.
    pub least: f64,
    pub counted: f64,
    pub lost: f64,
    pub has_idle_workers: bool,
}

impl Patience {
    /// `left` is the cube's own forecast, if it has one.
    pub fn is_over(self, spent: f64, left: Option<f64>) -> bool {
        let grown = if self.has_idle_workers { 0.0 } else { SHARE_OF_ALL * self.counted };
        let allowance = self.least.max(grown.min(MOST_ALLOWED)).max(SHARE_OF_LOST * self.lost);
        let allowances = match left {
            Some(left) if left > HOPELESS * allowance => TRIAL,
            Some(left) if left < spent => OVERTIME,
            _ => 1.0,
        };
        spent > allowances * allowance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRESH: Patience =
        Patience { least: 4.0, counted: 0.0, lost: 0.0, has_idle_workers: false };

    #[test]
    fn a_forecast_shortens_or_lengthens_the_allowance() {
        let ends = |left| (1..100).find(|&spent| FRESH.is_over(spent.into(), left));
        assert_eq!([Some(1e3), None, Some(0.1)].map(ends), [Some(2), Some(5), Some(17)]);
    }

    #[test]
    fn splits_that_gain_nothing_soon_come_to_an_end() {
        let (mut patience, needed, mut splits) = (FRESH, 3600, 0);
        while let Some(spent) = (1..needed).find(|&spent| patience.is_over(spent.into(), None)) {
            (patience.lost, splits) = (patience.lost + f64::from(spent), splits + 1);
        }
        assert!(splits < 20, "{splits}");
    }
}
