//! Builds a variable's declared set out of the types that its occurrences turned out to have.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use strc_kernel::{Node, Rule, Type, Variable};

use super::rules::Writer;
use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::infer::BinderId;
use crate::limits::deep;

impl Writer<'_> {
    /// What an (st) with several premises does to the occurrences from `first` on: each name gets one set.
    pub fn stratify_members(&mut self, first: usize) -> Fallible<()> {
        let mut columns = IndexMap::<Variable, Vec<Type>>::new();
        self.members.drain(first..).for_each(|(name, ty)| columns.entry(name).or_default().push(ty));
        for (name, types) in columns {
            self.members.push((name, self.tables.types.add(Node::Set(types))?));
        }
        Ok(())
    }

    pub fn merge_members(&mut self, binder: BinderId, domain: &[Variable]) -> Fallible<()> {
        let (declared, domain): (_, FxHashSet<_>) = (self.binder_type(binder)?, domain.iter().collect());
        self.derivation.store.effort.spend(self.members.len() as u64)?;
        let uses: Vec<_> = self.members.extract_if(.., |(name, _)| domain.contains(name)).collect();
        let fits =
            matches!(uses[..], [(_, ty)] if ty == declared) || self.build_set(Variable(binder.0), declared, &uses)?;
        let binder = &self.derivation[binder];
        let error = || {
            Diagnostic::new(format!("the uses of `{}` do not add up to the set that its type gives it", binder.name))
                .label(binder.span, "bound here")
                .note("a use inside a stratum takes a member with that many braces, and `{{A}, {B}}` is not `{{A, B}}`")
                .hint("give each use a member of its own, with one pair of braces for each stratum around the use")
        };
        if fits { Ok(()) } else { Err(error().into()) }
    }

    /// Adds `name : set` by one (m) over `uses`, each raised to a member, and a weakening for every other member.
    fn build_set(&mut self, name: Variable, set: Type, uses: &[(Variable, Type)]) -> Fallible<bool> {
        let Node::Set(members) = self.tables.types.node(set).clone() else { return Ok(false) };
        let (mut domain, mut unused) = (Vec::new(), members.clone());
        for &(own, ty) in uses {
            let Some(member) = members.iter().copied().find(|member| self.holds(*member, ty)) else { return Ok(false) };
            if member != ty {
                deep(|| self.build_set(own, member, &[(own, ty)]))?;
            }
            unused.retain(|other| *other != member);
            domain.push(own);
        }
        for member in unused {
            domain.push(Variable(self.next_name));
            self.next_name += 1;
            deep(|| self.weaken(Variable(self.next_name - 1), member))?;
        }
        self.write(Rule::Multiplexor(domain, name))?;
        Ok(true)
    }

    /// The general weakening that the paper derives from (w) and (m).
    pub fn weaken(&mut self, name: Variable, ty: Type) -> Fallible<()> {
        if self.tables.types.is_linear(ty) {
            self.write(Rule::Weakening(name, ty))
        } else {
            self.build_set(name, ty, &[]).map(drop)
        }
    }

    /// Whether `inner` is `outer`, or a member of it at some depth.
    fn holds(&self, outer: Type, inner: Type) -> bool {
        self.derivation.store.effort.add(1);
        outer == inner
            || matches!(self.tables.types.node(outer), Node::Set(members) if members.iter().any(|member| deep(|| self.holds(*member, inner))))
    }
}
