//! Finds the blocks that can go round the loop: those that call their own function, and then only wrap its results.

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{self, Add, And, Multiply, Or, Xor};
use strc_runtime::cell::Header;

use crate::low::{Block, Callee, FunctionId, Operand, Operation, Transfer, Value};

/// What is done to a result of the call before it is returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrapping {
    Cells,
    /// The operator is associative and commutative.
    Arithmetic(Operator),
}

impl Wrapping {
    fn of(operation: Operation) -> Option<Self> {
        match operation {
            Operation::Construct(header) if header.role() == Header::DATA => Some(Self::Cells),
            Operation::Binary(operator @ (Add | Multiply | And | Or | Xor)) => Some(Self::Arithmetic(operator)),
            _ => None,
        }
    }
}

/// An operand of an instruction, by their positions. The block's exit counts as one more instruction.
#[derive(Clone, Copy)]
pub struct Site {
    pub instruction: usize,
    pub operand: usize,
}

/// How a result of the call reaches the return.
#[derive(Clone, Copy)]
pub enum Route {
    Unchanged,
    /// The site is that of the innermost wrapper.
    Wrapped(Wrapping, Site),
}

/// A block that ends with a call of its own function.
pub struct Turn {
    /// Where the call is, unless it is the exit.
    pub call: Option<usize>,
    /// By result.
    pub routes: Vec<Route>,
}

/// `wrappings` has what the turns so far do to each result. A block that does otherwise keeps its call.
pub fn recognise(id: FunctionId, block: &Block, wrappings: &mut [Option<Wrapping>]) -> Option<Turn> {
    let itself = Callee::Direct(id);
    if block.exit.transfer == Transfer::TailCall(itself) {
        return Some(Turn { call: None, routes: vec![Route::Unchanged; wrappings.len()] });
    }
    if block.exit.transfer != Transfer::Return {
        return None;
    }
    let call = block.instructions.iter().rposition(|it| it.operation == Operation::Call(itself))?;
    let uses = uses_after(block, call);
    let results = block.instructions[call].targets.iter().enumerate();
    let routes = results.map(|(position, result)| follow(block, &uses, *result, position, wrappings[position]));
    let routes: Vec<_> = routes.collect::<Option<_>>()?;
    for (shared, route) in wrappings.iter_mut().zip(&routes) {
        if let Route::Wrapped(wrapping, _) = route {
            *shared = Some(*wrapping);
        }
    }
    Some(Turn { call: Some(call), routes })
}

type Uses = FxHashMap<Operand, Vec<Site>>;

fn uses_after(block: &Block, call: usize) -> Uses {
    let mut uses = Uses::default();
    let lists = block.instructions.iter().map(|instruction| &instruction.operands).chain([&block.exit.operands]);
    for (instruction, operands) in lists.enumerate().skip(call + 1) {
        for (operand, used) in operands.iter().enumerate() {
            uses.entry(*used).or_default().push(Site { instruction, operand });
        }
    }
    uses
}

/// Goes outward from a result of the call. Each value on the way must be used once, by a wrapper of the `expected`
/// kind, and the last must be returned at the `position` that the call gave it.
fn follow(block: &Block, uses: &Uses, result: Value, position: usize, mut expected: Option<Wrapping>) -> Option<Route> {
    let (mut value, mut route) = (result, Route::Unchanged);
    loop {
        let &[site] = &uses.get(&value.into())?[..] else { return None };
        let Some(wrapper) = block.instructions.get(site.instruction) else {
            return (site.operand == position).then_some(route);
        };
        let wrapping = Wrapping::of(wrapper.operation)?;
        if *expected.get_or_insert(wrapping) != wrapping {
            return None;
        }
        if let Route::Unchanged = route {
            route = Route::Wrapped(wrapping, site);
        }
        value = wrapper.targets[0];
    }
}
