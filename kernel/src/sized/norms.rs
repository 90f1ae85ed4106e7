//! Norms: the integers by which a value is measured.
//!
//! Each is additive. At a constructor it is 0 or 1, plus some norms of the fields. An array or a text counts as a row
//! of *slots*, each like a constructor whose field, if any, is the item, and its norm is the sum over its slots.
//!
//! Types that hold each other form a *family*, and share norms: how many there are of each constructor, and the totals
//! of what those hold from outside the family. A list or an array also has its own length, apart from any deeper down.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Core, Effort, Notation, Number, Type, TypeId};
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
        let slots = usize::from(matches!(self.ty(ty), Type::Text | Type::Array(_)));
        (0..slots + self.constructors(ty).len()).map(|constructor| self.shape(ty, constructor)).collect()
    }

    /// The fields of one.
    pub fn shape(&self, ty: TypeId, constructor: usize) -> &[TypeId] {
        match self.ty(ty) {
            Type::Integer | Type::Float | Type::Text => &[],
            Type::Array(item) => std::slice::from_ref(item),
            Type::Data(data) => &data.constructors[constructor].fields,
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
        // Each family comes after all that it holds.
        let measure = |members: Vec<NodeIndex>| {
            let is_recursive = members.len() > 1 || graph.contains_edge(members[0], members[0]);
            let mut members: Vec<TypeId> = members.iter().map(|node| TypeId(node.index() as u32)).collect();
            members.sort_unstable();
            let is_container = is_recursive || core.spine(members[0]).is_some();
            norms.measure(&Family { core, members, is_container }, effort)
        };
        effort.part(|| kosaraju_scc(&graph).into_iter().try_for_each(measure))?;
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

    fn measure(&mut self, family: &Family, effort: &Effort) -> Result<(), Fault> {
        let Family { core, is_container, .. } = *family;
        let shared = self.shared(family, effort)?;
        let bulk = 1 + shared.iter().map(|norm| norm.nodes.bulk()).sum::<u64>();
        for &ty in &family.members {
            let shapes = core.shapes(ty);
            effort.spend(bulk + (shapes.len() + shapes.concat().len()) as u64 * (1 + shared.len() as u64))?;
            let mut norms = shared.clone();
            if let Some(cell) = core.spine(ty) {
                let kind = if cell == 0 { Kind::Length } else { Kind::Count };
                let spine = Norm { measure: Measure::Spine, kind, nodes: self.below(shapes[cell], effort)? };
                // Unless it nests, the count of its cells is its length.
                norms.splice(..usize::from(!family.nests(ty)), [spine]);
            }
            let sums = |constructor| {
                norms.iter().enumerate().map(|(index, norm)| family.sum(ty, constructor, index, norm.measure)).collect()
            };
            let sums = (0..shapes.len()).map(sums).collect();
            let mut widest = Number::ZERO;
            for fields in shapes.iter().filter(|fields| !is_container && !fields.is_empty()) {
                widest = widest.max(self.below(fields, effort)?);
            }
            self.0[ty.index()] = Measures { norms, sums, nodes: &widest + &Number::ONE, is_container };
        }
        Ok(())
    }

    /// The nodes in some fields that no norm of theirs accounts for. A text's slot has none, and is one byte.
    fn below(&self, fields: &[TypeId], effort: &Effort) -> Result<Number, Fault> {
        let mut nodes = if fields.is_empty() { Number::ONE } else { Number::ZERO };
        for field in fields {
            effort.spend(nodes.bulk() + self.of(*field).nodes.bulk())?;
            nodes = &nodes + &self.of(*field).nodes;
        }
        Ok(nodes)
    }

    /// The norms that all of a family have.
    fn shared(&self, family: &Family, effort: &Effort) -> Result<Vec<Norm>, Fault> {
        let Family { core, is_container, .. } = *family;
        let mut norms = Vec::new();
        if family.has(TypeId::INTEGER) {
            norms.push(Norm { measure: Measure::Value, kind: Kind::Integer, nodes: Number::ZERO });
        }
        for &owner in &family.members {
            let shapes = core.shapes(owner);
            for (constructor, fields) in shapes.iter().enumerate() {
                let measure = Measure::Count { owner, constructor };
                if is_container && (!fields.is_empty() || owner == TypeId::TEXT) {
                    norms.push(Norm { measure, kind: Kind::Count, nodes: self.below(fields, effort)? });
                } else if !is_container && (2..=MOST_CHOICES).contains(&shapes.len()) {
                    norms.push(Norm { measure, kind: Kind::Choice, nodes: Number::ZERO });
                }
                for (field, ty) in fields.iter().enumerate().filter(|(_, ty)| !family.has(**ty)) {
                    for (norm, inner) in self.of(*ty).norms.iter().enumerate() {
                        effort.spend(inner.nodes.bulk())?;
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

struct Family<'a> {
    core: &'a Core,
    /// In ascending order.
    members: Vec<TypeId>,
    is_container: bool,
}

impl Family<'_> {
    fn has(&self, ty: TypeId) -> bool {
        self.members.binary_search(&ty).is_ok()
    }

    /// Whether it is a list or an array whose items may hold more of it. Its length then comes before the shared norms.
    fn nests(&self, ty: TypeId) -> bool {
        self.core.spine(ty).and_then(|cell| self.core.shape(ty, cell).first()).is_some_and(|item| self.has(*item))
    }

    /// The norm at `index`, at one constructor.
    fn sum(&self, ty: TypeId, constructor: usize, index: usize, measure: Measure) -> Sum {
        let is_cell = self.core.spine(ty) == Some(constructor);
        let mut sum = Sum::default();
        match measure {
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
        let shared = index - usize::from(self.nests(ty));
        for (field, &member) in self.core.shape(ty, constructor).iter().enumerate().filter(|(_, it)| self.has(**it)) {
            // The length of a list or an array in a field is one of those deeper down, unless it is our rest.
            let is_counted = matches!(measure, Measure::Count { owner, .. } if owner == member);
            let is_rest = is_cell && field == 1;
            sum.parts.extend((is_counted && self.nests(member) && !is_rest).then_some((field, 0)));
            sum.parts.push((field, shared + usize::from(self.nests(member))));
        }
        sum
    }
}
