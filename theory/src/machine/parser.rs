//! Reads a machine: `state symbol new-symbol direction new-state` on each line.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_frontend::{Diagnostic, Fallible, Kind, Span};

use super::{Action, Alphabet, BLANK, Direction, Machine, Next, Rule};

const STATES: usize = 10_000;
const FORMAT: &str = "a rule is `state symbol new-symbol direction new-state`, and a comment starts with `;`";

#[derive(Clone, Copy)]
struct Field<'a>(&'a str, Span);

impl Field<'_> {
    fn error(self, message: &str, hint: &str) -> Box<Diagnostic> {
        Diagnostic::new(message).label(self.1, "here").hint(hint).into()
    }

    /// `None` for `*`.
    fn symbol(self) -> Fallible<Option<char>> {
        let mut characters = self.0.chars();
        match (characters.next(), characters.next()) {
            (Some('*'), None) => Ok(None),
            (Some('_'), None) => Ok(Some(BLANK)),
            (Some(symbol), None) => Ok(Some(symbol)),
            _ => Err(self.error("a symbol is one character", FORMAT)),
        }
    }

    fn direction(self) -> Fallible<Direction> {
        match self.0 {
            "l" | "L" => Ok(Direction::Left),
            "r" | "R" => Ok(Direction::Right),
            "*" => Ok(Direction::Stay),
            _ => Err(self.error("this is not a direction", "write `l` for left, `r` for right or `*` to stay")),
        }
    }
}

struct States<'a> {
    running: FxHashMap<&'a str, usize>,
    halting: FxHashMap<&'a str, usize>,
    with_rules: FxHashSet<&'a str>,
}

impl<'a> States<'a> {
    fn find(&mut self, Field(name, span): Field<'a>) -> Fallible<Next> {
        if name == "*" {
            return Ok(Next::Same);
        }
        let looks_halting = name.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("halt"));
        let halts = name.starts_with("halt") || looks_halting && !self.with_rules.contains(name);
        let known = if halts { &mut self.halting } else { &mut self.running };
        let fresh = known.len();
        match *known.entry(name).or_insert(fresh) {
            index if halts => Ok(Next::Halt(index)),
            index if index < STATES => Ok(Next::State(index)),
            _ => {
                let error = Diagnostic::new(format!("the limit on the states of a machine is {STATES}"));
                Err(error.of_kind(Kind::Limit).label(span, "one too many").into())
            }
        }
    }
}

fn in_order(states: FxHashMap<&str, usize>) -> Vec<String> {
    let mut names = vec![String::new(); states.len()];
    states.into_iter().for_each(|(name, index)| names[index] = name.into());
    names
}

/// With no rule for its first state, a machine would hand back every tape as it was.
fn cannot_start(first: Option<Field>) -> Box<Diagnostic> {
    let Some(Field(name, span)) = first else {
        return Diagnostic::new("the machine is empty").label(Span::default(), "").hint(FORMAT).into();
    };
    let error =
        Diagnostic::new("a machine starts in state `0`, which has no rule").label(span, "the first rule's state");
    error.hint(format!("to start here, add the rule `0 * * * {name:.40}`, which takes one step")).into()
}

impl Machine {
    pub fn parse(text: &str) -> Fallible<Self> {
        let lines = || text.lines().map(|line| line.split(';').next().unwrap_or("").trim());
        let first_words = || lines().filter_map(|line| line.split_whitespace().next());
        let (running, with_rules) = ([("0", 0)].into_iter().collect(), first_words().collect());
        let (mut states, mut rules) =
            (States { running, halting: FxHashMap::default(), with_rules }, FxHashMap::default());
        let span = |part: &str| {
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            Span::new(start..start + part.len())
        };
        let mut symbols = Vec::new();
        for line in lines() {
            let fields: Vec<_> = line.split_whitespace().take(7).map(|field| Field(field, span(field))).collect();
            let [state, read, write, direction, next] = match fields[..] {
                [] => continue,
                [a, b, c, d, e] | [a, b, c, d, e, Field("!", _)] => [a, b, c, d, e],
                _ => return Err(Field(line, span(line)).error("a rule has five fields", FORMAT)),
            };
            let (state, read) = (states.find(state)?, read.symbol()?);
            let action = Action { write: write.symbol()?, direction: direction.direction()?, next: states.find(next)? };
            let state = match state {
                Next::Same => None,
                Next::State(state) => Some(state),
                Next::Halt(_) => continue,
            };
            symbols.extend(read.into_iter().chain(action.write));
            match rules.entry((state, read)) {
                Entry::Vacant(entry) => {
                    let text = fields[..5].iter().map(|field| format!("{:.40}", field.0)).collect::<Vec<_>>().join(" ");
                    entry.insert(Rule { action, text, span: span(line) });
                }
                Entry::Occupied(earlier) if earlier.get().action != action => {
                    let error =
                        Diagnostic::new("two rules apply to one state and symbol").label(span(line), "this one");
                    let error = error.label(earlier.get().span, "and this one");
                    return Err(error.hint("the machine must be deterministic, so remove one of them").into());
                }
                Entry::Occupied(_) => {}
            }
        }
        if !first_words().any(|state| state == "0" || state == "*") {
            return Err(cannot_start(first_words().next().map(|state| Field(state, span(state)))));
        }
        let alphabet = Alphabet::new(symbols.into_iter())
            .map_err(|error| Diagnostic::new(error.to_string()).of_kind(Kind::Limit).label(Span::default(), ""))?;
        Ok(Self { states: in_order(states.running), halts: in_order(states.halting), rules, alphabet })
    }
}
