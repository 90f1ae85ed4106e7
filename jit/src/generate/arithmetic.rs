//! The operators.

use cranelift::prelude::{InstBuilder, IntCC, Value, types};
use strc_optimiser::Operator;
use strc_optimiser::low::Operand;

use super::writer::When;
use super::{WORD, Writer};

impl Writer<'_> {
    pub(super) fn binary(&mut self, operator: Operator, operands: &[Operand]) -> Value {
        let (a, b) = (self.operand(operands[0]), self.operand(operands[1]));
        if let (Operator::Equal | Operator::NotEqual, Operand::Constant(0), Some(&(dividend, divisor))) =
            (operator, operands[1], self.remainders.get(&a))
        {
            return self.divides(divisor, dividend, operator == Operator::Equal);
        }
        let at = self.builder.ins();
        let condition = match operator {
            Operator::Add => {
                let sum = at.iadd(a, b);
                self.note_sum(sum, a, operands[1]);
                return sum;
            }
            Operator::Subtract => return at.isub(a, b),
            Operator::Multiply => return at.imul(a, b),
            Operator::And => return at.band(a, b),
            Operator::Or => return at.bor(a, b),
            Operator::Xor => return at.bxor(a, b),
            Operator::ShiftLeft => return at.ishl(a, b),
            Operator::ShiftRight => return at.ushr(a, b),
            Operator::Divide | Operator::Remainder => {
                let result = self.divide(operator == Operator::Divide, a, b, operands[1]);
                if let (Operator::Remainder, Operand::Constant(divisor @ 2..)) = (operator, operands[1]) {
                    self.remainders.insert(result, (a, divisor as u64));
                }
                return result;
            }
            Operator::Equal => IntCC::Equal,
            Operator::NotEqual => IntCC::NotEqual,
            Operator::Less => IntCC::SignedLessThan,
            Operator::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Operator::Greater => IntCC::SignedGreaterThan,
            Operator::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        };
        let holds = at.icmp(condition, a, b);
        self.builder.ins().uextend(WORD, holds)
    }

    pub(super) fn select(&mut self, operands: &[Operand]) -> Value {
        let [condition, yes, no] = [0, 1, 2].map(|position| self.operand(operands[position]));
        let graph = &self.builder.func.dfg;
        let is_loaded = graph.value_def(condition).inst().is_some_and(|it| graph.insts[it].opcode().can_load());
        // A condition that no comparison has left in the flags makes a mask sooner than it is tested.
        let (mask, kept) = match (operands[1], operands[2]) {
            (Operand::Constant(0), _) if is_loaded => (self.builder.ins().iadd_imm_s(condition, -1), no),
            (_, Operand::Constant(0)) if is_loaded => (self.builder.ins().ineg(condition), yes),
            _ => return self.builder.ins().select(condition, yes, no),
        };
        self.builder.ins().band(mask, kept)
    }

    fn note_sum(&mut self, sum: Value, a: Value, b: Operand) {
        let (Operand::Constant(added), (base, before)) = (b, self.sums.get(&a).copied().unwrap_or((a, 0))) else {
            return;
        };
        let total = i16::try_from(added).ok().and_then(|added| added.checked_add(before));
        self.sums.extend(total.map(|total| (sum, (base, total))));
    }

    /// The result that wraps, and whether it is exact.
    pub(super) fn checked(&mut self, operator: Operator, operands: &[Operand]) -> [Value; 2] {
        let (a, b, result) = (self.operand(operands[0]), self.operand(operands[1]), self.binary(operator, operands));
        let at = self.builder.ins();
        // With a constant it is one comparison, which the processor fuses with its branch.
        let fits = match (operator, operands[1]) {
            (Operator::Add, Operand::Constant(0..)) | (Operator::Subtract, Operand::Constant(..0)) => {
                at.icmp(IntCC::SignedGreaterThanOrEqual, result, a)
            }
            (Operator::Add | Operator::Subtract, Operand::Constant(_)) => {
                at.icmp(IntCC::SignedLessThanOrEqual, result, a)
            }
            _ => {
                let (result, overflows) = match operator {
                    Operator::Add => at.sadd_overflow(a, b),
                    Operator::Subtract => at.ssub_overflow(a, b),
                    _ => at.smul_overflow(a, b),
                };
                let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, overflows, 0);
                return [result, self.builder.ins().uextend(WORD, fits)];
            }
        };
        [result, self.builder.ins().uextend(WORD, fits)]
    }

    /// Whether a remainder is zero, or is not, with no division. Multiplying by the inverse of an odd number modulo
    /// 2⁶⁴ takes its multiples, and nothing else, to their small quotients.
    fn divides(&mut self, divisor: u64, dividend: Value, is_wanted: bool) -> Value {
        let (twos, odd) = (divisor.trailing_zeros(), divisor >> divisor.trailing_zeros());
        let (tested, most) = if odd == 1 {
            (self.builder.ins().band_imm_u(dividend, divisor as i64 - 1), 0)
        } else {
            // Each of Newton's steps doubles the bits that are right.
            let inverse = (0..5).fold(odd, |it, _| it.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(it))));
            let greatest = (i64::MAX as u64 / odd) >> twos << twos;
            let quotient = self.builder.ins().imul_imm_s(dividend, inverse as i64);
            let shifted = self.builder.ins().iadd_imm_s(quotient, greatest as i64);
            (self.builder.ins().rotr_imm_u(shifted, i64::from(twos)), (2 * greatest) >> twos)
        };
        let condition = if is_wanted { IntCC::UnsignedLessThanOrEqual } else { IntCC::UnsignedGreaterThan };
        let holds = self.builder.ins().icmp_imm_u(condition, tested, most as i64);
        self.builder.ins().uextend(WORD, holds)
    }

    fn divide(&mut self, wants_quotient: bool, a: Value, b: Value, divisor: Operand) -> Value {
        let signed = |this: &mut Self| {
            if wants_quotient { this.builder.ins().sdiv(a, b) } else { this.builder.ins().srem(a, b) }
        };
        if matches!(divisor, Operand::Constant(..-1 | 1..)) {
            return signed(self);
        }
        // Most operands are small and positive, and a processor divides 32 bits sooner than 64.
        let below = self.builder.ins().iadd_imm_s(b, -1);
        let bits = self.builder.ins().bor(a, below);
        let is_wide = self.builder.ins().ushr_imm_u(bits, 31);
        let narrow = |this: &mut Self| {
            let [a, b] = [a, b].map(|operand| this.builder.ins().ireduce(types::I32, operand));
            let result = if wants_quotient { this.builder.ins().udiv(a, b) } else { this.builder.ins().urem(a, b) };
            [this.builder.ins().uextend(WORD, result)]
        };
        // The processor traps on a divisor of 0, and may on one of −1. Then the quotient is `a·b`, and the remainder
        // is `a·(b + 1)`.
        let wide = |this: &mut Self| {
            let above = this.builder.ins().iadd_imm_s(b, 1);
            let would_trap = this.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, above, 2);
            let special = this.builder.ins().imul(a, if wants_quotient { b } else { above });
            this.detour(would_trap, When::False, [special], |this| [signed(this)])
        };
        self.fork(is_wide, true, wide, narrow)[0]
    }
}
