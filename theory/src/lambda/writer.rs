//! Writes a term that arrives in prefix order, with the fewest parentheses and with no name that hides another.

use std::fmt::Write;

use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Whole,
    /// Just after the parameter of a λ.
    Body,
    Function,
    Argument,
}

/// What is due when the present subterm ends.
#[derive(Clone, Copy)]
enum Due {
    Argument,
    Parenthesis,
    Unbind,
}

struct Bound {
    /// Where its spelling starts in [`Writer::spellings`].
    start: usize,
    name: u32,
}

/// The binders of one name, which are spelt `x`, `x'`, `x'2`, ….
#[derive(Clone, Default)]
struct Copies {
    in_scope: usize,
    /// The numbers found so far that spell no other name.
    numbers: Vec<u32>,
}

pub struct Writer<'a> {
    text: String,
    place: Place,
    due: Vec<Due>,
    names: &'a [String],
    taken: FxHashSet<&'a str>,
    /// By name.
    copies: Vec<Copies>,
    scope: Vec<Bound>,
    spellings: String,
}

impl<'a> Writer<'a> {
    /// The free variables have the first levels.
    pub fn new(names: &'a [String], free: impl Iterator<Item = u32>) -> Self {
        let (text, due, scope, spellings) = Default::default();
        let (taken, copies) = (names.iter().map(String::as_str).collect(), vec![Copies::default(); names.len()]);
        let mut writer = Self { text, place: Place::Whole, due, names, taken, copies, scope, spellings };
        free.for_each(|name| writer.bind(name));
        writer
    }

    /// Starts a λ, and returns the level of its variable.
    pub fn lambda(&mut self, name: u32) -> u32 {
        if matches!(self.place, Place::Function | Place::Argument) {
            self.parenthesise();
        }
        self.text.push(if self.place == Place::Body { ' ' } else { '\\' });
        let start = self.spellings.len();
        self.bind(name);
        self.text.push_str(&self.spellings[start..]);
        self.due.push(Due::Unbind);
        self.place = Place::Body;
        self.scope.len() as u32 - 1
    }

    /// Starts an application.
    pub fn application(&mut self) {
        match self.place {
            Place::Body => self.text.push_str(". "),
            Place::Argument => self.parenthesise(),
            Place::Whole | Place::Function => {}
        }
        self.due.push(Due::Argument);
        self.place = Place::Function;
    }

    pub fn variable(&mut self, level: u32) {
        if self.place == Place::Body {
            self.text.push_str(". ");
        }
        let end = self.scope.get(level as usize + 1).map_or(self.spellings.len(), |next| next.start);
        self.text.push_str(&self.spellings[self.scope[level as usize].start..end]);
        while let Some(due) = self.due.pop() {
            match due {
                Due::Parenthesis => self.text.push(')'),
                Due::Unbind => self.unbind(),
                Due::Argument => {
                    self.place = Place::Argument;
                    return self.text.push(' ');
                }
            }
        }
    }

    pub fn length(&self) -> usize {
        self.text.len()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.due.len() + self.spellings.len() + self.scope.len() * size_of::<Bound>()
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn parenthesise(&mut self) {
        self.text.push('(');
        self.due.push(Due::Parenthesis);
    }

    fn bind(&mut self, name: u32) {
        let (start, copies) = (self.spellings.len(), &mut self.copies[name as usize]);
        self.scope.push(Bound { start, name });
        let known = copies.numbers.get(copies.in_scope).copied();
        for number in known.unwrap_or(copies.numbers.last().map_or(0, |last| last + 1)).. {
            self.spellings.truncate(start);
            self.spellings.push_str(&self.names[name as usize]);
            match number {
                0 => {}
                1 => self.spellings.push('\''),
                _ => _ = write!(self.spellings, "'{number}"),
            }
            if known.is_some() || number == 0 || !self.taken.contains(&self.spellings[start..]) {
                copies.numbers.extend(known.is_none().then_some(number));
                break;
            }
        }
        copies.in_scope += 1;
    }

    fn unbind(&mut self) {
        if let Some(Bound { start, name }) = self.scope.pop() {
            self.spellings.truncate(start);
            self.copies[name as usize].in_scope -= 1;
        }
    }
}
