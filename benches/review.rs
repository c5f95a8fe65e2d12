//! How long `bogie review` takes to answer a drag, beside reducing the file afresh.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use bogie::Setup;
use criterion::Criterion;
use serde_json::{Value, json};

use crate::recording;

/// `address` is the page's, without its scheme.
fn ask(address: &str, name: &str, body: &Value) -> Value {
    let (host, path) = address.split_once('/').unwrap();
    let body = body.to_string();
    let request = format!(
        "POST /{path}{name} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    );
    let mut stream = TcpStream::connect(host).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
}

pub fn drags(criterion: &mut Criterion) {
    for seconds in [6.0, 60.0] {
        let workspace = tempfile::tempdir().unwrap();
        let series = workspace.path().join("raw/simulated");
        fs::create_dir_all(&series).unwrap();
        let path = series.join("SIM-0.csv");
        recording::write(
            &mut BufWriter::new(File::create(&path).unwrap()),
            0,
            seconds,
        )
        .unwrap();
        let speed_m_s = recording::speed_m_s(0);
        let matrix = format!(
            "test,mass [kg],speed [m/s]\nSIM-0,{},{speed_m_s}\n",
            recording::BOGIE_KG
        );
        fs::write(series.join("tests.csv"), matrix).unwrap();

        let mut program = Command::new(env!("CARGO_BIN_EXE_bogie"))
            .args(["review", "--no-open", "--json"])
            .arg(workspace.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let first_line = BufReader::new(program.stdout.take().unwrap())
            .lines()
            .next();
        let started: Value = serde_json::from_str(&first_line.unwrap().unwrap()).unwrap();
        let address = started["url"]
            .as_str()
            .unwrap()
            .trim_start_matches("http://");
        let mut drag = json!({"series": "simulated", "test": "SIM-0", "recorder": 0});
        drag["blake3"] = ask(address, "open", &drag)["recorders"][0]["blake3"].take();

        let mut step: u32 = 0;
        criterion.bench_function(&format!("review {seconds} s: answer a drag"), |bencher| {
            bencher.iter(|| {
                step += 1;
                drag["marks"] = json!({"contact": 2.998 + 1e-4 * f64::from(step % 40)});
                assert!(ask(address, "reduce", &drag)["curve"].is_array());
            })
        });
        program.kill().unwrap();
        program.wait().unwrap();

        let setup = Setup::new(recording::BOGIE_KG, speed_m_s);
        criterion.bench_function(
            &format!("review {seconds} s: read and reduce afresh"),
            |bencher| bencher.iter(|| bogie::reduce(&bogie::read(&path).unwrap(), &setup).unwrap()),
        );
    }
}
