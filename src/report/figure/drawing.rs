//! Paths and text at fixed places: what SVG, PNG and PDF all draw. The origin is at the top left.

use crate::report::fonts::Weight;
pub type Point = [f32; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const INK: Self = Self([0x1c, 0x23, 0x2b]);
    pub const MUTED: Self = Self([0x56, 0x60, 0x6b]);
    pub const RULE: Self = Self([0xdd, 0xe1, 0xe6]);
    pub const ALERT: Self = Self([0xa4, 0x26, 0x1d]);

    pub fn hex(self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f32,
    /// Lengths of dashes and gaps; empty for a solid line.
    pub dashes: &'static [f32],
}

impl Stroke {
    pub fn solid(colour: Colour, width: f32) -> Self {
        Self {
            colour,
            width,
            dashes: &[],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The start of the baseline.
    pub at: Point,
    pub text: String,
    pub size: f32,
    pub colour: Colour,
    pub weight: Weight,
    /// It reads from the bottom up.
    pub upright: bool,
    /// The share of its width by which it was moved back from its anchor: 0, a half or 1.
    pub anchor: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Line(Vec<Point>, Stroke),
    /// With its opacity.
    Area(Vec<Point>, Colour, f32),
    Label(Label),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    pub size: [f32; 2],
    pub items: Vec<Item>,
}

impl Label {
    /// `anchor` is 0, a half or 1, for text that starts at, is centred on, or ends at `at`.
    pub fn new(at: Point, text: impl Into<String>, size: f32, weight: Weight, anchor: f32) -> Self {
        let text = text.into();
        let back = if anchor == 0.0 {
            0.0
        } else {
            anchor * crate::report::fonts::width(&text, size, weight)
        };
        Self {
            at: [at[0] - back, at[1]],
            text,
            size,
            colour: Colour::INK,
            weight,
            upright: false,
            anchor,
        }
    }

    pub fn coloured(self, colour: Colour) -> Item {
        Item::Label(Self { colour, ..self })
    }
}

impl Item {
    pub fn rectangle([left, top]: Point, [width, height]: [f32; 2], colour: Colour) -> Self {
        Self::Area(
            vec![
                [left, top],
                [left + width, top],
                [left + width, top + height],
                [left, top + height],
            ],
            colour,
            1.0,
        )
    }
}
