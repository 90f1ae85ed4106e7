//! Writes the rules of one instance, adding the (w), (m) and (st) that inference left implicit.
//!
//! Each occurrence is raised by one-variable (m)s, right at its axiom, to exactly the depth at which the strata
//! around it, and the (m) that merges it with others, bring it to its binder's type.

use rustc_hash::FxHashMap;
use strc_kernel::{self as kernel, DataRule, Rule, Type, TypeVariable, Variable};

use super::Instance;
use crate::diagnostic::Fallible;
use crate::infer::{BinderId, Derivation, Step, StepId};
use crate::limits::{Effort, Limit, deep};
use crate::program::Program;
use crate::tables::Conversion;
use crate::tables::{Solution, Tables};
use crate::types::{Node, Stratified, Ty};
use crate::usage::{Contraction, Usage};

pub struct Writer<'a> {
    pub tables: &'a mut Tables,
    instance: &'a Instance,
    pub derivation: &'a Derivation,
    usage: &'a Usage,
    conversion: Conversion<'a>,
    rules: Vec<Rule>,
    /// How many strata enclose each binder.
    binder_strata: Vec<i64>,
    /// The occurrences of variables with several members that are not merged yet, at their types so far.
    pub members: Vec<(Variable, Type)>,
    pub next_name: u32,
}

#[derive(Clone, Copy, Default)]
struct Enclosed {
    strata: i64,
    /// The strata down to the innermost (st) with several premises.
    at_premises: i64,
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, tables: &'a mut Tables, instance: &'a Instance) -> Self {
        let (derivation, usage) = (&instance.variant.definition.derivation, &instance.variant.definition.usage);
        let variables = derivation.interface.types.iter().zip(&instance.variant.scalars);
        let done: FxHashMap<_, _> = variables.filter_map(|(variable, scalar)| Some((*variable, (*scalar)?))).collect();
        let conversion =
            Conversion { program, nodes: &derivation.store.nodes, solution: instance, done, declaring: None };
        let binder_strata = vec![0; derivation.binders.len()];
        Self {
            tables,
            instance,
            derivation,
            usage,
            conversion,
            rules: Vec::new(),
            binder_strata,
            members: Vec::new(),
            next_name: usage.names,
        }
    }

    pub fn lemma(mut self) -> Fallible<Vec<Rule>> {
        self.step(self.derivation.root, Enclosed::default())?;
        for (variable, scalar) in self.derivation.interface.types.iter().zip(&self.instance.variant.scalars).rev() {
            if scalar.is_none() {
                self.write(Rule::Generalization(TypeVariable(variable.0)))?;
            }
        }
        Ok(self.rules)
    }

    pub fn write(&mut self, rule: Rule) -> Fallible<()> {
        self.rules.push(rule);
        self.derivation.store.effort.spend(2 * Effort::NODE)
    }

    fn linear(&mut self, ty: Ty) -> Fallible<Type> {
        self.tables.linear(&mut self.conversion, ty)
    }

    pub fn binder_type(&mut self, binder: BinderId) -> Fallible<Type> {
        self.tables.stratified(&mut self.conversion, self.derivation[binder].ty)
    }

    fn is_shared(&self, binder: BinderId) -> bool {
        self.instance.variant.shared[binder.0 as usize]
    }

    fn has_members(&self, binder: BinderId) -> bool {
        matches!(self.derivation.store.view(self.derivation[binder].ty.ty), Node::Set(_))
    }

    fn step(&mut self, id: StepId, enclosed: Enclosed) -> Fallible<()> {
        deep(|| self.before_merging(id, enclosed))?;
        for Contraction { binder, domain } in self.usage.contractions(id) {
            if self.has_members(*binder) {
                self.merge_members(*binder, domain)?;
            } else if !self.is_shared(*binder) {
                self.write(Rule::Multiplexor(domain.clone(), Variable(binder.0)))?;
            }
        }
        Ok(())
    }

    fn before_merging(&mut self, id: StepId, enclosed: Enclosed) -> Fallible<()> {
        let rule = match &self.derivation[id] {
            Step::Variable { binder, member, .. } => return self.variable(id, *binder, *member, enclosed),
            Step::Use(index) => return self.citation(*index),
            Step::Integer(value) => Rule::Data(DataRule::Integer(*value)),
            Step::Operator(operator) => Rule::Data(DataRule::Operator(*operator)),
            Step::Constructor { data, index, .. } => Rule::Data(DataRule::Constructor(self.linear(*data)?, *index)),
            Step::Lambda(binder, body) => {
                self.bind(&[*binder], *body, enclosed)?;
                let parameter = self.binder_type(*binder)?;
                Rule::Abstraction(
                    Variable(binder.0),
                    self.tables.grade_on(parameter, self.instance.grade(self.derivation[*binder].grade)),
                )
            }
            Step::Apply { function, argument, .. } => {
                self.step(*function, enclosed)?;
                self.step(*argument, enclosed)?;
                Rule::Application
            }
            Step::Strata(depth, body) => {
                let (depth, outer) = (self.instance.depth(*depth), self.members.len());
                Limit::STRATA.admit(depth.unsigned_abs())?;
                self.step(*body, Enclosed { strata: enclosed.strata + depth, ..enclosed })?;
                for (_, ty) in &mut self.members[outer..] {
                    *ty = self.tables.wrap(*ty, depth)?;
                }
                return (0..depth).try_for_each(|_| self.write(Rule::Stratification(1)));
            }
            Step::Premises(premises) => {
                let (strata, outer) = (enclosed.strata + 1, self.members.len());
                premises
                    .iter()
                    .try_for_each(|premise| self.step(*premise, Enclosed { strata, at_premises: strata }))?;
                self.stratify_members(outer)?;
                Rule::Stratification(premises.len() as u32)
            }
            Step::Match { scrutinee, arms, otherwise } => {
                self.step(*scrutinee, enclosed)?;
                arms.iter().try_for_each(|arm| self.bind(&arm.fields, arm.body, enclosed))?;
                otherwise.iter().try_for_each(|body| self.step(*body, enclosed))?;
                let names = |fields: &[BinderId]| fields.iter().map(|field| Variable(field.0)).collect();
                let arms =
                    arms.iter().map(|arm| kernel::Arm { constructor: arm.constructor, fields: names(&arm.fields) });
                Rule::Data(DataRule::Match(arms.collect(), otherwise.is_some()))
            }
            Step::Generalize { variable, quantified, body } => {
                // (∀E) and then (∀I), back to the same type, is no step at all.
                if let Step::Instantiate { quantified: before, body: inner, .. } = self.derivation[*body]
                    && self.linear(before)? == self.linear(*quantified)?
                {
                    return self.step(inner, enclosed);
                }
                self.step(*body, enclosed)?;
                Rule::Generalization(TypeVariable(variable.0))
            }
            Step::Instantiate { argument, body, .. } => {
                self.step(*body, enclosed)?;
                Rule::Instantiation(self.linear(*argument)?)
            }
        };
        self.write(rule)
    }

    fn variable(&mut self, id: StepId, binder: BinderId, member: Stratified, enclosed: Enclosed) -> Fallible<()> {
        let ty = self.linear(member.ty)?;
        if self.is_shared(binder) {
            return self.write(Rule::Data(DataRule::Scalar(Variable(binder.0), ty)));
        }
        let (alias, depth) = (self.usage.alias(id), self.instance.depth(member.depth));
        let (name, outside) = (alias.unwrap_or(Variable(binder.0)), self.binder_strata[binder.0 as usize]);
        self.write(Rule::Axiom(name, ty))?;
        if !self.has_members(binder) {
            return self.raise(name, depth - (enclosed.strata - outside) - i64::from(alias.is_some()));
        }
        let lacking = (depth - (enclosed.strata - outside.max(enclosed.at_premises))).max(0);
        self.members.push((name, self.tables.wrap(ty, lacking)?));
        self.raise(name, lacking)
    }

    fn raise(&mut self, name: Variable, strata: i64) -> Fallible<()> {
        (0..strata).try_for_each(|_| self.write(Rule::Multiplexor(vec![name], name)))
    }

    fn citation(&mut self, index: usize) -> Fallible<()> {
        self.write(Rule::Lemma(self.instance.callees[index]))?;
        for (argument, is_generic) in
            self.derivation.uses[index].arguments.types.iter().zip(&self.instance.variant.generic_arguments[index])
        {
            if *is_generic {
                let argument = self.linear(*argument)?;
                self.write(Rule::Instantiation(argument))?;
            }
        }
        Ok(())
    }

    /// Writes `body`, and leaves each of `binders` in its context at exactly its type.
    fn bind(&mut self, binders: &[BinderId], body: StepId, enclosed: Enclosed) -> Fallible<()> {
        binders.iter().for_each(|binder| self.binder_strata[binder.0 as usize] = enclosed.strata);
        self.step(body, enclosed)?;
        for binder in binders.iter().copied() {
            if self.usage.occurrences(binder).is_empty() {
                let ty = self.binder_type(binder)?;
                self.weaken(Variable(binder.0), ty)?;
            } else if self.is_shared(binder) {
                self.write(Rule::Data(DataRule::Share(Variable(binder.0))))?;
                self.raise(Variable(binder.0), self.instance.depth(self.derivation[binder].ty.depth))?;
            }
        }
        Ok(())
    }
}
