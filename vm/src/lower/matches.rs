//! A match, as the cheapest test that tells its arms apart.

use strc_kernel::Operator;
use strc_runtime::cell::Header;

use super::Lowering;
use super::body::Destination;
use crate::low::{Class, Operand, Operation, Test, Transfer};
use crate::tree::{Atom, Data, Match, deep};

impl<'a> Lowering<'a> {
    pub(super) fn case_analysis(&mut self, choice: &'a Match, scrutinee: Atom, destination: Destination) {
        let (constructors, arms) = (self.layouts.constructors(choice.data), &choice.arms);
        let keys: Vec<_> = arms[..arms.len() - 1].iter().map(|(index, _)| *index).collect();
        let is_immediate = |index: u32| constructors[index as usize].is_empty();
        let immediates = constructors.iter().filter(|fields| fields.is_empty()).count();
        let class = if immediates == constructors.len() { Class::Raw } else { Class::Counted };
        let value = self.operand(scrutinee, class);

        let blocks = match (&keys[..], class) {
            ([], _) => vec![self.out.current],
            (&[key], Class::Raw) if constructors.len() == 2 => self.branch_for(key == 1, Test::True, value),
            (_, Class::Raw) => self.out.switch(value, keys.clone()),
            (&[key], _) if immediates == if is_immediate(key) { 1 } else { constructors.len() - 1 } => {
                self.branch_for(!is_immediate(key), Test::Cell, value)
            }
            _ => {
                let index = self.constructor_index(choice.data, value, immediates > 0);
                self.out.switch(index, keys.clone())
            }
        };
        for (position, (block, (index, arm))) in blocks.into_iter().zip(arms).enumerate() {
            self.out.enter(block);
            let is_named = position < keys.len() || arms.len() == constructors.len();
            if class == Class::Counted && is_named && is_immediate(*index) {
                self.out.effect(Operation::Forget, &[value]);
            }
            deep(|| self.block(arm, destination));
        }
    }

    /// The blocks of two arms, of which the first is for the given outcome of the test.
    fn branch_for(&mut self, outcome: bool, test: Test, value: Operand) -> Vec<usize> {
        let [holds, fails] = self.out.branch(test, value);
        if outcome { vec![holds, fails] } else { vec![fails, holds] }
    }

    fn constructor_index(&mut self, data: Data, value: Operand, may_be_immediate: bool) -> Operand {
        if may_be_immediate {
            let join = self.out.block(&[Class::Raw]);
            let [cell, immediate] = self.out.branch(Test::Cell, value);
            self.out.enter(cell);
            let index = self.constructor_index(data, value, false);
            self.out.exit(Transfer::Jump, &[index], &[join]);
            self.out.enter(immediate);
            let index = self.out.raw(Operation::Untag, &[value]);
            self.out.exit(Transfer::Jump, &[index], &[join]);
            return self.out.enter(join)[0].into();
        }
        let first = self.shapes.constructor(self.layouts, data.constructor(0));
        let header = self.out.raw(Operation::Header, &[value]);
        let shape = self.out.binary(Operator::ShiftRight, header, Header::ROLE_BITS.into());
        self.out.binary(Operator::Subtract, shape, first.shape() as i64)
    }
}
