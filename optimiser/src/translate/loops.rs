//! Church inputs and numerals as loops.
//!
//! Each is the function that its term would be, written over a count or over the packed items:
//! `λf x. let turn i = if i = 0 then x else f items[i] (turn (i + 1)) in turn (−length)`.
//! A numeral that is written out becomes one too, so that a step is copied only where that is seen to pay.

use smallvec::smallvec;
use strc_kernel::{Form, Operator, Type};
use strc_runtime::register;

use crate::tree::{Atom, Block, Data, Function, Item, Match, Operation, Primitive, Role, Variables, atoms};

/// What a loop runs over.
#[derive(Clone, Copy)]
pub enum Clock {
    Argument(usize, Form),
    Numeral(i64),
}

/// How the items of a form are packed, if it has any.
pub fn packing(form: Form) -> Option<Item> {
    match form {
        Form::Nat => None,
        Form::Word | Form::Bytes | Form::ByteList => Some(Item::Byte),
        Form::Sequence(Type::INTEGER) | Form::Data(Type::INTEGER) => Some(Item::Integer),
        Form::Sequence(_) | Form::Data(_) => Some(Item::Value),
    }
}

/// The item at an index from the end, if there are items.
pub fn item(out: &mut Block, variables: &mut Variables, clock: Clock, index: Atom) -> Option<Atom> {
    let Clock::Argument(position, form) = clock else { return None };
    let item = packing(form)?;
    let end = out.primitive(variables, Primitive::Register(register::argument(position)), &[]);
    Some(out.primitive(variables, Primitive::Item(item), &[end, index]))
}

pub fn church_loop(out: &mut Block, variables: &mut Variables, clock: Clock) -> Atom {
    let parameters = variables.several(if matches!(clock, Clock::Argument(_, Form::Word)) { 3 } else { 2 }, false);
    let [ref steps @ .., base] = atoms(&parameters)[..] else { unreachable!("there are at least two") };
    let (name, index) = (variables.fresh(true), variables.fresh(true));

    let (mut done, mut more, mut body) = (Block::default(), Block::default(), Block::default());
    done.results = smallvec![done.force(variables, base)];
    more.results = smallvec![turn(&mut more, variables, clock, [name.into(), index.into()], steps)];
    let test = body.operator(variables, Operator::NotEqual, index.into(), Atom::Integer(0));
    body.results = smallvec![choose(&mut body, variables, test, [done, more], true)];

    let mut whole = Block::new(parameters.len() as i64);
    let function = Function { parameters: smallvec![index], body, role: Role::Loop };
    whole.push(&[name], Operation::Lambda(Box::new(function)), &[]);
    let length = match clock {
        Clock::Argument(position, _) => {
            whole.primitive(variables, Primitive::Register(register::argument(position) + 1), &[])
        }
        Clock::Numeral(count) => Atom::Integer(count),
    };
    let first = whole.operator(variables, Operator::Subtract, Atom::Integer(0), length);
    whole.results = smallvec![whole.apply(variables, name.into(), &[first])];
    out.lambda(variables, parameters, whole)
}

fn turn(out: &mut Block, variables: &mut Variables, clock: Clock, [name, index]: [Atom; 2], steps: &[Atom]) -> Atom {
    let item = item(out, variables, clock, index);
    let mut rest = Block::default();
    let next = rest.operator(variables, Operator::Add, index, Atom::Integer(1));
    rest.results = smallvec![rest.apply(variables, name, &[next])];
    let rest = out.bind(variables, Operation::Delay(Box::new(rest)), &[]);
    let (Some(bit), &[zero, one]) = (item, steps) else {
        return out.apply(variables, steps[0], &item.into_iter().chain([rest]).collect::<Vec<_>>());
    };
    let arms = [zero, one].map(|step| {
        let mut arm = Block::default();
        arm.results = smallvec![arm.apply(variables, step, &[rest])];
        arm
    });
    choose(out, variables, bit, arms, false)
}

pub fn choose(out: &mut Block, variables: &mut Variables, test: Atom, [zero, one]: [Block; 2], is_clock: bool) -> Atom {
    let choice = Match { data: Data::BOOL, arms: vec![(0, zero), (1, one)], is_clock };
    out.bind(variables, Operation::Match(choice), &[test])
}
