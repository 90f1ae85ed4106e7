//! The conclusion of each rule, as the kernel reports it, written out.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::{Assumption, DataRule, Rule, Type, Variable};

use super::subject::Subject;
use super::{Options, Step, TURNSTILE, line};
use crate::Derivation;
use crate::derivation::Tree;
use crate::notation::{Line, Markup, Printer, Sign, Style};

pub struct Sequents<'a> {
    derivation: &'a Derivation,
    options: Options,
    /// Where a context, a term or a type is cut.
    width: usize,
    /// By lemma: as much of each context as can be shown, and the type.
    conclusions: FxHashMap<usize, Vec<Conclusion>>,
    /// Which instance of its definition a lemma is, if there are several.
    instances: FxHashMap<usize, usize>,
}

type Conclusion = (Vec<(Variable, Assumption)>, Type);

impl<'a> Sequents<'a> {
    pub fn new(derivation: &'a Derivation, shown: &[usize], options: Options) -> Self {
        // TeX cannot measure a line much longer than three of the widest.
        let width = match (options.whole, options.markup) {
            (false, _) => 160,
            (true, Markup::Latex) => 500,
            (true, Markup::Text) => 4_000,
        };
        let mut conclusions: FxHashMap<_, _> = shown.iter().map(|lemma| (*lemma, Vec::new())).collect();
        // It has passed this check before, so the types are all in the table and nothing can fail.
        _ = strc_kernel::check_observed(&mut derivation.types.clone(), &derivation.lemmas, |(lemma, _), sequent| {
            if let Some(conclusions) = conclusions.get_mut(&lemma) {
                conclusions.push((sequent.context.iter().take(width / 4).collect(), sequent.ty));
            }
        });
        let mut by_name = FxHashMap::<&str, Vec<usize>>::default();
        shown.iter().rev().for_each(|lemma| by_name.entry(&derivation.lemmas[*lemma].name).or_default().push(*lemma));
        let repeated = by_name.into_values().filter(|lemmas| lemmas.len() > 1);
        let instances = repeated.flat_map(|lemmas| lemmas.into_iter().zip(1..)).collect();
        Self { derivation, options, width, conclusions, instances }
    }

    pub fn title(&self, lemma: usize) -> String {
        line(self.options.markup, |line| {
            let name = &self.derivation.lemmas[lemma].name;
            if !name.is_empty() {
                line.constant(name);
            }
            if let Some(instance) = self.instances.get(&lemma) {
                line.sign(Sign("#", r"\#"));
                line.number(instance);
            }
        })
    }

    pub fn steps(&mut self, lemma: usize) -> Vec<Step> {
        let (tree, markup) = (Tree::new(&self.derivation.lemmas[lemma].rules), self.options.markup);
        let conclusions = self.conclusions.remove(&lemma).unwrap_or_default();
        let names = self.names(&tree);
        let types: Vec<_> = conclusions.iter().map(|(_, ty)| *ty).collect();
        let subject = Subject { derivation: self.derivation, tree: &tree, names: &names, types: &types };
        let mut printer = Printer::new(&self.derivation.types, self.options.style);
        // Last first, so that type variables are named in the order of the conclusion.
        let steps = conclusions.into_iter().enumerate().rev().map(|(position, (context, ty))| {
            let [mut assumptions, mut term, mut result] = [(); 3].map(|()| Line::new(markup, self.width));
            for (index, (variable, assumption)) in context.iter().enumerate() {
                assumptions.variable(&names[variable]);
                assumptions.sign(if assumption.shared { Sign(" :* ", r"\mathrel{:^*}") } else { Sign::COLON });
                printer.write(&mut assumptions, assumption.ty);
                assumptions.sign(if index + 1 < context.len() { Sign::COMMA } else { Sign::same(" ") });
            }
            subject.write(&mut term, position);
            printer.write(&mut result, ty);
            let columns = 3 * self.width + 5 - assumptions.room() - term.room() - result.room();
            let [turnstile, colon] = [TURNSTILE, Sign::COLON].map(|sign| line(markup, |line| line.sign(sign)));
            let sequent = [assumptions.finish(), turnstile, term.finish(), colon, result.finish()].concat();
            let rule = &tree.rules[position];
            Step {
                rule: self.rule(rule),
                cites: matches!(rule, Rule::Lemma(_)),
                sequent,
                columns,
                premises: tree.premises(position),
            }
        });
        let mut steps: Vec<_> = steps.collect();
        steps.reverse();
        steps
    }

    fn rule(&self, rule: &Rule) -> String {
        let arrow = self.options.style == Style::Intersection;
        let sign = match rule {
            Rule::Lemma(cited) => return self.title(*cited as usize),
            Rule::Axiom(..) => Sign::same("Ax"),
            Rule::Weakening(..) => Sign::same("w"),
            Rule::Abstraction(..) if arrow => Sign("→I", r"{\to}I"),
            Rule::Abstraction(..) => Sign("⊸I", r"{\multimap}I"),
            Rule::Application if arrow => Sign("→E", r"{\to}E"),
            Rule::Application => Sign("⊸E", r"{\multimap}E"),
            Rule::Multiplexor(..) => Sign::same("m"),
            Rule::Stratification(_) => Sign::same(if self.options.style == Style::Modal { "sp" } else { "st" }),
            Rule::Generalization(_) => Sign("∀I", r"\forall I"),
            Rule::Instantiation(_) => Sign("∀E", r"\forall E"),
            Rule::Data(DataRule::Scalar(..)) => Sign("scalar", r"\mathit{scalar}"),
            Rule::Data(DataRule::Share(_)) => Sign("share", r"\mathit{share}"),
            Rule::Data(DataRule::Match(..)) => Sign("match", r"\mathit{match}"),
            Rule::Data(_) => Sign("const", r"\mathit{const}"),
        };
        line(self.options.markup, |line| line.sign(sign))
    }

    /// A name for each variable that no other in the lemma has. What an (m) merges into `x` is `x1`, `x2`, ….
    fn names(&self, tree: &Tree) -> FxHashMap<Variable, String> {
        let (mut names, mut taken) = (FxHashMap::<Variable, String>::default(), FxHashSet::default());
        let mut numbers = FxHashMap::<String, usize>::default();
        let mut name = |variable, range: Option<Variable>| {
            if names.contains_key(&variable) {
                return;
            }
            let base = range.map_or(self.derivation.names.get(variable).unwrap_or("x"), |range| &names[&range]);
            let (mut name, stem) = (base.to_owned(), base.trim_end_matches(|last: char| last.is_ascii_digit()));
            while !taken.insert(name.clone()) {
                let number = numbers.entry(stem.into()).or_default();
                *number += 1;
                name = format!("{stem}{number}");
            }
            names.insert(variable, name);
        };
        self.derivation.judgement.context.iter().for_each(|(variable, _)| name(variable, None));
        for rule in tree.rules.iter().rev() {
            match rule {
                Rule::Abstraction(variable, _) => name(*variable, None),
                Rule::Data(DataRule::Match(arms, _)) => {
                    arms.iter().flat_map(|arm| &arm.fields).for_each(|field| name(*field, None));
                }
                _ => {}
            }
        }
        for rule in tree.rules.iter().rev() {
            if let Rule::Multiplexor(domain, range) = rule {
                domain.iter().for_each(|variable| name(*variable, Some(*range)));
            }
        }
        names
    }
}
