//! Laid-out pages to the bytes of a PDF. It holds no date, so equal reports give equal files.

use std::collections::HashMap;

use krilla::annotation::{LinkAnnotation, Target};
use krilla::color::rgb;
use krilla::destination::XyzDestination;
use krilla::geom::{Path, PathBuilder, Point, Rect, Size, Transform};
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};

use super::MARGIN;
use super::strip::{ListKind, Place, Strip};
use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::report::Document;
use crate::report::figure::drawing::{self, Colour, Item, Label};
use crate::report::fonts;

/// The PDF's fonts, by the address of the font that each was made from.
type Fonts = HashMap<*const fonts::Font, Option<Font>>;

pub(super) fn pdf(
    report: &Document,
    pages: impl Iterator<Item = ([f32; 2], Strip)>,
    places: &[Place],
) -> Result<Vec<u8>> {
    let mut document = krilla::Document::new();
    let mut fonts = Fonts::new();
    let top_of = |page: usize| XyzDestination::new(page, Point::from_xy(0.0, 0.0));
    for ([width, height], content) in pages {
        let mut page =
            document.start_page_with(PageSettings::from_wh(width, height).unwrap_or_default());
        let mut surface = page.surface();
        draw(&mut surface, &content, [MARGIN, MARGIN], 1.0, &mut fonts);
        surface.finish();
        for ([_, top], _, part) in &content.parts {
            if let Some((target, area)) = part.link.zip(Rect::from_xywh(
                MARGIN,
                MARGIN + top,
                width - 2.0 * MARGIN,
                part.height,
            )) {
                page.add_annotation(
                    LinkAnnotation::new(area, Target::Destination(top_of(target).into())).into(),
                );
            }
        }
    }
    let mut outline = Outline::new();
    let mut contents: Vec<&Place> = places.iter().collect();
    contents.retain(|place| matches!(place.anchor.list, ListKind::Sections | ListKind::Sheets));
    for family in contents.chunk_by(|_, next| next.anchor.list == ListKind::Sheets) {
        let node = |place: &Place| OutlineNode::new(place.anchor.title.clone(), top_of(place.page));
        let mut parent = node(family[0]);
        for child in family[1..].iter() {
            parent.push_child(node(child));
        }
        outline.push_child(parent);
    }
    document.set_outline(outline);
    document.set_metadata(
        Metadata::new()
            .title(report.title.clone())
            .authors(report.imprint.authors.clone())
            .creator(format!("bogie {VERSION}, format {FORMAT}"))
            .language("en".into()),
    );
    document.finish().map_err(|error| {
        Error::new(
            format!("the PDF cannot be made ({error:?})"),
            "If the series has a logo or photographs, save them again as JPEG or PNG",
        )
    })
}

fn draw(
    surface: &mut Surface<'_>,
    strip: &Strip,
    origin: drawing::Point,
    scale: f32,
    fonts: &mut Fonts,
) {
    let place = |[x, y]: drawing::Point| [origin[0] + scale * x, origin[1] + scale * y];
    for item in &strip.items {
        match item {
            Item::Line(points, pen) => {
                let dash = if !pen.dashes.is_empty() {
                    Some(StrokeDash {
                        array: pen.dashes.iter().map(|length| length * scale).collect(),
                        offset: 0.0,
                    })
                } else {
                    None
                };
                surface.set_fill(None);
                surface.set_stroke(Some(Stroke {
                    paint: colour(pen.colour).into(),
                    width: pen.width * scale,
                    line_join: LineJoin::Round,
                    dash,
                    ..Stroke::default()
                }));
                path(points.iter().copied().map(place)).inspect(|path| surface.draw_path(path));
            }
            Item::Area(points, ink, opacity) => {
                fill(surface, *ink, *opacity);
                path(points.iter().copied().map(place)).inspect(|path| surface.draw_path(path));
            }
            Item::Label(label) => text(surface, label, place(label.at), label.size * scale, fonts),
        }
    }
    if let Some((image, size)) = strip.image.as_ref().and_then(|(image, [width, height])| {
        Some((image, Size::from_wh(width * scale, height * scale)?))
    }) {
        surface.push_transform(&Transform::from_translate(origin[0], origin[1]));
        surface.draw_image(image.clone(), size);
        surface.pop();
    }
    for (at, own_scale, part) in strip.parts.iter() {
        draw(surface, part, place(*at), scale * own_scale, fonts);
    }
}

fn colour(Colour([red, green, blue]): Colour) -> rgb::Color {
    rgb::Color::new(red, green, blue)
}

fn fill(surface: &mut Surface<'_>, ink: Colour, opacity: f32) {
    surface.set_stroke(None);
    surface.set_fill(Some(Fill {
        paint: colour(ink).into(),
        opacity: NormalizedF32::new(opacity).unwrap_or(NormalizedF32::ONE),
        ..Fill::default()
    }));
}

fn path(points: impl Iterator<Item = drawing::Point>) -> Option<Path> {
    // Hundredths of a point are finer than any printer, and keep the file small.
    let mut points = points.map(|point| point.map(|value| (value * 100.0).round() / 100.0));
    let [x, y] = points.next()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x, y);
    for [x, y] in points {
        builder.line_to(x, y);
    }
    builder.finish()
}

fn text(
    surface: &mut Surface<'_>,
    label: &Label,
    [x, y]: drawing::Point,
    size: f32,
    fonts: &mut Fonts,
) {
    fill(surface, label.colour, 1.0);
    if label.upright {
        surface.push_transform(&Transform::from_rotate_at(-90.0, x, y));
    }
    let mut start = x;
    for run in fonts::shape(&label.text, label.weight)
        .iter()
        .filter(|run| !run.glyphs.is_empty())
    {
        let glyph = |glyph: &fonts::Glyph| {
            KrillaGlyph::new(
                GlyphId::new(glyph.id.into()),
                glyph.advance,
                glyph.offset[0],
                glyph.offset[1],
                0.0,
                glyph.text.clone(),
                None,
            )
        };
        if let Some(font) = fonts
            .entry(run.font)
            .or_insert_with(|| Font::new(run.font.bytes.into(), run.font.index))
        {
            surface.draw_glyphs(
                Point::from_xy(start, y),
                &run.glyphs.iter().map(glyph).collect::<Vec<_>>(),
                font.clone(),
                run.text,
                size,
                false,
            );
        }
        start += size * run.glyphs.iter().map(|glyph| glyph.advance).sum::<f32>();
    }
    if label.upright {
        surface.pop();
    }
}
