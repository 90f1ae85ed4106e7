//! A proof tree for LaTeX, in parts that each fit a page.

use std::io::{self, Write};

use super::Step;

pub const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=12mm,includefoot]{geometry}
\usepackage{amsmath,amssymb,graphicx}
\setlength{\parindent}{0pt}
% \by{rule}{premises}{conclusion}
\newcommand{\by}[3]{\vbox{\offinterlineskip\halign{\hfil$##$\hfil\cr
  #2\cr\noalign{\kern1pt\hrule\kern2pt}\strut#3\cr}}\rlap{\raisebox{2ex}{\tiny$\,(#1)$}}}
\newcommand{\beside}{\hskip4em}
% \tree{name}{derivation}, scaled down if it is wider than the page
\newsavebox{\drawn}
\newcommand{\tree}[2]{\sbox{\drawn}{\footnotesize$#2$\hskip4em}\vbox{${}#1$\par\smallskip\centerline{%
  \ifdim\wd\drawn>\linewidth\resizebox{\linewidth}{!}{\usebox{\drawn}}\else\usebox{\drawn}\fi}}\par\bigskip}
\begin{document}
";
pub const END: &str = "\\end{document}\n";

/// The page, in characters and lines.
const COLUMNS: usize = 200;
const LINES: usize = 30;
/// The columns of the gap between premises, and of the name of a part.
const GAP: usize = 8;
/// More premises than this are all parts, and only the first and the last are named.
const MOST_PREMISES: usize = 12;

pub fn write(out: &mut dyn Write, title: &str, steps: &[Step]) -> io::Result<()> {
    let mut page = Page { steps, apart: split(steps), parts: vec![steps.len() - 1] };
    let mut written = 0;
    while let Some(&root) = page.parts.get(written) {
        let name = if written == 0 { title.into() } else { part(written) };
        writeln!(out, r"\tree{{{name}}}{{%")?;
        page.step(out, root, 1)?;
        writeln!(out, "}}")?;
        written += 1;
    }
    Ok(())
}

fn part(number: usize) -> String {
    format!(r"\Pi_{{{number}}}")
}

/// Which steps start a part. From the axioms down, the largest premises are set apart until the rest fits.
fn split(steps: &[Step]) -> Vec<bool> {
    let (mut apart, mut sizes) = (vec![false; steps.len()], Vec::<(usize, usize)>::new());
    for step in steps {
        let mut premises = step.premises.clone();
        premises.sort_by_key(|premise| std::cmp::Reverse(sizes[*premise].0));
        let mut columns = premises.iter().map(|premise| sizes[*premise].0 + GAP).sum::<usize>().saturating_sub(GAP);
        let mut lines = 0;
        for &premise in &premises {
            let (own_columns, own_lines) = sizes[premise];
            let too_wide = columns > COLUMNS && premises.len() > 1;
            apart[premise] = too_wide || own_lines >= LINES || premises.len() > MOST_PREMISES;
            if apart[premise] { columns = columns - own_columns + GAP } else { lines = lines.max(own_lines) }
        }
        sizes.push((columns.max(step.columns), lines + 1));
    }
    apart
}

struct Page<'a> {
    steps: &'a [Step],
    apart: Vec<bool>,
    /// The last step of each part that has been named.
    parts: Vec<usize>,
}

impl Page<'_> {
    /// It recurses at most [`LINES`] deep.
    fn step(&mut self, out: &mut dyn Write, position: usize, depth: usize) -> io::Result<()> {
        let Step { rule, cites, sequent, premises, .. } = &self.steps[position];
        let (label, cited) = if *cites { (r"\mathit{def}", &rule[..]) } else { (&rule[..], "") };
        write!(out, r"{:depth$}\by{{{label}}}{{{cited}", "")?;
        for (index, &premise) in premises.iter().enumerate() {
            let elided = premises.len() > MOST_PREMISES && (1..premises.len() - 1).contains(&index);
            if !elided && index > 0 {
                write!(out, r"{}\beside", if premises.len() > MOST_PREMISES { r"\beside\cdots" } else { "" })?;
            }
            if self.apart[premise] {
                write!(out, "{}", if elided { String::new() } else { part(self.parts.len()) })?;
                self.parts.push(premise);
            } else {
                writeln!(out, "%")?;
                self.step(out, premise, depth + 1)?;
            }
        }
        write!(out, "}}%\n{:depth$}{{{sequent}}}", "")
    }
}
