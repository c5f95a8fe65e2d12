//! A document made ready for print: its tables and figures numbered once, for every format.

use super::{Axis, Block, Document, Figure, Panel, Phrase, Print, phrase};
use crate::phrase::Span;
use crate::signal::stats::{largest, smallest};
use crate::units::System;

/// A numbered table, figure or photograph.
pub struct Listed<'a> {
    /// Such as "Figure 3".
    pub label: &'a str,
    pub caption: Phrase,
    /// Relative to the report's folder; a table has none.
    pub file: Option<String>,
}

/// "Figure 3. Its caption", or the caption alone where nothing is numbered.
pub fn titled(label: &str, caption: &Phrase) -> Phrase {
    if label.is_empty() {
        caption.clone()
    } else {
        phrase![label, ". ", caption.clone()]
    }
}

/// "Figure 3", "Figures 3 and 4" or "Figures 3 to 6", from the labels of a run.
fn range(labels: &[&str]) -> Phrase {
    let (Some(first), Some(last)) = (labels.first(), labels.last()) else {
        return Phrase::default();
    };
    let noun = first.split(' ').next().unwrap_or_default();
    let [from, to] = [first, last].map(|label| Phrase(vec![Span::Reference(label.to_string())]));
    match labels.len() {
        1 => phrase![noun, "\u{a0}", from],
        2 => phrase![noun, "s\u{a0}", from, "\u{a0}and\u{a0}", to],
        _ => phrase![noun, "s\u{a0}", from, "\u{a0}to\u{a0}", to],
    }
}

impl Document {
    /// A sheet's numbers start with its `prefix`, such as "A3.".
    pub fn numbered(mut self, prefix: &str) -> Self {
        let mut tables = (1..).map(|number| format!("Table {prefix}{number}"));
        let mut figures = (1..).map(|number| format!("Figure {prefix}{number}"));
        let mut lead = None;
        for mut block in std::mem::take(&mut self.blocks) {
            let mut labels: Vec<&mut String> = Vec::new();
            let is_table = matches!(block, Block::Table(_));
            match &mut block {
                Block::Lead(text) => {
                    lead = Some(std::mem::take(text));
                    continue;
                }
                Block::Table(table) => labels.push(&mut table.label),
                Block::Figures(run) if run.is_empty() => {
                    lead = None;
                    continue;
                }
                Block::Figures(run) => {
                    share_scales(run);
                    labels.extend(run.iter_mut().map(|figure| &mut figure.label));
                }
                Block::Plate(plate) => labels.push(&mut plate.label),
                _ => {}
            }
            for label in &mut labels {
                let next = if is_table {
                    tables.next()
                } else {
                    figures.next()
                };
                **label = next.unwrap_or_default();
            }
            if let Some(lead) = lead.take() {
                let labels: Vec<&str> = labels.iter().map(|label| label.as_str()).collect();
                let sentence = phrase![lead, " ", range(&labels), "."];
                // It closes the paragraph before it, if there is one.
                let text = match self
                    .blocks
                    .pop_if(|last| matches!(last, Block::Paragraph(_)))
                {
                    Some(Block::Paragraph(earlier)) => phrase![earlier, " ", sentence],
                    _ => sentence,
                };
                self.blocks.push(Block::Lead(text));
            }
            self.blocks.push(block);
        }
        self
    }

    /// In the order in which they stand.
    pub fn listing(&self) -> Vec<Listed<'_>> {
        let mut listed = Vec::new();
        for block in &self.blocks {
            match block {
                Block::Table(table) => listed.push(Listed {
                    label: &table.label,
                    caption: table.caption.clone(),
                    file: None,
                }),
                Block::Figures(run) => listed.extend(run.iter().map(|figure| Listed {
                    label: &figure.label,
                    caption: figure.caption.clone(),
                    file: Some(
                        self.figure_stem(figure)
                            + if figure.print == Print::Seldom {
                                ".svg"
                            } else {
                                ".png"
                            },
                    ),
                })),
                Block::Plate(plate) => listed.push(Listed {
                    label: &plate.label,
                    caption: plate.caption.clone(),
                    file: plate.panels.first().map(|panel| match panel {
                        Panel::Photograph(picture) => picture.file_name.clone(),
                        Panel::Plot(figure) => self.figure_stem(figure) + ".png",
                    }),
                }),
                _ => {}
            }
        }
        listed
    }

    pub fn figure_stem(&self, figure: &Figure) -> String {
        format!("figures/{}{}", self.file_prefix, figure.name)
    }
}

/// Figures that stand together show one quantity on one scale.
fn share_scales(run: &mut [Figure]) {
    for coordinate in 0..2 {
        let axis_of = |figure: &Figure| [&figure.x, &figure.y][coordinate].clone();
        let titles: Vec<String> = run
            .iter()
            .map(|figure| axis_of(figure).title(System::Si))
            .collect();
        let extents: Vec<[f64; 2]> = run.iter().map(|figure| figure.extent(coordinate)).collect();
        for (figure, title) in run.iter_mut().zip(&titles) {
            let alike = titles
                .iter()
                .zip(&extents)
                .filter(|(other, _)| *other == title);
            let ends: Vec<f64> = alike
                .flat_map(|(_, ends)| *ends)
                .filter(|end| end.is_finite())
                .collect();
            let axis: &mut Axis = if coordinate == 0 {
                &mut figure.x
            } else {
                &mut figure.y
            };
            if ends.len() > 2 && !axis.logarithmic && axis.limits.is_none() {
                axis.reaches = vec![smallest(&ends), largest(&ends)];
            }
        }
    }
}
