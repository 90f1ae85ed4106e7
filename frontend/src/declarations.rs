//! `type` and `data` items.

use rustc_hash::FxHashSet;
use strc_kernel::Notation;

use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::program::{Alias, AliasId, Constructor, Data, DataId, Program};
use crate::scope::{Scope, TypeName, Value};
use crate::syntax::tree::{Name, Type};
use crate::types::{Annotations, Arguments, Depth, DepthVariable, GradeVariable, Node, Store, Template, Unbound};

pub fn alias(
    program: &mut Program,
    scope: &mut Scope,
    name: &Name,
    indices: &[Name],
    parameters: &[Name],
    body: &Type,
) -> Fallible<()> {
    require_distinct(indices)?;
    let (mut store, mut annotations) =
        (Store::new(&program.effort), Annotations::new(program, scope, Unbound::Refused));
    let mut arguments = bind(&mut store, &mut annotations, parameters)?;
    for index in indices {
        let depth = store.unknown_depth();
        annotations.indices.insert(index.text.clone(), depth.plus(1));
        arguments.depths.insert(depth.variable);
    }
    let mut roots = [annotations.linear(&mut store, body)?];
    let template = Template::export(&store, &mut roots, &mut arguments)?;
    scope.types.define(name, TypeName::Alias(AliasId(program.aliases.len() as u32)))?;
    program.aliases.push(Alias { name: name.text.clone(), template, indices: indices.len(), body: roots[0] });
    Ok(())
}

pub fn data(
    program: &mut Program,
    scope: &mut Scope,
    name: &Name,
    parameters: &[Name],
    written: &[(Name, Vec<Type>)],
) -> Fallible<()> {
    let id = DataId(program.data.len() as u32);
    scope.types.define(name, TypeName::Data(id))?;
    let (mut store, mut annotations) =
        (Store::new(&program.effort), Annotations::new(program, scope, Unbound::Refused));
    annotations.declaring = Some((id, parameters.len()));
    let mut arguments = bind(&mut store, &mut annotations, parameters)?;
    let fields = written.iter().flat_map(|(_, fields)| fields).map(|field| annotations.linear(&mut store, field));
    let mut fields = fields.collect::<Fallible<Vec<_>>>()?;
    let mut template = Template::export(&store, &mut fields, &mut arguments)?;

    // Where the type holds itself, it has the same strata and grades, or a field could hide a loop.
    let (depths, grades) = (template.depths as u32, template.grades as u32);
    for node in &mut template.nodes {
        if let Node::Data(own, arguments) = node
            && *own == id
        {
            program.effort.spend(u64::from(depths + grades) * 4)?;
            arguments.depths = (1..=depths).map(|index| Depth { variable: DepthVariable(index), offset: 0 }).collect();
            arguments.grades = (1..=grades).map(GradeVariable).collect();
        }
    }

    let (mut fields, mut constructors) = (fields.into_iter(), Vec::new());
    for ((name, own), index) in written.iter().zip(0..) {
        scope.values.define(name, Value::Constructor(id, index))?;
        constructors.push(Constructor { name: name.text.clone(), fields: fields.by_ref().take(own.len()).collect() });
    }
    program.data.push(Data { name: name.text.clone(), notation: Notation::Constructors, template, constructors });
    Ok(())
}

fn bind(store: &mut Store, annotations: &mut Annotations, parameters: &[Name]) -> Fallible<Arguments> {
    require_distinct(parameters)?;
    let variable = |name: &Name| (name.text.clone(), store.add(Node::Rigid { name: name.text.clone(), level: 0 }));
    annotations.variables = parameters.iter().map(variable).collect();
    Ok(Arguments { types: annotations.variables.iter().map(|(_, ty)| *ty).collect(), ..Arguments::default() })
}

fn require_distinct(names: &[Name]) -> Fallible<()> {
    let mut seen = FxHashSet::default();
    match names.iter().find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(Diagnostic::new(format!("the parameter `{}` is declared twice", name.text))
            .label(name.span, "")
            .hint("give each parameter its own name")
            .into()),
        None => Ok(()),
    }
}
