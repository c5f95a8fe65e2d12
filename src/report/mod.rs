//! One document model and one set of figures. The terminal, HTML, PDF and XLSX only render them.

pub mod bundle;
mod document;
mod figure;
mod fonts;
pub mod html;
mod markup;
mod math;
mod numbering;
pub mod pages;
mod pdf;
mod phrase;
mod predictor;
pub mod terminal;
mod xlsx;

pub use document::{
    Block, Cell, Data, DataChart, Document, Head, Imprint, Link, LoadedPicture, MATRIX_CAPTION,
    Picture, SUMMARY_SECTION, Table, Tone,
};
pub use figure::{Axis, Figure, Ink, Line, Mark, Shape};
pub use math::{Equation, Math};
pub(crate) use phrase::phrase;
pub use phrase::{Look, Phrase, Scale};
pub use predictor::{CurveModel, Doubts, Factor, FactorValues, Predictor, PredictorLaw};
