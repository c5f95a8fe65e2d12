//! Sets a table: columns as wide as they need, text wrapped where they must, and the header on every page.

use std::sync::Arc;

use super::SMALLEST_TYPE;
use super::blocks::{Typesetter, lines};
use super::strip::{ListKind, Strip, keep_together, line_by_line};
use crate::report::figure::drawing::{Colour, Item, Stroke};
use crate::report::fonts::Weight;
use crate::report::layout::{self, CONTINUED, PADDING};
use crate::report::{Cell, Phrase, Table, Tone};

/// A table whose cells would fill this many widths of the page is set in smaller type.
const MUCH_WRAPPED: f32 = 1.3;
pub fn set(table: &Table, typesetter: &Typesetter) -> Vec<Strip> {
    let mut size = typesetter.size().min(8.0);
    let (mut least, mut most) = layout::needs(table, typesetter.look, size);
    let is_cramped = |least: &[f32], most: &[f32]| {
        least.iter().sum::<f32>() > typesetter.width
            || most.iter().sum::<f32>() > MUCH_WRAPPED * typesetter.width
    };
    while is_cramped(&least, &most) && size > SMALLEST_TYPE {
        size = (size - 0.5).max(SMALLEST_TYPE);
        (least, most) = layout::needs(table, typesetter.look, size);
    }
    if least.iter().sum::<f32>() > typesetter.width
        && let Some(halves) = layout::halves(table)
    {
        return halves
            .iter()
            .flat_map(|half| set(half, typesetter).into_iter().chain([Strip::space(8.0)]))
            .collect();
    }
    let widths = layout::shared_out(&least, &most, typesetter.width);
    let grid = TableGrid {
        table,
        typesetter,
        size,
        widths,
    };

    let header = grid.header();
    let continued = Arc::new(Strip::stack([
        typesetter.caption(ListKind::Tables, &table.label, &CONTINUED.into()),
        Strip::space(2.0),
        header.clone(),
    ]));
    let mut strips: Vec<Strip> = Vec::new();
    let mut caption = typesetter.caption(ListKind::Tables, &table.label, &table.caption);
    if table.caption == CONTINUED.into() {
        caption.anchors.clear();
    }
    strips.push(caption);
    strips.extend([Strip::space(2.0).kept(), header.kept()]);
    let count = table.rows.len();
    // A short table stays whole; a long one leaves at least two rows on each side of a break.
    let keeps =
        |index: usize| index + 1 < count && (count <= 20 || index == 0 || index + 2 == count);
    for (index, row) in table.rows.iter().enumerate() {
        let mut lines = grid.row(row);
        for line in &mut lines {
            line.header = Some(continued.clone());
            line.keep_with_next |= keeps(index);
        }
        strips.extend(lines);
    }
    strips
}

struct TableGrid<'a> {
    table: &'a Table,
    typesetter: &'a Typesetter,
    size: f32,
    widths: Vec<f32>,
}

impl TableGrid<'_> {
    fn left(&self, column: usize) -> f32 {
        self.widths[..column].iter().sum()
    }

    fn rule(&self, colour: Colour, weight: f32) -> Strip {
        Strip::rule(self.left(self.widths.len()), Stroke::solid(colour, weight))
    }

    fn cell(&self, phrase: &Phrase, column: usize, weight: Weight, colour: Colour) -> Vec<Strip> {
        let anchor = if self.table.heads[column].numeric {
            1.0
        } else {
            0.0
        };
        lines(
            &self.table.printed(phrase, column, self.typesetter.look),
            self.size,
            weight,
            colour,
            self.widths[column] - 2.0 * PADDING,
            anchor,
        )
    }

    /// Cells side by side, aligned at the top or at the foot.
    fn line(&self, cells: Vec<Vec<Strip>>, at_foot: bool) -> Strip {
        let cells: Vec<Strip> = cells.into_iter().map(Strip::stack).collect();
        let height = cells.iter().map(|cell| cell.height).fold(0.0, f32::max);
        let mut line = Strip::default();
        for (column, cell) in cells.into_iter().enumerate() {
            line.place(
                [
                    self.left(column) + PADDING,
                    if at_foot { height - cell.height } else { 0.0 },
                ],
                1.0,
                cell,
            );
        }
        line
    }

    fn groups(&self) -> Strip {
        let mut strip = Strip::default();
        let mut first = 0;
        let mut spans = Vec::new();
        for group in self.table.groups() {
            let [left, right] = [
                self.left(first) + PADDING,
                self.left(first + group.len()) - PADDING,
            ];
            first += group.len();
            if !group[0].group.is_empty() {
                strip.place(
                    [left, 0.0],
                    1.0,
                    Strip::stack(lines(
                        &group[0].group.render(self.typesetter.look),
                        self.size,
                        Weight::Bold,
                        Colour::INK,
                        right - left,
                        0.5,
                    )),
                );
                spans.push([left, right]);
            }
        }
        strip.items = spans
            .iter()
            .map(|[left, right]| {
                Item::Line(
                    vec![[*left, strip.height], [*right, strip.height]],
                    Stroke::solid(Colour::MUTED, 0.4),
                )
            })
            .collect();
        strip
    }

    fn header(&self) -> Strip {
        let heads = || self.table.heads.iter().enumerate();
        let mut parts = vec![
            self.rule(Colour::INK, 0.9),
            Strip::space(1.5),
            self.groups(),
        ];
        parts.push(
            self.line(
                heads()
                    .map(|(column, head)| self.cell(&head.name, column, Weight::Bold, Colour::INK))
                    .collect(),
                true,
            ),
        );
        if heads().any(|(_, head)| !head.unit.is_empty()) {
            parts.push(
                self.line(
                    heads()
                        .map(|(column, head)| {
                            self.cell(&head.unit, column, Weight::Regular, Colour::MUTED)
                        })
                        .collect(),
                    false,
                ),
            );
        }
        Strip::stack(
            parts
                .into_iter()
                .chain([Strip::space(1.5), self.rule(Colour::INK, 0.6)]),
        )
    }

    fn row(&self, row: &[Cell]) -> Vec<Strip> {
        let colour = |cell: &Cell| match cell.tone {
            Some(Tone::Failure) => Colour::ALERT,
            Some(Tone::Warning) => Colour([0x80, 0x53, 0x00]),
            Some(Tone::Note) => Colour::MUTED,
            None => Colour::INK,
        };
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| {
                (
                    self.left(column) + PADDING,
                    self.cell(&cell.text, column, Weight::Regular, colour(cell)),
                )
            })
            .collect();
        let mut strips = vec![Strip::space(1.0)];
        strips.extend(line_by_line(cells));
        strips.extend([Strip::space(1.0), self.rule(Colour::RULE, 0.5)]);
        keep_together(&mut strips);
        strips
    }
}
