//! Takes the parameters that no turn changes out of a loop, and gives them to a plain function around it.
//!
//! That function can be inlined, so a loop that only hands a function along comes to know which one it is.

use std::mem::{replace, take};

use smallvec::smallvec;

use crate::Few;
use crate::tree::{Atom, Block, Function, Operation, Program, Role, Table, Variable, Variables, atoms, deep};

/// Returns whether any loop had such a parameter.
pub fn hoist_invariants(program: &mut Program) -> bool {
    let mut hoister = Hoister { variables: &mut program.variables, loops: Table::default(), changed: false };
    hoister.survey(&program.body);
    hoister.block(&mut program.body);
    hoister.changed
}

#[derive(Default)]
struct Loop {
    /// Those that every turn so far passes on as they are.
    invariants: Vec<Option<Variable>>,
    /// While its body is surveyed, it has its own name. While that is rewritten, it has the new one.
    inside: Option<Variable>,
}

struct Hoister<'a> {
    variables: &'a mut Variables,
    loops: Table<Loop>,
    changed: bool,
}

impl Hoister<'_> {
    fn survey(&mut self, block: &Block) {
        block.results.iter().for_each(|result| self.pass(*result, &[]));
        for statement in &block.statements {
            for (position, operand) in statement.operands.iter().enumerate() {
                self.pass(
                    *operand,
                    if position == 0 && statement.callee().is_some() { &statement.operands[1..] } else { &[] },
                );
            }
            let name = statement.targets[0];
            if let Operation::Lambda(function) = &statement.operation
                && function.role == Role::Loop
            {
                self.loops[name] =
                    Loop { invariants: function.parameters.iter().copied().map(Some).collect(), inside: Some(name) };
                self.loops[name].invariants[0] = None;
            }
            statement.operation.blocks().for_each(|block| deep(|| self.survey(block)));
            self.loops[name].inside = None;
        }
    }

    fn pass(&mut self, callee: Atom, arguments: &[Atom]) {
        let Some(callee) = callee.variable().filter(|callee| self.loops[*callee].inside.is_some()) else { return };
        for (position, invariant) in self.loops[callee].invariants.iter_mut().enumerate() {
            invariant.take_if(|parameter| arguments.get(position) != Some(&(*parameter).into()));
        }
    }

    fn block(&mut self, block: &mut Block) {
        for statement in &mut block.statements {
            if let Some(Loop { invariants, inside: Some(inner) }) = statement.callee().map(|callee| &self.loops[callee])
            {
                let mut invariants = [&None].into_iter().chain(invariants);
                statement.operands.retain(|_| invariants.next().is_none_or(Option::is_none));
                statement.operands[0] = (*inner).into();
            }
            let name = statement.targets[0];
            let inner = self.loops[name].invariants.iter().any(Option::is_some).then(|| self.variables.fresh(true));
            self.loops[name].inside = inner;
            statement.operation.blocks_mut().for_each(|block| deep(|| self.block(block)));
            if let (Some(inner), Operation::Lambda(function)) = (inner, &mut statement.operation) {
                let invariants = take(&mut self.loops[name]).invariants;
                self.wrap(function, inner, &invariants);
            }
        }
    }

    fn wrap(&mut self, function: &mut Function, name: Variable, invariants: &[Option<Variable>]) {
        let (mut changing, mut first) = (Few::new(), Few::new());
        for (parameter, _) in
            function.parameters.iter_mut().zip(invariants).filter(|(_, invariant)| invariant.is_none())
        {
            first.push(self.variables.like(*parameter));
            changing.push(replace(parameter, first[first.len() - 1]));
        }
        let inner = Function { parameters: changing, body: take(&mut function.body), role: Role::Loop };
        function.body.push(&[name], Operation::Lambda(Box::new(inner)), &[]);
        function.body.results = smallvec![function.body.apply(self.variables, name.into(), &atoms(&first))];
        function.role = Role::Plain;
        self.changed = true;
    }
}
