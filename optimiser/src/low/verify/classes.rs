//! Raw words against counted values.
//!
//! A raw word may stand where a reference is owed only if it needs no count: it is an immediate value, or a reference
//! that just passes through. What defines the word tells which.

use strc_kernel::Operator;
use strc_runtime::cell::Header;

use super::{Flaw, Verdict, require};
use crate::low::{Callee, Class, Exit, Function, Instruction, Item, Module, Operand, Operation, Transfer, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Reference,
    /// A raw word that may be either.
    Word,
    Husk(u32),
}

/// Those of a function's values and results.
pub struct Sorts {
    values: Vec<Sort>,
    results: Vec<Sort>,
}

impl From<Class> for Sort {
    fn from(class: Class) -> Self {
        match class {
            Class::Counted | Class::Lent => Self::Reference,
            Class::Husk(words) => Self::Husk(words),
            Class::Raw | Class::Float => Self::Number,
        }
    }
}

impl Sorts {
    pub fn new(function: &Function) -> Self {
        use Operation::*;
        let values = function.classes.iter().map(|class| Sort::from(*class)).collect();
        let mut sorts = Self { values, results: vec![Sort::Word; function.results] };
        let mut scratch = Vec::new();
        for block in &function.blocks {
            for Instruction { targets, operation, operands } in &block.instructions {
                let may_be_value = match operation {
                    Tag | Lookup(_) | Call(_) => true,
                    Select => operands[1..].iter().all(|choice| sorts.of(*choice) == Sort::Word),
                    Load(_) => scratch.contains(&operands[0]),
                    _ => false,
                };
                scratch.extend((*operation == Scratch).then(|| Operand::from(targets[0])));
                for target in targets.iter().filter(|target| may_be_value && function.class(**target) == Class::Raw) {
                    sorts.values[target.0 as usize] = Sort::Word;
                }
            }
            for (position, result) in block.exit.operands.iter().enumerate() {
                if block.exit.transfer == Transfer::Return && sorts.results[position] == Sort::Word {
                    sorts.results[position] = sorts.of(*result);
                }
            }
        }
        sorts
    }

    fn of(&self, operand: Operand) -> Sort {
        match operand {
            Operand::Value(value) => self.values[value.0 as usize],
            Operand::Constant(constant) if constant & 1 == 0 => Sort::Number,
            Operand::Constant(_) | Operand::Absent => Sort::Word,
        }
    }
}

fn fits(given: Sort, wanted: Sort) -> Result<(), Flaw> {
    match (given, wanted) {
        (Sort::Husk(_), _) | (_, Sort::Husk(_)) => require(given == wanted, Flaw::Husk),
        (Sort::Number, Sort::Reference) => Err(Flaw::NumberAsReference),
        (Sort::Reference, Sort::Number) => Err(Flaw::ReferenceAsNumber),
        _ => Ok(()),
    }
}

pub fn check(module: &Module, all: &[Sorts], id: usize) -> Verdict {
    let checker = Checker { module, all, function: &module.functions[id], own: &all[id] };
    for (index, block) in checker.function.blocks.iter().enumerate() {
        let instructions = block.instructions.iter().try_for_each(|instruction| checker.instruction(instruction));
        instructions.and_then(|()| checker.exit(&block.exit)).map_err(|flaw| (index, flaw))?;
    }
    Ok(())
}

struct Checker<'a> {
    module: &'a Module,
    all: &'a [Sorts],
    function: &'a Function,
    own: &'a Sorts,
}

impl Checker<'_> {
    fn pass(&self, operands: &[Operand], wanted: impl IntoIterator<Item = Sort>) -> Result<(), Flaw> {
        operands.iter().zip(wanted).try_for_each(|(operand, wanted)| fits(self.own.of(*operand), wanted))
    }

    fn bind(&self, targets: &[Value], given: impl IntoIterator<Item = Sort>) -> Result<(), Flaw> {
        targets.iter().zip(given).try_for_each(|(target, given)| fits(given, self.own.of((*target).into())))
    }

    fn fields(&self, header: Header) -> Vec<Sort> {
        let counted = self.module.tables.shapes[header.shape()].counted.iter();
        counted.map(|counted| if *counted { Sort::Reference } else { Sort::Number }).collect()
    }

    fn husk(&self, header: Header) -> Sort {
        Sort::Husk(self.module.tables.shapes[header.shape()].words())
    }

    fn enter(&self, function: &Function, block: usize, arguments: &[Operand]) -> Result<(), Flaw> {
        self.pass(arguments, function.blocks[block].parameters.iter().map(|it| function.class(*it).into()))
    }

    /// Returns the sorts of the results.
    fn call(&self, callee: Callee, arguments: &[Operand]) -> Result<&[Sort], Flaw> {
        match callee {
            Callee::Direct(id) => {
                self.enter(&self.module.functions[id.0], 0, arguments).map(|()| &self.all[id.0].results[..])
            }
            _ => self.pass(arguments, std::iter::repeat(Sort::Reference)).map(|()| &[Sort::Reference][..]),
        }
    }

    fn instruction(&self, Instruction { targets, operation, operands }: &Instruction) -> Result<(), Flaw> {
        use Operation::*;
        use Sort::{Number, Reference, Word};
        let (wanted, result): (&[Sort], Sort) = match *operation {
            Call(callee) => return self.bind(targets, self.call(callee, operands)?.iter().copied()),
            Construct(header) => (&self.fields(header), Reference),
            Rebuild(old, new) => (&[vec![self.husk(old)], self.fields(new)].concat(), Reference),
            // The fields of a borrowed cell are raw.
            Unpack(_) if self.function.class(operands[0]) == Class::Raw => return Ok(()),
            Unpack(header) => return self.pass(operands, [Reference]).and(self.bind(targets, self.fields(header))),
            Own(header) => (&[vec![Reference], self.fields(header)].concat(), self.husk(header)),
            // Code that no run reaches may look into an immediate.
            Field(header, word) => (&[Reference], self.fields(header)[word as usize - 1]),
            Length => (&[Reference], Number),
            Element(_) => (&[Reference, Number], Word),
            TakeElement(_) => (&[Reference, Number], Reference),
            SetElement(_) => (&[Reference, Number, Word], Word),
            Reserve | Shorten(_) => (&[Reference], Reference),
            Replace(header) => (&[vec![Reference, Number], self.fields(header)].concat(), Reference),
            Append(header) => (&[vec![Reference], self.fields(header)].concat(), Reference),
            Serve(_) | Sweep(_) | SweepsSearches => (&[Word; 3], Word),
            Item(_) => (&[Number; 2], Number),
            Find => (&[Number; 4], Number),
            Poll | Below | Checked(_) | Float(_) | FloatCompare(_) | Literal(_) | Mismatch => (&[Number; 3], Number),
            // The words of a sized program's arguments, of its result and of a hole may be of any sort.
            Register(_) | SetRegister(_) | Store(_) if self.module.tables.sized.is_some() => (&[Word; 2], Word),
            Release(header) => (&[vec![Reference], self.fields(header)].concat(), Word),
            Free(words) => (&[Sort::Husk(words)], Word),
            Load(_) | Hold => (&[], Word),
            // This is how a reference is lent, and how the address of a hole is found.
            Binary(Operator::Add) if matches!(operands[1], Operand::Constant(_)) => (&[Word], Number),
            Emit(self::Item::Value) => (&[Reference, Number], Number),
            Binary(_) | Select | Charge | Code(_) | Register(_) | Lookup(_) | Emit(_) | Tag | Scratch | EndScratch => {
                (&[Number; 3], Number)
            }
            Box => (&[Number], Reference),
            Unbox { consumes: false } | Untag | Header | Prefetch | Walked | Forget => (&[Word, Number], Number),
            Unbox { consumes: true } | SetRegister(_) | Duplicate | Drop | DropAs(_) => (&[Reference], Number),
            Store(_) => (&[Word, Reference], Word),
            Share => (&[Word, Word], Reference),
            Steal => (&[Reference, Number], Reference),
        };
        self.pass(operands, wanted.iter().copied())?;
        self.bind(targets, [result])
    }

    fn exit(&self, Exit { transfer, operands, targets }: &Exit) -> Result<(), Flaw> {
        match transfer {
            Transfer::Jump => self.enter(self.function, targets[0], operands),
            Transfer::Branch(crate::low::Test::True) | Transfer::Switch(_) => self.pass(operands, [Sort::Number]),
            Transfer::Branch(_) => self.pass(operands, [Sort::Word]),
            Transfer::Fail(..) => self.pass(operands, [Sort::Number; 2]),
            Transfer::Return => self.pass(operands, self.own.results.iter().copied()),
            Transfer::TailCall(callee) => {
                let mut results = self.call(*callee, operands)?.iter().zip(&self.own.results);
                results.try_for_each(|(given, wanted)| fits(*given, *wanted))
            }
        }
    }
}
