//! One series against another.

use serde_json::Value;

use crate::support::*;

fn lab(a: &str, b: &str) -> Lab {
    let matrix =
        |rows: &str| format!("test,embedment [in],soil,average force 15 in [kip]\n{rows}\n");
    Lab::with(&[("a/tests.csv", &matrix(a)), ("b/tests.csv", &matrix(b))])
}

fn names(compared: &Value) -> Vec<String> {
    let name = |pair: &Value| {
        format!(
            "{} {}",
            pair["from"].as_str().unwrap(),
            pair["to"].as_str().unwrap()
        )
    };
    items(&compared["pairs"]).iter().map(name).collect()
}

#[test]
fn like_tests_are_paired_and_give_the_effect_with_its_interval() {
    let lab = lab(
        "A-1,40,dry,6\nA-2,52,dry,8\nA-3,64,dry,10\nA-4,70,dry,12",
        "B-1,40,wet,9\nB-2,52,wet,10\nB-3,64,wet,18",
    );
    let compared = lab.json("compare a b --by series --out out");
    assert_eq!(names(&compared), ["A-1 B-1", "A-2 B-2", "A-3 B-3"]);
    within(&compared["pairs"][0]["ratios"][2], 1.5, 1e-12);
    assert_eq!(compared["pairs"][0]["differences"][0]["name"], "soil");
    // The ratios are 1.5 / 1.2, 1.5 and 1.5 × 1.2, and t is 4.3027 for two degrees of freedom.
    let effect = &compared["series_effects"][0];
    let half = 4.302_653 * 1.2_f64.ln() / 3.0_f64.sqrt();
    within(&effect["ratio"], 1.5, 1e-12);
    within(&effect["low"], 1.5 / half.exp(), 1e-6);
    within(&effect["high"], 1.5 * half.exp(), 1e-6);
    mentions(
        &lab.read("out/index.html"),
        &[
            "b gives 1.50 times the force of a",
            "not established",
            "by series",
        ],
    );
}

#[test]
fn repeats_give_an_interval_and_one_pair_gives_none() {
    let one = lab("A-1,40,dry,6", "B-1,40,dry,9").json("compare a b --by series");
    assert!(one["series_effects"][0]["low"].is_null());
    // Each logarithm lies ln 1.1 from its series' mean, so the standard error is √2 · ln 1.1.
    let repeats = lab(
        "A-1,40,dry,10\nA-2,40,dry,12.1",
        "B-1,40,dry,20\nB-2,40,dry,24.2",
    )
    .json("compare a b --by series");
    let half = 4.302_653 * 2.0_f64.sqrt() * 1.1_f64.ln();
    within(
        &repeats["series_effects"][0]["high"],
        2.0 * half.exp(),
        1e-6,
    );
}

#[test]
fn other_pairs_are_marked_if_they_cross_series() {
    let lab = lab("A-1,40,dry,6\nA-2,52,dry,8", "B-1,40,dry,9\nB-2,52,dry,12");
    let compared = lab.json("compare a b --by embedment");
    assert_eq!(
        names(&compared),
        ["A-1 A-2", "A-1 B-2", "B-1 A-2", "B-1 B-2"]
    );
    let marks: Vec<&Value> = items(&compared["pairs"])
        .iter()
        .map(|pair| &pair["across_series"])
        .collect();
    assert_eq!(marks, [false, true, true, false]);
    within(
        &compared["square_law_mean_error"],
        1.69 * 6.0 / 8.0 - 1.0,
        1e-9,
    );
    mentions(
        &lab.text("compare a b"),
        &["A-1 → B-2 (across series)", "A-1 → B-1"],
    );
}

#[test]
fn columns_are_pooled_by_what_they_mean() {
    let lab = lab("A-1,40,dry,6\nA-2,52,dry,8", "");
    lab.write("b/tests.csv", "Test No.,Embedment Depth (mm),Soil Type,Avg. Force @ 381 mm (kips)\nB-1,1016,Dry,9\nB-2,1321,Dry,12\n");
    assert_eq!(
        names(&lab.json("compare a b --by series")),
        ["A-1 B-1", "A-2 B-2"]
    );
}
