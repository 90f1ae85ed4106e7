//! The kernel's types, written out for people.
//!
//! A type is a DAG, so its text can be exponentially long: every printer has a width, and stops there.

mod line;
mod sugar;

use rustc_hash::FxHashMap;
use strc_kernel::{Node, Notation, Type, TypeVariable, Types};

pub use line::Markup;
pub(crate) use line::{Line, Sign};
use sugar::{Numeral, numeral, peel};

/// The width at which a type is cut, unless the whole is asked for.
pub const SHORT: usize = 400;
/// The width at which even the whole is cut.
pub const WHOLE: usize = 1 << 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// `{a -o b, a} -o b` and `{a}^2`, as in STR and in source files.
    #[default]
    Strata,
    /// `!!a`, as in STA. A set with several members keeps its braces.
    Modal,
    /// `(a -> b) ∧ a -> b`, where `∧` is not associative and `⟨a⟩` marks a stratum with one member.
    Intersection,
}

/// One type as text, cut at [`SHORT`].
pub fn show(types: &Types, ty: Type, style: Style) -> String {
    Printer::new(types, style).text(ty, SHORT)
}

/// Writes types, and gives each type variable the same name in all of them.
pub struct Printer<'a> {
    types: &'a Types,
    style: Style,
    abbreviates: bool,
    names: FxHashMap<Named, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Free(TypeVariable),
    /// By how many quantifiers enclose its own.
    Bound(u32),
}

/// How tightly a place binds, and so what needs parentheses there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Loose,
    Parameter,
    Member,
    Atom,
}

#[derive(Clone, Copy)]
enum Task {
    /// A type under this many quantifiers.
    Type(Type, u32, Place),
    Sign(Sign),
    Power(usize),
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a Types, style: Style) -> Self {
        Self { types, style, abbreviates: true, names: FxHashMap::default() }
    }

    /// Writes what `Word`, `Nat` and `Seq` stand for, in place of their names.
    #[must_use]
    pub fn spelt_out(self) -> Self {
        Self { abbreviates: false, ..self }
    }

    /// `ty`, ending in `…` if it has more than `width` characters.
    pub fn text(&mut self, ty: Type, width: usize) -> String {
        let mut line = Line::new(Markup::Text, width);
        self.write(&mut line, ty);
        line.finish()
    }

    pub(crate) fn write(&mut self, line: &mut Line, ty: Type) {
        let mut tasks = vec![Task::Type(ty, 0, Place::Loose)];
        while let Some(task) = tasks.pop().filter(|_| !line.is_cut()) {
            match task {
                Task::Type(ty, level, place) => {
                    let first = tasks.len();
                    self.begin(line, ty, level, place, &mut tasks);
                    tasks[first..].reverse();
                }
                Task::Sign(sign) => line.sign(sign),
                Task::Power(exponent) => line.power(exponent),
            }
        }
    }

    /// Writes the start of a type, and lists the rest in order.
    fn begin(&mut self, line: &mut Line, ty: Type, level: u32, place: Place, rest: &mut Vec<Task>) {
        let numeral = if self.abbreviates { numeral(self.types, ty) } else { None };
        let parenthesised = place > self.tightest_place(ty, numeral.as_ref());
        if parenthesised {
            line.sign(Sign::OPEN);
        }
        let room = line.room();
        let visible = |types: &'a [Type]| &types[..types.len().min(room + 1)];
        let argument = |ty, level| [Task::Sign(Sign::SPACE), Task::Type(ty, level, Place::Atom)];
        match (self.types.node(ty), numeral) {
            (_, Some(Numeral(name, indices, item))) => {
                line.constant(name);
                for (position, index) in indices.into_iter().enumerate() {
                    line.sign(if position == 0 { Sign::same("[") } else { Sign::COMMA });
                    line.number(index);
                }
                line.sign(Sign::same("]"));
                rest.extend(item.into_iter().flat_map(|item| argument(item, level + 1)));
            }
            (Node::Free(variable), _) => self.variable(line, Named::Free(*variable)),
            (Node::Bound(index), _) => self.variable(line, Named::Bound(level.wrapping_sub(*index).wrapping_sub(1))),
            (Node::Integer, _) => line.constant("Int"),
            (Node::Arrow(parameter, _, result), _) => {
                let arrow = match self.style {
                    Style::Intersection => Sign(" -> ", r"\to "),
                    _ => Sign(" -o ", r"\multimap "),
                };
                let (parameter, result) = ((*parameter, Place::Parameter), (*result, Place::Loose));
                let [parameter, result] = [parameter, result].map(|(ty, place)| Task::Type(ty, level, place));
                rest.extend([parameter, Task::Sign(arrow), result]);
            }
            (Node::Forall(body), _) => {
                line.sign(Sign("forall ", r"\forall "));
                self.variable(line, Named::Bound(level));
                rest.extend([Task::Sign(Sign::DOT), Task::Type(*body, level + 1, Place::Loose)]);
            }
            (Node::Set(members), _) if members.len() == 1 => self.singleton(line, ty, level, rest),
            (Node::Set(members), _) if self.style == Style::Intersection => {
                separate(rest, visible(members), level, Place::Member, Sign(" ∧ ", r"\wedge "));
            }
            (Node::Set(members), _) => {
                line.sign(Sign("{", r"\{"));
                separate(rest, visible(members), level, Place::Loose, Sign::COMMA);
                rest.push(Task::Sign(Sign("}", r"\}")));
            }
            (Node::Data(_, items), _) if self.is_tuple(ty) => {
                line.sign(Sign::OPEN);
                separate(rest, visible(items), level, Place::Loose, Sign::COMMA);
                rest.push(Task::Sign(Sign::CLOSE));
            }
            (node @ (Node::Data(_, arguments) | Node::Itself(arguments)), _) => {
                line.constant(if let Node::Data(id, _) = node { &self.types.declaration(*id).name } else { "Self" });
                rest.extend(visible(arguments).iter().flat_map(|ty| argument(*ty, level)));
            }
        }
        rest.extend(parenthesised.then_some(Task::Sign(Sign::CLOSE)));
    }

    fn singleton(&self, line: &mut Line, ty: Type, level: u32, rest: &mut Vec<Task>) {
        let (depth, inside) = peel(self.types, ty);
        let (open, close) = match self.style {
            Style::Strata => (Sign("{", r"\{"), Sign("}", r"\}")),
            Style::Intersection => (Sign("⟨", r"\langle "), Sign("⟩", r"\rangle ")),
            Style::Modal => {
                (0..depth).for_each(|_| line.sign(Sign("!", "{!}")));
                return rest.push(Task::Type(inside, level, Place::Atom));
            }
        };
        line.sign(open);
        rest.extend([Task::Type(inside, level, Place::Loose), Task::Sign(close), Task::Power(depth)]);
    }

    fn tightest_place(&self, ty: Type, numeral: Option<&Numeral>) -> Place {
        match (self.types.node(ty), numeral) {
            (_, Some(Numeral(_, _, None))) => Place::Atom,
            (_, Some(_)) => Place::Member,
            (Node::Arrow(..) | Node::Forall(_), _) => Place::Loose,
            (Node::Set(members), _) if members.len() > 1 && self.style == Style::Intersection => Place::Parameter,
            (Node::Data(_, arguments) | Node::Itself(arguments), _) if !arguments.is_empty() && !self.is_tuple(ty) => {
                Place::Member
            }
            _ => Place::Atom,
        }
    }

    /// Whether it is a tuple of just its arguments.
    fn is_tuple(&self, ty: Type) -> bool {
        let Node::Data(id, arguments) = self.types.node(ty) else { return false };
        let declaration = self.types.declaration(*id);
        declaration.notation == Notation::Tuple && declaration.constructors[0].fields.len() == arguments.len()
    }

    fn variable(&mut self, line: &mut Line, named: Named) {
        let next = self.names.len();
        let number = *self.names.entry(named).or_insert(next);
        let letter = char::from(b'a' + (number % 26) as u8);
        line.variable(&if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) });
    }
}

fn separate(tasks: &mut Vec<Task>, types: &[Type], level: u32, place: Place, separator: Sign) {
    tasks.extend(types.iter().flat_map(|ty| [Task::Sign(separator), Task::Type(*ty, level, place)]).skip(1));
}
