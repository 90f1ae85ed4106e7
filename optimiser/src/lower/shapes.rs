//! Fills in the runtime's tables: the shapes of cells, and how arguments and the result are packed.

use rustc_hash::FxHashMap;
use strc_kernel::{Fault, Form, Node, Program, Type, Types};
use strc_runtime::cell::{Header, MAX_ARITY};
use strc_runtime::{Input, Output, Recipe, Shape, Tables};

use crate::low::Class;
use crate::translate::declare;
use crate::tree::{Constructor, Data, Field, Layouts, deep};

pub struct Shapes {
    pub tables: Tables,
    /// The shape of the first constructor. The others follow it.
    data: FxHashMap<Data, usize>,
    closures: FxHashMap<(Vec<bool>, bool), usize>,
    scalars: FxHashMap<Type, u32>,
}

/// The index of `Int` among the scalars.
const INTEGER: u32 = 0;

impl Shapes {
    pub fn new(layouts: &mut Layouts, program: Program, constants: usize, stress: bool) -> Self {
        let output = match program.interface.result {
            Form::Word => Output::Word,
            Form::Nat => Output::Nat,
            Form::Bytes => Output::Bytes,
            Form::ByteList => Output::ByteList,
            Form::Sequence(Type::INTEGER) => Output::Integers,
            Form::Sequence(_) => Output::Values,
            Form::Data(_) => Output::Data,
        };
        let shapes = vec![Shape::cell(0, vec![false])];
        let constants = constants as u32;
        let tables = Tables {
            shapes,
            scalars: vec![Vec::new()],
            inputs: Vec::new(),
            output,
            constants,
            lookups: Vec::new(),
            stress,
            sized: None,
        };
        let mut shapes = Self { tables, data: <_>::default(), closures: <_>::default(), scalars: <_>::default() };
        let mut types = None;
        for parameter in &program.interface.parameters {
            let input = match parameter.form {
                Form::Nat => Input::Count,
                Form::Word | Form::Bytes | Form::ByteList => Input::Bytes,
                Form::Sequence(Type::INTEGER) | Form::Data(Type::INTEGER) => Input::Integers,
                Form::Sequence(ty) | Form::Data(ty) => {
                    let scalar = shapes.scalar(layouts, types.get_or_insert_with(|| program.types.clone()), ty);
                    Input::Values(scalar.expect("the kernel has unfolded this type within its limits"))
                }
            };
            shapes.tables.inputs.push(input);
        }
        shapes
    }

    /// The index of a scalar type. It has at most 256 nodes in a value, which bounds the recursion.
    fn scalar(&mut self, layouts: &mut Layouts, types: &mut Types, ty: Type) -> Result<u32, Fault> {
        let &Node::Data(declaration, _) = types.node(ty) else { return Ok(INTEGER) };
        if let Some(known) = self.scalars.get(&ty) {
            return Ok(*known);
        }
        let (data, mut recipes) = (declare(layouts, types, declaration), Vec::new());
        for index in 0..layouts.constructors(data).len() as u32 {
            let fields = deep(|| types.fields(ty, index))?.into_iter().map(|field| self.scalar(layouts, types, field));
            let fields = fields.collect::<Result<_, _>>()?;
            recipes.push(Recipe { shape: self.constructor(layouts, data.constructor(index)).shape() as u32, fields });
        }
        self.tables.scalars.push(recipes);
        Ok(*self.scalars.entry(ty).or_insert(self.tables.scalars.len() as u32 - 1))
    }

    pub fn constructor(&mut self, layouts: &Layouts, Constructor { data, index }: Constructor) -> Header {
        let shapes = &mut self.tables.shapes;
        let first = *self.data.entry(data).or_insert_with(|| {
            let first = shapes.len();
            for (constructor, fields) in (0..).zip(layouts.constructors(data)) {
                shapes.push(Shape::cell(constructor, fields.iter().map(|it| *it != Field::Integer).collect()));
            }
            first
        });
        Header::new(first + index as usize, Header::DATA)
    }

    /// The header of a closure that captures values of these classes, or of a thunk if it has no parameters.
    pub fn closure(&mut self, captured: &[Class], arity: usize) -> Header {
        assert!(arity <= MAX_ARITY, "a closure of a greater arity would pass for a thunk");
        let is_thunk = arity == 0;
        let mut counted: Vec<_> = [Class::Raw].iter().chain(captured).map(|class| *class == Class::Counted).collect();
        // A thunk needs a word for its value.
        counted.extend((is_thunk && captured.is_empty()).then_some(false));
        let shapes = &mut self.tables.shapes;
        let shape = *self.closures.entry((counted, is_thunk)).or_insert_with_key(|(counted, _)| {
            let shape = shapes.len();
            shapes.push(Shape::cell(0, counted.clone()));
            let evaluated = Shape::cell(0, (0..counted.len()).map(|field| field == 1).collect());
            shapes.extend(is_thunk.then_some(evaluated));
            shape
        });
        Header::new(shape, if is_thunk { Header::THUNK } else { arity as u32 })
    }

    /// Those of the fields.
    pub fn classes(&self, header: Header) -> Vec<Class> {
        let counted = self.tables.shapes[header.shape()].counted.iter();
        counted.map(|counted| if *counted { Class::Counted } else { Class::Raw }).collect()
    }
}
