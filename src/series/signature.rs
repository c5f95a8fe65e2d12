//! What a sign-off vouches for: every input of a test, and its results as they were shown.

use std::path::Path;

use serde::Serialize;

use super::review::recording_hash;
use super::{Marks, TestPlan, workspace};
use crate::phrase::{Phrase, phrase};
use crate::reduce::{Reduction, Setup};
use crate::text::number::significant;
use crate::units::Quantity;

/// A signed result may move by this share, as it may with a new release, before the sign-off lapses.
const MOST_MOVEMENT: f64 = 0.005;

const AVERAGE_FORCE: &str = "average force to ";

/// Names with their values, each written in SI as it is in `review.toml`.
pub type SignedValues = Vec<(String, String)>;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Signature {
    pub inputs: SignedValues,
    pub results: SignedValues,
}

/// The field names are JSON keys. `None` is a value that is not there.
#[derive(Clone, Debug, Serialize)]
pub struct SignedChange {
    pub what: String,
    pub from: Option<String>,
    pub to: Option<String>,
}

fn in_si(value: Option<f64>, unit: &str) -> Option<String> {
    value
        .filter(|value| value.is_finite())
        .map(|value| format!("{} {unit}", significant(value, 7)))
}

fn given(values: impl IntoIterator<Item = (String, Option<String>)>) -> SignedValues {
    values
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
}

/// A file counts by its content, so it may be renamed.
fn content(file: &Path) -> Option<String> {
    Some(
        recording_hash(file)
            .unwrap_or_else(|| format!("{}, which cannot be read", workspace::file_name(file))),
    )
}

fn of_setup(setup: &Setup) -> [(&'static str, Option<String>); 20] {
    let sensitivity = setup.sensitivity.as_ref();
    [
        ("mass", in_si(setup.mass_kg, "kg")),
        ("speed", in_si(setup.speed_m_s, "m/s")),
        ("method", Some(setup.method.name().into())),
        ("channel", setup.channel.clone()),
        ("unit", setup.unit.clone()),
        ("sample rate", in_si(setup.sample_rate_hz, "Hz")),
        (
            "sensitivity",
            sensitivity.map(|sensitivity| format!("{} {}", sensitivity.number, sensitivity.label)),
        ),
        ("sign", setup.sign.map(|sign| sign.word().into())),
        ("offset", in_si(setup.offset_m_s2, "m/s^2")),
        (
            "baseline start",
            in_si(setup.baseline_s.map(|window| window[0]), "s"),
        ),
        (
            "baseline end",
            in_si(setup.baseline_s.map(|window| window[1]), "s"),
        ),
        ("contact", in_si(setup.contact_s, "s")),
        ("contact channel", setup.contact_channel.clone()),
        ("end", in_si(setup.end_s, "s")),
        ("duration", in_si(setup.duration_s, "s")),
        ("drop", setup.drop.map(|drop| drop.to_string())),
        ("trap channel", setup.trap_channel.clone()),
        ("trap spacing", in_si(setup.trap_spacing_m, "m")),
        (
            "trap targets",
            setup.trap_targets.map(|count| count.to_string()),
        ),
        (
            "instrument",
            Some(setup.serials.join("; ")).filter(|serials| !serials.is_empty()),
        ),
    ]
}

/// `marks` has an item for each recorder. The names of a second recorder's inputs end in its number.
pub fn inputs(plan: &TestPlan, marks: &[Marks]) -> SignedValues {
    let mut all = Vec::new();
    for ((recorder, marks), number) in plan.recorders.iter().zip(marks).zip(1..) {
        let others = [
            ("recording", content(&recorder.file)),
            ("trap file", recorder.trap_file.as_deref().and_then(content)),
            ("source of the marks", marks.source.clone()),
            ("tolerance of the marks", in_si(marks.tolerance, "s")),
        ];
        for (name, value) in others
            .into_iter()
            .chain(of_setup(&marks.under(&recorder.setup)))
        {
            all.push((
                if number == 1 {
                    name.into()
                } else {
                    format!("{name} of recorder {number}")
                },
                value,
            ));
        }
    }
    let named = plan
        .named_recorder()
        .or(marks.iter().position(|marks| marks.report));
    all.push((
        "recorder to report".into(),
        named.map(|place| (place + 1).to_string()),
    ));
    if let Some(track) = &plan.track {
        all.push(("track".into(), content(&track.file)));
        all.push(("track channel".into(), track.request.channel.clone()));
        all.push(("track unit".into(), track.request.unit.clone()));
    }
    given(all)
}

fn all_results(result: &Reduction) -> Vec<(String, Option<String>)> {
    let mut all = vec![
        ("standing".into(), Some(result.standing.to_string())),
        ("peak force".into(), in_si(Some(result.peak_force_n), "N")),
        (
            "largest deflection".into(),
            in_si(Some(result.max_deflection_m), "m"),
        ),
        ("energy".into(), in_si(Some(result.energy_j), "J")),
    ];
    for station in &result.stations {
        let name = format!(
            "{AVERAGE_FORCE}{} mm",
            significant(1e3 * station.deflection_m, 5)
        );
        all.push((name, in_si(station.average_force_n, "N")));
    }
    all
}

pub fn results(result: &Reduction) -> SignedValues {
    given(all_results(result))
}

fn value(values: &SignedValues, name: &str) -> Option<String> {
    values
        .iter()
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.clone())
}

pub fn changed_inputs(signed: &SignedValues, now: &SignedValues) -> Vec<SignedChange> {
    let added = now.iter().filter(|(name, _)| value(signed, name).is_none());
    let change = |(name, _): &(String, String)| SignedChange {
        what: name.clone(),
        from: value(signed, name),
        to: value(now, name),
    };
    signed
        .iter()
        .chain(added)
        .map(change)
        .filter(|change| change.from != change.to)
        .collect()
}

/// A station that has since been added or taken away has not moved.
pub fn moved_results(signed: &SignedValues, result: &Reduction) -> Vec<SignedChange> {
    let number = |text: &Option<String>| Some(Quantity::typed(text.as_ref()?).ok()?.si());
    let has_moved = |change: &SignedChange| match (number(&change.from), number(&change.to)) {
        (Some(from), Some(to)) => (to - from).abs() > MOST_MOVEMENT * from.abs(),
        _ => {
            change.from.is_some()
                && change.from != change.to
                && change.to.as_deref() != Some("sound")
        }
    };
    let change = |(what, to): (String, Option<String>)| SignedChange {
        from: value(signed, &what),
        what,
        to,
    };
    all_results(result)
        .into_iter()
        .map(change)
        .filter(has_moved)
        .collect()
}

impl SignedChange {
    pub fn in_words(&self) -> Phrase {
        /// Of a hash, this many digits tell two files apart.
        const HASH_DIGITS: usize = 8;
        let shown = |text: Option<&str>| match text {
            None => "none".into(),
            Some(text)
                if text.len() == 64 && text.bytes().all(|digit| digit.is_ascii_hexdigit()) =>
            {
                phrase!["hash ", &text[..HASH_DIGITS]]
            }
            Some(text) => Phrase::of_typed(text),
        };
        let what = match self.what.strip_prefix(AVERAGE_FORCE) {
            Some(station) => phrase![AVERAGE_FORCE, Phrase::of_typed(station)],
            None => (&self.what).into(),
        };
        phrase![
            what,
            " from ",
            shown(self.from.as_deref()),
            " to ",
            shown(self.to.as_deref())
        ]
    }
}
