//! The entry point: the sizes of its inputs as grades, and the names and forms of its arguments.

use rustc_hash::FxHashMap;
use strc_kernel::{Certificate, Entry, Label, Limit, Polynomial};

use super::{Elaborator, Instance};
use crate::diagnostic::Fallible;
use crate::grades::KnownGrades;
use crate::infer::{Derivation, Step};
use crate::program::{DefinitionId, Program};
use crate::summary::Summaries;
use crate::tables::Parameters;
use crate::types::{Depth, Node, Store, Stratified, Ty};

/// The derivation of `id` at its least strata and grades, and the instance behind each of its lemmas.
pub fn certificate(
    program: &Program,
    mut summaries: Summaries,
    id: DefinitionId,
) -> Fallible<(Certificate, Vec<Instance>)> {
    let variant = summaries.generic(program, id)?;
    let (definition, least) = (&program[id], summaries.variants[variant].strata.least_interface()?);
    let (derivation, store) = (&definition.derivation, &definition.derivation.store);
    let (inputs, result) = split_arrows(store, derivation.ty);

    let mut asked = vec![Polynomial::one(); derivation.interface.grades.len()];
    for (position, input) in inputs.iter().enumerate() {
        for component in components(store, *input) {
            let Node::Forall(_, mut body) = *store.view(component) else { continue };
            while let Node::Arrow(arrow) = store.view(body) {
                if let Some(index) = derivation.interface.grades.get_index_of(&store.grade(arrow.grade)) {
                    asked[index] = Polynomial::size(position).join(&asked[index]);
                }
                body = arrow.result;
            }
        }
    }
    let grades = asked.into_iter().map(|grade| summaries.tables.types.add_grade(grade)).collect::<Result<_, _>>()?;
    let depths = derivation
        .interface
        .depths
        .iter()
        .map(|variable| least.of(store, Depth { variable: *variable, offset: 0 }))
        .collect();

    let mut elaborator = Elaborator {
        program,
        summaries: &mut summaries,
        grades: KnownGrades::default(),
        lemmas: Vec::new(),
        instances: Vec::new(),
        known: FxHashMap::default(),
    };
    elaborator.lemma(variant, Parameters { depths, grades })?;
    let Elaborator { lemmas, instances, .. } = elaborator;

    let names = parameter_names(derivation).chain(std::iter::repeat(String::new()));
    let label = |(input, name): (&Stratified, _)| Label {
        name,
        text: components(store, *input).iter().all(|ty| holds_bytes(program, store, *ty)),
    };
    let parameters = inputs.iter().zip(names).map(label).collect();
    let entry = Entry { name: definition.name.to_string(), parameters, text: holds_bytes(program, store, result) };
    Ok((Certificate { types: summaries.tables.types, lemmas, entry }, instances))
}

fn split_arrows(store: &Store, mut ty: Ty) -> (Vec<Stratified>, Ty) {
    let mut inputs = Vec::new();
    while let Node::Arrow(arrow) = store.view(ty)
        && (inputs.len() as u64) < Limit::ARGUMENTS.allowed
    {
        inputs.push(arrow.parameter);
        ty = arrow.result;
    }
    (inputs, ty)
}

/// The linear components of a stratified type.
fn components(store: &Store, stratified: Stratified) -> Vec<Ty> {
    let (mut pending, mut found) = (vec![stratified], Vec::new());
    while let Some(next) = pending.pop() {
        match store.view(next.ty) {
            Node::Set(members) => pending.extend(members),
            _ => found.push(next.ty),
        }
    }
    found
}

/// The names that the leading λs bind. One that repeats is left empty, so that the bound can tell them apart.
fn parameter_names(derivation: &Derivation) -> impl Iterator<Item = String> {
    let (mut step, mut seen) = (derivation.root, Vec::new());
    std::iter::from_fn(move || {
        let Step::Lambda(binder, body) = derivation[step] else { return None };
        let name = derivation[binder].name.clone();
        let shown = if seen.contains(&name) { String::new() } else { name.to_string() };
        step = body;
        seen.push(name);
        Some(shown)
    })
}

/// Whether it is a list or a Church list whose items are written `Byte`.
fn holds_bytes(program: &Program, store: &Store, ty: Ty) -> bool {
    let parameter = |ty| if let Node::Arrow(arrow) = store.view(ty) { Some(arrow.parameter.ty) } else { None };
    let item = match store.view(ty) {
        Node::Data(_, arguments) => arguments.types.first().copied(),
        Node::Forall(_, body) => parameter(*body).and_then(parameter),
        _ => None,
    };
    let mut aliases = std::iter::successors(item, |ty| match store.node(*ty) {
        Node::Link(next) | Node::Alias { expansion: next, .. } => Some(*next),
        _ => None,
    });
    aliases.any(|ty| matches!(store.node(ty), Node::Alias { id, .. } if *id == program.prelude.byte))
}
