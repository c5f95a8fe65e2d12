//! Follows `docs/tutorial.md`: runs each `sh` block, writes each block that names a file, and looks for each `text` block in what was printed.

use std::fs;

use crate::support::*;

fn run(lab: &Lab, line: &str) -> String {
    let line = line.split('#').next().unwrap().replace('"', "'");
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["mkdir", folder] => fs::create_dir(lab.path(folder)).unwrap(),
        ["cp", pattern, folder] => {
            let (from, name) = pattern.rsplit_once('/').unwrap();
            let start = name.split('*').next().unwrap();
            for (path, bytes) in lab.tree(from) {
                let name = path.file_name().unwrap().to_str().unwrap();
                if name.starts_with(start) {
                    lab.write(&format!("{folder}/{name}"), bytes);
                }
            }
        }
        // It serves its page until it is stopped, and has tests of its own.
        ["bogie", "review", folder] => assert!(lab.has(folder)),
        _ => return lab.text(&line.strip_prefix("bogie ").unwrap().replace("--open", "")),
    }
    String::new()
}

#[test]
fn the_tutorial_can_be_followed() {
    let lab = Lab::new();
    let mut printed = String::new();
    for block in include_str!("../../docs/tutorial.md")
        .split("```")
        .skip(1)
        .step_by(2)
    {
        let (opening, body) = block.split_once('\n').unwrap();
        match opening.split_whitespace().collect::<Vec<_>>()[..] {
            ["sh"] => printed = body.lines().map(|line| run(&lab, line)).collect(),
            ["text"] => {
                for line in body.lines() {
                    mentions(
                        &printed,
                        &[&Vec::from_iter(line.split_whitespace()).join(" ")],
                    );
                }
            }
            [_, file] => lab.write(file, body),
            _ => panic!("{opening}"),
        }
    }
    assert!(lab.has("my-lab/reports/series-1/report.docx"));
    mentions(
        &lab.read("my-lab/reports/series-1/index.html"),
        &["Which post", "accepted by"],
    );
    assert!(
        !lab.read("my-lab/reports/series-1/index.html")
            .contains("lapsed")
    );
}
