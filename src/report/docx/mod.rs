//! A document as a Word file that can be edited, on the lab's template or on a plain one.
//!
//! Word's own styles, fields and equations are used, so that a part that is pasted elsewhere takes on
//! that document's look and numbers. The crates for Word rebuild a file from what they understand of it,
//! and so would lose part of a template; here its parts are copied as they are.

mod blank;
mod body;
mod equations;
mod package;
mod page;
mod styles;
mod tables;
mod template;
mod text;

use std::io;

use maud::{PreEscaped, html};
use rayon::prelude::*;

use super::{Document, Figure, Look};
use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::series::settings::Paper;
use body::{BodyWriter, Media};
use package::{OFFICE, PackageWriter, Relationship, WORD, word_type};
use template::Template;

/// Pictures that are held in memory at once.
const BATCH: usize = 64;

/// Gives a figure as a PNG of its printed size.
pub type Painter<'a> = &'a (dyn Fn(&Figure) -> Option<Vec<u8>> + Sync);

pub fn render(
    document: &Document,
    look: Look,
    paper: Paper,
    painter: Painter<'_>,
) -> Result<Vec<u8>> {
    let template = match &document.stationery.template {
        Some(path) => Template::open(path)?,
        None => Template::plain(paper),
    };
    package(document, look, &template, painter)
        .map_err(|error| Error::internal("the Word file", error))
}

fn package(
    document: &Document,
    look: Look,
    template: &Template,
    painter: Painter<'_>,
) -> io::Result<Vec<u8>> {
    let mut package = PackageWriter::default();
    let mut relationships = template.relationships.clone();
    let mut media = Media::new();
    let mut add_picture = |name: &str, extension: &str, bytes: &[u8]| {
        let id = format!("bogie{}", relationships.len());
        let target = format!("media/{id}.{extension}");
        package.add(
            &format!("word/{target}"),
            &format!("image/{extension}"),
            bytes,
        )?;
        let pixels = image::ImageReader::new(io::Cursor::new(bytes))
            .with_guessed_format()?
            .into_dimensions()
            .map_err(io::Error::other)?;
        relationships.push(Relationship::new(&id, "image", &target));
        media.insert(name.into(), (id, pixels.into()));
        io::Result::Ok(())
    };
    for figures in Vec::from_iter(document.figures()).chunks(BATCH) {
        let pictures: Vec<Option<Vec<u8>>> =
            figures.par_iter().map(|figure| painter(figure)).collect();
        for (figure, bytes) in figures.iter().zip(pictures) {
            add_picture(&body::key_of(figure), "png", &bytes.unwrap_or_default())?;
        }
    }
    for picture in document.pictures() {
        add_picture(
            &picture.file_name,
            if picture.is_png() { "png" } else { "jpeg" },
            &picture.bytes,
        )?;
    }

    let body = BodyWriter::new(document, look, template, &media).write();
    let main = html! {
        w:document xmlns:w=(WORD) xmlns:r=(OFFICE) xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
            xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"
            xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture" {
            w:body { (PreEscaped(body)) }
        }
    };
    package.add_xml("word/document.xml", &word_type("document.main"), main)?;
    package.add_relationships("word/_rels/document.xml.rels", &relationships)?;
    for (name, part) in &template.parts {
        package.add(name, &part.content_type, &part.bytes)?;
    }
    // It holds no date, so equal reports give equal files.
    let properties = html! {
        cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" xmlns:dc="http://purl.org/dc/elements/1.1/" {
            dc:title { (text::clean(&document.title)) }
            dc:creator { (text::clean(&document.imprint.authors.join("; "))) }
            dc:description { "bogie " (VERSION) ", format " (FORMAT) }
        }
    };
    package.add_xml(
        "docProps/core.xml",
        "application/vnd.openxmlformats-package.core-properties+xml",
        properties,
    )?;
    let of_properties = Relationship {
        kind:
            "http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties"
                .into(),
        ..Relationship::new("properties", "", "docProps/core.xml")
    };
    package.add_relationships(
        "_rels/.rels",
        &[
            Relationship::new("main", "officeDocument", "word/document.xml"),
            of_properties,
        ],
    )?;
    package.finish()
}
