//! The order of blocks, the numbers of operands, and definitions before uses.

use strc_runtime::cell::Header;
use strc_runtime::register::MAX_RESULTS;

use super::{Flaw, Verdict, require};
use crate::low::{Block, Callee, Function, Instruction, Lane, Module, Operand, Operation, Transfer, Value, values};

pub fn check(module: &Module, function: &Function) -> Verdict {
    require(!function.blocks.is_empty() && function.results <= MAX_RESULTS, Flaw::Count).map_err(|flaw| (0, flaw))?;
    let form = Form { module, function };
    for (index, block) in function.blocks.iter().enumerate() {
        let instructions = block.instructions.iter().try_for_each(|instruction| form.instruction(instruction));
        instructions.and_then(|()| form.exit(block)).map_err(|flaw| (index, flaw))?;
    }
    let dominators = Dominators::new(function)?;
    let mut scope = Scope { homes: vec![None; function.classes.len()], dominators };
    function
        .blocks
        .iter()
        .enumerate()
        .try_for_each(|(index, block)| scope.block(index, block).map_err(|it| (index, it)))
}

struct Form<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Form<'_> {
    fn fields(&self, header: Header) -> Result<usize, Flaw> {
        self.module.tables.shapes.get(header.shape()).map(|shape| shape.counted.len()).ok_or(Flaw::Unknown)
    }

    /// The numbers of operands and of results, if it is given `given` operands.
    fn call(&self, callee: Callee, given: usize) -> Result<(usize, usize), Flaw> {
        let Callee::Direct(id) = callee else {
            require(callee == Callee::Code || given <= self.module.fallbacks.len(), Flaw::Unknown)?;
            return Ok((given.max(1), 1));
        };
        let callee = self.module.functions.get(id.0).ok_or(Flaw::Unknown)?;
        Ok((callee.blocks.first().ok_or(Flaw::Unknown)?.parameters.len(), callee.results))
    }

    fn instruction(&self, Instruction { targets, operation, operands }: &Instruction) -> Result<(), Flaw> {
        use Operation::*;
        let registers = self.module.tables.free_list_register(0);
        let exists = match *operation {
            Code(function) => function.0 < self.module.functions.len(),
            Register(register) | SetRegister(register) => register < registers,
            Lookup(first) => first.saturating_add(256) <= registers,
            Field(header, word) => (1..=self.fields(header)?).contains(&(word as usize)),
            Element(it) | TakeElement(it) | SetElement(it) => it.word < it.stride.div_ceil(8),
            Literal(offset) => self.module.tables.sized.as_ref().is_some_and(|it| offset as usize <= it.literals.len()),
            _ => true,
        };
        // An operation on bytes may have more operands, which only keep them allocated.
        let with_owners = |least: usize| (operands.len().clamp(least, least + 2), 1);
        let taken = |header: self::Header| self.module.tables.shapes[header.shape()].counted_words().count();
        require(exists, Flaw::Unknown)?;
        let counts = match *operation {
            Poll => (0, 0),
            Hold => (operands.len(), 0),
            Code(_) | Register(_) | Scratch | Literal(_) | SweepsSearches => (0, 1),
            Charge | SetRegister(_) | Free(_) | EndScratch | Duplicate | Drop | Forget | Prefetch => (1, 0),
            Lookup(_) | Box | Unbox { .. } | Tag | Untag | Load(_) | Header | Field(..) | Length | Reserve => (1, 1),
            DropAs(header) => self.fields(header).map(|_| (1, 0))?,
            Store(_) => (2, 0),
            Walked => (operands.len().clamp(2, 3), 0),
            Binary(_) | Emit(_) | Steal | Below | FloatCompare(_) | Element(_) | TakeElement(_) => (2, 1),
            Float(operator) => (1 + usize::from(operator.is_binary()), 1),
            Checked(_) => (2, 2),
            SetElement(_) => (3, 0),
            Item(_) => with_owners(2),
            Mismatch | Serve(_) => with_owners(3),
            Find => with_owners(4),
            Sweep(index) => {
                let sweep = self.module.sweeps.get(index as usize).ok_or(Flaw::Unknown)?;
                let given =
                    sweep.lanes.iter().map(|lane| if let Lane::Given(position) = lane { position + 1 } else { 0 });
                (operands.len().max(2 + sweep.streams + given.max().unwrap_or(0)), 2 + sweep.sums.len())
            }
            Replace(header) => (2 + self.fields(header)?, 1 + taken(header)),
            Append(header) => (1 + self.fields(header)?, 1),
            Shorten(header) => self.fields(header).map(|_| (1, 1 + taken(header)))?,
            Select => (3, 1),
            // A second operand is only kept alive.
            Share => (operands.len().clamp(1, 2), 1),
            Construct(header) => (self.fields(header)?, 1),
            Rebuild(old, new) => {
                require(self.fields(old)? == self.fields(new)?, Flaw::Count)?;
                (1 + self.fields(new)?, 1)
            }
            Unpack(header) => (1, self.fields(header)?),
            Own(header) => self.fields(header).map(|fields| (if operands.len() > 1 { 1 + fields } else { 1 }, 1))?,
            Release(header) => (1 + self.fields(header)?, 0),
            Call(callee) => self.call(callee, operands.len())?,
        };
        let has_fields = matches!(operation, Construct(_) | Rebuild(..) | Release(_) | Own(_));
        require(counts == (operands.len(), targets.len()), Flaw::Count)?;
        require(has_fields || !operands.contains(&Operand::Absent), Flaw::Count)
    }

    fn exit(&self, Block { exit, .. }: &Block) -> Result<(), Flaw> {
        let (blocks, results) = (&self.function.blocks, self.function.results);
        for target in &exit.targets {
            require((1..blocks.len()).contains(target), Flaw::Edge)?;
            require(exit.transfer == Transfer::Jump || blocks[*target].parameters.is_empty(), Flaw::Count)?;
        }
        let counts = match &exit.transfer {
            Transfer::Jump => (exit.targets.first().map_or(0, |target| blocks[*target].parameters.len()), 1),
            Transfer::Branch(_) => (1, 2),
            Transfer::Switch(keys) => (1, keys.len() + 1),
            Transfer::Return => (results, 0),
            Transfer::Fail(..) => (exit.operands.len().min(3), 0),
            Transfer::TailCall(callee) => {
                let (operands, returned) = self.call(*callee, exit.operands.len())?;
                require(returned == results, Flaw::Count)?;
                (operands, 0)
            }
        };
        require(counts == (exit.operands.len(), exit.targets.len()), Flaw::Count)
    }
}

/// The tree in which a block's parent is the last block that all paths to it pass. It is numbered in preorder, so
/// each subtree is a range.
struct Dominators {
    numbers: Vec<usize>,
    sizes: Vec<usize>,
}

impl Dominators {
    fn new(function: &Function) -> Result<Self, (usize, Flaw)> {
        let count = function.blocks.len();
        let mut parents = vec![usize::MAX; count];
        parents[0] = 0;
        for (index, block) in function.blocks.iter().enumerate() {
            require(parents[index] != usize::MAX, Flaw::Unreachable).map_err(|flaw| (index, flaw))?;
            // An edge back to a loop's head adds no path that avoids a block before it.
            for target in block.exit.targets.iter().filter(|target| **target > index) {
                let (mut a, mut b) = (index, parents[*target].min(index));
                while a != b {
                    (a, b) = (parents[a.max(b)], a.min(b));
                }
                parents[*target] = a;
            }
        }
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|block| sizes[parents[block]] += sizes[block]);
        let (mut numbers, mut next) = (vec![0; count], vec![1; count]);
        for block in 1..count {
            numbers[block] = next[parents[block]];
            next[parents[block]] += sizes[block];
            next[block] = numbers[block] + 1;
        }
        Ok(Self { numbers, sizes })
    }

    fn dominates(&self, above: usize, below: usize) -> bool {
        (self.numbers[above]..self.numbers[above] + self.sizes[above]).contains(&self.numbers[below])
    }
}

struct Scope {
    /// By value, the block that has defined it.
    homes: Vec<Option<usize>>,
    dominators: Dominators,
}

impl Scope {
    fn block(&mut self, index: usize, block: &Block) -> Result<(), Flaw> {
        self.define(index, &block.parameters)?;
        for instruction in &block.instructions {
            self.find(index, &instruction.operands)?;
            self.define(index, &instruction.targets)?;
        }
        let is_head = |target: &usize| self.dominators.dominates(*target, index);
        require(block.exit.targets.iter().all(|target| *target > index || is_head(target)), Flaw::Edge)?;
        self.find(index, &block.exit.operands)
    }

    fn define(&mut self, block: usize, targets: &[Value]) -> Result<(), Flaw> {
        targets.iter().try_for_each(|target| {
            let home = self.homes.get_mut(target.0 as usize).ok_or(Flaw::Undefined(*target))?;
            require(home.replace(block).is_none(), Flaw::Redefined(*target))
        })
    }

    fn find(&self, block: usize, operands: &[Operand]) -> Result<(), Flaw> {
        values(operands).try_for_each(|value| {
            let home = self.homes.get(value.0 as usize).copied().flatten();
            require(home.is_some_and(|home| self.dominators.dominates(home, block)), Flaw::Undefined(value))
        })
    }
}
