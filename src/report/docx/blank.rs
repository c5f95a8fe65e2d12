//! The parts of a Word file for a report that has no template, or whose template lacks them.

use maud::{Markup, html};

use super::package::{OFFICE, WORD, word_type};
use super::page::TWIPS_PER_POINT;
use crate::series::settings::Paper;

const FONT: &str = "Times New Roman";

/// Margins of an inch, and page numbers at the foot.
pub fn part(name: &str, paper: Paper) -> Option<Markup> {
    let [width, height] = paper
        .points()
        .map(|points| (points * TWIPS_PER_POINT).round() as u32);
    let parts = [
        ("footer", word_type("footer")),
        ("fontTable", word_type("fontTable")),
        (
            "theme",
            "application/vnd.openxmlformats-officedocument.theme+xml".into(),
        ),
    ];
    Some(match name {
        "[Content_Types].xml" => html! {
            Types { @for (kind, content_type) in &parts { Override PartName={ "/word/" (kind) ".xml" } ContentType=(content_type) {} } }
        },
        "word/_rels/document.xml.rels" => html! {
            Relationships { @for (kind, _) in &parts { Relationship Id=(kind) Type={ (OFFICE) "/" (kind) } Target={ (kind) ".xml" } {} } }
        },
        "word/footer.xml" => html! {
            w:ftr xmlns:w=(WORD) { w:p { w:pPr { w:jc w:val="center" {} } (super::text::field("PAGE", "1")) } }
        },
        "word/fontTable.xml" => html! { w:fonts xmlns:w=(WORD) { w:font w:name=(FONT) {} } },
        "word/theme.xml" => theme(),
        "word/document.xml" => html! {
            w:sectPr xmlns:w=(WORD) xmlns:r=(OFFICE) {
                w:footerReference w:type="default" r:id="footer" {}
                w:pgSz w:w=(width) w:h=(height) {}
                w:pgMar w:top="1440" w:right="1440" w:bottom="1440" w:left="1440" w:header="720" w:footer="720" w:gutter="0" {}
            }
        },
        _ => return None,
    })
}

pub fn styles() -> String {
    let defaults = html! { w:rPrDefault { w:rPr { w:rFonts w:ascii=(FONT) w:hAnsi=(FONT) w:cs=(FONT) {} w:sz w:val="22" {} } } };
    html! { w:styles xmlns:w=(WORD) { w:docDefaults { (defaults) } } }.0
}

/// The least that the schema allows. Its accents are the colours of the figures.
fn theme() -> Markup {
    let colour = |hex: &str| html! { a:srgbClr val=(hex) {} };
    let fonts = html! { a:latin typeface=(FONT) {} a:ea typeface="" {} a:cs typeface="" {} };
    let fill = html! { a:solidFill { a:schemeClr val="phClr" {} } };
    html! {
        a:theme xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" name="Plain" { a:themeElements {
            a:clrScheme name="Plain" {
                a:dk1 { (colour("000000")) } a:lt1 { (colour("FFFFFF")) } a:dk2 { (colour("1C232B")) } a:lt2 { (colour("DDE1E6")) }
                a:accent1 { (colour("0072B2")) } a:accent2 { (colour("D55E00")) } a:accent3 { (colour("009E73")) }
                a:accent4 { (colour("CC79A7")) } a:accent5 { (colour("E69F00")) } a:accent6 { (colour("56B4E9")) }
                a:hlink { (colour("0B5C94")) } a:folHlink { (colour("56606B")) }
            }
            a:fontScheme name="Plain" { a:majorFont { (fonts) } a:minorFont { (fonts) } }
            a:fmtScheme name="Plain" {
                a:fillStyleLst { (fill) (fill) (fill) }
                a:lnStyleLst { @for _ in 0..3 { a:ln { (fill) } } }
                a:effectStyleLst { @for _ in 0..3 { a:effectStyle { a:effectLst {} } } }
                a:bgFillStyleLst { (fill) (fill) (fill) }
            }
        } }
    }
}
