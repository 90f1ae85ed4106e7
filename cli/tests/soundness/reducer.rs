//! The reference for all engines: call-by-need reduction of a program's term, as plainly as it can be written.

use std::cell::{Cell, LazyCell};
use std::rc::Rc;

use strc_kernel::{Form, Node, Operator, Program, Term, TermId, Type, Types};
use strc_runtime::{Outcome, Packed};

#[derive(Clone)]
enum Value<'a> {
    Integer(i64),
    Data(u32, Rc<[Thunk<'a>]>),
    Function(Rc<dyn Fn(Thunk<'a>) -> Value<'a> + 'a>),
}

type Thunk<'a> = Rc<LazyCell<Value<'a>, Box<dyn FnOnce() -> Value<'a> + 'a>>>;

/// One of a Church input: which constructor it applies, and to what item.
type Symbol<'a> = (usize, Option<Value<'a>>);

fn delay<'a>(compute: impl FnOnce() -> Value<'a> + 'a) -> Thunk<'a> {
    Rc::new(LazyCell::new(Box::new(compute)))
}

fn force<'a>(thunk: &Thunk<'a>) -> Value<'a> {
    LazyCell::force(thunk).clone()
}

fn apply<'a>(function: Value<'a>, argument: Thunk<'a>) -> Value<'a> {
    let Value::Function(function) = function else { panic!("what is applied is no function") };
    function(argument)
}

/// A function that gathers `arity` more arguments after `held`.
fn curried<'a>(
    arity: usize,
    held: Vec<Thunk<'a>>,
    body: impl Fn(Vec<Thunk<'a>>) -> Value<'a> + Clone + 'a,
) -> Value<'a> {
    if arity == 0 {
        return body(held);
    }
    Value::Function(Rc::new(move |next| curried(arity - 1, [&held[..], &[next]].concat(), body.clone())))
}

struct Reducer<'a> {
    program: Program<'a>,
    steps: Cell<u64>,
    bound: u64,
}

/// Panics if the reduction passes `bound`, or gets stuck.
pub fn reduce(program: Program, arguments: &[Packed], bound: u64) -> Outcome {
    let (reducer, types) = (Reducer { program, steps: Cell::new(0), bound }, &mut program.types.clone());
    let inputs =
        program.interface.parameters.iter().zip(arguments).map(|(it, packed)| reducer.input(types, it.form, packed));
    let value = inputs.fold(reducer.evaluate(program.main, &[]), |main, input| apply(main, delay(|| input)));
    let result = reducer.output(program.interface.result, value);
    Outcome { result, steps: reducer.steps.get() }
}

impl<'a> Reducer<'a> {
    fn step(&self, count: usize) {
        self.steps.set(self.steps.get() + count as u64);
        assert!(self.steps.get() <= self.bound, "plain reduction passes the bound");
    }

    fn evaluate(&'a self, term: TermId, scope: &[Thunk<'a>]) -> Value<'a> {
        match *self.program.terms.get(term) {
            Term::Variable(index) => force(&scope[scope.len() - 1 - index as usize]),
            Term::Free(_) => panic!("a program has a free variable"),
            Term::Lambda(_, body) => curried(1, scope.into(), move |scope| {
                self.step(1);
                self.evaluate(body, &scope)
            }),
            Term::Application(function, argument) => {
                let kept = scope.to_vec();
                apply(self.evaluate(function, scope), delay(move || self.evaluate(argument, &kept)))
            }
            Term::Definition(body) => self.evaluate(body, &[]),
            Term::Generalization(_, body) | Term::Instantiation(body, _) => self.evaluate(body, scope),
            Term::Integer(value) => Value::Integer(value),
            Term::Operator(operator) => curried(2, Vec::new(), move |operands| {
                self.step(1);
                let [Value::Integer(a), Value::Integer(b)] = [0, 1].map(|at| force(&operands[at])) else {
                    panic!("no Int")
                };
                let value = operate(operator, a, b);
                if operator.is_comparison() { Value::Data(value as u32, [].into()) } else { Value::Integer(value) }
            }),
            Term::Constructor { declaration, index, .. } => {
                let arity = self.program.types.declaration(declaration).constructors[index as usize].fields.len();
                curried(arity, Vec::new(), move |fields| {
                    self.step(arity.min(1));
                    fields.iter().for_each(|field| drop(force(field)));
                    Value::Data(index, fields.into())
                })
            }
            Term::Match { scrutinee, ref arms, otherwise, .. } => {
                let Value::Data(index, fields) = self.evaluate(scrutinee, scope) else { panic!("no data") };
                self.step(1);
                match arms.iter().find(|arm| arm.constructor == index) {
                    Some(arm) => self.evaluate(arm.body, &[scope, &fields].concat()),
                    None => self.evaluate(otherwise.unwrap(), scope),
                }
            }
        }
    }

    fn input(&'a self, types: &mut Types, form: Form, packed: &Packed) -> Value<'a> {
        let (constructors, symbols): (usize, Rc<[Symbol]>) = match (packed, form) {
            (Packed::Word(bits), _) => (2, bits.iter().map(|bit| (usize::from(*bit), None)).collect()),
            (Packed::Nat(count), _) => (1, (0..*count).map(|_| (0, None)).collect()),
            (Packed::Bytes(bytes), _) => {
                (1, bytes.iter().map(|byte| (0, Some(Value::Integer((*byte).into())))).collect())
            }
            (Packed::Sequence { length, items }, Form::Sequence(item)) => {
                let mut flat = &items[..];
                (1, (0..*length).map(|_| (0, Some(unflatten(types, item, &mut flat)))).collect())
            }
            (Packed::Data(flat), Form::Data(ty)) => return unflatten(types, ty, &mut &flat[..]),
            _ => panic!("an argument has the wrong form"),
        };
        curried(constructors + 1, Vec::new(), move |given| {
            self.step(given.len());
            force(&symbols.iter().cloned().rev().fold(given[constructors].clone(), |rest, (which, item)| {
                let constructor = given[which].clone();
                delay(move || apply(item.into_iter().map(|item| delay(|| item)).fold(force(&constructor), apply), rest))
            }))
        })
    }

    fn output(&'a self, form: Form, value: Value<'a>) -> Packed {
        let mut flat = Vec::new();
        let arities: &[usize] = match form {
            Form::Data(_) | Form::ByteList => {
                flatten(&value, &mut flat);
                let bytes = flat.iter().skip(1).step_by(2).map(|item| *item as u8);
                return if form == Form::ByteList { Packed::Bytes(bytes.collect()) } else { Packed::Data(flat) };
            }
            Form::Word => &[1, 1, 0],
            Form::Nat => &[1, 0],
            Form::Bytes | Form::Sequence(_) => &[2, 0],
        };
        let lazy = |(index, &arity)| {
            delay(move || curried(arity, Vec::new(), move |fields| Value::Data(index, fields.into())))
        };
        let (mut rest, mut symbols) = ((0..).zip(arities).map(lazy).fold(value, apply), Vec::new());
        while let Value::Data(index, fields) = rest
            && let Some((next, item)) = fields.split_last()
        {
            self.step(1);
            symbols.push(index as u8);
            item.iter().for_each(|item| flatten(&force(item), &mut flat));
            rest = force(next);
        }
        match form {
            Form::Word => Packed::Word(symbols),
            Form::Nat => Packed::Nat(symbols.len() as u64),
            Form::Bytes => Packed::Bytes(flat.into_iter().map(|item| item as u8).collect()),
            _ => Packed::Sequence { length: symbols.len(), items: flat },
        }
    }
}

fn operate(operator: Operator, a: i64, b: i64) -> i64 {
    let (wide_a, wide_b, count) = (i128::from(a), i128::from(b), b.rem_euclid(64));
    match operator {
        Operator::Add => (wide_a + wide_b) as i64,
        Operator::Subtract => (wide_a - wide_b) as i64,
        Operator::Multiply => (wide_a * wide_b) as i64,
        Operator::Divide => wide_a.checked_div(wide_b).unwrap_or(0) as i64,
        Operator::Remainder => wide_a.checked_rem(wide_b).unwrap_or(wide_a) as i64,
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::ShiftLeft => a << count,
        Operator::ShiftRight => (a as u64 >> count) as i64,
        Operator::Equal => (a == b).into(),
        Operator::NotEqual => (a != b).into(),
        Operator::Less => (a < b).into(),
        Operator::LessOrEqual => (a <= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::GreaterOrEqual => (a >= b).into(),
    }
}

fn unflatten<'a>(types: &mut Types, ty: Type, flat: &mut &[i64]) -> Value<'a> {
    let head = *flat.split_off_first().unwrap();
    if *types.node(ty) == Node::Integer {
        return Value::Integer(head);
    }
    let fields = types.fields(ty, head as u32).unwrap().into_iter().map(|field| unflatten(types, field, flat));
    Value::Data(head as u32, fields.map(|field| delay(|| field)).collect())
}

fn flatten(value: &Value, flat: &mut Vec<i64>) {
    match value {
        Value::Integer(value) => flat.push(*value),
        Value::Data(index, fields) => {
            flat.push((*index).into());
            fields.iter().for_each(|field| flatten(&force(field), flat));
        }
        Value::Function(_) => panic!("a result holds a function"),
    }
}
