//! An axis: its label, the range that covers the data, and round numbers for its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone)]
pub struct Axis {
    pub(super) label: String,
    scale: Scale,
    /// Values to cover, whatever the data are.
    covered: Vec<f64>,
}

#[derive(Clone)]
enum Scale {
    Linear,
    Whole,
    Log,
    /// The names of the positions 0, 1, 2, …
    Names(Vec<String>),
}

/// An axis fitted to data.
#[derive(Clone)]
pub(super) struct Ruler {
    log: bool,
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Linear, covered: Vec::new() }
    }

    /// Linear, with ticks at whole numbers only.
    pub fn whole(label: impl Into<String>) -> Self {
        Self { scale: Scale::Whole, ..Self::linear(label) }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label.into() + ", log scale") }
    }

    pub fn names(label: impl Into<String>, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names = names.into_iter().map(|name| name.to_string()).collect();
        Self { scale: Scale::Names(names), ..Self::linear(label) }
    }

    pub fn covering(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { covered: values.into_iter().collect(), ..self }
    }

    /// Leaves a share `margin` of the range free at each end.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Ruler {
        let log = matches!(self.scale, Scale::Log);
        let (low, high) = (values.chain(self.covered.iter().copied()))
            .map(|value| if log { value.log10() } else { value })
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = match high - low {
            ..0.0 => (0.0, 1.0),
            ..1e-9 => (low - 0.5, high + 0.5),
            span => (low - margin * span, high + margin * span),
        };
        let (range, ticks) = match &self.scale {
            Scale::Linear => (low..high, linear_ticks(low..high, 0.0)),
            Scale::Whole => (low..high, linear_ticks(low..high, 1.0)),
            Scale::Log => (10_f64.powf(low)..10_f64.powf(high), log_ticks(low..high)),
            Scale::Names(names) => {
                let ticks = names.iter().enumerate().map(|(at, name)| (at as f64, name.clone()));
                let every = names.len().div_ceil(11).max(1);
                (-0.5..names.len() as f64 - 0.5, ticks.step_by(every).collect())
            }
        };
        Ruler { log, range, ticks }
    }
}

/// At most eight multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(range: Range<f64>, least_step: f64) -> Vec<(f64, String)> {
    let rough = ((range.end - range.start) / 7.5).max(least_step);
    let power = 10_f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
    let places = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64)
        .map(|multiple| multiple as f64 * step)
        .map(|value| (value, format!("{value:.places$}")))
        .collect()
}

fn log_ticks(exponents: Range<f64>) -> Vec<(f64, String)> {
    let range = 10_f64.powf(exponents.start)..10_f64.powf(exponents.end);
    let decades = exponents.end - exponents.start;
    let digits: &[u8] = match decades {
        ..0.8 if exponents.end < 5.0 => return linear_ticks(range, 0.0),
        ..0.8 => &[1, 2, 3, 4, 5, 6, 7, 8, 9],
        ..2.5 => &[1, 2, 5],
        _ => &[1],
    };
    let plain = exponents.start > -4.0 && exponents.end < 4.3;
    let label = |digit: u8, exponent: i32, value: f64| match digit {
        _ if plain => format!("{value:.*}", (-exponent).max(0) as usize),
        1 => format!("10{}", superscript(exponent)),
        _ => format!("{digit}×10{}", superscript(exponent)),
    };
    (exponents.start.floor() as i32..=exponents.end.ceil() as i32)
        .step_by((decades / 8.0).ceil() as usize)
        .flat_map(|exponent| digits.iter().map(move |&digit| (digit, exponent)))
        .map(|(digit, exponent)| (digit, exponent, f64::from(digit) * 10_f64.powi(exponent)))
        .filter(|(.., value)| range.contains(value))
        .map(|(digit, exponent, value)| (value, label(digit, exponent, value)))
        .collect()
}

fn superscript(number: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |letter: char| letter.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    number.to_string().chars().map(raise).collect()
}

impl Ruler {
    /// How far along `value` lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        let Range { start, end } = self.range;
        let [start, value, end] =
            [start, value.clamp(start, end), end].map(|at| if self.log { at.ln() } else { at });
        (value - start) / (end - start)
    }

    pub fn ticks(&self) -> &[(f64, String)] {
        &self.ticks
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.fraction(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let labelled = !hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| labelled).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == *value);
        tick.map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        let ruler = axis.fit(values.iter().copied(), 0.04);
        ruler.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(Axis::linear(""), &[0.0, 1.0]), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(Axis::whole(""), &[1.0, 3.0]), "1 2 3");
        assert_eq!(labels(Axis::log(""), &[0.002, 9.0, f64::INFINITY, 0.0]), "0.01 0.1 1 10");
        assert_eq!(labels(Axis::log(""), &[1e5, 6e5, 1e6]), "10⁵ 2×10⁵ 5×10⁵ 10⁶");
    }

    #[test]
    fn one_value_or_none_still_gives_a_range() {
        assert_eq!(labels(Axis::whole(""), &[7.0]), "7");
        assert_eq!(labels(Axis::log(""), &[f64::INFINITY]), "1 2 5");
    }
}
