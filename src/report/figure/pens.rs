//! How lines are told apart: by colour, dashes and markers at once, so that any one is enough.

use std::f32::consts::TAU;

use super::drawing::{Colour, Item, Point, Stroke};
use super::{Figure, Ink, Line, Shape};

/// Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
const COLOURS: [[u8; 3]; 7] = [
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0x22, 0x22, 0x22],
    [0xcc, 0x79, 0xa7],
    [0xe6, 0x9f, 0x00],
    [0x56, 0xb4, 0xe9],
];
const DASHES: [&[f32]; 5] = [
    &[],
    &[7.0, 3.0],
    &[2.0, 2.5],
    &[9.0, 2.5, 2.0, 2.5],
    &[4.0, 4.0],
];
/// Corners, turn and radius of a circle, a square, two triangles, a diamond and a sideways triangle.
const MARKERS: [(usize, f32, f32); 6] = [
    (14, 0.0, 3.2),
    (4, 0.125, 4.1),
    (3, 0.75, 4.4),
    (4, 0.0, 4.3),
    (3, 0.25, 4.4),
    (3, 0.0, 4.4),
];
/// With more curves than this, dashes alone no longer tell them apart.
const MOST_UNMARKED: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub stroke: Stroke,
    marker: Option<usize>,
}

impl Pen {
    pub fn of(line: &Line, figure: &Figure) -> Self {
        let is_crowded = || {
            figure
                .lines
                .iter()
                .any(|line| matches!(line.ink, Ink::Series(index) if index >= MOST_UNMARKED))
        };
        match line.ink {
            Ink::Raw => Self {
                stroke: Stroke::solid(
                    Colour(if figure.lines.len() == 1 {
                        Colour::MUTED.0
                    } else {
                        [0x8f, 0x99, 0xa4]
                    }),
                    0.7,
                ),
                marker: if line.shape == Shape::Dots {
                    Some(0)
                } else {
                    None
                },
            },
            Ink::Reference => Self {
                stroke: Stroke {
                    colour: Colour::MUTED,
                    width: 1.0,
                    dashes: DASHES[4],
                },
                marker: None,
            },
            Ink::Series(index) => Self {
                stroke: Stroke {
                    colour: Colour(COLOURS[index % COLOURS.len()]),
                    width: 1.6,
                    dashes: DASHES[index % DASHES.len()],
                },
                marker: match line.shape {
                    Shape::Band | Shape::Guide => None,
                    Shape::Curve if !is_crowded() => None,
                    _ => Some(index % MARKERS.len()),
                },
            },
        }
    }

    /// The marker's corners around the origin; none for a plain line.
    pub fn marker_outline(&self) -> Vec<Point> {
        let Some((corners, turn, radius)) = self.marker.map(|marker| MARKERS[marker]) else {
            return Vec::new();
        };
        let corner = |index: usize| (TAU * (turn + index as f32 / corners as f32)).sin_cos();
        (0..corners)
            .map(corner)
            .map(|(sin, cos)| {
                [
                    (radius * cos * 100.0).round() / 100.0,
                    (radius * sin * 100.0).round() / 100.0,
                ]
            })
            .collect()
    }

    pub fn marker_at(&self, [x, y]: Point) -> Option<Item> {
        self.marker.map(|_| {
            Item::Area(
                self.marker_outline()
                    .iter()
                    .map(|[dx, dy]| [x + dx, y + dy])
                    .collect(),
                self.stroke.colour,
                1.0,
            )
        })
    }
}
