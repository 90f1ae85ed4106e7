//! Types, once their strata and grades are known, as the kernel's types.

use rustc_hash::FxHashMap;
use strc_kernel::{self as kernel, Constructor, Declaration, DeclarationId, Grade, Type, TypeVariable, Types};

use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::program::{DataId, Program};
use crate::types::{Depth, GradeVariable, Node, Stratified, Ty};

/// The values of the depths and grades in some nodes.
pub trait Solution {
    fn depth(&self, depth: Depth) -> i64;
    fn grade(&self, grade: GradeVariable) -> Grade;
}

/// Values for the parameters of a template.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Parameters {
    pub depths: Vec<i64>,
    pub grades: Vec<Grade>,
}

impl Parameters {
    pub fn of(solution: &dyn Solution, depths: &[Depth], grades: &[GradeVariable]) -> Self {
        let depths = depths.iter().map(|depth| solution.depth(*depth)).collect();
        Self { depths, grades: grades.iter().map(|grade| solution.grade(*grade)).collect() }
    }
}

impl Solution for Parameters {
    fn depth(&self, depth: Depth) -> i64 {
        depth.variable.0.checked_sub(1).map_or(0, |index| self.depths[index as usize]).saturating_add(depth.offset)
    }

    fn grade(&self, grade: GradeVariable) -> Grade {
        grade.0.checked_sub(1).map_or(Grade::ONE, |index| self.grades[index as usize])
    }
}

#[derive(Default)]
pub struct Tables {
    pub types: Types,
    /// A data type has a declaration for each choice of its hidden strata and grades.
    declarations: FxHashMap<(DataId, Parameters), DeclarationId>,
}

/// Nodes that are being converted. A variable becomes the kernel's variable with the index of its node.
pub struct Conversion<'a> {
    pub program: &'a Program,
    pub nodes: &'a [Node],
    pub solution: &'a dyn Solution,
    pub done: FxHashMap<Ty, Type>,
    pub declaring: Option<DataId>,
}

impl Tables {
    /// The data type `id`, which has nothing hidden, at `arguments`, if that is a scalar.
    pub fn scalar_data(&mut self, program: &Program, id: DataId, arguments: Vec<Type>) -> Fallible<Option<Type>> {
        let declaration = self.declare(program, id, Parameters::default())?;
        let ty = self.types.add(kernel::Node::Data(declaration, arguments))?;
        Ok(self.types.is_scalar(ty)?.then_some(ty))
    }

    fn declare(&mut self, program: &Program, id: DataId, hidden: Parameters) -> Fallible<DeclarationId> {
        let key = (id, hidden);
        if let Some(known) = self.declarations.get(&key) {
            return Ok(*known);
        }
        let data = &program[id];
        let mut conversion = Conversion {
            program,
            nodes: &data.template.nodes,
            solution: &key.1,
            done: FxHashMap::default(),
            declaring: Some(id),
        };
        let mut constructors = Vec::new();
        for constructor in &data.constructors {
            let fields =
                constructor.fields.iter().map(|field| self.field(&mut conversion, &data.template.types, *field));
            constructors
                .push(Constructor { name: constructor.name.to_string(), fields: fields.collect::<Fallible<_>>()? });
        }
        let (name, parameters) = (data.name.to_string(), data.template.types.len() as u32);
        let declaration =
            self.types.declare(Declaration { name, parameters, notation: data.notation, constructors })?;
        self.declarations.insert(key, declaration);
        Ok(declaration)
    }

    /// A field names parameter `i` by the loose index `i`: quantify over them all, and drop the quantifiers.
    fn field(&mut self, conversion: &mut Conversion, parameters: &[Ty], field: Ty) -> Fallible<Type> {
        if let Ok(index) = parameters.binary_search(&field) {
            return Ok(self.types.add(kernel::Node::Bound(index as u32))?);
        }
        let open = self.linear(conversion, field)?;
        let closed =
            parameters.iter().try_fold(open, |body, parameter| self.types.forall(TypeVariable(parameter.0), body))?;
        Ok(parameters.iter().fold(closed, |ty, _| self.types.node(ty).children()[0]))
    }

    pub fn linear(&mut self, conversion: &mut Conversion, ty: Ty) -> Fallible<Type> {
        if let Some(known) = conversion.done.get(&ty) {
            return Ok(*known);
        }
        conversion.program.effort.spend(4)?;
        let converted = deep(|| self.convert(conversion, ty))?;
        conversion.done.insert(ty, converted);
        Ok(converted)
    }

    fn convert(&mut self, conversion: &mut Conversion, ty: Ty) -> Fallible<Type> {
        let node = match &conversion.nodes[ty.0 as usize] {
            Node::Link(next) | Node::Alias { expansion: next, .. } => return self.linear(conversion, *next),
            Node::Unknown { .. } | Node::Rigid { .. } | Node::Quantified { .. } => {
                kernel::Node::Free(TypeVariable(ty.0))
            }
            Node::Integer => kernel::Node::Integer,
            Node::Arrow(arrow) => {
                let parameter = self.stratified(conversion, arrow.parameter)?;
                kernel::Node::Arrow(
                    parameter,
                    self.grade_on(parameter, conversion.solution.grade(arrow.grade)),
                    self.linear(conversion, arrow.result)?,
                )
            }
            Node::Forall(variable, body) => {
                let body = self.linear(conversion, *body)?;
                return Ok(self.types.forall(TypeVariable(variable.0), body)?);
            }
            Node::Set(members) => kernel::Node::Set(
                members.iter().map(|member| self.stratified(conversion, *member)).collect::<Fallible<_>>()?,
            ),
            Node::Data(id, given) => {
                let arguments =
                    given.types.iter().map(|argument| self.linear(conversion, *argument)).collect::<Fallible<_>>()?;
                if conversion.declaring == Some(*id) {
                    kernel::Node::Itself(arguments)
                } else {
                    let hidden = Parameters::of(conversion.solution, &given.depths, &given.grades);
                    kernel::Node::Data(self.declare(conversion.program, *id, hidden)?, arguments)
                }
            }
        };
        Ok(self.types.add(node)?)
    }

    /// A linear arrow has grade 1, even where the type of a program that is not FPTIME asks for more.
    pub fn grade_on(&self, parameter: Type, grade: Grade) -> Grade {
        if self.types.is_linear(parameter) { Grade::ONE } else { grade }
    }

    pub fn stratified(&mut self, conversion: &mut Conversion, stratified: Stratified) -> Fallible<Type> {
        let inner = self.linear(conversion, stratified.ty)?;
        self.wrap(inner, conversion.solution.depth(stratified.depth))
    }

    /// `{ty}^depth`.
    pub fn wrap(&mut self, ty: Type, depth: i64) -> Fallible<Type> {
        Limit::STRATA.admit(depth.unsigned_abs())?;
        Ok((0..depth).try_fold(ty, |inner, _| self.types.add(kernel::Node::Set(vec![inner])))?)
    }
}
