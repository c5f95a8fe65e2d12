//! Who signed what, when it lapses, the instruments, and an archive that can be verified.

use std::io::{Cursor, Read, Write};

use serde_json::Value;

use crate::support::*;

const MATRIX: &str =
    "test,mass [kg],speed [m/s],date,note\nA,1000,9,2026-03-31,\nB,1000,9,3/31/2027,\n";
const REVIEW: &str = "raw/s/review.toml";

fn lab() -> Lab {
    Lab::with(&[
        ("raw/s/A.csv", &b_numbered(1)),
        ("raw/s/B.csv", &b_numbered(2)),
        ("raw/s/tests.csv", MATRIX),
    ])
}

fn tests(lab: &Lab) -> Value {
    lab.json("run --only-data")["series"][0]["tests"].take()
}

#[test]
fn a_sign_off_names_who_and_when_and_lapses_with_any_input() {
    let lab = lab();
    lab.text("run");
    lab.text("accept raw/s A --by 'R. One'");
    let review = tests(&lab)[0]["review"].take();
    assert!(
        review["accepted"] == true
            && review["by"] == "R. One"
            && review["at"].as_str().unwrap().ends_with('Z')
    );
    for file in [
        "reports/s/index.html",
        "reports/s/A.html",
        "processed/s/summary.csv",
    ] {
        mentions(
            &lab.read(file),
            &["accepted by R. One at 20", "2026-03-31", "A.csv"],
        );
    }
    let signed = lab.read(REVIEW);
    let peak = signed
        .split("\"peak force\" = \"")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    let moved =
        |share: f64| signed.replace(peak, &(peak.parse::<f64>().unwrap() * share).to_string());
    for (file, text, change) in [
        (
            "raw/s/tests.csv",
            MATRIX.replace("A,1000", "A,1260"),
            Some("mass from 1000 kg to 1260 kg"),
        ),
        (
            "raw/s/tests.csv",
            MATRIX.replace("A,1000,9", "A,1000,9.001"),
            Some("speed from"),
        ),
        (
            "raw/s/tests.csv",
            MATRIX.replace("-31,", "-31,wet soil"),
            None,
        ),
        ("raw/s/A.csv", b_numbered(3), Some("recording from hash")),
        (
            "raw/s/series.toml",
            "method = \"worksheet\"".into(),
            Some("method from j211 to worksheet"),
        ),
        ("raw/s/series.toml", "stations = [\"3 in\"]".into(), None),
        (
            REVIEW,
            format!("{signed}end = \"0.09 s\""),
            Some("end from none to"),
        ),
        (REVIEW, format!("{signed}note = \"later\""), None),
        (REVIEW, moved(1.004), None),
        (REVIEW, moved(1.006), Some("peak force from")),
    ] {
        let before = std::fs::read(lab.path(file)).unwrap_or_default();
        lab.write(file, &text);
        let test = tests(&lab)[0].take();
        assert_eq!(test["review"]["accepted"], change.is_none(), "{text}");
        assert_eq!(
            items(&test["review"]["changes"]).is_empty(),
            change.is_none()
        );
        mentions(&messages(&test), change.as_slice());
        lab.write(file, before);
    }

    lab.write("raw/s/tests.csv", MATRIX.replace("A,1000", "A,1260"));
    lab.text("accept s A B --by 'R. Two'");
    assert_eq!(tests(&lab)[0]["review"]["by"], "R. Two");
    mentions(
        lab.read(REVIEW).split_once("[[history]]").unwrap().1,
        &["R. One", "1000 kg"],
    );
}

#[test]
fn a_sign_off_of_format_1_stays_accepted_and_unnamed() {
    let lab = lab();
    let hash = blake3::hash(b_numbered(1).as_bytes());
    lab.write(REVIEW, format!("format = 1\n[[test]]\ntest = \"A\"\nblake3 = \"{hash}\"\naccepted = true\nnote = \"old\"\n"));
    let review = tests(&lab)[0]["review"].take();
    assert!(review["accepted"] == true && review["by"].is_null() && review["note"] == "old");
    mentions(
        &lab.read("processed/s/summary.csv"),
        &["accepted (unnamed)"],
    );
}

fn unsure_contact() -> String {
    record(&times(-0.3, 0.3, 1e4), |time| {
        b(time) + 0.4 * b(3.0 * (time + 0.07))
    })
}

#[test]
fn a_doubtful_test_needs_a_note_and_a_mark_by_eye_is_no_surer_than_the_record() {
    let lab = lab();
    lab.write("raw/s/A.csv", unsure_contact());
    let automatic = tests(&lab)[0].take();
    assert_eq!(automatic["standing"], "doubtful");
    lab.refuses("accept raw/s B A --by X", 1, &["'A'", "needs a note"]);
    lab.refuses("accept raw/s C --by X", 1, &["no test 'C'"]);
    assert!(!lab.has(REVIEW));

    let hash = blake3::hash(unsure_contact().as_bytes());
    let marked = format!(
        "[[test]]\ntest = \"A\"\nblake3 = \"{hash}\"\ncontact = \"{} s\"\n",
        automatic["contact_time_s"]
    );
    let half_width = |test: &Value| number(&test["stations"][2]["average_force_uncertainty_n"]);
    lab.write(REVIEW, &marked);
    let by_eye = tests(&lab)[0].take();
    assert_eq!(codes(&by_eye), codes(&automatic));
    assert!(half_width(&by_eye) >= 0.99 * half_width(&automatic));
    lab.write(
        REVIEW,
        format!("{marked}source = \"video\"\ntolerance = \"0.2 ms\""),
    );
    assert!(half_width(&tests(&lab)[0]) < 0.5 * half_width(&automatic));

    lab.write(REVIEW, "");
    lab.text("accept raw/s A --by X --note 'as on the video'");
    assert!(tests(&lab)[0]["left_out"].is_null());
}

#[test]
fn an_instrument_is_found_by_its_serial_number_and_has_a_tolerance_and_a_due_date() {
    let lab = lab();
    let usual = number(&tests(&lab)[0]["energy_uncertainty_j"]);
    for (test, number) in [("A", 1), ("B", 2)] {
        lab.write(
            &format!("raw/s/{test}.csv"),
            format!("Sensor S/N: la 1234\n{}", b_numbered(number)),
        );
    }
    let instrument = "[[instrument]]\nserial = \"LA-1234\"\ncalibrated = 2026-01-15\ndue = 2027-01-15\ntolerance = \"10 %\"\n";
    lab.write("raw/s/series.toml", instrument);
    let found = lab.json("run")["series"][0]["tests"].take();
    assert!(number(&found[0]["energy_uncertainty_j"]) > 2.0 * usual);
    assert_eq!(
        (codes(&found[0]), codes(&found[1])),
        (vec![], vec!["calibration"])
    );
    mentions(
        &lab.read("reports/s/A.html"),
        &["serial LA-1234", "due 2027-01-15"],
    );

    let again = instrument.replace("2027", "2028").replace("2026", "2027");
    lab.write("raw/s/series.toml", format!("{instrument}{again}"));
    assert!(
        items(&tests(&lab))
            .iter()
            .all(|test| codes(test).is_empty())
    );
    lab.write("raw/s/series.toml", instrument.replace("1234", "99"));
    mentions(
        &messages(&tests(&lab)[0]),
        &["'la 1234' is that of no instrument"],
    );
}

type Members = Vec<(String, Vec<u8>)>;

fn repacked(archive: &[u8], change: impl Fn(&mut Members)) -> Vec<u8> {
    let mut zip = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let mut members = Members::new();
    for index in 0..zip.len() {
        let mut member = zip.by_index(index).unwrap();
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).unwrap();
        members.push((String::from_utf8(member.name_raw().into()).unwrap(), bytes));
    }
    change(&mut members);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn replace(members: &mut Members, name: &str, from: &str, to: &str) -> [String; 2] {
    let (_, bytes) = members.iter_mut().find(|(own, _)| own == name).unwrap();
    let before = blake3::hash(bytes).to_string();
    *bytes = String::from_utf8(bytes.clone())
        .unwrap()
        .replacen(from, to, 1)
        .into_bytes();
    [before, blake3::hash(bytes).to_string()]
}

#[test]
fn an_archive_verifies_elsewhere_and_fails_when_anything_is_changed() {
    let home = lab();
    home.text("accept raw/s A --by X");
    home.text("archive . --out a.zip");
    let archive = std::fs::read(home.path("a.zip")).unwrap();
    let auditor = Lab::new();
    auditor.write("a.zip", &archive);
    assert_eq!(auditor.json("verify a.zip")["verified"], true);

    let fails = |change: &dyn Fn(&mut Members), words: &[&str]| {
        auditor.write("a.zip", repacked(&archive, change));
        let ran = auditor.run("verify a.zip");
        assert_eq!(ran.status, Some(1));
        mentions(&ran.out, words);
    };
    let with_its_hash = |members: &mut Members, name: &str, from: &str, to: &str| {
        let [old, new] = replace(members, name, from, to);
        replace(members, "manifest.json", &old, &new);
    };
    fails(
        &|members| drop(replace(members, "raw/s/B.csv", "0.02", "0.03")),
        &["raw/s/B.csv has changed"],
    );
    fails(
        &|members| with_its_hash(members, "raw/s/tests.csv", "B,1000", "B,1001"),
        &["B, peak_force_n"],
    );
    fails(
        &|members| with_its_hash(members, "processed/s/summary.csv", "1000", "1001"),
        &["summary.csv is not what"],
    );
    fails(
        &|members| members.retain(|(name, _)| name != "reports/s/report.pdf"),
        &["report.pdf is missing"],
    );
    let outside = auditor.path("out").to_string_lossy().replace('\\', "/");
    let leading_out = |members: &mut Members| {
        replace(
            members,
            "manifest.json",
            "\"files\": {",
            &format!("\"files\": {{\"{outside}\": \"\", \"../../out\": \"\","),
        );
        members.extend([(outside.clone(), vec![1]), ("../../out".into(), vec![1])]);
    };
    fails(&leading_out, &["leads out of the archive"]);
    assert_eq!(auditor.tree("").len(), 1);
}

#[test]
fn a_test_whose_file_states_another_id_stays_accepted() {
    let lab = lab();
    let recording = lab.read("raw/s/A.csv");
    lab.write("raw/s/A.csv", format!("Test ID: B\n{recording}"));
    assert_eq!(tests(&lab)[0]["standing"], "doubtful");
    lab.text("accept raw/s A --by X --note 'the id was mistyped'");
    assert!(tests(&lab)[0]["left_out"].is_null());
}
