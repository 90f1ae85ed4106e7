//! Goes down each path of a function once. The paths of a block meet in its result, and so do those of the body.

use std::ops::Range;

use super::slots::{Mark, Slot, Slots, Spent};
use super::{Access, Conflict, Holds, Output, Ownership, Positions, Write};
use crate::Fault;
use crate::sized::{Arm, BlockId, Effort, Exit, Function, Operand, Operation, PlaceId, Primitive, Statement, Variable};

pub struct Findings {
    pub conflicts: Vec<Conflict>,
    /// The least that the function may claim.
    pub outputs: Vec<Output>,
}

enum Task<'a> {
    /// A block, from this statement on.
    Run(BlockId, usize),
    /// Goes back to the fork, and binds the arm's fields from the subject.
    Branch(Mark, Option<(Variable, &'a Arm)>, BlockId),
    Meet(&'a Statement),
}

/// What the paths so far have returned to a block, and what they have spent. An output is `from` the slots outside.
struct Join {
    mark: Mark,
    outputs: Vec<Output>,
    spent: Vec<(usize, Spent)>,
}

struct Walk<'a> {
    positions: &'a Positions,
    function: &'a Function,
    inputs: &'a [Access],
    slots: Slots,
    /// By variable.
    first_slots: Vec<usize>,
    conflicts: Vec<Conflict>,
}

/// What follows if the function has these `inputs`, and its callees have their `ownerships`.
pub fn examine(
    positions: &Positions,
    ownerships: &[Ownership],
    function: &Function,
    inputs: &[Access],
    effort: &Effort,
) -> Result<Findings, Fault> {
    let first_slots = vec![0; function.variables.len()];
    let mut walk = Walk { positions, function, inputs, slots: Slots::default(), first_slots, conflicts: Vec::new() };
    walk.bind(&function.parameters);
    for (input, access) in inputs.iter().enumerate() {
        let spent = (*access == Access::Ignored).then_some(Spent::Ignored(input));
        walk.slots.push(Slot { holds: Holds::Distinct, spent, ..Slot::default() });
    }
    let join = |mark, ty| Join { mark, outputs: vec![Output::default(); positions.count(ty)], spent: Vec::new() };
    let (mut body, mut joins) = (join(walk.slots.mark(), function.result), Vec::<Join>::new());
    let mut tasks = vec![Task::Run(BlockId(0), 0)];
    while let Some(task) = tasks.pop() {
        effort.spend((1 + std::mem::take(&mut walk.slots.work)) as u64)?;
        match task {
            Task::Run(block, next) if let Some(statement) = function.block(block).statements.get(next) => {
                tasks.push(Task::Run(block, next + 1));
                if let Operation::Block(inner) = statement.operation {
                    joins.push(join(walk.slots.mark(), function.type_of(statement.target)));
                    tasks.extend([Task::Meet(statement), Task::Run(inner, 0)]);
                } else {
                    walk.statement(statement, ownerships, effort)?;
                }
            }
            Task::Run(block, _) => match &function.block(block).exit {
                Exit::Return(result) => walk.arrive(*result, joins.last_mut().unwrap_or(&mut body)),
                Exit::Match { subject, arms, otherwise } => {
                    let mark = walk.slots.mark();
                    tasks.extend(otherwise.map(|block| Task::Branch(mark, None, block)));
                    tasks.extend(arms.iter().map(|arm| Task::Branch(mark, Some((*subject, arm)), arm.body)));
                }
                exit => tasks.extend(exit.successors().into_iter().map(|it| Task::Branch(walk.slots.mark(), None, it))),
            },
            Task::Branch(mark, arm, block) => {
                walk.slots.go_back(mark);
                arm.map_or(Ok(()), |(subject, arm)| walk.take_apart(subject, arm, effort))?;
                tasks.push(Task::Run(block, 0));
            }
            Task::Meet(statement) => joins.pop().into_iter().for_each(|join| walk.meet(statement, join)),
        }
    }
    body.outputs.iter_mut().for_each(|output| output.from.retain(|input| inputs[*input] == Access::Borrowed));
    Ok(Findings { conflicts: walk.conflicts, outputs: body.outputs })
}

impl Walk<'_> {
    /// Gives the variables the slots that are made next.
    fn bind(&mut self, variables: &[Variable]) {
        let mut next = self.slots.all.len();
        for variable in variables {
            self.first_slots[variable.index()] = next;
            next = self.slots_of(*variable).end;
        }
    }

    fn slots_of(&self, operand: impl Into<Operand>) -> Range<usize> {
        let Some(variable) = operand.into().variable() else { return 0..0 };
        let first = self.first_slots[variable.index()];
        first..first + self.positions.count(self.function.type_of(variable))
    }

    fn read(&mut self, slot: usize, place: PlaceId) {
        self.conflicts.extend(self.slots.all[slot].spent.map(|spent| match spent {
            Spent::Ignored(input) => Conflict::Read(input),
            Spent::By(write) => Conflict::UsedAgain(write, place),
        }));
    }

    fn write(&mut self, slot: usize, write: Write, place: PlaceId) {
        self.read(slot, place);
        let Slot { holds, since, .. } = self.slots.all[slot];
        self.conflicts.extend((holds == Holds::Repeated).then_some(Conflict::Repeated(write, since)));
        for sharer in self.slots.sharers(slot) {
            match self.inputs.get(sharer) {
                Some(Access::Borrowed) => self.conflicts.push(Conflict::Borrowed(write, sharer)),
                _ => self.slots.spend(sharer, Spent::By(write)),
            }
        }
    }

    /// The writes come first, so an array that is also another input counts as used again.
    fn statement(&mut self, statement: &Statement, ownerships: &[Ownership], effort: &Effort) -> Result<(), Fault> {
        let Statement { target, ref operation, ref operands, place } = *statement;
        // What `make` repeats is an input twice.
        let again =
            matches!(operation, Operation::Primitive(Primitive::ArrayMake) | Operation::Proved(Primitive::ArrayMake));
        let slots = operands.iter().chain(operands.last().filter(|_| again)).map(|operand| self.slots_of(*operand));
        effort.spend(slots.clone().map(|slots| slots.len()).sum::<usize>() as u64)?;
        let inputs: Vec<_> = slots.flatten().collect();
        let ownership = match operation {
            Operation::Call(callee) => &ownerships[callee.index()],
            _ => &self.built_in(statement, inputs.len()),
        };
        for access in [Access::Owned, Access::Borrowed] {
            for (input, slot) in inputs.iter().enumerate().filter(|(input, _)| ownership.inputs[*input] == access) {
                match access {
                    Access::Owned => self.write(*slot, Write { target, input }, place),
                    _ => self.read(*slot, place),
                }
                effort.spend(std::mem::take(&mut self.slots.work) as u64)?;
            }
        }
        self.bind(&[target]);
        self.slots.derive(&inputs, &ownership.outputs, place, effort)
    }

    fn built_in(&self, Statement { target, operation, operands, .. }: &Statement, inputs: usize) -> Ownership {
        use Primitive::*;
        let ty = self.function.type_of(*target);
        let (mut inputs, mut outputs) =
            (vec![Access::Borrowed; inputs], vec![Output::default(); self.positions.count(ty)]);
        let primitive = match *operation {
            Operation::Primitive(primitive) | Operation::Proved(primitive) => primitive,
            Operation::Construct(constructor) => {
                let positions = self.positions.of_fields(ty, constructor).iter().enumerate();
                positions.for_each(|(input, position)| _ = outputs[*position].from.insert(input));
                return Ownership { inputs, outputs };
            }
            _ => return Ownership { inputs, outputs },
        };
        // The positions of an item. Of the result, those of the item that comes out and those of the array.
        let items = operands.first().map_or(0, |array| self.slots_of(*array).len().saturating_sub(1));
        let all: Vec<_> = (0..outputs.len()).collect();
        let (item, array) = match primitive {
            ArrayGet => (&all[..], &[][..]),
            ArrayExchange | ArrayPop => self.positions.of_fields(ty, 0).split_at(items),
            _ => (&[][..], &all[..]),
        };
        (1..).zip(item).for_each(|(input, position)| _ = outputs[*position].from.insert(input));
        if let [itself, inside @ ..] = array {
            outputs[*itself].holds = Holds::Distinct;
            // Every input but the old array itself is a position of some item.
            let given = usize::from(primitive != ArrayMake)..inputs.len();
            given.zip(inside.iter().cycle()).for_each(|(input, position)| _ = outputs[*position].from.insert(input));
        }
        if primitive.writes() {
            inputs[0] = Access::Owned;
        } else if primitive == ArraySize {
            inputs[1..].fill(Access::Ignored);
        }
        Ownership { inputs, outputs }
    }

    /// A match reads no array. A field is spent if its part of the subject is.
    fn take_apart(&mut self, subject: Variable, arm: &Arm, effort: &Effort) -> Result<(), Fault> {
        let positions = self.positions.of_fields(self.function.type_of(subject), arm.constructor);
        let outputs: Vec<_> = positions.iter().map(|it| Output { from: [*it].into(), ..Output::default() }).collect();
        self.bind(&arm.fields);
        self.slots.derive(&Vec::from_iter(self.slots_of(subject)), &outputs, self.function.place, effort)
    }

    fn arrive(&mut self, result: Operand, join: &mut Join) {
        let (slots, (outside, trail)) = (self.slots_of(result), join.mark);
        for (slot, output) in slots.clone().zip(&mut join.outputs) {
            self.read(slot, self.function.place);
            output.holds = output.holds.max(self.slots.all[slot].holds);
            let sharers = self.slots.sharers(slot);
            output
                .overlaps
                .extend(sharers.iter().filter(|it| (slots.start..slot).contains(it)).map(|it| it - slots.start));
            output.from.extend(sharers.into_iter().filter(|sharer| *sharer < outside));
        }
        self.slots.work += self.slots.trail.len() - trail;
        let spent = self.slots.trail[trail..].iter().filter(|(slot, _)| *slot < outside);
        join.spent.extend(spent.filter_map(|(slot, _)| Some((*slot, self.slots.all[*slot].spent?))));
    }

    /// After a block, a slot is spent if any path has spent it.
    fn meet(&mut self, statement: &Statement, mut join: Join) {
        self.slots.go_back(join.mark);
        join.spent.sort_by_key(|(slot, _)| *slot);
        join.spent.dedup_by_key(|(slot, _)| *slot);
        join.spent.into_iter().for_each(|(slot, why)| self.slots.spend(slot, why));
        self.bind(&[statement.target]);
        for Output { holds, from: mut related, overlaps } in join.outputs {
            related.extend(overlaps.iter().map(|other| join.mark.0 + other));
            self.slots.push(Slot { holds, related, spent: None, since: statement.place });
        }
    }
}
