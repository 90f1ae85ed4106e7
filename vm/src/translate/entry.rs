//! The code around the entry point.
//!
//! A Church input is the function that its term would be, written as a loop over the packed items:
//! `λf x. let turn i = if i = 0 then x else f items[i] (turn (i + 1)) in turn (−length)`.
//!
//! A Church result is read at the type `Int ⊸ Int`, whose argument says how many symbols are written so far. Each
//! constructor writes its symbol and goes on to the rest, so the result streams out in order and is never built.

use strc_kernel::{Form, Interface, Operator, Type};
use strc_runtime::register;

use crate::tree::{Atom, Block, Data, Function, Item, Match, Operation, Primitive, Variables, atoms};

/// Applies `main` to the arguments and reads its result.
pub fn call(out: &mut Block, variables: &mut Variables, main: Atom, interface: &Interface) -> Atom {
    let mut builder = Builder { variables };
    let inputs = interface.parameters.iter().enumerate();
    let mut arguments: Vec<_> = inputs.map(|(position, input)| builder.input(out, position, input.form)).collect();
    match interface.result {
        Form::Data(_) | Form::ByteList => {}
        form => {
            let bits = if form == Form::Word { &[Some(0), Some(1)][..] } else { &[None] };
            arguments.extend(bits.iter().map(|bit| builder.writer(out, form, *bit)));
            let written = variables.fresh(false);
            let mut end = Block::default();
            let result = end.force(variables, written.into());
            arguments.extend([out.lambda(variables, vec![written], end.returning(result)), Atom::Integer(0)]);
        }
    }
    if arguments.is_empty() { main } else { out.apply(variables, main, &arguments) }
}

/// How the items of a form are packed, if it has any.
fn item(form: Form) -> Option<Item> {
    match form {
        Form::Nat => None,
        Form::Word | Form::Bytes | Form::ByteList => Some(Item::Byte),
        Form::Sequence(Type::INTEGER) | Form::Data(Type::INTEGER) => Some(Item::Integer),
        Form::Sequence(_) | Form::Data(_) => Some(Item::Value),
    }
}

struct Builder<'a> {
    variables: &'a mut Variables,
}

impl Builder<'_> {
    fn primitive(&mut self, out: &mut Block, primitive: Primitive, operands: &[Atom]) -> Atom {
        out.bind(self.variables, Operation::Primitive(primitive), operands.to_vec())
    }

    fn successor(&mut self, out: &mut Block, number: Atom) -> Atom {
        self.primitive(out, Primitive::Operator(Operator::Add), &[number, Atom::Integer(1)])
    }

    fn item(&mut self, out: &mut Block, position: usize, form: Form, index: Atom) -> Option<Atom> {
        let item = item(form)?;
        let end = self.primitive(out, Primitive::Register(register::argument(position)), &[]);
        Some(self.primitive(out, Primitive::Item(item), &[end, index]))
    }

    fn choose(&mut self, out: &mut Block, test: Atom, [zero, one]: [Block; 2], is_clock: bool) -> Atom {
        let choice = Match { data: Data::BOOL, arms: vec![(0, zero), (1, one)], is_clock };
        out.bind(self.variables, Operation::Match(choice), vec![test])
    }

    fn input(&mut self, out: &mut Block, position: usize, form: Form) -> Atom {
        if let Form::Data(_) = form {
            return self.item(out, position, form, Atom::Integer(-1)).expect("data is an item");
        }
        let parameters = self.variables.several(if form == Form::Word { 3 } else { 2 }, false);
        let (base, steps) = (Atom::from(parameters[parameters.len() - 1]), atoms(&parameters[..parameters.len() - 1]));
        let (turn, index) = (self.variables.fresh(true), self.variables.fresh(true));

        let mut done = Block::default();
        let base = done.force(self.variables, base);
        let mut more = Block::default();
        let result = self.turn(&mut more, position, form, [turn.into(), index.into()], &steps);
        let mut body = Block::default();
        let test =
            self.primitive(&mut body, Primitive::Operator(Operator::NotEqual), &[index.into(), Atom::Integer(0)]);
        let result = self.choose(&mut body, test, [done.returning(base), more.returning(result)], true);

        let mut whole = Block::new(parameters.len() as i64);
        let function = Function { parameters: vec![index], body: body.returning(result), is_loop: true };
        whole.push(vec![turn], Operation::Lambda(Box::new(function)), Vec::new());
        let length = self.primitive(&mut whole, Primitive::Register(register::argument(position) + 1), &[]);
        let first = self.primitive(&mut whole, Primitive::Operator(Operator::Subtract), &[Atom::Integer(0), length]);
        let result = whole.apply(self.variables, turn.into(), &[first]);
        out.lambda(self.variables, parameters, whole.returning(result))
    }

    fn turn(&mut self, out: &mut Block, position: usize, form: Form, [turn, index]: [Atom; 2], steps: &[Atom]) -> Atom {
        let item = self.item(out, position, form, index);
        let mut rest = Block::default();
        let next = self.successor(&mut rest, index);
        let result = rest.apply(self.variables, turn, &[next]);
        let rest = out.bind(self.variables, Operation::Delay(rest.returning(result)), Vec::new());
        let (Some(bit), &[zero, one]) = (item, steps) else {
            return out.apply(self.variables, steps[0], &item.into_iter().chain([rest]).collect::<Vec<_>>());
        };
        let arms = [zero, one].map(|step| {
            let mut arm = Block::default();
            let result = arm.apply(self.variables, step, &[rest]);
            arm.returning(result)
        });
        self.choose(out, bit, arms, false)
    }

    /// A constructor of a Church result: `λitem rest written. rest (emit item written)`.
    fn writer(&mut self, out: &mut Block, form: Form, bit: Option<i64>) -> Atom {
        let takes_item = bit.is_none() && form != Form::Nat;
        let parameters = self.variables.several(2 + usize::from(takes_item), false);
        let [.., rest, written] = atoms(&parameters)[..] else { unreachable!("there are at least two") };
        let mut body = Block::new(1);
        let written = body.force(self.variables, written);
        let written = match item(form) {
            None => self.successor(&mut body, written),
            Some(item) => {
                let symbol = body.force(self.variables, bit.map_or(parameters[0].into(), Atom::Integer));
                self.primitive(&mut body, Primitive::Emit(item), &[symbol, written])
            }
        };
        let result = body.apply(self.variables, rest, &[written]);
        out.lambda(self.variables, parameters, body.returning(result))
    }
}
