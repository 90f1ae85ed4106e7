//! Prints the tables of docs/examples.md: how far each example's bound is from its steps on its worst inputs.

mod sized;
mod stratified;

use std::error::Error;
use std::fs;

use strc::{Compiler, Engine, Program, Run, Runner};
use strc_host::text::brief;

const SIZE: i64 = 1000;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn load(name: &str) -> Outcome<(Program, Runner)> {
    let source = fs::read(format!("{}/../examples/{name}.str", env!("CARGO_MANIFEST_DIR")))?;
    let program = Compiler::new().compile(name, source)?;
    let runner = program.prepare(Engine::default())?;
    Ok((program, runner))
}

/// The cells for the run with the most steps: its bound, its steps and their ratio.
fn worst(runs: impl Iterator<Item = Result<Run, strc::Error>>) -> Outcome<String> {
    let runs = runs.collect::<Result<Vec<_>, _>>()?;
    let worst = runs.iter().max_by_key(|run| run.steps()).ok_or("no inputs")?;
    let (bound, steps) = (u128::try_from(worst.bound())?, worst.steps());
    Ok(format!("{} | {} | {:.2}", brief(bound), brief(steps), bound as f64 / steps as f64))
}

fn main() -> Outcome<()> {
    sized::table()?;
    println!();
    stratified::table()
}
