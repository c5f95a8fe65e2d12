//! Checks on other people's files, which are no part of the project. They need a folder `shared` beside
//! the checkout, and run with `cargo test -- --ignored`.

use serde_json::Value;

use crate::support::*;

pub fn path(name: &str) -> String {
    format!("{}/../shared/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The rows of a table under its header, as cells.
pub fn rows(name: &str, delimiter: char) -> Vec<Vec<String>> {
    std::fs::read_to_string(path(name))
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split(delimiter).map(String::from).collect())
        .collect()
}

fn json(command: &str, file: &str, flags: &str) -> Value {
    Lab::new().json(&format!("{command} '{}' {flags}", path(file)))
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_car_test() {
    let curves = [
        ("093", 766.2, 74.0, 748.8, [44.4, 158.5, 190.1, 200.0]),
        ("099", 799.7, 72.3, 730.5, [45.2, 162.6, 199.3, 210.6]),
    ];
    for (curve, peak, stop, deflection, averages) in curves {
        let test = json(
            "reduce",
            &format!("data/nhtsa-10146/v10146.{curve}"),
            "--mass 1719kg --speed 57.09km/h",
        );
        for (key, expected) in [
            ("peak_force_n", peak * 1e3),
            ("end_time_s", stop / 1e3),
            ("max_deflection_m", deflection / 1e3),
            ("energy_j", 216.2e3),
        ] {
            within(&test[key], expected, 0.005);
        }
        for (station, expected) in items(&test["stations"]).iter().zip(averages) {
            within(&station["average_force_n"], expected * 1e3, 0.01);
        }
        assert!(codes(&test).is_empty());
    }
    let lab = Lab::with(&[(
        "raw/car/tests.csv",
        &format!("test,file\n10146,{}\n", path("data/nhtsa-10146/v10146.EV5")),
    )]);
    within(
        &lab.json("run")["series"][0]["tests"][0]["peak_force_n"],
        766.2e3,
        0.005,
    );
    mentions(
        &lab.read("reports/car/10146.html"),
        &["748.8 mm", "stated by the file"],
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_curves_go_through_risk_and_validate() {
    // From scipy: CFC 180, the offset removed, and the trapezoid rule from 4 ms before time zero.
    for (curve, oiv, ridedown) in [("093", 17.943, 10.940), ("099", 18.236, 11.231)] {
        let risk = json("risk", &format!("data/nhtsa-10146/v10146.{curve}"), "");
        within(&risk["oiv_x_m_s"], oiv, 0.002);
        within(&risk["ora_x_g"], ridedown, 0.005);
        assert!(risk["oiv_y_m_s"].is_null() && risk["asi"].is_null());
    }
    let whole = json("risk", "data/nhtsa-10146/v10146.EV5", "");
    assert_eq!(
        whole["channels"],
        serde_json::json!({"x": "093 LEFT REAR SEAT CROSSMEMBER X", "z": "097 LEFT REAR SEAT CROSSMEMBER Z"})
    );
    let scores = json(
        "validate",
        "data/nhtsa-10146/v10146.093",
        &format!("'{}'", path("data/nhtsa-10146/v10146.099")),
    );
    near(&scores["sprague_geers"]["magnitude"], 0.02190, 1e-4);
    near(&scores["iso18571"]["rating"], 0.9595, 1e-3);
}

#[test]
#[ignore = "needs ../shared"]
fn the_labs_published_femur_peaks() {
    for (curve, class, peak) in [
        ("023", 600, -1923.0),
        ("069", 600, -1182.0),
        ("023", 1000, -1932.0),
    ] {
        near(
            &json(
                "filter",
                &format!("data/nhtsa-10146/v10146.{curve}"),
                &format!("--cfc {class} --out f.csv"),
            )["channels"][0]["min"],
            peak,
            1.0,
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn simulated_tests_with_known_answers() {
    let mut first_errors = Vec::new();
    for (setup, truth) in rows("truth/tests.csv", ',')
        .iter()
        .zip(rows("truth/expected.tsv", '\t'))
    {
        let flags = format!(
            "--mass {}lb --speed {}mph --trap-channel 'Speed trap' --trap-spacing 18in",
            setup[2], setup[3]
        );
        let test = json("reduce", &format!("truth/{}", setup[1]), &flags);
        let expected = |column: usize| truth[column].parse::<f64>().ok();
        assert!(test["end_reason"] == truth[3].as_str() && codes(&test).is_empty());
        near(&test["contact_time_s"], expected(1).unwrap(), 6e-4);
        within(&test["max_deflection_m"], expected(4).unwrap(), 0.08);
        within(&test["energy_j"], expected(5).unwrap(), 0.02);
        within(
            &test["trap_speed_m_s"],
            number(&test["impact_speed_m_s"]),
            0.003,
        );
        for (index, share) in [0.05, 0.025, 0.015, 0.015].into_iter().enumerate() {
            let found = &test["stations"][index]["average_force_n"];
            expected(6 + index).map_or_else(
                || assert!(found.is_null()),
                |force| within(found, force, share),
            );
        }
        first_errors.push(
            (number(&test["stations"][0]["average_force_n"]) / expected(6).unwrap() - 1.0).abs(),
        );
    }
    assert!(
        first_errors.len() == 4 && first_errors.iter().sum::<f64>() / 4.0 < 0.015,
        "{first_errors:?}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_file_gives_its_values() {
    let files = [
        (
            "nhtsa-10146/v10146.093",
            "093",
            3500,
            1e4,
            -168.427994,
            89.859703,
        ),
        ("dts", "#1", 2000, 2e5, 0.174880, 0.231907),
        (
            "dts/Bancairon_G1_training6.dts",
            "#2",
            2000,
            2e5,
            0.172392,
            0.233686,
        ),
        (
            "iso-mme",
            "24NECKUP00P2MOZP",
            6000,
            1e4,
            -1.540194,
            2.171756,
        ),
        (
            "tdms/Target Pulse.tdms",
            "Acceleration",
            116,
            1e3,
            0.0,
            10.022165,
        ),
        (
            "tdms/big_endian.tdms",
            "Amplitude sweep",
            3500,
            1e3,
            -5.998009,
            5.999957,
        ),
        (
            "tdms/raw1.tdms",
            "First  Channel",
            2000,
            5e4,
            -0.297250,
            0.414747,
        ),
        (
            "lvm/long_single_header_multi_ch.lvm",
            "F",
            16_384,
            1024.0,
            -18.032922,
            2.75606,
        ),
        (
            "lvm/short.lvm",
            "Response",
            10,
            25_600.0,
            1.204792,
            1.222088,
        ),
        (
            "lvm/multi_time_column.lvm",
            "Acceleration",
            3,
            51_200.0,
            0.467541,
            0.532608,
        ),
        (
            "lvm/with_empty_fields.lvm",
            "Ai2",
            7,
            1e3,
            7.250977,
            7.254639,
        ),
        (
            "ls-dyna/nodout",
            "1100002 y acceleration",
            1001,
            200.0,
            -1525.73,
            1006.71,
        ),
        ("tables/DATA-001.CSV", "Ax", 1375, 64.0, -8317.0, 10_777.0),
    ];
    for (file, name, samples, rate, least, most) in files {
        let recording = json("inspect", &format!("data/{file}"), "");
        let channel = items(&recording["channels"])
            .iter()
            .find(|channel| channel["name"].as_str().unwrap().contains(name))
            .unwrap();
        assert_eq!(channel["samples"], samples, "{file}");
        within(&channel["sample_rate_hz"], rate, 5e-4);
        near(&channel["min"], least, 1e-6);
        near(&channel["max"], most, 1e-6);
    }
    let shape = |file: &str| {
        let recording = json("inspect", &format!("data/{file}"), "");
        (
            items(&recording["channels"]).len(),
            recording["channels"][0]["samples"].as_u64().unwrap(),
            recording["channels"][0]["missing_samples"]
                .as_u64()
                .unwrap(),
        )
    };
    let shapes = [
        "ls-dyna/prepost.csv",
        "tables/afrl_accel_1.csv",
        "tables/cart-pushNcollision.csv",
        "tdms/Target Pulse.tdms",
    ]
    .map(shape);
    assert_eq!(
        shapes,
        [(7, 12, 0), (5, 5000, 0), (4, 497, 0), (3, 116, 24)]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn unfit_real_files_are_refused_with_the_reason() {
    let reduce = |file: &str, words: &[&str]| {
        Lab::new().refuses(
            &format!(
                "reduce '{}' {B_SETUP}",
                path(&format!("data/tables/{file}"))
            ),
            1,
            words,
        )
    };
    reduce("afrl_accel_1.csv", &["7 names over 6 columns", "'kg'"]);
    reduce("cart-pushNcollision.csv", &["too low"]);
    reduce("DATA-001.CSV", &["unit"]);
    near(
        &json(
            "reduce",
            "data/tdms/Target Pulse.tdms",
            "--mass 1000kg --speed 5m/s --contact 0s",
        )["velocity_change_m_s"],
        4.34499,
        0.01,
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_thesis_filter_study() {
    let study = Lab::new().json("filter-study");
    let published: Vec<Vec<String>> = rows("published/filter-study.csv", ',')
        .into_iter()
        .filter(|row| row[6].is_empty())
        .collect();
    assert_eq!(published.len(), 21);
    for row in published {
        let printed = |column: usize| row[column].parse::<f64>().ok();
        let pulse = items(&study["pulses"])
            .iter()
            .find(|pulse| {
                pulse["shape"] == row[0].as_str()
                    && Some(number(&pulse["duration_s"]) * 1e3) == printed(1)
            })
            .unwrap();
        for (ratio, slope, column) in [
            ("swing_ratio", "rise_slope_per_s", 2),
            ("fall_ratio", "fall_slope_per_s", 4),
        ] {
            if let Some((expected_ratio, expected_slope)) = printed(column).zip(printed(column + 1))
            {
                near(&pulse[ratio], expected_ratio, 5e-4);
                within(&pulse[slope], expected_slope, 2e-4);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_example_holds_the_published_figures() {
    let example = Lab::new().json(&format!("pi '{}/raw/p3g'", env!("CARGO_MANIFEST_DIR")));
    assert_eq!(
        example["tests"],
        json("pi", "published/p3g.csv", "")["tests"]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_field_cases() {
    let set_ups = rows("cases/field/tests.csv", ',');
    for (set_up, exact) in set_ups.iter().zip(rows("cases/field/expected.tsv", '\t')) {
        let name = set_up[0].as_str();
        assert_eq!(name, exact[0]);
        let flags = format!("--mass {}lb --speed {}mph", set_up[2], set_up[3]);
        let test = json("reduce", &format!("cases/field/{}", set_up[1]), &flags);
        let (due, allowance) = match name.trim_end_matches(['-', '1', '2']) {
            "slack-cable" => (vec!["uncertain-contact"], None),
            "zero-shift" => (vec!["zero-shift"], None),
            "undercarriage" => (vec!["uncertain-end"], Some(1.0)),
            "soft-nose" => (vec![], Some(2.0)),
            "weak-post-heavy-bogie" => (vec![], Some(1.5)),
            _ => (vec![], Some(1.0)),
        };
        assert_eq!(codes(&test), due, "{name}");
        let check = |found: &Value, half_width: &Value, exact: &str, share: f64| {
            let Ok(exact) = exact.parse::<f64>() else {
                return assert!(found.is_null(), "{name}");
            };
            match allowance {
                Some(allowance) => within(found, exact, allowance * share),
                None => near(found, exact, number(half_width)),
            }
        };
        check(
            &test["energy_j"],
            &test["energy_uncertainty_j"],
            &exact[3],
            0.04,
        );
        for (index, share) in [0.08, 0.05, 0.04, 0.04].into_iter().enumerate() {
            let station = &test["stations"][index];
            let half_width = &station["average_force_uncertainty_n"];
            check(
                &station["average_force_n"],
                half_width,
                &exact[5 + index],
                share,
            );
        }
        if allowance.is_some() {
            within(&test["max_deflection_m"], exact[4].parse().unwrap(), 0.08);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_signal_cases() {
    let reduce =
        |name: &str, flags: &str| json("reduce", &format!("cases/signals/{name}.csv.gz"), flags);
    near(
        &reduce("undershoot", B_SETUP)["velocity_change_m_s"],
        5.0,
        0.05,
    );
    for name in ["iepe", "shift"] {
        let test = reduce(name, B_SETUP);
        assert_eq!(codes(&test), ["zero-shift"]);
        near(
            &test["energy_j"],
            36.70e3,
            number(&test["energy_uncertainty_j"]),
        );
    }
    within(&reduce("pretrigger", B_SETUP)["energy_j"], 36.70e3, 0.001);
    let drop = reduce("drop_through", "--mass 300kg --speed 7m/s");
    near(&drop["contact_time_s"], 0.0, 3e-4);
    within(&drop["peak_force_n"], 88.5e3, 0.002);
    within(
        &reduce("lateral-ringing", B_SETUP)["peak_force_n"],
        5e3 * G,
        0.002,
    );
}

#[test]
#[ignore = "needs ../shared"]
fn real_short_shocks_are_reduced() {
    let setup = "--mass 4.5kg --speed 1m/s";
    let headform = json("reduce", "data/dts/headform_UNFILTERED.csv", setup);
    // The pulse lasts 6 ms, so this warning is true.
    assert_eq!(codes(&headform), ["short-pulse"]);
    near(&headform["contact_time_s"], -0.001, 5e-4);
}

fn lab_case(name: &str) -> Lab {
    let lab = Lab::new();
    copy_folder(
        std::path::Path::new(&path(&format!("cases/lab/{name}"))),
        &lab.path(""),
    );
    lab
}

#[test]
#[ignore = "needs ../shared"]
fn the_lab_cases_of_matrices() {
    let series = |name: &str| lab_case(name).json("run --only-data")["series"][0].take();
    let dual = series("01-dual-unit-header");
    within(
        &dual["tests"][0]["parameters"]["Embedment Depth"]["value"],
        40.0 * INCH,
        1e-9,
    );
    // 24.82 kip is with another detection of contact, which moves it by a fraction of a per cent.
    for (name, test) in [
        ("02-default-beats-unrecognised-column", 0),
        ("03-merged-cells", 1),
    ] {
        within(
            &series(name)["tests"][test]["stations"][2]["average_force_n"],
            24.82 * KIP,
            0.003,
        );
    }
    for name in ["05-published-force-headers", "18-two-row-header"] {
        let test = &series(name)["tests"][0];
        for (station, kips) in [8.1, 7.9, 7.5].into_iter().enumerate() {
            within(
                &test["stations"][station]["average_force_n"],
                kips * KIP,
                1e-9,
            );
        }
    }
    assert_eq!(codes(&series("06-same-file-twice")), ["same-recording"]);
    for (name, count) in [
        ("11-impact-velocity", 1),
        ("14-notes-txt", 1),
        ("15-recorder-without-file", 1),
        ("16-default-mass-clash", 1),
        ("17-lab-cells", 4),
    ] {
        let series = series(name);
        assert_eq!(items(&series["tests"]).len(), count);
        for test in items(&series["tests"]) {
            within(&test["mass_kg"], 1876.0 * POUND, 1e-9);
            within(&test["impact_speed_m_s"], 20.3 * MPH, 1e-9);
            assert!(test["energy_j"].is_f64(), "{name}");
        }
    }
    mentions(
        &messages(&series("19-recorder-mass")["tests"][0]),
        &["1876 lb", "1990 lb"],
    );
    let compared = lab_case("04-compare-two-series").json("compare a b --by series");
    assert_eq!(items(&compared["pairs"]).len(), 2);
    for pair in items(&compared["pairs"]) {
        within(&pair["ratios"][2], 1.5, 1e-9);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_lab_cases_of_folders() {
    let lab = lab_case("07-new-dump-ignored");
    lab.text("init .");
    lab.write("T-2.csv", lab.read("T-1.csv"));
    lab.write("T-1.csv", b_record());
    mentions(
        &lab.run("run --only-data").err,
        &["'T-2.csv'", "T-1.csv differs"],
    );
    lab.text("init .");
    mentions(&lab.read("raw/series-1/tests.csv"), &["T-2,T-2.csv"]);

    let lab = lab_case("08-typo-deletes-outputs");
    lab.text("run");
    std::fs::copy(lab.path("x.xlsx"), lab.path("raw/s/tests.xlsx")).unwrap();
    lab.refuses("run", 1, &["stale"]);
    assert!(
        lab.has("processed/s/curves/T-1 (stale).csv") && lab.has("reports/s/report (stale).pdf")
    );

    let lab = lab_case("09-own-files-overwritten");
    let before = lab.tree(".");
    lab.refuses(
        "reduce curves.csv --mass 1876lb --speed 20.3mph --out .",
        2,
        &["would replace"],
    );
    assert!(lab.tree(".") == before);

    let lab = lab_case("10-edited-workbook");
    lab.text("run");
    lab.write("reports/s/report.xlsx", "edited");
    mentions(&lab.run("run").err, &["report (set aside 1).xlsx"]);

    for (name, tests, recorders) in [("12-init-folder-per-test", 2, 2), ("13-init-nested", 1, 1)] {
        let init = lab_case(name).json("init .");
        assert_eq!(items(&init["series"]).len(), 1);
        let found = items(&init["series"][0]["tests"]);
        assert!(
            found.len() == tests
                && found
                    .iter()
                    .all(|test| items(&test["files"]).len() == recorders)
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_format_cases() {
    let case = |name: &str| format!("cases/formats/{name}");
    let holds = |name: &str, flags: &str, peak: f64, energy: f64, expected: &[&str]| {
        println!("{name}");
        let test = json("reduce", &case(name), flags);
        within(&test["peak_force_n"], peak, 0.002);
        within(&test["energy_j"], energy, 0.002);
        assert_eq!(codes(&test), expected);
    };
    let in_volts = format!("{B_SETUP} --sensitivity 100mV/g");
    // Its y is twice its x.
    holds("ev5", B_SETUP, 98.07e3, 36.70e3, &["off-axis"]);
    for name in ["endaq.csv", "millig.csv", "u58.uff", "spare.xlsx"] {
        holds(name, B_SETUP, 98.07e3, 36.70e3, &[]);
    }
    for name in ["rigol.csv", "tek.csv", "keysight.csv"] {
        holds(name, &in_volts, 98.07e3, 36.70e3, &[]);
    }
    holds("pico_over.csv", &in_volts, 98.07e3, 36.70e3, &["clipped"]);
    let second = "--mass 850kg --speed 11m/s";
    for name in [
        "side_notes.xlsx",
        "mme_caliper",
        "mme_dir1",
        "mme_nostart",
        "dts_nominal",
        "dts_msec2",
        "dts_datapro_names",
        "table.tdms",
        "advanced.tdms",
        "ms.lvm",
    ] {
        holds(name, second, 166.6e3, 46.2e3, &[]);
    }
    holds("short_chunk.tdms", second, 166.6e3, 46.2e3, &["off-axis"]);
    holds("mme_classH", second, 166.6e3, 46.2e3, &["already-filtered"]);
    holds(
        "dts_one_bad",
        second,
        166.6e3,
        46.2e3,
        &["doubtful-channel"],
    );
    holds(
        "nodout_ms.gz",
        &format!("{second} --unit mm/ms^2"),
        166.6e3,
        46.2e3,
        &[],
    );
    let gap = format!("reduce '{}' {second}", path(&case("gap_offset.tdms")));
    Lab::new().refuses(&gap, 1, &["20 ms of samples are missing"]);

    within(
        &json("reduce", &case("dts_oblique.csv"), B_SETUP)["peak_force_n"],
        39.2e3,
        0.002,
    );
    near(
        &json("risk", &case("dts_oblique.csv"), "")["asi"],
        1.318,
        5e-4,
    );
    let crash = json("risk", &case("ev5"), "--standard en1317");
    near(&crash["asi"], 2.276, 5e-4);
    assert_eq!(crash["verdict"], "fail");
    for (name, samples) in [("short_chunk.tdms", 7000), ("daqmx_timestamp.tdms", 4)] {
        for channel in items(&json("inspect", &case(name), "")["channels"]) {
            assert_eq!(channel["samples"], samples);
        }
    }
    let flags = format!(
        "'{}' --sim-unit mm/ms^2 --align contact",
        path(&case("nodout_ms.gz"))
    );
    assert_eq!(
        json("validate", &case("ref.csv.gz"), &flags)["accepted"],
        true
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_export_matlab_and_universal_files() {
    let has = |channel: &Value, samples: usize, least: f64, most: f64| {
        assert_eq!(channel["samples"], samples);
        near(&channel["min"], least, 1e-6);
        near(&channel["max"], most, 1e-6);
    };
    let export = "data/dts/headform_UNFILTERED.csv";
    let headform = json("inspect", export, "");
    let forward = named(
        &headform["channels"],
        "name",
        headform["reduced_channel"].as_str().unwrap(),
    );
    has(forward, 2802, -4.463775, 29.979961);
    near(&forward["sample_rate_hz"], 2e4, 1e-6);
    near(&forward["start_s"], -0.04005, 1e-9);
    assert_eq!(
        (items(&headform["channels"]).len(), &forward["filtered"]),
        (6, &Value::Null)
    );
    let filtered = json(
        "filter",
        export,
        "--cfc 600 --channel D0HEADCG0000ACXA --out f.csv",
    );
    near(&filtered["channels"][0]["max"], 29.2172, 1e-4);

    let matrix = json("inspect", "data/matlab/afrl.mat", "");
    assert_eq!(items(&matrix["channels"]).len(), 7);
    has(&matrix["channels"][0], 100_000, -5.644976, 10.925064);

    let universal = json("inspect", "data/uff/dts58.uff", "");
    has(&universal["channels"][0], 2000, 0.174880, 0.231907);
    has(&universal["channels"][1], 2000, 0.172392, 0.233686);
    near(&universal["channels"][0]["sample_rate_hz"], 2e5, 1e-6);
}

#[test]
#[ignore = "needs ../shared"]
fn the_design_cases() {
    let verdicts: [(&str, &[&str]); 3] = [
        ("pass", &["fence-10k"]),
        (
            "incomplete",
            &[
                "height",
                "pb-longload",
                "pb-lowload",
                "pb-noY",
                "punch",
                "sec-silly",
            ],
        ),
        (
            "fail",
            &[
                "deck2",
                "fence-1k",
                "fence-clamp",
                "open-weak",
                "pb-end",
                "sec-trans",
                "wall-end",
                "wall-low",
            ],
        ),
    ];
    for (verdict, names) in verdicts {
        for name in names {
            let found = json("design", &format!("cases/design/{name}.toml"), "");
            assert_eq!(found["checks"][0]["verdict"], verdict, "{name}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn hard_picks() {
    let reduce = |file: &str, setup: &str| json("reduce", &format!("faults/picks/{file}"), setup);
    let force = |test: &Value, station: usize| test["stations"][station]["average_force_n"].clone();

    let bump = reduce("bump.csv", "--mass 1900lb --speed 25mph");
    within(&force(&bump, 2), 11.9 * 4448.22, 0.01);
    let drop = reduce("drop.csv", "--mass 20kg --speed 2m/s --drop");
    within(&drop["max_deflection_m"], 0.0846, 0.01);
    within(&drop["energy_j"], 56.6, 0.01);
    let inside = reduce("starts-inside.csv", "--mass 5kg --speed 4.64m/s");
    within(&inside["max_deflection_m"], 0.0096, 0.05);
    assert_eq!(inside["standing"], "doubtful");
    let brakes = reduce("early-brakes.csv.gz", "--mass 1720lb --speed 18.43mph");
    within(&force(&brakes, 2), 40_140.0, 0.01);
    assert_eq!(brakes["standing"], "sound");
    let stepped = reduce("stepped-nose.csv.gz", "--mass 1876lb --speed 21.16mph");
    near(&stepped["contact_time_s"], -0.0094, 0.0002);
    for (station, expected) in [18_260.0, 30_500.0, 46_730.0, 66_130.0]
        .into_iter()
        .enumerate()
    {
        within(&force(&stepped, station), expected, 0.03);
    }
}
