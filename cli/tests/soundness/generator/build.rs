//! Terms that make a value of the wanted type.

use super::types::{BOOL, Type, Use, linear};
use super::{Generator, annotated};

/// Numbers that a tag bit, a pointer test or a narrow immediate would get wrong.
pub const EDGES: [i64; 12] = [
    i64::MIN,
    i64::MAX,
    -1,
    1 << 62,
    -(1 << 62) - 1,
    (1 << 62) - 1,
    1 << 31,
    1 << 32,
    -(1 << 31) - 1,
    0x7F00_1234_5678,
    64,
    255,
];

impl Generator {
    pub fn build(&mut self, ty: &Type, size: usize) -> String {
        match ty {
            Type::Int => self.integer(size),
            Type::Data("Bool", _) if size > 0 && !self.one_in(8) => self.boolean(size),
            Type::Tuple(parts) => format!("({})", self.terms(parts, size).join(", ")),
            Type::Data("List", item) if size > 1 && self.one_in(6) => self.literal(&item[0], ty, size),
            Type::Seq(item) if size > 0 && self.one_in(6) => self.literal(item, ty, size),
            Type::Data(..) => {
                let (name, fields) = self.constructor(ty, size);
                let fields = self.terms(&fields, size).join(" ");
                annotated(if fields.is_empty() { name.into() } else { format!("({name} {fields})") }, ty)
            }
            Type::Church(..) => {
                let (chosen, fields) = self.constructor(ty, size);
                let (suffix, constructors) = (self.fresh(), ty.constructors());
                let binders: Vec<_> = constructors.iter().map(|(name, _)| format!("{suffix}{name}")).collect();
                annotated(
                    format!("\\{}. {suffix}{chosen} {}", binders.join(" "), self.terms(&fields, size).join(" ")),
                    ty,
                )
            }
            Type::Function(from, how, to) => {
                self.lambda(&[((**from).clone(), *how)], true, |this| this.term(to, size.saturating_sub(1)))
            }
            Type::Nat | Type::Word | Type::Seq(_) => self.numeral(ty, size),
            Type::Parameter => self.variable(ty).expect("a polymorphic definition has a value of its type variable"),
            Type::Segment(_) if size <= 1 => "(\\z. z)".into(),
            Type::Segment(_) => {
                let end = self.fresh();
                format!("(\\{end}. {} ({} {end}))", self.term(ty, size / 2), self.term(ty, size / 2))
            }
        }
    }

    /// Terms of these types, which share `size` between them.
    pub fn terms(&mut self, types: &[Type], size: usize) -> Vec<String> {
        types.iter().map(|ty| self.term(ty, size.saturating_sub(1).div_ceil(types.len()))).collect()
    }

    fn literal(&mut self, item: &Type, ty: &Type, size: usize) -> String {
        let items = vec![item.clone(); self.rng.usize(1..5)];
        match *item == Type::Int && self.one_in(3) {
            true => annotated(r#""a\né""#.into(), ty),
            false => annotated(format!("[{}]", self.terms(&items, size).join(", ")), ty),
        }
    }

    fn constructor(&mut self, ty: &Type, size: usize) -> (&'static str, Vec<Type>) {
        let mut constructors = ty.constructors();
        let index = match ty {
            Type::Data("List" | "Tree" | "Rose" | "Stream" | "Plan" | "Many" | "Perfect", _) if size == 0 => 0,
            Type::Data(_, _) if constructors.len() == 2 && *ty != BOOL => usize::from(!self.one_in(5)),
            _ => self.rng.usize(..constructors.len()),
        };
        constructors.swap_remove(index)
    }

    fn integer(&mut self, size: usize) -> String {
        if size <= 1 {
            return match self.rng.u8(..10) {
                0..6 => self.rng.u8(..8).to_string(),
                6 => format!("(-{})", self.rng.u16(..300)),
                7 => format!("'{}'", self.rng.alphanumeric()),
                8 => format!("{:#x}", EDGES[self.rng.usize(..EDGES.len())]),
                _ => self.rng.i64(0..).to_string(),
            };
        }
        const OPERATORS: [&str; 14] =
            ["+", "+", "+", "-", "-", "*", "*", "/", "%", "band", "bor", "bxor", "shl", "shr"];
        let (a, b) = (self.term(&Type::Int, size / 2), self.term(&Type::Int, size / 2));
        match OPERATORS[self.rng.usize(..OPERATORS.len())] {
            symbol if symbol.len() == 1 && self.one_in(12) => format!("(identity (({symbol}) {a}) {b})"),
            symbol if symbol.len() == 1 => format!("({a} {symbol} {b})"),
            name => format!("({name} {a} {b})"),
        }
    }

    fn boolean(&mut self, size: usize) -> String {
        let operator = ["==", "!=", "<", "<=", ">", ">=", "&&", "||"][self.rng.usize(..if size > 2 { 8 } else { 6 })];
        let operand = if matches!(operator, "&&" | "||") { BOOL } else { Type::Int };
        format!("({} {operator} {})", self.term(&operand, size / 2), self.term(&operand, size / 2))
    }

    /// `\constructors. segment`, where the segment is made of those constructors.
    fn numeral(&mut self, ty: &Type, size: usize) -> String {
        let segment = Type::Segment(self.names);
        let constructors = match ty {
            Type::Seq(item) => vec![linear((**item).clone(), segment.clone())],
            _ => vec![segment.clone(); if *ty == Type::Word { 2 } else { 1 }],
        };
        self.names += 1;
        let constructors: Vec<_> = constructors.into_iter().map(|constructor| (constructor, Use::Shared)).collect();
        let body = |this: &mut Self| match size {
            0 if matches!(ty, Type::Seq(_)) => this.build(&segment, 0),
            _ => this.term(&segment, size + usize::from(size > 1)),
        };
        annotated(self.lambda(&constructors, false, body), ty)
    }
}
