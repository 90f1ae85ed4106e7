//! What must hold of a generated sized program, whether or not it gets a bound.
//!
//! The source's interpreter checks the core, the core checks the proved core, and that checks the bound and the engines.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use strc_frontend::Source;
use strc_host::Signature;
use strc_kernel::sized::{Bound, Certificate, Core, Effort, Norms, Verified, check_types, uniqueness};
use strc_optimiser::Options;
use strc_runtime::{Interrupt, Limits, Outcome, Packed, Stop};
use strc_sizes::reference::{self, Cause, Value};
use strc_sizes::{Refusal, Refused};
use strc_vm::Bytecode;

use super::certificates::try_mutants;
use super::inputs::{arguments, pack, unpack, written_steps};
use super::interpreter::Interpreter;
use crate::oracle::Depth;

const INPUTS: usize = 14;
const MUTANTS: u64 = 8;

/// A few searches would take most of a hunt's time. Their programs are tried as those with no bound are.
const PATIENCE: Duration = Duration::from_millis(if cfg!(debug_assertions) { 1_500 } else { 150 });

/// A run that takes more is cut off, and only shows that the bound is at least this.
const MOST_STEPS: u64 = 4_000;

#[derive(Debug, Default)]
pub struct Verdict {
    pub is_bounded: bool,
    pub was_given_up: bool,
    pub has_copies: bool,
    /// The runs that gave a result, those that failed, and those that were cut off.
    pub runs: [u64; 3],
    /// Of its certificate: those tried, and those accepted.
    pub mutants: [u64; 2],
}

/// How a run ends, and its steps with those of writing the result.
#[derive(Debug, PartialEq)]
struct Ending {
    result: Result<Value, Cause>,
    steps: u64,
    place: Option<u32>,
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

pub fn core_of(text: &str) -> Result<Core, String> {
    let source = Source { name: "main.str".into(), text: text.into() };
    strc_frontend::sized::core_of(source, "main", &|_| Err(String::new())).map_err(|rejection| {
        let kind: String = rejection.message().chars().take_while(|it| *it != '`').collect();
        format!("a well-typed program is refused: {kind}\n{rejection}")
    })
}

fn prove(core: &Core) -> Result<Verified, Refusal> {
    let (cancel, (done, waiting)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            _ = waiting.recv_timeout(PATIENCE);
            cancel.store(true, Ordering::Relaxed);
        });
        let _until_done = done;
        strc_sizes::prove(core, Some(cancel)).map(|proved| proved.verified)
    })
}

pub fn examine(text: &str, seed: u64, depth: Depth) -> Result<Verdict, String> {
    let plain = core_of(text)?;
    check_types(&plain).map_err(|fault| format!("the core is ill-typed\n{fault}"))?;
    let (verified, was_given_up) = match prove(&plain) {
        Err(refusal) if refusal.message.contains("kernel refused") => {
            return Err(format!("the search made a proof that the kernel refused\n{}", refusal.message));
        }
        Err(refusal) => (None, refusal.kind != Refused::NoBound),
        Ok(verified) => (Some(verified), false),
    };
    let core = match &verified {
        Some(verified) => verified.core().clone(),
        None => with_copies(&plain)?,
    };
    if let Some(verified) = verified.as_ref().filter(|_| depth >= Depth::Stress) {
        let again = Certificate::from_json(verified.certificate().to_json().as_bytes()).and_then(Certificate::verify);
        require(again.is_ok_and(|again| again.bound() == verified.bound()), || "the certificate does not open".into())?;
    }
    let runs = Runs::new(&core, verified.as_ref().map(Verified::bound), depth)?;

    let (file, rng) = (strc_frontend::syntax::parse(text, 0), &mut Rng::with_seed(seed));
    let copies = |it: &strc_kernel::sized::Statement| format!("{:?}", it.operation).contains("ArrayCopy");
    let has_copies = core.functions.iter().any(|function| function.statements().any(copies));
    let (mut interpreter, mut verdict) = (
        Interpreter::new(&file),
        Verdict { is_bounded: verified.is_some(), was_given_up, has_copies, ..Verdict::default() },
    );
    for round in 0..INPUTS {
        let arguments = arguments(&plain, round, rng);
        let meant = interpreter.run(&arguments, 2 * MOST_STEPS);
        let agrees = |got: &Result<Value, Cause>| [&meant, got].contains(&&Err(Cause::OutOfSteps)) || meant == *got;
        let shown = |got: &Result<Value, Cause>| {
            let show = |it: &Result<Value, _>| {
                it.clone().map(|it| it.show(&plain, plain.function(plain.entry.function).result))
            };
            format!("on {}: {:?}, and not {:?}", show_arguments(&plain, &arguments), show(got), show(&meant))
        };
        let got = evaluate(&plain, &arguments).result;
        require(agrees(&got), || format!("the core does not mean what the source does\n{}", shown(&got)))?;
        let got = runs.check(&arguments)?;
        let overflows = verdict.is_bounded && got == Err(Cause::Overflow);
        require(agrees(&got) || overflows, || format!("proving has changed the result\n{}", shown(&got)))?;
        verdict.runs[got.map_or_else(|cause| 1 + usize::from(cause == Cause::OutOfSteps), |_| 0)] += 1;
    }
    if let Some(verified) = verified.as_ref().filter(|_| depth >= Depth::Stress) {
        verdict.mutants = [MUTANTS, try_mutants(verified, MUTANTS, rng)?];
    }
    Ok(verdict)
}

/// The engines can run a core with no bound too, under a limit on steps.
fn with_copies(plain: &Core) -> Result<Core, String> {
    let mut core = plain.clone();
    let copies = strc_sizes::copies::insert(&mut core).map_err(|fault| format!("no copies are found\n{fault}"))?;
    let checked = check_types(&core).and_then(|()| uniqueness::check(&core, &copies.ownerships, &Effort::default()));
    checked.map_err(|fault| format!("the kernel refuses the copies\n{fault}"))?;
    let mut again = core.clone();
    require(strc_sizes::copies::insert(&mut again).is_ok() && again == core, || "copies are added twice".into())?;
    Ok(core)
}

fn show_arguments(core: &Core, arguments: &[Value]) -> String {
    let entry = core.function(core.entry.function);
    let shown = arguments
        .iter()
        .zip(&entry.parameters)
        .map(|(value, it)| format!("'{}'", value.show(core, entry.type_of(*it))));
    shown.collect::<Vec<_>>().join(" ")
}

fn evaluate(core: &Core, arguments: &[Value]) -> Ending {
    let cut_off = Ending { result: Err(Cause::OutOfSteps), steps: MOST_STEPS + 1, place: None };
    let reference::Outcome { result, steps } = reference::run(core, arguments.to_vec(), MOST_STEPS);
    match result {
        Err(failure) if failure.cause == Cause::OutOfSteps => cut_off,
        Err(failure) => Ending { result: Err(failure.cause), steps, place: Some(failure.place.0) },
        Ok(value) => match written_steps(&value, MOST_STEPS - steps) {
            Some(written) => Ending { result: Ok(value), steps: steps + written, place: None },
            None => cut_off,
        },
    }
}

type Engine = Box<dyn Fn(&[Packed], Limits) -> Result<Outcome, Stop>>;

/// A core whose writes are in place, on each engine.
pub struct Runs<'a> {
    core: &'a Core,
    signature: Signature,
    is_bounded: bool,
    engines: Vec<(String, Engine)>,
    #[cfg(feature = "jit")]
    executable: Option<crate::native::Executable>,
}

impl<'a> Runs<'a> {
    pub fn new(core: &'a Core, bound: Option<&Bound>, depth: Depth) -> Result<Self, String> {
        let (norms, none) =
            (Norms::new(core, &Effort::default()).unwrap(), Bound { sizes: Vec::new(), terms: Vec::new() });
        let signature = strc_host::sized_signature(core, &norms, bound.unwrap_or(&none));
        let mut engines = Vec::<(String, Engine)>::new();
        let all = [(true, false), (true, true), (false, true)];
        for &(optimise, stress) in &all[..if depth == Depth::Vm { 1 } else { 3 }] {
            let options = Options { optimise, stress };
            let module =
                strc_optimiser::sized::compile(core, &options).map_err(|it| format!("it does not compile\n{it}"))?;
            let bytecode = Bytecode::new(&module);
            engines
                .push((format!("the VM with {options:?}"), Box::new(move |given, limits| bytecode.run(given, limits))));
            #[cfg(feature = "jit")]
            if depth >= Depth::Jit {
                let jit = strc_jit::Jit::new(&module).map_err(|error| format!("Cranelift refuses it\n{error}"))?;
                engines
                    .push((format!("the JIT with {options:?}"), Box::new(move |given, limits| jit.run(given, limits))));
            }
        }
        Ok(Self {
            #[cfg(feature = "jit")]
            executable: bound.filter(|_| depth == Depth::Native).map(|_| {
                crate::native::Executable::new(
                    &strc_optimiser::sized::compile(core, &Options::default()).unwrap(),
                    &signature,
                )
            }),
            core,
            signature,
            is_bounded: bound.is_some(),
            engines,
        })
    }

    /// Holds the reference evaluator to the bound, and each engine to the reference evaluator. Returns its result.
    pub fn check(&self, arguments: &[Value]) -> Result<Result<Value, Cause>, String> {
        let (core, expected) = (self.core, evaluate(self.core, arguments));
        let (entry, on) = (core.function(core.entry.function), || show_arguments(core, arguments));
        let packed: Vec<_> =
            arguments.iter().zip(&entry.parameters).map(|(it, own)| pack(core, entry.type_of(*own), it)).collect();
        let bound = self.signature.bound_at(&self.signature.measure(&packed));
        require(!self.is_bounded || bound >= expected.steps.into(), || {
            format!(
                "THE BOUND IS WRONG\non {}: {} steps, and {} is {bound}",
                on(),
                expected.steps,
                self.signature.bound_text()
            )
        })?;
        require(expected.result != Err(Cause::Disproved), || format!("A PROVED OPERATION FAILS\non {}", on()))?;
        for (name, engine) in &self.engines {
            let limits = Limits { steps: MOST_STEPS, nodes: u64::MAX, memory: 1 << 26, interrupt: Interrupt::NEVER };
            let got = engine(&packed, limits);
            let agrees = match (&got, &expected.result) {
                (Ok(Outcome { result, steps }), Ok(value)) => {
                    *steps == expected.steps && unpack(core, entry.result, result) == *value
                }
                (Err(Stop::Steps), cause) => *cause == Err(Cause::OutOfSteps),
                (Err(Stop::Failed(failed)), Err(cause)) => {
                    let says = |part| String::from_utf8_lossy(&failed.message).contains(part);
                    (failed.steps, Some(failed.place)) == (expected.steps, expected.place)
                        && match cause {
                            Cause::Fail(why) => failed.message == *why,
                            Cause::Overflow => says("overflow"),
                            _ => !says("overflow"),
                        }
                }
                _ => false,
            };
            require(agrees, || {
                let result = expected.result.clone().map(|value| pack(core, entry.result, &value));
                format!(
                    "{name} differs\non {}: {got:?}, and not {result:?} in {} steps at {:?}",
                    on(),
                    expected.steps,
                    expected.place
                )
            })?;
        }
        #[cfg(feature = "jit")]
        if let (Some(executable), Ok(value)) = (&self.executable, &expected.result) {
            let outcome = Outcome { result: pack(core, entry.result, value), steps: expected.steps };
            executable
                .agrees(&packed, &outcome)
                .map_err(|got| format!("the executable differs\non {}: {got:?}", on()))?;
        }
        Ok(expected.result)
    }
}
