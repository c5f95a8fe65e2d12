//! One recording in every format, and in every way that text gets saved.

use crate::samples::{self, MME, mme_channel, utf16};
use crate::support::*;

#[test]
fn every_format_gives_the_closed_form() {
    for sample in samples::all() {
        println!("{}", sample.name);
        sample.keep_as_seed();
        let test = sample.lab().json(&format!(
            "reduce {} {B_SETUP} {}",
            sample.files[0].0, sample.flags
        ));
        is_b(&test);
        near(&test["contact_time_s"], 0.0, 2e-5);
        near(&test["offset_m_s2"], 0.0, 1e-9);
        assert_eq!((&test["sign"], codes(&test)), (&"-".into(), vec![]));
    }
}

#[test]
fn text_as_people_save_it() {
    let plain = b_record();
    let rows = |header: &str, row: &dyn Fn(f64, f64) -> String| {
        table(header, &b_times(), |time| row(time, b(time))).into_bytes()
    };
    let stamp = |time: f64| {
        let ticks = (time * 1e4).round() as i64;
        if ticks < 0 {
            format!("23:59:59.{:04}", 10_000 + ticks)
        } else {
            format!("00:00:00.{ticks:04}")
        }
    };
    let forms: Vec<(Vec<u8>, &str)> = vec![
        (
            format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
            "",
        ),
        (utf16(&plain.replace(',', "\t")), ""),
        (plain.replace('\n', "\r").into(), ""),
        (plain.replace(',', ";").replace('.', ",").into(), ""),
        (plain.replace('\n', ",,\n,,,\n").into(), ""),
        (
            format!("Post test 7\n# windy, cold\n\n{plain}\nEnd of data\n").into(),
            "",
        ),
        (
            rows("\"Time\",\"Accel\"\n\"ms\",\"ft/s2\"", &|time, g| {
                format!("\"{:.1}\",\"{:.5}\"", 1e3 * time, g * G / 0.3048).replace('.', ",")
            }),
            "",
        ),
        (
            [
                b"Zeit [\xb5s];Beschleunigung l\xe4ngs [m/s\xb2]".to_vec(),
                rows("", &|time, g| format!("{:.0};{:.5}", 1e6 * time, g * G)),
            ]
            .concat(),
            "",
        ),
        (
            rows("Sample  Time (s)  Accel X (in/s^2)", &|time, g| {
                format!(
                    "{:6.0}  {time:8.4}  {:12.4}",
                    1e4 * time + 501.0,
                    g * G / INCH
                )
            }),
            "",
        ),
        (
            rows("time [ms],a [mm/ms^2]", &|time, g| {
                format!("{:.4E},{:.6E}", 1e3 * time, g * G / 1e3).replace('E', "D")
            }),
            "",
        ),
        (
            rows("clock,accel_g", &|time, g| {
                format!("{},{g:.6}", stamp(time))
            }),
            "",
        ),
        (
            rows("", &|_, g| format!("{g:.6}")),
            "--sample-rate 10kHz --unit g",
        ),
    ];
    for (index, (bytes, flags)) in forms.iter().enumerate() {
        println!("form {index}");
        let lab = Lab::new();
        lab.write("b.txt", bytes);
        is_b(&lab.json(&format!("reduce b.txt {B_SETUP} {flags}")));
    }
}

#[test]
fn a_column_of_odd_numbers_is_not_passed_over_for_its_neighbour() {
    for (dress, words) in [
        ("(0.1)", "line 2"),
        ("0.1-", "line 2"),
        ("0.1 g", "line 2"),
        ("over", "'x [g]'"),
    ] {
        let text = table("time [s],x [g],y [g]", &b_times(), |time| {
            format!("{time:.4},{dress},{:.4}", b(time))
        });
        Lab::with(&[("b.csv", &text)]).refuses(&format!("reduce b.csv {B_SETUP}"), 1, &[words]);
    }
}

#[test]
fn what_a_file_states_is_used_unless_the_user_says_otherwise() {
    let lab = Lab::with(&[("raw/s/tests.csv", "test\nt\n"), ("raw/s/t/b.mme", MME)]);
    lab.write("raw/s/t/Channel/b.001", mme_channel("10VEHCCG0000ACXP"));
    let stated = &lab.json("run --only-data")["series"][0]["tests"][0];
    is_b(stated);
    assert!(
        ["mass", "speed", "contact"]
            .iter()
            .all(|setting| stated["choices"][setting] == "file")
    );
    let given = lab.json("reduce raw/s/t --mass 2000kg");
    within(&given["peak_force_n"], 2e4 * G, 1e-3);
    mentions(&given["notes"].to_string(), &["1000 kg", "2000 kg"]);
}

#[test]
fn a_filtered_channel_is_not_filtered_twice_in_silence() {
    let lab = Lab::with(&[("b.csv", &format!("# Filter: SAE CFC 60\n{}", b_record()))]);
    lab.write("b.001", mme_channel("10VEHCCG0000ACXD"));
    for file in ["b.csv", "b.001"] {
        assert_eq!(
            codes(&lab.json(&format!("reduce {file} {B_SETUP}"))),
            ["already-filtered"]
        );
    }
}

#[test]
fn dts_tells_its_zero_and_excitation() {
    let lab = Lab::new();
    lab.write("b.0.chn", samples::dts_channel(2));
    lab.refuses("inspect b.0.chn", 1, &[".dts"]);
    lab.write("b.dts", samples::dts_setup());
    mentions(
        &lab.text("inspect b.dts"),
        &[
            "Zero 100 counts",
            "measured excitation 5 V",
            "inverted",
            "'Cart X' would be reduced",
        ],
    );
}

#[test]
fn formats_that_are_not_read_are_named() {
    let binary = [0_u8; 64];
    for (name, start, word) in [
        ("a.dat", &b"MATLAB 7.3 MAT-file"[..], "-v7"),
        ("a.tdx", b"", "DIAdem"),
        ("a.uds", b"", "UDS"),
        ("a.bin", b"\x1a\x45\xdf\xa3", "enDAQ"),
    ] {
        let lab = Lab::new();
        lab.write(name, [start, &binary, b"\x01\x02\x03x"].concat());
        lab.refuses(&format!("inspect {name}"), 1, &[name, word]);
    }
}

#[test]
fn limits_are_refused_quickly() {
    let wide = "1,".repeat(20_001) + "1\n";
    let lab = Lab::with(&[
        ("wide.csv", &wide.repeat(3)),
        (
            "raw/s/tests.csv",
            &format!("test\n{}", "t\n".repeat(100_001)),
        ),
    ]);
    lab.refuses("inspect wide.csv", 1, &["wide.csv", "limit of 20000"]);
    lab.refuses("run --only-data", 1, &["tests.csv", "limit of 100000"]);
    // A sparse file takes no room; on Windows it would.
    if cfg!(unix) {
        std::fs::File::create(lab.path("huge.csv"))
            .unwrap()
            .set_len(9 << 30)
            .unwrap();
        lab.refuses("inspect huge.csv", 1, &["huge.csv", "limit"]);
    }
    let mut archive = samples::zip(&[("b.001", mme_channel("10VEHCCG0000ACXP"))]);
    let directory = archive
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[directory + 24..directory + 28].copy_from_slice(&4_000_000_000_u32.to_le_bytes());
    lab.write("bomb.zip", archive);
    lab.refuses("inspect bomb.zip", 1, &["bomb.zip", "4000000000"]);
}

#[test]
fn lvm_segments_are_joined_only_if_they_carry_on() {
    let segment = |clock: &str, from: f64, to: f64| {
        let head = format!(
            "Channels\t1\nTime\t{clock}\nY_Unit_Label\tg\nX0\t0\nDelta_X\t0.0001\n***End_of_Header***\nX_Value\tAccel"
        );
        table(&head, &times(from, to, 1e4), |time| {
            format!("\t{:.6}", b(time))
        })
    };
    let lab = |second: String| {
        let head = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tNo\n***End_of_Header***\n";
        Lab::with(&[(
            "b.lvm",
            &format!("{head}{}{second}", segment("23:59:59.95", -0.05, 0.0399)),
        )])
    };
    let line = format!("reduce b.lvm {B_SETUP}");
    is_b(&lab(segment("00:00:00.04", 0.04, 0.2)).json(&line));
    lab(segment("00:00:00.07", 0.07, 0.2)).refuses(&line, 1, &["does not carry on"]);
    assert_eq!(
        codes(&lab(segment("23:59:59.95", 0.04, 0.2)).json(&line)),
        ["dropout"]
    );
}

#[test]
fn labels_that_could_mislead() {
    let reduce = format!("reduce b.txt {B_SETUP}");
    let step = table("Time,Accel (g),Step (s)", &b_times(), |time| {
        format!("{time:.4},{:.6},0.0001", b(time))
    });
    is_b(&Lab::with(&[("b.txt", &step)]).json(&reduce));
    for name in ["Node 100: X accel", "Node 100 (CFC60)"] {
        let head = format!("Run 1\nTime (ms)\nAcceleration (g)\n{name}");
        let curve = table(&head, &b_times(), |time| {
            format!("{:.1} {:.6}", 1e3 * time, b(time))
        });
        is_b(&Lab::with(&[("b.txt", &curve)]).json(&reduce));
    }
    let both = table("time,Accel (g)\ns,m/s^2", &b_times(), |time| {
        format!("{time:.4},{:.6}", G * b(time))
    });
    let found = Lab::with(&[("b.txt", &both)]).json(&reduce);
    is_b(&found);
    assert_eq!(codes(&found), ["unit-overridden"]);
}

#[test]
fn a_given_offset_is_checked_against_the_baseline() {
    let lab = Lab::with(&[("b.csv", &record(&b_times(), |time| b(time) + 0.3))]);
    is_b(&lab.json(&format!("reduce b.csv {B_SETUP} --offset 0.3g")));
    assert!(
        codes(&lab.json(&format!("reduce b.csv {B_SETUP} --offset=-0.3g")))
            .contains(&"offset-mismatch")
    );
}

#[test]
fn init_lists_a_folder_of_channels_once() {
    let lab = Lab::with(&[("t/b.mme", MME)]);
    lab.write("t/Channel/b.001", mme_channel("10VEHCCG0000ACXP"));
    mentions(&lab.text("init ."), &["lists 1 recording."]);
}
