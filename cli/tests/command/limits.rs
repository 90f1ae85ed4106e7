//! Each limit stops each engine, and names its flag.

use crate::shell::Shell;

#[test]
fn the_budget_and_the_steps_are_exact() {
    let shell = Shell::new();
    for primes in shell.engines("examples/primes.str") {
        let report = shell.run(&format!("{primes} 100 --json")).json();
        let (steps, bound) =
            (report["steps"].as_u64().unwrap(), report["bound"].as_str().unwrap().parse::<u64>().unwrap());
        shell.run(&format!("{primes} 100 --budget {bound} --max-steps {steps}")).prints("25\n");
        shell.run(&format!("{primes} 100 --budget {}", bound - 1)).fails(3, "--budget");
        shell.run(&format!("{primes} 100 --max-steps {}", steps - 1)).fails(3, "--max-steps");
        shell.run(&format!("{primes} 18446744073709551615 --max-steps 1000")).fails(3, "--max-steps");
    }
}

#[test]
fn memory_is_limited_in_the_heap_the_stack_and_the_result() {
    let shell = Shell::new()
        .with("heap.str", "def main (n : Nat) : List Int = n (Cons 1) Nil")
        .with("stack.str", r"def main (n : Nat) : Int = n (\next k. k / next (k + 1) + 1) (\k. k) 1")
        .with("result.str", r"def main (n : Nat) : Word = \zero one. n one");
    for command in ["heap.str", "stack.str", "result.str"].iter().flat_map(|source| shell.engines(source)) {
        shell.run(&format!("{command} 1000000000 --max-memory 8M")).fails(3, "8 MiB that --max-memory");
    }
}

#[test]
fn a_shared_result_that_is_too_long_to_print_is_stopped() {
    let lets: String = (0..60).map(|level| format!("let x{} = Node x{level} x{level} in ", level + 1)).collect();
    let source = format!("data Tree = Leaf | Node Tree Tree\ndef main : Tree = let x0 = Leaf in {lets}x60");
    let shell = Shell::new().with("bomb.str", source);
    for bomb in shell.engines("bomb.str") {
        shell.run(&format!("{bomb} --max-steps 100000")).fails(3, "--max-steps");
        shell.run(&format!("{bomb} --max-memory 8M")).fails(3, "--max-memory");
    }
}

/// The kernel cannot be made to give a bound that is too low, so this lowers one after the kernel has spoken.
#[test]
fn a_run_that_passes_its_bound_exits_with_4() {
    use strc_host::standalone;

    let text = r"def main (n : Nat) : Int = n (\k. k * 3 + 1) 0".into();
    let compiled =
        strc_frontend::compile(strc_frontend::Source { name: "loop.str".into(), text }, "main", &|_| unreachable!());
    let verified = compiled.unwrap().verified;
    let program = verified.program().unwrap();
    let (module, mut signature) =
        (strc_optimiser::compile(program, &Default::default()).unwrap(), strc_host::signature(program));
    signature.bound[0].coefficient = 1u8.into();

    let words = || vec!["loop".into(), "1000".into()];
    let bytecode = strc_vm::Bytecode::new(&module);
    assert_eq!(standalone(words(), &signature, &|arguments, limits| bytecode.run(arguments, limits)), 4);
    #[cfg(feature = "jit")]
    {
        let (jit, shell) = (strc_jit::Jit::new(&module).unwrap(), Shell::new());
        assert_eq!(standalone(words(), &signature, &|arguments, limits| jit.run(arguments, limits)), 4);
        strc_jit::link(&strc_jit::object(&module, &signature).unwrap(), &shell.path("loop")).unwrap();
        shell.run("./loop 1000").fails(4, "passed its certified bound");
    }
}

#[test]
fn a_small_address_space_serves_the_heap_or_the_stack() {
    let shell = Shell::new()
        .with("heap.str", "def main (n : Nat) : Int = match n (Cons 7) Nil with | Nil -> 0 | Cons x _ -> x end")
        .with("stack.str", r"def main (n : Nat) : Int = n (\next i. i - next (i + 1)) (\_. 0) 1");
    for (source, turns, result) in [("heap.str", 8_000_000, "7\n"), ("stack.str", 2_000_001, "1000001\n")] {
        for command in shell.engines(source) {
            shell.run(&format!("ulimit -v 600000; {command} {turns} --max-memory 400M")).prints(result);
            shell.run(&format!("ulimit -v 300000; {command} 1000000000 --max-memory 4G")).fails(3, "system refused");
        }
    }
}

#[test]
fn a_stack_that_the_system_refuses_is_a_limit() {
    Shell::new().run("ulimit -d 30000; strc check examples/primes.str").fails(3, "system refused");
}

#[test]
#[cfg(all(feature = "jit", target_os = "linux"))]
fn the_vm_stands_in_where_memory_cannot_be_executable() {
    // `PR_SET_MDWE`, which Linux has from 6.3 on, denies it to this process and to what it becomes.
    let deny = "import ctypes, os, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0): sys.exit(77)
os.execvp('strc', sys.argv)";
    let ended = Shell::new().with("deny.py", deny).run("python3 deny.py run examples/primes.str 100 --json");
    if ended.code != 77 {
        assert_eq!((&ended.json()["result"], &ended.json()["engine"]), (&"25".into(), &"vm".into()));
        assert_eq!(ended.stderr, "warning: the system denies executable memory, so the VM runs the program\n");
    }
}

#[test]
fn wide_and_nested_types_take_little_memory() {
    let (row, wide, sheets) = (["Int"; 63].join(", "), ["a"; 60].join(", "), "Sheet Row (".repeat(80));
    let source = format!(
        "type Row = ({row})\ntype Wide a = ({wide})\ndata Sheet a b = Blank | Sheet b {}\n\
         def main (k : Int) : {sheets}Int{} = Blank",
        "(Wide a) ".repeat(100),
        ")".repeat(80)
    );
    let shell = Shell::new().with("sheets.str", source);
    shell.run("ulimit -v 500000; strc run sheets.str 1 --engine vm").prints("Blank\n");
}

#[test]
fn a_type_with_endlessly_many_instances_is_printed() {
    let depth = 3000;
    let source = format!(
        "data Nest a = Stop | Here a | Deeper (Nest (a, a))\ndef main (k : Int) : (Nest Int, Nest Int) = \
         ({}Stop{}, Deeper (Here (k, 2)))",
        "Deeper (".repeat(depth),
        ")".repeat(depth)
    );
    let expected =
        format!("(Deeper {}Stop{}, Deeper (Here (1, 2)))\n", "(Deeper ".repeat(depth - 1), ")".repeat(depth - 1));
    let shell = Shell::new().with("nest.str", source);
    shell.engines("nest.str").iter().for_each(|command| shell.run(&format!("{command} 1")).prints(&expected));
}

#[test]
fn the_stack_that_writes_a_deep_result_is_charged() {
    let source = "data Chain = End | Link Chain Int\ndef main (n : Nat) : Chain = n (\\c. Link c 1) End";
    let shell = Shell::new().with("chain.str", source);
    for command in shell.engines("chain.str") {
        // A link takes 24 bytes in the heap, 16 on that stack, and 16 in the result.
        shell.run(&format!("{command} 100000 --max-memory 5M")).fails(3, "--max-memory");
        shell.run(&format!("{command} 100000 --max-memory 7M | grep -o Link | wc -l")).prints("100000\n");
    }
}

#[test]
fn memory_that_is_refused_to_an_argument_is_a_limit() {
    let shell =
        Shell::new().with("sum.str", "def main (xs : Seq Int) : Int = xs (+) 0").with("ones", "1\n".repeat(12 << 20));
    for command in shell.engines("sum.str") {
        shell.run(&format!("ulimit -d 90000; {command} @ones")).fails(3, "system refused");
    }
}

#[test]
fn a_huge_word_is_printed_only_in_binary() {
    let shell = Shell::new().with("ones.str", r"def main (n : Nat) : Word = \zero one x. n one x");
    for command in shell.engines("ones.str") {
        shell.run(&format!("{command} 2000000 --max-steps 4100000")).fails(3, "--bits");
        shell.run(&format!("{command} 2000000 --max-steps 4100000 --bits | wc -c")).prints("2000003\n");
    }
}
