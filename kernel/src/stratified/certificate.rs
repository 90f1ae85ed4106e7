//! From a proposed derivation to a program that may run.

use serde::{Deserialize, Serialize};

use super::check::check_into;
use super::term::Eraser;
use super::{Interface, Judgement, Lemma, TermId, Terms, Types, cost, interface};
use crate::error::{require, require_printable};
use crate::{Error, Fault, Polynomial};

/// A derivation of a closed term, which nobody has checked yet.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub types: Types,
    pub lemmas: Vec<Lemma>,
    pub entry: Entry,
}

/// How the last lemma is presented. None of it bears on the bound.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub name: String,
    pub parameters: Vec<Label>,
    /// Whether a result of type `Seq Int` or `List Int` is written as text.
    pub text: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub name: String,
    /// Whether an argument of type `Seq Int` is read as text.
    pub text: bool,
}

/// A certificate that the kernel has accepted.
#[derive(Clone, Debug)]
pub struct Verified {
    certificate: Certificate,
    judgement: Judgement,
    code: Option<Code>,
}

#[derive(Clone, Debug)]
struct Code {
    terms: Terms,
    main: TermId,
    interface: Interface,
    bound: Polynomial,
}

/// A term that takes data to data within a polynomial number of steps. Only the kernel makes one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Program<'a> {
    pub types: &'a Types,
    pub terms: &'a Terms,
    pub main: TermId,
    pub interface: &'a Interface,
    /// The graded bound, in the sizes of the arguments.
    pub bound: &'a Polynomial,
}

impl Certificate {
    pub fn verify(mut self) -> Result<Verified, Error> {
        let Self { types, lemmas, entry } = &mut self;
        let labels = entry.parameters.iter().map(|label| &label.name);
        labels
            .chain(lemmas.iter().map(|lemma| &lemma.name))
            .chain([&entry.name])
            .try_for_each(|name| require_printable(name))?;

        let mut eraser = Eraser::new(lemmas);
        let mut judgement = check_into(types, &mut eraser, |_, _| ())?;
        require(judgement.context.iter().len() == 0, Fault::OpenLemma)?;
        let mut code = None;
        if let Some((interface, added)) = interface::read(types, judgement.ty, entry)? {
            let bound = cost::steps(types, lemmas, &eraser.accepted)?.plus(&added).within_limits()?;
            // A host works out its value before each run, which must be quick too.
            types.spend(bound.bulk() * (bound.degree() / 32).pow(2))?;
            require(bound.inputs() <= interface.parameters.len(), Fault::Dangling("argument for a size in the bound"))?;
            let main = eraser.program(types)?;
            code = Some(Code { terms: eraser.terms, main, interface, bound });
        }
        judgement.effort = std::mem::take(&mut types.effort);
        Ok(Verified { certificate: self, judgement, code })
    }
}

impl Verified {
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn judgement(&self) -> &Judgement {
        &self.judgement
    }

    /// `None` if the term is strongly normalising but its type is not FPTIME.
    pub fn program(&self) -> Option<Program<'_>> {
        let Code { terms, main, interface, bound } = self.code.as_ref()?;
        Some(Program { types: &self.certificate.types, terms, main: *main, interface, bound })
    }
}
