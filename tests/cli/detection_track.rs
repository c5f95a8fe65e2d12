//! What the tow and the track do before contact must not move the result.

use std::f64::consts::{PI, TAU};

use crate::detection_support::*;
use crate::support::*;

#[test]
fn a_late_tow_on_a_rough_track_is_not_the_offset() {
    for release in [-0.07, -0.1, -0.15] {
        let test = reduce(|time| b(time) + level(0.25, -1.0, release, time) + 10.0 * rumble(time));
        // The slowest tone, 0.5 g at 37 Hz, leaves up to 0.5 / (π · 37 · 0.05) g in a mean of 50 ms.
        near(&test["offset_m_s2"], 0.0, 0.09 * G);
    }
}

#[test]
fn a_tow_that_surges_is_not_the_offset_when_the_brakes_come_early() {
    for (hertz, release) in [(9.0, -0.1), (7.0, -0.16)] {
        let pull = |time: f64| 0.3 + 0.08 * (TAU * hertz * time).sin();
        let track =
            |time: f64| level(-pull(time), -1.0, release, time) + level(0.6, 0.2, 1.0, time);
        let test = reduce(|time| hard_post(time) + track(time) + 0.3 * rumble(time));
        near(&test["offset_m_s2"], 0.0, 0.01 * G);
        within(&test["velocity_change_m_s"], 8.0 * G * 0.0795, 0.003);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn the_knock_of_a_hitch_that_lets_go_late_is_not_the_first_blow() {
    for (knock, release) in [(1.0, -0.07), (2.0, -0.08)] {
        let tow =
            |time: f64| level(-0.35, -1.0, release, time) + half_sine(knock, release, 0.01, time);
        let test = reduce(|time| hard_post(time) + tow(time) + 0.3 * rumble(time));
        near(&test["contact_time_s"], 0.0, 0.0003);
        within(&test["velocity_change_m_s"], 8.0 * G * 0.0795, 0.003);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn a_record_that_begins_in_a_jolt_still_shows_a_weak_post() {
    for jolt in [1.0, -1.5] {
        let test = reduce(|time| {
            level(jolt, -1.0, -0.592, time) + level(0.6, 0.0, 0.1, time) + 0.3 * rumble(time)
        });
        near(&test["contact_time_s"], 0.0, 0.0005);
        within(&test["velocity_change_m_s"], 0.6 * G * 0.1, 0.01);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn the_surges_of_a_tow_and_a_jolt_do_not_add_up_to_a_post() {
    for (hertz, jolt_at) in [(8.0, -0.39), (12.0, -0.34)] {
        let pull = |time: f64| 0.35 + 0.12 * (TAU * hertz * time).sin();
        let track = |time: f64| {
            level(-pull(time), -1.0, -0.15, time) + half_sine(2.0, jolt_at, 0.016, time)
        };
        let test = reduce(|time| level(1.0, 0.0, 0.08, time) + track(time) + 0.3 * rumble(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        within(&test["velocity_change_m_s"], G * 0.08, 0.01);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn coasting_between_the_tow_and_a_dip_in_the_track_is_no_post() {
    for (dip, from) in [(0.3, -0.06), (0.5, -0.1)] {
        let track =
            |time: f64| level(-0.4, -1.0, -0.3, time) + level(-dip, from, from + 0.024, time);
        let test = reduce(|time| half_sine(6.0, 0.0, 0.016, time) + track(time) + rumble(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        let change = 6.0 * G * 0.016 * 2.0 / PI;
        within(&test["velocity_change_m_s"], change, 0.04);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn a_weak_post_is_found_between_a_hard_tow_and_harder_brakes() {
    for (brakes, until) in [(0.7, 1.0), (0.9, 1.0), (0.8, 0.6)] {
        let track = |time: f64| level(-0.4, -1.0, -0.2, time) + level(brakes, 0.2, until, time);
        let test = reduce(|time| level(0.55, 0.0, 0.1, time) + track(time) + 0.5 * rumble(time));
        near(&test["contact_time_s"], 0.0, 0.001);
        within(&test["velocity_change_m_s"], 0.55 * G * 0.1, 0.02);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn a_release_moments_before_a_weak_post_is_not_its_first_step() {
    for release in [-0.018, -0.022, -0.026, -0.03] {
        let tow = |time: f64| level(-0.35, -1.0, release, time);
        let test = reduce(|time| level(0.7, 0.0, 0.1, time) + tow(time) + 0.5 * white_noise(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        within(&test["velocity_change_m_s"], 0.7 * G * 0.1, 0.02);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn a_bogie_that_rocks_from_the_release_has_not_met_the_post() {
    for (hertz, release) in [(10.0, -0.07), (14.0, -0.08), (18.0, -0.075), (25.0, -0.07)] {
        let rocking = |since: f64| 0.5 * (-since / 0.04).exp() * (TAU * hertz * since).sin();
        let tow = |time: f64| {
            if time < release {
                -0.3
            } else {
                rocking(time - release)
            }
        };
        let test = reduce(|time| 0.4 * hard_post(time) + tow(time) + 0.5 * white_noise(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        let left = 9.0 - 3.2 * G * 0.0795;
        let energy = 500.0 * (81.0 - left * left);
        within(&test["energy_j"], energy, 0.04);
        assert!(codes(&test).is_empty(), "{}", message(&test));
    }
}

#[test]
fn a_long_low_swell_before_the_post_is_no_blow_that_threw_it() {
    let swell = |time: f64| half_sine(0.8, -0.07, 0.06, time);
    let test = reduce(|time| 0.5 * hard_post(time) + swell(time) + 0.5 * white_noise(time));
    near(&test["contact_time_s"], 0.0, 0.0005);
    assert_eq!(test["standing"], "doubtful");
    let left = 9.0 - 4.0 * G * 0.0795;
    let half_width = number(&test["energy_uncertainty_j"]);
    near(&test["energy_j"], 500.0 * (81.0 - left * left), half_width);
}

#[test]
fn the_swings_of_a_shaking_wheel_are_no_impact_and_hide_no_release() {
    for hertz in [8.0, 12.0, 16.0, 20.0] {
        for phase in [0.0, 1.5, 3.0, 4.5] {
            let shake = |time: f64| 0.25 * (TAU * hertz * time + phase).sin();
            let track = |time: f64| level(-0.3, -1.0, -0.15, time) + shake(time);
            let test = reduce(|time| hard_post(time) + track(time) + 0.5 * white_noise(time));
            near(&test["contact_time_s"], 0.0, 0.0005);
            within(&test["velocity_change_m_s"], 8.0 * G * 0.0795, 0.03);
            assert!(codes(&test).is_empty(), "{hertz} Hz: {}", message(&test));
        }
    }
}

#[test]
fn a_noisy_baseline_that_a_late_tow_cuts_short_runs_nearer_to_contact() {
    let window_ends = |release: f64| {
        let tow = |time: f64| level(-0.3, -1.0, release, time);
        let test = reduce(|time| hard_post(time) + tow(time) + 3.0 * white_noise(time));
        number(&test["offset_window_s"][1])
    };
    assert!((-0.006..0.0).contains(&window_ends(-0.08)));
    assert!((window_ends(-0.4) + 0.02).abs() < 0.0005);
}

/// The wheels climb it and come down again.
fn bump(peak: f64, from: f64, time: f64) -> f64 {
    half_sine(peak, from, 0.012, time) - half_sine(peak, from + 0.012, 0.012, time)
}

#[test]
fn the_rolling_between_two_bumps_is_no_impact() {
    for times in [
        [-0.5, -0.42, -0.11],
        [-0.38, -0.29, -0.21],
        [-0.37, -0.19, -0.13],
    ] {
        let bumps = |time: f64| times.map(|from| bump(2.2, from, time)).iter().sum::<f64>();
        let test = reduce(|time| 0.5 * hard_post(time) + bumps(time) + 0.5 * white_noise(time));
        near(&test["contact_time_s"], 0.0, 0.0005);
        within(&test["velocity_change_m_s"], 4.0 * G * 0.0795, 0.02);
        assert_eq!(test["standing"], "sound", "{}", message(&test));
    }
}

#[test]
fn a_bump_just_before_the_post_did_not_throw_it() {
    let test = reduce(|time| 0.5 * hard_post(time) + bump(1.3, -0.025, time) + rumble(time));
    near(&test["contact_time_s"], 0.0, 0.0005);
}
