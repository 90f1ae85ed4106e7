//! Prints the table of docs/embedding.md: three policy rules in strc, cel and rhai.
//!
//! Each time is the least over batches that are taken in turn. strc is handed the Rust value at every run. The others
//! are timed both ways: converting that value first, and with their own form of it made beforehand.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use serde::Serialize;
use strc::{Compiler, Engine, Limits};

#[derive(Serialize)]
struct Transfer {
    amount: i64,
    balance: i64,
    verified: bool,
    country: String,
}

#[derive(Serialize)]
struct Request {
    user: String,
    roles: Vec<String>,
    path: String,
    owner: String,
}

#[derive(Serialize)]
struct Container {
    image: String,
    memory: i64,
}

#[derive(Serialize)]
struct Pod {
    trusted: Vec<String>,
    containers: Vec<Container>,
}

/// Each is true of its input, which it calls `it`.
struct Rule {
    name: &'static str,
    strc: &'static str,
    cel: &'static str,
    rhai: &'static str,
}

const TRANSFER: Rule = Rule {
    name: "transfer: four tests on a record",
    strc: r#"data It = It { amount : Int, balance : Int, verified : Bool, country : Text }
        def main (it : It) : Bool = it.amount <= it.balance && (it.amount < 1000 || it.verified) && it.country != "XX""#,
    cel: r#"it.amount <= it.balance && (it.amount < 1000 || it.verified) && it.country != "XX""#,
    rhai: r#"it.amount <= it.balance && (it.amount < 1000 || it.verified) && it.country != "XX""#,
};

const ACCESS: Rule = Rule {
    name: "access: 5 roles and a path",
    strc: r#"import base.list
        import base.text
        data It = It { user : Text, roles : List Text, path : Text, owner : Text }
        def main (it : It) : Bool =
          any (\role. role == "admin") it.roles || starts_with "/home/" it.path && it.owner == it.user"#,
    cel: r#""admin" in it.roles || it.path.startsWith("/home/") && it.owner == it.user"#,
    rhai: r#""admin" in it.roles || it.path.starts_with("/home/") && it.owner == it.user"#,
};

const ADMISSION: Rule = Rule {
    name: "admission: 20 images, 5 prefixes",
    strc: r"import base.list
        import base.text
        data Container = Container { image : Text, memory : Int }
        data It = It { trusted : List Text, containers : List Container }
        def main (it : It) : Bool = all (\c. c.memory > 0 && any (\p. starts_with p c.image) it.trusted) it.containers",
    cel: "it.containers.all(c, c.memory > 0 && it.trusted.exists(p, c.image.startsWith(p)))",
    rhai: "for c in it.containers {
               if c.memory <= 0 { return false; }
               let found = false;
               for p in it.trusted { if c.image.starts_with(p) { found = true; break; } }
               if !found { return false; }
           }
           true",
};

fn main() -> Result<(), Box<dyn Error>> {
    println!("| rule | strc, JIT | strc, VM | cel | cel, data ready | rhai | rhai, data ready |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    row(&TRANSFER, &Transfer { amount: 2500, balance: 9000, verified: true, country: "NZ".into() })?;
    let roles = ["viewer", "editor", "billing", "support", "auditor"].map(String::from).into();
    row(&ACCESS, &Request { user: "ada".into(), roles, path: "/home/ada/notes.txt".into(), owner: "ada".into() })?;
    let trusted = (0..5).map(|team| format!("registry.test/team{team}/")).collect();
    let container = |index: i64| Container { image: format!("registry.test/team{}/app", index % 5), memory: 64 + index };
    row(&ADMISSION, &Pod { trusted, containers: (0..20).map(container).collect() })?;
    many_rules()
}

fn row(rule: &Rule, input: &impl Serialize) -> Result<(), Box<dyn Error>> {
    let (program, limits) = (Compiler::new().compile(rule.name, rule.strc)?, Limits::new().budget(1_000_000));
    let (jit, vm) = (program.prepare(Engine::Jit)?, program.prepare(Engine::Vm)?);

    let (cel, root) = (cel::Program::compile(rule.cel).map_err(|errors| errors.to_string())?, cel::Context::default());
    let context = || {
        let mut context = root.new_inner_scope();
        context.add_variable("it", black_box(input)).unwrap();
        context
    };
    let cel = |context: &cel::Context| cel.execute(context).unwrap() == true.into();

    let engine = rhai::Engine::new();
    let tree = engine.compile(rule.rhai)?;
    let scope = || {
        let mut scope = rhai::Scope::new();
        scope.push_dynamic("it", rhai::serde::to_dynamic(black_box(input)).unwrap());
        scope
    };
    let rhai = |scope: &mut rhai::Scope| engine.eval_ast_with_scope::<bool>(scope, &tree).unwrap();

    let (ready_context, mut ready_scope) = (context(), scope());
    let times = least_times([
        &mut || jit.call((black_box(input),), &limits).unwrap(),
        &mut || vm.call((black_box(input),), &limits).unwrap(),
        &mut || cel(&context()),
        &mut || cel(&ready_context),
        &mut || rhai(&mut scope()),
        &mut || rhai(&mut ready_scope),
    ]);
    println!("| {} | {} |", rule.name, times.map(|time| format!("{:.2} µs", time.as_secs_f64() * 1e6)).join(" | "));
    Ok(())
}

fn least_times<const N: usize>(mut runs: [&mut dyn FnMut() -> bool; N]) -> [Duration; N] {
    const BATCH: u32 = 100;
    let mut least = [Duration::MAX; N];
    for _ in 0..100 {
        for (run, least) in runs.iter_mut().zip(&mut least) {
            let start = Instant::now();
            (0..BATCH).for_each(|_| assert!(run()));
            *least = (start.elapsed() / BATCH).min(*least);
        }
    }
    least
}

/// What a host takes that has prepared a thousand different rules, and run each.
fn many_rules() -> Result<(), Box<dyn Error>> {
    let memory = |name: &str| -> Result<u64, Box<dyn Error>> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let line = status.lines().find_map(|line| line.strip_prefix(name)).ok_or("no such figure")?;
        Ok(line.trim_end_matches("kB").trim().parse::<u64>()? / 1024)
    };
    let input = Transfer { amount: 1, balance: 2, verified: true, country: "NZ".into() };
    let prepare = |limit: u32| {
        let source = TRANSFER.strc.replace("1000", &limit.to_string());
        Compiler::new().compile("rule", source)?.prepare(Engine::Jit)
    };
    let runners = (0..1000).map(prepare).collect::<Result<Vec<_>, _>>()?;
    for runner in &runners {
        assert!(runner.call::<bool>((&input,), &Limits::new())?);
    }
    println!("\n1,000 prepared rules: {} MiB resident, {} MiB of address space", memory("VmRSS:")?, memory("VmSize:")?);
    Ok(())
}
