//! What a sheet says of a test's review.

use super::capitalized;
use crate::report::{Phrase, Scale, phrase};
use crate::results::{Reviewed, Unmarked};
use crate::series::MarkName;
use crate::units::Kind;

pub fn facts(review: &Reviewed<'_>) -> Vec<(Phrase, Phrase)> {
    let verdict = match (review.accepted, review.stale) {
        (true, _) => "accepted",
        (false, true) => "out of date, and not used",
        (false, false) => "not accepted",
    };
    let mut facts = vec![("Review".into(), verdict.into())];
    facts.extend(
        review
            .note
            .map(|note| ("Reviewer's note".into(), note.into())),
    );
    for name in &review.set_by_hand {
        let automatic = match review.automatic {
            Some(unmarked) => phrase!["automatic: ", automatic(*name, unmarked)],
            None => "detection gave no result".into(),
        };
        facts.push((
            capitalized(name.word()).into(),
            phrase!["set by hand; ", automatic],
        ));
    }
    for name in &review.overruled {
        let text = "marked by hand, but the matrix's value is used";
        facts.push((capitalized(name.word()).into(), text.into()));
    }
    facts
}

fn automatic(name: MarkName, unmarked: &Unmarked) -> Phrase {
    let time = Scale::of(Kind::Time);
    match name {
        MarkName::Contact => time.quantity(unmarked.contact_time_s),
        MarkName::End => time.quantity(unmarked.end_time_s),
        MarkName::Baseline => phrase![
            "an offset of ",
            Scale::of(Kind::Acceleration).quantity(unmarked.offset_m_s2)
        ],
        MarkName::Channel => Phrase::from(&unmarked.channel),
        MarkName::Sign => unmarked.sign.word().into(),
    }
}
