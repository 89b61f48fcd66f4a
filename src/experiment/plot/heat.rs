//! Draws a heat map beside its colour bar. A crossed cell stands for infinity.

use std::iter::empty;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::pen::{self, Area, Drawn, EM, Frame, viridis};
use super::{HeatMap, Ink};

const BAR_STEPS: i32 = 48;

impl HeatMap {
    pub(super) fn draw<B: DrawingBackend>(&self, area: &Area<B>) -> Drawn<B> {
        let colours = self.colour.fit(self.cells.iter().map(|cell| cell.2), 0.0);
        let widest = pen::widest_label(&colours);
        let (map, bar) = area.split_horizontally(area.dim_in_pixel().0 as i32 - widest - 3 * EM);
        let axes = [&self.x, &self.y].map(|axis| (axis, axis.fit(empty(), 0.0)));
        let frame = Frame::draw(&map, &self.title, axes)?;

        let ((left, top), (right, bottom)) =
            (frame.pixel(f64::MIN, f64::MAX), frame.pixel(f64::MAX, f64::MIN));
        map.draw(&Rectangle::new([(left, top), (right, bottom)], WHITE.filled()))?;
        for &(column, row, value) in &self.cells {
            let corner = |offset| frame.pixel(column as f64 + offset, row as f64 - offset);
            let (from, to) = (corner(-0.5), corner(0.5));
            if value.is_finite() {
                map.draw(&Rectangle::new([from, to], viridis(colours.fraction(value)).filled()))?;
            } else {
                for diagonal in [[from, to], [(from.0, to.1), (to.0, from.1)]] {
                    map.draw(&PathElement::new(diagonal, Ink::Guide.colour().stroke_width(2)))?;
                }
            }
        }

        let height = |fraction: f64| bottom - (fraction * f64::from(bottom - top)).round() as i32;
        for step in 0..BAR_STEPS {
            // Each step runs to the top, under the next, so that no seam shows.
            let fraction = f64::from(step) / f64::from(BAR_STEPS);
            let corners = [(right + EM / 2, top), (right + 3 * EM / 2, height(fraction))];
            area.draw(&Rectangle::new(corners, viridis(fraction).filled()))?;
        }
        for (value, label) in colours.ticks() {
            pen::write(&bar, label, (EM / 4, height(colours.fraction(*value))), HPos::Left)?;
        }
        pen::write_upwards(&bar, &self.colour.label, (widest + 5 * EM / 4, (top + bottom) / 2))
    }
}
