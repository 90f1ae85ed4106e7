//! The entry point: what it may take and give, and the core that it reaches.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::sized::{self, Core, Entry, Operand, Presentation, TypeId};

use super::closures::{Closure, Code, Value};
use super::emit::Specialiser;
use super::types::{Frames, Mono, Types};
use super::{Places, Specialised};
use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::ml::{Head, Node, Printer, ShapeId, Store, Ty, Typing};
use crate::names::{FunctionId, ItemId, Resolved};

/// The most nodes that a scalar of STR may have.
const SCALAR_NODES: usize = 256;

/// Whether the entry point takes only data, and has some that STR cannot take, name or compare.
pub fn needs_sizes(names: &Resolved, typing: &Typing, entry: FunctionId) -> bool {
    let (store, mut types) = (&typing.store, Types::new(names, typing));
    let (parameters, result) = store.split_arrows(typing.functions[entry.index()].ty);
    let reached = names.reached([names[entry].item]);
    let mut is_beyond = reached.iter().any(|item| typing.items[item.index()].compares_data);
    let mut known = FxHashMap::default();
    for parameter in parameters {
        let inner = match store.applied(parameter) {
            Some((Head::Church(ShapeId::SEQUENCE), item)) => item[0],
            Some((Head::Church(ShapeId::WORD), _)) => continue,
            _ => parameter,
        };
        let ty = types.of(inner, Frames::default());
        if types.holds_function(ty) {
            return false;
        }
        is_beyond |= scalar_nodes(names, &mut types, ty, &mut known).is_none();
    }
    let result = types.of(result, Frames::default());
    is_beyond || holds_record(names, &mut types, result)
}

fn is_record(names: &Resolved, head: Head) -> bool {
    matches!(head, Head::Data(item) if names.data(item).constructors.iter().any(|own| !own.labels.is_empty()))
}

fn holds_record(names: &Resolved, types: &mut Types, ty: Mono) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop().filter(|_| names.effort.spend(1).is_ok()) {
        if is_record(names, types.head(ty)) {
            return true;
        }
        pending.extend(types.constructors(ty).iter().flatten().filter(|field| seen.insert(**field)));
    }
    false
}

/// The most nodes that a value has, if it is a scalar and no record.
fn scalar_nodes(
    names: &Resolved,
    types: &mut Types,
    ty: Mono,
    known: &mut FxHashMap<Mono, Option<usize>>,
) -> Option<usize> {
    match (known.get(&ty), types.head(ty)) {
        (Some(known), _) => return *known,
        (_, Head::Integer) => return Some(1),
        (_, head @ (Head::Tuple | Head::Data(_))) if !is_record(names, head) => known.insert(ty, None),
        _ => return None,
    };
    let mut most = 0;
    for fields in types.constructors(ty).iter() {
        most =
            most.max(fields.iter().map(|it| deep(|| scalar_nodes(names, types, *it, known))).sum::<Option<usize>>()?);
    }
    let nodes = Some(most + 1).filter(|nodes| *nodes <= SCALAR_NODES);
    known.insert(ty, nodes);
    nodes
}

fn presentation(store: &Store, ty: Ty) -> Presentation {
    let is_byte = |item: Ty| {
        let mut aliases = std::iter::successors(Some(store.follow(item)), |ty| match store.node(*ty) {
            Node::Alias { expansion, .. } => Some(store.follow(*expansion)),
            _ => None,
        });
        aliases.any(|ty| matches!(store.node(ty), Node::Alias { item: ItemId::BYTE, .. }))
    };
    match store.applied(ty) {
        Some((Head::Church(ShapeId::NATURAL), _)) => Presentation::Natural,
        Some((Head::Church(ShapeId::WORD), _)) => Presentation::Word,
        Some((Head::Church(ShapeId::SEQUENCE) | Head::Data(ItemId::LIST), item)) if is_byte(item[0]) => {
            Presentation::Bytes
        }
        _ => Presentation::Plain,
    }
}

/// The core of a definition. No item that it reaches may have an error.
pub fn specialise(names: &Resolved, typing: &Typing, entry: FunctionId) -> Fallible<Specialised> {
    let (name, scheme, store) = (&names[entry].name, &typing.functions[entry.index()], &typing.store);
    let mut specialiser = Specialiser::new(names, typing);
    let (parameters, result) = store.split_arrows(scheme.ty);
    let mut is_data = |ty: &&Ty| {
        let ty = specialiser.mono(**ty);
        !specialiser.types.holds_function(ty)
    };
    if let Some(ty) = parameters.iter().chain([&result]).find(|ty| !is_data(ty)) {
        let error = Diagnostic::new(format!("`{}` cannot be the entry point of a sized program", name.text));
        let label = format!("its type has `{}`, which is not data", Printer::new(names, store).show(*ty));
        return Err(error
            .label(name.span, label)
            .hint("arguments and results hold no functions; call it from one that fixes them")
            .into());
    }
    let at_entry = |error: Box<Diagnostic>| error.or_at(name.span, "in this definition, or one that it uses");
    let function = specialiser.entry(entry).map_err(at_entry)?;
    let types = specialiser.complete().and_then(|flow| specialiser.settle(flow)).map_err(at_entry)?;
    let (places, core_places) = Places::new(names, specialiser.places.into_iter().collect());
    let parameters = parameters.iter().map(|parameter| presentation(store, *parameter)).collect();
    let entry = Entry { function, parameters, result: presentation(store, result) };
    let mut core = Core { types, functions: specialiser.functions, places: core_places, entry };
    name_arguments(&mut core.functions[function.index()]);
    Ok(Specialised { core, signature: Printer::new(names, store).settled().show(scheme.ty), places, fallback: None })
}

/// The bound names the arguments, so each needs a name of its own.
fn name_arguments(function: &mut sized::Function) {
    let mut taken = FxHashSet::default();
    for (position, parameter) in function.parameters.iter().enumerate() {
        let name = &mut function.variables[parameter.index()].name;
        if name.is_empty() {
            *name = format!("x{}", position + 1);
        }
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
    }
}

impl Specialiser<'_> {
    /// The definition's own instance if it has a parameter for each argument, and else a function that applies it.
    fn entry(&mut self, entry: FunctionId) -> Fallible<sized::FunctionId> {
        let (scheme, name) = (&self.typing.functions[entry.index()], &self.names[entry].name);
        let frames = self.types.frames(
            Frames::default(),
            0,
            Some(vec![TypeId::INTEGER; scheme.generics.iter().flatten().count()]),
        );
        let (ty, code) = (self.types.of(scheme.ty, frames), self.code_of(self.names[entry].body));
        let types: Vec<_> = self.types.parameters(ty).collect();
        let result = self.types.after(ty, types.len());
        let lambdas = if let Code::Lambda(first) = code { self.lambdas(first).0 } else { Vec::new() };
        if lambdas.len() == types.len() {
            self.named.insert(code, entry);
            let parts = types.iter().map(|ty| Value::Plain(Operand::Integer(0), *ty)).collect();
            let instance = self.instance(&Closure { code, frames, ty: result, parts }, name.span)?;
            return Ok(self.instances[instance].function);
        }
        let function = self.declare(name.text.to_string(), name.span, result);
        self.functions[function.index()].parameters = self.within(function, |this| {
            let mut arguments = Vec::new();
            for (position, ty) in types.into_iter().enumerate() {
                let name = lambdas.get(position).map(|lambda| this.parameter_name(*lambda)).unwrap_or_default();
                arguments.push(Value::Plain(this.variable(&name, ty).into(), ty));
            }
            let value =
                this.function(entry, frames, ty, name.span).and_then(|it| this.apply(it, &arguments, name.span))?;
            this.finish(vec![(this.body.current, value)], result, false, name.span);
            Ok(arguments.iter().map(Value::variable).collect())
        })?;
        Ok(function)
    }
}
