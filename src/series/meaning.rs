//! What a header means: by its exact name, or else by its words and its unit's dimension.

use super::label::ColumnLabel;
use super::words::Words;
use crate::error::{Error, Result};
use crate::text::{normalize, suggest};
use crate::units::{Kind, Quantity, Unit};

/// The columns with a fixed meaning. Any other is a parameter, or a result at a station.
pub const FIELDS: [&str; 26] = [
    "test",
    "file",
    "mass",
    "speed",
    "channel",
    "unit",
    "sample rate",
    "sensitivity",
    "sign",
    "offset",
    "trap channel",
    "trap spacing",
    "trap file",
    "contact",
    "end",
    "recorder",
    "group",
    "status",
    "checks",
    "simulation",
    "note",
    "date",
    "photo",
    "peak force",
    "max deflection",
    "energy",
];
/// Later settings take this prefix, so that no user's parameter changes its meaning.
const RESERVED: &str = "bogie.";
pub const SETTINGS: [&str; 17] = [
    "bogie.outcome",
    "bogie.drop",
    "bogie.instrument",
    "bogie.report",
    "bogie.track",
    "bogie.track channel",
    "bogie.track unit",
    "bogie.contact channel",
    "bogie.duration",
    "bogie.x",
    "bogie.y",
    "bogie.z",
    "bogie.roll",
    "bogie.pitch",
    "bogie.yaw",
    "bogie.simulation channel",
    "bogie.simulation unit",
];
const SYNONYMS: [(&str, &str); 8] = [
    ("weight", "mass"),
    ("bogie mass", "mass"),
    ("bogie weight", "mass"),
    ("impact speed", "speed"),
    ("notes", "note"),
    ("photos", "photo"),
    ("filename", "file"),
    ("file name", "file"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Field(&'static str),
    /// An average force or an energy, up to a deflection in m.
    Result {
        kind: Kind,
        station: f64,
    },
    Parameter,
}

#[derive(Clone, Debug)]
pub struct Understood {
    pub meaning: Meaning,
    pub label: ColumnLabel,
    /// By its name as the manual gives it.
    pub is_exact: bool,
}

/// A header fits if it has all the needed words, and no others but the allowed ones. So "post
/// weight" and "target speed" fit nothing, and stay parameters.
struct Phrasing {
    field: &'static str,
    /// `None` for text.
    kind: Option<Kind>,
    needed: &'static [&'static str],
    allowed: &'static [&'static str],
}

const fn phrasing(
    field: &'static str,
    kind: Option<Kind>,
    needed: &'static [&'static str],
    allowed: &'static [&'static str],
) -> Phrasing {
    Phrasing {
        field,
        kind,
        needed,
        allowed,
    }
}

#[rustfmt::skip]
const PHRASINGS: [Phrasing; 19] = [
    phrasing("mass", Some(Kind::Mass), &["mass"], &["bogie", "total", "test", "gross", "inertial", "measured", "impact", "at"]),
    phrasing("speed", Some(Kind::Speed), &["speed"], &["bogie", "impact", "test", "initial", "measured", "contact", "entry", "at"]),
    phrasing("peak force", Some(Kind::Force), &["maximum", "force"], &["impact", "dynamic", "measured"]),
    phrasing("max deflection", Some(Kind::Length), &["maximum", "deflection"], &["post", "dynamic", "measured"]),
    phrasing("max deflection", Some(Kind::Length), &["total", "deflection"], &["post", "dynamic", "measured"]),
    phrasing("energy", Some(Kind::Energy), &["energy"], &["total", "absorbed", "dissipated", "maximum"]),
    phrasing("sample rate", Some(Kind::Frequency), &["sample", "rate"], &[]),
    phrasing("sample rate", Some(Kind::Frequency), &["sample", "frequency"], &[]),
    phrasing("trap spacing", Some(Kind::Length), &["trap", "spacing"], &["speed", "target"]),
    phrasing("trap channel", None, &["trap", "channel"], &["speed"]),
    phrasing("file", None, &["file"], &["data", "name", "raw", "recording", "dump", "path"]),
    phrasing("recorder", None, &["recorder"], &["data", "name", "number"]),
    phrasing("recorder", None, &["das"], &["name", "number"]),
    phrasing("channel", None, &["channel"], &["name", "longitudinal"]),
    phrasing("status", None, &["status"], &["test"]),
    phrasing("date", None, &["date"], &["test", "tested", "run"]),
    phrasing("note", None, &["note"], &["test", "and"]),
    phrasing("photo", None, &["photo"], &["file", "test"]),
    phrasing("group", None, &["repeat", "group"], &[]),
];

pub fn is_test_header(header: &str) -> bool {
    let name = normalize(header.trim_start_matches('#').trim_end_matches(['.', ':']));
    [
        "test",
        "test id",
        "test no",
        "test number",
        "test name",
        "test #",
    ]
    .contains(&name.as_str())
}

/// For a matrix in which no header is exactly that of the ids.
pub fn is_like_test_header(header: &str) -> bool {
    let words = Words::of(header);
    words.are(
        &["test"],
        &[
            "number",
            "name",
            "designation",
            "bogie",
            "label",
            "code",
            "ref",
        ],
    ) || words.are(&["run", "number"], &[])
        || words.are(&["specimen"], &["number"])
}

/// `unit_of_cells` stands in for a unit that the header does not give.
pub fn understand(header: &str, unit_of_cells: Option<Unit>) -> Result<Understood> {
    let label = ColumnLabel::of(header);
    if let Some(meaning) = exactly(&label.name)? {
        return Ok(Understood {
            meaning,
            label,
            is_exact: true,
        });
    }
    let (meaning, label) =
        by_words(header, &label, unit_of_cells).unwrap_or((Meaning::Parameter, label));
    Ok(Understood {
        meaning,
        label,
        is_exact: false,
    })
}

fn exactly(name: &str) -> Result<Option<Meaning>> {
    if is_test_header(name) {
        return Ok(Some(Meaning::Field("test")));
    }
    let name = normalize(name);
    let synonym = SYNONYMS.iter().find(|(word, _)| *word == name);
    let key = synonym.map_or(name.as_str(), |(_, field)| field);
    if let Some(field) = FIELDS.iter().chain(&SETTINGS).find(|field| **field == key) {
        return Ok(Some(Meaning::Field(field)));
    }
    if key.starts_with(RESERVED) {
        return Err(Error::new(
            "there is no such setting",
            suggest::choose_from(key, SETTINGS),
        ));
    }
    for (prefix, kind) in [
        ("average force", Kind::Force),
        ("avg force", Kind::Force),
        ("energy", Kind::Energy),
    ] {
        let Some(rest) = key.strip_prefix(prefix) else {
            continue;
        };
        let at = rest
            .trim()
            .trim_start_matches("at ")
            .trim_start_matches('@')
            .trim();
        if at.starts_with(|c: char| c.is_ascii_digit()) {
            match Quantity::typed(at).and_then(|at| at.positive(Kind::Length)) {
                Ok(station) => return Ok(Some(Meaning::Result { kind, station })),
                // More may follow the station; the words then decide.
                Err(_) if ColumnLabel::at_station(key).is_some() => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(None)
}

fn by_words(
    header: &str,
    label: &ColumnLabel,
    unit_of_cells: Option<Unit>,
) -> Option<(Meaning, ColumnLabel)> {
    // With no unit at all the words decide, and the cells are then refused for having none.
    let fits = |label: &ColumnLabel, kind: Kind| match &label.unit {
        Some(unit) => Unit::recognize(unit).is_none_or(|unit| unit.size_as(kind).is_some()),
        None => unit_of_cells.is_none_or(|unit| unit.size_as(kind).is_some()),
    };
    if let Some((station, label)) = ColumnLabel::at_station(header) {
        let words = Words::of(&label.name);
        let allowed = [
            "deflection",
            "at",
            "from",
            "to",
            "through",
            "over",
            "up",
            "absorbed",
            "dissipated",
            "total",
            "resistance",
        ];
        for (needed, kind) in [
            (&["average", "force"][..], Kind::Force),
            (&["energy"], Kind::Energy),
        ] {
            if words.are(needed, &allowed) && fits(&label, kind) {
                return Some((Meaning::Result { kind, station }, label));
            }
        }
    }
    for label in [label.clone(), label.with_bare_unit()] {
        let words = Words::of(&label.name);
        for phrasing in &PHRASINGS {
            let fits_unit = match phrasing.kind {
                Some(kind) => fits(&label, kind),
                None => label.unit.is_none(),
            };
            if fits_unit && words.are(phrasing.needed, phrasing.allowed) {
                return Some((Meaning::Field(phrasing.field), label));
            }
        }
    }
    None
}

/// Whether a parameter with the dimension of the bogie's mass or speed is clearly something else.
pub fn is_of_something_else(name: &str) -> bool {
    Words::of(name).has_any(&[
        "post",
        "soil",
        "head",
        "ballast",
        "wind",
        "exit",
        "final",
        "residual",
        "change",
        "force",
        "capacity",
        "strength",
        "resistance",
        "sample",
    ])
}

pub fn is_target_speed(name: &str) -> bool {
    let words = Words::of(name);
    let is_meant = |aim: &&str| words.are(&[aim, "speed"], &["bogie", "impact", "test"]);
    ["target", "nominal", "planned", "intended", "desired"]
        .iter()
        .any(is_meant)
}

/// A column of the bogie's mass, its speed or the recording.
pub fn is_set_up(header: &str) -> bool {
    understand(header, None).is_ok_and(|understood| {
        matches!(
            understood.meaning,
            Meaning::Field("mass" | "speed" | "file")
        )
    })
}

/// Whether a name leaves no doubt that it is the bogie's mass, or the speed at impact.
pub fn is_plainly(field: &str, name: &str) -> bool {
    let words = Words::of(name);
    match field {
        "mass" => words.has_any(&["bogie"]),
        "speed" => words.has_any(&["impact", "contact"]),
        _ => false,
    }
}

/// Fields that only describe a test, so that a second column of the kind is no rival.
pub const DESCRIPTIVE: [&str; 3] = ["note", "date", "photo"];
