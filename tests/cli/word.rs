//! The Word chapter's inputs: templates, chosen figures and photographs. `tests/outside` reads the file itself.

use std::io::{Cursor, Read};

use crate::support::*;

const MATRIX: &str = "test,mass [kg],speed [m/s],group\nT-1,1000,9,pair\nT-2,1000,9,pair\n";

fn lab_with(settings: &str) -> Lab {
    Lab::with(&[
        ("raw/s/tests.csv", MATRIX),
        ("raw/s/T-1.csv", &b_numbered(1)),
        ("raw/s/T-2.csv", &b_numbered(2)),
        ("raw/s/series.toml", settings),
    ])
}

fn body(lab: &Lab) -> String {
    let file = std::fs::read(lab.path("reports/s/report.docx")).unwrap();
    let mut text = String::new();
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    archive
        .by_name("word/document.xml")
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    text
}

#[test]
fn a_template_that_cannot_be_used_costs_only_the_word_file() {
    let lab = lab_with("template = \"lab.docx\"");
    lab.refuses("run", 1, &["lab.docx", "cannot be read"]);
    lab.write("raw/s/lab.docx", "An old .doc file");
    lab.refuses("run", 1, &["lab.docx", "is not a .docx", "Save it in Word"]);
    assert!(lab.has("reports/s/report.pdf") && lab.has("reports/s/report.xlsx"));
    assert!(!lab.has("reports/s/report.docx"));

    lab.text("filter-study --out study");
    std::fs::copy(lab.path("study/report.docx"), lab.path("raw/s/lab.docx")).unwrap();
    lab.text("run");
    assert!(body(&lab).contains("In test T-2") && !body(&lab).contains("triangle"));
}

#[test]
fn a_chosen_figure_draws_tests_and_groups_of_any_series() {
    let lab = lab_with(
        "[[figure]]\ncaption = \"Ours <and> theirs\"\ntests = [\"T-1\", \"fall/F-1\"]\ngroups = [\"pair\"]\n\
        labels = [\"New\", \"Old\", \"Both\"]\nlines = [{ at = \"50 kN\", label = \"Required\" }]",
    );
    lab.write(
        "raw/fall/tests.csv",
        "test,mass [kg],speed [m/s]\nF-1,1000,9\n",
    );
    lab.write("raw/fall/F-1.csv", b_numbered(3));
    lab.text("run");
    let figure = lab.read("reports/s/figures/chosen-1.svg");
    mentions(
        &figure,
        &["New", "Old", "Both (mean of 2)", "Required, 50 kN"],
    );
    mentions(&body(&lab), &["Ours &lt;and&gt; theirs"]);

    lab.write(
        "raw/fall/tests.csv",
        "test,mass [kg],speed [m/s]\nF-1,1500,9\n",
    );
    lab.text("run");
    assert_ne!(lab.read("reports/s/figures/chosen-1.svg"), figure);

    lab.write("raw/s/series.toml", "[[figure]]\ntests = [\"T-3\"]");
    lab.refuses(
        "run",
        1,
        &["series.toml, figure 1", "no test or group 'T-3'"],
    );
    assert!(lab.has("reports/s/report.docx"));
}

#[test]
fn a_new_photograph_is_found_and_reaches_the_chapter() {
    let lab = lab_with("");
    lab.text("run");
    assert!(!body(&lab).contains("Time sequence"));
    for name in ["T-2_100ms.png", "T-2_20ms.png"] {
        let picture = lab.path("reports/s/figures/T-1.force.png");
        std::fs::copy(picture, lab.path(&format!("raw/s/{name}"))).unwrap();
    }
    lab.text("run");
    let body = body(&lab);
    mentions(&body, &["Time sequence of test T-2"]);
    assert!(body.find("descr=\"20 ms\"").unwrap() < body.find("descr=\"100 ms\"").unwrap());
}
