//! Inference of grades: the least that satisfy `g(λx.M) ≥ uses(x in M)` at every λ.
//!
//! The strata have a solution by now, so no cycle grows: the grades on a cycle are all equal, and they can be
//! solved together by reading each of them as 1 in their own bounds.

mod expression;
mod uses;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use strc_kernel::Polynomial;

use self::expression::{Expression, ExpressionId, Expressions};
use crate::diagnostic::Fallible;
use crate::limits::{Effort, deep};
use crate::summary::{Summaries, Variant};
use crate::types::GradeVariable;

/// The grades of one variant, as expressions in what is asked of those in its type.
pub struct Grades {
    expressions: Expressions,
    /// A grade that is missing is 1.
    solved: Vec<(GradeVariable, ExpressionId)>,
    /// The grades in its type, and what they are built from.
    interface: Vec<ExpressionId>,
    summary: Vec<ExpressionId>,
}

/// Lower bounds, by the expression for the variable that they bound.
type Bounds = FxHashMap<ExpressionId, Vec<ExpressionId>>;

/// By variant. Only those that the entry point reaches need their grades.
#[derive(Default)]
pub struct KnownGrades(FxHashMap<usize, Grades>);

impl KnownGrades {
    pub fn of(&mut self, summaries: &Summaries, variant: usize) -> Fallible<&Grades> {
        if !self.0.contains_key(&variant) {
            let grades = deep(|| Grades::infer(summaries, &summaries.variants[variant], self))?;
            self.0.insert(variant, grades);
        }
        Ok(&self.0[&variant])
    }
}

impl Grades {
    fn infer(summaries: &Summaries, variant: &Variant, known: &mut KnownGrades) -> Fallible<Self> {
        let derivation = &variant.definition.derivation;
        let mut open = Expressions::new(&derivation.store.effort);
        let mut bounds = uses::lower_bounds(variant, &mut open)?;
        for (own, callee) in derivation.uses.iter().zip(&variant.callees) {
            let arguments = own.arguments.grades.iter().map(|grade| open.variable(derivation.store.grade(*grade)));
            let arguments = arguments.collect::<Fallible<Vec<_>>>()?;
            known.of(summaries, *callee)?.instantiate(&arguments, &mut open, &mut bounds)?;
        }
        for (index, grade) in derivation.interface.grades.iter().enumerate() {
            bounds.entry(open.variable(*grade)?).or_default().push(open.add(Expression::Parameter(index))?);
        }
        bounds.remove(&ExpressionId::ONE);

        let mut expressions = Expressions::new(&derivation.store.effort);
        let values = solve(&open, &bounds, &mut expressions)?;
        let variables = open
            .iter()
            .filter_map(|(id, own)| if let Expression::Variable(grade) = own { Some((*grade, id)) } else { None });
        let solved: Vec<_> = variables.map(|(grade, id)| (grade, values[id.0 as usize])).collect();
        let interface = derivation.interface.grades.iter().map(|grade| Ok(values[open.variable(*grade)?.0 as usize]));
        let interface = interface.collect::<Fallible<Vec<_>>>()?;
        Ok(Self { summary: expressions.reachable(interface.iter().copied()), expressions, solved, interface })
    }

    fn instantiate(&self, arguments: &[ExpressionId], into: &mut Expressions, bounds: &mut Bounds) -> Fallible<()> {
        let mut copies = FxHashMap::default();
        for id in &self.summary {
            let copy = match self.expressions.get(*id) {
                Expression::Parameter(index) => arguments[*index],
                model => into.rebuild(model, |operand| copies[&operand])?,
            };
            copies.insert(*id, copy);
        }
        arguments
            .iter()
            .zip(&self.interface)
            .for_each(|(argument, bound)| bounds.entry(*argument).or_default().push(copies[bound]));
        Ok(())
    }

    /// The least grades, when those in the type are at least `asked`.
    pub fn at(&self, asked: &[&Polynomial], effort: &Effort) -> Fallible<Vec<(GradeVariable, Polynomial)>> {
        let mut values = FxHashMap::<ExpressionId, Polynomial>::default();
        for id in self.expressions.reachable(self.solved.iter().map(|(_, id)| *id)) {
            let value = match self.expressions.get(id) {
                Expression::Constant(value) => Polynomial::constant(*value),
                Expression::Parameter(index) => asked[*index].clone(),
                Expression::Variable(_) => Polynomial::one(),
                Expression::Sum([a, b]) => values[a].clone().plus(&values[b]),
                Expression::Product([a, b]) => {
                    effort.spend(values[a].bulk().saturating_mul(values[b].bulk()).saturating_mul(4))?;
                    values[a].times(&values[b])?
                }
                Expression::Maximum(operands) => {
                    operands.iter().fold(Polynomial::default(), |most, operand| most.join(&values[operand]))
                }
            };
            effort.spend(4 * value.bulk())?;
            values.insert(id, value.within_limits()?);
        }
        Ok(self.solved.iter().map(|(grade, id)| (*grade, values[id].clone())).collect())
    }
}

/// The value of each expression of `open`, as one of `closed` with no variable in it.
fn solve(open: &Expressions, bounds: &Bounds, closed: &mut Expressions) -> Fallible<Vec<ExpressionId>> {
    let mut graph = DiGraph::<ExpressionId, ()>::default();
    open.iter().for_each(|(id, _)| _ = graph.add_node(id));
    for (id, expression) in open.iter() {
        let needed = expression.operands().iter().chain(bounds.get(&id).into_iter().flatten());
        graph.extend_with_edges(needed.map(|operand| (id.0, operand.0)));
    }
    let mut values = vec![ExpressionId::ONE; graph.node_count()];
    for component in kosaraju_scc(&graph) {
        let members = component.into_iter().map(|node| graph[node]);
        let (variables, mut compounds): (Vec<_>, Vec<_>) =
            members.partition(|id| matches!(open.get(*id), Expression::Variable(_)));
        compounds.sort_unstable();
        let evaluate = |values: &mut Vec<ExpressionId>, closed: &mut Expressions| {
            compounds.iter().try_for_each(|id| {
                closed
                    .rebuild(open.get(*id), |operand| values[operand.0 as usize])
                    .map(|value| values[id.0 as usize] = value)
            })
        };
        evaluate(&mut values, closed)?;
        if !variables.is_empty() {
            let lower = variables
                .iter()
                .filter_map(|variable| bounds.get(variable))
                .flatten()
                .map(|bound| values[bound.0 as usize]);
            let common = closed.maximum(&lower.collect::<Vec<_>>())?;
            variables.iter().for_each(|variable| values[variable.0 as usize] = common);
            evaluate(&mut values, closed)?;
        }
    }
    Ok(values)
}
