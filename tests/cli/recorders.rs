//! What recorders, oscilloscopes and solvers write, beyond each format's plainest form.

use serde_json::Value;

use crate::sample_writers::Property::{Number, Text};
use crate::sample_writers::*;
use crate::samples::{self, dts_channel, dts_sensor, dts_setup_of};
use crate::support::*;

fn b_values() -> Vec<f64> {
    b_times().into_iter().map(b).collect()
}

fn lab(name: &str, bytes: impl AsRef<[u8]>) -> Lab {
    let lab = Lab::new();
    lab.write(name, bytes);
    lab
}

#[track_caller]
fn gives_b(lab: &Lab, file_and_flags: &str) -> Value {
    let test = lab.json(&format!("reduce {file_and_flags} {B_SETUP}"));
    is_b(&test);
    near(&test["contact_time_s"], 0.0, 3e-5);
    test
}

/// Pulse B at 100 mV/g.
fn volts(time: f64) -> String {
    format!("{:.6e}", 0.1 * b(time))
}

const VOLTS: &str = "--sensitivity 100mV/g";

#[test]
fn oscilloscopes_give_the_start_step_and_units_that_they_state() {
    // The longer record is read in blocks.
    for times in [b_times(), times(-0.5, 0.5, 1e4)] {
        let start = times[0];
        let index = |time: f64| ((time - start) * 1e4).round() as usize;
        let rigol = format!("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,{start:e},1.0e-04");
        let settings = [
            "Record Length,2501",
            "Sample Interval,1e-4",
            "Source,CH1",
            "Vertical Units,V",
            "Horizontal Units,s",
        ];
        let tektronix = table("", &times, |time| {
            let beside = settings.get(index(time)).unwrap_or(&",");
            format!(
                "{beside},, {time:.6}, {},,{},, {time:.6}, 0,",
                volts(time),
                beside.replace("CH1", "CH2")
            )
        });
        let later_tektronix =
            "Model,MSO\nHorizontal Units,S\nVertical Units,V,V\nLabel,,\nTIME,CH1,CH2";
        let forms = [
            table(&rigol, &times, |time| {
                format!("{},{},0,", index(time), volts(time))
            }),
            tektronix.trim_start().into(),
            table(later_tektronix, &times, |time| {
                format!("{time:e},{},0", volts(time))
            }),
            table("x-axis,1,2\nsecond,Volt,Volt", &times, |time| {
                format!("{time:+E},{},+0.0E+00", volts(time))
            }),
            table("Source,CH1\nSecond,Volt", &times, |time| {
                format!("{time:e},{}", volts(time))
            }),
        ];
        // As a spreadsheet saves them again, in Europe or as text.
        let resaved = forms[..2].iter().flat_map(|text| {
            [
                text.replace(',', ";").replace('.', ","),
                text.replace(',', "\t"),
            ]
        });
        for text in resaved.chain(forms.clone()) {
            println!("{}", &text[..60]);
            let lab = lab("b.csv", text);
            lab.refuses(&format!("reduce b.csv {B_SETUP}"), 1, &["--sensitivity"]);
            let test = gives_b(&lab, &format!("b.csv {VOLTS}"));
            assert!(codes(&test).is_empty());
            if test["file_format"] == "oscilloscope CSV" {
                gives_b(&lab, &format!("b.csv {VOLTS} --channel 1"));
            }
        }
    }
}

#[test]
fn a_sample_beyond_the_range_is_clipping() {
    for (mark, at, expected) in [
        ("-∞", 0.05, vec!["clipped"]),
        ("-Infinity", 0.05, vec!["clipped"]),
        ("-9.9E+37", 0.05, vec!["clipped"]),
        ("∞", 0.9, vec![]),
    ] {
        let text = table(
            "Time,Channel A\n(ms),(V)\n",
            &times(-0.5, 1.0, 1e4),
            |time| {
                format!(
                    "{:.1},{}",
                    1e3 * time,
                    if time == at { mark.into() } else { volts(time) }
                )
            },
        );
        assert_eq!(
            codes(&gives_b(&lab("b.csv", text), &format!("b.csv {VOLTS}"))),
            expected
        );
    }
}

#[test]
fn loggers_units() {
    let logged = |header: &str, size: f64| {
        lab(
            "b.csv",
            table(header, &b_times(), |time| {
                format!("{time:.4},{:.6}", b(time) / size)
            }),
        )
    };
    gives_b(&logged("\"Time\",\"X (100g)\"", 1.0), "b.csv");
    gives_b(&logged("Time,Accel (±500 g)", 1.0), "b.csv");
    gives_b(&logged("Time [s],Accel [mg]", 1e-3), "b.csv");
    gives_b(&logged("Time,Accel\ns,mg", 1e-3), "b.csv");
    gives_b(
        &logged("Time,Accel [counts]", 4e-3),
        "b.csv --sensitivity 4mg/LSB",
    );
    // This may as well be tenths of g.
    logged("Time,Accel (0.1g)", 0.1).refuses(&format!("reduce b.csv {B_SETUP}"), 1, &["--unit"]);
}

#[test]
fn spare_columns_and_notes_beside_the_data_are_passed_over() {
    let mut rows: Vec<String> = b_record().lines().map(String::from).collect();
    rows[0] += ",Spare";
    let spare = rows.join("\n") + "\n";
    rows[0] = "time [s],accel [g],,Peak [g],-10".into();
    rows[1] += ",,Mass [lb],1876";
    rows[1300] += ",,checked,2";
    let noted = rows.join("\n") + "\n";
    for text in [&spare, &noted] {
        let lab = lab("b.xlsx", samples::workbook(&[("Data", text)]));
        assert!(codes(&gives_b(&lab, "b.xlsx")).is_empty());
    }
    gives_b(&lab("b.csv", noted), "b.csv");
}

#[test]
fn dts_nominal_excitation_units_and_file_names() {
    let set = |sensor: String, file: &str| {
        let lab = lab("t/b.dts", dts_setup_of(&sensor));
        lab.write(file, dts_channel(4));
        lab
    };
    let plain = dts_sensor("Cart X", "");
    let nominal = plain.replace(
        "MeasuredExcitationVoltage=\"5\"",
        "ExcitationVoltage=\"Volt5\"",
    );
    mentions(
        &gives_b(&set(nominal.clone(), "t/b.0.chn"), "t")["notes"].to_string(),
        &["nominal excitation 5 V"],
    );
    for (factory, standing) in [("5.05", "sound"), ("10", "doubtful")] {
        let sensor = plain.replace("\"NaN\"", &format!("\"{factory}\""));
        assert_eq!(
            set(sensor, "t/b.0.chn").json(&format!("reduce t {B_SETUP}"))["standing"],
            standing
        );
    }
    let halved = set(nominal.replace("Volt5", "Volt2_5"), "t/b.0.chn").json("inspect t");
    within(&halved["channels"][0]["min"], -20.0, 1e-3);
    let metric = set(plain.replace("Eu=\"g\"", "Eu=\"msec2\""), "t/b.0.chn");
    within(
        &metric.json(&format!("reduce t {B_SETUP}"))["peak_force_n"],
        1e4,
        1e-3,
    );
    for file in ["t/bCh001.chn", "t/front sensor.chn"] {
        let lab = set(plain.clone(), file);
        gives_b(&lab, "t/b.dts");
        gives_b(&lab, &format!("'{file}'"));
    }
    // Another test's files lie in the same folder.
    let shared = set(plain.clone(), "t/bCh001.chn");
    shared.write("t/b2.dts", dts_setup_of(&plain));
    shared.write("t/b2Ch001.chn", dts_channel(4));
    assert_eq!(items(&shared.json("inspect t/b.dts")["channels"]).len(), 1);
}

fn timing(start: f64) -> Vec<Property<'static>> {
    vec![
        Number("wf_increment", 1e-4),
        Number("wf_start_offset", start),
        Text("unit_string", "g"),
    ]
}

#[test]
fn a_gap_between_tdms_segments_is_a_gap() {
    let values = b_values();
    let split = |resumes: usize, start: f64| {
        let first = TdmsSegment::default().channel("x", &values[..800], &timing(-0.05));
        let second = TdmsSegment::default().channel("x", &values[resumes..], &timing(start));
        lab("b.tdms", [first.bytes(), second.bytes()].concat())
    };
    let line = format!("reduce b.tdms {B_SETUP}");
    split(1000, 0.05).refuses(&line, 1, &["20 ms of samples are missing"]);
    assert_eq!(codes(&gives_b(&split(805, 0.0305), "b.tdms")), ["dropout"]);
    split(800, 0.02).refuses(&line, 1, &["do not follow one another"]);
    // The offset is carried on, or merely repeated.
    for start in [0.03, -0.05] {
        assert!(codes(&gives_b(&split(800, start), "b.tdms")).is_empty());
    }
}

#[test]
fn a_gap_that_only_tdms_stamps_show_is_a_gap() {
    let values = b_values();
    let standing = |resumes: usize, stamp: f64| {
        let segment = |values: &[f64], stamp: f64| {
            let mut properties = timing(-0.05);
            properties.push(Property::Stamp("wf_start_time", stamp));
            TdmsSegment::default()
                .channel("x", values, &properties)
                .bytes()
        };
        let file = [
            segment(&values[..800], 0.0),
            segment(&values[resumes..], stamp),
        ]
        .concat();
        lab("b.tdms", file).any_json(&format!("reduce b.tdms {B_SETUP}"))["standing"].clone()
    };
    assert_eq!(standing(800, 0.08), "sound");
    assert_eq!(standing(1000, 0.1), "invalid");
    // Off the sample clock, it may be the time of writing.
    assert_eq!(standing(800, 0.093_37), "doubtful");
}

#[test]
fn a_short_last_tdms_chunk_is_shared_in_proportion() {
    let values = b_values();
    let mut segment = TdmsSegment::default()
        .channel("y", &[1.0; 1000], &timing(-0.05))
        .channel("x", &values[..1000], &timing(-0.05));
    for part in values[1000..].chunks(1000) {
        segment
            .data
            .extend([doubles(&vec![1.0; part.len()]), doubles(part)].concat());
    }
    let lab = lab("b.tdms", segment.bytes());
    for channel in items(&lab.json("inspect b.tdms")["channels"]) {
        assert_eq!(channel["samples"], 2501);
    }
    assert!(codes(&gives_b(&lab, "b.tdms")).is_empty());
}

#[test]
fn tdms_scales() {
    let scaled = |raw: &dyn Fn(f64) -> f64, scale: Vec<Property<'static>>| {
        let values: Vec<f64> = b_values().into_iter().map(raw).collect();
        let properties: Vec<Property<'_>> = timing(-0.05).into_iter().chain(scale).collect();
        gives_b(
            &lab(
                "b.tdms",
                TdmsSegment::default()
                    .channel("x", &values, &properties)
                    .bytes(),
            ),
            "b.tdms",
        );
    };
    let kind = |name| Text("NI_Scale[0]_Scale_Type", name);
    scaled(&|g| g, vec![kind("AdvancedAPI")]);
    let table = vec![
        kind("Table"),
        Number("NI_Scale[0]_Table_Pre_Scaled_Values[0]", 5.0),
        Number("NI_Scale[0]_Table_Pre_Scaled_Values[1]", -5.0),
        Number("NI_Scale[0]_Table_Scaled_Values[0]", -500.0),
        Number("NI_Scale[0]_Table_Scaled_Values[1]", 500.0),
    ];
    scaled(&|g| g / -100.0, table);
    // A quarter bridge gives Vex × (1 / (2 + ε·GF) − 1/2).
    let bridge = vec![
        kind("Strain"),
        Number("NI_Scale[0]_Strain_Configuration", 10271.0),
        Number("NI_Scale[0]_Strain_Poisson_Ratio", 0.3),
        Number("NI_Scale[0]_Strain_Gage_Resistance", 350.0),
        Number("NI_Scale[0]_Strain_Lead_Wire_Resistance", 0.0),
        Number("NI_Scale[0]_Strain_Initial_Bridge_Voltage", 0.1),
        Number("NI_Scale[0]_Strain_Gage_Factor", 0.02),
        Number(
            "NI_Scale[0]_Strain_Bridge_Shunt_Calibration_Gain_Adjustment",
            1.0,
        ),
        Number("NI_Scale[0]_Strain_Voltage_Excitation", 2.5),
    ];
    scaled(
        &|strain| 0.1 + 2.5 * (1.0 / (2.0 + 0.02 * strain) - 0.5),
        bridge,
    );
}

#[test]
fn a_daqmx_time_stamp_times_its_group() {
    let mut segment = TdmsSegment::default()
        .daqmx("stamp", u32::MAX, 0, 2501, &[])
        .daqmx("x", 9, 16, 2501, &[Text("unit_string", "g")]);
    for (index, value) in b_values().into_iter().enumerate() {
        let fraction = (index as f64 / 1e4 * 2f64.powi(64)) as u64;
        segment.data.extend(
            [fraction, 3_800_000_000, value.to_bits()]
                .iter()
                .flat_map(|word| word.to_le_bytes()),
        );
    }
    is_b(&lab("b.tdms", segment.bytes()).json(&format!("reduce b.tdms {B_SETUP}")));
}

#[test]
fn lvm_times_are_in_their_stated_unit() {
    let file = |unit: &str, row: &dyn Fn(f64) -> String| {
        let head = format!(
            "LabVIEW Measurement\t\n***End_of_Header***\nY_Unit_Label\tg\nX_Unit_Label\t{unit}\nX0\t-50\nDelta_X\t0.1\n***End_of_Header***\nX_Value\tx"
        );
        lab(
            "b.lvm",
            table(&head, &b_times(), |time| {
                format!("{}\t{:.6}", row(time), b(time))
            }),
        )
    };
    gives_b(&file("ms", &|time| format!("{:.1}", 1e3 * time)), "b.lvm");
    gives_b(&file("ms", &|_| String::new()), "b.lvm");
    file("Hz", &|_| String::new()).refuses("inspect b.lvm", 1, &["no time"]);
}

#[test]
fn a_models_unit_of_acceleration_implies_its_unit_of_time() {
    let matrix = "test,file,mass [kg],speed [m/s],simulation,bogie.simulation unit\nT,b.csv,1000,9,nodout,mm/ms^2\n";
    let lab = Lab::with(&[("raw/s/b.csv", &b_record()), ("raw/s/tests.csv", matrix)]);
    lab.write("raw/s/nodout", samples::nodout(1e-3));
    assert!(codes(&gives_b(&lab, "raw/s/nodout --unit mm/ms^2")).is_empty());
    let alone = lab.json("validate raw/s/b.csv raw/s/nodout --sim-unit mm/ms^2");
    let in_series = &lab.json("run --only-data")["series"][0]["tests"][0]["validation"];
    for validation in [&alone, in_series] {
        near(&validation["sprague_geers"]["comprehensive"], 0.0, 2e-3);
    }
    // A table that is usable in seconds is left in seconds.
    for per_second in [1.0, 1e3] {
        let row = |time: f64| format!("{:.4},{:.8}", time * per_second, b(time) * G / 1e3);
        lab.write("b.csv", table("time,a [mm/ms^2]", &b_times(), row));
        gives_b(&lab, "b.csv");
    }
}

#[test]
fn matlab_layouts() {
    let values = b_values();
    let in_ms: Vec<f64> = b_times().iter().map(|time| 1e3 * time).collect();
    let by_rows: Vec<f64> = b_times()
        .into_iter()
        .flat_map(|time| [time, b(time)])
        .collect();
    let scalar = |name: &str, value: f64| mat_numbers(name, [1, 1], &[value]);
    let run = |name: &str, times: &[f64]| {
        mat_struct(
            name,
            &[
                ("accel_g", mat_vector("", &values)),
                ("time", mat_vector("", times)),
            ],
        )
    };
    let files = [
        (
            vec![mat_vector("accel_g", &values), mat_vector("t_ms", &in_ms)],
            "",
        ),
        (
            vec![
                mat_vector("a", &values),
                mat_text("a_unit", "g"),
                scalar("Fs", 1e4),
                scalar("t0", -0.05),
            ],
            "",
        ),
        (
            vec![mat_numbers(
                "data",
                [2501, 2],
                &[b_times(), values.clone()].concat(),
            )],
            "--unit g",
        ),
        (
            vec![
                mat_numbers("data", [2, 2501], &by_rows),
                mat_text("units", "g"),
            ],
            "",
        ),
        (
            vec![
                scalar("fs", 2e4),
                mat_struct(
                    "s",
                    &[
                        ("a_g", mat_vector("", &values)),
                        ("dt", scalar("", 1e-4)),
                        ("t0", scalar("", -0.05)),
                    ],
                ),
            ],
            "",
        ),
        (
            vec![run("first", &in_ms), run("second", &b_times())],
            "--channel second.accel_g",
        ),
    ];
    for (index, (variables, flags)) in files.iter().enumerate() {
        println!("layout {index}");
        gives_b(
            &lab("b.mat", mat_file(variables)),
            &format!("b.mat {flags}"),
        );
    }
    let two_rates = mat_file(&[
        mat_vector("a_g", &values),
        scalar("fs", 2e4),
        scalar("dt", 1e-4),
    ]);
    lab("b.mat", two_rates).refuses(&format!("reduce b.mat {B_SETUP}"), 1, &["--sample-rate"]);
    // A time of unknown unit in a later column is not guessed at, and the advice works.
    let time_last = lab(
        "b.mat",
        mat_file(&[mat_numbers(
            "data",
            [2501, 2],
            &[values.clone(), in_ms].concat(),
        )]),
    );
    let line = format!("reduce b.mat {B_SETUP} --unit g --channel 'column 1'");
    time_last.refuses(&line, 1, &["--sample-rate"]);
    is_b(&time_last.json(&format!("{line} --sample-rate 10kHz")));
}

#[test]
fn claimed_sizes_are_refused_before_memory_is_taken() {
    let vast = mat_numbers("a", [u32::MAX / 2, 1000], &[1.0]);
    lab("b.mat", mat_file(&[vast])).refuses("inspect b.mat", 1, &["b.mat", "limit"]);
    let bomb = mat_packed(&[14, 0, 0, 0, 0xf0, 0xff, 0xff, 0xff]);
    lab("b.mat", mat_file(&[bomb])).refuses("inspect b.mat", 1, &["b.mat", "size rules out"]);
    let function = String::from_utf8(uff_function("x", "g", &[1.0; 6], UffForm::Text)).unwrap();
    lab("b.uff", function.replace("         6", "9999999999")).refuses(
        "inspect b.uff",
        1,
        &["b.uff", "limit"],
    );
}

#[test]
fn a_universal_file_takes_its_unit_from_dataset_164_and_leaves_out_spectra() {
    let in_mm: Vec<f64> = b_values().iter().map(|g| g * G * 1e3).collect();
    let function =
        |name: &str| String::from_utf8(uff_function(name, "NONE", &in_mm, UffForm::Text)).unwrap();
    let units = "    -1\n   164\n         5mm (milli newton)            2\n    -1\n";
    let spectrum = function("Spectrum").replace("        17", "        18");
    let text = format!("{units}{}{spectrum}", function("Cart X")).replace('\n', "\r\n");
    mentions(
        &messages(&gives_b(&lab("b.unv", text), "b.unv")),
        &["'Spectrum' was left out"],
    );
}
