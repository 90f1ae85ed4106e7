//! The simplifier: inlining, constants, and matches on known constructors.
//!
//! It goes through the program once, from the outside in, and writes a new one. A thunk or a function that is used
//! once is not visited where it is bound. It waits, as a [`Value`], for its use, where more is known: so a chain of
//! them collapses in one pass. Any other function is simplified where it is bound, and a call may then inline a copy.
//! Each binder is visited at most once, so one table serves as the environment of every piece of code.

mod functions;

use std::mem::{replace, take};
use std::rc::Rc;

use smallvec::smallvec;

use super::inline::{self, Budget, Interest, Writing};
use super::occurrences::{Occurrences, prune, prune_block};
use crate::Few;
use crate::arithmetic;
use crate::tree::{
    Atom, Block, Constructor, Function, Layouts, Match, Operation, Primitive, Program, Role, Statement, Table,
    Variable, Variables, atoms, copy_block, deep,
};

/// Returns whether it did anything that another pass could build on.
pub fn simplify(program: &mut Program, budget: &mut Budget) -> bool {
    let occurrences = prune(program);
    let Program { body, variables, layouts } = program;
    let mut simplifier = Simplifier {
        variables,
        layouts,
        budget,
        occurrences,
        bindings: Table::default(),
        facts: Table::default(),
        learnt: Vec::new(),
        out: Vec::new(),
        ticks: 0,
        writing: Writing::default(),
        changed: false,
    };
    simplifier.block(body);
    let changed = simplifier.changed;
    prune(program);
    changed
}

/// An atom of the new program, or code of the old one that has not been visited.
enum Value {
    Atom(Atom),
    Thunk(Box<Block>),
    Function(Box<Function>),
}

/// What a variable of the old program stands for.
#[derive(Default)]
enum Binding {
    #[default]
    Itself,
    Alias(Atom),
    Once(Value),
    /// A small thunk that no path uses twice. Each use gets a copy.
    Copied(Rc<Block>),
}

/// What is known of a variable of the new program.
#[derive(Clone, Default)]
enum Fact {
    #[default]
    Nothing,
    /// It has been forced, or found to be a constant.
    Equals(Atom),
    /// Its constructor has this index.
    Index(u32),
    Fields(Constructor, Rc<[Atom]>),
    /// Its arity, and its code and size if it may be inlined.
    Function(usize, Option<Rc<(Function, usize)>>),
}

struct Simplifier<'a> {
    variables: &'a mut Variables,
    layouts: &'a Layouts,
    budget: &'a mut Budget,
    occurrences: Occurrences,
    bindings: Table<Binding>,
    facts: Table<Fact>,
    /// The facts that hold only in the present block, each with what was known before.
    learnt: Vec<(Variable, Fact)>,
    /// The statements of all the blocks that are being written, and the ticks of the innermost.
    out: Vec<Statement>,
    ticks: i64,
    writing: Writing,
    changed: bool,
}

/// Where a block that is being written began.
struct Mark {
    statements: usize,
    learnt: usize,
    outer_ticks: i64,
}

impl Simplifier<'_> {
    fn open(&mut self) -> Mark {
        Mark { statements: self.out.len(), learnt: self.learnt.len(), outer_ticks: take(&mut self.ticks) }
    }

    /// Moves what was written to `block`, which has been spliced, and so has its memory to spare.
    fn close(&mut self, mark: Mark, results: Few<Value>, block: &mut Block) {
        block.results = self.atoms(results);
        for (variable, fact) in self.learnt.drain(mark.learnt..).rev() {
            self.facts[variable] = fact;
        }
        block.statements.extend(self.out.drain(mark.statements..));
        block.ticks = replace(&mut self.ticks, mark.outer_ticks);
    }

    fn block(&mut self, block: &mut Block) {
        let mark = self.open();
        let results = self.splice(block);
        self.close(mark, results, block);
    }

    /// Moves the block's statements into the present one, and returns its results.
    fn splice(&mut self, block: &mut Block) -> Few<Value> {
        self.ticks += block.ticks;
        self.writing.statements += block.statements.len();
        deep(|| block.statements.drain(..).for_each(|statement| self.statement(statement)));
        block.results.iter().map(|result| self.value(*result)).collect()
    }

    fn splice_one(&mut self, mut block: Box<Block>) -> Value {
        self.changed = true;
        self.splice(&mut block).swap_remove(0)
    }

    fn learn(&mut self, atom: Atom, fact: Fact) {
        if let Some(variable) = atom.variable() {
            self.learnt.push((variable, replace(&mut self.facts[variable], fact)));
        }
    }

    fn fact(&self, atom: Atom) -> &Fact {
        atom.variable().map_or(&Fact::Nothing, |variable| &self.facts[variable])
    }

    fn refine(&self, mut atom: Atom) -> Atom {
        while let Fact::Equals(better) = self.fact(atom) {
            atom = *better;
        }
        atom
    }

    /// What one use of an atom of the old program stands for.
    fn value(&mut self, atom: Atom) -> Value {
        let Some(variable) = atom.variable() else { return Value::Atom(atom) };
        match &self.bindings[variable] {
            Binding::Itself => Value::Atom(self.refine(atom)),
            Binding::Alias(alias) => Value::Atom(self.refine(*alias)),
            Binding::Copied(block) => {
                let mut copy = copy_block(block, self.variables);
                prune_block(&mut copy, &mut self.occurrences);
                Value::Thunk(Box::new(copy))
            }
            Binding::Once(_) => match take(&mut self.bindings[variable]) {
                Binding::Once(value) => value,
                _ => unreachable!("it was just looked at"),
            },
        }
    }

    /// With `shared`, the uses of `variable` may be reached many times even if they seem not to be.
    fn bind(&mut self, variable: Variable, value: Value, shared: bool) {
        let occurrence = self.occurrences[variable];
        let in_function = shared || occurrence.in_function;
        self.bindings[variable] = match value {
            _ if occurrence.count == 0 => return,
            Value::Atom(atom) => Binding::Alias(atom),
            Value::Function(_) if occurrence.count == 1 && !(in_function && occurrence.escapes) => Binding::Once(value),
            Value::Function(_) => Binding::Alias(self.atom(value)),
            Value::Thunk(_) if occurrence.count == 1 && !in_function => Binding::Once(value),
            Value::Thunk(block) => match self.speculate(block) {
                Ok(value) => return self.bind(variable, value, shared),
                Err(block) => {
                    let size = block.size_within(inline::SMALL_THUNK).filter(|_| !in_function && !occurrence.repeated);
                    match size.filter(|size| (0..occurrence.count).all(|_| self.budget.admit(*size, Interest::None))) {
                        Some(_) => Binding::Copied(block.into()),
                        None => Binding::Alias(self.emit_one(Operation::Delay(block), Few::new())),
                    }
                }
            },
        };
    }

    fn emit_one(&mut self, operation: Operation, operands: Few<Atom>) -> Atom {
        let target = self.variables.fresh(!matches!(operation, Operation::Delay(_)));
        self.out.push(Statement { targets: smallvec![target], operation, operands });
        target.into()
    }

    /// Simplifies a thunk. If it is cheap it runs now, and otherwise its new code is returned.
    fn speculate(&mut self, mut block: Box<Block>) -> Result<Value, Box<Block>> {
        let mark = self.open();
        let mut results = self.splice(&mut block);
        let written = &self.out[mark.statements..];
        let value = match (written, &results[0]) {
            _ if inline::is_cheap(written) => results.swap_remove(0),
            // A thunk that only forces another is that other.
            ([Statement { operation: Operation::Force, targets, operands }], Value::Atom(result))
                if *result == targets[0].into() =>
            {
                let other = operands[0];
                self.close(mark, results, &mut block);
                self.ticks += block.ticks;
                return Ok(Value::Atom(other));
            }
            _ => {
                self.close(mark, results, &mut block);
                return Err(block);
            }
        };
        self.ticks += mark.outer_ticks;
        self.changed = true;
        Ok(value)
    }

    /// Writes out whatever code the value has.
    fn atom(&mut self, value: Value) -> Atom {
        match value {
            Value::Atom(atom) => self.refine(atom),
            Value::Thunk(block) => match self.speculate(block) {
                Ok(value) => self.atom(value),
                Err(block) => self.emit_one(Operation::Delay(block), Few::new()),
            },
            Value::Function(function) => {
                let name = self.variables.fresh(true);
                self.define(name, function);
                name.into()
            }
        }
    }

    fn atoms(&mut self, values: Few<Value>) -> Few<Atom> {
        values.into_iter().map(|value| self.atom(value)).collect()
    }

    fn force(&mut self, value: Value) -> Value {
        match value {
            Value::Thunk(block) => self.splice_one(block),
            Value::Atom(atom) if !self.variables.is_evaluated(atom) => {
                let forced = self.emit_one(Operation::Force, smallvec![atom]);
                self.learn(atom, Fact::Equals(forced));
                Value::Atom(forced)
            }
            value => value,
        }
    }

    fn statement(&mut self, Statement { targets, operation, operands }: Statement) {
        let mut values: Few<_> = operands.iter().map(|operand| self.value(*operand)).collect();
        let results = match operation {
            Operation::Delay(block) if self.variables.is_evaluated(targets[0]) => smallvec![self.splice_one(block)],
            Operation::Delay(block) => smallvec![Value::Thunk(block)],
            Operation::Lambda(function) if function.role != Role::Plain => return self.define(targets[0], function),
            Operation::Lambda(function) => smallvec![Value::Function(function)],
            Operation::Force => smallvec![self.force(values.swap_remove(0))],
            Operation::Apply => {
                let function = values.remove(0);
                self.apply(&targets, function, values)
            }
            Operation::Primitive(primitive) => {
                let operands = self.atoms(values);
                let folded = match primitive {
                    Primitive::Operator(operator) => arithmetic::fold(operator, operands[0], operands[1]),
                    _ => None,
                };
                smallvec![Value::Atom(folded.unwrap_or_else(|| self.emit_one(operation, operands)))]
            }
            Operation::Construct(constructor) => {
                let fields = self.atoms(values);
                let built = self.emit_one(operation, fields.clone());
                self.learn(built, Fact::Fields(constructor, fields[..].into()));
                smallvec![Value::Atom(built)]
            }
            Operation::Unpack(constructor) => {
                let data = self.atom(values.swap_remove(0));
                self.unpack(&targets, constructor, data)
            }
            Operation::Match(choice) => {
                let scrutinee = self.atom(values.swap_remove(0));
                self.choose(&targets, choice, scrutinee)
            }
        };
        targets.into_iter().zip(results).for_each(|(target, result)| self.bind(target, result, false));
    }

    /// Writes a statement that keeps its old targets.
    fn emit(&mut self, targets: &[Variable], operation: Operation, operands: Few<Atom>) -> Few<Value> {
        self.out.push(Statement { targets: targets.into(), operation, operands });
        Few::new()
    }

    fn unpack(&mut self, targets: &[Variable], constructor: Constructor, data: Atom) -> Few<Value> {
        if let Fact::Fields(known, fields) = self.fact(data)
            && *known == constructor
        {
            let fields = fields.iter().map(|field| Value::Atom(*field)).collect();
            self.changed = true;
            return fields;
        }
        self.learn(data, Fact::Fields(constructor, atoms(targets)[..].into()));
        self.emit(targets, Operation::Unpack(constructor), smallvec![data])
    }

    fn choose(&mut self, targets: &[Variable], mut choice: Match, scrutinee: Atom) -> Few<Value> {
        let known = match (scrutinee, self.fact(scrutinee)) {
            (Atom::Integer(index), _) => Some(index as u32),
            (_, Fact::Index(index) | Fact::Fields(Constructor { index, .. }, _)) => Some(*index),
            _ => (choice.arms.len() == 1).then_some(choice.arms[0].0),
        };
        if let Some(index) = known {
            let taken = choice.arm_for(index);
            self.changed = true;
            return self.splice(&mut choice.arms[taken].1);
        }
        let constructors = self.layouts.constructors(choice.data);
        let named = if choice.arms.len() == constructors.len() { choice.arms.len() } else { choice.arms.len() - 1 };
        for (position, (index, arm)) in choice.arms.iter_mut().enumerate() {
            let mark = self.open();
            if position < named {
                let is_constant = constructors[*index as usize].is_empty();
                let fact = if is_constant { Fact::Equals(Atom::Integer((*index).into())) } else { Fact::Index(*index) };
                self.learn(scrutinee, fact);
            }
            let results = self.splice(arm);
            self.close(mark, results, arm);
        }
        self.emit(targets, Operation::Match(choice), smallvec![scrutinee])
    }
}
