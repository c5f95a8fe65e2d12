//! The moment of contact under field conditions, and the evidence that overrides it.

use std::f64::consts::TAU;

use crate::detection_support::*;
use crate::support::*;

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
fn a_low_force_that_holds_until_the_edge_is_the_start() {
    let test = reduce(|time| hard_post(time) + level(1.0, -0.006, 0.0, time) + rumble(time));
    near(&test["contact_time_s"], -0.006, 0.001);
    assert!(codes(&test).is_empty(), "{}", message(&test));
}

/// A class has the gain 1 / (1 + (f / (2.0775 · class))⁴), from which its answer to a step follows.
fn filtered_step(class: f64, time: f64) -> f64 {
    let phase = TAU * 2.0775 * class / 2f64.sqrt() * time.abs();
    0.5 + 0.5 * time.signum() * (1.0 - (-phase).exp() * phase.cos())
}

/// 8 g for 80 ms.
fn filtered_post(class: f64, time: f64) -> f64 {
    8.0 * (filtered_step(class, time) - filtered_step(class, time - 0.08))
}

fn smooth_noise(time: f64) -> f64 {
    0.05 * ((TAU * 37.0 * time).sin() + (TAU * 83.0 * time).sin())
}

#[test]
fn a_record_that_was_exported_filtered_is_doubted_until_contact_is_given() {
    let filtered = |time: f64| filtered_post(60.0, time) + smooth_noise(time);
    let test = reduce(filtered);
    assert_eq!(codes(&test), ["uncertain-contact"]);
    mentions(message(&test), &["unfiltered"]);
    near(&test["contact_time_s"], 0.0, 0.0005);
    let given = reduce_with(&format!("{B_SETUP} --contact 0s"), filtered);
    assert!(codes(&given).is_empty(), "{}", message(&given));
    for test in [&test, &given] {
        within(&test["stations"][0]["average_force_n"], 8000.0 * G, 0.04);
    }
    let unfiltered = reduce(|time| hard_post(time) + smooth_noise(time));
    assert!(codes(&unfiltered).is_empty(), "{}", message(&unfiltered));
}

#[test]
fn a_computed_record_shows_its_filter_by_the_dip_before_the_edge() {
    let heavy = reduce(|time| filtered_post(60.0, time));
    assert_eq!(codes(&heavy), ["uncertain-contact"]);
    within(&heavy["stations"][0]["average_force_n"], 8000.0 * G, 0.08);

    let light = reduce(|time| filtered_post(180.0, time));
    assert!(codes(&light).is_empty(), "{}", message(&light));
    let doubt = number(&light["contact_uncertainty_s"]);
    assert!(doubt < 0.001);
    near(&light["contact_time_s"], 0.0, doubt);
}

#[test]
fn a_record_that_was_exported_at_cfc_180_starts_within_its_interval() {
    let noise = |time: f64| smooth_noise(time) + 0.05 * (TAU * 311.0 * time).sin();
    let test = reduce(|time| filtered_post(180.0, time) + noise(time));
    assert!(codes(&test).is_empty(), "{}", message(&test));
    let doubt = number(&test["contact_uncertainty_s"]);
    assert!(doubt < 0.001);
    near(&test["contact_time_s"], 0.0, doubt);
    within(&test["stations"][0]["average_force_n"], 8000.0 * G, 0.04);
}

#[test]
fn a_smooth_straight_rise_names_the_edge_that_a_filter_may_have_wiped_out() {
    let ramp = |time: f64| {
        let steps = (0..100).map(|step| filtered_post(60.0, time - 1e-4 * (f64::from(step) + 0.5)));
        steps.sum::<f64>() / 100.0
    };
    let test = reduce(|time| ramp(time) + smooth_noise(time));
    assert_eq!(codes(&test), ["uncertain-contact"]);
    near(&test["contact_time_s"], 0.0, 0.0005);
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
    for length in [0.02, 0.05, 0.1, 0.12] {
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
fn an_s_shaped_rise_in_noise_starts_within_its_interval() {
    for rise in [0.012, 0.015, 0.02, 0.03] {
        for delay in [0.0, 0.007, 0.013, 0.019] {
            let pulse = |time: f64| 8.0 * half_sine(1.0, 0.0, 2.0 * rise, time).powi(2);
            let test = reduce(|time| pulse(time) + 2.0 * white_noise(time + delay));
            let doubt = number(&test["contact_uncertainty_s"]);
            near(&test["contact_time_s"], 0.0, doubt);
        }
    }
}

#[test]
fn a_rise_that_bends_over_early_starts_within_its_interval() {
    for constant in [0.008, 0.012, 0.02, 0.03] {
        let soil = |time: f64| level(6.0, 0.0, 0.1, time) * (1.0 - (-time / constant).exp());
        let test = reduce(|time| soil(time) + 0.5 * rumble(time));
        assert!(codes(&test).is_empty(), "{}", message(&test));
        let doubt = number(&test["contact_uncertainty_s"]);
        assert!(doubt < 0.1 * constant, "{constant}: {doubt}");
        near(&test["contact_time_s"], 0.0, doubt.min(0.02 * constant));
    }
}

/// A force that grows with the square of the time for 80 ms, and is gone 20 ms later.
pub fn slack_cable(time: f64) -> f64 {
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
fn a_spike_in_a_slow_recorder_is_not_the_contact() {
    let spike = |time: f64| level(30.0, -0.0032, -0.0029, time);
    let text = record(&times(-0.6, 0.7, 3200.0), |time| {
        hard_post(time) + spike(time) + rumble(time)
    });
    let test = Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {B_SETUP}"));
    near(&test["contact_time_s"], 0.0, 0.0005);
}

#[test]
fn a_nose_that_crushes_at_a_low_force_starts_at_its_edge() {
    let nose = |time: f64| level(1.0, 0.0, 0.1, time) * (0.3 + 150.0 * time).min(6.0);
    let test = reduce(|time| nose(time) + 0.5 * white_noise(time));
    near(&test["contact_time_s"], 0.0, 0.0003);
}
