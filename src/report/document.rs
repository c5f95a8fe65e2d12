//! What a report says, apart from how any format shows it.

use std::path::Path;
use std::sync::Arc;

use super::{Equation, Figure, Phrase, Predictor, Scale};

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
    /// For a test's sheet, its number in the appendix, such as "A3".
    pub appendix: String,
    pub logo: Option<Picture>,
    pub simulated: bool,
    /// To other pages; only HTML has them.
    pub links: Vec<Link>,
    pub blocks: Vec<Block>,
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
    Pictures(Vec<Picture>),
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

#[derive(Clone, Debug)]
pub struct Picture {
    pub label: String,
    pub caption: String,
    pub bytes: Arc<Vec<u8>>,
    pub extension: &'static str,
}

/// A picture, or why it cannot be shown.
pub type LoadedPicture = Result<Picture, String>;

impl Picture {
    /// The error says why the picture cannot be shown.
    pub fn load(path: &Path) -> Result<Self, String> {
        let caption = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let bytes = std::fs::read(path).map_err(|error| {
            format!(
                "The picture '{caption}' cannot be read ({}). Check its name.",
                error.kind()
            )
        })?;
        let extension = match bytes[..] {
            [0x89, b'P', b'N', b'G', ..] if is_whole_png(&bytes) => "png",
            [0xff, 0xd8, 0xff, ..]
                if krilla::image::Image::from_jpeg(bytes.clone().into(), false).is_ok() =>
            {
                "jpg"
            }
            _ => {
                return Err(format!(
                    "The picture '{caption}' is not a whole JPEG or PNG file. Save it as one of those."
                ));
            }
        };
        Ok(Self {
            label: String::new(),
            caption,
            bytes: Arc::new(bytes),
            extension,
        })
    }

    /// Pictures are kept under a name made from their content, so equal ones are stored once.
    pub fn file_name(&self) -> String {
        format!(
            "pictures/{}.{}",
            &blake3::hash(&self.bytes).to_hex()[..16],
            self.extension
        )
    }
}

fn is_whole_png(bytes: &[u8]) -> bool {
    let Ok(mut reader) = png::Decoder::new(std::io::Cursor::new(bytes)).read_info() else {
        return false;
    };
    loop {
        match reader.next_row() {
            Ok(Some(_)) => {}
            end => return end.is_ok(),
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
        for block in &mut self.blocks {
            if let Block::Figures(figures) = block {
                for figure in figures.iter_mut() {
                    figure.simulated |= simulated;
                }
            }
        }
        Self { simulated, ..self }
    }

    /// Whether it has more to show than a row of a table can.
    pub fn is_illustrated(&self) -> bool {
        self.blocks
            .iter()
            .any(|block| matches!(block, Block::Figures(_) | Block::Pictures(_)))
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().flat_map(|block| {
            if let Block::Figures(figures) = block {
                &figures[..]
            } else {
                &[]
            }
        })
    }

    pub fn pictures(&self) -> impl Iterator<Item = &Picture> {
        self.blocks
            .iter()
            .flat_map(|block| {
                if let Block::Pictures(pictures) = block {
                    &pictures[..]
                } else {
                    &[]
                }
            })
            .chain(&self.logo)
    }
}
