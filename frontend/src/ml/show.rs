//! Types as they are written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Class, Field, Head, Node, ShapeId, Store, Ty};
use crate::names::Resolved;

/// What one call shows past this many nodes is `…`.
const MOST_NODES: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Whole,
    Parameter,
    Argument,
}

/// It gives a variable one name in all the types that it shows.
pub struct Printer<'a> {
    names: &'a Resolved,
    store: &'a Store,
    variables: FxHashMap<Ty, String>,
    taken: FxHashSet<String>,
    left: usize,
    settles: bool,
}

impl<'a> Printer<'a> {
    pub fn new(names: &'a Resolved, store: &'a Store) -> Self {
        Self { names, store, variables: FxHashMap::default(), taken: FxHashSet::default(), left: 0, settles: false }
    }

    /// Shows each variable as the `Int` that it stands for when nothing says.
    #[must_use]
    pub fn settled(self) -> Self {
        Self { settles: true, ..self }
    }

    pub fn show(&mut self, ty: Ty) -> String {
        for part in self.store.nodes_in(&[ty]).unwrap_or_default() {
            if let Node::Rigid { name, .. } | Node::Generic { name: Some(name), .. } = self.store.node(part) {
                self.taken.insert(name.to_string());
            }
        }
        self.left = MOST_NODES;
        self.at(ty, Position::Whole)
    }

    /// As it would stand before an arrow.
    pub fn show_parameter(&mut self, ty: Ty) -> String {
        let shown = self.show(ty);
        if matches!(self.store.node(self.store.follow(ty)), Node::Apply(Head::Arrow, _)) {
            format!("({shown})")
        } else {
            shown
        }
    }

    fn at(&mut self, ty: Ty, position: Position) -> String {
        let (ty, names) = (self.store.follow(ty), self.names);
        let Some(left) = self.left.checked_sub(1) else { return "…".into() };
        self.left = left;
        let (name, arguments): (&str, _) = match self.store.node(ty) {
            Node::Error | Node::Link(_) => return "_".into(),
            Node::Unknown { .. } | Node::Rigid { .. } | Node::Generic { .. } if self.settles => return "Int".into(),
            Node::Rigid { name, .. } | Node::Generic { name: Some(name), .. } => return name.to_string(),
            Node::Unknown { class, .. } | Node::Generic { class, .. } => return self.variable(ty, *class),
            Node::Alias { item, arguments, .. } | Node::Apply(Head::Data(item), arguments) => {
                (&names[*item].name.text, arguments)
            }
            Node::Apply(Head::Arrow, parts) => {
                let arrow =
                    format!("{} -> {}", self.at(parts[0], Position::Parameter), self.at(parts[1], Position::Whole));
                return if position == Position::Whole { arrow } else { format!("({arrow})") };
            }
            Node::Apply(Head::Tuple, parts) => {
                let parts: Vec<_> = parts.iter().take(MOST_NODES).map(|part| self.at(*part, Position::Whole)).collect();
                return format!("({})", parts.join(", "));
            }
            Node::Apply(Head::Integer, arguments) => ("Int", arguments),
            Node::Apply(Head::Float, arguments) => ("Float", arguments),
            Node::Apply(Head::Text, arguments) => ("Text", arguments),
            Node::Apply(Head::Array, arguments) => ("Array", arguments),
            Node::Apply(Head::Church(ShapeId::NATURAL), arguments) => ("Nat", arguments),
            Node::Apply(Head::Church(ShapeId::SEQUENCE), arguments) => ("Seq", arguments),
            Node::Apply(Head::Church(ShapeId::WORD), arguments) => ("Word", arguments),
            Node::Apply(Head::Church(shape), arguments) => return self.church(*shape, arguments),
        };
        let shown = arguments.iter().fold(name.to_owned(), |shown, it| shown + " " + &self.at(*it, Position::Argument));
        if position == Position::Argument && !arguments.is_empty() { format!("({shown})") } else { shown }
    }

    fn church(&mut self, shape: ShapeId, arguments: &[Ty]) -> String {
        let mut shown = String::from("(forall r. ");
        for fields in self.store.shape(shape) {
            let field = |field: &Field| match field {
                Field::Own => "r -> ".to_owned(),
                Field::Argument(index) => self.at(arguments[*index], Position::Parameter) + " -> ",
            };
            let case: String = fields.iter().map(field).collect();
            shown += &if case.is_empty() { "r -> ".into() } else { format!("({case}r) -> ") };
        }
        shown + "r)"
    }

    /// One that operators constrain is named for its class.
    fn variable(&mut self, ty: Ty, class: Class) -> String {
        let candidate = |number: usize| {
            let (stem, round) = match class {
                Class::Any => (char::from(b'a' + (number % 26) as u8).to_string(), number / 26),
                Class::Equatable => ("equatable".into(), number),
                Class::Ordered => ("ordered".into(), number),
                Class::Number => ("number".into(), number),
            };
            if round == 0 { stem } else { format!("{stem}{}", round + 1) }
        };
        let fresh = || (0..).map(candidate).find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        self.variables.entry(ty).or_insert_with(fresh).clone()
    }
}
