//! A drawing as a PNG for print: 300 dots an inch, with type of 8 points.

use rustybuzz::ttf_parser::{GlyphId, OutlineBuilder};
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, StrokeDash, Transform,
};

use super::drawing::{Colour, Drawing, Item, Label, Point};
use crate::report::fonts;

const PIXELS_PER_UNIT: f32 = 3.0;
const PIXELS_PER_METRE: u32 = 11_811;

pub fn render(drawing: &Drawing) -> Option<Vec<u8>> {
    let [width, height] = drawing
        .size
        .map(|length| (length * PIXELS_PER_UNIT).ceil() as u32);
    let mut pixmap = Pixmap::new(width, height)?;
    pixmap.fill(Color::WHITE);
    let scale = Transform::from_scale(PIXELS_PER_UNIT, PIXELS_PER_UNIT);
    for item in &drawing.items {
        draw(&mut pixmap, item, scale);
    }
    let (palette, pixels) = indexed(pixmap.data());
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette);
    encoder.set_deflate_compression(png::DeflateCompression::Level(1));
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PIXELS_PER_METRE,
        yppu: PIXELS_PER_METRE,
        unit: png::Unit::Meter,
    }));
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))
        .ok()?;
    Some(file)
}

/// A figure has few colours, and a palette makes its file a quarter of the size. Shades of anti-aliasing that
/// agree in their top four bits share the commonest of them; past 256, the rarest take their nearest.
fn indexed(rgba: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let pixels = rgba.as_chunks::<4>().0;
    let cell = |pixel: &[u8; 4]| {
        usize::from(pixel[0] >> 4) << 8
            | usize::from(pixel[1] >> 4) << 4
            | usize::from(pixel[2] >> 4)
    };
    let mut cells = vec![(0, 0, [0; 4]); 1 << 12];
    let mut runs = Vec::new();
    let mut rest = pixels;
    while let Some(first) = rest.first() {
        // Most of a figure is white, so runs are followed sixteen pixels at a time.
        let blocks = rest
            .as_chunks::<16>()
            .0
            .iter()
            .take_while(|block| **block == [*first; 16])
            .count();
        let length = 16 * blocks
            + rest[16 * blocks..]
                .iter()
                .take_while(|pixel| *pixel == first)
                .count();
        let (run, after) = rest.split_at(length);
        rest = after;
        let (total, longest, colour) = &mut cells[cell(&run[0])];
        (*longest, *colour) = (*longest, *colour).max((run.len(), run[0]));
        *total += run.len();
        runs.push((cell(&run[0]), run.len()));
    }
    let mut used: Vec<usize> = (0..cells.len()).filter(|cell| cells[*cell].0 > 0).collect();
    used.sort_by_key(|cell| std::cmp::Reverse(cells[*cell].0));
    let palette: Vec<[u8; 4]> = used.iter().take(256).map(|cell| cells[*cell].2).collect();
    let mut indices = vec![0; cells.len()];
    for cell in used {
        let distance = |index: &usize| {
            palette[*index]
                .iter()
                .zip(cells[cell].2)
                .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                .sum::<u32>()
        };
        indices[cell] = (0..palette.len()).min_by_key(distance).unwrap_or(0) as u8;
    }
    let mut indexed = Vec::with_capacity(pixels.len());
    for (cell, length) in runs {
        indexed.resize(indexed.len() + length, indices[cell]);
    }
    (
        palette
            .iter()
            .flat_map(|colour| &colour[..3])
            .copied()
            .collect(),
        indexed,
    )
}

/// `None` for an item with no extent.
fn draw(pixmap: &mut Pixmap, item: &Item, scale: Transform) -> Option<()> {
    match item {
        // Grid lines are sharper as rectangles of whole pixels, and much quicker.
        Item::Line(points, stroke)
            if stroke.dashes.is_empty()
                && matches!(points[..], [[x1, y1], [x2, y2]] if x1 == x2 || y1 == y2) =>
        {
            let half = stroke.width / 2.0;
            let area = path(points)?.bounds().outset(half, half)?;
            let paint = Paint {
                anti_alias: false,
                ..paint(stroke.colour, 1.0)
            };
            pixmap.fill_rect(area, &paint, scale, None);
        }
        Item::Line(points, stroke) => {
            let pen = tiny_skia::Stroke {
                width: stroke.width,
                line_join: LineJoin::Bevel,
                dash: StrokeDash::new(stroke.dashes.to_vec(), 0.0),
                ..Default::default()
            };
            pixmap.stroke_path(
                &path(points)?,
                &paint(stroke.colour, 1.0),
                &pen,
                scale,
                None,
            );
        }
        Item::Area(points, colour, opacity) => pixmap.fill_path(
            &path(points)?,
            &paint(*colour, *opacity),
            FillRule::Winding,
            scale,
            None,
        ),
        Item::Label(label) => {
            let place = scale
                .pre_translate(label.at[0], label.at[1])
                .pre_rotate(if label.upright { -90.0 } else { 0.0 });
            pixmap.fill_path(
                &outline(label)?,
                &paint(label.colour, 1.0),
                FillRule::Winding,
                place,
                None,
            );
        }
    }
    Some(())
}

fn paint(Colour([red, green, blue]): Colour, opacity: f32) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0).round() as u8);
    paint
}

fn path(points: &[Point]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    builder.move_to(points.first()?[0], points[0][1]);
    for [x, y] in points[1..].iter() {
        builder.line_to(*x, *y);
    }
    builder.finish()
}

fn outline(label: &Label) -> Option<Path> {
    let mut tracer = Tracer {
        builder: PathBuilder::new(),
        origin: [0.0; 2],
        scale: 0.0,
    };
    let mut x = 0.0;
    for run in fonts::shape(&label.text, label.weight) {
        tracer.scale = label.size / run.font.em();
        for glyph in &run.glyphs {
            tracer.origin = [
                x + glyph.offset[0] * label.size,
                -glyph.offset[1] * label.size,
            ];
            run.font.face.outline_glyph(GlyphId(glyph.id), &mut tracer);
            x += glyph.advance * label.size;
        }
    }
    tracer.builder.finish()
}

struct Tracer {
    builder: PathBuilder,
    origin: Point,
    scale: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> Point {
        [
            self.origin[0] + x * self.scale,
            self.origin[1] - y * self.scale,
        ]
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.place(x, y);
        self.builder.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.place(x, y);
        self.builder.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let [x1, y1] = self.place(x1, y1);
        let [x, y] = self.place(x, y);
        self.builder.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let [x1, y1] = self.place(x1, y1);
        let [x2, y2] = self.place(x2, y2);
        let [x, y] = self.place(x, y);
        self.builder.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}
