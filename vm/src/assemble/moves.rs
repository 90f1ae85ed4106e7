//! Sets several slots as if all at once.

use rustc_hash::FxHashMap;

use super::{Assembler, Either};
use crate::instructions::{Any, Slot};

impl Assembler<'_> {
    pub(super) fn copy(&mut self, to: Slot, from: Any) {
        if to != from.0 {
            each_source!(from = self.source(from) => self.set(to, from));
        }
    }

    pub(super) fn moves(&mut self, mut moves: Vec<(Slot, Any)>) {
        moves.retain(|(to, from)| *to != from.0);
        let mut pending: FxHashMap<_, _> = moves.iter().copied().collect();
        let mut readers = FxHashMap::<Slot, usize>::default();
        moves.iter().for_each(|(_, from)| *readers.entry(from.0).or_default() += 1);
        for (mut to, _) in moves.iter().copied() {
            while readers.get(&to).is_none_or(|count| *count == 0)
                && let Some(from) = pending.remove(&to)
            {
                self.copy(to, from);
                readers.entry(from.0).and_modify(|count| *count -= 1);
                to = from.0;
            }
        }
        // Only cycles are left.
        for (first, _) in moves {
            if pending.contains_key(&first) {
                let (saved, mut to) = (self.slots.temporary(0), first);
                self.copy(saved, Any(first, 0));
                while let Some(from) = pending.remove(&to) {
                    self.copy(to, if from.0 == first { Any(saved, 0) } else { from });
                    to = from.0;
                }
            }
        }
    }
}
