//! The legend, in rows below the axes, where it covers no data.

use std::collections::HashSet;

use super::drawing::{Colour, Item, Label};
use super::plot::{BAND_OPACITY, TYPE_SIZE};
use super::{Figure, Pen, Shape};
use crate::report::fonts;
use crate::report::fonts::Weight;
use crate::units::System;

const ROW: f32 = 16.0;
const SAMPLE: f32 = 26.0;
const GAP: f32 = 14.0;
/// A longer legend would dwarf its figure.
const MOST_ENTRIES: usize = 30;

/// The legend's items from `top` down, between two margins, and its height.
pub fn draw(
    figure: &Figure,
    system: System,
    [left, right]: [f32; 2],
    top: f32,
) -> (Vec<Item>, f32) {
    let mut seen = HashSet::from([String::new()]);
    let labelled: Vec<_> = figure
        .lines
        .iter()
        .chain(figure.right.iter().flat_map(|(_, lines)| lines))
        .filter(|line| seen.insert(line.label.in_system(system)))
        .collect();
    let text = |label: String| fonts::shorten(&label, TYPE_SIZE, right - left - SAMPLE - 5.0);
    let entries: Vec<_> = labelled
        .iter()
        .take(MOST_ENTRIES)
        .map(|line| (line, text(line.label.in_system(system))))
        .collect();
    let widths: Vec<f32> = entries
        .iter()
        .map(|(_, label)| SAMPLE + 5.0 + fonts::width(label, TYPE_SIZE, Weight::Regular) + GAP)
        .collect();
    // Entries that need several rows are set in even columns, if two of those fit.
    let column = widths.iter().copied().fold(0.0, f32::max);
    let one_row = widths.iter().sum::<f32>() - GAP <= right - left;
    let has_columns = !one_row && 2.0 * column - GAP <= right - left;
    let mut items = Vec::new();
    let mut x = left;
    let mut y = top + ROW / 2.0;
    for ((line, label), width) in entries.into_iter().zip(&widths) {
        let width = if has_columns { column } else { *width };
        if x > left && x + width - GAP > right {
            x = left;
            y += ROW;
        }
        let pen = Pen::of(line, figure);
        match line.shape {
            Shape::Band => items.push(Item::Area(
                vec![
                    [x, y - 5.0],
                    [x + SAMPLE, y - 5.0],
                    [x + SAMPLE, y + 5.0],
                    [x, y + 5.0],
                ],
                pen.stroke.colour,
                BAND_OPACITY,
            )),
            Shape::Dots => {}
            Shape::Curve | Shape::Guide | Shape::JoinedDots => {
                items.push(Item::Line(vec![[x, y], [x + SAMPLE, y]], pen.stroke))
            }
        }
        items.extend(pen.marker_at([x + SAMPLE / 2.0, y]));
        items.push(
            Label::new(
                [x + SAMPLE + 5.0, y + 0.35 * TYPE_SIZE],
                label,
                TYPE_SIZE,
                Weight::Regular,
                0.0,
            )
            .coloured(Colour::INK),
        );
        x += width;
    }
    if labelled.len() > MOST_ENTRIES {
        y += ROW;
        items.push(
            Label::new(
                [left, y + 0.35 * TYPE_SIZE],
                format!("and {} more", labelled.len() - MOST_ENTRIES),
                TYPE_SIZE,
                Weight::Regular,
                0.0,
            )
            .coloured(Colour::MUTED),
        );
    }
    (
        items,
        if labelled.is_empty() {
            0.0
        } else {
            y + ROW / 2.0 + 2.0 - top
        },
    )
}
