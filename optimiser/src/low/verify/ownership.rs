//! Each path gives up each reference once.
//!
//! It goes through the blocks in order, with the number of references that each value holds. All the paths into a
//! block must agree on those numbers, so one visit covers every path, and every turn of a loop.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::Operator;

use super::{Flaw, Verdict, require};
use crate::low::{Block, Callee, Class, Function, Instruction, Module, Operand, Operation, Transfer, Value, values};

/// A value that holds none is absent.
type Held = FxHashMap<Value, u32>;

pub fn check(module: &Module, function: &Function) -> Verdict {
    let mut path = Path::new(module, function);
    let mut on_entry: Vec<Option<Held>> = vec![None; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        path.held = on_entry[index].clone().unwrap_or_default();
        path.block(block).map_err(|flaw| (index, flaw))?;
        for target in &block.exit.targets {
            let agreed = on_entry[*target].get_or_insert_with(|| path.held.clone());
            require(*agreed == path.held, Flaw::Unbalanced(*target)).map_err(|flaw| (index, flaw))?;
        }
    }
    Ok(())
}

struct Path<'a> {
    module: &'a Module,
    function: &'a Function,
    held: Held,
    /// By field, the cell that it was loaded from. It holds no reference of its own until it is given one.
    cells: FxHashMap<Value, Operand>,
    /// The scratch cells of a sized program. What is loaded from one is moved out of it.
    roots: FxHashSet<Operand>,
    /// By husk and word, the field that was moved out.
    moved: FxHashMap<(Operand, u32), Value>,
    /// The cells and offsets whose address is taken, to be filled later.
    holes: FxHashSet<(Operand, Operand)>,
}

impl<'a> Path<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Self {
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        let sums = instructions.filter(|it| it.operation == Operation::Binary(Operator::Add));
        let holes = sums.map(|sum| (sum.operands[0], sum.operands[1])).collect();
        Self {
            module,
            function,
            held: Held::default(),
            cells: <_>::default(),
            roots: <_>::default(),
            moved: <_>::default(),
            holes,
        }
    }

    fn owner(&self, operand: impl Into<Operand>) -> Option<Value> {
        operand.into().value().filter(|value| !matches!(self.function.class(*value), Class::Raw | Class::Float))
    }

    fn gain(&mut self, value: Value) {
        self.owner(value).into_iter().for_each(|value| *self.held.entry(value).or_default() += 1);
    }

    /// A field is live while its cell is. Whoever lent a value answers for it.
    fn look(&self, operand: Operand) -> Result<(), Flaw> {
        let Some(value) = self.owner(operand) else { return Ok(()) };
        let mut holders = std::iter::successors(Some(operand), |it| self.cells.get(&it.value()?).copied());
        let is_live = |it: Value| self.held.contains_key(&it) || self.function.class(it) == Class::Lent;
        require(holders.any(|holder| self.owner(holder).is_none_or(is_live)), Flaw::Released(value))
    }

    /// Hands arguments to the parameters of a function's block.
    fn pass(&mut self, arguments: &[Operand], function: &Function, block: usize) -> Result<(), Flaw> {
        let is_lent = |position: &usize| function.class(function.blocks[block].parameters[*position]) == Class::Lent;
        let (lent, given): (Vec<_>, Vec<_>) = (0..arguments.len()).partition(is_lent);
        given.into_iter().try_for_each(|position| self.give_up(arguments[position]))?;
        lent.into_iter().try_for_each(|position| self.look(arguments[position]))
    }

    fn give_up(&mut self, operand: impl Into<Operand>) -> Result<(), Flaw> {
        let Some(value) = self.owner(operand) else { return Ok(()) };
        let count = self.held.remove(&value).ok_or(Flaw::Released(value))?;
        self.held.extend((count > 1).then_some((value, count - 1)));
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), Flaw> {
        let function = self.function;
        block.parameters.iter().filter(|it| function.class(**it) != Class::Lent).for_each(|it| self.gain(*it));
        block.instructions.iter().try_for_each(|instruction| self.instruction(instruction))?;
        let operands = &block.exit.operands;
        match block.exit.transfer {
            Transfer::Branch(_) | Transfer::Switch(_) | Transfer::Fail(..) => {
                return operands.iter().try_for_each(|operand| self.look(*operand));
            }
            Transfer::Jump => self.pass(operands, function, block.exit.targets[0])?,
            Transfer::TailCall(Callee::Direct(id)) => self.pass(operands, &self.module.functions[id.0], 0)?,
            _ => operands.iter().try_for_each(|operand| self.give_up(*operand))?,
        }
        let leaked =
            self.held.keys().min().filter(|_| matches!(block.exit.transfer, Transfer::Return | Transfer::TailCall(_)));
        leaked.map_or(Ok(()), |value| Err(Flaw::Leaked(*value)))
    }

    fn instruction(&mut self, Instruction { targets, operation, operands }: &Instruction) -> Result<(), Flaw> {
        use Operation::*;
        match *operation {
            Load(word) if matches!(self.function.class(operands[0]), Class::Husk(_)) => {
                self.moved.insert((operands[0], word), targets[0]);
            }
            Scratch => self.roots.extend(self.module.tables.sized.is_some().then(|| Operand::from(targets[0]))),
            Load(_) if self.roots.contains(&operands[0]) => {}
            Call(Callee::Direct(id)) => {
                self.pass(operands, &self.module.functions[id.0], 0)?;
                targets.iter().for_each(|target| self.gain(*target));
                return Ok(());
            }
            Own(_) => values(&operands[1..]).for_each(|field| self.gain(field)),
            Load(_) | Field(..) | Element(_) => {
                self.cells.insert(targets[0], operands[0]);
                return self.look(operands[0]);
            }
            Duplicate => {
                self.look(operands[0])?;
                values(operands).for_each(|value| self.gain(value));
                return Ok(());
            }
            Release(_) => {
                values(&operands[1..]).for_each(|field| self.gain(field));
                return self.give_up(operands[0]);
            }
            // A field that stays as it was goes back into the cell.
            Rebuild(..) if self.module.tables.sized.is_none() => {
                for (word, _) in (0..).zip(operands).filter(|(_, field)| **field == Operand::Absent) {
                    let is_hole = self.holes.contains(&(targets[0].into(), Operand::Constant(8 * i64::from(word))));
                    let field = self.moved.get(&(operands[0], word)).copied().filter(|_| !is_hole);
                    field.map_or(Ok(()), |field| self.give_up(field))?;
                }
            }
            _ => {}
        }
        let disposes = matches!(operation, Drop | Forget | Free(_) | Unbox { consumes: true });
        for (position, operand) in operands.iter().enumerate() {
            if disposes || operation.consumes(position) { self.give_up(*operand)? } else { self.look(*operand)? }
        }
        targets.iter().for_each(|target| self.gain(*target));
        Ok(())
    }
}
