//! Pulse B in every format, written here from the formats' descriptions.

use std::io::{Cursor, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch};
use arrow_schema::{DataType, Field, Schema};
use parquet::data_type::DoubleType;
use parquet::file::writer::SerializedFileWriter;

use crate::sample_writers::*;
use crate::support::*;

pub struct Sample {
    pub name: String,
    /// The first is the one to open.
    pub files: Vec<(String, Vec<u8>)>,
    pub flags: &'static str,
}

fn sample(name: impl Into<String>, flags: &'static str, files: Vec<(&str, Vec<u8>)>) -> Sample {
    Sample {
        name: name.into(),
        flags,
        files: files
            .into_iter()
            .map(|(name, bytes)| (name.into(), bytes))
            .collect(),
    }
}

fn values() -> Vec<f64> {
    b_times().into_iter().map(b).collect()
}

fn rows(header: &str, row: impl Fn(f64) -> String) -> Vec<u8> {
    table(header, &b_times(), row).into_bytes()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// An inverted bridge of 0.02 mV/V/g at 5 V, read at 0.00005 mV a count around a zero of 100 counts.
pub fn dts_channel(version: u32) -> Vec<u8> {
    let mut tail = [&2_u32.to_le_bytes()[..2], b"g"].concat();
    tail.extend(
        vec![0; [0, 0, 20, 24][version as usize - 1]]
            .iter()
            .chain(b"????????????????\0\0\0\0"),
    );
    let levels = [
        &7_i32.to_le_bytes()[..],
        &vec![0; if version > 1 { 24 } else { 20 }],
        &100_i32.to_le_bytes(),
        &5e-5_f64.to_le_bytes(),
        &0.02_f64.to_le_bytes(),
    ]
    .concat();
    let start = (50 + levels.len() + tail.len()) as u64;
    let head = [
        &0x2C36_351F_u32.to_le_bytes()[..],
        &version.to_le_bytes(),
        &start.to_le_bytes(),
        &2501_u64.to_le_bytes(),
        &16_u32.to_le_bytes(),
        &1_u32.to_le_bytes(),
    ]
    .concat();
    let counts: Vec<u8> = values()
        .iter()
        .flat_map(|g| ((100.0 - 2000.0 * g).round() as i16).to_le_bytes())
        .collect();
    [
        &head[..],
        &1e4_f64.to_le_bytes(),
        &1_u16.to_le_bytes(),
        &1500_u64.to_le_bytes(),
        &levels,
        &tail,
        &counts,
    ]
    .concat()
}

pub fn dts_sensor(name: &str, further: &str) -> String {
    format!(
        r#"<AnalogInputChanel Description="{name}" Eu="g" Sensitivity="0.02" IsInverted="True" ProportionalToExcitation="True" FactoryExcitationVoltage="NaN" MeasuredExcitationVoltage="5" ZeroMethod="AverageOverTime" InitialEu="0" {further}/>"#
    )
}

pub fn dts_setup() -> Vec<u8> {
    dts_setup_of(&dts_sensor("Cart X", ""))
}

pub fn dts_setup_of(channel: &str) -> Vec<u8> {
    utf16(&format!(
        r#"<?xml version="1.0" encoding="utf-16"?><Test><Modules><Module StartRecordSampleNumber="1000"><Channels>{channel}</Channels></Module></Modules></Test><?xml version="1.0"?><Other>{channel}"#
    ))
}

pub fn mme_channel(code: &str) -> Vec<u8> {
    let header = format!(
        "Channel code                :{code}\nName of the channel         :Cart: X\nUnit                        :m/(s*s)\nReference channel           :implicit\nTest object number          :1\nSampling interval           :0.0001\nTime of first sample        :-0.05\nNumber of samples           :2501"
    );
    rows(&header, |time| format!("{:.6E}", G * b(time)))
}

pub const MME: &str = "Data format edition number  :1.6\nMass test object 1          :1000\nVelocity test object 1      :9\n";

/// Two segments of scaled 16-bit counts beside a second channel; the later one has no metadata.
pub fn tdms(big_endian: bool, interleaved: bool) -> Vec<u8> {
    let order = |bytes: &[u8]| {
        if big_endian {
            bytes.iter().rev().copied().collect::<Vec<u8>>()
        } else {
            bytes.to_vec()
        }
    };
    let word = |value: u32| order(&value.to_le_bytes());
    let long = |value: usize| order(&(value as u64).to_le_bytes());
    let text = |text: &str| [word(text.len() as u32), text.into()].concat();
    let real =
        |name: &str, value: f64| [text(name), word(10), order(&value.to_le_bytes())].concat();
    let words = |name: &str, value: &str| [text(name), word(0x20), text(value)].concat();
    let timing = [real("wf_increment", 1e-4), real("wf_start_offset", -0.05)].concat();
    let scale = [
        words("NI_Scale[0]_Scale_Type", "Linear"),
        real("NI_Scale[0]_Linear_Slope", 5e-4),
        real("NI_Scale[0]_Linear_Y_Intercept", -1.0),
        words("unit_string", "g"),
    ]
    .concat();
    let object = |path: &str, count: u32, properties: &[u8]| {
        [
            text(path),
            word(20),
            word(2),
            word(1),
            long(1250),
            word(count),
            properties.to_vec(),
        ]
        .concat()
    };
    let metadata = [
        word(2),
        object("/'cart'/'spare'", 2, &timing),
        object("/'cart'/'it''s x'", 6, &[timing.clone(), scale].concat()),
    ]
    .concat();
    let segment = |(index, part): (usize, &[f64])| {
        let spare = order(&7_i16.to_le_bytes());
        let counts = part
            .iter()
            .map(|g| order(&(((g + 1.0) * 2000.0).round() as i16).to_le_bytes()));
        let data: Vec<u8> = if interleaved {
            counts
                .flat_map(|count| [spare.clone(), count].concat())
                .collect()
        } else {
            [spare.repeat(1250), counts.flatten().collect()].concat()
        };
        let metadata = if index == 0 { &metadata[..] } else { &[] };
        let flags = 0x08
            | if index == 0 { 0x06 } else { 0 }
            | u32::from(interleaved) << 5
            | u32::from(big_endian) << 6;
        [
            b"TDSm",
            &flags.to_le_bytes()[..],
            &word(4713),
            &long(metadata.len() + data.len()),
            &long(metadata.len()),
            metadata,
            &data,
        ]
        .concat()
    };
    values()[..2500]
        .chunks(1250)
        .enumerate()
        .flat_map(segment)
        .collect()
}

pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, csv) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (2..).zip(csv.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number),
                    Err(_) => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

fn columnar() -> [Vec<u8>; 3] {
    let field = |name, unit: &str| {
        Field::new(name, DataType::Float64, false).with_metadata(std::collections::HashMap::from([
            ("unit".to_string(), unit.to_string()),
        ]))
    };
    let schema = Arc::new(Schema::new(vec![field("time", "s"), field("accel", "g")]));
    let batch = RecordBatch::try_new(
        schema.clone(),
        [b_times(), values()]
            .map(|column| Arc::new(Float64Array::from(column)) as ArrayRef)
            .to_vec(),
    )
    .unwrap();
    let leaves = "message b { required double time[s]; required double accel[g]; }";
    let leaves = parquet::schema::parser::parse_message_type(leaves).unwrap();
    let mut parquet = SerializedFileWriter::new(Vec::new(), leaves.into(), Arc::default()).unwrap();
    let mut group = parquet.next_row_group().unwrap();
    for numbers in [b_times(), values()] {
        let mut column = group.next_column().unwrap().unwrap();
        column
            .typed::<DoubleType>()
            .write_batch(&numbers, None, None)
            .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &schema).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &schema).unwrap();
    file.write(&batch).unwrap();
    stream.write(&batch).unwrap();
    [
        parquet.into_inner().unwrap(),
        file.into_inner().unwrap(),
        stream.into_inner().unwrap(),
    ]
}

/// In mm, and a unit of time that is so many seconds.
pub fn nodout(time_unit: f64) -> Vec<u8> {
    // As the solver writes it: twelve characters, so that a minus sign touches the number before it.
    let cell = |value: f64| {
        let text = format!("{value:.5E}");
        let (digits, exponent) = text.split_once('E').unwrap();
        format!("{digits:>8}E{:+03}", exponent.parse::<i32>().unwrap())
    };
    let banner = |time: f64| {
        format!(
            "\n n o d a l   p r i n t   o u t   f o r   t i m e  s t e p  1  ( at time {time:.7E} )\n"
        )
    };
    let state = |time: f64| {
        let row: String = (0..12)
            .map(|column| {
                cell(if column == 6 {
                    1e3 * G * b(time) * time_unit.powi(2)
                } else {
                    -1.0
                })
            })
            .collect();
        format!(
            "{0}\n nodal point  x-disp  y-disp\n      101 {row}\n{0}\n nodal point  x-rot  y-rot\n      101 {1}",
            banner(time / time_unit),
            cell(9.0).repeat(9)
        )
    };
    rows(" cart\n ls-dyna smp d R13", state)
}

fn ev5() -> Vec<(&'static str, Vec<u8>)> {
    let vehicle: Vec<&str> = (1..=81)
        .map(|field| {
            [(1, "1"), (11, "1000"), (42, "32.4")]
                .iter()
                .find(|(at, _)| *at == field)
                .map_or("", |(_, value)| value)
        })
        .collect();
    let header = format!(
        "----- EV5 -----\n----- VEHICLE -----\n{}\n----- INSTRUMENTATION -----\n1|1|AC|NA|VECG|XG|SEC|G'S|0|||0|0|0|-500|2000|100|AM|P|CART X\n----- END -----",
        vehicle.join("|")
    );
    vec![
        ("v1.EV5", header.into_bytes()),
        (
            "v1.001",
            rows("", |time| format!("{time:.4}\t{:.6}", b(time))),
        ),
    ]
}

pub fn all() -> Vec<Sample> {
    let code = "10VEHCCG0000ACXP";
    let lvm = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\n\nChannels\t1\nSamples\t100\nY_Unit_Label\tg\nX0\t-5,0E-2\nDelta_X\t0,000100\n***End_of_Header***\nX_Value\tCart\tComment";
    let export = "Test Date;01/02/2026\nSample Rate (Hz);10000;10000\nEngineering Unit;V;g\nSoftware Filter (SAE Class);Unfiltered;Unfiltered\nData Starts Here\nTime;Chan 0:Trap ;Chan 1:Cart;";
    let curve = [
        rows(
            "Curveplot\ncart\nTime\nX-acceleration (g)\nNode Ids\n101 #pts=2501\n* Minval= -10",
            |time| format!("  {time:.6e}  {:.6e}", b(time)),
        ),
        b"endcurve\n".to_vec(),
    ]
    .concat();
    let [parquet, arrow, stream] = columnar();
    let fields = [
        ("accel", mat_vector("", &values())),
        ("time", mat_vector("", &b_times())),
        ("unit", mat_text("", "g")),
    ];
    let matlab = mat_struct("cart", &fields);
    let mut samples = vec![
        sample("CSV", "", vec![("b.csv", b_record().into())]),
        sample("gzip", "", vec![("b.csv.gz", gzip(b_record().as_bytes()))]),
        sample(
            "DTS export",
            "",
            vec![(
                "b_UNFILTERED.csv",
                rows(export, |time| {
                    format!("{time:.4};0;{:.6};", b(time)).replace('.', ",")
                }),
            )],
        ),
        sample("EV5", "", ev5()),
        sample("EV5 curve", "", ev5().into_iter().rev().collect()),
        sample(
            "ISO-MME",
            "",
            vec![
                ("t/b.mme", MME.into()),
                ("t/Channel/b.001", mme_channel(code)),
            ],
        ),
        sample("ISO-MME channel", "", vec![("b.001", mme_channel(code))]),
        sample(
            "ISO-MME zip",
            "",
            vec![(
                "b.zip",
                zip(&[
                    ("t\\b.mme", MME.into()),
                    ("t\\Channel\\b.001", mme_channel(code)),
                    ("t\\Channel\\b.002", mme_channel(code)),
                ]),
            )],
        ),
        sample(
            "LVM",
            "",
            vec![(
                "b.lvm",
                rows(lvm, |time| format!("\t{:.6}", b(time)).replace('.', ",")),
            )],
        ),
        sample("nodout", "--unit mm/s^2", vec![("nodout", nodout(1.0))]),
        sample("LS-PrePost curve", "", vec![("b.crv", curve)]),
        sample(
            "LS-PrePost CSV",
            "--unit g",
            vec![(
                "b.csv",
                rows("Nodal History,X-acceleration\nTime,A101,", |time| {
                    format!("   {time:.6e},   {:.6e},", b(time))
                }),
            )],
        ),
        sample(
            "T/HIS curve",
            "",
            vec![(
                "b.cur",
                rows("cart\nTime\nAcceleration (g)\nnode 101", |time| {
                    format!("{time:.6e} {:.6e}", b(time))
                }),
            )],
        ),
        sample(
            "workbook",
            "",
            vec![(
                "b.xlsx",
                workbook(&[("Notes", "Windy"), ("Data", &b_record())]),
            )],
        ),
        sample("Parquet under a wrong name", "", vec![("b.csv", parquet)]),
        sample(
            "MATLAB",
            "",
            vec![("b.mat", mat_file(std::slice::from_ref(&matlab)))],
        ),
        sample(
            "MATLAB, packed",
            "",
            vec![("b.mat", mat_file(&[mat_packed(&matlab)]))],
        ),
        sample(
            "UFF 58",
            "",
            vec![("b.uff", uff_function("Cart", "g", &values(), UffForm::Text))],
        ),
        sample(
            "UFF 58b",
            "",
            vec![(
                "b.uff",
                uff_function("Cart", "g", &values(), UffForm::BigEndianSingles),
            )],
        ),
        sample("Arrow file", "", vec![("b.arrow", arrow)]),
        sample("Arrow stream", "", vec![("b.arrows", stream)]),
        sample(
            "DTS channel",
            "",
            vec![("b.0.chn", dts_channel(4)), ("b.dts", dts_setup())],
        ),
    ];
    samples.extend((1..=4).map(|version| {
        sample(
            format!("DTS version {version}"),
            "",
            vec![("b.dts", dts_setup()), ("b.0.chn", dts_channel(version))],
        )
    }));
    samples.extend((0..4).map(|form| {
        sample(
            format!("TDMS form {form}"),
            "",
            vec![("b.tdms", tdms(form & 1 == 1, form & 2 == 2))],
        )
    }));
    samples
}

impl Sample {
    /// For `tests/fuzz/run`, which names a folder: the files as one input, with text cut short.
    pub fn keep_as_seed(&self) {
        let Some(folder) = std::env::var_os("BOGIE_FUZZ_SEEDS") else {
            return;
        };
        let shortened = |bytes: &Vec<u8>| {
            let lines = bytes.split_inclusive(|byte| *byte == b'\n');
            match (std::str::from_utf8(bytes), bytes.starts_with(b"\xff\xfe")) {
                (Ok(_), _) => lines.take(40).collect::<Vec<_>>().concat(),
                // UTF-16 is left for the text readers, since a changed byte there makes no XML.
                (_, true) => bytes[2..].iter().step_by(2).copied().collect(),
                _ => bytes.clone(),
            }
        };
        let parts: Vec<Vec<u8>> = self
            .files
            .iter()
            .map(|(_, bytes)| shortened(bytes))
            .collect();
        let name = self.name.replace([' ', '/'], "-");
        std::fs::write(
            std::path::Path::new(&folder).join(name),
            parts.join(&b"\n=====\n"[..]),
        )
        .unwrap();
    }

    pub fn lab(&self) -> Lab {
        let lab = Lab::new();
        for (name, bytes) in self.files.iter() {
            lab.write(name, bytes);
        }
        lab
    }
}
