//! Removes ∀-detours, so that only renaming rules stand between a λ and its application.
//!
//! Each (∀E) is carried up past the renaming rules until it meets a (∀I), where the two cancel and the type is
//! substituted in the premise. Each (∀I) that is left gets a new variable, so that no argument which is substituted
//! under it can mention that. Citations are replaced by copies on the way.

use rustc_hash::FxHashMap;
use strc_kernel::{Fault, Lemma, Node, Rule, Type, TypeVariable, Types};

use super::{deeper, push};
use crate::derivation::Tree;

/// Numbers the type variables. The first derivation has all of its own renamed, so that each later one is new.
#[derive(Default)]
pub struct Detours {
    variables: u32,
    renamed: bool,
}

impl Detours {
    pub fn eliminate(&mut self, types: &mut Types, lemmas: Vec<Lemma>) -> Result<Vec<Lemma>, Fault> {
        let quantifies = |rule: &Rule| matches!(rule, Rule::Generalization(_));
        if lemmas.len() == 1 && !lemmas[0].rules.iter().any(quantifies) {
            return Ok(lemmas);
        }
        let trees: Vec<_> = lemmas.iter().map(|lemma| Tree::new(&lemma.rules)).collect();
        let (meanings, free, rules) = Default::default();
        let mut pass = Pass { detours: self, types, trees: &trees, meanings, free, rules };
        pass.copy(trees.len() - 1, trees[trees.len() - 1].root(), Vec::new())?;
        let rules = pass.rules;
        self.renamed = true;
        Ok(vec![Lemma { name: String::new(), rules }])
    }

    fn fresh(&mut self) -> TypeVariable {
        self.variables += 1;
        TypeVariable(self.variables)
    }
}

struct Pass<'a> {
    detours: &'a mut Detours,
    types: &'a mut Types,
    trees: &'a [Tree<'a>],
    /// What the variables of the enclosing (∀I)s stand for.
    meanings: FxHashMap<TypeVariable, Vec<Type>>,
    free: FxHashMap<TypeVariable, TypeVariable>,
    rules: Vec<Rule>,
}

impl Pass<'_> {
    /// Copies a subderivation and instantiates it at `arguments`, last first.
    fn copy(&mut self, lemma: usize, position: usize, arguments: Vec<Type>) -> Result<(), Fault> {
        deeper(|| self.copy_rule(lemma, position, arguments))
    }

    fn copy_rule(&mut self, lemma: usize, position: usize, mut arguments: Vec<Type>) -> Result<(), Fault> {
        let tree = &self.trees[lemma];
        let rule = match &tree.rules[position] {
            Rule::Lemma(cited) => return self.copy(*cited as usize, self.trees[*cited as usize].root(), arguments),
            Rule::Instantiation(argument) => {
                arguments.push(self.substitute(*argument)?);
                return self.copy(lemma, position - 1, arguments);
            }
            Rule::Generalization(variable) => {
                let (argument, fresh) = (arguments.pop(), self.detours.fresh());
                let meaning = argument.map_or_else(|| self.types.add(Node::Free(fresh)), Ok)?;
                self.meanings.entry(*variable).or_default().push(meaning);
                self.copy(lemma, position - 1, arguments)?;
                self.meanings.entry(*variable).or_default().pop();
                return if argument.is_some() { Ok(()) } else { push(&mut self.rules, Rule::Generalization(fresh)) };
            }
            Rule::Axiom(variable, ty) => Rule::Axiom(*variable, self.substitute(*ty)?),
            Rule::Weakening(variable, ty) => Rule::Weakening(*variable, self.substitute(*ty)?),
            rule => rule.clone(),
        };
        let renames = matches!(rule, Rule::Weakening(..) | Rule::Multiplexor(..));
        for premise in tree.premises(position) {
            self.copy(lemma, premise, if renames { std::mem::take(&mut arguments) } else { Vec::new() })?;
        }
        let instantiations = arguments.into_iter().rev().map(Rule::Instantiation);
        [rule].into_iter().chain(instantiations).try_for_each(|rule| push(&mut self.rules, rule))
    }

    fn substitute(&mut self, ty: Type) -> Result<Type, Fault> {
        self.substitute_once(ty, &mut FxHashMap::default())
    }

    fn substitute_once(&mut self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Result<Type, Fault> {
        if let Some(&known) = if self.types.has_free_variable(ty) { done.get(&ty) } else { Some(&ty) } {
            return Ok(known);
        }
        let node = match self.types.node(ty).clone() {
            Node::Free(variable) => match self.meanings.get(&variable).and_then(|meanings| meanings.last()) {
                Some(meaning) => return Ok(*meaning),
                None if self.detours.renamed => return Ok(ty),
                None => Node::Free(*self.free.entry(variable).or_insert_with(|| self.detours.fresh())),
            },
            node => deeper(|| node.map(&mut |child| self.substitute_once(child, done)))?,
        };
        let substituted = self.types.add(node)?;
        done.insert(ty, substituted);
        Ok(substituted)
    }
}
