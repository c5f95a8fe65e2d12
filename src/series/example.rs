//! The example series: published results, and a simulated series with recordings.

use crate::simulate::{Recorder, Scenario};
use crate::units::{INCH, KIP, MPH, POUND};

const SIMULATED_SETTINGS: &str = r#"format = 1
title = "Simulated posts in two soils"
description = "Eight simulated bogie tests from a model of a post in soil. They show what bogie does with recordings, and say nothing about real posts."
simulated = true
factors = ["width", "embedment", "soil"]

[defaults]
"trap channel" = "Speed trap"
"trap spacing" = "18 in"
"#;

/// Width and embedment in inches, soil, speed in mph, and group.
const POSTS: [(f64, f64, &str, f64, &str); 8] = [
    (6.0, 40.0, "loose", 25.2, ""),
    (6.0, 52.0, "loose", 24.6, "6 x 52 loose"),
    (6.0, 52.0, "loose", 25.4, "6 x 52 loose"),
    (6.0, 64.0, "loose", 25.1, ""),
    (8.0, 40.0, "loose", 24.8, ""),
    (8.0, 64.0, "loose", 25.5, ""),
    (6.0, 40.0, "dense", 24.9, ""),
    (6.0, 64.0, "dense", 20.3, ""),
];
/// No two holes are alike: the soil's strength in each, over that of the law.
const SCATTER: [f64; 8] = [1.03, 0.96, 1.04, 0.99, 0.97, 1.02, 0.98, 1.01];
const BOGIE_POUNDS: f64 = 1900.0;

/// Paths inside the workspace, with their contents.
pub fn files() -> Vec<(String, Vec<u8>)> {
    let mut files = vec![
        (
            "p3g/tests.csv".to_string(),
            include_str!("../../raw/p3g/tests.csv").to_string(),
        ),
        (
            "p3g/series.toml".into(),
            include_str!("../../raw/p3g/series.toml").into(),
        ),
        ("simulated/series.toml".into(), SIMULATED_SETTINGS.into()),
    ];
    let mut matrix =
        String::from("test,mass [lb],width [in],embedment [in],post mass [lb],soil,group,note\n");
    for (index, (width, embedment, soil, mph, group)) in POSTS.into_iter().enumerate() {
        let post_pounds = (0.2 * width * (embedment + 32.0)).round();
        let soil_kips = 5.5
            * (width / 6.0).powf(0.7)
            * (embedment / 40.0).powf(1.5)
            * if soil == "dense" { 1.9 } else { 1.0 };
        let scenario = Scenario {
            bogie_mass: BOGIE_POUNDS * POUND,
            speed: mph * MPH,
            post_mass: 0.45 * post_pounds * POUND,
            soil_force: soil_kips * SCATTER[index] * KIP,
            head_stiffness: 30.0 * KIP / INCH,
        };
        let step = index as f64;
        let recorder = Recorder {
            rate: 10_000.0,
            duration: 0.7,
            contact_time: 0.45 + 0.00413 * step,
            sign: -1.0,
            offset_g: 0.35 - 0.09 * step,
            noise_g: 0.15,
            seed: index as u64,
        };
        let id = format!("SIM-{}", index + 1);
        matrix += &format!(
            "{id},{BOGIE_POUNDS},{width},{embedment},{post_pounds},{soil},{group},simulated\n"
        );
        files.push((
            format!("simulated/{id}.csv"),
            recorder.record(&scenario.run()),
        ));
    }
    files.push(("simulated/tests.csv".into(), matrix));
    files
        .into_iter()
        .map(|(path, text)| (format!("raw/{path}"), text.into_bytes()))
        .collect()
}
