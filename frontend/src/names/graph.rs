//! Which items mention which: their groups, and what keeps each out of STR.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{FunctionId, ItemId, ItemKind, MAIN_FILE, Origin, Resolved, Value};
use crate::diagnostic::Fallible;
use crate::{Diagnostic, Kind, Rejection, Span};

pub(super) fn connect(program: &mut Resolved) {
    let is_alias = |id: ItemId| matches!(program[id].kind, ItemKind::Alias(_));
    let cyclic: Vec<_> =
        groups(program, is_alias).into_iter().filter(|group| is_alias(group[0]) && is_cycle(program, group)).collect();
    for group in cyclic {
        let name = program[group[0]].name.clone();
        program.items[group[0].index()].is_broken = true;
        let error = Diagnostic::new(format!("the alias `{}` stands for a type that holds itself", name.text));
        program.diagnostics.push(error.label(name.span, "").hint("only a `data` type may be recursive"));
    }
    program.groups = groups(program, |_| true);
    for group in &program.groups {
        let first = &program[group[0]];
        let recursion = match first.kind {
            ItemKind::Definition(_) if is_cycle(program, group) => Some((first.name.span, "recursion")),
            _ => (group.len() > 1).then_some((first.name.span, "types that mention each other")),
        };
        let reached = group.iter().chain(group.iter().flat_map(|item| &program[*item].uses));
        let is_broken = reached.clone().any(|item| program[*item].is_broken);
        let reason = recursion.or_else(|| reached.into_iter().find_map(|item| program[*item].beyond_str));
        for item in group {
            (program.items[item.index()].beyond_str, program.items[item.index()].is_broken) = (reason, is_broken);
        }
    }
}

fn is_cycle(program: &Resolved, group: &[ItemId]) -> bool {
    group.len() > 1 || program[group[0]].uses.contains(&group[0])
}

/// The groups, counting only the mentions of items that are `followed`.
fn groups(program: &Resolved, followed: impl Fn(ItemId) -> bool) -> Vec<Vec<ItemId>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = program.items.iter().map(|_| graph.add_node(())).collect();
    for (item, node) in program.items.iter().zip(&nodes) {
        item.uses.iter().filter(|it| followed(**it)).for_each(|it| _ = graph.add_edge(*node, nodes[it.index()], ()));
    }
    let mut groups: Vec<Vec<_>> =
        kosaraju_scc(&graph).iter().map(|group| group.iter().map(|it| ItemId(it.index() as u32)).collect()).collect();
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}

impl Resolved {
    /// `roots` and all that they mention. Outside a cycle, an item comes after those that it mentions.
    pub fn reached(&self, roots: impl IntoIterator<Item = ItemId>) -> Vec<ItemId> {
        let (mut seen, mut reached) = (vec![false; self.items.len()], Vec::new());
        for root in roots {
            let mut pending = vec![(root, false)];
            while let Some((item, is_done)) = pending.pop() {
                if is_done {
                    reached.push(item);
                } else if !std::mem::replace(&mut seen[item.index()], true) {
                    pending.push((item, true));
                    pending.extend(self[item].uses.iter().rev().map(|used| (*used, false)));
                }
            }
        }
        reached
    }

    /// The items of the user's files.
    pub fn own_items(&self) -> impl Iterator<Item = ItemId> {
        self.order.iter().copied().filter(|item| self.is_own(*item))
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.kind != Kind::Warning)
    }

    /// Its own diagnostics and these, each once: errors first, in the order of their places.
    pub fn diagnostics_with(&self, others: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
        let mut all: Vec<_> = self.diagnostics.iter().cloned().chain(others).collect();
        all.retain(|it| it.kind != Kind::Warning || self.origin(it.span()) == Origin::User);
        all.sort_by_key(|it| {
            (it.kind == Kind::Warning, it.kind != Kind::Limit, it.span().file == MAIN_FILE, it.span())
        });
        all.dedup();
        all
    }

    /// There must be an error, here or among `others`.
    pub(crate) fn rejection(&self, others: Vec<Diagnostic>) -> Rejection {
        let mut all = self.diagnostics_with(others);
        Rejection::among(self.sources.clone(), all.remove(0)).followed_by(all)
    }

    pub fn entry(&self, entry: &str) -> Fallible<FunctionId> {
        if let Some(Value::Function(id)) = self.scope.values.get(entry) {
            return Ok(id);
        }
        let own = self.scope.values.own();
        let defined =
            own.filter_map(|(name, value)| if let Value::Function(id) = value { Some((id, name)) } else { None });
        let hint = match (self.scope.values.closest(entry, [].iter()), defined.max()) {
            (Some(other), _) if **other != *entry => format!("did you mean `{other}`? `--entry {other}` picks it"),
            (_, Some((_, last))) => {
                format!("add `def {entry} … = …`, or pick another definition, as in `--entry {last}`")
            }
            _ => format!("add `def {entry} … = …`"),
        };
        let error = Diagnostic::new(format!("there is no definition `{entry}`")).of_kind(Kind::NoEntry);
        Err(error.label(Span { file: MAIN_FILE, start: 0, end: 0 }, "").hint(hint).into())
    }
}
