//! Tables as terms.
//!
//! States, and the classes of symbols that the rules tell apart, are numbered in binary. A table over them is a tree
//! of forks with its equal branches merged, so the program grows with the rules, and a step takes logarithmic time.

use std::fmt::Write;

/// A term, and a comment on it.
pub type Leaf = (String, String);

/// A function from the bits of an index to its leaf, as an argument on lines of its own.
pub fn table(leaves: &[Leaf]) -> String {
    let mut text = String::new();
    branch(&mut text, leaves, width(leaves.len()), 0, 0);
    text
}

/// `closing` parentheses are due after it, before its comment.
fn branch(text: &mut String, leaves: &[Leaf], bits: u32, depth: u32, closing: usize) {
    let uniform = leaves.iter().all(|leaf| *leaf == leaves[0]);
    let needed = if uniform { 0 } else { width(leaves.len()) };
    let skip =
        if needed == bits { String::new() } else { format!("\\{}. ", vec!["_"; (bits - needed) as usize].join(" ")) };
    if uniform {
        let (term, comment) = &leaves[0];
        _ = write!(text, "\n{}{}{}{comment}", margin(depth), atom(skip + term), ")".repeat(closing));
    } else {
        _ = write!(text, "\n{}({skip}fork", margin(depth));
        let (low, high) = leaves.split_at(1 << (needed - 1));
        branch(text, low, needed - 1, depth + 1, 0);
        branch(text, high, needed - 1, depth + 1, closing + 1);
    }
}

/// The bits that number this many things, of which there are at least two.
pub fn width(count: usize) -> u32 {
    (count - 1).ilog2() + 1
}

pub fn margin(depth: u32) -> String {
    "  ".repeat(depth as usize + 1)
}

pub fn atom(term: String) -> String {
    if term.contains(' ') { format!("({term})") } else { term }
}
