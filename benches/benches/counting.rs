//! What counting steps costs. The two kinds of run take turns, so a machine that slows down slows both.

mod examples;

use std::time::Instant;

use examples::{LIMITS, compile, example, programs};
use strc_jit::Jit;

const ROUNDS: usize = 301;

fn main() {
    println!("| stratified example | cost |\n| --- | ---: |");
    for (name, arguments) in programs() {
        let module = compile(&example(name));
        let (counted, uncounted) = (Jit::new(&module).unwrap(), Jit::new(&module.without_steps()).unwrap());
        let seconds = |code: &Jit| {
            let start = Instant::now();
            code.run(&arguments, LIMITS).unwrap();
            start.elapsed().as_secs_f64()
        };
        let mut ratios: Vec<_> = (0..ROUNDS).map(|_| seconds(&counted) / seconds(&uncounted)).collect();
        ratios.sort_by(f64::total_cmp);
        println!("| {name} | {:.0}% |", 100.0 * (ratios[ROUNDS / 2] - 1.0));
    }
}
