//! Figures: what they show, in SI. `plot` lays one out as a [`Drawing`], which each format then copies.

mod backend;
pub mod drawing;
mod legend;
mod pens;
mod plot;
pub mod png;
pub mod svg;
mod ticks;

pub use drawing::Drawing;
pub use pens::Pen;
pub use plot::SMALLEST_TYPE;

use super::{Phrase, Scale};
use crate::signal::thin::Points;

#[derive(Clone, Debug)]
pub struct Figure {
    /// For its file name; unique within a document.
    pub name: String,
    /// Such as "Figure 3", once it is numbered.
    pub label: String,
    pub caption: Phrase,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
    pub marks: Vec<Mark>,
    /// It takes the page's whole width.
    pub wide: bool,
    pub print: Print,
    /// An axis on the right, and its lines. Only print has it.
    pub right: Option<(Axis, Vec<Line>)>,
    pub simulated: bool,
}

/// How a figure is shown in Word, for which it is painted as a PNG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Print {
    Usual,
    /// Two to a row.
    Small,
    /// It is for checking a recording, and stays on the pages.
    Seldom,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub name: Phrase,
    pub scale: Scale,
    pub logarithmic: bool,
    pub from_zero: bool,
    /// It has ticks at whole numbers only.
    pub counts: bool,
    /// Values that it must hold beside its own, so that it agrees with its neighbours.
    pub reaches: Vec<f64>,
    /// Where the author has it start and end.
    pub limits: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Line {
    /// Empty for a line that stays out of the legend. Lines with one label share an entry.
    pub label: Phrase,
    /// Which of such lines it is, for a reader who points at it.
    pub name: String,
    pub points: Points,
    pub ink: Ink,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    /// The nth of several things to be told apart.
    Series(usize),
    /// Thin and grey, behind the rest.
    Raw,
    /// A limit, or a line of equality.
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Curve,
    /// A fitted curve, which never carries markers: those would pass for tests.
    Guide,
    Dots,
    JoinedDots,
    /// The points are the outline of a shaded area.
    Band,
}

/// A vertical line. The first mark's label goes to its left, and the others' to the right.
#[derive(Clone, Debug)]
pub struct Mark {
    pub x: f64,
    pub label: String,
}

impl Axis {
    pub fn new(name: impl Into<Phrase>, scale: Scale) -> Self {
        Self {
            name: name.into(),
            scale,
            logarithmic: false,
            from_zero: true,
            counts: false,
            reaches: Vec::new(),
            limits: None,
        }
    }

    pub fn counting(name: impl Into<Phrase>) -> Self {
        Self {
            counts: true,
            ..Self::new(name, Scale::fixed("", 1.0, 0)).fitted()
        }
    }

    pub fn fitted(self) -> Self {
        Self {
            from_zero: false,
            ..self
        }
    }

    pub fn logarithmic(self) -> Self {
        Self {
            logarithmic: true,
            ..self.fitted()
        }
    }
}

impl Line {
    pub fn curve(label: impl Into<Phrase>, points: Points, ink: Ink) -> Self {
        Self {
            label: label.into(),
            name: String::new(),
            points,
            ink,
            shape: Shape::Curve,
        }
    }

    pub fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    pub fn band(label: impl Into<Phrase>, lower: Points, upper: Points, ink: Ink) -> Self {
        Self::curve(
            label,
            lower.into_iter().chain(upper.into_iter().rev()).collect(),
            ink,
        )
        .shaped(Shape::Band)
    }
}

impl Figure {
    pub fn new(
        name: impl Into<String>,
        caption: impl Into<Phrase>,
        x: Axis,
        y: Axis,
        lines: Vec<Line>,
    ) -> Self {
        Self {
            name: name.into(),
            label: String::new(),
            caption: caption.into(),
            x,
            y,
            lines,
            marks: Vec::new(),
            wide: false,
            print: Print::Usual,
            right: None,
            simulated: false,
        }
    }

    pub fn wide(self) -> Self {
        Self { wide: true, ..self }
    }

    pub fn printed(self, print: Print) -> Self {
        Self { print, ..self }
    }

    /// In hundredths of an inch, at which its type is of 8 points.
    pub fn printed_size(&self) -> [f32; 2] {
        match (self.print, self.wide) {
            (Print::Small, _) => [315.0, 170.0],
            (_, true) => [630.0, 300.0],
            (_, false) => [480.0, 265.0],
        }
    }

    /// The least and the greatest x, for 0, or y, for 1.
    pub fn extent(&self, coordinate: usize) -> [f64; 2] {
        let points = self.lines.iter().flat_map(|line| &line.points);
        let values = points
            .map(|point| point[coordinate])
            .filter(|value| value.is_finite());
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        })
    }

    /// The size of the figure in a page or a file, in units of which its type is 11 high.
    pub fn usual_size(&self) -> [f32; 2] {
        match (self.wide, self.marks.is_empty()) {
            (false, _) => [480.0, 300.0],
            (true, true) => [960.0, 420.0],
            (true, false) => [960.0, 220.0],
        }
    }
}
