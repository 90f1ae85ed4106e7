//! The turns of a loop, one operation at a time for a row of them. The compiler makes vector code of each.

use strc_kernel::Operator;
use strc_optimiser::arithmetic::evaluate;
use strc_optimiser::low::{self, FloatOperator, Lane, Operation};
use strc_runtime::cell::Cell;

use super::{Instruction, Slot};
use crate::state::{Flow, State};

/// The bytes of a row. All of a sweep's rows fit the nearest cache.
const ROW: usize = 512;

/// Its operands are in the slots from `first` on, and its results take their place.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    pub index: u32,
    pub first: Slot,
}

impl Instruction for Sweep {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        let words = Cell(state.frame.0 + 8 * u64::from(self.first.0));
        // SAFETY: the frame's margin has room for the words, and the optimiser has measured the streams.
        unsafe {
            state.slowly(|run| {
                match &run.sweeps[self.index as usize] {
                    low::Sweep { stop: Some(_), .. } => words.set(1, 0),
                    sweep @ low::Sweep { stride: 1, .. } => take_turns::<u8>(sweep, words),
                    sweep => take_turns::<i64>(sweep, words),
                }
                Ok(())
            })
        }
    }
}

trait Item: Copy + Into<i64> {
    fn of(word: i64) -> Self;
}

impl Item for u8 {
    fn of(word: i64) -> Self {
        word as u8
    }
}

impl Item for i64 {
    fn of(word: i64) -> Self {
        word
    }
}

unsafe fn take_turns<T: Item>(sweep: &low::Sweep, words: Cell) {
    // SAFETY: each stream has an item for every turn, and the one that is written is the program's to write.
    unsafe {
        let (turns, word) = (words.get(1) as usize & !7, |position: usize| words.get(2 + position as u32));
        let width = turns.clamp(1, ROW / size_of::<T>());
        let mut rows = Vec::with_capacity(sweep.lanes.len() * width);
        for lane in &sweep.lanes {
            let same = match lane {
                Lane::Constant(constant) => *constant,
                Lane::Given(position) => word(sweep.streams + position) as i64,
                _ => 0,
            };
            rows.resize(rows.len() + width, T::of(same));
        }
        let mut sums = vec![0_i64; sweep.sums.len()];
        for start in (0..turns).step_by(width) {
            let (count, items) = (width.min(turns - start), |stream| (word(stream) as *mut T).add(start));
            for (index, lane) in sweep.lanes.iter().enumerate() {
                let (before, own) = rows.split_at_mut(index * width);
                match lane {
                    Lane::Item(stream) => items(*stream).copy_to_nonoverlapping(own.as_mut_ptr(), count),
                    Lane::Apply(operation, from) => {
                        let row = |position: usize| &before[from[position.min(from.len() - 1)] * width..][..count];
                        apply(*operation, &mut own[..count], [row(0), row(1), row(2)]);
                    }
                    _ => {}
                }
            }
            let row = |lane: usize| &rows[lane * width..][..count];
            sums.iter_mut().zip(&sweep.sums).for_each(|(sum, lane)| *sum = sum.wrapping_add(total(row(*lane))));
            sweep.write.inspect(|(stream, lane)| items(*stream).copy_from_nonoverlapping(row(*lane).as_ptr(), count));
        }
        (1..).zip([turns as i64].into_iter().chain(sums)).for_each(|(position, it)| words.set(position, it as u64));
    }
}

fn total<T: Item>(row: &[T]) -> i64 {
    row.iter().fold(0, |sum, item| sum.wrapping_add((*item).into()))
}

fn apply<T: Item>(operation: Operation, out: &mut [T], [a, b, c]: [&[T]; 3]) {
    use Operator::*;
    macro_rules! each {
        ($work:expr) => {
            out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (a, b))| *out = T::of($work((*a).into(), (*b).into())))
        };
    }
    macro_rules! integers {
        ($operator:expr => $($name:ident)*) => {
            match $operator { $($name => each!(|a, b| evaluate($name, a, b)),)* }
        };
    }
    macro_rules! floats {
        ($x:ident, $y:pat => $value:expr) => {
            each!(|a: i64, b: i64| {
                let ($x, $y) = (f64::from_bits(a as u64), f64::from_bits(b as u64));
                $value as i64
            })
        };
    }
    match operation {
        Operation::Binary(operator) => integers!(operator =>
            Add Subtract Multiply Divide Remainder And Or Xor ShiftLeft ShiftRight
            Equal NotEqual Less LessOrEqual Greater GreaterOrEqual
        ),
        Operation::Below => each!(|a: i64, b: i64| i64::from((a as u64) < b as u64)),
        Operation::Float(FloatOperator::Add) => floats!(x, y => (x + y).to_bits()),
        Operation::Float(FloatOperator::Subtract) => floats!(x, y => (x - y).to_bits()),
        Operation::Float(FloatOperator::Multiply) => floats!(x, y => (x * y).to_bits()),
        Operation::Float(FloatOperator::Divide) => floats!(x, y => (x / y).to_bits()),
        Operation::Float(FloatOperator::Negate) => floats!(x, _ => (-x).to_bits()),
        Operation::Float(_) => floats!(x, _ => x.sqrt().to_bits()),
        Operation::FloatCompare(Equal) => floats!(x, y => x == y),
        Operation::FloatCompare(Less) => floats!(x, y => x < y),
        Operation::FloatCompare(LessOrEqual) => floats!(x, y => x <= y),
        Operation::FloatCompare(Greater) => floats!(x, y => x > y),
        Operation::FloatCompare(GreaterOrEqual) => floats!(x, y => x >= y),
        Operation::FloatCompare(_) => floats!(x, y => x != y),
        _ => {
            for ((out, condition), (yes, no)) in out.iter_mut().zip(a).zip(b.iter().zip(c)) {
                let [yes, no] = [*yes, *no];
                *out = if (*condition).into() != 0 { yes } else { no };
            }
        }
    }
}
