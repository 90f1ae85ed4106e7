//! What a path knows of each value: a linear formula for each of its norms, and perhaps its constructor.

use super::facts::{Fact, always, equal};
use super::{Core, Effort, Formula, Kind, Norms, Sum, Symbol, TypeId};
use crate::Fault;

/// An index into [`Values`]. Two that are equal stand for the same value.
pub(super) type Value = usize;

struct Known {
    norms: Vec<Formula>,
    /// The constructor, and its fields.
    built: Option<(u32, Vec<Value>)>,
}

/// The values on all the paths of one function, and their symbols.
pub(super) struct Values<'a> {
    core: &'a Core,
    measures: &'a Norms,
    effort: &'a Effort,
    known: Vec<Known>,
    pub symbols: Vec<Kind>,
}

impl<'a> Values<'a> {
    pub fn new(core: &'a Core, measures: &'a Norms, effort: &'a Effort) -> Self {
        Self { core, measures, effort, known: Vec::new(), symbols: Vec::new() }
    }

    pub fn norms(&self, value: Value) -> &[Formula] {
        &self.known[value].norms
    }

    pub fn constructor(&self, value: Value) -> Option<u32> {
        self.known[value].built.as_ref().map(|(constructor, _)| *constructor)
    }

    /// None, unless its constructor is known.
    pub fn fields(&self, value: Value) -> &[Value] {
        self.known[value].built.as_ref().map_or(&[], |(_, fields)| fields)
    }

    /// Pays for a few copies of its norms.
    pub fn pay_for(&self, value: Value) -> Result<Value, Fault> {
        self.effort.spend(1 + self.norms(value).iter().map(Formula::bulk).sum::<u64>()).map(|()| value)
    }

    pub fn fresh(&mut self, kind: Kind) -> Formula {
        self.symbols.push(kind);
        Formula::symbol(self.symbols.len() as Symbol - 1)
    }

    fn add(&mut self, norms: Vec<Formula>, built: Option<(u32, Vec<Value>)>) -> Result<Value, Fault> {
        self.known.push(Known { norms, built });
        self.pay_for(self.known.len() - 1)
    }

    pub fn with_norms(&mut self, norms: Vec<Formula>) -> Result<Value, Fault> {
        self.add(norms, None)
    }

    /// A value with a fresh symbol for each norm.
    pub fn unknown(&mut self, ty: TypeId) -> Result<Value, Fault> {
        let norms = self.measures.of(ty).norms.iter().map(|norm| self.fresh(norm.kind)).collect();
        self.with_norms(norms)
    }

    /// The norms of one constructor or slot with these fields.
    pub fn added(&self, ty: TypeId, constructor: u32, fields: &[Value]) -> Result<Vec<Formula>, Fault> {
        let add = |sum: &Sum| {
            let parts = sum.parts.iter().flat_map(|&(field, norm)| self.norms(fields[field])[norm].terms());
            Ok(Formula::sum(parts.cloned().collect(), self.effort)? + i64::from(sum.own))
        };
        self.measures.of(ty).sums[constructor as usize].iter().map(add).collect()
    }

    pub fn build(&mut self, ty: TypeId, constructor: u32, fields: Vec<Value>) -> Result<Value, Fault> {
        self.add(self.added(ty, constructor, &fields)?, Some((constructor, fields)))
    }

    /// The same value once it is found to have this constructor, and what that says of its norms.
    ///
    /// The last part of each sum is what the others leave of the whole, and needs no symbol.
    pub fn open(&mut self, value: Value, ty: TypeId, constructor: u32) -> Result<(Value, Vec<Fact>), Fault> {
        if self.constructor(value).is_some() {
            return Ok((value, Vec::new()));
        }
        let (all, types) = (self.measures, self.core.shape(ty, constructor as usize));
        let sums = &all.of(ty).sums[constructor as usize];
        let mut last_parts: Vec<_> = sums.iter().filter_map(|sum| sum.parts.last().copied()).collect();
        last_parts.sort_unstable();
        let mut fields = Vec::new();
        for (field, ty) in types.iter().enumerate() {
            let is_last = |norm| last_parts.binary_search(&(field, norm)).is_ok();
            let norms = all.of(*ty).norms.iter().enumerate();
            let norms = norms.map(|(index, norm)| if is_last(index) { 0.into() } else { self.fresh(norm.kind) });
            let norms = norms.collect();
            fields.push(self.with_norms(norms)?);
        }
        let mut facts = Vec::new();
        for (index, others) in self.added(ty, constructor, &fields)?.into_iter().enumerate() {
            let whole = &self.norms(value)[index];
            let Some(&(field, norm)) = sums[index].parts.last() else {
                facts.extend(equal(whole, &others));
                continue;
            };
            let rest = whole - others;
            facts.extend((all.of(ty).norms[index].kind != Kind::Integer).then(|| rest.clone()));
            self.known[fields[field]].norms[norm] = rest;
        }
        Ok((self.add(self.norms(value).to_vec(), Some((constructor, fields)))?, always(facts)))
    }
}
