//! The plainest evaluator of a core, which the engines and the passes are tested against, and a core as text.
//!
//! It takes a well-typed core. Arrays are values here, so it also runs a core that has no copies yet.

mod listing;
mod primitives;
mod value;

use strc_kernel::sized::{
    BlockId, Comparison, Core, Exit, Function, FunctionId, Operand, Operation, PlaceId, Variable,
};

pub use listing::Listing;
pub use value::{Items, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub result: Result<Value, Failure>,
    /// Without those of writing the result, which are [`Value::written_steps`].
    pub steps: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub cause: Cause,
    pub place: PlaceId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// `fail`, with its text.
    Fail(Vec<u8>),
    /// An index or a size is out of range.
    Range,
    Overflow,
    /// An [`Operation::Proved`] failed, so its proof was wrong.
    Disproved,
    /// The run would take more steps than it was given.
    OutOfSteps,
}

/// Runs the entry function for at most `most_steps`. Entering it takes no step.
pub fn run(core: &Core, arguments: Vec<Value>, most_steps: u64) -> Outcome {
    call(core, core.entry.function, arguments, most_steps)
}

/// The same for any function.
pub fn call(core: &Core, function: FunctionId, arguments: Vec<Value>, most_steps: u64) -> Outcome {
    let mut meter = Meter { steps: 0, most: most_steps };
    let result = evaluate(core, Frame::new(core.function(function), arguments), &mut meter);
    Outcome { result, steps: meter.steps }
}

struct Meter {
    steps: u64,
    most: u64,
}

impl Meter {
    fn spend(&mut self, steps: u64) -> Result<(), Cause> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.most { Err(Cause::OutOfSteps) } else { Ok(()) }
    }
}

struct Frame<'a> {
    function: &'a Function,
    values: Vec<Value>,
    /// The block, and the statement in it, that runs next or waits for a callee.
    at: (BlockId, usize),
    /// The statements that wait for a block, the innermost last.
    joins: Vec<(BlockId, usize)>,
}

impl<'a> Frame<'a> {
    fn new(function: &'a Function, arguments: Vec<Value>) -> Self {
        let values = vec![Value::Integer(0); function.variables.len()];
        let mut frame = Self { function, values, at: (BlockId(0), 0), joins: Vec::new() };
        frame.bind(&function.parameters, arguments);
        frame
    }

    fn bind(&mut self, variables: &[Variable], values: impl IntoIterator<Item = Value>) {
        variables.iter().zip(values).for_each(|(variable, value)| self.values[variable.index()] = value);
    }

    fn value(&self, operand: impl Into<Operand>) -> Value {
        match operand.into() {
            Operand::Variable(variable) => self.values[variable.index()].clone(),
            Operand::Integer(value) => Value::Integer(value),
        }
    }

    /// Gives the current statement its value, and moves past it.
    fn finish(&mut self, value: Value) {
        self.values[self.function.block(self.at.0).statements[self.at.1].target.index()] = value;
        self.at.1 += 1;
    }
}

fn evaluate<'a>(core: &'a Core, mut frame: Frame<'a>, meter: &mut Meter) -> Result<Value, Failure> {
    let mut callers: Vec<Frame> = Vec::new();
    loop {
        let block = frame.function.block(frame.at.0);
        if let Some(statement) = block.statements.get(frame.at.1) {
            let here = |cause| Failure { cause, place: statement.place };
            meter.spend(statement.steps().into()).map_err(here)?;
            let operands: Vec<_> = statement.operands.iter().map(|operand| frame.value(*operand)).collect();
            let value = match &statement.operation {
                Operation::Construct(constructor) => Value::data(*constructor, operands),
                Operation::Primitive(primitive) => primitives::apply(*primitive, &operands, meter).map_err(here)?,
                Operation::Proved(primitive) => primitives::apply(*primitive, &operands, meter)
                    .map_err(|cause| here(if cause == Cause::OutOfSteps { cause } else { Cause::Disproved }))?,
                Operation::Float(bits) => Value::Float(f64::from_bits(*bits as u64)),
                Operation::Text(bytes) => Value::text(bytes),
                Operation::Block(inner) => {
                    frame.joins.push(std::mem::replace(&mut frame.at, (*inner, 0)));
                    continue;
                }
                Operation::Call(callee) => {
                    let is_last = frame.joins.is_empty() && frame.at.1 + 1 == block.statements.len();
                    let caller = std::mem::replace(&mut frame, Frame::new(core.function(*callee), operands));
                    if !is_last || block.exit != Exit::Return(statement.target.into()) {
                        callers.push(caller);
                    }
                    continue;
                }
            };
            frame.finish(value);
            continue;
        }
        meter.spend(block.exit.steps().into()).map_err(|cause| Failure { cause, place: frame.function.place })?;
        match &block.exit {
            Exit::Return(operand) => {
                let value = frame.value(*operand);
                if let Some(join) = frame.joins.pop() {
                    frame.at = join;
                } else if let Some(caller) = callers.pop() {
                    frame = caller;
                } else {
                    return Ok(value);
                }
                frame.finish(value);
            }
            Exit::Match { subject, arms, otherwise } => {
                let subject = frame.value(*subject);
                let arm = arms.iter().find(|arm| Some(arm.constructor) == subject.constructor());
                arm.inspect(|arm| frame.bind(&arm.fields, subject.items().iter().cloned()));
                frame.at = (arm.map(|arm| arm.body).or(*otherwise).expect("a match covers its type"), 0);
            }
            Exit::If { comparison, left, right, yes, no } => {
                frame.at = (if holds(*comparison, &frame.value(*left), &frame.value(*right)) { *yes } else { *no }, 0);
            }
            Exit::Fail { message, place } => {
                return Err(Failure { cause: Cause::Fail(frame.value(*message).bytes().to_vec()), place: *place });
            }
        }
    }
}

fn holds(comparison: Comparison, left: &Value, right: &Value) -> bool {
    let order = match (left, right) {
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
        _ => Some(left.integer().cmp(&right.integer())),
    };
    order.map_or(comparison == Comparison::NotEqual, |order| match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    })
}
