//! Norms: the integers by which a value is measured.
//!
//! Each is additive. At a constructor it is 0 or 1, plus some norms of the fields. An array or a text counts as a row
//! of *slots*, each like a constructor whose field, if any, is the item, and its norm is the sum over its slots.
//!
//! Types that hold each other form a *family*, and share norms: how many there are of each constructor, and the totals
//! of what those hold from outside the family. A list or an array also has its own length, apart from any deeper down.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::fault::Effort;
use super::{Core, Notation, Number, Type, TypeId};
use crate::{Fault, Limit};

/// A type with more norms than this of the kinds [`Kind::Integer`] and [`Kind::Choice`] has none of them.
const MOST_DETAILS: usize = 32;
/// A type that is not recursive counts its constructors only if it has at most so many.
const MOST_CHOICES: usize = 8;
/// A call is followed once for each constructor of its result only if there are at most so many.
const MOST_CASES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The value of one `Int`. Every other kind is a natural number.
    Integer,
    /// The length of one array or text.
    Length,
    /// How many there are of a recursive constructor, or a total of lengths.
    Count,
    /// How many there are of a constructor that is not recursive.
    Choice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Value,
    /// The cells or slots of this very list, array or text. It is the type's first norm.
    Spine,
    Count {
        owner: TypeId,
        constructor: usize,
    },
    Field {
        owner: TypeId,
        constructor: usize,
        field: usize,
        norm: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Norm {
    pub measure: Measure,
    pub kind: Kind,
    /// The nodes and bytes that each unit of it adds to a value, at most.
    pub nodes: Number,
}

/// A norm at one constructor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    pub own: bool,
    /// Each is a field, and a norm of its type. No such pair is in two sums of a constructor.
    pub parts: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub struct Measures {
    pub norms: Vec<Norm>,
    /// By constructor, and then by norm.
    pub sums: Vec<Vec<Sum>>,
    /// The nodes of a value, at most, apart from those that its norms add.
    pub nodes: Number,
    /// Whether it is recursive, an array or a text.
    pub is_container: bool,
}

/// The measures of each type.
#[derive(Clone, Debug)]
pub struct Norms(Vec<Measures>);

impl Core {
    /// The fields of each constructor, or of a slot.
    pub fn shapes(&self, ty: TypeId) -> Vec<&[TypeId]> {
        match self.ty(ty) {
            Type::Integer | Type::Float => Vec::new(),
            Type::Text => vec![&[]],
            Type::Array(item) => vec![std::slice::from_ref(item)],
            Type::Data(data) => data.constructors.iter().map(|constructor| &constructor.fields[..]).collect(),
        }
    }

    /// The constructor or slot that its length counts, if it has a length.
    pub fn spine(&self, ty: TypeId) -> Option<usize> {
        match self.ty(ty) {
            Type::Text | Type::Array(_) => Some(0),
            Type::Data(data) if data.notation == Notation::List => Some(1),
            _ => None,
        }
    }
}

impl Norms {
    pub fn new(core: &Core, effort: &Effort) -> Result<Self, Fault> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = core.types.iter().map(|_| graph.add_node(())).collect();
        for (id, node) in (0..).zip(&nodes) {
            graph.extend_with_edges(core.shapes(TypeId(id)).concat().iter().map(|part| (*node, nodes[part.index()])));
        }
        let blank = Measures { norms: Vec::new(), sums: Vec::new(), nodes: Number::ONE, is_container: false };
        let mut norms = Self(vec![blank; nodes.len()]);
        for members in kosaraju_scc(&graph) {
            let is_recursive = members.len() > 1 || graph.contains_edge(members[0], members[0]);
            let mut family: Vec<TypeId> = members.iter().map(|node| TypeId(node.index() as u32)).collect();
            family.sort_unstable();
            norms.measure(core, &family, is_recursive, effort)?;
        }
        Ok(norms)
    }

    pub fn of(&self, ty: TypeId) -> &Measures {
        &self.0[ty.index()]
    }

    /// The constructors of a result that a contract tells apart, or else just `None`.
    pub fn cases(&self, ty: TypeId) -> Vec<Option<u32>> {
        match self.of(ty) {
            Measures { is_container: false, sums, .. } if (2..=MOST_CASES).contains(&sums.len()) => {
                (0..sums.len() as u32).map(Some).collect()
            }
            _ => vec![None],
        }
    }

    fn measure(&mut self, core: &Core, family: &[TypeId], is_recursive: bool, effort: &Effort) -> Result<(), Fault> {
        let is_container = is_recursive || core.spine(family[0]).is_some();
        let shared = self.shared(core, family, is_container, effort)?;
        let item = |ty: TypeId| core.spine(ty).and_then(|cell| core.shapes(ty)[cell].first().copied());
        let has_own_spine = |ty: TypeId| item(ty).is_some_and(|item| family.binary_search(&item).is_ok());
        for &ty in family {
            let (shapes, mut norms) = (core.shapes(ty), shared.clone());
            effort.spend((1 + shapes.len() + shapes.concat().len()) as u64 * (1 + shared.len() as u64))?;
            if let Some(constructor) = core.spine(ty) {
                let kind = if constructor == 0 { Kind::Length } else { Kind::Count };
                let spine = Norm { measure: Measure::Spine, kind, nodes: self.below(shapes[constructor]) };
                norms.splice(..usize::from(!has_own_spine(ty)), [spine]);
            }
            let sum = |constructor: usize, fields: &[TypeId], (index, norm): (usize, &Norm)| {
                let is_cell = core.spine(ty) == Some(constructor);
                let mut sum = Sum::default();
                match norm.measure {
                    Measure::Spine if is_cell && constructor == 1 => return Sum { own: true, parts: vec![(1, 0)] },
                    Measure::Spine => return Sum { own: is_cell, parts: Vec::new() },
                    Measure::Count { owner, constructor: counted } => {
                        sum.own = (owner, counted) == (ty, constructor) && !is_cell;
                    }
                    Measure::Field { owner, constructor: holder, field, norm } => {
                        sum.parts.extend(((owner, holder) == (ty, constructor)).then_some((field, norm)));
                    }
                    Measure::Value => {}
                }
                let index = index - usize::from(has_own_spine(ty));
                for (field, &member) in fields.iter().enumerate().filter(|(_, it)| family.binary_search(it).is_ok()) {
                    // The length of a list or an array in a field is one of those deeper down, unless it is our rest.
                    let is_counted = matches!(norm.measure, Measure::Count { owner, .. } if owner == member);
                    let is_rest = is_cell && field == 1;
                    sum.parts.extend((is_counted && has_own_spine(member) && !is_rest).then_some((field, 0)));
                    sum.parts.push((field, index + usize::from(has_own_spine(member))));
                }
                sum
            };
            let sums = (shapes.iter().enumerate())
                .map(|(number, fields)| norms.iter().enumerate().map(|norm| sum(number, fields, norm)).collect())
                .collect();
            let widest = shapes.iter().filter(|it| !is_container && !it.is_empty()).map(|it| self.below(it)).max();
            let nodes = &widest.unwrap_or(Number::ZERO) + &Number::ONE;
            Limit::BITS.admit(nodes.bulk() * 16)?;
            self.0[ty.index()] = Measures { norms, sums, nodes, is_container };
        }
        Ok(())
    }

    /// The nodes in some fields that no norm of theirs accounts for. A byte is one.
    fn below(&self, fields: &[TypeId]) -> Number {
        let nodes = fields.iter().fold(Number::ZERO, |sum, field| &sum + &self.of(*field).nodes);
        if fields.is_empty() { Number::ONE } else { nodes }
    }

    /// The norms that all of a family have.
    fn shared(&self, core: &Core, family: &[TypeId], is_container: bool, effort: &Effort) -> Result<Vec<Norm>, Fault> {
        let mut norms = Vec::new();
        if family == [TypeId::INTEGER] {
            norms.push(Norm { measure: Measure::Value, kind: Kind::Integer, nodes: Number::ZERO });
        }
        for &owner in family {
            let shapes = core.shapes(owner);
            for (constructor, fields) in shapes.iter().enumerate() {
                let measure = Measure::Count { owner, constructor };
                if is_container && (!fields.is_empty() || owner == TypeId::TEXT) {
                    norms.push(Norm { measure, kind: Kind::Count, nodes: self.below(fields) });
                } else if !is_container && (2..=MOST_CHOICES).contains(&shapes.len()) {
                    norms.push(Norm { measure, kind: Kind::Choice, nodes: Number::ZERO });
                }
                for (field, ty) in fields.iter().enumerate().filter(|(_, ty)| family.binary_search(ty).is_err()) {
                    effort.spend(1 + self.of(*ty).norms.len() as u64)?;
                    for (norm, inner) in self.of(*ty).norms.iter().enumerate() {
                        let kind = match inner.kind {
                            Kind::Integer if is_container => continue,
                            Kind::Length if is_container => Kind::Count,
                            kind => kind,
                        };
                        let measure = Measure::Field { owner, constructor, field, norm };
                        norms.push(Norm { measure, kind, nodes: inner.nodes.clone() });
                    }
                }
            }
        }
        let is_detail = |norm: &Norm| matches!(norm.kind, Kind::Integer | Kind::Choice);
        if norms.iter().filter(|norm| is_detail(norm)).count() > MOST_DETAILS {
            norms.retain(|norm| !is_detail(norm));
        }
        Limit::NORMS.admit(norms.len() as u64).map(|()| norms)
    }
}
