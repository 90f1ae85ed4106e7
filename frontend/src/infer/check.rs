//! Checks a term against the type that is expected of it.

use rustc_hash::FxHashMap;

use super::{Arm, Binder, BinderId, Choice, Choices, Derivation, Step, StepId, Use};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::limits::{Effort, deep};
use crate::names::Function;
use crate::program::{DataId, Program};
use crate::scope::Scope;
use crate::syntax::tree::{Type, TypeKind};
use crate::term::{self, Body, LocalId, Term, TermId};
use crate::types::{
    Annotations, Applied, Arguments, Arrow, Depth, GradeVariable, Node, Store, Stratified, Ty, Unbound, Unifier,
};

pub struct Checker<'a> {
    pub program: &'a Program,
    pub body: &'a Body<'a>,
    pub store: Store,
    pub choices: &'a mut Choices,
    pub annotations: Annotations<'a>,
    pub steps: Vec<(Step, Span)>,
    pub binders: Vec<Binder>,
    pub uses: Vec<Use>,
    /// The latest binder of each local. An argument that is checked once for each member of a set binds anew.
    pub bound: Vec<BinderId>,
    /// Whether each literal is a `Seq`. It must be one term for all the members of a set.
    literals: FxHashMap<TermId, bool>,
    /// For messages: the quantified type that a type is the body of.
    pub opened_from: FxHashMap<Ty, Ty>,
    /// For messages: the head whose argument is being checked, and whether that argument is in a stratum.
    pub applied: Option<(Span, bool)>,
}

impl<'a> Checker<'a> {
    pub fn new(program: &'a Program, scope: &'a Scope, body: &'a Body<'a>, choices: &'a mut Choices) -> Self {
        Self {
            program,
            body,
            store: Store::new(&program.effort),
            choices,
            annotations: Annotations::new(program, scope, Unbound::Rigid),
            steps: Vec::new(),
            binders: Vec::new(),
            uses: Vec::new(),
            bound: vec![BinderId(0); body.locals.len()],
            literals: FxHashMap::default(),
            opened_from: FxHashMap::default(),
            applied: None,
        }
    }

    pub fn definition(mut self, function: &Function, root: TermId) -> Fallible<Derivation> {
        let ty = self.signature(function)?;
        self.annotations.unbound = Unbound::Inferred;
        let root = self.check(root, ty)?;
        let Self { store, steps, binders, uses, .. } = self;
        Ok(Derivation { store, steps, binders, uses, root, ty, interface: Arguments::default() })
    }

    fn signature(&mut self, function: &Function) -> Fallible<Ty> {
        let mut arrows = Vec::new();
        for annotation in &function.parameters {
            arrows.push(match annotation {
                Some(ty) => self.annotations.arrow_from(&mut self.store, ty, true)?,
                None => self.unknown_arrow(),
            });
        }
        let result = self.annotation_or_unknown(function.result.as_deref())?;
        Ok(arrows.into_iter().rfold(result, |result, arrow| self.store.add(Node::Arrow(Arrow { result, ..arrow }))))
    }

    fn annotation_or_unknown(&mut self, annotation: Option<&Type>) -> Fallible<Ty> {
        match annotation {
            Some(ty) => self.annotations.linear(&mut self.store, ty),
            None => Ok(self.store.unknown()),
        }
    }

    pub fn unknown_arrow(&mut self) -> Arrow {
        let (parameter, result) = (self.store.unknown(), self.store.unknown());
        self.store.inferred_arrow(parameter, result)
    }

    pub fn add(&mut self, step: Step, span: Span) -> StepId {
        self.store.effort.add(Effort::NODE);
        self.steps.push((step, span));
        StepId(self.steps.len() as u32 - 1)
    }

    pub fn unify(&mut self, found: Ty, expected: Ty, span: Span) -> Fallible<()> {
        let unified = Unifier::new(&mut self.store, self.choices).types(found, expected);
        unified.map_err(|mismatch| self.mismatch(mismatch, found, expected, span))
    }

    pub fn check(&mut self, term: TermId, expected: Ty) -> Fallible<StepId> {
        self.choices.progress += 1;
        self.store.effort.spend(1)?;
        let (body, span) = (self.body, self.body.span(term));
        deep(|| match &body[term] {
            Term::Lambda { local, annotation, body } => self
                .generalized(expected, span, |this, expected| this.lambda(*local, *annotation, *body, expected, span)),
            Term::Let { local, annotation, value, body } => {
                let arrow = match annotation {
                    Some(ty) => self.annotations.arrow_from(&mut self.store, ty, true)?,
                    None => self.unknown_arrow(),
                };
                let argument = self.argument(*value, arrow.parameter)?;
                let binder = self.bind(*local, arrow.parameter, arrow.grade, false);
                let lambda = Step::Lambda(binder, self.check(*body, expected)?);
                let function = self.add(lambda, span);
                Ok(self.add(Step::Apply { function, grade: arrow.grade, argument, head: function }, span))
            }
            Term::Match { scrutinee, data, arms, otherwise } => {
                let step = self.case_analysis(*scrutinee, *data, arms, *otherwise, expected)?;
                Ok(self.add(step, span))
            }
            Term::Literal { list, sequence, text } => {
                if *text && self.store.is_unknown(expected) && self.literals.get(&term) != Some(&false) {
                    let bytes =
                        self.annotations.alias(&mut self.store, self.program.prelude.bytes, Applied::default())?;
                    self.unify(bytes, expected, span)?;
                }
                let is_church = matches!(self.store.view(expected), Node::Forall(..) | Node::Arrow(_));
                let reading = *self.literals.entry(term).or_insert(is_church);
                if reading != is_church && !self.store.is_unknown(expected) {
                    return Err(self.two_readings(span));
                }
                self.check(if reading { *sequence } else { *list }, expected)
            }
            Term::Apply(head, arguments) => self.application(*head, arguments, expected, span),
            _ => {
                if self.could_be_numeral(expected) {
                    self.note_numeral(term);
                }
                self.application(term, &[], expected, span)
            }
        })
    }

    fn could_be_numeral(&self, ty: Ty) -> bool {
        match self.store.view(ty) {
            Node::Arrow(arrow) => matches!(self.store.view(arrow.parameter.ty), Node::Arrow(_)),
            other => matches!(other, Node::Forall(..)),
        }
    }

    pub fn note_numeral(&self, term: TermId) {
        if let Term::Integer(0..) = self.body[term] {
            self.body.numerals.borrow_mut().push(self.body.span(term));
        }
    }

    /// Runs `inside` on `expected` less its outer quantifiers, and closes them again by (∀I).
    pub fn generalized(
        &mut self,
        expected: Ty,
        span: Span,
        inside: impl FnOnce(&mut Self, Ty) -> Fallible<StepId>,
    ) -> Fallible<StepId> {
        let (level, names) = (self.store.level, self.annotations.variables.len());
        let (mut ty, mut opened) = (expected, Vec::new());
        while let Node::Forall(bound, body) = *self.store.view(ty)
            && let Node::Quantified { name, scoped } = self.store.node(bound).clone()
        {
            self.store.level += 1;
            let variable = self.store.add(Node::Rigid { name: name.clone(), level: self.store.level });
            self.annotations.variables.extend(scoped.then_some((name, variable)));
            opened.push((variable, ty));
            ty = self.store.open(bound, body, variable)?;
        }
        self.opened_from.extend((ty != expected).then_some((ty, expected)));
        let body = inside(self, ty)?;
        if !opened.is_empty() {
            self.store.level = level;
            self.annotations.variables.truncate(names);
        }
        Ok(opened.into_iter().rfold(body, |body, (variable, quantified)| {
            self.add(Step::Generalize { variable, quantified, body }, span)
        }))
    }

    fn lambda(
        &mut self,
        local: LocalId,
        annotation: Option<&Type>,
        body: TermId,
        expected: Ty,
        span: Span,
    ) -> Fallible<StepId> {
        let written = annotation.map(|ty| self.annotations.arrow_from(&mut self.store, ty, true)).transpose()?;
        let arrow = match (self.store.view(expected), written) {
            (Node::Arrow(arrow), _) => *arrow,
            (Node::Unknown { .. }, written) => {
                let arrow = Arrow { result: self.store.unknown(), ..written.unwrap_or_else(|| self.unknown_arrow()) };
                let ty = self.store.add(Node::Arrow(arrow));
                self.unify(ty, expected, span)?;
                arrow
            }
            _ => return Err(self.unexpected_function(expected, span)),
        };
        let mut parameter = arrow.parameter;
        if let (Some(written), Some(annotation)) = (written, annotation) {
            let (found, expected) = (Arrow { result: arrow.result, ..written }, self.store.add(Node::Arrow(arrow)));
            let found = self.store.add(Node::Arrow(found));
            self.unify(found, expected, annotation.span)?;
            if matches!(annotation.kind, TypeKind::Set(..)) {
                parameter = written.parameter;
            }
        }
        let binder = self.bind(local, parameter, arrow.grade, false);
        let step = Step::Lambda(binder, self.check(body, arrow.result)?);
        Ok(self.add(step, span))
    }

    fn bind(&mut self, local: LocalId, ty: Stratified, grade: GradeVariable, is_field: bool) -> BinderId {
        let (name, span) = self.body.locals[local.0 as usize].clone();
        let binder = BinderId(self.binders.len() as u32);
        self.binders.push(Binder { name, span, ty, grade, is_field });
        self.bound[local.0 as usize] = binder;
        binder
    }

    /// Checks `term` at a stratified type: once for each linear component.
    pub fn argument(&mut self, term: TermId, parameter: Stratified) -> Fallible<StepId> {
        let span = self.body.span(term);
        let inner = match self.store.view(parameter.ty).clone() {
            Node::Set(members) => {
                let premises =
                    members.into_iter().map(|member| deep(|| self.argument(term, member))).collect::<Fallible<_>>()?;
                self.add(Step::Premises(premises), span)
            }
            _ => self.check(term, parameter.ty)?,
        };
        Ok(self.add(Step::Strata(parameter.depth, inner), span))
    }

    /// A data type at unknown arguments.
    pub fn data_type(&mut self, data: DataId) -> (Ty, Applied) {
        let arguments = self.program[data].template.complete(&mut self.store, Applied::default());
        (self.store.add(Node::Data(data, arguments.clone().into())), arguments)
    }

    pub fn fields(&mut self, data: DataId, constructor: u32, arguments: &Applied) -> Fallible<Vec<Ty>> {
        let data = &self.program[data];
        data.template.import(&mut self.store, &data.constructors[constructor as usize].fields, arguments)
    }

    fn case_analysis(
        &mut self,
        scrutinee: TermId,
        data: DataId,
        written: &[term::Arm],
        otherwise: Option<TermId>,
        expected: Ty,
    ) -> Fallible<Step> {
        let (ty, arguments) = self.data_type(data);
        let scrutinee = self.check(scrutinee, ty)?;
        let mut arms = Vec::new();
        for arm in written {
            let types = self.fields(data, arm.constructor, &arguments)?;
            let bind = |(local, ty): (&LocalId, Ty)| {
                self.bind(*local, Stratified { depth: Depth::ZERO, ty }, GradeVariable::ONE, true)
            };
            let fields = arm.fields.iter().zip(types).map(bind).collect();
            arms.push(Arm { constructor: arm.constructor, fields, body: self.check(arm.body, expected)? });
        }
        arms.sort_by_key(|arm| arm.constructor);
        let otherwise = otherwise.map(|body| self.check(body, expected)).transpose()?;
        Ok(Step::Match { scrutinee, arms, otherwise })
    }

    /// The type of the head of an application.
    pub fn infer(&mut self, term: TermId) -> Fallible<(StepId, Ty)> {
        let (body, program, span) = (self.body, self.program, self.body.span(term));
        let (step, ty) = match &body[term] {
            Term::Local(local) => self.variable(self.bound[local.0 as usize], term),
            Term::Definition(id) => {
                let definition = &program[*id];
                let arguments = definition.template.complete(&mut self.store, Applied::default());
                let ty = definition.template.import(&mut self.store, &[definition.ty], &arguments)?[0];
                self.uses.push(Use { definition: *id, arguments, step: StepId(self.steps.len() as u32) });
                (Step::Use(self.uses.len() - 1), ty)
            }
            Term::Integer(value) => (Step::Integer(*value), self.store.add(Node::Integer)),
            Term::Operator(operator) => {
                let integer = self.store.add(Node::Integer);
                let result = if operator.is_comparison() { self.data_type(program.prelude.boolean).0 } else { integer };
                (Step::Operator(*operator), self.constant(&[integer; 2], result))
            }
            Term::Constructor(id, index) => {
                let (data, arguments) = self.data_type(*id);
                let fields = self.fields(*id, *index, &arguments)?;
                (Step::Constructor { data, index: *index }, self.constant(&fields, data))
            }
            Term::Annotated(inner, annotation) => {
                let ty = self.annotations.linear(&mut self.store, annotation)?;
                return Ok((self.check(*inner, ty)?, ty));
            }
            other => {
                let ty = match other {
                    // Only a `Seq` can be applied.
                    Term::Literal { .. } => {
                        self.annotations.alias(&mut self.store, program.prelude.sequence, Applied::default())?
                    }
                    _ => self.store.unknown(),
                };
                return Ok((self.check(term, ty)?, ty));
            }
        };
        Ok((self.add(step, span), ty))
    }

    fn constant(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters.iter().rfold(result, |result, parameter| self.store.linear_arrow(*parameter, result))
    }

    /// A use of a variable takes one linear component of its type.
    fn variable(&mut self, binder: BinderId, term: TermId) -> (Step, Ty) {
        let mut member = self.binders[binder.0 as usize].ty;
        let mut available = member.depth;
        while let Node::Set(members) = self.store.view(member.ty) {
            member = members[self.choices.choose(Choice::Member, members.len())];
            // Of two unknown depths only one is counted on, which is safe.
            available = available.add(member.depth).unwrap_or(available.plus(member.depth.offset)).plus(1);
        }
        (Step::Variable { binder, member, available, term }, member.ty)
    }
}
