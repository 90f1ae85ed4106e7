//! Runs a core everywhere, and compares.

use strc_jit::Jit;
use strc_kernel::sized::{Core, Notation, Type, TypeId};
use strc_optimiser::Options;
use strc_runtime::{Flat, Interrupt, Limits, Outcome, Packed, Stop};
use strc_sizes::reference::{self, Cause, Listing, Value};
use strc_vm::Bytecode;

pub const ROOMY: Limits = Limits { steps: u64::MAX, nodes: u64::MAX, memory: 1 << 28, interrupt: Interrupt::NEVER };

/// The bytecode and the machine code of one module.
pub struct Engines(Bytecode, Jit);

impl Engines {
    pub fn new(core: &Core, options: Options) -> Self {
        let module = strc_optimiser::sized::compile(core, &options).unwrap();
        Self(Bytecode::new(&module), Jit::new(&module).unwrap())
    }

    pub fn run(&self, arguments: &[Packed], limits: &Limits) -> [Result<Outcome, Stop>; 2] {
        [0, 1].map(|engine| self.run_on(engine, arguments, limits.clone()))
    }

    pub fn run_on(&self, engine: usize, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
        if engine == 0 { self.0.run(arguments, limits) } else { self.1.run(arguments, limits) }
    }
}

/// Every NaN is written as one.
fn flatten(core: &Core, ty: TypeId, value: &Value, flat: &mut Flat) {
    let (first, parts): (i64, Vec<_>) = match (core.ty(ty), value) {
        (Type::Integer, _) => (value.integer(), Vec::new()),
        (Type::Float, _) => {
            (if value.float().is_nan() { f64::NAN } else { value.float() }.to_bits() as i64, Vec::new())
        }
        (Type::Text, _) => {
            flat.texts.extend(value.bytes());
            (value.bytes().len() as i64, Vec::new())
        }
        (Type::Array(item), _) => (value.items().len() as i64, value.items().iter().map(|it| (*item, it)).collect()),
        (Type::Data(data), _) if data.notation == Notation::List => {
            let items: Vec<_> = value.list_items().map(|it| (data.constructors[1].fields[0], it)).collect();
            (items.len() as i64, items)
        }
        (Type::Data(data), _) => {
            let constructor = value.constructor().unwrap();
            let fields = data.constructors[constructor as usize].fields.iter().copied();
            (constructor.into(), fields.zip(value.items()).collect())
        }
    };
    flat.words.push(first);
    parts.into_iter().for_each(|(ty, part)| flatten(core, ty, part, flat));
}

pub fn pack(core: &Core, arguments: &[Value]) -> Vec<Packed> {
    let entry = core.function(core.entry.function);
    let pack = |(parameter, value): (&_, _)| {
        let mut flat = Flat::default();
        flatten(core, entry.type_of(*parameter), value, &mut flat);
        Packed::Flat(flat)
    };
    entry.parameters.iter().zip(arguments).map(pack).collect()
}

fn is_result(core: &Core, value: &Value, result: &Packed) -> bool {
    let mut expected = Flat::default();
    flatten(core, core.function(core.entry.function).result, value, &mut expected);
    let is_same =
        |(a, b): (&i64, &i64)| a == b || *a == f64::NAN.to_bits() as i64 && f64::from_bits(*b as u64).is_nan();
    match result {
        Packed::Flat(flat) => {
            (flat.words.len(), &flat.texts) == (expected.words.len(), &expected.texts)
                && expected.words.iter().zip(&flat.words).all(is_same)
        }
        other => *other == Packed::Bytes(expected.texts),
    }
}

/// Returns what the reference evaluator makes of each list of arguments, in at most `most_steps`.
pub fn agree(core: &Core, runs: &[Vec<Value>], most_steps: u64) -> Vec<reference::Outcome> {
    let choices = [(true, false), (true, true), (false, true)];
    let engines = choices.map(|(optimise, stress)| Engines::new(core, Options { optimise, stress }));
    let compare = |arguments: &Vec<Value>| {
        let (expected, packed) = (reference::run(core, arguments.clone(), most_steps), pack(core, arguments));
        let is_cut_short = expected.result.as_ref().is_err_and(|failure| failure.cause == Cause::OutOfSteps);
        let steps = if is_cut_short {
            most_steps
        } else {
            expected.steps + expected.result.as_ref().map_or(0, Value::written_steps)
        };
        let fits = |outcome: &Result<Outcome, Stop>| match (&expected.result, outcome) {
            _ if is_cut_short => *outcome == Err(Stop::Steps),
            (Ok(value), Ok(outcome)) => outcome.steps == steps && is_result(core, value, &outcome.result),
            (Err(failure), Err(Stop::Failed(failed))) => {
                let says = |words: &str| String::from_utf8_lossy(&failed.message).contains(words);
                (failed.steps, failed.place) == (steps, failure.place.0)
                    && match &failure.cause {
                        Cause::Fail(text) => *text == failed.message,
                        Cause::Overflow => says("overflow"),
                        _ => says("out of range"),
                    }
            }
            _ => false,
        };
        for (engines, choice) in engines.iter().zip(choices) {
            for outcome in engines.run(&packed, &Limits { steps, ..ROOMY }) {
                assert!(
                    fits(&outcome),
                    "{}\n{choice:?} on {arguments:?}\n{outcome:?}\nis not\n{expected:?}",
                    Listing(core)
                );
            }
            if let Some(steps) = steps.checked_sub(1) {
                assert_eq!(engines.run(&packed, &Limits { steps, ..ROOMY }), [Err(Stop::Steps), Err(Stop::Steps)]);
            }
        }
        expected
    };
    runs.iter().map(compare).collect()
}
