//! The soil qualification of tests that the matrix marks for it.

use super::station;
use crate::assess::soil::{DecidingForce, Qualification};
use crate::report::{Block, Cell, Head, Phrase, Scale, Table, phrase};
use crate::units::{INCH, Kind, MPH};

pub fn blocks(tests: &[(&str, Qualification)]) -> Vec<Block> {
    let Some(limits) = tests.first().map(|(_, first)| first.limits) else {
        return Vec::new();
    };
    let force = Scale::of(Kind::Force);
    let measure = match limits.decided_by {
        DecidingForce::Both => "least and the mean",
        DecidingForce::Least => "least",
        DecidingForce::Mean => "mean",
    };
    let caption = phrase![
        "Soil qualification: the ",
        measure,
        " force from ",
        station(limits.from_m),
        " to ",
        station(limits.to_m),
        " must reach ",
        force.brief(limits.required_force_n)
    ];
    let mut table = Table::new(
        caption,
        vec![
            Head::text("Test"),
            Head::measured("Least force", &force),
            Head::measured("95 % interval", &force),
            Head::measured("Mean force", &force),
            Head::measured("95 % interval", &force),
            Head::text("Verdict"),
        ],
    );
    let interval = |ends: Option<[f64; 2]>| match ends {
        Some([low, high]) if low < high => phrase![force.number(low), " to ", force.number(high)],
        _ => "–".into(),
    };
    for (id, soil) in tests {
        let verdict = super::verdict(soil.verdict);
        table.push(
            [
                Phrase::from(id),
                force.maybe(soil.least_force_n),
                interval(soil.least_force_interval_n),
                force.maybe(soil.mean_force_n),
                interval(soil.mean_force_interval_n),
            ]
            .map(Cell::from)
            .into_iter()
            .chain([verdict]),
        );
    }
    let basis = " (MASH Appendix B; not confirmed against the standard's text). A test that ends inside the range, or has no curve for the least force, is not assessable. The verdict is uncertain where an interval spans the limit, where the test is doubtful and not accepted, or where only the mean force is enough and the series' settings do not say which force decides.";
    vec![
        Block::Paragraph(phrase![
            "The criterion for the soil is meant for a W6×16 post, ",
            station(40.0 * INCH),
            " deep, struck ",
            station(25.0 * INCH),
            " above ground at ",
            Scale::of(Kind::Speed).brief(20.0 * MPH),
            basis
        ]),
        super::lead("The verdicts are in"),
        Block::Table(table),
    ]
}
