//! The types met while walking flat data.
//!
//! A field's [`Shape`] may name the parameters of its declaration, and a nested type such as
//! `data Perfect a = One a | Two (Perfect (a, a))` has endlessly many instances. So each is made when first met.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::{Declaration, Shape, Signature};

/// A type with no parameter left in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instance {
    Integer,
    Data(usize),
}

pub struct Instances<'a> {
    declarations: &'a [Declaration],
    known: Vec<Known>,
    numbers: BTreeMap<(usize, Rc<[Instance]>), usize>,
}

struct Known {
    declaration: usize,
    arguments: Rc<[Instance]>,
    /// By constructor.
    fields: Vec<Option<Rc<[Instance]>>>,
}

impl<'a> Instances<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { declarations: &signature.declarations, known: Vec::new(), numbers: BTreeMap::new() }
    }

    /// The instance of a shape that has no parameter.
    pub fn of(&mut self, shape: &Shape) -> Instance {
        self.resolve(shape, &[])
    }

    pub fn declaration(&self, data: usize) -> &'a Declaration {
        &self.declarations[self.known[data].declaration]
    }

    pub fn fields(&mut self, data: usize, constructor: usize) -> Rc<[Instance]> {
        if let Some(fields) = &self.known[data].fields[constructor] {
            return fields.clone();
        }
        let arguments = self.known[data].arguments.clone();
        let shapes = &self.declaration(data).constructors[constructor].fields;
        let fields = shapes.iter().map(|shape| self.resolve(shape, &arguments)).collect();
        self.known[data].fields[constructor].insert(fields).clone()
    }

    fn resolve(&mut self, shape: &Shape, parameters: &[Instance]) -> Instance {
        let (declaration, arguments) = match shape {
            Shape::Integer => return Instance::Integer,
            Shape::Parameter(index) => return parameters[*index],
            Shape::Data(declaration, arguments) => (*declaration, arguments),
        };
        let arguments: Rc<[_]> = arguments.iter().map(|argument| self.resolve(argument, parameters)).collect();
        Instance::Data(*self.numbers.entry((declaration, arguments.clone())).or_insert_with(|| {
            let fields = vec![None; self.declarations[declaration].constructors.len()];
            self.known.push(Known { declaration, arguments, fields });
            self.known.len() - 1
        }))
    }
}
