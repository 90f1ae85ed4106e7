//! FPTIME completeness: a Turing machine with a polynomial clock, compiled to pure STR.

mod alphabet;
mod clock;
mod forks;
mod parser;
mod program;
mod simulate;

use rustc_hash::FxHashMap;

pub use alphabet::{Alphabet, TooManySymbols};
pub use clock::Clock;
pub use simulate::Ending;

/// The blank, as it stands on a tape.
const BLANK: char = ' ';

#[derive(Clone, Debug)]
pub struct Machine {
    /// The states that do not halt by their name, the first state first.
    states: Vec<String>,
    /// Those that do.
    halts: Vec<String>,
    /// By state and symbol, where `None` is `*`.
    rules: FxHashMap<(Option<usize>, Option<char>), Rule>,
    alphabet: Alphabet,
}

#[derive(Clone, Debug)]
struct Rule {
    action: Action,
    /// As it was written.
    text: String,
    span: strc_frontend::Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Action {
    /// `None` keeps the symbol.
    write: Option<char>,
    direction: Direction,
    next: Next,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Left,
    Right,
    Stay,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Next {
    Same,
    State(usize),
    Halt(usize),
}

impl Machine {
    /// The codes of the symbols that its rules name.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The most specific rule. The symbol `None` is any that no rule reads.
    fn rule(&self, state: usize, symbol: Option<char>) -> Option<&Rule> {
        [(Some(state), symbol), (Some(state), None), (None, symbol), (None, None)]
            .iter()
            .find_map(|key| self.rules.get(key))
    }
}

/// On a tape, `_` and a space are blanks.
fn symbols(tape: &str) -> impl Iterator<Item = char> + Clone {
    tape.chars().map(|symbol| if symbol == '_' { BLANK } else { symbol })
}
