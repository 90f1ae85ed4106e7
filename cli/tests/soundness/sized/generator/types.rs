//! The types of generated programs.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Float,
    Text,
    List(Rc<Type>),
    Array(Rc<Type>),
    Option(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
    Tree(Rc<Type>),
    /// It recurs through an array.
    Rose,
    /// A record with arrays inside.
    State,
}

/// Each is added to a program that names it.
pub const DECLARATIONS: [(&str, &str); 3] = [
    ("Tree", "data Tree a = Leaf | Node (Tree a) a (Tree a)"),
    ("Rose", "data Rose = Rose Int (Array Rose)"),
    ("State", "data State = State { count : Int, cells : Array Int, rows : Array (Array Int) }"),
];

impl Type {
    /// One with no function inside.
    pub fn draw(rng: &mut Rng, depth: u32) -> Self {
        let choice = rng.u8(..if depth == 0 { 8 } else { 26 });
        let mut inner = || Rc::new(Self::draw(rng, depth - 1));
        match choice {
            0..5 => Self::Int,
            5 => Self::Bool,
            6 => Self::Float,
            7 | 8 => Self::Text,
            9..13 => Self::List(inner()),
            13..18 => Self::Array(inner()),
            18 => Self::Int.array().array(),
            19 => Self::Option(inner()),
            20 | 21 => Self::Pair(inner(), inner()),
            22 | 23 => Self::Tree(inner()),
            24 => Self::Rose,
            _ => Self::State,
        }
    }

    pub fn array(&self) -> Self {
        Self::Array(self.clone().into())
    }

    pub fn list(&self) -> Self {
        Self::List(self.clone().into())
    }

    pub fn and(&self, second: &Self) -> Self {
        Self::Pair(self.clone().into(), second.clone().into())
    }

    pub fn to(&self, result: &Self) -> Self {
        Self::Function(self.clone().into(), result.clone().into())
    }

    pub fn is_data(&self) -> bool {
        match self {
            Self::Function(..) => false,
            Self::List(item) | Self::Array(item) | Self::Option(item) | Self::Tree(item) => item.is_data(),
            Self::Pair(first, second) => first.is_data() && second.is_data(),
            _ => true,
        }
    }

    /// Each constructor, with `#` for each field, and the fields' types.
    pub fn constructors(&self) -> Vec<(&'static str, Vec<Self>)> {
        let (own, copy) = (self.clone(), |it: &Rc<Self>| Self::clone(it));
        match self {
            Self::Bool => vec![("False", vec![]), ("True", vec![])],
            Self::List(item) => vec![("[]", vec![]), ("# :: #", vec![copy(item), own])],
            Self::Option(item) => vec![("None", vec![]), ("Some #", vec![copy(item)])],
            Self::Pair(first, second) => vec![("#, #", vec![copy(first), copy(second)])],
            Self::Tree(item) => vec![("Leaf", vec![]), ("Node # # #", vec![own.clone(), copy(item), own])],
            Self::Rose => vec![("Rose # #", vec![Self::Int, own.array()])],
            Self::State => {
                let fields = vec![Self::Int, Self::Int.array(), Self::Int.array().array()];
                vec![("State { count = #, cells = #, rows = # }", fields)]
            }
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int => write!(out, "Int"),
            Self::Bool => write!(out, "Bool"),
            Self::Float => write!(out, "Float"),
            Self::Text => write!(out, "Text"),
            Self::Rose => write!(out, "Rose"),
            Self::State => write!(out, "State"),
            Self::List(item) => write!(out, "(List {item})"),
            Self::Array(item) => write!(out, "(Array {item})"),
            Self::Option(item) => write!(out, "(Option {item})"),
            Self::Tree(item) => write!(out, "(Tree {item})"),
            Self::Pair(first, second) => write!(out, "({first}, {second})"),
            Self::Function(parameter, result) => write!(out, "({parameter} -> {result})"),
        }
    }
}
