//! The code around the entry point.
//!
//! A Church result is read at the type `Int ⊸ Int`, whose argument says how many symbols are written so far. Each
//! constructor writes its symbol and goes on to the rest, so the result streams out in order and is never built.

use smallvec::smallvec;
use strc_kernel::{Form, Interface, Operator};

use super::Style;
use super::loops::{Clock, church_loop, item, packing};
use crate::tree::{Atom, Block, Primitive, Variables, atoms};

/// Applies `main` to the arguments and reads its result.
pub fn call(out: &mut Block, variables: &mut Variables, main: Atom, interface: &Interface, style: Style) -> Atom {
    let mut arguments = Vec::new();
    for (position, parameter) in interface.parameters.iter().enumerate() {
        let clock = Clock::Argument(position, parameter.form);
        arguments.extend(match parameter.form {
            Form::Data(_) => item(out, variables, clock, Atom::Integer(-1)),
            _ => Some(church_loop(out, variables, clock)),
        });
    }
    if style == Style::Counting {
        let (rest, mut body) = (variables.fresh(false), Block::new(1));
        let count = body.force(variables, rest.into());
        body.results = smallvec![body.operator(variables, Operator::Add, count, Atom::Integer(1))];
        arguments.extend([out.lambda(variables, smallvec![rest], body), Atom::Integer(0)]);
    } else if !matches!(interface.result, Form::Data(_) | Form::ByteList) {
        let bits = if interface.result == Form::Word { &[Some(0), Some(1)][..] } else { &[None] };
        arguments.extend(bits.iter().map(|bit| writer(out, variables, interface.result, *bit)));
        let (written, mut end) = (variables.fresh(false), Block::default());
        end.results = smallvec![end.force(variables, written.into())];
        arguments.extend([out.lambda(variables, smallvec![written], end), Atom::Integer(0)]);
    }
    if arguments.is_empty() { main } else { out.apply(variables, main, &arguments) }
}

/// A constructor of a Church result: `λitem rest written. rest (emit item written)`.
fn writer(out: &mut Block, variables: &mut Variables, form: Form, bit: Option<i64>) -> Atom {
    let takes_item = bit.is_none() && form != Form::Nat;
    let parameters = variables.several(2 + usize::from(takes_item), false);
    let [.., rest, written] = atoms(&parameters)[..] else { unreachable!("there are at least two") };
    let mut body = Block::new(1);
    let written = body.force(variables, written);
    let written = match packing(form) {
        None => body.operator(variables, Operator::Add, written, Atom::Integer(1)),
        Some(item) => {
            let symbol = body.force(variables, bit.map_or(parameters[0].into(), Atom::Integer));
            body.primitive(variables, Primitive::Emit(item), &[symbol, written])
        }
    };
    body.results = smallvec![body.apply(variables, rest, &[written])];
    out.lambda(variables, parameters, body)
}
