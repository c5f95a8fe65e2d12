//! Reruns, kills and rivals: the files are always whole, and end up the same.

use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::*;

const MATRIX: &str = "test,mass [kg],speed [m/s],group\nA,1000,9,g\nB,1100,9,g\n";

fn lab() -> Lab {
    Lab::with(&[
        ("raw/s/tests.csv", MATRIX),
        ("raw/s/A.csv", &b_record()),
        ("raw/s/B.csv", &b_record()),
    ])
}

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "gave up waiting for {what}"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[track_caller]
fn same_trees(a: &Lab, b: &Lab) {
    let a = a.tree(".");
    let b = b.tree(".");
    assert_eq!(a.keys().collect::<Vec<_>>(), b.keys().collect::<Vec<_>>());
    assert_eq!(
        a.iter()
            .filter(|(path, bytes)| b[*path] != **bytes)
            .map(|(path, _)| path)
            .collect::<Vec<_>>(),
        Vec::<&std::path::PathBuf>::new()
    );
}

#[test]
fn the_same_inputs_give_the_same_bytes_whatever_came_before() {
    let direct = lab();
    let roundabout = lab();
    let status = direct
        .command("run")
        .envs([
            ("RAYON_NUM_THREADS", "1"),
            ("TZ", "Asia/Tokyo"),
            ("LC_ALL", "de_DE.UTF-8"),
        ])
        .stdout(Stdio::null())
        .status();
    assert!(status.unwrap().success());
    roundabout.write(
        "raw/s/tests.csv",
        "test,file,mass [kg],speed [m/s]\nA,,1000,9\nB,,900,9\nC,A.csv,1000,9\n",
    );
    roundabout.text("run");
    roundabout.write("raw/s/tests.csv", MATRIX);
    Lab::new().text(&format!("run '{}'", roundabout.path("").display()));
    same_trees(&direct, &roundabout);
}

#[test]
fn a_rerun_redoes_only_what_changed_and_says_what_moved() {
    let lab = lab();
    let rerun = || lab.json("run --only-data")["series"][0].take();
    assert_eq!(
        (&rerun()["reduced"], &rerun()["reduced"]),
        (&2.into(), &0.into())
    );

    lab.write("raw/s/tests.csv", MATRIX.replace("1100", "1210"));
    mentions(
        &lab.text("run --only-data"),
        &[
            "B: peak force",
            "+10.00 %",
            "1 recording reduced, 1 unchanged",
        ],
    );

    // The same length and the same time stamp, but other samples.
    let stamp = lab
        .path("raw/s/A.csv")
        .metadata()
        .unwrap()
        .modified()
        .unwrap();
    lab.write("raw/s/A.csv", b_record().replace("-9.9", "-9.8"));
    std::fs::File::options()
        .write(true)
        .open(lab.path("raw/s/A.csv"))
        .unwrap()
        .set_modified(stamp)
        .unwrap();
    let series = rerun();
    assert_eq!(
        (&series["reduced"], &series["changes"][0]["test"]),
        (&1.into(), &"A".into())
    );
    assert_eq!(
        series["tests"][0]["provenance"]["inputs"][0]["blake3"],
        blake3::hash(lab.read("raw/s/A.csv").as_bytes())
            .to_hex()
            .as_str()
    );

    std::fs::remove_file(lab.path("processed/s/curves/B.csv")).unwrap();
    assert!(rerun()["reduced"] == 1 && lab.has("processed/s/curves/B.csv"));
    assert_eq!(
        lab.json("run --only-data --force")["series"][0]["reduced"],
        2
    );
}

#[test]
fn stale_outputs_go_and_other_files_stay() {
    let lab = lab();
    lab.text("run");
    lab.write("processed/s/curves/mine.csv", "mine");
    lab.write("reports/s/notes.txt", "mine");
    lab.write("raw/s/tests.csv", "test,mass [kg],speed [m/s]\nA,1000,9\n");
    lab.write("raw/s/A.csv", "broken");
    lab.refuses("run", 1, &["A.csv"]);
    for gone in [
        "processed/s/curves/A.csv",
        "processed/s/curves/B.parquet",
        "processed/s/groups.csv",
        "reports/s/B.html",
        "reports/s/figures",
    ] {
        assert!(!lab.has(gone), "{gone}");
    }
    std::fs::remove_dir_all(lab.path("raw/s")).unwrap();
    lab.text("run");
    assert!(
        !lab.has("reports/s/index.html")
            && lab.has("processed/s/curves/mine.csv")
            && lab.has("reports/s/notes.txt")
    );
}

#[test]
fn a_killed_run_leaves_whole_files_and_the_next_completes() {
    let clean = lab();
    let other = lab();
    clean.text("run");
    other.write(
        "raw/s/tests.csv",
        MATRIX.replace("B,1100", "A2,1100").replace("1000", "2000"),
    );
    other.write("raw/s/A2.csv", b_record());
    other.text("run");
    let versions = [clean.tree("."), other.tree(".")];
    for sign_of_progress in [
        "processed/.bogie-journal",
        "processed/s/curves/A2.parquet",
        "reports/s/A2.html",
    ] {
        let lab = Lab::new();
        for (path, bytes) in versions[0].iter().chain(&other.tree("raw")) {
            lab.write(path.to_str().unwrap(), bytes);
        }
        let mut child = lab.command("run").stdout(Stdio::null()).spawn().unwrap();
        wait_until(sign_of_progress, || {
            lab.has(sign_of_progress) || lab.has("reports/s/A2.html")
        });
        child.kill().and_then(|()| child.wait()).unwrap();
        for (path, bytes) in lab
            .tree(".")
            .iter()
            .filter(|(path, _)| !path.file_name().unwrap().to_string_lossy().starts_with('.'))
        {
            assert!(
                versions
                    .iter()
                    .any(|version| version.get(path) == Some(bytes)),
                "{path:?} is not whole"
            );
        }
        // Going back to the first matrix is the hard case: the ledger still matches it.
        lab.write("raw/s/tests.csv", MATRIX);
        std::fs::remove_file(lab.path("raw/s/A2.csv")).unwrap();
        lab.text("run");
        same_trees(&clean, &lab);
    }
}

#[test]
fn an_output_that_cannot_be_replaced_is_named_and_the_rest_are_written() {
    let clean = lab();
    let lab = lab();
    lab.write("processed/s/summary.csv/in-the-way", "");
    lab.refuses("run --only-data", 1, &["summary.csv", "Excel"]);
    assert!(lab.has("processed/s/summary.json"));
    std::fs::remove_dir_all(lab.path("processed/s/summary.csv")).unwrap();
    for lab in [&clean, &lab].iter() {
        drop(lab.text("run --only-data"));
    }
    same_trees(&clean, &lab);
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_leaves_no_part_of_a_file() {
    let clean = lab();
    let lab = lab();
    // A limit on the size of files fails a write midway, as a full disk does.
    let script = format!(
        "trap '' XFSZ; ulimit -f 40; exec '{}' run --only-data",
        env!("CARGO_BIN_EXE_bogie")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(lab.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    mentions(
        &String::from_utf8_lossy(&output.stderr),
        &["A.csv", "cannot be written"],
    );
    assert!(!lab.has("processed/s/curves/A.csv"));
    for lab in [&clean, &lab].iter() {
        drop(lab.text("run --only-data"));
    }
    same_trees(&clean, &lab);
}

#[test]
fn a_second_run_waits_for_the_first() {
    let lab = lab();
    lab.write("processed/.bogie-lock", "");
    let held = std::fs::File::open(lab.path("processed/.bogie-lock")).unwrap();
    held.lock().unwrap();
    let mut child = lab
        .command("run --only-data")
        .stdout(Stdio::null())
        .stderr(std::fs::File::create(lab.path("log")).unwrap())
        .spawn()
        .unwrap();
    wait_until("the message", || lab.read("log").contains("waiting"));
    assert!(!lab.has("processed/s"));
    drop(held);
    assert!(child.wait().unwrap().success() && lab.has("processed/s/summary.json"));
}

#[test]
fn watch_takes_up_a_dump_that_arrives_later() {
    let lab = lab();
    std::fs::remove_file(lab.path("raw/s/B.csv")).unwrap();
    let mut child = lab
        .command("run --only-data --watch")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let outcome = std::panic::catch_unwind(|| {
        wait_until("the first run", || lab.has("processed/s/summary.json"));
        lab.write("raw/s/B.csv", b_record());
        wait_until("the second run", || {
            !lab.read("processed/s/summary.json").contains("\"error\"")
        });
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(outcome.is_ok() && lab.has("processed/s/curves/B.csv"));
}

#[test]
fn a_workspace_of_a_newer_format_is_left_alone() {
    let lab = lab();
    lab.write(
        "processed/.bogie-ledger",
        r#"{"format": 2, "something": "else"}"#,
    );
    lab.refuses("run", 1, &["format 2", "newer"]);
    assert!(!lab.has("processed/s"));
}
