//! Figures as plain data, and their pictures.
//!
//! An infinite value is one that a failed run hides. It is drawn as such, never left out.

mod axis;
mod chart;
mod heat;
mod page;
mod pen;
mod raster;

pub use axis::Axis;
pub use page::{png, svg};

use super::statistics::Quartiles;

/// Panels in a grid, over one legend.
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub panels: Vec<Panel>,
}

pub enum Panel {
    Chart(Chart),
    Heat(HeatMap),
}

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Where infinite values go. Without it they go above all others.
    pub limit: Option<f64>,
    pub series: Vec<Series>,
}

pub struct HeatMap {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub colour: Axis,
    /// Column, row and value.
    pub cells: Vec<(usize, usize, f64)>,
}

pub struct Series {
    /// Empty to stay out of the legend.
    pub label: String,
    pub ink: Ink,
    pub trace: Trace,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub enum Ink {
    /// One of several things with no order, each with its own colour and marker.
    Category(usize),
    /// A place on a scale from 0 to 1.
    Shade(f64),
    /// Grey, for what is not data.
    Guide,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Trace {
    /// A line through markers, in a band.
    Line,
    /// Markers, each on a bar.
    Dots,
    Dashes,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of its band or bar.
    pub spread: [f64; 2],
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, spread: [y, y] }
    }

    pub fn median(x: f64, quartiles: Quartiles) -> Self {
        Self { x, y: quartiles.median, spread: [quartiles.lower, quartiles.upper] }
    }
}

impl Figure {
    pub fn new(
        name: impl Into<String>,
        caption: impl Into<String>,
        panels: impl IntoIterator<Item = impl Into<Panel>>,
    ) -> Self {
        let panels = panels.into_iter().map(Into::into).collect();
        Self { name: name.into(), caption: caption.into(), panels }
    }
}

impl Chart {
    pub fn new(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self { title: String::new(), x, y, limit: None, series: series.into_iter().collect() }
    }

    pub fn titled(self, title: String) -> Self {
        Self { title, ..self }
    }
}

impl Series {
    pub fn new(label: impl Into<String>, ink: Ink, trace: Trace, points: Vec<Point>) -> Self {
        Self { label: label.into(), ink, trace, points }
    }
}

impl Ink {
    /// The shade of one among `count` things in order.
    pub fn ranked(rank: usize, count: usize) -> Self {
        Self::Shade(rank as f64 / count.saturating_sub(1).max(1) as f64)
    }
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl From<HeatMap> for Panel {
    fn from(map: HeatMap) -> Self {
        Self::Heat(map)
    }
}
