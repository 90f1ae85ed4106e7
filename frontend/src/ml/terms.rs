//! Checks a term against the type that is expected of it.

use strc_kernel::Operator;
use strc_kernel::sized::Sort;

use super::Coercion;
use super::items::Checker;
use super::store::{Class, Head, Node, ShapeId, Ty};
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::names::{BuiltIn, FunctionId, ItemId, Parameter, Term, TermId, Value};

impl<'a> Checker<'a> {
    pub(super) fn check(&mut self, id: TermId, expected: Ty) -> Fallible<()> {
        let (names, span) = (self.names, self.names[id].span);
        self.typing.store.effort.spend(1)?;
        self.typing.terms[id.index()] = expected;
        deep(|| match &names[id].term {
            Term::Error => self.unify(Ty::ERROR, expected, span),
            Term::Integer(0..) if self.takes(expected, ShapeId::NATURAL, 1) => {
                self.literal(id, ShapeId::NATURAL, expected)
            }
            Term::Integer(_) => self.subsume(id, Ty::INTEGER, expected),
            Term::Float(_) => self.subsume(id, Ty::FLOAT, expected),
            Term::Text(_) | Term::List(_) => self.literal(id, ShapeId::SEQUENCE, expected),
            Term::Tuple(components) => {
                let types: Vec<_> = components.iter().map(|_| self.typing.store.unknown()).collect();
                let ty = self.typing.store.apply(Head::Tuple, &types[..]);
                self.built(id, ty, components.iter().copied().zip(types), expected)
            }
            Term::Record { data, constructor, fields } => {
                let (ty, types) = self.constructor(*data, *constructor);
                self.built(id, ty, fields.iter().map(|(position, value)| (*value, types[*position])), expected)
            }
            Term::Lambda { parameter, body, .. } => self.lambda(id, parameter, *body, expected),
            Term::Let { parameter, value, body } => {
                let ty = self.annotation_or_unknown(parameter.annotation.as_deref())?;
                self.check(*value, ty)?;
                self.patterns(id, &[&parameter.pattern], ty)?;
                self.check(*body, expected)
            }
            Term::LetFunction(function, body) => {
                self.local_function(*function).and_then(|()| self.check(*body, expected))
            }
            Term::If { test, yes, no, conjunction } => {
                self.check(*test, Ty::BOOLEAN)?;
                if *conjunction { [no, yes] } else { [yes, no] }.iter().try_for_each(|arm| self.check(**arm, expected))
            }
            Term::Match(subject, arms) => {
                let ty = self.infer(*subject)?;
                self.patterns(id, &arms.iter().map(|(pattern, _)| pattern).collect::<Vec<_>>(), ty)?;
                arms.iter().try_for_each(|(_, body)| self.check(*body, expected))
            }
            Term::Apply { head, arguments, piped } => self.application(id, *head, arguments, *piped, expected),
            Term::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                self.check(*inner, ty)?;
                self.subsume(id, ty, expected)
            }
            Term::Field { record, label, candidates } => {
                let field = self.infer(*record).and_then(|record| self.field(record, label, candidates))?;
                self.subsume(id, field, expected)
            }
            Term::Update { record, fields, candidates } => {
                self.check(*record, expected)?;
                fields.iter().try_for_each(|(label, value)| {
                    self.field(expected, label, candidates).and_then(|field| self.check(*value, field))
                })
            }
            Term::Local(local) => self.subsume(id, self.typing.locals[local.index()], expected),
            Term::Global(value) => {
                let ty = match *value {
                    Value::Function(function) => self.instance(id, function),
                    Value::BuiltIn(built_in) => self.built_in(built_in),
                    Value::Constructor(data, index) => {
                        let (ty, fields) = self.constructor(data, index);
                        self.typing.store.function(&fields, ty)
                    }
                };
                self.subsume(id, ty, expected)
            }
        })
    }

    pub(super) fn infer(&mut self, id: TermId) -> Fallible<Ty> {
        let ty = self.typing.store.unknown();
        self.check(id, ty).map(|()| ty)
    }

    /// Takes a term from its own type to the one that is expected, by a coercion if one of them is a Church type.
    pub(super) fn subsume(&mut self, id: TermId, found: Ty, expected: Ty) -> Fallible<()> {
        self.typing.terms[id.index()] = found;
        let store = &mut self.typing.store;
        let (one, other) = match (store.applied(found), store.applied(expected)) {
            (Some((Head::Church(shape), arguments)), Some((Head::Arrow, _))) => {
                self.typing.coercions.insert(id, Coercion::Fold(shape, expected));
                let result = store.unknown();
                (store.fold(shape, &arguments, result), expected)
            }
            (Some((Head::Arrow, _)), Some((Head::Church(shape), arguments))) => {
                self.typing.coercions.insert(id, Coercion::Build(shape, expected));
                (found, store.fold(shape, &arguments, expected))
            }
            _ => (found, expected),
        };
        self.equate(one, other)
            .or_else(|mismatch| self.mismatch(mismatch, found, expected, self.names[id].span, Some(id)))
    }

    /// A tuple or a record. If it cannot be what is expected, its parts come first, so that the error shows their types.
    fn built(
        &mut self,
        id: TermId,
        ty: Ty,
        mut parts: impl Iterator<Item = (TermId, Ty)>,
        expected: Ty,
    ) -> Fallible<()> {
        _ = self.equate(ty, expected);
        parts.try_for_each(|(part, ty)| self.check(part, ty))?;
        self.subsume(id, ty, expected)
    }

    /// Whether `expected` is this Church type, or a function that takes a step with at least so many parameters.
    fn takes(&self, expected: Ty, shape: ShapeId, parameters: usize) -> bool {
        let store = &self.typing.store;
        match store.applied(expected) {
            Some((Head::Arrow, parts)) => store.split_arrows(parts[0]).0.len() >= parameters,
            other => other.is_some_and(|(head, _)| head == Head::Church(shape)),
        }
    }

    fn literal(&mut self, id: TermId, shape: ShapeId, expected: Ty) -> Fallible<()> {
        let (term, is_church) = (&self.names[id].term, self.takes(expected, shape, 1));
        let store = &mut self.typing.store;
        let item = if let Term::List(_) = term { store.unknown() } else { Ty::INTEGER };
        let ty = match (term, store.head(expected)) {
            (Term::Integer(_), _) => store.apply(Head::Church(shape), []),
            _ if is_church => store.apply(Head::Church(shape), [item]),
            (Term::List(_), Some(Head::Array)) => store.apply(Head::Array, [item]),
            (Term::List(_), _) | (_, Some(Head::Data(ItemId::LIST))) => store.apply(Head::Data(ItemId::LIST), [item]),
            _ => Ty::TEXT,
        };
        let items = if let Term::List(items) = term { &items[..] } else { &[] };
        self.built(id, ty, items.iter().map(|term| (*term, item)), expected)
    }

    fn lambda(&mut self, id: TermId, parameter: &'a Parameter, body: TermId, mut expected: Ty) -> Fallible<()> {
        if let Some((Head::Church(shape), arguments)) = self.typing.store.applied(expected) {
            self.typing.coercions.insert(id, Coercion::Build(shape, expected));
            expected = self.typing.store.fold(shape, &arguments, expected);
            self.typing.terms[id.index()] = expected;
        }
        let [given, result] = self.as_function(expected).unwrap_or_else(|| {
            self.unexpected_function(expected, self.names[id].span);
            [Ty::ERROR; 2]
        });
        let mut ty = given;
        if let Some(annotation) = &parameter.annotation {
            ty = self.annotation(annotation)?;
            self.unify(ty, given, annotation.span)?;
        }
        self.patterns(id, &[&parameter.pattern], ty)?;
        self.check(body, result)
    }

    /// Its parameter and its result, if it is a function's type or can become one.
    pub(super) fn as_function(&mut self, ty: Ty) -> Option<[Ty; 2]> {
        match self.typing.store.view(ty) {
            Node::Apply(Head::Arrow, parts) => Some([parts[0], parts[1]]),
            Node::Error => Some([Ty::ERROR; 2]),
            Node::Unknown { class: Class::Any, .. } => {
                let parts = [self.typing.store.unknown(), self.typing.store.unknown()];
                let arrow = self.typing.store.apply(Head::Arrow, parts);
                self.equate(arrow, ty).ok().map(|()| parts)
            }
            _ => None,
        }
    }

    fn instance(&mut self, id: TermId, function: FunctionId) -> Ty {
        let scheme = self.typing.functions[function.index()].clone();
        let Some(generics) = scheme.generics else { return scheme.ty };
        if self.names[function].depth == 0 && self.typing.items[self.names[function].item.index()].error.is_some() {
            return Ty::ERROR;
        }
        let store = &mut self.typing.store;
        let class = |node: &Node| if let Node::Generic { class, .. } = node { *class } else { Class::Any };
        let arguments: Vec<_> = generics.iter().map(|generic| store.unknown_in(class(store.node(*generic)))).collect();
        let ty = store.instantiate(scheme.ty, &arguments);
        self.typing.instances.insert(id, arguments);
        ty
    }

    /// A data type at unknown arguments, and the fields of one of its constructors.
    pub(super) fn constructor(&mut self, data: ItemId, index: u32) -> (Ty, Vec<Ty>) {
        let store = &mut self.typing.store;
        let arguments: Vec<_> = self.names.data(data).parameters.iter().map(|_| store.unknown()).collect();
        let fields = self.typing.constructors[&data][index as usize].iter();
        let fields = fields.map(|field| store.instantiate(*field, &arguments)).collect();
        (store.apply(Head::Data(data), arguments), fields)
    }

    fn built_in(&mut self, built_in: BuiltIn) -> Ty {
        use Operator::{Add, Divide, Equal, Multiply, NotEqual, Subtract};
        let store = &mut self.typing.store;
        let own = store.unknown_in(match built_in {
            BuiltIn::Operator(Equal | NotEqual) => Class::Equatable,
            BuiltIn::Operator(operator) if operator.is_comparison() => Class::Ordered,
            BuiltIn::Operator(_) | BuiltIn::Negate => Class::Number,
            BuiltIn::Fail | BuiltIn::Primitive(_) => Class::Any,
        });
        match built_in {
            BuiltIn::Operator(operator) if operator.is_comparison() => store.function(&[own; 2], Ty::BOOLEAN),
            BuiltIn::Operator(Add | Subtract | Multiply | Divide) => store.function(&[own; 2], own),
            BuiltIn::Operator(_) => store.function(&[Ty::INTEGER; 2], Ty::INTEGER),
            BuiltIn::Negate => store.function(&[own], own),
            BuiltIn::Fail => store.function(&[Ty::TEXT], own),
            BuiltIn::Primitive(primitive) => {
                let (operands, result) = primitive.sorts();
                let array = store.apply(Head::Array, [own]);
                let mut sort = |sort: &Sort| match sort {
                    Sort::Integer => Ty::INTEGER,
                    Sort::Float => Ty::FLOAT,
                    Sort::Text => Ty::TEXT,
                    Sort::Item => own,
                    Sort::Array => array,
                    Sort::Integers => store.apply(Head::Array, [Ty::INTEGER]),
                    Sort::Texts => store.apply(Head::Array, [Ty::TEXT]),
                    Sort::ItemAndArray => store.apply(Head::Tuple, [own, array]),
                };
                let (result, operands) = (sort(&result), operands.iter().map(sort).collect::<Vec<_>>());
                store.function(&operands, result)
            }
        }
    }
}
