//! The library on sized programs: Rust values in and out, sizes by name, and the ways in which a run can end.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::json;
use strc::{Canceller, Compiler, Engine, ErrorKind, Limits, Program, Runner, Value};

fn program(source: &str) -> Program {
    Compiler::new().compile("test.str", source).unwrap_or_else(|error| panic!("{error}"))
}

fn runners(source: &str) -> [Runner; 2] {
    [Engine::Vm, Engine::default()].map(|engine| program(source).prepare(engine).unwrap())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Id(u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Line(i64),
    Box(i8, bool),
    Circle { radius: f64 },
    Group(Vec<Shape>),
}

/// Its fields are not in the program's order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    shapes: Vec<Shape>,
    name: String,
    id: Id,
    labels: BTreeMap<String, (char, Option<u8>)>,
    note: Option<Option<String>>,
    raw: Vec<u8>,
}

const DRAWING: &str = "import std.option
    data Shape = Dot | Line Int | Box Int Bool | Circle { radius : Float } | Group (List Shape)
    data Drawing = Drawing { id : Int, name : Text, note : Option (Option Text), shapes : Array Shape,
                             labels : List (Text, (Text, Option Int)), raw : Text }
    def main (drawing : Drawing) : Drawing = drawing";

fn drawing() -> Drawing {
    let inner = Shape::Group(vec![Shape::Box(-1, true), Shape::Circle { radius: 0.1 }]);
    Drawing {
        shapes: vec![Shape::Dot, Shape::Line(i64::MIN), inner],
        name: "é".into(),
        id: Id(7),
        labels: [("a".into(), ('λ', None)), ("b".into(), ('x', Some(2)))].into(),
        note: Some(None),
        raw: vec![0, 255],
    }
}

#[test]
fn every_shape_of_serde_goes_in_and_comes_back() {
    for runner in runners(DRAWING) {
        let run = runner.run_on((&drawing(),), &Limits::new()).unwrap();
        assert_eq!(run.deserialize::<Drawing>().unwrap(), drawing());
        let again = runner.run([run.value().unwrap()], &Limits::new()).unwrap();
        assert_eq!(again.deserialize::<Drawing>().unwrap(), drawing());

        #[derive(Deserialize)]
        struct Borrowed<'a> {
            name: &'a str,
        }
        assert_eq!(run.deserialize::<Borrowed>().unwrap().name, "é");
    }
}

#[test]
fn a_json_value_is_read_as_its_text_would_be() {
    let [runner, _] = runners(DRAWING);
    let shapes = json!(["Dot", {"Box": [1, false]}, {"Circle": {"radius": 2.0}}, {"Group": [{"Line": 3}]}]);
    let given = json!({"id": 1, "name": "a", "shapes": shapes, "labels": {"k": ["v", null]}, "raw": "", "other": [1]});
    let expected =
        json!({"id": 1, "name": "a", "note": null, "shapes": shapes, "labels": [["k", ["v", null]]], "raw": ""});
    let (run, mut text) = (runner.run_on(&[given][..], &Limits::new()).unwrap(), Vec::new());
    run.write_json(&mut text).unwrap();
    assert_eq!(run.deserialize::<serde_json::Value>().unwrap(), expected);
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&text).unwrap(), expected);
}

#[test]
fn a_value_that_does_not_fit_is_refused_with_its_path() {
    let [runner, _] = runners(DRAWING);
    let refusal = |change: &dyn Fn(&mut serde_json::Value)| {
        let mut given = serde_json::to_value(drawing()).unwrap();
        change(&mut given);
        let error = runner.run_on((given,), &Limits::new()).unwrap_err();
        (error.kind(), error.to_string())
    };
    for (pointer, value, message) in [
        ("/id", json!(u64::MAX), "found 18446744073709551615\n  at drawing.id, in the argument drawing : Drawing"),
        ("/shapes/1", json!("Square"), "`Square` is not a constructor of Shape"),
        ("/shapes/1", json!({"Box": [1]}), "expected 2 items, but found 1\n  at drawing.shapes[1], in"),
        ("/shapes/1", json!({"Circle": {}}), "the field `radius` of Circle is missing"),
        ("/shapes/1", json!("Line"), "expected the fields of Line"),
        ("/name", json!(null), "expected a value of Text"),
    ] {
        let (kind, text) = refusal(&|given| *given.pointer_mut(pointer).unwrap() = value.clone());
        assert!(kind == ErrorKind::Input && text.contains(message), "{text}");
    }
    let deep = (0..300).fold(Shape::Dot, |inner, _| Shape::Group(vec![inner]));
    let error = runner.run_on((Drawing { shapes: vec![deep], ..drawing() },), &Limits::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(runner.run_on((1, 2), &Limits::new()).unwrap_err().kind(), ErrorKind::Input);
    let error = runner.call::<BTreeMap<String, i64>>((drawing(),), &Limits::new()).unwrap_err();
    assert!(error.to_string().contains("at result.name, in the result : Drawing"), "{error}");
}

#[test]
fn the_forms_of_str_take_rust_values_too() {
    fn same<T: Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug>(ty: &str, value: T) {
        let runner = program(&format!("def main (x : {ty}) : {ty} = x")).prepare(Engine::Vm).unwrap();
        assert_eq!(runner.call::<T>((&value,), &Limits::new()).unwrap(), value);
    }
    same("Word", vec![false, true]);
    same("Nat", 12u64);
    same("Bytes", "text".to_owned());
    same("Bytes", vec![0u8, 255]);
    same("Seq (Int, Bool)", vec![(1, true), (-2, false)]);
    let [list, _] = runners("def main (n : Nat) : List Int = n (Cons 7) Nil");
    assert_eq!(list.call::<[i32; 2]>((2,), &Limits::new()).unwrap(), [7, 7]);
    assert_eq!(list.call::<[i32; 2]>((3,), &Limits::new()).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_bound_is_read_by_named_sizes() {
    let program = program(include_str!("../../../examples/sized/rows.str"));
    let (bound, runner) = (program.bound().unwrap(), program.prepare(Engine::Vm).unwrap());
    assert_eq!(bound.sizes().collect::<Vec<_>>(), ["rows", "rows[]"]);
    let run = runner.run_on((vec![vec![1, 2], vec![3]],), &Limits::new()).unwrap();
    assert_eq!(run.sizes().collect::<Vec<_>>(), [("rows", 2), ("rows[]", 3)]);
    assert_eq!(bound.at_named(&[("rows[]", 3), ("rows", 2)]).unwrap(), *run.bound());
    assert_eq!(bound.at_named(&[("rows", 2)]).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(bound.at(&[2]).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_float_is_a_value() {
    let [runner, _] = runners("def main (x : Float) : Float = x * 2.0");
    assert_eq!(runner.run([Value::float(0.25)], &Limits::new()).unwrap().value().unwrap().as_float(), Some(0.5));
}

#[test]
fn a_failure_has_its_text_and_place() {
    for runner in runners("def main (why : Text) : Int =\n  fail why") {
        let error = runner.call::<i64>(("too\nsmall",), &Limits::new()).unwrap_err();
        let failure = error.failure().unwrap();
        assert_eq!((error.kind(), failure.text()), (ErrorKind::Failed, "too\nsmall"));
        assert_eq!((failure.file(), failure.line(), failure.column()), ("test.str", 2, 3));
    }
}

#[test]
fn a_run_can_be_cancelled_or_given_a_deadline() {
    let sized = "def go h n = if n <= 0 then h else go (h * h + 7) (n - 1)\ndef main (n : Int) : Int = go 1 n";
    let stratified = r"def main (n : Nat) : Int = n (\h. h * h + 7) 1";
    for runner in [sized, stratified].into_iter().flat_map(runners) {
        let kind = |limits: Limits| runner.call::<i64>((1u64 << 55,), &limits).unwrap_err().kind();
        let (canceller, soon) = (Canceller::new(), Duration::from_millis(10));
        thread::scope(|scope| {
            let running = scope.spawn(|| kind(Limits::new().cancel_with(&canceller)));
            thread::sleep(soon);
            canceller.cancel();
            assert_eq!(running.join().unwrap(), ErrorKind::Cancelled);
        });
        assert_eq!(kind(Limits::new().deadline(Instant::now() + soon)), ErrorKind::TimedOut);
        assert_eq!(kind(Limits::new().timeout(soon)), ErrorKind::TimedOut);
        assert_eq!(
            runner.call::<i64>((1,), &Limits::new().cancel_with(&canceller)).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
        assert_eq!(runner.call::<i64>((1,), &Limits::new().timeout(Duration::MAX)).unwrap(), 8);
    }
}
