//! The look that all panels share: colours, markers, dashes, type and the frame round the data.
//!
//! The colours are Okabe and Ito's for categories and viridis for scales. Both suit colour-blind
//! readers, and categories differ by marker as well.

use std::f64::consts::TAU;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Ink;
use super::axis::{Axis, Ruler};
use super::raster::text_width;

pub type Area<B> = DrawingArea<B, Shift>;
pub type Drawn<B, T = ()> = Result<T, DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
pub type Pixel = (i32, i32);

/// The size of type, in pixels to the em.
pub const EM: i32 = 32;
/// How much smaller plotters sets type than the size it is given.
pub const PLOTTERS_EM: f64 = 1.24;
pub const LINE: u32 = 4;

const TEXT: RGBColor = RGBColor(30, 30, 30);
const GRID: RGBColor = RGBColor(230, 230, 230);
const OKABE_ITO: [u32; 7] = [0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000];
const VIRIDIS: [u32; 9] =
    [0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725];

fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub fn viridis(fraction: f64) -> RGBColor {
    let place = fraction * (VIRIDIS.len() - 1) as f64;
    let [from, to] = [place.floor(), place.ceil()].map(|stop| rgb(VIRIDIS[stop as usize]));
    let mix = |a: u8, b: u8| (f64::from(a) + place.fract() * (f64::from(b) - f64::from(a))) as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

impl Ink {
    pub(super) fn colour(self) -> RGBColor {
        match self {
            Self::Category(index) => rgb(OKABE_ITO[index % OKABE_ITO.len()]),
            // The last of viridis is too pale for a line on white.
            Self::Shade(fraction) => viridis(0.9 * fraction),
            Self::Guide => RGBColor(120, 120, 120),
        }
    }
}

pub fn marker<B: DrawingBackend>(area: &Area<B>, at: Pixel, ink: Ink, filled: bool) -> Drawn<B> {
    // Corners, the turn to the first of them, and the radius. With seven colours, 35 looks.
    const SHAPES: [(u8, f64, f64); 5] =
        [(0, 0.0, 8.0), (4, 0.125, 10.0), (3, 0.75, 11.0), (4, 0.0, 10.0), (3, 0.25, 11.0)];
    let (corners, turn, radius) = match ink {
        Ink::Category(index) => SHAPES[index % SHAPES.len()],
        Ink::Shade(_) | Ink::Guide => (0, 0.0, 7.0),
    };
    let corner = |index: u8| {
        let (sin, cos) = (TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
        (at.0 + (radius * cos).round() as i32, at.1 + (radius * sin).round() as i32)
    };
    let fill = if filled { ink.colour() } else { WHITE }.filled();
    let outline = ink.colour().stroke_width(3);
    match corners {
        0 => area.draw(&Circle::new(at, radius as i32, fill))?,
        _ => area.draw(&Polygon::new(Vec::from_iter((0..corners).map(corner)), fill))?,
    }
    match corners {
        _ if filled => Ok(()),
        0 => area.draw(&Circle::new(at, radius as i32, outline)),
        _ => area.draw(&PathElement::new(Vec::from_iter((0..corners + 2).map(corner)), outline)),
    }
}

pub fn dashes<B: DrawingBackend>(area: &Area<B>, path: Vec<Pixel>, ink: Ink) -> Drawn<B> {
    area.draw(&plotters::element::DashedPathElement::new(
        path,
        14,
        10,
        ink.colour().stroke_width(3),
    ))
}

fn type_style() -> TextStyle<'static> {
    ("DejaVu Sans, Verdana, sans-serif", f64::from(EM) * PLOTTERS_EM).into_font().color(&TEXT)
}

/// Writes a line of text, centred on the height of `at`.
pub fn write<B: DrawingBackend>(area: &Area<B>, text: &str, at: Pixel, align: HPos) -> Drawn<B> {
    area.draw_text(text, &type_style().pos(Pos::new(align, VPos::Center)), at)
}

/// Writes a line of text that reads upwards, centred on `at`.
pub fn write_upwards<B: DrawingBackend>(area: &Area<B>, text: &str, at: Pixel) -> Drawn<B> {
    let style = type_style().pos(Pos::new(HPos::Center, VPos::Center));
    area.draw_text(text, &style.transform(FontTransform::Rotate270), at)
}

pub fn widest_label(ruler: &Ruler) -> i32 {
    ruler.ticks().iter().map(|tick| text_width(&tick.1)).max().unwrap_or(0)
}

/// Where values fall within a panel.
pub struct Frame {
    rulers: [Ruler; 2],
    top_left: Pixel,
    bottom_right: Pixel,
}

impl Frame {
    /// Draws the title, the grid and both axes.
    pub fn draw<B: DrawingBackend>(
        area: &Area<B>,
        title: &str,
        [(x_axis, x), (y_axis, y)]: [(&Axis, Ruler); 2],
    ) -> Drawn<B, Self> {
        let (left_side, right_side) = (widest_label(&y).max(3 * EM) + 5 * EM / 2, 3 * EM / 2);
        let room = area.dim_in_pixel().0 as i32 - left_side - right_side;
        // Labels that would touch take turns on two rows.
        let rows = if (widest_label(&x) + EM / 2) * x.ticks().len() as i32 > room { 2 } else { 1 };
        let mut chart = ChartBuilder::on(area)
            .margin(EM / 2)
            .margin_top(if title.is_empty() { EM } else { 5 * EM / 2 })
            .margin_right(right_side)
            .x_label_area_size((2 + rows) * EM + 8)
            .y_label_area_size(left_side)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(GRID.stroke_width(2))
            .axis_style(TEXT.stroke_width(2))
            .set_all_tick_mark_size(9)
            .label_style(type_style())
            .x_label_formatter(&|_| String::new())
            .x_desc(&x_axis.label)
            .y_desc(&y_axis.label)
            .draw()?;

        let (across, down) = chart.plotting_area().get_pixel_range();
        let (left, top) = area.get_base_pixel();
        let top_left = (across.start - left, down.start - top);
        let bottom_right = (across.end - 1 - left, down.end - 1 - top);
        if !title.is_empty() {
            write(area, title, ((top_left.0 + bottom_right.0) / 2, 3 * EM / 2), HPos::Center)?;
        }
        for ((value, label), row) in x.ticks().iter().zip((1..=rows).cycle()) {
            let across = x.map(value, (top_left.0, bottom_right.0));
            write(area, label, (across, bottom_right.1 + row * EM), HPos::Center)?;
        }
        Ok(Self { rulers: [x, y], top_left, bottom_right })
    }

    /// Values out of range, infinite ones included, go to the nearest edge.
    pub fn pixel(&self, x: f64, y: f64) -> Pixel {
        let ((left, top), (right, bottom)) = (self.top_left, self.bottom_right);
        (self.rulers[0].map(&x, (left, right)), self.rulers[1].map(&y, (bottom, top)))
    }
}
