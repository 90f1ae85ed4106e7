//! Finite Church types as data.
//!
//! A value of type `∀r. (A ⊸ B ⊸ r) ⊸ r ⊸ r` can only choose one of its arguments and pass it some fields. So it is
//! held as a constructor with lazy fields: generalising a term applies it to the constructors, and instantiating a
//! value gives a function that matches on it. Inlining cancels the two wherever they meet. Substitution neither makes
//! nor unmakes such a type, so polymorphic code agrees with its callers.
//!
//! The source pays for the value's own λs each time that it is used. So does the `match`, and the conversion takes
//! back what it spent on them.

use super::Translator;
use crate::tree::{Atom, Block, Data, Match, Operation, atoms};

impl Translator<'_> {
    pub(super) fn church_to_data(&mut self, function: Atom, data: Data, out: &mut Block) -> Atom {
        let count = self.layouts.constructors(data).len() as u32;
        let builders = (0..count).map(|index| {
            let fields = self.layouts.fresh_fields(data.constructor(index), &mut self.variables);
            if fields.is_empty() {
                return Atom::Integer(index.into());
            }
            let mut body = Block::default();
            let value = body.bind(&mut self.variables, Operation::Construct(data.constructor(index)), &atoms(&fields));
            out.lambda(&mut self.variables, fields, body.returning(value))
        });
        let builders: Vec<_> = builders.collect();
        out.ticks -= i64::from(count);
        out.apply(&mut self.variables, function, &builders)
    }

    pub(super) fn data_to_church(&mut self, value: Atom, data: Data, out: &mut Block) -> Atom {
        let handlers = self.variables.several(self.layouts.constructors(data).len(), false);
        let arms = (0..).zip(atoms(&handlers)).map(|(index, handler)| {
            let mut arm = Block::default();
            let result = match &atoms(&self.unpack(data.constructor(index), value, &mut arm))[..] {
                [] => arm.force(&mut self.variables, handler),
                fields => arm.apply(&mut self.variables, handler, fields),
            };
            (index, arm.returning(result))
        });
        let choice = Match { data, arms: arms.collect(), is_clock: false };
        let mut body = Block::new(handlers.len() as i64);
        let result = body.bind(&mut self.variables, Operation::Match(choice), &[value]);
        out.lambda(&mut self.variables, handlers, body.returning(result))
    }
}
