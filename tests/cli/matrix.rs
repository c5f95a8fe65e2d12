//! The test matrix and `series.toml`.

use serde_json::Value;

use crate::samples::{utf16, workbook};
use crate::support::*;

fn lab(matrix: impl AsRef<[u8]>) -> Lab {
    let lab = Lab::with(&[("raw/s/T1.csv", &b_record())]);
    lab.write("raw/s/tests.csv", matrix);
    lab
}

fn tests(lab: &Lab) -> Value {
    serde_json::from_str::<Value>(&lab.run("run --only-data --json").out).unwrap()["series"][0]["tests"].take()
}

#[test]
fn matrices_as_people_save_them() {
    let forms: Vec<Vec<u8>> = vec![
        "test,mass [kg],speed [m/s],wall [in]\nT1,1000,9,3/16\n".into(),
        "\u{feff}Test,Weight (kN),Speed (km/h),Wall\r\nT1,9.80665,32.4,4.7625 mm\r\n,,,\r\n".into(),
        "sep=;\nSpring series;;\n\nTEST;Mass [kg];speed [km/h];wall [in];;\n# dry day\nt1;1.000,0;32,4;0,1875;;\nMean;1000;;\n"
            .into(),
        utf16("test\tmass\tspeed\twall\n\tkg\tm/s\tin\nT1\t1000\t9\t0.1875\n"),
        b"test,file,mass,speed,wall,note\rX,.\\t1.CSV,\"1,000.0 kg\",9 m/s,0.1875 in,\"5\xb0 off, \"\"damp\"\"\"\r"
            .into(),
        workbook(&[("About", "A series"), ("Matrix", "test,mass [kg],speed [m/s],wall [in]\nT1,1000,9,0.1875")]),
    ];
    for (index, form) in forms.iter().enumerate() {
        println!("form {index}");
        let tests = tests(&lab(form));
        assert_eq!(items(&tests).len(), 1);
        is_b(&tests[0]);
        within(
            &tests[0]["parameters"]
                .as_object()
                .unwrap()
                .values()
                .next()
                .unwrap()["value"],
            0.0047625,
            1e-12,
        );
    }
}

#[test]
fn a_bad_row_fails_alone_with_its_place() {
    let rows = "test,file,mass [kg],speed [m/s],status\nT1,,1000,9,\nT2,T1.csv,heavy,9,\nT3,,1000,9,\nT4,T1.csv,\"1,000\",9,\nT5,T1.csv,1000,9,yeilded\nT6,,,,not run\nT7,T1.csv,1000,9,,extra\n";
    let lab = lab(rows);
    let tests = tests(&lab);
    is_b(&tests[0]);
    let expected: [(usize, &[&str]); 5] = [
        (1, &["raw/s/tests.csv, line 3, column 'mass [kg]'"]),
        (2, &["line 4", "neither a recording"]),
        (3, &["could be 1000 or 1"]),
        (4, &["Did you mean 'yielded'?"]),
        (6, &["6 cells"]),
    ];
    for (index, words) in expected.iter() {
        mentions(tests[index]["error"].as_str().unwrap(), words);
    }
    assert_eq!(
        (
            &tests[5]["status"],
            &tests[5]["stations"][0]["average_force_n"]
        ),
        (&"not run".into(), &Value::Null)
    );
    lab.refuses("run", 1, &["T2:", "T3:"]);
    mentions(
        &lab.read("reports/s/T3.html"),
        &["Failed.", "neither a recording"],
    );
}

#[test]
fn slips_in_the_header_are_pointed_out() {
    let slip = lab("test,mass [kg],sped [m/s]\nT1,1000,9\n").run("run --only-data");
    assert_eq!(slip.status, Some(1));
    mentions(&slip.out, &["Did you mean 'speed'?"]);
    lab("tset,mass [kg]\nT1,1000\n").refuses("run --only-data", 1, &["Did you mean 'test'"]);
    lab("test,mass [kg],weight [lb]\nT1,1,2\n").refuses(
        "run --only-data",
        1,
        &["each could be the mass"],
    );
    lab("test,mass,speed\nT1,1000,9 m/s\n").refuses("run --only-data", 1, &["no unit"]);
    lab("test,mass [kg],speed [m/s]\nT1,1000,9\nT1,1000,9\n").refuses(
        "run --only-data",
        1,
        &["already on line 2"],
    );
    lab("test,note\nT1,\"open\nT2,b\n").refuses("run --only-data", 1, &["line 2", "never closed"]);
}

#[test]
fn settings_give_defaults_stations_method_and_tolerances() {
    let lab = lab("test,speed [m/s]\nT1,9\n");
    lab.write("raw/s/series.toml", "units = \"us\"\nstations = [\"300 mm\"]\nmethod = \"worksheet\"\n[defaults]\n\"mass [kg]\" = 1000\n[uncertainty]\nmass = \"20 %\"\n");
    let test = &tests(&lab)[0];
    assert_eq!(
        (
            &test["method"],
            &test["energy_largest_uncertainty"],
            items(&test["stations"]).len()
        ),
        (&"worksheet".into(), &"mass".into(), 1)
    );
    within(
        &test["stations"][0]["average_force_n"],
        b_average_force(0.3),
        0.005,
    );
    within(
        &test["energy_uncertainty_j"],
        0.2 * number(&test["energy_j"]),
        0.01,
    );
    mentions(
        &lab.read("processed/s/summary.csv"),
        &["mass [lb]", "2204.622622"],
    );
    mentions(
        &lab.read("processed/s/curves/T1.csv"),
        &["deflection [in],force [kip]"],
    );
    for (text, words) in [
        ("titel = \"x\"", ["line 1", "Did you mean 'title'?"]),
        ("\nstations = [5]", ["line 2", "no unit"]),
        ("format = 2", ["format 1", "newer"]),
        ("title = x", ["line 1", "TOML"]),
    ] {
        lab.write("raw/s/series.toml", text);
        lab.refuses(
            "run --only-data",
            1,
            &[&["series.toml"], &words[..]].concat(),
        );
    }
}

#[test]
fn groups_are_averaged_as_a_row_and_a_curve() {
    let lab = lab(
        "test,file,mass [kg],speed [m/s],group,status\nA,T1.csv,1000,9,g,\nB,T2.csv,3000,9,g,\nC,T1.csv,9000,9,g,excluded\n",
    );
    lab.write("raw/s/T2.csv", b_numbered(2));
    let group = &lab.json("run --only-data")["series"][0]["groups"][0];
    let force = b_average_force(15.0 * INCH);
    within(&group["stations"][2]["average_force_n"], 2.0 * force, 0.002);
    within(
        &group["stations"][2]["average_force_deviation_n"],
        2f64.sqrt() * force,
        0.002,
    );
    let peak = lab
        .read("processed/s/groups/g.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap())
        .fold(0.0, f64::max);
    within(&peak.into(), 20.0 * G, 0.002);
}

#[test]
fn soil_qualification_is_uncertain_where_the_least_and_the_mean_force_disagree() {
    let lab = lab(
        "test,file,mass [kg],speed [m/s],checks\nfirm,T1.csv,1000,9,soil\nsoft,T2.csv,700,9,soil\nshort,T3.csv,1000,5,soil\nweak,T4.csv,300,9,soil\n",
    );
    for number in 2..=4 {
        lab.write(&format!("raw/s/T{number}.csv"), b_numbered(number));
    }
    let verdicts = |tests: &Value| {
        items(tests)
            .iter()
            .map(|test| {
                test["soil_qualification"]["verdict"]
                    .as_str()
                    .unwrap()
                    .to_string()
            })
            .collect::<Vec<_>>()
    };
    let found = tests(&lab);
    assert_eq!(
        verdicts(&found),
        ["pass", "uncertain", "not assessable", "fail"]
    );
    within(
        &found[0]["soil_qualification"]["mean_force_n"],
        (20.0 * b_average_force(20.0 * INCH) - 5.0 * b_average_force(5.0 * INCH)) / 15.0,
        0.002,
    );
    lab.write("raw/s/series.toml", "[soil]\ndecided_by = \"mean\"\n");
    assert_eq!(
        verdicts(&tests(&lab)),
        ["pass", "pass", "not assessable", "fail"]
    );
    lab.write("raw/s/series.toml", "[soil]\ndecided_by = \"least\"\n");
    assert_eq!(
        verdicts(&tests(&lab)),
        ["pass", "fail", "not assessable", "fail"]
    );
}
