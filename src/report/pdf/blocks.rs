//! Sets a document's blocks as strips of one width.

use super::math::MathSetter;
use super::strip::{
    Anchor, ListKind, OPENING, Strip, count_pages, height_of, keep_together, line_by_line,
};
use super::{SMALLEST_TYPE, table};
use crate::report::figure::drawing::{Colour, Item, Label, Stroke};
use crate::report::fonts::Weight;
use crate::report::numbering::titled;
use crate::report::{Block, Document, Equation, Look, Math, Phrase, Tone, fonts};

/// Points.
const BODY_TYPE: f32 = 9.0;
const LEADING: f32 = 1.4;
pub const GUTTER: f32 = 14.0;
/// Points. At this size a subscript is of the smallest type.
const MATH_SIZE: f32 = 9.0;
/// Points, for the labels of equations.
const LABEL_WIDTH: f32 = 96.0;
/// Points, for the symbol beside a fact's label.
const SYMBOL_WIDTH: f32 = 28.0;
/// Share of a page. A section up to this long is not broken.
const SHORT_SECTION: f32 = 0.55;
/// Shares of their usual height to which figures shrink, if that saves a page.
const FIGURE_SHARES: [f32; 4] = [1.0, 0.9, 0.8, 0.7];

#[derive(Clone, Copy)]
pub struct Typesetter {
    pub width: f32,
    pub look: Look,
    /// Of a page.
    pub height: f32,
    /// Share of their usual height that figures get.
    pub figure_share: f32,
}

/// Lines that start at, or end at, the edge of `width`.
pub fn lines(
    text: &str,
    size: f32,
    weight: Weight,
    colour: Colour,
    width: f32,
    anchor: f32,
) -> Vec<Strip> {
    let line = |text: String| {
        let label = Label::new([anchor * width, 1.05 * size], text, size, weight, anchor);
        Strip {
            height: LEADING * size,
            items: vec![label.coloured(colour)],
            ..Strip::default()
        }
    };
    fonts::wrap(text, size, weight, width)
        .into_iter()
        .map(line)
        .collect()
}

impl Typesetter {
    pub fn size(&self) -> f32 {
        BODY_TYPE
    }

    /// Some points under the usual size, where that can still be read.
    fn smaller(&self, by: f32) -> f32 {
        (self.size() - by).max(SMALLEST_TYPE)
    }

    pub fn narrowed(&self, width: f32) -> Self {
        Self { width, ..*self }
    }

    pub fn text(&self, text: &str, size: f32, weight: Weight, colour: Colour) -> Strip {
        Strip::stack(lines(text, size, weight, colour, self.width, 0.0))
    }

    pub fn caption(&self, list: ListKind, label: &str, caption: &Phrase) -> Strip {
        let text = titled(label, caption).render(self.look);
        Strip {
            anchors: vec![Anchor {
                list,
                label: label.into(),
                title: caption.render(self.look),
            }],
            ..self
                .text(&text, self.smaller(1.0), Weight::Bold, Colour::INK)
                .kept()
        }
    }

    pub fn masthead(&self, document: &Document) -> Strip {
        let beside_logo =
            self.narrowed(self.width - if document.logo.is_some() { 90.0 } else { 0.0 });
        let mut parts = vec![beside_logo.text(&document.title, 15.0, Weight::Bold, Colour::INK)];
        if document.simulated {
            parts.push(self.text("SIMULATED DATA", self.size(), Weight::Bold, Colour::ALERT));
        }
        let byline = [document.imprint.lines(), document.byline.clone()].concat();
        if !byline.is_empty() {
            parts.push(beside_logo.text(
                &byline.join(" · "),
                self.size(),
                Weight::Regular,
                Colour::MUTED,
            ));
        }
        let mut head = Strip::stack(parts);
        if let Some(logo) = &document.logo {
            let logo = Strip::picture(logo, [80.0, 30.0]);
            head.place(
                [
                    self.width - logo.image.as_ref().map_or(0.0, |(_, size)| size[0]),
                    0.0,
                ],
                1.0,
                logo,
            );
        }
        Strip::stack([
            head,
            Strip::space(3.0),
            Strip::rule(self.width, Stroke::solid(Colour::INK, 1.0)),
            Strip::space(4.0),
        ])
    }

    pub fn section(&self, title: &str) -> Strip {
        let size = 14.0;
        let parts = [
            self.text(title, size, Weight::Bold, Colour::INK),
            Strip::rule(self.width, Stroke::solid(Colour::INK, 1.0)),
            Strip::space(0.4 * size),
        ];
        Strip {
            anchors: vec![Anchor {
                list: ListKind::Sections,
                label: String::new(),
                title: title.into(),
            }],
            ..Strip::stack(parts).kept()
        }
    }

    /// A short section stays on one page, and so does all that stands under a heading, if it can.
    pub fn blocks(&self, blocks: &[Block]) -> Vec<Strip> {
        let mut strips: Vec<Strip> = Vec::new();
        for section in blocks.chunk_by(|_, next| !matches!(next, Block::Section(_))) {
            // A check of a design is read from its inputs to its verdict; its chart may follow overleaf.
            let is_worked = |block: &Block| matches!(block, Block::Equations(all) if all.iter().any(|equation| !equation.label.is_empty()));
            if section.iter().any(is_worked) {
                strips.extend(self.worked(section));
                continue;
            }
            let start = strips.len();
            for part in section.chunk_by(|_, next| !matches!(next, Block::Heading(_))) {
                if !matches!(part[0], Block::Heading(_)) {
                    strips.extend(self.opening(part));
                    continue;
                }
                // A few opening lines are no section by themselves.
                let mut used = 0.0;
                let opening = height_of(&strips[start..]);
                if opening < OPENING {
                    used = opening;
                    for strip in &mut strips[start..] {
                        strip.keep_with_next = true;
                    }
                }
                strips.extend(self.on_fewest_pages(part, used));
            }
            if height_of(&strips[start..]) <= SHORT_SECTION * self.height {
                keep_together(&mut strips[start..]);
            }
        }
        strips
    }

    /// With figures as tall as the fewest pages allow, below something that is `used` tall.
    /// What one page can hold stays on one.
    fn on_fewest_pages(&self, blocks: &[Block], used: f32) -> Vec<Strip> {
        let mut strips = self.in_order(blocks);
        let pages_at = |share: &f32| count_pages(&strips, *share, used, self.height);
        let figure_share = FIGURE_SHARES
            .into_iter()
            .min_by_key(pages_at)
            .unwrap_or(1.0);
        if figure_share < 1.0 {
            strips = Self {
                figure_share,
                ..*self
            }
            .in_order(blocks);
        }
        if used + height_of(&strips) <= self.height {
            keep_together(&mut strips);
        }
        strips
    }

    /// The opening of a section stays with its first table, if they are short.
    fn opening(&self, blocks: &[Block]) -> Vec<Strip> {
        let table = blocks
            .iter()
            .position(|block| matches!(block, Block::Table(_)));
        let mut strips = self.in_order(blocks);
        let is_text = |block: &Block| !matches!(block, Block::Figures(_) | Block::Plate(_));
        if let Some(table) = table.filter(|table| blocks[..*table].iter().all(is_text)) {
            let count = self.in_order(&blocks[..table]).len();
            if height_of(&strips[..count]) <= SHORT_SECTION * self.height {
                keep_together(&mut strips[..=count]);
            }
        }
        strips
    }

    fn worked(&self, blocks: &[Block]) -> Vec<Strip> {
        let has_verdict = blocks.iter().any(|block| matches!(block, Block::Table(_)));
        if !has_verdict {
            // A long working of a value may as well run over the page.
            let strips = self.in_order(blocks);
            if height_of(&strips) > SHORT_SECTION * self.height {
                return strips;
            }
        }
        // As much as one page holds stays with the verdict, and the last notes or the chart follow.
        let verdict = blocks
            .iter()
            .position(|block| matches!(block, Block::Table(_)));
        let on_one_page = |count: usize| {
            let mut strips = self.on_fewest_pages(&blocks[..count], 0.0);
            (height_of(&strips) <= self.height).then(|| {
                strips.extend(self.in_order(&blocks[count..]));
                strips
            })
        };
        (verdict.map_or(blocks.len(), |table| table + 1)..=blocks.len())
            .rev()
            .filter(|count| !matches!(blocks[..*count], [.., Block::Lead(_)]))
            .find_map(on_one_page)
            .unwrap_or_else(|| self.on_fewest_pages(blocks, 0.0))
    }

    fn in_order(&self, blocks: &[Block]) -> Vec<Strip> {
        let mut strips = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let mut strips_of_block = self.block(block);
            // A verdict follows the last step of its check, and a notice the table that it is about.
            let stays_with_next = matches!(
                (block, blocks.get(index + 1)),
                (Block::Lead(_) | Block::Equations(_), Some(_))
                    | (Block::Table(_), Some(Block::Notice(..)))
                    | (
                        Block::Paragraph(_),
                        Some(Block::Equations(_) | Block::Facts(_))
                    )
            );
            if matches!(block, Block::Equations(all) if all.iter().all(|equation| equation.label.is_empty()))
            {
                keep_together(&mut strips_of_block);
            }
            if stays_with_next {
                for strip in strips_of_block.iter_mut().rev().take(2) {
                    strip.keep_with_next = true;
                }
            }
            strips.extend(strips_of_block);
        }
        strips
    }

    fn block(&self, block: &Block) -> Vec<Strip> {
        let gap = |lines: f32| Strip::space(lines * self.size());
        let (mut strips, lines_after) = match block {
            Block::Section(title) => return vec![gap(1.4), self.section(title)],
            Block::Heading(title) => {
                let title = self.text(
                    &title.render(self.look),
                    self.size() + 1.5,
                    Weight::Bold,
                    Colour::INK,
                );
                return vec![gap(0.7).kept(), title.kept(), gap(0.3).kept()];
            }
            Block::Paragraph(text) | Block::Lead(text) => {
                (self.paragraph(&text.render(self.look)), 0.6)
            }
            Block::Equations(all) => (
                all.iter()
                    .flat_map(|equation| self.equation(equation))
                    .collect(),
                0.6,
            ),
            Block::List(items) => (
                items.iter().flat_map(|item| self.list_item(item)).collect(),
                0.5,
            ),
            Block::Notice(tone, text) => (self.notice(*tone, text), 0.5),
            Block::Facts(lists) => (self.facts(lists), 0.8),
            Block::Table(content) => (table::set(content, self), 1.0),
            Block::Figures(figures) => return self.figures(figures),
            Block::Plate(plate) => return self.plate(plate),
            Block::Sheet(title) => {
                let mut strips = self.block(&Block::Heading(title.into()));
                strips[1].anchors.push(Anchor {
                    list: ListKind::Sheets,
                    label: String::new(),
                    title: title.clone(),
                });
                return strips;
            }
            Block::Data(_) | Block::Predictor(_) => return Vec::new(),
        };
        strips.push(gap(lines_after));
        strips
    }

    fn equation(&self, equation: &Equation) -> Vec<Strip> {
        let indent = if equation.label.is_empty() {
            GUTTER
        } else {
            LABEL_WIDTH
        };
        let setter = MathSetter {
            size: MATH_SIZE,
            system: self.look.system,
            width: self.width - indent,
        };
        let size = self.smaller(1.0);
        let label = self.narrowed(LABEL_WIDTH - 6.0).text(
            &equation.label.render(self.look),
            size,
            Weight::Regular,
            Colour::MUTED,
        );
        let mut label = Some(label).filter(|_| !equation.label.is_empty());
        let mut strips = Vec::new();
        for line in setter.equation(
            &equation.sides,
            &equation.remark.in_system(self.look.system),
        ) {
            let mut strip = Strip::default();
            if let Some(label) = label.take() {
                strip.place([0.0, line.baseline - 1.05 * size], 1.0, label);
            }
            strip.place([indent, 0.0], 1.0, line.strip);
            strips.push(strip);
        }
        keep_together(&mut strips);
        strips
    }

    /// No single line is left alone at the foot or the head of a page.
    fn paragraph(&self, text: &str) -> Vec<Strip> {
        let mut lines = lines(
            text,
            self.size(),
            Weight::Regular,
            Colour::INK,
            self.width,
            0.0,
        );
        let count = lines.len();
        for (index, line) in lines.iter_mut().enumerate() {
            line.keep_with_next = index + 1 < count && (index == 0 || index + 2 == count);
        }
        lines
    }

    fn list_item(&self, item: &Phrase) -> Vec<Strip> {
        let set = |text: &str| {
            lines(
                text,
                self.size(),
                Weight::Regular,
                Colour::INK,
                self.width - 12.0,
                0.0,
            )
        };
        let mut strips = line_by_line(vec![(0.0, set("•")), (12.0, set(&item.render(self.look)))]);
        strips.push(Strip::space(2.0));
        strips
    }

    fn notice(&self, tone: Tone, text: &Phrase) -> Vec<Strip> {
        let (bar, ground) = match tone {
            Tone::Note => ([0x7d, 0x93, 0xa8], [0xf2, 0xf5, 0xf8]),
            Tone::Warning => ([0xd1, 0x8a, 0x00], [0xff, 0xf6, 0xe3]),
            Tone::Failure => (Colour::ALERT.0, [0xfd, 0xee, 0xec]),
        };
        let text = format!("{} {}", tone.label(), text.render(self.look));
        let words = lines(
            &text,
            self.smaller(0.5),
            Weight::Regular,
            Colour::INK,
            self.width - 14.0,
            0.0,
        );
        let on_ground = |line: Strip| {
            // Each reaches a little into the next, so that no seam shows.
            let items = vec![
                Item::rectangle([0.0, 0.0], [self.width, line.height + 0.4], Colour(ground)),
                Item::rectangle([0.0, 0.0], [2.5, line.height + 0.4], Colour(bar)),
            ];
            let mut strip = Strip {
                items,
                ..Strip::default()
            };
            strip.place([8.0, 0.0], 1.0, line);
            strip
        };
        let padded = std::iter::once(Strip::space(3.0))
            .chain(words)
            .chain([Strip::space(3.0)]);
        let mut strips: Vec<Strip> = padded.map(on_ground).collect();
        keep_together(&mut strips);
        strips
    }

    /// Two lists stand side by side, and so do the halves of a long one, unless that takes over half a page.
    fn facts(&self, lists: &[(String, Vec<(Phrase, Phrase)>)]) -> Vec<Strip> {
        const LONG_LIST: usize = 6;
        let half = self.narrowed((self.width - GUTTER) / 2.0);
        let columns = match lists {
            [(title, rows)] if title.is_empty() && rows.len() >= LONG_LIST => {
                let halves = rows.chunks(rows.len().div_ceil(2));
                halves.map(|rows| half.fact_list("", rows)).collect()
            }
            [_, _] => lists
                .iter()
                .map(|(title, rows)| half.fact_list(title, rows))
                .collect(),
            _ => Vec::new(),
        };
        if !columns.is_empty()
            && columns
                .iter()
                .all(|column: &Vec<Strip>| height_of(column) < self.height / 2.0)
        {
            return vec![Strip::beside(
                columns.into_iter().map(Strip::stack),
                half.width + GUTTER,
            )];
        }
        lists
            .iter()
            .flat_map(|(title, rows)| self.fact_list(title, rows))
            .collect()
    }

    fn fact_list(&self, title: &str, rows: &[(Phrase, Phrase)]) -> Vec<Strip> {
        let size = self.smaller(1.0);
        let widest = rows
            .iter()
            .map(|(label, _)| {
                fonts::width(
                    &label.split_symbol().0.render(self.look),
                    size,
                    Weight::Regular,
                )
            })
            .fold(0.0, f32::max)
            .min(0.45 * self.width);
        let has_symbols = rows
            .iter()
            .any(|(label, _)| label.split_symbol().1.is_some());
        let values_at = widest + 8.0 + if has_symbols { SYMBOL_WIDTH } else { 0.0 };
        let setter = MathSetter {
            size,
            system: self.look.system,
            width: SYMBOL_WIDTH,
        };
        let mut strips = Vec::new();
        if !title.is_empty() {
            strips.push(
                self.text(title, size + 1.0, Weight::Bold, Colour::INK)
                    .kept(),
            );
        }
        let set = |text: &Phrase, colour: Colour, width: f32| {
            lines(
                &text.render(self.look),
                size,
                Weight::Regular,
                colour,
                width,
                0.0,
            )
        };
        for (label, value) in rows {
            strips.extend([
                Strip::rule(self.width, Stroke::solid(Colour::RULE, 0.5)).kept(),
                Strip::space(0.7).kept(),
            ]);
            let (label, symbol) = label.split_symbol();
            let symbol = symbol.map(|name| setter.in_text(&Math::symbol(name)));
            strips.extend(line_by_line(vec![
                (0.0, set(&label, Colour::MUTED, widest)),
                (widest + 6.0, Vec::from_iter(symbol)),
                (values_at, set(value, Colour::INK, self.width - values_at)),
            ]));
            strips.push(Strip::space(0.7));
        }
        strips
    }
}
