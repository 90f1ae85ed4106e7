//! Whether a derivation is the translation of one in STA.
//!
//! The translation turns `!μ` into `{μ}` and (sp) into an (st) with one premise, and leaves the rest alone. So its
//! image is the pure derivations in which every set has one member and every (st) one premise.

use rustc_hash::FxHashSet;
use strc_kernel::{Node, Rule, System, Type, Verified};

use crate::notation::{Style, show};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OutsideSta {
    #[error("it uses data, tuples, `if` or `Int`, and STA has only the λ-calculus")]
    Data,
    #[error("`{definition}` needs the set {set}, and all copies of a `!A` have the one type A")]
    Set { definition: String, set: String },
    #[error("`{definition}` types one argument by several premises, and STA's rule (sp) has one")]
    Premises { definition: String },
}

pub fn check(verified: &Verified) -> Result<(), OutsideSta> {
    if verified.judgement().system != System::Str {
        return Err(OutsideSta::Data);
    }
    let (types, lemmas) = (&verified.certificate().types, &verified.certificate().lemmas);
    // In a closed derivation, each type of a context is part of the type that some λ concludes with.
    let mut pending = Vec::<(usize, Type)>::new();
    _ = strc_kernel::check_observed(&mut types.clone(), lemmas, |(lemma, _), sequent| {
        pending.push((lemma, sequent.ty))
    });
    let mut seen = FxHashSet::default();
    while let Some((lemma, ty)) = pending.pop() {
        if matches!(types.node(ty), Node::Set(members) if members.len() > 1) {
            return Err(OutsideSta::Set {
                definition: lemmas[lemma].name.clone(),
                set: show(types, ty, Style::Strata),
            });
        }
        if seen.insert(ty) {
            pending.extend(types.node(ty).children().into_iter().map(|child| (lemma, child)));
        }
    }
    match lemmas.iter().find(|lemma| lemma.rules.iter().any(|rule| matches!(rule, Rule::Stratification(2..)))) {
        Some(lemma) => Err(OutsideSta::Premises { definition: lemma.name.clone() }),
        None => Ok(()),
    }
}
