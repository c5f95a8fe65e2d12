//! One document model and one set of figures. The terminal, HTML, PDF and XLSX only render them.

pub mod bundle;
mod document;
mod figure;
mod fonts;
pub mod html;
pub mod pages;
mod pdf;
mod phrase;
pub mod terminal;
mod xlsx;

pub use document::{Block, Cell, Data, Document, Head, Link, Picture, Table, Tone};
pub use figure::{Axis, Figure, Ink, Line, Mark, Shape};
pub(crate) use phrase::phrase;
pub use phrase::{Look, Phrase, Scale};
