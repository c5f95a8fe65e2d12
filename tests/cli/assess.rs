//! Occupant risk on pulses with closed forms, and a simulation against a test.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::*;

const HEADER: &str =
    "time [s],ax [g],ay [g],az [g],roll rate [deg/s],pitch rate [deg/s],yaw rate [rad/s]";

/// Six channels from contact at 0, each with an offset that must be removed.
fn vehicle(until: f64, channels: impl Fn(f64) -> [f64; 6]) -> Lab {
    let row = |time: f64| {
        // A step is sampled at half its height, which puts it at exactly zero.
        let values = channels(time).map(|value| {
            0.3 + value
                * if time == 0.0 {
                    0.5
                } else {
                    f64::from(time > 0.0)
                }
        });
        format!(
            "{time:.4},{}",
            values.map(|value| format!("{value:.7}")).join(",")
        )
    };
    Lab::with(&[("v.csv", &table(HEADER, &times(-0.1, until, 1e4), row))])
}

fn risk(lab: &Lab, flags: &str) -> Value {
    lab.json(&format!("risk v.csv --contact 0s {flags}"))
}

#[test]
fn a_constant_deceleration() {
    let lab = vehicle(0.3, |_| [-10.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let nchrp = risk(&lab, "--standard nchrp350 --asi 1998");
    near(&nchrp["occupant_impact_time_s"], 0.11062, 1e-5);
    for (key, expected) in [
        ("oiv_x_m_s", 10.848),
        ("thiv_m_s", 10.848),
        ("oiv_y_m_s", 0.0),
        ("ora_x_g", 10.0),
        ("phd_g", 10.0),
    ] {
        near(&nchrp[key], expected, 5e-4);
    }
    near(&nchrp["asi"], 10.0 / 12.0, 1e-3);
    assert_eq!(
        (
            &nchrp["severity_class"],
            &nchrp["criteria"][0]["verdict"],
            &nchrp["criteria"][2]["verdict"]
        ),
        (&"none".into(), &"pass".into(), &"preferred".into())
    );
    near(
        &lab.json("risk v.csv")["oiv_x_m_s"],
        (2.0 * 10.0 * G * 0.6096).sqrt(),
        5e-4,
    );
    lab.write("limits.toml", "[risk]\noiv_limit = \"35 ft/s\"\n");
    assert_eq!(
        risk(&lab, "--settings limits.toml --out r")["criteria"][0]["verdict"],
        "fail"
    );
    mentions(
        &lab.read("r/index.html"),
        &["Occupant impact velocity, x", "occupant impact"],
    );
}

#[test]
fn a_half_sine_that_ends_before_the_occupant_lands() {
    let found = risk(&vehicle(0.4, |time| [b(time), 0.0, 0.0, 0.0, 0.0, 0.0]), "");
    near(&found["oiv_x_m_s"], B_CHANGE, 1e-4);
    near(
        &found["occupant_impact_time_s"],
        0.05 + 0.6096 / B_CHANGE,
        1e-5,
    );
    near(&found["ora_x_g"], 0.0, 1e-4);
    near(
        &found["average_50ms_x_g"],
        10.0 * (PI / 4.0).sin() / (PI / 4.0),
        1e-3,
    );
    assert_eq!(found["severity_class"], "A");
    let cut = risk(
        &vehicle(0.12, |time| [b(time), 0.0, 0.0, 0.0, 0.0, 0.0]),
        "",
    );
    near(&cut["oiv_x_m_s"], B_CHANGE, 1e-4);
    assert!(cut["ora_x_g"].is_null() && cut["thiv_m_s"].is_null());
}

#[test]
fn both_editions_of_asi_on_a_50_ms_pulse() {
    let height = |time: f64| {
        if (time - 0.05).abs() < 1e-9 {
            -6.0
        } else {
            -12.0 * f64::from(time < 0.05)
        }
    };
    let lab = vehicle(0.3, |time| [height(time), 0.0, 0.0, 0.0, 0.0, 0.0]);
    near(&risk(&lab, "")["asi"], 0.970, 1e-3);
    // CFC 180 rounds the corners, which takes a little out of the 50-ms window.
    near(&risk(&lab, "--asi 1998")["asi"], 0.995, 0.005);
}

#[test]
fn an_oblique_impact_reaches_the_side_first() {
    let lab = vehicle(0.3, |_| [-6.0, -8.0, 0.0, 0.0, 0.0, 0.0]);
    let found = risk(&lab, "--standard nchrp350");
    let time = (2.0 * 0.3 / (8.0 * G)).sqrt();
    for (key, expected) in [
        ("oiv_x_m_s", 6.0 * G * time),
        ("oiv_y_m_s", 8.0 * G * time),
        ("thiv_m_s", 10.0 * G * time),
        ("ora_y_g", 8.0),
        ("phd_g", 10.0),
    ] {
        near(&found[key], expected, 5e-4);
    }
    near(
        &risk(&lab, "--standard nchrp350 --invert y")["criteria"][1]["value"],
        -8.0 * G * time,
        5e-4,
    );
}

#[test]
fn a_steady_yaw_turns_the_heads_frame() {
    // 10 g fixed in the ground's frame, seen from a vehicle that turns at 2 rad/s. The head moves s = ½at² in a line.
    let found = risk(
        &vehicle(0.3, |time| {
            [
                -10.0 * (2.0 * time).cos(),
                10.0 * (2.0 * time).sin(),
                0.0,
                0.0,
                0.0,
                2.0,
            ]
        }),
        "",
    );
    let time = (0..50).fold(0.1_f64, |time, _| {
        (0.6 / (5.0 * G * (2.0 * time).cos())).sqrt()
    });
    near(
        &found["thiv_m_s"],
        (10.0 * G * time).hypot(2.0 * 5.0 * G * time * time),
        1e-3,
    );
    near(&found["yaw_rad"], 0.6, 1e-4);
}

#[test]
fn body_rates_are_integrated_as_one_rotation() {
    // After a quarter roll, turning about the body's y axis is a yaw, not a pitch.
    let bell = |time: f64| -b(time) / 10.0 * PI / 0.2;
    let found = risk(
        &vehicle(0.35, |time| {
            [
                b(time),
                0.0,
                0.0,
                90.0 * bell(time),
                30.0 * bell(time - 0.15),
                0.0,
            ]
        }),
        "",
    );
    for (key, degrees) in [("roll_rad", 90_f64), ("pitch_rad", 0.0), ("yaw_rad", 30.0)] {
        near(&found[key], degrees.to_radians(), 1e-3);
    }
    assert_eq!(named(&found["criteria"], "name", "Roll")["verdict"], "fail");
}

#[test]
fn what_is_missing_is_not_available_and_never_zero() {
    let lab = Lab::with(&[
        ("b.csv", &b_record()),
        ("zero.csv", &record(&b_times(), |_| 0.0)),
        ("short.csv", &record(&times(0.0, 0.03, 1e4), b)),
    ]);
    let found = lab.json("risk b.csv");
    assert!(
        [
            "oiv_y_m_s",
            "ora_y_g",
            "asi",
            "thiv_m_s",
            "phd_g",
            "roll_rad"
        ]
        .iter()
        .all(|key| found[key].is_null())
    );
    mentions(
        &lab.text("risk b.csv"),
        &["not available", "no y or z channel"],
    );
    mentions(
        &lab.text("risk short.csv --contact 0s"),
        &["too short for a 50-ms window"],
    );
    lab.refuses("risk zero.csv --contact 0s", 1, &["zero.csv", "all zero"]);
}

fn half_sine(height: f64, from: f64) -> impl Fn(f64) -> f64 {
    move |time| {
        if (from..=from + 0.06).contains(&time) {
            height * (PI * (time - from) / 0.06).sin()
        } else {
            0.0
        }
    }
}

#[test]
fn the_checked_pair_of_half_sines() {
    let exact = |signal: &dyn Fn(f64) -> f64| {
        table("time [s],a [g]", &times(0.0, 0.1, 1e4), |time| {
            format!("{time:.4},{:.15}", signal(time))
        })
    };
    let lab = Lab::with(&[
        ("m.csv", &exact(&half_sine(1.0, 0.01))),
        ("c.csv", &exact(&half_sine(1.2, 0.015))),
    ]);
    let found = lab.json("validate m.csv c.csv --cfc none");
    let expected = [
        ("/sprague_geers/magnitude", 0.2),
        ("/sprague_geers/phase", 0.080976),
        ("/residuals/mean", -0.076318),
        ("/residuals/deviation", 0.171296),
        ("/iso18571/corridor", 0.659913),
        ("/iso18571/phase", 0.750250),
        ("/iso18571/magnitude", 0.893629),
        ("/iso18571/slope", 0.9),
        ("/iso18571/rating", 0.772741),
    ];
    for (key, value) in expected {
        near(found.pointer(key).unwrap(), value, 1e-6);
    }
    assert_eq!(found["accepted"], false);
}

#[test]
fn curves_are_aligned_by_time_or_contact_and_never_by_index() {
    let slow = table("t [ms],a [m/s^2]", &times(-0.0375, 0.15, 3200.0), |time| {
        format!("{:.5},{:.6}", 1e3 * time, G * b(time))
    });
    let late = record(&times(-0.047, 0.2, 1e4), b);
    let moved = record(&times(0.0, 0.7, 1e4), |time| 0.2 - 1.1 * b(time - 0.5));
    let lab = Lab::with(&[
        ("b.csv", &b_record()),
        ("slow.csv", &slow),
        ("late.csv", &late),
        ("moved.csv", &moved),
    ]);
    for other in ["slow.csv", "late.csv"] {
        let found = lab.json(&format!("validate b.csv {other}"));
        near(&found["sprague_geers"]["comprehensive"], 0.0, 1e-4);
        near(&found["iso18571"]["phase"], 1.0, 0.0);
    }
    let found = lab.json(&format!(
        "validate b.csv moved.csv --align contact {B_SETUP} --out v"
    ));
    near(&found["sprague_geers"]["magnitude"], 0.1, 1e-4);
    near(&found["shift_s"], -0.5, 1e-5);
    within(
        &found["stations"][2]["test_average_force_n"],
        b_average_force(15.0 * INCH),
        0.002,
    );
    assert!(
        number(&found["stations"][2]["simulation_average_force_n"])
            > 1.1 * b_average_force(15.0 * INCH)
    );
    mentions(&lab.read("v/index.html"), &["sign was inverted"]);
}

#[test]
fn several_channels_are_weighted_by_their_momentum() {
    let axes = |x: f64, y: f64| {
        table("time [s],x [g],y [g],z [g]", &b_times(), |time| {
            format!("{time:.4},{:.7},{:.7},0", x * b(time), y * b(time))
        })
    };
    let found = Lab::with(&[("m.csv", &axes(3.0, 1.0)), ("c.csv", &axes(3.3, 0.5))])
        .json("validate m.csv c.csv");
    near(
        &found["sprague_geers"]["magnitude"],
        0.75 * 0.1 + 0.25 * 0.5,
        1e-6,
    );
    near(&found["worst"]["sprague_geers"]["magnitude"], 0.5, 1e-6);
    mentions(&found["notes"].to_string(), &["'z' is flat"]);
}

#[test]
fn what_cannot_be_scored_is_explained() {
    let flat = record(&b_times(), |_| 2.0);
    let later = record(&times(1.0, 1.2, 1e4), |time| b(time - 1.0));
    let lab = Lab::with(&[
        ("b.csv", &b_record()),
        ("flat.csv", &flat),
        ("later.csv", &later),
        ("force.csv", &b_record().replace("[g]", "[kN]")),
    ]);
    lab.refuses("validate flat.csv flat.csv", 1, &["flat or all zero"]);
    lab.refuses(
        "validate b.csv later.csv",
        1,
        &["no overlap", "1.0000 to 1.2000 s"],
    );
    lab.refuses("validate b.csv force.csv", 1, &["unlike quantities", "kN"]);
}

#[test]
fn a_matrix_row_asks_for_both() {
    let matrix =
        "test,file,mass [kg],speed [m/s],checks,simulation\nT,b.csv,1000,9,risk,model.csv\n";
    let lab = Lab::with(&[
        ("raw/s/tests.csv", matrix),
        (
            "raw/s/b.csv",
            &record(&times(0.0, 0.9, 1e4), |time| -b(time - 0.5)),
        ),
    ]);
    lab.refuses("run --only-data", 1, &[]);
    lab.write(
        "raw/s/model.csv",
        record(&times(0.0, 0.15, 1e4), |time| 0.9 * b(time)),
    );
    let test = &lab.json("run")["series"][0]["tests"][0];
    near(&test["risk"]["criteria"][0]["value"], B_CHANGE, 1e-3);
    near(
        &test["validation"]["sprague_geers"]["magnitude"],
        -0.1,
        1e-3,
    );
    mentions(
        &lab.read("reports/s/index.html"),
        &["Occupant risk", "Sprague-Geers magnitude"],
    );
}

#[test]
fn an_oblique_impact_needs_a_yaw_rate_to_pass_en_1317() {
    for (lateral, header, verdict) in [
        (0.1, "", "pass"),
        (0.5, "", "incomplete"),
        (0.5, ",yaw [deg/s]", "pass"),
    ] {
        let yaw = if header.is_empty() { "" } else { ",0" };
        let row = |time: f64| format!("{time:.4},{},{},0{yaw}", -b(time), lateral * b(time));
        let header = format!("time [s],x [g],y [g],z [g]{header}");
        let lab = Lab::with(&[("v.csv", &table(&header, &times(-0.1, 0.6, 1e4), row))]);
        assert_eq!(risk(&lab, "--standard en1317")["verdict"], verdict);
        assert_eq!(risk(&lab, "")["verdict"], "pass");
    }
}

#[test]
fn risk_doubts_a_misplaced_contact_and_a_record_cut_short() {
    let lab = vehicle(0.6, |time| [b(time - 0.2), 0.0, 0.0, 0.0, 0.0, 0.0]);
    for (flags, expected) in [
        ("--contact 0.2s", &[][..]),
        ("--contact 0s", &["time-zero"]),
        ("--contact 0.22s", &["late-contact"]),
        ("--end 0.25s", &["record-ended"]),
    ] {
        let risk = lab.json(&format!("risk v.csv {flags}"));
        assert_eq!(codes(&risk), expected, "{flags}");
        assert_eq!(risk["verdict"] == "pass", expected.is_empty(), "{flags}");
    }
}

#[test]
fn a_curve_matches_itself_when_a_switch_gives_its_contact() {
    let matrix = "test,mass [kg],speed [m/s],contact [s],simulation\nb,1000,9,-0.005,b.csv\n";
    let lab = Lab::with(&[
        ("raw/s/tests.csv", matrix),
        ("raw/s/b.csv", &b_record()),
        ("raw/s/new.csv", &b_record()),
    ]);
    mentions(
        &lab.text("run --only-data"),
        &["b, simulation: pass", "no row for 'new.csv'"],
    );
    near(
        &lab.json("run --only-data")["series"][0]["tests"][0]["validation"]["shift_s"],
        0.0,
        1e-12,
    );
}

#[test]
fn a_mostly_quiet_overlap_is_pointed_out() {
    let lab = Lab::with(&[("b.csv", &record(&times(-0.5, 0.5, 1e4), b))]);
    assert_eq!(codes(&lab.json("validate b.csv b.csv")), ["quiet-overlap"]);
    assert!(codes(&lab.json("validate b.csv b.csv --from 0s --to 0.1s")).is_empty());
}

#[test]
fn ringing_averages_out_of_phd() {
    // Each 10-ms window holds one whole cycle, so only the steady 8 g and 6 g are left.
    let samples = table("time [s],x [g],y [g]", &times(-0.05, 0.3, 1e4), |time| {
        let ringing = 20.0 * (std::f64::consts::TAU * 100.0 * time).sin();
        let on = if time > 0.0 { 1.0 } else { 0.0 };
        format!("{time:.4},{:.5},{:.5}", on * -8.0, on * (6.0 + ringing))
    });
    let risk = Lab::with(&[("a.csv", &samples)]).json("risk a.csv --contact 0s --end 0.28s");
    within(&risk["phd_g"], 10.0, 0.005);
}

#[test]
fn a_long_overlap_is_rated_on_the_impact_alone() {
    let files = |times: &[f64]| {
        let late = record(times, |time| 1.2 * b(time - 0.005));
        Lab::with(&[("t.csv", &record(times, b)), ("s.csv", &late)])
    };
    let long = files(&times(-2.0, 3.0, 2e3)).json("validate t.csv s.csv");
    near(&long["rated_s"][0], 0.0, 0.002);
    near(&long["rated_s"][1], 0.1, 0.01);
    // A shift of 5 ms is a quarter of the 20 % of 100 ms at which the phase scores nothing.
    near(&long["iso18571"]["phase"], 0.75, 0.03);
    mentions(&long["notes"].to_string(), &["of the impact alone"]);

    let short = files(&times(-0.4, 0.6, 2e3)).json("validate t.csv s.csv");
    assert_eq!(
        (&short["rated_s"][0], &short["rated_s"][1]),
        (&short["from_s"], &short["to_s"])
    );
    near(&short["iso18571"]["phase"], 1.0 - 0.005 / 0.2, 0.001);
}
