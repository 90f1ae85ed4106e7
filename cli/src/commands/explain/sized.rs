//! The bound of each function of a sized program, the calls behind each term, and the operations that are checked.

use std::collections::BTreeSet;
use std::io::{self, Write};

use strc_host::bound_text;
use strc_kernel::sized::{PlaceId, Primitive, Verified};
use strc_sizes::Explanation;

use super::Shares;

pub fn print(verified: &Verified, shares: &Shares, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { functions, terms, checked } = strc_sizes::explain(verified);
    let (core, place) = (verified.core(), |id: PlaceId| &shares.signature.places[id.index()]);

    // The user's come first, in the order of the source. Copies of a function show once for each different bound.
    let row = |function: &strc_sizes::FunctionBound| {
        let at = &core.places[function.place.index()];
        (at.library, &at.file, at.line, at.column, function.name.clone(), bound_text(&function.bound))
    };
    let rows: BTreeSet<_> = functions.iter().map(row).collect();
    let width = rows.iter().map(|row| row.4.chars().count()).max().unwrap_or(0).min(24);
    let mut last_file = None;
    for (_, file, line, _, name, bound) in &rows {
        if last_file.replace(file) != Some(file) {
            writeln!(out, "\n{}", strc_host::text::printable(file))?;
        }
        writeln!(out, "{line:>5}  {name:width$}  ≤ {bound}")?;
    }

    shares.print_bound(out)?;
    let mut shown = BTreeSet::new();
    for (term, chains) in shares.signature.bound.iter().zip(&terms) {
        writeln!(out, "\n{}", shares.of(term))?;
        if term.order(|_| true) == (0, 0) {
            writeln!(out, "  whatever the sizes")?;
        } else if chains.is_empty() {
            writeln!(out, "  in {} itself, or to write the result", core.function(core.entry.function).name)?;
        }
        // A chain is shown whole only under its highest term.
        let links = chains
            .iter()
            .flat_map(|chain| chain.iter().take(if shown.insert(chain) { chain.len() } else { 1 }).enumerate());
        for (depth, (call, callee)) in links {
            let (indent, callee) = (" ".repeat(2 + 2 * depth), &functions[*callee]);
            writeln!(out, "{indent}{} at {}  ≤ {}", callee.name, place(*call), bound_text(&callee.bound))?;
        }
    }

    if !checked.is_empty() {
        writeln!(out, "\nThe proof uses the exact value of these, so the run fails if one overflows:")?;
    }
    let operator = |primitive| match primitive {
        Primitive::CheckedAdd => '+',
        Primitive::CheckedSubtract => '-',
        _ => '*',
    };
    let checked: BTreeSet<_> = checked.into_iter().map(|(at, primitive)| (place(at), operator(primitive))).collect();
    checked.into_iter().try_for_each(|(at, operator)| writeln!(out, "  {operator} at {at}"))
}
