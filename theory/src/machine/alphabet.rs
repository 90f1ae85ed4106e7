//! Eight bits for each symbol.

use std::collections::BTreeMap;

use super::BLANK;

/// A character of Latin-1 is its own code, if that is free. Any other takes the highest code that is.
#[derive(Clone, Debug)]
pub struct Alphabet {
    codes: BTreeMap<char, u8>,
    symbols: [Option<char>; 256],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the rules and the tape may hold 256 different symbols together, since a symbol has eight bits")]
pub struct TooManySymbols;

impl Alphabet {
    pub(super) fn new(symbols: impl Iterator<Item = char> + Clone) -> Result<Self, TooManySymbols> {
        let mut alphabet = Self { codes: BTreeMap::new(), symbols: [None; 256] };
        alphabet.extend([BLANK].into_iter().chain(symbols))?;
        Ok(alphabet)
    }

    fn extend(&mut self, symbols: impl Iterator<Item = char> + Clone) -> Result<(), TooManySymbols> {
        for symbol in symbols.clone().filter(|symbol| u8::try_from(*symbol).is_ok()).chain(symbols) {
            if !self.codes.contains_key(&symbol) {
                let mut candidates = u8::try_from(symbol).into_iter().chain((0..=u8::MAX).rev());
                let code = candidates.find(|code| self.symbols[usize::from(*code)].is_none()).ok_or(TooManySymbols)?;
                self.symbols[usize::from(code)] = Some(symbol);
                self.codes.insert(symbol, code);
            }
        }
        Ok(())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (char, u8)> {
        self.codes.iter().map(|(symbol, code)| (*symbol, *code))
    }

    pub(super) fn code(&self, symbol: char) -> u8 {
        self.codes[&symbol]
    }

    /// The word for a tape. Its new symbols join the alphabet.
    pub fn encode(&mut self, tape: &str) -> Result<Vec<bool>, TooManySymbols> {
        let symbols = super::symbols(tape);
        self.extend(symbols.clone())?;
        Ok(symbols.flat_map(|symbol| bits(self.code(symbol).into(), 8)).collect())
    }

    /// The tape that a compiled machine returned, or `None` if its clock ended first.
    pub fn decode(&self, word: &[bool]) -> Option<String> {
        let (symbols, []) = word.as_chunks::<8>() else { return None };
        let code = |bits: &[bool; 8]| bits.iter().fold(0, |code, bit| 2 * code + usize::from(*bit));
        symbols.iter().map(|bits| self.symbols[code(bits)]).collect()
    }
}

/// Most significant first.
pub(super) fn bits(number: usize, width: u32) -> impl Iterator<Item = bool> {
    (0..width).rev().map(move |position| number >> position & 1 == 1)
}
