//! A lab's own tree of folders, from `init` to a report.

use rust_xlsxwriter::{Format, Workbook};
use serde_json::Value;

use crate::support::*;

fn lab_of(recordings: &[&str]) -> Lab {
    let lab = Lab::new();
    for (number, path) in recordings.iter().enumerate() {
        lab.write(path, b_numbered(number));
    }
    lab
}

/// "series: test = file + file; test = file", for each series.
fn outline(init: &Value) -> Vec<String> {
    let of_test = |test: &Value| {
        let files: Vec<&str> = items(&test["files"])
            .iter()
            .map(|file| file.as_str().unwrap())
            .collect();
        format!("{} = {}", test["test"].as_str().unwrap(), files.join(" + "))
    };
    let of_series = |series: &Value| {
        let name = series["matrix"]
            .as_str()
            .unwrap()
            .rsplit(['/', '\\'])
            .nth(1)
            .unwrap();
        let tests: Vec<String> = items(&series["tests"]).iter().map(of_test).collect();
        format!("{name}: {}", tests.join("; "))
    };
    items(&init["series"]).iter().map(of_series).collect()
}

#[test]
fn usual_trees_give_their_series_tests_and_recorders() {
    let trees: [(&[&str], &[&str]); 17] = [
        (
            &["T-1/a.csv", "T-2/raw/a.csv", "T-2/processed/a.csv"],
            &["series-1: T-1 = T-1/a.csv; T-2 = T-2/raw/a.csv"],
        ),
        (&["ProjA/raw/T-1.csv"], &["ProjA: T-1 = raw/T-1.csv"]),
        (
            &["2024-03-04/Test 1.csv", "2024-03-05/Test 1.csv"],
            &[
                "series-1: 2024-03-04/Test 1 = 2024-03-04/Test 1.csv; 2024-03-05/Test 1 = 2024-03-05/Test 1.csv",
            ],
        ),
        (
            &["W6x9/weak.csv", "W6x9/strong.csv"],
            &["W6x9: strong = strong.csv; weak = weak.csv"],
        ),
        (
            &["T-2/T-2.csv", "T-2/T-2 rerun.csv"],
            &["series-1: T-2 = T-2/T-2.csv; T-2 rerun = T-2/T-2 rerun.csv"],
        ),
        (
            &["T-1/SLICE-1.csv", "T-1/cal check.csv"],
            &["series-1: T-1 = T-1/SLICE-1.csv"],
        ),
        (
            &[
                "BP-1/SL00412_20240304_101500.csv",
                "BP-2/SL00412_20240305_091500.csv",
            ],
            &[
                "series-1: BP-1 = BP-1/SL00412_20240304_101500.csv; BP-2 = BP-2/SL00412_20240305_091500.csv",
            ],
        ),
        (
            &["T-1/SLICE-1.csv", "T-1/SLICE-2.csv", "T-2/SLICE-1.csv"],
            &["series-1: T-1 = T-1/SLICE-1.csv + T-1/SLICE-2.csv; T-2 = T-2/SLICE-1.csv"],
        ),
        (
            &["Spring/T-1/SLICE-1.csv"],
            &["Spring: T-1 = T-1/SLICE-1.csv"],
        ),
        (
            &["Fall/T-1.csv", "Spring/T-1.csv", "Spring/T-2.csv"],
            &[
                "Fall: T-1 = T-1.csv",
                "Spring: T-1 = T-1.csv; T-2 = T-2.csv",
            ],
        ),
        (
            &["T-1_SLICE-1.csv", "T-1_SLICE-2.csv", "T-10_SLICE-1.csv"],
            &["series-1: T-1 = T-1_SLICE-1.csv + T-1_SLICE-2.csv; T-10 = T-10_SLICE-1.csv"],
        ),
        (
            &["DTS/T-1.csv", "EDR-3/T-1.csv"],
            &["series-1: T-1 = DTS/T-1.csv + EDR-3/T-1.csv"],
        ),
        (
            &["P3G/P3G-1.csv", "P3G/P3G-2.csv"],
            &["P3G: P3G-1 = P3G-1.csv; P3G-2 = P3G-2.csv"],
        ),
        (
            &[
                "Test 1/SN4471.csv",
                "Test 1/SN4502.csv",
                "Test 2/SN4471.csv",
            ],
            &[
                "series-1: Test 1 = Test 1/SN4471.csv + Test 1/SN4502.csv; Test 2 = Test 2/SN4471.csv",
            ],
        ),
        (
            &[
                "Jobs/Wood/Data/W-1/Primary/2024-05-01 1200.csv",
                "Jobs/Wood/Data/W-1/Backup/export.csv",
            ],
            &["Jobs-Wood: W-1 = Data/W-1/Primary/2024-05-01 1200.csv + Data/W-1/Backup/export.csv"],
        ),
        (
            &["T-1/T-1.csv", "T-1/T-1 CFC60.csv"],
            &["series-1: T-1 = T-1/T-1.csv"],
        ),
        (
            &["wood/data.csv", "steel/data.csv"],
            &["series-1: steel = steel/data.csv; wood = wood/data.csv"],
        ),
    ];
    for (recordings, expected) in trees {
        let lab = lab_of(recordings);
        assert_eq!(outline(&lab.json("init .")), expected, "{recordings:?}");
        let before = lab.tree(".");
        let again = lab.json("init .");
        assert!(
            items(&again["created"]).is_empty()
                && codes(&again).is_empty()
                && lab.tree(".") == before,
            "{recordings:?}"
        );
    }
}

fn report_style_workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let plain = Format::new();
    sheet
        .merge_range(0, 0, 0, 5, "Table 4. Simulated bogie tests", &plain)
        .unwrap();
    for (column, name) in [(0, "Test No."), (4, "Soil Type"), (5, "Status")] {
        sheet
            .merge_range(2, column, 3, column, name, &plain)
            .unwrap();
    }
    sheet
        .write_row(2, 1, ["Bogie Wt.", "Impact Velocity", "Embedment Depth"])
        .unwrap();
    sheet
        .write_row(3, 1, ["lb (kg)", "mph (km/h)", "in. (mm)"])
        .unwrap();
    sheet
        .merge_range(4, 1, 9, 1, "2,205 (1,000)", &plain)
        .unwrap();
    sheet
        .write_column(4, 0, (1..=6).map(|number| format!("SIM-{number}")))
        .unwrap();
    sheet
        .write_column(
            4,
            2,
            ["20.1 (32.3)", "20.1* (32.3)", "\"", "\"", "\"", "\""],
        )
        .unwrap();
    sheet
        .write_column(
            4,
            3,
            [
                "40 (1,016)",
                "4'-4\"",
                "64 (1,626)",
                "40 (1,016)",
                "52 (1,321)",
                "64 (1,626)",
            ],
        )
        .unwrap();
    sheet.merge_range(4, 4, 6, 4, "Weak", &plain).unwrap();
    sheet.merge_range(7, 4, 9, 4, "Strong", &plain).unwrap();
    sheet.write_column(4, 5, ["Complete"; 6]).unwrap();
    sheet.write(11, 0, "* From video").unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_lab_goes_from_init_to_a_report_with_nothing_typed() {
    let lab = Lab::new();
    for number in 1..=6 {
        let folder = format!("Posts 2026/Data/2026-05-0{number} SIM-{number}");
        lab.write(&format!("{folder}/SLICE-1.csv"), b_numbered(number));
        lab.write(&format!("{folder}/SLICE-2.csv"), b_numbered(10 + number));
        lab.write(
            &format!("{folder}/notes.txt"),
            "Post rotated in soil.\nWind 5 mph.\n",
        );
        lab.write(&format!("{folder}/Photos/before.jpg"), "a photograph");
        lab.write(&format!("{folder}/side.mp4"), "a video");
    }
    lab.write("Posts 2026/Test Matrix.xlsx", report_style_workbook());
    let own = lab.tree("Posts 2026");

    let init = lab.text("init .");
    let run = lab.json("run");

    mentions(
        &init,
        &[
            "is a copy of your",
            "SIM-6/SLICE-2.csv",
            "notes.txt",
            "side.mp4",
        ],
    );
    assert!(lab.has("raw/Posts 2026/Data/2026-05-01 SIM-1/Photos/before.jpg"));
    assert!(lab.tree("Posts 2026") == own && codes(&run).is_empty());
    let series = &run["series"][0];
    assert!(items(&run["series"]).len() == 1 && codes(series).is_empty());
    assert_eq!(items(&series["tests"]).len(), 6);
    for (index, test) in items(&series["tests"]).iter().enumerate() {
        within(&test["peak_force_n"], 2205.0 * POUND * 10.0 * G, 1e-3);
        within(&test["impact_speed_m_s"], 20.1 * MPH, 1e-9);
        within(
            &test["parameters"]["Embedment Depth"]["value"],
            [40.0, 52.0, 64.0][index % 3] * INCH,
            1e-9,
        );
        assert_eq!(
            test["parameters"]["Soil Type"]["value"],
            ["Weak", "Strong"][index / 3]
        );
        assert!(
            test["recorder"] == "SLICE-1" && test["other_recorders"][0]["recorder"] == "SLICE-2"
        );
        assert!(codes(test).is_empty(), "{}", messages(test));
    }
    assert_eq!(series["tests"][1]["note"], "From video");
    assert!(lab.has("reports/Posts 2026/report.pdf"));
    let pairs = lab.json("compare 'raw/Posts 2026' --by embedment");
    within(&pairs["pairs"][0]["square_law_ratio"], 1.69, 1e-9);
}

#[test]
fn run_names_new_and_changed_dumps_and_init_adopts_the_new() {
    let lab = lab_of(&["T-1.csv"]);
    lab.text("init . --units si");
    let matrix = lab
        .read("raw/series-1/tests.csv")
        .replace(",,,", ",1000,32.4,");
    lab.write("raw/series-1/tests.csv", &matrix);
    std::fs::rename(lab.path("raw/series-1"), lab.path("raw/posts")).unwrap();
    assert!(codes(&lab.json("run --only-data")).is_empty());
    lab.write("T-2.csv", b_numbered(0));
    lab.text("init .");
    assert_eq!(
        lab.read("raw/posts/tests.csv"),
        format!("{matrix}T-2,T-2.csv,,,\n")
    );

    lab.write("T-1.csv", b_numbered(7));
    lab.write("T-3.csv", b_numbered(3));
    let told = lab.run("run --only-data").err;
    mentions(
        &told,
        &[
            "not reduced: 'T-3.csv'",
            "T-1.csv differs from its copy raw/posts/T-1.csv",
        ],
    );
    mentions(&lab.run("init .").err, &["T-1.csv differs"]);
    assert!(lab.has("raw/posts/T-3.csv") && lab.read("raw/posts/T-1.csv") == b_numbered(0));

    // The warning's advice works.
    std::fs::remove_file(lab.path("raw/posts/T-1.csv")).unwrap();
    assert!(codes(&lab.json("init .")).is_empty());
    assert_eq!(lab.read("raw/posts/T-1.csv"), b_numbered(7));
    assert_eq!(lab.read("raw/posts/tests.csv").lines().count(), 4);
}

#[test]
fn the_labs_matrix_is_taken_up_again_when_it_has_changed() {
    let lab = lab_of(&["T-1.csv"]);
    let matrix = "Test No.,Weight (kg),Speed (m/s)\nT-1,1000,9\n";
    let save = |name: &str, mass: &str| lab.write(name, matrix.replace("1000", mass));
    save("Matrix.csv", "1000");
    lab.text("init .");
    save("Matrix.csv", "1050");
    assert!(codes(&lab.json("init .")).is_empty());
    mentions(&lab.read("raw/series-1/tests.csv"), &["1050"]);
    save("Matrix.csv", "1200");
    save("raw/series-1/tests.csv", "1100");
    mentions(
        &messages(&lab.json("run --only-data")),
        &["Matrix.csv has changed"],
    );
    assert_eq!(codes(&lab.json("init .")), ["set-aside"]);
    mentions(&lab.read("raw/series-1/tests (set aside 1).csv"), &["1100"]);
    save("raw/series-1/tests.csv", "1300");
    assert!(codes(&lab.json("init .")).is_empty());
    assert_eq!(
        lab.json("run --only-data")["series"][0]["tests"][0]["mass_kg"],
        1300.0
    );

    let two = lab_of(&["T-1.csv"]);
    two.write("Matrix.csv", matrix);
    two.write("Matrix old.csv", matrix);
    two.refuses("init .", 1, &["could each be the test matrix"]);
}

#[test]
fn a_test_finds_its_own_recordings_and_no_others() {
    let lab = lab_of(&[
        "raw/s/T-1/SLICE-1.csv",
        "raw/s/T-2/SLICE-1.csv",
        "raw/s/T-2/SLICE-2.csv",
        "raw/s/T-3a.csv",
        "raw/s/T-4 wet/a.csv",
        "raw/s/T-4 rerun/a.csv",
    ]);
    lab.write("raw/s/T-1/notes.txt", "Post rotated in soil.\n");
    lab.write("raw/s/tests.csv", "test,recorder,mass [kg],speed [m/s]\nT-1,,1000,9\nT-2,SLICE-2,1000,9\nT-2,SLICE-1,,\nT-3,,1000,9\nT-4,,1000,9\n");
    let tests = &lab.any_json("run --only-data")["series"][0]["tests"];
    is_b(&tests[0]);
    assert!(
        tests[1]["file"] == "T-2/SLICE-2.csv"
            && tests[1]["other_recorders"][0]["file"] == "T-2/SLICE-1.csv"
    );
    mentions(
        tests[2]["error"].as_str().unwrap(),
        &["neither a recording"],
    );
    mentions(
        tests[3]["error"].as_str().unwrap(),
        &["several folders", "T-4 rerun"],
    );
}

#[test]
fn one_impact_used_for_two_tests_makes_both_doubtful() {
    let two_impacts = record(&times(-0.05, 1.2, 1e4), |time| b(time) + b(time - 1.0));
    let lab = Lab::with(&[
        ("raw/s/a.csv", &b_record()),
        ("raw/s/copy.csv", &b_record()),
        ("raw/s/long.csv", &two_impacts),
    ]);
    lab.write(
        "raw/s/series.toml",
        "[defaults]\nmass = \"1000 kg\"\nspeed = \"9 m/s\"",
    );
    for (rows, expected) in [
        ("A,a.csv,,\nB,a.csv,,", 1),
        ("A,a.csv,,\nB,copy.csv,0,", 1),
        ("A,a.csv,,\nB,copy.csv,,no data", 0),
        ("A,long.csv,0,\nB,long.csv,1,", 0),
    ] {
        lab.write(
            "raw/s/tests.csv",
            format!("test,file,contact [s],status\n{rows}\n"),
        );
        let run = lab.json("run --only-data");
        assert_eq!(codes(&run["series"][0]), vec!["same-recording"; expected]);
        let tests = items(&run["series"][0]["tests"]).iter();
        let doubted = tests.filter(|test| test["standing"] == "doubtful");
        assert_eq!(doubted.count(), 2 * expected, "{rows}");
        let told = lab.text("run --only-data");
        assert_eq!(told.matches("[same-recording]").count(), expected);
    }
}

#[test]
fn a_workspace_with_no_tests_says_so() {
    let lab = Lab::new();
    lab.text("init .");
    mentions(&lab.run("run --only-data").err, &["no tests", "bogie init"]);
    std::fs::remove_dir_all(lab.path("raw/series-1")).unwrap();
    assert_eq!(codes(&lab.json("run --only-data")), ["no-tests"]);
}

#[test]
fn an_empty_workspace_lists_its_recordings_when_they_come() {
    for place in ["raw/series-1/T-1.csv", "T-1.csv"] {
        let lab = Lab::new();
        lab.text("init .");
        lab.write(place, b_record());
        assert_eq!(outline(&lab.json("init .")), ["series-1: T-1 = T-1.csv"]);
    }
}

#[test]
fn a_log_finds_numbered_tests_or_is_said_to_be_unused() {
    let lab = lab_of(&["2024-03-01_T2.csv", "2024-03-02_T1.csv"]);
    lab.write(
        "Log.csv",
        "Test No.,Bogie Wt (lb),Speed (mph)\n1,2200,20\n2,2200,21\n",
    );
    lab.write(
        "Old log.csv",
        "Test No.,Bogie Wt (lb),Speed (mph)\nX-1,2200,20\nX-2,2200,21\n",
    );
    let init = lab.json("init .");
    assert_eq!(
        outline(&init),
        ["series-1: 1 = 2024-03-02_T1.csv; 2 = 2024-03-01_T2.csv"]
    );
    mentions(&messages(&init), &["Old log.csv looks like a test matrix"]);
}

#[test]
fn a_script_that_is_named_after_a_nodout_is_no_recording() {
    let matrix = "test,file,mass [kg],speed [m/s]\nT,b.csv,1000,9\n";
    let lab = Lab::with(&[
        ("raw/s/b.csv", &b_record()),
        ("raw/s/tests.csv", matrix),
        ("scripts/nodout.py", "print(open('nodout').read())\n"),
    ]);
    lab.write("model/nodout.run2", crate::samples::nodout(1.0));
    let told = lab.run("run --only-data").err;
    mentions(&told, &["not reduced: 'model/nodout.run2'."]);
    assert!(!told.contains("nodout.py"), "{told}");
}
