//! What is said is said once, and in one system of units.

use crate::support::*;

#[test]
fn a_warning_follows_the_units_also_when_it_was_stored() {
    let matrix = "test,mass [lb],speed [mph],target speed [mph]\nT-1,2205,20,25\n";
    let lab = Lab::with(&[("raw/s/tests.csv", matrix), ("raw/s/T-1.csv", &b_record())]);
    for _ in 0..2 {
        mentions(
            &lab.text("run"),
            &["The speed of 20.00 mph is -20 % from the target of 25.00 mph"],
        );
    }
    let in_si = lab.text("run --units si");
    mentions(&in_si, &["The speed of 32.19 km/h"]);
    assert!(!in_si.contains("mph"));
}

#[test]
fn a_design_step_has_its_constants_in_the_sheets_units() {
    let design = "[[check]]\nkind = \"section\"\nsteel_area = \"1 in^2\"\nyield_strength = \"60 ksi\"\n\
        concrete_strength = \"5 ksi\"\nwidth = \"12 in\"\ndepth = \"10 in\"";
    let sheet = Lab::with(&[("d.toml", design)]).text("design d.toml --units si");
    // 4 ksi is 27.58 MPa.
    mentions(&sheet, &["34.47 MPa − 27.58 MPa"]);
    assert!(!sheet.contains("ksi"));
}

#[test]
fn what_many_tests_share_is_said_once() {
    let rows = String::from_iter((1..=17).map(|number| format!("T-{number},20\n")));
    let lab = Lab::with(&[(
        "raw/s/tests.csv",
        &format!("test,Impact Velocity (mph)\n{rows}"),
    )]);
    for number in 1..=17 {
        lab.write(&format!("raw/s/T-{number}.csv"), b_numbered(number));
    }
    let [first, second] = [(); 2].map(|()| lab.run("run --only-data"));
    let error = lab.any_json("run --only-data")["series"][0]["tests"][0]["error"].to_string();
    let remedy = error.trim_matches('"').rsplit(". ").next().unwrap();
    let said = first.out + &first.err;
    assert_eq!(said.matches(remedy).count(), 1, "{said}");
    assert_eq!(said.matches("not good").count(), 1, "{said}");
    assert!(said.contains("columns were read") && !second.out.contains("columns were read"));
}

#[test]
fn a_report_with_a_condition_has_only_the_tests_that_meet_it() {
    let lab = Lab::new();
    lab.text("init . --example");
    lab.text("compare raw/p3g --where soil=weak --out weak");
    let page = lab.read("weak/index.html");
    assert!(page.contains(">P3G-6<") && !page.contains("P3G-19") && !page.contains("P3G-20"));
}

#[test]
fn quiet_around_the_impact_passes_no_simulation() {
    // A quarter too much is a mean residual of 16 % over the pulse, and of under 1 % over these two seconds.
    let long = |gain: f64| record(&times(-0.5, 1.5, 5e3), |time| gain * b(time));
    let lab = Lab::with(&[
        ("test.csv", &long(1.0)),
        ("far.csv", &long(1.25)),
        ("near.csv", &long(1.02)),
    ]);
    for (file, verdict) in [("far.csv", "Verdict: fail"), ("near.csv", "Verdict: pass")] {
        mentions(&lab.text(&format!("validate test.csv {file}")), &[verdict]);
    }
}
