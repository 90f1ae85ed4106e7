//! What must hold of any program that is accepted.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use strc_frontend::{Compiled, Source};
use strc_host::{Form, Signature, TypeId, Types};
use strc_kernel::{Certificate, Program};
use strc_optimiser::Options;
use strc_runtime::{Limits, Outcome, Packed, Stop};
use strc_vm::Bytecode;

use crate::generator::{EDGES, Sources};
use crate::reducer::reduce;

/// An input whose bound is higher is left out, since the reducer is slow.
const HIGHEST_BOUND: u64 = 1_000_000;
const INPUTS: u64 = 12;

/// How much to try. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Depth {
    /// The VM, with the optimiser on and off.
    Vm,
    /// Also with a collection at every allocation, and through a certificate.
    Stress,
    Jit,
    Native,
}

impl Depth {
    /// One seed in `rarity[k]` is tried at the depth after the `k`th.
    pub fn of(seed: u64, rarity: [u64; 3]) -> Self {
        let deeper = [Self::Stress, Self::Jit, Self::Native].into_iter().zip(rarity);
        deeper.rev().find(|(_, rarity)| seed.is_multiple_of(*rarity)).map_or(Self::Vm, |(depth, _)| depth)
    }
}

#[derive(Debug)]
pub enum Verdict {
    Refused,
    /// Accepted, and right on this many inputs.
    Sound(u64),
}

/// The first line of a fault says what kind it is, and stays the same as the program is shrunk.
pub fn judge(sources: &Sources, seed: u64, depth: Depth) -> Result<Verdict, String> {
    catching(|| examine(sources, seed, depth))
}

/// A panic is a fault like any other.
pub fn catching<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let kind: String = message.unwrap_or_default().chars().take_while(|it| !it.is_ascii_digit()).collect();
        Err(format!("panic: {kind}\n{}", message.unwrap_or_default()))
    })
}

/// Whether it is refused as it should be, and not by the kernel or by a panic.
pub fn is_refused(sources: &Sources) -> bool {
    matches!(catch_unwind(|| compile(sources).map(|compiled| compiled.is_none())), Ok(Ok(true)))
}

fn compile(sources: &Sources) -> Result<Option<Compiled>, String> {
    let source = |name: &str, text: &String| Source { name: name.into(), text: text.clone() };
    let load = |_: &[String]| Ok(source("helper.str", &sources.helper));
    match strc_frontend::compile(source("main.str", &sources.main), "main", &load) {
        Err(rejection) if rejection.message().contains("kernel") => {
            Err(format!("inference made a derivation that the kernel refused\n{rejection}"))
        }
        compiled => Ok(compiled.ok()),
    }
}

fn examine(sources: &Sources, seed: u64, depth: Depth) -> Result<Verdict, String> {
    let Some(compiled) = compile(sources)? else { return Ok(Verdict::Refused) };
    let Some(program) = compiled.verified.program() else { return Ok(Verdict::Refused) };
    let signature = strc_host::signature(program);
    if depth >= Depth::Stress {
        let json = compiled.verified.certificate().to_json();
        let again = Certificate::from_json(json.as_bytes()).and_then(Certificate::verify);
        let again = again.map_err(|error| format!("its own certificate is refused\n{error}"))?;
        require(again.program().map(strc_host::signature).as_ref() == Some(&signature), || {
            "its certificate differs".into()
        })?;
    }

    let trials = trials(program, &signature, &mut Rng::with_seed(seed));
    for (optimise, stress) in [(false, false), (true, false), (false, true), (true, true)] {
        if !stress || depth >= Depth::Stress {
            let on = |fault: String| format!("optimise {optimise}, stress {stress}: {fault}");
            compare(program, &signature, &Options { optimise, stress }, &trials, depth).map_err(on)?;
        }
    }
    Ok(Verdict::Sound(trials.len() as u64))
}

struct Trial {
    arguments: Vec<Packed>,
    bound: u64,
    expected: Packed,
}

fn trials(program: Program, signature: &Signature, rng: &mut Rng) -> Vec<Trial> {
    let mut inputs = Vec::<Vec<_>>::new();
    for round in 0..INPUTS {
        let input = signature.parameters.iter().map(|it| argument(signature, &it.form, round / 3, rng)).collect();
        if !inputs.contains(&input) {
            inputs.push(input);
        }
    }
    let trial = |arguments: Vec<Packed>| {
        let sizes: Vec<_> = arguments.iter().map(strc_host::size).collect();
        assert_eq!(signature.bound_at(&sizes), program.bound.at(&sizes), "the host and the kernel differ on the bound");
        let bound = program.bound.at(&sizes).try_into().ok().filter(|bound| *bound <= HIGHEST_BOUND)?;
        Some(Trial { expected: reduce(program, &arguments, bound).result, arguments, bound })
    };
    inputs.into_iter().filter_map(trial).collect()
}

#[cfg_attr(not(feature = "jit"), expect(unused_variables, reason = "only an executable needs the signature"))]
fn compare(
    program: Program,
    signature: &Signature,
    options: &Options,
    trials: &[Trial],
    depth: Depth,
) -> Result<(), String> {
    let module = match strc_optimiser::compile(program, options) {
        Ok(module) => module,
        Err(_) if trials.is_empty() => return Ok(()),
        Err(error) => return Err(format!("it does not compile\n{error}")),
    };
    let bytecode = Bytecode::new(&module);
    let limits =
        |steps| Limits { steps, nodes: u64::MAX >> 1, memory: 1 << 28, interrupt: strc_runtime::Interrupt::NEVER };
    #[cfg(feature = "jit")]
    let jit = (depth >= Depth::Jit).then(|| strc_jit::Jit::new(&module)).transpose();
    #[cfg(feature = "jit")]
    let jit = jit.map_err(|error| format!("the JIT does not compile it\n{error}"))?;
    #[cfg(feature = "jit")]
    let native = (depth >= Depth::Native).then(|| crate::native::Executable::new(&module, signature));

    for Trial { arguments, bound, expected } in trials {
        let fault = |what: &str, got: &dyn std::fmt::Debug| {
            format!("{what}\narguments {arguments:?}\nbound {bound}\nexpected {expected:?}\ngot {got:?}")
        };
        let outcome = bytecode.run(arguments, limits(*bound)).map_err(|stop| fault("the VM passes a limit", &stop))?;
        require(outcome.result == *expected && outcome.steps <= *bound, || fault("the VM is wrong", &outcome))?;
        // A run must fit in exactly its own steps, and not in one fewer.
        let agrees = |engine: &str, run: &dyn Fn(Limits) -> Result<Outcome, Stop>| {
            let (exact, short) =
                (run(limits(outcome.steps)), outcome.steps.checked_sub(1).map(|less| run(limits(less))));
            let holds = exact.as_ref() == Ok(&outcome) && short.as_ref().is_none_or(|it| *it == Err(Stop::Steps));
            require(holds, || fault(&format!("{engine} differs from the VM's first run"), &(&outcome, exact, short)))
        };
        if depth >= Depth::Stress {
            agrees("the VM", &|limits| bytecode.run(arguments, limits))?;
        }
        #[cfg(feature = "jit")]
        {
            jit.iter().try_for_each(|jit| agrees("the JIT", &|limits| jit.run(arguments, limits)))?;
            let mut runs = native.iter().map(|native| native.agrees(arguments, &outcome));
            runs.try_for_each(|run| run.map_err(|got| fault("the executable differs", &got)))?;
        }
    }
    Ok(())
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Early rounds are small, where a bound has the least slack.
fn argument(signature: &Signature, form: &Form, round: u64, rng: &mut Rng) -> Packed {
    let size = rng.usize([0..2, 1..4, 2..7, 5..20][round as usize].clone());
    let (types, mut flat) = (&signature.types, Vec::new());
    match *form {
        Form::Word => Packed::Word((0..size).map(|_| rng.u8(..2)).collect()),
        Form::Nat => Packed::Nat(size as u64),
        Form::Bytes | Form::ByteList => Packed::Bytes((0..size).map(|_| b"ab \n\0\x03\xFF*"[rng.usize(..8)]).collect()),
        Form::Sequence(item) => {
            (0..size).for_each(|_| scalar(types, item, rng, &mut flat));
            Packed::Sequence { length: size, items: flat }
        }
        Form::Data(ty) => {
            scalar(types, ty, rng, &mut flat);
            Packed::Data(flat)
        }
        Form::Text | Form::Flat(_) => unreachable!("the program is STR"),
    }
}

fn scalar(types: &Types, ty: TypeId, rng: &mut Rng, flat: &mut Vec<i64>) {
    if ty == TypeId::INTEGER {
        return flat.push([rng.i64(..), EDGES[rng.usize(..EDGES.len())], rng.i64(-2..8)][rng.usize(..6).min(2)]);
    }
    let constructor = rng.usize(..types[ty].constructors.len());
    flat.push(constructor as i64);
    types[ty].constructors[constructor].fields.iter().for_each(|field| scalar(types, *field, rng, flat));
}
