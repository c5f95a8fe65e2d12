//! Inputs that have tripped up other tools, all made from pulse B.

use serde_json::Value;

use crate::support::*;

fn reduce(text: &str, flags: &str) -> Value {
    Lab::with(&[("b.csv", text)]).json(&format!("reduce b.csv {B_SETUP} {flags}"))
}

#[track_caller]
fn refused(text: &str, words: &[&str]) {
    Lab::with(&[("b.csv", text)]).refuses(
        &format!("reduce b.csv {B_SETUP}"),
        1,
        &[&["b.csv"], words].concat(),
    );
}

#[test]
fn b_gives_its_closed_form() {
    let test = reduce(&b_record(), "");
    is_b(&test);
    near(&test["contact_time_s"], 0.0, 1e-5);
    within(&test["peak_force_n"], 1e4 * G, 1e-3);
    within(
        &test["energy_j"],
        500.0 * (81.0 - (9.0 - B_CHANGE).powi(2)),
        1e-3,
    );
    assert_eq!(
        (&test["end_reason"], &test["sign"], codes(&test)),
        (&"contact-lost".into(), &"-".into(), vec![])
    );
}

#[test]
fn the_offset_comes_from_before_contact_only() {
    let test = reduce(&record(&times(-0.045, 0.11, 1e4), |time| b(time) + 0.5), "");
    is_b(&test);
    near(&test["offset_m_s2"], 0.5 * G, 1e-6);
    near(&test["offset_window_s"][0], -0.045, 1e-9);
    near(&test["offset_window_s"][1], -0.020, 2e-4);
}

#[test]
fn a_record_that_starts_at_contact_has_no_baseline() {
    let text = record(&times(0.0, 0.2, 1e4), |time| b(time) + 0.1);
    assert_eq!(codes(&reduce(&text, "")), ["no-baseline"]);
    let given = reduce(&text, "--offset 0.1g");
    near(&given["velocity_change_m_s"], B_CHANGE, 0.005);
    assert!(codes(&given).is_empty());
}

#[test]
fn clipping_is_found_before_filtering_but_rounding_is_not_clipping() {
    let lab = Lab::with(&[("b.csv", &record(&b_times(), |time| b(time).max(-8.0)))]);
    let test = lab.any_json(&format!("reduce b.csv {B_SETUP}"));
    assert_eq!(
        (codes(&test), &test["standing"]),
        (vec!["clipped"], &"invalid".into())
    );
    assert!(
        codes(&reduce(
            &record(&b_times(), |time| (b(time) * 100.0).round() / 100.0),
            ""
        ))
        .is_empty()
    );
}

#[test]
fn a_flat_lined_stretch_is_a_dropout() {
    for (stuck_at, standing) in [(0.0, "invalid"), (b(0.02), "doubtful")] {
        let signal = |time: f64| {
            if (0.02..0.026).contains(&time) {
                stuck_at
            } else {
                b(time)
            }
        };
        let lab = Lab::with(&[("b.csv", &record(&b_times(), signal))]);
        let test = lab.any_json(&format!("reduce b.csv {B_SETUP}"));
        assert_eq!(codes(&test), ["dropout"]);
        assert_eq!(test["standing"], standing);
    }
}

#[test]
fn a_restless_baseline_is_pointed_out() {
    let drifting = record(&times(-0.4, 0.2, 1e4), |time| {
        b(time)
            + if time < -0.17 {
                0.45 * (time * 40.0).sin() + 0.5
            } else {
                0.45 * (time.min(0.0) * 40.0).sin()
            }
    });
    assert!(codes(&reduce(&drifting, "--contact 0s")).contains(&"restless-baseline"));
}

#[test]
fn a_second_recorder_that_reads_low_is_reported_with_the_ratio() {
    let matrix = "test,recorder,file,mass [kg],speed [m/s]\nT,front,a.csv,1000,9\nT,rear,b.csv,,\nU,front,c.csv,1000,9\nU,rear,c.csv,,\n";
    let lab = Lab::with(&[
        ("raw/s/tests.csv", matrix),
        ("raw/s/a.csv", &b_record()),
        ("raw/s/b.csv", &record(&b_times(), |time| 0.95 * b(time))),
        ("raw/s/c.csv", &b_numbered(1)),
    ]);
    let tests = &lab.json("run --only-data")["series"][0]["tests"];
    is_b(&tests[0]);
    assert_eq!(
        (codes(&tests[0]), codes(&tests[1]), items(tests).len()),
        (vec!["recorders-disagree"], vec![], 2)
    );
    mentions(
        tests[0]["warnings"][0]["message"].as_str().unwrap(),
        &["0.950"],
    );
}

#[test]
fn alone_in_a_series_and_in_a_minute_of_quiet_give_the_same_numbers() {
    let lab = Lab::with(&[
        (
            "raw/s/tests.csv",
            "test,mass [kg],speed [m/s]\nlong,1000,9\n",
        ),
        ("raw/s/long.csv", &record(&times(-30.0, 30.0, 1e4), b)),
    ]);
    let alone = reduce(&b_record(), "");
    let long = &lab.json("run --only-data")["series"][0]["tests"][0];
    for key in [
        "/peak_force_n",
        "/energy_j",
        "/max_deflection_m",
        "/stations/0/average_force_n",
        "/stations/3/average_force_n",
    ] {
        within(
            long.pointer(key).unwrap(),
            number(alone.pointer(key).unwrap()),
            1e-7,
        );
    }
}

#[test]
fn a_start_and_a_step_in_the_header_time_every_sample() {
    let lab = Lab::with(&[(
        "b.csv",
        &table(
            "# Start time: -0.05 s\n# Step: 0.0001 s\naccel [g]",
            &b_times(),
            |time| format!("{:.6}", b(time)),
        ),
    )]);
    near(
        &lab.json(&format!("reduce b.csv {B_SETUP}"))["contact_time_s"],
        0.0,
        1e-5,
    );
    lab.text("filter b.csv --cfc 1000 --out f.csv");
    assert!(
        lab.read("f.csv")
            .lines()
            .last()
            .unwrap()
            .starts_with("0.2,")
    );
}

#[test]
fn time_that_runs_backward_is_refused_by_line() {
    refused(
        "time [s],accel [g]\n0,0\n0.0001,0\n0,0\n0.0003,0\n",
        &["line 4"],
    );
}

#[test]
fn uneven_steps_are_resampled_and_said_so() {
    let uneven: Vec<f64> = b_times()
        .iter()
        .enumerate()
        .map(|(index, time)| time - 1e-5 * (index % 2) as f64)
        .collect();
    let test = reduce(&record(&uneven, b), "");
    is_b(&test);
    assert_eq!(codes(&test), ["resampled"]);
}

#[test]
fn low_rates_are_refused_or_warned_of() {
    refused(
        &record(&times(-0.05, 0.2, 400.0), b),
        &["400 Hz", "1800 Hz"],
    );
    assert_eq!(
        codes(&reduce(&record(&times(-0.05, 0.2, 1000.0), b), "")),
        ["low-sample-rate"]
    );
}

#[test]
fn milliseconds_under_a_header_of_seconds_get_the_unit_suggested() {
    refused(
        &table("time [s],accel [g]", &b_times(), |time| {
            format!("{:.1},{:.6}", time * 1e3, b(time))
        }),
        &["in ms"],
    );
}

#[test]
fn three_names_over_five_columns_are_not_guessed() {
    let text = table("time [s],ax [g],ay [g]", &b_times(), |time| {
        format!("{time:.4},{:.6},0.1,0.2,0.3", b(time))
    });
    refused(&text, &["3 names", "5 columns"]);
    is_b(&reduce(&text, "--channel 'column 2' --unit g"));
}

#[test]
fn a_wrong_unit_or_mass_is_implausible() {
    let test = reduce(&record(&b_times(), |time| G * b(time)), "");
    assert_eq!(codes(&test)[0], "implausible");
    mentions(
        test["warnings"][0]["message"].as_str().unwrap(),
        &["218 km/h", "32.40 km/h"],
    );
    assert_eq!(
        codes(
            &Lab::with(&[("b.csv", &b_record())]).json("reduce b.csv --mass 1.876lb --speed 9m/s")
        ),
        ["implausible"]
    );
}

#[test]
fn volts_and_counts_need_a_sensitivity() {
    let volts = table("time [s],accel [V]", &b_times(), |time| {
        format!("{time:.4},{:.7}", 2.5 + 0.01 * b(time))
    });
    refused(&volts, &["sensitivity"]);
    is_b(&reduce(&volts, "--sensitivity '10 mV/g'"));
    let counts = table("time [s],accel [counts]", &b_times(), |time| {
        format!("{time:.4},{:.0}", 2000.0 * b(time))
    });
    refused(&counts, &["sensitivity"]);
    is_b(&reduce(&counts, "--sensitivity '0.0005 g/count'"));
}

#[test]
fn a_cut_line_is_dropped_and_later_stations_are_empty() {
    let text = record(&times(-0.05, 0.04, 1e4), b);
    for kept in [3, 9, 12, 14] {
        let test = reduce(&text[..text.trim_end().rfind('\n').unwrap() + 1 + kept], "");
        assert_eq!(
            (codes(&test), &test["end_reason"]),
            (vec!["cut-line", "record-ended"], &"record-ended".into())
        );
        within(
            &test["stations"][1]["average_force_n"],
            b_average_force(10.0 * INCH),
            0.002,
        );
        assert!(
            test["stations"][2]["average_force_n"].is_null()
                && test["stations"][3]["energy_j"].is_null()
        );
    }
}

#[test]
fn missing_samples_are_harmless_bridged_or_refused() {
    let holed = |from: f64, to: f64, word: &str| {
        table("time [s],accel [g]", &b_times(), |time| {
            if (from..to).contains(&time) {
                format!("{time:.4},{word}")
            } else {
                format!("{time:.4},{:.6}", b(time))
            }
        })
    };
    for word in ["", "NaN", "#N/A"] {
        let outside = reduce(&holed(0.17, 0.18, word), "");
        let inside = reduce(&holed(0.03, 0.032, word), "");
        [&outside, &inside].into_iter().for_each(is_b);
        assert_eq!((codes(&outside), codes(&inside)), (vec![], vec!["dropout"]));
        refused(&holed(0.03, 0.033, word), &["line 802", "3 ms"]);
    }
}

#[test]
fn too_few_samples_are_counted_truly() {
    for (count, words) in [
        (0, ["0 samples", "20 ms"]),
        (1, ["1 sample", "20 ms"]),
        (2, ["2 samples", "200"]),
        (100, ["100 samples", "200"]),
    ] {
        refused(&record(&b_times()[..count], b), &words);
    }
}

#[test]
fn decimal_commas_and_fortran_numbers() {
    let range = |text: &str| {
        let channel = &Lab::with(&[("b.csv", text)]).json("inspect b.csv")["channels"][0];
        (number(&channel["min"]), number(&channel["max"]))
    };
    assert_eq!(
        range("t [s];a [g]\n0,0001;1,234\n0,0002;2,345\n0,0003;1,500\n"),
        (1.234, 2.345)
    );
    assert_eq!(range("0,673\n0,674\n0,671\n"), (0.671, 0.674));
    assert_eq!(
        range("t [s] a [g]\n0.0 -7.66720-110\n0.1 1.5D+02\n"),
        (-7.6672e-110, 150.0)
    );
}

#[test]
fn the_first_of_several_impacts_is_taken_unless_contact_is_given() {
    let text = record(&times(-0.3, 1.4, 1e4), |time| b(time) + 0.4 * b(time - 1.0));
    let first = reduce(&text, "");
    is_b(&first);
    assert_eq!(codes(&first), ["several-impacts"]);
    let second = reduce(&text, "--contact 1s");
    near(&second["velocity_change_m_s"], 0.4 * B_CHANGE, 0.003);
    assert!(codes(&second).is_empty());
}

#[test]
fn braking_straight_after_the_impact_is_not_part_of_it() {
    let test = reduce(
        &record(&times(-0.3, 1.2, 1e4), |time| {
            b(time) - if time > 0.1 { 0.6 } else { 0.0 }
        }),
        "",
    );
    near(&test["end_time_s"], 0.1, 0.008);
    assert_eq!(test["end_reason"], "contact-lost");
}

#[test]
fn a_short_pulse_is_pointed_out() {
    let short = reduce(&record(&b_times(), |time| 4.0 * b(time * 20.0)), "");
    assert_eq!(codes(&short), ["short-pulse"]);
    // A 5-ms half-sine keeps 0.702384 of its peak at CFC 60.
    within(&short["peak_force_n"], 0.702384 * 4e4 * G, 1e-4);
    within(&short["peak_force_cfc180_n"], 4e4 * G, 0.01);
}

#[test]
fn a_time_zero_that_may_be_a_contact_switch_is_a_doubt_until_contact_is_given() {
    let delayed = record(&b_times(), |time| b(time - 0.004));
    let detected = reduce(&delayed, "");
    assert_eq!(codes(&detected), ["time-zero"]);
    assert_eq!(detected["standing"], "doubtful");
    let at_5_in = |test: &Value, key: &str| test["stations"][0][key].as_f64().unwrap();
    for contact in ["0s", "0.004s"] {
        let given = reduce(&delayed, &format!("--contact {contact}"));
        assert_eq!(given["standing"], "sound");
        let change = at_5_in(&given, "average_force_n") - at_5_in(&detected, "average_force_n");
        assert!(change.abs() <= at_5_in(&detected, "average_force_uncertainty_n"));
    }
}
