//! The turns of a loop, side by side in vectors of 16 bytes.

use cranelift::codegen::ir::Endianness;
use cranelift::prelude::{InstBuilder, IntCC, MemFlagsData, Type, Value, types};
use strc_optimiser::Operator;
use strc_optimiser::low::{FloatOperator, Lane, Operation, Sweep};

use super::floats::float_condition;
use super::writer::block_arguments;
use super::{WORD, Writer};

const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// A lane that is 0 or 1 may be held as a mask, with no bit set or with all.
#[derive(Clone, Copy)]
enum Vector {
    Numbers(Value),
    Mask(Value),
}

impl Writer<'_> {
    pub(super) fn sweep(&mut self, sweep: &Sweep, operands: &[Value]) -> Vec<Value> {
        let (addresses, given) = operands[2..].split_at(sweep.streams);
        // One round of the loop takes 16 bytes, or 8 words.
        let (ty, turns, vectors) = if sweep.stride == 1 { (types::I8X16, 16, 1) } else { (types::I64X2, 8, 4) };
        let sum_type = if sweep.stride == 1 { types::I16X8 } else { ty };
        let whole = self.builder.ins().band_imm_s(operands[1], -turns);
        let (end, start) = (self.builder.ins().imul_imm_s(whole, i64::from(sweep.stride)), self.constant(0));
        let zeros = vec![self.splat(sum_type, start); sweep.sums.len()];
        let [head, done] = [(); 2].map(|()| self.block(false));
        let [state, last] = [head, done].map(|block| {
            let types = [WORD].into_iter().chain(zeros.iter().map(|_| sum_type));
            types.map(|ty| self.builder.append_block_param(block, ty)).collect::<Vec<_>>()
        });
        let first = block_arguments(&[&[start], &zeros[..]].concat());
        self.builder.ins().brif(end, head, &first, done, &first);

        self.builder.switch_to_block(head);
        let (mut next, mut stops) = (state.clone(), Vec::new());
        let places: Vec<_> = addresses.iter().map(|address| self.builder.ins().iadd(*address, state[0])).collect();
        for offset in (0..vectors).map(|vector| 16 * vector) {
            let mut lanes = Vec::new();
            for lane in &sweep.lanes {
                lanes.push(match lane {
                    Lane::Constant(constant) => {
                        let word = self.constant(*constant);
                        Vector::Numbers(self.splat(ty, word))
                    }
                    Lane::Given(position) => Vector::Numbers(self.splat(ty, given[*position])),
                    Lane::Item(stream) => {
                        Vector::Numbers(self.builder.ins().load(ty, UNALIGNED, places[*stream], offset))
                    }
                    Lane::Apply(operation, from) => self.apply(sweep, ty, *operation, from, &lanes),
                });
            }
            for (total, lane) in next[1..].iter_mut().zip(&sweep.sums) {
                let added = self.numbers(lanes[*lane]);
                let added = if sweep.stride == 1 { self.add_neighbours(added, sum_type) } else { added };
                *total = self.builder.ins().iadd(*total, added);
            }
            if let Some((stream, lane)) = sweep.write {
                let items = self.numbers(lanes[lane]);
                self.builder.ins().store(UNALIGNED, items, places[stream], offset);
            }
            stops.extend(sweep.stop.map(|lane| self.mask(lanes[lane])));
        }
        if let Some(any) = stops.into_iter().reduce(|a, b| self.builder.ins().bor(a, b)) {
            let ([found, rest], bits) = ([(); 2].map(|()| self.block(false)), self.builder.ins().vhigh_bits(WORD, any));
            self.builder.ins().brif(bits, found, &[], rest, &[]);
            self.builder.switch_to_block(found);
            // Among words, the loop that follows finds the turn.
            let before = if sweep.stride == 1 { self.builder.ins().ctz(bits) } else { start };
            let offset = self.builder.ins().iadd(state[0], before);
            self.jump(done, &[offset]);
            self.builder.switch_to_block(rest);
        }
        next[0] = self.builder.ins().iadd_imm_s(state[0], 16 * i64::from(vectors));
        let (goes_on, next) = (self.builder.ins().icmp(IntCC::NotEqual, next[0], end), block_arguments(&next));
        self.builder.ins().brif(goes_on, head, &next, done, &next);

        self.builder.switch_to_block(done);
        let taken = self.builder.ins().ushr_imm_u(last[0], i64::from(sweep.stride.ilog2()));
        [operands[0], taken].into_iter().chain(last[1..].iter().map(|lanes| self.total(*lanes))).collect()
    }

    fn splat(&mut self, ty: Type, word: Value) -> Value {
        let lane = if ty.lane_type() == WORD { word } else { self.builder.ins().ireduce(ty.lane_type(), word) };
        self.builder.ins().splat(ty, lane)
    }

    fn view(&mut self, vector: Value, ty: Type) -> Value {
        self.builder.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    /// Adds each two lanes into one of a type that is twice as wide.
    fn add_neighbours(&mut self, vector: Value, wider: Type) -> Value {
        let (pairs, bits) = (self.view(vector, wider), i64::from(wider.lane_bits() / 2));
        let low = self.constant((1 << bits) - 1);
        let low = self.splat(wider, low);
        let (low, high) = (self.builder.ins().band(pairs, low), self.builder.ins().ushr_imm_u(pairs, bits));
        self.builder.ins().iadd(low, high)
    }

    fn total(&mut self, mut lanes: Value) -> Value {
        if self.builder.func.dfg.value_type(lanes) == types::I16X8 {
            lanes = [types::I32X4, types::I64X2].into_iter().fold(lanes, |lanes, ty| self.add_neighbours(lanes, ty));
        }
        let [a, b] = [0, 1].map(|lane| self.builder.ins().extractlane(lanes, lane));
        self.builder.ins().iadd(a, b)
    }

    fn numbers(&mut self, vector: Vector) -> Value {
        match vector {
            Vector::Numbers(numbers) => numbers,
            Vector::Mask(mask) => self.builder.ins().ineg(mask),
        }
    }

    /// Of lanes that are 0 or 1.
    fn mask(&mut self, vector: Vector) -> Value {
        match vector {
            Vector::Numbers(bits) => self.builder.ins().ineg(bits),
            Vector::Mask(mask) => mask,
        }
    }

    fn apply(&mut self, sweep: &Sweep, ty: Type, operation: Operation, from: &[usize], lanes: &[Vector]) -> Vector {
        use Operator::*;
        let constant = |position: usize| match sweep.lanes[*from.get(position)?] {
            Lane::Constant(constant) => Some(constant),
            _ => None,
        };
        let (first, last) = (lanes[from[0]], lanes[from[from.len() - 1]]);
        match (operation, first, last) {
            (Operation::Binary(And), Vector::Mask(a), Vector::Mask(b)) => {
                return Vector::Mask(self.builder.ins().band(a, b));
            }
            (Operation::Binary(Or), Vector::Mask(a), Vector::Mask(b)) => {
                return Vector::Mask(self.builder.ins().bor(a, b));
            }
            (Operation::Binary(Equal), Vector::Mask(a), _) if constant(1) == Some(0) => {
                return Vector::Mask(self.builder.ins().bnot(a));
            }
            (Operation::Select, ..) => {
                let (mask, yes, no) = (self.mask(first), self.numbers(lanes[from[1]]), self.numbers(last));
                return Vector::Numbers(self.builder.ins().bitselect(mask, yes, no));
            }
            _ => {}
        }
        let (a, b) = (self.numbers(first), self.numbers(last));
        let at = self.builder.ins();
        Vector::Numbers(match operation {
            Operation::Binary(Add) => at.iadd(a, b),
            Operation::Binary(Subtract) => at.isub(a, b),
            Operation::Binary(And) => at.band(a, b),
            Operation::Binary(Or) => at.bor(a, b),
            Operation::Binary(Xor) => at.bxor(a, b),
            Operation::Binary(ShiftLeft) => at.ishl_imm_u(a, constant(1).unwrap_or(0) & 63),
            Operation::Binary(ShiftRight) => at.ushr_imm_u(a, constant(1).unwrap_or(0) & 63),
            Operation::Float(operator) => {
                let [x, y] = [a, b].map(|it| self.view(it, types::F64X2));
                let at = self.builder.ins();
                let floats = match operator {
                    FloatOperator::Add => at.fadd(x, y),
                    FloatOperator::Subtract => at.fsub(x, y),
                    FloatOperator::Multiply => at.fmul(x, y),
                    FloatOperator::Divide => at.fdiv(x, y),
                    FloatOperator::Negate => at.fneg(x),
                    _ => at.sqrt(x),
                };
                self.view(floats, ty)
            }
            Operation::FloatCompare(comparison) => {
                let [x, y] = [a, b].map(|it| self.view(it, types::F64X2));
                return Vector::Mask(self.builder.ins().fcmp(float_condition(comparison), x, y));
            }
            // Only bytes are ordered, and they have no sign.
            _ => {
                let condition = match operation {
                    Operation::Binary(Equal) => IntCC::Equal,
                    Operation::Binary(NotEqual) => IntCC::NotEqual,
                    Operation::Binary(LessOrEqual) => IntCC::UnsignedLessThanOrEqual,
                    Operation::Binary(Greater) => IntCC::UnsignedGreaterThan,
                    Operation::Binary(GreaterOrEqual) => IntCC::UnsignedGreaterThanOrEqual,
                    _ => IntCC::UnsignedLessThan,
                };
                return Vector::Mask(at.icmp(condition, a, b));
            }
        })
    }
}
