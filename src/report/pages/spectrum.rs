//! The spectrum of one channel.

use super::{curves, lead, warning};
use crate::inspect::ringing::Ringing;
use crate::report::{Block, Document, Head, Ink, Line, Phrase, Scale, Table, Tone};
use crate::text::number::{fixed, significant};
use crate::text::quoted;
use crate::units::Kind;

pub fn document(ringing: &Ringing<'_>, file_name: &str) -> Document {
    let what = if ringing.is_of_impact {
        "the impact, "
    } else {
        ""
    };
    let stretch = format!(
        "{}: {what}from {} to {} s.",
        quoted(&ringing.channel.name),
        fixed(ringing.from, 4),
        fixed(ringing.to, 4)
    );
    let mut blocks = vec![Block::Paragraph(stretch.into())];
    if !ringing.peaks.is_empty() {
        blocks.push(lead("Its peaks are in"));
    }
    blocks.extend([peaks(ringing), lead("The spectrum is in"), figure(ringing)]);
    if ringing.filtered.is_none() {
        let note = "The rate is too low for CFC 60, so only the raw spectrum is given.";
        blocks.push(Block::Notice(Tone::Note, note.into()));
    }
    blocks.extend(ringing.warnings.iter().map(warning));
    Document {
        blocks,
        ..Document::new(format!("Spectrum of {file_name}"))
    }
}

fn density_unit(ringing: &Ringing<'_>) -> String {
    ringing.density_unit().replace("^2", "²")
}

fn peaks(ringing: &Ringing<'_>) -> Block {
    if ringing.peaks.is_empty() {
        return Block::Paragraph("No frequency stands out.".into());
    }
    let heads = vec![
        Head::measured("Frequency", &Scale::of(Kind::Frequency)),
        Head::number(format!("Density, {}", density_unit(ringing))),
    ];
    let mut table = Table::new("Frequencies that stand out, strongest first", heads);
    for peak in &ringing.peaks {
        table.push([
            Phrase::number(peak.frequency_hz, 1),
            significant(peak.density, 3).into(),
        ]);
    }
    Block::Table(table)
}

fn figure(ringing: &Ringing<'_>) -> Block {
    let mut lines = vec![Line::curve("Raw", ringing.raw.points(), Ink::Raw)];
    if let Some(filtered) = &ringing.filtered {
        let label = format!("CFC {}", ringing.class);
        lines.push(Line::curve(label, filtered.points(), Ink::Series(0)));
    }
    let density = Scale::fixed(&density_unit(ringing), 1.0, 3);
    Block::Figures(vec![curves::spectrum(lines, &[], density).wide()])
}
