//! Each primitive and each comparison, at its edges.

use strc_kernel::sized::Primitive::{self, *};
use strc_kernel::sized::{Comparison, Core, Exit, Notation, Operand, Operation, PlaceId, Sort, Statement, TypeId};
use strc_sizes::reference::Value;

use crate::cores::{FLOAT, INT, TEXT, Types, block, function, variable};
use crate::oracle::agree;

pub const ALL: [Primitive; 50] = [
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    CheckedAdd,
    CheckedSubtract,
    CheckedMultiply,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatPower,
    FloatArcTangent,
    FloatNegate,
    FloatSquareRoot,
    FloatFloor,
    FloatExponential,
    FloatLogarithm,
    FloatSine,
    FloatCosine,
    FloatFromInteger,
    FloatToInteger,
    FloatToBits,
    FloatFromBits,
    FloatToText,
    FloatFromText,
    TextSize,
    TextAt,
    TextSlice,
    TextAppend,
    TextJoin,
    TextFromBytes,
    TextEqual,
    TextCompare,
    TextFind,
    ArrayEmpty,
    ArrayMake,
    ArraySize,
    ArrayGet,
    ArraySet,
    ArrayExchange,
    ArrayPush,
    ArrayPop,
    ArrayCopy,
];

pub const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::NotEqual,
    Comparison::Less,
    Comparison::LessOrEqual,
    Comparison::Greater,
    Comparison::GreaterOrEqual,
];

const INTEGERS: [i64; 14] = [i64::MIN, -3, -1, 0, 1, 2, 3, 16, 64, 97, 97 + 256, 1 << 32, i64::MAX - 1, i64::MAX];
const FLOATS: [f64; 12] = [
    f64::NEG_INFINITY,
    -1.7976931348623157e308,
    -2.5,
    -0.0,
    0.0,
    5e-324,
    0.1,
    1.0,
    1e16,
    9.223372036854776e18,
    f64::INFINITY,
    -f64::NAN,
];

pub fn type_of(sort: Sort, item: TypeId, types: &mut Types) -> TypeId {
    match sort {
        Sort::Integer => INT,
        Sort::Float => FLOAT,
        Sort::Text => TEXT,
        Sort::Item => item,
        Sort::Array => types.array(item),
        Sort::Integers => types.array(INT),
        Sort::Texts => types.array(TEXT),
        Sort::ItemAndArray => {
            let array = types.array(item);
            types.tuple(&[item, array])
        }
    }
}

fn texts() -> Vec<Value> {
    let long = "0123456789bcdefg".repeat(300);
    let longer = [format!("{long}a"), format!("{long}\u{e9}"), long[..16].into(), long[..17].into()];
    let short = ["", "a", "ab", "b", "\u{e9}a", "-1.5e3", ".5", "1e999", "nan", "1 ", "+", "1e"];
    short.into_iter().map(Value::text).chain(longer.map(Value::text)).collect()
}

fn edges(sort: Sort, items: &[Value]) -> Vec<Value> {
    let arrays = |items: &[Value]| {
        [0, 1, 2, 3, 16, 61, 62, 100]
            .map(|size| Value::array(items.iter().cycle().take(size).cloned().collect()))
            .into()
    };
    match sort {
        Sort::Integer => INTEGERS.map(Value::Integer).into(),
        Sort::Float => FLOATS.map(Value::Float).into(),
        Sort::Text => texts(),
        Sort::Item => items.iter().take(2).cloned().collect(),
        Sort::Integers => arrays(&edges(Sort::Integer, &[])),
        Sort::Texts => arrays(&texts()[..12]),
        Sort::Array | Sort::ItemAndArray => arrays(items),
    }
}

fn product(choices: impl Iterator<Item = Vec<Value>>) -> Vec<Vec<Value>> {
    choices.fold(vec![Vec::new()], |runs, values| {
        runs.iter()
            .flat_map(|run| values.iter().map(|value| [&run[..], std::slice::from_ref(value)].concat()))
            .collect()
    })
}

/// The primitive on the parameters, or with a constant for its last operand.
fn applying(primitive: Primitive, mut types: Types, item: TypeId, last: Option<i64>) -> Core {
    let (sorts, result) = primitive.sorts();
    let parameters: Vec<_> =
        sorts[..sorts.len() - usize::from(last.is_some())].iter().map(|it| type_of(*it, item, &mut types)).collect();
    let result = type_of(result, item, &mut types);
    let mut main = function(&parameters, result);
    let (target, body) = (variable(&mut main, result), block(&mut main).index());
    let operands = main.parameters.iter().map(|it| Operand::from(*it)).chain(last.map(Operand::Integer)).collect();
    main.blocks[body].statements.push(Statement {
        target,
        operation: Operation::Primitive(primitive),
        operands,
        place: PlaceId(7),
    });
    main.blocks[body].exit = Exit::Return(target.into());
    types.core(vec![main])
}

fn is_of_arrays(primitive: &Primitive) -> bool {
    *primitive >= ArrayEmpty
}

#[test]
fn on_numbers_and_texts() {
    for primitive in ALL.into_iter().filter(|it| !is_of_arrays(it)) {
        let runs = product(primitive.sorts().0.iter().map(|sort| edges(*sort, &[])));
        agree(&applying(primitive, Types::new(), INT, None), &runs, 100_000);
    }
}

#[test]
fn with_a_constant_operand() {
    let runs = product([edges(Sort::Integer, &[])].into_iter());
    for primitive in ALL.into_iter().filter(|it| *it <= CheckedMultiply) {
        for constant in [i64::MIN, -1, 0, 1, 2, 64, i64::MAX] {
            agree(&applying(primitive, Types::new(), INT, Some(constant)), &runs, 100);
        }
    }
}

#[test]
fn on_arrays_of_each_layout() {
    type Choose = fn(&mut Types) -> TypeId;
    let list = |size| Value::list((0..size).map(Value::Integer).collect());
    let layouts: [(Choose, Vec<Value>); 5] = [
        (|_| INT, edges(Sort::Integer, &[])),
        (|_| FLOAT, edges(Sort::Float, &[])),
        (|types| types.data(Notation::Boolean, &[&[], &[]]), [1, 0, 0].map(|it| Value::data(it, Vec::new())).into()),
        (|types| types.list(INT), [2, 0, 1].map(list).into()),
        (
            |types| {
                let list = types.list(INT);
                types.tuple(&[list, TEXT, list])
            },
            [1, 0, 3].map(|size| Value::data(0, vec![list(size), Value::text("text"), list(2)])).into(),
        ),
    ];
    for (choose, items) in layouts {
        for primitive in ALL.into_iter().filter(is_of_arrays) {
            let mut types = Types::new();
            let (item, runs) =
                (choose(&mut types), product(primitive.sorts().0.iter().map(|sort| edges(*sort, &items))));
            agree(&applying(primitive, types, item, None), &runs, 100_000);
        }
    }
}

#[test]
fn comparisons() {
    for (ty, sort) in [(INT, Sort::Integer), (FLOAT, Sort::Float)] {
        for comparison in COMPARISONS {
            let mut main = function(&[ty, ty], INT);
            let ([_, yes, no], [left, right]) =
                ([(); 3].map(|()| block(&mut main)), [0, 1].map(|it| main.parameters[it].into()));
            main.blocks[0].exit = Exit::If { comparison, left, right, yes, no };
            main.blocks[yes.index()].exit = Exit::Return(Operand::Integer(1));
            agree(&Types::new().core(vec![main]), &product([sort; 2].into_iter().map(|it| edges(it, &[]))), 100);
        }
    }
}
