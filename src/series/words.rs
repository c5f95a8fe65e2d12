//! The words of a header, with abbreviations written out.

/// Each word, and what else people write for it.
const SPELLINGS: [(&str, &[&str]); 17] = [
    ("mass", &["weight", "wt", "wgt", "wght"]),
    ("speed", &["velocity", "vel", "veloc", "spd"]),
    ("average", &["avg", "ave", "av", "mean"]),
    ("maximum", &["max", "peak", "pk", "largest"]),
    (
        "deflection",
        &["defl", "deflect", "displacement", "disp", "displ"],
    ),
    ("force", &["forces", "load"]),
    (
        "embedment",
        &["embed", "emb", "embedded", "embedt", "embedmt"],
    ),
    ("thickness", &["thk", "thick"]),
    ("height", &["ht", "hgt"]),
    ("impact", &["imp"]),
    ("total", &["tot"]),
    (
        "bogie",
        &[
            "bogey", "cart", "sled", "vehicle", "veh", "impactor", "pendulum",
        ],
    ),
    ("measured", &["meas", "actual"]),
    ("number", &["no", "num", "nr", "nbr", "id"]),
    (
        "note",
        &[
            "notes",
            "comment",
            "comments",
            "remark",
            "remarks",
            "observations",
        ],
    ),
    (
        "photo",
        &["photos", "photograph", "photographs", "picture", "pictures"],
    ),
    ("sample", &["sampling"]),
];
const FILLERS: [&str; 2] = ["of", "the"];

pub struct Words(Vec<String>);

impl Words {
    pub fn of(name: &str) -> Self {
        let lower = name.to_lowercase();
        let written = lower
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty() && !FILLERS.contains(word));
        let in_full = |word: &str| {
            let known = SPELLINGS.iter().find(|(_, others)| others.contains(&word));
            known.map_or(word, |(full, _)| full).to_string()
        };
        Self(written.map(in_full).collect())
    }

    pub fn has_any(&self, wanted: &[&str]) -> bool {
        self.0.iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether these are all of `needed`, with nothing else but some of `allowed`.
    pub fn are(&self, needed: &[&str], allowed: &[&str]) -> bool {
        let is_expected =
            |word: &String| needed.contains(&word.as_str()) || allowed.contains(&word.as_str());
        needed.iter().all(|word| self.has_any(&[word])) && self.0.iter().all(is_expected)
    }
}

/// One form for the names that labs give one parameter: "Embed. Depth" and "embedment" are alike.
pub fn parameter_key(name: &str) -> String {
    let words = Words::of(name);
    let usual: [(&[&str], &[&str]); 4] = [
        (&["embedment"], &["post", "depth"]),
        (&["width"], &["post"]),
        (&["thickness"], &["post", "wall"]),
        (&["soil"], &["type"]),
    ];
    match usual
        .iter()
        .find(|(needed, allowed)| words.are(needed, allowed))
    {
        Some((needed, _)) => needed.join(" "),
        None => words.0.join(" "),
    }
}

/// Whether a category of this name says what kind of post it is, or which way it faces.
pub fn describes_the_post(name: &str) -> bool {
    let words = Words::of(name);
    let of_post = [
        "post",
        "material",
        "section",
        "shape",
        "size",
        "species",
        "grade",
        "type",
        "axis",
        "orientation",
        "angle",
    ];
    words.has_any(&of_post)
        && !words.has_any(&["soil", "ground", "fill", "backfill", "site", "slope"])
}
