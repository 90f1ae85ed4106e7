//! Calls of earlier definitions, and of the library's, which has the explicit strata and the sets.

use super::types::{Type, Use, linear, list, option};
use super::{Generator, annotated};

impl Generator {
    /// A term of type `ty` that begins with a call.
    pub fn call(&mut self, ty: &Type, size: usize) -> String {
        let subject = if ty.written().is_some() && self.rng.bool() { ty.clone() } else { self.any_type() };
        let inner = size * 2 / 3;
        let (value, own) = match self.rng.u8(..if self.pure { 5 } else { 9 }) {
            0..3 if !self.definitions.is_empty() => self.defined(&subject, inner),
            0..4 => (self.wrapped(&subject, inner), subject),
            4 => self.arithmetic(inner),
            5 | 6 => self.several_members(subject, inner),
            _ => self.rebuilt(subject, inner),
        };
        self.continue_with(annotated(value, &own), own, Use::Linear, ty, size / 3)
    }

    fn defined(&mut self, instance: &Type, size: usize) -> (String, Type) {
        let definition = self.definitions[self.rng.usize(..self.definitions.len())].clone();
        let mut call = definition.name;
        for (ty, how) in &definition.parameters {
            let (own, size) = (ty.substitute(instance), size / definition.parameters.len());
            // The definition does not know that its type variable is a scalar here.
            let copied = *how == Use::Shared && !ty.is_scalar();
            call += " ";
            call += &if copied { self.stratum(|this| this.term(&own, size)) } else { self.term(&own, size) };
        }
        (format!("({call})"), definition.result.substitute(instance))
    }

    fn step(&mut self, parameters: &[Type], result: &Type, size: usize) -> String {
        let ty = parameters.iter().rev().fold(result.clone(), |to, from| linear(from.clone(), to));
        annotated(self.stratum(|this| this.function(parameters, result, size.max(2))), &ty)
    }

    /// A value that passes through polymorphic code.
    fn wrapped(&mut self, ty: &Type, size: usize) -> String {
        let own = std::slice::from_ref(ty);
        let function = match self.rng.u8(..12) {
            0 => "identity".into(),
            1 => "delta (\\y. y)".into(),
            2 => "ranked (\\y. y)".into(),
            3 => format!("compose {} {}", self.function(own, ty, size / 3), self.function(own, ty, size / 3)),
            4 => {
                let dropped = self.any_type();
                return format!("(first {} {})", self.term(ty, size / 2), self.term(&dropped, size / 2));
            }
            _ => {
                let name = ["twice", "fourfold", "bang", "deep", "iter3", "thrice", "four"][self.rng.usize(..7)];
                format!("{name} {}", self.step(own, ty, size / 2))
            }
        };
        format!("({function} {})", self.term(ty, size / 2))
    }

    fn arithmetic(&mut self, size: usize) -> (String, Type) {
        let (name, ty, arity) = [
            ("succ", Type::Nat, 1),
            ("mul", Type::Nat, 2),
            ("succ0", Type::Word, 1),
            ("iter3 succ0", Type::Word, 1),
            ("views", Type::Word, 1),
        ][self.rng.usize(..5)]
        .clone();
        let operands: Vec<_> = (0..arity).map(|_| self.argument(&ty, Use::Shared, size / 2)).collect();
        (format!("({name} {})", operands.join(" ")), ty)
    }

    /// One argument at several types. The engines see it with no types at all.
    fn several_members(&mut self, subject: Type, size: usize) -> (String, Type) {
        let (other, extra) = (self.any_type(), self.any_type());
        let (name, added) = (self.fresh(), self.stratum(|this| this.term(&extra, size / 2)));
        let (body, grow): (_, &dyn Fn(Type) -> Type) = match self.rng.u8(..5) {
            0 => (format!("Cons {name} Nil"), &list),
            1 => (format!("Some {name}"), &option),
            2 if subject.is_scalar() && other.is_scalar() => {
                (format!("({name}, {name})"), &|ty| Type::Tuple(vec![ty; 2]))
            }
            _ => (format!("({name}, {added})"), &|ty| Type::Tuple(vec![ty, extra.clone()])),
        };
        let first = self.term(&subject, size / 4);
        if self.one_in(4) {
            return (format!("(iter3 (\\{name}. {body}) {first})"), grow(grow(grow(subject))));
        }
        let second = self.term(&other, size / 4);
        (format!("(both (\\{name}. {body}) {first} {second})"), Type::Tuple(vec![grow(subject), grow(other)]))
    }

    /// Data that is built anew from data which may be shared, so that its cells must not be reused.
    fn rebuilt(&mut self, subject: Type, size: usize) -> (String, Type) {
        let item = match subject {
            Type::Data("List", items) => items[0].clone(),
            other => other,
        };
        let (ty, half) = (list(item.clone()), size / 2);
        let sequence = Type::Seq(item.clone().into());
        match self.rng.u8(..7) {
            0 => (format!("(collect {})", self.term(&sequence, half)), ty),
            1 => {
                let step = self.step(&[ty.clone(), item], &ty, half);
                (format!("(foldl {step} {} {})", self.term(&ty, 1), self.term(&sequence, half)), ty)
            }
            2 => (format!("(copy {})", self.stratum(|this| this.term(&ty, size))), Type::Tuple(vec![ty; 2])),
            3 => {
                let tree = Type::Data("Tree", vec![Type::Int]);
                (format!("(insert {} {} {})", self.fuel(), self.term(&Type::Int, 1), self.term(&tree, half)), tree)
            }
            _ => {
                let (name, shared, fuel) =
                    (self.fresh(), self.stratum(|this| this.term(&ty, half.max(3))), self.fuel());
                let changed = match self.rng.u8(..3) {
                    0 => format!("map {fuel} {} {name}", self.step(std::slice::from_ref(&item), &item, half)),
                    1 => format!("append {fuel} {name} {}", self.term(&ty, half)),
                    _ => format!("unload {fuel} {name} {name}"),
                };
                let pair =
                    if self.rng.bool() { format!("({changed}, {name})") } else { format!("({name}, {changed})") };
                (format!("(let {name} : {} = {shared} in {pair})", ty.written().unwrap()), Type::Tuple(vec![ty; 2]))
            }
        }
    }
}
