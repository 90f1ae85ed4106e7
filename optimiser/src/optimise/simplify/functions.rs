//! Functions and their calls.

use std::mem::{replace, take};
use std::rc::Rc;

use smallvec::smallvec;

use super::{Fact, Simplifier, Value};
use crate::Few;
use crate::optimise::inline::{self, Interest, Writing};
use crate::optimise::occurrences::prune_function;
use crate::tree::{Atom, Block, Function, Operation, Role, Statement, Variable, application, atoms, copy_function};

impl Simplifier<'_> {
    pub(super) fn define(&mut self, name: Variable, mut function: Box<Function>) {
        let arity = function.parameters.len();
        self.facts[name] = Fact::Function(arity, None);
        let in_loop = self.writing.in_loop || function.role == Role::Loop;
        let outer = replace(&mut self.writing, Writing { in_loop, ..Writing::default() });
        self.block(&mut function.body);
        self.writing = outer;
        if function.role == Role::Plain && function.body.size_within(2 * inline::GIVEN_FUNCTION).is_some() {
            prune_function(&mut function, &mut self.occurrences);
            if let Some(size) = function.body.size_within(inline::GIVEN_FUNCTION) {
                let code = copy_function(&function, self.variables);
                self.facts[name] = Fact::Function(arity, Some(Rc::new((code, size))));
            }
        }
        self.out.push(Statement::new(&[name], Operation::Lambda(function), &[]));
    }

    pub(super) fn apply(&mut self, targets: &[Variable], mut function: Value, mut arguments: Few<Value>) -> Few<Value> {
        loop {
            let mut code = match self.force(function) {
                Value::Function(code)
                    if arguments.len() >= code.parameters.len() && !self.writing.has_room_for(&code.body) =>
                {
                    return self.call_outlined(targets, code, arguments);
                }
                Value::Function(code) => code,
                head => {
                    let head = self.atom(head);
                    let given = self.atoms(arguments);
                    arguments = given.iter().map(|argument| Value::Atom(*argument)).collect();
                    match self.inlined(head, &given) {
                        Some(code) => code,
                        None => return self.call(targets, head, given),
                    }
                }
            };
            self.changed = true;
            let given = arguments.len().min(code.parameters.len());
            let missing = code.parameters.drain(given..).collect();
            let surplus: Few<_> = arguments.drain(given..).collect();
            for (parameter, argument) in replace(&mut code.parameters, missing).into_iter().zip(arguments) {
                self.bind(parameter, argument, !code.parameters.is_empty());
            }
            if !code.parameters.is_empty() {
                return smallvec![Value::Function(code)];
            }
            self.writing.depth += 1;
            let mut results = self.splice(&mut code.body);
            self.writing.depth -= 1;
            if surplus.is_empty() {
                return results;
            }
            (function, arguments) = (results.swap_remove(0), surplus);
        }
    }

    /// The only call of a function that there is no room to inline. It still learns those of its arguments that are
    /// closed functions, such as the inputs. Any other would bring along all that it captures.
    fn call_outlined(&mut self, targets: &[Variable], mut code: Box<Function>, arguments: Few<Value>) -> Few<Value> {
        let (mut given, mut passed) = (self.atoms(arguments).into_iter(), Few::new());
        for (parameter, argument) in take(&mut code.parameters).into_iter().zip(&mut given) {
            if matches!(self.fact(argument), Fact::Function(_, Some(known)) if known.0.is_closed()) {
                self.bind(parameter, Value::Atom(argument), true);
            } else {
                code.parameters.push(parameter);
                passed.push(argument);
            }
        }
        passed.extend(given);
        code.role = Role::Outlined;
        let head = self.atom(Value::Function(code));
        self.call(targets, head, passed)
    }

    /// A copy of the function, if the call is worth one.
    fn inlined(&mut self, function: Atom, arguments: &[Atom]) -> Option<Box<Function>> {
        let Fact::Function(_, Some(code)) = self.fact(function).clone() else { return None };
        let interest = |argument: &Atom| match self.fact(*argument) {
            Fact::Function(..) => Interest::Function,
            Fact::Fields(..) => Interest::Data,
            _ => argument.variable().map_or(Interest::Data, |_| Interest::None),
        };
        let interest = arguments
            .iter()
            .map(interest)
            .fold(if self.writing.in_loop { Interest::Loop } else { Interest::None }, Ord::max);
        self.budget.admit(code.1, interest).then(|| {
            let mut copy = Box::new(copy_function(&code.0, self.variables));
            prune_function(&mut copy, &mut self.occurrences);
            copy
        })
    }

    /// A call that stays. With too few arguments for a known function, it is a λ that waits for the others.
    fn call(&mut self, targets: &[Variable], function: Atom, mut arguments: Few<Atom>) -> Few<Value> {
        match *self.fact(function) {
            Fact::Function(1.., _) if arguments.is_empty() => smallvec![Value::Atom(function)],
            Fact::Function(arity, _) if arity > arguments.len() => {
                let (parameters, mut body) = (self.variables.several(arity - arguments.len(), false), Block::default());
                arguments.extend(atoms(&parameters));
                let result = body.apply(self.variables, function, &arguments);
                smallvec![Value::Function(Box::new(Function {
                    parameters,
                    body: body.returning(result),
                    role: Role::Plain,
                }))]
            }
            _ => self.emit(targets, Operation::Apply, application(function, &arguments)),
        }
    }
}
