//! `type` and `data` items.

use strc_kernel::Notation;

use crate::diagnostic::Fallible;
use crate::names::ItemId;
use crate::program::{Alias, AliasId, Constructor, Data, DataId, Program};
use crate::scope::{Scope, TypeName};
use crate::syntax::tree::{self, Name};
use crate::types::{Annotations, Arguments, Depth, DepthVariable, GradeVariable, Node, Store, Template, Unbound};

pub fn alias(program: &mut Program, scope: &mut Scope, item: ItemId, written: &tree::Alias) -> Fallible<()> {
    let tree::Alias { name, indices, parameters, body } = written;
    let (mut store, mut annotations) =
        (Store::new(&program.effort), Annotations::new(program, scope, Unbound::Refused));
    let mut arguments = bind(&mut store, &mut annotations, parameters);
    for index in indices {
        let depth = store.unknown_depth();
        annotations.indices.insert(index.text.clone(), depth.plus(1));
        arguments.depths.insert(depth.variable);
    }
    let mut roots = [annotations.linear(&mut store, body)?];
    let template = Template::export(&store, &mut roots, &mut arguments)?;
    scope.types.insert(item, TypeName::Alias(AliasId(program.aliases.len() as u32)));
    program.aliases.push(Alias { name: name.text.clone(), template, indices: indices.len(), body: roots[0] });
    Ok(())
}

pub fn data(program: &mut Program, scope: &mut Scope, item: ItemId, written: &tree::Data) -> Fallible<()> {
    let tree::Data { name, parameters, constructors: written } = written;
    let id = DataId(program.data.len() as u32);
    scope.types.insert(item, TypeName::Data(id));
    let (mut store, mut annotations) =
        (Store::new(&program.effort), Annotations::new(program, scope, Unbound::Refused));
    annotations.declaring = Some((id, parameters.len()));
    let mut arguments = bind(&mut store, &mut annotations, parameters);
    let fields = written.iter().flat_map(|own| &own.fields).map(|field| annotations.linear(&mut store, field));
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
    for tree::Constructor { name, fields: own, .. } in written {
        constructors.push(Constructor { name: name.text.clone(), fields: fields.by_ref().take(own.len()).collect() });
    }
    program.data.push(Data { name: name.text.clone(), notation: Notation::Constructors, template, constructors });
    Ok(())
}

fn bind(store: &mut Store, annotations: &mut Annotations, parameters: &[Name]) -> Arguments {
    let variable = |name: &Name| (name.text.clone(), store.add(Node::Rigid { name: name.text.clone(), level: 0 }));
    annotations.variables = parameters.iter().map(variable).collect();
    Arguments { types: annotations.variables.iter().map(|(_, ty)| *ty).collect(), ..Arguments::default() }
}
