//! The signature of a sized program.

use std::collections::HashMap;

use strc_kernel::sized::{self as kernel, Bound, Core, Norms, Notation, Presentation};

use crate::measure::{Case, Gauge, Reading};
use crate::{Constructor, Form, Kind, Monomial, Parameter, Place, Signature, Size, Type, TypeId, Types};

pub fn sized_signature(core: &Core, norms: &Norms, bound: &Bound) -> Signature {
    let entry = core.function(core.entry.function);
    let roots: Vec<_> = entry.parameters.iter().map(|parameter| entry.type_of(*parameter)).collect();
    let parameter = |(position, (variable, ty)): (usize, (&kernel::Variable, &kernel::TypeId))| {
        let name = Some(entry.variables[variable.index()].name.clone()).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("x{}", position + 1));
        Parameter { name, form: form(*ty, core.entry.parameters[position]) }
    };
    // The length of a whole argument is reported even where the bound does not depend on it.
    let is_length = |size: &kernel::Size| size.norm == 0 && core.spine(roots[size.parameter]).is_some();
    let mut sizes = kernel::sizes(core, norms, entry);
    sizes.retain(|size| is_length(size) || bound.sizes.contains(size));

    let place = |it: &kernel::Place| Place { file: it.file.clone(), line: it.line, column: it.column };
    Signature {
        parameters: entry.parameters.iter().zip(&roots).enumerate().map(parameter).collect(),
        result: form(entry.result, core.entry.result),
        types: Types { all: core.types.iter().map(ty).collect(), are_partial: false },
        gauges: gauges(core, norms, &roots, &sizes),
        bound: terms(bound, &sizes),
        sizes: sizes
            .iter()
            .map(|it| size(it, is_length(it) || roots[it.parameter] == kernel::TypeId::INTEGER))
            .collect(),
        is_sized: true,
        places: core.places.iter().map(place).collect(),
    }
}

/// The bound of any function, as `strc check` writes that of the entry.
pub fn bound_text(bound: &Bound) -> String {
    let sizes: Vec<_> = bound.sizes.iter().map(|it| size(it, false)).collect();
    crate::bound::sum_text(&terms(bound, &bound.sizes), &sizes)
}

fn size(size: &kernel::Size, is_whole: bool) -> Size {
    Size {
        name: size.name.clone(),
        parameter: size.parameter,
        is_whole,
        is_integer: size.kind == kernel::Kind::Integer,
    }
}

/// The terms of `bound`, with a power for each of `sizes`.
fn terms(bound: &Bound, sizes: &[kernel::Size]) -> Vec<Monomial> {
    let own: Vec<_> = sizes.iter().map(|size| bound.sizes.iter().position(|it| it == size)).collect();
    let term = |term: &kernel::Term| {
        let (exponents, logarithms) = own.iter().map(|own| own.map_or((0, 0), |own| term.powers[own])).unzip();
        Monomial { coefficient: term.coefficient.clone(), exponents, logarithms }
    };
    bound.terms.iter().map(term).collect()
}

fn form(ty: kernel::TypeId, presentation: Presentation) -> Form {
    match presentation {
        Presentation::Plain if ty == kernel::TypeId::TEXT => Form::Text,
        Presentation::Plain => Form::Flat(TypeId(ty.0)),
        Presentation::Natural => Form::Nat,
        Presentation::Word => Form::Word,
        Presentation::Bytes => Form::Bytes,
    }
}

fn ty(ty: &kernel::Type) -> Type {
    let all = |types: &[kernel::TypeId]| types.iter().map(|it| TypeId(it.0)).collect();
    let data = match ty {
        kernel::Type::Integer => return Type::new("Int", Kind::Integer, Vec::new()),
        kernel::Type::Float => return Type::new("Float", Kind::Float, Vec::new()),
        kernel::Type::Text => return Type::new("Text", Kind::Text, Vec::new()),
        kernel::Type::Array(item) => return Type::new("Array", Kind::Array, all(&[*item])),
        kernel::Type::Data(data) => data,
    };
    let (kind, arguments) = match data.notation {
        Notation::Constructors => (Kind::Constructors, &data.arguments),
        Notation::Tuple => (Kind::Tuple, &data.constructors[0].fields),
        Notation::List => (Kind::List, &data.arguments),
        Notation::Boolean => (Kind::Boolean, &data.arguments),
        Notation::Option => (Kind::Option, &data.arguments),
    };
    let constructor = |it: &kernel::Constructor| Constructor {
        name: it.name.clone(),
        fields: all(&it.fields),
        labels: if kind == Kind::Constructors { it.labels.clone() } else { Vec::new() },
    };
    Type {
        constructors: data.constructors.iter().map(constructor).collect(),
        ..Type::new(&data.name, kind, all(arguments))
    }
}

/// A type, and for each size the norms of that type which it adds up.
type Key = (kernel::TypeId, Vec<(u32, usize)>);

fn gauges(core: &Core, norms: &Norms, roots: &[kernel::TypeId], sizes: &[kernel::Size]) -> Vec<Gauge> {
    let wanted =
        |position| (0..).zip(sizes).filter(move |(_, it)| it.parameter == position).map(|(at, it)| (at, it.norm));
    let mut keys: Vec<Key> = roots.iter().enumerate().map(|(position, ty)| (*ty, wanted(position).collect())).collect();
    let (mut numbers, mut gauges) = (HashMap::<Key, u32>::new(), Vec::new());
    while let Some((ty, wanted)) = keys.get(gauges.len()).cloned() {
        let (shapes, sums) = (core.shapes(ty), &norms.of(ty).sums);
        // A list is laid out as an array is, and its rest has the norms that it has.
        let mut case = |constructor: usize, fields: usize| {
            let sums = || wanted.iter().map(|(size, norm)| (*size, &sums[constructor][*norm]));
            let field = |field: usize| {
                let parts = sums().flat_map(|(size, sum)| sum.parts.iter().map(move |part| (size, part)));
                let mut inner: Vec<_> =
                    parts.filter(|(_, part)| part.0 == field).map(|(size, part)| (size, part.1)).collect();
                inner.sort_unstable();
                *numbers.entry((shapes[constructor][field], inner)).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() as u32 - 1
                })
            };
            let sizes = sums().filter(|(_, sum)| sum.own).map(|(size, _)| size).collect();
            Case { sizes, fields: (0..fields).map(field).collect() }
        };
        let (reading, cases) = match (core.ty(ty), core.spine(ty)) {
            (kernel::Type::Integer | kernel::Type::Float, _) => {
                (Reading::Leaf, vec![Case { sizes: wanted.iter().map(|it| it.0).collect(), fields: Vec::new() }])
            }
            (kernel::Type::Text, _) => (Reading::Leaf, vec![case(0, 0)]),
            (_, Some(cell)) => (Reading::Count, vec![case(cell, 1)]),
            _ => (Reading::Constructor, (0..shapes.len()).map(|at| case(at, shapes[at].len())).collect()),
        };
        gauges.push(Gauge { reading, cases, is_idle: wanted.is_empty() });
    }
    gauges
}
