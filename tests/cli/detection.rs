//! Which impact is the test, and its end and offset, under field conditions.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::detection_support::*;
use crate::support::*;

const B_ENERGY: f64 = 500.0 * (81.0 - (9.0 - B_CHANGE) * (9.0 - B_CHANGE));

#[test]
fn what_is_not_the_post_does_not_move_the_result() {
    let others: [&dyn Fn(f64) -> f64; 6] = [
        &|time| level(0.3, -1.0, -0.07, time),
        &|time| level(0.3, -1.0, -0.03, time),
        &|time| half_sine(-2.0, -0.022, 0.006, time),
        &|time| half_sine(3.0, -0.06, 0.01, time),
        &|time| half_sine(-20.0, -0.008, 0.0002, time),
        &|time| level(-0.7, 0.14, 1.0, time),
    ];
    for (index, other) in others.iter().enumerate() {
        let test = reduce(|time| b(time) + other(time));
        assert!(codes(&test).is_empty(), "{index}: {}", message(&test));
        is_b(&test);
    }
}

#[test]
fn a_short_pretrigger_gives_the_offset_with_a_wider_interval() {
    let with = |before: f64| {
        let text = record(&times(-before, 0.3, 1e4), |time| {
            b(time) + 3.0 + rumble(time)
        });
        Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"))
    };
    let long = with(0.3);
    for before in [0.03, 0.01] {
        let short = with(before);
        assert!(codes(&short).is_empty(), "{}", message(&short));
        within(&short["energy_j"], B_ENERGY, 0.005);
        let doubt = |test: &Value| number(&test["offset_uncertainty_m_s2"]);
        assert!(doubt(&short) > 2.0 * doubt(&long));
    }
}

#[test]
fn a_swing_of_noise_in_a_short_pretrigger_is_corrected_by_the_level_after() {
    // The 8 ms before contact hold the crest of a swing, so they read over 0.1 g too high.
    let swing = |time: f64| 0.15 * (TAU * 35.0 * (time + 0.006)).cos();
    let text = record(&times(-0.01, 0.6, 1e4), |time| {
        b(time) + 0.4 + swing(time) + rumble(time)
    });
    let test = Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"));
    near(&test["offset_m_s2"], 0.4 * G, 0.03 * G);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn a_weak_post_and_a_rebound_are_plausible() {
    let weak = reduce_with("--mass 5000lb --speed 9m/s", |time| {
        level(0.6, 0.0, 0.09, time) + rumble(time)
    });
    near(&weak["velocity_change_m_s"], 0.6 * G * 0.09, 0.01);
    assert!(codes(&weak).is_empty(), "{}", message(&weak));
    // B changes the speed by 1.9 times this one.
    let rebound = reduce_with("--mass 1000kg --speed 3.3m/s", b);
    within(&rebound["energy_j"], 500.0 * 3.3 * 3.3, 0.002);
    assert!(codes(&rebound).is_empty());
}

#[test]
fn a_weak_post_is_not_passed_over_for_the_catch_barrier() {
    let test = reduce(|time| level(-0.6, 0.0, 0.07, time) + b(time - 0.5) + rumble(time));
    near(&test["contact_time_s"], 0.0, 0.001);
    assert_eq!(codes(&test), ["several-impacts"]);
    near(&test["candidates"][0]["contact_time_s"], 0.5, 0.001);
    within(&test["candidates"][0]["energy_j"], B_ENERGY, 0.005);
}

#[test]
fn g_read_as_metres_per_second_squared_is_still_implausible() {
    let text = table("time [s],accel [m/s^2]", &times(-0.3, 0.4, 1e4), |time| {
        format!("{time:.4},{:.5}", b(time) + rumble(time))
    });
    let test = Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"));
    assert_eq!(codes(&test), ["implausible"]);
}

#[test]
fn a_shifted_zero_is_pointed_out_and_lies_inside_the_interval() {
    for shift in [0.8, -0.8] {
        let test = reduce(|time| b(time) + level(shift, 0.0, 1.0, time));
        let warning = items(&test["warnings"]).last().unwrap();
        assert_eq!(warning["code"], "zero-shift");
        mentions(
            warning["message"].as_str().unwrap(),
            &["0.8 g", "the energy by"],
        );
        near(&test["end_time_s"], 0.1, 0.002);
        near(
            &test["energy_j"],
            B_ENERGY,
            number(&test["energy_uncertainty_j"]),
        );
        let other = items(&test["candidates"]).last().unwrap();
        assert_eq!(other["pick"], "offset");
        within(&other["energy_j"], B_ENERGY, 0.005);
    }
}

#[test]
fn a_bogie_that_seems_to_speed_up_unsteadily_has_a_shifted_zero() {
    // B is negative, so this level is a gain of speed. It swings as the bogie rocks after the test.
    let after = |time: f64| level(0.5, 0.1, 1.0, time) * (1.0 + 0.4 * (TAU * 8.0 * time).sin());
    let test = reduce(|time| b(time) + after(time) + rumble(time));
    assert_eq!(codes(&test), ["zero-shift"]);
    mentions(message(&test), &["speeding up"]);
}

#[test]
fn a_shifted_zero_of_any_size_is_not_a_force_that_stops_the_bogie() {
    for shift in [2.0, 3.0, 5.0] {
        for ends in [0.19, 0.25, 0.7] {
            let text = record(&times(-0.3, ends, 1e4), |time| {
                b(time) - level(shift, 0.0, 1.0, time) + rumble(time)
            });
            let test = Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"));
            assert!(codes(&test).contains(&"zero-shift"), "{shift} g, {ends} s");
            within(&test["candidates"][0]["energy_j"], B_ENERGY, 0.01);
        }
    }
}

#[test]
fn a_shifted_zero_is_told_as_deceleration_whichever_way_the_sensor_reads() {
    for sign in [1.0, -1.0] {
        let test = reduce(|time| sign * (b(time) - level(0.5, 0.0, 1.0, time)));
        mentions(&test["warnings"].to_string(), &["0.5 g more deceleration"]);
    }
}

#[test]
fn a_pulse_with_an_undershoot_is_an_impact() {
    let test = reduce(|time| half_sine(-40.0, 0.0, 0.02, time) + half_sine(3.0, 0.03, 0.15, time));
    near(
        &test["velocity_change_m_s"],
        40.0 * G * 0.02 * 2.0 / PI,
        0.01,
    );
}

#[test]
fn a_shock_that_is_shorter_than_its_ringing_is_an_impact() {
    let shock = |time: f64| {
        let ringing = level(3000.0, 0.0, 1.0, time) * (-time / 0.002).exp().min(1.0);
        half_sine(8000.0, 0.0, 1e-4, time) + ringing * (TAU * 2e4 * time).sin()
    };
    let text = record(&times(-0.01, 0.04, 1e6), shock);
    let test = Lab::with(&[("b.csv", &text)]).json("reduce b.csv --mass 10kg --speed 8m/s");
    near(&test["contact_time_s"], 0.0, 1e-4);
    // The ringing's own integral is its size over its angular frequency.
    let change = G * (8000.0 * 1e-4 * 2.0 / PI + 3000.0 / (TAU * 2e4));
    within(&test["velocity_change_m_s"], change, 0.01);
    assert_eq!(codes(&test), ["short-pulse"]);
}

#[test]
fn a_dragging_frame_is_left_out_and_named_until_the_duration_is_given() {
    let signal = |time: f64| b(time) + half_sine(-2.0, 0.13, 0.04, time);
    let test = reduce_with("--mass 1000kg --speed 12m/s", signal);
    near(&test["velocity_change_m_s"], B_CHANGE, 0.005);
    assert_eq!(codes(&test), ["uncertain-end"]);
    near(&test["candidates"][0]["end_time_s"], 0.17, 0.002);
    let given = reduce_with("--mass 1000kg --speed 12m/s --duration 170ms", signal);
    near(&given["velocity_change_m_s"], 1.08 * B_CHANGE, 0.005);
    assert_eq!(given["end_reason"], "given");
    assert!(codes(&given).is_empty());
}

/// A post of 0.7 g that bounces off the head every 15 ms, five times.
fn weak_post(time: f64) -> f64 {
    level(0.7, 0.0, 0.075, time) * (1.0 + (TAU * time / 0.015).sin())
}

#[test]
fn a_weak_post_is_not_lost_in_a_stronger_drag_or_in_the_brakes() {
    let setup = "--mass 5000lb --speed 9m/s";
    for gap in [0.025, 0.04] {
        let drag = |time: f64| half_sine(2.8, 0.075 + gap, 0.04, time);
        let dragged = reduce_with(setup, |time| weak_post(time) + drag(time) + rumble(time));
        near(&dragged["contact_time_s"], 0.0, 0.0005);
        assert_eq!(codes(&dragged), ["uncertain-end"]);
        let ends = [&dragged, &dragged["candidates"][0]].map(|own| number(&own["end_time_s"]));
        assert!((ends[0].min(ends[1]) - 0.072).abs() < 0.005, "{ends:?}");

        let brakes = |time: f64| level(0.8, 0.075 + gap, 1.0, time);
        let braked = reduce_with(setup, |time| weak_post(time) + brakes(time) + rumble(time));
        within(&braked["velocity_change_m_s"], 0.7 * G * 0.075, 0.03);
        assert!(codes(&braked).is_empty(), "{}", message(&braked));
    }
}

#[test]
fn a_swing_of_noise_that_contact_cuts_through_lies_inside_the_interval() {
    let (post, swing, omega) = (0.7, 0.06, TAU * 20.0);
    for eighths in 0..8 {
        let phase = TAU * f64::from(eighths) / 8.0;
        let noise = |time: f64| swing * (omega * time + phase).sin() + 0.1 * white_noise(time);
        let test = reduce(|time| level(post, 0.0, 0.075, time) + noise(time));
        assert!(codes(&test).is_empty(), "{}", message(&test));
        let station = &test["stations"][0];
        let half_width = number(&station["average_force_uncertainty_n"]);
        near(&station["average_force_n"], 1000.0 * post * G, half_width);
    }
}

#[test]
fn a_knock_that_is_higher_than_a_weak_post_is_not_the_test() {
    for knock in [2.0, -2.0] {
        for from in [-0.4, -0.15, -0.08] {
            let test = reduce_with("--mass 5000lb --speed 9m/s", |time| {
                weak_post(time) + half_sine(knock, from, 0.01, time) + rumble(time)
            });
            near(&test["contact_time_s"], 0.0, 0.0005);
            within(&test["velocity_change_m_s"], 0.7 * G * 0.075, 0.03);
        }
    }
}

#[test]
fn a_short_blow_that_leaves_the_frame_ringing_is_an_impact() {
    let ringing = |time: f64| {
        let since = time - 0.012;
        level(-4.0, 0.0, 1.0, since) * (-since / 0.08).exp() * (TAU * 90.0 * since).sin()
    };
    let test = reduce(|time| level(6.0, 0.0, 0.012, time) + ringing(time) + rumble(time));
    near(&test["contact_time_s"], 0.0, 0.0005);
    let left = 9.0 - 6.0 * G * 0.012;
    near(
        &test["energy_j"],
        500.0 * (81.0 - left * left),
        number(&test["energy_uncertainty_j"]),
    );
}

#[test]
fn a_tail_that_is_lower_than_the_noise_still_counts() {
    // The rumble is 1 g rms, and 0.5 g of it passes CFC 60.
    let test = reduce(|time| {
        level(8.0, 0.0, 0.03, time) + level(0.8, 0.03, 0.09, time) + 10.0 * rumble(time)
    });
    near(&test["end_time_s"], 0.09, 0.015);
    within(&test["velocity_change_m_s"], G * (0.24 + 0.048), 0.04);
}

#[test]
fn a_splinter_long_after_a_fracture_is_not_counted_in_silence() {
    let test = reduce(|time| level(10.0, 0.0, 0.016, time) + half_sine(3.0, 0.08, 0.006, time));
    near(&test["end_time_s"], 0.016, 0.001);
    assert_eq!(codes(&test), ["uncertain-end"]);
}

#[test]
fn a_thrown_post_is_caught_by_soft_blows_that_run_into_one_another() {
    let soft_blow =
        |peak: f64, from: f64, time: f64| peak * half_sine(1.0, from, 0.026, time).powi(2);
    let test = reduce(|time| {
        let later = soft_blow(4.4, 0.036, time) + soft_blow(2.4, 0.055, time);
        half_sine(9.0, 0.0, 0.018, time) + later + 0.5 * white_noise(time)
    });
    let change = G * (9.0 * 0.018 * 2.0 / PI + (4.4 + 2.4) * 0.013);
    within(&test["velocity_change_m_s"], change, 0.02);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn one_swell_after_a_fracture_is_not_the_post_caught_up() {
    let drag = |time: f64| half_sine(2.5, 0.04, 0.032, time);
    let test = reduce(|time| half_sine(10.0, 0.0, 0.016, time) + drag(time));
    near(&test["end_time_s"], 0.016, 0.001);
    assert_eq!(codes(&test), ["uncertain-end"]);
}

#[test]
fn a_bogie_that_rattles_after_the_impact_has_wider_intervals() {
    let doubt = |louder: f64| {
        let noise = |time: f64| rumble(time) * (1.0 + level(louder, 0.0, 1.0, time));
        number(&reduce(|time| hard_post(time) + noise(time))["energy_uncertainty_j"])
    };
    assert!(doubt(9.0) > 1.02 * doubt(0.0));
}

#[test]
fn a_force_that_ends_at_once_ends_then_and_keeps_its_energy() {
    let signal = |time: f64| level(-10.0, 0.0, 0.02, time);
    let change = 10.0 * G * 0.02;
    for flags in ["", "--duration 20ms"] {
        let test = reduce_with(&format!("{B_SETUP} {flags}"), signal);
        near(&test["end_time_s"], 0.02, 0.001);
        within(
            &test["energy_j"],
            500.0 * (81.0 - (9.0 - change).powi(2)),
            0.002,
        );
    }
}

#[test]
fn a_refusal_says_what_the_record_does_hold() {
    let braking = record(&times(-0.3, 1.5, 1e4), |time| level(0.6, 0.2, 2.0, time));
    Lab::with(&[("b.csv", &braking)]).refuses(
        &format!("reduce b.csv {B_SETUP}"),
        1,
        &["no impact", "0.6 g at 0.200 s", "give the contact time"],
    );
}

#[test]
fn a_drop_test_counts_gravity() {
    // On a spring, with ω = 100/s: the force over the mass is v·ω·sin ωt + g(1 − cos ωt).
    let spring =
        |time: f64| (300.0 * (100.0 * time).sin() / G + 1.0 - (100.0 * time).cos()).max(0.0);
    let signal =
        |time: f64| level(1.0, -1.0, -3.0 / G, time) + level(1.0, 0.0, 0.04, time) * spring(time);
    let test = reduce_with("--mass 300kg --speed 3m/s", signal);
    let sag = G / 1e4;
    let deflection = sag + sag.hypot(0.03);
    within(&test["max_deflection_m"], deflection, 0.003);
    within(
        &test["energy_j"],
        150.0 * 9.0 + 300.0 * G * deflection,
        0.005,
    );
    near(&test["free_fall_s"], 3.0 / G, 0.005);
    mentions(
        test["notes"][0].as_str().unwrap(),
        &["drop test", "gravity"],
    );
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn the_bounce_of_a_dropped_weight_is_no_second_test() {
    let test = reduce_with("--mass 300kg --speed 4m/s", |time| {
        let held = level(1.0, -1.0, -4.0 / G, time) + level(1.0, 0.35, 1.0, time);
        held + half_sine(45.0, 0.0, 0.02, time) + half_sine(15.0, 0.33, 0.02, time)
    });
    near(&test["free_fall_s"], 4.0 / G, 0.005);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn ringing_across_the_bogie_is_not_taken_for_the_impact() {
    let text = table("time [s],ax [g],ay [g]", &times(-0.3, 0.5, 1e4), |time| {
        let ringing = half_sine(60.0, 0.0, 0.1, time) * (TAU * 995.0 * time).sin();
        format!("{time:.4},{:.6},{ringing:.6}", 0.5 * b(time))
    });
    let test = Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"));
    assert_eq!(test["channel"], "ax");
}

#[test]
fn a_light_impactor_is_plausible_and_printed_to_three_figures() {
    let ran = Lab::with(&[("b.csv", &b_record())]).run("reduce b.csv --mass 4.5kg --speed 9m/s");
    mentions(&ran.out, &["4.50 kg", "0.441 kN", "0.165 ±"]);
    assert_eq!(ran.err, "");
}

#[test]
fn padding_is_no_baseline_and_no_impact() {
    for offset in [0.4, -0.4, 3.0] {
        for starts in [-0.25, -0.05] {
            let test = reduce(|time| level(b(time) + offset + rumble(time), starts, 0.2, time));
            assert!(codes(&test).is_empty(), "{}", message(&test));
            near(&test["offset_m_s2"], offset * G, 0.02 * G);
            within(&test["energy_j"], B_ENERGY, 0.005);
            mentions(test["notes"][0].as_str().unwrap(), &["before", "padding"]);
            mentions(test["notes"][1].as_str().unwrap(), &["after", "padding"]);
        }
    }
}

#[test]
fn a_computed_rest_before_a_noisy_pulse_is_no_padding() {
    for size in [1.5, 10.0] {
        let test = reduce(|time| level(size + rumble(time), 0.0, 0.06, time));
        assert!(items(&test["notes"]).is_empty() && codes(&test).is_empty());
        within(&test["velocity_change_m_s"], size * G * 0.06, 0.01);
    }
}

#[test]
fn a_bogie_that_all_but_stops_and_leans_on_the_post_has_no_shifted_zero() {
    let setup = "--mass 1000kg --speed 7.5m/s";
    let leaning = |time: f64| level(0.35, 0.08, 0.58, time) * (1.0 - ((time - 0.08) / 0.5).powi(2));
    let signal = |time: f64| hard_post(time) + leaning(time) + 4.0 * rumble(time);
    let test = reduce_with(setup, signal);
    assert!(codes(&test).is_empty(), "{}", message(&test));
    mentions(
        test["notes"][0].as_str().unwrap(),
        &["leans on the post", "give the duration"],
    );
    let left = 7.5 - G * (8.0 * 0.0795 + 0.35 * 0.5 * 2.0 / 3.0);
    near(
        &test["energy_j"],
        500.0 * (7.5 * 7.5 - left * left),
        number(&test["energy_uncertainty_j"]),
    );

    // Over so long a test, 0.01 g of offset would be 2.6 % of the deflection.
    let timed = reduce_with(&format!("{setup} --duration 580ms --offset 0g"), signal);
    let lost_to_blow = 8.0 * G * 0.0795 * (0.0795 / 2.0 + 0.5);
    let lost_to_leaning = 0.35 * G * 0.5 * 0.5 * 5.0 / 12.0;
    let deflection = 7.5 * 0.58 - lost_to_blow - lost_to_leaning;
    within(&timed["max_deflection_m"], deflection, 0.02);
    assert!(!timed["notes"].to_string().contains("give the duration"));

    let shifted = reduce_with(setup, |time| {
        hard_post(time) + level(0.35, 0.0, 1.0, time) + 4.0 * rumble(time)
    });
    // In such noise the shift cannot be told from a tow that let go at the last moment.
    assert_eq!(shifted["standing"], "doubtful");
    let left = 7.5 - G * 8.0 * 0.0795;
    let half_width = number(&shifted["energy_uncertainty_j"]);
    near(
        &shifted["energy_j"],
        500.0 * (7.5 * 7.5 - left * left),
        half_width,
    );
}

#[test]
fn the_impact_is_the_one_that_fits_a_post_and_not_the_first() {
    let test = reduce(|time| half_sine(2.0, -0.4, 0.06, time) + hard_post(time) + rumble(time));
    near(&test["contact_time_s"], 0.0, 0.0005);
    within(&test["stations"][2]["average_force_n"], 8000.0 * G, 0.02);
}

#[test]
fn a_drop_whose_release_is_not_recorded_is_doubtful_until_it_is_declared() {
    // Foam that crushes at 4 g takes 3 g off the speed, and then carries the weight.
    let stop = 2.0 / (3.0 * G);
    let foam = |time: f64| level(4.0, 0.0, stop, time) + level(1.0, stop, 9.0, time);
    let setup = "--mass 20kg --speed 2m/s";
    let undeclared = reduce_with(setup, foam);
    assert_eq!(undeclared["standing"], "doubtful");
    assert!(codes(&undeclared).contains(&"maybe-drop"));

    let dropped = reduce_with(&format!("{setup} --drop"), foam);
    assert_eq!(dropped["standing"], "sound");
    within(&dropped["max_deflection_m"], stop, 0.01);
    within(&dropped["energy_j"], 80.0 * G * stop, 0.01);
}

#[test]
fn brakes_that_come_on_just_after_the_post_are_no_zero_shift() {
    for gap in [0.01, 0.02, 0.03] {
        let brakes = |time: f64| 0.6 * ((time - 0.08 - gap) / 0.01).clamp(0.0, 1.0);
        let test = reduce(|time| hard_post(time) + brakes(time) + 0.5 * white_noise(time));
        assert!(codes(&test).is_empty(), "{gap}: {}", message(&test));
        within(&test["stations"][2]["average_force_n"], 8000.0 * G, 0.02);
    }
}

#[test]
fn a_record_that_starts_in_the_pulse_and_then_shifts_keeps_its_sign() {
    let signal = |time: f64| half_sine(120.0, -0.001, 0.008, time) + level(-3.0, 0.007, 1.0, time);
    let recording = record(&times(0.0, 0.1, 2e4), signal);
    let lab = Lab::new();
    lab.write("a.csv", recording);
    let test = lab.json("reduce a.csv --mass 5kg --speed 4.64m/s");
    assert_eq!(test["standing"], "doubtful");
    assert_eq!(test["sign"], "+");
    assert!(number(&test["max_deflection_m"]) < 0.02);
}

#[test]
fn a_record_that_is_cut_to_the_pulse_is_counted_whole() {
    for rate in [1e3, 1e4] {
        let text = record(&times(0.0, 0.09, rate), |time| {
            half_sine(10.0, 0.0, 0.09, time)
        });
        let lab = Lab::with(&[("b.csv", &text)]);
        let test = lab.json(&format!("reduce b.csv {B_SETUP} --contact 0s"));
        within(&test["velocity_change_m_s"], 10.0 * G * 0.18 / PI, 0.005);
    }
}

#[test]
fn a_post_that_flies_far_between_like_blows_is_one_sound_test() {
    let blows = [(13.0, 0.0), (11.5, 0.062), (10.0, 0.122)];
    let test = reduce(|time| {
        let force = blows.map(|(peak, from)| half_sine(peak, from, 0.01, time));
        force.iter().sum::<f64>() + rumble(time)
    });
    within(&test["velocity_change_m_s"], 34.5 * G * 0.02 / PI, 0.02);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn a_frame_that_rings_after_a_fracture_does_not_lengthen_the_test() {
    for hertz in [140.0, 155.0] {
        let ringing = |time: f64| level(3.0, 0.0, 1.0, time) * (TAU * hertz * time).sin();
        let test = reduce(|time| {
            half_sine(6.0, 0.0, 0.018, time)
                + ringing(time) * (-time.abs() / 0.06).exp()
                + rumble(time)
        });
        near(&test["end_time_s"], 0.018, 0.006);
    }
}
