//! Writes the `.str` program of a machine.
//!
//! The types that each rule mentions are aliases with parameters, such as `StateOf Bit`. An argument is expanded once
//! however often it is used, which makes a large table several times quicker to check.

use std::collections::BTreeSet;

use strc_frontend::{Diagnostic, Fallible, Kind, LONGEST_SOURCE, Span};

use super::alphabet::bits;
use super::forks::{Leaf, atom, margin, table, width};
use super::{BLANK, Clock, Direction, Machine, Next};

impl Machine {
    /// A program `Word -> Word` in pure STR.
    pub fn program(&self, clock: &Clock) -> Fallible<String> {
        let read: BTreeSet<_> = self.rules.keys().filter_map(|(_, symbol)| *symbol).chain([BLANK]).collect();
        let classes = [None].into_iter().chain(read.into_iter().map(Some)).collect();
        let mut program = Program { machine: self, classes, text: String::new() };
        program.introduce(clock);
        program.clock(clock);
        program.symbols();
        program.states();
        for state in 0..self.states.len() {
            program.row(state);
            if program.text.len() > LONGEST_SOURCE {
                let error =
                    Diagnostic::new(format!("the limit on the program of a machine is {} MiB", LONGEST_SOURCE >> 20));
                let error = error.of_kind(Kind::Limit).label(Span::default(), "");
                return Err(error.hint("a rule whose state is `*` is repeated in each state").into());
            }
        }
        program.table();
        Ok(program.text + "\n" + include_str!("tape.str"))
    }
}

struct Program<'a> {
    machine: &'a Machine,
    /// The symbols that some rule reads, after `None` for all others.
    classes: Vec<Option<char>>,
    text: String,
}

macro_rules! emit {
    ($program:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $program.text += &(line + "\n");
    }};
}

impl Program<'_> {
    fn introduce(&mut self, clock: &Clock) {
        emit!(self, "-- A Turing machine with the clock {clock}, compiled by `strc machine` to pure STR.\n--");
        emit!(
            self,
            "-- The argument is the tape, eight bits a symbol, with a space (0x20) for the blank. The result is the final"
        );
        emit!(
            self,
            "-- tape without its outer blanks, or the single bit 1 if the clock ends before the machine halts.\n"
        );
        self.text += include_str!("basics.str");
    }

    fn heading(&mut self, title: &str) {
        emit!(self, "\n{:-<120}\n", format!("-- {title} "));
    }

    fn clock(&mut self, clock: &Clock) {
        self.heading("The clock");
        // The tape's own code counts to 1 and to 7.
        let mut needed = BTreeSet::from([1, 7]);
        let mut numeral = |value: u32| {
            needed.insert(value as usize);
            format!("nat{value}")
        };
        let terms = clock.terms().map(|(coefficient, power)| {
            let digits: Vec<_> = coefficient.to_radix_be(10).into_iter().map(u32::from).collect();
            let constant = digits[1..].iter().fold(numeral(digits[0]), |high, digit| match digit {
                0 => apply("mul", high, numeral(10)),
                _ => apply("add", apply("mul", high, numeral(10)), numeral(*digit)),
            });
            let constant = (power == 0 || digits != [1]).then_some(constant);
            let factors = constant.into_iter().chain((0..power).map(|_| "n".into()));
            factors.reduce(|product, factor| apply("mul", product, factor)).unwrap_or_default()
        });
        let sum = terms.reduce(|sum, term| apply("add", sum, term)).unwrap_or_else(|| numeral(0));
        for value in needed {
            let body = (0..value).fold("x".into(), |body, _| format!("f {}", atom(body)));
            emit!(self, r"def nat{value} : Nat = \f x. {body}");
        }
        emit!(self, "\n-- {clock}\ndef clock (n : Nat) : Nat = {sum}");
    }

    fn symbols(&mut self) {
        self.heading("The symbols");
        for (symbol, code) in self.machine.alphabet.iter() {
            let comment = if symbol == BLANK { String::new() } else { comment(&symbol.to_string()) };
            emit!(self, "def {} : Symbol = byte {}{comment}", self.symbol(symbol), spell(code.into(), 8));
        }
        let (classes, names): (_, Vec<_>) =
            (self.classes.clone(), self.classes.iter().map(|it| self.class(*it)).collect());
        emit!(self, "\n-- Each symbol that some rule reads has a class of its own.");
        self.enumeration("Class", &names);

        let written =
            classes.iter().map(|class| (if *class == Some(BLANK) { "zero" } else { "one" }.into(), String::new()));
        emit!(self, "\ndef is_written : Class -o Bit = \\class. class{}", table(&written.collect::<Vec<_>>()));
        emit!(self, "\n-- Reading a symbol uses it up, so it is built again.");
        emit!(self, "def classify : Symbol -o Pair Class Symbol = \\symbol. symbol{}", self.classifier(0, 0));
    }

    /// Tells apart the symbols whose codes start with the `depth` bits of `prefix`.
    fn classifier(&self, prefix: usize, depth: u32) -> String {
        let matches = |symbol: &&char| usize::from(self.machine.alphabet.code(**symbol)) >> (8 - depth) == prefix;
        let inside = match self.classes.iter().flatten().find(matches) {
            Some(&symbol) if depth == 8 => format!("pair {} {}", self.class(Some(symbol)), self.symbol(symbol)),
            Some(_) => {
                format!("fork{}{}", self.classifier(2 * prefix, depth + 1), self.classifier(2 * prefix + 1, depth + 1))
            }
            None => {
                let rest: String = "abcdefgh".chars().skip(depth as usize).flat_map(|bit| [' ', bit]).collect();
                let lambda = if depth == 8 { String::new() } else { format!("\\{}. ", rest.trim_start()) };
                format!("{lambda}pair class_other (byte {}{rest})", spell(prefix, depth))
            }
        };
        format!("\n{}({inside})", margin(depth))
    }

    fn states(&mut self) {
        self.heading("The states");
        emit!(
            self,
            "-- `halting` is any state whose name starts with `halt`. A tick there, or with no rule, leads to `halted`."
        );
        let named = (0..self.machine.states.len()).map(|state| self.state("state", state));
        let names: Vec<_> = ["halted".into(), "halting".into()].into_iter().chain(named).collect();
        self.enumeration("State", &names);
        let halted = (0..names.len()).map(|state| (if state == 0 { "one" } else { "zero" }.into(), String::new()));
        emit!(self, "\ndef has_halted : State -o Bit = \\state. state{}", table(&halted.collect::<Vec<_>>()));

        self.heading("The rules");
        self.text += include_str!("actions.str");
        emit!(self, "def by_class : ({}Row) -o Row =", "Bit -o ".repeat(width(self.classes.len()) as usize));
        emit!(self, r"  \rows symbol. classify symbol (\class symbol. class rows symbol)");
    }

    fn enumeration(&mut self, ty: &str, names: &[String]) {
        let width = width(names.len());
        emit!(self, "type {ty}Of b = forall r. ({}r) -o r\ntype {ty} = {ty}Of Bit\n", "b -o ".repeat(width as usize));
        for (number, name) in names.iter().enumerate() {
            emit!(self, r"def {name} : {ty} = \k. k {}", spell(number, width));
        }
    }

    fn row(&mut self, state: usize) {
        let leaves: Vec<_> = self.classes.iter().map(|class| self.action(state, *class)).collect();
        let body = match &leaves[..] {
            [first @ (term, comment), rest @ ..] if rest.iter().all(|leaf| leaf == first) => format!("{term}{comment}"),
            _ => format!("by_class{}", table(&leaves)),
        };
        emit!(self, "\ndef {} : Row = {body}", self.state("row", state));
    }

    fn action(&self, state: usize, class: Option<char>) -> Leaf {
        let Some(rule) = self.machine.rule(state, class) else { return ("stop".into(), String::new()) };
        let write = rule.action.write.map_or("keep".into(), |symbol| format!("write {}", self.symbol(symbol)));
        let direction = match rule.action.direction {
            Direction::Left => "left",
            Direction::Right => "right",
            Direction::Stay => "stay",
        };
        let next = match rule.action.next {
            Next::Same => self.state("state", state),
            Next::State(next) => self.state("state", next),
            Next::Halt(_) => "halting".into(),
        };
        (format!("{write} {direction} {next}"), comment(&rule.text))
    }

    fn table(&mut self) {
        let rows = (0..self.machine.states.len()).map(|state| self.state("row", state));
        let rows = ["stop".into(), "stop".into()].into_iter().chain(rows).map(|row| (row, String::new()));
        emit!(self, "\ndef table : State -o Row = \\state. state{}", table(&rows.collect::<Vec<_>>()));
    }

    fn symbol(&self, symbol: char) -> String {
        if symbol == BLANK { "blank".into() } else { format!("symbol_{}", self.spelling(symbol)) }
    }

    fn class(&self, class: Option<char>) -> String {
        format!("class_{}", class.map_or("other".into(), |symbol| self.spelling(symbol)))
    }

    fn spelling(&self, symbol: char) -> String {
        match symbol {
            BLANK => "blank".into(),
            _ if symbol.is_ascii_alphanumeric() => symbol.into(),
            _ => format!("0x{:02x}", self.machine.alphabet.code(symbol)),
        }
    }

    /// A name that is no identifier gets the state's number, after a prime that no other name holds.
    fn state(&self, prefix: &str, state: usize) -> String {
        let name = &self.machine.states[state];
        let plain: String = name.chars().take(40).map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
        if plain == *name { format!("{prefix}_{plain}") } else { format!("{prefix}_{plain}'{state}") }
    }
}

fn spell(number: usize, width: u32) -> String {
    bits(number, width).map(|bit| if bit { "one" } else { "zero" }).collect::<Vec<_>>().join(" ")
}

fn apply(function: &str, first: String, second: String) -> String {
    format!("{function} {} {}", atom(first), atom(second))
}

fn comment(text: &str) -> String {
    let shown = |character: char| {
        if character.is_ascii_graphic() { character.into() } else { character.escape_debug().to_string() }
    };
    format!("  -- {}", text.chars().map(shown).collect::<String>())
}
