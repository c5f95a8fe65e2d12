use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const G: f64 = 9.80665;
pub const INCH: f64 = 0.0254;
pub const KIP: f64 = 4_448.221_615_260_5;
/// Pulse B's velocity change: 10 g × 0.1 s × 2/π.
pub const B_CHANGE: f64 = 2.0 * G / PI;
pub const B_SETUP: &str = "--mass 1000kg --speed 9m/s";

/// A scratch folder in which commands run.
pub struct Lab(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let lab = Self::new();
        for (name, text) in files.iter() {
            lab.write(name, text);
        }
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// Arguments are split at spaces, except inside single quotes.
    pub fn command(&self, line: &str) -> Command {
        let words = line.split('\'').enumerate().flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        });
        let program = std::env::var_os("BOGIE_PROGRAM");
        let mut command = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_bogie").into()));
        command.args(words).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, Some(0), "{line}: {}", ran.err);
        ran.out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        let json: Value = serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap();
        assert_eq!(json["format"], 1);
        json
    }

    /// Checks the exit status, and that the message holds each of `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, status: i32, words: &[&str]) {
        let ran = self.run(line);
        assert_eq!(ran.status, Some(status), "{line}: {}{}", ran.out, ran.err);
        mentions(&ran.err, words);
    }

    /// Every file below a folder, hidden ones too.
    pub fn tree(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        fn walk(folder: &Path, files: &mut Vec<PathBuf>) {
            for path in fs::read_dir(folder)
                .unwrap()
                .map(|entry| entry.unwrap().path())
            {
                if path.is_dir() {
                    walk(&path, files)
                } else {
                    files.push(path)
                }
            }
        }
        let mut files = Vec::new();
        walk(&self.path(folder), &mut files);
        files
            .iter()
            .map(|path| {
                (
                    path.strip_prefix(self.0.path()).unwrap().into(),
                    fs::read(path).unwrap(),
                )
            })
            .collect()
    }
}

#[track_caller]
pub fn mentions(text: &str, words: &[&str]) {
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for word in words {
        assert!(
            flat.contains(word),
            "no {word:?} in: {}",
            &flat[..flat.floor_char_boundary(3000)]
        );
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (number(value) - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn within(value: &Value, expected: f64, share: f64) {
    near(value, expected, share * expected.abs());
}

#[track_caller]
pub fn items(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is not a list"))
}

/// The item whose `key` is `name`.
#[track_caller]
pub fn named<'a>(list: &'a Value, key: &str, name: &str) -> &'a Value {
    items(list)
        .iter()
        .find(|item| item[key] == name)
        .unwrap_or_else(|| panic!("no {name} in {list}"))
}

pub fn codes(test: &Value) -> Vec<&str> {
    items(&test["warnings"])
        .iter()
        .map(|warning| warning["code"].as_str().unwrap())
        .collect()
}

/// Pulse B in g: a 10-g half-sine deceleration from 0 to 100 ms.
pub fn b(time: f64) -> f64 {
    if (0.0..=0.1).contains(&time) {
        -10.0 * (PI * time / 0.1).sin()
    } else {
        0.0
    }
}

pub fn times(from: f64, to: f64, rate: f64) -> Vec<f64> {
    ((from * rate).round() as i64..=(to * rate).round() as i64)
        .map(|index| index as f64 / rate)
        .collect()
}

pub fn b_times() -> Vec<f64> {
    times(-0.05, 0.2, 1e4)
}

pub fn table(header: &str, times: &[f64], row: impl Fn(f64) -> String) -> String {
    times.iter().fold(format!("{header}\n"), |text, time| {
        text + &row(*time) + "\n"
    })
}

pub fn record(times: &[f64], signal: impl Fn(f64) -> f64) -> String {
    table("time [s],accel [g]", times, |time| {
        format!("{time:.7},{:.6}", signal(time))
    })
}

pub fn b_record() -> String {
    record(&b_times(), b)
}

/// B's average force at a deflection, in closed form: v = 9 − A(1 − cos ωt) and x = 9t − A(t − sin ωt / ω).
pub fn b_average_force(deflection: f64) -> f64 {
    let a = B_CHANGE / 2.0;
    let omega = PI / 0.1;
    let halve = |(low, high): (f64, f64), _| {
        let time = (low + high) / 2.0;
        if 9.0 * time - a * (time - (omega * time).sin() / omega) < deflection {
            (time, high)
        } else {
            (low, time)
        }
    };
    let speed = 9.0 - a * (1.0 - (omega * (0..60).fold((0.0, 0.1), halve).0).cos());
    500.0 * (81.0 - speed * speed) / deflection
}

#[track_caller]
pub fn is_b(test: &Value) {
    near(&test["velocity_change_m_s"], B_CHANGE, 0.003);
    // The filter's smoothing of the first corner shows most at the first station.
    for (station, share) in items(&test["stations"])
        .iter()
        .zip([0.005, 0.002, 0.002, 0.002])
    {
        within(
            &station["average_force_n"],
            b_average_force(number(&station["deflection_m"])),
            share,
        );
    }
}

pub const POUND: f64 = 0.453_592_37;
pub const MPH: f64 = 0.447_04;

/// Every message of a list of warnings, as one text.
pub fn messages(holder: &Value) -> String {
    let texts = items(&holder["warnings"])
        .iter()
        .map(|warning| warning["message"].as_str().unwrap());
    texts.collect::<Vec<_>>().join("\n")
}

/// Pulse B with an offset of its own, so that no two recordings are copies.
pub fn b_numbered(number: usize) -> String {
    record(&b_times(), |time| b(time) + 0.01 * number as f64)
}

impl Lab {
    /// The JSON of a command that may fail.
    pub fn any_json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).out).unwrap()
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}
