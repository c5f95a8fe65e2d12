//! What a lab's Windows PC needs. These run on every system, and `.ci/windows` runs them under Wine.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

const MATRIX: &str = "test,mass [kg],speed [m/s]\nB,1000,9\n";

fn workspace(at: &str) -> Lab {
    Lab::with(&[
        (&format!("{at}/raw/s/tests.csv"), MATRIX),
        (&format!("{at}/raw/s/B.csv"), &b_record()),
    ])
}

#[test]
fn a_run_waits_for_another_that_holds_the_workspace() {
    let lab = workspace("lab");
    lab.write("lab/processed/.bogie-lock", "");
    let lock = File::options()
        .write(true)
        .open(lab.path("lab/processed/.bogie-lock"))
        .unwrap();
    lock.lock().unwrap();
    let mut second = lab
        .command("run lab --only-data")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = String::new();
    BufReader::new(second.stderr.as_mut().unwrap())
        .read_line(&mut said)
        .unwrap();
    mentions(&said, &["waiting for it to finish"]);
    assert!(!lab.has("lab/processed/s"));
    drop(lock);
    assert!(second.wait().unwrap().success() && lab.has("lab/processed/s/summary.csv"));
}

#[test]
fn a_path_of_over_260_characters_is_written_and_shown_as_it_was_typed() {
    let deep = ["a-folder-with-a-rather-long-name"; 9].join("/");
    let lab = workspace(&deep);
    for _ in 0..2 {
        lab.text(&format!("run {deep} --force"));
    }
    assert!(lab.has(&format!("{deep}/reports/s/figures/B.force.png")));
    let ran = lab.run(&format!("init {deep}/raw/s"));
    let said = ran.out + &ran.err;
    assert!(
        said.contains("a-folder-with") && !said.contains(r"\\?\"),
        "{said}"
    );
}

#[test]
fn a_dropped_folder_is_run_and_a_dropped_file_inspected() {
    for dropped in ["lab", "lab/raw", "lab/raw/s", "lab/raw/s/B.csv"] {
        let lab = workspace("lab");
        mentions(&lab.text(dropped), &["1 recording reduced"]);
        assert!(lab.has("lab/reports/index.html"), "{dropped}");
    }
    let lab = Lab::with(&[
        ("other/B.csv", &b_record()),
        ("run/raw/s/tests.csv", MATRIX),
    ]);
    mentions(&lab.text("other/B.csv"), &["accel"]);
    lab.refuses("other", 1, &["bogie init"]);
    assert!(!lab.has("other/raw"));
    // A command's name is a command, even beside a folder of that name.
    lab.run("run");
    assert!(!lab.has("run/processed"));
    lab.refuses("nowhere", 2, &["unrecognized subcommand"]);
}
