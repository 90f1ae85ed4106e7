//! For each rule, code that breaks only that one.

use strc_kernel::Operator;
use strc_runtime::cell::Header;
use strc_runtime::{Output, Shape, Tables};

use super::{Flaw, Level};
use crate::low::Operation::*;
use crate::low::{
    Block, Callee, Class, Exit, Function, FunctionId, Instruction, Module, Operand, Operation, Test, Transfer, Value,
};

const LINK: Header = Header::new(1, Header::DATA);
const ITSELF: Callee = Callee::Direct(FunctionId(0));
const NIL: Operand = Operand::Constant(1);

// The function's parameters are `LIST` and `N`.
const LIST: Value = Value(0);
const N: Value = Value(1);
const REST: Value = Value(2);
const CELL: Value = Value(3);
const SUM: Value = Value(4);
const HUSK: Value = Value(5);

fn does(targets: &[Value], operation: Operation, operands: &[Value]) -> Instruction {
    Instruction::new(targets, operation, &crate::low::operands(operands))
}

fn block(instructions: &[Instruction], transfer: Transfer, operands: &[Operand], targets: &[usize]) -> Block {
    Block { instructions: instructions.into(), exit: Exit::new(transfer, operands, targets), ..Block::default() }
}

fn returns(instructions: &[Instruction], result: impl Into<Operand>) -> Block {
    block(instructions, Transfer::Return, &[result.into()], &[])
}

fn jumps(instructions: &[Instruction], target: usize) -> Block {
    block(instructions, Transfer::Jump, &[], &[target])
}

fn forks(yes: usize, no: usize) -> Block {
    block(&[], Transfer::Branch(Test::True), &[N.into()], &[yes, no])
}

fn verdict(blocks: &[Block]) -> Result<(), Flaw> {
    use Class::*;
    let classes = vec![Counted, Raw, Counted, Counted, Raw, Husk(3)];
    let mut function = Function { blocks: blocks.into(), classes, results: 1, ..Function::default() };
    function.blocks[0].parameters = [LIST, N].into();
    let shapes = [vec![false], vec![false, true]].map(|counted| Shape::cell(0, counted)).into();
    let tables = Tables {
        shapes,
        scalars: Vec::new(),
        inputs: Vec::new(),
        output: Output::Data,
        constants: 0,
        lookups: Vec::new(),
        stress: false,
        sized: None,
    };
    let module = Module {
        functions: vec![function],
        entry: FunctionId(0),
        fallbacks: Vec::new(),
        tables,
        sweeps: Vec::new(),
        counts_steps: true,
    };
    module.verify(Level::Ownership).map_err(|error| error.flaw)
}

fn flaw(blocks: &[Block]) -> Flaw {
    verdict(blocks).unwrap_err()
}

fn drops(value: Value) -> Instruction {
    does(&[], Drop, &[value])
}

fn doubles() -> Instruction {
    does(&[SUM], Binary(Operator::Add), &[N, N])
}

#[test]
fn edges_go_forward_or_to_the_head_of_a_loop() {
    let looping = [jumps(&[], 1), forks(2, 3), jumps(&[], 1), returns(&[], LIST)];
    assert_eq!(verdict(&looping), Ok(()));
    assert_eq!(flaw(&[forks(1, 2), jumps(&[], 2), jumps(&[], 1)]), Flaw::Edge);
    assert_eq!(flaw(&[jumps(&[], 1)]), Flaw::Edge);
    assert_eq!(flaw(&[returns(&[], LIST), returns(&[], NIL)]), Flaw::Unreachable);
}

#[test]
fn everything_has_its_number_of_operands() {
    assert_eq!(flaw(&[returns(&[does(&[CELL], Construct(LINK), &[N])], CELL)]), Flaw::Count);
    assert_eq!(flaw(&[returns(&[does(&[CELL], Call(ITSELF), &[LIST])], CELL)]), Flaw::Count);
    assert_eq!(flaw(&[returns(&[does(&[CELL, REST], Call(ITSELF), &[LIST, N])], CELL)]), Flaw::Count);
    assert_eq!(flaw(&[block(&[], Transfer::Return, &[], &[])]), Flaw::Count);
    assert_eq!(flaw(&[block(&[], Transfer::Jump, &[N.into()], &[1]), returns(&[], LIST)]), Flaw::Count);
    let with_parameter = Block { parameters: [SUM][..].into(), ..returns(&[], LIST) };
    assert_eq!(flaw(&[forks(1, 1), with_parameter]), Flaw::Count);
}

#[test]
fn what_is_named_exists() {
    for operation in [Register(9_999), Code(FunctionId(1)), Construct(Header::new(2, 0)), Call(Callee::Checked)] {
        assert_eq!(flaw(&[returns(&[does(&[SUM], operation, &[LIST])], LIST)]), Flaw::Unknown, "{operation}");
    }
}

#[test]
fn a_value_is_defined_once_on_every_path_to_its_use() {
    let charge = || does(&[], Charge, &[SUM]);
    assert_eq!(flaw(&[returns(&[doubles(), doubles()], LIST)]), Flaw::Redefined(SUM));
    assert_eq!(flaw(&[returns(&[charge(), doubles()], LIST)]), Flaw::Undefined(SUM));
    let diamond = [forks(1, 2), jumps(&[doubles()], 3), jumps(&[], 3), returns(&[charge()], LIST)];
    assert_eq!(flaw(&diamond), Flaw::Undefined(SUM));
}

#[test]
fn numbers_and_references_stay_apart() {
    assert_eq!(flaw(&[returns(&[does(&[CELL], Construct(LINK), &[N, N])], CELL)]), Flaw::NumberAsReference);
    assert_eq!(flaw(&[returns(&[does(&[CELL], Construct(LINK), &[LIST, LIST])], CELL)]), Flaw::ReferenceAsNumber);
    assert_eq!(flaw(&[returns(&[does(&[SUM], Binary(Operator::Xor), &[LIST, N])], LIST)]), Flaw::ReferenceAsNumber);
    assert_eq!(flaw(&[block(&[], Transfer::TailCall(ITSELF), &[N.into(), N.into()], &[])]), Flaw::NumberAsReference);
    assert_eq!(flaw(&[forks(1, 2), returns(&[], LIST), returns(&[drops(LIST)], N)]), Flaw::NumberAsReference);
    let tagged = [drops(LIST), does(&[SUM], Tag, &[N]), does(&[CELL], Construct(LINK), &[N, SUM])];
    assert_eq!(verdict(&[returns(&tagged, CELL)]), Ok(()));
}

#[test]
fn a_husk_is_no_value_and_is_freed_at_its_size() {
    let own = || does(&[HUSK], Own(LINK), &[LIST]);
    assert_eq!(flaw(&[returns(&[own(), drops(HUSK)], NIL)]), Flaw::Husk);
    assert_eq!(flaw(&[returns(&[own(), does(&[], Free(2), &[HUSK])], NIL)]), Flaw::Husk);
    assert_eq!(flaw(&[returns(&[does(&[], Free(3), &[LIST])], NIL)]), Flaw::Husk);
}

#[test]
fn a_reference_is_given_up_once() {
    assert_eq!(verdict(&[returns(&[does(&[], Duplicate, &[LIST]), drops(LIST)], LIST)]), Ok(()));
    assert_eq!(flaw(&[returns(&[], NIL)]), Flaw::Leaked(LIST));
    assert_eq!(flaw(&[returns(&[drops(LIST)], LIST)]), Flaw::Released(LIST));
    assert_eq!(flaw(&[returns(&[drops(LIST), does(&[SUM], Operation::Header, &[LIST])], NIL)]), Flaw::Released(LIST));
}

#[test]
fn all_paths_into_a_block_hold_the_same() {
    let diamond = [forks(1, 2), jumps(&[drops(LIST)], 3), jumps(&[], 3), returns(&[], NIL)];
    assert_eq!(flaw(&diamond), Flaw::Unbalanced(3));
    let turn = jumps(&[does(&[], Duplicate, &[LIST])], 1);
    assert_eq!(verdict(&[jumps(&[], 1), forks(2, 3), turn, returns(&[], LIST)]), Err(Flaw::Unbalanced(1)));
}

#[test]
fn a_field_lives_no_longer_than_its_cell_unless_it_is_kept() {
    let (load, duplicate) = (|| does(&[REST], Load(2), &[LIST]), || does(&[], Duplicate, &[REST]));
    let release = Instruction::new(&[], Release(LINK), &[LIST.into(), Operand::Absent, REST.into()]);
    assert_eq!(verdict(&[returns(&[load(), release], REST)]), Ok(()));
    assert_eq!(verdict(&[returns(&[load(), duplicate(), drops(LIST)], REST)]), Ok(()));
    assert_eq!(flaw(&[returns(&[load(), drops(LIST)], REST)]), Flaw::Released(REST));
    assert_eq!(flaw(&[returns(&[load(), drops(LIST), duplicate()], REST)]), Flaw::Released(Value(2)));
}

#[test]
fn a_field_that_stays_in_a_rebuilt_cell_is_given_up() {
    let rebuild = Instruction::new(&[CELL], Rebuild(LINK, LINK), &[HUSK.into(), N.into(), Operand::Absent]);
    let mut code = vec![does(&[HUSK], Own(LINK), &[LIST]), does(&[REST], Load(2), &[HUSK]), rebuild];
    assert_eq!(verdict(&[returns(&code, CELL)]), Ok(()));
    code.push(drops(REST));
    assert_eq!(flaw(&[returns(&code, CELL)]), Flaw::Released(REST));
}
