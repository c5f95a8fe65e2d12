//! A matrix as a research report prints it: its headers, its cells and its other rows.

use rust_xlsxwriter::{Format, Workbook};
use serde_json::Value;

use crate::support::*;

fn series_with(matrix: impl AsRef<[u8]>, settings: &str) -> Value {
    let lab = Lab::with(&[("raw/s/series.toml", settings)]);
    for number in 1..=4 {
        lab.write(&format!("raw/s/T-{number}.csv"), b_numbered(number));
    }
    lab.write("raw/s/tests.csv", matrix);
    lab.any_json("run --only-data")["series"][0].take()
}

fn series(matrix: &str) -> Value {
    series_with(matrix, "")
}

const DEFAULTS: &str = "[defaults]\nmass = \"1000 kg\"\nspeed = \"9 m/s\"\n";

#[track_caller]
fn has_set_up(test: &Value, pounds: f64, mph: f64) {
    assert!(test["error"].is_null(), "{}", test["error"]);
    within(&test["mass_kg"], pounds * POUND, 1e-9);
    within(&test["impact_speed_m_s"], mph * MPH, 1e-9);
}

#[track_caller]
fn has_inches(test: &Value, parameter: &str, inches: f64) {
    within(&test["parameters"][parameter]["value"], inches * INCH, 1e-9);
}

#[test]
fn mass_and_speed_are_known_by_their_words_and_beat_the_defaults() {
    let headers = [
        "Test No.,Bogie Wt. (lb),Impact Velocity (mph)",
        "Test Designation,Weight of Bogie [lbs],Vel. (mph)",
        "Run No.,\"Cart Mass, lb\",\"Actual Impact Speed, mph\"",
        "test,mass_lb,speed mph",
        "Test #,Total Weight lb (kg),Impact Vel. mph (km/h)",
        "Test,Weight* (lb) [kg],Speed at impact [mph (km/h)]",
        "Test,Bogie,Impact\nNo.,Weight,Velocity\n,(lb),(mph)",
        "Test No.,Bogie,Impact Velocity\n,Weight (lb),mph (km/h)",
        "Table 3. Tests,,\n,Bogie Weight,Impact Speed\nTest No.,lb,mph",
        "Test No.,\"Bogie\nWeight\n(lb)\",\"Impact Speed\nmph\n(km/h)\"",
    ];
    for header in headers {
        println!("{header}");
        let series = series_with(format!("{header}\nT-1,2400,20.3\n"), DEFAULTS);
        has_set_up(&series["tests"][0], 2400.0, 20.3);
        assert_eq!(messages(&series) + &messages(&series["tests"][0]), "");
        assert_eq!(series["columns"][1]["taken_as"], "mass");
    }
}

#[test]
fn the_bogies_own_column_wins_and_other_things_stay_parameters() {
    let series = series(
        "test,Bogie Wt. (lb),mass [lb],Post Weight (lb),Target Speed (mph),Velocity (mph)\nT-1,2400,1,60,25,20.3\n",
    );
    let test = &series["tests"][0];
    has_set_up(test, 2400.0, 20.3);
    let names: Vec<&String> = test["parameters"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["mass", "Post Weight", "Target Speed"]);

    let under_post = series_with(
        ",Post,,Bogie\nTest No.,Size,Weight (lb),Speed (mph)\nT-1,W6x9,54,20.3\n",
        DEFAULTS,
    );
    within(&under_post["tests"][0]["mass_kg"], 1000.0, 1e-9);
}

#[test]
fn a_default_never_wins_in_silence() {
    for (column, cell) in [("Gewicht (kg)", "1100"), ("V0 (mph)", "25")] {
        let series = series_with(format!("test,{column}\nT-1,{cell}\n"), DEFAULTS);
        mentions(
            &series["tests"][0]["error"].to_string(),
            &["the default", column],
        );
    }
    let two = series_with(
        "test,Initial Speed (mph),Measured Velocity (mph)\nT-1,25,20.3\n",
        DEFAULTS,
    );
    mentions(
        &two["tests"][0]["error"].to_string(),
        &["each could be the speed"],
    );
    let other = series_with(
        "test,post mass [kg],Exit Velocity (m/s)\nT-1,30,3\n",
        DEFAULTS,
    );
    assert!(codes(&other["tests"][0]).is_empty());
    let unknown = series_with("test,mass [kg]\nT-1,TBD\n", DEFAULTS);
    mentions(
        unknown["tests"][0]["error"].as_str().unwrap(),
        &["mass is not known"],
    );
}

#[test]
fn a_default_fills_the_column_that_means_the_same() {
    let settings = "[defaults]\nmass = \"1876 lb\"\nembedment = \"40 in\"";
    let series = series_with(
        "test,Bogie Weight (lb),speed [mph],Embed. Depth (in.)\nT-1,,20.3,\nT-2,2400,20.3,52\n",
        settings,
    );
    has_set_up(&series["tests"][0], 1876.0, 20.3);
    has_set_up(&series["tests"][1], 2400.0, 20.3);
    has_inches(&series["tests"][0], "Embed. Depth", 40.0);
}

#[test]
fn results_are_known_by_their_words_and_stations() {
    let headers = [
        "Test No.,\"Average Force @ 5\"\" (kips)\",Avg. Force at 10 in. (kips),Average Force (kips) @ 15 in.,Total Energy (kip-in.)",
        "Test No.,Mean force @ 5 in. (127 mm) kips (kN),\"Ave. Load to 254 mm, kips\",15-in. Average Force (kip),Energy Absorbed (kip-in)",
        "Test No.,Average Force (kips),,,Total Energy\n,@ 5 in.,@ 10 in.,@ 15 in.,(kip-in.)",
        "Test No.,Average Force,,,Total Energy\n,5 in.,10 in.,15 in.,\n,kips,kips,kips,kip-in.",
        ",Average Force kips (kN),,,\nTest No.,@ 5 in.,@ 10 in.,@ 15 in.,Total Energy (kip-in.)",
    ];
    for header in headers {
        println!("{header}");
        let series = series(&format!("{header}\nA-1,8.1,7.9,7.5,200\n"));
        let test = &series["tests"][0];
        for (station, kips) in [8.1, 7.9, 7.5].into_iter().enumerate() {
            within(
                &test["stations"][station]["average_force_n"],
                kips * KIP,
                1e-9,
            );
        }
        within(&test["energy_j"], 200.0 * KIP * INCH, 1e-9);
    }
    // A force at a deflection is not the average up to it.
    let instant = series("test,Force at 10 in. (kips),Peak Force (kips)\nA-1,8,14\n");
    assert!(instant["tests"][0]["stations"][1]["average_force_n"].is_null());
}

#[test]
fn the_second_figure_checks_the_first() {
    let rows = "test,Weight lb (kg),speed [mph],Embedment Depth in. (mm)\n\
        T-1,\"1,876 (851)\",20 (32),\"40 (1,016)\"\n\
        T-2,1876,20,40\n\
        T-3,1876,20,\"40 (1,106)\"\n\
        T-4,1876 (581),20,40\n";
    let tests = &series(rows)["tests"];
    for index in [0, 1] {
        has_set_up(&tests[index], 1876.0, 20.0);
        has_inches(&tests[index], "Embedment Depth", 40.0);
        assert!(codes(&tests[index]).is_empty());
    }
    mentions(&messages(&tests[2]), &["line 4", "'40 (1,106)' disagree"]);
    assert!(tests[2]["parameters"]["Embedment Depth"].is_null() && tests[2]["energy_j"].is_f64());
    mentions(tests[3]["error"].as_str().unwrap(), &["line 5", "disagree"]);

    let below = series("test,Weight,Speed\n,lb,mph\n,(kg),(km/h)\nT-1,1876,20.3\n,(851),(32.7)\n");
    assert_eq!(items(&below["tests"]).len(), 1);
    has_set_up(&below["tests"][0], 1876.0, 20.3);
    let beside = "test,mass [lb],Speed,\n,,mph,km/h\nT-1,1876,20.3,32.7\n";
    has_set_up(&series(beside)["tests"][0], 1876.0, 20.3);
    mentions(
        series(&beside.replace("32.7", "37.2"))["tests"][0]["error"]
            .as_str()
            .unwrap(),
        &["each could be the speed"],
    );
}

#[test]
fn cells_as_people_type_them() {
    let rows = "test,mass [lb],speed [mph],Length,Moisture (%),soil,Status\n\
        Weak soil,,,,,,\n\
        T-1,1876,20.3*,6'-0\",4,weak,Complete\n\
        T-2†,\",20.4¹,6 ft 3 1/2 in,TBD,\",\n\
        T-3,ditto,20.5(a),72 in,about 4,same,Post fractured\n\
        T-4,1876,20.6,6',4,weak,Invalid\n\
        T-5,TBD,20-25,,,,Planned\n\
        * Speed from video,,,,,,\n\
        † Rerun, after rain\n\
        ¹ Trap failed\n\
        Note: all posts are steel\n";
    let series = series(rows);
    let tests = items(&series["tests"]);
    let statuses: Vec<&Value> = tests.iter().map(|test| &test["status"]).collect();
    assert_eq!(statuses, ["ok", "ok", "fractured", "excluded", "not run"]);
    for (index, inches) in [72.0, 75.5, 72.0, 72.0].into_iter().enumerate() {
        has_set_up(&tests[index], 1876.0, 20.3 + 0.1 * index as f64);
        has_inches(&tests[index], "Length", inches);
        assert_eq!(tests[index]["parameters"]["soil"]["value"], "weak");
    }
    assert_eq!(tests[0]["note"], "Speed from video");
    assert_eq!(tests[1]["note"], "Rerun, after rain; Trap failed");
    assert!(codes(&tests[0]).is_empty() && codes(&tests[4]).is_empty());
    mentions(&messages(&tests[1]), &["'TBD'"]);
    mentions(&messages(&tests[2]), &["'about 4' is not a number"]);
    mentions(
        &messages(&series),
        &["'Weak soil', is taken as a subheading"],
    );
}

#[test]
fn a_row_with_only_an_id_is_still_a_test() {
    let series = series_with("test,note\nT-1,first\nT-2\nT-9\n", DEFAULTS);
    is_b(&series["tests"][1]);
    mentions(
        series["tests"][2]["error"].as_str().unwrap(),
        &["neither a recording"],
    );
}

#[test]
fn a_merged_cell_fills_all_its_rows() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let plain = Format::new();
    sheet
        .merge_range(0, 0, 0, 4, "Table 2. Test matrix", &plain)
        .unwrap();
    sheet.merge_range(1, 0, 2, 0, "Test No.", &plain).unwrap();
    sheet.merge_range(1, 1, 1, 2, "Bogie", &plain).unwrap();
    sheet.merge_range(1, 3, 1, 4, "Post", &plain).unwrap();
    sheet
        .write_row(2, 1, ["Weight (lb)", "Speed (mph)", "Weight (lb)", "Size"])
        .unwrap();
    sheet.merge_range(3, 0, 3, 4, "Dense soil", &plain).unwrap();
    sheet.write_column(4, 0, ["T-1", "T-2"]).unwrap();
    for (column, value) in [(1, "2400"), (3, "54"), (4, "W6x9")] {
        sheet
            .merge_range(4, column, 5, column, value, &plain)
            .unwrap();
    }
    sheet.write_column(4, 2, [20.3, 20.5]).unwrap();

    let series = series_with(book.save_to_buffer().unwrap(), DEFAULTS);

    assert_eq!(items(&series["tests"]).len(), 2);
    let second = &series["tests"][1];
    has_set_up(second, 2400.0, 20.5);
    within(
        &second["parameters"]["Post Weight"]["value"],
        54.0 * POUND,
        1e-9,
    );
    assert_eq!(second["parameters"]["Post Size"]["value"], "W6x9");
}

#[test]
fn near_identical_categories_are_pointed_out() {
    let rows = "test,post,soil,pit\nT-1,W6x8.5,weak,A\nT-2,W6 x 8.5,weak.,B\nT-3,W6×8.5,dense,A\nT-4,W6x9,desne,B\n";
    let series = series_with(rows, DEFAULTS);
    let value = |index: usize, name: &str| &series["tests"][index]["parameters"][name]["value"];
    assert!(
        value(1, "post") == "W6x8.5" && value(2, "post") == "W6x8.5" && value(3, "post") == "W6x9"
    );
    assert!(value(1, "soil") == "weak" && value(3, "soil") == "desne");
    assert_eq!(codes(&series).len(), 3);
    mentions(
        &messages(&series),
        &[
            "'W6x8.5', 'W6 x 8.5', 'W6×8.5' are taken as one",
            "'weak', 'weak.'",
            "'dense' and 'desne' are taken as different",
        ],
    );
}

#[test]
fn a_second_recorder_has_the_first_ones_mass() {
    let rows = "test,recorder,file,mass [kg],speed [m/s]\nA,1,T-1.csv,1100,9\nA,2,T-2.csv,900,\nB,1,T-3.csv,1100,8\nB,2,T-4.csv,,\n";
    let tests = &series_with(rows, DEFAULTS)["tests"];
    mentions(
        &messages(&tests[0]),
        &["900 kg here, and 1100 kg on line 2"],
    );
    assert!(codes(&tests[1]).is_empty());
    assert_eq!(tests[0]["other_recorders"][0]["mass_kg"], 1100.0);
    assert_eq!(tests[1]["other_recorders"][0]["mass_kg"], 1100.0);
    assert_eq!(tests[1]["other_recorders"][0]["impact_speed_m_s"], 8.0);
}

#[test]
fn csv_files_keep_their_stamp_and_hold_no_control_character() {
    let lab = Lab::with(&[(
        "raw/s/tests.csv",
        "test,peak force [kN],format,note\nA,9,wide,\"a\u{1b}[31m\u{7}\nb\"\n",
    )]);
    lab.text("run --only-data");
    let summary = lab.read("processed/s/summary.csv");
    let lines: Vec<&str> = summary.lines().collect();
    assert!(lines[0].contains(",format 2,") && lines[0].ends_with(",format"));
    assert!(lines[1].contains(",wide,") && lines[1].ends_with(",1"));
    assert!(lines.len() == 2 && !lines[1].contains(char::is_control));
}

#[test]
fn a_station_inside_the_filters_reach_is_pointed_out() {
    let step = record(&b_times(), |time| {
        if (0.0..0.06).contains(&time) {
            -10.0
        } else {
            0.0
        }
    });
    let lab = Lab::with(&[("step.csv", &step)]);
    let reduce =
        |stations: &str| lab.json(&format!("reduce step.csv {B_SETUP} --stations {stations}"));
    assert_eq!(codes(&reduce("0.1in,5in")), ["early-station"]);
    assert!(codes(&reduce("2in,5in")).is_empty());
}

#[test]
fn a_workbook_is_read_as_it_is_shown() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let plain = Format::new();
    let raised = Format::new().set_font_script(rust_xlsxwriter::FormatScript::Superscript);
    let struck = Format::new().set_font_strikethrough();
    sheet
        .write_row(0, 0, ["test", "mass [lb]", "speed [mph]", "moisture (%)"])
        .unwrap();
    sheet.merge_range(1, 0, 1, 3, "W6x9", &plain).unwrap();
    sheet.write_column(2, 0, ["T-1", "T-2"]).unwrap();
    sheet
        .write_rich_string(2, 1, &[(&plain, "2200"), (&raised, "1")])
        .unwrap();
    sheet
        .write_rich_string(2, 2, &[(&struck, "20"), (&plain, "21")])
        .unwrap();
    sheet
        .write_with_format(2, 3, 0.125, &Format::new().set_num_format("0.0%"))
        .unwrap();
    sheet
        .write_with_format(3, 3, 12.5, &Format::new().set_num_format("0.0\"%\""))
        .unwrap();
    sheet
        .write_rich_string(4, 0, &[(&raised, "1"), (&plain, "With ballast & head")])
        .unwrap();

    let series = series_with(book.save_to_buffer().unwrap(), DEFAULTS);

    let tests = items(&series["tests"]);
    has_set_up(&tests[0], 2200.0, 21.0);
    assert!(tests.len() == 2 && tests[0]["note"] == "With ballast & head");
    for test in tests {
        within(&test["parameters"]["moisture"]["value"], 0.125, 1e-12);
    }
}

#[test]
fn statistics_and_second_tables_are_no_tests() {
    let rows = "test,peak force [kip]\nA,10\nAVG-1,12\nSeries Average,11\nAvg. (A & B),11\nStd. Dev.,1.4\nCOV,0.1\nMin,10\n";
    assert_eq!(items(&series(rows)["tests"]).len(), 2);
    let two = series(
        "test,mass [lb],speed [mph]\nT-1,2200,20\n\ntest,mass [kg],speed [km/h]\nT-2,1000,32\n",
    );
    mentions(two["error"].as_str().unwrap(), &["line 4", "second table"]);
}

#[test]
fn what_only_looks_like_a_setting_or_a_result_is_not_taken_in_silence() {
    let title = series_with(
        "Bogie weight: 1800 lb\n\ntest,embedment [in]\nT-1,40\n",
        DEFAULTS,
    );
    mentions(
        &messages(&title),
        &["'Bogie weight: 1800 lb' above the header is not read"],
    );
    let post = series_with("Test,Post,Weight (lb)\nT-1,W6x9,54\n", DEFAULTS);
    mentions(&post["tests"][0]["error"].to_string(), &["'post weight'"]);
    let marked = series("test,mass [kg],speed [mph]\nT-1,1000,20.3a\n");
    mentions(
        marked["tests"][0]["error"].as_str().unwrap(),
        &["Write just the number, in mph"],
    );

    let results = series(
        "Test,Deflection at Peak (in),Max. Defl. (in),Avg Force 0-15 in (kips),length\nA,3,30,7,6'6\nB,3,30,7,72 in\nC,3,30,7,long\n",
    );
    let test = &results["tests"][0];
    within(&test["max_deflection_m"], 30.0 * INCH, 1e-9);
    within(&test["stations"][2]["average_force_n"], 7.0 * KIP, 1e-9);
    has_inches(test, "length", 78.0);
    mentions(&messages(&results["tests"][2]), &["'long' is not a number"]);
}
