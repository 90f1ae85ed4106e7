//! What `STR+data` adds to the types: declarations, scalars and operators. None of it is in the paper.

use serde::{Deserialize, Serialize};

use super::types::Replacement;
use super::{Node, Type, Types};
use crate::Fault;
use crate::error::{require, require_printable};

/// The most nodes that a value of a scalar type may have.
pub const SCALAR_NODES: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct DeclarationId(pub(crate) u32);

impl DeclarationId {
    /// `data Bool = False | True`, which the comparisons return.
    pub const BOOL: Self = Self(0);
}

/// A data type. The strata and grades in its fields are fixed, so that its builders and readers agree on them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Declaration {
    pub name: String,
    pub parameters: u32,
    pub notation: Notation,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Type>,
}

/// How values are written in arguments and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notation {
    Constructors,
    /// One constructor, written `(a, b)`.
    Tuple,
    /// `Nil | Cons a (List a)`, written `[a, b]`.
    List,
}

/// A total function of two `Int`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    /// Whether it returns a `Bool`.
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

impl Declaration {
    pub fn boolean() -> Self {
        let constructors = ["False", "True"].map(|name| Constructor { name: name.into(), fields: Vec::new() }).into();
        Self { name: "Bool".into(), parameters: 0, notation: Notation::Constructors, constructors }
    }

    pub fn fields(&self) -> impl Iterator<Item = Type> {
        self.constructors.iter().flat_map(|constructor| constructor.fields.iter().copied())
    }

    /// It, with nothing left of a field but whether it is declared `Int`.
    fn layout(mut self) -> Self {
        let fields = self.constructors.iter_mut().flat_map(|constructor| &mut constructor.fields);
        fields.filter(|field| **field != Type::INTEGER).for_each(|field| *field = Type::BOOL);
        self
    }
}

impl Types {
    /// Adds a declaration, or finds it.
    pub fn declare(&mut self, declaration: Declaration) -> Result<DeclarationId, Fault> {
        if let Some(index) = self.declarations.get_index_of(&declaration) {
            return Ok(DeclarationId(index as u32));
        }
        require_printable(&declaration.name)?;
        declaration.constructors.iter().try_for_each(|constructor| require_printable(&constructor.name))?;
        let (arity, fields) = (declaration.parameters as usize, declaration.fields().collect::<Vec<_>>());
        require(fields.iter().all(|field| self.holds(*field)), Fault::Dangling("type"))?;
        require(fields.iter().all(|field| self.is_linear(*field)), Fault::NotLinear)?;
        let facts = self.gather_facts(&Node::Integer, &fields);
        require(facts.loose <= declaration.parameters && facts.greatest_free.is_none(), Fault::IllScoped)?;
        require(facts.itself.is_none_or(|arities| arities == (arity, arity)), Fault::WrongArity)?;
        require(self.suits_its_notation(&declaration), Fault::Malformed("a declaration has the wrong shape".into()))?;
        let id = DeclarationId(self.declarations.len() as u32);
        self.summaries.push((*self.layouts.entry(declaration.clone().layout()).or_insert(id), facts));
        self.declarations.insert(declaration);
        Ok(id)
    }

    fn suits_its_notation(&self, declaration: &Declaration) -> bool {
        match (declaration.notation, &declaration.constructors[..]) {
            (Notation::Constructors, [_, ..]) | (Notation::Tuple, [_]) => true,
            (Notation::List, [nil, cons]) => {
                let &[head, tail] = &cons.fields[..] else { return false };
                nil.fields.is_empty()
                    && *self.node(head) == Node::Bound(0)
                    && *self.node(tail) == Node::Itself(vec![head])
            }
            _ => false,
        }
    }

    pub fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }

    /// The first declaration with the same names and arities, and `Int` in the same fields. Declarations that differ
    /// only in strata and grades share it, and one term may work on all of them.
    pub fn layout(&self, id: DeclarationId) -> DeclarationId {
        self.summaries[id.0 as usize].0
    }

    /// The types of the fields of a constructor of `data`.
    pub fn fields(&mut self, data: Type, constructor: u32) -> Result<Vec<Type>, Fault> {
        let Node::Data(id, arguments) = self.node(data).clone() else { return Err(Fault::NotData) };
        let constructor = self.declaration(id).constructors.get(constructor as usize);
        let fields = constructor.ok_or(Fault::Dangling("constructor"))?.fields.clone();
        self.spend(1 + (arguments.len() + fields.len()) as u64)?;
        fields.into_iter().map(|field| self.replace(field, Replacement::Open(&arguments, Some(id)))).collect()
    }

    /// Whether it is `Int`, or non-recursive data of scalars with at most [`SCALAR_NODES`] nodes in a value.
    pub fn is_scalar(&mut self, ty: Type) -> Result<bool, Fault> {
        let nodes = if self.facts(ty).loose == 0 { self.nodes_in_scalar(ty, 0)? } else { None };
        self.scalar_nodes.insert(ty, nodes);
        Ok(nodes.is_some())
    }

    /// A failure inside is not remembered, since it may be due to `depth` alone.
    fn nodes_in_scalar(&mut self, ty: Type, depth: u32) -> Result<Option<u32>, Fault> {
        if let Some(&known) = self.scalar_nodes.get(&ty) {
            return Ok(known);
        }
        let &Node::Data(id, _) = self.node(ty) else { return Ok((ty == Type::INTEGER).then_some(1)) };
        if depth >= SCALAR_NODES || self.summaries[id.0 as usize].1.itself.is_some() {
            return Ok(None);
        }
        let mut most = 1;
        for constructor in 0..self.declaration(id).constructors.len() as u32 {
            let mut nodes = 1;
            for field in self.fields(ty, constructor)? {
                match self.nodes_in_scalar(field, depth + 1)? {
                    Some(more) if nodes + more <= SCALAR_NODES => nodes += more,
                    _ => return Ok(None),
                }
            }
            most = most.max(nodes);
        }
        self.scalar_nodes.insert(ty, Some(most));
        Ok(Some(most))
    }
}
