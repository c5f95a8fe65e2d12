//! Series that mix posts, axes and outcomes.

use serde_json::{Value, json};

use crate::support::*;

pub const KIP: f64 = 4448.2216152605;

/// Made up: steel gives 8 kip and wood 8.8 at 40 in., as the embedment to the power 1.5. The weak axis gives 0.4 of that.
pub fn mixed(with_outcomes: bool) -> Lab {
    let mut matrix = format!(
        "test,Post Type,Material,Embedment [in],Impact Angle [deg],average force 15 in [kip],max deflection [in],{}\n",
        if with_outcomes {
            "Failure Mode"
        } else {
            "note"
        }
    );
    let mut row = |id: &str, post: &str, depth: f64, angle: f64, share: f64, outcome: &str| {
        let (material, at_40) = if post == "W6x9" {
            ("Steel", 8.0)
        } else {
            ("Wood", 8.8)
        };
        let results = match outcome {
            "Post fracture" => ",5.5".into(),
            _ => format!("{:.5},38", at_40 * (depth / 40.0_f64).powf(1.5) * share),
        };
        matrix += &format!("{id},{post},{material},{depth},{angle},{results},{outcome}\n");
    };
    const SOIL: &str = "Rotation in soil";
    for (number, depth) in [32.0, 36.0, 40.0, 48.0].into_iter().enumerate() {
        row(&format!("S-{number}a"), "W6x9", depth, 0.0, 1.02, SOIL);
        row(
            &format!("S-{number}b"),
            "W6x9",
            depth,
            0.0,
            1.0 / 1.02,
            SOIL,
        );
    }
    row("S-weak", "W6x9", 40.0, 90.0, 0.4, "Post yielding");
    for (id, depth, outcome) in [
        ("W-1", 32.0, SOIL),
        ("W-2", 36.0, SOIL),
        ("W-3", 40.0, SOIL),
        ("W-4", 40.0, "Post fracture"),
        ("W-5", 44.0, "Post fracture"),
    ] {
        row(id, "6x8 pine", depth, 0.0, 1.0, outcome);
    }
    Lab::with(&[("raw/s/tests.csv", &matrix)])
}

fn plain(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn a_post_at_or_beyond_one_that_broke_has_no_assured_force() {
    for (lab, more) in [(mixed(true), ""), (mixed(false), ",Impact Angle=0deg")] {
        let predict =
            |post: &str| lab.json(&format!("predict raw/s --for 'Post Type={post}{more}'"));
        for depth in [40.0_f64, 44.0] {
            let wood = predict(&format!("6x8 pine,Embedment={depth}in"));
            assert_eq!(codes(&wood), ["may-fracture"]);
            within(
                &wood["force_n"],
                8.8 * KIP * (depth / 40.0).powf(1.5),
                0.001,
            );
            assert!(wood["low_n"].is_null() && wood["stations"][0]["low_n"].is_null());
        }
        for post in ["6x8 pine,Embedment=36in", "W6x9,Embedment=48in"] {
            let held = predict(post);
            assert!(
                codes(&held).is_empty() && held["low_n"].is_number(),
                "{post}"
            );
        }
        let deep = lab.json(&format!(
            "predict raw/s --for 'Post Type=6x8 pine{more}' --force 8.6kip"
        ));
        assert!(deep["assured_embedment_m"].is_null());
    }
}

#[test]
fn no_depth_is_assured_for_an_axis_on_which_no_post_has_held() {
    let lab = mixed(true);
    let weak = lab.json("predict raw/s --for 'Post Type=W6x9,Embedment=32in,Impact Angle=90deg'");
    assert!(codes(&weak) == ["may-yield"] && weak["low_n"].is_null());
    let choice = lab.json("choose raw/s --force 7kip");
    assert!(
        items(&choice["options"])
            .iter()
            .all(|option| option["embedment_m"].is_null() || option["tests"][0] != "S-weak")
    );
}

#[test]
fn a_post_that_may_break_passes_no_design() {
    let lab = mixed(true);
    let verdict = |depth: u32| {
        lab.write("d.toml", format!(
            "[[check]]\nkind = 'bogie-trend'\nname = 'post'\nseries = 'raw/s'\nfor = ['Post Type=6x8 pine', 'Embedment={depth}in']\nat = '15 in'\n\
             [[check]]\nkind = 'post-and-beam'\nname = 'rail'\nmethod = 'aashto'\nbeam_moment = '900 kip-ft'\npost_force = '@post.force'\npost_spacing = '6 ft'\n\
             rail_height = '30 in'\nheight = '32 in'\nload_height = '24 in'\ndemand = '5 kip'\nload_length = '4 ft'\n"
        ));
        lab.json("design d.toml")["checks"][1]["verdict"].clone()
    };
    assert_eq!(verdict(36), "pass");
    assert_ne!(verdict(40), "pass");
}

#[test]
fn an_angle_is_a_category_and_stays_in_the_trend() {
    let fit = mixed(false).json("fit raw/s");
    near(
        &named(&fit["terms"], "name", "Embedment")["estimate"],
        1.5,
        1e-4,
    );
    near(
        &named(&fit["terms"], "name", "Impact Angle=90 deg")["estimate"],
        0.4_f64.ln(),
        1e-4,
    );
    assert!(
        items(&fit["candidates"])
            .iter()
            .all(|model| model["n"] == 12)
    );
    mentions(
        fit["candidates"][0]["model"].as_str().unwrap(),
        &["Embedment"],
    );
}

#[test]
fn an_outcome_is_shown_and_is_never_a_factor() {
    let lab = mixed(true);
    let run = lab.json("run");
    let outcome = |id: &str| named(&run["series"][0]["tests"], "test", id)["outcome"].clone();
    assert_eq!(
        ["W-1", "W-4", "S-weak"].map(outcome),
        ["soil", "fractured", "yielded"]
    );
    let study: Value = serde_json::from_str(&lab.read("processed/s/study.json")).unwrap();
    assert_eq!(
        study["factors"],
        json!(["Post Type", "Embedment", "Impact Angle"])
    );
    mentions(
        &lab.read("reports/s/index.html"),
        &[
            "6x8 pine gives 1.10 times the force of W6x9",
            "Material. It follows from the post type",
            "soil gave way",
        ],
    );
    mentions(
        &lab.read("processed/s/summary.csv"),
        &[",outcome,", ",fractured,"],
    );
    lab.refuses("fit raw/s --on 'Failure Mode'", 2, &["not a factor"]);
}

/// A level force that lets go at once.
fn blow(duration: f64) -> String {
    record(&times(-0.1, 0.4, 1e4), |time| {
        if (0.0..duration).contains(&time) {
            4.0
        } else {
            0.0
        }
    })
}

#[test]
fn a_group_leaves_out_a_post_that_seems_to_have_broken_and_its_curve_agrees_with_its_row() {
    let matrix = "test,mass [kg],speed [m/s],group,bogie.outcome\nA,1000,9,g,\nB,1000,9,g,\nC,1000,9,g,\nD,1000,9,,soil\n";
    let lab = Lab::with(&[
        ("raw/s/tests.csv", matrix),
        ("raw/s/A.csv", &blow(0.1)),
        ("raw/s/B.csv", &blow(0.13)),
        ("raw/s/C.csv", &blow(0.015)),
        ("raw/s/D.csv", &blow(0.016)),
    ]);
    let series = &lab.json("run")["series"][0];
    assert_eq!(
        [2, 3].map(|test| &series["tests"][test]["outcome"]),
        ["fractured", "soil"]
    );
    mentions(&lab.read("reports/s/index.html"), &["seems to have broken"]);
    let group = &series["groups"][0];
    assert_eq!(
        (&group["tests"], &group["left_out"][0]["test"]),
        (&json!(["A", "B"]), &json!("C"))
    );
    let curve = lab.json("curve raw/s g --unit-system m-s-kg");
    let step = |pair: &[Value]| {
        (number(&pair[1]["deflection_m"]) - number(&pair[0]["deflection_m"]))
            * (number(&pair[0]["force_n"]) + number(&pair[1]["force_n"]))
            / 2.0
    };
    within(
        &group["energy_j"],
        items(&curve["points"]).windows(2).map(step).sum(),
        0.005,
    );
}

#[test]
fn where_every_post_broke_their_strengths_can_still_be_fitted() {
    let lab = Lab::with(&[(
        "s.csv",
        "test,width [in],peak force [kip],status\nA,4,8,fractured\nB,6,18,broke\nC,8,32,Snapped\n",
    )]);
    near(
        &lab.json("fit s.csv --on width --of peak-force")["terms"][1]["estimate"],
        2.0,
        1e-9,
    );
}

#[test]
fn factors_that_only_change_together_are_named() {
    let lab = Lab::with(&[
        (
            "raw/s/tests.csv",
            "test,width [in],embedment [in],average force 15 in [kip]\nA,4,32,5\nB,5,40,7.1\nC,6,48,9\nD,8,64,15\nE,8,64,14\n",
        ),
        ("raw/s/series.toml", "factors = ['width', 'embedment']"),
    ]);
    lab.json("run");
    let page = lab.read("reports/s/index.html");
    mentions(
        &page,
        &["Width and embedment. In these tests they only change together"],
    );
    assert!(!page.contains("Force goes as"));
}

#[test]
fn a_comparison_by_series_answers_first_or_says_why_it_cannot() {
    let series = |station: u32, lot: u32, rows: [(u32, f64); 2]| {
        let rows = rows
            .map(|(depth, force)| format!("T{depth},{depth},{lot},{force}\n"))
            .concat();
        format!("test,embedment [in],thickness [mm],average force {station} in [kip]\n{rows}")
    };
    let lab = Lab::with(&[
        ("a.csv", &series(10, 5, [(40, 5.0), (50, 8.0)])),
        ("b.csv", &series(10, 6, [(40, 6.0), (50, 9.6)])),
        ("c.csv", &series(20, 5, [(40, 6.0), (50, 9.6)])),
        ("d.csv", &series(10, 5, [(60, 6.0), (70, 9.6)])),
    ]);
    let answer = |others: &str| {
        plain(
            lab.text(&format!("compare a.csv {others} --by series"))
                .split("\n\n")
                .nth(1)
                .unwrap(),
        )
    };
    mentions(
        &answer("b.csv"),
        &[
            "b gives 1.20 times the force of a at 10 in",
            "also differ in thickness",
        ],
    );
    mentions(&answer("c.csv"), &["no station in common"]);
    mentions(
        &answer("d.csv"),
        &["no test of one agrees with a test of the other in embedment"],
    );
    lab.refuses("compare a.csv --by series", 2, &["only one series"]);
}

#[test]
#[ignore = "reads ../shared"]
fn the_studies_that_misled_are_right() {
    let lab = Lab::new();
    copy_folder(
        &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/faults/studies"),
        &lab.path(""),
    );
    for depth in [40, 44] {
        let post = lab.json(&format!(
            "predict fracture-predict/raw/s --for 'Post Type=6x8 SYP,Embedment Depth={depth}in'"
        ));
        assert!(codes(&post) == ["may-fracture"] && post["low_n"].is_null());
    }
    near(
        &named(
            &lab.json("fit zero-angle/raw/s")["terms"],
            "name",
            "Embedment Depth",
        )["estimate"],
        1.62,
        0.005,
    );
    let wood = named(
        &lab.json("fit outcome-as-factor/raw/s")["terms"],
        "name",
        "Post Type=6x8 SYP",
    )["estimate"]
        .clone();
    near(&wood, 1.1_f64.ln(), 0.03);
    let group = &lab.json("run group-curve --only-data")["series"][0]["groups"][0];
    let curve = lab.json("curve group-curve/raw/s SYP --unit-system m-s-kg");
    assert_eq!(group["tests"], json!(["T-6"]));
    assert!(
        number(&items(&curve["points"]).last().unwrap()["deflection_m"])
            >= number(&group["max_deflection_m"])
    );
}
