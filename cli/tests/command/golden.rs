//! Pins the bound of each example, and the result and steps of each run in `golden.txt`, on every engine.
//!
//! After adding a row, or a change to the optimiser, refresh the snapshots and read their diff:
//!
//!     INSTA_UPDATE=always cargo test -p strc --test command golden

use std::fs;

use crate::shell::{Shell, repository};

fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("golden.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| line.split_once(' ').unwrap_or((line, "")))
}

#[test]
fn examples_keep_their_results_steps_and_bounds() {
    let (results, steps) = run_all(false);
    insta::assert_snapshot!("results", results);
    insta::assert_snapshot!("steps", steps);
}

#[test]
fn sized_examples_keep_their_results_steps_and_bounds() {
    let (results, steps) = run_all(true);
    insta::assert_snapshot!("sized_results", results);
    insta::assert_snapshot!("sized_steps", steps);
}

/// Results and bounds have one snapshot and steps have another, since only the steps may move with the optimiser.
fn run_all(sized: bool) -> (String, String) {
    let rows: Vec<_> = rows().filter(|(name, _)| name.starts_with("sized/") == sized).collect();
    let (shell, mut results, mut steps) = (Shell::new(), String::new(), String::new());
    for runs in rows.chunk_by(|a, b| a.0 == b.0) {
        let (name, mut source) = (runs[0].0, format!("examples/{}.str", runs[0].0));
        // A proof is sought once, and not again for each engine.
        if sized {
            shell.run(&format!("strc certify {source} -o proved.cert")).prints("");
            source = "proved.cert".into();
        }
        let (checked, engines) = (shell.run(&format!("strc check {source} --json")).json(), shell.engines(&source));
        results += &format!(
            "{name} : {}\n  steps ≤ {}\n",
            checked["type"].as_str().unwrap(),
            checked["bound"].as_str().unwrap()
        );
        for (_, arguments) in runs {
            let reports: Vec<_> =
                engines.iter().map(|engine| shell.run(&format!("{engine} --json {arguments}")).json()).collect();
            for key in ["result", "steps", "bound", "sizes"] {
                assert!(
                    reports.iter().all(|report| report[key] == reports[0][key]),
                    "{name} {arguments}: {reports:#?}"
                );
            }
            let (report, bound) = (&reports[0], reports[0]["bound"].as_str().unwrap());
            results += &format!("  {arguments}\n    {} within {bound}\n", report["result"]);
            steps += &format!("{:>9} of {bound:<12} {name} {arguments}\n", report["steps"].to_string());
        }
    }
    (results, steps)
}

#[test]
fn every_example_has_a_row() {
    for folder in ["", "pure/", "paper/", "sized/"] {
        let files = fs::read_dir(repository().join("examples").join(folder)).unwrap();
        for file in files.map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
            let Some(name) = file.strip_suffix(".str") else { continue };
            assert!(rows().any(|(row, _)| row == format!("{folder}{name}")), "add {folder}{name} to golden.txt");
        }
    }
}

#[test]
fn every_rejected_example_is_refused_with_its_place() {
    let (shell, files) = (Shell::new(), fs::read_dir(repository().join("examples/reject")).unwrap());
    let refuse = |file: String| shell.run(&format!("strc check examples/reject/{file}")).fails(1, &format!("{file}:"));
    assert!(files.map(|entry| refuse(entry.unwrap().file_name().into_string().unwrap())).count() >= 12);
}

#[test]
fn each_program_with_no_bound_keeps_its_message() {
    let (shell, files) = (Shell::new(), fs::read_dir(repository().join("examples/sized/reject")).unwrap());
    let mut files: Vec<_> = files.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    files.sort();
    let refuse = |file: &String| {
        let ended = shell.run(&format!("cd examples/sized/reject && strc check {file}"));
        ended.fails(1, &format!("{file}:"));
        format!("{}\n{}", shell.run(&format!("cat examples/sized/reject/{file}")).stdout, ended.stderr)
    };
    assert!(files.len() >= 13);
    insta::assert_snapshot!("refusals", files.iter().map(refuse).collect::<Vec<_>>().join("\n════════\n\n"));
}
