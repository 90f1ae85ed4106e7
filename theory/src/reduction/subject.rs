//! Reads the term off a derivation.

use rustc_hash::FxHashMap;
use strc_kernel::{Rule, Variable};

use crate::Derivation;
use crate::derivation::Tree;
use crate::lambda::Writer;

enum Task<'a> {
    Write(usize),
    Unbind(&'a [Variable]),
}

pub fn write(derivation: &Derivation, width: usize) -> String {
    let (tree, names) = (Tree::new(&derivation.lemmas[0].rules), &derivation.names);
    let free = || derivation.judgement.context.iter().map(|(variable, _)| variable);
    let mut writer = Writer::new(&names.spellings, free().map(|variable| names.of[&variable]));
    let mut levels: FxHashMap<_, _> = free().zip((0..).map(|level| vec![level])).collect();
    let mut tasks = vec![Task::Write(tree.root())];
    while let Some(task) = tasks.pop().filter(|_| writer.length() <= width) {
        let level = |variable| levels[variable][levels[variable].len() - 1];
        let (position, variables, level) = match task {
            Task::Unbind(variables) => {
                variables.iter().for_each(|variable| _ = levels.entry(*variable).or_default().pop());
                continue;
            }
            Task::Write(position) => match &tree.rules[position] {
                Rule::Axiom(variable, _) => {
                    writer.variable(level(variable));
                    continue;
                }
                Rule::Application => {
                    writer.application();
                    tasks.extend(tree.premises(position).into_iter().rev().map(Task::Write));
                    continue;
                }
                Rule::Abstraction(variable, _) => {
                    (position, std::slice::from_ref(variable), writer.lambda(names.of[variable]))
                }
                Rule::Multiplexor(domain, range) => (position, &domain[..], level(range)),
                _ => (position, &[][..], 0),
            },
        };
        variables.iter().for_each(|variable| levels.entry(*variable).or_default().push(level));
        // The premises of an (st) have one subject, so the last will do.
        tasks.extend([Task::Unbind(variables), Task::Write(position - 1)]);
    }
    let mut text = writer.finish();
    if text.len() > width {
        text.truncate(text.floor_char_boundary(width));
        text.push('…');
    }
    text
}
