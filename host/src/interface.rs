//! What a host needs to know of a program: the forms of its arguments and result, and its bound.

use std::collections::HashMap;

use crate::{Constructor, Declaration, Form, Monomial, Notation, Parameter, Shape, Signature};
use strc_kernel::{self as kernel, DeclarationId, Node, Program, Type, Types};

/// A type is a DAG and a shape is a tree, so a shape with more nodes than this gets a declaration to stand for it.
const LARGEST_SHAPE: usize = 64;

pub fn signature(program: Program) -> Signature {
    let mut shapes = Shapes {
        types: program.types,
        declarations: Vec::new(),
        numbers: HashMap::default(),
        known: HashMap::default(),
    };
    let parameters = program.interface.parameters.iter();
    let parameters = parameters.map(|it| Parameter { name: it.name.clone(), form: shapes.form(it.form) }).collect();
    let result = shapes.form(program.interface.result);
    let terms = program.bound.terms().into_iter();
    let bound = terms.map(|(factor, powers)| Monomial { coefficient: factor.clone(), exponents: powers.to_vec() });
    Signature { parameters, result, declarations: shapes.declarations, bound: bound.collect() }
}

struct Shapes<'a> {
    types: &'a Types,
    declarations: Vec<Declaration>,
    numbers: HashMap<DeclarationId, usize>,
    /// By type, and by the declaration in whose field it stands.
    known: HashMap<(Type, Option<DeclarationId>), Shape>,
}

impl Shapes<'_> {
    fn form(&mut self, form: kernel::Form) -> Form {
        match form {
            kernel::Form::Word => Form::Word,
            kernel::Form::Nat => Form::Nat,
            kernel::Form::Bytes => Form::Bytes,
            kernel::Form::ByteList => Form::ByteList,
            kernel::Form::Sequence(item) => Form::Sequence(self.shape(item, None)),
            kernel::Form::Data(ty) => Form::Data(self.shape(ty, None)),
        }
    }

    fn shape(&mut self, ty: Type, owner: Option<DeclarationId>) -> Shape {
        if let Some(known) = self.known.get(&(ty, owner)) {
            return known.clone();
        }
        let (declaration, arguments) = match (self.types.node(ty), owner) {
            (Node::Bound(index), _) => return Shape::Parameter(*index as usize),
            (Node::Data(declaration, arguments), _) => (*declaration, arguments),
            (Node::Itself(arguments), Some(owner)) => (owner, arguments),
            _ => return Shape::Integer,
        };
        let arguments: Vec<_> = deep(|| arguments.iter().map(|argument| self.shape(*argument, owner)).collect());
        let mut shape = Shape::Data(self.declare(declaration), arguments);
        let parameters = owner.map_or(0, |owner| self.types.declaration(owner).parameters as usize);
        if nodes(&shape) > LARGEST_SHAPE + parameters {
            shape = self.abbreviate(declaration, &shape, parameters);
        }
        self.known.insert((ty, owner), shape.clone());
        shape
    }

    fn declare(&mut self, id: DeclarationId) -> usize {
        if let Some(number) = self.numbers.get(&id) {
            return *number;
        }
        let (number, declaration) = (self.declarations.len(), self.types.declaration(id));
        let notation = match declaration.notation {
            kernel::Notation::Constructors => Notation::Constructors,
            kernel::Notation::Tuple => Notation::Tuple,
            kernel::Notation::List => Notation::List,
        };
        self.numbers.insert(id, number);
        self.declarations.push(Declaration { name: declaration.name.clone(), notation, constructors: Vec::new() });
        let constructors = declaration.constructors.iter().map(|constructor| Constructor {
            name: constructor.name.clone(),
            fields: deep(|| constructor.fields.iter().map(|field| self.shape(*field, Some(id))).collect()),
        });
        self.declarations[number].constructors = constructors.collect();
        number
    }

    /// A copy of the declaration with the arguments filled in, whose parameters are those of the enclosing one.
    fn abbreviate(&mut self, id: DeclarationId, shape: &Shape, parameters: usize) -> Shape {
        let Shape::Data(_, arguments) = shape else { return shape.clone() };
        let mut copy = self.declarations[self.numbers[&id]].clone();
        // A declaration that is still being made has no constructors to copy.
        if copy.constructors.is_empty() {
            return shape.clone();
        }
        let fields = copy.constructors.iter_mut().flat_map(|constructor| &mut constructor.fields);
        fields.for_each(|field| *field = substitute(field, arguments));
        self.declarations.push(copy);
        Shape::Data(self.declarations.len() - 1, (0..parameters).map(Shape::Parameter).collect())
    }
}

fn nodes(shape: &Shape) -> usize {
    match shape {
        Shape::Data(_, arguments) => 1 + arguments.iter().map(nodes).sum::<usize>(),
        _ => 1,
    }
}

fn substitute(shape: &Shape, arguments: &[Shape]) -> Shape {
    match shape {
        Shape::Integer => Shape::Integer,
        Shape::Parameter(index) => arguments[*index].clone(),
        Shape::Data(number, own) => Shape::Data(*number, own.iter().map(|it| substitute(it, arguments)).collect()),
    }
}

fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}
