//! Sets a document's blocks as strips of one width.

use super::strip::Strip;
use super::table;
use crate::report::figure::drawing::{Colour, Item, Label, Stroke};
use crate::report::fonts::Weight;
use crate::report::{Block, Document, Figure, Look, Phrase, Picture, Tone, fonts};

const LEADING: f32 = 1.4;
const GUTTER: f32 = 14.0;

#[derive(Clone, Copy)]
pub struct Typesetter {
    pub width: f32,
    pub look: Look,
    /// For a test's sheet, which must fit one page.
    pub compact: bool,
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
        if self.compact { 7.2 } else { 9.0 }
    }

    fn narrowed(&self, width: f32) -> Self {
        Self { width, ..*self }
    }

    pub fn text(&self, text: &str, size: f32, weight: Weight, colour: Colour) -> Strip {
        Strip::stack(lines(text, size, weight, colour, self.width, 0.0))
    }

    pub fn caption(&self, caption: &Phrase) -> Strip {
        self.text(
            &caption.render(self.look),
            self.size() - 1.0,
            Weight::Bold,
            Colour::INK,
        )
        .kept()
    }

    pub fn masthead(&self, document: &Document) -> Strip {
        let beside_logo =
            self.narrowed(self.width - if document.logo.is_some() { 90.0 } else { 0.0 });
        let mut parts = vec![beside_logo.text(&document.title, 15.0, Weight::Bold, Colour::INK)];
        if document.simulated {
            parts.push(self.text("SIMULATED DATA", self.size(), Weight::Bold, Colour::ALERT));
        }
        if !document.byline.is_empty() {
            parts.push(beside_logo.text(
                &document.byline.join(" · "),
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
        let size = if self.compact { 9.0 } else { 14.0 };
        let parts = [
            self.text(title, size, Weight::Bold, Colour::INK),
            Strip::rule(self.width, Stroke::solid(Colour::INK, 1.0)),
            Strip::space(0.4 * size),
        ];
        Strip {
            section: Some(title.into()),
            ..Strip::stack(parts).kept()
        }
    }

    pub fn blocks(&self, blocks: &[Block]) -> Vec<Strip> {
        let gap = |lines: f32| Strip::space(lines * self.size());
        let set = |block: &Block| match block {
            Block::Section(title) => vec![gap(1.4), self.section(title)],
            Block::Heading(title) => vec![
                gap(0.7),
                self.text(
                    &title.render(self.look),
                    self.size() + 1.5,
                    Weight::Bold,
                    Colour::INK,
                )
                .kept(),
                gap(0.3).kept(),
            ],
            Block::Paragraph(text) => {
                [self.paragraph(&text.render(self.look)), vec![gap(0.6)]].concat()
            }
            Block::List(items) => items
                .iter()
                .map(|item| self.list_item(item))
                .chain([gap(0.5)])
                .collect(),
            Block::Notice(tone, text) => vec![self.notice(*tone, text), gap(0.5)],
            Block::Facts(lists) => [self.facts(lists), vec![gap(0.8)]].concat(),
            Block::Table(content) => [table::set(content, self), vec![gap(1.0)]].concat(),
            Block::Figures(figures) => self.figures(figures),
            Block::Pictures(pictures) => self.pictures(pictures),
            Block::Data(_) | Block::Predictor(_) => Vec::new(),
        };
        blocks.iter().flat_map(set).collect()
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

    fn list_item(&self, item: &Phrase) -> Strip {
        let text = self.narrowed(self.width - 12.0).text(
            &item.render(self.look),
            self.size(),
            Weight::Regular,
            Colour::INK,
        );
        let mut strip = Strip::beside(
            [
                self.text("•", self.size(), Weight::Regular, Colour::INK),
                text,
            ],
            12.0,
        );
        strip.height += 2.0;
        strip
    }

    fn notice(&self, tone: Tone, text: &Phrase) -> Strip {
        let (bar, ground) = match tone {
            Tone::Note => ([0x7d, 0x93, 0xa8], [0xf2, 0xf5, 0xf8]),
            Tone::Warning => ([0xd1, 0x8a, 0x00], [0xff, 0xf6, 0xe3]),
            Tone::Failure => (Colour::ALERT.0, [0xfd, 0xee, 0xec]),
        };
        let words = self.narrowed(self.width - 14.0).text(
            &format!("{} {}", tone.label(), text.render(self.look)),
            self.size() - 0.5,
            Weight::Regular,
            Colour::INK,
        );
        let height = words.height + 6.0;
        let items = vec![
            Item::rectangle([0.0, 0.0], [self.width, height], Colour(ground)),
            Item::rectangle([0.0, 0.0], [2.5, height], Colour(bar)),
        ];
        let mut strip = Strip {
            height,
            items,
            ..Strip::default()
        };
        strip.place([8.0, 3.0], 1.0, words);
        strip
    }

    fn facts(&self, lists: &[(String, Vec<(Phrase, Phrase)>)]) -> Vec<Strip> {
        if let [(title, rows)] = lists {
            return self.fact_list(title, rows);
        }
        let half = self.narrowed((self.width - GUTTER) / 2.0);
        let pair = |pair: &[(String, Vec<(Phrase, Phrase)>)]| {
            Strip::beside(
                pair.iter()
                    .map(|(title, rows)| Strip::stack(half.fact_list(title, rows))),
                half.width + GUTTER,
            )
        };
        lists.chunks(2).map(pair).collect()
    }

    fn fact_list(&self, title: &str, rows: &[(Phrase, Phrase)]) -> Vec<Strip> {
        let size = if self.compact {
            self.size()
        } else {
            self.size() - 0.7
        };
        let widest = rows
            .iter()
            .map(|(label, _)| fonts::width(&label.render(self.look), size, Weight::Regular))
            .fold(0.0, f32::max)
            .min(0.45 * self.width);
        let row = |(label, value): &(Phrase, Phrase)| {
            let label = self.narrowed(widest).text(
                &label.render(self.look),
                size,
                Weight::Regular,
                Colour::MUTED,
            );
            let value = self.narrowed(self.width - widest - 10.0).text(
                &value.render(self.look),
                size,
                Weight::Regular,
                Colour::INK,
            );
            Strip::stack([
                Strip::rule(self.width, Stroke::solid(Colour::RULE, 0.5)),
                Strip::space(0.8),
                Strip::beside([label, value], widest + 10.0),
                Strip::space(0.8),
            ])
        };
        let heading = if !title.is_empty() {
            Some(
                self.text(title, size + 1.0, Weight::Bold, Colour::INK)
                    .kept(),
            )
        } else {
            None
        };
        heading.into_iter().chain(rows.iter().map(row)).collect()
    }

    fn figures(&self, figures: &[Figure]) -> Vec<Strip> {
        let (per_row, scale, gutter) = if self.compact {
            (3, 0.56, 4.0)
        } else {
            (2, 0.66, GUTTER)
        };
        let rows = figures
            .chunk_by(|a, b| !a.wide && !b.wide)
            .flat_map(|run| run.chunks(per_row));
        let row = |row: &[Figure]| {
            let width = if row[0].wide {
                self.width
            } else {
                (self.width - gutter * (per_row - 1) as f32) / per_row as f32
            };
            let height = match (row[0].wide, self.compact) {
                (true, true) => 88.0,
                (true, false) => width * row[0].usual_size()[1] / row[0].usual_size()[0],
                (false, true) => 122.0,
                (false, false) => 175.0,
            };
            let captions = Strip::beside(
                row.iter()
                    .map(|figure| self.narrowed(width).caption(&figure.caption)),
                width + gutter,
            );
            let drawings = row.iter().map(|figure| {
                Strip::drawing(
                    figure.draw(self.look.system, [width / scale, height / scale]),
                    scale,
                )
            });
            Strip::stack([
                captions,
                Strip::beside(drawings, width + gutter),
                Strip::space(0.7 * self.size()),
            ])
        };
        rows.map(row).collect()
    }

    fn pictures(&self, pictures: &[Picture]) -> Vec<Strip> {
        let cell = self.narrowed((self.width - 3.0 * 6.0) / 4.0);
        let one = |picture: &Picture| {
            Strip::stack([
                cell.caption(&picture.caption.as_str().into()),
                Strip::picture(picture, [cell.width, 90.0]),
                Strip::space(5.0),
            ])
        };
        pictures
            .chunks(4)
            .map(|row| Strip::beside(row.iter().map(one), cell.width + 6.0))
            .collect()
    }
}
