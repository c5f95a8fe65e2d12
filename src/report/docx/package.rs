//! The zip archive that a Word file is, with its relationships and content types (ECMA-376, part 2).

use std::io::{self, Cursor, Write};

use maud::{Markup, html};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

pub const WORD: &str = "http://schemas.openxmlformats.org/wordprocessingml/2006/main";
pub const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
pub const RELATIONSHIPS: &str = "application/vnd.openxmlformats-package.relationships+xml";

pub fn word_type(part: &str) -> String {
    format!("application/vnd.openxmlformats-officedocument.wordprocessingml.{part}+xml")
}

pub fn xml(root: Markup) -> Vec<u8> {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n{}",
        root.0
    )
    .into_bytes()
}

#[derive(Clone)]
pub struct Relationship {
    pub id: String,
    pub kind: String,
    pub target: String,
}

impl Relationship {
    pub fn new(id: &str, kind: &str, target: &str) -> Self {
        Self {
            id: id.into(),
            kind: format!("{OFFICE}/{kind}"),
            target: target.into(),
        }
    }

    pub fn is(&self, kind: &str) -> bool {
        self.kind.rsplit('/').next() == Some(kind)
    }
}

pub struct PackageWriter {
    archive: ZipWriter<Cursor<Vec<u8>>>,
    /// Of each part.
    content_types: Vec<(String, String)>,
}

impl Default for PackageWriter {
    fn default() -> Self {
        Self {
            archive: ZipWriter::new(Cursor::default()),
            content_types: Vec::new(),
        }
    }
}

impl PackageWriter {
    pub fn add(&mut self, name: &str, content_type: &str, bytes: &[u8]) -> io::Result<()> {
        let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
        let is_packed = ["image/png", "image/jpeg"].contains(&content_type);
        self.archive.start_file(
            name,
            if is_packed {
                options.compression_method(CompressionMethod::Stored)
            } else {
                options.compression_level(Some(2))
            },
        )?;
        if content_type != RELATIONSHIPS {
            self.content_types
                .push((format!("/{name}"), content_type.into()));
        }
        self.archive.write_all(bytes)
    }

    pub fn add_xml(&mut self, name: &str, content_type: &str, root: Markup) -> io::Result<()> {
        self.add(name, content_type, &xml(root))
    }

    pub fn add_relationships(&mut self, name: &str, all: &[Relationship]) -> io::Result<()> {
        let root = html! {
            Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships" {
                @for link in all { Relationship Id=(link.id) Type=(link.kind) Target=(link.target) {} }
            }
        };
        self.add_xml(name, RELATIONSHIPS, root)
    }

    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        let root = html! {
            Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types" {
                Default Extension="rels" ContentType=(RELATIONSHIPS) {}
                Default Extension="xml" ContentType="application/xml" {}
                @for (name, content_type) in &self.content_types { Override PartName=(name) ContentType=(content_type) {} }
            }
        };
        self.add_xml("[Content_Types].xml", "", root)?;
        Ok(self.archive.finish()?.into_inner())
    }
}
