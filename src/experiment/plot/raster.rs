//! A smooth bitmap back end for plotters, with type set from an embedded font.
//!
//! Plotters' own bitmaps have jagged lines, and its text needs the system's fonts. Drawing the SVG with
//! `resvg` would take three times the crates, and five times as long to build.

use std::convert::Infallible;
use std::sync::LazyLock;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::pen::{EM, PLOTTERS_EM, Pixel};

type Done = Result<(), DrawingErrorKind<Infallible>>;

static FONT: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font parses"));

/// Each letter's glyph, with its advance in ems.
fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    text.chars().map(|letter| {
        let glyph = FONT.glyph_index(letter).unwrap_or_default();
        let advance = FONT.glyph_hor_advance(glyph).unwrap_or(0);
        (glyph, f32::from(advance) / f32::from(FONT.units_per_em()))
    })
}

fn ems(text: &str) -> f32 {
    glyphs(text).map(|glyph| glyph.1).sum()
}

/// In pixels, at the one size that figures use.
pub fn text_width(text: &str) -> i32 {
    (ems(text) * EM as f32).ceil() as i32
}

pub struct Raster<'a>(pub &'a mut Pixmap);

impl Raster<'_> {
    /// Strokes the path if there is a width, and otherwise fills it.
    fn paint(&mut self, path: PathBuilder, colour: BackendColor, width: Option<u32>) -> Done {
        let Some(path) = path.finish() else {
            return Ok(());
        };
        let mut paint = Paint::default();
        let (red, green, blue) = colour.rgb;
        paint.set_color_rgba8(red, green, blue, (colour.alpha * 255.0) as u8);
        match width {
            None => self.0.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None),
            Some(width) => {
                let stroke =
                    Stroke { width: width as f32, line_join: LineJoin::Round, ..Stroke::default() };
                self.0.stroke_path(&path, &paint, &stroke, Transform::identity(), None);
            }
        }
        Ok(())
    }
}

fn through(points: impl IntoIterator<Item = Pixel>) -> PathBuilder {
    let mut path = PathBuilder::new();
    for (x, y) in points {
        let step = if path.is_empty() { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, x as f32, y as f32);
    }
    path
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    fn ensure_prepared(&mut self) -> Done {
        Ok(())
    }

    fn present(&mut self) -> Done {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): Pixel, colour: BackendColor) -> Done {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: Pixel, to: Pixel, style: &S) -> Done {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: Pixel,
        to: Pixel,
        style: &S,
        fill: bool,
    ) -> Done {
        let mut path = through([from, (to.0, from.1), to, (from.0, to.1)]);
        path.close();
        self.paint(path, style.color(), (!fill).then(|| style.stroke_width()))
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = Pixel>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Done {
        self.paint(through(points), style.color(), Some(style.stroke_width()))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = Pixel>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Done {
        self.paint(through(corners), style.color(), None)
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        at: Pixel,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Done {
        let mut path = PathBuilder::new();
        path.push_circle(at.0 as f32, at.1 as f32, radius as f32);
        self.paint(path, style.color(), (!fill).then(|| style.stroke_width()))
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): Pixel) -> Done {
        // The offsets from the anchor, in ems, are those that plotters gives an SVG.
        let mut across = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -ems(text) / 2.0,
            HPos::Right => -ems(text),
        };
        let down = match style.anchor().v_pos {
            VPos::Top => 0.76,
            VPos::Center => 0.27,
            VPos::Bottom => -0.27,
        };
        let degrees = match style.transform() {
            FontTransform::None => 0.0,
            FontTransform::Rotate90 => 90.0,
            FontTransform::Rotate180 => 180.0,
            FontTransform::Rotate270 => 270.0,
        };
        let (em, unit) =
            ((style.size() / PLOTTERS_EM) as f32, f32::from(FONT.units_per_em()).recip());
        let anchor = Transform::from_translate(x as f32, y as f32).pre_rotate(degrees);

        let mut line = PathBuilder::new();
        for (glyph, advance) in glyphs(text) {
            let mut outline = Outline(PathBuilder::new());
            FONT.outline_glyph(glyph, &mut outline);
            let place = anchor.pre_scale(em, em).pre_translate(across, down).pre_scale(unit, -unit);
            if let Some(path) = outline.0.finish().and_then(|path| path.transform(place)) {
                line.push_path(&path);
            }
            across += advance;
        }
        self.paint(line, style.color(), None)
    }
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
