//! The strata of each definition of an STR program, and the loops behind each term of its bound.

use std::io::{self, Write};

use num_bigint::BigUint;
use strc_frontend::explain::{BoundTerm, Cause, Typing};
use strc_host::Monomial;
use strc_kernel::Polynomial;

use super::Shares;

pub fn print_typings(typings: &[Typing], out: &mut dyn Write) -> io::Result<()> {
    for Typing { name, instances, needs_scalars, .. } in typings {
        for ty in instances {
            writeln!(out, "{name} : {ty}{}", if *needs_scalars { "  -- for scalars only" } else { "" })?;
        }
    }
    Ok(())
}

pub fn print_terms(terms: &[BoundTerm], shares: &Shares, out: &mut dyn Write) -> io::Result<()> {
    let share = |coefficient: &BigUint, exponents: &[u32]| shares.of(&Monomial::new(coefficient.clone(), exponents));
    let text = |polynomial: &Polynomial| {
        let terms = polynomial.terms().into_iter().map(|(factor, powers)| Monomial::new(factor.clone(), powers));
        terms.map(|term| term.text(&shares.signature.sizes)).collect::<Vec<_>>().join(" + ")
    };
    for BoundTerm { coefficient, exponents, parts } in terms {
        writeln!(out, "\n{}", share(coefficient, exponents))?;
        for (part, cause) in parts {
            let share = share(part, exponents);
            match cause {
                Cause::Interface => writeln!(out, "  {share}  to open the inputs and write the result")?,
                Cause::Others => writeln!(out, "  {share}  in smaller nests of loops")?,
                Cause::Loops(loops) if loops.is_empty() => writeln!(out, "  {share}  whatever the sizes")?,
                Cause::Loops(loops) => {
                    writeln!(out, "  {share}  in")?;
                    for (depth, inner) in loops.iter().enumerate() {
                        let (indent, turns) = (" ".repeat(4 + 2 * depth.min(20)), text(&inner.turns));
                        writeln!(out, "{indent}{turns} times at {}  {}", inner.place, inner.text)?;
                    }
                }
            }
        }
    }
    Ok(())
}
