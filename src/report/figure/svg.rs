//! A drawing as SVG, with its text kept as text.

use std::fmt::Write;

use super::drawing::{Drawing, Item, Label, Point};
use crate::report::fonts;
use crate::report::fonts::Weight;
use crate::report::markup::escape;

pub fn render(drawing: &Drawing, title: &str) -> String {
    let [width, height] = drawing.size;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
         font-family=\"'DejaVu Sans',Verdana,sans-serif\" stroke-linejoin=\"round\"><title>{}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
        escape(title)
    );
    for item in &drawing.items {
        let _ = match item {
            Item::Line(points, stroke) => {
                let dashes: Vec<String> = stroke.dashes.iter().map(f32::to_string).collect();
                let dashes = if dashes.is_empty() {
                    String::new()
                } else {
                    format!(" stroke-dasharray=\"{}\"", dashes.join(" "))
                };
                write!(
                    svg,
                    "<polyline fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{dashes} points=\"{}\"/>",
                    stroke.colour.hex(),
                    stroke.width,
                    listed(points)
                )
            }
            Item::Area(points, colour, opacity) => write!(
                svg,
                "<polygon fill=\"{}\" fill-opacity=\"{opacity}\" points=\"{}\"/>",
                colour.hex(),
                listed(points)
            ),
            Item::Label(label) => svg.write_str(&text(label)),
        };
    }
    svg + "</svg>\n"
}

fn listed(points: &[Point]) -> String {
    let mut list = String::with_capacity(points.len() * 12);
    let mut buffer = zmij::Buffer::new();
    for value in points.iter().flatten() {
        list += buffer
            .format((value * 20.0).round() / 20.0)
            .trim_end_matches(".0");
        list.push(' ');
    }
    list.pop();
    list
}

/// Text is placed by its anchor, so that it stays aligned in a viewer that lacks the font.
fn text(label: &Label) -> String {
    let along = label.anchor * fonts::width(&label.text, label.size, label.weight);
    let [x, y] = label.at;
    let place = if label.upright {
        format!(
            "transform=\"translate({x:.1} {:.1}) rotate(-90)\"",
            y - along
        )
    } else {
        format!("x=\"{:.1}\" y=\"{y:.1}\"", x + along)
    };
    let anchor =
        ["", " text-anchor=\"middle\"", " text-anchor=\"end\""][(2.0 * label.anchor) as usize];
    let weight = if label.weight == Weight::Bold {
        " font-weight=\"bold\""
    } else {
        ""
    };
    format!(
        "<text {place} font-size=\"{}\" fill=\"{}\"{anchor}{weight}>{}</text>",
        label.size,
        label.colour.hex(),
        escape(&label.text)
    )
}
