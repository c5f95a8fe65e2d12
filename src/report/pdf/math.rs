//! Sets mathematics. A line is broken between the sides of an equation first, then at a plus or a
//! minus, and inside a bracket or a fraction only when that alone is wider than the page.

use super::SMALLEST_TYPE;
use super::strip::Strip;
use crate::report::Math;
use crate::report::figure::drawing::{Colour, Item, Label, Point, Stroke};
use crate::report::fonts::{self, Weight};
use crate::units::System;

/// In ems: the reach of a line of type, and the height of a fraction's bar, from the baseline.
const ASCENT: f32 = 0.85;
const DESCENT: f32 = 0.25;
const AXIS: f32 = 0.31;
/// In ems: the room around a bar, and between two lines.
const CLEARANCE: f32 = 0.2;
const LINE_GAP: f32 = 0.45;
const BRACKET_WIDTH: f32 = 0.45;
const ROOT_WIDTH: f32 = 0.8;
const PEN: f32 = 0.06;

/// Something set, whose origin is the start of its baseline.
#[derive(Clone, Default)]
struct Piece {
    width: f32,
    above: f32,
    below: f32,
    items: Vec<Item>,
}

impl Piece {
    fn put(&mut self, [x, y]: Point, other: Self) {
        self.width = self.width.max(x + other.width);
        self.above = self.above.max(other.above - y);
        self.below = self.below.max(other.below + y);
        let moved = |[own_x, own_y]: Point| [own_x + x, own_y + y];
        for item in other.items {
            self.items.push(match item {
                Item::Label(label) => Item::Label(Label {
                    at: moved(label.at),
                    ..label
                }),
                Item::Line(points, pen) => Item::Line(points.into_iter().map(moved).collect(), pen),
                area @ Item::Area(..) => area,
            });
        }
    }

    fn append(&mut self, other: Self) {
        self.put([self.width, 0.0], other);
    }
}

#[derive(Clone, Copy)]
pub struct MathSetter {
    pub size: f32,
    pub system: System,
    pub width: f32,
}

/// One line, and how far down its baseline is.
pub struct MathLine {
    pub strip: Strip,
    pub baseline: f32,
}

impl MathSetter {
    /// The sides that do not fit on a line start under the first sign of equality.
    pub fn equation(self, sides: &[Math], remark: &str) -> Vec<MathLine> {
        let Some((first, others)) = sides.split_first() else {
            return Vec::new();
        };
        let mut line = self.piece(first);
        let indent = line.width;
        let equals = self.piece(&Math::Operator("="));
        let narrower = self.narrowed(indent + equals.width);
        let mut lines = Vec::new();
        let mut start_line = |line: &mut Piece, at: f32| {
            lines.push(std::mem::replace(
                line,
                Piece {
                    width: at,
                    ..Piece::default()
                },
            ));
        };
        for (index, side) in others.iter().enumerate() {
            let parts = narrower.lines(side);
            if index > 0
                && (parts.len() > 1 || line.width + equals.width + parts[0].width > self.width)
            {
                start_line(&mut line, indent);
            }
            line.append(equals.clone());
            for (index, part) in parts.into_iter().enumerate() {
                if index > 0 {
                    start_line(&mut line, indent + equals.width);
                }
                line.append(part);
            }
        }
        if !remark.is_empty() {
            let remark = self.text(&format!("  {remark}"), Weight::Regular);
            if line.width + remark.width > self.width {
                start_line(&mut line, indent);
            }
            line.append(remark);
        }
        lines.push(line);
        lines.into_iter().map(|line| self.line_of(line)).collect()
    }

    /// To stand on the baseline of a line of text of the same size.
    pub fn in_text(self, math: &Math) -> Strip {
        let mut placed = Piece::default();
        placed.put([0.0, 1.05 * self.size], self.piece(math));
        Strip {
            height: placed.below,
            items: placed.items,
            ..Strip::default()
        }
    }

    fn line_of(self, line: Piece) -> MathLine {
        let baseline = line.above + LINE_GAP * self.size / 2.0;
        let height = baseline + line.below + LINE_GAP * self.size / 2.0;
        let mut placed = Piece::default();
        placed.put([0.0, baseline], line);
        MathLine {
            strip: Strip {
                height,
                items: placed.items,
                ..Strip::default()
            },
            baseline,
        }
    }

    fn narrowed(self, by: f32) -> Self {
        Self {
            width: self.width - by,
            ..self
        }
    }

    fn for_scripts(self) -> Self {
        Self {
            size: (0.75 * self.size).max(SMALLEST_TYPE),
            ..self
        }
    }

    fn text(self, text: &str, weight: Weight) -> Piece {
        Piece {
            width: fonts::width(text, self.size, weight),
            above: ASCENT * self.size,
            below: DESCENT * self.size,
            items: vec![Label::new([0.0, 0.0], text, self.size, weight, 0.0).coloured(Colour::INK)],
        }
    }

    fn stroke(self, points: Vec<Point>) -> Item {
        Item::Line(points, Stroke::solid(Colour::INK, PEN * self.size))
    }

    /// At least one. Each line but the first starts with an operator.
    fn lines(self, math: &Math) -> Vec<Piece> {
        let parts = math.flat();
        let mut lines = vec![Piece::default()];
        let mut add = |piece: Piece| match lines.last_mut() {
            Some(line) if line.width == 0.0 || line.width + piece.width <= self.width => {
                line.append(piece)
            }
            _ => lines.push(piece),
        };
        let beside_operator = self.narrowed(1.5 * self.size);
        let joined = |parts: &[&Math]| {
            let mut row = Piece::default();
            for part in parts {
                row.append(beside_operator.piece(part));
            }
            row
        };
        let is_within_term = |before: &&Math, next: &&Math| {
            !matches!(next, Math::Operator("+" | "−")) && !matches!(before, Math::Operator(","))
        };
        for term in parts.chunk_by(is_within_term) {
            let whole = joined(term);
            if whole.width <= self.width {
                add(whole);
                continue;
            }
            for factor in term.chunk_by(|_, next| !matches!(next, Math::Operator(_))) {
                add(joined(factor));
            }
        }
        lines
    }

    /// Several lines are stacked about the axis.
    fn block(self, math: &Math) -> Piece {
        let mut lines = self.lines(math);
        if lines.len() == 1 {
            return lines.remove(0);
        }
        let gap = LINE_GAP * self.size;
        let height = lines
            .iter()
            .map(|line| line.above + line.below + gap)
            .sum::<f32>()
            - gap;
        let mut top = -height / 2.0 - AXIS * self.size;
        let mut stack = Piece::default();
        for line in lines {
            let baseline = top + line.above;
            top = baseline + line.below + gap;
            stack.put([0.0, baseline], line);
        }
        stack
    }

    fn piece(self, math: &Math) -> Piece {
        let em = self.size;
        match math {
            Math::Symbol(letter, subscript) => {
                let mut piece = self.text(letter, Weight::Italic);
                if !subscript.is_empty() {
                    piece.put(
                        [piece.width, 0.22 * em],
                        self.for_scripts().text(subscript, Weight::Regular),
                    );
                }
                piece
            }
            Math::Amount(text) => {
                let text = text.in_system(self.system);
                let signed = text.strip_prefix('-').map(|size| format!("−{size}"));
                self.text(&signed.unwrap_or(text), Weight::Regular)
            }
            Math::Words(text) => self.text(&text.in_system(self.system), Weight::Regular),
            Math::Operator(mark) => {
                let [before, after] = match *mark {
                    "·" => [0.06, 0.06],
                    "," => [0.0, 0.4],
                    _ => [0.25, 0.25],
                };
                let mut piece = Piece::default();
                piece.put([before * em, 0.0], self.text(mark, Weight::Regular));
                piece.width += after * em;
                piece
            }
            Math::Row(_) => self.block(math),
            Math::Fraction(above, below) => self.fraction(above, below),
            Math::Power(base, exponent) => {
                let mut piece = self.narrowed(em).piece(base);
                let rise = piece.above - 0.45 * em;
                piece.put(
                    [piece.width + 0.08 * em, -rise],
                    self.for_scripts().piece(exponent),
                );
                piece
            }
            Math::Root(inner) => self.root(inner),
            Math::Bracket(inner) => self.bracket(inner),
        }
    }

    fn fraction(self, above: &Math, below: &Math) -> Piece {
        let em = self.size;
        let [above, below] =
            [above, below].map(|part| self.narrowed(3.0 * CLEARANCE * em).block(part));
        let width = above.width.max(below.width) + 3.0 * CLEARANCE * em;
        let bar = -AXIS * em;
        let inset = CLEARANCE * em / 2.0;
        let mut piece = Piece {
            width,
            items: vec![self.stroke(vec![[inset, bar], [width - inset, bar]])],
            ..Piece::default()
        };
        piece.put(
            [
                (width - above.width) / 2.0,
                bar - CLEARANCE * em - above.below,
            ],
            above,
        );
        piece.put(
            [
                (width - below.width) / 2.0,
                bar + CLEARANCE * em + below.above,
            ],
            below,
        );
        piece
    }

    fn root(self, inner: &Math) -> Piece {
        let em = self.size;
        let sign = ROOT_WIDTH * em;
        let inner = self.narrowed(sign + CLEARANCE * em).block(inner);
        let top = -inner.above - CLEARANCE * em / 2.0;
        let foot = inner.below;
        let width = sign + inner.width + CLEARANCE * em / 2.0;
        let hook = [
            [0.05 * sign, foot - 0.45 * em],
            [0.22 * sign, foot - 0.55 * em],
            [0.48 * sign, foot],
        ];
        let points = hook
            .into_iter()
            .chain([[0.85 * sign, top], [width, top]])
            .collect();
        let mut piece = Piece {
            width,
            above: PEN * em - top,
            below: foot,
            items: vec![self.stroke(points)],
        };
        piece.put([sign, 0.0], inner);
        piece
    }

    /// Around more than a line of type, a bracket is drawn as an arc.
    fn bracket(self, inner: &Math) -> Piece {
        const ARC_STEPS: u8 = 12;
        let em = self.size;
        let width = BRACKET_WIDTH * em;
        let inner = self.narrowed(2.0 * width).block(inner);
        let [above, below] = [inner.above, inner.below];
        let arc = |tips: f32, bulge: f32| {
            let point = |step: u8| {
                let along = f32::from(step) / f32::from(ARC_STEPS);
                let out = 1.0 - (2.0 * along - 1.0).abs().powf(2.6);
                [
                    (tips + out * (bulge - tips)) * width,
                    along * (above + below) - above,
                ]
            };
            Piece {
                width,
                above,
                below,
                items: vec![self.stroke((0..=ARC_STEPS).map(point).collect())],
            }
        };
        let [mut piece, closing] = if above + below < 1.6 * em {
            ["(", ")"].map(|mark| self.text(mark, Weight::Regular))
        } else {
            [arc(0.9, 0.25), arc(0.1, 0.75)]
        };
        piece.append(inner);
        piece.append(closing);
        piece
    }
}
