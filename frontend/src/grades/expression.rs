//! Grades as expressions in other grades.
//!
//! They stay in the shape that the kernel computes them in, since a product does not distribute over a
//! coefficient-wise maximum. Every expression is at least 1.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::diagnostic::Fallible;
use crate::limits::Effort;
use crate::types::GradeVariable;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExpressionId(pub u32);

impl ExpressionId {
    pub const ONE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Constant(u64),
    /// What a use of the definition asks of the grade in its type with this index.
    Parameter(usize),
    /// A grade that is not solved yet.
    Variable(GradeVariable),
    Sum([ExpressionId; 2]),
    Product([ExpressionId; 2]),
    /// Sorted, with no repeats and no maximum inside.
    Maximum(Vec<ExpressionId>),
}

impl Expression {
    pub fn operands(&self) -> &[ExpressionId] {
        match self {
            Self::Sum(operands) | Self::Product(operands) => operands,
            Self::Maximum(operands) => operands,
            _ => &[],
        }
    }
}

/// Hash-consed. An expression comes after its operands.
pub struct Expressions {
    table: IndexSet<Expression, FxBuildHasher>,
    effort: Effort,
}

impl Expressions {
    pub fn new(effort: &Effort) -> Self {
        Self { table: IndexSet::from_iter([Expression::Constant(1)]), effort: effort.clone() }
    }

    pub fn get(&self, id: ExpressionId) -> &Expression {
        &self.table[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (ExpressionId, &Expression)> {
        (0..).map(ExpressionId).zip(&self.table)
    }

    pub fn add(&mut self, expression: Expression) -> Fallible<ExpressionId> {
        self.effort.spend(Effort::NODE / 2 + expression.operands().len() as u64)?;
        Ok(ExpressionId(self.table.insert_full(expression).0 as u32))
    }

    pub fn variable(&mut self, grade: GradeVariable) -> Fallible<ExpressionId> {
        if grade == GradeVariable::ONE { Ok(ExpressionId::ONE) } else { self.add(Expression::Variable(grade)) }
    }

    fn constant(&self, id: ExpressionId) -> Option<u64> {
        if let Expression::Constant(value) = self.get(id) { Some(*value) } else { None }
    }

    fn folded(&self, a: ExpressionId, b: ExpressionId, by: fn(u64, u64) -> Option<u64>) -> Option<Expression> {
        by(self.constant(a)?, self.constant(b)?).map(Expression::Constant)
    }

    pub fn sum(&mut self, a: ExpressionId, b: ExpressionId) -> Fallible<ExpressionId> {
        self.add(self.folded(a, b, u64::checked_add).unwrap_or(Expression::Sum([a.min(b), a.max(b)])))
    }

    pub fn product(&mut self, a: ExpressionId, b: ExpressionId) -> Fallible<ExpressionId> {
        if a.min(b) == ExpressionId::ONE {
            return Ok(a.max(b));
        }
        self.add(self.folded(a, b, u64::checked_mul).unwrap_or(Expression::Product([a.min(b), a.max(b)])))
    }

    pub fn maximum(&mut self, operands: &[ExpressionId]) -> Fallible<ExpressionId> {
        let mut flat = Vec::new();
        for operand in operands {
            match self.get(*operand) {
                Expression::Maximum(inner) => flat.extend(inner),
                _ => flat.push(*operand),
            }
        }
        let greatest = flat.iter().filter_map(|operand| self.constant(*operand)).max();
        flat.retain(|operand| {
            *operand != ExpressionId::ONE && self.constant(*operand).is_none_or(|own| Some(own) == greatest)
        });
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Ok(ExpressionId::ONE),
            [only] => Ok(only),
            _ => self.add(Expression::Maximum(flat)),
        }
    }

    /// An expression of the same kind as `model`, over other operands.
    pub fn rebuild(
        &mut self,
        model: &Expression,
        mut operand: impl FnMut(ExpressionId) -> ExpressionId,
    ) -> Fallible<ExpressionId> {
        match model {
            Expression::Sum([a, b]) => self.sum(operand(*a), operand(*b)),
            Expression::Product([a, b]) => self.product(operand(*a), operand(*b)),
            Expression::Maximum(operands) => self.maximum(&operands.iter().copied().map(operand).collect::<Vec<_>>()),
            leaf => self.add(leaf.clone()),
        }
    }

    /// `roots` and what they are built from, operands first.
    pub fn reachable(&self, roots: impl Iterator<Item = ExpressionId>) -> Vec<ExpressionId> {
        let mut found: IndexSet<_, FxBuildHasher> = roots.collect();
        let mut next = 0;
        while let Some(id) = found.get_index(next).copied() {
            found.extend(self.get(id).operands());
            next += 1;
        }
        found.sort_unstable();
        found.into_iter().collect()
    }
}
