//! The types that generated programs have, and how each is written.

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Tuple(Vec<Type>),
    /// A built-in data type or one of the library's.
    Data(&'static str, Vec<Type>),
    Function(Box<Type>, Use, Box<Type>),
    Nat,
    Word,
    Seq(Box<Type>),
    /// A finite Church type of the library. It has the constructors of [`Type::constructors`], as functions.
    Church(&'static str, Vec<Type>),
    /// The type variable of a polymorphic definition, which always has a shared parameter of this type.
    Parameter,
    /// `a -o a` for the quantifier of the numeral with this number. It cannot be written.
    Segment(usize),
}

/// How often a variable may occur.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Linear,
    Shared,
}

pub const BOOL: Type = Type::Data("Bool", Vec::new());

pub fn linear(from: Type, to: Type) -> Type {
    Type::Function(from.into(), Use::Linear, to.into())
}

pub fn list(item: Type) -> Type {
    Type::Data("List", vec![item])
}

pub fn option(item: Type) -> Type {
    Type::Data("Option", vec![item])
}

impl Type {
    /// The names and the fields of the constructors. The first has no field of this type.
    pub fn constructors(&self) -> Vec<(&'static str, Vec<Type>)> {
        let (Self::Data(name, arguments) | Self::Church(name, arguments)) = self else { return Vec::new() };
        let (own, a) = (|| self.clone(), || arguments[0].clone());
        match *name {
            "Bool" | "Bit" => vec![("False", vec![]), ("True", vec![])],
            "Colour" | "Trit" => vec![("Red", vec![]), ("Green", vec![]), ("Blue", vec![])],
            "Option" | "Maybe" => vec![("None", vec![]), ("Some", vec![a()])],
            "Pair" => vec![("Pair", arguments.clone())],
            "Either" => vec![("Left", vec![a()]), ("Right", vec![arguments[1].clone()])],
            "Shape" => vec![("Dot", vec![]), ("Line", vec![Self::Int]), ("Box", vec![Self::Int, BOOL, Self::Int])],
            "List" => vec![("Nil", vec![]), ("Cons", vec![a(), own()])],
            "Tree" => vec![("Leaf", vec![]), ("Node", vec![own(), a(), own()])],
            "Rose" => vec![("Bud", vec![Self::Int]), ("Rose", vec![Self::Int, list(own())])],
            "Wide" => {
                let (int, colour) = (|| Self::Int, Self::Data("Colour", Vec::new()));
                let fields = vec![int(), a(), BOOL, int(), a(), int(), colour, int(), int(), a(), int(), int()];
                vec![("Few", vec![int()]), ("Wide", fields)]
            }
            "Many" => {
                let (int, colour) = (|| Self::Int, Self::Data("Colour", Vec::new()));
                let names = ["M0", "M1", "M2", "M3", "M4", "M5", "M6", "M7", "M8", "M9"];
                let early = [vec![], vec![int()], vec![], vec![int(), int()], vec![BOOL], vec![], vec![own()]];
                let late = [vec![int()], vec![colour, int()], vec![own(), own()]];
                names.into_iter().zip(early.into_iter().chain(late)).collect()
            }
            "Perfect" => {
                vec![("One", vec![a()]), ("Two", vec![Self::Data("Perfect", vec![Self::Tuple(vec![a(), a()])])])]
            }
            "Poly" => vec![("Poly", vec![Self::Church("Bit", Vec::new()), Self::Int])],
            "Job" => vec![("Job", vec![Self::Nat, a()])],
            "Stream" => vec![("Done", vec![]), ("More", vec![a(), linear(Self::Int, own())])],
            "Plan" => vec![("Stop", vec![Self::Int]), ("Repeat", vec![Self::Nat, linear(Self::Int, Self::Int), own()])],
            _ => unreachable!("{name} is not in the library"),
        }
    }

    pub fn is_scalar(&self) -> bool {
        match self {
            Self::Int => true,
            Self::Tuple(items) | Self::Data("Bool" | "Colour" | "Shape" | "Option" | "Either" | "Wide", items) => {
                items.iter().all(Self::is_scalar)
            }
            _ => false,
        }
    }

    fn parts(&self) -> Vec<&Type> {
        match self {
            Self::Tuple(parts) | Self::Data(_, parts) | Self::Church(_, parts) => parts.iter().collect(),
            Self::Function(from, _, to) => vec![from, to],
            Self::Seq(item) => vec![item],
            _ => Vec::new(),
        }
    }

    pub fn contains(&self, test: fn(&Type) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// Inference finds no quantifier by itself.
    pub fn needs_annotation(&self) -> bool {
        self.contains(|ty| matches!(ty, Self::Nat | Self::Word | Self::Seq(_) | Self::Church(..)))
    }

    pub fn substitute(&self, argument: &Type) -> Type {
        let all = |parts: &[Type]| parts.iter().map(|part| part.substitute(argument)).collect();
        match self {
            Self::Parameter => argument.clone(),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Data(name, parts) => Self::Data(name, all(parts)),
            Self::Church(name, parts) => Self::Church(name, all(parts)),
            Self::Function(from, how, to) => {
                Self::Function(from.substitute(argument).into(), *how, to.substitute(argument).into())
            }
            Self::Seq(item) => Self::Seq(item.substitute(argument).into()),
            _ => self.clone(),
        }
    }

    /// As an atom.
    pub fn written(&self) -> Option<String> {
        let parts = self.parts().into_iter().map(Self::written).collect::<Option<Vec<_>>>()?;
        Some(match self {
            Self::Int | Self::Nat | Self::Word => format!("{self:?}"),
            Self::Parameter => "a".into(),
            Self::Segment(_) => return None,
            Self::Tuple(_) => format!("({})", parts.join(", ")),
            Self::Data(name, _) | Self::Church(name, _) if parts.is_empty() => (*name).into(),
            Self::Data(name, _) | Self::Church(name, _) => format!("({name} {})", parts.join(" ")),
            Self::Seq(_) => format!("(Seq {})", parts[0]),
            Self::Function(_, how, _) => format!("({})", parts.join(if *how == Use::Linear { " -o " } else { " -> " })),
        })
    }

    pub fn scalar(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(..if depth == 0 { 9 } else { 14 }) {
            0..6 => Self::Int,
            6 => BOOL,
            7 => Self::Data("Colour", Vec::new()),
            8 => Self::Data("Shape", Vec::new()),
            9 => option(Self::scalar(rng, depth - 1)),
            10 => Self::Data("Either", vec![Self::scalar(rng, depth - 1), Self::scalar(rng, depth - 1)]),
            _ => Self::Tuple((0..rng.u8(2..=3)).map(|_| Self::scalar(rng, depth - 1)).collect()),
        }
    }

    /// Data with no function inside.
    pub fn printable(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(..if depth == 0 { 1 } else { 11 }) {
            0..3 => Self::scalar(rng, depth.min(1)),
            3..6 => list(Self::printable(rng, depth - 1)),
            6 => Self::Data("Tree", vec![Self::printable(rng, depth - 1)]),
            7 => Self::Data(if rng.bool() { "Rose" } else { "Many" }, Vec::new()),
            8 => Self::Data(if rng.bool() { "Wide" } else { "Perfect" }, vec![Self::printable(rng, 0)]),
            _ => Self::Tuple(vec![Self::printable(rng, depth - 1), Self::printable(rng, depth - 1)]),
        }
    }

    /// What an argument of `main` can be. Most have a size.
    pub fn input(rng: &mut Rng) -> Self {
        match rng.u8(..10) {
            0..3 => Self::Nat,
            3..5 => Self::Word,
            5..9 => Self::Seq(Self::scalar(rng, 1).into()),
            _ => Self::scalar(rng, 2),
        }
    }

    /// Any type, over the types that `leaf` draws. A pure one has no data of its own.
    pub fn any(rng: &mut Rng, depth: u32, pure: bool, leaf: &dyn Fn(&mut Rng) -> Type) -> Self {
        let choice = if depth == 0 { 0 } else { rng.u8(..if pure { 10 } else { 24 }) };
        let how = if rng.u8(..5) == 0 { Use::Shared } else { Use::Linear };
        let mut part = || Self::any(rng, depth.saturating_sub(1), pure, leaf);
        match choice {
            3 => Self::Church("Trit", Vec::new()),
            4 => Self::Church("Bit", Vec::new()),
            5 | 6 => Self::Church("Pair", vec![part(), part()]),
            7 => Self::Church("Maybe", vec![part()]),
            8 => Self::Function(part().into(), how, part().into()),
            9 => [Self::Nat, Self::Word, Self::Seq(part().into())][rng.usize(..3)].clone(),
            10..13 => Self::Tuple(vec![part(), part()]),
            13..17 => list(part()),
            17 => option(part()),
            18 => Self::Data("Tree", vec![part()]),
            19 => Self::Data(if how == Use::Shared { "Stream" } else { "Job" }, vec![part()]),
            20 => Self::Data(["Plan", "Rose", "Many", "Poly"][rng.usize(..4)], Vec::new()),
            21 if depth == 1 => Self::Data(if how == Use::Shared { "Perfect" } else { "Wide" }, vec![part()]),
            22 => Self::Data("Either", vec![part(), part()]),
            _ => leaf(rng),
        }
    }
}
