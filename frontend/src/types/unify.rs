//! Making two types equal, strata and grades included.

use rustc_hash::FxHashSet;

use super::{Depth, Node, Store, Stratified, Ty};
use crate::Diagnostic;
use crate::infer::{Choice, Choices};
use crate::limits::deep;

pub enum Mismatch {
    Shape,
    /// Two arrows would need different numbers of strata on their arguments.
    Strata(Depth, Depth),
    Infinite,
    /// This rigid variable would leave its quantifier.
    Escape(Ty),
    Limit(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Mismatch {
    fn from(limit: Box<Diagnostic>) -> Self {
        Self::Limit(limit)
    }
}

type Unified = Result<(), Mismatch>;

pub struct Unifier<'a> {
    store: &'a mut Store,
    choices: &'a mut Choices,
    /// Types share nodes, and as trees they can be exponentially large.
    done: FxHashSet<(Ty, Ty)>,
}

impl<'a> Unifier<'a> {
    pub fn new(store: &'a mut Store, choices: &'a mut Choices) -> Self {
        Self { store, choices, done: FxHashSet::default() }
    }

    pub fn types(&mut self, a: Ty, b: Ty) -> Unified {
        self.store.effort.spend(4)?;
        let (left, right) = (self.store.resolve(a), self.store.resolve(b));
        if left == right {
            return Ok(());
        }
        deep(|| match (self.store.node(left).clone(), self.store.node(right).clone()) {
            (Node::Unknown { .. }, Node::Unknown { level }) if right > left => self.solve(right, level, a),
            (Node::Unknown { level }, _) => self.solve(left, level, b),
            (_, Node::Unknown { level }) => self.solve(right, level, a),
            (Node::Integer, Node::Integer) => Ok(()),
            _ if !self.done.insert((left, right)) => Ok(()),
            (Node::Arrow(a), Node::Arrow(b)) => {
                self.store.equate_grades(a.grade, b.grade);
                self.stratified(a.parameter, b.parameter)?;
                self.types(a.result, b.result)
            }
            (Node::Forall(a, a_body), Node::Forall(b, b_body)) => {
                let Node::Quantified { name, .. } = self.store.node(a).clone() else { return Err(Mismatch::Shape) };
                let variable = self.store.add(Node::Rigid { name, level: u32::MAX });
                let (a, b) = (self.store.open(a, a_body, variable)?, self.store.open(b, b_body, variable)?);
                self.types(a, b)
            }
            (Node::Data(a_id, a), Node::Data(b_id, b)) if a_id == b_id => {
                a.grades.iter().zip(&b.grades).for_each(|(a, b)| self.store.equate_grades(*a, *b));
                a.types.iter().zip(&b.types).try_for_each(|(a, b)| self.types(*a, *b))?;
                a.depths.iter().zip(&b.depths).try_for_each(|(a, b)| self.depths(*a, *b))
            }
            _ => Err(Mismatch::Shape),
        })
    }

    fn depths(&mut self, a: Depth, b: Depth) -> Unified {
        if self.store.equate_depths(a, b) { Ok(()) } else { Err(Mismatch::Strata(a, b)) }
    }

    pub fn stratified(&mut self, a: Stratified, b: Stratified) -> Unified {
        if let (Node::Set(left), Node::Set(right)) = (self.store.view(a.ty).clone(), self.store.view(b.ty).clone()) {
            self.depths(a.depth, b.depth)?;
            return deep(|| self.sets(&left, &right));
        }
        let (a, b) = (self.collapse(a)?, self.collapse(b)?);
        self.types(a.ty, b.ty)?;
        self.depths(a.depth, b.depth)
    }

    /// Sets are equal when each member of either equals some member of the other.
    fn sets(&mut self, left: &[Stratified], right: &[Stratified]) -> Unified {
        let mut unmatched: Vec<_> = right.iter().copied().map(Some).collect();
        for (position, member) in left.iter().enumerate() {
            let partner = (position + self.choices.choose(Choice::Member, right.len())) % right.len();
            unmatched[partner] = None;
            self.stratified(*member, right[partner])?;
        }
        unmatched.into_iter().flatten().try_for_each(|member| {
            let partner = self.choices.choose(Choice::Member, left.len());
            self.stratified(left[partner], member)
        })
    }

    /// Makes all the members of a set equal, since `{A, A}` is `{A}`.
    pub fn collapse(&mut self, stratified: Stratified) -> Result<Stratified, Mismatch> {
        let Node::Set(members) = self.store.view(stratified.ty).clone() else { return Ok(stratified) };
        let first = deep(|| self.collapse(members[0]))?;
        members[1..].iter().try_for_each(|member| deep(|| self.stratified(first, *member)))?;
        let depth = self.store.depth(first.depth).add(self.store.depth(stratified.depth)).ok_or(Mismatch::Shape)?;
        Ok(Stratified { depth: depth.plus(1), ty: first.ty })
    }

    fn solve(&mut self, unknown: Ty, level: u32, solution: Ty) -> Unified {
        let (mut pending, mut seen) = (vec![solution], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.store.follow(ty)) {
            self.store.effort.spend(4)?;
            match *self.store.node(ty) {
                _ if ty == unknown => return Err(Mismatch::Infinite),
                Node::Unknown { level: own } => self.store.set(ty, Node::Unknown { level: own.min(level) }),
                Node::Rigid { level: own, .. } if own > level => return Err(Mismatch::Escape(ty)),
                Node::Rigid { .. } | Node::Quantified { .. } | Node::Integer => {}
                _ if seen.insert(ty) => {
                    self.store.node(ty).clone().map(&mut |child| {
                        pending.push(child);
                        Ok(child)
                    })?;
                }
                _ => {}
            }
        }
        // The name `Byte` picks the form of an argument or a result, so it stays only where it is written.
        let is_integer = matches!(self.store.view(solution), Node::Integer);
        self.store.set(
            unknown,
            Node::Link(if is_integer { self.store.resolve(solution) } else { self.store.follow(solution) }),
        );
        Ok(())
    }
}
