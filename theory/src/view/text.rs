//! A proof tree as an outline: a conclusion, and then its premises. A sole premise is not indented.

use std::io::{self, Write};

use super::Step;

/// A premise that would be indented more often becomes a part of its own.
const DEEPEST: usize = 16;

pub fn write(out: &mut dyn Write, title: &str, steps: &[Step], first: bool) -> io::Result<()> {
    let mut parts = vec![steps.len() - 1];
    let mut written = 0;
    while let Some(&root) = parts.get(written) {
        let gap = if first && written == 0 { "" } else { "\n" };
        match written {
            0 if title.is_empty() => {}
            0 => writeln!(out, "{gap}{title}:")?,
            _ => writeln!(out, "{gap}Π{written}:")?,
        }
        // Each with the margin of its first line, and that of the lines below.
        let mut pending = vec![(root, String::new(), String::new())];
        while let Some((position, own, below)) = pending.pop() {
            let Step { rule, sequent, premises, .. } = &steps[position];
            if premises.len() > 1 && below.chars().count() >= 3 * DEEPEST {
                writeln!(out, "{own}(Π{}) {sequent}", parts.len())?;
                parts.push(position);
                continue;
            }
            writeln!(out, "{own}({rule}) {sequent}")?;
            pending.extend(premises.iter().rev().enumerate().map(|(from_last, premise)| {
                let (own, further) = match from_last {
                    _ if premises.len() == 1 => ("", ""),
                    0 => ("└─ ", "   "),
                    _ => ("├─ ", "│  "),
                };
                (*premise, below.clone() + own, below.clone() + further)
            }));
        }
        written += 1;
    }
    Ok(())
}
