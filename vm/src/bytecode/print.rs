//! The bytecode as text.

use std::fmt::{self, Debug, Formatter};

use super::{Binary, Bytecode, Call, Comparison, Fields, Remains, Source, ZERO};

impl fmt::Display for Bytecode {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut starts = self.starts.iter().enumerate().peekable();
        for (address, instruction) in (0..).zip(&self.code) {
            if let Some((function, _)) = starts.next_if(|(_, start)| **start == address) {
                writeln!(out, "f{function}:{}", if address == self.entry { " (entry)" } else { "" })?;
            }
            writeln!(out, "{address:6}  {instruction:?}")?;
        }
        Ok(())
    }
}

impl Debug for Source {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match (self.slot, self.plus) {
            (ZERO, constant) => write!(out, "{constant}"),
            (slot, _) => write!(out, "s{slot}"),
        }
    }
}

impl Debug for Binary {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "s{} <- s{}, {:?}", self.to, self.a, self.b)
    }
}

impl Debug for Comparison {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "s{}, {:?} -> {}", self.a, self.b, self.target)
    }
}

impl Debug for Fields {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.header.iter().try_for_each(|header| write!(out, "#{} ", header.shape()))?;
        out.debug_map().entries(self.words.iter().copied()).finish()
    }
}

impl Debug for Remains {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str("keep ")?;
        out.debug_list().entries(self.words.iter().filter(|(_, kept)| *kept).map(|(word, _)| word)).finish()
    }
}

impl Debug for Call {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{:?} <- {:?} {:?}", self.results, self.callee, self.arguments)
    }
}
