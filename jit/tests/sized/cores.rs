//! The parts that the tests build cores from.

use strc_kernel::sized::{
    Binding, Block, BlockId, Constructor, Core, Data, Entry, Exit, Function, FunctionId, Notation, Operand, Place,
    PlaceId, Presentation, Type, TypeId, Variable,
};

pub const INT: TypeId = TypeId::INTEGER;
pub const FLOAT: TypeId = TypeId::FLOAT;
pub const TEXT: TypeId = TypeId::TEXT;
pub const PLACES: u32 = 64;

pub struct Types(pub Vec<Type>);

impl Types {
    pub fn new() -> Self {
        Self(vec![Type::Integer, Type::Float, Type::Text])
    }

    pub fn next(&self) -> TypeId {
        TypeId(self.0.len() as u32)
    }

    fn add(&mut self, ty: Type) -> TypeId {
        TypeId(self.0.iter().position(|known| *known == ty).unwrap_or_else(|| {
            self.0.push(ty);
            self.0.len() - 1
        }) as u32)
    }

    pub fn data(&mut self, notation: Notation, constructors: &[&[TypeId]]) -> TypeId {
        let constructor = |(index, fields): (usize, &&[TypeId])| Constructor {
            name: format!("C{index}"),
            fields: fields.to_vec(),
            labels: Vec::new(),
        };
        let constructors = constructors.iter().enumerate().map(constructor).collect();
        self.add(Type::Data(Data { name: "T".into(), arguments: Vec::new(), notation, constructors }))
    }

    pub fn tuple(&mut self, fields: &[TypeId]) -> TypeId {
        self.data(Notation::Tuple, &[fields])
    }

    pub fn list(&mut self, item: TypeId) -> TypeId {
        self.data(Notation::List, &[&[], &[item, self.next()]])
    }

    pub fn array(&mut self, item: TypeId) -> TypeId {
        self.add(Type::Array(item))
    }

    /// The last function is the entry.
    pub fn core(self, functions: Vec<Function>) -> Core {
        let parameters = vec![Presentation::Plain; functions[functions.len() - 1].parameters.len()];
        let entry = Entry { function: FunctionId(functions.len() as u32 - 1), parameters, result: Presentation::Plain };
        Core { types: self.0, functions, places: vec![Place::default(); PLACES as usize], entry }
    }
}

/// It has no blocks yet.
pub fn function(parameters: &[TypeId], result: TypeId) -> Function {
    let (variables, blocks) = (Vec::new(), Vec::new());
    let mut function =
        Function { name: "f".into(), place: PlaceId(0), parameters: Vec::new(), result, variables, blocks };
    function.parameters = parameters.iter().map(|ty| variable(&mut function, *ty)).collect();
    function
}

pub fn variable(function: &mut Function, ty: TypeId) -> Variable {
    function.variables.push(Binding { name: String::new(), ty });
    Variable(function.variables.len() as u32 - 1)
}

pub fn block(function: &mut Function) -> BlockId {
    function.blocks.push(Block { statements: Vec::new(), exit: Exit::Return(Operand::Integer(0)) });
    BlockId(function.blocks.len() as u32 - 1)
}
