//! What each primitive computes, when it fails, and its bulk.

use strc_kernel::sized::Primitive;

use super::{Cause, Meter, Value};

const CANONICAL_NAN: i64 = 0x7ff8_0000_0000_0000;

pub(super) fn apply(primitive: Primitive, operands: &[Value], meter: &mut Meter) -> Result<Value, Cause> {
    use Primitive::*;
    use Value::{Float, Integer};
    let (integer, float) = (|at: usize| operands[at].integer(), |at: usize| operands[at].float());
    let (bytes, items) = (|at: usize| operands[at].bytes(), || operands[0].items());
    let index = |at: usize, end: usize| usize::try_from(integer(at)).ok().filter(|it| *it < end).ok_or(Cause::Range);
    let mut bulk = |size: usize| meter.spend(size as u64);
    Ok(match primitive {
        Add => Integer(integer(0).wrapping_add(integer(1))),
        Subtract => Integer(integer(0).wrapping_sub(integer(1))),
        Multiply => Integer(integer(0).wrapping_mul(integer(1))),
        Divide => Integer(if integer(1) == 0 { 0 } else { integer(0).wrapping_div(integer(1)) }),
        Remainder => Integer(if integer(1) == 0 { integer(0) } else { integer(0).wrapping_rem(integer(1)) }),
        And => Integer(integer(0) & integer(1)),
        Or => Integer(integer(0) | integer(1)),
        Xor => Integer(integer(0) ^ integer(1)),
        ShiftLeft => Integer(integer(0).wrapping_shl(integer(1) as u32)),
        ShiftRight => Integer((integer(0) as u64).wrapping_shr(integer(1) as u32) as i64),
        CheckedAdd => Integer(integer(0).checked_add(integer(1)).ok_or(Cause::Overflow)?),
        CheckedSubtract => Integer(integer(0).checked_sub(integer(1)).ok_or(Cause::Overflow)?),
        CheckedMultiply => Integer(integer(0).checked_mul(integer(1)).ok_or(Cause::Overflow)?),

        FloatAdd => Float(float(0) + float(1)),
        FloatSubtract => Float(float(0) - float(1)),
        FloatMultiply => Float(float(0) * float(1)),
        FloatDivide => Float(float(0) / float(1)),
        FloatPower => Float(float(0).powf(float(1))),
        FloatArcTangent => Float(float(0).atan2(float(1))),
        FloatNegate => Float(-float(0)),
        FloatSquareRoot => Float(float(0).sqrt()),
        FloatFloor => Float(float(0).floor()),
        FloatExponential => Float(float(0).exp()),
        FloatLogarithm => Float(float(0).ln()),
        FloatSine => Float(float(0).sin()),
        FloatCosine => Float(float(0).cos()),
        FloatFromInteger => Float(integer(0) as f64),
        FloatToInteger => Integer(float(0) as i64),
        FloatToBits => Integer(if float(0).is_nan() { CANONICAL_NAN } else { float(0).to_bits() as i64 }),
        FloatFromBits => Float(f64::from_bits(integer(0) as u64)),
        FloatToText => Value::text(format!("{:?}", float(0))),
        FloatFromText => {
            bulk(bytes(0).len())?;
            let is_decimal = bytes(0).iter().all(|byte| b"0123456789+-.eE".contains(byte));
            Float(String::from_utf8_lossy(bytes(0)).parse().ok().filter(|_| is_decimal).unwrap_or(f64::NAN))
        }

        TextSize => Integer(bytes(0).len() as i64),
        TextAt => Integer(bytes(0)[index(1, bytes(0).len())?].into()),
        TextSlice => {
            let to = index(2, bytes(0).len() + 1)?;
            Value::text(&bytes(0)[index(1, to + 1)?..to])
        }
        TextAppend => {
            bulk(bytes(0).len() + bytes(1).len())?;
            Value::text([bytes(0), bytes(1)].concat())
        }
        TextJoin => {
            bulk(items().iter().map(|text| 1 + text.bytes().len()).sum())?;
            Value::text(items().iter().map(Value::bytes).collect::<Vec<_>>().concat())
        }
        TextFromBytes => {
            bulk(items().len())?;
            Value::text(items().iter().map(|byte| byte.integer() as u8).collect::<Vec<_>>())
        }
        TextEqual => {
            bulk(if bytes(0).len() == bytes(1).len() { bytes(0).len() } else { 0 })?;
            Integer((bytes(0) == bytes(1)).into())
        }
        TextCompare => {
            bulk(bytes(0).len().min(bytes(1).len()))?;
            Integer(bytes(0).cmp(bytes(1)) as i64)
        }
        TextFind => {
            let from = index(2, bytes(0).len() + 1)?;
            let passed = bytes(0)[from..].iter().take_while(|byte| i64::from(**byte) != integer(1)).count();
            bulk(passed)?;
            Integer((from + passed) as i64)
        }

        ArrayEmpty => Value::array(Vec::new()),
        ArrayMake => {
            let size = index(0, usize::MAX)?;
            bulk(size)?;
            Value::array(vec![operands[1].clone(); size])
        }
        ArraySize => Integer(items().len() as i64),
        ArrayGet => items()[index(1, items().len())?].clone(),
        ArraySet | ArrayExchange => {
            let mut changed = items().to_vec();
            let old = std::mem::replace(&mut changed[index(1, items().len())?], operands[2].clone());
            if primitive == ArraySet { Value::array(changed) } else { Value::data(0, vec![old, Value::array(changed)]) }
        }
        ArrayPush => Value::array([items(), &operands[1..]].concat()),
        ArrayPop => {
            let (last, others) = items().split_last().ok_or(Cause::Range)?;
            Value::data(0, vec![last.clone(), Value::array(others.to_vec())])
        }
        ArrayCopy => {
            bulk(items().len())?;
            operands[0].clone()
        }
    })
}
