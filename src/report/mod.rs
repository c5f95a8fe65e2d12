//! One document model and one set of figures. The terminal, HTML, PDF, Word and XLSX only render them.

pub mod bundle;
mod document;
mod docx;
mod figure;
mod fonts;
pub mod html;
mod layout;
mod markup;
mod math;
mod numbering;
pub mod pages;
mod pdf;
mod picture;
mod predictor;
pub mod terminal;
mod xlsx;

pub(crate) use crate::phrase::phrase;
pub use crate::phrase::{Look, Phrase, Scale};
pub use document::{
    Block, Cell, Data, DataChart, Document, Head, Imprint, Link, MATRIX_CAPTION, Panel, Plate,
    SUMMARY_SECTION, Stationery, Table, Tone,
};
pub use figure::{Axis, Figure, Ink, Line, Mark, Print, Shape};
pub use math::{Equation, Math};
pub use picture::{LoadedPicture, Picture};
pub use predictor::{CurveModel, Doubts, Factor, FactorValues, PowerLaw, Predictor, PredictorLaw};
