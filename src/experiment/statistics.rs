//! Quartiles and least-squares lines.
//!
//! A censored observation, known only to be past some limit, is infinite. It ranks above all others,
//! so a quartile is finite just when the runs that finished determine it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quartiles {
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
}

impl Quartiles {
    /// Interpolates between neighbours in rank, as R and NumPy do.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted: Vec<f64> = values.into_iter().collect();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len().checked_sub(1)? as f64;
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share: f64| {
            let rank = share * last;
            let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
            if above.is_finite() { below + rank.fract() * (above - below) } else { above }
        });
        Some(Self { lower, median, upper })
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The least-squares line y = slope × x + intercept.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub slope: f64,
    pub intercept: f64,
    /// The standard error of the slope.
    pub error: f64,
    pub r_squared: f64,
}

impl Fit {
    /// It takes three points, not all at one x, to have both a line and its error.
    pub fn of(points: &[(f64, f64)]) -> Option<Self> {
        let mean_x = mean(points.iter().map(|point| point.0))?;
        let mean_y = mean(points.iter().map(|point| point.1))?;
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            points.iter().map(|(x, y)| term(x - mean_x, y - mean_y)).sum()
        };
        let (xx, xy, yy) = (sum(&|x, _| x * x), sum(&|x, y| x * y), sum(&|_, y| y * y));
        if points.len() < 3 || xx == 0.0 {
            return None;
        }
        let slope = xy / xx;
        let residual = sum(&|x, y| (y - slope * x).powi(2));
        Some(Self {
            slope,
            intercept: mean_y - slope * mean_x,
            error: (residual / (points.len() - 2) as f64 / xx).sqrt(),
            r_squared: if yy == 0.0 { 0.0 } else { 1.0 - residual / yy },
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    const CENSORED: f64 = f64::INFINITY;

    fn quartiles(values: &[f64]) -> [f64; 3] {
        let Quartiles { lower, median, upper } = Quartiles::of(values.iter().copied()).unwrap();
        [lower, median, upper]
    }

    #[test]
    fn quartiles_interpolate() {
        assert_eq!(quartiles(&[4.0, 1.0, 3.0, 2.0]), [1.75, 2.5, 3.25]);
        assert_eq!(Quartiles::of([]), None);
    }

    #[test]
    fn censored_runs_raise_the_median() {
        assert_eq!(quartiles(&[CENSORED, 1.0, 2.0, CENSORED, 3.0]), [2.0, 3.0, CENSORED]);
        assert_eq!(quartiles(&[1.0, CENSORED]), [CENSORED; 3]);
    }

    #[test]
    fn fits_the_first_of_anscombes_quartet() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let fit = Fit::of(&Vec::from_iter(x.into_iter().zip(y))).unwrap();
        let found = [fit.slope, fit.intercept, fit.error, fit.r_squared];
        assert_abs_diff_eq!(found[..], [0.5001, 3.0001, 0.1179, 0.6665][..], epsilon = 1e-4);
        assert!(Fit::of(&[(1.0, 1.0), (2.0, 2.0)]).is_none());
        assert!(Fit::of(&[(1.0, 1.0), (1.0, 2.0), (1.0, 3.0)]).is_none());
    }
}
