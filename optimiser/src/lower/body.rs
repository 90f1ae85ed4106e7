//! The statements of a block.

use strc_runtime::cell::{MAX_ARITY, immediate};

use super::{Code, Lowering};
use crate::Few;
use crate::low::{Callee, Class, Item, Operand, Operation, Test, Transfer, Value};
use crate::optimise::Kind;
use crate::tree::{self, Atom, Block, Primitive, Statement, Variable};

/// The forms in which a variable is at hand. An integer that came out of a cell has both.
#[derive(Clone, Copy, Default)]
pub struct Place {
    raw: Option<Operand>,
    boxed: Option<Operand>,
}

/// Where the results of a block go, and in which classes.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    /// `None` is the function's caller.
    pub join: Option<usize>,
    pub classes: &'a [Class],
}

impl<'a> Lowering<'a> {
    pub(super) fn class(&self, variable: Variable) -> Class {
        if self.flow.kind(variable) == Kind::Integer { Class::Raw } else { Class::Counted }
    }

    pub(super) fn classes(&self, variables: &[Variable]) -> Vec<Class> {
        variables.iter().map(|variable| self.class(*variable)).collect()
    }

    pub(super) fn place(&mut self, variable: Variable, value: impl Into<Operand>) {
        let value = value.into();
        self.places[variable] = match (self.out.function.class(value), self.class(variable)) {
            (Class::Raw, _) => Place { raw: Some(value), boxed: None },
            (_, Class::Raw) => Place { raw: Some(self.unbox(value)), boxed: Some(value) },
            _ => Place { raw: None, boxed: Some(value) },
        };
    }

    fn place_all(&mut self, variables: &[Variable], values: Few<Value>) {
        variables.iter().zip(values).for_each(|(variable, value)| self.place(*variable, value));
    }

    fn unbox(&mut self, value: Operand) -> Operand {
        self.out.raw(Operation::Unbox { consumes: false }, &[value])
    }

    fn find(&mut self, atom: Atom) -> Place {
        let variable = match atom {
            Atom::Integer(integer) => return Place { raw: Some(Operand::Constant(integer)), boxed: None },
            Atom::Variable(variable) => variable,
        };
        let Some(index) = self.captures.constant(variable) else { return self.places[variable] };
        let cell = self.out.raw(Operation::Register(self.shapes.tables.constant_register(index)), &[]);
        Place { raw: None, boxed: Some(self.out.counted(Operation::Share, &[cell])) }
    }

    pub(super) fn operand(&mut self, atom: impl Into<Atom>, class: Class) -> Operand {
        match (self.find(atom.into()), class) {
            (Place { raw: Some(raw), .. }, Class::Raw) => raw,
            (Place { boxed: Some(boxed), .. }, Class::Raw) => self.unbox(boxed),
            (Place { boxed: Some(boxed), .. }, _) => boxed,
            (Place { raw: Some(Operand::Constant(integer)), .. }, _) if immediate(integer).is_some() => {
                Operand::Constant(2 * integer + 1)
            }
            (Place { raw: Some(raw), .. }, _) if self.out.is_small(raw) => self.out.raw(Operation::Tag, &[raw]),
            (Place { raw: Some(raw), .. }, _) => self.out.counted(Operation::Box, &[raw]),
            _ => unreachable!("a variable is placed before it is used"),
        }
    }

    fn operands(&mut self, atoms: impl IntoIterator<Item = Atom>, classes: &[Class]) -> Vec<Operand> {
        atoms.into_iter().zip(classes).map(|(atom, class)| self.operand(atom, *class)).collect()
    }

    /// Writes the body of the function.
    pub(super) fn returning(&mut self, body: &'a Block, classes: &[Class]) {
        self.out.function.results = classes.len();
        self.block(body, Destination { join: None, classes });
    }

    pub(super) fn block(&mut self, block: &'a Block, destination: Destination) {
        self.out.tick(block.ticks);
        let tail = block.tail();
        let before = &block.statements[..block.statements.len() - usize::from(tail.is_some())];
        before.iter().for_each(|statement| self.statement(statement));
        if let Some(tail) = tail {
            if self.finish_with(tail, destination) {
                return;
            }
            self.statement(tail);
        }
        let results = self.operands(block.results.iter().copied(), destination.classes);
        self.deliver(&results, destination);
    }

    fn deliver(&mut self, results: &[Operand], destination: Destination) {
        let transfer = if destination.join.is_some() { Transfer::Jump } else { Transfer::Return };
        self.out.exit(transfer, results, destination.join.as_slice());
    }

    /// Returns whether the statement could hand its results to the destination itself.
    fn finish_with(&mut self, statement: &'a Statement, destination: Destination) -> bool {
        match &statement.operation {
            tree::Operation::Match(choice) => self.case_analysis(choice, statement.operands[0], destination),
            tree::Operation::Force if destination.classes == [Class::Counted] => {
                self.force(statement.operands[0], destination);
            }
            tree::Operation::Apply if destination.join.is_none() && self.results(statement) == destination.classes => {
                let (callee, arguments) = self.call(statement);
                self.out.exit(Transfer::TailCall(callee), &arguments, &[]);
            }
            _ => return false,
        }
        true
    }

    fn statement(&mut self, statement: &'a Statement) {
        let Statement { targets, operation, operands } = statement;
        let target = targets[0];
        match operation {
            _ if self.captures.constant(target).is_some() => {}
            tree::Operation::Lambda(_) if self.flow.functions.contains_key(&target) => {}
            tree::Operation::Delay(_) | tree::Operation::Lambda(_) | tree::Operation::Construct(_) => {
                self.places[target] = Place { raw: None, boxed: Some(self.allocate(statement)) };
            }
            tree::Operation::Force if self.flow.kind(operands[0]) != Kind::Lazy => {
                self.places[target] = self.find(operands[0]);
            }
            tree::Operation::Force => self.joining(targets, &[Class::Counted], |this, to| this.force(operands[0], to)),
            tree::Operation::Match(choice) => {
                self.joining(targets, &self.classes(targets), |this, to| this.case_analysis(choice, operands[0], to));
            }
            tree::Operation::Apply => {
                let (callee, arguments) = self.call(statement);
                let results = self.out.several(&self.results(statement), Operation::Call(callee), &arguments);
                self.place_all(targets, results);
            }
            tree::Operation::Primitive(primitive) => {
                let result = self.primitive(*primitive, operands);
                self.place(target, result);
            }
            tree::Operation::Unpack(constructor) => {
                let header = self.shapes.constructor(self.layouts, *constructor);
                let cell = self.operand(operands[0], Class::Counted);
                let fields = self.unpack(header, cell);
                self.place_all(targets, fields);
            }
        }
    }

    fn joining(&mut self, targets: &[Variable], classes: &[Class], write: impl FnOnce(&mut Self, Destination)) {
        let join = self.out.block(classes);
        write(self, Destination { join: Some(join), classes });
        let results = self.out.enter(join);
        self.place_all(targets, results);
    }

    /// The cell of a constructor, a closure or a thunk.
    pub(super) fn allocate(&mut self, statement: &'a Statement) -> Operand {
        let name = statement.targets[0];
        let (header, fields) = match (&statement.operation, Code::of(&statement.operation)) {
            (_, Some(code)) => {
                let (header, captured) = (self.closure_header(name, code.parameters.len()), self.captures.of(name));
                let function = self.declare(name, code);
                let mut fields = vec![self.out.raw(Operation::Code(function), &[])];
                fields.extend(self.operands(tree::atoms(captured), &self.classes(captured)));
                fields.resize(self.shapes.classes(header).len(), Operand::Absent);
                (header, fields)
            }
            (tree::Operation::Construct(constructor), _) => {
                let header = self.shapes.constructor(self.layouts, *constructor);
                (header, self.operands(statement.operands.iter().copied(), &self.shapes.classes(header)))
            }
            _ => unreachable!("nothing else is a cell"),
        };
        self.out.counted(Operation::Construct(header), &fields)
    }

    fn force(&mut self, atom: Atom, destination: Destination) {
        let value = self.operand(atom, Class::Counted);
        if self.flow.kind(atom) == Kind::Lazy {
            let [thunk, evaluated] = self.out.branch(Test::Thunk, value);
            self.widest_application.get_or_insert(0);
            self.out.enter(thunk);
            if destination.join.is_some() {
                let result = self.out.counted(Operation::Call(Callee::Checked), &[value]);
                self.deliver(&[result], destination);
            } else {
                self.out.exit(Transfer::TailCall(Callee::Checked), &[value], &[]);
            }
            self.out.enter(evaluated);
        }
        self.deliver(&[value], destination);
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Atom]) -> Operand {
        let first = if primitive == Primitive::Emit(Item::Value) { Class::Counted } else { Class::Raw };
        let operands = self.operands(operands.iter().copied(), &[first, Class::Raw]);
        let operation = match primitive {
            Primitive::Operator(operator) => Operation::Binary(operator),
            Primitive::Register(register) => Operation::Register(register),
            Primitive::Item(item) => Operation::Item(item),
            Primitive::Emit(item) => Operation::Emit(item),
        };
        let word = self.out.raw(operation, &operands);
        if operation == Operation::Item(Item::Value) { self.out.counted(Operation::Share, &[word]) } else { word }
    }

    /// The classes that an application returns.
    fn results(&self, application: &Statement) -> Vec<Class> {
        let ends = application.callee().and_then(|callee| self.flow.functions.get(&callee));
        ends.map_or(vec![Class::Counted], |ends| self.classes(&ends.results))
    }

    /// Writes all of an application but its last call.
    fn call(&mut self, application: &Statement) -> (Callee, Vec<Operand>) {
        let (function, arguments) = (application.operands[0], &application.operands[1..]);
        if let Some((name, ends)) = application.callee().and_then(|callee| self.flow.functions.get_key_value(&callee)) {
            let captured = self.captures.of(*name);
            let classes = [self.classes(&ends.parameters), self.classes(captured)].concat();
            let arguments = self.operands(arguments.iter().copied().chain(tree::atoms(captured)), &classes);
            return (Callee::Direct(self.ids[name]), arguments);
        }
        let mut operands = vec![self.operand(function, Class::Counted)];
        for (index, group) in arguments.chunks(MAX_ARITY).enumerate() {
            if index > 0 {
                operands = vec![self.out.counted(Operation::Call(Callee::Checked), &operands)];
            }
            operands.extend(self.operands(group.iter().copied(), &[Class::Counted; MAX_ARITY]));
            self.widest_application = self.widest_application.max(Some(group.len()));
        }
        (Callee::Checked, operands)
    }
}
