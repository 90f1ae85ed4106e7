//! Runs a machine directly, for what its program does not return: the state that it ends in.

use super::{BLANK, Direction, Machine, Next, symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending<'a> {
    pub state: &'a str,
    pub steps: u64,
    /// The symbol for which the state has no rule, if that is why it has stopped. The blank is `_`.
    pub stuck_on: Option<char>,
    /// Whether the state tells anything that the tape does not.
    pub is_telling: bool,
}

impl Machine {
    /// `None` if it takes more than `most_steps`.
    pub fn ending(&self, tape: &str, most_steps: u64) -> Option<Ending<'_>> {
        // The cell under the head is the last of `rights`.
        let (mut lefts, mut rights, mut state) = (Vec::new(), Vec::from_iter(symbols(tape)), 0);
        rights.reverse();
        for steps in 0..=most_steps {
            let symbol = rights.pop().unwrap_or(BLANK);
            let Some(rule) = self.rule(state, Some(symbol)) else {
                let stuck_on = Some(if symbol == BLANK { '_' } else { symbol });
                return Some(Ending { state: &self.states[state], steps, stuck_on, is_telling: true });
            };
            let written = rule.action.write.unwrap_or(symbol);
            match rule.action.direction {
                Direction::Left => rights.extend([written, lefts.pop().unwrap_or(BLANK)]),
                Direction::Right => lefts.push(written),
                Direction::Stay => rights.push(written),
            }
            state = match rule.action.next {
                Next::Same => state,
                Next::State(next) => next,
                Next::Halt(halt) => {
                    let (state, is_telling) = (&self.halts[halt], self.halts.len() > 1);
                    return (steps < most_steps).then_some(Ending {
                        state,
                        steps: steps + 1,
                        stuck_on: None,
                        is_telling,
                    });
                }
            };
        }
        None
    }
}
