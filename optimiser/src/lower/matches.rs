//! A match, as the cheapest test that tells its arms apart.

use strc_kernel::Operator;
use strc_runtime::cell::Header;

use super::Lowering;
use super::body::Destination;
use crate::low::{Class, FEW_KEYS, Operand, Operation, Test, Transfer};
use crate::tree::{Atom, Data, Match, deep};

const FEW_ARMS: usize = FEW_KEYS + 1;

impl<'a> Lowering<'a> {
    pub(super) fn case_analysis(&mut self, choice: &'a Match, scrutinee: Atom, destination: Destination) {
        let constructors = self.layouts.constructors(choice.data);
        let keys: Vec<_> = choice.arms.iter().map(|(index, _)| *index).collect();
        let is_enumeration = self.layouts.is_enumeration(choice.data);
        let value = self.operand(scrutinee, if is_enumeration { Class::Raw } else { Class::Counted });

        let is_immediate = |index: u32| constructors[index as usize].is_empty();
        let named = &keys[..keys.len() - 1];
        let mut others = (0..constructors.len() as u32).filter(|index| named.binary_search(index).is_err());
        let is_mixed = others.any(|index| is_immediate(index) != is_immediate(keys[named.len()]));
        let blocks = match keys[..] {
            [first, _] if is_enumeration && constructors.len() == 2 => {
                let [holds, fails] = self.out.branch(Test::True, value);
                if first == 1 { vec![holds, fails] } else { vec![fails, holds] }
            }
            _ if is_enumeration => self.select_arm(&keys, |_| value),
            _ if is_mixed => self.select_arm(&keys, |this| this.any_index(choice.data, value)),
            _ => self.select_by_kind(choice.data, &keys, value),
        };
        for (position, (block, (index, arm))) in blocks.into_iter().zip(&choice.arms).enumerate() {
            self.out.enter(block);
            if !is_enumeration && is_immediate(*index) && (position < named.len() || !is_mixed) {
                self.out.effect(Operation::Forget, &[value]);
            }
            deep(|| self.block(arm, destination));
        }
    }

    /// A block for each key. The last takes whatever the others do not.
    fn select_arm(&mut self, keys: &[u32], index: impl FnOnce(&mut Self) -> Operand) -> Vec<usize> {
        match keys {
            [] | [_] => vec![self.out.current],
            [named @ .., _] => {
                let index = index(self);
                self.out.switch(index, named.to_vec())
            }
        }
    }

    /// The same, where each arm takes only cells or only immediate values.
    fn select_by_kind(&mut self, data: Data, keys: &[u32], value: Operand) -> Vec<usize> {
        let is_cell = |index: &u32| !self.layouts.constructors(data)[*index as usize].is_empty();
        let (cells, immediates): (Vec<_>, Vec<_>) = keys.iter().copied().partition(is_cell);
        if immediates.is_empty() {
            return self.select_cell(data, keys, value);
        }
        let [cell, immediate] = self.out.branch(Test::Cell, value);
        self.out.enter(cell);
        let mut cells = self.select_cell(data, &cells, value).into_iter();
        self.out.enter(immediate);
        let mut immediates = self.select_immediate(&immediates, value).into_iter();
        keys.iter().filter_map(|key| if is_cell(key) { cells.next() } else { immediates.next() }).collect()
    }

    fn select_cell(&mut self, data: Data, keys: &[u32], cell: Operand) -> Vec<usize> {
        if keys.len() > FEW_ARMS {
            return self.select_arm(keys, |this| this.cell_index(data, cell));
        }
        let headers: Vec<_> =
            keys.iter().map(|key| self.shapes.constructor(self.layouts, data.constructor(*key)).0).collect();
        self.select_arm(&headers, |this| this.out.raw(Operation::Header, &[cell]))
    }

    fn select_immediate(&mut self, keys: &[u32], value: Operand) -> Vec<usize> {
        if keys.len() > FEW_ARMS {
            return self.select_arm(keys, |this| this.out.raw(Operation::Untag, &[value]));
        }
        let words: Vec<_> = keys.iter().map(|key| 2 * key + 1).collect();
        self.select_arm(&words, |this| this.out.raw(Operation::Binary(Operator::Add), &[value, Operand::Constant(0)]))
    }

    fn cell_index(&mut self, data: Data, cell: Operand) -> Operand {
        let first = self.shapes.constructor(self.layouts, data.constructor(0));
        let header = self.out.raw(Operation::Header, &[cell]);
        let shape = self.out.binary(Operator::ShiftRight, header, Header::ROLE_BITS.into());
        self.out.binary(Operator::Subtract, shape, first.shape() as i64)
    }

    fn any_index(&mut self, data: Data, value: Operand) -> Operand {
        let join = self.out.block(&[Class::Raw]);
        let [cell, immediate] = self.out.branch(Test::Cell, value);
        self.out.enter(cell);
        let index = self.cell_index(data, value);
        self.out.exit(Transfer::Jump, &[index], &[join]);
        self.out.enter(immediate);
        let index = self.out.raw(Operation::Untag, &[value]);
        self.out.exit(Transfer::Jump, &[index], &[join]);
        self.out.enter(join)[0].into()
    }
}
