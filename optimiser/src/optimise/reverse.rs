//! A right fold whose step always needs the rest runs from the last item to the first, with no stack.
//!
//! ```text
//! turn i = if i = 0 then B else S[i, turn (i + 1)]
//! ```
//! becomes
//! ```text
//! turn i = let back j rest = if j = i then rest else back (j − 1) S[j − 1, rest] in back 0 B
//! ```

use std::mem::take;

use rustc_hash::FxHashSet;
use smallvec::smallvec;
use strc_kernel::Operator;

use crate::translate::choose;
use crate::tree::{Atom, Block, Function, Operation, Primitive, Program, Role, Variable, Variables};

/// Returns whether any fold was turned around.
pub fn reverse_folds(program: &mut Program, total_folds: &FxHashSet<Variable>) -> bool {
    let mut changed = false;
    program.body.rewrite(&mut |block| {
        for statement in &mut block.statements {
            let name = statement.targets[0];
            if let Operation::Lambda(function) = &mut statement.operation
                && total_folds.contains(&name)
            {
                changed |= reverse(name, function, &mut program.variables).is_some();
            }
        }
    });
    changed
}

fn reverse(name: Variable, function: &mut Function, variables: &mut Variables) -> Option<()> {
    let (&[index], [_, clock], [result]) =
        (&function.parameters[..], &mut function.body.statements[..], &function.body.results[..])
    else {
        return None;
    };
    let Operation::Match(choice) = &mut clock.operation else { return None };
    if !choice.is_clock || clock.targets[..] != [result.variable()?] || !variables.is_evaluated(*result) {
        return None;
    }
    let [first, back, position, rest] = [(); 4].map(|()| variables.fresh(true));
    let (mut last, mut step) = (take(&mut choice.arms[0].1), take(&mut choice.arms[1].1));
    step.rewrite(&mut |block| {
        for call in block.statements.iter_mut().filter(|statement| statement.callee() == Some(name)) {
            (call.operation, call.operands) = (Operation::Force, smallvec![rest.into()]);
        }
    });

    let mut more = Block::new(step.ticks);
    let previous = Operation::Primitive(Primitive::Operator(Operator::Subtract));
    more.push(&[index], previous, &[position.into(), Atom::Integer(1)]);
    more.statements.append(&mut step.statements);
    let next = more.apply(variables, back.into(), &[index.into(), step.results[0]]);
    let mut body = Block::new(function.body.ticks);
    let test = body.operator(variables, Operator::NotEqual, position.into(), first.into());
    let result =
        choose(&mut body, variables, test, [Block::default().returning(rest.into()), more.returning(next)], true);

    let turn = Function { parameters: smallvec![position, rest], body: body.returning(result), role: Role::Loop };
    last.push(&[back], Operation::Lambda(Box::new(turn)), &[]);
    let result = last.apply(variables, back.into(), &[Atom::Integer(0), last.results[0]]);
    *function = Function { parameters: smallvec![first], body: last.returning(result), role: Role::Plain };
    Some(())
}
