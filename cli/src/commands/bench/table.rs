//! Measurements as a table, as CSV and as JSON.

use std::io::{self, Write};

use serde_json::json;
use strc_host::text::{brief, counted, grouped};

use super::measure::{Growth, Sample};
use crate::{Engine, Program};

/// One row for each size, with the input that took the most steps.
pub fn text(program: &Program, engine: Engine, growth: &Growth, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{} : {}", program.name(), program.type_text())?;
    program.bound().iter().try_for_each(|bound| writeln!(out, "steps ≤ {bound}\n"))?;
    let header = ["size", "worst input", "steps", "bound", "bound/steps", "time", "time/step"].map(String::from);
    let rows: Vec<_> = [header].into_iter().chain(growth.worst().into_iter().map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in &rows {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  "))?;
    }
    let measured = growth.measured_degree().map_or("unknown at one size".into(), |degree| format!("{degree:.2}"));
    let logarithms = match growth.certified_logarithms {
        0 => String::new(),
        count => format!(" with {}", counted(count, "logarithm")),
    };
    writeln!(out, "\nmeasured degree {measured}, certified degree {}{logarithms} ({engine})", growth.certified_degree)
}

fn row(sample: &Sample) -> [String; 7] {
    let ratio = sample.ratio();
    [
        grouped(sample.size),
        format!("{}{}", sample.input(), if sample.failed { ", fails" } else { "" }),
        grouped(sample.steps),
        brief(&sample.bound),
        if ratio < 1e6 { format!("{ratio:.2}") } else { format!("{ratio:.2e}") },
        duration(sample.time.as_nanos() as f64),
        duration(sample.nanoseconds_per_step()),
    ]
}

fn duration(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (scale, unit) = units.into_iter().find(|(scale, _)| nanoseconds >= *scale).unwrap_or((1.0, "ns"));
    format!("{:.2} {unit}", nanoseconds / scale)
}

pub fn csv(growth: &Growth, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "size,input,steps,bound,ratio,seconds,nanoseconds_per_step")?;
    growth.samples.iter().try_for_each(|sample| {
        let Sample { size, steps, bound, time, .. } = sample;
        let (input, ratio, each) = (sample.input(), sample.ratio(), sample.nanoseconds_per_step());
        writeln!(out, "{size},{input},{steps},{bound},{ratio:.4},{:.9},{each:.4}", time.as_secs_f64())
    })
}

pub fn json(program: &Program, engine: Engine, growth: &Growth, out: &mut dyn Write) -> io::Result<()> {
    let exact = |number: u64| if number <= 1 << 53 { json!(number) } else { json!(number.to_string()) };
    let sample = |sample: &Sample| {
        json!({
            "size": exact(sample.size),
            "input": sample.input(),
            "failed": sample.failed,
            "steps": exact(sample.steps),
            "bound": sample.bound.to_string(),
            "ratio": sample.ratio(),
            "seconds": sample.time.as_secs_f64(),
            "nanoseconds_per_step": sample.nanoseconds_per_step(),
        })
    };
    let report = json!({
        "name": program.name(),
        "engine": engine.to_string(),
        "bound": program.bound().ok().map(|bound| bound.to_string()),
        "bound_degree": growth.certified_degree,
        "bound_logarithms": growth.certified_logarithms,
        "measured_degree": growth.measured_degree(),
        "samples": growth.samples.iter().map(sample).collect::<Vec<_>>(),
    });
    writeln!(out, "{report}")
}
