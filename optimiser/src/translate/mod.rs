//! From the kernel's term to the tree, with a tick for each step in the kernel's table of costs.

mod church;
mod entry;
mod loops;
mod typing;

use rustc_hash::FxHashMap;
use strc_kernel::{self as kernel, DeclarationId, Node, Term, TermArm, TermId, Terms, Type, Types};

use crate::Few;
use crate::tree::{
    Atom, Block, Constructor, Data, Field, Layouts, Match, Operation, Primitive, Program, Variable, Variables, atoms,
    deep,
};
pub use loops::choose;
use loops::{Clock, church_loop};

use typing::{Typing, Untyped, unstratified};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The term as it is.
    Plain,
    /// Finite Church types become data, if the whole term has its types.
    ChurchAsData,
    /// The same, and the result, which is a `Nat`, is read at the type `Int`.
    Counting,
}

pub fn translate(program: kernel::Program, style: Style) -> Program {
    let typed = (style != Style::Plain).then(|| attempt(program, Typing::new(program.types), style).ok()).flatten();
    typed.or_else(|| attempt(program, Typing::absent(), style).ok()).expect("only typing can fail")
}

fn attempt(program: kernel::Program, typing: Typing, style: Style) -> Result<Program, Untyped> {
    let mut translator = Translator {
        types: program.types,
        terms: program.terms,
        typing,
        variables: Variables::default(),
        layouts: Layouts::default(),
        declarations: FxHashMap::default(),
        definitions: FxHashMap::default(),
        top: Block::default(),
        scope: Vec::new(),
    };
    let main = translator.definition(program.main)?;
    let Translator { mut top, mut variables, layouts, .. } = translator;
    let main = main.mention(&mut top, &mut variables);
    let result = entry::call(&mut top, &mut variables, main, program.interface, style);
    Ok(Program { body: top.returning(result), variables, layouts })
}

/// The layout of a declaration.
pub fn declare(layouts: &mut Layouts, types: &Types, declaration: DeclarationId) -> Data {
    let field = |ty: &Type| if *ty == Type::INTEGER { Field::Integer } else { Field::Value };
    let constructors = types.declaration(declaration).constructors.iter();
    layouts.add(constructors.map(|constructor| constructor.fields.iter().map(field).collect()).collect())
}

/// The type means nothing where typing is absent.
type Typed = (Atom, Type);

#[derive(Clone, Copy)]
struct Definition {
    name: Atom,
    ty: Type,
    /// Each use is a fresh copy, so one that has work to do is a function of no arguments.
    is_value: bool,
}

impl Definition {
    fn mention(self, block: &mut Block, variables: &mut Variables) -> Atom {
        if self.is_value { self.name } else { block.apply(variables, self.name, &[]) }
    }
}

struct Translator<'a> {
    types: &'a Types,
    terms: &'a Terms,
    typing: Typing,
    variables: Variables,
    layouts: Layouts,
    declarations: FxHashMap<DeclarationId, Data>,
    definitions: FxHashMap<TermId, Definition>,
    /// The definitions so far.
    top: Block,
    scope: Vec<Typed>,
}

impl Translator<'_> {
    fn data(&mut self, declaration: DeclarationId) -> Data {
        *self.declarations.entry(declaration).or_insert_with(|| declare(&mut self.layouts, self.types, declaration))
    }

    fn definition(&mut self, body: TermId) -> Result<Definition, Untyped> {
        if let Some(known) = self.definitions.get(&body) {
            return Ok(*known);
        }
        let (mut block, ty) = self.block(body, 0)?;
        let is_lambda = |operation: &_| matches!(operation, Operation::Lambda(_));
        let is_value = block.ticks == 0 && block.statements.iter().all(|statement| is_lambda(&statement.operation));
        let name = if is_value {
            self.top.statements.append(&mut block.statements);
            block.results[0]
        } else {
            self.top.lambda(&mut self.variables, Few::new(), block)
        };
        Ok(*self.definitions.entry(body).or_insert(Definition { name, ty, is_value }))
    }

    fn block(&mut self, term: TermId, ticks: i64) -> Result<(Block, Type), Untyped> {
        let mut block = Block::new(ticks);
        let (result, ty) = self.evaluate(term, &mut block)?;
        Ok((block.returning(result), ty))
    }

    /// An atom for `term` that does none of its work yet.
    fn suspend(&mut self, term: TermId, out: &mut Block) -> Result<Typed, Untyped> {
        match self.terms.get(term) {
            Term::Variable(index) => Ok(self.scope[self.scope.len() - 1 - *index as usize]),
            Term::Lambda(..) | Term::Integer(_) => self.evaluate(term, out),
            _ => {
                let (block, ty) = self.block(term, 0)?;
                Ok((out.bind(&mut self.variables, Operation::Delay(Box::new(block)), &[]), ty))
            }
        }
    }

    fn evaluate(&mut self, mut term: TermId, out: &mut Block) -> Result<Typed, Untyped> {
        let outer = self.scope.len();
        // A `let` needs no closure, and a chain of them no recursion.
        while let Term::Application(function, argument) = *self.terms.get(term)
            && let Term::Lambda(ty, body) = *self.terms.get(function)
        {
            let (argument, argument_type) = deep(|| self.suspend(argument, out))?;
            self.typing.apply(self.typing.annotation(ty)?, argument_type)?;
            self.scope.push((argument, argument_type));
            out.ticks += 1;
            term = body;
        }
        let value = deep(|| self.application(term, out));
        self.scope.truncate(outer);
        value
    }

    fn application(&mut self, mut head: TermId, out: &mut Block) -> Result<Typed, Untyped> {
        // The arguments, last first.
        let mut pending = Vec::new();
        while let Term::Application(function, argument) = *self.terms.get(head) {
            pending.push(argument);
            head = function;
        }
        let (mut function, mut ty) = self.head(head, &mut pending, out)?;
        let mut arguments = Vec::new();
        while let Some(argument) = pending.pop() {
            let (argument, argument_type) = self.suspend(argument, out)?;
            ty = self.typing.apply(ty, argument_type)?;
            arguments.push(argument);
        }
        if !arguments.is_empty() {
            function = out.apply(&mut self.variables, function, &arguments);
        }
        Ok((function, ty))
    }

    /// The value of a term that is no application. A constant takes its own arguments from `pending`.
    fn head(&mut self, term: TermId, pending: &mut Vec<TermId>, out: &mut Block) -> Result<Typed, Untyped> {
        match *self.terms.get(term) {
            Term::Variable(_) => {
                let (atom, ty) = self.suspend(term, out)?;
                Ok((out.force(&mut self.variables, atom), ty))
            }
            Term::Integer(integer) => Ok((Atom::Integer(integer), Type::INTEGER)),
            Term::Lambda(ty, _) => match self.numeral(term) {
                Some(count) => {
                    Ok((church_loop(out, &mut self.variables, Clock::Numeral(count)), self.typing.annotation(ty)?))
                }
                None => self.lambda(term, out),
            },
            Term::Definition(body) => {
                let definition = self.definition(body)?;
                Ok((definition.mention(out, &mut self.variables), definition.ty))
            }
            Term::Generalization(variable, body) => {
                let (value, ty) = self.evaluate(body, out)?;
                let ty = self.typing.generalize(variable, ty)?;
                let data = self.typing.church_layout(ty).map(|layout| self.layouts.add(layout));
                Ok((data.map_or(value, |data| self.church_to_data(value, data, out)), ty))
            }
            Term::Instantiation(body, argument) => {
                let (value, ty) = self.evaluate(body, out)?;
                let data = self.typing.church_layout(ty).map(|layout| self.layouts.add(layout));
                let value = data.map_or(value, |data| self.data_to_church(value, data, out));
                Ok((value, self.typing.instantiate(ty, argument)?))
            }
            Term::Operator(operator) => {
                let result = if operator.is_comparison() { Type::BOOL } else { Type::INTEGER };
                let operation = Operation::Primitive(Primitive::Operator(operator));
                self.constant(operation, &[Type::INTEGER; 2], result, pending, out)
            }
            Term::Constructor { declaration, index, data } => {
                let (constructor, ty) = (self.data(declaration).constructor(index), self.typing.annotation(data)?);
                let fields = self.typing.fields(ty, index, self.layouts.fields(constructor).len())?;
                if fields.is_empty() {
                    return Ok((Atom::Integer(index.into()), ty));
                }
                self.constant(Operation::Construct(constructor), &fields, ty, pending, out)
            }
            Term::Match { declaration, data, scrutinee, ref arms, otherwise } => {
                let (value, ty) = self.evaluate(scrutinee, out)?;
                self.typing.require_equal(self.typing.annotation(data)?, ty)?;
                let data = self.data(declaration);
                self.case_analysis((value, ty), data, arms, otherwise, out)
            }
            Term::Free(_) | Term::Application(..) => unreachable!("a program is closed, and its spine was unwound"),
        }
    }

    /// The `n` of `λf x. fⁿ x`, if it is 2 or more and every `f` has one type.
    fn numeral(&self, term: TermId) -> Option<i64> {
        let &Term::Lambda(Some(ty), inner) = self.terms.get(term) else { return None };
        let (&Node::Arrow(step, _, result), &Term::Lambda(_, mut body)) = (self.types.node(ty), self.terms.get(inner))
        else {
            return None;
        };
        let is_iterable = matches!(self.types.node(result), Node::Arrow(from, _, to) if from == to);
        let mut count = 0;
        while let &Term::Application(function, argument) = self.terms.get(body)
            && *self.terms.get(function) == Term::Variable(1)
        {
            (count, body) = (count + 1, argument);
        }
        let is_numeral = *self.terms.get(body) == Term::Variable(0) && unstratified(self.types, step) == result;
        (is_numeral && is_iterable && count > 1).then_some(count)
    }

    /// Adjacent λs are one function. A partial application is then charged at each use, as the bound allows.
    fn lambda(&mut self, mut term: TermId, out: &mut Block) -> Result<Typed, Untyped> {
        let (outer, mut parameters) = (self.scope.len(), Few::new());
        let (mut whole, mut result) = (None, None);
        while let Term::Lambda(ty, body) = *self.terms.get(term) {
            let ty = self.typing.annotation(ty)?;
            let (parameter_type, result_type) = self.typing.arrow(ty)?;
            self.typing.require_equal(result.replace(result_type).unwrap_or(ty), ty)?;
            whole.get_or_insert(ty);
            let parameter = self.variables.fresh(false);
            parameters.push(parameter);
            self.scope.push((parameter.into(), parameter_type));
            term = body;
        }
        let (body, ty) = self.block(term, parameters.len() as i64)?;
        self.scope.truncate(outer);
        self.typing.require_equal(result.unwrap_or(ty), ty)?;
        Ok((out.lambda(&mut self.variables, parameters, body), whole.unwrap_or(ty)))
    }

    /// An operator or a constructor, which is strict in its operands and takes one step.
    fn constant(
        &mut self,
        operation: Operation,
        parameters: &[Type],
        result: Type,
        pending: &mut Vec<TermId>,
        out: &mut Block,
    ) -> Result<Typed, Untyped> {
        if pending.len() < parameters.len() {
            let (names, mut body) = (self.variables.several(parameters.len(), false), Block::new(1));
            let operands: Few<_> = names.iter().map(|name| body.force(&mut self.variables, (*name).into())).collect();
            let value = body.bind(&mut self.variables, operation, &operands);
            let function = out.lambda(&mut self.variables, names, body.returning(value));
            return Ok((function, self.typing.arrows(parameters, result)?));
        }
        let mut operands = Vec::new();
        for (argument, parameter) in pending.split_off(pending.len() - parameters.len()).iter().rev().zip(parameters) {
            let (operand, ty) = self.evaluate(*argument, out)?;
            self.typing.require_equal(*parameter, ty)?;
            operands.push(operand);
        }
        out.ticks += 1;
        Ok((out.bind(&mut self.variables, operation, &operands), result))
    }

    fn case_analysis(
        &mut self,
        (scrutinee, scrutinee_type): Typed,
        data: Data,
        arms: &[TermArm],
        otherwise: Option<TermId>,
        out: &mut Block,
    ) -> Result<Typed, Untyped> {
        let (outer, mut blocks, mut common) = (self.scope.len(), Vec::new(), None);
        let unnamed = (0..).zip(arms).take_while(|(index, arm)| arm.constructor == *index).count() as u32;
        for (named, body) in
            arms.iter().map(|arm| (Some(arm.constructor), arm.body)).chain(otherwise.map(|it| (None, it)))
        {
            let mut block = Block::default();
            if let Some(index) = named {
                let fields = self.unpack(data.constructor(index), scrutinee, &mut block);
                let types = self.typing.fields(scrutinee_type, index, fields.len())?;
                self.scope.extend(atoms(&fields).into_iter().zip(types));
            }
            let (result, ty) = self.evaluate(body, &mut block)?;
            self.typing.require_equal(*common.get_or_insert(ty), ty)?;
            self.scope.truncate(outer);
            blocks.push((named.unwrap_or(unnamed), block.returning(result)));
        }
        out.ticks += 1;
        let operation = Operation::Match(Match { data, arms: blocks, is_clock: false });
        Ok((out.bind(&mut self.variables, operation, &[scrutinee]), common.unwrap_or(scrutinee_type)))
    }

    fn unpack(&mut self, constructor: Constructor, value: Atom, out: &mut Block) -> Few<Variable> {
        let fields = self.layouts.fresh_fields(constructor, &mut self.variables);
        if !fields.is_empty() {
            out.push(&fields, Operation::Unpack(constructor), &[value]);
        }
        fields
    }
}
