//! The same hunt for sized programs, with the same variables:
//!
//!     SEEDS=0..200000 cargo test --release -p strc --test soundness -- --ignored --nocapture sized::the_long_hunt

mod certificates;
mod generator;
mod inputs;
mod interpreter;
mod oracle;

use std::collections::BTreeMap;
use std::ops::Range;
use std::{env, fs};

use fastrand::Rng;
use strc_kernel::sized::{Bound, Core};

use self::oracle::{Runs, Verdict};
use crate::oracle::{Depth, catching};
use crate::{kind, on_a_deep_stack, saved_case, seeds, shrink};

#[derive(Debug, Default)]
struct Tally {
    tried: u64,
    bounded: u64,
    with_copies: u64,
    /// The seeds whose search was cut short.
    given_up: Vec<u64>,
    /// Of the bounded programs: the runs that gave a result, those that failed, and those that were cut off.
    runs: [u64; 3],
    /// Of certificates: those tried, and those accepted.
    mutants: [u64; 2],
    /// By kind: how many, and the first, shrunk.
    faults: BTreeMap<String, (u64, String)>,
}

fn judge(text: &str, seed: u64, depth: Depth) -> Result<Verdict, String> {
    catching(|| oracle::examine(text, seed, depth))
}

/// Tries each seed. One in `rarity[k]` is tried at the depth after the `k`th.
fn hunt(seeds: Range<u64>, rarity: [u64; 3]) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let (text, depth) = (generator::generate(&mut Rng::with_seed(seed)), Depth::of(seed, rarity));
        if let Some(path) = env::var_os("CASE") {
            fs::write(path, format!("-- {seed}\n{text}")).unwrap();
        }
        tally.tried += 1;
        match judge(&text, seed, depth) {
            Ok(Verdict { is_bounded, was_given_up, has_copies, runs, mutants }) => {
                tally.bounded += u64::from(is_bounded);
                tally.mutants = [0, 1].map(|it| tally.mutants[it] + mutants[it]);
                tally.given_up.extend(was_given_up.then_some(seed));
                tally.with_copies += u64::from(has_copies);
                tally.runs.iter_mut().zip(runs).for_each(|(sum, runs)| *sum += runs * u64::from(is_bounded));
            }
            Err(fault) => {
                tally.faults.entry(kind(&fault).into()).or_insert_with(|| (0, report(&text, seed, depth, &fault))).0 +=
                    1
            }
        }
    }
    tally
}

fn report(text: &str, seed: u64, depth: Depth, fault: &str) -> String {
    let again = |text: &str| judge(text, seed, depth).err().filter(|other| kind(other) == kind(fault));
    // Any cut is refused too, so a refusal is shown as it is.
    let small =
        if fault.contains("is refused") { text.into() } else { shrink::shrink(text, |text| again(text).is_some()) };
    let report = format!("seed {seed}: {}\n{small}\n", again(&small).as_deref().unwrap_or(fault));
    println!("{report}");
    report
}

#[test]
fn generated_programs_are_sound() {
    let tally = on_a_deep_stack(|| hunt(0..400, [2, 6, 198]));
    assert!(tally.faults.is_empty(), "{:#?}", tally.faults);
    // It would test little if few programs had a bound, or none lacked one, or most runs failed at once.
    assert!(
        (150..390).contains(&tally.bounded) && tally.with_copies > 30 && tally.runs[0] > tally.runs[1],
        "{tally:?}"
    );
}

/// The hunt would find nothing if its runs were too tame to show a write in place or a bound that is too low.
#[test]
fn the_oracle_notices_a_missing_copy_and_a_halved_bound() {
    let notices = |core: &Core, bound: Option<&Bound>| {
        let (runs, rng) = (Runs::new(core, bound, Depth::Vm).unwrap(), &mut Rng::with_seed(1));
        (0..14).any(|round| runs.check(&inputs::arguments(core, round, rng)).is_err())
    };
    let aliased = oracle::core_of("import base.array\ndef main (a : Array Int) = (set a 0 9, a)").unwrap();
    assert!(notices(&aliased, None));

    let sum = oracle::core_of("def main xs : Int = match xs with | [] -> 0 | x :: rest -> x + main rest end").unwrap();
    let verified = strc_sizes::prove(&sum, None).unwrap().verified;
    let mut halved = verified.bound().clone();
    halved.terms[0].coefficient /= 2u8;
    assert!(notices(verified.core(), Some(&halved)) && !notices(verified.core(), Some(verified.bound())));
}

#[test]
#[ignore = "takes as long as SEEDS asks for"]
fn the_long_hunt() {
    std::panic::set_hook(Box::new(|_| ()));
    let Tally { tried, bounded, with_copies, given_up, runs, mutants, faults } =
        on_a_deep_stack(|| hunt(seeds(), [4, 16, 4000]));
    println!("{tried} programs, {with_copies} with copies, {bounded} with a bound");
    println!("their runs with a result, failed, and cut off: {runs:?}; mutants tried and accepted: {mutants:?}");
    println!("{} searches were cut short, first at {:?}", given_up.len(), &given_up[..given_up.len().min(20)]);
    faults.iter().for_each(|(kind, (count, _))| println!("{count} × {kind}"));
    assert!(faults.is_empty());
}

#[test]
#[ignore = "needs CASE"]
fn one_case() {
    let (seed, text) = saved_case();
    println!("{:?}", on_a_deep_stack(|| judge(&text, seed, Depth::Jit)).unwrap_or_else(|fault| panic!("{fault}")));
}

#[test]
#[ignore = "needs CASE"]
fn shrink_a_crash() {
    crate::shrink_for("sized::one_case");
}
