//! `bogie choose`.

use serde_json::{Value, json};

use crate::outcomes::{KIP, mixed};
use crate::support::*;

fn option<'a>(choice: &'a Value, test: &str) -> &'a Value {
    let has_it = |option: &&Value| items(&option["tests"]).contains(&json!(test));
    items(&choice["options"]).iter().find(has_it).unwrap()
}

#[test]
fn each_configuration_is_judged_by_the_interval_of_one_new_post() {
    let choice = mixed(true).json("choose raw/s --force 7.4kip");
    assert_eq!(items(&choice["options"]).len(), 9);
    // Four pairs at 1.02 and its inverse; Student's t for 4 degrees of freedom is 2.776.
    let deviation = 2f64.sqrt() * 1.02_f64.ln();
    near(&choice["scatter"]["deviation"], deviation, 1e-5);
    let steel = option(&choice, "S-2a");
    assert_eq!(steel["tests"], json!(["S-2a", "S-2b"]));
    within(
        &steel["low_n"],
        8.0 * KIP * (-2.776 * deviation * 1.5_f64.sqrt()).exp(),
        1e-4,
    );
    within(
        &steel["mean_n"],
        8.0 * KIP * (1.02 + 1.0 / 1.02) / 2.0,
        1e-5,
    );
    within(&steel["least_n"], 8.0 * KIP / 1.02, 1e-5);
    let verdicts = ["S-0a", "S-2a", "S-3a", "S-weak", "W-3", "W-5"]
        .map(|test| &option(&choice, test)["verdict"]);
    assert_eq!(
        verdicts,
        ["fail", "marginal", "pass", "fail", "marginal", "fail"]
    );
    assert_eq!(
        option(&choice, "W-3")["outcomes"],
        json!(["soil", "fractured"])
    );
    assert!(option(&choice, "W-3")["low_n"].is_null());
    let next = items(&choice["next_tests"])
        .iter()
        .find(|next| next["parameters"] == steel["parameters"])
        .unwrap();
    mentions(next["reason"].as_str().unwrap(), &["marginal", "pass"]);
}

#[test]
fn the_depth_that_assures_the_force_is_that_of_the_trend_unless_the_post_would_break() {
    let lab = mixed(true);
    let choice = lab.json("choose raw/s --force 11kip");
    let predicted = lab.json("predict raw/s --for 'Post Type=W6x9' --force 11kip");
    assert_eq!(
        option(&choice, "S-0a")["embedment_m"],
        predicted["assured_embedment_m"]
    );
    assert!(option(&choice, "W-1")["embedment_m"].is_null());
    let deeper = items(&choice["next_tests"]).last().unwrap();
    near(
        &deeper["parameters"]["Embedment"]["value"],
        number(&predicted["assured_embedment_m"]) + 0.0127,
        0.0127,
    );
}

#[test]
fn with_no_repeats_the_assumed_scatter_is_said_and_a_lucky_deeper_post_does_not_pass() {
    let lab = Lab::with(&[(
        "s.csv",
        "test,embedment [in],average force 15 in [kip],status\nA,36,9,\nB,40,,fractured\nC,44,13,\n",
    )]);
    let choice = lab.json("choose s.csv --force 5kip");
    assert_eq!(
        ["A", "B", "C"].map(|test| &option(&choice, test)["verdict"]),
        ["pass", "fail", "marginal"]
    );
    mentions(
        &lab.text("choose s.csv --force 5kip").replace('\n', " "),
        &["15.0 %", "assumed"],
    );
    lab.refuses("choose s.csv", 2, &["--force"]);
    lab.refuses(
        "choose s.csv --force 5kip --where embedment=36in --at 20in",
        1,
        &["20 in"],
    );
}

#[test]
fn a_condition_in_the_settings_narrows_the_report_as_it_does_the_command() {
    let lab = Lab::new();
    lab.write(
        "raw/s/tests.csv",
        "test,soil,average force 15 in [kip]\nA,loose,5\nB,dense,12\n",
    );
    let narrowed = lab.json("choose raw/s --force 7.4kip --where soil=loose");
    assert_eq!(items(&narrowed["options"]).len(), 1);
    lab.write(
        "raw/s/series.toml",
        "[choose]\nforce = '7.4 kip'\nwhere = 'soil=loose'\n",
    );
    lab.json("run --only-data");
    let study: Value = serde_json::from_str(&lab.read("processed/s/study.json")).unwrap();
    assert_eq!(study["choice"]["options"], narrowed["options"]);
    assert_eq!(lab.json("choose raw/s")["options"], narrowed["options"]);
    let other = lab.json("choose raw/s --where soil=dense");
    assert_eq!(other["options"][0]["tests"][0], "B");
}

#[test]
fn a_force_in_the_settings_makes_it_a_section_of_the_report() {
    let lab = mixed(true);
    lab.write("raw/s/series.toml", "[choose]\nforce = '7.4 kip'\n");
    lab.json("run");
    mentions(
        &lab.read("reports/s/index.html"),
        &["Which post", "What to test next"],
    );
    assert!(lab.has("reports/s/figures/choice.png"));
    let study: Value = serde_json::from_str(&lab.read("processed/s/study.json")).unwrap();
    assert_eq!(
        study["choice"]["options"],
        lab.json("choose raw/s")["options"]
    );
}
