//! Whatever is accepted must give the plain reducer's result on every engine, in equal steps and within its bound.
//!
//! The long hunt takes its seeds from the environment:
//!
//!     SEEDS=0..250000 cargo test --release -p strc --test soundness -- --ignored --nocapture --exact the_long_hunt
//!
//! It shrinks and prints the first fault of each kind. With `CASE=file` it saves each program there before it tries it.
//! If one crashes the process, the same command with `shrink_a_crash` as the name shrinks that file.

mod certificates;
mod generator;
mod mutate;
#[cfg(feature = "jit")]
mod native;
mod oracle;
mod reducer;
mod shrink;
mod sized;
mod tokens;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs, thread};

use fastrand::Rng;

use self::generator::Sources;
use self::oracle::{Depth, Verdict, is_refused, judge};

/// The reducer recurses.
fn on_a_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| thread::Builder::new().stack_size(4 << 30).spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Every `.str` file under `folder`, in order.
fn sources_under(folder: &Path) -> Vec<String> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| path.extension().filter(|it| *it == "str").map(|_| fs::read_to_string(path).unwrap());
    paths.iter().flat_map(|path| if path.is_dir() { sources_under(path) } else { Vec::from_iter(read(path)) }).collect()
}

fn examples() -> Vec<String> {
    sources_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"))
}

/// The program that a seed stands for, and where it came from.
fn case(seed: u64, examples: &[String]) -> (&'static str, Sources) {
    let rng = &mut Rng::with_seed(seed);
    match rng.u8(..10) {
        0..7 => ("generated", generator::generate(rng)),
        7 => ("generated, then mutated", mutant(&generator::generate(rng), rng)),
        _ => {
            // Those that import the library take ten times as long, so they are drawn less often.
            let drawn = [(); 3].map(|()| &examples[rng.usize(..examples.len())]);
            let example = drawn.into_iter().min_by_key(|text| text.contains("import")).unwrap();
            ("mutated example", mutant(&Sources { main: example.clone(), ..Sources::default() }, rng))
        }
    }
}

/// Most edits are plain type errors, so this takes the first of a few that is not refused.
fn mutant(original: &Sources, rng: &mut Rng) -> Sources {
    let mut draw = || Sources { main: mutate::mutate(&original.main, rng), helper: original.helper.clone() };
    (0..4).map(|_| draw()).find(|mutant| !is_refused(mutant)).unwrap_or_else(draw)
}

#[derive(Debug, Default)]
struct Tally {
    /// By origin: the programs tried, and those accepted.
    programs: BTreeMap<&'static str, (u64, u64)>,
    /// By [`Depth`]: the accepted programs, and their inputs, that were tried at least so deeply.
    depths: [(u64, u64); 4],
    /// By kind: how many, and the first, shrunk.
    faults: BTreeMap<String, (u64, String)>,
}

/// Tries each seed. One in `rarity[k]` is tried at the depth after the `k`th.
fn hunt(seeds: Range<u64>, rarity: [u64; 3]) -> Tally {
    let (examples, mut tally) = (examples(), Tally::default());
    for seed in seeds {
        let depth = Depth::of(seed, rarity);
        let (origin, sources) = case(seed, &examples);
        if let Some(path) = env::var_os("CASE") {
            fs::write(path, format!("-- {seed}\n{}", sources.joined())).unwrap();
        }
        let programs = tally.programs.entry(origin).or_default();
        programs.0 += 1;
        match judge(&sources, seed, depth) {
            Ok(Verdict::Refused) => {}
            Ok(Verdict::Sound(inputs)) => {
                programs.1 += 1;
                tally.depths[..=depth as usize].iter_mut().for_each(|count| *count = (count.0 + 1, count.1 + inputs));
            }
            Err(fault) => {
                tally
                    .faults
                    .entry(kind(&fault).into())
                    .or_insert_with(|| (0, report(sources, seed, depth, &fault)))
                    .0 += 1
            }
        }
    }
    tally
}

fn kind(fault: &str) -> &str {
    fault.lines().next().unwrap_or_default()
}

fn report(sources: Sources, seed: u64, depth: Depth, fault: &str) -> String {
    let alone = |main: &str| judge(&Sources { main: main.into(), ..Sources::default() }, seed, depth).err();
    let small = shrink::shrink(&sources.joined(), |text| alone(text).is_some_and(|other| kind(&other) == kind(fault)));
    let report = format!("seed {seed}: {}\n{small}\n", alone(&small).as_deref().unwrap_or(fault));
    println!("{report}");
    report
}

#[test]
fn generated_and_mutated_programs_are_sound() {
    let tally = on_a_deep_stack(|| hunt(0..2_000, [2, 6, 402]));
    assert!(tally.faults.is_empty(), "{:#?}", tally.faults);
    // A generator whose programs were all refused would test nothing.
    let (tried, accepted) = tally.programs["generated"];
    assert!(accepted * 2 > tried && tally.programs["mutated example"].1 > 20, "{tally:?}");
}

#[test]
fn the_examples_are_sound() {
    let judged = |main| on_a_deep_stack(|| judge(&Sources { main, ..Sources::default() }, 1, Depth::Jit)).unwrap();
    let sound = examples().into_iter().map(judged).filter(|verdict| matches!(verdict, Verdict::Sound(1..)));
    assert!(sound.count() >= 23);
}

#[test]
#[ignore = "takes as long as SEEDS asks for"]
fn the_long_hunt() {
    let seeds = seeds();
    std::panic::set_hook(Box::new(|_| ()));
    let Tally { programs, depths, faults } = on_a_deep_stack(|| hunt(seeds.clone(), [4, 16, 4000]));
    println!(
        "seeds {seeds:?}\n(tried, accepted): {programs:?}\n(programs, inputs) on the VM, in stress, on the JIT, native: {depths:?}"
    );
    faults.iter().for_each(|(kind, (count, _))| println!("{count} × {kind}"));
    assert!(faults.is_empty());
}

fn seeds() -> Range<u64> {
    let seeds = env::var("SEEDS").unwrap_or_else(|_| "0..250000".into());
    let (first, end) = seeds.split_once("..").expect("SEEDS is a range, such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The seed and the text of the program in the file `CASE`.
fn saved_case() -> (u64, String) {
    let text = fs::read_to_string(env::var_os("CASE").expect("CASE names a file")).unwrap();
    (text.lines().next().and_then(|line| line.strip_prefix("-- ")?.parse().ok()).unwrap_or(1), text)
}

#[test]
#[ignore = "needs CASE"]
fn one_case() {
    let (seed, main) = saved_case();
    let verdict = on_a_deep_stack(|| judge(&Sources { main, ..Sources::default() }, seed, Depth::Jit));
    verdict.unwrap_or_else(|fault| panic!("{fault}"));
}

#[test]
#[ignore = "needs CASE"]
fn shrink_a_crash() {
    shrink_for("one_case");
}

fn shrink_for(test: &str) {
    let (file, (seed, text)) = (tempfile::NamedTempFile::new().unwrap(), saved_case());
    let crashes = |text: &str| {
        fs::write(&file, format!("-- {seed}\n{text}")).unwrap();
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--ignored", "--exact", test]).env("CASE", file.path()).output().unwrap().status.code().is_none()
    };
    assert!(crashes(&text), "it does not crash");
    println!("{}", shrink::shrink(&text, crashes));
}
