//! The library.

use std::thread;

use strc::{Compiler, Engine, ErrorKind, Limits, Program, Runner, Value};

use crate::shell::Shell;

fn runner(source: &str) -> Runner {
    Compiler::new().compile("test.str", source).unwrap().prepare(Engine::default()).unwrap()
}

#[test]
fn a_value_of_each_type_goes_in_and_comes_back() {
    let line = Value::Data("Line".into(), vec![Value::Tuple(vec![Value::Int(i64::MIN), true.into()])]);
    for (ty, value) in [
        ("Word", Value::Word(vec![false, true, true])),
        ("Nat", Value::Nat(12)),
        ("Bytes", Value::Bytes(vec![0, 255])),
        ("Seq Int", Value::from_iter([3, -1])),
        ("Seq Shape", Value::List(vec![Value::Data("Dot".into(), vec![]), line.clone()])),
        ("Shape", line),
    ] {
        let identity = runner(&format!("data Shape = Dot | Line (Int, Bool)\ndef main (x : {ty}) : {ty} = x"));
        assert_eq!(identity.run([value.clone()], &Limits::new()).unwrap().value().unwrap(), value);
        let wrong =
            [vec![], vec![Value::Int(1)], vec![Value::from_iter([true])], vec![Value::Data("Line".into(), vec![])]];
        for arguments in wrong {
            assert_eq!(identity.run(arguments, &Limits::new()).unwrap_err().kind(), ErrorKind::Input);
        }
    }
}

#[test]
fn a_long_list_is_a_value_and_a_deep_tree_is_only_text() {
    let run = |source| runner(source).run([Value::Nat(100_000)], &Limits::new()).unwrap();
    assert!(
        run("def main (n : Nat) : List Int = n (Cons 7) Nil").value().unwrap() == Value::from_iter(vec![7; 100_000])
    );
    let (deep, mut text) = (run("data Chain = End | Link Chain\ndef main (n : Nat) : Chain = n Link End"), Vec::new());
    assert_eq!(deep.value().unwrap_err().kind(), ErrorKind::Limit);
    deep.write_to(&mut text).unwrap();
    assert_eq!(text.len(), "(Link )".len() * 100_000 + "End".len() - "()".len());
}

#[test]
fn each_limit_has_its_own_kind_of_error() {
    let hoard = runner("def main (n : Nat) : List Int = n (Cons 1) Nil");
    let kind = |limits: Limits| hoard.run([Value::Nat(1 << 30)], &limits).unwrap_err().kind();
    assert_eq!(kind(Limits::new().budget(1000)), ErrorKind::OverBudget);
    assert_eq!(kind(Limits::new().max_steps(1000)), ErrorKind::OutOfSteps);
    assert_eq!(kind(Limits::new().max_memory(1 << 20)), ErrorKind::OutOfMemory);
    assert_eq!(hoard.run([Value::Nat(1)], &Limits::new()).unwrap().value().unwrap(), Value::from_iter([1]));
}

#[test]
fn threads_share_a_program_from_a_certificate() {
    let source = include_str!("../../../examples/merge_sort.str");
    let certificate = Compiler::new().compile("sort.str", source).unwrap().to_certificate();
    let program = Program::from_certificate("sort.cert", certificate.as_bytes()).unwrap();
    for runner in [Engine::Vm, Engine::default()].map(|engine| program.prepare(engine).unwrap()) {
        let sort = |length: i64| {
            let run = runner.run([Value::from_iter((0..length).rev())], &Limits::new()).unwrap();
            assert_eq!(run.value().unwrap(), Value::from_iter(0..length));
            assert_eq!(*run.bound(), program.bound().unwrap().at(&[length as u64]).unwrap());
        };
        thread::scope(|scope| {
            (0..4).for_each(|first| drop(scope.spawn(move || (first..200).step_by(4).for_each(sort))))
        });
    }
}

const fn may_cross_threads<T: Send + Sync>() {}
const _: () = may_cross_threads::<(Compiler, Program, Runner, Limits, strc::Run, strc::Error)>();

#[test]
fn files_are_imported_only_when_a_folder_is_given() {
    let (shell, source) = (Shell::new().with("part.str", "def one : Int = 1"), "import part\ndef answer : Int = one");
    let compiler = Compiler::new().entry("answer");
    assert!(compiler.compile("main.str", source).unwrap_err().to_string().contains("turned off"));
    assert_eq!(compiler.imports_from(shell.path("")).compile("main.str", source).unwrap().type_text(), "Int");
}

#[test]
fn a_value_is_held_to_the_memory_of_its_run() {
    let hoard = runner("def main (n : Nat) : List Int = n (Cons 1) Nil");
    let value = |bytes| hoard.run([Value::Nat(100_000)], &Limits::new().max_memory(bytes)).unwrap().value();
    assert_eq!(value(4_700_000).unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert!(value(7_000_000).unwrap() == Value::from_iter(vec![1; 100_000]));
}
