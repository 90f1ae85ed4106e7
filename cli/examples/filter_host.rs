//! A host that runs strangers' text filters. It admits one only if its bound is affordable on the longest message.
//!
//!     cargo run --example filter_host

use std::thread;

use strc::{Compiler, Engine, Error, Limits, Runner, Value};

const LONGEST_MESSAGE: u64 = 4096;
const BUDGET: u64 = 1_000_000;

const FILTERS: [(&str, &str); 3] = [
    ("shout", r"def main (text : Bytes) : Bytes = \put. text (\c. put (if c >= 'a' && c <= 'z' then c - 32 else c))"),
    ("echo", r"def main (text : Bytes) : Bytes = \put. text (\_. text put)"),
    ("bomb", r"def main (text : Bytes) : Bytes = \put. text (\_ again rest. again (again rest)) (put 'x')"),
];

/// The filter's code, or `None` if it is too costly. A new compiler reads no files, whatever the source imports.
fn admit(name: &str, source: &str) -> Result<Option<Runner>, Error> {
    let program = Compiler::new().compile(name, source)?;
    let bound = program.bound()?;
    let worst = bound.at(&[LONGEST_MESSAGE])?;
    println!("{name}: steps ≤ {bound}, which is {worst} on the longest message");
    (worst <= BUDGET.into()).then(|| program.prepare(Engine::default())).transpose()
}

fn apply(filter: &Runner, message: &str) -> Result<String, Error> {
    let run = filter.run([Value::from(message)], &Limits::new().budget(BUDGET).max_memory(1 << 20))?;
    Ok(match run.value()? {
        Value::Bytes(text) => format!("{:?} in {} steps", String::from_utf8_lossy(&text), run.steps()),
        other => format!("{other:?}, which is no text"),
    })
}

fn main() {
    for (name, source) in FILTERS {
        match admit(name, source) {
            Err(error) => println!("{name}: refused\n{error}"),
            Ok(None) => println!("{name}: refused, since the budget is {BUDGET}"),
            Ok(Some(filter)) => thread::scope(|scope| {
                for message in ["hello", "from two threads"] {
                    let filter = &filter;
                    scope.spawn(move || match apply(filter, message) {
                        Ok(answer) => println!("{name}: {answer}"),
                        Err(error) => println!("{name}: {error}"),
                    });
                }
            }),
        }
    }
}
