//! Each field of a valid certificate is changed in several ways. A mutant is refused, or its runs keep to its bound.

use serde_json::{Value, json};
use strc_host::{Form, Signature, TypeId, Types};
use strc_kernel::{Certificate, Program};
use strc_optimiser::Options;
use strc_runtime::{Limits, Packed};
use strc_vm::Bytecode;

use crate::on_a_deep_stack;
use crate::reducer::reduce;

/// Between them they use every rule.
const PROGRAMS: [&str; 7] = [
    include_str!("../../../examples/paper/iter3.str"),
    include_str!("../../../examples/pure/smash.str"),
    include_str!("../../../examples/collapsed_set.str"),
    include_str!("../../../examples/job.str"),
    include_str!("../../../examples/find.str"),
    include_str!("../../../examples/shared_scalar.str"),
    include_str!("../../../examples/insertion_sort.str"),
];

/// The words of the format that can stand for one another.
const ALIKE: [&[&str]; 7] = [
    &["axiom", "weakening", "abstraction"],
    &["stratification", "generalization", "instantiation", "lemma"],
    &["scalar", "constructor"],
    &["free", "bound", "forall"],
    &["set", "itself"],
    &["constructors", "tuple", "list"],
    &["add", "divide", "shift_left", "equal", "less", "less_or_equal"],
];

fn alike(word: &str) -> impl Iterator<Item = &'static str> {
    ALIKE.iter().filter(move |words| words.contains(&word)).flat_map(|words| words.iter().copied())
}

/// Everything that differs from `value` in one place.
fn mutants(value: &Value) -> Vec<Value> {
    let mut found = match value {
        Value::Bool(truth) => vec![json!(!truth)],
        Value::Number(number) => {
            let number = number.as_i64().unwrap();
            [number - 1, number + 1, number + 2, 0, 1, u32::MAX.into()].map(Value::from).into()
        }
        Value::String(word) => {
            let number =
                word.parse::<i64>().map(|number| [number - 1, number + 1, 0, i64::MIN].map(|it| it.to_string()));
            number.into_iter().flatten().chain(alike(word).chain([""]).map(String::from)).map(Value::from).collect()
        }
        Value::Array(items) => {
            let mut found = vec![json!([&items[..], &[json!(0)]].concat())];
            for (index, item) in items.iter().enumerate() {
                let replaced = |by: &[Value]| json!([&items[..index], by, &items[index + 1..]].concat());
                let mut swapped = items.clone();
                swapped.swap(index, (index + 1) % items.len());
                found.extend([replaced(&[]), replaced(&[item.clone(), item.clone()]), json!(swapped)]);
                found.extend(mutants(item).into_iter().map(|mutant| replaced(&[mutant])));
            }
            found
        }
        Value::Object(fields) => {
            let mut found = Vec::new();
            for (key, field) in fields {
                let replaced = |name: &str, by: Value| {
                    let others = fields.clone().into_iter().filter(|(other, _)| other != key);
                    others.chain([(name.into(), by)]).collect::<Value>()
                };
                found.extend(alike(key).chain(["other"]).map(|name| replaced(name, field.clone())));
                found.extend(mutants(field).into_iter().map(|mutant| replaced(key, mutant)));
            }
            found
        }
        Value::Null => Vec::new(),
    };
    found.retain(|mutant| mutant != value);
    found
}

/// A value whose numbers fall, which is the worst order for a sort.
fn flatten(types: &Types, ty: TypeId, flat: &mut Vec<i64>) {
    let Some(first) = types[ty].constructors.first() else { return flat.push(99 - flat.len() as i64) };
    flat.push(0);
    first.fields.iter().for_each(|field| flatten(types, *field, flat));
}

fn argument(signature: &Signature, form: &Form, length: usize) -> Packed {
    let values = |ty: &TypeId, count| {
        let mut flat = Vec::new();
        (0..count).for_each(|_| flatten(&signature.types, *ty, &mut flat));
        flat
    };
    match form {
        Form::Word => Packed::Word((0..length as u8).map(|bit| bit % 2).collect()),
        Form::Nat => Packed::Nat(length as u64),
        Form::Bytes | Form::ByteList => Packed::Bytes(vec![b'a'; length]),
        Form::Sequence(item) => Packed::Sequence { length, items: values(item, length) },
        Form::Data(shape) => Packed::Data(values(shape, 1)),
        Form::Text | Form::Flat(_) => unreachable!("the program is STR"),
    }
}

fn keeps_to_its_bound(program: Program) -> bool {
    let (signature, module) =
        (strc_host::signature(program), strc_optimiser::compile(program, &Options::default()).unwrap());
    let bytecode = Bytecode::new(&module);
    [0, 1, 9].into_iter().all(|length| {
        let arguments: Vec<_> = signature.parameters.iter().map(|it| argument(&signature, &it.form, length)).collect();
        let sizes: Vec<_> = arguments.iter().map(strc_host::size).collect();
        let steps = program.bound.at(&sizes).try_into().unwrap_or(u64::MAX >> 1);
        let outcome = bytecode.run(
            &arguments,
            Limits { steps, nodes: 1 << 20, memory: 1 << 28, interrupt: strc_runtime::Interrupt::NEVER },
        );
        outcome
            .is_ok_and(|outcome| outcome.steps <= steps && outcome.result == reduce(program, &arguments, steps).result)
    })
}

#[test]
fn no_mutant_of_a_certificate_passes_its_bound() {
    let (mut tried, mut accepted) = (0, 0);
    on_a_deep_stack(|| {
        for source in PROGRAMS {
            let certificate = strc::Compiler::new().compile("example", source).unwrap().to_certificate();
            for mutant in mutants(&serde_json::from_str(&certificate).unwrap()).iter().map(Value::to_string) {
                let verified = Certificate::from_json(mutant.as_bytes()).and_then(Certificate::verify);
                let program = verified.as_ref().ok().and_then(|verified| verified.program());
                assert!(program.is_none_or(keeps_to_its_bound), "{mutant}");
                (tried, accepted) = (tried + 1, accepted + usize::from(program.is_some()));
            }
        }
    });
    println!("{tried} mutants, of which {accepted} were valid and were run");
    assert!(accepted > 100 && tried > 5 * accepted);
}
