//! Draws series: bands first, then lines, then markers. A hollow marker stands for infinity.

use plotters::prelude::*;

use super::pen::{self, Area, Drawn, Frame, LINE};
use super::{Chart, Ink, Point, Series, Trace};

/// A line has about this many markers at most, so that they do not hide it.
const MARKERS: usize = 25;

impl Chart {
    fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }

    fn heights(&self) -> impl Iterator<Item = f64> {
        self.points().flat_map(|point| [point.y, point.spread[0], point.spread[1]])
    }

    /// Whether it has no series, or no height that means anything.
    pub fn is_blank(&self) -> bool {
        self.series.is_empty() || self.limit.is_none() && self.heights().all(f64::is_infinite)
    }

    /// The height of infinite values, if there are any.
    pub(super) fn ceiling(&self) -> Option<f64> {
        let highest = self.heights().filter(|y| y.is_finite()).fold(0.0, f64::max);
        let ceiling = self.limit.map_or((1.5 * highest).max(1.0), |limit| limit.max(highest));
        self.heights().any(f64::is_infinite).then_some(ceiling)
    }

    pub(super) fn draw<B: DrawingBackend>(&self, area: &Area<B>) -> Drawn<B> {
        let ceiling = self.ceiling();
        let x = self.x.fit(self.points().map(|point| point.x), 0.03);
        let y = self.y.fit(self.heights().chain(ceiling), 0.04);
        let frame = Frame::draw(area, &self.title, [(&self.x, x), (&self.y, y)])?;
        let pixel = |x: f64, y: f64| frame.pixel(x, y.min(ceiling.unwrap_or(y)));
        if let Some(y) = ceiling {
            pen::dashes(area, vec![pixel(f64::MIN, y), pixel(f64::MAX, y)], Ink::Guide)?;
        }

        for Series { ink, trace, points, .. } in &self.series {
            let end = |side: usize| move |point: &Point| pixel(point.x, point.spread[side]);
            let mut spread = points.iter().filter(|point| point.spread[0] < point.spread[1]);
            if *trace == Trace::Dots || points.len() == 1 {
                let style = ink.colour().mix(0.45).stroke_width(LINE);
                for point in spread {
                    area.draw(&PathElement::new([end(0)(point), end(1)(point)], style))?;
                }
            } else if spread.next().is_some() {
                let outline = points.iter().map(end(0)).chain(points.iter().rev().map(end(1)));
                area.draw(&Polygon::new(Vec::from_iter(outline), ink.colour().mix(0.18)))?;
            }
        }
        for Series { ink, trace, points, .. } in &self.series {
            let mut path: Vec<_> = points.iter().map(|point| pixel(point.x, point.y)).collect();
            path.dedup();
            match trace {
                Trace::Line => {
                    area.draw(&PathElement::new(path, ink.colour().stroke_width(LINE)))?
                }
                Trace::Dashes => pen::dashes(area, path, *ink)?,
                Trace::Dots => {}
            }
        }
        for Series { ink, trace, points, .. } in &self.series {
            let every = match trace {
                Trace::Line => points.len().div_ceil(MARKERS),
                Trace::Dots => 1,
                Trace::Dashes => continue,
            };
            for (index, point) in points.iter().rev().enumerate() {
                if index % every == 0 || point.y.is_infinite() {
                    pen::marker(area, pixel(point.x, point.y), *ink, point.y.is_finite())?;
                }
            }
        }
        Ok(())
    }
}
