//! `review.toml` as `run` applies it, and the server of `bogie review`. The page has a browser test.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::*;

const FILE: &str = "raw/s/review.toml";

fn lab(matrix: &str) -> Lab {
    Lab::with(&[
        ("raw/s/tests.csv", matrix),
        ("raw/s/T1.csv", &b_record()),
        ("raw/s/T2.csv", &b_numbered(2)),
    ])
}

fn plain() -> Lab {
    lab("test,mass [kg],speed [m/s]\nT1,1000,9\nT2,1000,9\n")
}

fn table_for(lab: &Lab, test: &str, keys: &str) -> String {
    let hash = blake3::hash(lab.read(&format!("raw/s/{test}.csv")).as_bytes());
    format!("[[test]]\ntest = \"{test}\"\nblake3 = \"{hash}\"\n{keys}\n")
}

fn first_test(lab: &Lab) -> Value {
    lab.json("run --only-data")["series"][0]["tests"][0].take()
}

struct Served {
    program: Child,
    host: String,
    /// From its first slash to its last.
    path: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        self.program.kill().unwrap();
        self.program.wait().unwrap();
    }
}

impl Served {
    fn of(lab: &Lab) -> Self {
        let mut program = lab
            .command("review --no-open --json")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(program.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        let first: Value = serde_json::from_str(&line).unwrap();
        assert_eq!(first["format"], 1);
        let address = first["url"]
            .as_str()
            .unwrap()
            .strip_prefix("http://")
            .unwrap();
        let (host, path) = address.split_at(address.find('/').unwrap());
        assert!(host.starts_with("127.0.0.1:") && path.len() > 32);
        Self {
            program,
            host: host.into(),
            path: path.into(),
        }
    }

    /// The whole reply. `head` has no closing line end.
    fn send(&self, head: &str, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{head}\r\nConnection: close\r\n\r\n{body}").unwrap();
        let mut reply = Vec::new();
        // A refusal may hang up on a body that it has not read.
        stream.read_to_end(&mut reply).ok();
        String::from_utf8(reply).unwrap()
    }

    fn head(&self, name: &str, body: &str) -> String {
        let Self { host, path, .. } = self;
        format!(
            "POST {path}{name} HTTP/1.1\r\nHost: {host}\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        )
    }

    fn ask(&self, name: &str, body: &Value) -> Value {
        let body = body.to_string();
        let reply = self.send(&self.head(name, &body), &body);
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    /// A request to accept a test as it is now, with these marks on each recorder.
    fn acceptance(&self, test: &str, marks: &[Value]) -> Value {
        let opened = self.ask("open", &json!({"series": "s", "test": test}));
        let recorders = items(&opened["recorders"]).iter().zip(marks);
        let recorders: Vec<Value> = recorders
            .map(|(own, marks)| json!({"blake3": own["blake3"], "marks": marks}))
            .collect();
        json!({"series": "s", "test": test, "revision": opened["revision"], "accepted": true, "note": "Checked.", "recorders": recorders})
    }
}

#[test]
fn run_applies_marks_unless_the_matrix_or_the_recording_says_otherwise() {
    let lab = plain();
    let automatic = first_test(&lab);
    assert!(automatic["review"].is_null());
    let end = number(&automatic["contact_time_s"]) + 0.03;
    lab.write(
        FILE,
        table_for(
            &lab,
            "T1",
            &format!("accepted = true\nend = \"{end} s\"\nnote = \"<i>seen\""),
        ),
    );
    let marked = first_test(&lab);
    near(&marked["end_time_s"], end, 1e-4);
    assert_eq!(marked["review"]["set_by_hand"], json!(["end"]));
    assert_eq!(marked["review"]["accepted"], true);
    assert_eq!(
        marked["review"]["automatic"]["end_time_s"],
        automatic["end_time_s"]
    );
    lab.text("run");
    mentions(
        &lab.read("reports/s/T1.html"),
        &["accepted", "set by hand; automatic:", "&lt;i&gt;seen"],
    );

    let matrix = lab.read("raw/s/tests.csv");
    lab.write(
        "raw/s/tests.csv",
        "test,mass [kg],speed [m/s],bogie.duration [ms]\nT1,1000,9,20\n",
    );
    let locked = first_test(&lab);
    near(&locked["end_time_s"], end - 0.01, 2e-4);
    assert_eq!(locked["review"]["overruled"], json!(["end"]));

    lab.write("raw/s/tests.csv", matrix);
    lab.write("raw/s/T1.csv", b_record() + "\n");
    let stale = first_test(&lab);
    assert_eq!(codes(&stale), ["review-stale"]);
    assert_eq!(stale["end_time_s"], automatic["end_time_s"]);
    assert_eq!(stale["review"]["accepted"], false);
}

#[test]
fn a_marked_baseline_gives_its_mean_as_the_offset() {
    let lab = plain();
    let clock = times(-0.5, 0.3, 1e4);
    lab.write(
        "raw/s/T1.csv",
        record(&clock, |time| {
            b(time) + if time < -0.34 { 0.05 } else { 0.0 }
        }),
    );
    let before = number(&first_test(&lab)["offset_m_s2"]);
    lab.write(
        FILE,
        table_for(&lab, "T1", "baseline = [\"-450 ms\", \"-0.35 s\"]"),
    );
    let marked = first_test(&lab);
    near(&marked["offset_m_s2"], before + 0.05 * G, 1e-6);
    near(&marked["offset_window_s"][0], -0.45, 1e-12);

    for (keys, words) in [
        ("baseline = \"-0.1 s to 0.01 s\"", "reaches into the test"),
        ("baseline = [\"5 s\", \"6 s\"]", "holds under"),
        ("baseline = [\"0.2 s\", \"0.1 s\"]", "the earlier first"),
        ("contact = 0.5", "line 4"),
        ("contakt = \"0.5 s\"", "Did you mean 'contact'?"),
    ] {
        lab.write(FILE, table_for(&lab, "T1", keys));
        lab.refuses("run --only-data", 1, &[words]);
    }
}

#[test]
fn saving_keeps_comments_and_other_peoples_changes() {
    let lab = plain();
    let own = table_for(
        &lab,
        "T1",
        "# from the video\nContact = \"0 ms\"  # frame 12\nend = \"0.03 s\" # unsure",
    );
    lab.write(
        FILE,
        format!("# Ours.\nformat = 1\n\n{own}").replace('\n', "\r\n"),
    );
    let before = lab.tree("raw");
    let served = Served::of(&lab);
    let mut request = served.acceptance("T1", &[json!({"contact": 0.0})]);

    let theirs = format!("\n# Theirs.\n{}", table_for(&lab, "T2", "accepted = true"));
    lab.write(FILE, lab.read(FILE) + &theirs);
    let saved = served.ask("save", &request);
    let text = lab.read(FILE);
    for kept in [
        "# Ours.\r\n",
        "# from the video\r\nContact = \"0 ms\"  # frame 12",
        "# unsure",
        &theirs.replace('\n', "\r\n"),
    ] {
        assert!(text.contains(kept), "no {kept:?} in {text}");
    }
    assert!(!text.contains("end =") && text.matches("accepted = true").count() == 2);
    let after = lab.tree("raw");
    assert!(after.keys().eq(before.keys()));
    assert_eq!(
        after
            .iter()
            .filter(|(path, bytes)| before[*path] != **bytes)
            .count(),
        1
    );

    // The first revision is now someone else's past.
    request["accepted"] = json!(false);
    mentions(
        served.ask("save", &request)["conflict"].as_str().unwrap(),
        &["Someone else"],
    );
    request["revision"] = saved["revision"].clone();
    request["withdraws"] = json!(true);
    request["recorders"][0]["marks"]["end"] = json!(-0.01);
    mentions(
        served.ask("save", &request)["error"].as_str().unwrap(),
        &["cannot be reduced"],
    );
    lab.write("raw/s/T1.csv", b_numbered(3));
    mentions(
        served.ask("save", &request)["error"].as_str().unwrap(),
        &["has changed"],
    );
    assert_eq!(lab.read(FILE), text);
}

#[test]
fn the_list_puts_trouble_first_and_each_recorder_has_its_marks() {
    let lab = lab(
        "test,recorder,file,mass [kg],speed [m/s]\nfine,a,T1.csv,1000,9\nfine,b,T2.csv,,\nheavy,,T3.csv,1e6,9\nlost,,none.csv,1000,9\n",
    );
    lab.write("raw/s/T3.csv", b_numbered(3));
    let served = Served::of(&lab);
    let list = served.ask("tests", &json!({}));
    let states: Vec<&Value> = items(&list["tests"])
        .iter()
        .map(|test| &test["state"])
        .collect();
    assert_eq!(states, ["failed", "doubtful", "unreviewed"]);
    mentions(&list["tests"][1]["reasons"].to_string(), &["A mass of"]);

    served.ask(
        "save",
        &served.acceptance("fine", &[json!({}), json!({"end": 0.03})]),
    );
    let test = &lab.any_json("run --only-data")["series"][0]["tests"][0];
    assert_eq!(test["review"]["accepted"], true);
    assert_eq!(test["end_reason"], "contact-lost");
    near(&test["other_recorders"][0]["end_time_s"], 0.03, 1e-4);
}

#[test]
fn nobody_else_is_let_in() {
    let lab = plain();
    let served = Served::of(&lab);
    let Served { host, path, .. } = &served;
    let body = served.acceptance("T1", &[json!({})]).to_string();
    let save = served.head("save", &body);
    let get = |path: &str| format!("GET {path} HTTP/1.1\r\nHost: {host}");
    let length = format!("Content-Length: {}", body.len());
    let refusals = [
        (403, save.replace(path, "/")),
        (403, save.replace(path, &format!("/{}/", "0".repeat(32)))),
        (403, save.replace("Host: 127.0.0.1", "Host: lab.invalid")),
        (403, save.replace(&format!("Host: {host}\r\n"), "")),
        (403, format!("{save}\r\nOrigin: http://lab.invalid")),
        (403, format!("{save}\r\nOrigin: null")),
        (405, save.replace("POST", "GET")),
        (405, save.replace("POST", "PUT")),
        (415, save.replace("application/json", "text/plain")),
        (413, save.replace(&length, "Content-Length: 100000000")),
        (400, save.replace(&length, "Content-Length: 5")),
        (403, get("/")),
        (404, get(&format!("{path}raw/s/tests.csv"))),
        (404, get(&format!("{path}../../raw/s/tests.csv"))),
    ];
    for (status, head) in refusals {
        let reply = served.send(&head, &body);
        assert!(
            reply.starts_with(&format!("HTTP/1.1 {status}")),
            "{head}\n{reply}"
        );
    }
    let unmeasured = format!("{:x}\r\n{}\r\n", 65_537, " ".repeat(65_537));
    mentions(
        &served.send(
            &save.replace(&length, "Transfer-Encoding: chunked"),
            &unmeasured,
        ),
        &["HTTP/1.1 413"],
    );
    let by_path = served.ask("open", &json!({"series": "../raw/s", "test": "T1"}));
    mentions(by_path["error"].as_str().unwrap(), &["has no series"]);
    assert!(!lab.has(FILE));

    mentions(
        &served.send(&get(path), ""),
        &["HTTP/1.1 200", "default-src 'none'"],
    );
    mentions(
        &served.send(&format!("{save}\r\nOrigin: http://{host}"), &body),
        &["revision"],
    );
    assert!(lab.has(FILE));
    assert_ne!(Served::of(&lab).path, *path);
    let port = host.split_once(':').unwrap().1;
    lab.refuses(
        &format!("review --no-open --port {port}"),
        1,
        &[port, "Choose another"],
    );
}

#[test]
fn a_baseline_after_a_zero_shift_is_not_shifted_twice() {
    let lab = plain();
    let shifted = |time: f64| b(time) + if time > 0.0 { 0.8 } else { 0.0 };
    lab.write("raw/s/T1.csv", record(&times(-0.5, 0.6, 1e4), shifted));
    assert!(codes(&first_test(&lab)).contains(&"zero-shift"));
    lab.write(
        FILE,
        table_for(&lab, "T1", "baseline = [\"0.2 s\", \"0.3 s\"]"),
    );
    let marked = first_test(&lab);
    assert!(codes(&marked).contains(&"offset-mismatch"));
    assert!(!codes(&marked).contains(&"zero-shift"));
}

#[test]
fn a_reviewer_names_the_recorder_to_report_and_cannot_accept_an_invalid_one() {
    let lab = crate::evidence::two_recorders(|time| 1.1 * b(time), b);
    let served = Served::of(&lab);
    let listed = served.ask("tests", &json!({}))["tests"][0].take();
    assert_eq!(
        (&listed["standing"], &listed["recorders"]),
        (&json!("doubtful"), &json!(["A sound", "B sound"]))
    );
    let marks = [json!({}), json!({"report": true})];
    assert!(served.ask("save", &served.acceptance("T", &marks))["error"].is_null());
    let test = first_test(&lab);
    is_b(&test);
    assert!(test["left_out"].is_null() && test["standing"] == "doubtful");

    lab.write("raw/s/b.csv", record(&b_times(), |time| b(time).max(-5.0)));
    let refusal = served.ask("save", &served.acceptance("T", &marks));
    mentions(refusal["error"].as_str().unwrap(), &["invalid"]);
}

#[test]
fn two_programs_that_save_at_once_lose_nothing() {
    let lab = plain();
    let programs = [Served::of(&lab), Served::of(&lab)];
    for round in 0..200 {
        // In turn two tests, of which both are saved, and one test, of which one save is refused.
        let tests = if round % 4 == 3 {
            ["T1", "T1"]
        } else {
            ["T1", "T2"]
        };
        let requests = [0, 1].map(|side| {
            let mut request = programs[side].acceptance(tests[side], &[json!({})]);
            request["note"] = json!(format!("round {round}, side {side}."));
            request
        });
        let answers = std::thread::scope(|scope| {
            let saving = [0, 1].map(|side| {
                let (program, request) = (&programs[side], &requests[side]);
                scope.spawn(move || program.ask("save", request))
            });
            saving.map(|thread| thread.join().unwrap())
        });
        let text = lab.read(FILE);
        for (answer, request) in answers.iter().zip(&requests) {
            assert_eq!(
                answer["accepted"] == true,
                text.contains(request["note"].as_str().unwrap()),
                "{answer}"
            );
        }
        let saved = answers
            .iter()
            .filter(|answer| answer["accepted"] == true)
            .count();
        assert_eq!(saved, if tests[0] == tests[1] { 1 } else { 2 });
        // The history would only lengthen the test.
        if round % 10 == 9 {
            std::fs::remove_file(lab.path(FILE)).unwrap();
        }
    }
}

#[test]
fn a_save_is_of_what_was_seen_and_withdraws_nothing_unasked() {
    let lab = plain();
    lab.text("run");
    let served = Served::of(&lab);
    let request = served.acceptance("T1", &[json!({})]);
    lab.write(
        "raw/s/tests.csv",
        lab.read("raw/s/tests.csv").replace("T1,1000", "T1,1260"),
    );
    mentions(
        &served.ask("save", &request)["error"].to_string(),
        &["has changed"],
    );
    let late = served.acceptance("T1", &[json!({"end": 660.0})]);
    mentions(
        &served.ask("save", &late)["error"].to_string(),
        &["after the record"],
    );

    served.ask("save", &served.acceptance("T1", &[json!({})]));
    for (marks, key) in [
        (json!({}), "accepted"),
        (json!({"end": 0.05}), "would_withdraw"),
    ] {
        let mut request = served.acceptance("T1", &[marks]);
        request["accepted"] = json!(false);
        request["note"] = json!("seen");
        assert_eq!(served.ask("save", &request)[key], true);
    }
    drop(served);
    for page in ["reports/s/index.html", "reports/s/T1.html"] {
        assert!(lab.read(page).contains("Stale:") || lab.read(page).contains("accepted by"));
    }
}
