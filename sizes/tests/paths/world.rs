//! Random tables of types, values of them, and each norm counted from its definition.

use fastrand::Rng;
use strc_kernel::sized::*;
use strc_sizes::reference::Value;

pub const EDGES: [i64; 15] = [i64::MIN, i64::MIN + 1, -64, -3, -2, -1, 0, 1, 2, 3, 62, 63, 64, i64::MAX - 1, i64::MAX];

/// Among them are the floats with the longest texts, with and without an exponent.
const FLOATS: [f64; 7] =
    [0.0, 1.5, f64::NAN, f64::NEG_INFINITY, -2.2250738585072014e-308, -0.000_123_456_789_012_345_67, f64::MIN];

pub struct World {
    pub core: Core,
    pub norms: Norms,
    /// Each type of array, and the pair of an item and itself. The first two hold `Int`s and texts.
    pub arrays: Vec<(TypeId, TypeId)>,
}

fn data(notation: Notation, shapes: Vec<Vec<TypeId>>) -> Type {
    let constructors = shapes.into_iter().map(|fields| Constructor { name: "C".into(), fields, labels: Vec::new() });
    Type::Data(Data { name: "T".into(), arguments: Vec::new(), notation, constructors: constructors.collect() })
}

impl World {
    /// Any of the `odd` types may hold any other, or itself. A first constructor holds only earlier ones, so it ends.
    pub fn new(random: &mut Rng, odd: u32) -> Self {
        let mut types = vec![Type::Integer, Type::Float, Type::Text];
        types.extend([TypeId::INTEGER, TypeId::TEXT].map(Type::Array));
        for id in 5..5 + odd {
            let (kind, others) = (random.u8(..4), random.usize(..5));
            let item = TypeId(random.u32(..5 + odd));
            let mut fields = |end| (0..random.u8(..3)).map(|_| TypeId(random.u32(..end))).collect();
            types.push(match kind {
                0 => Type::Array(item),
                1 => data(Notation::List, vec![Vec::new(), vec![item, TypeId(id)]]),
                _ => {
                    let ends = std::iter::repeat_n(if kind == 2 { id } else { 5 + odd }, others);
                    data(Notation::Constructors, [id].into_iter().chain(ends).map(&mut fields).collect())
                }
            });
        }
        let mut arrays = Vec::new();
        for id in 3..5 + odd {
            if let Type::Array(item) = types[id as usize] {
                arrays.push((TypeId(id), TypeId(types.len() as u32)));
                types.push(data(Notation::Tuple, vec![vec![item, TypeId(id)]]));
            }
        }
        let entry = Entry { function: FunctionId(0), parameters: Vec::new(), result: Presentation::Plain };
        let core = Core { types, functions: Vec::new(), places: vec![Place::default()], entry };
        Self { norms: Norms::new(&core, &Effort::default()).unwrap(), core, arrays }
    }

    pub fn types(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.core.types.len() as u32).map(TypeId)
    }

    pub fn value(&self, random: &mut Rng, ty: TypeId, depth: u32) -> Value {
        let below = depth.saturating_sub(1);
        match self.core.ty(ty) {
            Type::Integer if random.u8(..8) == 0 => Value::Integer(random.choice(EDGES).unwrap()),
            Type::Integer => Value::Integer(random.i64(0..3)),
            Type::Float => Value::Float(random.choice(FLOATS).unwrap()),
            Type::Text => {
                Value::text((0..random.u8(..6)).map(|_| [0, 1, b'7', 255][random.usize(..4)]).collect::<Vec<_>>())
            }
            Type::Array(item) => {
                Value::array((0..random.u32(..=depth)).map(|_| self.value(random, *item, below)).collect())
            }
            Type::Data(data) => {
                let choices = if depth == 0 { 1 } else { data.constructors.len() };
                let constructor = random.usize(..choices).max(random.usize(..choices));
                let fields = data.constructors[constructor].fields.iter();
                Value::data(constructor as u32, fields.map(|field| self.value(random, *field, below)).collect())
            }
        }
    }

    /// Its norms, found by a search of the whole value and not by their sums.
    pub fn measure(&self, ty: TypeId, value: &Value) -> Vec<i64> {
        (0..self.norms.of(ty).norms.len()).map(|norm| self.norm(ty, value, norm)).collect()
    }

    fn norm(&self, ty: TypeId, value: &Value, norm: usize) -> i64 {
        let length = || match value {
            Value::Text(bytes) => bytes.len(),
            Value::Array(_) => value.items().len(),
            _ => value.list_items().count(),
        };
        match self.norms.of(ty).norms[norm].measure {
            Measure::Value => value.integer(),
            Measure::Spine => length() as i64,
            Measure::Count { owner, constructor } => {
                let own = if owner == ty && self.core.spine(ty).is_some() { length() } else { 0 };
                (self.find(ty, value, (owner, constructor)).len() - own) as i64
            }
            Measure::Field { owner, constructor, field, norm } => {
                let inner = self.core.shape(owner, constructor)[field];
                let found = self.find(ty, value, (owner, constructor));
                found.iter().map(|fields| self.norm(inner, &fields[field], norm)).sum()
            }
        }
    }

    /// The fields of each such constructor or slot, at any depth.
    fn find<'a>(&self, ty: TypeId, value: &'a Value, wanted: (TypeId, usize)) -> Vec<&'a [Value]> {
        let (constructor, mut found) = (value.constructor().unwrap_or(0) as usize, Vec::new());
        let cells = if let Value::Data(..) = value { vec![value.items()] } else { value.items().chunks(1).collect() };
        for fields in cells {
            found.extend(((ty, constructor) == wanted).then_some(fields));
            let typed = self.core.shape(ty, constructor).iter().zip(fields);
            found.extend(typed.flat_map(|(ty, field)| self.find(*ty, field, wanted)));
        }
        found
    }
}
