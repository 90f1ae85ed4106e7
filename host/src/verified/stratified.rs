//! The signature of an STR program.

use std::collections::{HashMap, HashSet, VecDeque};

use strc_kernel::{self as kernel, DeclarationId, Node, Notation, Program};

use crate::types::Opener;
use crate::{Constructor, Form, Kind, Monomial, Parameter, Signature, Size, Type, TypeId, Types};

/// About how many words of the table a result's types may take before any run. The rest are opened as they are met.
const EAGER_WORDS: usize = 1 << 16;

pub fn signature(program: Program) -> Signature {
    let types = Types { all: vec![Type::new("Int", Kind::Integer, Vec::new())], are_partial: false };
    let mut table = Table {
        source: program.types,
        opener: Opener::new(types),
        declarations: HashMap::new(),
        known: HashMap::new(),
    };
    let parameters: Vec<_> = (program.interface.parameters.iter())
        .map(|it| Parameter { name: it.name.clone(), form: table.form(it.form) })
        .collect();
    let result = table.form(program.interface.result);
    // The kernel has opened the types of the arguments already, within its limits, to see that they are scalars.
    table.open_all(parameters.iter().filter_map(|parameter| parameter.form.ty()).collect(), usize::MAX);
    table.opener.types.are_partial = !table.open_all(result.ty().into_iter().collect(), EAGER_WORDS);

    let size = |(parameter, it): (usize, &Parameter)| Size::of_argument(&it.name, parameter);
    let terms = program.bound.terms().into_iter();
    Signature {
        sizes: parameters.iter().enumerate().map(size).collect(),
        bound: terms.map(|(factor, powers)| Monomial::new(factor.clone(), powers)).collect(),
        parameters,
        result,
        types: table.opener.types,
        gauges: Vec::new(),
        is_sized: false,
        places: Vec::new(),
    }
}

struct Table<'a> {
    source: &'a kernel::Types,
    opener: Opener,
    declarations: HashMap<DeclarationId, TypeId>,
    /// By type, and by the declaration in whose field it stands.
    known: HashMap<(kernel::Type, Option<DeclarationId>), TypeId>,
}

impl Table<'_> {
    fn form(&mut self, form: kernel::Form) -> Form {
        match form {
            kernel::Form::Word => Form::Word,
            kernel::Form::Nat => Form::Nat,
            kernel::Form::Bytes => Form::Bytes,
            kernel::Form::ByteList => Form::ByteList,
            kernel::Form::Sequence(item) => Form::Sequence(self.ty(item, None)),
            kernel::Form::Data(ty) => Form::Data(self.ty(ty, None)),
        }
    }

    fn ty(&mut self, ty: kernel::Type, owner: Option<DeclarationId>) -> TypeId {
        if let Some(known) = self.known.get(&(ty, owner)) {
            return *known;
        }
        let source = self.source;
        let mut apply = |declaration, arguments: &[kernel::Type]| {
            stacker::maybe_grow(64 << 10, 1 << 20, || {
                let arguments = arguments.iter().map(|argument| self.ty(*argument, owner)).collect();
                let declaration = self.declare(declaration);
                self.opener.instance(declaration, arguments)
            })
        };
        let id = match (source.node(ty), owner) {
            (Node::Data(declaration, arguments), _) => apply(*declaration, arguments),
            (Node::Itself(arguments), Some(owner)) => apply(owner, arguments),
            (Node::Bound(index), _) => self.opener.add(Type::new("", Kind::Parameter(*index), Vec::new())),
            _ => TypeId::INTEGER,
        };
        self.known.insert((ty, owner), id);
        id
    }

    fn declare(&mut self, id: DeclarationId) -> TypeId {
        if let Some(known) = self.declarations.get(&id) {
            return *known;
        }
        let declaration = self.source.declaration(id);
        let has = |shape: [(&str, usize); 2]| {
            declaration.constructors.iter().map(|it| (it.name.as_str(), it.fields.len())).eq(shape)
        };
        let kind = match declaration.notation {
            Notation::Tuple => Kind::Tuple,
            Notation::List => Kind::Chain,
            Notation::Constructors if has([("False", 0), ("True", 0)]) => Kind::Boolean,
            Notation::Constructors if has([("None", 0), ("Some", 1)]) => Kind::Option,
            Notation::Constructors => Kind::Constructors,
        };
        let declared = self.opener.add(Type::new(&declaration.name, kind, Vec::new()));
        self.declarations.insert(id, declared);
        let constructors = declaration.constructors.iter().map(|constructor| Constructor {
            name: constructor.name.clone(),
            fields: constructor.fields.iter().map(|field| self.ty(*field, Some(id))).collect(),
            labels: Vec::new(),
        });
        self.opener.types.all[declared.0 as usize].constructors = constructors.collect();
        declared
    }

    /// Opens what a value of these types may hold, and returns whether that took at most `words`.
    fn open_all(&mut self, mut pending: VecDeque<TypeId>, mut words: usize) -> bool {
        let mut seen = HashSet::new();
        while let Some(ty) = pending.pop_front() {
            let Some(left) = words.checked_sub(self.opener.open(ty)) else { return false };
            words = left;
            let fields = self.opener.types[ty].constructors.iter().flat_map(|constructor| &constructor.fields);
            pending.extend(fields.filter(|field| seen.insert(**field)));
        }
        true
    }
}
