//! Lays a figure's panels out over its legend, the same for SVG and PNG.

use std::io;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::pen::{self, Area, Drawn, EM, LINE, Pixel};
use super::raster::{Raster, text_width};
use super::{Figure, Ink, Panel, Trace};

const PANEL: Pixel = (1120, 800);
const LEGEND_ROW: i32 = 3 * EM / 2;
const SAMPLE: i32 = 2 * EM;
const LONGEST_LABEL: usize = 48;
/// Plotters rounds to whole pixels, so an SVG is drawn large and shown smaller.
const SVG_SHRINK: u32 = 2;

pub fn svg(figure: &Figure) -> io::Result<String> {
    let page = Page::new(figure);
    let mut text = String::new();
    page.draw(SVGBackend::with_string(&mut text, page.size())).map_err(io::Error::other)?;
    let size =
        |by: u32| format!(r#"width="{}" height="{}""#, page.size().0 / by, page.size().1 / by);
    let shrunk = text.replacen(&size(1), &size(SVG_SHRINK), 1);
    Ok(shrunk.replace(r#" opacity="1""#, ""))
}

pub fn png(figure: &Figure) -> io::Result<Vec<u8>> {
    let page = Page::new(figure);
    let (width, height) = page.size();
    let mut pixels =
        tiny_skia::Pixmap::new(width, height).ok_or(io::Error::other("the figure is too large"))?;
    page.draw(Raster(&mut pixels)).map_err(io::Error::other)?;
    pixels.encode_png().map_err(io::Error::other)
}

struct Page<'a> {
    figure: &'a Figure,
    columns: usize,
    rows: usize,
    legend: Vec<Vec<Key>>,
}

struct Key {
    label: String,
    ink: Ink,
    trace: Trace,
}

impl Key {
    fn width(&self) -> i32 {
        SAMPLE + text_width(&self.label) + 3 * EM / 2
    }
}

fn row_width(keys: &[Key]) -> i32 {
    keys.iter().map(Key::width).sum()
}

/// One key for each distinct label.
fn keys(figure: &Figure) -> Vec<Key> {
    let charts = figure.panels.iter().filter_map(|panel| match panel {
        Panel::Chart(chart) => Some(chart),
        Panel::Heat(_) => None,
    });
    let censored = charts.clone().any(|chart| chart.ceiling().is_some());
    let mut all: Vec<(&str, Ink, Trace)> = Vec::new();
    for series in charts.flat_map(|chart| &chart.series) {
        if !series.label.is_empty() && all.iter().all(|key| key.0 != series.label) {
            all.push((&series.label, series.ink, series.trace));
        }
    }
    all.extend(censored.then_some(("did not finish", Ink::Guide, Trace::Dashes)));
    let shorten = |label: &str| match label.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &label[..end]),
        None => label.to_owned(),
    };
    all.into_iter().map(|(label, ink, trace)| Key { label: shorten(label), ink, trace }).collect()
}

impl<'a> Page<'a> {
    fn new(figure: &'a Figure) -> Self {
        let columns = figure.panels.len().clamp(1, 2);
        let mut legend: Vec<Vec<Key>> = Vec::new();
        for key in keys(figure) {
            match legend.last_mut() {
                Some(row) if row_width(row) + key.width() < columns as i32 * PANEL.0 => {
                    row.push(key)
                }
                _ => legend.push(vec![key]),
            }
        }
        Self { figure, columns, rows: figure.panels.len().div_ceil(columns).max(1), legend }
    }

    fn size(&self) -> (u32, u32) {
        let height = self.rows as i32 * PANEL.1 + self.legend.len() as i32 * LEGEND_ROW + EM / 2;
        (self.columns as u32 * PANEL.0 as u32, height as u32)
    }

    fn draw<B: DrawingBackend>(&self, backend: B) -> Drawn<B> {
        let page = backend.into_drawing_area();
        page.fill(&WHITE)?;
        let (grid, legend) = page.split_vertically(self.rows as i32 * PANEL.1);
        let areas = grid.split_evenly((self.rows, self.columns));
        for (panel, area) in self.figure.panels.iter().zip(&areas) {
            match panel {
                Panel::Chart(chart) => chart.draw(area)?,
                Panel::Heat(map) => map.draw(area)?,
            }
        }
        for (index, row) in self.legend.iter().enumerate() {
            let mut x = ((self.size().0 as i32 - row_width(row) + EM) / 2).max(0);
            for key in row {
                draw_key(&legend, key, (x, index as i32 * LEGEND_ROW + LEGEND_ROW / 2))?;
                x += key.width();
            }
        }
        page.present()
    }
}

fn draw_key<B: DrawingBackend>(area: &Area<B>, key: &Key, (x, y): Pixel) -> Drawn<B> {
    let sample = vec![(x, y), (x + SAMPLE, y)];
    match key.trace {
        Trace::Line => area.draw(&PathElement::new(sample, key.ink.colour().stroke_width(LINE)))?,
        Trace::Dashes => pen::dashes(area, sample, key.ink)?,
        Trace::Dots => {}
    }
    if key.trace != Trace::Dashes {
        pen::marker(area, (x + SAMPLE / 2, y), key.ink, true)?;
    }
    pen::write(area, &key.label, (x + SAMPLE + EM / 3, y), HPos::Left)
}
