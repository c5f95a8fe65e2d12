//! Contact, end and offset under field conditions, and the evidence that overrides them.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::support::*;

const B_ENERGY: f64 = 500.0 * (81.0 - (9.0 - B_CHANGE) * (9.0 - B_CHANGE));

fn half_sine(peak: f64, from: f64, length: f64, time: f64) -> f64 {
    if (from..=from + length).contains(&time) {
        peak * (PI * (time - from) / length).sin()
    } else {
        0.0
    }
}

fn level(size: f64, from: f64, to: f64, time: f64) -> f64 {
    if (from..to).contains(&time) {
        size
    } else {
        0.0
    }
}

/// Rolling noise of 0.1 g rms, which is the same in every run.
fn rumble(time: f64) -> f64 {
    let tones = [37.0, 83.0, 149.0, 311.0, 523.0, 709.0, 877.0, 1201.0];
    tones
        .iter()
        .map(|hertz| 0.05 * (TAU * hertz * time + hertz).sin())
        .sum()
}

fn reduce_with(setup: &str, signal: impl Fn(f64) -> f64) -> Value {
    let text = record(&times(-0.6, 0.7, 1e4), signal);
    Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {setup}"))
}

fn reduce(signal: impl Fn(f64) -> f64) -> Value {
    reduce_with(B_SETUP, signal)
}

fn message(test: &Value) -> &str {
    test["warnings"][0]["message"].as_str().unwrap()
}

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
fn a_spike_just_before_a_hard_edge_is_not_contact() {
    for tenths_of_ms in (30..130).step_by(6) {
        let spike_at = -1e-4 * f64::from(tenths_of_ms);
        let post = |time: f64| level(-7.0, 0.0, 0.08, time) * (time / 0.001).min(1.0);
        let test =
            reduce(|time| post(time) + rumble(time) + half_sine(-28.0, spike_at, 0.0002, time));
        near(&test["contact_time_s"], 0.0, 0.0003);
    }
}

/// A deceleration of 8 g that is reached in 1 ms, and lasts 80 ms.
fn hard_post(time: f64) -> f64 {
    level(8.0, 0.0, 0.08, time) * (time / 0.001).min(1.0)
}

#[test]
fn what_leads_in_to_a_hard_edge_is_not_contact() {
    let others: [&dyn Fn(f64) -> f64; 4] = [
        &|time| level(-0.3, -1.0, -0.012, time),
        &|time| level(1.0, -0.009, 0.0, time) * (TAU * (time + 0.009) / 0.009).sin(),
        &|time| level(6.0, -0.03, 0.0, time) * rumble(time + 0.3),
        &|time| level(15.0, -0.000_45, -0.000_35, time),
    ];
    for (index, other) in others.iter().enumerate() {
        let test = reduce(|time| hard_post(time) + rumble(time) + other(time));
        assert!(codes(&test).is_empty(), "{index}: {}", message(&test));
        near(&test["contact_time_s"], 0.0, 0.0003);
    }
}

#[test]
fn what_a_trigger_s_spike_adds_lies_inside_the_interval() {
    let spike = |time: f64| level(25.0, 0.002_95, 0.003_05, time);
    let test = reduce(|time| hard_post(time) + spike(time) + rumble(time));
    let station = &test["stations"][0];
    near(
        &station["average_force_n"],
        8000.0 * G,
        number(&station["average_force_uncertainty_n"]),
    );
    assert_eq!(station["largest_uncertainty"], "noise");
}

#[test]
fn a_low_force_that_holds_until_the_edge_is_named_with_the_edge() {
    let test = reduce(|time| hard_post(time) + level(1.0, -0.006, 0.0, time) + rumble(time));
    assert_eq!(codes(&test), ["uncertain-contact"]);
    mentions(message(&test), &["low force"]);
    near(&test["contact_time_s"], -0.006, 0.001);
    near(&test["candidates"][0]["contact_time_s"], 0.0, 0.0003);
}

#[test]
fn a_record_that_was_exported_filtered_is_doubted_until_contact_is_given() {
    // CFC 60 has the gain 1 / (1 + (f / 124.65 Hz)⁴), from which its answer to a step follows.
    let rate = TAU * 124.65 / 2f64.sqrt();
    let step = |time: f64| {
        let phase = rate * time.abs();
        0.5 + 0.5 * time.signum() * (1.0 - (-phase).exp() * phase.cos())
    };
    let noise = |time: f64| 0.05 * ((TAU * 37.0 * time).sin() + (TAU * 83.0 * time).sin());
    let filtered = |time: f64| 8.0 * (step(time) - step(time - 0.08)) + noise(time);
    let test = reduce(filtered);
    assert_eq!(codes(&test), ["uncertain-contact"]);
    mentions(message(&test), &["CFC 60", "unfiltered"]);
    near(&test["contact_time_s"], 0.0, 0.0005);
    let given = reduce_with(&format!("{B_SETUP} --contact 0s"), filtered);
    assert!(codes(&given).is_empty(), "{}", message(&given));
    for test in [&test, &given] {
        within(&test["stations"][0]["average_force_n"], 8000.0 * G, 0.04);
    }
    let unfiltered = reduce(|time| hard_post(time) + noise(time));
    assert!(codes(&unfiltered).is_empty(), "{}", message(&unfiltered));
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
    mentions(test["notes"][0].as_str().unwrap(), &["weighted mean"]);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

#[test]
fn a_late_tow_on_a_rough_track_is_not_the_offset() {
    for release in [-0.07, -0.1, -0.15] {
        let test = reduce(|time| b(time) + level(0.25, -1.0, release, time) + 10.0 * rumble(time));
        // The slowest tone, 0.5 g at 37 Hz, leaves up to 0.5 / (π · 37 · 0.05) g in a mean of 50 ms.
        near(&test["offset_m_s2"], 0.0, 0.09 * G);
    }
}

#[test]
fn a_short_ramp_to_a_level_starts_at_its_foot() {
    for ramp in [0.004, 0.005, 0.006, 0.007, 0.008] {
        for size in [3.0, 6.0, 9.0] {
            let test =
                reduce(|time| level(size, 0.0, 0.08, time) * (time / ramp).min(1.0) + rumble(time));
            let contact = number(&test["contact_time_s"]);
            assert!(contact.abs() < 0.0005, "{size} g in {ramp} s: {contact}");
        }
    }
}

#[test]
fn a_computed_pulse_of_any_smooth_shape_starts_at_its_start() {
    for length in [0.02, 0.05, 0.1] {
        for power in [1.0, 1.5, 2.0] {
            let test =
                reduce(|time| 0.8 / length * half_sine(1.0, 0.0, length, time).abs().powf(power));
            let contact = number(&test["contact_time_s"]);
            assert!(contact.abs() < 0.0004, "{power}, {length} s: {contact}");
            assert!(codes(&test).is_empty(), "{}", message(&test));
        }
    }
}

#[test]
fn hum_does_not_bend_the_foot_of_a_soft_nose() {
    for phase in 0..6 {
        let hum = |time: f64| 0.3 * (TAU * 50.0 * time + f64::from(phase)).sin();
        let test = reduce(|time| b(time) + hum(time) + rumble(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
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
        within(&test["candidates"][0]["energy_j"], B_ENERGY, 0.005);
    }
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

/// A force that grows with the square of the time for 80 ms, and is gone 20 ms later.
fn slack_cable(time: f64) -> f64 {
    let rising = level(-6.0, 0.0, 0.08, time) * (time / 0.08).powi(2);
    let falling = level(-6.0, 0.08, 0.1, time) * (0.1 - time) / 0.02;
    rising + falling + 2.0 * rumble(time)
}

#[test]
fn a_contact_that_cannot_be_seen_is_asked_for() {
    let test = reduce(slack_cable);
    assert_eq!(codes(&test), ["uncertain-contact"]);
    mentions(message(&test), &["Give the contact time"]);
    near(
        &test["contact_time_s"],
        0.0,
        number(&test["contact_uncertainty_s"]),
    );
    assert!(
        codes(&reduce_with(
            &format!("{B_SETUP} --contact 0s"),
            slack_cable
        ))
        .is_empty()
    );
}

fn with_switch(switch: impl Fn(f64) -> f64) -> String {
    table(
        "time [s],accel [g],tape [V]",
        &times(-0.3, 0.3, 1e4),
        |time| {
            format!(
                "{time:.4},{:.5},{:.3}",
                slack_cable(time),
                switch(time) + 0.1 * rumble(time)
            )
        },
    )
}

#[test]
fn a_contact_switch_of_either_polarity_with_bounce_gives_contact() {
    let closed = |time: f64| {
        let interference = level(1.0, -0.04, -0.0399, time);
        let bounce = level(1.0, 0.0, 0.0003, time) + level(1.0, 0.001, 0.002, time);
        interference + bounce + level(1.0, 0.004, 0.09, time)
    };
    for rest in [0.0, 5.0] {
        let text = with_switch(|time| rest + (5.0 - 2.0 * rest) * closed(time));
        let matrix = "test,mass [kg],speed [m/s],bogie.contact channel,bogie.duration [ms]\nb,1000,9,tape,90\n";
        let lab = Lab::with(&[("raw/s/b.csv", &text), ("raw/s/tests.csv", matrix)]);
        let flags = "--contact-channel tape --duration 90ms";
        let alone = lab.json(&format!("reduce raw/s/b.csv {B_SETUP} {flags}"));
        for test in [
            &alone,
            &lab.json("run --only-data")["series"][0]["tests"][0],
        ] {
            near(&test["contact_time_s"], 0.0, 1e-4);
            near(&test["end_time_s"], 0.09, 1e-4);
            assert_eq!(test["choices"]["contact"], "switch");
            assert!(codes(test).is_empty(), "{}", message(test));
        }
    }
}

#[test]
fn a_switch_that_failed_is_named_and_contact_is_detected() {
    let switches: [&dyn Fn(f64) -> f64; 2] = [&|_| 5.0, &|time| level(5.0, -0.25, -0.24, time)];
    for (switch, words) in switches.iter().zip(["never changes", "no impact"]) {
        let lab = Lab::with(&[("b.csv", &with_switch(switch))]);
        let test = lab.json(&format!("reduce b.csv {B_SETUP} --contact-channel tape"));
        assert_eq!(codes(&test)[0], "contact-switch");
        mentions(message(&test), &["'tape'", words]);
        assert_eq!(test["choices"]["contact"], "detected");
    }
}

#[test]
fn with_a_contact_time_no_record_is_refused_and_no_energy_is_negative() {
    let signals: [&dyn Fn(f64) -> f64; 4] = [
        &|_| 0.0,
        &rumble,
        &|time| level(0.5, 0.0, 1.0, time),
        &|time| b(time - 0.4) + rumble(time),
    ];
    for signal in signals {
        let test = reduce_with(&format!("{B_SETUP} --contact 0s"), signal);
        assert_eq!(codes(&test)[0], "no-impact");
        let stations = items(&test["stations"]).iter();
        let energies = stations
            .chain([&test])
            .filter_map(|at| at["energy_j"].as_f64());
        assert!(energies.fold(0.0, f64::min) >= 0.0);
    }
}

#[test]
fn a_contact_time_between_two_blows_is_not_refused() {
    let signal = |time: f64| half_sine(30.0, 0.0, 0.01, time) + half_sine(0.7, 0.06, 0.01, time);
    for contact in [0.012, 0.02, 0.04, 0.069] {
        let test = reduce_with(&format!("{B_SETUP} --contact {contact}s"), signal);
        assert!(number(&test["end_time_s"]) > contact);
        assert!(!codes(&test).is_empty(), "{contact}");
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
