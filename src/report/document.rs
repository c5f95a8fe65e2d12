//! What a report says, apart from how any format shows it.

use std::path::PathBuf;

use super::{Equation, Figure, Look, Phrase, Picture, Predictor, Scale};
use crate::series::settings::Paper;

/// The section that holds a report's main results. A workbook opens with it.
pub const SUMMARY_SECTION: &str = "Results";
pub const MATRIX_CAPTION: &str = "Test matrix";

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub title: String,
    /// Lines under the title: the series, the lab, the project.
    pub byline: Vec<String>,
    pub imprint: Imprint,
    /// What the names of its figures' files start with.
    pub file_prefix: String,
    /// In print it has a title page and contents, however short it is.
    pub is_chapter: bool,
    pub stationery: Stationery,
    pub logo: Option<Picture>,
    pub simulated: bool,
    /// To other pages; only HTML has them.
    pub links: Vec<Link>,
    pub blocks: Vec<Block>,
}

/// What a report is printed on.
#[derive(Clone, Debug, Default)]
pub struct Stationery {
    /// By default it follows the units.
    pub paper: Option<Paper>,
    /// The lab's Word file.
    pub template: Option<PathBuf>,
}

/// What a title page says of the report itself. It comes from the settings, and never from the clock.
#[derive(Clone, Debug, Default)]
pub struct Imprint {
    pub authors: Vec<String>,
    pub report_number: Option<String>,
    pub date: Option<String>,
}

impl Imprint {
    pub fn lines(&self) -> Vec<String> {
        let authors = Some(self.authors.join(", ")).filter(|names| !names.is_empty());
        let number = self
            .report_number
            .as_ref()
            .map(|number| format!("Report {number}"));
        [authors, number, self.date.clone()]
            .into_iter()
            .flatten()
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Link {
    pub label: String,
    /// A relative path, not yet escaped.
    pub target: String,
}

#[derive(Clone, Debug)]
pub enum Block {
    /// Opens an entry in the contents, and a sheet of the workbook.
    Section(String),
    Heading(Phrase),
    Paragraph(Phrase),
    /// The opening of a sentence, which numbering ends with the name of the table or the figures
    /// that follow. The terminal leaves it out.
    Lead(Phrase),
    Equations(Vec<Equation>),
    List(Vec<Phrase>),
    Notice(Tone, Phrase),
    /// Titled lists of labelled values, side by side.
    Facts(Vec<(String, Vec<(Phrase, Phrase)>)>),
    Table(Table),
    Figures(Vec<Figure>),
    Plate(Plate),
    /// A heading that opens a page of its own in print.
    Sheet(String),
    /// Samples; only the workbook has room for them.
    Data(Data),
    /// A trend to try out; only HTML can.
    Predictor(Box<Predictor>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Note,
    Warning,
    Failure,
}

impl Tone {
    pub fn label(self) -> &'static str {
        match self {
            Self::Note => "Note.",
            Self::Warning => "Warning.",
            Self::Failure => "Failed.",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Such as "Table 3", once it is numbered.
    pub label: String,
    pub caption: Phrase,
    pub heads: Vec<Head>,
    pub rows: Vec<Vec<Cell>>,
    /// In print each cell holds both systems of units, whatever the rest does.
    pub is_dual: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Head {
    /// Neighbours with the same group share it as one line above their names.
    pub group: Phrase,
    pub name: Phrase,
    pub unit: Phrase,
    pub numeric: bool,
}

impl Head {
    pub fn text(name: impl Into<Phrase>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub fn number(name: impl Into<Phrase>) -> Self {
        Self {
            numeric: true,
            ..Self::text(name)
        }
    }

    pub fn measured(name: impl Into<Phrase>, scale: &Scale) -> Self {
        Self {
            unit: scale.unit(),
            ..Self::number(name)
        }
    }

    pub fn under(self, group: impl Into<Phrase>) -> Self {
        Self {
            group: group.into(),
            ..self
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: Phrase,
    pub link: Option<String>,
    pub tone: Option<Tone>,
}

impl<T: Into<Phrase>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }
}

impl Cell {
    pub fn toned(text: impl Into<Phrase>, tone: Option<Tone>) -> Self {
        Self {
            text: text.into(),
            link: None,
            tone,
        }
    }
}

impl Table {
    pub fn new(caption: impl Into<Phrase>, heads: Vec<Head>) -> Self {
        Self {
            label: String::new(),
            caption: caption.into(),
            heads,
            rows: Vec::new(),
            is_dual: false,
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<Cell>>) {
        let mut row: Vec<Cell> = row.into_iter().map(Into::into).collect();
        row.resize(self.heads.len(), Cell::default());
        self.rows.push(row);
    }

    /// Drops the columns that say nothing.
    pub fn without_empty_columns(mut self) -> Self {
        let is_blank = |cell: &Cell| cell.text.is_empty() || cell.text == "–".into();
        let keep: Vec<bool> = (0..self.heads.len())
            .map(|column| !self.rows.iter().all(|row| is_blank(&row[column])))
            .collect();
        fn sift<T>(items: &mut Vec<T>, keep: &[bool]) {
            let mut keep = keep.iter();
            items.retain(|_| keep.next() == Some(&true));
        }
        sift(&mut self.heads, &keep);
        for row in self.rows.iter_mut() {
            sift(row, &keep);
        }
        self
    }

    /// A cell or a heading in print. A number in the other system stands on a line of its own.
    pub fn printed(&self, text: &Phrase, column: usize, look: Look) -> String {
        let look = Look {
            both: look.both || self.is_dual,
            ..look
        };
        let rendered = text.render(look);
        if self.heads[column].numeric {
            rendered.replace(" (", "\n(")
        } else {
            rendered
        }
    }

    /// The runs of columns that share a group; none if no column has one.
    pub fn groups(&self) -> Vec<&[Head]> {
        if self.heads.iter().all(|head| head.group.is_empty()) {
            return Vec::new();
        }
        self.heads.chunk_by(|a, b| a.group == b.group).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Data {
    pub columns: Vec<(String, Scale, Vec<f64>)>,
    pub charts: Vec<DataChart>,
}

/// One column against another, as one of the document's figures shows them.
#[derive(Clone, Copy, Debug)]
pub struct DataChart {
    pub x: usize,
    pub y: usize,
    pub figure: &'static str,
}

/// Several plots or photographs under one number.
#[derive(Clone, Debug)]
pub struct Plate {
    pub label: String,
    pub caption: Phrase,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug)]
pub enum Panel {
    Plot(Box<Figure>),
    Photograph(Picture),
}

impl Plate {
    pub fn new(caption: impl Into<Phrase>, panels: Vec<Panel>) -> Self {
        Self {
            label: String::new(),
            caption: caption.into(),
            panels,
        }
    }

    /// A long sequence of photographs stays on one page.
    pub fn columns(&self) -> usize {
        match self.panels.len() {
            1 => 1,
            ..=6 => 2,
            _ => 3,
        }
    }
}

impl Document {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// Labels the document, and every figure in it, if it shows simulated data.
    pub fn simulated(mut self, simulated: bool) -> Self {
        for figure in self.blocks.iter_mut().flat_map(Block::figures_mut) {
            figure.simulated |= simulated;
        }
        Self { simulated, ..self }
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().flat_map(Block::figures)
    }

    pub fn pictures(&self) -> impl Iterator<Item = &Picture> {
        let photographs =
            self.blocks
                .iter()
                .flat_map(Block::panels)
                .filter_map(|panel| match panel {
                    Panel::Photograph(picture) => Some(picture),
                    Panel::Plot(_) => None,
                });
        photographs.chain(&self.logo)
    }
}

impl Block {
    fn panels(&self) -> &[Panel] {
        if let Self::Plate(plate) = self {
            &plate.panels
        } else {
            &[]
        }
    }

    pub fn figures(&self) -> Vec<&Figure> {
        if let Self::Figures(figures) = self {
            return figures.iter().collect();
        }
        self.panels()
            .iter()
            .filter_map(|panel| {
                if let Panel::Plot(figure) = panel {
                    Some(&**figure)
                } else {
                    None
                }
            })
            .collect()
    }

    pub fn figures_mut(&mut self) -> Vec<&mut Figure> {
        match self {
            Self::Figures(figures) => figures.iter_mut().collect(),
            Self::Plate(plate) => plate
                .panels
                .iter_mut()
                .filter_map(|panel| {
                    if let Panel::Plot(figure) = panel {
                        Some(&mut **figure)
                    } else {
                        None
                    }
                })
                .collect(),
            _ => Vec::new(),
        }
    }
}
